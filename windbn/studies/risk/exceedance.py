"""The probability that a total reaches one level: each event's part in it, and its bounds for any correlation.

An event's importance is the ratio::

    P(total >= level) / P(total >= level, if the event never failed)

These are equations 6 and 7 of Mensah and Dueñas-Osorio (2012). Their text calls the denominator a joint probability
with the event's survival, but the CIM of their Table 2 comes from the event made perfect, and we follow the table. Its
CAM is about 0.35 % above ours and its CCM about 8 %, while all its ranks agree with ours.

If only each event's own distribution is known, and not how the events are correlated, then with X its amount::

    the greatest P(X >= level)  <=  P(total >= level)  <=  the sum of E[min(X / level, 1)]

The upper bound is Markov's inequality. For any failure at all, the two are Fréchet's bounds.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array, Indices
from windbn.base.limits import BYTES_PER_NUMBER
from windbn.network.variables import events_in
from windbn.studies.risk import recursion
from windbn.studies.risk.dependence import Step
from windbn.studies.risk.result import COUNT, Ranking
from windbn.studies.risk.scales import Increments
from windbn.studies.risk.system import System

_TIED = 1e-12  # ratios this close differ by rounding alone
_STORED_SHARE = 4  # the backward pass may store distributions in one part in this many of the memory


@dataclass(frozen=True)
class Threshold:
    """A level of one total.

    Attributes:
        of: ``"count"``, or the name of a consequence.
        level: The total is asked to be at least this.
    """

    of: str
    level: float

    @property
    def metric(self) -> str:
        """The paper's name for the ratio: the component importance, availability, cost or risk metric."""
        if self == ANY_FAILURE:
            return "CIM"
        if "downtime" in self.of.lower():
            return "CAM"
        if "cost" in self.of.lower():
            return "CCM"
        return "CRM"


ANY_FAILURE = Threshold(COUNT, 1.0)


@dataclass(frozen=True, kw_only=True)
class Tail:
    """What is known of P(total >= level).

    Attributes:
        ranking: The probability, and the events' importance for it.
        bounds: Guaranteed bounds on the probability, which are equal unless the amounts were rounded.
        if_independent: The probability for events that have no cause in common.
        grid_step: The step to which the amounts were rounded, or None if the sums are exact.
    """

    ranking: Ranking
    bounds: tuple[float, float]
    if_independent: float
    grid_step: float | None = None


def find_tail(system: System, amounts: Mapping[str, float], threshold: Threshold) -> Tail:
    """Return the probability that the sum of these amounts reaches a level, with the events' importance.

    Only the totals below the level matter, so this may be exact even where the whole distribution is not.
    """
    events = events_in(system.network)
    ranked = [name for name in amounts if not events[name].house]
    if threshold.level == 0:
        ranking = _ranking(threshold, 1.0, dict.fromkeys(ranked, 1.0))
        return Tail(ranking=ranking, bounds=(1.0, 1.0), if_independent=1.0)

    scale = system.scale_up_to(amounts, threshold.level)
    max_entries = system.max_memory // BYTES_PER_NUMBER // _STORED_SHARE
    probability, if_perfect = recursion.with_each_event_perfect(system.steps, scale.nearest, max_entries)
    probability = min(probability, 1.0)

    bounds, grid_step = (probability, probability), None
    if scale.bounds is not None:
        down, up = scale.bounds
        bounds = (_reaching_ceiling(system.steps, down), _reaching_ceiling(system.steps, up))
        grid_step = float(scale.step)
    if_independent = probability
    if system.dependent:
        if_independent = _reaching_ceiling(system.steps_if_independent, scale.nearest)

    ranking = _ranking(threshold, probability, {name: if_perfect[name] for name in ranked})
    return Tail(ranking=ranking, bounds=bounds, if_independent=if_independent, grid_step=grid_step)


def _reaching_ceiling(steps: Sequence[Step], increments: Increments) -> float:
    return min(float(recursion.distribution(steps, increments)[-1]), 1.0)


def _ranking(threshold: Threshold, probability: float, if_perfect: Mapping[str, float]) -> Ranking:
    with np.errstate(all="ignore"):
        ratios = probability / np.minimum(list(if_perfect.values()), 1)
    return Ranking(
        metric=threshold.metric,
        of=threshold.of,
        at_least=threshold.level,
        probability=probability,
        ratios=dict(zip(if_perfect, ratios.tolist(), strict=True)),
        ranks=dict(zip(if_perfect, _ranks(ratios).tolist(), strict=True)),
    )


def _ranks(ratios: Array) -> Indices:
    """Return each ratio's rank, from 1 for the largest. Ties share their best rank, and undefined ratios all tie."""
    ratios = np.nan_to_num(ratios, nan=0.0, posinf=1e300)
    not_larger = np.searchsorted(np.sort(ratios), ratios * (1 + _TIED), side="right")
    return 1 + len(ratios) - not_larger


def kendall_matrix(rankings: Sequence[Ranking]) -> tuple[tuple[float, ...], ...]:
    """Return Kendall's tau-b between each two rankings. It is NaN for a ranking in which all events tie."""
    return tuple(tuple(_kendall_tau(first, second) for second in rankings) for first in rankings)


def _kendall_tau(first: Ranking, second: Ranking) -> float:
    first_ranks, second_ranks = list(first.ranks.values()), list(second.ranks.values())
    if len(set(first_ranks)) < 2 or len(set(second_ranks)) < 2:
        return math.nan
    if first is second:  # a single ranking is then spared the slow import
        return 1.0
    from scipy.stats import kendalltau

    return float(kendalltau(first_ranks, second_ranks).statistic)


def bounds_for_any_correlation(
    count_distributions: Mapping[str, Array], amounts: Mapping[str, float], level: float
) -> tuple[float, float]:
    """Return a lower and an upper bound on P(total >= level) that hold however the events are correlated."""
    if level <= 0:
        return 1.0, 1.0
    has_whole_totals = all(float(amount).is_integer() for amount in amounts.values())
    if has_whole_totals:
        level = math.ceil(level)

    # Events whose distributions are equally long are taken together, as the rows of one table.
    by_length: dict[int, list[str]] = defaultdict(list)
    for name, probabilities in count_distributions.items():
        by_length[len(probabilities)].append(name)
    low = high = 0.0
    for length, names in by_length.items():
        table = np.array([count_distributions[name] for name in names])
        sizes = np.array([amounts[name] for name in names])
        shares_of_level = np.outer(sizes, range(length)) / level
        reaches_alone = shares_of_level >= 1 - 1e-15
        low = max(low, (table * reaches_alone).sum(axis=1).max())
        high += (table * shares_of_level.clip(max=1)).sum()

    # If no event fails twice, that one table holds them all, and both bounds can be sharpened.
    if list(by_length) == [2]:
        working, failed = table.T
        high = min(high, _sharpened_markov(failed, sizes, level))
        # The total stays below the level only if the amounts of the events that work make up the rest.
        short_of_level = level - 1 if has_whole_totals else level * (1 + 1e-12)
        low = max(low, 1 - _sharpened_markov(working, sizes, sizes.sum() - short_of_level))
    return float(min(low, 1)), float(min(high, 1))


def _sharpened_markov(probabilities: Array, sizes: Array, level: float) -> float:
    """Return an upper bound on the probability that the sizes of the events that occur add up to the level.

    Take the r likeliest events as certain, and apply Markov's inequality to the others. This is the least such bound
    over all r. For a count it is Rüger's bound, which cannot be improved.
    """
    order = np.argsort(-probabilities)
    means = (probabilities * sizes)[order]
    mean_of_others = np.append(np.cumsum(means[::-1])[::-1], 0)
    level_left = level - np.append(0, np.cumsum(sizes[order]))
    is_short = level_left > 1e-9 * abs(level)  # by more than the rounding of the sums
    return float((mean_of_others[is_short] / level_left[is_short]).min(initial=1))
