"""In IPython, networks, configurations and answers show as pictures, with their text for where there are none."""

from contextlib import suppress

from tbnlang.model import Configuration, Network, TbnError
from tbnlang.model.answers import Assertion, Paged, Shown, Written
from tbnlang.queries.table import BY_ANSWER
from tbnlang.render.picture import Subject, svg
from tbnlang.render.text import to_text


def _picture(subject: Subject) -> str | None:
    with suppress(TbnError):
        return None if isinstance(subject, Paged) and not subject.listed else svg(subject)
    return None


def show_as_pictures() -> None:
    from IPython import get_ipython

    if (shell := get_ipython()) is not None:
        formatters = shell.display_formatter.formatters
        # Each class has a `__repr__` of its own, which IPython would prefer to a formatter for a base class.
        for kind in (Network, Configuration, Assertion, Shown, Written, *BY_ANSWER):
            formatters["image/svg+xml"].for_type(kind, _picture)
            formatters["text/plain"].for_type(kind, lambda value, printer, _: printer.text(to_text(value)))
