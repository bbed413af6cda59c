"""The user's own editor and pager. They are started directly, never through a shell."""

import os
import shlex
import shutil


def chosen_program(setting: str) -> list[str] | None:
    """The command line in a setting such as `code --wait`, or None if it names no program."""
    if program := shutil.which(setting):  # a path, even one with spaces
        return [program]
    try:
        words = [word.strip('"') for word in shlex.split(setting, posix=os.name != "nt")]
    except ValueError:
        return None
    return [program, *words[1:]] if words and (program := shutil.which(words[0])) else None
