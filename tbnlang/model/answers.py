"""What queries return."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple

from tbnlang.model.configuration import Configuration
from tbnlang.model.energy import RIGID, Weights
from tbnlang.model.errors import Place
from tbnlang.model.network import Network, Site
from tbnlang.model.polymer import Polymer
from tbnlang.model.readings import Reading
from tbnlang.model.tables import Tabular
from tbnlang.model.traces import DIGITS

StopReason = Literal["limit", "timeout", "memory", "growth", "interrupt"]
Outcome = Literal["answered", "gave up", "stopped"]
# of a polymer, as it is printed
_ITEM = re.compile(r'\s*(?:([0-9]{1,20})\s+)?(?:"([^"]*)"|((?:[^\s,\[]|\[[^\]]*\])+))')


class Stage(NamedTuple):
    """One method of a route: how it ended and why, and its time over all `runs`, with that of the methods it called."""

    method: str
    outcome: Outcome
    reason: str
    seconds: float
    runs: int


@dataclass(frozen=True, kw_only=True)
class Answer:
    """The result of one statement.

    `query` is the statement's keyword. `stopped` says why a search ended early, or is None.

    In an answer to `more`, the first `already_shown` items are those of the answer before. Under the option
    `explain`, `route` has the methods that ran.
    """

    query: str
    network: Network = field(repr=False)
    stopped: StopReason | None = None
    already_shown: int = field(default=0, repr=False)
    route: tuple[Stage, ...] | None = field(default=None, repr=False, compare=False)

    @property
    def complete(self) -> bool:
        """Whether the search ran to its end."""
        return self.stopped is None

    @property
    def cut_off(self) -> bool:
        """Whether the search was ended by something other than the `limit` that was asked for."""
        return self.stopped not in (None, "limit")


@dataclass(frozen=True, kw_only=True)
class Paged(Answer, Tabular):
    """An answer that lists `count` things, or only counts them."""

    count: int = 0
    listed: bool = True


@dataclass(frozen=True, kw_only=True)
class Weighed(Answer):
    """An answer whose energies rest on weights. `weights.of(site)` is None for a site that cannot break."""

    weight: Fraction | None = None
    weights: Weights = RIGID

    def __post_init__(self) -> None:
        """`weight` is that of the option. Given alone, it stands for all sites."""
        if self.weights is RIGID and self.weight is not None:
            object.__setattr__(self, "weights", Weights(self.weight))
        object.__setattr__(self, "weight", self.weights.others)


@dataclass(frozen=True, kw_only=True)
class Configurations(Paged, Weighed):
    """The answer to `stable`, `best`, `saturated within` and `local within`.

    `count` is the number found, and the total only when `complete`. `merges` and `energy` are those of the first
    configuration, and `optimal` says that no lower one exists. `distance` is how far above stable the lowest
    configuration that meets the condition lies; if `stable` found none, `nearest` is that configuration.
    `lower_bound` is the least energy not yet ruled out.
    """

    configurations: tuple[Configuration, ...] = ()
    merges: int | None = None
    energy: Fraction | None = None
    optimal: bool = False
    distance: Fraction | None = None
    stable_energy: Fraction | None = None
    lower_bound: Fraction | None = None
    nearest: Configuration | None = None
    within: int | None = None
    conditional: bool = False


@dataclass(frozen=True, kw_only=True)
class Basis(Paged):
    """Basis polymers, smallest first. `total` is how many match the query, where that is known."""

    polymers: tuple[Polymer, ...] = ()
    total: int | None = None
    max_size: int | None = None
    max_types: int | None = None
    unsaturated: bool = False
    engine: str = "builtin"


@dataclass(frozen=True, kw_only=True)
class Pathway(Weighed, Tabular):
    """A path of single merges and splits. `barrier` is its height, and the least possible only when `optimal`."""

    steps: tuple[Configuration, ...] = ()
    barrier: Fraction | None = None
    lower_bound: Fraction = Fraction(0)
    optimal: bool = False

    @property
    def energies(self) -> tuple[Fraction, ...]:
        return tuple(step.energy(self.weights) for step in self.steps)


@dataclass(frozen=True, kw_only=True)
class Gap(Answer):
    """The entropy gap and a configuration at that distance; both None if every locally stable one is stable."""

    gap: int | None = None
    witness: Configuration | None = None


@dataclass(frozen=True, kw_only=True)
class Check(Weighed):
    """What holds of a configuration (None where the search was stopped first), with evidence for what does not."""

    configuration: Configuration
    saturated: bool
    locally_stable: bool | None = None
    stable: bool | None = None
    unbound: tuple[Polymer, Site] | None = None
    split: tuple[Polymer, Polymer, Polymer] | None = None
    better: Configuration | None = None


@dataclass(frozen=True, kw_only=True)
class Equilibrium(Paged):
    """Polymers with their concentrations in `unit`, largest first, and their free `energies` in kcal/mol.

    `total` is the concentration of all polymers, listed or not, and `matching` the number that match the query. If
    `rest_below` is set, polymers under that concentration were not counted. `residual` is the largest relative error
    in the conservation of any monomer. A concentration is right to `digits` digits unless its polymer is in
    `unsettled`, and `converged` says that all that match are, listed or not.

    One that was cut off has the polymers and the digits that were settled by then. Its `total` is 0 if that was not.
    """

    polymers: tuple[tuple[Polymer, float], ...] = ()
    energies: tuple[float, ...] = ()
    unsettled: frozenset[Polymer] = frozenset()
    unit: str = "nM"
    matching: int = 0
    above: float | None = None
    rest_below: float | None = None
    total: float = 0.0
    converged: bool = False
    too_dense: bool = False
    residual: float | None = None
    temperature: float = 37.0
    bonds: Mapping[str, Fraction] = field(default_factory=dict, hash=False)
    max_size: int | None = None
    max_types: int | None = None
    digits: int = DIGITS

    __iter__ = None

    def __getitem__(self, key: Polymer | str) -> float:
        """The concentration of a listed polymer, or NaN if that is not settled.

        The key can be its name, that of a free monomer, or text such as `"{a, 2 b}"`.
        """
        if (polymer := polymer_meant(key, self.network)) not in self._amounts:
            raise KeyError(f"{key} is not among the polymers that are listed; `Session.concentration` asks for any")
        return math.nan if polymer in self.unsettled else self._amounts[polymer]

    def __contains__(self, key: Polymer | str) -> bool:
        return polymer_meant(key, self.network) in self._amounts

    @cached_property
    def _amounts(self) -> dict[Polymer, float]:
        return dict(self.polymers)


def polymer_meant(key: Polymer | str, network: Network) -> Polymer:
    if not isinstance(key, str):
        return key
    if (named := dict(network.names).get(key)) or key in network.by_name or not key.startswith("{"):
        return named or Polymer.of([key])
    copies = Counter[str]()
    for n, quoted, bare in _ITEM.findall(key[1:].removesuffix("}")):
        copies[quoted or bare] += int(n or 1)
    return Polymer.of(copies)


@dataclass(frozen=True)
class Leak:
    """One unintended polymer with its exponent.

    The mole fraction of `polymer` falls as (c/ρ) to the `exponent`. The reaction makes it from intended polymers.

    `estimate` is ρ times that, in the answer's unit, if `copy` gives c.
    """

    polymer: Polymer
    exponent: Fraction
    reactants: tuple[tuple[Polymer, int], ...]
    products: tuple[tuple[Polymer, int], ...]
    estimate: float | None = None


@dataclass(frozen=True)
class Unintended:
    """A polymer that is found at equilibrium. `diluted` is its concentration in the tube diluted ten times.

    The reaction makes it from intended polymers, and is empty if none does. It `loses` and `gains` bonds, by site.
    """

    polymer: Polymer
    concentration: float
    diluted: float
    reactants: tuple[tuple[Polymer, int], ...] = ()
    products: tuple[tuple[Polymer, int], ...] = ()
    loses: tuple[tuple[str, int], ...] = ()
    gains: tuple[tuple[str, int], ...] = ()


@dataclass(frozen=True)
class Findings:
    """What a real tube holds besides the intended polymers.

    `over_floor` polymers that match are above `floor`, which is in mol/L. `found` may end before those do, or after.

    Any that it lacks has at most `rest_below`. `stuck` is the share of each intended polymer that sticks to others.
    """

    found: tuple[Unintended, ...]
    floor: Fraction
    over_floor: int
    rest_below: float | None
    stuck: tuple[tuple[Polymer, float], ...]
    too_dense: bool
    digits: int = DIGITS


@dataclass(frozen=True, kw_only=True)
class Leaks(Paged):
    """What the `intended` polymers can turn into, worst first. `total` is how many match, where that is known.

    If `rest_above` is set, any others have a higher exponent than that. The `toeholds` were left out of the model.
    The exponents take all bonds as unbreakable, also where the network is `bonded`.
    """

    polymers: tuple[Leak, ...] = ()
    total: int | None = None
    rest_above: Fraction | None = None
    intended: tuple[Polymer, ...] = ()
    toeholds: tuple[str, ...] = ()
    filtered: bool = False
    copy: Fraction | None = None
    unit: str = "nM"
    bonded: bool = False
    findings: Findings | None = field(default=None, repr=False)

    @property
    def found(self) -> tuple[Unintended, ...] | None:
        """What the tube holds at equilibrium besides the intended polymers and their sums, most abundant first."""
        return None if self.findings is None else self.findings.found

    @property
    def notable(self) -> tuple[Unintended, ...]:
        """Those of `found` that are above the floor."""
        return self.findings.found[: self.findings.over_floor] if self.findings else ()

    @property
    def digits(self) -> int:
        """How many are right in the concentrations of `found`."""
        return self.findings.digits if self.findings else DIGITS


@dataclass(frozen=True, kw_only=True)
class Design(Answer):
    """The answer to `design`.

    `network` has the monomers that were designed, and none if the search was stopped before it had any.

    It has `sites` site types, and no network can do with fewer than `lower_bound`. `unwanted` is None for the tightest
    network. `extra` is then the rest of its basis, unless the search for that was stopped.
    """

    wanted: tuple[Polymer, ...] = ()
    unwanted: tuple[Polymer, ...] | None = None
    lower_bound: int = 1
    extra: tuple[Polymer, ...] | None = None
    strict: bool = field(default=False, repr=False)  # whether a script has to list its sites under `sites`

    @property
    def sites(self) -> int | None:
        return len(self.network.site_names) or None

    @property
    def optimal(self) -> bool:
        """Whether it is proven that no network has fewer site types."""
        return self.sites == self.lower_bound

    @property
    def declared(self) -> bool:
        """Whether the session now has this network. Ctrl-C takes a statement back."""
        return self.sites is not None and self.stopped != "interrupt"


@dataclass(frozen=True, kw_only=True)
class Assertion(Answer):
    """The answer to `assert`.

    `holds` is None if the assertion was cut off. `evidence` pairs each question in it with what answered it.

    With `over` it has so many `rows`, and is `proven` in so many. Its `counterexample` names the listed monomers that
    are present in a row where it fails, and `absent` the others.

    One with a `message` of its own gives neither evidence nor a counterexample.
    """

    holds: bool | None
    place: Place
    text: str
    evidence: tuple[Evidence, ...] = ()
    variables: tuple[tuple[str, str], ...] = ()
    message: str | None = None
    rows: int | None = None
    proven: int = 0
    counterexample: tuple[str, ...] | None = None
    absent: tuple[str, ...] = ()


@dataclass(frozen=True)
class Evidence:
    """One question inside an assertion, its value as text, and the configuration, polymer or path that shows it."""

    question: str
    value: str
    example: Configuration | Polymer | Pathway | None = None


@dataclass(frozen=True, kw_only=True)
class Shown(Answer):
    """The answer to `show`: statements that read back in. `subject` is what `draw` would picture.

    `value` is a number, a truth value, or None for infinity and all else. A concentration has its `unit`. `label` is
    the expression that was shown, and `options` has the text of its `with`.
    """

    text: str
    subject: Network | Configuration | None = None
    reading: Reading | None = None
    value: bool | int | float | None = None
    unit: str | None = None
    label: str = field(default="", repr=False)
    options: str = field(default="", repr=False)


@dataclass(frozen=True, kw_only=True)
class Written(Answer):
    """The answer to `export` and `draw`."""

    files: tuple[str, ...] = ()
    note: str | None = None
