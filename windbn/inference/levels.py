"""An engine's answers at one level of quadrature, and their error.

The error of an answer is estimated as its distance from the same answer at the next coarser level, as in
``network.refinement``. Where dynamic modules are solved on intervals, their error is estimated in the same way, from
intervals twice as wide. Floating point adds a little of its own.
"""

import sys
from dataclasses import astuple, dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from windbn.base.arrays import Array, CdfSf
from windbn.base.errors import LimitError
from windbn.inference.density import differenced_density, exact_density
from windbn.inference.discretization import Discretization
from windbn.inference.engine import Engine, Query
from windbn.inference.lifetime_ranges import LifetimeRanges
from windbn.inference.search import Infer
from windbn.model.evidence import SeenTime
from windbn.network.quadrature import Quadrature
from windbn.network.variables import uncertainties_in

DIGITS = 1e-6
"""The relative error that the values at the asked times are held to, however small they are."""

_FAR_TAIL = 1e-12  # far out in a tail, a distribution magnifies the rounding of its argument to this relative error
_SMALLEST = 1e-200  # a relative error is taken against at least this

# Under evidence, two partitions of a module may agree by chance. So a small change between them is enlarged before it
# counts as an error. These margins come from trials against quadrature, and are not derived.
_CAUTION = 1000  # the factor by which it is enlarged
_MOST_CAUTION = 5e-6  # the most that it is enlarged to
_CAUTION_SHARE = 0.3  # the same for the curve, as a share of the tolerance


@dataclass(frozen=True)
class MustSettle:
    """Which of the dearer outputs the caller will read. The quadrature is refined until those have settled too."""

    density: bool = True
    posteriors: bool = True


class Density(NamedTuple):
    """The density at the asked times, and whether it is exact. If not, it is a finite difference."""

    values: Array
    is_exact: bool


class _CachedInference:
    """An ``Infer`` that infers each time only once, and accepts times in any order and of any shape."""

    def __init__(self, infer: Infer) -> None:
        self._infer = infer
        self._times = np.empty(0)  # sorted
        self._values = np.empty((2, 0))

    def __call__(self, times: Array) -> CdfSf:
        times = np.asarray(times)
        next_known = np.append(self._times, -1)[np.searchsorted(self._times, times)]  # -1 is no time, and ends the list
        new = np.unique(times[next_known != times])
        if new.size:
            merged = np.append(self._times, new)
            order = np.argsort(merged)
            self._values = np.hstack([self._values, self._infer(new)])[:, order]
            self._times = merged[order]
        return CdfSf(*self._values[:, np.searchsorted(self._times, times)])


class LevelAnswers:
    """What an engine says at one level of quadrature. Each answer is computed once, when it is first needed.

    Attributes:
        level: The level of quadrature.
        times: The asked times.
        must_settle: The outputs that the caller will read.
        infer: Gives the node's unreliability and reliability at any times.
    """

    def __init__(
        self, engine: Engine, level: int, times: Array, ranges: LifetimeRanges, must_settle: MustSettle
    ) -> None:
        self.level = level
        self.times = times
        self.must_settle = must_settle
        self.infer: Infer = _CachedInference(partial(engine.cdf_sf, level=level))
        self._engine = engine
        self._ranges = ranges

    def from_engine(self, engine: Engine) -> "LevelAnswers":
        """Return another engine's answers to the same question, at the same level."""
        return LevelAnswers(engine, self.level, self.times, self._ranges, self.must_settle)

    @cached_property
    def posteriors(self) -> dict[str, Array]:
        """The distribution of each discrete variable that the observations bear on."""
        return self._engine.posteriors(self.level)

    @cached_property
    def density(self) -> Density:
        """The density of the node's time to failure at the asked times."""
        if not len(self._ranges.medians):  # every event has failed at time 0, or never does
            return Density(np.zeros(len(self.times)), is_exact=True)
        try:
            return Density(exact_density(self._engine, self.times, self.level), is_exact=True)
        except LimitError:
            first_breakpoint = self._ranges.first_breakpoints()[0]
            return Density(differenced_density(self.infer, self.times, first_breakpoint), is_exact=False)


@dataclass(frozen=True)
class Change:
    """How far some answers are from coarser ones, which is taken as their error.

    Attributes:
        curve: The largest change of the reliability.
        mean_life: The area between the two curves.
        relative: The largest change of a value at an asked time, as a share of its size.
        posteriors: The largest change of a band's probability, or relative change of a parameter's mean.
    """

    curve: float = 0.0
    mean_life: float = 0.0
    relative: float = 0.0
    posteriors: float = 0.0

    def __add__(self, other: "Change") -> "Change":
        return Change(*(ours + theirs for ours, theirs in zip(astuple(self), astuple(other), strict=True)))


def change_at_times(answers: LevelAnswers, coarser: LevelAnswers, query: Query) -> Change:
    """Return the change of the probabilities at the asked times, and of the posteriors."""
    probabilities = answers.infer(answers.times)
    moved = _distance(probabilities, coarser.infer(answers.times))
    relative = moved / np.maximum(np.minimum(*probabilities), _SMALLEST)
    return Change(
        curve=float(moved.max(initial=0)),
        relative=float(relative.max(initial=0)),
        posteriors=_posteriors_change(answers, coarser, query) if answers.must_settle.posteriors else 0.0,
    )


def change_of_curve(
    discretization: Discretization, answers: LevelAnswers, coarser: LevelAnswers, query: Query
) -> Change:
    """Return the change of the whole curve, the mean life, the values at the asked times and the posteriors."""
    moved = distances_on_curve(discretization, coarser)
    at_times = change_at_times(answers, coarser, query)
    relative = at_times.relative
    if answers.must_settle.density:
        relative = max(relative, relative_change(answers.density.values, coarser.density.values))
    return Change(
        curve=float(moved.max()),
        mean_life=float(np.trapezoid(moved, discretization.intervals.times)),
        relative=relative,
        posteriors=at_times.posteriors,
    )


def modules_change(
    rougher: Engine, answers: LevelAnswers, query: Query, tolerance: float, discretization: Discretization | None = None
) -> Change:
    """Return the error that comes from solving dynamic modules on intervals, for the answers and any curve.

    ``rougher`` is an engine whose modules have intervals twice as wide. The distance from its answers would be the
    error if that fell in proportion to the width. It may fall less evenly, so the distance is doubled.
    """
    other = answers.from_engine(rougher)
    if discretization:
        change = change_of_curve(discretization, answers, other, query)
    else:
        change = change_at_times(answers, other, query)
    change = replace(change, curve=max(change.curve, change.posteriors))
    change += change
    if any(isinstance(seen, SeenTime) for seen in query.observations):
        curve = _with_caution(change.curve, min(_MOST_CAUTION, _CAUTION_SHARE * tolerance))
        change = replace(change, curve=curve, relative=_with_caution(change.relative, _MOST_CAUTION))
    return change


def _with_caution(change: float, most: float) -> float:
    """Return a small change enlarged, but not beyond ``most``.

    With evidence, an answer may hang on a single likelihood. Its errors on two partitions can then nearly agree by
    chance, as those of a whole curve cannot. The margin is empirical: it covers the chance agreements that were found
    on random trees.
    """
    return max(change, min(_CAUTION * change, most))


def rounding(query: Query) -> float:
    """Return the relative error that floating point may leave in a probability: a last bit for each variable."""
    return (len(query.network) + 8) * sys.float_info.epsilon


def relative_error(change: Change, query: Query) -> float:
    """Return the whole relative error of the values at the asked times."""
    return change.relative + rounding(query) + _FAR_TAIL


def distances_on_curve(discretization: Discretization, coarser: LevelAnswers) -> Array:
    """Return how far the coarser reliability is from the curve, at each inferred time of the partition."""
    return _distance(discretization.intervals.probabilities, coarser.infer(discretization.intervals.times))


def relative_change(finer: Array, coarser: Array) -> float:
    """Return the largest change of any value, as a share of its size."""
    with np.errstate(invalid="ignore"):  # a density may be infinite
        return float(np.fmax(np.abs(finer - coarser) / np.maximum(finer, _SMALLEST), 0).max(initial=0))


def _distance(first: CdfSf, second: CdfSf) -> Array:
    """Return the distance between two probabilities, taken in the smaller tail, where it keeps its digits."""
    return np.abs(np.where(first.cdf < 0.5, first.cdf - second.cdf, first.sf - second.sf))


def _posteriors_change(answers: LevelAnswers, coarser: LevelAnswers, query: Query) -> float:
    """Return the largest change of any band's probability, or of any parameter's mean as a share of its size."""
    if not answers.posteriors:
        return 0.0
    quadratures = uncertainties_in(query.network)
    changes = [0.0]
    for name, posterior in answers.posteriors.items():
        if name not in coarser.posteriors:
            continue
        if name in quadratures:
            changes.append(_mean_change(name, quadratures[name], answers, coarser))
        else:
            changes.append(float(np.abs(posterior - coarser.posteriors[name]).max()))
    return max(changes)


def _mean_change(name: str, quadrature: Quadrature, answers: LevelAnswers, coarser: LevelAnswers) -> float:
    """Return the largest relative change in the posterior mean of an uncertainty node's parameters.

    The two levels have different states, so only means can be compared.
    """
    weights, coarser_weights = answers.posteriors[name], coarser.posteriors[name]
    coarser_parameters = quadrature.grid(coarser.level).parameters()
    change = 0.0
    for parameter, values in quadrature.grid(answers.level).parameters().items():
        size = typical_size(values, weights)
        moved = weights @ bounded(values, size) - coarser_weights @ bounded(coarser_parameters[parameter], size)
        change = max(change, abs(float(moved)))
    return change


def typical_size(values: Array, weights: Array) -> float:
    """Return the geometric mean of a parameter's absolute values."""
    return float(np.exp(weights @ np.log(np.abs(values).clip(_SMALLEST))))


def bounded(values: Array, size: float) -> Array:
    """Return a parameter's values on a scale that has a mean even if their tail is heavy.

    Near ``size``, a change on this scale equals the relative change of the value.
    """
    return 4 * (values / (np.abs(values) + size))
