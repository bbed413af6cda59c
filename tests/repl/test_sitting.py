"""Entries and commands, without a terminal."""

import json
import shlex
import signal
import subprocess
import sys
import time
from contextlib import nullcontext

import pytest

from tbnlang import resources
from tbnlang.interpreter import showing
from tbnlang.repl.commands import COMMANDS
from tbnlang.repl.dispatch import enter
from tbnlang.repl.entries import unfinished
from tbnlang.repl.interrupts import Interrupts
from tbnlang.repl.lessons import LESSONS
from tests.support.repl_drivers import FIGURE_1, Student

TWO_WAYS = "monomer G = {a*}; monomer x = {a}; monomer y = {a}"


@pytest.fixture
def tbn(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Student()


@pytest.mark.parametrize(
    "text",
    ["monomer m = {a,", "for i in 1..2 do", "def f(a)\nif a then", "config A = {a} +", ":undo\nlet n = ("],
)
def test_what_is_open_continues(text):
    assert unfinished(text)


@pytest.mark.parametrize(
    "text", ["", "# {", "stable", "monomer m =", "monomer = {", "for i do", ":load {", 'import "{']
)
def test_what_is_whole_or_wrong_does_not_continue(text):
    assert not unfinished(text)


def test_answers_can_be_used_again(tbn):
    tbn(TWO_WAYS, "stable")
    assert "barrier 1" in tbn("path _1 -> _2")
    assert tbn("config A = _2").startswith("note: `_2` is from the earlier `stable`")
    assert tbn("show A") == tbn("config A = step(2)", "A") == "config A = {G, y}"
    assert (tbn("step(2)"), tbn("merges"), tbn("polymers")) == ("{G, y}", "1", "2")


def test_more_continues_a_listing(tbn):
    assert "_2" not in tbn(TWO_WAYS, "stable limit 1")
    assert tbn("more").startswith("_2  {G, ")
    assert "no listing to continue" in tbn("more")


@pytest.mark.parametrize("change", ["monomer y = {a, b}", "remove y"])
def test_what_a_change_makes_stale_is_refused_until_it_is_undone(tbn, change):
    tbn(TWO_WAYS, "stable", "config A = _2", change)
    assert "`_1` is stale" in tbn("check _1")
    assert "`A` is stale" in tbn("check A")
    assert "error" not in tbn(":undo", "check A", "check _1")


def test_a_statement_that_fails_changes_nothing(tbn):
    assert "division by zero" in tbn("monomer keep = {a}; for i in 1..3 do monomer m[i] = {a} count 1 // (3 - i) end")
    assert list(tbn.state.monomers) == ["keep"]


def test_an_interrupt_while_an_answer_prints_takes_its_loop_back(tbn, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(tbn.sitting.console, "answer", interrupt)
    assert "interrupted" in tbn("monomer keep = {a}; for i in 1..3 do monomer m[i] = {a}; show i end")
    assert list(tbn.state.monomers) == ["keep"]


def test_an_internal_error_does_not_end_the_session(tbn, monkeypatch):
    monkeypatch.setattr("tbnlang.interpreter.helping.help_on", lambda *_: 1 / 0)
    assert tbn("help", "show 6 * 7").startswith("tbn: error: internal error: ZeroDivisionError")
    assert tbn("help", "show 6 * 7").endswith("\n42")


def test_undo_skips_entries_that_changed_nothing(tbn):
    tbn("monomer m = {a}", "count m = 2", "count m = 2", "stable", "count nobody = 1", ":help")
    assert tbn(":undo") == "undid `count m = 2`"
    assert tbn.state.monomers["m"].count == 1
    assert "nothing to undo" in tbn(":undo", ":undo")
    assert not tbn.state.monomers


@pytest.mark.parametrize("command", [":reset", ":load other.txt", ":examples figure1"])
def test_replacing_the_network_says_so_and_can_be_undone(tbn, tmp_path, command):
    (tmp_path / "other.txt").write_text("a b >top\na* b* >base\n")
    tbn(TWO_WAYS, "let n = 3; set weight = 2")
    before = showing.script(tbn.state)
    assert "`:undo` brings" in tbn(command)
    assert "G" not in tbn.state.monomers
    assert tbn(":undo") == f"undid `{command}`"
    assert showing.script(tbn.state) == before


@pytest.mark.parametrize("text", [None, "monomer m = {", "monomer m = {a}\ncount m = -1"])
def test_a_load_that_fails_changes_nothing(tbn, tmp_path, text):
    if text:
        (tmp_path / "bad.tbn").write_text(text)
    tbn(TWO_WAYS, "stable")
    assert "error" in tbn(":load bad.tbn")
    assert tbn("show _1") == "{G, x}"


def test_stopping_a_query_of_a_file_keeps_what_it_has_declared(tbn, tmp_path, monkeypatch):
    def interrupt(context):
        context.budget.reason = "interrupt"
        return nullcontext()

    (tmp_path / "long.tbn").write_text(f"{TWO_WAYS}\nstable\nmonomer late = {{a}}")
    monkeypatch.setattr(tbn.sitting.interpreter.answerer, "watch", interrupt)
    assert "only as far as that query" in tbn(":load long.tbn")
    assert list(tbn.state.monomers) == ["G", "x", "y"]


def test_a_saved_script_rebuilds_the_state(tbn):
    tbn("import gates; use signal(s) as i", "def f(a)", "monomer k = {a}", "end", 'monomer "2 β" = {s[1]*} count 3')
    tbn('config A = {"2 β", i.in}; let n = 1/3; set weight = 2', ':save "my #1 work"  # a comment')
    other = Student()
    assert "loaded my #1 work.tbn: 2 monomer types" in other(':load "my #1 work"')
    assert showing.script(other.state) == showing.script(tbn.state)
    assert other("show n", "show A") == tbn("show n", "show A")


def editor(monkeypatch, code):
    """An editor that runs Python on `text`, the file's content."""
    program = f"import sys, pathlib; f = pathlib.Path(sys.argv[1]); text = f.read_text(); f.write_text({code})"
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    monkeypatch.setenv("VISUAL", join([sys.executable, "-c", program]))


def test_edit_replaces_the_network_and_keeps_a_faulty_edit(tbn, monkeypatch):
    tbn("monomer m = {a}")
    editor(monkeypatch, "text")
    assert tbn(":edit") == "nothing was changed"
    editor(monkeypatch, "text.replace('m = {a}', 'k = {b')")
    assert "never closed" in tbn(":edit")
    assert list(tbn.state.monomers) == ["m"]
    editor(monkeypatch, "text + '}'")
    assert "loaded your edit" in tbn(":edit")
    assert list(tbn.state.monomers) == ["k"]


def test_edit_hands_a_file_name_to_the_editor_as_it_is(tbn, tmp_path, monkeypatch):
    (tmp_path / "-a; $b.tbn").write_text("")
    editor(monkeypatch, "'monomer m = {a}'")
    assert "1 monomer type" in tbn(":edit -a; $b.tbn")


def test_an_editor_that_is_missing_or_fails_changes_nothing(tbn, monkeypatch):
    monkeypatch.setenv("VISUAL", "no-such-editor --wait")
    assert "there is no editor" in tbn(":edit")
    editor(monkeypatch, "sys.exit(3)")
    assert "ended with status 3" in tbn(":edit")


@pytest.mark.parametrize("command", [":save x.tbn", ":edit", ":edit x.tbn"])
def test_safe_writes_nothing(tbn, tmp_path, monkeypatch, command):
    editor(monkeypatch, "''")
    assert "`--safe` writes no file" in Student(safe=True)(":examples figure1", command)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (":sve x", "did you mean `:save`?"),
        (":e", "did you mean `:examples` or `:edit`?"),
        (":", "`:help` lists them"),
        (":stable", "takes no colon"),
        ("undo", "did you mean `:undo`?"),
        (":load", "write `:load FILE`"),
        (":load figure1", "did you mean `:examples figure1`?"),
        (":undo 3", "takes nothing"),
        (":save x", "nothing to save"),
        (":save .", "is a folder"),
        (":examples figure2", "did you mean `figure1`?"),
        (":tutorial 9", "there is no lesson"),
        (":skip", "no step to skip"),
    ],
)
def test_a_wrong_command_says_what_to_do(tbn, entry, message):
    assert message in tbn(entry)


@pytest.mark.parametrize("word", ["quit", "exit", "exit()", "QUIT", ":quit", ":q", ":exit"])
def test_ways_to_leave(tbn, word):
    assert tbn(word, "show 6 * 7") == ""


def test_exit_between_braces_is_a_name(tbn):
    assert tbn("monomer m = {", "exit", "}", "m") == "monomer m = {exit}"


def test_a_value_on_its_own_is_shown(tbn):
    assert tbn(TWO_WAYS, "2^10", "x", "count(stable)") == "1024\nmonomer x = {a}\n2"


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help(tbn, name):
    assert COMMANDS[name].summary
    assert COMMANDS[name].summary in tbn(":help")
    assert tbn(f"help :{name}").startswith(COMMANDS[name].usage)


def test_examples_are_listed_with_their_titles(tbn):
    listed = dict(line.split(maxsplit=1) for line in tbn(":examples").partition("\n\n")[0].splitlines())
    assert listed.keys() == resources.scripts("examples").keys()


def test_a_pasted_transcript_runs_what_was_typed(tbn, capsys):
    enter(tbn.sitting, "tbn> monomer m = {a,\n...>   b}\ntbn> :reset\nsome answer\ntbn> :undo\ntbn> show")
    assert capsys.readouterr().out.endswith("undid `:reset`\nmonomer m = {a, b}\n")


def test_from_a_pipe_errors_do_not_end_the_session_and_json_stays_json(tmp_path):
    (tmp_path / "old.tbn").write_text("kept")
    script = b"stabel \xff\n:save old\nstable\n:examples excess\n:undo\nbasis with\nbasis count\nlet n = ("
    done = subprocess.run(
        [sys.executable, "-m", "tbnlang", "-i", "--json", "-e", FIGURE_1],
        input=script,
        capture_output=True,
        cwd=tmp_path,
    )
    queries = [json.loads(line)["query"] for line in done.stdout.splitlines()]
    assert (queries[0], queries[-1], done.returncode) == ("stable", "basis", 0)
    assert done.stderr.count(b"error:") == 4
    assert (tmp_path / "old.tbn").read_text() == "kept"


STEPS = [step for lesson in LESSONS for step in lesson.steps]


def test_the_tutorial_can_be_solved_and_no_step_passes_by_itself(tbn):
    assert "Lesson 1 of 3" in tbn(":tutorial")
    for step in STEPS:
        assert "Not yet" in tbn("basis count" if tbn.state.monomers else "let n = 1")
        assert "Not yet" not in tbn("show")
        said = tbn(step.solution)
        assert "Right." in said
    assert "That was the last step" in said
    assert tbn.sitting.tutorial is None


def test_the_tutorial_says_what_is_wrong_with_the_network_and_not_to_ask_again(tbn):
    tbn(":tutorial", "next", "monomer bottom = {a*, b*}", "monomer base = {a*, b*}")
    assert "type `remove bottom` first" in tbn("stable") and "`remove bottom`" in tbn("hint")
    assert "has `monomer top = {a, b}`" in tbn("remove bottom, top")
    tbn("monomer top = {b, a}")
    assert "Right." in tbn("stable")


def test_hint_and_next_need_no_colon_in_the_tutorial(tbn):
    assert "did you mean `:hint`?" in tbn("hint") and "`:tutorial` starts" in tbn(":hint")
    tbn(":tutorial")
    assert "1.2" in tbn("next")
    step = LESSONS[0].steps[1]
    assert step.solution not in (first := tbn("hint")) and "a star after each site" in " ".join(first.split())
    assert step.solution in tbn("Hint")
    assert "1.3" in tbn(":next")
    assert tbn("let next = 3", "next").endswith("let next = 3")


def test_the_tutorial_takes_any_right_answer_and_no_wrong_one(tbn):
    tbn(":tutorial")
    assert "Not yet" in tbn("monomer top = {a, b*}")
    assert "Right." in tbn("monomer top = {b a}")


def test_skipping_mends_a_broken_network_and_undo_brings_the_students_own_back(tbn):
    tbn(TWO_WAYS, ":tutorial")
    for _ in STEPS:
        said = tbn(":reset", ":skip")
        assert "error" not in said
    assert "`:undo` brings your own network back" in said
    tbn(":undo")
    assert list(tbn.state.monomers) == ["G", "x", "y"]


def test_the_tutorial_can_be_entered_at_a_lesson_and_left(tbn):
    assert "2.1" in tbn(":tutorial 2")
    assert "2.1" in tbn(":tutorial")
    assert "Right" not in tbn(":tutorial stop", LESSONS[1].steps[0].solution)


def test_a_ctrl_c_that_lands_in_a_finalizer_is_not_lost(capsys):
    class Garbage:
        def __del__(self):
            signal.raise_signal(signal.SIGINT)

    with Interrupts() as interrupts, pytest.raises(KeyboardInterrupt), interrupts.allowed():
        Garbage()
        for _ in range(1000):
            time.sleep(0.01)
    assert not capsys.readouterr().err


def test_a_name_that_is_also_a_statement_is_shown():
    tbn = Student()
    tbn("let bond = 3; monomer weight = {toe}")
    assert [tbn(entry).strip() for entry in ("bond + 1", "weight")] == ["4", "monomer weight = {toe}"]
    assert "for example: `bond toe" in tbn("bond toe")
