"""A query at each level of the quadrature over its environment factors.

An engine knows a factor only as a few fixed bands. A factor that is time-shared, or that scales lifetimes by its value,
is *open*: ``network.exposure`` must first rewrite it as bands and cases. Where it scales lifetimes, those bands are
quadrature points over its value, and a finer level has more of them.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from windbn.base.arrays import Array
from windbn.inference.engine import Query
from windbn.model.evidence import SeenBand
from windbn.network.exposure import open_factors, resolve
from windbn.network.quadrature import FIRST_LEVEL


def held_bands(query: Query) -> dict[str, int]:
    """Return the number of the band that each open factor was observed in."""
    factors = open_factors(query.network)
    seen = (each for each in query.observations if isinstance(each, SeenBand) and each.name in factors)
    return {each.name: factors[each.name].factor.bands.index(each.band) for each in seen}


def resolved(query: Query, level: int, *, keep_values: bool = False) -> Query:
    """Return the query with its open factors rewritten as bands and cases.

    An observed factor is held in its band, and its observation is dropped. That is the same, since it has no causes.
    With ``keep_values`` only time-shared factors are rewritten, for a solver that draws the others' values itself.
    """
    factors = {name: each for name, each in open_factors(query.network).items() if each.shared or not keep_values}
    if not factors:
        return query
    held = {name: band for name, band in held_bands(query).items() if name in factors}
    others = tuple(seen for seen in query.observations if seen.name not in held)
    return replace(query, network=resolve(query.network, level, held, keep_values=keep_values), observations=others)


class FactorQuadrature:
    """Rewrites a query's open factors for each level, and carries posteriors back to the model's own bands."""

    def __init__(self, query: Query) -> None:
        self._query = query
        self._factors = open_factors(query.network)
        self._depends_on_level = any(each.rule for each in self._factors.values())

    def distinct_level(self, level: int) -> int:
        """Return one level for all that give the same query, so that they can share an engine."""
        return level if self._depends_on_level else FIRST_LEVEL

    def query_at(self, level: int) -> Query:
        """Return the query with no open factor."""
        return resolved(self._query, level)

    def in_bands(self, posteriors: Mapping[str, Array], level: int) -> dict[str, Array]:
        """Return the posteriors with each open factor's points added up into the bands that they lie in."""
        held = held_bands(self._query)
        result = dict(posteriors)
        for name, exposure in self._factors.items():
            if name in held:
                result[name] = np.eye(len(exposure.factor.bands))[held[name]]
            elif name in posteriors:
                bands = exposure.points(level, None).bands
                result[name] = np.bincount(bands, posteriors[name], len(exposure.factor.bands)).astype(float)
        return result
