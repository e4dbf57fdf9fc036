"""What a growth fit says about itself."""

import math
from collections.abc import Iterator, Sequence

from windbn.fitting.growth.estimates import Estimate
from windbn.fitting.growth.process import LEAST_BETA, History
from windbn.fitting.growth.region import Region
from windbn.fitting.growth.result import Scatter

_FEW = 10


def method(estimator: str, history: History, is_widened: bool) -> str:
    data = "grouped counts" if history.times is None else "exact times"
    if estimator == "least squares":
        data = "each period's failures per system" if history.times is None else "the mean cumulative count"
    widened = ", widened for overdispersion" * is_widened
    return f"{estimator} on {data}; intervals by profile likelihood{widened}"


def limits(chosen: Estimate, region: Region, has_age: bool) -> Iterator[str]:
    """Where the data leave a parameter open."""
    if chosen.process.beta <= LEAST_BETA:
        yield (
            f"beta is at its lower limit of {LEAST_BETA:g}: the rate falls as fast as a power-law process allows, "
            "which is c / (t + past age). rho alone then means nothing, so use c and the rates."
        )
    low, high = region.past_age
    if has_age and (low == 0 or high == math.inf):
        span = "any past age" if low == 0 and high == math.inf else "a past age of 0" if low == 0 else "an infinite one"
        yield (
            f"The data cannot fix the past age: they allow {span}. beta and rho move with it, and the rates much less. "
            "If you know the age, give it with --past-age."
        )
    if chosen.is_capped:
        yield (
            "The fit still improves as the past age grows, towards a rate that rises exponentially. The past age, beta "
            "and rho shown are one point on that way, and are not estimates of their own."
        )


def scatter(over_time: Scatter | None, between: Scatter | None) -> Iterator[str]:
    if over_time and over_time.is_overdispersed:
        yield (
            f"The counts scatter about the fit with {over_time.dispersion:.3g} times a Poisson process's variance. "
            "The intervals are widened for that, as if it were noise. If the plot shows a pattern instead, the model "
            "does not suit these data, and its forecasts may be wrong."
        )
    if between and between.is_overdispersed:
        yield (
            f"The systems differ, with {between.dispersion:.3g} times the variance that chance would give. The fit is "
            "of their mean, and the intervals are widened for that."
        )


def choice(prefers_three: bool, stretched: Sequence[str]) -> Iterator[str]:
    if prefers_three:
        yield "A fitted past age suits the data significantly better than this one. Try --past-age fit."
    if stretched:
        yield (
            f"Least squares puts {', '.join(stretched)} outside what the likelihood accepts, so the intervals are "
            "stretched to reach it. Maximum likelihood makes better use of these data."
        )


def notes(history: History, goodness: Scatter | None, horizons: Sequence[float], is_compared: bool) -> Iterator[str]:
    if history.failures < _FEW:
        yield f"With {history.failures} failures, beta tends to come out too high, and the intervals are rough."
    if history.times is not None and (at_zero := len(history.times) - len(history.positive_times)):
        yield (
            f"The rate at the time 0 is 0 or infinite, so the failures at that time ({at_zero}) count as having come "
            f"at some time up to {history.positive_times[0]:g}, when the next one did."
        )
    if goodness is None:
        yield "There are too few failures or periods to test the fit, so the intervals assume Poisson counts."
    if not is_compared:
        yield "There are too few failures or periods to compare with the three-parameter model."
    if max(horizons, default=0) > history.end - history.starts.min():
        yield "A forecast reaches further ahead than the data reach back. Its interval assumes that the model holds."
