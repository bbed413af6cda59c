"""Everything that has been declared, with a journal by which any change can be taken back."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from tbnlang.evaluation.values import Polymers, Value
from tbnlang.model import Monomer, Network, Polymer, Site, TbnError
from tbnlang.model.network import Strength
from tbnlang.model.pairing import Label
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.source import Span

K = TypeVar("K")
V = TypeVar("V")
_ABSENT = object()
Setting = str | int | Strength | None


@dataclass(frozen=True)
class Named:
    """A named configuration, with the sites that its monomers had when it was declared.

    `kind` is the keyword that declares it. Only a `config` has to fit the counts, and answers show a `polymer` by name.
    """

    kind: str
    polymers: Polymers
    sites: dict[str, tuple[tuple[Site, int], ...]]


@dataclass(frozen=True)
class Frame:
    """Where a statement runs. `variables` is None at the top level; `prefix` is `g1.` inside `use … as g1`."""

    variables: dict[str, Value] | None = None
    prefix: str = ""
    depth: int = 0
    loop_variables: dict[str, Value] = field(default_factory=dict)


class State:
    """Everything that has been declared. Change the tables only through `put` and `drop`."""

    def __init__(self) -> None:
        self.monomers: dict[str, Monomer] = {}
        self.labels: dict[str, list[tuple[Label, Span]]] = {}  # by monomer, with the place of each
        self.sites: dict[str, bool] = {}  # whether it was listed as a site, and not only used
        self.bonds: dict[str, Strength] = {}
        self.weights: dict[str, Strength] = {}
        self.strict_prefixes: dict[str, bool] = {}
        self.site_stems: dict[str, bool] = {}
        self.configs: dict[str, Named] = {}
        self.variables: dict[str, Value] = {}
        self.unused_defines: dict[str, Value] = {}
        self.parts: dict[str, ast.Define] = {}
        self.options: dict[str, Setting] = {}
        self.row: dict[str, bool] = {}  # in one row of `over`, whether each listed monomer is present
        self.imported: dict[str, str] = {}
        self._positions: dict[str, int] = {}
        self._holders: dict[str, str] = {}  # a monomer that had each site once, which saves a look at them all
        self._journal: list[tuple[dict[Any, Any], object, object]] = []  # a table, a key, and what was there
        self._replaced: set[tuple[int, object]] = set()  # since the last mark, so that a loop's `let` is kept once
        self._network: Network | None = None

    def put(self, table: dict[K, V], key: K, value: V) -> None:
        if key not in table:
            self._journal.append((table, key, _ABSENT))
        elif (entry := (id(table), key)) not in self._replaced:
            self._journal.append((table, key, table[key]))
            self._replaced.add(entry)
        if self._network is not None:
            self._changing(table)
        table[key] = value

    def drop(self, table: dict[K, V], key: K) -> None:
        self._journal.append((table, key, table[key]))
        self._replaced.add((id(table), key))
        self._changing(table)
        del table[key]

    def _changing(self, table: object) -> None:
        if id(table) in (id(self.monomers), id(self.bonds), id(self.weights), id(self.configs)):
            self._network = None

    def put_monomer(self, monomer: Monomer) -> None:
        if monomer.name not in self._positions:
            self.put(self._positions, monomer.name, len(self._positions))
        self.put(self.monomers, monomer.name, monomer)

    def define_monomer(self, monomer: Monomer) -> None:
        """It has new sites, so the labels of its old ones go."""
        if monomer.name in self.labels:
            self.drop(self.labels, monomer.name)
        self.put_monomer(monomer)

    def put_site(self, name: str, listed: bool) -> None:
        self.put(self.sites, name, listed)
        if "[" in name and (stem := name[: name.rindex("[")]) not in self.site_stems:
            self.put(self.site_stems, stem, True)

    def holds_site(self, name: str) -> bool:
        """Whether some monomer has this site, or its complement."""
        likely = self.monomers.get(self._holders.get(name, ""))
        if likely and any(site.name == name for site, _ in likely.sites):
            return True
        for monomer in reversed(self.monomers.values()):
            self._holders.update(own := {site.name: monomer.name for site, _ in monomer.sites})
            if name in own:
                return True
        return False

    def note_use(self, name: str, value: Value) -> None:
        """A variable has been read or set. If this is its value from `-D`, that has had an effect."""
        if self.unused_defines.get(name) is value:
            self.drop(self.unused_defines, name)

    def clear(self) -> None:
        for table in vars(self).values():
            if isinstance(table, dict):
                for key in list(table)[::-1]:  # so that a rewind restores the order
                    self.drop(table, key)

    def mark(self) -> int:
        self._replaced.clear()
        return len(self._journal)

    def version(self) -> object:
        """The same object for as long as nothing changes."""
        return self._journal[-1] if self.mark() else None

    def rewind(self, mark: int) -> None:
        self._replaced.clear()
        while len(self._journal) > mark:
            table, key, before = self._journal[-1]  # it stays there until undone, so that Ctrl-C here loses nothing
            if before is _ABSENT:
                table.pop(key, None)
            else:
                table[key] = before
            self._journal.pop()
            self._network = None

    @property
    def network(self) -> Network:
        if self._network is None:
            self._network = self.network_of(sorted(self.monomers.values(), key=lambda m: self._positions[m.name]))
        return self._network

    def network_of(self, monomers: Iterable[Monomer]) -> Network:
        """With the bonds and weights of their sites, and the names of polymers."""
        names = tuple((name, polymer) for name in self.configs if (polymer := self.polymer(name)) is not None)
        bare = Network(tuple(monomers), names=names)
        if not self.bonds and not self.weights:
            return bare
        bonds, weights = (tuple((s, of[s]) for s in bare.site_names if s in of) for of in (self.bonds, self.weights))
        return Network(bare.monomers, bonds, weights, names)

    def polymer(self, name: str) -> Polymer | None:
        """What `polymer` has declared under this name, unless it is stale."""
        if (named := self.configs.get(name)) is None or named.kind != "polymer" or self.changed(name):
            return None
        return next(iter(named.polymers.copies))

    def changed(self, name: str) -> str | None:
        """The monomer that has made a named configuration stale, if any has."""
        known, named = self.monomers, self.configs[name]
        return next((m for m, sites in named.sites.items() if m not in known or known[m].sites != sites), None)

    def named(self, name: str) -> tuple[list[str], list[str]]:
        """The monomer or the configuration of this name, or else all those that `use … as name` made."""
        if name in self.monomers or name in self.configs:
            return ([name], []) if name in self.monomers else ([], [name])
        prefix = name + "."
        return [m for m in self.monomers if m.startswith(prefix)], [c for c in self.configs if c.startswith(prefix)]

    def config(self, name: str) -> Polymers:
        if (monomer := self.changed(name)) is not None:
            change = "redefined" if monomer in self.monomers else "removed"
            raise TbnError(f"`{name}` is stale: its monomer `{monomer}` has been {change}", "declare it again")
        return self.configs[name].polymers
