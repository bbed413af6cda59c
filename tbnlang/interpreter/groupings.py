"""The statements that name polymers: `config`, `polymer`, `polymers`, `mix`, and the import of a list."""

from dataclasses import replace

from tbnlang.evaluation.evaluator import Evaluator
from tbnlang.evaluation.state import Named, State
from tbnlang.evaluation.values import Concentration, Polymers, describe
from tbnlang.formats.polymerlist import read_polymers
from tbnlang.model import INF, Count, Polymer, TbnError, monomer_totals
from tbnlang.model.configuration import check_supply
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
    state, copies, each = evaluator.state, evaluator.mixture(node.value).copies, None
    if not (totals := monomer_totals(copies)):
        raise node.value.span.error("`mix` needs at least one polymer", "as in `mix {G, H} + 2 V`")
    if node.each is not None:
        if not isinstance(value := evaluator.value(node.each), Concentration) or value.molar <= 0:
            what = "not above 0" if isinstance(value, Concentration) else describe(value)
            raise node.each.span.error(f"`at` takes a concentration, but this is {what}", "as in `at 100 nM`")
        if INF in totals.values():
            raise node.value.span.error("infinitely many copies have no concentration", "give a number, as in `100 R`")
        each = value.molar
    with node.value.span.locating():
        for monomer in evaluator.steps.paced(list(state.monomers.values())):
            held = totals.get(monomer.name, 0)
            count, molar = (held, None) if each is None else (1, int(held) * each)
            state.put_monomer(replace(monomer, count=count, concentration=molar))
        put(state, "config", evaluator.frame.prefix + "start", copies)
