"""A System as the input files of 4ti2 and Normaliz. Its Hilbert basis there is the polymer basis."""

from tbnlang.solve.system import System, Vector


def _rows(system: System) -> tuple[Vector, ...]:
    """Neither program takes a matrix without rows, so then there is the one row 0 ≥ 0."""
    return system.rows or ((),)


def _matrix(system: System) -> str:
    lines = []
    for row in _rows(system):
        entries = ["0"] * len(system.counts)
        for m, n in row:
            entries[m] = str(n)
        lines.append(" ".join(entries) + "\n")
    return "".join(lines)


def fourti2(system: System) -> dict[str, str]:
    """By ending. Without `.rel`, 4ti2 reads the rows as equations, and without `.sign` it lets counts be negative."""
    rows, columns = len(_rows(system)), len(system.counts)
    return {
        ".mat": f"{rows} {columns}\n{_matrix(system)}",
        ".rel": f"1 {rows}\n{' '.join('>' * rows)}\n",
        ".sign": f"1 {columns}\n{' '.join('1' * columns)}\n",
    }


def normaliz(system: System) -> dict[str, str]:
    head = f"amb_space {len(system.counts)}\ninequalities {len(_rows(system))}\n"
    return {".in": f"{head}{_matrix(system)}nonnegative\nHilbertBasis\nDualMode\n"}
