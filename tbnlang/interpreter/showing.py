"""The state, or one thing in it, as statements that read back in."""

from fractions import Fraction

from tbnlang.evaluation.estimates import Estimate
from tbnlang.evaluation.evaluator import Evaluator
from tbnlang.evaluation.options import Options
from tbnlang.evaluation.state import State
from tbnlang.evaluation.steps import Steps
from tbnlang.evaluation.values import Concentration, Polymers, Value, describe
from tbnlang.interpreter.library import comment_above, module_name
from tbnlang.layout import notation
from tbnlang.model import Configuration, Network, Site, TbnError, suggest
from tbnlang.model.answers import Shown
from tbnlang.model.units import concentration_text
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.words import spell


def show(subject: ast.Expression | None, evaluator: Evaluator, options: Options) -> Shown:
    state = evaluator.state

    def shown(lines: list[str], picture: Network | Configuration | None = None) -> Shown:
        return Shown(
            query="show",
            network=picture.network if isinstance(picture, Configuration) else picture or Network(()),
            text="\n".join(lines),
            subject=picture,
        )

    if subject is None:
        lines = [*_sites(state), *_monomers(state.network, evaluator.steps), *_configs(state)]
        return shown(lines or ["# nothing is declared yet"], state.network if state.monomers else None)
    label = ""
    if isinstance(subject, ast.Name):
        names = evaluator.names.written(subject)
        variable = not subject.tail and evaluator.names.variable(subject) is not None
        groups = [] if variable else [state.named(name)[0] for name in dict.fromkeys(names)]
        if groups and all(groups):
            some = Network(tuple(state.monomers[name] for group in groups for name in group))
            return shown(_monomers(some, evaluator.steps), some)
        if variable:
            label = f"let {subject.head} = "
        elif len(names) == 1 and names[0] in state.configs:
            label = f"config {spell(names[0])} = "
        elif subject.head in state.parts:
            return shown(_definition(state.parts[subject.head]))
        elif not subject.head.startswith("_") and subject.head.lower() not in (
            *evaluator.outside.bare,
            "true",
            "false",
        ):
            known = [*state.configs, *state.variables, *state.parts, *state.monomers]
            raise subject.span.error(f"nothing is named `{subject.span.text}`", suggest(subject.span.text, known))
    value = evaluator.value(subject)
    if isinstance(value, Polymers) and not state.network.has_concentrations:
        return shown([label + _value(value)], Configuration.of(state.network, value.copies))
    if isinstance(value, Concentration) and isinstance(value.molar, Estimate):
        return shown([value.molar.in_unit(options.unit)])
    if isinstance(value, Estimate):
        return shown([value.text()])
    return shown([label + _value(value)])


def script(state: State) -> str:
    """A script that rebuilds everything."""
    modules = {module_name(part.span.source) for part in state.parts.values() if part.span.source.library}
    settings = {name: value for name, value in state.options.items() if value is not None}
    sections = [
        [f"import {module}" for module in sorted(modules)],
        [line for part in state.parts.values() if not part.span.source.library for line in _definition(part)],
        [*_sites(state), *_monomers(state.network, Steps())],
        _configs(state),
        [f"let {name} = {_value(value)}" for name, value in state.variables.items()],
        [f"set {name} = {_setting(name, value)}" for name, value in settings.items()],
    ]
    return "\n".join("\n".join(section) + "\n" for section in sections if section)


def _setting(name: str, value: str | int | Fraction) -> str:
    if isinstance(value, str):
        return value
    return concentration_text(Fraction(value)) if name == "copy" else notation.number_text(value)


def _value(value: Value) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | Fraction | float):
        return notation.number_text(value)
    if isinstance(value, Concentration):
        return concentration_text(value.molar)
    if isinstance(value, Polymers):
        return notation.polymers_text(value.copies.items())
    if isinstance(value, Site):
        return notation.site_text(value)
    raise TbnError(f"{describe(value)} has no value on its own", "put it in `always(…)` or `possibly(…)`")


def _definition(part: ast.Define) -> list[str]:
    return [*comment_above(part), part.span.text]


def _sites(state: State) -> list[str]:
    if "" not in state.strict_prefixes:
        return []
    used = (site.name for monomer in state.monomers.values() for site, _ in monomer.sites)
    names = [spell(name) for name in dict.fromkeys([*state.sites, *used])]
    return [f"sites {', '.join(names[i : i + 10])}" for i in range(0, len(names), 10)]


def _monomers(network: Network, steps: Steps) -> list[str]:
    lines = []
    for monomer in network.monomers:
        steps.tick(len(monomer.sites))
        lines.append(notation.monomer_text(monomer))
    return lines


def _configs(state: State) -> list[str]:
    """One that no longer fits the network stays as a comment, so that the rest still reads back."""
    lines = []
    for name, named in state.configs.items():
        line = f"config {spell(name)} = {_value(named.polymers)}"
        try:
            copies = state.config(name).copies
            if not state.network.has_concentrations:
                Configuration.of(state.network, copies)
        except TbnError:
            line = f"# stale: {line}"
        lines.append(line)
    return lines
