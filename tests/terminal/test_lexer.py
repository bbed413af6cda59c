import pytest
from hypothesis import given
from hypothesis import strategies as st
from pygments.lexers import get_lexer_for_filename
from pygments.token import Comment, Error, Keyword, Name, Number, String, Text

from tbnlang import resources
from tbnlang.queries.table import KEYWORDS
from tbnlang.syntax.grammar import grammar
from tbnlang.terminal.colours import CODES
from tbnlang.terminal.lexer import TbnLexer


def tokens(text):
    return [(kind, piece) for _, kind, piece in TbnLexer().get_tokens_unprocessed(text)]


def test_pygments_finds_the_lexer_by_file_name():
    assert isinstance(get_lexer_for_filename("x.tbn"), TbnLexer)


def test_the_keywords_are_those_of_the_grammar():
    assert set(KEYWORDS) == set(grammar().keywords)
    for word in grammar().keywords.keys() - {"polymers"}:  # far more often a measure than a statement
        assert tokens(word) == [(Keyword, word)]
        assert tokens(word.upper()) == [(Keyword, word.upper())]
        assert tokens(word + "_2") == [(Name, word + "_2")]


@pytest.mark.parametrize(
    ("text", "piece", "kind"),
    [
        ("monomer m = {gap, in}", "gap", Name.Variable),
        ("monomer m = {x[i]* for i in 1..n}", "x[i]*", Name.Tag),
        ("monomer m = {x[i]* for i in 1..n}", "in", Keyword),
        ("count g1.in = 2", "in", Name),
        ("for i in 1..inf", "inf", Keyword),
        ("assert free(m)", "free", Name.Builtin),
        ("concentration m = 1.5 nM", "1.5 nM", Number),
        ('draw "a#b.svg" # why', '"a#b.svg"', String),
        ('draw "a#b.svg" # why', "# why", Comment.Single),
        ("path _1 -> _2", "_2", Name.Label),
        (":load stable.tbn", " stable.tbn", Text),
    ],
)
def test_words_are_told_apart_by_their_place(text, piece, kind):
    assert (kind, piece) in tokens(text)


def test_bundled_scripts_have_no_unknown_character():
    for folder in ("stdlib", "examples"):
        for path in resources.scripts(folder).values():
            assert not {Error, Text} & {kind for kind, _ in tokens(path.read_text(encoding="utf-8"))}, path.name


@given(st.text(st.sampled_from('{}"\\#:*[] \n\taé1.∞') | st.characters()))
def test_no_text_is_lost(text):
    assert "".join(piece for _, piece in tokens(text)) == text


@pytest.mark.parametrize("colour", [style for style in CODES if style.startswith("#")])
def test_each_colour_reads_on_black_and_on_white(colour):
    channels = [(((value / 255) + 0.055) / 1.055) ** 2.4 if value else 0 for value in bytes.fromhex(colour[1:])]
    luminance = 0.2126 * channels[0] + 0.7152 * channels[1] + 0.0722 * channels[2]
    assert min((luminance + 0.05) / 0.05, 1.05 / (luminance + 0.05)) >= 3.5  # the contrast ratio of WCAG
