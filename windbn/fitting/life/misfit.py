"""The warning that a fit does not suit its data: because of the family that was chosen, or whichever is."""

from collections.abc import Mapping

from windbn.base.arguments import argument
from windbn.base.notes import Note
from windbn.fitting.life.arrival import working_on_arrival
from windbn.fitting.life.causes import cause_of_misfit
from windbn.fitting.life.estimate import LifeEstimate
from windbn.fitting.life.goodness import is_misfit
from windbn.fitting.life.known_shape import fit_known_shape
from windbn.fitting.life.lives import Lives
from windbn.fitting.life.maximum_likelihood import FITTED_FAMILIES, fit_family
from windbn.fitting.life.result import LifeCandidate
from windbn.fitting.life.rounding import are_mostly_tied, as_life_table, unrounded
from windbn.fitting.life.shifted import SHIFTED_WEIBULL, best_shifted


def misfit_warning(name: str, lives: Lives, estimate: LifeEstimate, known_shape: float | None) -> Note | None:
    """Return a warning if the data reject the fitted lifetime, however their ages may have been rounded.

    Args:
        name: The component's name.
        lives: All its lives, with any that were dead on arrival.
        estimate: The fit to those that were not.
        known_shape: The shape, if it was given.
    """
    working = working_on_arrival(lives)
    if estimate.lifetime is None or not is_misfit(working, estimate.lifetime, estimate.free_parameters):
        return None
    readings = unrounded(lives)
    if life_table := as_life_table(working):
        readings.append(life_table)
    if any(_suits_reading(reading, estimate, known_shape) for reading in readings):
        return None

    data = f"the data of {name!r}" if name else "the data"
    # With a known shape, the comparison holds only the Weibull of that shape.
    candidates = {each.distribution: each for each in estimate.comparison} if known_shape is None else {}
    others = [key for key in {**candidates, **FITTED_FAMILIES} if key != SHIFTED_WEIBULL]  # the lowest AIC first
    better = next((key for key in others if _family_suits(key, candidates, working, readings)), None)
    if better is None:
        cause = cause_of_misfit(readings[0] if readings else working, has_ties=are_mostly_tied(working))
        text = f"No family fits {data}, so do not rely on the estimates or their intervals. {cause}"
        return Note("no-family-fits", text, name, is_warning=True)
    if known_shape is None:
        remedy = f"Give {argument('distribution', better)}, which does."
        text = f"The {estimate.distribution} family does not fit {data}. {remedy}"
    else:
        remedy = f"Leave out {argument('shape')}, so that the shape is fitted too."
        text = f"A Weibull with the shape {known_shape:g} does not fit {data}. {remedy}"
    return Note("family-does-not-fit", text, name, is_warning=True)


def _suits_reading(reading: Lives, estimate: LifeEstimate, known_shape: float | None) -> bool:
    """Return whether the chosen family suits one reading of inexact ages, once it has been fitted to that."""
    if estimate.distribution == SHIFTED_WEIBULL:
        lifetime = best_shifted(reading)
        return not is_misfit(reading, lifetime, estimate.free_parameters)
    if known_shape is not None:
        refitted = fit_known_shape(reading, known_shape, level=0.5).lifetime
        return refitted is None or not is_misfit(reading, refitted, estimate.free_parameters)
    return _suits(estimate.distribution, reading)


def _family_suits(key: str, candidates: Mapping[str, LifeCandidate], lives: Lives, readings: list[Lives]) -> bool:
    """Return whether a family suits the lives, or any reading of them. It may be among those already fitted."""
    family = FITTED_FAMILIES[key]
    if key in candidates:
        parameters = candidates[key].parameters
        suits_lives = not is_misfit(lives, family.family(**parameters), len(parameters))
    else:
        suits_lives = _suits(key, lives.coarsened())
    return suits_lives or any(_suits(key, reading) for reading in readings)


def _suits(key: str, lives: Lives) -> bool:
    """Return whether a family can be fitted to the lives, and then passes the test."""
    fit = fit_family(FITTED_FAMILIES[key], lives)
    return fit is not None and not is_misfit(lives, fit.lifetime(), fit.free_parameters)
