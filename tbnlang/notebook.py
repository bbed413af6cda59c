"""Jupyter: the `%%tbn` cell, and answers that show as pictures."""

from __future__ import annotations

import sys
from typing import Any

from tbnlang import api
from tbnlang.command import Tally, internal_error
from tbnlang.model.answers import Answer, Assertion, Basis, Configurations, Equilibrium
from tbnlang.model.configuration import Configuration
from tbnlang.model.errors import TbnError
from tbnlang.model.network import Network
from tbnlang.render.errors import error_text

_SHOWN_TYPES: tuple[type, ...] = (Answer, Network, Configuration)


class CellError(Exception):
    """Ends a cell with a message and no traceback."""

    def _render_traceback_(self) -> list[str]:
        return str(self).splitlines()


def _picture(subject: Answer | Network | Configuration) -> str | None:
    if isinstance(subject, Configurations | Basis | Equilibrium) and not subject.listed:
        return None
    try:
        return api.to_svg(subject)
    except TbnError:
        return None


def show_as_pictures() -> None:
    """In IPython, show networks, configurations and answers as pictures, with their text for where there are none."""
    from IPython import get_ipython

    if (shell := get_ipython()) is not None:
        formatters = shell.display_formatter.formatters
        for kind in _SHOWN_TYPES:
            formatters["image/svg+xml"].for_type(kind, _picture)
        # Each class has a `__repr__` of its own, which IPython would prefer to a formatter for a base class.
        for kind in (*_SHOWN_TYPES, *Answer.__subclasses__()):
            formatters["text/plain"].for_type(kind, lambda value, printer, _: printer.text(api.to_text(value)))


def _warn(message: str) -> None:
    print(message, file=sys.stderr)


def add_magic(shell: Any) -> None:
    """The cells' session is the variable `tbn`, unless the notebook has one of that name already."""
    from IPython.core.magic import no_var_expand
    from IPython.display import display

    session = api.Session(warn=_warn)
    shell.user_ns.setdefault("tbn", session)

    def tbn(line: str, cell: str | None = None) -> None:
        """Run tbn statements. What they declare stays from cell to cell."""
        tally = Tally()
        try:
            for answer in session.stream(line if cell is None else f"{line}\n{cell}", "<cell>"):
                tally.add(answer)
                if isinstance(answer, Assertion):
                    print(api.to_text(answer), file=sys.stdout if answer.holds else sys.stderr, flush=True)
                else:
                    display(answer)
        except TbnError as error:
            raise CellError(error_text(error)) from None
        except KeyboardInterrupt:
            if session.last is not None and session.last.stopped == "interrupt":
                display(session.last)
            raise CellError("interrupted") from None
        except Exception as error:
            raise CellError(error_text(internal_error(error))) from error
        if tally.assertions[False]:
            raise CellError(tally.lines()[0].text)

    shell.register_magic_function(no_var_expand(tbn), magic_kind="line_cell")
