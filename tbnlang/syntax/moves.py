"""Remembers what Lark's parser does with each terminal on each stack, so that it is asked only once.

A long script meets the same few stacks again and again, and most reductions on the way build nothing.
"""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

from tbnlang.syntax.builder import Builder, Children

Reduction = tuple[int, Callable[[Children], Any] | None]  # symbols taken, and what joins their values, if anything
_KEPT = 5_000  # stacks; the whole manual meets a few hundred, and the deepest takes 10 kB


@dataclass(slots=True)
class Transition:
    """One remembered move of the parser.

    A terminal that does not fit can still cause reductions, and `then` is where they lead.
    """

    reductions: tuple[Reduction, ...]
    then: Stack
    depth: int  # of `then`
    fits: bool


class Stack(dict[str, Transition]):
    """The parser's states, and its move for each terminal."""

    __slots__ = ("_moves", "_states")

    def __init__(self, moves: Transitions, states: tuple[int, ...]) -> None:
        self._moves, self._states = moves, states

    def __missing__(self, terminal: str) -> Transition:
        move = self[terminal] = self._moves.ask(self._states, terminal)
        return move

    def fitting(self) -> set[str]:
        """The terminals that can come next."""
        return {name for name in self._moves.listed(self._states[-1]) if name.isupper() and self[name].fits}


class _Reduced(dict[Any, Any]):
    """A stand-in for Lark's callbacks, which notes the rules that it asks for."""

    def __init__(self) -> None:
        super().__init__({None: None})  # Lark skips callbacks that are empty
        self.rules: list[Any] = []

    def __missing__(self, rule: Any) -> Any:
        self.rules.append(rule)
        return len


class Transitions:
    def __init__(self, lark: Any) -> None:
        from lark import UnexpectedToken

        self._parser, self._misfit, self._builder = lark.parse_interactive().parser_state, UnexpectedToken, Builder()
        self._stacks: dict[tuple[int, ...], Stack] = {}

    @property
    def start(self) -> Stack:
        return self._stack(tuple(self._parser.state_stack))

    def listed(self, state: int) -> list[str]:
        return list(self._parser.parse_conf.states[state])

    def ask(self, states: tuple[int, ...], terminal: str) -> Transition:
        settings, fits = copy(self._parser.parse_conf), True
        settings.callbacks = reduced = _Reduced()
        parser = type(self._parser)(settings, None, list(states), list(states))
        try:
            parser.feed_token(SimpleNamespace(type=terminal), terminal == "$END")
        except self._misfit:
            fits = False
        reductions: list[Reduction] = []
        for taken, build in map(self._reduction, reduced.rules):
            if taken and reductions and reductions[-1][1] is None:  # the one before built nothing, so they are one
                taken += reductions.pop()[0] - 1
            if (taken, build) != (1, None):
                reductions.append((taken, build))
        return Transition(tuple(reductions), self._stack(tuple(parser.state_stack)), len(parser.state_stack), fits)

    def _reduction(self, rule: Any) -> Reduction:
        """As in Lark's trees, a `_rule` leaves its children to the rule above, and so does a `?rule` with just one."""
        name, taken = rule.alias or rule.origin.name, len(rule.expansion)
        passed_on = name.startswith("_") or (rule.options.expand1 and not rule.alias and taken == 1)
        return taken, None if passed_on else getattr(self._builder, name)

    def _stack(self, states: tuple[int, ...]) -> Stack:
        if len(self._stacks) > _KEPT:
            forgotten, self._stacks = self._stacks, {}
            for stack in list(forgotten.values()):
                stack.clear()
        return self._stacks.setdefault(states, Stack(self, states))
