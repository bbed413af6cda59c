"""From expressions to the fields of a Request."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Literal, TypeVar

from tbnlang.evaluation.evaluator import Evaluator
from tbnlang.evaluation.values import Concentration, Value, as_number, describe, whole
from tbnlang.model import INF, Network, Polymer, TbnError, limits
from tbnlang.queries.labels import pairings_of
from tbnlang.queries.request import Request, Subject
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.source import Span, error_at

# What follows a query's keyword. In a mixture a monomer's name stands for it alone, and in a wish it may be new.
Subjects = Literal["configurations", "mixtures", "wishes", "quantity"]
T = TypeVar("T")
PAGING = ("all", "count", "limit")
_OF_FILES = ("pairing", "matching")  # clauses that hold the lines of a constraints file


def limit_of(value: Value) -> int:
    return min(whole(value, "a limit", least=0), limits.COUNT)


def distance_of(value: Value) -> int | float:
    return INF if value == INF else whole(value, "a distance", least=0)


def percent_of(value: Value) -> Fraction:
    if (percent := as_number(value)) is None or percent < 0:
        raise TbnError(f"a percentage is a number from 0 up, but this is {describe(value)}")
    if percent >= 100:
        raise TbnError("a change of 100% or more would leave nothing, or less", "to leave something out, use `sweep`")
    return Fraction(percent)


def samples_of(value: Value) -> int:
    if (samples := whole(value, "`samples`", least=1)) > limits.SAMPLES:
        raise TbnError(f"this is past the limit of {limits.SAMPLES:,} samples")
    return samples


def seconds_of(value: Value) -> float:
    if (seconds := as_number(value)) is None or seconds <= 0:
        raise TbnError(f"a time is a number above 0, but this is {describe(value)}", "as in `600`, `10 min` or `2 h`")
    if not 1 <= seconds * limits.SECONDS <= limits.SECONDS**2:
        raise TbnError(
            "this time is past the limit: it goes from 1e-18 s to 1e18 s", "`equilibrium` gives the end of any run"
        )
    return float(seconds)


class DesignSize:
    """The polymers and monomers of a design so far, held to their limits on the way, so that a refusal is quick."""

    def __init__(self) -> None:
        self._names, self._polymers = set[str](), set[tuple[bool, Polymer]]()

    def add(self, subject: Subject, wanted: bool) -> None:
        for polymer in subject.polymers.copies:
            self._polymers.add((wanted, polymer))
            self.add_names([name for name, _ in polymer.monomers], subject.span)
            if len(self._polymers) > limits.DESIGN_POLYMERS:
                raise subject.error(f"this request is past the limit of {limits.DESIGN_POLYMERS:,} polymers")
            if polymer.size > limits.DESIGN_COPIES:
                raise subject.error(f"this polymer is past the limit of {limits.DESIGN_COPIES:,} monomers")

    def add_names(self, names: Iterable[str], span: Span | None) -> None:
        for name in names:
            self._names.add(name)
            if len(self._names) > limits.DESIGN_MONOMERS:
                raise error_at(span, f"this request is past the limit of {limits.DESIGN_MONOMERS:,} monomer types")
            if len(name) > limits.NAME_LENGTH:
                raise error_at(span, f"this name is past the limit of {limits.NAME_LENGTH:,} characters")


class RequestReader:
    """The evaluator of one query's expressions. `network` has the amounts that the query needs."""

    def __init__(self, evaluator: Evaluator, network: Network) -> None:
        self.evaluator, self._network, self._size = evaluator, network, DesignSize()

    def statement(self, node: ast.Query, takes: Sequence[str], subjects: Subjects | None, page: int) -> Request:
        clauses, evaluator = _clauses(node, takes), self.evaluator
        one = {keyword: values[0] for keyword, values in clauses.items() if values}
        limit = None if "count" in clauses or "all" in clauses else page
        limit, within = self._read(one.get("limit"), limit_of, limit), self._read(one.get("within"), distance_of, None)
        lines = {key: [each for each in clauses.get(key, ()) if isinstance(each, ast.Call)] for key in _OF_FILES}
        return Request(
            limit=limit,
            count_only="count" in clauses,
            where=evaluator.where(one["where"]) if "where" in one else None,
            within=within,
            subjects=self.subjects(node.subjects, subjects) if subjects not in (None, "quantity") else (),
            quantity=node.subjects[0] if subjects == "quantity" else None,
            percent=self._read(one.get("by"), percent_of, Fraction(0)),
            of=self.subjects([one["of"]], "mixtures")[0] if "of" in one else None,
            samples=self._read(one.get("samples"), samples_of, 0),
            until=self._read(one.get("until"), seconds_of, 0.0),
            containing=evaluator.polymer(clauses["containing"]) if "containing" in clauses else None,
            excluded=self.subjects(clauses.get("except", ()), "mixtures"),
            unsaturated="unsaturated" in clauses,
            above=self.floor(one["above"]) if "above" in one else None,
            without=self.subjects(clauses["without"], "wishes", wanted=False) if "without" in clauses else None,
            from_a_file=node.from_a_file,
            pairings=pairings_of(lines["pairing"], evaluator.state, self._network),
            matching=[
                (evaluator.polymer([name.value for name in line.arguments]), line.function == "EXACTLY")
                for line in lines["matching"]
            ],
        )

    def _read(self, node: ast.Expression | None, convert: Callable[[Value], T], default: T) -> T:
        if node is None:
            return default
        with node.span.locating():
            return convert(self.evaluator.exact(node))

    def subjects(self, nodes: Sequence[ast.Expression], form: Subjects | None, wanted: bool = True) -> list[Subject]:
        if form == "wishes":
            return list(self._wishes(nodes, wanted))
        read = self.evaluator.mixture if form == "mixtures" else self.evaluator.polymers
        return [Subject(read(node), node.span) for node in nodes]

    def _wishes(self, nodes: Sequence[ast.Expression], wanted: bool) -> Iterator[Subject]:
        def own(name: ast.Name) -> list[str]:
            """As a declaration would name them."""
            names = [self.evaluator.frame.prefix + each for each in self.evaluator.names.written(name)]
            self._size.add_names(names, name.span)
            return names

        for node in self.evaluator.spread(nodes):
            self._size.add(subject := Subject(self.evaluator.mixture(node, own), node.span), wanted)
            yield subject

    def floor(self, node: ast.Expression) -> Fraction:
        value = self.evaluator.exact(node)
        if not isinstance(value, Concentration):
            raise node.span.error(f"`above` takes a concentration, but this is {describe(value)}", "as in `above 1 pM`")
        if value.molar <= 0:
            raise node.span.error("a floor has to be above 0", "without `above`, `all` lists every polymer")
        return Fraction(*value.molar.as_integer_ratio())


def _clauses(node: ast.Query, takes: Sequence[str]) -> dict[str, tuple[ast.Expression, ...]]:
    clauses: dict[str, tuple[ast.Expression, ...]] = {}
    for clause in node.clauses:
        if clause.keyword not in takes and not node.from_a_file:
            listed = ", ".join(f"`{keyword}`" for keyword in (*takes, "with"))
            raise clause.span.error(f"`{node.keyword}` does not take `{clause.keyword}`", f"it takes {listed}")
        if clause.keyword in clauses:
            raise clause.span.error(f"`{clause.keyword}` is given twice")
        if clause.keyword in PAGING and not clauses.keys().isdisjoint(PAGING):
            raise clause.span.error("a query takes only one of `all`, `count` and `limit`")
        clauses[clause.keyword] = clause.values
    return clauses
