import pytest

from tbnlang import to_text
from tbnlang.layout.lines import columns
from tests.support.running import session, tbn


@pytest.mark.parametrize(("text", "width"), [("gate", 4), ("門門", 4), ("e\u0301", 1), ("कु", 1), ("", 0)])
def test_columns(text, width):
    assert columns(text) == width


def test_wide_names_wrap_within_the_terminal():
    made = session(
        "for i in 1..9 do monomer 門門門[i] = {a[i]*}; monomer 鍵鍵鍵[i] = {a[i]}; monomer 他他他[i] = {z} end"
    )
    lines = to_text(made.stable(), 60).splitlines()
    assert len(lines) > 4 and max(map(columns, lines)) <= 60


def test_a_sweep_lines_up_under_a_wide_name():
    head, row = tbn("-e", "show 門門", "-D", "門門=[7]").out.splitlines()
    assert columns(head[: head.rindex("門門")]) == columns(row[: row.rindex("7")]) == 6
