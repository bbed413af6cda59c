"""Running another program so that it ends when the query does."""

import signal
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from tbnlang.model import SolverError
from tbnlang.runtime.budget import Budget
from tbnlang.runtime.threads import POLL_SECONDS

# Killed by Ctrl-C: directly, as a shell reports it, and on Windows.
_INTERRUPTED = (-signal.SIGINT, 128 + signal.SIGINT, 0xC000013A)


def run(command: Sequence[str], folder: Path, budget: Budget, interrupted: Sequence[int] = ()) -> str | None:
    """None if the program succeeded, or else its last words. `interrupted` holds its own statuses for Ctrl-C.

    The program stays in this process group, so that closing the terminal ends it too.
    """
    budget.check()
    log = folder / "log"
    with log.open("wb") as output:
        try:
            process = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
        except OSError as error:
            raise SolverError(f"`{command[0]}` could not be started: {error.strerror}") from None
        budget.cap.counts_children = True
        try:
            while process.returncode is None:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(POLL_SECONDS)
                budget.check()
        finally:
            if process.poll() is None:
                _kill(process)
    if process.returncode in (*_INTERRUPTED, *interrupted):
        budget.reason = "interrupt"
        budget.check()
    if process.returncode == 0:
        return None
    words = " ".join(log.read_text(errors="replace").split())
    return f"status {process.returncode}: {words[-300:]}".removesuffix(": ")


def _kill(process: subprocess.Popen[bytes]) -> None:
    """End a process and those it started, as some installs put a shell script in front of the real program."""
    try:
        with suppress(ImportError):
            import psutil

            with suppress(psutil.Error):
                for descendant in psutil.Process(process.pid).children(recursive=True):
                    with suppress(psutil.Error):
                        descendant.kill()
    finally:
        process.kill()
        process.wait()
