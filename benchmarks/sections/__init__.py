"""Each section measures one subject and reports on it."""

from benchmarks.sections import (
    basis,
    counts,
    design,
    equilibrium,
    growth,
    leak,
    marking,
    paper,
    path,
    playground,
    prompt,
    published,
    scale,
    sharing,
    shortcuts,
    stable,
    tube,
    vary,
)

_IN_ORDER = (
    stable,
    published,
    paper,
    counts,
    scale,
    basis,
    path,
    equilibrium,
    tube,
    vary,
    leak,
    sharing,
    design,
    marking,
    growth,
    shortcuts,
    prompt,
    playground,
)
SECTIONS = {module.__name__.rpartition(".")[2]: module.run for module in _IN_ORDER}
