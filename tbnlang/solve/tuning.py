"""The sizes at which a search changes from one exact way to another. No value here changes what is proven.

Tests lower them, to send networks that brute force can check down the ways that only large ones take.
"""

from typing import NamedTuple

# `equilibrium` and `leak` give the whole basis and the search turns, which start at `small_mixture` and `search_steps`.
TURN_GROWTH = 8  # of each turn, so that those before it cost little beside it
LAST_TURN = 2  # its basis has room for a cascade of twelve stages, which takes some ten seconds
SHORT_PAGE = 100  # a page, which is asked for to get a first look; a longer list is worth waiting for


class Tuning(NamedTuple):
    # The basis
    scan_tests: int = 2_000  # up to this many comparisons, tables cost more than they save
    array_pairs: int = 2_000  # below this many pairs and reducers, so does NumPy
    load_work: int = 400_000  # pairs that plain Python settles in about the time that importing NumPy takes
    long_chain: int = 1_000  # fewer copies of one element are added sooner one by one than by a leap
    # Stable configurations
    small_basis: int = 300  # a basis of more polymers takes longer than the calls of CP-SAT that it saves
    small_pool: int = 150  # fewer polymers are listed sooner than prices are centred
    partial_pool: int = 2_000  # a pool this large is slow to list, and likely to hold a configuration already
    largest_pool: int = 5_000  # a larger one means that the relaxation says little, and then slots do better
    exchanges: int = 1_000  # configurations sought near a known one: many pages, and a fraction of a second
    finest_scale: int = 2**20  # of prices: about a solver's tolerance, and leaves 42 of CP-SAT's bits for counts
    circuit: int = 64  # with fewer monomers, CP-SAT prices a whole network as soon as growth does
    fewest_alike: int = 4  # fewer multiply a pool by little, and a count does better without classes
    table_steps: int = 300  # for each polymer: a circuit takes some tens, and CP-SAT is the better bet past this
    fewest_for_corners: int = 16  # with fewer copies, tables count sooner than corners do
    by_tables: bool = True  # the other way of counting, which on a small network always ends first
    # Concentrations and leaks
    exact_forms: int = 50  # a level of so few polymers is found in fractions sooner than a solver is loaded
    small_mixture: int = 2_000_000  # bytes of a basis that takes a few tenths of a second, like the start-up
    search_steps: int = 30_000  # from one monomer, in a twentieth of a second; a design takes some hundreds
    # Paths
    eager_splits: int = 32  # splits that may not be needed are left to the search after this many
    first_path: int = 500  # a longer one takes more time to spell out than its bound saves
    head_start: int = 50_000  # work on the proof before a search for better paths joins it; most need less
    crowd: int = 4  # with fewer copies of every polymer, forgetting counts gains little
    pile: int = 3  # a polymer has piled up when its copies outnumber the slack by this much
    crowd_delay: int = 2_000  # work before a search that forgets counts joins in, so that small ones never pay for it
    stable_delay: int = 20_000  # and before asking the stable solver, which takes about as long
    symmetry_delay: int = 10  # work for each entry of the rows before symmetry is sought, so a quick search never pays
    alike: int = 32  # with this many repeats of a monomer's sites, one visit can cost more than finding them does
    symmetries: int = 256  # rotations, past which trying each costs as much as it saves; 0 turns all symmetry off
