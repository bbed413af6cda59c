"""Jupyter's `%%tbn` cell."""

import sys
from typing import Any

from tbnlang import api
from tbnlang.command import Tally, internal_error
from tbnlang.layout.errors import error_text
from tbnlang.model import TbnError
from tbnlang.model.answers import Assertion
from tbnlang.render.text import to_text


class CellError(Exception):
    """The failure of a cell. It ends with a message and no traceback."""

    def _render_traceback_(self) -> list[str]:
        return str(self).splitlines()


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
                    print(to_text(answer), file=sys.stdout if answer.holds else sys.stderr, flush=True)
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
