"""The options of `set` and `with`, and their values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from tbnlang.evaluation.evaluator import Evaluator
from tbnlang.evaluation.sequences import domain_bond
from tbnlang.evaluation.state import Setting, State
from tbnlang.evaluation.values import Concentration, Value, as_molar, as_number, declared, describe, whole
from tbnlang.model import INF, TbnError, limits, suggest
from tbnlang.model.network import PER_BASE, ByLength, Strength
from tbnlang.model.traces import DIGITS
from tbnlang.model.units import DEFAULT_UNIT, MOLAR, concentration_text
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.source import Span, error_at


@dataclass(frozen=True)
class Options:
    method: str = "auto"
    engine: str = "auto"
    weight: Strength | None = None
    bond: Strength | None = None
    per_base: Fraction = PER_BASE
    energies: str = "length"
    sodium: Fraction = Fraction(1)
    magnesium: Fraction = Fraction(0)
    pairings: bool = False
    timeout: Fraction | None = None
    memory: int | None = None
    workers: int | None = None
    max_size: int | None = None
    max_types: int | None = None
    repeats: int = 2
    copy: Fraction | None = None
    temperature: Fraction = Fraction(37)
    penalty_g: Fraction | None = None
    penalty_h: Fraction | None = None
    k_on: Fraction = Fraction(3 * 10**6)
    k_swap: Fraction = Fraction(50)
    unit: str = DEFAULT_UNIT
    digits: int = DIGITS
    width: Fraction | None = None
    captions: bool = True
    axis: str = "auto"
    explain: bool | None = None


class Choice(NamedTuple):
    """One option that a query gives, and where, if it was written in a statement."""

    name: str
    value: Setting
    span: Span | None = None


CHOICES = {
    "method": ("auto", "patterns", "slots", "basis"),
    "engine": ("auto", "builtin", "fourti2", "normaliz"),
    "energies": ("length", "dna"),
    "unit": tuple(MOLAR),
    "axis": ("auto", "linear", "log"),
}
MEANINGS = {
    "method": "how stable configurations are found",
    "engine": "what computes the basis",
    "weight": "the energy of one missing bond",
    "bond": "the free energy of one bond, in kcal/mol",
    "per_base": "the free energy of one base pair, in kcal/mol",
    "energies": "whether a domain binds by its length, or as DNA does",
    "sodium": "the concentration of sodium ions, for `energies = dna`",
    "magnesium": "the concentration of magnesium ions, for `energies = dna`",
    "pairings": "whether the ways in which sites can pair count",
    "timeout": "seconds for one query",
    "memory": "megabytes for one query",
    "workers": "threads that Normaliz may use",
    "max_size": "the most monomers in a basis polymer",
    "max_types": "the most monomer types in a basis polymer",
    "repeats": "the most copies of one site in a designed monomer",
    "copy": "the concentration that one copy stands for",
    "temperature": "in °C",
    "penalty_g": "free energy of association at 37 °C, in kcal/mol",
    "penalty_h": "enthalpy of association, in kcal/mol",
    "k_on": "the rate of a merge that gains a strong bond, per M and second",
    "k_swap": "the rate of a split that loses no bond, per second",
    "unit": "the unit of concentrations in answers",
    "digits": "how many digits of a concentration have to be right",
    "width": "of a picture, in cm",
    "captions": "whether a picture has its title and key",
    "axis": "whether a picture's time is linear or logarithmic",
    "explain": "whether to tell which methods run",
}
_RANGES = {"weight": (0, limits.WEIGHT_TERM), "bond": (-limits.BOND, 0), "temperature": (0, 100)}
_RANGES |= {"penalty_g": (-50, 50), "penalty_h": (-50, 50), "per_base": (-10, 0), "width": (4, 200)}
SALTS, _MOST_SALT = ("sodium", "magnesium"), 10
_FASTEST = 10**12
_UNBREAKABLE = {"weight": INF, "bond": -INF}


def applies(option: str, keyword: str, takers: Mapping[str, Sequence[str]]) -> bool:
    """`takers` has the keywords that take an option, where not all do."""
    return keyword in ("assert", "show", "let") or keyword in takers.get(option, (keyword,))


def choices(written: Sequence[ast.Option], evaluator: Evaluator) -> list[Choice]:
    return [Choice(option.name, setting(option, evaluator), option.span) for option in written]


def resolve(
    defaults: Mapping[str, Setting],
    given: Sequence[Choice],
    keyword: str,
    state: State,
    takers: Mapping[str, Sequence[str]],
) -> Options:
    chosen: dict[str, Any] = dict(defaults)
    for i, (name, value, span) in enumerate(given):
        chosen[name] = value
        if any(other.name == name for other in given[:i]):
            raise error_at(span, f"`{name}` is given twice")
    has_bonds = applies("bond", keyword, takers) and (state.bonds or chosen.get("bond") is not None)
    for name, value, span in given:
        harmless = value in (None, INF, -INF) or (has_bonds and name == "temperature")
        if not harmless and not applies(name, keyword, takers):
            listed = ", ".join(f"`{taker}`" for taker in takers[name])
            raise error_at(span, f"`{keyword}` does not take `{name}`", f"it applies to {listed}")
    return Options(**{name: value for name, value in chosen.items() if value is not None})


def require_known(name: str, state: State, span: Span | None = None) -> None:
    if name not in MEANINGS:
        hint = f"for a monomer, write `count {name} = …`" if name in state.monomers else None
        raise error_at(
            span, f"there is no option `{name}`", hint or suggest(name, MEANINGS) or "`help options` lists them"
        )


def setting(option: ast.Option, evaluator: Evaluator) -> Setting:
    """The option's value. None, written `none`, restores its default."""
    name, node = option.name, option.value
    require_known(name, evaluator.state, option.span)
    word = node.head if isinstance(node, ast.Name) and not node.tail else ""
    if word.lower() == "none":
        return None
    try:
        if name in CHOICES:
            return choice(name, word)
        domain = domain_bond(node, evaluator) if name == "bond" else None
        return checked(name, evaluator.value(node) if domain is None else domain)
    except TbnError as error:
        raise node.span.locate(error) from None


def choice(name: str, word: str) -> str:
    """The setting of an option that is one of some words."""
    if (chosen := word if name == "unit" else word.lower().replace("4ti2", "fourti2")) not in CHOICES[name]:
        listed = ", ".join(f"`{each}`" for each in CHOICES[name] if each.isascii())
        raise TbnError(f"`{name}` is one of {listed}", suggest(word, CHOICES[name]))
    return chosen


def checked(name: str, value: Value) -> Setting:
    """The setting that a value stands for."""
    if name in CHOICES:
        return choice(name, "")
    value = declared(value)
    if name in ("memory", "workers", "max_size", "max_types", "repeats"):
        if (n := whole(value, f"`{name}`", least=1)) > limits.DESIGN_REPEATS and name == "repeats":
            raise TbnError(f"`repeats` is past the limit of {limits.DESIGN_REPEATS:,}")
        return min(n, limits.COUNT)
    if name == "digits":
        if isinstance(value, bool) or value not in range(1, DIGITS + 1):
            raise TbnError(f"`digits` is a whole number from 1 to {DIGITS}, but this is {describe(value)}")
        return whole(value, "`digits`", least=1)
    if name in ("captions", "explain", "pairings"):
        if not isinstance(value, bool):
            raise TbnError(f"`{name}` is `true` or `false`, but this is {describe(value)}")
        return value
    if name == "copy":
        if not isinstance(value, Concentration) or value.molar <= 0:
            raise TbnError("`copy` is a concentration above 0", "for example: `copy = 100 nM`")
        return value.molar
    if name in SALTS:
        molar = as_molar(value)
        if molar is None or not 0 <= molar <= _MOST_SALT:
            what = describe(value) if molar is None else concentration_text(molar)
            message = f"`{name}` is a concentration from 0 to the limit of {_MOST_SALT} M, but this is {what}"
            raise TbnError(message, f"for example: `{name} = 50 mM`")
        return molar
    number = as_number(value)
    if name in _UNBREAKABLE and number == _UNBREAKABLE[name]:
        return number
    if name in ("bond", "per_base") and number is not None and number > 0:
        raise TbnError(
            f"a bond lowers the free energy, so it cannot be positive, but this is {describe(value)}",
            "write it in kcal/mol with a minus, as in `-8.5`",
        )
    if name == "timeout":
        if number == INF:
            return None
        if number is None or number <= 0:
            raise TbnError(f"`timeout` is a number of seconds above 0, but this is {describe(value)}")
        return Fraction(min(number, limits.COUNT))
    if name in ("k_on", "k_swap"):
        if number is None or not 0 < number <= _FASTEST:
            raise TbnError(f"`{name}` is a rate above 0, up to the limit of 1e12, but this is {describe(value)}")
        if number * _FASTEST < 1:
            raise TbnError(f"`{name}` is past the limit of 1e-12")
        return Fraction(number)
    low, high = _RANGES[name]
    if number is None or not low <= number <= high:
        span = f"0 down to the limit of {low:,}" if name == "bond" else f"{low} to the limit of {high:,}"
        raise TbnError(f"`{name}` is a number from {span}, but this is {describe(value)}")
    if name == "weight" and max(Fraction(number).as_integer_ratio()) > limits.WEIGHT_TERM:
        raise TbnError(
            f"this weight's numerator or denominator is past the limit of {limits.WEIGHT_TERM:,}",
            "write a short fraction, as in `1/3`",
        )
    return number if isinstance(number, ByLength) and name == "bond" else Fraction(number)
