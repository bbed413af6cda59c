"""The reader, held to Lark's own way of building a tree, and on texts that are longer than its batches."""

import gc
import random

import pytest
from lark import Lark, Tree

from tbnlang import Session
from tbnlang.model import TbnError
from tbnlang.resources import bundled, scripts
from tbnlang.syntax.builder import Builder
from tbnlang.syntax.grammar import grammar
from tbnlang.syntax.parser import Reader, parse
from tbnlang.syntax.source import Source, Span
from tbnlang.syntax.tables import save_tables

OPTIONS = {"parser": "lalr", "lexer": "basic", "keep_all_tokens": True}


def by_lark_alone(source):
    """Each keyword is read as the reader reads it. From there on, only Lark's parser and tree are used."""
    reader, lark = Reader(), Lark((bundled("grammar") / "tbn.lark").read_text(encoding="utf-8"), **OPTIONS)
    state, tokens = lark.parse_interactive().parser_state, list(grammar().tokens(Span(source, 0, len(source.text))))
    for token, following in zip(tokens, [*tokens[1:], tokens[-1]], strict=True):
        statement, kept = list(reader.statement), len(reader.brackets)
        reader.feed(token, following)
        if len(reader.statement) > len(statement):
            state.feed_token(reader.statement[-1])
        elif not kept and (token.type != "BREAK" or not reader.statement):
            state.feed_token(token._replace(type=token.type if token.type == "BREAK" else token.text.upper()))
    return built(state.feed_token(tokens[-1]._replace(type="$END"), True))


def built(tree):
    return getattr(Builder(), tree.data)(list(map(built, tree.children))) if isinstance(tree, Tree) else tree


@pytest.mark.parametrize("module", ["gates", "grid"])
def test_remembered_moves_build_what_lark_builds(module):
    source = Source.of(scripts("stdlib")[module].read_text(encoding="utf-8"))
    assert parse(source) == by_lark_alone(source) != ()


def test_an_error_far_into_a_long_script_keeps_its_place():
    lines = [f"monomer m{i} = {{a{i}, 2 b*}}  # the {i}th" for i in range(4_000)]
    lines[1_234] = "monomer \\u{e9} = {a}"
    session = Session()
    session.run("\n".join(lines))
    assert len(session.network.monomers) == 4_000 and session.network.monomers[1_234].name == "é"
    with pytest.raises(TbnError, match="star cannot come here") as error:
        session.run("\n".join([*lines, "monomer late = {a* *, b}"]))
    assert (error.value.place.line, error.value.place.column) == (4_001, 20)
    assert gc.isenabled() and not gc.get_freeze_count()


def test_a_script_with_more_stacks_than_are_remembered():
    rng, lines, expected = random.Random(0), [], 0
    for _ in range(300):
        text, value = "1", 1
        for _ in range(12):
            sign, n = rng.choice("+-*"), rng.randint(1, 3)
            text, value = f"{n} {sign} ({text})", {"+": n + value, "-": n - value, "*": n * value}[sign]
        lines.append(f"let total = total + ({text})")
        expected += value
    (answer,) = Session().run("\n".join(["let total = 0", *lines, f"assert total == {expected}"]))
    assert answer.holds


def test_the_tables_of_the_wheel_hold_the_whole_grammar(tmp_path):
    script, pil = save_tables(tmp_path)
    with pil.open("rb") as stream:
        assert "length" in Lark.load(stream).parse("length a = 5\n").pretty()
    with script.open("rb") as stream:
        (block,) = Lark.load(stream).parse("let n = 1;more").children
    assert [tree.data for tree in block.children[::2]] == ["let", "more"]
