"""Where the declarations at the page's prompt are from. The page shows that, and a link repeats it."""

from __future__ import annotations

from typing import NamedTuple

_MOST_ENTRIES, _MOST_LETTERS = 200, 100_000  # more would fit neither a link nor the browser's store


class Origin(NamedTuple):
    """Where the prompt's network came from.

    `name` is a script's, or such as `lesson 3`, or empty if all was typed. `stamp` tells its versions apart.

    It is `whole` if it ran to its end. `entries` have been typed since, or are None if they are too many to keep.
    It is `altered` if one of them has changed something.
    """

    name: str = ""
    stamp: str = ""
    whole: bool = True
    entries: tuple[str, ...] | None = ()
    altered: bool = False

    def after(self, entry: str, changed: bool) -> Origin:
        entries = None if self.entries is None else (*self.entries, entry.strip())
        if entries and (len(entries) > _MOST_ENTRIES or sum(map(len, entries)) > _MOST_LETTERS):
            entries = None
        return self._replace(entries=entries, altered=self.altered or changed)
