import pytest

from tbnlang import resources
from tbnlang.evaluation.options import MEANINGS
from tbnlang.evaluation.state import State
from tbnlang.interpreter import topics
from tbnlang.interpreter.core import Interpreter
from tbnlang.interpreter.helping import TOPICS, help_on, subjects
from tbnlang.interpreter.library import comment_above, library_parts
from tbnlang.model.answers import Assertion
from tbnlang.model.errors import TbnError
from tbnlang.queries.table import FUNCTIONS, KEYWORDS
from tbnlang.syntax.source import Source
from tbnlang.syntax.words import MEASURES
from tests.support.repl_drivers import Student

TITLES = sorted({topic.names[0] for topic in TOPICS.values()})


@pytest.mark.parametrize("title", TITLES)
def test_the_example_on_each_page_runs_as_printed(title, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = help_on(title, State()).partition("For example:\n")[2]
    warnings = []
    interpreter = Interpreter(lambda message, _: warnings.append(message))
    answers = list(interpreter.run(interpreter.parse(Source.of(example))))
    assert answers
    assert bool(warnings) == (title == "explain") and all(each.startswith("route: ") for each in warnings)
    assert not any(answer.cut_off or (isinstance(answer, Assertion) and not answer.holds) for answer in answers)


def test_every_word_of_the_language_has_a_page():
    assert {*KEYWORDS, *FUNCTIONS, *MEASURES, *MEANINGS} <= TOPICS.keys()


def test_no_word_leads_to_two_topics():
    names = [name for group in topics.GROUPS.values() for topic in group for name in topic.names]
    assert len(names) == len(set(names)) and MEANINGS.keys() & names == {"bond", "weight"}


def test_every_subject_can_be_asked_for_at_the_prompt():
    tbn = Student()
    for subject in subjects(State()):
        assert tbn(f"help {subject}") == help_on(subject, State())


def test_pages_fit_a_small_terminal():
    for title in ["", *TITLES]:
        lines = help_on(title, State()).splitlines()
        assert len(lines) <= 22, title
        assert max(map(len, lines)) <= 80, title


def test_case_and_plurals_do_not_matter():
    assert help_on("Monomers", State()) == help_on("monomer", State())


def test_library_parts_are_explained_before_they_are_imported():
    for name, part in library_parts().items():
        page = " ".join(help_on(name, State()).split())
        assert f"`import {part.module}`" in page
        assert all(" ".join(line[1:].split()) in page for line in comment_above(part.definition))
        assert f"{name}(" in help_on(part.module, State())
    assert all(module in help_on("library", State()) for module in resources.scripts("stdlib"))


def test_the_users_own_part_is_explained_beside_a_word_of_the_same_name():
    interpreter = Interpreter(print)
    list(interpreter.run(interpreter.parse(Source.of("# Mine, \x1b[31mred.\ndef gap(a, n = 2)\nend"))))
    page = help_on("gap", interpreter.state)
    assert page.startswith("gap(a, n = 2)\n\nMine, ?[31mred.")
    assert "entropy gap" in page


def test_an_unknown_topic_gets_a_suggestion():
    with pytest.raises(TbnError, match="did you mean `barrier`"):
        help_on("barier", State())
    assert "`show m1` prints it" in Student()("monomer m1 = {a}", "help m1")
