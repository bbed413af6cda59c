"""Rules of the source tree that no linter holds."""

import ast
import re
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SOURCE = {path: path.read_text(encoding="utf-8") for path in (ROOT / "tbnlang").rglob("*.py")}
TESTS = {path: path.read_text(encoding="utf-8") for path in (ROOT / "tests").rglob("*.py") if path != Path(__file__)}


def test_one_name_means_one_type():
    names = Counter(
        name.lstrip("_")
        for text in SOURCE.values()
        for name in re.findall(r"^(?:class )?(_?[A-Z][a-z]\w*)(?=[(:]| = )", text, re.MULTILINE)
    )
    assert names["Session"] == 1 and [name for name, times in names.items() if times > 1] == []


def test_every_number_of_the_solvers_has_its_reason():
    bare = []
    for path, text in SOURCE.items():
        lines = ["", *text.split("\n")]
        tree = ast.parse(text) if "solve" in path.relative_to(ROOT).parts else ast.Module([], [])
        for node in tree.body[-1].body if path.name == "tuning.py" else tree.body:
            values = ast.walk(node.value) if isinstance(node, ast.Assign | ast.AnnAssign) else ()
            numeric = any(type(getattr(value, "value", None)) in (int, float) for value in values)
            if numeric and "#" not in "".join(lines[node.lineno : node.end_lineno + 1]) + lines[node.lineno - 1][:1]:
                bare.append(f"{path.name}:{node.lineno}")
    assert bare == []


def test_the_tests_mirror_the_package():
    folders = {path.parent.relative_to(ROOT / "tests") for path in TESTS} - {Path("support"), Path("project")}
    assert len(folders) > 5 and [folder for folder in folders if not (ROOT / "tbnlang" / folder).is_dir()] == []


def test_no_test_imports_another_or_patches_a_private_name():
    trespass = re.compile(
        r"""^(?:from|import) tests\.(?!support).*|(?:setattr|multiple|patch)\([^()]*[ ."']_[A-Z_]+\b.*""", re.M
    )
    assert [(path.name, found) for path, text in TESTS.items() for found in trespass.findall(text)] == []
