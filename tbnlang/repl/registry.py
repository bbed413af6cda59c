"""The table of `:commands`. Each is registered together with its help, which is its docstring."""

import inspect
import re
from collections.abc import Callable
from typing import Literal, NamedTuple

from tbnlang.model import TbnError, suggest
from tbnlang.queries.table import STATEMENTS
from tbnlang.repl.sitting import Sitting

Action = Callable[[Sitting, str], None]
Takes = Literal["file", "example", "command", "lesson"]
_LINE = re.compile(r""":\s*(\S*)\s*(?:"([^"]*)"|'([^']*)'|(.*?))\s*(?:(?<=\s)#.*)?""")


class Command(NamedTuple):
    """One `:` command. `takes` tells completion what the argument is. In `usage`, brackets mark it as optional."""

    usage: str
    summary: str
    details: str
    takes: Takes | None
    action: Action


COMMANDS: dict[str, Command] = {}


def command(usage: str, takes: Takes | None = None) -> Callable[[Action], Action]:
    def register(action: Action) -> Action:
        summary, _, details = (inspect.getdoc(action) or "").partition("\n\n")
        COMMANDS[usage.split()[0].removeprefix(":")] = Command(usage, summary, details, takes, action)
        return action

    return register


def find(name: str) -> Command:
    """Any beginning that only one command has will do."""
    name = {"exit": "quit", "next": "skip", "h": "help"}.get(name.lower(), name.lower())
    if len(matches := [known for known in COMMANDS if known.startswith(name)]) == 1:
        return COMMANDS[matches[0]]
    if name in STATEMENTS:
        hint = f"`{name}` is a statement, and takes no colon"
    elif matches and name:
        hint = f"did you mean {' or '.join(f'`:{match}`' for match in matches)}?"
    else:
        hint = suggest(f":{name}", [f":{known}" for known in COMMANDS]) or "`:help` lists them"
    raise TbnError(f"there is no command `:{name}`", hint)


def run(sitting: Sitting, line: str) -> None:
    line = ":help " + line[1:] if line.startswith("?") else ":" + line.removeprefix(":").removesuffix("()")
    match = _LINE.fullmatch(line)
    assert match is not None
    chosen, argument = find(match[1]), match[2] or match[3] or match[4] or ""
    form = chosen.usage.partition(" ")[2]
    if argument and not form:
        raise TbnError(f"`{chosen.usage}` takes nothing after it")
    if form and not argument and not form.startswith("["):
        raise TbnError(f"this command needs a {chosen.takes}", f"write `{chosen.usage}`")
    chosen.action(sitting, argument)
