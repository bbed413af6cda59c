"""Finds what `import` names: a module of the library, a file, or a file that was sent along with the script."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from tbnlang import resources
from tbnlang.formats.decoding import read_source
from tbnlang.formats.locating import locate, spellings
from tbnlang.interpreter import loading
from tbnlang.interpreter.library import module_source
from tbnlang.model import TbnError, suggest
from tbnlang.model.browser import worded
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.parser import Warn
from tbnlang.syntax.source import Source

Enclosed = Mapping[tuple[str, str], Source | TbnError]  # by the importing file and the name that it gives


def fence_around(script: Source) -> Path:
    return Path(script.folder).resolve()


@dataclass(frozen=True)
class Importer:
    """The finder of imported files.

    With a `fence`, files are imported only from that folder and below. With `enclosed`, no file is read.
    """

    warn: Warn
    encoding: str | None = None
    fence: Path | None = None
    enclosed: Enclosed | None = None

    def source(self, node: ast.Import) -> Source:
        target = node.target
        if not target.quoted:
            modules = resources.scripts("stdlib")
            if target.head not in modules:
                hint = suggest(target.head, modules) or f"it has {', '.join(modules)}; a file of yours goes in quotes"
                raise target.span.error(f"the standard library has no module `{target.head}`", hint)
            return module_source(target.head)
        if self.enclosed is not None:
            if isinstance(found := self.enclosed[_key(node)], TbnError):
                raise _bare(found)
            return found
        try:
            return self._read(target)
        except TbnError as error:
            raise target.span.locate(error) from None
        except (OSError, ValueError, RuntimeError):
            raise target.span.error(f"`{target.head}` is not a usable file name") from None

    def _read(self, target: ast.Name) -> Source:
        # A network path is refused before it is looked at, since that would already contact the host.
        remote = self.fence is not None and re.match(r"[\\/]{2}", target.head)
        path = None if remote else locate(target.head, target.span.source.folder)
        if path is None or (self.fence is not None and not path.resolve().is_relative_to(self.fence)):
            who = worded("`--safe`", "a script from a link or an answer to an exercise")
            raise TbnError(f"{who} imports only from the standard library and the script's own folder")
        if path.exists() and not path.is_file():
            raise TbnError(f"`{target.head}` is not a file")
        if not path.exists() and target.head in resources.scripts("stdlib"):
            raise TbnError(f"there is no file `{target.head}`", f"for the module, write `import {target.head}`")
        if len(spellings(path.parent, path.name)) > 1:
            self.warn("two files have this name, with the accents encoded differently; rename one", target.span.place)
        return read_source(path, self.encoding, self.warn)

    def enclose(self, blocks: Iterable[ast.Block]) -> Enclosed:
        """All that these statements could import. An error is kept for when its import is reached."""
        enclosed: dict[tuple[str, str], Source | TbnError] = {}
        waiting, seen = list(blocks), set()
        while waiting:
            for node in loading.walk(waiting.pop()):
                if not isinstance(node, ast.Import) or not node.target.quoted or _key(node) in enclosed:
                    continue
                try:
                    source = enclosed[_key(node)] = self.source(node)
                except TbnError as error:
                    enclosed[_key(node)] = _bare(error)
                    continue
                if source.identity not in seen:
                    seen.add(source.identity)
                    with suppress(TbnError):  # it comes again when the file is imported
                        waiting.append(loading.statements(source, None, lambda *_: None))
        return enclosed


def _key(node: ast.Import) -> tuple[str, str]:
    return node.span.source.identity, node.target.head


def _bare(error: TbnError) -> TbnError:
    """A copy without its trail and its cause. The cause can hold a path that another system cannot unpickle."""
    return TbnError(error.message, error.hint, error.place)
