"""A System as the input files of 4ti2 and Normaliz. Its Hilbert basis there is the polymer basis."""

from __future__ import annotations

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


def fourti2_mat(system: System) -> str:
    return f"{len(_rows(system))} {len(system.counts)}\n{_matrix(system)}"


def fourti2_rel(system: System) -> str:
    """Every row is at least 0. Without this file, 4ti2 reads the rows as equations."""
    return f"1 {len(_rows(system))}\n{' '.join('>' * len(_rows(system)))}\n"


def fourti2_sign(system: System) -> str:
    """No count is negative. Without this file, `zsolve` leaves the variables free."""
    return f"1 {len(system.counts)}\n{' '.join('1' * len(system.counts))}\n"


def normaliz_in(system: System) -> str:
    head = f"amb_space {len(system.counts)}\ninequalities {len(_rows(system))}\n"
    return f"{head}{_matrix(system)}nonnegative\nHilbertBasis\nDualMode\n"
