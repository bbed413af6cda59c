"""Other people's programs as tasks. Each runs by itself on an exported file, with none of our code in its time."""

from __future__ import annotations

import re
import shutil
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

from benchmarks.tasks import Command, Result, digest
from tbnlang.formats import exports
from tbnlang.formats.polymerlist import polymer_list
from tbnlang.model.energy import Weights
from tbnlang.model.network import Network
from tbnlang.model.polymer import Polymer
from tbnlang.solve.basis import inputs
from tbnlang.solve.system import Part

_POLYMER = re.compile(r"(\d*)\{([^{}]*)\}")
_COPIES = re.compile(r"(\d+)\(")


def stabletbn(words: Sequence[str], network: Network, timeout: float) -> Command:
    """It enumerates lazily, while it prints, so only the whole process includes all of its work."""
    return Command(
        tuple(words), timeout, _read_stabletbn, {"network.txt": exports.site_list(network)[0]}, "network.txt"
    )


def _read_stabletbn(_folder: Path, output: str, seconds: float) -> Result:
    if not (listed := output.split("Configuration")[1:]):
        raise ValueError("it is not that of StableTBN")
    return Result("done", seconds, facts={"merges": max(map(_merges, listed)), "count": len(listed)})


def _merges(configuration: str) -> int:
    total = 0
    for copies, names in _POLYMER.findall(configuration):
        size = sum(int(many[1]) if (many := _COPIES.match(name)) else 1 for name in names.split(", "))
        total += int(copies or 1) * (size - 1)
    return total


def ibot(words: Sequence[str], network: Network, intended: Sequence[Polymer], timeout: float) -> Command:
    """TBN Explorer's leak exponents. It writes them to a list, after the intended polymers."""

    def read(folder: Path, _output: str, seconds: float) -> Result:
        listed = (folder / "found-ibot.tbnpolys").read_text(encoding="utf-8").partition("OFF-TARGET")[2]
        exponents = re.findall(r"# μ: (\S+)", listed)
        return Result("done", seconds, facts={"leaks": len(exponents), "digest": digest(exponents)})

    monomers = "".join(f"{m.name}: {' '.join(str(site) for site, _ in m.sites)}\n" for m in network.monomers)
    files = {"network.tbn": monomers, "on.tbnpolys": polymer_list(((p, "") for p in intended), network)}
    return Command((*words, "--output-prefix"), timeout, read, files, "found network.tbn on.tbnpolys")


def peppercorn(design: str, recipe: str, seconds: float, timeout: float) -> list[Command]:
    """Its enumerator, and then its simulator. The second command is for a design that needs cooperative binding."""
    programs = [shutil.which(name) or "" for name in ("sh", "peppercorn", "pilsimulator")]
    amounts = " ".join(f"{name}={n}" for name, n in re.findall(r"(\w+) at ([\d.]+) nM", recipe))

    def command(rates: str) -> Command:
        both = f'"$1" -c {rates} -o crn.pil d.pil && "$2" --t8 {seconds} --p0 {amounts} --nxy --force < crn.pil'
        words = programs[0], "-c", f'cd "${{3%/*}}" && {both}', *programs
        return Command(words, timeout, lambda _, __, took: Result("done", took), {"d.pil": design}, "d.pil")

    return [command("--release-cutoff 8"), command("--k-slow 0.001 --k-fast 0.1")] if all(programs) else []


def start_up(words: Sequence[str], timeout: float) -> Command:
    return Command((*words, "--help"), timeout, lambda _, __, seconds: Result("done", seconds))


def fourti2_program() -> str | None:
    return shutil.which("4ti2-zsolve") or shutil.which("zsolve")


def fourti2(network: Network, timeout: float) -> Command | None:
    program = fourti2_program()
    return _hilbert((program, "-q", "-p", "64"), network, ".mat", ".zhom", timeout) if program else None


def normaliz(network: Network, timeout: float, threads: int) -> Command | None:
    """The exported file asks for dual mode."""
    program = shutil.which("normaliz")
    return _hilbert((program, "--gen", f"-x={threads}"), network, ".in", ".gen", timeout) if program else None


def normaliz_unsaturated(network: Network, timeout: float) -> Command | None:
    """On the cone with a stand-in for each missing site, which is the unsaturated basis and those stand-ins."""
    if not (program := shutil.which("normaliz")):
        return None
    files = {"cone.in": inputs.normaliz(Part.of(network, network.ordered, Weights(Fraction(0))).system)[".in"]}
    return Command((program, "--gen", "-x=1"), timeout, lambda _, __, seconds: Result("done", seconds), files, "cone")


def _hilbert(words: tuple[str, ...], network: Network, given: str, written: str, timeout: float) -> Command:
    def read(folder: Path, _output: str, seconds: float) -> Result:
        with (folder / f"cone{written}").open(encoding="ascii") as lines:
            rows = (row for row in map(str.split, lines) if len(row) == len(network.monomers))  # not the dimensions
            vectors = [tuple((m, int(n)) for m, n in enumerate(row) if n != "0") for row in rows]
        return Result("done", seconds, facts={"polymers": len(vectors), "digest": digest(vectors)})

    files = {f"cone{ending}": text for ending, text in exports.cone(network, given).items()}
    return Command(words, timeout, read, files, "cone")
