"""An engine for each level of quadrature, where a finer level gives a factor more states."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Generic, TypeVar

import numpy as np

from windbn.base.arrays import Array, CdfSf
from windbn.inference.engine import Engine, Query
from windbn.model.evidence import SeenBand
from windbn.network.exposure import open_factors, resolve
from windbn.network.quadrature import FIRST_LEVEL

Inner = TypeVar("Inner", bound=Engine)


def held_bands(query: Query) -> dict[str, int]:
    """The band that each open factor was seen in."""
    factors = open_factors(query.network)
    seen = (each for each in query.observations if isinstance(each, SeenBand) and each.name in factors)
    return {each.name: factors[each.name].factor.bands.index(each.band) for each in seen}


def resolved(query: Query, level: int, *, keep_values: bool = False) -> Query:
    """A factor has no causes, so holding it in a band is the same as observing that."""
    factors = {name: each for name, each in open_factors(query.network).items() if each.shared or not keep_values}
    if not factors:
        return query
    held = {name: band for name, band in held_bands(query).items() if name in factors}
    others = tuple(seen for seen in query.observations if seen.name not in held)
    return replace(query, network=resolve(query.network, level, held, keep_values=keep_values), observations=others)


class FactorQuadrature(Generic[Inner]):
    """See ``Engine``. A network with no open factors has one inner engine, and nothing is changed."""

    def __init__(self, make: Callable[[Query], Inner], query: Query) -> None:
        self.make, self.query, self.factors = make, query, open_factors(query.network)
        self._has_levels = any(each.rule for each in self.factors.values())
        self._engines: dict[int, Inner] = {}

    def at(self, level: int = FIRST_LEVEL) -> Inner:
        if (key := level if self._has_levels else FIRST_LEVEL) not in self._engines:
            self._engines[key] = self.make(resolved(self.query, key))
        return self._engines[key]

    def cdf_sf(self, times: Array, level: int) -> CdfSf:
        return self.at(level).cdf_sf(times, level)

    def instants(self, starts: Array, ends: Array, level: int) -> Array:
        return self.at(level).instants(starts, ends, level)

    def posteriors(self, level: int) -> dict[str, Array]:
        return self.in_bands(self.at(level).posteriors(level), level)

    def in_bands(self, posteriors: dict[str, Array], level: int) -> dict[str, Array]:
        """Posteriors of the inner engine's variables, as those of the model's."""
        held, result = held_bands(self.query), dict(posteriors)
        for name, variable in self.factors.items():
            if name in held:
                result[name] = np.eye(len(variable.factor.bands))[held[name]]
            elif name in posteriors:
                bands = variable.points(level, None).bands
                result[name] = np.bincount(bands, posteriors[name], len(variable.factor.bands)).astype(float)
        return result

    def is_possible(self, level: int) -> bool:
        """Whether the observations have a probability above zero, if the inner engine can tell."""
        inner: Any = self.at(level)
        return not inner.query.observations or inner.is_possible(level)
