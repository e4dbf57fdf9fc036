"""One node's distribution, to a tolerance.

Two things are approximated. Time is cut into intervals, which ``discretization`` refines. Each uncertain parameter is
replaced by quadrature points, which ``network.refinement`` refines. The second loop is the outer one, and the errors
add::

    error = error of the partition + change from the coarser quadrature + rounding

The partition gets four fifths of the tolerance, and the quadrature the rest.
"""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass

from windbn.base.arrays import Array
from windbn.inference.discretization import Discretization, Iteration, discretize
from windbn.inference.engine import Engine, Query
from windbn.inference.levels import (
    DIGITS,
    Change,
    LevelAnswers,
    MustSettle,
    change_at_times,
    change_of_curve,
    distances_on_curve,
    relative_change,
    rounding,
)
from windbn.inference.lifetime_ranges import LifetimeRanges
from windbn.network.exposure import refinable
from windbn.network.quadrature import FIRST_LEVEL, LAST_LEVEL_FOR_DIGITS, can_refine
from windbn.network.refinement import refine

_log = logging.getLogger("windbn")

_EVERYTHING = MustSettle()
_QUADRATURE_SHARE = 0.2  # of the tolerance
_DIGITS_MARGIN = 5  # two levels must agree this many times better than the digits that are promised
_MANY_INTERVALS = 256  # so many may be following the steps of too coarse a quadrature, which is then checked early
_MOST_FIXED = 32  # asked times that become breakpoints; each costs four inferred times, and is inferred anyway
_SETTLED = 2e-8  # the change at which answers with no curve have settled
_FINEST = 1e-13  # below this, an interval's error is rounding


@dataclass(frozen=True)
class Solution:
    """A node's distribution, with errors that include the quadrature's.

    Attributes:
        answers: The engine's answers at the final level of quadrature.
        discretization: The final partition, with the distribution on it.
        history: Every pass of dynamic discretization, at all levels.
        change: The error of the quadrature.
        rounding: The relative error of floating point.
    """

    answers: LevelAnswers
    discretization: Discretization
    history: tuple[Iteration, ...]
    change: Change
    rounding: float

    @property
    def error(self) -> float:
        """The largest error of the reliability at any time."""
        return self.discretization.error + self.change.curve + self.rounding

    @property
    def mttf(self) -> float:
        """The mean time to failure."""
        return self.discretization.mean_life.value

    @property
    def mttf_error(self) -> float:
        """The largest error of the mean time to failure. An infinite one has none."""
        if math.isinf(self.mttf):
            return 0.0
        return self.discretization.mean_life.error + self.change.mean_life + self.rounding * self.mttf

    def meets(self, tolerance: float) -> bool:
        """Return whether the curve, the posteriors and the mean life are all within the tolerance."""
        return max(self.error, self.change.posteriors) <= tolerance and self.mttf_error <= tolerance * self.mttf


def solve_curve(
    engine: Engine,
    query: Query,
    times: Array,
    tolerance: float,
    max_iterations: int,
    first_level: int = FIRST_LEVEL,
    digits: float = DIGITS,
    must_settle: MustSettle = _EVERYTHING,
) -> Solution:
    """Find the node's whole curve. Refine the partition and the quadrature until the tolerance is met, or a limit is.

    Args:
        engine: Does the inference.
        query: The node and the observations.
        times: The asked times. They become breakpoints, unless they are many.
        tolerance: The largest error of the curve, and the largest relative error of the mean life.
        max_iterations: The most passes of dynamic discretization, at all levels together.
        first_level: The first level of quadrature that may give the result.
        digits: The relative error that the values at the asked times should have.
        must_settle: The other outputs that must settle.
    """
    quadratures = refinable(query.network)
    ranges = LifetimeRanges.of(query.network)
    fixed = query.breakpoints() if len(times) > _MOST_FIXED else [*times, *query.breakpoints()]
    for_partition = max(tolerance * (1 - _QUADRATURE_SHARE), _FINEST)
    for_quadrature = max(tolerance * _QUADRATURE_SHARE, _FINEST)
    history: list[Iteration] = []
    start = ranges.first_breakpoints()

    def discretize_at(answers: LevelAnswers, coarser: LevelAnswers) -> Discretization:
        """Run the passes at one level, and leave in ``start`` the partition from which the next level should begin."""
        nonlocal start
        for discretization, is_last in discretize(answers.infer, ranges, fixed, start, for_partition):
            history.append(discretization.iteration())
            breakpoints = discretization.intervals.breakpoints
            _log.info("iteration %d: %d intervals, error %.1e", len(history), len(breakpoints) - 1, history[-1].error)
            if is_last or len(history) == max_iterations:
                start = breakpoints
                break
            may_follow_steps = len(breakpoints) > _MANY_INTERVALS and can_refine(quadratures, answers.level)
            if may_follow_steps and distances_on_curve(discretization, coarser).max() > for_quadrature:
                start = ranges.first_breakpoints()  # this level cannot serve, and its breakpoints would mislead
                break
        return discretization

    def compare(answers: LevelAnswers, coarser: LevelAnswers, level: int) -> tuple[Solution, bool]:
        discretization = discretize_at(answers, coarser)
        change = change_of_curve(discretization, answers, coarser, query) if quadratures else Change()
        solution = Solution(answers, discretization, tuple(history), change, rounding(query))
        has_settled = (
            max(change.curve, change.posteriors) <= for_quadrature
            and change.mean_life <= for_quadrature * solution.mttf
            and _has_digits(change.relative, digits, level)
        )
        return solution, has_settled or len(history) == max_iterations

    return refine(
        quadratures, lambda level: LevelAnswers(engine, level, times, ranges, must_settle), compare, first_level
    )


def solve_at_times(
    engine: Engine,
    query: Query,
    times: Array,
    first_level: int = FIRST_LEVEL,
    other_values: Callable[[int], Array] | None = None,
    must_settle: MustSettle = _EVERYTHING,
) -> tuple[LevelAnswers, Change]:
    """Find the node's state at the asked times alone. That needs no partition, so only the quadrature is refined.

    Args:
        engine: Does the inference.
        query: The node and the observations.
        times: The asked times.
        first_level: The first level of quadrature that may give the result.
        other_values: Gives, for a level, more values of the caller's that must get their digits.
        must_settle: The other outputs that must settle.

    Returns:
        The answers at the final level, and their error.
    """
    quadratures, no_ranges = refinable(query.network), LifetimeRanges.of({})

    def compare(answers: LevelAnswers, coarser: LevelAnswers, level: int) -> tuple[tuple[LevelAnswers, Change], bool]:
        answers.infer(times)  # so that impossible evidence shows here, where the caller looks for it
        if not quadratures:
            return (answers, Change()), True
        change = change_at_times(answers, coarser, query)
        relative = change.relative
        if other_values:
            relative = max(relative, relative_change(other_values(level), other_values(level - 1)))
        has_settled = max(change.curve, change.posteriors) <= _SETTLED and _has_digits(relative, DIGITS, level)
        return (answers, change), has_settled

    def at_level(level: int) -> LevelAnswers:
        return LevelAnswers(engine, level, times, no_ranges, must_settle)

    return refine(quadratures, at_level, compare, first_level)


def _has_digits(relative_change: float, digits: float, level: int) -> bool:
    """Return whether the values at the asked times have their digits, or more levels are not worth trying for them."""
    return relative_change <= digits / _DIGITS_MARGIN or level >= LAST_LEVEL_FOR_DIGITS
