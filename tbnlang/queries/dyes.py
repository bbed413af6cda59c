"""The signal that a question's first two arguments stand for: a monomer, and `where`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from tbnlang.layout.lines import from_bonds_text
from tbnlang.model import RIGID, Polymer
from tbnlang.model.condition import atoms
from tbnlang.queries.kind import Question
from tbnlang.queries.strengths import weights_in

if TYPE_CHECKING:
    from tbnlang.solve.equilibrium import Signal


def signal_of(question: Question, dyed: Polymer) -> Signal:
    from tbnlang.solve.equilibrium import Signal

    (monomer, where, *_), weights = question.arguments, RIGID
    if dyed.size != 1:
        hint = f"name the one that has the dye, as in `concentration({next(iter(dict(dyed.monomers)), 'M')}, where …)`"
        raise monomer.span.error("with `where`, this takes one monomer", hint)
    condition = question.evaluator.where(where.value)
    if any(measure.kind == "energy" for atom in atoms(condition) for measure, _ in atom.terms):
        weights = weights_in(question.evaluator.state.network, question.options, question.notes.append)
        if weights.from_bonds:
            question.notes.append(from_bonds_text(weights))
    return Signal(dyed.monomers[0][0], condition, weights)
