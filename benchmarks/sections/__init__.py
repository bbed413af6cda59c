"""Each section measures one subject and reports on it."""

from benchmarks.sections import (
    basis,
    counts,
    equilibrium,
    growth,
    leak,
    paper,
    path,
    prompt,
    published,
    shortcuts,
    stable,
    tube,
)

SECTIONS = {
    module.__name__.rpartition(".")[2]: module.run
    for module in (stable, published, paper, counts, basis, path, equilibrium, tube, leak, growth, shortcuts, prompt)
}
