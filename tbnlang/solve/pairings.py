"""The statistical factor of a polymer: the ways in which its sites can pair, over its symmetries."""

import math
from collections.abc import Sequence

import numpy as np

from tbnlang.model import Network, Polymer
from tbnlang.solve.matrices import Array, matrix, sparse

_ROUNDING = 1e-9  # of ln W: above what sums of factorials lose, and below any digit that is shown


def log_pairings(network: Network, copies: Array) -> Array:
    """ln W for each row of `copies`. For each site, the k of its scarcer side pair with m in m! / (m − k)! ways."""
    columns = {name: k for k, name in enumerate(network.site_names)}

    def held(starred: bool) -> Array:
        sites = (sorted((columns[s.name], n) for s, n in m.sites if s.starred == starred) for m in network.ordered)
        return copies @ matrix(tuple(map(tuple, sites)), len(columns))

    plain, starred = held(False), held(True)
    larger, left_over = starred + (plain - starred).maximum(0), abs(plain - starred)
    return _log_factorials(larger) - _log_factorials(left_over) - _log_factorials(copies)


def _log_factorials(counts: Array) -> Array:
    """Their sum over each row."""
    values, places = np.unique(counts.data, return_inverse=True)
    logs = np.array([math.lgamma(value + 1) for value in values.tolist()], float)[places]
    return sparse.csr_array((logs, counts.indices, counts.indptr), counts.shape).sum(axis=1)


def with_a_factor(network: Network, polymers: Sequence[Polymer]) -> Polymer | None:
    """The first whose W is not 1."""
    index = {monomer.name: m for m, monomer in enumerate(network.ordered)}
    copies = matrix(tuple(tuple((index[name], n) for name, n in each.monomers) for each in polymers), len(index))
    return next((polymers[k] for k in np.flatnonzero(np.abs(log_pairings(network, copies)) > _ROUNDING).tolist()), None)
