"""What `help` says about the language and the model. Each query brings its own page."""

from tbnlang.model.browser import worded
from tbnlang.queries import table
from tbnlang.queries.topic import FOUR, FUELLED, MIXTURE, PAIR, topic

# fmt: off
DECLARATIONS = (
    topic("monomer", "declare a kind of molecule",
        "monomer NAME = {SITE, ...} [count N | concentration C]",
        "A monomer is a bag of sites that always stay together, such as a DNA strand and its domains. Their order "
        "does not matter. There is one copy unless you give a count. At the prompt, declaring a name again "
        "redefines it.",
        "monomer base = {2 a*, b*}", "monomer top = {a, b} count 3", "stable",
    ),
    topic("sites", "list the sites, so that a typo is an error",
        "sites NAME, NAME[1..N], ...",
        "This is optional. Once any site is declared, using one that is not is an error.",
        "sites a, x[1..3]", "monomer m = {a, x[1]*, x[2]*}", "show",
    ),
    topic("count", "set a monomer's copies, or count answers",
        "count MONOMER = N\nQUERY count\ncount(QUERY)",
        "As a statement it sets the copies of a monomer: a whole number from 0 up, or `inf`. After a query it gives "
        "the total without listing. As values, `count(stable)` and `count(basis)` are those totals.",
        FOUR, "count base = 2", "stable count", "assert count(stable) == 1",
    ),
    topic("concentration, units, signal, dye", "give an amount in M, mM, uM, nM, pM or fM",
        "concentration MONOMER = 100 nM\nconcentration(POLYMER)\nconcentration(MONOMER, where CONDITION)",
        "Concentrations take the place of counts, for `equilibrium`. The function gives a polymer's concentration "
        "at equilibrium. With `where`, it gives the amount of a monomer that is in polymers which meet the condition. "
        "That is the signal of a dye on it. With `after = 10 min`, it is the value at that time; see `help simulate`.",
        MIXTURE, "concentration base = 60 nM", "assert concentration({top, base}) > 59 nM",
        "show concentration(top, where not together(top, base))",
    ),
    topic("bond, enthalpy", "the free energy of a site's bond, in kcal/mol",
        "bond SITE, ... = ENERGY\nQUERY with bond = ENERGY",
        "A bond is a site paired with its complement. Within a polymer, every site that can find a partner has one. "
        "A bond with an energy can break in `equilibrium`. The option covers the sites that have none of their "
        "own. `none` removes an energy, and `-inf` keeps one site from breaking.",
        MIXTURE, "bond a = -11", "equilibrium",
    ),
    topic("weight", "the energy of one missing bond, in merges",
        "weight SITE, ... = MERGES\nQUERY with weight = MERGES",
        "With a weight, configurations that are not saturated count too: a weak bond may not be worth its merge. "
        "The option covers the sites that have none of their own. Failing both, a site's `bond` is turned into a "
        "weight, which needs `copy`. `none` removes a weight, and `inf` keeps one site from breaking.",
        FOUR, "weight a, b = 1/4", "stable",
    ),
    topic("config", "name a configuration",
        "config NAME = {MONOMER, ...} + N {MONOMER, ...}",
        "Each pair of braces is one polymer, and monomers that are not listed are free. A configuration goes stale "
        "when one of its monomers is redefined or removed; using it is then an error.",
        FOUR, "config split = {base, p, q}", "check split",
    ),
    topic("mix, at, start, recipe", "fill the tube with some polymers",
        "mix POLYMER + N POLYMER [at CONCENTRATION]\nmix POLYMER at CONCENTRATION, POLYMER at CONCENTRATION, ...",
        "Every monomer gets the count that these polymers hold, or with `at` the concentration. The others get 0. "
        "The polymers become the configuration `start`. A monomer's name stands for that monomer alone. "
        "With `at`, a multiplier need not be whole.",
        FOUR, "mix {top, base} + 1.5 p at 100 nM, q at 20 nM", "leak start",
    ),
    topic("let, variable, numbers", "name a number",
        "let NAME = VALUE [with OPTIONS]",
        "Numbers are exact integers and fractions, with `+ - * / // % ^` and comparisons. Between braces, a variable "
        "that multiplies goes in parentheses. The value can be any question that `show` takes. It is answered at "
        "once, and only the value is kept." + worded(" `-D n=5` on the command line overrides a top-level `let`."),
        "let n = 3", "monomer m = {(n - 1) a} count 2^n", "show m",
    ),
    topic("set", "make an option the default",
        "set OPTION = VALUE, ...",
        "The option holds for every query from here on, and `none` restores its default. `help options` lists them.",
        FOUR, "set timeout = 60", "stable", "set timeout = none",
    ),
    topic("remove", "forget a monomer or a configuration",
        "remove NAME, ...",
        "The name of a `use ... as` removes all that it made. Answers and configurations that relied on a removed "
        "monomer go stale; using one is then an error.",
        FOUR, "remove top", "assert merges == 2",
    ),
    topic("for, do, in, end, range, comprehension", "repeat statements or items",
        "for NAME in A..B do ... end\n{ITEM for NAME in A..B if CONDITION}",
        "A range includes both ends. Names can carry indices, as in `x[i]` or `x[i,j]`.",
        "monomer base = {x[i]* for i in 1..3}", "for i in 1..3 do", "  monomer top[i] = {x[i]}", "end", "stable",
    ),
    topic("if, then, else", "run statements on a condition",
        "if CONDITION then ... [else ...] end",
        "The condition is about numbers. For one about configurations, see `help where`.",
        "let n = 3", "if n % 2 == 1 then", "  monomer m = {odd}", "else", "  monomer m = {even}", "end", "show m",
    ),
    topic("def, part", "define a reusable part",
        "def NAME(PARAMETER, PARAMETER = DEFAULT) ... end",
        "Its arguments are numbers or sites. The comment above it is what `help NAME` shows.",
        "# A strand and its complement.", "def duplex(s, copies = 1)", "  monomer top = {s} count copies",
        "  monomer base = {s*} count copies", "end", "use duplex(a, copies = 2)", "stable",
    ),
    topic("require", "refuse values that make no sense",
        'require CONDITION, "MESSAGE"',
        "If the condition is false, that is an error with this message. It lets a part check its arguments.",
        "def row(n)", '  require n >= 1, "a row needs a site"', "  monomer m = {x[1..n]}", "end", "use row(3)", "show",
    ),
    topic("use, as", "add a part to the network",
        "use PART(ARGUMENT, ...) [as NAME]",
        "With `as g1`, the part's names become `g1.top` and so on, and the sites that were not passed in are "
        "private to that use.",
        "def cap(s)", "  monomer top = {s, tail}", "end", "use cap(a) as g1", "use cap(b) as g2", "show",
    ),
    topic("import", "take in a library module or a file",
        'import MODULE\nimport "FILE"\nimport "FILE.tbnpolys" [as NAME]',
        "It adds the declarations, those of `design` too, and skips the queries. The file can be in any readable "
        "format, and its path is relative to the script. TBN Explorer's list of polymers is named `listed`. "
        "`help library` lists the modules.",
        "import gates", "help gates",
    ),
)

QUERIES = (
    *(kind.help for kind in table.QUERIES.values()),
    topic("assert", "state what has to hold",
        'assert CLAIM[, "MESSAGE"] [over MONOMER, ...] [with OPTIONS]',
        "A claim that fails prints a counterexample, or else its message, and makes a script exit with status 1. "
        "It can use "
        f"{', '.join(f'`{name}`' for name in table.QUESTIONS)} and `count`. On their own, `merges`, `polymers` "
        "and `energy` speak of the stable configurations.",
        FOUR, "assert always(together(top, base))", "assert merges == 1",
    ),
    topic("show", "print the network, a name or a value",
        "show [NAME | VALUE]",
        "What it prints reads back in. `merges`, `energy` and `polymers` speak of the stable configurations. At the "
        "prompt, a name or a value on its own is shown too.",
        PAIR, "show", "show top", "show 2^10", "show merges",
    ),
    topic("sweep, table, plot, chart", "run statements for each value of some parameters",
        "sweep NAME in A..B [by STEP], NAME in [X, Y, ...] do ... end",
        "It prints one table, with a row for each combination and a column for each answer. Every point starts from "
        "the same declarations, and leaves them as they were. Then `draw` plots the numbers, and `export` writes them "
        "to a `.csv` file. Parameters that are only 0 or 1 give bars. " + worded("Ctrl-C", "Stop")
        + " keeps the rows so far.",
        MIXTURE, "sweep c in 0..120 nM by 30 nM do", "  concentration base = c", "  show concentration(top)", "end",
        'draw "titration.svg"',
    ),
    topic("export", "write the network for another tool",
        'export "FILE"',
        "The ending decides: `.tbn` (a script), `.txt` (StableTBN), `.lp` or `.mps` (the integer program), `.mat` "
        "(4ti2), `.in` (Normaliz), `.csv` (concentrations, or the last `sweep`, `vary` or `simulate`), "
        "`.cfe` with `.con` "
        "(COFFEE) or `.tbnpolys` (the last list of polymers).",
        PAIR, 'export "pair.lp"',
    ),
    topic("draw, picture, profile", "picture the last answer, or a part of it",
        'draw [SUBJECT] "FILE" [with width = CM, captions = false]',
        "The file ends in `.svg`, `.pdf`, `.png` or `.html`. The page works offline, and steps through a path. "
        "Without an answer it draws the network. The subject can be a configuration, a monomer, `step(2)`, or "
        "`profile` for the energies of the last path. To leave out the free monomers, name the others: "
        "`polymers P = step(2)`.",
        FOUR, "path {top, base} -> {base, p, q}", 'draw "path.svg"', 'draw step(2) "peak.pdf" with width = 8.5',
    ),
    topic("more", "continue a listing",
        "more",
        "It follows an answer that stopped at its limit, and the numbering goes on.",
        FUELLED, "stable limit 2", "more",
    ),
    topic("help", "explain a word",
        "help [TOPIC]",
        "A topic is a statement, an option, a function, a term of the model, a library module or a part.",
        "help saturated",
    ),
)

CLAUSES = (
    topic("where, conditions, and, or, not", "keep the configurations that meet a condition",
        "QUERY where CONDITION",
        "A condition is about one configuration. It is made of `free`, `together`, `copies`, `merges`, `polymers` "
        "and `energy`, with comparisons and `and`, `or`, `not`. A number is true when it is above 0.",
        FOUR, "stable where free(p) and not free(top)",
    ),
    topic("limit", "list at most so many",
        "QUERY limit N",
        "By default a listing stops at 20 configurations or 100 polymers. `more` continues it.",
        FUELLED, "stable limit 3",
    ),
    topic("above, floor", "list the polymers at or above a concentration",
        "equilibrium above CONCENTRATION",
        "It does not need the whole basis, so it works on networks of thousands of monomers.",
        MIXTURE, "equilibrium above 50 nM",
    ),
    topic("all, any", "list everything; or test many conditions",
        "QUERY all\nall(CONDITION for NAME in A..B)\nany(CONDITION, ...)",
        "After a query, `all` lifts the limit. As functions, they hold when all, or any, of their conditions do.",
        FOUR, "basis all", "assert always(all(free(p), free(q)))",
    ),
    topic("over, present, rows, truth table", "make a claim for every input",
        "assert CLAIM over MONOMER, MONOMER or MONOMER, ...\npresent(MONOMER)",
        "In each row, a listed monomer has its amount or is absent. Of `M or N`, exactly one is there. `present` says "
        "which. A claim of only `possibly`, `always` and `present` can have any number of rows. Any other can have "
        "100,000.",
        FOUR, "assert always(free(p)) == (present(p) and present(top)) over p, top",
    ),
    topic("with", "give one query an option",
        "QUERY with OPTION = VALUE, ...",
        "`help options` lists the options, and `set` makes one the default.",
        FOUR, "stable with method = slots, timeout = 60",
    ),
    topic("_1, answers, stale", "a configuration of the last answer",
        "_1, _2, ...",
        "They stand wherever a configuration can. They go stale when the network changes; using one is then an "
        "error. `config` gives one a lasting name. A path's configurations are `step(0)`, `step(1)` and so on.",
        FOUR, "local within 1", "config lowest = _1", "path lowest -> _2",
    ),
)

FUNCTIONS = (
    topic("free", "the copies of a monomer that are on their own",
        "free(MONOMER)",
        "As a condition, it holds when there is at least one.",
        FOUR, "assert always(free(p) == 1)",
    ),
    topic("together", "whether some polymer holds all these monomers",
        "together(MONOMER, MONOMER, ...)",
        "The polymer may hold others too.",
        FOUR, "best where together(base, p)",
    ),
    topic("copies", "how often exactly this polymer occurs",
        "copies({MONOMER, ...})",
        "Unlike `together`, it does not count a polymer that holds anything else.",
        FUELLED, "stable where copies({base, x}) == 10",
    ),
    topic("step", "a configuration on the last path",
        "step(K)",
        "It is where the path is after K steps, so `step(0)` is its start. It stands wherever a configuration can.",
        FOUR, "path {top, base} -> {base, p, q}", "check step(2)",
    ),
    *(function.help for function in table.QUESTIONS.values() if function.help),
    topic("sum, min, max, abs", "arithmetic on several numbers",
        "sum(VALUE for NAME in A..B)\nmin(A, B, ...), max(A, B, ...), abs(A)",
        "`sum` also adds up measures such as `free(M)`, and polymers.",
        "assert sum(i^2 for i in 1..3) == max(14, abs(-2))",
    ),
)

TERMS = (
    topic("model, tbn, network", "what a thermodynamic binding network is",
        "",
        "A network is a collection of monomers, each a bag of sites. Site `a` binds only `a*`. Monomers group into "
        "polymers. The model ignores geometry and keeps two forces: bonds are good, and so is having many separate "
        "polymers. Bonds come first. What wins is called stable.",
        FOUR, "stable",
    ),
    topic("course, lesson, exercise, mark", "ten lessons with exercises",
        worded("tbn --course FOLDER\ntbn --mark SUBMISSIONS EXERCISES"),
        worded(
            "These are commands for your shell. The first copies the course into a folder, and overwrites nothing. "
            "Start with its `README.md`. The second marks a class. At the prompt, `:load FILE` runs an exercise.",
            "They are under Lessons, at the top of this page.",
        ) + " An exercise is a script whose checks fail until you solve it.",
        "let answer = 6 * 7  # <- change this", 'assert answer == 42, "Not yet."',
    ),
    topic("site, complement, star, domain", "a place that binds its complement",
        "",
        "A site `a` binds one `a*`, its complement, and nothing else. A name that is not a plain word goes in "
        'quotes, as in `"31L2"*`.',
        PAIR, "stable",
    ),
    topic("polymer, polymers, complex", "a group of monomers that are together",
        "polymer NAME = {MONOMER, ...}\npolymers NAME = POLYMER + N POLYMER",
        "It is written `{top, base}`. A free monomer is a polymer of size one. Answers show a polymer by the name "
        "that `polymer` gives it. `polymers` names a list of them. Neither has to fit the counts. In a condition, "
        "`polymers` is their number in the configuration, free monomers included.",
        FOUR, "polymer gate = {top, base}", "stable", "assert polymers == 3",
    ),
    topic("pil, peppercorn, strand", "a DNA design from Peppercorn, Nuskell, KinDA or Piperine",
        'import "FILE.pil"',
        "A domain becomes a site with a bond, a strand a monomer, and a complex a named polymer. `F1[2]` is the "
        "second strand of the complex `F1`. `mix` says what is in the tube. The model leaves out geometry, the order "
        "of domains and kinetics. A sequence counts with `energies = dna`.",
        PAIR, "bond a, b = 15 * per_base", "polymer F1 = {top, base}", "mix F1 at 100 nM", "equilibrium",
    ),
    topic("configuration", "one way to group all monomers into polymers",
        "",
        "It is written as a sum, `{top, base} + 2 {base, p, q}`, and the monomers that are not listed are free. "
        "So `{}` has every monomer free. The form of papers works too: `{2 {base, p, q}, top}`. `config` names one.",
        FOUR, "count base = 2", "check {top, base} + {base, p, q}",
    ),
    topic("limiting", "the scarcer of a site and its complement",
        "",
        "Of `a` and `a*`, the side with fewer copies in the whole network is limiting; on a tie, `a*` is. A "
        "configuration is saturated when all limiting sites are bound.",
        "monomer top = {a}; monomer base = {a*} count 3", "stable",
    ),
    topic("merges, merge, split", "the joins that build a configuration",
        "",
        "A merge joins two polymers, and a split undoes one. A polymer of n monomers takes n - 1 merges. Fewer "
        "merges means more polymers, and unlike polymers they can be counted when a monomer is infinite.",
        FOUR, "assert merges == 1", "best where merges >= 2",
    ),
    topic("entropy", "the number of separate polymers",
        "",
        "Each polymer moves about on its own, so more of them is more favourable. Each merge costs one unit. Here "
        "`top` wins over `p` and `q`: it makes the same bonds with one merge fewer.",
        FOUR, "check {base, p, q}",
    ),
    topic("energy", "merges, plus a price for each missing bond",
        "",
        "Energy = merges + the weight of each missing bond, and lower is better. Without a weight only "
        "saturated configurations count, so the energy is the number of merges. In `assert`, `energy(A)` is "
        "that of A.",
        PAIR, "assert energy == 1", "assert energy == 1/2 with weight = 1/4",
    ),
    topic("barrier, height", "the least climb on any path",
        "barrier(A, B)\nbarrier(A, where CONDITION)",
        "A path's height is its highest energy minus its first, and the barrier is the least height of any path. A "
        "high barrier makes a change slow. The function goes in `assert` and `show`; `path` shows the steps.",
        FOUR, "assert barrier({top, base}, {base, p, q}) == 2",
    ),
    topic("inf, infinite, fuel", "a count that never runs out",
        "count MONOMER = inf",
        "It models a large excess. A site and its complement cannot both be infinite, since one has to be limiting.",
        PAIR, "count top = inf", "stable",
    ),
)
# fmt: on

GROUPS = {"declare": DECLARATIONS, "ask": QUERIES, "clauses": CLAUSES, "functions": FUNCTIONS, "terms": TERMS}

# option -> what there is to say beyond its meaning, and an example
OPTIONS = {
    "method": (
        "`patterns` has one variable for each kind of polymer, so counts cost it nothing. `slots` is the integer "
        "program of Haley and Doty. `basis` computes the polymer basis first.",
        f"{FOUR}\nstable with method = slots",
    ),
    "engine": (
        "All give the same answer. `fourti2` and `normaliz` have to be installed apart.",
        f"{FOUR}\nbasis with engine = builtin",
    ),
    "per_base": (
        "A domain from a PIL file has this bond for each of its bases. The default is -1.7.",
        f"{MIXTURE}\nbond a = 7 * per_base\nequilibrium with per_base = -1.5",
    ),
    "energies": (
        "With `length`, the default, each base is worth `per_base`. With `dna`, bonds follow the nearest-neighbour "
        "model of SantaLucia and Hicks (2004), and melt. `help bases` says how to give a sequence.",
        f"{MIXTURE}\nbond a = 12 * per_base\nequilibrium with energies = dna, temperature = 50",
    ),
    "sodium": (
        "The default is 1 M. With less, DNA binds less.",
        f"{MIXTURE}\nbond a = 12 * per_base\nequilibrium with energies = dna, sodium = 50 mM",
    ),
    "magnesium": (
        "The default is 0. It counts as 120 mM of sodium, times the root of its concentration in mM.",
        f"{MIXTURE}\nbond a = 12 * per_base\nequilibrium with energies = dna, sodium = 0, magnesium = 12.5 mM",
    ),
    "pairings": (
        "With `true`, a monomer with two `a*` binds `a` twice as well as one with a single `a*`. It needs the whole "
        "basis.",
        "monomer R = {2 a*} concentration 1 nM; monomer L = {a} concentration 200 nM\nbond a = -12\n"
        "equilibrium with pairings = true",
    ),
    "timeout": ("What was found by then is printed, marked unfinished.", f"{FOUR}\nstable with timeout = 60"),
    "memory": (
        "Past it a search ends as on a time-out. The default is half of what the machine or container has.",
        f"{FOUR}\nbasis with memory = 500",
    ),
    "workers": ("The answer is the same for any number.", f"{FOUR}\nbasis with workers = 1"),
    "max_size": ("The answer says that the basis was cut.", f"{FOUR}\nbasis with max_size = 2"),
    "repeats": (
        "It holds for `design` with `without`, and is 2 by default.",
        "design {A, 3 B}, {B} without {A, 2 B} with repeats = 3",
    ),
    "max_types": ("Copies of one monomer count once.", f"{FOUR}\nbasis with max_types = 2"),
    "copy": (
        "It lets `stable` work on concentrations, and `equilibrium` on counts.",
        f"{MIXTURE}\nstable with copy = 20 nM",
    ),
    "temperature": ("The default is 37.", f"{MIXTURE}\nequilibrium with temperature = 25"),
    "penalty_g": (
        "Each merge in a polymer is charged an association penalty, which this and `penalty_h` set.",
        f"{MIXTURE}\nequilibrium with penalty_g = 1.96, penalty_h = 0.2",
    ),
    "penalty_h": (
        "It sets how the association penalty changes with the temperature.",
        f"{MIXTURE}\nequilibrium with penalty_g = 1.96, penalty_h = 0.2, temperature = 25",
    ),
    "k_on": (
        "The default is 3e6, as for DNA. No merge is faster, and a split is slowed by the bonds that it breaks.",
        f"{PAIR}\nmix top + base at 10 nM\nsimulate until 1 h with k_on = 1e5",
    ),
    "k_swap": (
        "The default is 50, which was chosen to fit measured DNA circuits. It stands for the time that bonds take to "
        "change partners.",
        f"{FOUR}\nmix {{base, p, q}} + top at 1 uM\nsimulate until 10 d with k_swap = 500",
    ),
    "axis": (
        "It is for the curves of `simulate`. With `auto`, time is logarithmic if a large change comes early.",
        f'{PAIR}\nmix top + base at 10 nM\nsimulate until 1 h\ndraw "course.svg" with axis = linear',
    ),
    "digits": (
        "From 1 to 6, which is the default. Only those are printed. On a large network, fewer take much less time.",
        f"{MIXTURE}\nequilibrium with digits = 3",
    ),
    "width": (
        "The picture is laid out again to fit, with labels of 6 pt or more.",
        f'{FOUR}\ndraw "network.pdf" with width = 8.5',
    ),
    "captions": (
        "`false` leaves them out, for a paper that has its own. A line that says what is unproven stays.",
        f'{FOUR}\ndraw "network.png" with captions = false',
    ),
    "explain": (
        "It names each method, with its time, and says why one gave way to the next. The answer is the same.",
        f"{FOUR}\nstable with explain = true",
    ),
    "unit": ("The default is `nM`.", f"{MIXTURE}\nequilibrium with unit = uM"),
}
