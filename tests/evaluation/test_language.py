"""What statements and expressions mean."""

import unicodedata
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tbnlang import INF, Monomer, Network, Session, Site, TbnError, to_text
from tbnlang.queries.table import KEYWORDS
from tests.support.conditions import random_condition
from tests.support.oracle import Oracle
from tests.support.running import FIGURE1, GRID, described, session, shown
from tests.support.strategies import networks, seeds


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("1 + 2 * 3", "7"),
        ("(1 + 2) * 3", "9"),
        ("10 - 3 - 2", "5"),
        ("1/3 + 1/6", "1/2"),
        ("0.1 + 0.2 == 0.3", "true"),
        ("300 nM / 100 nM", "3"),
        ("2 * 3 nM / 2 nM", "3"),
        ("(1 uM + 1 uM) / 2 / 10^2 nM * 2", "20"),
        ("1 uM / (1/2) nM", "2000"),
        ("1/2 nM", "500 pM"),
        ("(1 uM / 2 nM) nM", "500 nM"),
        ("1 uM / 2 nM * 3 nM", "1.5 uM"),
        ("-7 // 2", "-4"),
        ("-7 % 3", "2"),
        ("2^3^2", "512"),
        ("(2^3)^2", "64"),
        ("-2^2", "-4"),
        ("2^-2", "1/4"),
        ("2 * 3^2 * 2", "36"),
        ("1e9 + 1_000", "1000001000"),
        ("2·3 − 1", "5"),
        ("1 < 2 ≤ 2", "true"),
        ("1 < 2 < 2", "false"),
        ("not 1 == 2 and 3 > 2 or 1/0", "true"),
        ("0 and 1/0", "false"),
        ("INF > 10^100", "true"),
        ("∞ + 1", "inf"),
        ("sum(i^2 for i in 1..4 if i != 2)", "26"),
        ("min(3, 1/2) + max(i for i in 1..3) + abs(-2)", "11/2"),
        ("all(i > 0 for i in 1..3) and not any(i > 3 for i in 1..3)", "true"),
        ("sum(i for i in 3..2)", "0"),
        ("2 * 0.5 µM + 500 nM", "1.5 uM"),
        ("1 mM / (1 uM)", "1000"),
    ],
)
def test_arithmetic_is_exact(expression, value):
    assert shown(f"show {expression}") == value


@pytest.mark.parametrize(
    ("multiset", "sites"),
    [
        ("{a, 2 b*, (n-1) c}", "a b* b* c c"),
        ("{a b* c,}", "a b* c"),
        ("{a,\n  # why\n  b}", "a b"),
        ("{x[i]* for i in 1..n if i != 2, y}", "x[1]* x[3]* y"),
        ("{(i) x for i in 0..2}", "x x x"),
        ("{x[1..2, -1]}", "x[1,-1] x[2,-1]"),
        ('{"31L2"*, “a b”, α, 門}', "31L2* a b α 門"),
        ("{2·a∗, ﬁ, 𝑏\u00a0c ∗}", "a* a* b c* fi"),
        ("{in out if, for gap* 2 M free}", "M M for free gap* if in out"),
        ("{a for i in 1..2 M}", "M a a"),
        ("{e\u0301, é*}", "é é*"),
    ],
)
def test_multisets(multiset, sites):
    assert " ".join(described(session(f"let n = 3\nmonomer m = {multiset}").network)["m"][0]) == sites


@pytest.mark.parametrize("word", sorted(set(KEYWORDS) - {"inf"} | {"free", "merges", "M", "nM"}))
def test_a_keyword_can_name_a_site_and_a_monomer(word):
    made = session(f"sites {word}, b; monomer {word} = {{{word}, b}}; monomer z = {{b*, {word}*}}; count {word} = 2")
    answer = made.stable(f"free({word}) == 1 and together(z, {word}) and copies({{z, {word}}})")
    assert answer.count == 1
    assert described(session(made.run("show")[0].text).network) == described(made.network)


def test_keywords_ignore_case_and_names_do_not():
    made = session("MONOMER m = {a} COUNT Inf; Monomer M = {A, a*}")
    assert described(made.network) == {"m": (["a"], INF), "M": (["A", "a*"], 1)}
    assert made.run("STABLE ALL WHERE Together(m, M) WITH Method = SLOTS")[0].count == 1


def test_loops_and_branches():
    made = session("""
        let total = 0
        for i in 1..4 do
          let total = total + i
          if i % 2 then monomer odd[i] = {a} count total else monomer even[i] = {a*} end
        end
        count even[2..2] = 0
    """)
    assert {m.name: m.count for m in made.network.monomers} == {"odd[1]": 1, "even[2]": 0, "odd[3]": 6, "even[4]": 1}
    with pytest.raises(TbnError, match="`i` is not defined"):
        made.run("let j = i")


def test_a_define_overrides_only_the_first_top_level_let():
    script = "def f() let n = 7; show n end\nlet n = 1/0\nshow n\nlet n = n + 1\nshow n\nuse f()"
    assert [a.text for a in Session(defines={"n": 5}).run(script)] == ["let n = 5", "let n = 6", "let n = 7"]


def test_configurations():
    made = session(GRID + "count G = 5; let k = 2")
    made.run("config A = rows + 2 * cols + {H[1]}; config B = k {G, V[1..3]} + rows")
    made.run("config C = {H[i], V[i]} for i in 1..3 if i > 1")
    assert made.run("assert A == B and A != rows and energy(A) == 9 and not saturated(A)")[0].holds
    assert made.run("show C")[0].text == "config C = {H[2], V[2]} + {H[3], V[3]}"


def test_parts_keep_their_own_names_and_sites():
    made = session("""
        sites x, y[1..2]
        def pair(a, copies = 1, b = a*)
          monomer top = {a, secret} count copies
          monomer bottom = {b, secret*}
          config both = {top, bottom}
        end
        def twice(s) for i in 1..2 do use pair(s[i]*, copies = i) as p[i] end end
        use pair(x) as g1
        use twice(y) as g2
    """)
    assert described(made.network) == {
        "g1.top": (["g1.secret", "x"], 1),
        "g1.bottom": (["g1.secret*", "x*"], 1),
        "g2.p[1].top": (["g2.p[1].secret", "y[1]*"], 1),
        "g2.p[1].bottom": (["g2.p[1].secret*", "y[1]"], 1),
        "g2.p[2].top": (["g2.p[2].secret", "y[2]*"], 2),
        "g2.p[2].bottom": (["g2.p[2].secret*", "y[2]"], 1),
    }
    assert made.run("assert stable(g1.both + g2.p[1].both + g2.p[2].both)")[0].holds
    assert made.run("show g1")[0].text.count("monomer") == 2
    made.run("remove g2")
    assert (
        list(described(made.network)) == ["g1.top", "g1.bottom"]
        and "g2" not in made.run("show")[0].text.split("\n")[-1]
    )


def test_sites_made_by_the_library_count_as_declared():
    assert "D" in described(session("import grid; use grid_gate(2); sites q; monomer D = {x[1,2], q}").network)


def test_a_statement_that_fails_changes_nothing():
    made = session(FIGURE1)
    before = made.run("show")[0].text
    with pytest.raises(TbnError):
        made.run("for i in 1..3 do monomer k[i] = {a}; count m1 = 9; remove m2; let z = 1/(3 - i) end")
    assert made.run("show")[0].text == before


def test_answers_and_configurations_go_stale():
    made = session(FIGURE1 + "stable; config A = _1", warn=lambda _: None)
    made.run("count m3 = 2")
    for statement in ("check _1", "path _1 -> A"):
        with pytest.raises(TbnError, match="stale"):
            made.run(statement)
    assert made.check("A").stable
    made.run("monomer m2 = {a}")
    with pytest.raises(TbnError, match="`m2` has been redefined"):
        made.check("A")
    assert "# stale: config A" in made.run("show")[0].text


def test_more_continues_without_renumbering():
    made = session(GRID + "count G = 6")
    first, second, third = made.run("stable limit 3; more; more")
    assert (second.already_shown, second.count, second.stopped) == (3, 6, "limit")
    assert second.configurations[:3] == first.configurations
    assert third.complete and set(third.configurations) == set(made.stable().configurations)
    assert [len(answer.polymers) for answer in made.run("basis limit 5; more")] == [5, 8]


odd_names = st.text(min_size=1, max_size=6).map(lambda name: unicodedata.normalize("NFC", name))


@given(
    st.lists(
        odd_names | st.sampled_from(["x[01]", "x[1, 2]", "a.b", "if", "ﬁ", 'a"\\', "_1"]),
        min_size=2,
        unique=True,
        max_size=4,
    )
)
def test_whatever_is_shown_reads_back(names):
    monomers = [Monomer(name, ((Site(names[0], i == 0), 1), (Site(name + "2"), 2))) for i, name in enumerate(names)]
    made = Session(Network(tuple(monomers)))
    again = session(made.run("show")[0].text)
    assert again.network == made.network
    (configuration, *_) = made.stable().configurations
    assert again.check(to_text(configuration, width=20)).configuration == configuration


@given(networks(6, infinite=False), seeds)
def test_written_conditions_mean_what_they_say(network, seed):
    oracle = Oracle(network)
    drawn = random_condition(seed, oracle)
    made = Session(network)
    assert set(map(oracle.read, made.best(drawn.text, limit=None).configurations)) == oracle.lowest(drawn.test)[1]
    verdicts = [bool(drawn.test(c)) for c in oracle.lowest()[1]]
    always, possibly, count = made.run(
        f"assert always({drawn.text}); assert possibly({drawn.text}); show count(stable where {drawn.text})"
    )
    assert (always.holds, possibly.holds, count.text) == (all(verdicts), any(verdicts), str(sum(verdicts)))


def test_infinite_measures():
    made = session(GRID)
    assert made.run("assert always(free(H[1]) == inf and polymers > 10^9 and free(H[1]) + merges > 5)")[0].holds
    assert made.run("assert always(merges < inf) and not possibly(not free(V[2]))")[0].holds


def test_options_set_and_unset():
    made = session(FIGURE1 + "set weight = 1/4")
    assert made.stable().energy == Fraction(1, 2)
    assert made.stable(weight=None).energy == 1
    notes = []
    quiet = session(FIGURE1 + "set weight = 1/4", warn=notes.append)
    assert quiet.gap().gap == 1 and "ignores the weight" in notes[0]
    made.run("set weight = none")
    assert made.stable().energy == 1


@pytest.mark.parametrize(
    ("text", "warning"),
    [("monomer m = {31L2}", '`"31L2"`'), ("let n = 2; monomer m = {n a}", "as a multiplier it is `(n)`")],
)
def test_likely_slips_get_a_warning(text, warning):
    notes = []
    session(text, warn=notes.append)
    assert len(notes) == 1 and warning in notes[0]


def test_long_sums_and_deep_blocks_within_the_limits_run():
    assert shown("show " + " + ".join(["1"] * 5000) + " - " + " * ".join(["1"] * 5000)) == "4999"
    assert shown("if 1 then " * 99 + "show (2)" + " end" * 99) == "2"
    assert shown("def f(n) if n then for i in 1..1 do use f(n - 1) end else show 3 end end; use f(99)") == "3"
