"""What was probably meant by a name that stands for nothing."""

from collections.abc import Collection, Iterable

from tbnlang.evaluation.state import State
from tbnlang.layout.notation import list_text
from tbnlang.model import suggest
from tbnlang.syntax.words import spell

_INFINITE = ("infinity", "infinite", "infty", "infinit", "oo", "unlimited", "excess")
_QUERIES = ("stable", "basis", "local", "saturated")
_OTHER_WORDS = {
    "never": "write `not possibly(…)`",
    "sometimes": "write `possibly(…)`",
    "exists": "write `possibly(…)`",
    "bound": "write `not free(M)`, or `together(M, N)`",
    "len": "`count(stable)` counts configurations, and `copies({G, H})` polymers",
    **dict.fromkeys(
        ("ceil", "floor", "round", "int"), "`//` divides and rounds down; to round n/2 up, write `(n + 1) // 2`"
    ),
    "range": "a range is written `1..3`",
    "merges": "`merges` takes no parentheses; for one configuration, write `energy(A)`",
}


def meant_value(name: str, known: Iterable[str], functions: Collection[str], state: State) -> str | None:
    word, known = name.lower(), list(known)
    if word in _INFINITE:
        return "did you mean `inf`?"
    if word in ("yes", "no", "on", "off"):
        return "write `true` or `false`"
    if word in _QUERIES:
        return f"`{word}` is a query: ask it on its own, or count its answers with `count({word})`"
    if word in functions:
        return f"`{word}` is a function; `help {word}` shows how to write it"
    return _of_a_part(name, state) or suggest(name, known) or _a_site(name, state)


def meant_monomer(name: str, state: State) -> str | None:
    if name in state.configs and state.configs[name].kind == "polymer":
        return f"`{name}` is a polymer: write it without braces, and give it an amount with `mix`"
    if name in state.configs:
        return f"`{name}` is a configuration"
    if name.lower() == "inf":
        return "write `inf {M}` or `∞·M`, or leave it out: what is not listed is free"
    cased = next((other for other in state.monomers if other.casefold() == name.casefold()), None)
    kin = None if cased else _of_a_part(name, state) or _a_site(name, state)
    return kin or suggest(name, state.monomers) or (None if state.monomers else "no monomer is declared yet")


def meant_function(name: str, known: Iterable[str], state: State) -> str | None:
    if name in state.parts:
        return f"to use the part, write `use {name}(…)`"
    return _OTHER_WORDS.get(name.lower()) or suggest(name, known)


def _of_a_part(name: str, state: State) -> str | None:
    """`g` for `g.out`, or `H` for `H[1]`."""
    if longer := [f"`{spell(other)}`" for other in state.monomers if other.startswith((f"{name}.", f"{name}["))]:
        return f"did you mean {longer[0]}?" if len(longer) == 1 else f"name one of {list_text(longer)}"
    return None


def _a_site(name: str, state: State) -> str | None:
    holders = (m.name for m in state.monomers.values() if any(s.name.partition("[")[0] == name for s, _ in m.sites))
    listed = [f"`{spell(holder)}`" for holder in holders]
    return f"`{name}` is a site, of {list_text(listed, 4)}" if listed else None
