"""What can be said of one component: which family, or only a bound."""

import math
from typing import Any

import numpy as np

from windbn.base.errors import DataError
from windbn.fitting.life.likelihood import FORMS, Likelihood, rate_bounds
from windbn.fitting.life.lives import Lives
from windbn.fitting.life.result import ComponentLife, LifeCandidate

FEWEST_FOR_A_SHAPE = 5
_CLEARLY_BETTER = 4.0  # in AIC


def fit_component(name: str, lives: Lives, distribution: str, level: float) -> ComponentLife:
    """``distribution`` is a family's key, or "auto"."""
    if not lives.exposure(1) > 0:
        raise DataError("no part was watched for any time.")
    ages, survival = lives.survival()
    known: dict[str, Any] = {"name": name, "failures": lives.failures, "survivors": lives.survivors}
    known |= {"exposure": lives.exposure(), "ages": ages, "survival": survival}
    known["oldest"] = float(ages.max(initial=lives.low.max()))
    if lives.failures < 2:
        return _bounded(lives, level, known)

    fits = {key: fit for key, form in FORMS.items() if (fit := Likelihood.maximised(form, lives))}
    chosen, notes = _choice(fits, lives.failures) if distribution == "auto" and fits else (distribution, [])
    if chosen not in fits:
        remedy = f" These can be: {', '.join(fits)}." if fits else ""
        raise DataError(
            f"{'no family can' if chosen == 'auto' else f'the {chosen} family cannot'} be fitted: the likelihood has "
            f"no peak. That happens when all failures have one age or interval, or a family does not suit them.{remedy}"
        )
    ranking = sorted(fits, key=lambda key: fits[key].aic)
    if distribution != "auto" and fits[chosen].aic > fits[ranking[0]].aic + _CLEARLY_BETTER:
        notes.append(f"The {ranking[0]} family fits clearly better than the {chosen}.")
    if lives.failures < FEWEST_FOR_A_SHAPE and FORMS[chosen].start:
        notes.append(f"{lives.failures} failures hardly fix a shape. Go by the intervals, not the estimates.")
    lifetime, intervals = fits[chosen].fitted(), fits[chosen].intervals(level)
    with np.errstate(all="ignore"):
        mean_life = float(lifetime.mean_life())
    if mean_life > 2 * known["oldest"]:
        notes.append("The mean life lies far beyond the oldest part that was seen, so it rests on the family.")
    return ComponentLife(
        **known,
        distribution=chosen,
        parameters=lifetime.written(),
        mean_life=mean_life,
        mean_life_interval=intervals.pop("mean_life"),
        intervals=intervals,
        method="maximum likelihood, with profile-likelihood intervals",
        comparison=tuple(
            LifeCandidate(key, fits[key].fitted().written(), fits[key].maximum, fits[key].aic) for key in ranking
        ),
        notes=tuple(notes),
        lifetime=lifetime,
    )


def _choice(fits: dict[str, Likelihood], failures: int) -> tuple[str, list[str]]:
    """Families often differ only by chance, so the usual one stays unless another is clearly better."""
    if failures < FEWEST_FOR_A_SHAPE and "exponential" in fits:
        return "exponential", [f"With under {FEWEST_FOR_A_SHAPE} failures, the failure rate is taken to be constant."]
    best = min(fits, key=lambda key: fits[key].aic)
    return "weibull" if "weibull" in fits and fits["weibull"].aic <= fits[best].aic + _CLEARLY_BETTER else best, []


def _bounded(lives: Lives, level: float, known: dict[str, Any]) -> ComponentLife:
    low, high = rate_bounds(lives, level)
    return ComponentLife(
        **known,
        distribution="exponential",
        parameters={"rate": math.nan},
        intervals={"rate": (low, high)},
        mean_life=math.nan,
        mean_life_interval=(1 / high, 1 / low if low else math.inf),
        method="exact Poisson bounds" if lives.failures else "an exact, one-sided Poisson bound",
        comparison=(),
        notes=(f"{'One failure' if lives.failures else 'No failure'} gives no fit, only bounds on a constant rate.",),
        lifetime=None,
    )
