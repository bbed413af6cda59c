"""Sites, monomers, networks, configurations, conditions and answers. Immutable, and imports nothing else here."""

from tbnlang.model.configuration import Configuration, forbidden, monomer_totals, reaction
from tbnlang.model.energy import RIGID, Weights
from tbnlang.model.errors import Place, SolverError, TbnError, suggest
from tbnlang.model.network import INF, Count, Monomer, Network, Site
from tbnlang.model.polymer import Polymer, name_key

__all__ = ["INF", "RIGID", "Configuration", "Count", "Monomer", "Network", "Place", "Polymer", "Site", "Weights"]
__all__ += ["SolverError", "TbnError", "forbidden", "monomer_totals", "name_key", "reaction", "suggest"]
