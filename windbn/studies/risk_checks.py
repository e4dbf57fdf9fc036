"""A total's distribution again, from a pgmpy network and from sampling."""

import math
from collections.abc import Mapping

import numpy as np

from windbn.arrays import Array
from windbn.errors import LimitError
from windbn.results.check import Check
from windbn.solvers import recursion, sampling, summing_chain, tail_bounds
from windbn.solvers.combinatorial import System
from windbn.solvers.totals import Scale
from windbn.units import exact

_MOST_TURBINES, _FEWEST_TURBINES, _MOST_DRAWS = 200_000, 5000, 30_000_000
_FALSE_ALARM = 1e-6


def by_network(system: System, amounts: Mapping[str, float], scale: Scale, chances: Array, mean: float) -> Check:
    """Compare with pgmpy. If the chain would be too large, both methods solve a smaller version of the problem."""

    def compare(scale: Scale, chances: Array, note: str) -> Check:
        other = summing_chain.distribution(
            system.network, system.period, system.repeat, scale.nearest, system.max_memory
        )
        return Check.of("pgmpy", _distance(chances, other), 1e-9 + system.error, note)

    try:
        return compare(scale, chances, "a network with a summing chain")
    except LimitError:
        pass
    quantity = system.quantity(amounts)
    entries = max(math.isqrt(summing_chain.MAX_ENTRIES // sum(most + 1 for most in quantity.most.values())) - 2, 1)
    try:
        if (ceiling := float(scale.step * entries)) > mean and (smaller := quantity.exact(ceiling, entries + 1)):
            note = f"for totals below {exact(ceiling)}"
        else:
            smaller = quantity.coarse(tail_bounds.ceiling(system.parts, amounts, 1e-6), entries)
            note = f"with amounts rounded to {exact(float(smaller.step))}"
        if not any(added[-1] for added in smaller.nearest.added.values()):
            raise LimitError("the summing chain would have too many states.")
        return compare(smaller, recursion.distribution(system.steps, smaller.nearest), f"a summing chain, {note}")
    except LimitError as error:
        return Check("pgmpy", None, None, None, f"not made, because {error}")


def by_sampling(system: System, scale: Scale, chances: Array, seed: int) -> Check:
    """Compare with simulated turbines. The Dvoretzky-Kiefer-Wolfowitz inequality says how far chance may take them."""
    size = min(max(_MOST_DRAWS // len(system.parts), _FEWEST_TURBINES), _MOST_TURBINES)
    axis, totals = scale.nearest.axis, np.zeros(size, dtype=np.int64)
    drawn = sampling.failure_counts(system.network, system.period, system.repeat, size, np.random.default_rng(seed))
    for name, counts in drawn:
        totals = np.minimum(totals + scale.nearest.added[name].take(counts.astype(int), mode="clip"), axis.ceiling)
    shares = axis.collect(totals, np.full(size, 1 / size))
    allowed = math.sqrt(math.log(2 / _FALSE_ALARM) / (2 * size)) + system.error
    return Check.of("sampling", _distance(chances, shares), allowed, f"{size:,} simulated turbines, seed {seed}")


def _distance(first: Array, second: Array) -> float:
    """The largest difference between two distributions' chances of exceeding any value."""
    return float(np.abs(np.cumsum(first - second)).max())
