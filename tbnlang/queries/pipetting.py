"""What is pipetted into a tube: each monomer by itself, or else the polymers that `vary … of` lists."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

from tbnlang.layout.notation import list_text, polymer_text
from tbnlang.model import INF, Count, Network, Polymer, monomer_totals
from tbnlang.model.studies import Variation
from tbnlang.model.units import concentration_text
from tbnlang.queries.kind import Asked
from tbnlang.queries.kinetics import Recipe, start_of
from tbnlang.queries.request import Subject

Amounts = dict[str, Fraction]  # in mol/L, by monomer


class Stock(NamedTuple):
    """One thing that is pipetted, with the amount of each monomer that it brings."""

    kind: Literal["monomer", "polymer"]
    name: str
    amounts: Amounts
    polymer: Polymer | None = None


Errors = Sequence[tuple[Stock, Fraction]]  # the share by which each is off


def stocks(asked: Asked[Variation]) -> list[Stock]:
    network = asked.network
    if asked.request.of is None:
        return [Stock("monomer", m.name, {m.name: m.concentration or Fraction(0)}) for m in network.ordered]
    found = []
    for polymer, amount in sorted(_amounts(asked, asked.request.of).items(), key=lambda each: each[0].monomers):
        name = network.name_of.get(polymer) or polymer_text(polymer)
        found.append(Stock("polymer", name, {monomer: n * amount for monomer, n in polymer.monomers}, polymer))
    return found


def started(asked: Asked[Variation], pipetted: Iterable[Stock]) -> Recipe:
    """For a value at some time. It depends on the polymers that the monomers come in."""
    assert asked.request.quantity is not None
    if (listed := asked.request.of) is None:
        hint = "add `of start`, since the time course depends on the polymers that are mixed"
        raise asked.request.quantity.span.error("with `after`, `vary` changes polymers, and not single monomers", hint)
    recipe = start_of(asked.state, asked.network)
    if others := [stock.name for stock in pipetted if stock.polymer not in recipe]:
        raise listed.error(f"with `after`, `of` takes polymers of `start`, and not {list_text(others)}")
    return recipe


def poured(network: Network, errors: Errors) -> Amounts:
    """The amounts that change."""
    amounts: Amounts = {}
    for stock, share in errors:
        for name, amount in stock.amounts.items():
            if amount and share:
                amounts[name] = amounts.get(name, _held(network, name)) + share * amount
    return amounts


def _held(network: Network, monomer: str) -> Fraction:
    return network.monomer(monomer).concentration or Fraction(0)


def _amounts(asked: Asked[Variation], subject: Subject) -> dict[Polymer, Fraction]:
    """Those of the recipe, if the tube is still as it was mixed. Or else the most that their monomers allow."""
    listed, state, network = subject.polymers.copies, asked.state, asked.network
    if not listed or INF in listed.values():
        raise subject.error("`of` takes some polymers, each a finite number of times", "as in `of start` or `of F + R`")
    if "start" in state.configs and not state.changed("start"):
        start = state.config("start").copies
        if listed.keys() <= start.keys() and INF not in start.values() and len(each := _scales(start, network)) == 1:
            return {polymer: int(start[polymer]) * min(each) for polymer in listed}
    amounts, guessed = dict[Polymer, Fraction](), []
    with subject.locating():
        for group in _sharing_monomers(listed):
            each = _scales({polymer: listed[polymer] for polymer in group}, network)
            amounts |= {polymer: int(listed[polymer]) * min(each) for polymer in group}
            guessed += group * (len(each) > 1)
    if guessed:
        taken = [f"{polymer_text(p, network)} at {concentration_text(amounts[p])}" for p in guessed]
        asked.warn(f"the tube is no exact mix of these, so this takes the most that it can hold: {list_text(taken)}")
    return amounts


def _scales(copies: Mapping[Polymer, Count], network: Network) -> set[Fraction]:
    """The concentration of one copy, by the amount of each monomer."""
    return {_held(network, name) / int(n) for name, n in monomer_totals(copies).items()}


def _sharing_monomers(polymers: Iterable[Polymer]) -> list[list[Polymer]]:
    groups: dict[str, list[Polymer]] = {}
    for polymer in polymers:
        met = {id(groups[name]): groups[name] for name, _ in polymer.monomers if name in groups}
        joined = [*(other for group in met.values() for other in group), polymer]
        groups |= {name: joined for each in joined for name, _ in each.monomers}
    return list({id(group): group for group in groups.values()}.values())
