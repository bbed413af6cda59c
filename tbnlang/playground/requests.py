"""Carries out what the page asks for, one request at a time."""

import base64
import json
import os
import re
import signal
import sys
from collections.abc import Callable
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import Any

from tbnlang.command import INTERRUPTED, guarded
from tbnlang.formats.decoding import read_stream
from tbnlang.model.errors import with_hint
from tbnlang.playground.origin import Origin
from tbnlang.playground.output import PageConsole, Send
from tbnlang.playground.sitting import PageSitting
from tbnlang.repl import entries
from tbnlang.repl.dispatch import TAKEN_BACK, enter
from tbnlang.runtime import memory
from tbnlang.solve import backends

Asking = dict[str, Any]
_NOT_ABOUT_THE_NETWORK = re.compile(r"\s*(?:$|[:?]|help\b)", re.IGNORECASE)


class Playground:
    """The Python side of the page.

    A script from a link has a sitting and a folder of its own, so it can neither read nor change the user's.
    """

    def __init__(self, send: Callable[[str], None], home: Path, backend: backends.Backend = backends.NATIVE) -> None:
        self._send: Send = lambda message: send(json.dumps(message))
        self._home, self._backend = home, backend
        self._console = PageConsole(self._send)
        self._sittings: dict[bool, tuple[str, PageSitting]] = {}  # the user's and a link's, each with its name
        self._current: PageSitting | None = None

    def handle(self, text: str) -> None:
        request = json.loads(text)
        self._console.columns, self._current = request["columns"], None
        if guarded(partial(self._carry_out, request), self._console.error) == INTERRUPTED and not (
            self._current and self._current.tally.status == INTERRUPTED
        ):
            self._console.warn(TAKEN_BACK, None)
        self._console.finish()
        if self._current is not None:
            self._current.finish()

    def report(self, *_: object) -> None:
        if self._current is not None:
            self._send({"kind": "progress", "text": str(self._current.progress or "")})

    def _despite_errors(self, work: Callable[[], None]) -> None:
        if guarded(work, self._console.error) == INTERRUPTED:
            raise KeyboardInterrupt

    def _sitting(self, request: Asking) -> PageSitting:
        name, linked = request["sitting"], request["linked"]
        known, sitting = self._sittings.get(linked, ("", None))
        if sitting is None or known != name:
            sitting = PageSitting(
                self._console, self._send, self._home / ("linked" if linked else "own"), linked, self._backend
            )
        sitting.folder.hold(request["files"])
        os.chdir(sitting.folder.path)  # before anything runs, as that fixes where a link may import from
        if known != name:
            self._despite_errors(partial(sitting.restore, request["declared"], Origin(**request["origin"])))
        self._sittings[linked] = name, sitting
        self._current, self._console.folder = sitting, sitting.folder
        return sitting

    def _carry_out(self, request: Asking) -> None:
        match request["do"]:
            case "draw":
                self._console.draw(request["number"], request["width"])
            case "decode":
                content = BytesIO(base64.b64decode(request["base64"]))
                source = read_stream(content, request["name"], None, self._console.warn)
                self._send({"kind": "text", "text": source.text})
            case "complete":
                from tbnlang.repl.completion import complete

                typed, offers = complete(request["before"], self._sitting(request).interpreter)
                self._send({"kind": "offers", "typed": typed, "offers": offers})
            case "run":
                self._run(self._sitting(request), request)
            case "check" | "mark" as how:
                from tbnlang.playground.checking import check, mark

                sitting, name = self._sitting(request), request["name"]
                verdict = (
                    mark(name, self._backend)
                    if how == "mark"
                    else check(sitting, self._console, name, request["stamp"])
                )
                self._send({"kind": "verdict", "result": verdict.result, "reason": verdict.reason})
            case "explore":
                self._sitting(request).explore(request["name"], request["stamp"])
            case "block":
                self._sitting(request).run_block(request["lesson"], request["earlier"], request["text"])
            case "enter":
                self._enter(self._sitting(request), request["text"], request["notice"])
            case "restore":
                self._sitting(request)

    def _run(self, sitting: PageSitting, request: Asking) -> None:
        """The entries are those of a link. They are part of its run, and so within its time."""
        self._despite_errors(partial(sitting.run_file, request["name"], request["stamp"]))
        for text in request["entries"]:
            self._console.finish()
            self._send({"kind": "typed", "text": text})
            if enter(sitting, text) == INTERRUPTED:
                break
        sitting.ended = False

    def _enter(self, sitting: PageSitting, text: str, notice: str) -> None:
        if lacking := entries.unfinished(text):
            self._send({"kind": "unfinished", "depth": entries.depth(text), "why": with_hint(lacking)})
            return
        if not _NOT_ABOUT_THE_NETWORK.match(text):
            sitting.notify(notice)
        enter(sitting, text)
        if sitting.ended:
            sitting.ended = False
            sitting.say("close the page to leave; your work stays in this browser")


def start(send: Callable[[str], None], highs: Callable[[str], str]) -> Callable[[str], None]:
    """In the browser. The worker raises SIGINT for Stop, and SIGALRM when it is time to show progress."""
    sys.set_int_max_str_digits(0)
    memory.collect_rarely()
    playground = Playground(send, Path.home(), backends.on_highs(highs))
    signal.signal(signal.SIGALRM, playground.report)
    return playground.handle
