"""Warns, once, where the model would mislead about the DNA that a question is asked of."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from tbnlang.evaluation.options import Options
from tbnlang.evaluation.state import State
from tbnlang.layout.notation import names_text
from tbnlang.model import Monomer, Network, Polymer
from tbnlang.model.network import ByLength
from tbnlang.queries.strengths import bonds_in
from tbnlang.runtime.budget import Budget, Stopped
from tbnlang.solve.backends import Backend
from tbnlang.solve.context import Context
from tbnlang.solve.system import Part
from tbnlang.syntax.parser import Warn
from tbnlang.syntax.source import Span

_SECONDS = 2  # for the search for splits, which in a complex of any usual size takes no time
_TEMPERATURE = "bond energies stay as they are at any temperature, though real DNA binds less as it gets warmer"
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

    def look(self, asked: Span | None, settings: Sequence[Options], heated: bool = True, text: str = "") -> None:
        """`settings` has the options of each question in a statement. They are `heated` if the temperature counts.

        A call from Python has no span, and gives the `text` of its arguments.
        """
        if not settings:
            return
        network, usual = self._state.network, Options().temperature
        warm = any(options.temperature != usual and bonds_in(network, options) for options in settings)
        if heated and warm and self._is_new(_TEMPERATURE):
            self._warn(_TEMPERATURE, asked and asked.place)
        self._look_at_strands(asked, asked.text if asked else text)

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
        held += [m for m in network.monomers if (m.count if m.concentration is None else m.concentration)] * changed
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
