"""The shifted, or three-parameter, Weibull: no part fails before the age ``shift``.

::

    R(t) = exp(-((t - shift) / scale) ** shape)        for t above the shift, which is from 0 up

With a shape below 1, the density is infinite at the shift. So the likelihood grows without limit as the shift nears
the first failure, whatever the data. The usual estimate is a local peak short of that, and there may be none.

We therefore also use a bounded likelihood, in which the first failure is left-censored: it counts as having happened
at any time up to its age. The estimate is the ordinary likelihood's local peak if there is one, and otherwise the
bounded likelihood's maximum. The intervals are always from the bounded likelihood's profile::

    2 (ln L_max - ln L_profile(q))  <=  chi2(level, 1 degree of freedom) * (1.17 + 2.5 / failures)

The ordinary profile fails below a shape of 2, where the first failure says most about the shift. There the bounded one
is like that of a single exponential observation, whose threshold is 1.17 times chi-squared's. The term for a small
sample was chosen by simulation.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from windbn.base.arrays import Array, CdfSf
from windbn.base.errors import DataError
from windbn.base.notes import Note
from windbn.fitting.life.estimate import LifeEstimate
from windbn.fitting.life.lives import Lives
from windbn.fitting.life.maximum_likelihood import MEAN_LIFE
from windbn.fitting.life.result import Interval, LifeCandidate
from windbn.fitting.life.searches import LARGEST_COST, minimise, profile_ends
from windbn.model.distributions import ByHazard
from windbn.model.families import Weibull

SHIFTED_WEIBULL = "shifted_weibull"
"""The family's name, as a ``distribution``."""

_FARTHEST_APPROACH = 30.0  # at which the shift differs from the first failure only in its last digits
_APPROACH_STEP = 0.5  # of the grid on which a local peak is sought
_NO_APPROACH = 1e-3  # below this the shift is under a millionth of the first failure's age, and is taken as 0
_MOST_ERRORS = 25.0  # how many standard errors a search may go. An interval that goes farther is open.
_LARGEST_LOG = 700.0
_STEEPEST_SHAPE = 1e6
_ROUGH, _FINE = 1e-3, 1e-6  # the precision of a search


@dataclass(frozen=True)
class ShiftedWeibull(ByHazard):
    """A Weibull that starts at the age ``shift``. A model holds it as scipy's ``weibull_min``, which is far slower."""

    scale: float
    shape: float
    shift: float

    def parameters(self) -> dict[str, float]:
        return {"scale": float(self.scale), "shape": float(self.shape), "shift": float(self.shift)}

    def cumulative_hazard(self, x: Array) -> Array:
        return (np.maximum(x - self.shift, 0) / self.scale) ** self.shape

    def _hazard(self, x: Array) -> Array:
        return np.where(x > self.shift, self.shape * self.cumulative_hazard(x) / (x - self.shift), 0.0)

    def quantile(self, probability: CdfSf) -> Array:
        return self.shift + Weibull(self.scale, self.shape).quantile(probability)

    def mean_life(self) -> float:
        return self.shift + self.scale * special.gamma(1 + 1 / self.shape)

    def frozen(self) -> Any:
        """Return the same distribution as a frozen one of ``scipy.stats``, which a model takes."""
        from scipy import stats

        return stats.weibull_min(c=self.shape, loc=self.shift, scale=self.scale)


class _Point(NamedTuple):
    """A shifted Weibull, in coordinates that are nearly independent. The family's own are very closely tied.

    Attributes:
        approach: How near the shift is to the first failure. It leaves the gap 1 / cosh(approach) of that age, so 0
            is no shift, and a search needs no bounds.
        log_slope: The logarithm of the slope of ln H at a central age, where H is the cumulative hazard.
        log_hazard: ln H at that age.
    """

    approach: float
    log_slope: float
    log_hazard: float


class _Likelihood:
    """The likelihood of some lives under a shifted Weibull, and its peaks.

    Args:
        lives: The lives. They have failures at two ages or more.
    """

    def __init__(self, lives: Lives) -> None:
        self.lives = lives
        self.first = float(lives.high.min())
        self.centre = max(lives.failure_quantile(0.6), float(lives.high[lives.high > self.first].min()))
        self.step = 1 / math.sqrt(lives.failures)  # roughly the standard error of a logarithm
        self.start = _Point(0.0, -math.log(self.centre - self.first), 0.0)

    def shift(self, approach: float) -> float:
        """Return the shift at this approach to the first failure."""
        return self.first * (1 - 1 / math.cosh(min(abs(approach), _FARTHEST_APPROACH)))

    def lifetime(self, point: _Point) -> ShiftedWeibull:
        """Return the lifetime at a point."""
        shift = self.shift(point.approach)
        shape = np.exp(point.log_slope) * (self.centre - shift)
        return ShiftedWeibull((self.centre - shift) * np.exp(-point.log_hazard / shape), shape, shift)

    def cost(self, lifetime: ShiftedWeibull) -> float:
        """Return minus the log-likelihood, which the searches minimise."""
        return -float(self.lives.log_likelihood(lifetime)) if lifetime.scale > 0 else math.inf

    def with_best_hazard(self, approach: float, log_slope: float) -> _Point:
        """Return the best point that has this approach and this slope."""
        return _Point(approach, log_slope, self.lives.best_hazard_factor(self.lifetime(_Point(approach, log_slope, 0))))

    def best_at(self, approach: float, start: _Point, precision: float = _ROUGH) -> tuple[_Point, float]:
        """Return the best point that has this approach, and its cost."""

        def cost(log_slope: float) -> float:
            return self.cost(self.lifetime(self.with_best_hazard(approach, log_slope)))

        slope = minimise(cost, start.log_slope, self.step, precision)
        return self.with_best_hazard(approach, slope.at), slope.cost

    def scan(self) -> list[tuple[_Point, float]]:
        """Return the best point and its cost on a grid of approaches, from no shift until the gap is negligible."""
        second = self.lives.high[self.lives.high > self.first].min()
        farthest = min(math.log(1 + self.first / (second - self.first)) + 8, _FARTHEST_APPROACH)
        scanned = [self.best_at(0.0, self.start)]
        for approach in np.arange(_APPROACH_STEP, farthest, _APPROACH_STEP):
            scanned.append(self.best_at(float(approach), scanned[-1][0]))
        return scanned

    def refined(self, near: _Point) -> _Point:
        """Return the peak that lies within a step of a point on the grid."""
        from scipy.optimize import minimize_scalar

        def cost(approach: float) -> float:
            return self.best_at(approach, near, _FINE)[1]

        bounds = (max(near.approach - _APPROACH_STEP, 0), near.approach + _APPROACH_STEP)
        found = minimize_scalar(cost, bounds=bounds, method="bounded", options={"xatol": 1e-5})
        is_shifted = found.x > _NO_APPROACH and found.fun < cost(0.0)
        return self.best_at(float(found.x) if is_shifted else 0.0, near, _FINE)[0]

    def local_peak(self) -> _Point | None:
        """Return the highest peak short of the first failure, or None if the likelihood rises all the way to it."""
        points, costs = zip(*self.scan(), strict=True)
        peaks = [at for at in range(len(costs) - 1) if costs[at] <= min(costs[max(at - 1, 0)], costs[at + 1])]
        return self.refined(points[min(peaks, key=costs.__getitem__)]) if peaks else None

    def maximum(self) -> _Point:
        """Return the highest point of a likelihood that is bounded."""
        return self.refined(min(self.scan(), key=lambda scanned: scanned[1])[0])


class _Region:
    """The confidence region: the lifetimes whose log-likelihood is within a drop of its maximum.

    A quantity's profile-likelihood interval is its range over this region. We seek that range directly, because the
    profile of the scale or the mean life has several valleys, and a search may end in the wrong one.

    Args:
        likelihood: A likelihood that is bounded.
        best: Its maximum.
        level: The confidence level.
    """

    def __init__(self, likelihood: _Likelihood, best: _Point, level: float) -> None:
        self.likelihood = likelihood
        lowest = likelihood.cost(likelihood.lifetime(best))
        drop = special.ndtri((1 + level) / 2) ** 2 / 2 * (1.17 + 2.5 / likelihood.lives.failures)
        self.highest_cost = lowest + drop

        def profile(approach: float) -> float:
            return likelihood.best_at(approach, best)[1] - lowest

        ends = profile_ends(profile, best.approach, _APPROACH_STEP, drop, (0, _FARTHEST_APPROACH))
        self.approaches = np.clip(ends, 0, _FARTHEST_APPROACH)
        inner = self.approaches[0] + np.ptp(self.approaches) * np.array([1 / 8, 7 / 8])
        self.starts = [best, *(likelihood.best_at(approach, best)[0] for approach in inner)]

    def intervals(self) -> dict[str, Interval]:
        """Return the interval of each parameter, and of ``MEAN_LIFE``."""
        low, high = (self.likelihood.shift(approach) for approach in self.approaches)
        intervals = {"shift": (low, high)}
        for name in ("scale", "shape", MEAN_LIFE):
            intervals[name] = (
                min(self._extremes(name, -1), default=0.0),
                max(self._extremes(name, 1), default=math.inf),
            )
        return intervals

    def _extremes(self, name: str, sign: int) -> list[float]:
        """Return a quantity's highest value, or with the sign -1 its lowest, from each search that found one."""
        return [found for start in self.starts if (found := self._extreme(name, sign, start)) is not None]

    def _extreme(self, name: str, sign: int, start: _Point) -> float | None:
        """Return the extreme that is reached from one point inside the region, or None if the search gets lost."""
        from scipy.optimize import minimize

        likelihood = self.likelihood
        units = np.array([np.ptp(self.approaches) / 4, likelihood.step, likelihood.step])  # about a standard error

        def lifetime(steps: Array) -> ShiftedWeibull:
            return likelihood.lifetime(_Point(*(start + units * steps)))

        def log_quantity(steps: Array) -> float:
            return float(np.clip(np.log(_quantities(lifetime(steps))[name]), -_LARGEST_LOG, _LARGEST_LOG))

        def room(steps: Array) -> float:
            # The logarithm tames the likelihood's steep walls, which would throw the search far off.
            return float(np.arcsinh(self.highest_cost - min(likelihood.cost(lifetime(steps)), LARGEST_COST)))

        at_start = log_quantity(np.zeros(3))
        spread = math.hypot(*(log_quantity(step) - at_start for step in np.eye(3))) or 1.0
        found = minimize(
            lambda steps: -sign * (log_quantity(steps) - at_start) / spread,
            np.zeros(3),
            method="SLSQP",
            bounds=[tuple((self.approaches - start.approach) / units[0]), *[(-_MOST_ERRORS, _MOST_ERRORS)] * 2],
            constraints={"type": "ineq", "fun": room},
            options={"ftol": 1e-6},
        )
        if not found.success or room(found.x) < -0.01:
            return None
        if np.abs(found.x[1:]).max() > 0.99 * _MOST_ERRORS:  # the data set no such limit
            return math.inf if sign > 0 else 0.0
        return float(_quantities(lifetime(found.x))[name])


def _quantities(lifetime: ShiftedWeibull) -> dict[str, float]:
    return lifetime.parameters() | {MEAN_LIFE: float(lifetime.mean_life())}


def with_first_failure_censored(lives: Lives) -> Lives:
    """Return the lives with the first failure left-censored, if its age is known. Their likelihood is bounded.

    Several failures at that age show that it was rounded. They may then have come up to halfway to the next age.
    """
    is_first = (lives.high == lives.high.min()) & (lives.low == lives.high)
    high = lives.high
    if lives.count[is_first].sum() > 1:
        high = np.where(is_first, np.unique(high)[:2].mean(), high)
    return Lives.of(lives.entry, np.where(is_first, lives.entry, lives.low), high, lives.count)


def best_shifted(lives: Lives) -> ShiftedWeibull:
    """Return the maximum of the bounded likelihood alone, with no intervals."""
    bounded = _Likelihood(with_first_failure_censored(lives.coarsened()))
    with np.errstate(all="ignore"):
        return bounded.lifetime(bounded.maximum())


def fit_shifted(lives: Lives, level: float) -> LifeEstimate:
    """Return the shifted Weibull that suits lives with failures at three ages or more.

    Raises:
        DataError: Even the bounded likelihood has no peak.
    """
    coarse = lives.coarsened()
    ordinary, bounded = _Likelihood(coarse), _Likelihood(with_first_failure_censored(coarse))
    with np.errstate(all="ignore"):
        peak, maximum = ordinary.local_peak(), bounded.maximum()
        best = ordinary.lifetime(peak) if peak else bounded.lifetime(maximum)
        lifetime = ShiftedWeibull(**best.parameters())
        if not (0 < lifetime.mean_life() < math.inf and bounded.lifetime(maximum).shape < _STEEPEST_SHAPE):
            raise DataError(f"the {SHIFTED_WEIBULL} family cannot be fitted: the likelihood has no peak. Try another.")
        intervals = _Region(bounded, maximum, level).intervals()
        log_likelihood = float(lives.log_likelihood(lifetime))

    parameters = lifetime.parameters()
    # The estimate may come from the other likelihood, and an interval must not leave it out.
    for name, value in _quantities(lifetime).items():
        intervals[name] = (min(intervals[name][0], value), max(intervals[name][1], value))
    method = "maximum likelihood, with profile-likelihood intervals in which the first failure is left-censored"
    # With no peak there is no maximum either, and so no AIC.
    candidates = [LifeCandidate(SHIFTED_WEIBULL, parameters, log_likelihood, 6 - 2 * log_likelihood)] if peak else []
    return LifeEstimate(
        distribution=SHIFTED_WEIBULL,
        parameters=parameters,
        intervals=intervals,
        method=method,
        lifetime=lifetime,
        free_parameters=3,
        comparison=tuple(candidates),
        notes=_notes(has_peak=peak is not None, shifts=intervals["shift"]),
    )


def _notes(*, has_peak: bool, shifts: Interval) -> tuple[Note, ...]:
    notes = []
    if not has_peak:
        text = (
            "The likelihood has no peak: it keeps rising as the shift nears the first failure, as it does for a shape "
            "near or below 1. So the estimates take the first failure to have happened at any time up to its age, and "
            "there is no AIC."
        )
        notes.append(Note("unbounded-likelihood", text))
    if shifts[0] == 0:
        text = "The shift's interval includes 0, so these data do not show that there is an age before which none fail."
        notes.append(Note("no-shift-shown", text))
    return tuple(notes)
