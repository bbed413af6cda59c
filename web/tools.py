"""Runs the programs that the build needs."""

import shutil
import subprocess
import sys
from pathlib import Path

from tbnlang.model import TbnError

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent


def _run(name: str, *command: str | Path) -> None:
    if status := subprocess.call(command, cwd=HERE, stdout=sys.stderr):
        raise TbnError(f"{name} ended with status {status}", "its own message is above")


def _of_node(name: str) -> str:
    if (program := shutil.which(name)) is None:
        raise TbnError(f"`{name}` is not on the PATH", "building the playground needs Node.js 20 or later, with npm")
    return program


def npm(*arguments: str) -> None:
    _run(f"`npm {arguments[0]}`", _of_node("npm"), *arguments)


def node(*arguments: str | Path) -> None:
    _run("Node.js", _of_node("node"), *arguments)


def pip(*arguments: str | Path) -> None:
    quietly = "--quiet", "--disable-pip-version-check"
    _run(f"`pip {arguments[0]}`", sys.executable, "-m", "pip", *arguments, *quietly, "--no-deps")
