"""The REPL through a real pseudo-terminal."""

import shlex
import subprocess
import sys

import pytest

from tests.support.repl_drivers import FIGURE_1, Terminal

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminal for pexpect")

UP, RIGHT, END = "\x1b[A", "\x1b[C", "\x1b[F"
MANY = "monomer G = {a*} count 99; for i in 1..2 do monomer x[i]={a} count inf end"


@pytest.fixture
def start(tmp_path):
    started = []

    def start(*arguments, **settings):
        started.append(Terminal(tmp_path, *arguments, **settings))
        return started[-1]

    yield start
    for terminal in started:
        terminal.child.close(force=True)


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    terminal = Terminal(tmp_path_factory.mktemp("repl"))
    terminal.at("tbn> ")
    yield terminal
    terminal.child.close(force=True)


@pytest.fixture
def tbn(shared):
    shared.enter(":reset")
    return shared


def test_the_banner_leads_to_a_first_answer(start):
    tbn = start()
    tbn.see("`:examples figure1`")
    tbn.see("no monomers yet")
    assert "{m1, m2}" in tbn.enter(":examples figure1")
    tbn.see(" 4 monomer types, 2 site types, 4 copies   ")
    tbn.send("\x04")
    assert tbn.status() == 0


def test_completion_shows_a_monomer_with_its_sites(tbn):
    tbn.enter("monomer bottom = {a*, 2 b*}; monomer top = {a}")
    tbn.type("count bo")
    tbn.see("{a*, 2 b*}")
    tbn.send("\t")
    tbn.at("tbn> count bottom")
    tbn.send(" = 2\r")
    tbn.see("3 copies")


def test_enter_takes_a_choice_from_the_menu_without_running_it(tbn):
    tbn.type("s")
    tbn.see("saturated")
    tbn.send("\t")
    tbn.at("tbn> sites")
    tbn.send("\r a\r")
    tbn.see("tbn> sites a\ntbn>")


def test_open_blocks_and_brackets_continue_with_indentation(tbn):
    tbn.type("for i in 1..3 do")
    for keys, line in [("\r", "...>   "), ("monomer m[i] = {a,\r", "...>     "), ("b}\r", "...>   ")]:
        tbn.send(keys)
        tbn.at(line)
    tbn.send("end\r")
    tbn.see("...>     b}\n...> end")
    tbn.see("3 monomer types")


def test_a_syntax_error_in_an_open_block_is_reported_at_once(tbn):
    screen = tbn.enter("for i in 1..3 do monomer = {")
    assert "error: expected a name" in screen
    assert "...>" not in screen


@pytest.mark.parametrize("brackets", [("\x1b[200~", "\x1b[201~\r"), ("", "")], ids=["bracketed", "key by key"])
def test_a_whole_script_can_be_pasted(tbn, brackets):
    tbn.type("")
    script = "# a comment\rmonomer G = {x[1..2]*}\r\rfor i in 1..2 do\r\tmonomer H[i] = {x[i]}\rend\rstable\r"
    tbn.send(brackets[0] + script + brackets[1])
    tbn.see("_1  {G, H[1], H[2]}")
    assert "error" not in tbn.text


def test_input_and_output_are_coloured(tbn):
    tbn.enter("monomer m = {a, b*} count 7; show")
    assert len({tbn.style_of(word).fg for word in ("monomer", "a,", "b*", "7")}) == 4
    assert [cell.fg for cell in tbn.screen.buffer[1].values()][:7] == [tbn.style_of("monomer").fg] * 7


def test_long_output_is_paged(tbn):
    tbn.enter(MANY)
    tbn.type("stable all")
    tbn.send("\r")
    tbn.see("Space: next page")
    assert "100 stable configurations" in tbn.text
    assert "_15 " not in tbn.text
    tbn.send(" ")
    tbn.see("_15 ")
    tbn.see("Space: next page")
    tbn.send("q")
    tbn.see("(the rest is not shown)")
    assert "_100 " not in tbn.text
    tbn.type("stable all")
    tbn.send("\r")
    tbn.see("Space: next page")
    tbn.send(END)
    tbn.see("_100 ")


def test_typing_at_the_pager_starts_the_next_entry(tbn):
    tbn.enter(MANY)
    tbn.type("stable")
    tbn.send("\r")
    tbn.see("Space: next page")
    tbn.send("show 6 * 7 * 101\r")
    tbn.see("4242")


def test_the_users_pager_gets_long_answers(start, tmp_path):
    counter = "import sys; print('paged', len(sys.stdin.readlines()), sys.argv[1])"
    tbn = start("-i", "-e", MANY, PAGER=shlex.join([sys.executable, "-c", counter]) + " $HOME;")
    assert "paged 201 $HOME;" in tbn.enter("stable all")
    assert "paged" not in tbn.enter("stable limit 1")


def test_save_reload_and_history_across_sessions(start, tmp_path):
    first = start()
    first.enter("monomer unusual = {a} count 5")
    assert "saved work.tbn" in first.enter(":save work")
    first.enter("count unusual = 6")
    for reply, outcome in [("n", "not saved"), ("y", "saved work.tbn")]:
        assert "count 5" in (tmp_path / "work.tbn").read_text()
        first.type(":save work.tbn")
        first.send("\r")
        first.at("Overwrite work.tbn? [y/N] ")
        first.send(reply + "\r")
        first.see(outcome)
    first.at("tbn> ")
    first.send("quit\r")
    assert first.status() == 0

    second = start()
    second.type(":load wo")
    second.see("work.tbn")
    second.send("\t\r")
    second.see("loaded work.tbn: 1 monomer type, 1 site type, 6 copies")
    second.type("monomer unu")
    second.see("monomer unusual = {a} count 5")
    second.send(RIGHT)
    second.at("tbn> monomer unusual = {a} count 5")
    second.send("\x03")
    second.type("")
    second.send("\x12= 6")
    second.see("count unusual = 6")


def test_an_unwritable_history_is_no_error(start, tmp_path):
    (tmp_path / "file").write_text("")
    tbn = start(TBN_HISTORY=str(tmp_path / "file" / "history"))
    assert "rror" not in tbn.enter("show 6 * 7")
    tbn.send(UP)
    tbn.at("tbn> show 6 * 7")


def test_no_color_and_an_ascii_locale_get_plain_text(start):
    tbn = start(NO_COLOR="1", LC_ALL="C")
    tbn.enter("monomer t = {a} concentration 1 uM")
    for entry, expected in [("equilibrium", "37 deg C"), ("for i", "do ... end")]:
        assert expected in tbn.enter(entry)
        cells = [cell for row in tbn.screen.buffer.values() for cell in row.values()]
        assert {(cell.fg, cell.bg, cell.bold, cell.reverse) for cell in cells} == {("default", "default", False, False)}
    assert tbn.raw.isascii()


def test_a_dumb_terminal_gets_a_plain_loop(start):
    tbn = start(TERM="dumb")
    for keys, line in [("", "tbn> "), ("monomer m = {\r", "...> "), ("\x03", "tbn> "), ("stabel\rshow 6 * 7\r", "")]:
        tbn.send(keys)
        tbn.at(line)
    tbn.see("did you mean `stable`?")
    tbn.see("tbn> 42\n")
    assert b"\x1b" not in tbn.raw
    tbn.send("\x04")
    assert tbn.status() == 0


ENDLESS = [
    "stable all with method = patterns",
    "stable all with method = slots",
    "for i in 1..1999999 do count y = i; count G = i; let n = i end",
]


def test_ctrl_c_stops_work_ten_times_and_keeps_what_was_declared(tbn):
    tbn.enter("for i in 1..12 do monomer x[i] = {a} count inf end")
    tbn.enter("monomer G = {a*} count 60; monomer y = {b} count 77")
    before = tbn.enter("show").partition("\ntbn>")[0]
    for i in range(10):
        tbn.type(ENDLESS[i % 3])
        tbn.send("\r")
        tbn.see("(Ctrl-C stops)")
        tbn.send("\x03")
        tbn.until(lambda: "interrupted" in tbn.text or "Space: next page" in tbn.text)
        if "Space: next page" in tbn.text:
            tbn.send(END)
        tbn.see("interrupted")
        assert "Ctrl-C stops" not in tbn.text
    assert tbn.enter("show").partition("\ntbn>")[0] == before


def test_neither_help_nor_the_first_prompt_imports_a_solver_or_the_parser():
    imports = "import tbnlang.cli, tbnlang.command, tbnlang.repl.prompt, tbnlang.repl.pager"
    probe = f"import sys; {imports}; print(sorted({{'ortools', 'numpy', 'lark'}} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", probe], capture_output=True, text=True).stdout == "[]\n"


def test_a_file_is_run_before_the_prompt_opens(start, tmp_path):
    (tmp_path / "figure.tbn").write_text(FIGURE_1)
    assert "_1  {m1, m2}" in start("figure.tbn", "-i").enter("stable")
