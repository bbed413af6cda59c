"""What a beginner gets wrong, and what comes back."""

import random
import re
from pathlib import Path

import pytest

from tbnlang import Session, TbnError
from tbnlang.syntax import hints
from tests.support.running import tbn

ROOT = Path(__file__).resolve().parents[2]
LOCK = "monomer lock = {a*, b*}; monomer key = {a, b}; monomer pin = {a}"
HINTS = {
    "door = {a*, b*}": "write `monomer door = {a*, b*}`",
    "lock {a*}": "write `monomer lock = {a*}`",
    "pair = {lock, key}": "or `config pair = …`",
    "gap = {a}": "write `monomer gap = {a}`, or `config gap",
    "stable = {a} count 2": "write `monomer stable = {a} count 2`",
    "check = {a*}": "write `monomer check = {a*}`",
    "path = {lock, key} + {key}": "write `config path = {lock, key} + {key}`",
    "best = 2 {lock, key}": "write `config best = 2 {lock, key}`",
    "pair = {lock} + {key}": "write `config pair = {lock} + {key}`",
    "local = {2 {lock, key}}": "write `config local = {2 {lock, key}}`",
    "path = rows + 2 cols": "write `config path = rows + 2 cols`",
    "gap = 3": "write `let gap = 3`",
    "lock count 5": "write `count lock = 5`",
    "n = 3": "write `let n = 3`",
    'print "hi"': "nothing prints text",
    "print merges": "write `show merges`",
    "print(merges)": "write `show merges`",
    "ls": "`show` prints the network",
    'plot "t.svg"': "write `draw",
    "delete lock": "write `remove lock`",
    'save "t.tbn"': "`:save mine`",
    'load "t.tbn"': "`:load mine.tbn`",
    "from gates import and_gate": "write `import gates`",
    "tbn exercises/1a-key.tbn": "for your shell",
    "find stable": "write `stable` on its own",
    "locally stable": "`local within 1`",
    "always(free(key))": "write `show always(free(key))`",
    "and_gate(a, b, y) as g": "write `use and_gate(a, b, y) as g`",
    "elif 1 then": "`else if",
    "without {A}": "end the line before with `without`",
    "length a = 5": "if this is PIL",
    "// a comment": "starts with `#`",
    "```tbn": "between the rows of backticks",
    "monomer m = {a, count 5}": "`{…} count 5`",
    "monomer m = {2*a}": "write `2 a`",
    "monomer m = {a^2}": "in front: `2 a`",
    "monomer m = {a} 100 nM": "write `concentration 100 nM`",
    "monomer m = {a} count 100 nM": "in place of `count`",
    "monomer m = {a, b}*": "its own star",
    "monomer pin-1 = {a}": "a name is one word",
    "monomer m: {a}": "for example: `monomer M =",
    "count stable": "write `stable count`",
    "weight 0.5": "write `set weight = 0.5`",
    "use gates": "write `import gates`",
    "for i in 1..3: show i": "no colon",
    "count lock = infinity": "did you mean `inf`?",
    "count lock = 1,000,000": "no commas",
    "let w = 0,4": "`0.4`",
    "let n = 41(42)/2": "write `*`",
    "let n = 41 : 2": "write `/`",
    "let n = 4!": "no factorial",
    'draw "a.pdf" with width = 8 cm': "the number alone",
    "basis with engine = 4ti2": "`fourti2`",
    "concentration key = 5 um": "did you mean `uM`?",
    "set lock = 5": "write `count lock = …`",
    "path {lock, key} to {lock, pin}": "write `path A -> B`",
    "mix {lock, key} 100 nM": "write `at 100 nM`",
    "check {lock, key}, {pin}": "joined with `+`",
    "check {lock, key} {pin}": "`{G, H} + {G, V}`",
    "check {lock + key}": "separated by commas",
    "check {lock, a}": "`a` is a site, of `lock`, `key`, `pin`",
    "check {{lock, key}, inf pin}": "write `inf {M}`",
    "stable {lock, key}": "write `check {lock, key}`",
    "stable()": "write `stable` on its own",
    "equilibrium at 1 nM": "with copy = 1 nM",
    "show stable": "`count(stable)`",
    "assert always(count({lock, key}) == 1)": "write `copies({lock, key})`",
    "show count(lock)": "`show M` has a monomer's count",
    "assert count stable == 1": "write `count(stable)`",
    "assert always(key is free)": "write `free(key)`",
    "assert always free(key)": "`always` needs parentheses",
    "assert never(free(key))": "`not possibly(…)`",
    "assert barrier({} -> {}) == 1": "with a comma",
    "assert always(free(key and pin))": "`free(A) and free(B)`",
    "let n = ceil(3/2)": "`(n + 1) // 2`",
    "stable with weight = 0.3333333333333333": "as in `1/3`",
    "assert barrier == 1": "`help barrier`",
    "assert always(together(lock key))": "with a comma",
    "assert merges => 1": "write `>=`",
    "assert merges is 1": "write `==`",
    "assert merges == 1 and\nmerges == 1": "only inside brackets",
    "assert merges == 1 weight = 2": "goes after `with`",
    "stable with weight 0.4": "write `with weight = 0.4`",
    "draw 'tube.svg'": 'write double quotes: `draw "tube.svg"`',
    "vary concentration(key) by ±5%": "without a sign",
    "simulate until 2 hours": "`s`, `min`, `h` or `d`",
    "simulate 600": "write `simulate until 600`",
    "simulate for 2 h": "write `simulate until 2 h`",
    "vary concentration(key) by 5": "write `by 5%`",
    "bond a = bases('GTCA')": 'write double quotes: `bases("GTCA")`',
    "draw tube.svg": 'write `draw "tube.svg"`',
    "import gates; use signal(s) as s; count s = 0": "did you mean `s.in`?",
    "import grid; use grid_gate(2); remove H": "name one of `H[1]`, `H[2]`",
    "import grid; use grid_gate(2); design rowz": "did you mean `rows`?",
}


def hint_for(text):
    with pytest.raises(TbnError) as raised:
        Session().run(f"{LOCK}\n{text}")
    return raised.value.hint or ""


@pytest.mark.parametrize("text", HINTS)
def test_a_slip_gets_its_hint(text):
    assert HINTS[text] in hint_for(text)


def test_every_known_slip_has_an_example():
    said = [hint_for(text) for text in HINTS]
    for _, hint in hints._SLIPS:
        pattern = ".*".join(map(re.escape, re.split(r"\\\d", hint)))
        assert any(re.fullmatch(pattern, each) for each in said), hint


@pytest.mark.parametrize("text", ["lock key", "find it", "tube = 3", "merge lock key"])
def test_a_word_far_from_any_keyword_is_not_taken_for_one(text):
    assert "did you mean" not in hint_for(text)


def test_a_lesson_with_one_word_lost_or_swapped_gets_a_placed_error_at_worst():
    lessons = "".join(path.read_text("utf-8") for path in sorted((ROOT / "docs" / "course").glob("[1-3]-*.md")))
    lines = [line for block in re.findall(r"```tbn\n(.*?)```", lessons, re.DOTALL) for line in block.splitlines()]
    rng, errors = random.Random(17), []
    for line in [line for line in lines if not line.startswith("draw")] * 4:
        words = re.findall(r"\w+|\S| ", line)
        i, j = rng.randrange(len(words)), rng.randrange(len(words))
        words[i] = rng.choice(["", words[j], words[i].upper()])
        try:
            Session(warn=lambda _: None).run(f"{LOCK}\n{''.join(words)}")
        except TbnError as error:
            errors.append(error)
    assert len(errors) > 100 and all(error.place and error.place.line == 2 for error in errors)


def warnings_of(text):
    said = []
    Session(warn=said.append).run(text)
    return said


@pytest.mark.parametrize(
    ("sites", "column", "says"),
    [
        ("{A, b}", 14, "`A` of `m` binds nothing, but `a` would bind `a*` of `lock`"),
        ("{\u0430, b}", 14, "U+0430 only looks the same"),
        ("{b, x1}", 17, "`x[1]` would bind `x[1]*`"),
        ("{b, xl}", 17, "`x[1]` would bind"),
        ("{toehld}", 14, "`toehold` would bind"),
        ("{teohold}", 14, "`toehold` would bind"),
        ("{toeholds}", 14, "`toehold` would bind"),
        ("{toeheld}", 14, "`toehold` would bind"),
        ("{ab}", 14, "`a, b` would bind"),
        ("{b, cstar}", 17, "`c*` would bind `c` of `lock`"),
        ('{b, "c*"}', 18, "`c*` would bind `c` of `lock`"),
        ("{a*}", 14, "nothing binds: `lock` and `m` both have `a*`"),
        ("{lock, other}", 14, "write `config m = …`"),
        ("{inf a}", 14, "`{…} count inf`"),
        ("{a, b2}", 17, "`b, b` would bind"),
        ("{a, bb}", 17, "`b, b` would bind"),
        ("{a, y111}", 17, "`y[1,11]` would bind"),
        ("{a, y[1][11]}", 17, "`y[1,11]` would bind"),
        ("{b, y[11,1], a2}", 0, None),
        ("{b, z}", 0, None),
        ("{b, x[2]}", 0, None),
        ("{b, toeholdB}", 0, None),
        ("{b, toehold2}", 0, None),
        ("{b, inf, a}", 0, None),
    ],
)
def test_a_site_that_nearly_binds_gets_one_warning_at_its_place(sites, column, says):
    first = "monomer lock = {a*, 2 b*, c, x[1]*, y[1,11]*, toehold*}; monomer other = {q}"
    said = warnings_of(f"{first}\nmonomer m = {sites}\nstable\ncount m = 2\nassert merges >= 0")
    assert len(said) == (says is not None)
    assert says is None or (said[0].startswith(f"<input>:2:{column}: warning: ") and says in said[0])


@pytest.mark.parametrize(
    "text",
    [
        "monomer lock = {a*}; monomer key = {A}",  # not asked about yet
        "monomer lock = {a*}; monomer key = {A}; monomer door = {A*}; monomer pin = {a} count 0; stable",
        "sites a, A; monomer lock = {a*}; monomer key = {A}; stable",
        "monomer gate = {sigx*, sigy*}; monomer one = {sigx}; stable",
        "monomer gate = {inputA*, outputC}; monomer one = {inputB}; monomer cover = {inputB*}; stable",
    ],
)
def test_what_is_meant_stays_quiet(text):
    assert warnings_of(text) == []


def test_a_warning_points_at_the_monomer_that_it_names():
    (said,) = warnings_of("monomer lock = {a*}\nmonomer first = {A}\nmonomer second = {A}\nstable")
    assert said.startswith("<input>:2:18: warning: `A` of `first` binds nothing")


def test_a_slip_in_the_arguments_of_a_part_is_found_too():
    said = warnings_of("import gates; use signal(P) as p; use and_gate(p, q, r) as g\nshow merges")
    assert said[0].startswith("<input>:2:1: warning: `P[1]` of `p.in` binds nothing")


@pytest.mark.parametrize(
    "path", [*sorted((ROOT / "examples").glob("*.tbn")), ROOT / "examples/translator.pil"], ids=str
)
def test_the_examples_stay_quiet(path):
    assert "bind" not in tbn("-e", f'import "{path.as_posix()}"', "-e", "basis max_size 1").err


@pytest.mark.parametrize(
    ("lines", "says"),
    [
        ("2 a* b*\na b", "1:1: warning: `2` is read as a site; for copies of the monomer, write `2[a* b*]`"),
        ("a*\ninf a >fuel", "2:1: warning: `inf` is read as a site; for copies of the monomer, write `inf[a >fuel]`"),
        ("a* b* 2\na b", "write `2[a* b*]`"),
        ("a 2 b\na* b*", "write `2(b)`"),
        ("\\UNITS: nM\ninf a, 10\na*, 10", "goes after a comma"),
        ("1 2\n1* 2*\n3 4", None),
        ("inf a\ninf* a*", None),
        ("2[a* b*]\ninf[a b]", None),
    ],
)
def test_a_count_in_a_list_of_sites(lines, says, tmp_path):
    (file := tmp_path / "list.txt").write_text(lines)
    ran = tbn(file)
    assert ran.status == 0 and (says in ran.err if says else not ran.err)
