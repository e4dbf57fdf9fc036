"""A Weibull whose shape is known, so that only its scale is fitted. Engineers call this Weibayes.

If T is Weibull with the shape b, then T^b is exponential with the rate scale^-b. So we raise every age to the power b,
and fit an exponential. That holds under any censoring and truncation. For r failures at known ages it gives::

    scale = (sum over all parts of (age^b - entry^b) / r) ^ (1 / b)

The interval is the exponential's: from the profile likelihood for two failures or more, and otherwise from the Poisson
distribution. With no failure there is only a lower bound.
"""

import math

import numpy as np
from scipy import special

from windbn.base.notes import Note
from windbn.fitting.life.estimate import PROFILE_METHOD, LifeEstimate
from windbn.fitting.life.lives import Lives
from windbn.fitting.life.maximum_likelihood import FITTED_FAMILIES, MEAN_LIFE, fit_family, poisson_method, rate_bounds
from windbn.fitting.life.result import LifeCandidate
from windbn.model.families import Exponential, Weibull


def at_constant_rate(lives: Lives, shape: float) -> Lives:
    """Return the lives in (age / oldest age) ** shape, in which a Weibull of that shape has a constant rate."""
    oldest = lives.oldest
    return lives.with_ages(lambda ages: (ages / oldest) ** shape)


def scale_of_rate(rate: float, lives: Lives, shape: float) -> float:
    """Return the Weibull's scale that gives ``at_constant_rate(lives, shape)`` this rate."""
    with np.errstate(divide="ignore", over="ignore"):
        return float(lives.oldest * np.float64(rate) ** (-1 / shape))


def fit_known_shape(lives: Lives, shape: float, level: float) -> LifeEstimate:
    """Return the Weibull of this shape that suits the lives best, or bounds on its scale if they fix none."""
    powered = at_constant_rate(lives, shape)
    fit = fit_family(FITTED_FAMILIES[Exponential.key], powered) if lives.failures else None
    if fit is not None and lives.failures > 1:
        rates, method = fit.intervals(level)["rate"], PROFILE_METHOD
    elif fit is not None:
        rates, method = rate_bounds(powered, level), f"maximum likelihood, with {poisson_method(lives)}"
    else:
        rates, method = rate_bounds(powered, level), poisson_method(lives)
    high, low = (scale_of_rate(rate, lives, shape) for rate in rates)
    mean_per_scale = float(special.gamma(1 + 1 / shape))
    intervals = {
        "scale": (low, high),
        "shape": (shape, shape),
        MEAN_LIFE: (low * mean_per_scale, high * mean_per_scale),
    }

    if fit is None:
        cause = "Parts that were all found failed give" if lives.failures else "No failure gives"
        text = f"{cause} no fit, only a bound on the scale. It holds if the shape is {shape:g}."
        return LifeEstimate(
            distribution=Weibull.key,
            parameters={"scale": math.nan, "shape": shape},
            intervals=intervals,
            method=method,
            notes=(Note("bounds-only", text),),
        )
    lifetime = Weibull(scale_of_rate(fit.lifetime().parameters()["rate"], lives, shape), shape)
    with np.errstate(all="ignore"):
        log_likelihood = float(lives.log_likelihood(lifetime))
    return LifeEstimate(
        distribution=Weibull.key,
        parameters=lifetime.written(),
        intervals=intervals,
        method=method,
        lifetime=lifetime,
        comparison=(LifeCandidate(Weibull.key, lifetime.written(), log_likelihood, 2 - 2 * log_likelihood),),
        notes=(Note("known-shape", f"The intervals take the shape {shape:g} to be certain."),),
    )
