"""Files as people save them, and the formats of other tools."""

import random
from fractions import Fraction

import pytest

from tbnlang import INF, load
from tbnlang.formats.sitelist import _Scanner
from tbnlang.syntax.source import Source, Span
from tests.support.running import FIGURE1, described, tbn

NM = Fraction(1, 10**9)
TEXTS = {
    "script": "# Réseau\n" + FIGURE1,
    "list": "# Réseau\na* b* >m1\na b >m2\na >m3\nb >m4\n",
    "explorer": "# Réseau\n\\UNITS: nM\nm1: a* b*, 10\na b >m2, 2.5\n",
}
SAVED = {
    **{
        name: lambda t, name=name: t.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "mac-roman")
    },
    "crlf": lambda t: t.replace("\n", "\r\n").encode(),
    "cr": lambda t: t.replace("\n", "\r").encode(),
    "crcrlf": lambda t: t.replace("\n", "\r\r\n").encode(),
    "tabs": lambda t: t.replace(" ", "\t").encode(),
    "padded": lambda t: ("\n\n " + t.replace("\n", "  \n\n  ").rstrip()).encode(),
    "blank lines": lambda t: t.encode() + b"\n" * 100_000,
    "pdf": lambda t: t.replace("*", "∗").replace(" ", "\u00a0").replace("\n", "\u200b\n\f").encode(),
    "dos end": lambda t: t.encode() + b"\x1a",
    "joined": lambda t: t.replace("\n", "\n\ufeff").encode("utf-8-sig"),
}


@pytest.fixture
def read(tmp_path):
    def read(content, **settings):
        (path := tmp_path / "f.tbn").write_bytes(content if isinstance(content, bytes) else content.encode())
        return described(load(path, **settings).network)

    return read


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("kind", TEXTS)
def test_a_file_reads_the_same_however_it_was_saved(read, kind, saved):
    assert read(SAVED[saved](TEXTS[kind])) == read(TEXTS[kind]) != {}


def test_a_guessed_code_page_is_not_guessed_silently(read):
    with pytest.warns(UserWarning, match="1:9: warning: .*Windows-1252"):
        assert list(read("monomer é = {a}".encode("cp1252"))) == ["é"]
    assert list(read("monomer ж = {a}".encode("cp1251"), encoding="cp1251")) == ["ж"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "inf[a b* >t]\n3[ 2(a*) b ]\n[c >u]",
            {"t": (["a", "b*"], INF), "2(a*) b": (["a*", "a*", "b"], 3), "u": (["c"], 1)},
        ),
        ("a b\nb a\n2[a b]\na*", {"a b": (["a", "b"], 4), "a*": (["a*"], 1)}),
        ("a >x\na >y\na >x", {"x": (["a"], 2), "y": (["a"], 1)}),
        ("a b*:s1 >t # why\nc:s2", {"t": (["a", "b*"], 1), "c": (["c"], 1)}),
        ("1[0]* w\n1[0]\n2[w]", {"1[0]* w": (["1[0]*", "w"], 1), "1[0]": (["1[0]"], 1), "w": (["w"], 2)}),
        ("9[0]\n0* 1\n2[0]", {"0": (["0"], 11), "0* 1": (["0*", "1"], 1)}),
        ("m[1] x[1,2]*\n[x]1 [x]2", {"m[1] x[1,2]*": (["m[1]", "x[1,2]*"], 1), "[x]1 [x]2": (["[x]1", "[x]2"], 1)}),
        ("b >a\na", {"a": (["b"], 1), "(a)": (["a"], 1)}),
        (
            "gap in\ngap* in*\nend",
            {"gap in": (["gap", "in"], 1), "gap* in*": (["gap*", "in*"], 1), "end": (["end"], 1)},
        ),
        ("staple a\ndef a*", {"staple a": (["a", "staple"], 1), "def a*": (["a*", "def"], 1)}),
        ("stable use\nstable*", {"stable use": (["stable", "use"], 1), "stable*": (["stable*"], 1)}),
        ("in: a b\na*", {"in": (["a", "b"], 1), "a*": (["a*"], 1)}),
        ("\\UNITS: uM\na b , 1e-1\nA:b a, .2\nb a, 0.2", {"A": (["a", "b"], 500 * NM)}),
        ("\\UNITS: nM\na, -30\nA: a, 100\nb, -1\nb, 1", {"A": (["a"], 70 * NM), "b": (["b"], 0)}),
        ("1 2\n1* 2*", {"1 2": (["1", "2"], 1), "1* 2*": (["1*", "2*"], 1)}),
        ("CONTAINS a\na*", {"CONTAINS a": (["CONTAINS", "a"], 1), "a*": (["a*"], 1)}),
        ("\\UNITS: nM\nA: a, 1\nB: a, 2\nA: a, 3", {"A": (["a"], 4 * NM), "B": (["a"], 2 * NM)}),
    ],
)
def test_site_lists(read, text, expected):
    assert read(text) == expected


def test_parameters_are_filled_from_defines(read):
    text = "\\UNITS: nM\nA: a, {{ (c + d) / 2 }}  # {{unused}}\nB: a*, {{c ** 2}}"
    assert read(text, defines={"c": 2, "d": 0.5}) == {"A": (["a"], NM * 5 / 4), "B": (["a*"], 4 * NM)}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("expression", "value"),
    [("9 ** 0.5", 3), ("(x ** 0.5) ** 2", 2), ("(x ** (1/3)) ** 300 / 2 ** 99", 2), ("4 ** -1.5", Fraction(1, 8))],
)
def test_any_power_in_a_parameter(read, expression, value):
    assert read("\\UNITS: nM\nA: a, {{" + expression + "}}", defines={"x": 2}) == {"A": (["a"], value * NM)}


def test_a_root_has_a_hundred_digits(read):
    assert 0 < abs((read("\\UNITS: nM\na, {{2 ** 0.5}}")["a"][1] / NM) ** 2 - 2) < Fraction(1, 10**98)


def test_a_caret_in_a_parameter_is_a_power_with_a_warning(read):
    with pytest.warns(UserWarning, match="2:7: warning: .*exclusive or"):
        assert read("\\UNITS: nM\na, {{2^3}}") == {"a": (["a"], 8 * NM)}


@pytest.mark.parametrize(
    ("lines", "polymers"),
    [
        ("CONTAINS A", [{"A": 1}, {"A": 2, "B": 1}]),
        ("contains A A", [{"A": 2, "B": 1}]),
        ("EXACTLY A B", []),
        ("EXACTLY A B A\nEXACTLY C\nCONTAINS B", [{"A": 2, "B": 1}, {"C": 1}]),
    ],
)
def test_filters(tmp_path, lines, polymers):
    (tmp_path / "f").write_text("\\UNITS: nM\nA: a, 100\nB: a* a*, 20\nC: c, 1")
    (tmp_path / "c").write_text(lines)
    (answer,) = tbn(tmp_path / "f", "--constraints", tmp_path / "c", "--json").objects
    assert answer["query"] == "equilibrium" and [each["monomers"] for each in answer["polymers"]] == polymers


@pytest.mark.parametrize(
    "text",
    [
        "stabel",
        "monomer m a b",
        "monmer m a b*",
        "import gates\nuse grid",
        "sites a b\nstable al",
        "monomer m = a*",
        "cont m 3",
        "shw",
        "import gates\nuse signal a*\nuse signal a",
        "imprt gates\nus signal a*\nus signal a",
        "sites a b*\nstable",
        "sites a a*",
        "basis contaning G*",
        "stabel where G*",
        "a b*\na* b\nstable",
    ],
)
def test_a_broken_script_is_never_read_as_sites(tmp_path, text):
    (tmp_path / "f").write_text(text)
    assert tbn(tmp_path / "f").status == 2


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("import grid\nuse grid_gate(2*2)\nstable count", 0),
        ("import gates\nuse signal(a*) as s\nuse signal(a) as t", 0),
        ("import grid\nuse grid_gate(2)\nassert merges* 2 < 3", 1),
        ("assert 1 > 2", 1),
    ],
)
def test_a_script_with_stars_and_no_braces_is_a_script(tmp_path, text, status):
    (path := tmp_path / "f").write_text(text)
    guessed, told = tbn(path), tbn(path, "--from", "tbn")
    assert (guessed.status, guessed.out) == (status, told.out)


def test_a_script_of_numbers_is_no_table(tmp_path):
    (tmp_path / "f").write_text("show 1 -2\nshow 3 -4\nshow 5 -7")
    assert tbn(tmp_path / "f").out.split() == ["-1", "-1", "-2"]


def test_a_constraint_far_down_a_list_is_no_monomer(tmp_path):
    (tmp_path / "f").write_text("a b*\n" * 1200 + "FREE m")
    assert ":1201:1: error: this is a constraint" in tbn(tmp_path / "f").err


def test_from_overrides_the_content(read):
    assert list(read("stable", format="stablegen")) == ["stable"]


def test_imports_are_relative_once_and_take_only_declarations(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "list.txt").write_text("a* >k\n")
    (tmp_path / "parts" / "a.tbn").write_text('import "list.txt"\nmonomer m = {a}\nassert 1 == 2\nstable')
    (tmp_path / "main.tbn").write_text('import "parts/a.tbn"\nimport "parts/../parts/list.txt"')
    ran = tbn(tmp_path / "main.tbn", "--json", "--safe")
    assert ran.status == 0 and [(o["query"], o["merges"]) for o in ran.objects] == [("stable", 1)]


def test_safe_does_not_follow_a_link_out_of_the_folder(tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "secret.tbn").write_text(FIGURE1)
    try:
        (tmp_path / "mine" / "link.tbn").symlink_to(tmp_path / "secret.tbn")
    except OSError:
        pytest.skip("links cannot be made here")
    (main := tmp_path / "mine" / "main.tbn").write_text('import "link.tbn"')
    assert (tbn(main).status, tbn(main, "--safe").status) == (0, 2)


@pytest.mark.parametrize(
    ("lines", "merges", "count"),
    [
        ("", 1, 1),
        ("FREE m2", 2, 1),
        ("together m1 m3  # why\r\nNOTFREE m4", 2, 1),
        ("NOTTOGETHER m1 m2\nNO SORT", 2, 1),
        ("MIN MERGES 2", 2, 4),
        ("MAX POLYMERS 1", 3, 1),
        ("MIN POLYMERS 4", None, 0),
        ("NO OPTIMIZE", 1, 6),
        ("NO OPTIMIZE\nMAX MERGES 2", 1, 5),
        ("BOND WEIGHT 0.25", 0, 1),
        ("BOND WEIGHT 0.25\nMIN ENERGY 0.6", 1, 1),
        ("BOND WEIGHT .25\nMAX ENERGY 1.25\nNO OPTIMIZE", 0, 4),
        ("BOND WEIGHT 2\nNO OPTIMIZE", 1, 15),
    ],
)
def test_constraints(tmp_path, lines, merges, count):
    (tmp_path / "f").write_text(FIGURE1)
    (tmp_path / "c").write_bytes(lines.encode("utf-16"))
    ran = tbn(tmp_path / "f", "--constraints", tmp_path / "c", "--json")
    (answer,) = ran.objects
    assert ("constrains nothing" in ran.err) == (not lines)
    assert (answer["merges"], answer["count"], answer["complete"]) == (merges, count, True)


def test_the_quick_reading_of_a_usual_line_is_the_full_reading():
    rng, quick = random.Random(0), 0
    pieces = ["a", "b1", "_", "0", "12", "inf", "a*", "*", " ", " ", "  ", " >n", ">", "m: ", ":", "(", ")", "[", "]"]
    for _ in range(20_000):
        inside = "".join(rng.choices(pieces, k=rng.randint(1, 5)))
        text = rng.choice(["{}", "{}", "[{}]", "0[{}]", "12[{}]", "inf[{}]"]).format(inside).strip()
        source = Source.of(text)
        scanner, whole = _Scanner(source, None, lambda: None), Span(source, 0, len(text))
        if (entry := scanner._usual_line(whole)) is not None:
            assert entry == scanner._line(whole), text
            quick += 1
    assert quick > 1_000
