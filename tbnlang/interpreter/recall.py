"""What is remembered of the last answers: for `_1`, `step(1)`, `reaches`, `more`, `draw` and `export`."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from tbnlang.evaluation.state import State
from tbnlang.evaluation.values import Polymers
from tbnlang.layout.notation import counted
from tbnlang.model import Configuration, Network, TbnError
from tbnlang.model.answers import Answer, Pathway, Shown
from tbnlang.model.simulation import Simulation
from tbnlang.queries.kind import Asked

NUMBERED = re.compile(r"_[1-9][0-9]{0,11}")


class Recall:
    """The memory of the last answers. Each thing is kept with the network that it was found in."""

    def __init__(self, state: State, note: Callable[[str], None]) -> None:
        self._state, self._note = state, note
        self.drawable: tuple[Network, Answer] | None = None
        self.listing: tuple[Network, Asked[Any], Answer] | None = None
        self.polymers: tuple[Network, Answer] | None = None
        self._numbered: tuple[Network, str, tuple[Configuration, ...]] | None = None
        self._path: tuple[Network, Pathway] | None = None
        self._simulation: tuple[Network, Simulation] | None = None
        self._overtaken = False  # a path has come since `_1` was given, and nobody has been told

    @contextmanager
    def provisional(self) -> Iterator[None]:
        """The answers that are given meanwhile are then forgotten."""
        before = vars(self).copy()
        try:
            yield
        finally:
            vars(self).update(before)

    def keep(self, asked: Asked[Any], answer: Answer) -> None:
        network = self._state.network
        self.drawable, self.listing = (network, answer), (network, asked, answer)
        if asked.kind.entries is not None:
            self.polymers = network, answer
        if isinstance(answer, Pathway):
            self._path, self._overtaken = (network, answer), bool(answer.steps)
        if isinstance(answer, Simulation):
            self._simulation = network, answer
        if (configurations := asked.kind.numbered(answer)) is not None:
            self._numbered, self._overtaken = (network, answer.query, configurations), False

    def keep_shown(self, answer: Shown) -> None:
        if answer.subject is not None:
            self.drawable = self._state.network, answer
            self.polymers = self.drawable if isinstance(answer.subject, Configuration) else self.polymers

    def numbered(self) -> tuple[Configuration, ...]:
        """`_1`, `_2`, …, unless they are stale."""
        return self._numbered[2] if self._numbered and self._is_current(self._numbered[0]) else ()

    def earlier(self, name: str) -> Polymers | None:
        """The configuration that an answer showed as `_1`, `_2`, …"""
        if not NUMBERED.fullmatch(name):
            return None
        steps = None
        if self._path and self._path[1].steps and self._is_current(self._path[0]):
            steps = f"the path's configurations are `step(0)` to `step({len(self._path[1].steps) - 1})`"
        if self._numbered is None:
            raise TbnError(f"there is no `{name}` yet", steps or "`stable` numbers its configurations `_1`, `_2`, …")
        network, query, configurations = self._numbered
        if not self._is_current(network):
            raise TbnError(
                f"`{name}` is stale: the network has changed since that answer", steps or "ask the query again"
            )
        if int(name[1:]) > len(configurations):
            raise TbnError(f"there is no `{name}`: the last `{query}` showed {len(configurations):,}", steps)
        if self._overtaken and steps:
            self._overtaken = False
            self._note(f"`{name}` is from the earlier `{query}`; {steps}")
        return Polymers(dict(configurations[int(name[1:]) - 1].bound))

    def path(self) -> Pathway:
        if self._path is None:
            raise TbnError("there is no path yet", "ask for one first, as in `path A -> B`")
        if not self._is_current(self._path[0]):
            raise TbnError("the last path is stale: the network has changed since", "ask `path` again")
        if not self._path[1].steps:
            raise TbnError("the last `path` found none")
        return self._path[1]

    def simulation(self) -> Simulation:
        if self._simulation is None:
            raise TbnError("there is no simulation yet", "run one first, as in `simulate until 1 h`")
        if self._simulation[0] != self._state.network:
            raise TbnError("the last simulation is stale: the network has changed since", "ask `simulate` again")
        return self._simulation[1]

    def step(self, k: int) -> Polymers:
        if k >= len(steps := self.path().steps):
            raise TbnError(f"the last path has only {counted(len(steps) - 1, 'step')}", "`step(0)` is its start")
        return Polymers(dict(steps[k].bound))

    def _is_current(self, network: Network) -> bool:
        return network.monomers == self._state.network.monomers
