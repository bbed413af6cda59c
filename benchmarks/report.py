"""One section's findings as Markdown: tables, targets met and missed, and answers that disagree."""

from __future__ import annotations

import math
import re
import statistics
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from benchmarks.tasks import Facts, Result

MET, MISSED, NOT_SHOWN, ERROR = "- Met: ", "- **Missed:** ", "- Not measured: ", "- **Error:** "
NOTHING = "–"


@dataclass(frozen=True)
class Ratio:
    """A time-out counts as its time, so the true ratio `may_be_higher` or `may_be_lower`."""

    value: float
    may_be_higher: bool = False
    may_be_lower: bool = False

    def __str__(self) -> str:
        if self.may_be_higher and self.may_be_lower:
            return f"{figure(self.value)}× (time-outs on both sides)"
        return f"{'≥ ' if self.may_be_higher else '≤ ' if self.may_be_lower else ''}{figure(self.value)}×"


def ratio(top: Result | None, bottom: Result | None) -> Ratio | None:
    if top is None or bottom is None or not (top.timed and bottom.timed):
        return None
    return Ratio(top.seconds / bottom.seconds, top.cut_off, bottom.cut_off)


def geometric_mean(ratios: Iterable[Ratio | None]) -> Ratio | None:
    """None if any is missing: a mean over the rest would be another claim."""
    wanted = list(ratios)
    known = [each for each in wanted if each]
    if not known or len(known) < len(wanted):
        return None
    mean = statistics.geometric_mean(each.value for each in known)
    return Ratio(mean, any(each.may_be_higher for each in known), any(each.may_be_lower for each in known))


def fastest(results: Iterable[Result | None]) -> Result | None:
    """One that finished, if any did."""
    timed = (result for result in results if result and result.timed)
    return min(timed, key=lambda result: (result.cut_off, result.seconds), default=None)


def figure(value: float) -> str:
    """Three significant digits, without an exponent."""
    places = 2 - math.floor(math.log10(value)) if value > 0 else 0
    return f"{round(value, places):,.{max(places, 0)}f}"


def cell(value: Result | Ratio | int | str | None) -> str:
    if value is None:
        return NOTHING
    if not isinstance(value, Result):
        return f"{value:,}" if isinstance(value, int) else str(value)
    if not value.timed:
        return value.status
    seconds = {"timeout": f"over {value.seconds:g} s", "memory": "out of memory"}.get(value.status)
    return (seconds or f"{figure(value.seconds)} s") + (f", {value.megabytes:,.0f} MB" if value.megabytes else "")


def plain(text: str) -> str:
    """Text that Markdown leaves as it is."""
    return re.sub(r"[\\`*_|<>\[\]&~]", r"\\\g<0>", " ".join(text.split()))


@dataclass
class Report:
    """`pictures` are the contents of files, by name, that the Markdown refers to."""

    blocks: list[str] = field(default_factory=list)
    verdicts: list[str] = field(default_factory=list)
    pictures: dict[str, str] = field(default_factory=dict)

    @property
    def text(self) -> str:
        return "\n\n".join(filter(None, [*self.blocks, "\n".join(self.verdicts)]))

    @property
    def figures(self) -> str:
        """For the manual, which has no targets. An error stays, as it puts the figures in doubt."""
        return "\n\n".join([*self.blocks, *(verdict for verdict in self.verdicts if verdict.startswith(ERROR))])

    @property
    def sound(self) -> bool:
        return not any(verdict.startswith(ERROR) for verdict in self.verdicts)

    def say(self, text: str) -> None:
        self.blocks.append(text)

    def table(self, head: Sequence[str], rows: Iterable[Sequence[Result | Ratio | int | str | None]]) -> None:
        lines = [head, ["---", *["--:"] * (len(head) - 1)], *([cell(value) for value in row] for row in rows)]
        self.say("\n".join(f"| {' | '.join(line)} |" for line in lines))

    def target(self, claim: str, met: bool | None, reached: str) -> None:
        self.verdicts.append(f"{NOT_SHOWN if met is None else MET if met else MISSED}{claim} ({reached}).")

    def at_least(self, claim: str, reached: Ratio | None, least: float) -> None:
        met = None if reached is None else reached.value >= least
        self.target(claim, met, str(reached or "a measurement is missing"))

    def at_most(self, claim: str, reached: Ratio | None, most: float) -> None:
        met = None if reached is None else reached.value <= most and not reached.may_be_higher
        self.target(claim, met, str(reached or "a measurement is missing"))

    def finishes(self, claim: str, result: Result | None, seconds: float = math.inf) -> None:
        met = None if result is None else result.done and result.seconds < seconds
        self.target(claim, met, cell(result) if result else "it was not run")

    def error(self, text: str) -> None:
        self.verdicts.append(f"{ERROR}{text}.")

    def agree(self, subject: str, results: Mapping[str, Result | None], known: Facts | None = None) -> Facts:
        """Everything that these runs proved. Two values for one fact are an error."""
        facts = dict(known or {})
        sources = dict.fromkeys(facts, "the known answer")
        for name, result in results.items():
            if result:
                for fact, value in result.facts.items():
                    sources.setdefault(fact, name)
                    if facts.setdefault(fact, value) != value:
                        self.error(f"on {subject}, {fact} is {value} by {name} but {facts[fact]} by {sources[fact]}")
        return facts
