"""What a running query has to report so far."""

import time
from dataclasses import dataclass, field


@dataclass
class Progress:
    """The state of a search, which the search keeps current for whoever shows it."""

    phase: str = "working"
    bound: str | None = None
    found: int = 0
    began: float = field(default_factory=time.monotonic)

    def __str__(self) -> str:
        return ", ".join(filter(None, [self.phase, self.bound, f"{self.found:,} found" if self.found else None]))
