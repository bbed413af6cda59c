"""What `help` says about the language and the model. Each example runs as it stands, in a fresh session."""

from __future__ import annotations

from typing import NamedTuple


class Topic(NamedTuple):
    """`names` lead to the topic, and the first is its title. `forms` has one way to write it on each line."""

    names: tuple[str, ...]
    summary: str
    forms: str
    text: str
    example: str


def _topic(names: str, summary: str, forms: str, text: str, *example: str) -> Topic:
    return Topic(tuple(names.split(", ")), summary, forms, text, "\n".join(example))


_PAIR = "monomer top = {a, b}; monomer base = {a*, b*}"
_FOUR = f"{_PAIR}\nmonomer p = {{a}}; monomer q = {{b}}"
_FUELLED = "monomer base = {a*, b*} count 30\nmonomer x = {a, b} count inf; monomer y = {a, b} count inf"
_MIXTURE = "monomer top = {a} concentration 100 nM\nmonomer base = {a*} concentration 40 nM"

# fmt: off
DECLARATIONS = (
    _topic(
        "monomer", "declare a kind of molecule",
        "monomer NAME = {SITE, ...} [count N | concentration C]",
        "A monomer is a bag of sites that always stay together, such as a DNA strand and its domains. Their order "
        "does not matter. There is one copy unless you give a count. At the prompt, declaring a name again "
        "redefines it.",
        "monomer base = {2 a*, b*}", "monomer top = {a, b} count 3", "stable",
    ),
    _topic(
        "sites", "list the sites, so that a typo is an error",
        "sites NAME, NAME[1..N], ...",
        "This is optional. Once any site is declared, using one that is not is an error.",
        "sites a, x[1..3]", "monomer m = {a, x[1]*, x[2]*}", "show",
    ),
    _topic(
        "count", "set a monomer's copies, or count answers",
        "count MONOMER = N\nQUERY count\ncount(QUERY)",
        "As a statement it sets the copies of a monomer: a whole number from 0 up, or `inf`. After a query it gives "
        "the total without listing. In `assert` and `show`, `count(stable)` and `count(basis)` are those totals.",
        _FOUR, "count base = 2", "stable count", "assert count(stable) == 1",
    ),
    _topic(
        "concentration, units", "give an amount in M, mM, uM, nM or pM",
        "concentration MONOMER = 100 nM\nconcentration(POLYMER)",
        "Concentrations take the place of counts, for `equilibrium`. In `assert` and `show`, the function gives "
        "a polymer's concentration at equilibrium.",
        _MIXTURE, "concentration base = 60 nM", "assert concentration({top, base}) > 59 nM",
    ),
    _topic(
        "config", "name a configuration",
        "config NAME = {MONOMER, ...} + N {MONOMER, ...}",
        "Each pair of braces is one polymer, and monomers that are not listed are free. A configuration goes stale "
        "when one of its monomers is redefined or removed; using it is then an error.",
        _FOUR, "config split = {base, p, q}", "check split",
    ),
    _topic(
        "let, variable, numbers", "name a number",
        "let NAME = VALUE",
        "Numbers are exact integers and fractions, with `+ - * / // % ^` and comparisons. Between braces, a variable "
        "that multiplies goes in parentheses. `-D n=5` on the command line overrides a top-level `let`.",
        "let n = 3", "monomer m = {(n - 1) a} count 2^n", "show m",
    ),
    _topic(
        "set", "make an option the default",
        "set OPTION = VALUE, ...",
        "The option holds for every query from here on, and `none` restores its default. `help options` lists them.",
        _FOUR, "set timeout = 60", "stable", "set timeout = none",
    ),
    _topic(
        "remove", "forget a monomer or a configuration",
        "remove NAME, ...",
        "The name of a `use ... as` removes all that it made. Answers and configurations that relied on a removed "
        "monomer go stale; using one is then an error.",
        _FOUR, "remove top", "assert merges == 2",
    ),
    _topic(
        "for, do, in, end, range, comprehension", "repeat statements or items",
        "for NAME in A..B do ... end\n{ITEM for NAME in A..B if CONDITION}",
        "A range includes both ends. Names can carry indices, as in `x[i]` or `x[i,j]`.",
        "monomer base = {x[i]* for i in 1..3}", "for i in 1..3 do", "  monomer top[i] = {x[i]}", "end", "stable",
    ),
    _topic(
        "if, then, else", "run statements on a condition",
        "if CONDITION then ... [else ...] end",
        "The condition is about numbers. For one about configurations, see `help where`.",
        "let n = 3", "if n % 2 == 1 then", "  monomer m = {odd}", "else", "  monomer m = {even}", "end", "show m",
    ),
    _topic(
        "def, part", "define a reusable part",
        "def NAME(PARAMETER, PARAMETER = DEFAULT) ... end",
        "Its arguments are numbers or sites. The comment above it is what `help NAME` shows.",
        "# A strand and its complement.", "def duplex(s, copies = 1)", "  monomer top = {s} count copies",
        "  monomer base = {s*} count copies", "end", "use duplex(a, copies = 2)", "stable",
    ),
    _topic(
        "require", "refuse values that make no sense",
        'require CONDITION, "MESSAGE"',
        "If the condition is false, that is an error with this message. It lets a part check its arguments.",
        "def row(n)", '  require n >= 1, "a row needs a site"', "  monomer m = {x[1..n]}", "end", "use row(3)", "show",
    ),
    _topic(
        "use, as", "add a part to the network",
        "use PART(ARGUMENT, ...) [as NAME]",
        "With `as g1`, the part's names become `g1.top` and so on, and the sites that were not passed in are "
        "private to that use.",
        "def cap(s)", "  monomer top = {s, tail}", "end", "use cap(a) as g1", "use cap(b) as g2", "show",
    ),
    _topic(
        "import", "take in a library module or a file",
        'import MODULE\nimport "FILE"',
        "It adds the declarations and skips the queries. The file can be in any readable format, and its path is "
        "relative to the script. `help library` lists the modules.",
        "import gates", "help gates",
    ),
)

QUERIES = (
    _topic(
        "stable, stability", "the saturated configurations with the fewest merges",
        "stable [all | count | limit N] [where CONDITION] [with OPTIONS]",
        "A stable configuration makes every bond that it can, and among those that do, has the most separate "
        "polymers. These are what the network settles into. The answer numbers them `_1`, `_2` and so on. "
        "In `assert`, `stable(A)` says whether A is one.",
        _FOUR, "stable",
    ),
    _topic(
        "best", "the lowest configurations that meet a condition",
        "best where CONDITION [all | count | limit N] [with OPTIONS]",
        "They need not be stable: the answer says how far above stable they are. Use it to find the nearest leak.",
        _FOUR, "best where free(top)",
    ),
    _topic(
        "saturated, saturation, within", "with every possible bond made",
        "saturated within K [all | count | limit N] [where CONDITION]",
        "A configuration is saturated when no limiting site is left unbound, so that it has as many bonds as there "
        "can be. The query lists those that are at most K merges above stable. In `assert`, `saturated(A)` says "
        "whether A is saturated.",
        _FOUR, "saturated within 1",
    ),
    _topic(
        "local, locally stable", "saturated, with no polymer that can split",
        "local within K [all | count | limit N] [where CONDITION]",
        "A saturated configuration is locally stable when no polymer can fall apart without breaking a bond. The "
        "query lists those that are at most K merges above stable.",
        _FOUR, "local within 1",
    ),
    _topic(
        "check", "whether a configuration is saturated and stable",
        "check CONFIGURATION [with OPTIONS]",
        "Where the answer is no, it shows the unbound site, the split or the better configuration.",
        _FOUR, "check {base, p}", "check {base, p, q}",
    ),
    _topic(
        "gap, entropy gap", "how far the nearest trap is above stable",
        "gap [with OPTIONS]",
        "The entropy gap is the least distance above stable of a configuration that is locally stable but not "
        "stable. The larger it is, the less the network leaks. In `assert`, `gap` is that number.",
        _FOUR, "gap", "assert gap == 1",
    ),
    _topic(
        "basis, polymer basis, containing, except", "the polymers that cannot split",
        "basis [containing MONOMER, ...] [except CONFIGURATION, ...]",
        "Every locally stable configuration is made of these polymers, whatever the counts, so long as the same "
        "sides are limiting. `except` leaves out those that occur in the given configurations. It takes `all`, "
        "`count`, `limit` and `with` too.",
        _FOUR, "basis", "basis containing base except {top, base}",
    ),
    _topic(
        "path", "a lowest way from one configuration to another",
        "path A -> B [with OPTIONS]\npath A -> where CONDITION",
        "Each step merges two polymers or splits one. Without a weight, no step may lose a bond. The answer has "
        "the steps and the barrier.",
        _FOUR, "path {top, base} -> {base, p, q}",
    ),
    _topic(
        "equilibrium", "the concentration of each polymer",
        "equilibrium [containing MONOMER, ...] [all | count | limit N]",
        "It lists the basis polymers, largest concentration first. The monomers need concentrations, or else "
        "the option `copy`.",
        _MIXTURE, "equilibrium",
    ),
    _topic(
        "assert", "state what has to hold",
        "assert CLAIM [with OPTIONS]",
        "A claim that fails prints a counterexample, and makes a script exit with status 1. It can use `always`, "
        "`possibly`, `count`, `barrier`, `distance`, `gap` and `concentration`. On their own, `merges`, `polymers` "
        "and `energy` speak of the stable configurations.",
        _FOUR, "assert always(together(top, base))", "assert merges == 1",
    ),
    _topic(
        "show", "print the network, a name or a value",
        "show [NAME | VALUE]",
        "What it prints reads back in. At the prompt, a name or a value on its own is shown too.",
        _PAIR, "show", "show top", "show 2^10",
    ),
    _topic(
        "export", "write the network for another tool",
        'export "FILE"',
        "The ending decides: `.tbn` (a script), `.txt` (StableTBN), `.lp` or `.mps` (the integer program), `.mat` "
        "(4ti2), `.in` (Normaliz) or `.csv` (concentrations).",
        _PAIR, 'export "pair.lp"',
    ),
    _topic(
        "draw, picture", "picture the last answer",
        'draw "FILE.svg"\ndraw "FILE.html"',
        "Without an answer it draws the network. The page works offline, and steps through a path.",
        _FOUR, "stable", 'draw "stable.svg"',
    ),
    _topic(
        "more", "continue a listing",
        "more",
        "It follows an answer that stopped at its limit, and the numbering goes on.",
        _FUELLED, "stable limit 2", "more",
    ),
    _topic(
        "help", "explain a word",
        "help [TOPIC]",
        "A topic is a statement, an option, a function, a term of the model, a library module or a part.",
        "help saturated",
    ),
)

CLAUSES = (
    _topic(
        "where, conditions, and, or, not", "keep the configurations that meet a condition",
        "QUERY where CONDITION",
        "A condition is about one configuration. It is made of `free`, `together`, `copies`, `merges`, `polymers` "
        "and `energy`, with comparisons and `and`, `or`, `not`. A number is true when it is above 0.",
        _FOUR, "stable where free(p) and not free(top)",
    ),
    _topic(
        "limit", "list at most so many",
        "QUERY limit N",
        "By default a listing stops at 20 configurations or 100 polymers. `more` continues it.",
        _FUELLED, "stable limit 3",
    ),
    _topic(
        "all, any", "list everything; or test many conditions",
        "QUERY all\nall(CONDITION for NAME in A..B)\nany(CONDITION, ...)",
        "After a query, `all` lifts the limit. As functions, they hold when all, or any, of their conditions do.",
        _FOUR, "basis all", "assert always(all(free(p), free(q)))",
    ),
    _topic(
        "with", "give one query an option",
        "QUERY with OPTION = VALUE, ...",
        "`help options` lists the options, and `set` makes one the default.",
        _FOUR, "stable with method = slots, timeout = 60",
    ),
    _topic(
        "_1, answers, stale", "a configuration of the last answer",
        "_1, _2, ...",
        "They stand wherever a configuration can. They go stale when the network changes; using one is then an "
        "error. `config` gives one a lasting name.",
        _FOUR, "local within 1", "path _1 -> _2", "config lowest = _1",
    ),
)

FUNCTIONS = (
    _topic(
        "free", "the copies of a monomer that are on their own",
        "free(MONOMER)",
        "As a condition, it holds when there is at least one.",
        _FOUR, "assert always(free(p) == 1)",
    ),
    _topic(
        "together", "whether some polymer holds all these monomers",
        "together(MONOMER, MONOMER, ...)",
        "The polymer may hold others too.",
        _FOUR, "best where together(base, p)",
    ),
    _topic(
        "copies", "how often exactly this polymer occurs",
        "copies({MONOMER, ...})",
        "Unlike `together`, it does not count a polymer that holds anything else.",
        _FUELLED, "stable where copies({base, x}) == 10",
    ),
    _topic(
        "always, possibly", "whether all, or some, stable configurations qualify",
        "always(CONDITION)\npossibly(CONDITION)",
        "They go in `assert` and `show`, and work where there are far too many configurations to list.",
        _FUELLED, "assert always(not free(base))", "assert possibly(together(base, y))",
    ),
    _topic(
        "distance", "how far above stable a condition is first met",
        "distance(CONDITION)",
        "It goes in `assert` and `show`. It is `inf` if no configuration meets the condition.",
        _FOUR, "assert distance(free(top)) == 1",
    ),
    _topic(
        "sum, min, max, abs", "arithmetic on several numbers",
        "sum(VALUE for NAME in A..B)\nmin(A, B, ...), max(A, B, ...), abs(A)",
        "`sum` also adds up measures such as `free(M)`, and polymers.",
        "assert sum(i^2 for i in 1..3) == max(14, abs(-2))",
    ),
)

TERMS = (
    _topic(
        "model, tbn, network", "what a thermodynamic binding network is",
        "",
        "A network is a collection of monomers, each a bag of sites. Site `a` binds only `a*`. Monomers group into "
        "polymers. The model ignores geometry and keeps two forces: bonds are good, and so is having many separate "
        "polymers. Bonds come first. What wins is called stable.",
        _FOUR, "stable",
    ),
    _topic(
        "site, complement, star, domain", "a place that binds its complement",
        "",
        "A site `a` binds one `a*`, its complement, and nothing else. A name that is not a plain word goes in "
        'quotes, as in `"31L2"*`.',
        _PAIR, "stable",
    ),
    _topic(
        "bond, enthalpy", "a site paired with its complement",
        "",
        "Bonds are never written down: within a polymer, every site that can find a partner has one.",
        _FOUR, "check {base, p}",
    ),
    _topic(
        "polymer, polymers", "a group of monomers that are together",
        "",
        "It is written `{top, base}`. A free monomer is a polymer of size one. In a condition, `polymers` is their "
        "number in the configuration, free monomers included.",
        _FOUR, "assert polymers == 3",
    ),
    _topic(
        "configuration", "one way to group all monomers into polymers",
        "",
        "It is written as a sum, `{top, base} + 2 {base, p, q}`, and the monomers that are not listed are free. "
        "So `{}` has every monomer free. `config` names one.",
        _FOUR, "count base = 2", "check {top, base} + {base, p, q}",
    ),
    _topic(
        "limiting", "the scarcer of a site and its complement",
        "",
        "Of `a` and `a*`, the side with fewer copies in the whole network is limiting; on a tie, `a*` is. A "
        "configuration is saturated when all limiting sites are bound.",
        "monomer top = {a}; monomer base = {a*} count 3", "stable",
    ),
    _topic(
        "merges, merge, split", "the joins that build a configuration",
        "",
        "A merge joins two polymers, and a split undoes one. A polymer of n monomers takes n - 1 merges. Fewer "
        "merges means more polymers, and unlike polymers they can be counted when a monomer is infinite.",
        _FOUR, "assert merges == 1", "best where merges >= 2",
    ),
    _topic(
        "entropy", "the number of separate polymers",
        "",
        "Each polymer moves about on its own, so more of them is more favourable. Each merge costs one unit. Here "
        "`top` wins over `p` and `q`: it makes the same bonds with one merge fewer.",
        _FOUR, "check {base, p, q}",
    ),
    _topic(
        "energy", "merges, plus a price for each missing bond",
        "",
        "Energy = merges + weight * bonds short of the maximum, and lower is better. Without a weight only "
        "saturated configurations count, so the energy is the number of merges. In `assert`, `energy(A)` is "
        "that of A.",
        _PAIR, "assert energy == 1", "assert energy == 1/2 with weight = 1/4",
    ),
    _topic(
        "barrier, height", "the least climb on any path",
        "barrier(A, B)\nbarrier(A, where CONDITION)",
        "A path's height is its highest energy minus its first, and the barrier is the least height of any path. A "
        "high barrier makes a change slow. The function goes in `assert` and `show`; `path` shows the steps.",
        _FOUR, "assert barrier({top, base}, {base, p, q}) == 2",
    ),
    _topic(
        "inf, infinite, fuel", "a count that never runs out",
        "count MONOMER = inf",
        "It models a large excess. A site and its complement cannot both be infinite, since one has to be limiting.",
        _PAIR, "count top = inf", "stable",
    ),
)
# fmt: on

GROUPS = {
    "declare": DECLARATIONS,
    "ask": QUERIES,
    "clauses": CLAUSES,
    "functions": FUNCTIONS,
    "terms": TERMS,
}

# option -> what there is to say beyond its meaning, and an example
OPTIONS = {
    "method": (
        "`patterns` has one variable for each kind of polymer, so counts cost it nothing. `slots` is the integer "
        "program of Haley and Doty. `basis` computes the polymer basis first.",
        f"{_FOUR}\nstable with method = slots",
    ),
    "engine": (
        "All give the same answer. `fourti2` and `normaliz` have to be installed apart.",
        f"{_FOUR}\nbasis with engine = builtin",
    ),
    "weight": (
        "With a weight, configurations that are not saturated count too: a weak bond may not be worth its merge.",
        f"{_FOUR}\nstable with weight = 1/4",
    ),
    "timeout": ("What was found by then is printed, marked unfinished.", f"{_FOUR}\nstable with timeout = 60"),
    "memory": (
        "Past it a search ends as on a time-out. The default is half of what the machine or container has.",
        f"{_FOUR}\nbasis with memory = 500",
    ),
    "workers": ("The answer is the same for any number.", f"{_FOUR}\nbasis with workers = 1"),
    "max_size": ("The answer says that the basis was cut.", f"{_FOUR}\nbasis with max_size = 2"),
    "copy": (
        "It lets `stable` work on concentrations, and `equilibrium` on counts.",
        f"{_MIXTURE}\nstable with copy = 20 nM",
    ),
    "temperature": ("The default is 37.", f"{_MIXTURE}\nequilibrium with temperature = 25"),
    "penalty_g": (
        "Each merge in a polymer is charged an association penalty, which this and `penalty_h` set.",
        f"{_MIXTURE}\nequilibrium with penalty_g = 1.96, penalty_h = 0.2",
    ),
    "penalty_h": (
        "It sets how the association penalty changes with the temperature.",
        f"{_MIXTURE}\nequilibrium with penalty_g = 1.96, penalty_h = 0.2, temperature = 25",
    ),
    "unit": ("The default is `nM`.", f"{_MIXTURE}\nequilibrium with unit = uM"),
}
