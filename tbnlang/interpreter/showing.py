"""The state, or one thing in it, as statements that read back in."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from tbnlang.evaluation.estimates import Estimate
from tbnlang.evaluation.evaluator import Evaluator
from tbnlang.evaluation.options import SALTS, Options
from tbnlang.evaluation.state import State
from tbnlang.evaluation.steps import Steps
from tbnlang.evaluation.unknown import meant_value
from tbnlang.evaluation.values import Concentration, Polymers, Value, apply, declared
from tbnlang.interpreter.library import comment_above, module_name
from tbnlang.layout import notation, objects
from tbnlang.model import Configuration, Count, Network, Polymer, Site, TbnError, monomer_totals
from tbnlang.model.answers import Shown
from tbnlang.model.network import Strength
from tbnlang.model.readings import Reading
from tbnlang.model.units import MOLAR, concentration_text
from tbnlang.queries.table import FUNCTIONS
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.words import MEASURES, spell

Settle = Callable[[Evaluator, ast.Expression, Value], Value]


def heading(subject: ast.Expression | None, evaluator: Evaluator) -> str:
    """Of its column in a sweep."""
    counters = [f"{name} = {n}" for name, n in evaluator.frame.loop_variables.items()]
    return ", ".join([" ".join(subject.span.text.split()) if subject else "show", *counters])


def show(subject: ast.Expression | None, evaluator: Evaluator, options: Options, settle: Settle) -> Shown:
    """`settle` gives a measure, such as `merges`, the value that it has in the stable configurations."""
    state = evaluator.state

    def shown(lines: list[str], picture: Network | Configuration | None = None) -> Shown:
        return Shown(
            query="show",
            network=picture.network if isinstance(picture, Configuration) else picture or Network(()),
            text="\n".join(lines),
            subject=picture,
            label=heading(subject, evaluator),
        )

    if subject is None:
        lines = [*_sites(state), *_monomers(state.network, evaluator.steps), *_unused(state), *_configs(state)]
        return shown(lines or ["# nothing is declared yet"], state.network if state.monomers else None)
    label, built_in = "", (*evaluator.outside.bare, *MEASURES, "true", "false")
    if isinstance(name := evaluator.names.rejoined(subject), ast.Name) and state.polymer(name.head):
        subject = name
    if isinstance(subject, ast.Name):
        names = evaluator.names.written(subject)
        variable = not subject.tail and evaluator.names.variable(subject) is not None
        if not variable and len(names) == 1 and (polymer := state.polymer(names[0])) is not None:
            lines = _monomers(state.network_of(state.monomers[m] for m, _ in polymer.monomers), evaluator.steps)
            return shown([*lines, _config(names[0], state)], _alone({polymer: 1}, state))
        groups = [] if variable else [state.named(name)[0] for name in dict.fromkeys(names)]
        if groups and all(groups):
            some = state.network_of(state.monomers[name] for group in groups for name in group)
            return shown(_monomers(some, evaluator.steps), some)
        if variable:
            label, evaluator = f"let {subject.head} = ", evaluator.inside(evaluator.frame)  # it hides a built-in word
        elif len(names) == 1 and names[0] in state.configs:
            label = f"{state.configs[names[0]].kind} {spell(names[0])} = "
        elif subject.head in state.parts:
            return shown(_definition(state.parts[subject.head]))
        elif not subject.head.startswith("_") and subject.head.lower() not in built_in:
            known = [*state.configs, *state.variables, *state.parts, *state.monomers, *built_in]
            hint = meant_value(subject.span.text, known, FUNCTIONS, state)
            raise subject.span.error(f"nothing is named `{subject.span.text}`", hint)
    value = settle(evaluator, subject, evaluator.value(subject))
    if isinstance(value, Polymers):
        network, text = state.network, label + notation.polymers_text(value.copies.items(), state.network)
        if value.plain_list or network.has_concentrations or any(p in network.name_of for p in value.copies):
            return shown([text], _alone(value.copies, state))
        return shown([text], Configuration.of(network, value.copies))
    if isinstance(value, Concentration) and isinstance(value.molar, Estimate):
        text = value.molar.in_unit(options.unit)
    else:
        text = value.text() if isinstance(value, Estimate) else _value(value)
    return with_value(shown([label + text]), value, options.unit)


def with_value(answer: Shown, value: Value, unit: str) -> Shown:
    """With the number that JSON and a plot take from it."""
    number: Value = value
    if isinstance(value, Concentration):
        molar, answer = value.molar, replace(answer, unit=unit)
        number = apply("/", molar, MOLAR[unit]) if isinstance(molar, Estimate) else molar / MOLAR[unit]
    if isinstance(number, Estimate):
        return replace(answer, value=number.number(), reading=Reading(answer.label, number.shown(), answer.unit or ""))
    if not isinstance(number, int | Fraction | float):
        return answer
    plain = None if isinstance(number, float) else number if isinstance(number, bool) else objects.number(number)
    return replace(answer, value=plain, reading=Reading.of(answer.label, number, unit=answer.unit or ""))


def _alone(copies: dict[Polymer, Count], state: State) -> Configuration | None:
    """These polymers and nothing else, for a picture. There is none if they are too many to count."""
    with suppress(TbnError):
        held = (replace(state.monomers[m], count=n, concentration=None) for m, n in monomer_totals(copies).items())
        return Configuration.of(state.network_of(held), copies)
    return None


def script(state: State) -> str:
    """A script that rebuilds everything."""
    modules = {module_name(part.span.source) for part in state.parts.values() if part.span.source.library}
    settings = {name: value for name, value in state.options.items() if value is not None}
    sections = [
        [f"import {module}" for module in sorted(modules)],
        [line for part in state.parts.values() if not part.span.source.library for line in _definition(part)],
        [*_sites(state), *_monomers(state.network, Steps()), *_unused(state)],
        _configs(state),
        [_variable(name, value) for name, value in state.variables.items()],
        [f"set {name} = {setting_text(name, value)}" for name, value in settings.items()],
    ]
    return "\n".join("\n".join(section) + "\n" for section in sections if section)


def _variable(name: str, value: Value) -> str:
    """One that was computed is kept to its digits. One that has none stays as a comment."""
    try:
        exact = declared(value)
    except TbnError:
        return f"# not settled: let {name}"
    return f"let {name} = {value.text() if isinstance(value, Estimate) else _value(exact)}"


def setting_text(name: str, value: str | int | Strength) -> str:
    if isinstance(value, str | bool):
        return str(value).lower() if isinstance(value, bool) else value
    if name in ("bond", "per_base"):
        return notation.bond_text(value)
    return concentration_text(Fraction(value)) if name in ("copy", *SALTS) else notation.number_text(value)


def _value(value: Value) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | Fraction | float):
        return notation.number_text(value)
    if isinstance(value, Concentration):
        return concentration_text(value.molar)
    assert isinstance(value, Site)
    return notation.site_text(value)


def _definition(part: ast.Define) -> list[str]:
    return [*comment_above(part), part.span.text]


def _sites(state: State) -> list[str]:
    if "" not in state.strict_prefixes:
        return []
    return notation.site_lines(dict.fromkeys([*state.sites, *state.network.site_names]))


def _monomers(network: Network, steps: Steps) -> list[str]:
    lines = []
    for monomer in network.monomers:
        steps.tick(len(monomer.sites))
        lines.append(notation.monomer_text(monomer))
    return lines + notation.strength_lines(network)


def _unused(state: State) -> list[str]:
    """The bonds and weights of sites that no monomer has. They read back in only after `sites`."""
    lines, listed = [], state.sites if "" in state.strict_prefixes else {}
    for kind, table in (("bond", state.bonds), ("weight", state.weights)):
        for site, value in table.items():
            if site not in state.network.site_names:
                lines.append("# stale: " * (site not in listed) + notation.strength_text(kind, [site], value))
    return lines


def _configs(state: State) -> list[str]:
    """Polymers come first, since the others use their names."""
    return [
        _config(name, state) for name in sorted(state.configs, key=lambda name: state.configs[name].kind != "polymer")
    ]


def _config(name: str, state: State) -> str:
    """One that no longer fits the network stays as a comment, so that the rest still reads back."""
    named, network = state.configs[name], state.network
    terms = notation.polymers_text(named.polymers.copies.items(), None if named.kind == "polymer" else network)
    try:
        copies = state.config(name).copies
        if named.kind == "config" and not network.has_concentrations:
            Configuration.of(network, copies)
    except TbnError:
        return f"# stale: {named.kind} {spell(name)} = {terms}"
    return f"{named.kind} {spell(name)} = {terms}"
