"""Runs the product as a user would, in this process."""

import io
import json
import os
import shutil
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass

import pytest

from tbnlang import Session, cli

TBN = [sys.executable, "-m", "tbnlang"]
FIGURE1 = "monomer m1 = {a*, b*}\nmonomer m2 = {a, b}\nmonomer m3 = {a}\nmonomer m4 = {b}\n"
GRID = """\
let n = 3
sites x[1..n, 1..n]
monomer G = {x[i,j]* for i in 1..n for j in 1..n}
for i in 1..n do
  monomer H[i] = {x[i,j] for j in 1..n} count inf
  monomer V[i] = {x[j,i] for j in 1..n} count inf
end
config rows = {G, H[i] for i in 1..n}
config cols = {G, V[i] for i in 1..n}
"""
# Its stable configurations are far too many to list.
ENDLESS = GRID + "count G = 10^11\n"


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def objects(self):
        return [json.loads(line) for line in self.out.splitlines()]


def tbn(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        try:
            status = cli.run([str(argument) for argument in arguments])
        except SystemExit as leaving:
            status = leaving.code
    return Ran(status, out.getvalue(), err.getvalue())


def session(text="", **settings):
    made = Session(**settings)
    made.run(text)
    return made


def shown(text, **settings):
    """The text of the last statement, which is a `show`."""
    return Session(**settings).run(text)[-1].text


def described(network):
    """A network as plain values: name -> (sorted sites, amount)."""
    return {
        m.name: (
            sorted(str(site) for site, n in m.sites for _ in range(n)),
            m.count if m.concentration is None else m.concentration,
        )
        for m in network.monomers
    }


def whole(made):
    """All that a session's network has."""
    return described(made.network), made.network.bonds, made.network.names


def require(found, what):
    if not found:
        (pytest.fail if os.environ.get("TBN_REQUIRE_TOOLS") else pytest.skip)(f"{what} is not installed")
    return found


def program(*names):
    return require(next(filter(None, map(shutil.which, names)), None), names[0])
