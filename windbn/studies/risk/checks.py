"""A total's distribution again, from a pgmpy network and from sampling."""

import math
from collections.abc import Mapping

import numpy as np

from windbn.base.arrays import Array
from windbn.base.cross_check import Check
from windbn.base.errors import LimitError
from windbn.base.units import number_text
from windbn.studies.risk import recursion, summing_chain
from windbn.studies.risk.combinatorial import System
from windbn.studies.risk.layers import Totals
from windbn.studies.risk.sampled_counts import failure_counts
from windbn.studies.risk.totals import Scale

_MOST_TURBINES, _FEWEST_TURBINES, _MOST_DRAWS = 200_000, 5000, 30_000_000
_FALSE_ALARM = 1e-6
_ROUNDING = 1e-12  # of a sampled total, which is summed in floating point


def by_network(system: System, amounts: Mapping[str, float], totals: Totals) -> Check:
    """Compare with pgmpy. If the chain would be too large, both methods solve a smaller version of the problem."""

    def compare(scale: Scale, chances: Array, note: str) -> Check:
        other = summing_chain.distribution(
            system.network, system.period, system.repeat, scale.nearest, system.max_memory
        )
        return Check.of("pgmpy", np.abs(np.cumsum(chances - other)).max(), 1e-9 + system.error, note)

    try:
        return compare(totals.scale, totals.chances, "a network with a summing chain")
    except LimitError:
        pass
    quantity = system.quantity(amounts)
    entries = max(math.isqrt(summing_chain.MAX_ENTRIES // sum(most + 1 for most in quantity.most.values())) - 2, 1)
    try:
        ceiling = float(totals.scale.step * entries)
        if ceiling > totals.high.quantile(0.9) and (smaller := quantity.exact(ceiling, entries + 1)):
            note = f"for totals below {number_text(ceiling)}"
        else:
            smaller = quantity.coarse(2 * totals.estimate.quantile(0.99) or 2 * max(amounts.values()), entries)
            note = f"with amounts rounded to {number_text(float(smaller.step))}"
        if not any(added[-1] for added in smaller.nearest.added.values()):
            raise LimitError("the summing chain would have too many states.")
        return compare(smaller, recursion.distribution(system.steps, smaller.nearest), f"a summing chain, {note}")
    except LimitError as error:
        return Check("pgmpy", None, None, None, f"not made, because {error}")


def by_sampling(system: System, amounts: Mapping[str, float], totals: Totals, seed: int) -> Check:
    """Compare with simulated turbines, whose amounts are not rounded: by how much do they fall outside the bounds?

    The Dvoretzky-Kiefer-Wolfowitz inequality says how far chance may take them.
    """
    size = min(max(_MOST_DRAWS // len(system.parts), _FEWEST_TURBINES), _MOST_TURBINES)
    drawn = failure_counts(system.network, system.period, system.repeat, size, np.random.default_rng(seed))
    sampled = np.sort(sum((amounts[name] * counts for name, counts in drawn), start=np.zeros(size)))
    low, high = totals.low, totals.high
    reaching = 1 - np.searchsorted(sampled, low.values * (1 - _ROUNDING)) / size
    passing = 1 - np.searchsorted(sampled, high.values * (1 + _ROUNDING), side="right") / size
    difference = max((low.at(low.values) - reaching).max(), (passing - high.after(high.values)).max(), 0)
    allowed = math.sqrt(math.log(2 / _FALSE_ALARM) / (2 * size)) + system.error
    return Check.of("sampling", difference, allowed, f"{size:,} simulated turbines, seed {seed}")
