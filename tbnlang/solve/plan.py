"""The table of methods: the name of each, the sizes that it takes, and the work that it is allowed.

Every threshold that picks a route is here, and none changes what is proven. A *shortcut* is a method that the solvers
can do without. The benchmarks switch each one off, and it stays only while that costs time.
"""

from collections.abc import Mapping
from math import inf
from typing import Any, NamedTuple

Range = tuple[float, float]

TURN_GROWTH = 8  # of an allowance at each turn, so that the turns before it cost little beside it
ROW_GROWTH = 4  # the same under `over`, where a turn that fails is dear beside the few rows of most tables
LAST_TURN = 2  # growth has then had some seconds, and a basis that is given all of that turn some ten
PAIRS_A_BYTE = 16  # that a basis may sift in its turn, so that a small one of huge polymers does not outstay it
SHORT_PAGE = 100  # a page, which is asked for to get a first look; a longer list is worth more turns
LONG_LIST = 128  # configurations, past which tables are tried: they take a twentieth of the time for each
RUNAWAY_CHARGE = 2.5  # under this, twenty monomers come below a ceiling, and growth may get no turn past the last
DENSE_PRICE = 8  # it gets none if a merge also costs less than this, in logarithms, at the largest amount
FREE_COLUMNS = 1_000  # whose work the first method over a pool may do besides its own, since CP-SAT has a start-up
BITS_A_TURN = 5  # of the copies, for each turn more that Brion's theorem gets: four more at a million
GLANCE = 0.02  # patience for a program whose answer would only be a help, and the unit of that of a design's turns
PATIENCE_GROWTH = 4  # in each of those turns


def at_least(least: float) -> Range:
    return least, inf


def at_most(most: float) -> Range:
    return -inf, most


class Method(NamedTuple):
    """One row of the table. It applies `when` each size is in its range, and gives up past its `allowance`.

    In a race it joins after the other has done `delay` work. From then on the other does `handicap` times its work.
    """

    name: str
    when: Mapping[str, Range] = {}
    allowance: int = 0
    delay: int = 0
    handicap: int = 1
    shortcut: bool = False
    on: bool = True

    def suits(self, **sizes: float) -> bool:
        return self.on and all(self.when[key][0] <= n <= self.when[key][1] for key, n in sizes.items())

    def range(self, size: str) -> Range:
        """It is empty if the method is off."""
        return self.when[size] if self.on else (inf, -inf)


def _shortcut(name: str, allowance: int = 0, delay: int = 0, handicap: int = 1, **when: Range) -> Method:
    return Method(name, when, allowance, delay, handicap, shortcut=True)


class Plan(NamedTuple):
    """The table. Within a heading, methods that do one job are in the order in which they are tried."""

    # -- The basis
    kept_basis: Method = Method("basis from an earlier query")
    completion: Method = Method("Pottier's completion")
    external: Method = Method("external engine")
    triangulation: Method = _shortcut("triangulation")
    # Fewer copies of one element are added sooner one by one.
    leap: Method = _shortcut("leap over many copies", copies=at_least(1_000))
    # With fewer comparisons, tables cost more than they save.
    bit_sets: Method = _shortcut("sieve on bit sets", comparisons=at_least(2_001))
    # Plain Python settles this many pairs in all while NumPy is imported. NumPy's tables have a row for each level.
    arrays: Method = _shortcut(
        "sieve on arrays", pairs=at_least(2_000), pairs_in_all=at_least(400_000), levels=(1, 4_096)
    )

    # -- The lowest configurations
    # Fewer members multiply a pool by little, and a count does better without classes.
    classes: Method = _shortcut("classes of alike monomers", members=at_least(4))
    # Past these a basis is rarely small. One of more polymers takes longer than the calls of CP-SAT that it saves.
    small_basis: Method = _shortcut(
        "column generation over a small basis", 300, monomers=at_most(20), rows=at_most(40), entry=at_most(8)
    )
    # For locally stable configurations. A basis of this many polymers is found while growth takes its first turn.
    over_basis: Method = Method("column generation over the basis", allowance=2_400)
    # CP-SAT prices fewer monomers as soon as growth does. The steps are from one monomer; a gate takes some hundreds.
    interior: Method = _shortcut("interior-point column generation", 30_000, monomers=at_least(64))
    # A pool past the allowance means that the relaxation says little. Then slots take over, if they apply.
    simplex: Method = Method("simplex column generation", allowance=5_000)
    # A larger program is slower than even a pool that explodes.
    slots: Method = _shortcut("slot program", variables=at_most(2_000))
    # Fewer polymers are listed sooner than the duals are centred. The allowance is of rounds, and few are needed.
    centring: Method = _shortcut("dual centring", 20, pool=at_least(150))
    # A pool this large is slow to list, and likely to hold a configuration already.
    partial_pools: Method = _shortcut("partial pools", pool=at_least(2_000))
    # The basis of fewer monomers is quick as a whole. The allowance is of regions; in a circuit most have a trap.
    regions: Method = _shortcut("gap in small regions", 8, monomers=at_least(12))

    # -- Listing and counting over a pool
    # The allowance is of configurations: many pages, and a fraction of a second.
    exchanges: Method = _shortcut("pairwise exchanges", 1_000, pool=at_least(2_000))
    # The copies are of one monomer, over all polymers of the pool. With fewer, tables are small and quicker.
    # The allowance is of work for each polymer, of which a circuit takes some tens.
    neighbourhood: Method = _shortcut("clause learning near a point", 100, copies=at_least(12))
    # Steps for each polymer: a circuit takes some tens, and CP-SAT is the better bet past this.
    elimination: Method = _shortcut("variable elimination", 300)
    integer_master: Method = Method("integer master program")
    count_by_elimination: Method = Method("counting by variable elimination")
    # With fewer copies, elimination counts sooner. A polytope whose tableau has more entries has too many vertices.
    brion: Method = _shortcut("counting by Brion's theorem", copies=at_least(16), entries=at_most(100_000))
    # About a second of steps, after which the count without classes is the better bet.
    burnside: Method = _shortcut("counting by Burnside's lemma", 300_000)
    count_apart: Method = Method("counting without classes")

    # -- Any integer program
    # CP-SAT steps through a smaller range sooner. The allowance is of entries updated, and takes a few seconds.
    lenstra: Method = _shortcut("Lenstra's algorithm", 10_000_000, range=at_least(10_001), entries=at_most(20_000))
    backend: Method = Method("integer program on the back end")
    # The last resort for numbers that the back end cannot hold. With a larger tableau it does not finish.
    big_numbers: Method = Method("Lenstra's algorithm, to its end", {"entries": at_most(20_000)})
    # So many halves of a polymer are tried sooner than a solver starts.
    all_halves: Method = _shortcut("trying every split", halves=at_most(256))

    # -- Concentrations and leak exponents. The first two take turns.
    # The allowance is in bytes, of a basis that takes a few tenths of a second, like the start-up.
    whole_basis: Method = _shortcut("solving over the whole basis", 2_000_000)
    # Steps from one monomer, in a twentieth of a second; a design takes some hundreds.
    growth: Method = _shortcut("column generation by growth", 30_000)
    # After `LAST_TURN`, what growth has proven of a page of up to `SHORT_PAGE`.
    short_page: Method = Method("part of a page")
    # In logarithms under the totals. To here a pool's stand-ins outweigh rounding, so refinement would add nothing.
    refinement: Method = Method("refinement in logarithms", {"depth": at_least(42)})
    # A level of fewer polymers is found exactly sooner than a solver is loaded.
    float_levels: Method = _shortcut("levels in floating point", polymers=at_least(51))
    exact_levels: Method = Method("levels by the exact simplex")

    # -- Paths. Work is counted in looks at the budget.
    ceilings: Method = Method("search under rising ceilings")
    # These two give a search that is stopped a path to show. A longer first path takes too long to spell out.
    first_path: Method = Method("first path by merging", {"steps": at_most(500)})
    # Most proofs end before it joins.
    higher_ceiling: Method = Method("search under a higher ceiling", delay=50_000, handicap=4)
    guided: Method = _shortcut("guided search", handicap=4)
    # With fewer copies of every polymer, forgetting counts gains little. A small search never pays for it.
    counters: Method = _shortcut("counter abstraction", delay=2_000, handicap=4, copies=at_least(4))
    # The stable solver takes about as long as this delay.
    stable_bound: Method = _shortcut("bound from the stable energy", delay=20_000, handicap=4)
    # The delay is for each entry of the rows. Past a group of this order, trying each costs as much as it saves.
    automorphisms: Method = _shortcut("automorphisms", 256, delay=10, handicap=4)
    # With this many repeats of a monomer's sites, one visit can cost more than finding them does.
    peers_first: Method = _shortcut("alike monomers at once", repeats=at_least(32))

    # -- A claim for every row. Diagrams and single rows take turns, and each allowance is for the first.
    # So many relaxations: the first mostly holds for all rows.
    all_rows: Method = _shortcut("all rows at once", 2)
    petri: Method = _shortcut("bounds from a Petri net")
    # Steps for each polymer. A tree of gates takes some tens.
    diagram_tables: Method = Method("variable elimination over decision diagrams", allowance=100)
    loan: Method = _shortcut("lending from row to row")
    # So many rows take about as long as a turn of the diagrams that fails.
    row_by_row: Method = Method("row by row", allowance=4)

    # -- Time
    flux_growth: Method = Method("reaction network grown by its fluxes")
    # A network this small is searched for faint reactions in some hundredths of a second. The allowance is of steps
    # times reactions, and takes about a second.
    deeper_floor: Method = Method("the same under a lower floor", {"polymers": at_most(60)}, 400_000)

    # -- Design
    double_description: Method = Method("double description")
    fewer_from_below: Method = Method("site types from below")
    fewer_from_above: Method = Method("site types from above")

    # -- Not routes, but sizes inside one that tests have to reach
    finest_scale: int = 2**20  # of duals: about a solver's tolerance, and leaves 42 of CP-SAT's bits for counts
    diagram_steps: int = 3_000  # for each monomer type in a first turn; an adder of 32 bits takes a third of that
    diagram_pool: int = 50  # polymers for each monomer type, likewise; a circuit has two
    eager_splits: int = 32  # splits that a path may not need are left to the search after this many
    pile: int = 3  # a polymer's count is forgotten when its copies outnumber the slack by this much

    @property
    def methods(self) -> dict[str, Method]:
        return {key: method for key, method in self._asdict().items() if isinstance(method, Method)}

    def changing(self, key: str, **changes: Any) -> "Plan":
        """With other fields in one row, or other ranges for its sizes."""
        method = self.methods[key]
        when = {size: changes.pop(size, sizes) for size, sizes in method.when.items()}
        changed: dict[str, Any] = {key: method._replace(when=when, **changes)}
        return self._replace(**changed)

    def without(self, *keys: str) -> "Plan":
        return self.changing(keys[0], on=False).without(*keys[1:]) if keys else self


PLAN = Plan()
