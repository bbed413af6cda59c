"""What the searches of one query run under."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from tbnlang.runtime.budget import Budget
from tbnlang.runtime.progress import Progress
from tbnlang.runtime.route import Route
from tbnlang.solve.backends import NATIVE, Backend
from tbnlang.solve.plan import PLAN, Plan


@dataclass(frozen=True)
class Context:
    """The surroundings of one query. Code that only has to stop in time takes the `budget` alone."""

    budget: Budget = field(default_factory=Budget)
    plan: Plan = PLAN
    backend: Backend = NATIVE
    workers: int | None = None
    progress: Progress = field(default_factory=Progress)
    route: Route = field(default_factory=Route)

    @cached_property
    def check(self) -> Callable[[], None]:
        return self.budget.check
