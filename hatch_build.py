"""Puts the parser's tables into the wheel, so that the first run after an install does not have to make them."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class Tables(BuildHookInterface):
    def initialize(self, version, build_data):
        self._folder = TemporaryDirectory()
        if version != "editable":  # there the grammar can change
            sys.path.insert(0, self.root)
            from tbnlang.syntax.tables import save_tables

            for file in save_tables(Path(self._folder.name)):
                build_data["force_include"][str(file)] = f"tbnlang/bundled/grammar/{file.name}"

    def finalize(self, version, build_data, artifact_path):
        self._folder.cleanup()
