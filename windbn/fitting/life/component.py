"""The fit of one component: every family is fitted, and one is chosen. Too few failures give only bounds.

Families are compared by Akaike's information criterion::

    AIC = 2 * parameters - 2 * ln L_max

Their AICs often differ only by chance, so the automatic choice does not simply take the lowest. It is the exponential
for fewer than five failures, and otherwise the Weibull unless another family's AIC is lower by more than 4.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from windbn.base.errors import DataError
from windbn.base.notes import Note, note_texts, warning_texts
from windbn.fitting.life.arrival import arrival_note, dead_on_arrival, working_on_arrival
from windbn.fitting.life.estimate import PROFILE_METHOD, LifeEstimate
from windbn.fitting.life.known_shape import fit_known_shape
from windbn.fitting.life.lives import Lives
from windbn.fitting.life.maximum_likelihood import (
    FITTED_FAMILIES,
    MEAN_LIFE,
    FamilyFit,
    fit_families,
    poisson_method,
    rate_bounds,
)
from windbn.fitting.life.misfit import misfit_warning
from windbn.fitting.life.result import ComponentLife, LifeCandidate
from windbn.fitting.life.shifted import SHIFTED_WEIBULL, ShiftedWeibull, fit_shifted
from windbn.tables.table import Column

AUTO = "auto"
"""The ``distribution`` that leaves the choice of a family to the data."""
DISTRIBUTIONS = (AUTO, *FITTED_FAMILIES, SHIFTED_WEIBULL)
"""What ``distribution`` may be."""

_FEWEST_FOR_A_FIT = 2
_FEWEST_FOR_A_SHAPE = 5
_FEWEST_AGES_FOR_A_SHIFT = 3
_CLEARLY_BETTER = 4.0  # in AIC


def fit_component(
    name: str,
    lives: Lives,
    distribution: str,
    level: float,
    shape: float | None = None,
    columns: Mapping[str, Column] | None = None,
) -> ComponentLife:
    """Fit a lifetime to one component's lives.

    Args:
        name: The component's name.
        lives: Its failures and survivors.
        distribution: One of ``DISTRIBUTIONS``.
        level: The confidence level of the intervals.
        shape: The shape of a Weibull, if that is known.
        columns: The table's column for each role, so that a note can name it.

    Raises:
        DataError: No part was watched, or the family's likelihood has no peak.
    """
    dead, working = dead_on_arrival(lives, level), working_on_arrival(lives)
    if not working.exposure(1) > 0:
        reason = ", as every failure is at the age 0. Check that the column holds the parts' ages" if dead else ""
        raise DataError(f"no part was watched for any time{reason}.")
    estimate = _estimate(working, distribution, level, shape)
    with np.errstate(all="ignore"):
        mean_life = math.nan if estimate.lifetime is None else float(estimate.lifetime.mean_life())

    notes, method = list(estimate.notes), estimate.method
    if mean_life > 2 * lives.oldest:
        text = "The mean life lies far beyond the oldest part that was seen, so it rests on the family."
        notes.append(Note("extrapolated-mean-life", text))
    if dead:
        notes.append(arrival_note(name, working, dead, columns or {}))
        method += ", and an exact binomial interval for the share that is dead on arrival"
    if warning := misfit_warning(name, lives, estimate, shape):
        notes.append(warning)

    ages, survival = working.survival()
    if dead:
        ages, survival = np.r_[0, ages], (1 - dead.share) * np.r_[1, survival]
    return ComponentLife(
        name=name,
        failures=lives.failures,
        survivors=lives.survivors,
        exposure=lives.exposure(),
        oldest=lives.oldest,
        distribution=estimate.distribution,
        parameters=estimate.parameters,
        intervals={parameter: estimate.intervals[parameter] for parameter in estimate.parameters},
        mean_life=mean_life,
        mean_life_interval=estimate.intervals[MEAN_LIFE],
        method=method,
        comparison=estimate.comparison,
        notes=note_texts(notes),
        lifetime=estimate.lifetime.frozen() if isinstance(estimate.lifetime, ShiftedWeibull) else estimate.lifetime,
        ages=ages,
        survival=survival,
        known_shape=shape,
        dead_on_arrival=dead,
        warnings=warning_texts(notes),
    )


def _estimate(lives: Lives, distribution: str, level: float, shape: float | None) -> LifeEstimate:
    """Return the fit that was asked for, or as much of it as the failures allow."""
    if shape is not None:
        return fit_known_shape(lives, shape, level)
    if lives.failures < _FEWEST_FOR_A_FIT:
        return _bounds_only(lives, level)
    fits = fit_families(lives)
    if distribution != SHIFTED_WEIBULL:
        return _family_estimate(lives, fits, distribution, level)

    failure_ages = len(np.unique(lives.high[np.isfinite(lives.high)]))
    if lives.failures < _FEWEST_FOR_A_SHAPE or failure_ages < _FEWEST_AGES_FOR_A_SHIFT:
        text = (
            f"A shift needs {_FEWEST_FOR_A_SHAPE} failures, at {_FEWEST_AGES_FOR_A_SHIFT} ages or more. "
            "This is the Weibull with no shift."
        )
        unshifted = _family_estimate(lives, fits, "weibull", level)
        return replace(unshifted, notes=(Note("too-few-for-a-shift", text), *unshifted.notes))
    if "weibull" not in fits:
        raise _no_peak(SHIFTED_WEIBULL, list(fits))
    shifted = fit_shifted(lives, level)
    comparison = sorted([*shifted.comparison, *_candidates(fits)], key=lambda candidate: candidate.aic)
    return replace(shifted, comparison=tuple(comparison))


def _family_estimate(lives: Lives, fits: Mapping[str, FamilyFit], wanted: str, level: float) -> LifeEstimate:
    """Return the estimate of the family that is wanted, or that the data choose."""
    chosen, notes = _choose_family(wanted, fits, lives.failures)
    if lives.failures < _FEWEST_FOR_A_SHAPE and FITTED_FAMILIES[chosen].has_shape:
        text = f"{lives.failures} failures hardly fix a shape. Go by the intervals, not the estimates."
        notes.append(Note("few-failures", text))
    lifetime = fits[chosen].lifetime()
    return LifeEstimate(
        distribution=chosen,
        parameters=lifetime.written(),
        intervals=fits[chosen].intervals(level),
        method=PROFILE_METHOD,
        lifetime=lifetime,
        free_parameters=fits[chosen].free_parameters,
        comparison=_candidates(fits),
        notes=tuple(notes),
    )


def _candidates(fits: Mapping[str, FamilyFit]) -> tuple[LifeCandidate, ...]:
    return tuple(LifeCandidate(key, fit.lifetime().written(), fit.log_likelihood, fit.aic) for key, fit in fits.items())


def _choose_family(wanted: str, fits: Mapping[str, FamilyFit], failures: int) -> tuple[str, list[Note]]:
    """Return the key of the family to report, and notes on that choice. ``fits`` has the lowest AIC first."""
    if not fits or (wanted != AUTO and wanted not in fits):
        raise _no_peak(wanted, [key for key in FITTED_FAMILIES if key in fits])
    best = next(iter(fits))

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


def _bounds_only(lives: Lives, level: float) -> LifeEstimate:
    """Return what one failure or none allows: bounds on a constant rate, and no estimate."""
    low, high = rate_bounds(lives, level)
    seen = "One failure" if lives.failures else "No failure"
    return LifeEstimate(
        distribution="exponential",
        parameters={"rate": math.nan},
        intervals={"rate": (low, high), MEAN_LIFE: (1 / high, 1 / low if low else math.inf)},
        method=poisson_method(lives),
        notes=(Note("bounds-only", f"{seen} gives no fit, only bounds on a constant rate."),),
    )
