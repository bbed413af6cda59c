"""Which weights or bond energies a query works with, and which of the declared ones it ignores."""

import math
from collections.abc import Callable, Container, Iterable
from fractions import Fraction
from typing import NamedTuple

from tbnlang.evaluation.options import Options
from tbnlang.layout.notation import names_text
from tbnlang.model import INF, Network, TbnError, Weights, name_key
from tbnlang.model.dna import Buffer, initiation
from tbnlang.model.energy import thermal_energy, water
from tbnlang.model.letters import is_blank
from tbnlang.model.network import ByLength

BY_LENGTH = "a sequence counts only by its length; `energies = dna` counts its letters, the temperature and the salt"
NO_GEOMETRY = (
    "these rates know no geometry, so hairpins, seesaw gates and remote toeholds come out wrong, often a hundred times "
    "too fast; Peppercorn follows geometry"
)


class Association(NamedTuple):
    """What a polymer pays besides its bonds, in kcal/mol.

    Each merge has a `penalty`: a free energy at 37 °C, and an enthalpy. All but free monomers pay `given_back`.
    """

    penalty: tuple[float, float] | None
    given_back: float = 0.0


def declared_bonds(network: Network, options: Options) -> dict[str, Fraction]:
    """For each site that can break: its own, or else the option's."""
    bonds = {} if options.bond is None else dict.fromkeys(network.site_names, options.bond)
    return {site: bond for site, bond in (bonds | dict(network.bonds)).items() if isinstance(bond, Fraction)}


def has_sequences(network: Network, options: Options) -> bool:
    bonds = declared_bonds(network, options).values()
    return any(isinstance(bond, ByLength) and not is_blank(bond.sequence) for bond in bonds)


def bonds_in(network: Network, options: Options) -> dict[str, Fraction]:
    """The same, in kcal/mol."""
    buffer = _buffer(options)
    return {site: _energy(bond, options, buffer) for site, bond in declared_bonds(network, options).items()}


def energy_of(bond: Fraction, options: Options) -> Fraction:
    return _energy(bond, options, _buffer(options))


def _energy(bond: Fraction, options: Options, buffer: Buffer | None) -> Fraction:
    if not isinstance(bond, ByLength):
        return bond
    if buffer is None:
        return bond.length * options.per_base
    if bond.fault:
        raise TbnError(bond.fault.message, bond.fault.hint, bond.fault.place)
    return Fraction(buffer.bond(bond.length, bond.sequence))


def _buffer(options: Options) -> Buffer | None:
    buffer = Buffer.of(options.temperature, options.sodium, options.magnesium)
    return buffer if options.energies == "dna" else None


def association_in(options: Options) -> Association:
    g, h, buffer = options.penalty_g, options.penalty_h, _buffer(options)
    given = None if g is None and h is None else (float(g or 0), float(h or 0))
    if buffer is None:
        return Association(given)
    return Association(initiation() if g is None else given, -buffer.stack())


def weights_in(network: Network, options: Options, note: Callable[[str], None]) -> Weights:
    """A site has its own weight, or else the option's, or else one that its bond stands for."""
    own = {site: None if weight == INF else Fraction(weight) for site, weight in network.weights}
    bonds = bonds_in(network, options)
    needed = {site: bond for site, bond in bonds.items() if site not in own and options.weight is None}
    if overruled := [site for site in bonds if site not in needed]:
        note(f"a weight comes before a bond, so this ignores the bond of {sites_text(overruled)}")
    if needed:
        merge = _per_merge(next(iter(needed)), options)
        own |= {site: Fraction(round(-100 * bond / merge), 100) for site, bond in needed.items()}
    return Weights(options.weight if isinstance(options.weight, Fraction) else None, own, frozenset(needed))


def _per_merge(site: str, options: Options) -> float:
    """The free energy, in kcal/mol, of having one polymer fewer at the concentration of a copy."""
    if options.copy is None:
        raise TbnError(
            f"`{site}` has a bond and no weight, and turning one into the other needs `copy`",
            "say what one copy stands for, `with copy = 100 nM`, or let no bond break: `with weight = inf`",
        )
    celsius = float(options.temperature)
    dilution = math.log(water(celsius)) - math.log(options.copy.numerator) + math.log(options.copy.denominator)
    if dilution <= 0:
        raise TbnError("`copy` is as dense as water, so a bond stands for no weight", "give a `weight`")
    return thermal_energy(celsius) * dilution


def ignored(network: Network, options: Options, takes: Container[str]) -> str | None:
    """What is left out by a query that takes these options, and makes no weights of bonds."""
    declared = {"weight": (network.weights, options.weight), "bond": (network.bonds, options.bond)}
    unused = []
    for kind, (own, option) in declared.items():
        if kind in takes:
            continue
        if isinstance(option, Fraction):
            unused.append(f"the {kind}")
        elif sites := [site for site, value in own if isinstance(value, Fraction)]:
            unused.append(f"the {kind} of {sites_text(sites)}")
    return " and ".join(unused) or None


def sites_text(sites: Iterable[str]) -> str:
    return names_text(sorted(sites, key=name_key))
