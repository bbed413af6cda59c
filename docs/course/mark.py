"""Marks submissions through `tbn --mark`: python mark.py SUBMISSIONS EXERCISE...

It prints the student, the exercise and the result. The reason for each mark goes to standard error.
"""

from __future__ import annotations

import importlib.util
import os
import shutil
import subprocess
import sys


def command() -> list[str]:
    if sys.version_info >= (3, 11) and importlib.util.find_spec("tbnlang"):
        return [sys.executable, "-P", "-m", "tbnlang"]  # without -P, it would import from the current folder
    if found := shutil.which("tbn"):
        return [found]
    print("mark.py: this Python has no tbnlang, and there is no `tbn` on the PATH", file=sys.stderr)
    sys.exit(2)


def main(words: list[str]) -> int:
    if len(words) < 2:
        sys.exit(__doc__)
    environment = {**os.environ, "PYTHONUTF8": "1"}  # a student's name may not fit the system's code page
    with subprocess.Popen([*command(), "--mark", *words], stdout=subprocess.PIPE, env=environment) as marking:
        for line in marking.stdout or ():
            cells = line.rstrip(b"\r\n").split(b"\t")
            for stream, kept in ((sys.stdout, cells[:3]), (sys.stderr, cells[3:] and [b"", *cells[3:]])):
                stream.buffer.write(b"\t".join(kept) + os.linesep.encode() * bool(kept))
                stream.flush()
    return marking.returncode


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
