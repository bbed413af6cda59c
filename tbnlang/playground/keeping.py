"""Tells the page what is declared, and its origin, so that a reload or a restart loses nothing."""

from tbnlang.evaluation.state import State
from tbnlang.interpreter import showing
from tbnlang.interpreter.loading import asks
from tbnlang.playground.origin import Origin
from tbnlang.playground.output import Send
from tbnlang.syntax import nodes as ast

_ALLOWANCE = 200_000  # letters that one request tells ahead of loops, parts and imports; each time is a pass over all


class Keeper:
    """The sender of the declarations that the page keeps.

    The origin is changed through the state's journal, so `:undo` takes it back with the declarations.
    """

    def __init__(self, state: State, send: Send) -> None:
        self._state, self._send = state, send
        self._table = {"origin": Origin()}
        self._told, self._told_origin = state.version(), Origin()
        self._spent, self._behind = 0, False

    @property
    def origin(self) -> Origin:
        return self._table["origin"]

    @origin.setter
    def origin(self, origin: Origin) -> None:
        was_told = self._state.version() is self._told
        self._state.put(self._table, "origin", origin)
        if was_told:
            self._told = self._state.version()

    def restored(self, origin: Origin) -> None:
        """The page has these declarations already."""
        self._told = self._state.version()
        self.origin = self._told_origin = origin

    def before(self, node: ast.Statement, entry: str | None) -> None:
        """Python may be ended in any statement. Only between those of the top level is nothing half done."""
        if self._state.version() is self._told:
            return
        may_ask = isinstance(node, ast.Let) and not isinstance(node.value, ast.Numeral)
        may_last = (may_ask or not isinstance(node, ast.Declaration)) and self._spent < _ALLOWANCE
        if may_last or asks((node,)):
            self._tell(self.origin if entry is None else self.origin.after(entry, changed=True))
        elif not self._behind:
            self._behind = True
            self._send({"kind": "behind"})

    def tell(self) -> None:
        self._tell(self.origin)

    def finish(self) -> None:
        """At the end of a request, where a Stop has nothing else left to stop."""
        try:
            self.tell()
        except KeyboardInterrupt:
            self.tell()
        self._spent = 0

    def _tell(self, origin: Origin) -> None:
        told: dict[str, object] = {"kind": "origin", "origin": origin._asdict()}
        if (version := self._state.version()) is not self._told:
            self._send({"kind": "saving"})
            self._spent += len(script := showing.script(self._state))
            self._send(told | {"kind": "declared", "script": script})
        elif origin != self._told_origin:
            self._send(told)
        self._told, self._told_origin, self._behind = version, origin, False
