"""What Enter, Tab and a paste do."""

import re
from collections.abc import Callable

from prompt_toolkit.application import get_app
from prompt_toolkit.buffer import Buffer
from prompt_toolkit.document import Document
from prompt_toolkit.enums import DEFAULT_BUFFER
from prompt_toolkit.filters import Condition, has_focus
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.keys import Keys

from tbnlang.repl.entries import depth, unfinished, without_prompts
from tbnlang.syntax.source import Source

_INDENT = "  "
_CLOSES = re.compile(r"\s+(?:(?i:end|else)\b|[)}\]])")


def key_bindings(wait_for_parser: Callable[[], None]) -> KeyBindings:
    keys, editing = KeyBindings(), has_focus(DEFAULT_BUFFER)

    @keys.add("enter", filter=editing)
    def run_or_continue(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if (menu := buffer.complete_state) and menu.current_completion and len(menu.completions) > 1:
            buffer.complete_state = None  # it only takes the choice from the menu
            return
        wait_for_parser()
        _line_up_closer(buffer)
        if not unfinished(buffer.text):
            buffer.validate_and_handle()
            return
        if buffer.document.on_last_line:
            buffer.cursor_position = len(buffer.text)
        add_line(event)

    @keys.add("escape", "enter", filter=editing)
    def add_line(event: KeyPressEvent) -> None:
        wait_for_parser()
        buffer = event.current_buffer
        pasted = bool(event.key_processor.input_queue)  # such lines bring their own indentation
        buffer.insert_text("\n" + _INDENT * (0 if pasted else depth(buffer.document.text_before_cursor)))

    @keys.add("tab", filter=editing & Condition(_in_the_margin))
    def indent(event: KeyPressEvent) -> None:
        event.current_buffer.insert_text(_INDENT)

    @keys.add(Keys.BracketedPaste, filter=editing)
    def paste(event: KeyPressEvent) -> None:
        event.current_buffer.insert_text(without_prompts(Source.of(event.data).text).expandtabs(4), fire_event=False)

    return keys


def _in_the_margin() -> bool:
    """Whether a Tab is indentation: at the start of a later line, or of a line that is being pasted."""
    app = get_app()
    document = app.current_buffer.document
    pasted = bool(app.key_processor.input_queue)
    return not document.current_line_before_cursor.strip() and (pasted or not document.on_first_line)


def _line_up_closer(buffer: Buffer) -> None:
    """Moves an `end`, an `else` or a closing bracket on the last line back to the level of what it belongs to."""
    above, _, line = buffer.text.rpartition("\n")
    if above and buffer.document.on_last_line and _CLOSES.match(line):
        buffer.document = Document(f"{above}\n{_INDENT * (depth(above) - 1)}{line.lstrip()}")
