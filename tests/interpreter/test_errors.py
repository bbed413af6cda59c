"""One bad input for each error message. A last test fails if a message has none."""

import ast
import sys
from pathlib import Path

import pytest

import tbnlang
from tbnlang.model import limits
from tbnlang.model.errors import TbnError
from tbnlang.queries.request import Subject
from tests.support.running import FIGURE1, tbn

M = "monomer m = {a}; monomer k = {a*}\n"
C = "monomer m = {a} concentration 1 nM; monomer k = {a*} concentration 1 nM\n"
T = "monomer m = {a}; monomer k = {a*}; mix m + k at 1 nM\n"
U = "monomer m = {a}; mix m at 1 nM\n"
UNITS = "\\UNITS: nM\n"

# (the file `f`, where the error is, what the message says[, flags[, other files]])
BAD = [
    # Syntax
    ("monmer m = {a}", "1:1", "did you mean `monomer`?"),
    ("m = {a}", "1:1", "statements start with a keyword"),
    ("stabel", "1:1", "did you mean `stable`?"),
    ("monomer m a b\nmonomer k a* b*", "1:11", "expected `=`"),
    ("let n = 1\nend", "2:1", "belongs to no open block"),
    ("monomer m = {a\nmonomer k = {a*}\n", "1:13", "add a `}`"),
    ("monomer m = {a,\n b = c}", "2:4", "but found `=`"),
    ("let n = (1", "1:9", "add a `)`"),
    ("for i in 1..2 do\n let n = 1", "1:1", "add an `end`"),
    ("let n = 1 +", "1:12", "ends in the middle"),
    ("let n =\n1", "1:8", "expected a value, but found the end of the line"),
    ("monomer m = {*g h}", "1:14", "a star cannot come here"),
    ("monomer m = {h *g}", "1:16", "in front of a name"),
    ('monomer "m = {a}', "1:9", "quote is never closed"),
    ("monomer m = {a'}", "1:15", "a prime goes in quotes"),
    ("let n = 1\x07", "1:10", "U+0007 has no meaning"),
    (M + "stable limt 3", "2:8", "did you mean `limit`?"),
    (M + "stable where merges = 1", "2:21", "write `==`"),
    ('monomer "" = {a}', "1:9", "cannot be empty"),
    ("a b*\na* b\nstable", "1:1", "holds no statements"),
    ("if 1 then let n = 1\nelif 2 then let n = 2 end", "2:1", "write `else if"),
    (M + "stable where free(m) and\nfree(k)", "2:25", "only inside brackets"),
    (M + "basis with engine = 4ti2", "2:22", "write `fourti2`"),
    (M + "concentration m = 100nm", "2:22", "did you mean `nM`?"),
    # Limits
    ("let n = " + "(" * 5000, "1:109", "limit of 100 levels"),
    ("let n = " + "-" * 5000 + "1", "1:", "limit of 100 levels"),
    ("let n = " + "9" * 2000, "1:9", "limit of 1,000 digits"),
    ("let n = 1e999999999", "1:9", "limit of 1,000 digits"),
    ("let n = 9^9^9^9", "1:", "limit of 1,000 digits"),
    ("let n = 9\nfor i in 1..99 do let n = n * n end", "2:27", "limit of 1,000 digits"),
    ("monomer " + "m" * 2000 + " = {a}", "1:9", "limit of 1,000 characters"),
    ("monomer m[10^999] = {a}", "1:9", "limit of 1,000 characters"),
    ("def f() monomer " + "m" * 999 + " = {a} end; use f() as g", "1:17", "limit of 1,000 characters"),
    ("for i in 1..10^30 do end", "1:10", "limit of 2,000,000 loop steps"),
    ("sites x[1..9999, 1..9999]", "1:7", "limit of 2,000,000 loop steps"),
    ("monomer m = {(10^7) a}", "1:1", "limit of 1,000,000 sites"),
    ("monomer m = {a} count 10^13", "1:23", "limit of 1,000,000,000,000"),
    ("for i in 1..9 do for j in 1..9 do monomer m[i,j] = {a} end end", "1:43", "limit of 50 monomer types"),
    ("for i in 1..99 do monomer m[i] = {a} end", "1:27", "limit of 50 monomer types"),
    ("".join(f"monomer m{i} = {{a}}\n" for i in range(99)) + "(", "51:1", "limit of 50 monomer types"),
    ("a\n" * 99, "51:1", "limit of 50 monomer lines"),
    ("#" * 2**20 + "\n", "1:1", "limit of 1 MB"),
    ("def f() use f() end\nuse f()", "1:9", "recursion in `f` needs an `if`"),
    (M + "count m = 10^6; count k = 10^6; stable with method = slots", "2:33", "limit of 200,000"),
    (M + "stable with weight = 1/10^7", "2:22", "limit of 1,000,000"),
    (M + 'export "m.mat"', "2:1", "limit of 1 entries"),
    # Values
    ("let n = nn", "1:9", "`nn` is not defined"),
    (M + "let n = m", "2:9", "is a monomer, not a value"),
    ("let n = 1/0", "1:9", "division by zero"),
    ("let n = 0^-1", "1:9", "division by zero"),
    ("let n = inf - inf", "1:9", "no meaning for these infinite values"),
    ("let n = 2^(1/2)", "1:9", "no roots"),
    ("let n = inf nM", "1:9", "after a finite number"),
    ("let n = 1 nM + 1", "1:9", "does not apply to a concentration and the number 1"),
    ("let n = 1 nM < 1", "1:9", "add a unit"),
    ("let n = min()", "1:9", "takes numbers"),
    ("let n = mni(1)", "1:9", "did you mean `min`?"),
    ("let n = min(a = 1)", "1:13", "takes no `a`"),
    ("monomer m[1/2] = {a}", "1:11", "an index is a whole number"),
    ("monomer m[1..2] = {a}", "1:9", "use a loop"),
    ("monomer m = {(-1) a}", "1:15", "a multiplier is a whole number from 0 up"),
    ("for i in 1..2 do let i = 1 end", "1:18", "variable of a loop"),
    (M + "let n = {m}", "2:9", "name a configuration with `config`"),
    (M + "count m = gap", "2:11", "only be asked in `assert`, `show` or `let`"),
    (M + "let gap = 1; assert gap == 1", "2:21", "both a variable and built in"),
    (M + "if free(m) then end", "2:4", "depends on a configuration"),
    (M + "if {m} then end", "2:4", "expected a condition"),
    (M + "if {m} < {k} then end", "2:4", "`<` does not apply"),
    # Declarations
    ("monomer m = {}", "1:1", "has no sites"),
    ("sites alpha\nmonomer m = {alpah}", "2:14", "did you mean `alpha`?"),
    ("monomer gate = {a}\ncount gait = 2", "2:7", "did you mean `gate`?"),
    (M + "monomer m = {b}", "2:9", "already declared, at line 1"),
    (M + "count m = -1", "2:11", "a count is a whole number"),
    (M + "count m = 1.5", "2:11", "a count is a whole number"),
    (M + "concentration m = 5", "2:19", "add a unit"),
    (M + "concentration m = -5 nM", "2:19", "cannot be negative"),
    (M + "config A = 2 {m, k}", "2:12", "uses 2 of `k`, but the network has 1"),
    (M + "config A = inf {m, k}", "2:12", "only a free monomer"),
    (M + "config A = (1/2) {m, k}", "2:12", "copies are a whole number"),
    (M + "config A = {m*}", "2:13", "no complement"),
    (M + "config A = 3", "2:12", "expected a configuration"),
    (M + "config A = {m, k}; remove k; check A", "2:36", "`k` has been removed"),
    (M + "remove mm", "2:8", "no monomer or configuration `mm`"),
    ('require 1 > 2, "too small"', "1:9", "too small"),
    # Parts and imports
    ("use gait()", "1:5", "there is no part `gait`"),
    ("use and_gate(a, b, c)", "1:5", "add `import gates`"),
    ("def f(a, a) end", "1:10", "two parameters"),
    ("def f(a) end; use f()", "1:15", "needs a value for `a`"),
    ("def f(a) end; use f(1, 2)", "1:24", "no parameter left"),
    ("def f(a) end; use f(b = 2)", "1:21", "no parameter `b`"),
    ("def f(a) end; use f(1, a = 2)", "1:24", "given twice"),
    ("def f(a) end; use f(2*)", "1:21", "only a site has a complement"),
    ("def f(a) end; use f(x[1..2])", "1:21", "not a range"),
    ("def f(a) monomer m = {a[1]} end\nuse f(1)", "1:23", "f:2:1: note: in `f`, used here"),
    ("def f() monomer m = {a} end; use f(); use f()", "1:17", "use … as g1"),
    ("import gaets", "1:8", "did you mean `gates`?"),
    ('import "oher"', "1:8", "did you mean `other`?", [], {"other": ""}),
    ('import "g"', "1:8", "did you mean `", [], {"sub/g": ""}),
    ('import "."', "1:8", "is not a file"),
    ('import "a\\u{0}"', "1:8", "not a usable file name", ["--safe"]),
    ('import "../x"', "1:8", "`--safe` imports only", ["--safe"]),
    ('import "g"', "g:1:1", "cycle: f -> g -> f", [], {"g": 'import "f"'}),
    ('import "0"', "99:1:1", "limit of 100 levels", [], {str(i): f'import "{i + 1}"' for i in range(110)}),
    # Queries
    ("", "1:1", "no monomers yet"),
    ("monomer p = {toe} count inf\nmonomer q = {toe*} count inf\nstable", "3:1", "both `toe` and `toe*`"),
    (M + "basis where 1", "2:7", "does not take `where`"),
    (M + "stable all all", "2:12", "given twice"),
    (M + "stable all count", "2:12", "only one of"),
    (M + "saturated", "2:1", "needs a distance"),
    (M + "path {m, k} -> {m, k} where free(m)", "2:1", "a path has one goal"),
    (M + "path {m, k} -> {m}", "2:16", "`a*` is unbound in `{k}`"),
    (M + "stable where free(1)", "2:19", "expected a monomer"),
    (M + "stable where free(m, k)", "2:14", "takes one monomer"),
    (M + "stable where together(m)", "2:14", "two or more"),
    (M + "stable where copies({m}, {k})", "2:14", "takes one polymer"),
    (M + "stable where merges * merges > 1", "2:14", "multiplied by numbers"),
    (M + "stable where merges + {m} > 1", "2:14", "cannot be combined"),
    (M + "stable with metod = slots", "2:13", "did you mean `method`?"),
    (M + "stable with method = slot", "2:22", "did you mean `slots`?"),
    (M + "stable with timeout = 0", "2:23", "seconds above 0"),
    (M + "stable with weight = -1", "2:22", "a number from 0"),
    (M + "stable with copy = 1", "2:20", "a concentration above 0"),
    (M + "stable with timeout = 1, timeout = 2", "2:26", "given twice"),
    (M + "weight a = -1", "2:12", "a number from 0"),
    (M + "bond a = 8.5", "2:10", "cannot be positive"),
    (M + "bond a = -10^6", "2:10", "limit of -100,000"),
    (M + "bond a, b = -5", "2:9", "no site `b`"),
    (M + "weight m = 1", "2:8", "`m` is a monomer"),
    (M + "bond a = -5; stable", "2:14", "needs `copy`"),
    (M + "bond a = -5; stable with copy = 100 M", "2:14", "as dense as water"),
    (C + "equilibrium above 0 nM", "2:19", "has to be above 0"),
    (C + "equilibrium above 1", "2:19", "takes a concentration"),
    (M + "gap with weight = 1", "2:10", "does not take `weight`"),
    (M + "assert free(m)", "2:8", "put it in `always(…)`"),
    (M + "assert barrier({m, k})", "2:8", "barrier(A, B)"),
    (M + "show free(m)", "2:6", "no value on its own"),
    (M + "show mm", "2:6", "nothing is named `mm`"),
    (M + "check _1", "2:7", "there is no `_1` yet"),
    (M + "stable; check _2", "2:15", "the last `stable` showed 1"),
    (M + 'draw 3 "f.svg"', "2:6", "the number 3, which has no picture"),
    (M + 'draw stable "f.svg"', "2:6", "ask it first"),
    (M + 'def p() end; draw p "f.svg"', "2:19", "this has no picture"),
    (M + 'draw profile "f.svg"', "2:6", "there is no path yet"),
    (M + 'draw "f.html" with width = 9', "2:20", "a page does not take `width`"),
    (M + 'draw "f.pdf" with width = 1', "2:27", "a number from 4"),
    (C + "equilibrium with digits = 7", "2:27", "from 1 to 6"),
    (C + "set digits = 5/2", "2:14", "from 1 to 6"),
    (C + "set digits = true", "2:14", "from 1 to 6"),
    (M + 'draw "f.pdf" with captions = 0', "2:30", "`true` or `false`"),
    (M + "stable with width = 9", "2:13", "it applies to `draw`"),
    (M + "check step(1)", "2:7", "there is no path yet"),
    (M + "path {m, k} -> {m, k}; check _1", "2:30", "`step(0)` to `step(0)`"),
    (M + "path {m, k} -> {m, k}; check step(1)", "2:30", "has only 0 steps"),
    (M + "path {m, k} -> {m, k}; check step(-1)", "2:35", "from 0 up"),
    (M + "path {m, k} -> {m, k}; check step()", "2:30", "takes one number"),
    (M + "path {m, k} -> {m, k}; count m = 2; check step(0)", "2:43", "last path is stale"),
    (M + "path {m, k} -> where free(k); check step(0)", "2:37", "found none"),
    (M + "show merges with weight = 1", "2:1", "0 in one stable configuration, and 1 in another"),
    (M + "check {m, k} {m, k}", "2:7", "need a `+` between them"),
    ("design {A, B} {B}", "1:8", "need a comma between them"),
    (M + "check {{{m, k}}}", "2:8", "two levels of braces"),
    (M + "check {{a}, {a*}}", "2:9", "`a` is a site, of `m`, `k`"),
    (M + "check {∞·{m, k}}", "2:7", "only a free monomer"),
    ("monomer m = {∞·a}", "1:13", "count inf"),
    (M + "stable; count m = 2; check _1", "2:28", "`_1` is stale"),
    (M + "best where together(m, k) + 1 == 1", "2:12", "join conditions"),
    (M + "best where max(free(m), 1) == 1", "2:12", "compare each measure"),
    (M + "check 10^9 {m, k}", "2:7", "`(10^9) {G, H}`"),
    ('import "gates"', "1:8", "write `import gates`"),
    ('def p() import "n" end; use p() as u', "1:9", "cannot give them the prefix", [], {"n": "a a*"}),
    ("import gates; use or_gate(a, b, y, inf)", "stdlib/gates.tbn", "a finite number of copies"),
    (M + "more", "2:1", "no listing to continue"),
    (M + "stable limit 0; count m = 2; more", "2:30", "listing is stale"),
    ("help stabel", "1:6", "did you mean `stable`?"),
    # Concentrations
    (C + "stable", "2:1", "with copy = 100 nM"),
    (C + "stable with copy = 3 nM", "2:1", "1/3 copies, which is not a whole number"),
    (C + "concentration k = 2.5 nM; gap with copy = 1 nM", "2:27", "`copy = 500 pM` divides"),
    (M + "equilibrium", "2:1", "has no concentration"),
    (C + "assert concentration({2 m}) > 0", "2:22", "not a basis polymer"),
    (C + "show concentration({m, k}) * 10^900 * 10^900", "2:6", "limit of 1,000 digits"),
    (C + "show 1 nM / (concentration({m, k}) - concentration({m, k}))", "2:6", "division by zero"),
    (
        C + "monomer n = {a} concentration 1 nM; assert concentration({m, k}) < concentration({n, k})",
        "2:44",
        "cannot be decided",
    ),
    # Files out
    (M + 'export "m.svg"', "2:8", "`draw` writes those"),
    (M + 'export "m.png"', "2:8", "`draw` writes those"),
    (M + 'export "none/m.txt"', "2:8", "cannot write"),
    (M + 'export "d.txt"', "2:8", "not a file that can be replaced", [], {"d.txt/x": ""}),
    (M + 'draw "m.svg"', "2:1", "`--safe` writes no file", ["--safe"]),
    ('draw "m.svg"', "1:1", "nothing to draw"),
    # Files in
    (b"PK\x03\x04", "1:1", "Word, Excel or zip"),
    (b"a b\nc\x00 d e f g h i j k l m\n", "1:1", "not plain text"),
    (b"\xff\xfea", "1:1", "not valid utf-16"),
    (M, "tbn", "there is no encoding", ["--encoding", "nonsense"]),
    (M, "tbn", "cannot read `.`", ["--constraints", "."]),
    ("p q\n*p q", "2:1", "did you mean `p*`?"),
    ("FREE output", "1:1", "--constraints"),
    ("a b*\n\u200bFREE m", "2:2", "--constraints"),
    ("p q*r", "1:3", "`q*r` is not a site"),
    ("p p* // note", "1:6", "write `#`"),
    ("p q]", "1:3", "`q]` is not a site"),
    ("p* " + "q" * 2000, "1:4", "limit of 1,000 characters"),
    ("a b >k\na* b* >k", "2:1", "already used for other sites, at line 1"),
    ("a b >k l", "1:5", "one name"),
    (">k", "1:1", "has no sites"),
    ("2[a b*", "1:2", "never closed"),
    ("2[a b*] >k", "1:9", "nothing can follow"),
    ("-2[a b*]", "1:1", "a count is a whole number"),
    ("a, b*", "1:2", "separated by spaces"),
    ("a b*, 100", "1:7", "no `\\UNITS` line"),
    ("\\UNIT nM\na, 1", "1:1", "the only directive"),
    ("\\UNITS: nm\na, 1", "1:9", "did you mean `nM`?"),
    (UNITS + "\\UNITS: uM", "2:1", "a second unit"),
    (UNITS + "a", "2:1", "has no amount"),
    (UNITS + "a, 1,5", "2:4", "decimal comma"),
    (UNITS + "a, 5 nM", "2:4", "expected an amount"),
    (UNITS + "a, 3\nb, 9\na, -5", "4:1", "cannot be negative"),
    (UNITS + "a, {{(-2) ** 0.5}}", "2:6", "only whole powers"),
    (UNITS + "a, {{9 ** 9999.5}}", "2:6", "limit of 1,000 digits"),
    (UNITS + "a, {{0 ** -0.5}}", "2:6", "division by zero"),
    ("mon:omer: a b\na* b*", "1:1", "two colons"),
    (UNITS + "mon:omer: a b, 1", "2:1", "two colons"),
    ("a* b*\nmy name: a b", "2:4", "nothing after its colon"),
    ("# 4ti2\n2 3\n1 0 -1\n0 1e3 .5", "2:1", "table of numbers"),
    ("site;m1;m2\na;1;-1\nb;0;2", "1:1", "table of numbers"),
    ("a b\n\n2 | a* b*", "3:1", "list of polymers"),
    ("# Polymer basis - 1 polymers\n\na b\na* b*", "1:1", "list of polymers"),
    *(
        (network + 'import "p.tbnpolys"', f"p.tbnpolys:{where or '1:1'}", says, [], {"p.tbnpolys": text})
        for network, text, where, says in [
            ("", "m", "", "needs their monomers"),
            (M, "# none\n", "", "lists no polymers"),
            (M, "m\n 2 | mm", "2:6", "did you mean `m`?"),
            (M, "m\n\na a*", "3:1", "no monomer has exactly the sites"),
            (M, "m: a*", "", "not the sites of `m`"),
            (M, "0 | m", "", "a number from 1 up"),
        ]
    ),
    ("import gates as g", "1:17", "`as` names the polymers"),
    # PIL
    *(
        ("length a = 5\n" + text, where, says, ["--from", "pil"])
        for text, where, says in [
            ("", "1:1", "has no strands"),
            ("X = a bb", "2:7", "the domain `bb` is not declared"),
            ("structure S = top : ..", "2:15", "the strand `top` is not declared"),
            ("X = a( a( + )", "2:5", "this `(` is never closed"),
            ("X = a( + ) )", "2:12", "closes nothing"),
            ("X = a + + a", "2:9", "a strand on each side"),
            ("  lenght b = 5", "2:3", "did you mean `length`?"),
            ("interacting [x] a b", "2:1", "starts no PIL statement"),
            ("sequence b = AC xy", "2:17", "`xy` is not the letters of a sequence"),
            ("sequence b = a a", "2:14", "`sup-sequence X = a b`"),
            ("length b = 5.5", "2:12", "expected a whole number, `short` or `long`"),
            ("X = a @initial 5", "2:17", "expected a unit such as `nM`, but found the end of the line"),
            ("\x1b[1mX = a", "2:1", "an invisible character"),
            ("X = a[1]", "2:6", "but found `[1]`"),
            ("length a = 6", "2:8", "`a` is already declared as something else, at line 1"),
            ("X = a\nX = a a", "3:1", "`X` is already declared as something else, at line 2"),
            ("length b = 6\nequal a b", "3:9", "`b` has 6 bases, but `a` has 5"),
            ("equal a a*", "2:9", "its own complement"),
            ("length b = 60000", "2:8", "limit of 58,823 bases"),
            ("X = " + "a( " * 101 + "+" + " )" * 101, "2:305", "nested past the limit"),
            ("X" * 1001 + " = a", "2:1", "limit of 1,000 characters"),
            ("".join(f"X{i} = {'a ' * i}a\n" for i in range(51)), "52:1", "limit of 50 strands"),
            (
                "sup-sequence s0 = a a\n" + "".join(f"sup-sequence s{i + 1} = s{i} s{i}\n" for i in range(30)),
                "21:24",
                "2,000,000 domains",
            ),
        ]
    ),
    # Design
    ("design {}", "1:8", "needs at least one polymer"),
    ("design {A, B}, B", "1:16", "goes in braces, even alone: `{B}`"),
    ("design {A, B}\nwithout {A}", "2:1", "end the line before with `without`"),
    ("design {A, B} with repeats = 1", "1:20", "leaves no choice of `repeats`"),
    ("design {A} without {} with repeats = 0", "1:38", "from 1 up"),
    (M + "stable with repeats = 1", "2:13", "it applies to `design`"),
    ("design {A}, {B}, {A, B}", "1:18", "`{A, B}` is `{A} + {B}`"),
    ("design {2 A}", "1:8", "as `2 {A}` is `{2 A}`"),
    ("design {A, B} without {B, A}", "1:23", "both wanted and unwanted"),
    ("design {A, B}, {B, C}, {A, C} without {A, B, C}", "1:39", "`2 {A, B, C}` is `{A, B} + {B, C} + {A, C}`"),
    ("design {A, 3 B}, {B} without {A, 2 B}", "1:30", "takes `with repeats = 3`"),
    ("design {A} without {} with repeats = 1001", "1:38", "limit of 1,000"),
    ("design {1000 A, 1001 B} without {}", "1:8", "no number up to its limit"),
    ("design {5 A, 6 B} without {}", "1:8", "keep `{5 A, 6 B}` from splitting into `{A, B} + {4 A, 5 B}`"),
    ("design {A[1..201]}", "1:9", "limit of 200 monomer types"),
    ("design {(i) A, B} for i in 1..2000000", "1:8", "limit of 1,000 polymers"),
    ("design {(10^9) A, B}", "1:8", "limit of 1,000,000 monomers"),
    ("design {999999 A, B}", "1:1", "limit of 1,000,000 sites in all"),
    ("design {A[1..51]}", "1:1", "monomer types"),
    (
        "design {G, A[i, 1..9]} for i in 1..4, {A[i, j]} for i in 1..4 for j in 1..9",
        "1:1",
        "limit of 5,000 site types",
    ),
    (f"def f() design {{{'A' * 999}}} end; use f() as g", "1:17", "limit of 1,000 characters"),
    ("design {G, H}, {H}; path {G, H} -> {G, H}; count G = 2; path {G, H} -> {G, H}", "1:62", "say `count G = 1`"),
    # Named polymers, `mix` and `leak`
    (M + "polymer P = {m} + {k}", "2:13", "names one polymer"),
    (M + "polymer P = {m, k}; count P = 2", "2:27", "give it an amount with `mix`"),
    (M + "polymer P = {m, k}; concentration m = 0 M; concentration k = 0 M\nstable", "3:1", "`mix P at 100 nM`"),
    (M + "mix {}", "2:5", "needs at least one polymer"),
    (M + "mix m at 100", "2:10", "`at` takes a concentration"),
    (M + "mix inf m at 1 nM", "2:5", "have no concentration"),
    (M + "mix m + kk", "2:9", "did you mean `k`?"),
    (M + "leak start", "2:6", "there is no `start` yet"),
    (C + "leak {}", "2:6", "at least one intended polymer"),
    (M + "leak 2 {m, k}", "2:6", "uses 2 of `k`"),
    (M + "leak {}", "2:6", "a monomer that is left free is intended too"),
    (C + "monomer g = {2 a*} concentration 1 nM; leak {m, g} + m", "2:45", "makes it a toehold"),
    (C + "leak {2 m, k}", "2:6", "it can split into `{m} + {k, m}`"),
    (
        FIGURE1 + "polymers A = {m1, m2} + {m1, m3, m4} + {m2} + {m3} + {m4}\nleak A",
        "6:6",
        "not in balance: {m1, m3, m4} + {m2} -> {m1, m2} + {m3} + {m4}",
    ),
    (M + "leak {m, k} unsaturated", "2:13", "`leak` does not take `unsaturated`"),
    (M + "show leak({m, k}, {})", "2:19", "takes a polymer after the intended ones"),
    (M + 'export "a.tbnpolys"', "2:1", "no list of polymers to write"),
    ('monomer "#" = {"|"}; show {"#"}; export "a.tbnpolys"', "1:34", "no way to write the monomer"),
    (M + 'export "a.lp" with max_size = 2', "2:20", "does not depend on `max_size`"),
    ('monomer m = {a} concentration 0 M; export "a.cfe"', "1:36", "every concentration is 0"),
    (C + 'export "a.cfe"', "2:1", "this basis's matrix is past the limit"),
    ("# filters\nCONTAINS m\nexactly m k", "2:1", "--constraints"),
    *(
        (network, "c:1:11", says, ["--constraints", "c", *flags], {"c": "ANYPAIRED p"})
        for network, says, *flags in [
            ("a:pp\na*", "did you mean `pp`?"),
            ("a:p\na*\na:p", "declared twice, at lines 1 and 3"),
            ("2[a:p]\na*", "declared twice, at line 1"),
            ("a:p >m\na*", "no copy of `m` left", "-e", "count m = 0"),
            ("a:p >m\na*", "no label `p`", "-e", "remove m; monomer m = {b}"),
        ]
    ),
    (UNITS + "2[a, 5]", "2:1", "both a count and a concentration"),
    (UNITS + "a, {{2 * c}}", "2:10", "-D c=100"),
    (UNITS + "a, {{c}}", "2:6", "finite number in the file's unit", ["-D", "c=1 nM"]),
    *(
        (M, f"c:1:{column}", says, ["--constraints", "c"], {"c": line})
        for line, column, says in [
            ("ANYPAIRED p q", 1, "takes one label"),
            ("PAIRED p", 1, "takes two labels"),
            ("FREE m\nCONTAINS m", 1, "a file of their own"),
            ("CONTAINS", 1, "one or more monomers"),
            ("TOGETER m k", 1, "did you mean `TOGETHER`?"),
            ("FREE m k", 1, "takes one monomer"),
            ("FREE mm", 6, "no monomer `mm`"),
            ("MAX MERGES 1,5", 1, "takes one number"),
            ("NO SORT 1", 9, "nothing can follow"),
        ]
    ),
    (C, "c:1:11", "no monomer `mm`", ["--constraints", "c"], {"c": "EXACTLY k mm"}),
    # The command line
    (M, "tbn", "never mentions `n`", ["-D", "n=1"]),
    ("let n = 1", "<-D>:1:3", "a single value", ["-D", "n=1;stable"]),
    ("let n = 1", "<-D>:1:3", "`-D n=[1,2,5]`", ["-D", "n=2,3"]),
    ("let n = 1", "<-D>:1:3", "takes a number", ["-D", "n={}"]),
    ("let n = 1", "<-D>:1:3", "is not a range", ["-D", "n=3..1"]),
    ("let n = 1", "<-D>:1:3", "never closed", ["-D", "n=[1,2"]),
    ("let n = 1", "<-D>:1:3", "limit of 100,000 points", ["-D", "n=1..10^9"]),
    ("let n = 1", "tbn", "cannot open the REPL", ["-D", "n=1..2", "-i"]),
    ('let n = 1; draw "a.svg"', "1:12", "every point would write", ["-D", "n=1..2"]),
    ("let n = 1", "<-D>:1:3", "one range or one list", ["-D", "n=1..2, k in 1..2"]),
    # DNA
    (M + "bond a = GTCA", "2:10", 'write `bases("GTCA")`'),
    (M + 'bond a = bases("GT XA")', "2:20", "`X` is not a base"),
    (M + 'bond a = bases("5\'-GT")', "2:17", "`5` is not a base"),
    (M + 'bond a = bases("GTſA")', "2:1", "is not a base"),
    (M + 'bond a = bases("")', "2:10", "some letters in quotes"),
    (M + "bond a = bases(GTCA)", "2:10", "takes some letters in quotes"),
    (M + f'bond a = bases("{"A" * 60_000}")', "2:16", "sequence is past the limit of 58,823 bases"),
    (C + "equilibrium with sodium = -1 mM", "2:27", "from 0 to the limit of 10 M, but this is -1 mM"),
    (C + "set magnesium = 12.5", "2:17", "`magnesium = 50 mM`"),
    (C + "set sodium = 0, bond = 9 * per_base\nequilibrium with energies = dna", "3:1", "no helix forms without salt"),
    # Recipes, signals, sweeps and tolerances
    (M + "mix m at 1 nM, k", "2:16", "needs its own `at`"),
    (M + "mix (-0.5) m at 1 nM", "2:5", "a multiplier is a number from 0 up"),
    (M + "mix 1.5 m", "2:5", "only `mix … at` takes other multipliers"),
    (C + "show concentration({m, k}, where true)", "2:20", "this takes one monomer"),
    (
        C + "bond a = -9; let c = concentration(m); let d = c - concentration(m); concentration k = d",
        "2:88",
        "nothing can be declared with it",
    ),
    ("sweep n in 1..2, n in 1..2 do end", "1:18", "`n` is given twice"),
    ("sweep n in [{}] do end", "1:13", "a parameter is a number or a concentration"),
    ("sweep c in 1..3 nM do end", "1:12", "only finite numbers, or only concentrations"),
    ("sweep n in 1..3 by -1 do end", "1:12", "does not lead from its start to its end"),
    ("sweep n in 1..2 do sweep k in 1..2 do end end", "1:20", "inside another"),
    ('sweep n in 1..2 do export "t.csv" end', "1:20", "after the sweep's `end`"),
    ('sweep n in 1..2 do let k = n end; export "t.csv"', "1:35", "no number to write"),
    ('sweep n in 1..2 do show n end; export "t.csv" with unit = uM', "1:52", "takes no `unit`"),
    (C + "vary concentration(m) by 100%", "2:26", "100% or more"),
    (C + "vary concentration(m) by (-5)%", "2:2", "a percentage is a number from 0 up"),
    (C + "vary concentration(m) by 5 /", "2:28", "expected `%`"),
    (C + "vary concentration(m) by 5% samples 10^6", "2:37", "limit of 100,000 samples"),
    (C + "let off = concentration(m); vary off by 5%", "2:34", "`let` keeps only the value"),
    (C + "vary concentration(m) / gap by 5%", "2:25", "no other question"),
    (C + "vary concentration(m) > 0 by 5%", "2:6", "this is a truth value"),
    (C + "vary concentration(m) by 5% of inf {m}", "2:32", "a finite number of times"),
    # Every input
    (M + "assert present(m)", "2:8", "`present` needs `over`"),
    (M + "assert present(m, k) over m", "2:8", "`present` takes one monomer"),
    (M + "assert true over m, k or m", "2:26", "`m` is listed twice"),
    (M + "polymer P = {m, k}; assert true over P", "2:38", "a polymer of several"),
    (M + "polymer P = {m}; assert present(P) over m, P", "2:44", "`m` is listed twice"),
    (M + "assert true over m for i in 1..0", "2:18", "lists no monomer"),
    ("for i in 1..9 do monomer m[i] = {a} end\nassert true over m[1..2] or m[3]", "2:18", "different numbers"),
    ("for i in 1..41 do monomer m[i] = {a} end\nassert true over m[1..41]", "2:18", "limit of 40 monomers"),
    ("for i in 1..17 do monomer m[i] = {a} end\nassert gap > 0 over m[1..17]", "2:21", "131,072 rows"),
    # Time
    (C + "simulate until 1 h", "2:1", "`mix` gives the polymers to start from"),
    (M + "simulate until 1 h", "2:1", "use `mix … at 100 nM`"),
    (T + "simulate until 0", "2:16", "a time is a number above 0"),
    (T + "show concentration(m, after = -1 h)", "2:31", "but this is the number -3600"),
    (T + "simulate until 1e19", "2:16", "from 1e-18 s to 1e18 s"),
    (T + "simulate until 2 hours", "2:18", "a unit of time is"),
    (T + "let t = 3; simulate until t / 2 h", "2:27", "could go with the quotient"),
    (T + "simulate until (1 nM) h", "2:16", "`h` goes after a number"),
    (T + "simulate until 1 with k_on = 0", "2:30", "`k_on` is a rate above 0"),
    (T + "set k_swap = 1e-13", "2:14", "`k_swap` is past the limit"),
    (T + "simulate 2 m + k until 1", "2:10", "`m` has 1 nM, but they would hold 2 nM"),
    (T + "simulate m until 1", "2:10", "`k` has 1 nM, but they hold none"),
    (T + "simulate inf m until 1", "2:10", "infinitely many copies"),
    (M + "mix m at 0 nM; simulate until 1", "2:16", "nothing is in the tube"),
    (T + "show reaches(m, 1 nM)", "2:6", "there is no simulation yet"),
    (T + "simulate until 1; bond a = -9; show reaches(m, 1 nM)", "2:37", "the last simulation is stale"),
    (U + "simulate until 1; show reaches(m, 5)", "2:35", "`reaches` takes a concentration"),
    (U + "simulate until 1; show reaches(m, 1 nM - 1e-6 fM)", "2:24", "stays too close"),
    (T + "vary concentration(m, after = 1) by 5%", "2:6", "add `of start`"),
    (T + "vary concentration(m, after = 1) by 5% of {m, k}", "2:43", "polymers of `start`, and not {k, m}"),
    (T + 'draw "f.svg" with axis = log', "2:19", "no axis of time"),
]
# Messages that no input to the command reaches, or that other tests provoke.
ELSEWHERE = {
    "there is no format": "the API",
    "bond.fault.message": "test_dna",
    "where `simulate` stopped": "test_simulate",
    "a single claim": "the API",
    "did not converge": "test_equilibrium",
    "error.hint, error.place": "test_sweep",
    "network path of Windows": "test_surroundings",
}


def run_bad(folder, patch, text, flags=(), others=None):
    patch.chdir(folder)
    for name, value in {
        "MONOMER_TYPES": 50,
        "INPUTS": 40,
        "FILE_BYTES": 2**20,
        "MATRIX_ENTRIES": 1,
    }.items():
        patch.setattr(limits, name, value)
    for name, content in {"f": text, **(others or {})}.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return tbn("f", *flags)


@pytest.mark.parametrize("case", BAD, ids=[case[2] for case in BAD])
def test_bad_input(case, tmp_path, monkeypatch):
    text, where, says, *rest = case
    ran = run_bad(tmp_path, monkeypatch, text, *rest)
    assert ran.status == 2
    assert ran.err.startswith(f"f:{where}" if where.count(":") == 1 else where)
    assert ": error: " in ran.err.splitlines()[0] and says in ran.err
    assert len(ran.err) < 1500


def test_the_whole_form_of_an_error():
    assert tbn("-e", FIGURE1 + "\tlet 門 = 1; count m11 = 2").err == (
        "<-e>:5:19: error: there is no monomer `m11`\n"
        "   let 門 = 1; count m11 = 2\n"
        "                     ^^^\n"
        "  did you mean `m1`?\n"
    )


def test_control_characters_never_reach_the_terminal():
    assert "\x1b" not in tbn("-e", 'count "\x1b[2J" = 1').err


def test_every_message_has_a_bad_input(tmp_path_factory, monkeypatch):
    reached, make = set(), TbnError.__init__

    def recording(self, *arguments):
        frame = sys._getframe(1)
        frames = [frame, frame.f_back]
        if frame.f_back.f_code is Subject.error.__code__:  # which only passes the message on
            frames.append(frame.f_back.f_back)
        reached.update((Path(f.f_code.co_filename), f.f_lineno) for f in frames)
        make(self, *arguments)

    monkeypatch.setattr(TbnError, "__init__", recording)
    for text, _, _, *rest in BAD:
        run_bad(tmp_path_factory.mktemp("bad"), monkeypatch, text, *rest)
    package, missed = Path(tbnlang.__file__).parent, []
    for path in [
        p
        for folder in ("syntax", "evaluation", "queries", "interpreter", "formats")
        for p in (package / folder).rglob("*.py")
        if p.name not in ("arguments.py", "calls.py")  # only the API reaches these, so test_api has their errors
    ]:
        source = path.read_text(encoding="utf-8")
        for node in ast.walk(ast.parse(source)):
            name = getattr(node.func, "id", getattr(node.func, "attr", "")) if isinstance(node, ast.Call) else ""
            if name in ("TbnError", "Unfinished", "error", "error_at"):
                lines, call = range(node.lineno, node.end_lineno + 1), ast.unparse(node)
                if not any((path, line) in reached for line in lines) and not any(words in call for words in ELSEWHERE):
                    missed.append(f"{path.name}:{node.lineno}: {call}")
    assert not missed
