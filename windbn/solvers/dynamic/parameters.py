"""What the evidence says about the uncertain parameters of an event inside a module.

The evidence's probability is linear in the event's distribution. So it is found at a few of the parameters' values,
whose distributions span all the others', and carried over to the rest.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from windbn.base.arrays import Array, Indices
from windbn.inference.engine import Query, normalised
from windbn.inference.lifetime_ranges import LifetimeRanges
from windbn.model.blends import blend
from windbn.network.discrete import DiscreteVariable
from windbn.network.variables import ListedEvent, children, events_in, laws_of, uncertainties_in

LEVEL = 2
"""Of the quadrature from which the values are taken."""

_MOST_VALUES, _MOST_CANDIDATES, _SPANNED = 32, 1000, 1e-7
_MOST_TIMES, _ENTRIES = 300, 2**20


class ParameterEvidence:
    """``ask`` gives the posterior of a band variable in a query."""

    def __init__(self, query: Query, name: str, ask: Callable[[Query, str], Array]) -> None:
        from scipy.linalg import qr

        # Modules take no shared uncertainty node, so it has one child.
        (self.event_name,) = children(query.network)[name]
        event = events_in(query.network)[self.event_name]
        self.name, self.quadrature, self.event = name, uncertainties_in(query.network)[name], event
        landmarks = LifetimeRanges.of({name: query.network[name], self.event_name: event})
        count = int(
            np.clip(_ENTRIES // self.quadrature.size(LEVEL) // len(event.recipes or event.lifetimes), 40, _MOST_TIMES)
        )
        span = landmarks.starts.min(initial=math.inf), landmarks.ends.max(initial=0)
        self.times = np.union1d(np.geomspace(*span, count) if span[1] else [], [0, math.inf])

        masses, weights = self._masses(LEVEL)
        candidates = np.unique(np.linspace(0, len(weights) - 1, _MOST_CANDIDATES).round().astype(np.intp))
        roots = np.sqrt(weights[candidates])
        scaled = masses[candidates] * roots[:, None]
        sizes = np.linalg.norm(scaled, axis=0)
        scaled, self.sizes = scaled / np.where(sizes > 0, sizes, 1), np.where(sizes > 0, sizes, math.inf)
        triangle, order = qr(scaled.T, mode="r", pivoting=True)
        left = np.abs(triangle.diagonal()[:_MOST_VALUES])
        chosen = order[: np.count_nonzero(left > _SPANNED * left[0])]
        likelihoods = ask(self._at_values(query, candidates[chosen]), name) if len(chosen) > 1 else np.ones(1)
        self.slopes = np.linalg.lstsq(scaled[chosen], likelihoods * roots[chosen], rcond=None)[0] / self.sizes

    def _masses(self, level: int) -> tuple[Array, Array]:
        """A row for each value of the parameters, with the masses of all cases side by side; and the rows' weights."""
        laws = laws_of(self.event_name, self.event, self.quadrature, level)
        shape = len(laws[0].weights), len(self.times) + 1
        return np.hstack([np.broadcast_to(law.masses(self.times), shape) for law in laws]), laws[0].weights

    def _at_values(self, query: Query, rows: Indices) -> Query:
        """The query with the uncertainty as a variable whose states are these values, all equally likely."""
        event, grid = self.event, self.quadrature.grid(LEVEL)
        lifetimes = []
        for row in rows:
            moved = [
                each.varied({key: column[row] for key, column in values.items()})
                for each, values in zip(event.lifetimes, grid.values, strict=True)
            ]
            lifetimes += [blend(recipe, moved) for recipe in event.recipes] or moved
        table = np.add.outer(np.arange(len(rows)) * (len(lifetimes) // len(rows)), event.selector(list(event.context)))
        even = DiscreteVariable.of_table([str(row) for row in rows], np.full(len(rows), 1 / len(rows)))
        listed = ListedEvent(tuple(lifetimes), {self.name: len(rows), **event.context}, table=table)
        return replace(query, network={**query.network, self.name: even, self.event_name: listed})

    def posterior(self, level: int) -> Array:
        masses, weights = self._masses(level)
        return normalised(weights * (masses @ self.slopes).clip(0))
