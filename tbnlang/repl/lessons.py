"""The steps of `:tutorial`. Each is checked by its result, so any way of writing it will do."""

from collections.abc import Callable
from typing import NamedTuple

from tbnlang.evaluation.state import State
from tbnlang.model import INF, Count, Monomer
from tbnlang.model.answers import Answer, Assertion, Check, Configurations, Gap

Test = Callable[[State, Answer | None], bool]


class Step(NamedTuple):
    """One step of the tutorial.

    `text` is said before the step and `moral` after it. Without a `hint`, the solution is shown to be typed.
    """

    text: str
    solution: str
    test: Test
    moral: str = ""
    hint: str = ""

    @property
    def dictated(self) -> bool:
        return not self.hint


class Lesson(NamedTuple):
    title: str
    network: str
    steps: tuple[Step, ...]


def _has(name: str, sites: str, count: Count = 1) -> Test:
    def test(state: State, _: Answer | None) -> bool:
        monomer = state.monomers.get(name)
        return monomer is not None and (monomer.net, monomer.count) == (Monomer.of(name, sites).net, count)

    return test


def _lists(query: str, count: int, merges: int) -> Test:
    wanted = query, count, merges
    return lambda _, answer: (
        isinstance(answer, Configurations) and (answer.query, answer.count, answer.merges) == wanted
    )


def _finds(saturated: bool, locally_stable: bool) -> Test:
    """Whether `check` was given such a configuration, and it is not stable."""
    wanted = saturated, locally_stable, False
    return lambda _, a: isinstance(a, Check) and (a.saturated, bool(a.locally_stable), bool(a.stable)) == wanted


def _all(*tests: Test) -> Test:
    return lambda state, answer: all(test(state, answer) for test in tests)


_FOUR = "monomer base = {a*, b*}\nmonomer top = {a, b}\nmonomer p = {a}\nmonomer q = {b}"

_BONDS = (
    Step(
        "A monomer is a molecule with binding sites, such as a DNA strand with its domains. Declare one that has the "
        "sites a and b:",
        "monomer top = {a, b}",
        _has("top", "a b"),
    ),
    Step(
        "A site `a` binds only its complement, `a*`. Declare a monomer named `base` that can bind both sites of `top`.",
        "monomer base = {a*, b*}",
        _has("base", "a* b*"),
        hint="Write it like `top`, with the name `base` and a star after each site.",
    ),
    Step(
        "Monomers that are together form a polymer. Ask what these two settle into:",
        "stable",
        _lists("stable", 1, 1),
        "They form the polymer {base, top}, with two bonds. Joining them took one merge.",
    ),
    Step(
        "Now give `top` two small rivals, which can make the same two bonds between them:",
        "monomer p = {a}; monomer q = {b}",
        _all(_has("p", "a"), _has("q", "b")),
    ),
    Step(
        "Either `top` covers `base`, or `p` and `q` do. Make a guess, and ask for the stable configuration again.",
        "stable",
        _lists("stable", 1, 1),
        "`top` wins. The bonds are the same either way, but this leaves three separate polymers, and not two. That is "
        "entropy: each merge costs one unit.",
        hint="The query is `stable`.",
    ),
)

_STABILITY = (
    Step(
        "A configuration is one way to group the monomers; those that you do not list are free. It is saturated if it "
        "makes every bond that can be made. Check this one:",
        "check {base, p}",
        _finds(saturated=False, locally_stable=False),
        "A site that could have a partner has none, so a bond is missing.",
    ),
    Step(
        "Stable means saturated, with the fewest merges. Use `check` on a configuration that is saturated without "
        "`top`.",
        "check {base, p, q}",
        _finds(saturated=True, locally_stable=True),
        "It is locally stable: nothing can leave without breaking a bond. But it has one merge too many to be stable.",
        hint="Put `base` in one polymer with a partner for each of its sites, and nothing more: `check {base, ...}`.",
    ),
    Step(
        "List every saturated configuration that is at most one merge above stable:",
        "saturated within 1",
        _lists("saturated", 5, 1),
        "Most of them only carry a monomer that binds nothing, and can split. One is the trap that you just found.",
    ),
    Step(
        "The entropy gap is how far the nearest such trap lies above stable. A large gap means little leak.",
        "gap",
        lambda _, answer: isinstance(answer, Gap) and answer.gap == 1,
    ),
)

_INFINITE = (
    Step(
        "So far there was one copy of each monomer. Make it two of `base`:", "count base = 2", _has("base", "a* b*", 2)
    ),
    Step(
        "One `top` cannot cover both. See what happens to the other:",
        "stable",
        _lists("stable", 1, 3),
        "Bonds come first, so `p` and `q` step in, even at the price of two merges.",
    ),
    Step(
        "In a test tube, a fuel is often in vast excess. The count for that is `inf`. Give `top` that count.",
        "count top = inf",
        _has("top", "a b", INF),
        hint="Write it like the count of `base`, with `top` and `inf`.",
    ),
    Step(
        "Ask for the stable configuration once more.",
        "stable",
        _lists("stable", 1, 2),
        "There are infinitely many polymers now, but only two merges. That is why the model counts merges.",
        hint="The query is `stable`.",
    ),
    Step(
        "A design comes with claims, and tbn can prove them. Claim that `p` is free in every stable configuration:",
        "assert always(free(p))",
        lambda _, answer: isinstance(answer, Assertion) and answer.holds is True and "free" in answer.text.lower(),
        "A claim that fails would show a counterexample.",
    ),
)

LESSONS = (
    Lesson("bonds and entropy", "", _BONDS),
    Lesson("stability", _FOUR, _STABILITY),
    Lesson("infinite counts", _FOUR, _INFINITE),
)
