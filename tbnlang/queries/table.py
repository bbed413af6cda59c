"""Every query. The interpreter, the renderers, help, completion, the lexer and the API all read this."""

from typing import Any

from tbnlang.queries.basis import BASIS
from tbnlang.queries.check import CHECK
from tbnlang.queries.design import DESIGN
from tbnlang.queries.equilibrium import EQUILIBRIUM
from tbnlang.queries.gap import GAP
from tbnlang.queries.kind import QueryKind
from tbnlang.queries.leak import LEAK
from tbnlang.queries.path import PATH
from tbnlang.queries.simulate import SIMULATE
from tbnlang.queries.stable import BEST, LOCAL, SATURATED, STABLE
from tbnlang.queries.vary import VARY
from tbnlang.syntax import words

_KINDS: list[QueryKind[Any]] = [STABLE, BEST, SATURATED, LOCAL, CHECK, GAP, BASIS, PATH]
_KINDS += [EQUILIBRIUM, SIMULATE, VARY, LEAK, DESIGN]

QUERIES = {kind.keyword: kind for kind in _KINDS}
BY_ANSWER = {kind.answer: kind for kind in _KINDS}  # queries with one type of answer are rendered alike
QUESTIONS = {each.forms[0].partition("(")[0]: each for kind in _KINDS for each in kind.functions}
BARE = tuple(name for name, function in QUESTIONS.items() if function.takes([]))  # questions without arguments
CLAUSES = tuple(dict.fromkeys(clause for kind in _KINDS for clause in kind.clauses))
BOUNDS = ("max_size", "max_types")  # options that can be written as clauses
STATEMENTS = (*words.DECLARATIONS, *QUERIES, *words.REQUESTS)
KEYWORDS = tuple(dict.fromkeys((*STATEMENTS, *words.JOINERS, *CLAUSES, "with", *BOUNDS)))
_WITH_ARGUMENTS = (name for name in QUESTIONS if name not in BARE)
FUNCTIONS = (*words.OF_A_CONFIGURATION, *_WITH_ARGUMENTS, *words.OF_A_ROW, *words.OF_A_PATH, *words.OF_VALUES)
_TAKEN = {keyword: kind.options for keyword, kind in QUERIES.items()}
_TAKEN |= {"export": ("weight", *EQUILIBRIUM.options), "draw": ("width", "captions", "axis")}
# These options change an answer, so a statement that cannot honour one must not take it silently.
TAKERS = {option: [key for key in _TAKEN if option in _TAKEN[key]] for taken in _TAKEN.values() for option in taken}
TAKERS |= dict.fromkeys(("per_base", "energies", "sodium", "magnesium"), TAKERS["bond"])
