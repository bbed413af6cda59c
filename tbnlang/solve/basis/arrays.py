"""The sifting of bitsets.py in NumPy, where each operation serves thousands of sums.

Each given element has a row of bits: the partners that are still to be judged. A round tests a sample of every row.
Each reducer that this finds for a row then rules out every partner whose sum it fits under.
"""

from collections.abc import Callable, Iterable
from itertools import repeat
from random import Random
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Dense = NDArray[Any]
_BLOCK_WORDS, _BLOCK_ROWS = 2**17, 2**12  # of the rows in hand: enough to hide the cost of calling NumPy
_SLICE_WORDS = 2**16  # looked up at once, so that they stay in the processor's cache
_FIRST_TIER, _TIER_GROWTH, _WIDEST_TIER = 4, 4, 128  # words of reducers; most sums that fail do so in the first tier
_BYTE_WORDS = 200  # later tiers go by half bytes, in tables an eighth as large, since few sums get that far
_REDUCERS_A_ROW = 8  # used in one round; with more, they mostly rule out the same partners
_SAMPLE = 3  # sums of a row in a round, at least: with more, too many are tested that a reducer would have ruled out
_WORDS_A_TEST = 200  # a round spends as long on this many words of a row as on one sum, so a sample grows with its row
_TESTS_A_ROUND = 1_000  # and its calls of NumPy take as long as so many sums, so a sample grows as the rows thin out


class Lines(NamedTuple):
    """Elements that rise in size, with a line of fields for each."""

    fields: Dense
    sizes: Dense

    @staticmethod
    def of(elements: Iterable[int], fields: int, width: int) -> "Lines":
        form = np.dtype([("size", ">u4"), ("fields", f">u{width}", fields)])
        read = np.frombuffer(b"".join(map(int.to_bytes, elements, repeat(form.itemsize))), form)
        return Lines(read["fields"].astype(f"u{width}"), read["size"].astype(np.intp))

    def at(self, some: slice) -> "Lines":
        return Lines(self.fields[some], self.sizes[some])


class Pairings(NamedTuple):
    """The sums that are to be tested.

    Each given element is to be added to the partners from the start to the stop in its line of `ranges`.
    """

    givens: Lines
    ranges: Dense
    partners: Lines

    def at(self, some: slice) -> "Pairings":
        return Pairings(self.givens.at(some), self.ranges[some], self.partners)


class ArraySifter:
    """The reducibility test on NumPy arrays.

    A level is a field and a value above 0. It is a demand if some reducer holds just that value there.

    The demands that a sum does not meet are written as digits of a few bits. For each digit, a table has the reducers
    that make none of them. Reducers are tried in tiers, as far as half the size of the sum.
    """

    def __init__(self, reducers: Lines, check: Callable[[], None]) -> None:
        self.reducers, self._lines, self._check = reducers, reducers.fields, check
        tops = self._lines.max(axis=0).astype(np.intp)
        self._first_levels, self._level_fields = np.cumsum(tops) - tops, np.repeat(np.arange(len(tops)), tops)
        self._levels = (np.arange(tops.sum()) - self._first_levels[self._level_fields] + 1).astype(self._lines.dtype)
        makers = self._by_level(self._lines, np.equal)
        first_words, made = (makers != 0).argmax(axis=1), np.flatnonzero(makers.any(axis=1))
        made = made[np.argsort(first_words[made], kind="stable")]  # so that the first tiers need only the first digits
        self._first_words, made = first_words[made], np.resize(made, -(-len(made) // 8) * 8)
        self._fields, self._values, self._makers = self._level_fields[made], self._levels[made], makers[made]
        self._tiers: dict[int, Dense] = {}

    def passing(self, pairings: Pairings) -> Dense:
        """The given element and the partner of each sum that no reducer fits under, as two rows."""
        givens, _, partners = pairings
        below, offers = self._by_level(partners.fields, np.less), partners.fields.take(self._fields, axis=1)
        blocks = -(-len(givens.sizes) // min(1 + _BLOCK_WORDS // below.shape[1], _BLOCK_ROWS))
        step, found = -(-len(givens.sizes) // blocks), []
        for at in range(0, len(givens.sizes), step):
            some, ranges, _ = pairings.at(slice(at, at + step))
            first, last = ranges.min() // 64, -(-ranges.max() // 64)
            offered = Lines(offers, partners.sizes).at(slice(64 * first, 64 * last))
            pairs = self._block(some, _between(ranges - 64 * first), offered, below[:, first:last].copy())
            found.append(pairs + np.array([[at], [64 * first]]))
        return np.concatenate(found, axis=1)

    def _block(self, givens: Lines, alive: Dense, offers: Lines, below: Dense) -> Dense:
        """`offers` is what the partners bring to each demand, and `below` has those that are under each level."""
        wants = self._values - np.minimum(givens.fields.take(self._fields, axis=1), self._values)
        owners, none, lots, passed = np.arange(len(alive)), len(self._lines), Random(0), []
        while len(owners):
            self._check()
            sample, has_more = _sample(alive, lots)
            alive ^= sample
            rows, partners = _set_bits(sample)
            given = owners[rows]
            unmet = offers.fields.take(partners, axis=0) < wants.take(given, axis=0)
            fitting = self._first_fitting(unmet, givens.sizes[given] + offers.sizes[partners])
            passed.append((given[fitting == none], partners[fitting == none]))
            hits = np.flatnonzero(has_more[rows] & (fitting < none))
            rows, fitting, ranks = _distinct(rows[hits], fitting[hits], none)
            short, at = self._short(self._lines.take(fitting, axis=0), givens.fields.take(owners[rows], axis=0), below)
            for rank in range(ranks.max(initial=-1) + 1):
                some = np.flatnonzero(ranks == rank)
                alive[rows[some]] &= short.take(at[some], axis=0)
            alive, owners = alive.compress(has_more, axis=0), owners[has_more]
        return np.concatenate(passed, axis=1)

    def _first_fitting(self, unmet: Dense, sizes: Dense) -> Dense:
        """For each sum, the first reducer that fits under it, or else the number of reducers."""
        found, undecided = np.full(len(sizes), len(self._lines)), np.arange(len(sizes))
        codes = np.packbits(unmet, bitorder="little").reshape(len(sizes), len(self._values) // 8)
        start, words, bits = 0, _FIRST_TIER, 8
        while len(undecided):
            if bits == 8 and start >= _BYTE_WORDS:
                bits, codes = 4, np.stack([codes & 15, codes >> 4], axis=2).reshape(len(codes), -1)
            table = self._tier(start, words, bits)
            rows = np.add(codes[:, : len(table) >> bits].T, np.arange(0, len(table), 1 << bits)[:, None], order="C")
            fitting, step = np.empty((len(codes), table.shape[1]), np.uint64), 1 + (_SLICE_WORDS << bits) // table.size
            for at in range(0, len(codes), step):
                np.bitwise_and.reduce(table.take(rows[:, at : at + step], axis=0), out=fitting[at : at + step])
            word = (fitting != 0).argmax(axis=1)
            first = fitting.take(word + np.arange(0, fitting.size, table.shape[1]))
            hits = np.flatnonzero(fits := first != 0)
            first = first[hits]
            found[undecided[hits]] = 64 * (start + word[hits]) + np.bitwise_count(~first & (first - 1))
            start, words = start + words, min(_TIER_GROWTH * words, _WIDEST_TIER)
            if 64 * start >= len(self._lines):
                break
            self._check()
            left = np.flatnonzero(~fits & (sizes >= 2 * self.reducers.sizes[64 * start]))
            undecided, sizes, codes = undecided[left], sizes[left], codes.take(left, axis=0)
        return found

    def _tier(self, start: int, words: int, bits: int) -> Dense:
        """For some words of reducers, a row for each value of each digit of the demands that they make."""
        if start not in self._tiers:
            digits = -(-np.searchsorted(self._first_words, start + words) // bits)
            others = ~self._makers[: bits * digits, start : start + words].reshape(digits, bits, 1, -1)
            table = np.empty((digits, 1 << bits, others.shape[-1]), np.uint64)
            table[:, 0] = _bit_rows(np.ones((1, min(len(self._lines) - 64 * start, 64 * words)), bool))
            for bit in range(bits):
                np.bitwise_and(table[:, : 1 << bit], others[:, bit], out=table[:, 1 << bit : 2 << bit])
            self._tiers[start] = table.reshape(digits << bits, -1)
        return self._tiers[start]

    def _short(self, reducers: Dense, givens: Dense, below: Dense) -> tuple[Dense, Dense]:
        """For each given element, the partners that leave it short of its reducer: the sets, and where each one's is.

        The sets of those that lack most fields come first, so that each step works on a leading slice.
        """
        lacks = np.flatnonzero(reducers > givens)
        rows = lacks // givens.shape[1]
        levels = self._first_levels[lacks - rows * givens.shape[1]] + (reducers.take(lacks) - givens.take(lacks)) - 1
        counts = np.bincount(rows, minlength=len(givens))
        order = np.argsort(-counts.astype(np.int16), kind="stable")
        starts, short = (np.cumsum(counts) - counts)[order], np.zeros((len(givens), below.shape[1]), np.uint64)
        for nth, with_more in enumerate((len(givens) - np.cumsum(np.bincount(counts))[:-1]).tolist()):
            short[:with_more] |= below.take(levels[nth:].take(starts[:with_more]), axis=0)
        at = np.empty_like(order)
        at[order] = np.arange(len(order))
        return short, at

    def _by_level(self, lines: Dense, compare: np.ufunc) -> Dense:
        """For each level, the set of the lines that compare so with it."""
        pieces, step = [], 64 * (1 + _SLICE_WORDS // (8 * len(self._levels)))
        for at in range(0, len(lines), step):
            self._check()
            columns = np.ascontiguousarray(lines[at : at + step].T)
            pieces.append(_bit_rows(compare(columns[self._level_fields], self._levels[:, None])))
        return np.concatenate(pieces, axis=1)


def _bit_rows(truths: Dense) -> Dense:
    """Each row as words, with its first entry in the lowest bit."""
    packed = np.zeros((len(truths), -(-truths.shape[1] // 64) * 8), np.uint8)
    packed[:, : -(-truths.shape[1] // 8)] = np.packbits(truths, axis=1, bitorder="little")
    return packed.view("<u8")


def _between(ranges: Dense) -> Dense:
    """A row for each start and stop, with the bits between them set."""
    ends = np.array(sorted(set(ranges.ravel().tolist())))
    before, which = _bit_rows(np.arange(ends[-1]) < ends[:, None]), np.searchsorted(ends, ranges)
    rows: Dense = before[which[:, 0]] ^ before[which[:, 1]]
    return rows


def _sample(alive: Dense, lots: Random) -> tuple[Dense, Dense]:
    """Some bits of each row, and whether that may not be all of them. A row is halved by lot until few are left."""
    wanted = _SAMPLE + alive.shape[1] // _WORDS_A_TEST + _TESTS_A_ROUND // len(alive)
    halvings = np.frexp(np.bitwise_count(alive).sum(axis=1, dtype=np.int32) // (2 * wanted))[1]
    size = 8 * alive.shape[1]
    halves = np.frombuffer(b"\xff" * size + lots.randbytes(size * int(halvings.max())), np.uint64)
    sample = np.bitwise_and.accumulate(halves.reshape(-1, alive.shape[1])).take(halvings, axis=0)
    sample &= alive
    return sample, halvings > 0


def _distinct(rows: Dense, reducers: Dense, bound: int) -> tuple[Dense, Dense, Dense]:
    """A few different reducers for each row, from its first to its last, and the rank of each in its row."""
    keys = np.sort(rows.astype(np.int64) * bound + reducers)  # in the browser, a plain integer has 32 bits
    keys = keys[np.diff(keys, prepend=-1) != 0]
    rows = keys // bound
    rows, reducers = (part.astype(np.intp, copy=False) for part in (rows, keys - rows * bound))
    counts = np.bincount(rows)
    ranks, skipped = np.divmod(
        np.arange(len(keys)) - (np.cumsum(counts) - counts)[rows], -(-counts // _REDUCERS_A_ROW)[rows]
    )
    kept = np.flatnonzero(skipped == 0)
    return rows[kept], reducers[kept], ranks[kept]


def _set_bits(rows: Dense) -> tuple[Dense, Dense]:
    """The row and the place of every bit that is set."""
    words = np.flatnonzero(rows != 0)
    bits = np.flatnonzero(np.unpackbits(rows.take(words).view(np.uint8), bitorder="little").view(bool))
    words = words[bits >> 6]
    row = words // rows.shape[1]
    return row, 64 * (words - row * rows.shape[1]) + (bits & 63)
