"""Warns, once, where the model would mislead about the DNA that a question is asked of."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from tbnlang.evaluation.options import SALTS, Options
from tbnlang.evaluation.state import State
from tbnlang.layout.notation import names_text, polymer_text
from tbnlang.model import Monomer, Network, Polymer
from tbnlang.model.answers import Answer, Equilibrium, Leaks
from tbnlang.model.network import ByLength
from tbnlang.queries.strengths import BY_LENGTH, declared_bonds, has_sequences, sites_text
from tbnlang.runtime.budget import Budget, Stopped
from tbnlang.solve.backends import Backend
from tbnlang.solve.context import Context
from tbnlang.solve.system import Part
from tbnlang.syntax.parser import Warn
from tbnlang.syntax.source import Span

_SECONDS = 2  # for the search for splits, which in a complex of any usual size takes no time
_MOST_LISTED = 10_000
_TEMPERATURE = "bond energies stay as they are at any temperature, though real DNA binds less as it gets warmer"
_PAIRINGS = "has repeated sites or strands, which change its amount; `pairings = true` counts that"
_APART = "can fall apart without losing a bond, so answers show only the parts"
_ITSELF = "can pair with itself, as a hairpin does; the model cannot tell it open from shut, and misses chains of it"


class Cautions:
    """The warnings about what the model misses in real DNA.

    Monomers are taken for strands where bonds come from lengths, as those of a PIL file do.
    """

    def __init__(self, state: State, warn: Warn, backend: Backend) -> None:
        self._state, self._warn, self._backend = state, warn, backend
        self._network: Network | None = None
        self._strands = False
        self._seen: set[object] = set()
        self._heeded: set[Options] = set()  # those that have been looked at with this network

    def look(self, asked: Span | None, settings: Sequence[Options], heated: bool = True, text: str = "") -> None:
        """`settings` has the options of each question in a statement. They are `heated` if bond energies count.

        A call from Python has no span, and gives the `text` of its arguments.
        """
        if not settings:
            return
        if (network := self._state.network) is not self._network:
            self._heeded.clear()
        for options in settings:
            if heated and options not in self._heeded:
                self._heeded.add(options)
                for key, message in _unheeded(network, options):
                    if self._is_new(key):
                        self._warn(message, asked.place if asked and key != BY_LENGTH else None)
        self._look_at_strands(asked, asked.text if asked else text)

    def look_at_listing(self, answer: Answer, options: Options) -> None:
        """After `look`."""
        if options.pairings or not self._strands or _PAIRINGS in self._seen:
            return
        found = [each.polymer for each in answer.notable] if isinstance(answer, Leaks) else []
        if listed := [polymer for polymer, _ in answer.polymers] if isinstance(answer, Equilibrium) else found:
            from tbnlang.solve.pairings import with_a_factor

            if (polymer := with_a_factor(answer.network, listed[:_MOST_LISTED])) and self._is_new(_PAIRINGS):
                self._warn(f"`{polymer_text(polymer, answer.network)}` {_PAIRINGS}", None)

    def _look_at_strands(self, asked: Span | None, text: str) -> None:
        """Those in the tube, and in the polymers that the statement names."""
        state, network = self._state, self._state.network
        if changed := network is not self._network:
            self._network, self._strands = network, any(isinstance(bond, ByLength) for _, bond in network.bonds)
        if not self._strands:
            return
        words = ["start", *re.findall(r"\w+", text), *re.findall(r"[\w-]+", text)]
        groups = [
            state.configs[name] for name in dict.fromkeys(words) if name in state.configs and not state.changed(name)
        ]
        polymers = dict.fromkeys(polymer for group in groups for polymer in group.polymers.copies)
        held = [network.by_name[name] for polymer in polymers for name, _ in polymer.monomers]
        held += [m for m in network.monomers if m.is_there] * changed
        apart = []
        with suppress(Stopped):
            context = Context(Budget(_SECONDS), backend=self._backend)
            for polymer in polymers:
                if polymer.size > 1 and polymer in network.name_of and self._falls_apart(polymer, network, context):
                    apart.append(network.name_of[polymer])
        self._tell(apart, _APART, asked)
        self._tell([m.name for m in held if self._is_new((m.name, m.sites)) and _pairs_with_itself(m)], _ITSELF, asked)

    def _is_new(self, key: object) -> bool:
        new = key not in self._seen
        self._seen.add(key)
        return new

    def _falls_apart(self, polymer: Polymer, network: Network, context: Context) -> bool:
        from tbnlang.solve.split import find_split

        monomers = [network.by_name[name] for name, _ in polymer.monomers]
        if not self._is_new((polymer, *(monomer.sites for monomer in monomers))):
            return False
        alone = Network(tuple(replace(monomer, count=1, concentration=None) for monomer in monomers))
        part = Part.of(alone, alone.ordered)
        return find_split(part.system, part.vector(polymer), context) is not None

    def _tell(self, names: Sequence[str], fault: str, asked: Span | None) -> None:
        if names:
            self._warn(f"{'each of ' * (len(names) > 1)}{names_text(names)} {fault}", asked and asked.place)


def _pairs_with_itself(monomer: Monomer) -> bool:
    return len({site.name for site, _ in monomer.sites}) < len({site for site, _ in monomer.sites})


def _unheeded(network: Network, options: Options) -> Iterator[tuple[str, str]]:
    """What the energies leave out of what was given: a key, and the message."""
    usual, bonds = Options(), declared_bonds(network, options)
    domains = [bond for bond in bonds.values() if isinstance(bond, ByLength)]
    warm, salted = (
        options.temperature != usual.temperature,
        any(getattr(options, s) != getattr(usual, s) for s in SALTS),
    )
    if options.energies != "dna":
        if has_sequences(network, options):
            yield BY_LENGTH, BY_LENGTH
        if warm and bonds:
            yield "warm", _TEMPERATURE + "; `energies = dna` follows that" * bool(domains)
        if salted:
            yield "salt", "`sodium` and `magnesium` change nothing without `energies = dna`"
        return
    if fixed := [site for site, bond in bonds.items() if not isinstance(bond, ByLength)]:
        yield (
            "fixed",
            f"a bond that is given as a number stays that number at any temperature and salt: {sites_text(fixed)}",
        )
    if network.monomers and not bonds:
        yield "none", '`energies = dna` lets no site break that has no bond; give one as in `bond a = bases("GTCA")`'
    if options.per_base != usual.per_base:
        yield "per_base", "`energies = dna` ignores `per_base`"
    if options.penalty_h is not None and options.penalty_g is None:
        yield "penalty", "`energies = dna` has a penalty of its own, and ignores `penalty_h` unless `penalty_g` is set"
