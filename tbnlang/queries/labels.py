"""From the `PAIRED` lines of a constraints file to the sites that their labels stand for."""

from collections.abc import Sequence

from tbnlang.evaluation.state import State
from tbnlang.model import Network, suggest
from tbnlang.model.pairing import Label, Pairing
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.source import Span
from tbnlang.syntax.words import plain_letters


def pairings_of(lines: Sequence[ast.Call], state: State, network: Network) -> list[Pairing]:
    declared: dict[str, list[tuple[Label, Span]]] = {}
    if lines:
        for monomer in state.labels.keys() & state.monomers.keys():
            for label, span in state.labels[monomer]:
                declared.setdefault(label.name, []).append((label, span))
    copies: dict[str, set[int]] = {}

    def labelled(word: Span) -> Label:
        if (name := plain_letters(word.text)) not in declared:
            hint = suggest(name, declared) or f"a site is labelled in the list of monomers, as in `a*:{name}`"
            raise word.error(f"there is no label `{name}`", hint)
        (label, _), *others = declared[name]
        if others:
            first, second = sorted(span.place.line for _, span in declared[name])[:2]
            lines = f"line {first}" if first == second else f"lines {first} and {second}"
            raise word.error(f"the label `{name}` is declared twice, at {lines}", "a label is for one site of one copy")
        copies.setdefault(label.monomer, set()).add(label.copy)
        if len(copies[label.monomer]) > network.monomer(label.monomer).count:
            raise word.error(f"the network has no copy of `{label.monomer}` left for the label `{name}`")
        return label

    return [Pairing("NOT" not in line.function, tuple(labelled(a.span) for a in line.arguments)) for line in lines]
