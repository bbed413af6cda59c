"""The sitting in a few words, for messages and the bottom bar."""

from tbnlang.evaluation.state import State
from tbnlang.interpreter.showing import setting_text
from tbnlang.layout.notation import counted
from tbnlang.model import INF
from tbnlang.repl.lessons import LESSONS
from tbnlang.repl.sitting import Bookmark


def size(state: State) -> str:
    monomers = state.monomers.values()
    if not monomers:
        return "no monomers yet"
    facts = [counted(len(monomers), "monomer type"), counted(len(state.network.site_names), "site type")]
    if not any(monomer.concentration is not None for monomer in monomers):
        finite = sum(int(monomer.count) for monomer in monomers if monomer.count != INF)
        endless = " + inf" * any(monomer.count == INF for monomer in monomers)
        facts.append(f"{finite:,}{endless} {'copy' if finite == 1 and not endless else 'copies'}")
    return ", ".join(facts)


def settings(state: State) -> str:
    """The options in force, since they change answers unseen."""
    chosen = {name: value for name, value in state.options.items() if value is not None}
    return ", ".join(name if name == "copy" else f"{name} = {setting_text(name, of)}" for name, of in chosen.items())


def place(at: Bookmark) -> str:
    return f"lesson {at.lesson + 1}, step {at.step + 1} of {len(LESSONS[at.lesson].steps)}"
