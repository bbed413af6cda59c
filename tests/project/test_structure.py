"""Rules of the source tree that no linter holds."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SOURCE = {path: path.read_text(encoding="utf-8") for path in (ROOT / "tbnlang").rglob("*.py")}
TESTS = {path: path.read_text(encoding="utf-8") for path in (ROOT / "tests").rglob("*.py") if path != Path(__file__)}


def nodes(kind, within="tbnlang"):
    trees = ((path, ast.parse(text)) for path, text in SOURCE.items() if within in path.relative_to(ROOT).parts)
    return [
        (f"{path.name}:{node.lineno}", node)
        for path, tree in trees
        for node in ast.walk(tree)
        if isinstance(node, kind)
    ]


def test_a_docstring_of_a_class_does_not_open_on_a_field_or_a_caveat():
    aside = re.compile(r"`\w+` (is|has|are|holds) |(It|If|With|Without|Any|Each|Only) ")
    docstrings = [(place, ast.get_docstring(node)) for place, node in nodes(ast.ClassDef)]
    assert len(docstrings) > 100 and [place for place, text in docstrings if text and aside.match(text)] == []
    assert [place for place, node in nodes(ast.ClassDef, "solve") if not ast.get_docstring(node)] == []


def test_no_loop_hides_its_condition_in_an_empty_sequence():
    choices = [(place, node.iter) for place, node in nodes(ast.For) if isinstance(node.iter, ast.IfExp)]
    assert [place for place, choice in choices if "()" in map(ast.unparse, (choice.body, choice.orelse))] == []


def test_the_solvers_keep_no_choice_in_a_module_and_ask_nothing_of_what_is_imported():
    assert nodes(ast.Global, "solve") == []
    assert [place for place, node in nodes(ast.Attribute, "solve") if ast.unparse(node) == "sys.modules"] == []


def test_every_number_of_the_solvers_has_its_reason():
    bare = []
    for path, text in SOURCE.items():
        lines = ["", *text.split("\n")]
        tree = ast.parse(text) if "solve" in path.relative_to(ROOT).parts else ast.Module([], [])
        for node in tree.body:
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
