"""`bases("…")` as a value: the free energy of that bond."""

from fractions import Fraction

from tbnlang.evaluation.estimates import Estimate, Unknown
from tbnlang.evaluation.sequences import has_uracil, sequence_bond
from tbnlang.evaluation.values import Value, tidy
from tbnlang.model.letters import AS_THYMINE
from tbnlang.model.traces import WIDE
from tbnlang.queries.kind import Function, Question
from tbnlang.queries.strengths import BY_LENGTH, energy_of, has_sequences
from tbnlang.queries.topic import topic
from tbnlang.syntax import nodes as ast

_ROUNDING = Fraction(1, 10**13)  # kcal/mol, for each base: far above what floats lose in one stack


def _energy(question: Question) -> Value:
    assert isinstance(question.node, ast.Call)
    energy = energy_of(bond := sequence_bond(question.node), question.options)
    question.notes.extend([AS_THYMINE] * has_uracil(question.node))
    if question.options.energies != "dna" and not has_sequences(question.evaluator.state.network, question.options):
        question.notes.append(BY_LENGTH)
    if question.options.energies != "dna" or not energy:
        question.keep(energy)
        return tidy(energy)
    middle, error = (WIDE.divide(*each.as_integer_ratio()) for each in (energy, bond.length * _ROUNDING))
    unknown = question.memo.setdefault(bond.sequence, Unknown(middle, error))
    question.show((value := Estimate.of(Fraction(0), {unknown: Fraction(1)}, question.notes)).text())
    return value


BASES = Function(
    ('bases("GTCA")',), _energy,
    topic("bases, sequence, dna, melt, salt", "give a site a sequence of DNA",
        'bond SITE = bases("LETTERS")\nshow bases("LETTERS")',
        "The letters are IUPAC's, from the 5' end. By default only their number counts. With `energies = dna`, the "
        "bond follows from them, the `temperature`, the `sodium` and the `magnesium`. As a value, it is that free "
        "energy in kcal/mol.",
        "monomer top = {x}; monomer base = {x*}; mix {top, base} at 100 nM", 'bond x = bases("GTCAGGTTACCA")',
        "set energies = dna", "equilibrium with temperature = 50", 'show bases("GTCAGG") with sodium = 50 mM',
    ),
)  # fmt: skip
