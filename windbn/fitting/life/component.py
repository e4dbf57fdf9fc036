"""The fit of one component: every family is fitted, and one is chosen. Too few failures give only bounds.

Families are compared by Akaike's information criterion::

    AIC = 2 * parameters - 2 * ln L_max

Their AICs often differ only by chance, so the automatic choice does not simply take the lowest. It is the exponential
for fewer than five failures, and otherwise the Weibull unless another family's AIC is lower by more than 4.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from windbn.base.errors import DataError
from windbn.base.notes import Note, note_texts
from windbn.fitting.life.lives import Lives
from windbn.fitting.life.maximum_likelihood import FITTED_FAMILIES, MEAN_LIFE, FamilyFit, fit_family, rate_bounds
from windbn.fitting.life.result import ComponentLife, LifeCandidate

AUTO = "auto"
"""The ``distribution`` that leaves the choice of a family to the data."""
DISTRIBUTIONS = (AUTO, *FITTED_FAMILIES)
"""What ``distribution`` may be."""

_FEWEST_FOR_A_FIT = 2
_FEWEST_FOR_A_SHAPE = 5
_CLEARLY_BETTER = 4.0  # in AIC


def fit_component(name: str, lives: Lives, distribution: str, level: float) -> ComponentLife:
    """Fit a lifetime to one component's lives.

    Args:
        name: The component's name.
        lives: Its failures and survivors.
        distribution: One of ``DISTRIBUTIONS``.
        level: The confidence level of the intervals.

    Raises:
        DataError: No part was watched, or the family's likelihood has no peak.
    """
    if not lives.exposure(1) > 0:
        raise DataError("no part was watched for any time.")
    if lives.failures < _FEWEST_FOR_A_FIT:
        return _bounds_only(name, lives, level)

    fits = _fit_families(lives)
    ranking = sorted(fits, key=lambda key: fits[key].aic)
    chosen, notes = _choose_family(distribution, fits, ranking, lives.failures)
    if lives.failures < _FEWEST_FOR_A_SHAPE and FITTED_FAMILIES[chosen].has_shape:
        text = f"{lives.failures} failures hardly fix a shape. Go by the intervals, not the estimates."
        notes.append(Note("few-failures", text, name))

    lifetime = fits[chosen].lifetime()
    intervals = fits[chosen].intervals(level)
    mean_life_interval = intervals.pop(MEAN_LIFE)
    with np.errstate(all="ignore"):
        mean_life = float(lifetime.mean_life())
    if mean_life > 2 * lives.oldest:
        text = "The mean life lies far beyond the oldest part that was seen, so it rests on the family."
        notes.append(Note("extrapolated-mean-life", text, name))

    ages, survival = lives.survival()
    return ComponentLife(
        name=name,
        failures=lives.failures,
        survivors=lives.survivors,
        exposure=lives.exposure(),
        oldest=lives.oldest,
        distribution=chosen,
        parameters=lifetime.written(),
        intervals=intervals,
        mean_life=mean_life,
        mean_life_interval=mean_life_interval,
        method="maximum likelihood, with profile-likelihood intervals",
        comparison=tuple(_candidate(key, fits[key]) for key in ranking),
        notes=note_texts(notes),
        lifetime=lifetime,
        ages=ages,
        survival=survival,
    )


def _fit_families(lives: Lives) -> dict[str, FamilyFit]:
    """Return the fit of each family whose likelihood has a peak."""
    fits = {key: fit_family(family, lives) for key, family in FITTED_FAMILIES.items()}
    return {key: fit for key, fit in fits.items() if fit is not None}


def _candidate(key: str, fit: FamilyFit) -> LifeCandidate:
    return LifeCandidate(key, fit.lifetime().written(), fit.log_likelihood, fit.aic)


def _choose_family(
    wanted: str, fits: Mapping[str, FamilyFit], ranking: Sequence[str], failures: int
) -> tuple[str, list[Note]]:
    """Return the key of the family to report, and notes on that choice. ``ranking`` has the lowest AIC first."""
    if not fits or (wanted != AUTO and wanted not in fits):
        raise _no_peak(wanted, list(fits))
    best = ranking[0]

    def is_clearly_worse(key: str) -> bool:
        return fits[key].aic > fits[best].aic + _CLEARLY_BETTER

    if wanted != AUTO:
        if is_clearly_worse(wanted):
            return wanted, [Note("better-family", f"The {best} family fits clearly better than the {wanted}.")]
        return wanted, []
    if failures < _FEWEST_FOR_A_SHAPE and "exponential" in fits:
        text = f"With under {_FEWEST_FOR_A_SHAPE} failures, the failure rate is taken to be constant."
        return "exponential", [Note("constant-rate-assumed", text)]
    if "weibull" in fits and not is_clearly_worse("weibull"):
        return "weibull", []
    return best, []


def _no_peak(wanted: str, others: Sequence[str]) -> DataError:
    subject = "no family can" if wanted == AUTO else f"the {wanted} family cannot"
    remedy = f" These can be: {', '.join(others)}." if others else ""
    return DataError(
        f"{subject} be fitted: the likelihood has no peak. That happens when all failures have one age or interval, "
        f"or a family does not suit them.{remedy}"
    )


def _bounds_only(name: str, lives: Lives, level: float) -> ComponentLife:
    """Return what one failure or none allows: bounds on a constant rate, and no estimate."""
    low, high = rate_bounds(lives, level)
    seen = "One failure" if lives.failures else "No failure"
    note = Note("bounds-only", f"{seen} gives no fit, only bounds on a constant rate.", name)
    ages, survival = lives.survival()
    return ComponentLife(
        name=name,
        failures=lives.failures,
        survivors=lives.survivors,
        exposure=lives.exposure(),
        oldest=lives.oldest,
        distribution="exponential",
        parameters={"rate": math.nan},
        intervals={"rate": (low, high)},
        mean_life=math.nan,
        mean_life_interval=(1 / high, 1 / low if low else math.inf),
        method="exact Poisson bounds" if lives.failures else "an exact, one-sided Poisson bound",
        comparison=(),
        notes=note_texts([note]),
        lifetime=None,
        ages=ages,
        survival=survival,
    )
