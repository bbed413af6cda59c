"""`run.py web FOLDER`: the playground as static files."""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tbnlang.model import TbnError
from web.site import build, check, publish


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="run.py web", description="Builds the playground as static files.")
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    folder = parser.parse_args(arguments).folder
    try:
        check(folder)
        with TemporaryDirectory() as scratch:
            publish(files := build(Path(scratch)), folder)
    except (TbnError, OSError) as error:
        print(f"run.py web: error: {error}", file=sys.stderr)
        return 2
    print(f"wrote {len(files)} files, {sum(map(len, files.values())) / 1e6:.1f} MB, to {folder}")
    print("To try it, run `python3 -m http.server` there, and open the address that it gives.")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
