"""In IPython, networks, configurations and answers show as pictures and tables, with their text for the rest."""

import base64
from contextlib import suppress
from itertools import islice

from tbnlang.model import Configuration, Network, TbnError
from tbnlang.model.answers import Answer, Assertion, Paged, Shown, Written
from tbnlang.model.studies import Sweep
from tbnlang.model.tables import Tabular
from tbnlang.queries.table import BY_ANSWER
from tbnlang.render.picture import Subject, svg
from tbnlang.render.sweeps import message_lines
from tbnlang.render.tables import html_table, tabulate
from tbnlang.render.text import lines_of, to_text

_MOST_REMARKS = 12


def _picture(subject: Subject) -> str | None:
    with suppress(TbnError):
        return None if isinstance(subject, Paged) and not subject.listed else svg(subject)
    return None


def _page(answer: Answer) -> str | None:
    """A notebook prefers this to the picture, so it has that too. It says what is unproven, as the text does."""
    if not isinstance(answer, Tabular) or not (table := tabulate(answer)).rows:
        return None
    image = ""
    if markup := _picture(answer):
        image = (
            f'<img alt="{answer.query}" src="data:image/svg+xml;base64,{base64.b64encode(markup.encode()).decode()}">'
        )
    remarks = [line.text for line in lines_of(answer) if line.role == "warning"]
    if isinstance(answer, Sweep):
        remarks += [line.text for line in islice(message_lines(answer), _MOST_REMARKS) if line.role != "code"]
    return image + html_table(table, remarks + ["more exist than are listed"] * (answer.stopped == "limit"))


def show_as_pictures() -> None:
    from IPython import get_ipython

    if (shell := get_ipython()) is not None:
        formatters = shell.display_formatter.formatters
        # Each class has a `__repr__` of its own, which IPython would prefer to a formatter for a base class.
        for kind in (Network, Configuration, Assertion, Shown, Written, Sweep, *BY_ANSWER):
            formatters["image/svg+xml"].for_type(kind, _picture)
            formatters["text/html"].for_type(kind, _page)
            formatters["text/plain"].for_type(kind, lambda value, printer, _: printer.text(to_text(value)))
