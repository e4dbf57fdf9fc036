"""One node's distribution to a tolerance. Time is discretized, and the uncertainty nodes are refined as needed."""

import logging
import math
import sys
from collections.abc import Callable
from dataclasses import astuple, dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from windbn.base.arrays import Array, CdfSf
from windbn.base.errors import LimitError
from windbn.inference.density import differenced_density, exact_density
from windbn.inference.discretization import Discretization, Iteration, Memo, discretize
from windbn.inference.engine import Engine, Query
from windbn.inference.lifetime_ranges import LifetimeRanges
from windbn.network.discrete import DiscreteVariable
from windbn.network.exposure import refinable
from windbn.network.quadrature import FIRST_LEVEL, LAST_LEVEL_FOR_DIGITS, can_refine
from windbn.network.variables import Variable

DIGITS = 1e-6
"""The relative error that the values at the asked times are held to, however small they are."""

_log = logging.getLogger("windbn")
_QUADRATURE_SHARE = 0.2  # of the tolerance; the time axis has the rest
_MANY_INTERVALS = 256  # so many may be following the steps of too coarse a quadrature, which is then checked early
_MOST_FIXED = 32  # each breakpoint costs four inferred times, and an asked time is inferred anyway
_FAR_TAIL = 1e-12  # far out in a tail, a distribution magnifies the rounding of its argument to this
_SETTLED = 2e-8
_SMALLEST = 1e-200
_FINEST = 1e-13  # below this, an interval's error is rounding


@dataclass(frozen=True)
class Watched:
    """Which of the dearer outputs the caller will read. The quadrature is refined until those have settled too."""

    density: bool = True
    posteriors: bool = True


_EVERYTHING = Watched()


class Density(NamedTuple):
    """The density at the asked times, and whether it is exact. If not, it is a finite difference."""

    values: Array
    is_exact: bool


class Answers:
    """What an engine says at one level of quadrature. Each answer is computed once, when it is first needed."""

    def __init__(self, engine: Engine, level: int, times: Array, landmarks: LifetimeRanges, watched: Watched) -> None:
        self.engine, self.level, self.times, self.landmarks, self.watched = engine, level, times, landmarks, watched
        self.infer = Memo(partial(engine.cdf_sf, level=level))

    @cached_property
    def posteriors(self) -> dict[str, Array]:
        return self.engine.posteriors(self.level)

    @cached_property
    def density(self) -> Density:
        if not len(self.landmarks.medians):  # every event has failed at time 0, or never does
            return Density(np.zeros(len(self.times)), is_exact=True)
        try:
            return Density(exact_density(self.engine, self.times, self.level), is_exact=True)
        except LimitError:
            first_breakpoint = self.landmarks.first_breakpoints()[0]
            return Density(differenced_density(self.infer, self.times, first_breakpoint), is_exact=False)


@dataclass(frozen=True)
class Change:
    """How far answers are from those of the next coarser quadrature, which is taken as their error."""

    curve: float = 0.0
    mean_life: float = 0.0
    relative: float = 0.0
    posteriors: float = 0.0

    def __add__(self, other: "Change") -> "Change":
        return Change(*(ours + theirs for ours, theirs in zip(astuple(self), astuple(other), strict=True)))


@dataclass(frozen=True)
class Solution:
    """The final answers and partition, with errors that include the quadrature's."""

    answers: Answers
    discretization: Discretization
    history: tuple[Iteration, ...]
    change: Change
    rounding: float

    @property
    def error(self) -> float:
        return self.discretization.error + self.change.curve + self.rounding

    @property
    def mttf(self) -> float:
        return self.discretization.mean_life[0]

    @property
    def mttf_error(self) -> float:
        if math.isinf(self.mttf):
            return 0.0
        return self.discretization.mean_life[1] + self.change.mean_life + self.rounding * self.mttf

    def meets(self, tolerance: float) -> bool:
        return max(self.error, self.change.posteriors) <= tolerance and self.mttf_error <= tolerance * self.mttf


def solve(
    engine: Engine,
    query: Query,
    times: Array,
    tolerance: float,
    max_iterations: int,
    level: int = FIRST_LEVEL,
    digits: float = DIGITS,
    watched: Watched = _EVERYTHING,
) -> Solution:
    """Refine until the tolerance is met, or a limit is. The asked ``times`` are breakpoints, unless they are many."""
    uncertain = refinable(query.network)
    landmarks = LifetimeRanges.of(query.network)
    fixed, start = (
        [*times[: len(times) * (len(times) <= _MOST_FIXED)], *query.breakpoints()],
        landmarks.first_breakpoints(),
    )
    for_time, allowed = (max(tolerance * share, _FINEST) for share in (1 - _QUADRATURE_SHARE, _QUADRATURE_SHARE))

    history: list[Iteration] = []
    coarser = Answers(engine, level - 1, times, landmarks, watched)
    while True:
        answers = Answers(engine, coarser.level + 1, times, landmarks, watched)
        for state, is_last in discretize(answers.infer, landmarks, fixed, start, for_time):
            history.append(state.iteration())
            _log.info("iteration %d: %d intervals, error %.1e", len(history), len(state.intervals.errors), state.error)
            if is_last or len(history) == max_iterations:
                start = state.intervals.breakpoints
                break
            is_large = len(state.intervals.breakpoints) > _MANY_INTERVALS
            if is_large and can_refine(uncertain, answers.level) and _curve_change(state, coarser).max() > allowed:
                start = landmarks.first_breakpoints()
                break

        change = _change(state, answers, coarser, query) if uncertain else Change()
        solution = Solution(answers, state, tuple(history), change, rounding(query))
        settled = max(change.curve, change.posteriors) <= allowed and change.mean_life <= allowed * solution.mttf
        has_digits = change.relative <= digits / 5 or answers.level >= LAST_LEVEL_FOR_DIGITS
        if (settled and has_digits) or len(history) == max_iterations or not can_refine(uncertain, answers.level):
            return solution
        coarser = answers


def settle(
    engine: Engine,
    query: Query,
    times: Array,
    level: int = FIRST_LEVEL,
    watch: Callable[[int], Array] | None = None,
    watched: Watched = _EVERYTHING,
) -> tuple[Answers, Change]:
    """The answers at the ``times`` alone, with no curve. What ``watch`` gives for a level must get its digits too."""
    uncertain, landmarks = refinable(query.network), LifetimeRanges.of({})
    coarser = Answers(engine, level - 1, times, landmarks, watched)
    while True:
        answers = Answers(engine, coarser.level + 1, times, landmarks, watched)
        answers.infer(times)
        change = _change_at_times(answers, coarser, query) if uncertain else Change()
        moved = _relative_change(watch(answers.level), watch(coarser.level)) if watch and uncertain else 0.0
        has_digits = max(change.relative, moved) <= DIGITS / 5 or answers.level >= LAST_LEVEL_FOR_DIGITS
        if (max(change.curve, change.posteriors) <= _SETTLED and has_digits) or not can_refine(
            uncertain, answers.level
        ):
            return answers, change
        coarser = answers


def change_from(rougher: Engine, answers: Answers, query: Query, state: Discretization | None = None) -> Change:
    """Twice the distance of the answers, and of any curve, from those of an engine with intervals twice as wide.

    Once is their error if that goes as the width, and it may fall less evenly than that.
    """
    other = Answers(rougher, answers.level, answers.times, answers.landmarks, answers.watched)
    change = _change(state, answers, other, query) if state else _change_at_times(answers, other, query)
    change = replace(change, curve=max(change.curve, change.posteriors))
    return change + change


def rounding(query: Query) -> float:
    """The relative error that floating point may leave in a probability."""
    return (len(query.network) + 8) * sys.float_info.epsilon


def relative_error(change: Change, query: Query) -> float:
    """Of the values at the asked times."""
    return change.relative + rounding(query) + _FAR_TAIL


def _curve_change(state: Discretization, coarser: Answers) -> Array:
    return _difference(state.intervals.cdf_sf, coarser.infer(state.intervals.times))


def _difference(first: CdfSf, second: CdfSf) -> Array:
    return np.abs(np.where(first.cdf < 0.5, first.cdf - second.cdf, first.sf - second.sf))


def _change(state: Discretization, answers: Answers, coarser: Answers, query: Query) -> Change:
    curve, asked = _curve_change(state, coarser), _change_at_times(answers, coarser, query)
    relative = asked.relative
    if answers.watched.density:
        relative = max(relative, _relative_change(answers.density.values, coarser.density.values))
    return Change(float(curve.max()), float(np.trapezoid(curve, state.intervals.times)), relative, asked.posteriors)


def _change_at_times(answers: Answers, coarser: Answers, query: Query) -> Change:
    asked = answers.infer(answers.times)
    moved = _difference(asked, coarser.infer(answers.times))
    finer_posteriors = answers.posteriors if answers.watched.posteriors else {}
    posteriors = [
        _posterior_change(query.network[name], (answers.level, coarser.level), finer, coarser.posteriors[name])
        for name, finer in finer_posteriors.items()
        if name in coarser.posteriors
    ]
    relative = (moved / np.maximum(np.minimum(*asked), _SMALLEST)).max(initial=0)
    return Change(float(moved.max(initial=0)), 0.0, float(relative), max(posteriors, default=0.0))


def _relative_change(finer: Array, coarser: Array) -> float:
    with np.errstate(invalid="ignore"):  # a density may be infinite
        return float(np.fmax(np.abs(finer - coarser) / np.maximum(finer, _SMALLEST), 0).max(initial=0))


def _posterior_change(variable: Variable, levels: tuple[int, int], finer: Array, coarser: Array) -> float:
    """The change in a band's probability, or in a parameter's mean as a share of its size."""
    if not isinstance(variable, DiscreteVariable) or variable.quadrature is None:
        return float(np.abs(finer - coarser).max())
    new, old = (variable.quadrature.grid(level).parameters() for level in levels)
    change = 0.0
    for name in new:  # a mean itself may not exist, so the values are first bounded
        size = np.exp(finer @ np.log(np.abs(new[name]).clip(_SMALLEST)))
        first, second = (values[name] / (np.abs(values[name]) + size) for values in (new, old))
        change = max(change, 4 * abs(float(finer @ first - coarser @ second)))
    return change
