"""A System as the input files of 4ti2 and Normaliz. Its Hilbert basis is the polymer basis, with any stand-ins."""

from tbnlang.solve.system import System, Vector


def columns(system: System) -> int:
    """After the monomers comes a stand-in for each row that can break. It supplies one missing site."""
    return len(system.counts) + len(system.breakable)


def _rows(system: System) -> list[Vector]:
    """Neither program takes a matrix without rows, so then there is the one row 0 ≥ 0."""
    stand_ins = {r: ((m, 1),) for m, r in enumerate(system.breakable, len(system.counts))}
    return [row + stand_ins.get(r, ()) for r, row in enumerate(system.rows)] or [()]


def _matrix(system: System) -> str:
    lines = []
    for row in _rows(system):
        entries = ["0"] * columns(system)
        for m, n in row:
            entries[m] = str(n)
        lines.append(" ".join(entries) + "\n")
    return "".join(lines)


def fourti2(system: System) -> dict[str, str]:
    """By ending. Without `.rel`, 4ti2 reads the rows as equations, and without `.sign` it lets counts be negative."""
    rows, width = len(_rows(system)), columns(system)
    return {
        ".mat": f"{rows} {width}\n{_matrix(system)}",
        ".rel": f"1 {rows}\n{' '.join('>' * rows)}\n",
        ".sign": f"1 {width}\n{' '.join('1' * width)}\n",
    }


def normaliz(system: System) -> dict[str, str]:
    head = f"amb_space {columns(system)}\ninequalities {len(_rows(system))}\n"
    return {".in": f"{head}{_matrix(system)}nonnegative\nHilbertBasis\nDualMode\n"}
