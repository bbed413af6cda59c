"""The statements that name polymers: `config`, `polymer`, `polymers`, `mix`, and the import of a list."""

from dataclasses import replace
from fractions import Fraction

from tbnlang.evaluation.evaluator import Evaluator
from tbnlang.evaluation.state import Named, State
from tbnlang.evaluation.values import Polymers, as_molar, describe, tidy, whole
from tbnlang.formats.polymerlist import read_polymers
from tbnlang.model import Count, Polymer, TbnError, monomer_totals
from tbnlang.model.configuration import check_supply
from tbnlang.model.units import common_measure
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.parser import Warn


def put(state: State, kind: str, name: str, copies: dict[Polymer, Count]) -> None:
    sites = {held: state.monomers[held].sites for polymer in copies for held, _ in polymer.monomers}
    if kind == "config" and all(state.monomers[held].concentration is None for held in sites):
        check_supply(copies, state.monomers.__getitem__)
    state.put(state.configs, name, Named(kind, Polymers(copies, plain_list=kind == "polymers"), sites))


def declare(node: ast.Config, evaluator: Evaluator) -> None:
    copies = evaluator.polymers(node.value).copies
    if node.kind == "polymer" and list(copies.values()) != [1]:
        raise node.value.span.error("`polymer` names one polymer", "for several, write `polymers` or `config`")
    name = evaluator.names.own(node.name)
    try:
        put(evaluator.state, node.kind, name, copies)
    except TbnError as error:
        raise node.value.span.locate(error) from None


def listed(node: ast.PolymerList, evaluator: Evaluator, warn: Warn) -> None:
    copies = read_polymers(node.span.source, evaluator.state.network, warn, evaluator.steps.tick)
    put(evaluator.state, "polymers", evaluator.names.own(node.name), copies)


def mix(node: ast.Mix, evaluator: Evaluator) -> None:
    state, first = evaluator.state, node.portions[0]
    in_counts = len(node.portions) == 1 and first.each is None
    copies, each = (evaluator.mixture(first.value).copies, None) if in_counts else _recipe(node, evaluator)
    if not copies and len(node.portions) == 1:
        raise first.value.span.error("`mix` needs at least one polymer", "as in `mix {G, H} + 2 V`")
    totals = monomer_totals(copies)
    with first.value.span.locating():
        for monomer in evaluator.steps.paced(list(state.monomers.values())):
            held = totals.get(monomer.name, 0)
            count, molar = (held, None) if each is None else (1, int(held) * each)
            state.put_monomer(replace(monomer, count=count, concentration=molar))
        put(state, "config", evaluator.frame.prefix + "start", copies)


def _recipe(node: ast.Mix, evaluator: Evaluator) -> tuple[dict[Polymer, Count], Fraction]:
    """Whole copies in the proportions of the recipe, and the concentration of one."""
    amounts: dict[Polymer, Fraction] = {}
    for portion in node.portions:
        if portion.each is None:
            hint = "as in `mix A at 100 nM, B at 50 nM`; polymers with one `at` are joined by `+`"
            raise portion.span.error("each part of this `mix` needs its own `at`", hint)
        shares, each = evaluator.shares(portion.value), _concentration(portion.each, evaluator)
        if any(isinstance(share, float) for share in shares.values()):
            raise portion.value.span.error(
                "infinitely many copies have no concentration", "give a number, as in `100 R`"
            )
        if len(node.portions) == 1 and all(Fraction(share).denominator == 1 for share in shares.values()):
            return {polymer: int(share) for polymer, share in shares.items()}, each
        for polymer, share in shares.items():
            amounts[polymer] = amounts.get(polymer, 0) + Fraction(share) * each
    each = common_measure(list(amounts.values()))
    return {polymer: whole(tidy(amount / each), "a share") for polymer, amount in amounts.items() if amount}, each


def _concentration(node: ast.Expression, evaluator: Evaluator) -> Fraction:
    molar = as_molar(value := evaluator.exact(node))
    if molar is not None and molar >= 0:
        return molar
    what = describe(value) if molar is None else "below 0"
    raise node.span.error(f"`at` takes a concentration, but this is {what}", "as in `at 100 nM`")
