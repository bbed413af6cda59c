"""The child process for PyNormaliz: `python pynormaliz_main.py MATRIX RESULT THREADS`, in 4ti2's matrix format."""

import sys
from pathlib import Path


def main(matrix: str, result: str, threads: str) -> None:
    import PyNormaliz

    (_, width), *rows = ([int(word) for word in line.split()] for line in Path(matrix).read_text().splitlines())
    if int(threads):
        PyNormaliz.NmzSetNumberOfNormalizThreads(int(threads))
    cone = PyNormaliz.NmzCone(inequalities=rows, signs=[[1] * width])
    PyNormaliz.NmzCompute(cone, ["HilbertBasis", "DualMode"])
    basis = PyNormaliz.NmzResult(cone, "HilbertBasis")
    Path(result).write_text("".join(" ".join(map(str, line)) + "\n" for line in [[len(basis), width], *basis]))


if __name__ == "__main__":
    main(*sys.argv[1:])
