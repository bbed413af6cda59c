"""The PIL reader: each form, an independent parser, files as people save them, and seeded damage."""

import random
from collections import Counter
from fractions import Fraction
from pathlib import Path

import pytest

from tbnlang import Session, TbnError, load
from tests.support.running import described, tbn, whole

NM = Fraction(1, 10**9)
EXAMPLE = (Path(__file__).parents[2] / "examples" / "translator.pil").read_text(encoding="utf-8")
ABC = "length a = 6\nlength b = 10\nlength c = 15\n"


@pytest.fixture
def read(tmp_path):
    def reading(text, warn=lambda _: None):
        (path := tmp_path / "design.pil").write_bytes(text if isinstance(text, bytes) else text.encode())
        made = Session(warn=warn)
        made.run_file(path)
        return made

    return reading


def strands(made):
    return {name: " ".join(sites) for name, (sites, _) in described(made.network).items()}


def complexes(made):
    sites = strands(made)
    return {name: sorted(sites[m] for m, n in p.monomers for _ in range(n)) for name, p in made.network.names}


def test_each_way_to_give_a_length(read):
    text = "length a = short\ndomain b : long\nsequence c = ACGT : 9\nsequence d = 7\nlength e* = 2\nX = a b c d e^"
    lengths = {site: bond / Fraction(-17, 10) for site, bond in read(text).network.bonds}
    assert lengths == {"a": 5, "b": 15, "c": 4, "d": 7, "e": 2}


def test_every_form_of_a_complex_gives_the_same_strands(read):
    made = read(
        ABC + "sup-sequence X = a b : 0\nstrand [dummy] top = X c : 1\nstrand base = X*\n"
        "structure [1nt] S1 = top + base : ((.+))\nstructure S2 = top base : 2( . + 2)\nstructure S3 = base top\n"
        "complex S4 = top base ((.+))\ncomplex S5 :  # two lines follow\n top base\n ((.+))\n"
        "S6 = X( c + )\nS7 = a( b( c + ) )\nS8 = top + b* a*\n"
    )
    assert strands(made) == {"top": "a b c", "base": "a* b*"}
    assert complexes(made) == {f"S{i}": ["a b c", "a* b*"] for i in range(1, 9)}


def test_names_of_monomers(read):
    made = read(ABC + "strand s = a\nstrand again = a\nstrand G = b\nG = c\nD = a( b + ) c\nalone = a b\nE = b a + a")
    assert strands(made) == {"s": "a", "G": "b", "alone": "a b", "G[1]": "c", "D[2]": "a* c", "E[1]": "a b"}
    assert complexes(made)["again"] == ["a"]
    made.run("mix G + 2 again + {G}")
    assert {m.name: m.count for m in made.network.monomers if m.count} == {"G[1]": 1, "s": 2, "G": 1}


def test_keywords_and_odd_names(read):
    names = ["AND", "NOT", "state", "length", "r0-Gate", "3a", "23", "t-1a", "M", "at", "strand-1"]
    made = read("length 1 = 5\n" + "".join(f"{name} = {'1 ' * i}1\n" for i, name in enumerate(names)))
    made.run(f"mix {' + '.join(names)} + 2 AND + 2 r0-Gate + 2 M + 2 NOT at 1 nM")
    amounts = {m.name: m.concentration / NM for m in made.network.monomers}
    assert amounts == dict.fromkeys(names, 1) | dict.fromkeys(["AND", "r0-Gate", "M", "NOT"], 3)
    assert made.run("assert concentration(r0-Gate) == 3 nM and concentration(3a) == 1 nM")[0].holds
    script = made.run("show")[0].text
    again = Session()
    again.run(script)
    assert again.run("show")[0].text == script


def test_equal_matches_runs_base_by_base(read):
    made = read(
        ABC + "length p = 6\nlength q = 4\nlength r = 12\nlength w = 16\nlength z = 16\nsup-sequence X = a b\n"
        "sup-sequence Y = q r\nA = w\nB = Y\nC = z\nD = p\nequal w X Y z*\nequal a p"
    )
    bases = {site: bond / Fraction(-17, 10) for site, bond in made.network.bonds}
    (piece,) = bases.keys() - {"q", "b"}
    assert bases == {"q": 4, piece: 2, "b": 10}
    assert strands(made) == {"A": f"{piece} b q", "C": f"{piece}* b* q*", "D": f"{piece} q"}
    assert complexes(made)["B"] == complexes(made)["A"]


def test_amounts_add_up_and_make_the_start(read):
    notes = []
    text = "G = a( + ) @initial 100 nM\nT = a @ i 0.05 uM\nU = b @constant 2e-8 M\nV = c @c 0 M\nW = b c\n"
    made = read(ABC + text, notes.append)
    amounts = {m.name: m.concentration / NM for m in made.network.monomers}
    assert amounts == {"T": 150, "G[2]": 100, "U": 20, "V": 0, "W": 0}
    assert made.run("show start")[0].text == "config start = 10 G + 5 T + 2 U"
    assert [note.rpartition("design.pil:")[2] for note in notes] == [
        "note: these complexes have no amount, and are left at 0: W",
        "6:7: warning: `@constant` is taken as a starting amount, which can be used up: `U`, `V`",
    ]


@pytest.mark.parametrize("amount", ["", " @initial 0 M"])
def test_without_amounts_only_some_queries_work(read, amount, tmp_path):
    made = read(EXAMPLE + f"Extra = x1{amount}\n")
    for query in ("stable", "equilibrium", "gap", "show concentration(R)", f'export "{tmp_path / "a.cfe"}"'):
        with pytest.raises(
            TbnError, match=r"none of F1, F2, R, .*Extra has an amount.*`mix F1 \+ F2 \+ R \+ In \+ Extra at 100 nM`"
        ):
            made.run(query)
    assert made.basis().count > 0 and made.leak("F1 + F2 + R").count == 2
    for ending in ("tbn", "txt", "mat"):
        assert made.run(f'export "{tmp_path / "a"}.{ending}"')[0].files
    assert load(tmp_path / "a.tbn").network.unmixed


def test_per_base_works_before_and_after_reading(tmp_path):
    (path := tmp_path / "a.pil").write_text("length t = 6\nG = t( + ) @i 100 nM\n")
    scripts = [
        f'set per_base = -2; import "{path}"; equilibrium',
        f'import "{path}"; equilibrium with per_base = -2',
        f'import "{path}"; bond t = -12; equilibrium with per_base = -1',
    ]
    answers = [Session().run(script)[0] for script in scripts]
    assert [answer.bonds for answer in answers] == [{"t": -12}] * 3 and answers[0].polymers == answers[2].polymers


def test_the_ending_or_the_flag_chooses_the_reader(tmp_path):
    for name in ("a.PIL", "a.txt"):
        (tmp_path / name).write_text(EXAMPLE)
    assert tbn(tmp_path / "a.PIL", "-e", "show").out == tbn(tmp_path / "a.txt", "--from", "pil", "-e", "show").out != ""
    assert "--from pil" in tbn(tmp_path / "a.txt").err
    assert tbn("-e", f'sites own; import "{tmp_path / "a.PIL"}"; monomer m = {{own, t1}}; show m').status == 0


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r").encode("utf-16"),
        lambda text: ("# Jos\xe9\n" + text).encode("cp1252"),
        lambda text: text.replace(" ", "\t").replace("\n", " \t\n  ").rstrip(),
        lambda text: text.replace(" ", "\xa0").replace("*", "∗") + "\x1a",
        lambda text: text.replace(" = ", "=").replace("( ", "(").replace(" )", ")").replace("\n", " # ( @ =\n"),
    ],
)
def test_a_file_as_people_save_it(read, saved):
    assert whole(read(saved(EXAMPLE))) == whole(read(EXAMPLE))


def random_pil(rng):
    names = rng.sample(["a", "b2", "3", "t-1", "AND", "d_x", "Q"], rng.randint(1, 7))
    lines = [
        rng.choice([f"length {n} = {rng.randint(1, 30)}", f"domain {n} : short", f"sequence {n} = NNAC : 4"])
        for n in names
    ]

    def domain():
        return rng.choice(names) + rng.choice(["", "*"])

    def kernel(depth):
        terms = []
        for _ in range(rng.randint(1, 3)):
            inside = rng.choice(["+", domain(), f"{domain()} + {domain()}", kernel(depth - 1) if depth else "+"])
            terms.append(rng.choice([domain(), f"{domain()}( {inside} )"]))
        return " ".join(terms)

    lines += [f"strand s{i} = {domain()} {domain()} : 0" for i in range(3)]
    lines += [f"structure S{i} = s{rng.randrange(3)} + s{rng.randrange(3)} : ..+.." for i in range(2)]
    lines += [f"K{i} = {kernel(2)}" + rng.choice(["", " @i 5 nM", " @constant 1e-7 M"]) for i in range(4)]
    return "\n".join([*lines, "macrostate K0 = [K0, K1]", "reaction [bind21 = 1e6 /M/s] K0 + K1 -> K2", ""])


@pytest.mark.filterwarnings("ignore")
def test_an_independent_parser_finds_the_same(read):
    from dsdobjects.dsdparser import parse_pil_string
    from dsdobjects.objectio import resolve_kernel_loops

    for seed in range(40):
        text, expected, declared, totals = random_pil(random.Random(seed)), {}, {}, Counter()
        for kind, name, *rest in parse_pil_string(text):
            if kind == "composite-domain":
                declared[name] = rest[0]
            elif kind == "strand-complex":
                expected[name] = [declared[strand] for strand in rest[0]]
            elif kind == "kernel-complex":
                expected[name] = [run.split() for run in " ".join(resolve_kernel_loops(rest[0])[0]).split("+")]
                for _, amount, unit in rest[1:]:
                    for run in expected[name]:
                        totals[" ".join(sorted(run))] += Fraction(amount) * (NM if unit == "nM" else 1)
        made, found = read(text), Counter()
        ours = complexes(made)
        assert {k: ours[k] for k in expected} == {
            k: sorted(" ".join(sorted(r)) for r in v) for k, v in expected.items()
        }
        for sites, molar in described(made.network).values():
            found[" ".join(sites)] += molar
        assert +found == totals


def test_damage_gets_an_error_with_its_place_and_never_a_traceback(read):
    outcomes = Counter()
    for seed in range(400):
        rng = random.Random(seed)
        text = list(rng.choice([EXAMPLE + "equal x1 y2\n", random_pil(rng)]))
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text))
            text[at : at + rng.randint(0, 3)] = rng.choice(["", "length", *'()+*=:@[]^#\n -0.é"{'])
        try:
            read("".join(text))
            outcomes["read"] += 1
        except TbnError as error:
            assert error.place.file.endswith("design.pil") and error.place.column <= len(error.place.text) + 1
            outcomes["refused"] += 1
    assert min(outcomes["read"], outcomes["refused"]) > 30
