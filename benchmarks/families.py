"""Families of networks from the literature, at any size. The tests use them too."""

from __future__ import annotations

import itertools
import random
from collections import Counter
from collections.abc import Container, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from tbnlang.model.configuration import Configuration
from tbnlang.model.letters import bases_of
from tbnlang.model.network import INF, ByLength, Count, Monomer, Network
from tbnlang.model.polymer import Polymer

Gate = tuple[str, str, str, str]  # `and` or `or`, its two inputs and its output
Rails = tuple[str, str]  # the signals for true and for false


def network(*monomers: tuple[str, str] | tuple[str, str, Count]) -> Network:
    """A network from `("m", "a b*")` and `("m", "a b*", count)`."""
    return Network(tuple(Monomer.of(*monomer) for monomer in monomers))


def configuration(of: Network, *polymers: str | Iterable[str]) -> Configuration:
    """A configuration from polymers such as `"G H1 H2"`."""
    tally: dict[Polymer, Count] = {}
    for names in polymers:
        polymer = Polymer.of(names.split() if isinstance(names, str) else names)
        tally[polymer] = tally.get(polymer, 0) + 1
    return Configuration.of(of, tally)


def figure1() -> Network:
    return network(("m1", "a* b*"), ("m2", "a b"), ("m3", "a"), ("m4", "b"))


def grid(n: int, gates: int = 1, fuel: Count = INF, catalysts: Count = 0, autocatalytic: bool = False) -> Network:
    """The grid gate: G is covered by the rows H1… or by the columns V1…, and C catalyses the change."""
    side = range(1, n + 1)
    monomers = [Monomer.of("G", [f"x{i}_{j}*" for i in side for j in side], gates)]
    for k in side:
        tail = [f"x{i}_{k}" for i in side if i >= k] if autocatalytic else []
        monomers.append(Monomer.of(f"H{k}", [f"x{k}_{j}" for j in side], fuel))
        monomers.append(Monomer.of(f"V{k}", [f"x{i}_{k}" for i in side] + tail, fuel))
    if catalysts:
        monomers.append(Monomer.of("C", [f"x{i}_{j}" for i in side for j in side if j <= i], catalysts))
    return Network(tuple(monomers))


def grid_ends(of: Network, n: int) -> tuple[Configuration, Configuration]:
    """One gate covered by its rows, and by its columns."""
    rows, columns = (configuration(of, ["G", *(f"{side}{k + 1}" for k in range(n))]) for side in "HV")
    return rows, columns


def autocatalytic(n: int, fuel: Count = 2) -> Network:
    return grid(n, gates=2, fuel=fuel, autocatalytic=True)


def cycle(overlap: int, length: int, copies: int = 1) -> Network:
    """The circular translator: top strand Ti covers bottom strand Bi or Bi+1."""
    monomers = []
    for i in range(length):
        monomers.append(Monomer.of(f"T{i}", [f"x{(i + k) % length}" for k in range(overlap + 1)], copies))
        monomers.append(Monomer.of(f"B{i}", [f"x{(i + k) % length}*" for k in range(overlap)], copies))
    return Network(tuple(monomers))


def cycle_ends(of: Network, length: int) -> tuple[Configuration, Configuration]:
    """The translator's two stable configurations."""
    before, after = (configuration(of, *(f"T{i} B{(i + s) % length}" for i in range(length))) for s in (0, 1))
    return before, after


def cascade(stages: int, copies: int = 1, signal: bool = True) -> Network:
    """AND gates in a row: each takes the output of the one before and an input of its own."""
    monomers = [Monomer.of("in0", "y0a y0b", copies)] if signal else []
    for i in range(1, stages + 1):
        pa, pb, xa, xb, ya, yb = f"y{i - 1}a", f"y{i - 1}b", f"x{i}a", f"x{i}b", f"y{i}a", f"y{i}b"
        stage = {
            "in": f"{xa} {xb}",
            "cover": f"{pa} {pb} {xa} {xb} {ya}",
            "base": f"{pa}* {pb}* {xa}* {xb}*",
            "short": f"{pb} {xa}",
            "link": f"{xb} {ya} {yb}",
            "mid": f"{pb}* {xa}* {xb}* {ya}*",
            "hold": f"{ya}* {yb}*",
            "out": f"{ya} {yb}",
        }
        monomers += [Monomer.of(f"{name}{i}", sites, copies) for name, sites in stage.items()]
    return Network(tuple(monomers))


def cascade_at_rest(stages: int) -> list[Polymer]:
    """The polymers of a cascade without its signal, in which no gate has fired."""
    stage = (["in"], ["base", "cover"], ["mid", "short", "link"], ["hold", "out"])
    return [Polymer.of(f"{name}{i}" for name in names) for i in range(1, stages + 1) for names in stage]


def cascade_in_a_tube(stages: int, excess: bool) -> Network:
    """All at 100 nM, or with from 10% to 30% more of each unstarred strand."""
    rng, monomers = random.Random(0), []
    for monomer in cascade(stages).monomers:
        more = rng.randint(10, 30) if excess and not monomer.sites[0][0].starred else 0
        monomers.append(replace(monomer, concentration=Fraction(100 + more, 10**9)))
    return Network(tuple(monomers))


def with_sequences(of: Network, length: int) -> Network:
    """Each site gets so many random bases."""
    rng = random.Random(0)
    bonds = ((site, ByLength.of(length, bases_of("".join(rng.choices("ACGT", k=length))))) for site in of.site_names)
    return replace(of, bonds=tuple(bonds))


def apart(copies: int) -> Network:
    """Unconnected parts of four monomer types each, of a few different shapes."""
    monomers = []
    for i in range(copies):
        a, b = f"a{i}", f"b{i}"
        shapes = [f"{a}* {b}*", f"{a} {b}", a, b]
        monomers += [Monomer.of(f"m{i}_{k}", sites, 1 + i % 5) for k, sites in enumerate(shapes)]
    return Network(tuple(monomers))


def apart_distinct(copies: int) -> Network:
    """Like `apart`, but no two parts have the same shape, so none can reuse another's answer.

    There are 4,096 shapes. They are taken in a scattered order, so that a part is as hard on average at any size.
    """
    monomers = []
    for i in range(copies):
        a, b = f"a{i}", f"b{i}"
        p, q, r, s = (1 + i * 2531 // 8**place % 8 for place in range(4))
        shapes = [{f"{a}*": 1, f"{b}*": 1}, {a: p, b: q}, {a: r}, {b: s}]
        monomers += [Monomer.of(f"m{i}_{k}", sites, 1 + i % 5) for k, sites in enumerate(shapes)]
    return Network(tuple(monomers))


def scaffold(sites: int, rivals: int = 10) -> Network:
    """One scaffold with `rivals` strands competing for each of its sites: rivals^sites complexes in one part."""
    monomers = [Monomer.of("S", [f"x{i}*" for i in range(sites)], rivals)]
    monomers += [Monomer.of(f"R{i}_{k}", f"x{i} tail{k}", 1 + i + k) for i in range(sites) for k in range(rivals)]
    return Network(tuple(monomers))


def tiles(positions: int, rivals: int) -> str:
    """A script for a scaffold with rival tiles at each position but the first. Neighbours of one kind bind weakly."""
    return (
        f"monomer S = {{p[1..{positions}]*}} concentration 1 pM\n"
        "monomer T[1,0] = {p[1], c[1,0]*} concentration 1 uM\n"
        f"for i in 2..{positions} do for b in 0..{rivals - 1} do\n"
        "  monomer T[i,b] = {p[i], c[i-1,b], c[i,b]*} concentration 1 uM\n"
        "end end\n"
        f"set bond = -5, penalty_g = 0; bond p[1..{positions}] = -14\n"
    )


def scattered(monomers: int, sites: int, seed: int, copies: int = 1) -> Network:
    """Two to four sites on each monomer, drawn by lot, of which a third are starred."""
    rng = random.Random(seed)
    drawn = [
        [f"s{rng.randrange(sites)}" + rng.choice(["", "", "*"]) for _ in range(rng.randint(2, 4))]
        for _ in range(monomers)
    ]
    return Network(tuple(Monomer.of(f"m{i}", each, copies) for i, each in enumerate(drawn)))


def triples(monomers: int, count: int) -> str:
    """A `design` of polymers of three monomers, drawn by lot."""
    drawn = random.Random(1).sample(list(itertools.combinations(range(monomers), 3)), count)
    return "design " + ", ".join(f"{{m{a}, m{b}, m{c}}}" for a, b, c in drawn)


def circuit(shape: str, gates: int, inputs: bool = True, copies: int = 1) -> str:
    """A script for a `row` or a `tree` of the library's AND gates, or for a random `mixture` with OR gates.

    Its output is the monomer `out`.
    """
    lines = ["import gates"]
    lines += [f"for i in 1..{gates + 1} do use signal(x[i], {copies}) as s[i] end"] * inputs
    if shape != "mixture":
        lines.append(f"use {'and_cascade' if shape == 'row' else 'and_tree'}(x, y, {gates + 1}, {copies})")
    rng, signals = random.Random(0), [f"x[{i + 1}]" for i in range(gates + 1)]
    if shape == "mixture":
        for i in reversed(range(gates)):
            first, second = (signals.pop(rng.randrange(len(signals))) for _ in "ab")
            signals.append(f"w[{i}]")
            lines.append(
                f"use {rng.choice(['and', 'or'])}_gate({first}, {second}, w[{i}], {copies})" + f" as g[{i}]" * (i > 0)
            )
    return "\n".join(lines) + "\n"


def wired(gates: Sequence[Gate], absent: Container[str] = ()) -> str:
    """A script for gates that share signals, each after those that feed it.

    A gate or an input has the copies that its consumers need in all, and a gate without any has one. Each is used under
    the name of its signal.
    """
    needed, lines = Counter[str](), []
    for kind, first, second, output in reversed(gates):
        copies = needed.pop(output, 1)
        needed.update({first: copies, second: copies})
        lines.append(f"use {kind}_gate({first}, {second}, {output}, {copies}) as {output}")
    inputs = [f"use signal({name}, {copies}) as {name}" for name, copies in needed.items() if name not in absent]
    return "\n".join(["import gates", *inputs, *reversed(lines)]) + "\n"


def shared_signal(gates: int) -> str:
    """AND gates that each take the signal `e`, and one of their own."""
    return wired([("and", "e", f"x{i}", f"y{i}") for i in range(gates)])


def multiplier(bits: int) -> str:
    """The partial products of a multiplier: an AND gate for each pair of bits."""
    return wired([("and", f"a{i}", f"b{j}", f"p{i}_{j}") for i in range(bits) for j in range(bits)])


def fan_out(gates: int, seed: int = 0, absent: float = 0) -> str:
    """AND and OR gates, each on two signals drawn by lot from the inputs and the gates before it.

    There are about as many inputs as gates, and the share `absent` of them is left out.
    """
    rng, signals = random.Random(seed), [f"x{i}" for i in range(gates + 1)]
    drawn: list[Gate] = []
    for i in range(gates):
        first, second = rng.sample(signals, 2)
        drawn.append((rng.choice(["and", "or"]), first, second, f"w{i}"))
        signals.append(f"w{i}")
    return wired(drawn, {name for name in signals[: gates + 1] if rng.random() < absent})


def adder(bits: int, seed: int = 0) -> str:
    """A dual-rail ripple-carry adder of 18 × bits − 10 gates, on two numbers drawn by lot.

    A bit is two signals, whose names end in `t` and `f`. Those of the sum are `s0`, `s1` and so on.
    """
    gates: list[Gate] = []

    def gate(kind: str, first: Rails, second: Rails, name: str) -> Rails:
        other = "or" if kind == "and" else "and"
        gates.extend([(kind, first[0], second[0], f"{name}t"), (other, first[1], second[1], f"{name}f")])
        return f"{name}t", f"{name}f"

    def xor(first: Rails, second: Rails, name: str) -> Rails:
        return gate(
            "or", gate("and", first, second[::-1], f"{name}l"), gate("and", first[::-1], second, f"{name}r"), name
        )

    carry = None
    for i in range(bits):
        a, b = (f"a{i}t", f"a{i}f"), (f"b{i}t", f"b{i}f")
        half, both = xor(a, b, f"h{i}" if carry else "s0"), gate("and", a, b, f"g{i}")
        if carry:
            xor(half, carry, f"s{i}")
        carry = gate("or", both, gate("and", half, carry, f"p{i}"), f"c{i}") if carry else both
    rng = random.Random(seed)
    return wired(gates, {f"{number}{i}{rng.choice('tf')}" for i in range(bits) for number in "ab"})


def translators(stages: int) -> str:
    """In PIL. A signal has two long domains, each with a toehold, and each fuel passes one of them on."""
    lines = [f"length t{i} = 5\nlength m{i} = 10" for i in range(stages + 2)]
    lines += [f"F{i} = m{i}( t{i + 1}( m{i + 1}( t{i + 2} m{i + 2} + ) ) ) t{i}*" for i in range(stages)]
    return "\n".join([*lines, "In = t0 m0 t1 m1\n"])
