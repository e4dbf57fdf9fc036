"""What one event may do in the period: when it first fails, and how many times.

Without repeats, an event fails once or not at all, with its lifetime's probability F(T) of failing by the period's end.

With repeats, a failed part is at once repaired to as bad as old (minimal repair). Its failures are then a Poisson
process whose mean is the lifetime's cumulative hazard H. For j >= 1 and b <= T, the probability that it fails j times
by T, and first in (a, b], is::

    exp(-H(T)) [(H(T) - H(a))^j - (H(T) - H(b))^j] / j!

The time of the first failure matters only at the event's *watch times*, when another event's case asks whether this
event, or a gate above it, has failed. They cut time into intervals. Most events have none, and so have one interval.

With a constant rate and one interval, this is equation 8 of Mensah and Dueñas-Osorio (2012). The paper uses it only for
the probability of a first failure. We count the repeats too, take any lifetime, and average over uncertain parameters.

A factor that scales a lifetime gives the event a case for each point of a quadrature. The farthest points have huge
counts and almost no probability, and no one asks about a point alone. So each such case is followed, and its error
counted, only in proportion to its probability.
"""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from windbn.base.arrays import Array, Indices
from windbn.base.errors import ArgumentError, LimitError, WindbnError
from windbn.inference.batches import batch_size, batches
from windbn.model.lifetimes import Constant
from windbn.network.clocks import find_clocks
from windbn.network.discrete import DiscreteVariable
from windbn.network.laws import Law
from windbn.network.quadrature import FIRST_LEVEL, LAST_LEVEL_FOR_DIGITS, Quadrature, expectation
from windbn.network.refinement import refine
from windbn.network.shapes import Shape, check_network
from windbn.network.variables import EventVariable, Variables, event_quadratures, events_in, laws_of

MAX_FAILURES = 1_000_000
"""The most failures of one part that are counted in one period."""

_NEGLIGIBLE = 1e-25  # repeats are counted until the probability of more is this small
# Under a heavy-tailed prior that could go on for ever. So the count also stops once it has passed both of these:
_HEAVY_TAIL_COUNT = 2000
_TIMES_PLAUSIBLE = 4  # times the greatest plausible mean count
_IMPLAUSIBLE = 1e-3  # the greatest plausible mean count is the one that the prior exceeds with this probability

_RELATIVE_TOLERANCE = 1e-7  # of the quadrature over uncertain parameters
_ABSOLUTE_TOLERANCE = 1e-19
_LEAST_CHANCE = 1e-280  # of a case, so that it can divide
_IGNORED_WEIGHT = 1e-12  # parameter values with an infinite hazard are let pass up to this probability
_LARGEST_HAZARD = 1e300  # stands for an infinite one, so that differences stay defined
_BATCH_ENTRIES = 2**21  # the Poisson probabilities that are computed at once
# The time for a case, for a row of its parameters, and for an entry of the result, in units of one Poisson probability.
_WORK_A_CASE, _WORK_A_ROW, _WORK_AN_ENTRY = 40_000, 150, 10
_ROWS_AT_ONCE = 64  # of parameter values; they have similar means, and so need the same counts
# By Bernstein's inequality, a Poisson count of mean m passes m + 12 sqrt(m) + 48 with a probability below exp(-72).
_DEVIATIONS, _EXTRA_COUNTS = 12, 48


@dataclass(frozen=True)
class EventOutcomes:
    """The joint distribution of an event's number of failures and the time of its first, in each of its cases.

    Attributes:
        watch_times: The times that separate the intervals, in rising order.
        probabilities: Indexed by ``[case, interval, count]``. With repeats, the last count stands for all greater
            ones too.
        error: The total probability that quadrature, and cutting off the count, may have misplaced.
        uncounted_mean: For each case, what cutting off the count leaves out of the mean.
        refusals: For each case whose repeats cannot be counted, the error to raise if that case can arise.
        level: The level of the quadrature over uncertain parameters.
        work: What computing the outcomes took, in units of one Poisson probability.
        prior_error: The part of ``error`` that comes from that quadrature.
    """

    watch_times: tuple[float, ...]
    probabilities: Array
    error: float
    uncounted_mean: Array
    refusals: Mapping[int, WindbnError]
    level: int
    work: int
    prior_error: float = 0.0

    def with_prior_error(self, error: float) -> "EventOutcomes":
        """Return the outcomes with the error of the quadrature over uncertain parameters added."""
        return replace(self, error=self.error + error, prior_error=error)

    @property
    def most_failures(self) -> int:
        """The last count in ``probabilities``."""
        return self.probabilities.shape[-1] - 1


class _Reach(NamedTuple):
    """How far to follow the repeats of one case.

    Attributes:
        chance: A bound on the probability of the case, by which all that it leaves out is multiplied.
        longest: The count beyond which no case of the event is followed.
    """

    chance: float
    longest: float


class _Repeats(NamedTuple):
    """One case's probabilities by ``[interval, count]``, the mean that they leave out, and the work that they took."""

    table: Array
    uncounted_mean: float
    work: int


def check_for_risk(network: Variables) -> None:
    """Refuse a network whose events are not independent once the discrete variables' states are known."""
    check_network(network, "risk", takes=[Shape.CONDITIONAL_TABLE])


def all_outcomes(
    network: Variables, period: float, repeat: bool, most_work: float, coarser: Mapping[str, EventOutcomes]
) -> dict[str, EventOutcomes]:
    """Return the outcomes of every event of a network.

    Args:
        network: The network, with its factors resolved.
        period: The length of the period.
        repeat: Whether every failure counts.
        most_work: The ``work`` after which the priors of the scaled events, all together, are refined no further.
        coarser: The outcomes at a coarser quadrature over the factors, if there are any yet.
    """
    check_for_risk(network)
    clocks = find_clocks(network, node=None, probes=0, observations=())
    events = events_in(network)
    scaled = {name: case_chances(network, event) for name, event in events.items()} if repeat else {}
    scaled_count = sum(chances is not None for chances in scaled.values())
    outcomes = {}
    for name, quadrature in event_quadratures(network).items():
        counted = CountedEvent(name, events[name], quadrature, clocks[name].marks, period, repeat, scaled.get(name))
        if counted.chances is None:
            outcomes[name] = counted.outcomes()
        elif name in coarser:
            # A prior needs the same level however fine the factor's points are, so it is not searched for again.
            outcomes[name] = counted.at_level(coarser[name].level).with_prior_error(coarser[name].prior_error)
        else:
            outcomes[name] = counted.outcomes(most_work / scaled_count)
    return outcomes


def case_chances(network: Variables, event: EventVariable) -> Array | None:
    """Return a bound on the probability of each case of an event that a factor's value scales. Any other has None."""
    parents = [network[parent] for parent in event.context]
    at_points = [isinstance(each, DiscreteVariable) and each.point_bands is not None for each in parents]
    if not event.recipes or not any(at_points):
        return None
    joint = np.ones(())
    for parent, is_at_points in zip(parents, at_points, strict=True):
        assert isinstance(parent, DiscreteVariable)
        # Factors are independent of each other. Any other parent is given the chance 1 for each of its states.
        joint = np.multiply.outer(joint, parent.table() if is_at_points else np.ones(parent.size()))
    cases = event.selector(list(event.context))
    return np.bincount(cases.ravel(), joint.ravel(), minlength=len(event.recipes)).clip(_LEAST_CHANCE, 1)


@dataclass(frozen=True, eq=False)
class CountedEvent:
    """One event over the period. No other event shares its uncertain parameters, so they are averaged out here.

    Attributes:
        name: The event's name.
        event: Its variable.
        quadrature: Its uncertainty.
        watch_times: The times that separate the intervals, in rising order.
        period: The length of the period.
        repeat: Whether every failure counts.
        chances: Those of ``case_chances``. Without them, each case is computed as if it were certain.
    """

    name: str
    event: EventVariable
    quadrature: Quadrature
    watch_times: tuple[float, ...]
    period: float
    repeat: bool
    chances: Array | None = None

    def outcomes(self, most_work: float = math.inf) -> EventOutcomes:
        """Return the outcomes at the first level of quadrature that has settled, or that has taken this much work."""

        def compare(finer: EventOutcomes, coarser: EventOutcomes, level: int) -> tuple[EventOutcomes, bool]:
            outcomes, has_settled = _compare_levels(finer, coarser, level, self.chances)
            return outcomes, has_settled or finer.work > most_work

        if not self.quadrature.sources:
            return self.at_level(FIRST_LEVEL)
        return refine([self.quadrature], self.at_level, compare)

    def at_level(self, level: int) -> EventOutcomes:
        """Return the outcomes at one level of quadrature, with only the error of cutting off the count."""
        laws, chances = laws_of(self.name, self.event, self.quadrature, level), self.chances
        longest = math.inf if chances is None else _longest_count(laws, chances, self.period)
        tables, refusals, work = [], {}, 0
        cut_off, uncounted_mean = np.zeros((2, len(laws)))
        for case, law in enumerate(laws):
            table = _first_failure_table(law, self.watch_times, self.period)
            # An event with a constant probability has no hazard, and fails at most once.
            if self.repeat and not isinstance(law.lifetime, Constant):
                reach = _Reach(1.0 if chances is None else chances[case], longest)
                try:
                    repeats = _repeats_table(law, self.watch_times, self.period, table[:, 0], reach)
                except (ArgumentError, LimitError) as error:
                    refusals[case] = error
                else:
                    table, uncounted_mean[case] = repeats.table, repeats.uncounted_mean
                    cut_off[case] = table[:, -1].sum()
                    work += repeats.work
            tables.append(table)
        probabilities = _padded_stack(tables)
        if chances is not None and _has_no_mean(probabilities, uncounted_mean, chances):
            uncounted_mean[:] = np.inf
        work += _WORK_AN_ENTRY * probabilities.size
        error_of_cut = _over_cases(cut_off, chances)
        return EventOutcomes(self.watch_times, probabilities, error_of_cut, uncounted_mean, refusals, level, work)


def _over_cases(errors: Array, chances: Array | None) -> float:
    """Return the error of an event from those of its cases: the worst, or less if the cases' chances are known."""
    worst = float(errors.max())
    return worst if chances is None else min(worst, float(chances @ errors))


def _has_no_mean(probabilities: Array, uncounted_mean: Array, chances: Array) -> bool:
    """Return whether the mean count grows without end towards the farthest values of a factor."""
    means = (probabilities @ np.arange(probabilities.shape[-1], dtype=float)).sum(axis=1) + uncounted_mean
    return bool(np.isfinite(means).all()) and math.isinf(expectation(means, chances))


def _compare_levels(
    finer: EventOutcomes, coarser: EventOutcomes, level: int, chances: Array | None
) -> tuple[EventOutcomes, bool]:
    """Return the finer outcomes with the quadrature's error added, and whether that error is small enough.

    The probability of no failure and each P(count >= j) are compared by their own size, so that a far tail keeps its
    digits. From some level on, a small absolute change is enough.
    """
    both = _padded_stack([finer.probabilities, coarser.probabilities])
    no_failure = both[..., :1]
    tails = np.cumsum(both[..., :0:-1], axis=-1)
    new, old = np.concatenate([no_failure, tails], axis=-1)
    moved = np.abs(new - old)
    change = _over_cases(moved.max(axis=-1).sum(axis=-1), chances)  # of the worst count, over all intervals
    if chances is not None:  # the factor's own quadrature is held to an absolute error, so more digits would be lost
        return finer.with_prior_error(change), change < _RELATIVE_TOLERANCE
    allowed = _RELATIVE_TOLERANCE * new + _ABSOLUTE_TOLERANCE + finer.error + coarser.error
    has_digits = bool((moved <= allowed).all())
    has_settled = has_digits or (level >= LAST_LEVEL_FOR_DIGITS and change < _RELATIVE_TOLERANCE)
    return finer.with_prior_error(change), has_settled


def _padded_stack(tables: list[Array]) -> Array:
    """Stack tables whose last axes differ in length, filling the shorter ones with zeros."""
    longest = max(table.shape[-1] for table in tables)
    stack = np.zeros((len(tables), *tables[0].shape[:-1], longest))
    for row, table in zip(stack, tables, strict=True):
        row[..., : table.shape[-1]] = table
    return stack


def _first_failure_table(law: Law, watch_times: tuple[float, ...], period: float) -> Array:
    """Return the probabilities by ``[interval, count]`` when only the first failure counts."""
    if not watch_times:
        failed, working = law.cdf_sf(np.array([period]))
        return law.average(np.concatenate([working, failed], axis=-1))[None]
    # The period's end cuts one interval in two: a failure before it counts, and one after it does not.
    breakpoints = np.union1d(watch_times, period)
    ends = np.append(breakpoints, np.inf)
    intervals = np.searchsorted(watch_times, ends)
    counts = (ends <= period).astype(int)
    table = np.zeros((len(watch_times) + 1, 2))
    table[intervals, counts] = law.average(law.masses(breakpoints))
    return table


def _repeats_table(
    law: Law, watch_times: tuple[float, ...], period: float, no_failure: Array, reach: _Reach
) -> _Repeats:
    """Return the outcomes of one case under minimal repair."""
    hazards, weights = _cumulative_hazards(law, watch_times, period, reach.chance)
    means = hazards[:, -1]
    last = _last_count(law.event, means, weights, reach)

    table = np.zeros((len(watch_times) + 1, last + 1))
    table[:, 0] = no_failure
    likely = np.flatnonzero(reach.chance * weights > _NEGLIGIBLE / len(weights))
    likely = likely[np.argsort(means[likely])]
    at_once = batch_size(hazards.shape[1] * last, comfortable=_BATCH_ENTRIES, most=_ROWS_AT_ONCE)
    work = _WORK_A_CASE + _WORK_A_ROW * len(means)
    for batch in batches(len(likely), at_once):
        rows = likely[batch]
        counts = np.arange(1, last) if reach.longest == math.inf else _possible_counts(means[rows], last)
        table[:, counts] += np.tensordot(weights[rows], _interval_and_count(hazards[rows], counts), axes=1)
        work += len(rows) * len(counts) * len(table)

    # The last column is P(count >= last). pdtrc(k, m) is the probability that a Poisson count of mean m passes k.
    all_later = np.exp(-hazards) * special.pdtrc(last - 1, means[:, None] - hazards)
    table[:, -1] = -np.diff(weights @ all_later).clip(max=0)

    if np.isinf(expectation(means, weights)):
        return _Repeats(table, np.inf, work)
    mean_beyond_last = means * special.pdtrc(last - 1, means) - last * special.pdtrc(last, means)
    return _Repeats(table, float(weights @ mean_beyond_last.clip(0)), work)


def _possible_counts(means: Array, last: int) -> Indices:
    """Return the counts from 1 up to ``last`` that have more than a negligible probability under any of these means."""
    lowest, highest = float(means.min()), float(means.max())
    start = lowest - _DEVIATIONS * math.sqrt(lowest)
    stop = highest + _DEVIATIONS * math.sqrt(highest) + _EXTRA_COUNTS
    return np.arange(int(min(max(start, 1), last)), int(min(stop, last)))


def _cumulative_hazards(law: Law, watch_times: tuple[float, ...], period: float, chance: float) -> tuple[Array, Array]:
    """Return H at the intervals' ends, with a row for each value of the uncertain parameters, and the rows' weights.

    Raises:
        ArgumentError: The hazard does not start at 0, or becomes infinite within the period.
    """
    ends = np.minimum([0.0, *watch_times, period], period)
    with np.errstate(all="ignore"):
        hazards = np.atleast_2d(law.lifetime.cumulative_hazard(ends))
    if hazards[:, 0].any():
        raise ArgumentError(
            f"event {law.event!r} blends a constant probability with a lifetime, so its repeats cannot be counted."
        )
    weights = law.weights if len(hazards) > 1 else np.ones(1)
    if chance * weights[~np.isfinite(hazards[:, -1])].sum() > _IGNORED_WEIGHT:
        raise ArgumentError(
            f"event {law.event!r} cannot outlive the period, or only with a chance below 1e-300, so its failures under "
            "minimal repair cannot be counted. Use a shorter period, or count first failures only."
        )
    return hazards.clip(max=_LARGEST_HAZARD), weights


def _interval_and_count(hazards: Array, counts: Indices) -> Array:
    """Return the formula at the top of this module, by ``[row of hazards, interval, count]``."""
    in_period = hazards[:, -1:, None]
    from_start = in_period - hazards[:, :-1, None]  # H(T) - H(a)
    in_interval = np.diff(hazards)[..., None]  # H(b) - H(a)
    # The difference of two powers would lose digits, so it is taken as a product of two probabilities.
    with np.errstate(all="ignore"):
        all_after_start = np.exp(counts * np.log(from_start) - in_period - special.gammaln(counts + 1))
        if hazards.shape[1] == 2:  # there is one interval, so the first failure is in it
            return all_after_start
        share = np.minimum(in_interval / from_start, 1)
        some_in_interval = -np.expm1(counts * np.log1p(-share))
        return np.where(in_interval > 0, all_after_start * some_in_interval, 0.0)


def _far_enough(means: Array, weights: Array) -> float:
    """Return the count at which to stop following a heavy-tailed mixture of Poisson distributions."""
    order = np.argsort(-means)
    position = int(np.searchsorted(np.cumsum(weights[order]), _IMPLAUSIBLE))
    greatest_plausible = means[order][min(position, len(means) - 1)]
    return max(_HEAVY_TAIL_COUNT, _TIMES_PLAUSIBLE * float(greatest_plausible))


def _longest_count(laws: Sequence[Law], chances: Array, period: float) -> float:
    """Return the count that is far enough for all of an event's cases and parameters together."""
    means, weights = [], []
    for law, chance in zip(laws, chances, strict=True):
        with np.errstate(all="ignore"):
            hazards = np.ravel(law.lifetime.cumulative_hazard(np.array([period])))
        means.append(hazards.clip(max=_LARGEST_HAZARD))
        weights.append(chance * law.weights if len(hazards) > 1 else [chance])
    return _far_enough(np.concatenate(means), np.concatenate(weights))


def _last_count(event: str, means: Array, weights: Array, reach: _Reach) -> int:
    """Return the count at which to cut off a mixture of Poisson distributions with these means and weights."""
    far_enough = min(_far_enough(means, weights), reach.longest)
    candidates = [4]
    while candidates[-1] < min(far_enough, MAX_FAILURES + 1):
        # Geometric steps reach a large count quickly, and overshoot by at most an eighth.
        candidates.append(candidates[-1] + candidates[-1] // 8 + 1)

    def leaves_little(count: int) -> bool:
        return bool(reach.chance * (weights @ special.pdtrc(count - 1, means)) <= _NEGLIGIBLE)

    last = candidates[bisect_left(candidates, True, hi=len(candidates) - 1, key=leaves_little)]
    if last > MAX_FAILURES:
        raise LimitError(
            f"event {event!r} may fail more than {MAX_FAILURES:,} times in the period, which is the limit. "
            "Use a shorter period, or a narrower prior."
        )
    return last
