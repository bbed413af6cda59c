"""The line editor: colours, completion, history and the bottom bar, on prompt-toolkit."""

import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice

from prompt_toolkit import PromptSession
from prompt_toolkit.auto_suggest import AutoSuggestFromHistory
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.formatted_text.utils import split_lines
from prompt_toolkit.lexers import DynamicLexer, Lexer
from prompt_toolkit.output import ColorDepth
from prompt_toolkit.styles import Style

from tbnlang.layout.errors import harmless
from tbnlang.repl import summary
from tbnlang.repl.entries import CONTINUATION, PROMPT
from tbnlang.repl.history import History
from tbnlang.repl.keys import key_bindings
from tbnlang.repl.sitting import Sitting
from tbnlang.repl.warmup import WarmUp
from tbnlang.terminal import colours

_LONGEST_LIVE = 20_000  # a longer entry is not coloured or completed at every key
_MOST_COMPLETIONS = 500
# The menu and the bar bring their own ground, so they read the same on any theme.
_COLOURED = {
    "prompt": f"bold {colours.BLUE}",
    "prompt-continuation": colours.GREY,
    "auto-suggestion": colours.GREY,
    "bottom-toolbar": "noreverse bg:#444444 #eeeeee",
    "completion-menu": "bg:#d0d0d0 #000000",
    "completion-menu.completion.current": "noreverse bg:#005f87 #ffffff",
    "completion-menu.meta.completion": "bg:#bcbcbc #303030",
    "completion-menu.meta.completion.current": "bg:#005f87 #ffffff",
}
_PLAIN = {"bottom-toolbar": "noreverse"}


class _Colours(Lexer):
    def lex_document(self, document: Document) -> Callable[[int], StyleAndTextTuples]:
        text = document.text
        lines = list(split_lines(list(colours.styled(text)) if len(text) <= _LONGEST_LIVE else [("", text)]))
        return lambda i: lines[i] if i < len(lines) else []


class Prompt(Completer):
    stops_on_signal = False

    def __init__(self) -> None:
        colour, lexer = colours.takes_colour(sys.stdout), _Colours()
        self._sitting: Sitting | None = None
        self._facts = ""
        self._warm_up = WarmUp(self._catch_up)
        self._depth = None if colour else ColorDepth.MONOCHROME
        self._editor: PromptSession[str] = PromptSession(
            PROMPT,
            multiline=True,
            enable_suspend=True,
            prompt_continuation=lambda _width, _line, wrapped: "" if wrapped else CONTINUATION,
            lexer=DynamicLexer(lambda: lexer if colour and self._warm_up.parser_ready.is_set() else None),
            completer=self,
            reserve_space_for_menu=6,
            history=History(),
            auto_suggest=AutoSuggestFromHistory() if colour else None,  # without colour it would pass for typed text
            key_bindings=key_bindings(self._warm_up.wait_for_parser),
            bottom_toolbar=self._bar,
            style=Style.from_dict(_COLOURED if colour else _PLAIN),
            include_default_pygments_style=False,
            color_depth=self._depth,
        )
        self._editor.app.after_render += lambda _: self._warm_up.start()

    def read(self, sitting: Sitting) -> str:
        self._sitting = sitting
        place = summary.place(sitting.tutorial) if sitting.tutorial else ""
        self._facts = "  |  ".join(filter(None, [summary.size(sitting.state), summary.settings(sitting.state), place]))
        text = self._editor.prompt(handle_sigint=False)
        self._warm_up.finish()
        return text

    def confirm(self, question: str) -> bool:
        asking: PromptSession[str] = PromptSession(f"{harmless(question)} [y/N] ", color_depth=self._depth)
        with suppress(EOFError, KeyboardInterrupt):
            return asking.prompt(handle_sigint=False).strip().lower() in ("y", "yes")
        return False

    def close(self) -> None:
        self._warm_up.finish(cancel=True)

    def _catch_up(self) -> None:
        """Colours and completes what was typed before the parser was ready. It is called from another thread."""
        app, typing = self._editor.app, CompleteEvent(text_inserted=True)
        app.invalidate()
        if (loop := app.loop) is not None:
            complete = partial(self._editor.default_buffer.start_completion, complete_event=typing)
            loop.call_soon_threadsafe(complete, context=app.context)

    def _bar(self) -> str:
        several = "\n" in self._editor.default_buffer.text
        advice = "Ctrl-C drops the entry " if several else "help  :help "
        room = self._editor.output.get_size().columns - 1
        facts = f" {self._facts}"[:room]
        return facts + advice.rjust(room - len(facts)) if len(facts) + len(advice) + 2 <= room else facts

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        before, asked = document.text_before_cursor, complete_event.completion_requested
        if asked:
            self._warm_up.wait_for_parser()
        elif not self._warm_up.parser_ready.is_set() or len(before) > _LONGEST_LIVE:
            return
        from tbnlang.repl.completion import complete

        assert self._sitting is not None
        with suppress(Exception):  # a fault in completion must not cost the user their entry
            typed, offers = complete(before, self._sitting.interpreter)
            # Unasked, the menu opens only on a word that has been begun and is not whole yet.
            if asked or (typed and all(offer.text != typed for offer in offers)):
                for offer in islice(offers, _MOST_COMPLETIONS):
                    yield Completion(offer.text, -len(typed), harmless(offer.text), harmless(offer.note))
