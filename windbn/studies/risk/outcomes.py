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
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from windbn.base.arrays import Array, Indices
from windbn.base.errors import ArgumentError, LimitError, WindbnError
from windbn.inference.batches import even_batches
from windbn.model.lifetimes import Constant
from windbn.network.clocks import find_clocks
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
_IGNORED_WEIGHT = 1e-12  # parameter values with an infinite hazard are let pass up to this probability
_LARGEST_HAZARD = 1e300  # stands for an infinite one, so that differences stay defined
_BATCH_ENTRIES = 2**21  # the Poisson probabilities that are computed at once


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
    """

    watch_times: tuple[float, ...]
    probabilities: Array
    error: float
    uncounted_mean: Array
    refusals: Mapping[int, WindbnError]

    @property
    def most_failures(self) -> int:
        """The last count in ``probabilities``."""
        return self.probabilities.shape[-1] - 1


def check_for_risk(network: Variables) -> None:
    """Refuse a network whose events are not independent once the discrete variables' states are known."""
    check_network(network, "risk", takes=[Shape.CONDITIONAL_TABLE])


def all_outcomes(network: Variables, period: float, repeat: bool) -> dict[str, EventOutcomes]:
    """Return the outcomes of every event of a network."""
    check_for_risk(network)
    clocks = find_clocks(network, node=None, probes=0, observations=())
    events = events_in(network)
    return {
        name: event_outcomes(name, events[name], quadrature, clocks[name].marks, period, repeat)
        for name, quadrature in event_quadratures(network).items()
    }


def event_outcomes(
    name: str, event: EventVariable, quadrature: Quadrature, watch_times: tuple[float, ...], period: float, repeat: bool
) -> EventOutcomes:
    """Return one event's outcomes. No other event shares its uncertain parameters, so they are averaged out here."""

    def at_level(level: int) -> EventOutcomes:
        laws = laws_of(name, event, quadrature, level)
        tables = []
        cut_off = 0.0
        uncounted_mean = np.zeros(len(laws))
        refusals = {}
        for case, law in enumerate(laws):
            table = _first_failure_table(law, watch_times, period)
            # An event with a constant probability has no hazard, and fails at most once.
            if repeat and not isinstance(law.lifetime, Constant):
                try:
                    table, uncounted_mean[case] = _repeats_table(law, watch_times, period, no_failure=table[:, 0])
                    cut_off = max(cut_off, table[:, -1].sum())
                except (ArgumentError, LimitError) as error:
                    refusals[case] = error
            tables.append(table)
        return EventOutcomes(watch_times, _padded_stack(tables), cut_off, uncounted_mean, refusals)

    if not quadrature.sources:
        return at_level(FIRST_LEVEL)
    return refine([quadrature], at_level, _compare_levels)


def _compare_levels(finer: EventOutcomes, coarser: EventOutcomes, level: int) -> tuple[EventOutcomes, bool]:
    """Return the finer outcomes with the quadrature's error added, and whether that error is small enough.

    The probability of no failure and each P(count >= j) are compared by their own size, so that a far tail keeps its
    digits. From some level on, a small absolute change is enough.
    """
    both = _padded_stack([finer.probabilities, coarser.probabilities])
    no_failure = both[..., :1]
    tails = np.cumsum(both[..., :0:-1], axis=-1)
    new, old = np.concatenate([no_failure, tails], axis=-1)
    moved = np.abs(new - old)
    change = float(moved.max(axis=-1).sum(axis=-1).max())  # the worst count, over all intervals, in the worst case
    allowed = _RELATIVE_TOLERANCE * new + _ABSOLUTE_TOLERANCE + finer.error + coarser.error
    has_digits = bool((moved <= allowed).all())
    has_settled = has_digits or (level >= LAST_LEVEL_FOR_DIGITS and change < _RELATIVE_TOLERANCE)
    return replace(finer, error=finer.error + change), has_settled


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


def _repeats_table(law: Law, watch_times: tuple[float, ...], period: float, no_failure: Array) -> tuple[Array, float]:
    """Return the probabilities by ``[interval, count]`` under minimal repair, and the mean that they leave out."""
    hazards, weights = _cumulative_hazards(law, watch_times, period)
    means = hazards[:, -1]
    last = _last_count(law.event, means, weights)

    table = np.zeros((len(watch_times) + 1, last + 1))
    table[:, 0] = no_failure
    likely = np.flatnonzero(weights > _NEGLIGIBLE / len(weights))
    for rows in even_batches(likely, hazards.size * last, _BATCH_ENTRIES):
        by_parameters = _interval_and_count(hazards[rows], np.arange(1, last))
        table[:, 1:-1] += np.tensordot(weights[rows], by_parameters, axes=1)

    # The last column is P(count >= last). pdtrc(k, m) is the probability that a Poisson count of mean m passes k.
    all_later = np.exp(-hazards) * special.pdtrc(last - 1, means[:, None] - hazards)
    table[:, -1] = -np.diff(weights @ all_later).clip(max=0)

    if np.isinf(expectation(means, weights)):
        return table, np.inf
    mean_beyond_last = means * special.pdtrc(last - 1, means) - last * special.pdtrc(last, means)
    return table, float(weights @ mean_beyond_last.clip(0))


def _cumulative_hazards(law: Law, watch_times: tuple[float, ...], period: float) -> tuple[Array, Array]:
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
    if weights[~np.isfinite(hazards[:, -1])].sum() > _IGNORED_WEIGHT:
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
        all_after_start = np.exp(special.xlogy(counts, from_start) - in_period - special.gammaln(counts + 1))
        share = np.minimum(in_interval / from_start, 1)
        some_in_interval = -np.expm1(counts * np.log1p(-share))
        return np.where(in_interval > 0, all_after_start * some_in_interval, 0.0)


def _last_count(event: str, means: Array, weights: Array) -> int:
    """Return the count at which to cut off a mixture of Poisson distributions with these means and weights."""
    order = np.argsort(-means)
    greatest_plausible = means[order][np.searchsorted(np.cumsum(weights[order]), _IMPLAUSIBLE)]
    far_enough = max(_HEAVY_TAIL_COUNT, _TIMES_PLAUSIBLE * greatest_plausible)
    last = 4
    while last < far_enough and weights @ special.pdtrc(last - 1, means) > _NEGLIGIBLE:
        last += last // 8 + 1  # geometric steps reach a large count quickly, and overshoot by at most an eighth
        if last > MAX_FAILURES:
            raise LimitError(
                f"event {event!r} may fail more than {MAX_FAILURES:,} times in the period, which is the limit. "
                "Use a shorter period, or a narrower prior."
            )
    return last
