"""A Pygments lexer for scripts, and for the answers, which are written in the same language."""

from typing import Any, ClassVar

from pygments.lexer import RegexLexer, words
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Text, Whitespace

from tbnlang.queries.table import FUNCTIONS, KEYWORDS
from tbnlang.syntax.words import MEASURES

_WORD = r"(?!\d)(?:\w|\\u\{[0-9a-fA-F]+\})+"
_STAR = "[*∗⋆＊⁎]"
_WHOLE = r"(?i)\b(?<![\w\]]\.)"  # not the `in` of `g1.in`
_ANYWHERE = [
    (r"[^\S\n]+|\n", Whitespace),
    (r"#.*", Comment.Single),
    (r'"(?:[^"\\\n]|\\.)*"?|[“„][^“”"\n]*[”“"]?|‘[^’\n]*’?', String),
    (r"[0-9][0-9_]*(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?(?:\s?[muµμnpf]M\b)?|∞", Number),
    (r"[-+*/%^=<>!−–∗⋆＊⁎·⋅×∙→⟶≤≥≠⩽⩾‥]|\.\.", Operator),
    (r"\{", Punctuation, "multiset"),
    (r"[()\[\]},;.]", Punctuation),
]


class TbnLexer(RegexLexer):
    name = "tbn"
    aliases: ClassVar[list[str]] = ["tbn", "tbnlang"]
    filenames: ClassVar[list[str]] = ["*.tbn"]

    tokens: ClassVar[dict[str, list[Any]]] = {
        "root": [
            (r"^:\w+", Keyword.Pseudo, "argument"),
            (r"end(?= {4}\{| {4}[0-9])", Text),  # the label of a path's last line
            (words(FUNCTIONS, prefix=_WHOLE, suffix=r"(?=\()"), Name.Builtin),
            (words(MEASURES, prefix=_WHOLE, suffix=r"\b"), Name.Builtin),
            (words(KEYWORDS, prefix=_WHOLE, suffix=r"\b"), Keyword),
            (r"_[0-9]+\b", Name.Label),
            (_WORD, Name),
            *_ANYWHERE,
            (r".", Text),
        ],
        # What follows a command of the REPL is a file or a topic, whatever it spells.
        "argument": [(r"[^\n]+", Text, "#pop"), (r"\n", Whitespace, "#pop")],
        # Between braces, only the words of a comprehension are keywords.
        "multiset": [
            (r"\}", Punctuation, "#pop"),
            (r"(?i)\b(?:for|if|and|or|not)\b(?=\s+[^\s,}])|(?<=\w\s)in\b(?=[^,{}]*\.\.)", Keyword),
            (rf"{_WORD}(?:\[[^\]\n]*\])*{_STAR}(?![\w(])", Name.Tag),
            (_WORD, Name.Variable),
            *_ANYWHERE,
            (r".", Text),
        ],
    }
