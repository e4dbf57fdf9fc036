"""Why no family fits: the usual reasons, each as a richer lifetime that is fitted to the lives.

With W for a Weibull's reliability::

    only a share can fail     R = 1 - p + p W
    a late start              R = W(t - shift)
    a bathtub or a bend       R = W_1 W_2
    two populations           R = p W_1 + (1 - p) W_2

The one with the lowest Bayesian information criterion (BIC) is the reason, if it passes the test in ``goodness``. If it
only does far better than a plain Weibull, it is a part of the reason. These fits only word a warning, so they are
rough, and their shapes are bounded to keep the likelihood finite.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from windbn.base.arguments import argument
from windbn.base.arrays import Array, CdfSf
from windbn.fitting.life.goodness import is_misfit
from windbn.fitting.life.lives import Lives
from windbn.fitting.life.searches import LARGEST_COST
from windbn.fitting.life.shifted import SHIFTED_WEIBULL, ShiftedWeibull
from windbn.model.blends import Blend
from windbn.model.distributions import Distribution
from windbn.model.families import Weibull

_LOG_SHAPES = (math.log(0.1), math.log(30))
_LOG_SCALE_REACH = 40.0
_FAR_BETTER = 10.0  # in BIC
_TIED = (
    "Most failures share their age with another. If the ages were rounded, or are those of inspections, give the ages "
    "between which each part failed, in the columns 'lower' and 'upper'. If not, check that the rows are of one kind."
)
_UNEXPLAINED = "The failure rate rises and falls in a way that none of them can. Check that the rows are of one kind."


@dataclass(frozen=True)
class _Mixture(Distribution):
    """Parts of two kinds: a ``share`` has the ``first`` lifetime. The rest have the ``second``, or else never fail."""

    share: float
    first: Weibull
    second: Weibull | None = None

    def cdf_sf(self, x: Array) -> CdfSf:
        one = self.first.cdf_sf(x)
        other = self.second.cdf_sf(x) if self.second else CdfSf(np.zeros(1), np.ones(1))
        return CdfSf(*(self.share * a + (1 - self.share) * b for a, b in zip(one, other, strict=True)))

    def density(self, x: Array) -> Array:
        return self.share * self.first.density(x) + (1 - self.share) * (self.second.density(x) if self.second else 0)

    def parameters(self) -> dict[str, float]:
        return {"share": self.share}

    def quantile(self, probability: CdfSf) -> Array:
        raise NotImplementedError("a mixture only serves to compute a likelihood.")

    def mean_life(self) -> float:
        return math.nan


class _Reason(NamedTuple):
    """A richer lifetime at some parameters, and a function that words what it says of the parts."""

    lifetime: Distribution
    text: Callable[[], str]


class _FittedReason(NamedTuple):
    """A reason at its best parameters, with their number and its BIC."""

    reason: _Reason
    free_parameters: int
    bic: float


def cause_of_misfit(lives: Lives, *, has_ties: bool = False) -> str:
    """Return a sentence or two that say why no family fits the lives, and what to do about it.

    Args:
        lives: The lives.
        has_ties: Whether most failures in the table share their age with another.
    """
    lives = lives.coarsened()
    with np.errstate(all="ignore"):
        plain, *richer = _fit_reasons(lives)
    best = min(richer, key=lambda fit: fit.bic)
    if not is_misfit(lives, best.reason.lifetime, best.free_parameters):
        return best.reason.text()
    if has_ties:
        return _TIED
    if best.bic < plain.bic - _FAR_BETTER:
        return f"{best.reason.text()} That explains only a part of the misfit."
    return _UNEXPLAINED


def _fit_reasons(lives: Lives) -> list[_FittedReason]:
    """Fit a plain Weibull, and then each richer lifetime. The searches run in logarithms, and in a share's logit."""
    early, middle, late = (math.log(lives.failure_quantile(share)) for share in (0.15, 0.5, 0.85))
    failed = special.logit(min(lives.failures / lives.count.sum(), 0.9))
    oldest = math.log(lives.oldest)
    first = float(lives.high.min())

    def weibull(log_scale: float, log_shape: float) -> Weibull:
        log_scale = np.clip(log_scale, middle - _LOG_SCALE_REACH, middle + _LOG_SCALE_REACH)
        return Weibull(math.exp(log_scale), math.exp(np.clip(log_shape, *_LOG_SHAPES)))

    def plain(at: Array) -> _Reason:
        return _Reason(weibull(*at), lambda: _UNEXPLAINED)

    def share_can_fail(at: Array) -> _Reason:
        return _share_can_fail(special.expit(at[0]), weibull(*at[1:]))

    def late_start(at: Array) -> _Reason:
        shape = 1 + math.exp(np.clip(at[2], -20, _LOG_SHAPES[1]))  # below 1 the likelihood has no bound
        return _late_start(ShiftedWeibull(weibull(at[1], 0).scale, shape, first * special.expit(at[0])))

    def bathtub(at: Array) -> _Reason:
        return _bathtub(weibull(*at[:2]), weibull(*at[2:]))

    def two_populations(at: Array) -> _Reason:
        return _two_populations(special.expit(at[0]), weibull(*at[1:3]), weibull(*at[3:]))

    few_are_weak = [failed - 3, early, 0.7, oldest, 0.7]
    many_are_weak = [min(failed, 0), middle, 0.7, max(late, oldest - 0.5), 0.7]
    return [
        _fit(lives, plain, [oldest, 0]),
        _fit(lives, share_can_fail, [failed, middle, 0]),
        _fit(lives, late_start, [3, math.log(lives.oldest - first or first), -1]),
        _fit(lives, bathtub, [oldest + 2, -0.5, oldest, 1.3]),
        _fit(lives, two_populations, few_are_weak, many_are_weak),
    ]


def _fit(lives: Lives, reason_at: Callable[[Array], _Reason], *starts: Sequence[float]) -> _FittedReason:
    """Return the best reason that a search from any of these starts finds."""
    from scipy.optimize import minimize

    def cost(at: Array) -> float:
        if not np.isfinite(at).all():
            return LARGEST_COST
        return min(-float(lives.log_likelihood(reason_at(at).lifetime)), LARGEST_COST) / lives.failures

    searches = [minimize(cost, start, method="BFGS", options={"gtol": 1e-3, "maxiter": 50}) for start in starts]
    best = min(searches, key=lambda found: found.fun)
    bic = len(best.x) * math.log(lives.failures) + 2 * lives.failures * best.fun
    return _FittedReason(reason_at(np.nan_to_num(best.x)), len(best.x), bic)


def _about(value: float) -> str:
    """Return a rough figure, with two digits and no exponent."""
    return np.format_float_positional(value, precision=2, unique=False, fractional=False, trim="-")


def _share_can_fail(share: float, weak: Weibull) -> _Reason:
    return _Reason(
        _Mixture(share, weak),
        lambda: (
            f"The failures die out while many parts survive, as if only a share of about {_about(100 * share)} % can "
            f"fail, with a Weibull scale of about {_about(weak.scale)} and a shape of about {_about(weak.shape)}. "
            "Each family lets every part fail in the end, so it overstates later failures."
        ),
    )


def _late_start(lifetime: ShiftedWeibull) -> _Reason:
    return _Reason(
        lifetime,
        lambda: (
            f"The failures start abruptly, at an age of about {_about(lifetime.shift)}. "
            f"Try {argument('distribution', SHIFTED_WEIBULL)}."
        ),
    )


def _bathtub(one: Weibull, other: Weibull) -> _Reason:
    def text() -> str:
        early, late = sorted((one.shape, other.shape))
        if early < 0.9 and late > 1:
            course = "falls and then rises, like a bathtub: early failures are followed by wear-out"
        else:
            course = "bends upwards, as if a second failure mode sets in"
        return (
            f"The failure rate {course} (Weibull shapes of about {_about(early)} and {_about(late)}). "
            f"Fit each failure mode apart, by naming its column with {argument('column', 'mode=NAME')}."
        )

    return _Reason(Blend((one, other)), text)


def _two_populations(share: float, one: Weibull, other: Weibull) -> _Reason:
    def text() -> str:
        weak_share, weak = (share, one) if one.scale < other.scale else (1 - share, other)
        return (
            f"The parts look like two populations, of which the weaker is about {_about(100 * weak_share)} % and lives "
            f"for about {_about(weak.scale)}. Fit each batch, make or site apart, with {argument('where')}."
        )

    return _Reason(_Mixture(share, one, other), text)
