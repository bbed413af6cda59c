"""Each section measures one subject and reports on it."""

from benchmarks.sections import basis, counts, equilibrium, growth, paper, path, prompt, published, shortcuts, stable

SECTIONS = {
    module.__name__.rpartition(".")[2]: module.run
    for module in (stable, published, paper, counts, basis, path, equilibrium, growth, shortcuts, prompt)
}
