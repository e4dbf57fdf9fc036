"""What each event may do over a period: when it first fails, and how many times."""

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
"""Of one part in one period."""

_NEGLIGIBLE = 1e-25  # the chance of more repeats than are counted
_TYPICAL_TAIL, _FEWEST_COUNTED, _TIMES_TYPICAL = 1e-3, 2000, 4  # how far a heavy-tailed prior's repeats are followed
_DIGITS = 1e-7
_BLOCK = 2**21  # entries of the Poisson probabilities that are computed at once


@dataclass(frozen=True)
class Part:
    """``outcomes[case, segment, count]`` is the chance of ``count`` failures, with the first in that segment of time.

    The segments lie between ``marks``, the times at which state variables look at the event or at a gate above it.
    ``error`` is the total probability that quadrature and truncation may have misplaced. With repeats the last count
    stands for all greater ones too, and ``excess[case]`` is what that leaves out of the mean. A case that cannot be
    counted has the reason in ``refusals``, which matters only if the case can arise.
    """

    marks: tuple[float, ...]
    outcomes: Array
    error: float
    excess: Array
    refusals: Mapping[int, WindbnError]

    @property
    def most_failures(self) -> int:
        return self.outcomes.shape[-1] - 1


def check_for_risk(network: Variables) -> None:
    """Refuse a network whose events are not independent once the discrete variables' states are known."""
    check_network(network, "risk", takes=[Shape.CONDITIONAL_TABLE])


def find_parts(network: Variables, period: float, repeat: bool) -> dict[str, Part]:
    """Every event of the network."""
    check_for_risk(network)
    clocks, events = find_clocks(network, None, 0, ()), events_in(network)
    return {
        name: find_part(name, events[name], quadrature, clocks[name].marks, period, repeat)
        for name, quadrature in event_quadratures(network).items()
    }


def find_part(
    name: str, event: EventVariable, quadrature: Quadrature, marks: tuple[float, ...], period: float, repeat: bool
) -> Part:
    """One event. Its uncertainty is its own, so it is summed out here, finely enough to keep small chances."""

    def at_level(level: int) -> Part:
        laws = laws_of(name, event, quadrature, level)
        tables, lumped, excess, refusals = [], 0.0, np.zeros(len(laws)), {}
        for case, law in enumerate(laws):
            table = _once(law, marks, period)
            if repeat and not isinstance(law.lifetime, Constant):
                try:
                    table, excess[case] = _repeats(law, marks, period, never=table[:, 0])
                    lumped = max(lumped, table[:, -1].sum())
                except (ArgumentError, LimitError) as error:
                    refusals[case] = error
            tables.append(table)
        return Part(marks, _stacked(tables), lumped, excess, refusals)

    def compare(part: Part, coarser: Part, level: int) -> tuple[Part, bool]:
        both = _stacked([part.outcomes, coarser.outcomes])
        new, old = np.concatenate([both[..., :1], np.cumsum(both[..., :0:-1], axis=-1)], axis=-1)  # none, and each tail
        moved = np.abs(new - old)
        change = float(moved.max(axis=-1).sum(axis=-1).max())
        has_digits = bool((moved <= _DIGITS * new + 1e-19 + part.error + coarser.error).all())
        has_settled = has_digits or (level >= LAST_LEVEL_FOR_DIGITS and change < _DIGITS)
        return replace(part, error=part.error + change), has_settled

    if not quadrature.sources:
        return at_level(FIRST_LEVEL)
    return refine([quadrature], at_level, compare)


def _stacked(tables: list[Array]) -> Array:
    """Tables with different numbers of counts, as one."""
    stack = np.zeros((len(tables), *tables[0].shape[:-1], max(table.shape[-1] for table in tables)))
    for row, table in zip(stack, tables, strict=True):
        row[..., : table.shape[-1]] = table
    return stack


def _once(law: Law, marks: tuple[float, ...], period: float) -> Array:
    if not marks:
        below, above = law.cdf_sf(np.array([period]))
        return law.average(np.concatenate([above, below], axis=-1))[None]
    breakpoints = np.union1d(marks, period)
    ends = np.append(breakpoints, np.inf)
    table = np.zeros((len(marks) + 1, 2))
    table[np.searchsorted(marks, ends), (ends <= period).astype(int)] = law.average(law.masses(breakpoints))
    return table


def _repeats(law: Law, marks: tuple[float, ...], period: float, never: Array) -> tuple[Array, float]:
    """Minimal repair: failures are a Poisson process whose mean is the lifetime's cumulative hazard H (equation 8).

    The first is in (a, b] and there are j by T with probability exp(-H(T)) [(H(T) - H(a))^j - (H(T) - H(b))^j] / j!.
    """
    with np.errstate(all="ignore"):
        hazards = np.atleast_2d(law.lifetime.cumulative_hazard(np.minimum([0.0, *marks, period], period)))
    if hazards[:, 0].any():
        raise ArgumentError(
            f"event {law.event!r} blends a constant probability with a lifetime, so its repeats cannot be counted."
        )
    weights = law.weights if len(hazards) > 1 else np.ones(1)
    if weights[~np.isfinite(hazards[:, -1])].sum() > 1e-12:
        raise ArgumentError(
            f"event {law.event!r} cannot outlive the period, or only with a chance below 1e-300, so its failures under "
            "minimal repair cannot be counted. Use a shorter period, or count first failures only."
        )
    hazards = hazards.clip(max=1e300)
    means = hazards[:, -1]
    most = _most_failures(law.event, means, weights)
    table = np.zeros((len(marks) + 1, most + 1))
    table[:, 0] = never
    likely = np.flatnonzero(weights > _NEGLIGIBLE / len(weights))
    for rows in even_batches(likely, hazards.size * most, _BLOCK):
        table[:, 1:-1] += np.tensordot(weights[rows], _first_and_count(hazards[rows], np.arange(1, most)), axes=1)
    none_before = np.exp(-hazards) * special.pdtrc(most - 1, means[:, None] - hazards)
    table[:, -1] = -np.diff(weights @ none_before).clip(max=0)
    left_out = (means * special.pdtrc(most - 1, means) - most * special.pdtrc(most, means)).clip(0)
    return table, np.inf if np.isinf(expectation(means, weights)) else float(weights @ left_out)


def _first_and_count(hazards: Array, counts: Indices) -> Array:
    total = hazards[:, -1:, None]
    left, used = total - hazards[:, :-1, None], np.diff(hazards)[..., None]
    with np.errstate(all="ignore"):
        none_before = np.exp(special.xlogy(counts, left) - total - special.gammaln(counts + 1))
        return np.where(used > 0, none_before * -np.expm1(counts * np.log1p(-np.minimum(used / left, 1))), 0.0)


def _most_failures(event: str, means: Array, weights: Array) -> int:
    """The last count. A prior with a heavy tail is followed only some way past its plausible values."""
    order = np.argsort(-means)
    typical = means[order][np.searchsorted(np.cumsum(weights[order]), _TYPICAL_TAIL)]
    most = 4
    while (
        most < max(_FEWEST_COUNTED, _TIMES_TYPICAL * typical) and weights @ special.pdtrc(most - 1, means) > _NEGLIGIBLE
    ):
        if (most := most + most // 8 + 1) > MAX_FAILURES:
            raise LimitError(
                f"event {event!r} may fail more than {MAX_FAILURES:,} times in the period, which is the limit. "
                "Use a shorter period, or a narrower prior."
            )
    return most
