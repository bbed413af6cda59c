"""The engines that are other programs: 4ti2 and Normaliz.

Each runs in a temporary folder on relative file names, so it meets neither stale files nor a path with a space.
"""

import importlib.util
import math
import os
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import compress
from pathlib import Path
from tempfile import TemporaryDirectory

from tbnlang.model import SolverError
from tbnlang.model.errors import NotInstalled
from tbnlang.runtime import child
from tbnlang.runtime.threads import cores
from tbnlang.solve.basis import inputs
from tbnlang.solve.basis.packing import Packed
from tbnlang.solve.context import Context
from tbnlang.solve.system import System

_NORMALIZ_INTERRUPTED = 10  # its exit status after Ctrl-C


def find(engine: str) -> Callable[[System, Context], Packed]:
    """What computes a basis, in canonical order, with `fourti2` or `normaliz`."""
    if engine == "fourti2":
        if program := shutil.which("4ti2-zsolve") or shutil.which("zsolve"):
            return partial(_fourti2, os.path.abspath(program))
        raise NotInstalled(
            "4ti2 is not installed: neither `4ti2-zsolve` nor `zsolve` is on the PATH",
            "install it with `apt install 4ti2` or `conda install -c conda-forge 4ti2`, or use `engine = builtin`",
        )
    if program := shutil.which("normaliz"):
        return partial(_normaliz, os.path.abspath(program))
    if importlib.util.find_spec("PyNormaliz"):
        return _pynormaliz
    raise NotInstalled(
        "Normaliz is not installed: `normaliz` is not on the PATH, and there is no PyNormaliz",
        "install it with `apt install normaliz`, `conda install -c conda-forge normaliz` or `pip install PyNormaliz`, "
        "or use `engine = builtin`",
    )


def _fourti2(program: str, system: System, context: Context) -> Packed:
    """Overflow can show as an error or as a wrong vector, so any failure at 64 bits is tried again without a limit.

    It can also lose vectors without a word, so a system whose entries multiply to more than 64 bits hold skips them.
    """
    files = inputs.fourti2(system)

    def attempt(precision: str) -> Packed:
        return _solve("4ti2", [program, "-q", "-p", precision, "tbn"], files, "tbn.zhom", system, context)

    if sum(math.log2(max(abs(n) for _, n in row)) for row in system.rows) < 62:
        with suppress(SolverError):
            return attempt("64")
    return attempt("gmp")


def _threads(context: Context) -> int:
    """0 leaves it to Normaliz, which would try to start as many as it is told."""
    return min(context.workers or 0, cores())


def _normaliz(program: str, system: System, context: Context) -> Packed:
    threads = [f"-x={_threads(context)}"] if context.workers else []
    command = [program, "--gen", *threads, "tbn"]
    return _solve("Normaliz", command, inputs.normaliz(system), "tbn.gen", system, context, (_NORMALIZ_INTERRUPTED,))


def _pynormaliz(system: System, context: Context) -> Packed:
    """In a process of its own, as a call into PyNormaliz cannot be stopped from another thread."""
    script = Path(__file__).with_name("pynormaliz_main.py")
    command = [sys.executable, "-P", str(script), "tbn.mat", "tbn.gen", str(_threads(context))]
    return _solve("PyNormaliz", command, inputs.fourti2(system), "tbn.gen", system, context)


def _solve(
    name: str,
    command: list[str],
    files: dict[str, str],
    result: str,
    system: System,
    context: Context,
    interrupted: tuple[int, ...] = (),
) -> Packed:
    try:
        with TemporaryDirectory(prefix="tbn-", ignore_cleanup_errors=True) as place:
            folder = Path(place)
            for ending, text in files.items():
                (folder / f"tbn{ending}").write_text(text, encoding="ascii", newline="\n")
            if failure := child.run(command, folder, context.budget, interrupted):
                raise SolverError(f"{name} failed with {failure}")
            with (folder / result).open(encoding="ascii") as lines:
                return _checked(lines, system, context)
    except OSError as error:
        raise SolverError(f"the files for {name} could not be written or read: {error.strerror}") from None
    except ValueError as error:
        raise SolverError(f"{name} returned something that is no basis: {error}") from None


def _checked(lines: Iterator[str], system: System, context: Context) -> Packed:
    """Read a matrix that follows its two dimensions, and check it in exact integers. ValueError if it is wrong."""
    dimensions: list[int] = []
    polymers = []
    for line in lines:
        context.check()
        numbers = list(map(int, line.split()))
        if len(dimensions) < 2:
            dimensions += numbers
        elif numbers:
            if len(numbers) != inputs.columns(system) or min(numbers) < 0 or not any(numbers):
                raise ValueError("a vector is not a polymer")
            polymers.append(tuple(compress(enumerate(numbers[: len(system.counts)]), numbers)))
    if dimensions != [len(polymers), inputs.columns(system)]:
        raise ValueError("the list is cut short")
    basis = Packed.of(system, list(filter(None, polymers)), context.budget)  # a stand-in alone is no polymer
    bias = basis.layout.rigid
    if len({e for e in basis.layout.paced(basis.elements, context.budget) if e & bias == bias}) < len(basis):
        raise ValueError("a polymer is repeated, or is not self-saturated")
    return basis.ordered(context.budget)
