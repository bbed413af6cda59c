"""What a PIL file means beyond its lists of domains: dot-parens, and the warnings for what would mislead."""

import random
from collections import Counter
from itertools import combinations_with_replacement
from pathlib import Path

import pytest

from tbnlang import Session
from tbnlang.model.network import PER_BASE
from tests.support.running import tbn, whole

EXAMPLE = (Path(__file__).parents[2] / "examples" / "translator.pil").read_text(encoding="utf-8")
PQ = "length p = 12\nlength q = 12\nstrand U = p\nstrand V = q\n"


@pytest.fixture
def read(tmp_path):
    def reading(text):
        (path := tmp_path / "design.pil").write_text(text)
        made = Session(warn=(notes := []).append)
        made.run_file(path)
        return made, notes

    return reading


@pytest.fixture
def ask(tmp_path):
    def asking(text, query, *flags):
        (path := tmp_path / "design.pil").write_text(text)
        return tbn(path, "-e", query, *flags)

    return asking


def base_pairs(made, strands):
    """The most that these strands can form."""
    network, held = made.network, Counter()
    named = dict(network.names)
    for strand in strands:
        held.update(dict(network.monomer(named[strand].monomers[0][0] if strand in named else strand).sites))
    return sum(
        min(n, held[s.complement()]) * dict(network.bonds)[s.name] / PER_BASE for s, n in held.items() if s.starred
    )


@pytest.mark.parametrize(
    ("signs", "pairs"),
    [
        ("(" * 12 + "+" + ")" * 12, 12),
        ("12( + 12)", 12),
        ("(+)", 12),
        ("[+]", 12),
        ("\n  (((((( (((((( + )))))) ))))))", 12),
        ("..5(5.+3.5)4.", 5),
        ("3( . 3[ 5. + 3) 3] 6.", 6),
        ("((+))", 0),
        ("12( + 11) .", 0),
        ("(+]", 0),
        ("12( 12)", 0),
        ("9" * 50 + "( + " + "9" * 50 + ")", 0),
    ],
)
def test_a_dot_paren_that_fits_is_read(read, signs, pairs):
    made, notes = read(f"{PQ}structure D = U + V : {signs}\n")
    assert base_pairs(made, "UV") == pairs
    assert [note.startswith("note: ") and note.endswith("p with q") for note in notes] == [True] * bool(pairs)


def test_such_a_duplex_holds_as_a_written_one_does(ask):
    query = "mix D at 100 nM; show concentration(D)"
    assert (
        ask(PQ + "structure D = U + V : (+)", query).out
        == ask("length p = 12\nD = p( + )", query).out
        == "99.8476 nM\n"
    )


def test_a_sign_can_stand_for_a_name_as_it_was_written(read):
    text = "length a = 4\nlength b = 5\nlength c = 9\nsupersequence X = a b\nstrand U = X\nstrand V = c\n"
    assert base_pairs(read(text + "structure D = U + V : (+)")[0], "UV") == 9
    assert base_pairs(read(text + "structure D = U + V : (.+)")[0], "UV") == 0


def test_a_frayed_end_cuts_no_domain(read):
    text = "length p = 6\nstrand U = p\nstrand V = p*\nstructure D = U + V"
    made, notes = read(text + " : .((((.+.)))).")
    assert whole(made) == whole(read(text)[0]) and not notes


@pytest.mark.parametrize(
    ("strands", "signs", "says"),
    [
        ("P", "(((..)))", "`p` with itself"),
        ("P + P", "(+)", "`p` with itself"),
        ("P + C", "((((....+))))....", "out of register"),
        ("A + G", "(+)", "against their letters"),
        ("A + N + N + G", "(+)+(+)", "against their letters"),
        ("A + N + P + P", "4( 4. + 4) 4. + 8( + 8)", "`p` with itself"),
    ],
)
def test_one_that_cannot_be_true_is_skipped_whole(read, strands, signs, says):
    text = "length p = 8\nlength n = 8\nsequence a = AAAA AAAA\nsequence g = GGGGNNNN\n"
    text += "strand P = p\nstrand C = p*\nstrand A = a\nstrand G = g\nstrand N = n\n"
    later = "\nstructure E = G + N : (+)"
    made, notes = read(f"{text}structure D = {strands} : {signs}{later}")
    assert whole(made) == whole(read(f"{text}structure D = {strands}{later}")[0]) and base_pairs(made, "GN") == 8
    assert len(notes) == 2 and "design.pil:10:11: warning:" in notes[0] and says in notes[0]


def test_dot_parens_join_what_joining_single_bases_does(read):
    outcomes = Counter()
    for seed in range(300):
        rng = random.Random(seed)
        lengths = {f"d{i}": rng.randint(1, 6) for i in range(10)}
        runs = {f"S{i}": [(rng.choice(list(lengths)), rng.choice([1, -1])) for _ in range(2)] for i in range(5)}
        bases = {s: [((d, k), sign) for d, sign in run for k in range(lengths[d])[::sign]] for s, run in runs.items()}
        lines = [f"length {d} = {n}" for d, n in lengths.items()]
        lines += [f"strand {s} = {' '.join(d + '*' * (sign < 0) for d, sign in run)}" for s, run in runs.items()]
        paired = {}
        for name in ("X", "Y", "Z"):
            top, base = map(bases.get, chosen := rng.sample(list(runs), 2))
            n = rng.randint(1, min(len(top), len(base)))
            i, j = rng.randint(0, len(top) - n), rng.randint(0, len(base) - n)
            signs = f"{i}. {n}( {len(top) - n - i}. + {j}. {n}) {len(base) - n - j}."
            lines.append(f"structure {name} = {' + '.join(chosen)} : {signs}")
            paired[name] = list(zip(top[i : i + n], base[j : j + n][::-1], strict=True))
        made, notes = read("\n".join(lines))
        leader = {}

        def find(base, sign, leader=leader):
            return find(leader[base][0], sign * leader[base][1]) if base in leader else (base, sign)

        for name, pairs in paired.items():
            outcomes[skipped := any(f"that of `{name}`" in note for note in notes)] += 1
            for (one, sign), (other, facing) in ([find(*each) for each in pair] for pair in pairs * (not skipped)):
                assert one != other or sign != facing
                leader |= {one: (other, -sign * facing)} if one != other else {}
        for strands in combinations_with_replacement(runs, 2):
            held = Counter(find(*each) for strand in strands for each in bases[strand])
            assert base_pairs(made, strands) == sum(min(n, held[b, -1]) for (b, s), n in held.items() if s == 1)
    assert outcomes[False] > 2 * outcomes[True] > 100


def test_the_other_forms_of_the_specification(read):
    plain = "sequence p = ACTGGA\nsup-sequence X = p p\nstrand U = X\n"
    made, notes = read(
        "sequence p = AC T GGA : 6\nsupersequence X = p p : 12\nstrand U = X\nnoninteracting [kinetic] U U"
    )
    assert whole(made) == whole(read(plain)[0]) and not notes
    assert "supersequence" in dict(read(plain + "supersequence = p\nnoninteracting = p p p")[0].network.names)


APART = "length p = 9\nlength q = 9\nG = p( + )\nD = p + q"
HAIRPIN = "length s = 9\nlength v = 4\nG = v( + )\nP = s( v )"
SIGNAL = "length h1 = 15\nlength d = 15\nlength t = 5\nC = h1 t\n"
X = "sequence x = GTCAGG\n"


@pytest.mark.parametrize(
    ("text", "query", "word"),
    [
        (APART + " @i 5 nM", "equilibrium; leak G; assert concentration(G) < 1 M", "apart"),
        (APART, "mix G + 2 D; stable; stable", "apart"),
        (APART, "mix G at 1 nM; show concentration(D)", "apart"),
        (APART, 'mix D at 1 nM; export "a.csv"', "apart"),
        (APART, "polymers all_of = G + D; basis except all_of", "apart"),
        (APART, "mix G at 1 nM; equilibrium", None),
        (APART + " @i 5 nM", "show; show 1 + 1", None),
        (HAIRPIN + " @i 1 nM", "equilibrium; equilibrium", "itself"),
        (HAIRPIN, "mix G at 1 nM; equilibrium; concentration P = 1 nM; equilibrium", "itself"),
        (HAIRPIN, "mix G at 1 nM; equilibrium", None),
        (X + "sequence y = cc tgac\nA = x\nB = y", "show", "complement"),
        (X + "sequence y = GTCAGG\nA = x\nB = y*", "show", "complement"),
        ("sequence x = GAATTC\nA = x", "show", "complement"),
        (X + "sequence y = CCTGAC\nA = x\nB = y\nequal x y*", "show", None),
        (X + "sequence y = CCTGAC\nA = x\nB = y\nstrand U = x\nstrand V = y\nstructure D = U + V : (+)", "show", None),
        (X + "sequence y = GTCAGG\nA = x\nB = y", "show", None),
        (X + "sequence y = CCTGAN\nA = x\nB = y", "show", None),
        ("sequence x = GTCAG\nsequence y = CTGAC\nA = x\nB = y", "show", None),
        (SIGNAL + "f = d( t( + ) )", "show", "history"),
        (SIGNAL + "f = d( t( + ) )\ng = h1*", "show", None),
        (SIGNAL + "f = t d\ng = d t t", "show", None),
        ("length a = 9\nA = a @constant 1 nM\nB = a* @c 2 nM", "equilibrium; equilibrium", "constant"),
        (APART, "mix G at 1 nM; set temperature = 25; equilibrium; leak start; stable with copy = 1 nM", "temperature"),
        (APART, "mix G; show count(stable with copy = 1 nM, temperature = 60)", "temperature"),
        (APART, "mix G at 1 nM; show concentration(G) with temperature = 37", None),
        (APART, "mix G at 1 nM; bond p, q = none; equilibrium with temperature = 25", None),
        (EXAMPLE, "mix F1 + F2 + R + In at 100 nM; equilibrium; leak start; show concentration(Dye)", None),
    ],
)
def test_a_warning_comes_once_and_only_where_it_is_due(ask, text, query, word, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    words = ("apart", "itself", "complement", "history", "constant", "temperature")
    warnings = [line.partition("warning: ")[2] for line in ask(text, query).err.splitlines() if "warning: " in line]
    assert [each for line in warnings for each in words if each in line] == [word] * bool(word)
    assert word or not warnings


def test_a_sweep_gives_a_repeated_warning_once(ask):
    ran = ask(APART, "mix G at 1 nM; show concentration(G) with temperature = t", "-D", "t=35..40")
    assert ran.err.count("any temperature") == 2 and ran.err.endswith("the same at each point up to t = 40\n")


@pytest.mark.parametrize(
    ("complexes", "hint"),
    [
        ("I = t a\nG = a( + ) t*\nO = a\nW = t( a( + ) )", "mix G + I at"),
        ("G = a( + ) t*\nW = t( a( + ) )", "mix NAME + NAME at"),
        ("I = t a\nG = a( + ) t*\nW = t( a( + ) )\nH = t( + )", "mix NAME + NAME at"),
    ],
)
def test_a_mix_is_suggested_only_where_it_has_each_strand_once(ask, complexes, hint):
    assert hint in ask("length t = 5\nlength a = 15\n" + complexes, "equilibrium").err
