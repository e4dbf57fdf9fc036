"""The cheapest set of design measures that meets the limits (Kozine et al. 2003, equations 6 and 7)."""

import math
from collections.abc import Callable

import numpy as np

from windbn.base.arrays import Array, Mask
from windbn.base.limits import check_memory
from windbn.studies.collapse.equations import situations

Excess = Callable[[Array], Array]
"""How many times the situations' chances are what the limits allow."""

_GROWTH, _LEAST_SHARE = 1.02, 1e-6
_REMEDY = "Too many sets of measures come near the cheapest. Leave out some that you would not choose."


def cheapest(terms: Array, costs: Array, factors: Array, excess: Excess, max_memory: int) -> Mask | None:
    """Which measures to take, or None if no set will do. Measure i multiplies the terms by ``factors[i]``.

    This is branch and bound, so the answer is exact. A tight budget prunes most, so the budget starts low and grows
    until some set fits in it.
    """
    order = np.argsort(-costs, kind="stable")
    search = _Search(terms, costs[order], factors[order], excess, max_memory)
    budget = max(costs[costs > 0].min(initial=math.inf), _LEAST_SHARE * costs.sum())
    while search.best is None and budget <= costs.sum():
        search.run(budget)
        budget = _GROWTH * budget
    if search.best is None:
        search.run(math.inf)
    return None if search.best is None else search.best[np.argsort(order)]


class _Search:
    def __init__(self, terms: Array, costs: Array, factors: Array, excess: Excess, max_memory: int) -> None:
        self.terms, self.costs, self.factors, self.excess, self.max_memory = terms, costs, factors, excess, max_memory
        self.best: Mask | None = None
        self.best_cost = math.inf

    def run(self, budget: float) -> None:
        """Decide on one measure after another, for all the sets that may still become the cheapest within budget."""
        self.best_cost = budget
        terms, spent, taken = self.terms[None], np.zeros(1), np.zeros((1, len(self.costs)), dtype=bool)
        for at in range(len(self.costs) + 1):
            excess = self.excess(situations(terms.clip(max=1)))
            if (better := np.flatnonzero((excess <= 1) & (spent < self.best_cost))).size:
                winner = better[np.lexsort([excess[better], spent[better]])[0]]
                self.best, self.best_cost = taken[winner].copy(), float(spent[winner])
            if at == len(self.costs):
                return
            keep = np.flatnonzero((spent < self.best_cost) & (self._least_excess(terms, spent, at) <= 1))
            if not keep.size:
                return
            keep = keep[np.argsort(spent[keep], kind="stable")]
            keep = keep[np.sort(np.unique(terms[keep], axis=0, return_index=True)[1])]  # the cheapest way to each
            check_memory(
                2 * len(keep) * (12 * len(self.terms) + len(self.costs)), self.max_memory, _REMEDY, "the search"
            )
            terms = np.concatenate([terms[keep], terms[keep] * self.factors[at]])
            spent = np.append(spent[keep], spent[keep] + self.costs[at])
            taken = np.concatenate([taken[keep], taken[keep]])
            taken[len(keep) :, at] = True

    def _least_excess(self, terms: Array, spent: Array, start: int) -> Array:
        """A lower bound, as if each term could have the whole remaining budget, and measures came in fractions."""
        costs, factors = self.costs[start:], self.factors[start:]
        lowest = np.empty_like(terms)
        for term, column in enumerate(factors.T):
            helps = column < 1
            gains, prices = -np.log(column[helps].clip(1e-320)), costs[helps]
            order = np.argsort(prices / gains)
            budgets, reached = (np.append(0, np.cumsum(each[order])) for each in (prices, gains))
            gain = np.interp(self.best_cost - spent, budgets, reached)
            lowest[:, term] = terms[:, term] * np.exp(-gain) * (1 - 1e-9) * (column.min() > 0)
        highest = terms * factors.clip(1).prod(axis=0)
        return self.excess(situations(lowest.clip(max=1), highest.clip(max=1)))
