"""The table of queries, and the new query of docs/development.md, added to a copy of the project."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tbnlang.evaluation.options import MEANINGS
from tbnlang.model import answers
from tbnlang.queries.table import BY_ANSWER, QUESTIONS, TAKERS
from tests.support.running import FIGURE1

ROOT = Path(__file__).resolve().parents[2]
PAGE = (ROOT / "docs" / "development.md").read_text(encoding="utf-8")
STEPS = re.findall(r"^```diff\n--- (\S+)\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)


def test_every_type_of_answer_has_its_renderers():
    types = {kind for kind in vars(answers).values() if isinstance(kind, type) and issubclass(kind, answers.Answer)}
    others = {kind.__name__ for kind in types - BY_ANSWER.keys()}
    assert others == {"Answer", "Paged", "Weighed", "Assertion", "Shown", "Written"}
    assert TAKERS.keys() < MEANINGS.keys()


@pytest.mark.parametrize(
    ("name", "fitting"),
    [
        ("gap", [[]]),
        ("concentration", [[None], [None, "where"]]),
        ("reaches", [[None, None]]),
        ("always", [[None]]),
        ("barrier", [[None, None], [None, "where"]]),
    ],
)
def test_the_forms_of_a_function_fix_its_arguments(name, fitting):
    tried = [[], [None], ["where"], [None, None], [None, "where"], ["where", None]]
    assert list(filter(QUESTIONS[name].takes, tried)) == fitting


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grown")
    for name in ("tbnlang", "grammar", "stdlib"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for file, changes in STEPS:
        text = (folder / file).read_text(encoding="utf-8") if (folder / file).exists() else ""
        for gone, added in re.findall(r"((?:^-.*\n)*)((?:^\+.*\n)+)", changes, re.MULTILINE):
            old, new = (re.sub(r"(?m)^.", "", lines) for lines in (gone, added))
            assert old in text
            text = text.replace(old, new) if old else text + new
        (folder / file).write_text(text, encoding="utf-8")
    return lambda *words: subprocess.run([sys.executable, *words], cwd=folder, capture_output=True, text=True)


def test_a_new_query_takes_five_files(python):
    script = FIGURE1 + "count m3 = 4; let size = 2; size; help size"
    assert len(STEPS) == 5
    assert python("-m", "tbnlang", "-e", script).stdout.startswith("7 monomers\n\nsize: ")
    first, claim = python("-m", "tbnlang", "--json", "-e", FIGURE1 + "size; assert size == 4").stdout.splitlines()
    assert json.loads(first) == {"query": "size", "size": 4, "complete": True, "stopped": None}
    assert json.loads(claim)["holds"]
    errors = [python("-m", "tbnlang", "-e", FIGURE1 + text).stderr for text in ("size all", "sizee")]
    assert "`size` does not take `all`" in errors[0] and "did you mean `size`?" in errors[1]


def test_every_front_end_knows_a_new_query(python):
    code = f"""
import tbnlang
from tbnlang.interpreter.core import Interpreter
from tbnlang.repl.completion import complete
from tbnlang.terminal.lexer import TbnLexer
(answer,) = tbnlang.Session().run({FIGURE1 + "size"!r})
print(tbnlang.to_json(answer)["size"], "4 monomers" in tbnlang.to_svg(answer), next(TbnLexer().get_tokens("size"))[0])
print(*(offer.text for typed in ("siz", "assert siz") for offer in complete(typed, Interpreter(print))[1]))
"""
    assert python("-c", code).stdout == "4 True Token.Keyword\nsize size\n"
