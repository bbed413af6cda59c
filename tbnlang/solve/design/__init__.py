"""From the polymers that are wanted to a network that has them."""

from tbnlang.solve.design.brief import Brief, Demand
from tbnlang.solve.design.fewest import FewRepeats
from tbnlang.solve.design.reasons import Forced, Sum
from tbnlang.solve.design.search import design

__all__ = ["Brief", "Demand", "FewRepeats", "Forced", "Sum", "design"]
