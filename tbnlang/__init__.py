"""A language and REPL for thermodynamic binding networks. The names in `__all__` are the public API."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tbnlang.api import Session, load, to_svg
    from tbnlang.model import INF, Configuration, Monomer, Network, Polymer, Site, TbnError
    from tbnlang.model.answers import (
        Answer,
        Assertion,
        Basis,
        Check,
        Configurations,
        Design,
        Equilibrium,
        Gap,
        Leak,
        Leaks,
        Pathway,
        Shown,
        Unintended,
        Written,
    )
    from tbnlang.model.simulation import Simulation
    from tbnlang.model.studies import Sweep, Variation
    from tbnlang.render.json import to_json
    from tbnlang.render.text import to_text

__version__ = "0.1.0"
__all__ = [
    "INF",
    "Answer",
    "Assertion",
    "Basis",
    "Check",
    "Configuration",
    "Configurations",
    "Design",
    "Equilibrium",
    "Gap",
    "Leak",
    "Leaks",
    "Monomer",
    "Network",
    "Pathway",
    "Polymer",
    "Session",
    "Shown",
    "Simulation",
    "Site",
    "Sweep",
    "TbnError",
    "Unintended",
    "Variation",
    "Written",
    "load",
    "to_json",
    "to_svg",
    "to_text",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        """The API is imported on first use, so that `tbn --help` is instant."""
        if name not in __all__:
            raise AttributeError(f"module 'tbnlang' has no attribute {name!r}")
        homes = ("api", "model", "model.answers", "render.json", "render.text")
        modules = (importlib.import_module(f"tbnlang.{home}") for home in homes)
        return next(getattr(module, name) for module in modules if hasattr(module, name))


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def load_ipython_extension(shell: Any) -> None:
    """What `%load_ext tbnlang` calls."""
    from tbnlang.notebook import add_magic

    add_magic(shell)
