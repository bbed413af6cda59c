"""What was probably meant, where a statement does not parse."""

import re
from collections.abc import Iterable

from tbnlang.model import suggest
from tbnlang.model.browser import worded
from tbnlang.syntax.source import Span
from tbnlang.syntax.words import MISTYPED_UNITS

_REACH = 200  # characters on each side of the fault; it bounds what a pattern can cost
_QUOTED = 60  # a longer piece of the user's text is not repeated in a hint
_FORMS = {
    "sites": "sites a, b, x[1..3]",
    "monomer": "monomer M = {a, b*} count 2",
    "count": "count M = 2",
    "concentration": "concentration M = 100 nM",
    "bond": "bond toe = -8.5",
    "weight": "weight toe = 1/3",
    "config": "config A = {G, H} + 2 {G, V}",
    "polymer": "polymer gate = {G, H}",
    "polymers": "polymers wanted = {G, H} + {V}",
    "mix": "mix F1 + F2 + 2 R at 100 nM",
    "let": "let n = 3",
    "set": "set weight = 1/2",
    "remove": "remove A, B",
    "for": "for i in 1..n do … end",
    "sweep": "sweep n in 1..5, c in [1 nM, 10 nM] do … end",
    "vary": "vary concentration(out) by 5% samples 200",
    "if": "if n > 1 then … else … end",
    "def": "def gate(a, b) … end",
    "use": "use gate(x, y) as g1",
    "require": 'require n > 1, "n has to be 2 or more"',
    "import": 'import "mine.tbn"',
    "stable": "stable where free(M)",
    "best": "best where free(M)",
    "saturated": "saturated within 1",
    "local": "local within 1",
    "basis": "basis containing M",
    "equilibrium": "equilibrium above 1 nM",
    "simulate": "simulate until 2 h",
    "leak": "leak start",
    "design": "design {A, B}, {B, C}, {B} without {A, C}",
    "path": "path A -> B",
    "check": "check {G, H}",
    "assert": "assert always(free(M))",
    "show": "show merges",
    "export": 'export "network.txt"',
    "draw": 'draw "picture.svg"',
}
_N = r"[^\W\d][\w.]*(?:\[[^\]]*\])?"  # a name
_ASKS = r"(?:stable|basis|local|saturated|best|equilibrium)"
_CALLS = r"(?:always|possibly|free|together|copies|distance|barrier|energy)"
_KEYWORD = "statements start with a keyword: "
# A name and `=`, with no keyword before them. If the name is itself a keyword, it is the `=` that does not fit.
_BARE = rf"^(?=‸|(?!(?:monomer|config|polymers?|let|count|concentration|bond|weight|sites)\b)\w+ *‸)‸?({_N}) *‸?"

# A pattern for the statement, in which ‸ stands before the token that does not fit, and the hint. The first match wins.
_SLIPS = (
    # The first word
    (_BARE + r"=? *(\{[^{}]*[*∗][^{}]*\}.*)", _KEYWORD + r"write `monomer \1 = \2`"),
    (_BARE + r"= *((?:\w[^{}]*\{|\{[^{}]*\{|\{[^{}]*\} *(?:\+|for\b)).*)", _KEYWORD + r"write `config \1 = \2`"),
    (_BARE + r"= *(\{[^{}]*\} *(?:count|concentration)\b.*)", _KEYWORD + r"write `monomer \1 = \2`"),
    (_BARE + r"= *(\{.*)", _KEYWORD + r"write `monomer \1 = \2`, or `config \1 = …` for a configuration"),
    (rf"^‸({_N}?)(?:\.| +)count *=? *(\w.*)", r"write `count \1 = \2`"),
    (
        _BARE + rf"= *((?:\d+ +)?{_N} *\+ *(?:\d+ +)?{_N}.*)",
        _KEYWORD + r"write `config \1 = \2`, or `let` for a number",
    ),
    (_BARE + r"= *([^=].*)", _KEYWORD + r"write `let \1 = \2` for a number, or `count \1 = \2` for a monomer"),
    (r"^‸(?:print|echo) *\(?[\"']", "`show` prints a value, as in `show merges`; nothing prints text"),
    (r"^‸(?:print|echo|display|say)\b *(?:\((.+)\)|([^(].*))$", r"write `show \1\2`"),
    (r"^‸(?:print|list|ls|dir)\b *(?:\(\))?$", "`show` prints the network"),
    (r"^‸(?:plot|render|sketch)\b", 'write `draw "picture.svg"`'),
    (r"^‸(?:delete|del|rm|drop) +(.+)", r"write `remove \1`"),
    (r"^‸(?:save|write)\b", 'in a script, write `export "mine.tbn"`; at the prompt, `:save mine`'),
    (
        r"^‸(?:load|open|run|include|source)\b",
        'in a script, write `import "mine.tbn"`; at the prompt, `:load mine.tbn`',
    ),
    (r"^‸from +(\w+) +import\b", r"write `import \1`, which gives all of its parts"),
    (r"^‸(?:\$ *)?(?:tbn|python3?|py|pip3?|cd)\b", "that is for your shell; at the prompt, `:load FILE` runs a file"),
    (rf"^‸(?:find|get|compute|solve|is|list) +({_ASKS}\b.*|gap)", r"write `\1` on its own"),
    (r"^‸locally\b", "write `local within 1`"),
    (rf"^‸((?:{_CALLS} *\(|merges\b|energy\b).*)", r"write `show \1` to see it, or `assert` to make a claim"),
    (rf"^‸({_N} *\(.*\) +as +.+)", r"write `use \1`"),
    (r"^‸(?:elif|elseif)\b", "write `else if … then … end`, with an `end` for each `if`"),
    (r"^‸without\b", "for `design` to go on, end the line before with `without`"),
    (
        r"^‸(?:length|domain|sequence|strand|structure)\b",
        "if this is PIL, end the file's name in `.pil`" + worded(", or give `--from pil`"),
    ),
    (r"^‸(?://|/\*|%|--)", "a comment starts with `#`"),
    (r"^‸`", "copy only the lines between the rows of backticks"),
    # Declarations
    (r"^monomer .*\{[^}]*\bcount +(\w+) *‸\}", r"the count goes after the braces: `{…} count \1`"),
    (rf"^monomer .*[{{, ](?:(\d+) *\* *‸({_N}))", r"write `\1 \2`"),
    (rf"^monomer .*?({_N}) *(?:‸\^ *(\d+)|\* *(\d+) *‸)", r"the copies of a site go in front: `\2\3 \1`"),
    (r"^monomer .*\} *‸(\d[\d.]* *[munpf]?M)$", r"write `concentration \1` after the braces"),
    (r"^monomer .*\} *‸\*", "each site gets its own star, as in `{a*, b*}`"),
    (
        r"^monomer +(?:\w+‸-\w|\w+ +‸\w+ *=|‸\d)",
        "a name is one word of letters, digits and `_`, and starts with a letter",
    ),
    (rf"^count +({_ASKS}) *‸$", r"write `\1 count`"),
    (r"^(weight|bond) *‸=? *(-?[\d.].*)", r"name a site, as in `\1 toe = \2`; for all sites, write `set \1 = \2`"),
    (r"^use +(\w+) *‸$", r"a part needs its arguments, as in `use \1(x, y)`; for a module, write `import \1`"),
    (r"^(?:for|if|def|sweep) .*‸:", "a block has no colon: write `for i in 1..n do … end`, or `if … then … end`"),
    # Numbers
    (
        r"= *\d{1,3}‸[, ]\d{3}\b|= *\d{1,3} ‸\d{3}\b",
        "a number has no commas or spaces: write `1000000`, `1_000_000` or `10^6`",
    ),
    (r"= *(\d+)(?:‸,|,‸)(\d+)", r"a decimal has a point: `\1.\2`"),
    (r"[\d)] *‸(?:x +[\d(]|\()", "to multiply, write `*`"),
    (r"[\d)] *‸[:÷] *[\d(]", "to divide, write `/`"),
    (r"\d‸!", "there is no factorial; multiply it out"),
    (r"\d *‸cm\b", "`width` is in cm, so write the number alone"),
    (r"\b4‸ti2", "write `fourti2`"),
    (rf"\d *‸(?=(?-i:{'|'.join(MISTYPED_UNITS)})\b)(.)", r"did you mean `\1M`?"),
    (r"\d *‸(?:sec|second|minute|mins|hr|hour|day|ms|week|year)s?\b", "a unit of time is `s`, `min`, `h` or `d`"),
    (r"^simulate +(?:‸?(?:for|to) +‸?)?(\d[\d.e]*(?: *(?:s|min|h|d))?)‸?$", r"write `simulate until \1`"),
    (r"^vary .*\bby *‸[-+±]", "the change goes both ways, so write it without a sign: `by 5%`"),
    (r"^vary .*\bby +([\w.]+) *‸", r"write `by \1%`"),
    # Configurations
    (r"^path .*(?:‸=>|-‸->|‸to\b|‸,|‸$)", "write `path A -> B`, with `->` between two configurations"),
    (r"^mix .*‸(\d[\d.]* *[munpf]?M)$", r"write `at \1`"),
    (r"^(?:check|config|polymers|mix|leak)\b.*\} *‸[,{\d]", "polymers are joined with `+`, as in `{G, H} + 2 {G, V}`"),
    (r"\{[^{}]*‸[+;&]", "between braces, names are separated by commas"),
    (r"^(?:stable|saturated) *‸(\{.*)", r"to ask about one configuration, write `check \1`"),
    (rf"^({_ASKS}|gap) *‸(?:\(\)|\?)$", r"write `\1` on its own"),
    (r"^equilibrium +‸at +(.+)", r"write `equilibrium with copy = \1`, or `mix … at \1` first"),
    # Conditions
    (r"\bcount *\( *‸(\{[^}]*\})", r"write `copies(\1)`"),
    (r"\bcount *\( *‸", "`count(…)` counts the answers of a query; `show M` has a monomer's count"),
    (rf"\bcount +‸({_ASKS})", r"write `count(\1)`"),
    (rf"({_N}) +‸is +free\b", r"write `free(\1)`"),
    (rf"\b({_CALLS}) +‸\w", r"`\1` needs parentheses: `\1(…)`"),
    (r"\bbarrier *\(.*‸->", "write `barrier(A, B)`, with a comma"),
    (r"\btogether *\([^()]*‸\w", "write `together(A, B)`, with a comma"),
    (r"‸=([<>])", r"write `\1=`"),
    (r"(?:^assert|^show|^if|^require|\bwhere)\b(?!.*\bwith\b).*‸(?:=|is\b|equals\b)", "to compare, write `==`"),
    (
        r"(?:\band|\bor|[<>=]=|[<>]) *‸$",
        "a statement goes on to the next line only inside brackets: put the condition in `(…)`",
    ),
    (
        r"^(?!set)(?:(?!\bwith\b).)*‸(weight|timeout|copy|width|captions|explain) *=",
        r"an option goes after `with`: `with \1 = …`",
    ),
    (r"\bwith +(\w+) +‸([\w.].*)", r"write `with \1 = \2`"),
    (r"\bbases\( *‸'(.*?)'", r'write double quotes: `bases("\1")`'),
    # Files
    (r"^(draw|export|import)\b(.*?)‸'(.*?)'", r'write double quotes: `\1\2"\3"`'),
    (
        r"^(draw|export) *(?:‸?\( *‸?)?\"?‸?([\w/-]+‸?\.(?:svg|html|pdf|png|tbn|txt|csv|lp))\"?\)?‸?$",
        r'write `\1 "\2"`',
    ),
)


def known_slip(start: int, fault: Span) -> str | None:
    """`start` is where the statement begins."""
    text = fault.source.text
    after = re.match(r"(?:[^\n#;]|;(?=[^{}\n]*\}))*", text[fault.start : fault.start + _REACH])
    assert after is not None
    marked = f"{text[start : fault.start][-_REACH:]}‸{after[0].rstrip()}".replace("\n", " ")
    for pattern, hint in _SLIPS:
        if match := re.search(pattern, marked, re.IGNORECASE):
            pieces = [(piece or "").replace("‸", "") for piece in match.groups()]
            short = ["", *(piece if len(piece) <= _QUOTED else "…" for piece in pieces)]
            return "".join(short[int(part)] if i % 2 else part for i, part in enumerate(re.split(r"\\(\d)", hint)))
    return None


def near_keyword(word: str, keywords: Iterable[str]) -> str | None:
    """Stricter than for names: `lock` is no attempt at `local`."""
    return suggest(word, keywords, cutoff=0.75) if len(word) > 1 and word.isidentifier() else None


def form_of(keyword: str) -> str | None:
    return f"for example: `{_FORMS[keyword]}`" if keyword in _FORMS else None
