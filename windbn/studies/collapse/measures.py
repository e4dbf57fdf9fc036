"""The cheapest set of design measures that meets the limits.

Kozine, Tarp-Johansen and Rademakers (2003, equations 6 and 7) state the problem, and leave it to the designer::

    minimise the cost, such that P(demand, failed safety system, collapse) <= limit and P(collapse) <= total limit

We take the designs to be the sets of the model's measures, each of which has a cost and multiplies some of the terms.
The search is a breadth-first branch and bound, so its answer is exact, and its time may grow exponentially. It decides
on one measure after another, and drops each set that could not meet the limits with the rest of the budget.
"""

import math
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array, Indices, Mask
from windbn.base.limits import check_memory
from windbn.studies.collapse.equations import Limits, situations

_BUDGET_GROWTH = 1.02
_LEAST_BUDGET = 1e-6  # as a share of the cost of all measures, which bounds the number of budgets that are tried
_WORKING_ARRAYS = 12  # of the size of the sets' terms
_SMALLEST_FACTOR = 1e-320  # stands for 0, so that its logarithm is finite
_ROUNDED_DOWN = 1 - 1e-9  # keeps a lower bound below the truth in spite of floating point
_REMEDY = "Too many sets of measures come near the cheapest. Leave out some that you would not choose."


def cheapest(terms: Array, costs: Array, factors: Array, limits: Limits, max_memory: int) -> Mask | None:
    """Return which measures to take, or None if no set of them meets the limits.

    Args:
        terms: The terms with no measure taken.
        costs: Each measure's cost.
        factors: A row for each measure, with what it multiplies each term by.
        limits: What the design must meet.
        max_memory: The most memory for the search, in bytes.
    """
    dearest_first = np.argsort(-costs, kind="stable")
    search = _Search(terms, costs[dearest_first], factors[dearest_first], limits, max_memory)

    # A tight budget prunes most, so the budget starts low and grows until some set fits in it.
    budget = max(costs[costs > 0].min(initial=math.inf), _LEAST_BUDGET * costs.sum())
    taken = None
    while taken is None and budget <= costs.sum():
        taken = search.cheapest_below(budget)
        budget = _BUDGET_GROWTH * budget
    if taken is None:
        taken = search.cheapest_below(math.inf)
    return None if taken is None else taken[np.argsort(dearest_first)]


@dataclass(frozen=True)
class _Sets:
    """Sets of measures, with a row for each.

    Attributes:
        taken: Which measures are in the set.
        costs: What they cost together.
        terms: The terms with them taken, which may be above 1.
    """

    taken: Mask
    costs: Array
    terms: Array

    def select(self, rows: Indices) -> "_Sets":
        """Return the sets in these rows."""
        return _Sets(self.taken[rows], self.costs[rows], self.terms[rows])

    def distinct(self) -> "_Sets":
        """Return the sets from the cheapest up, with only the cheapest of those that give the same terms."""
        by_cost = np.argsort(self.costs, kind="stable")
        _, firsts = np.unique(self.terms[by_cost], axis=0, return_index=True)
        return self.select(by_cost[np.sort(firsts)])

    def without_and_with(self, measure: int, cost: float, factors: Array) -> "_Sets":
        """Return these sets, followed by each of them with one more measure."""
        taken = np.concatenate([self.taken, self.taken])
        taken[len(self.taken) :, measure] = True
        costs = np.append(self.costs, self.costs + cost)
        return _Sets(taken, costs, np.concatenate([self.terms, self.terms * factors]))


@dataclass(frozen=True)
class _Search:
    """The arguments of ``cheapest``, with the measures in the order in which they are decided."""

    terms: Array
    costs: Array
    factors: Array
    limits: Limits
    max_memory: int

    def cheapest_below(self, budget: float) -> Mask | None:
        """Return the cheapest set that meets the limits and costs less than the budget, or None if there is none."""
        measures = len(self.costs)
        best = None
        sets = _Sets(np.zeros((1, measures), dtype=bool), np.zeros(1), self.terms[None])
        for decided in range(measures + 1):
            winner = self._best_row(sets, budget)
            if winner is not None:
                best, budget = sets.taken[winner].copy(), float(sets.costs[winner])
            if decided == measures:
                break
            is_promising = (sets.costs < budget) & (self._least_excess(sets, decided, budget) <= 1)
            if not is_promising.any():
                break
            sets = sets.select(np.flatnonzero(is_promising)).distinct()
            entries_a_set = _WORKING_ARRAYS * len(self.terms) + measures
            check_memory(2 * len(sets.costs) * entries_a_set, self.max_memory, _REMEDY, "the search")
            sets = sets.without_and_with(decided, self.costs[decided], self.factors[decided])
        return best

    def _best_row(self, sets: _Sets, budget: float) -> int | None:
        """Return the cheapest row below the budget that meets the limits. Of two that tie, the safer one wins."""
        excess = self.limits.excess(situations(sets.terms.clip(max=1)))
        rows = np.flatnonzero((excess <= 1) & (sets.costs < budget))
        if not rows.size:
            return None
        return int(rows[np.lexsort([excess[rows], sets.costs[rows]])[0]])

    def _least_excess(self, sets: _Sets, decided: int, budget: float) -> Array:
        """Return for each set a lower bound on the excess that it can reach with the measures that are not decided.

        The bound lets every term have all the rest of the budget, and lets measures be bought in fractions.
        """
        costs, factors = self.costs[decided:], self.factors[decided:]
        budgets_left = budget - sets.costs
        lowest = np.zeros_like(sets.terms)
        for term, of_term in enumerate(factors.T):
            if of_term.min() > 0:  # otherwise some measure takes the term to 0
                lowest[:, term] = sets.terms[:, term] * _least_factor(of_term, costs, budgets_left) * _ROUNDED_DOWN
        highest = sets.terms * factors.clip(min=1).prod(axis=0)
        return self.limits.excess(situations(lowest.clip(max=1), highest.clip(max=1)))


def _least_factor(factors: Array, costs: Array, budgets: Array) -> Array:
    """Return the least product of factors that each budget buys: the fractional knapsack, in their logarithms."""
    helps = factors < 1
    gains = -np.log(factors[helps].clip(min=_SMALLEST_FACTOR))
    prices = costs[helps]
    best_value_first = np.argsort(prices / gains)
    spent = np.append(0, np.cumsum(prices[best_value_first]))
    gained = np.append(0, np.cumsum(gains[best_value_first]))
    return np.exp(-np.interp(budgets, spent, gained))
