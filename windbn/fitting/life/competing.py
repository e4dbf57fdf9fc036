"""Competing failure modes: the life of a part that fails by whichever mode comes first.

Each mode has been fitted with the other modes' failures as survivors. If the modes are independent, their cumulative
hazards add::

    R(t)            = exp(-sum over the modes of H_m(t))
    mean life       = integral of R(t) dt
    share of mode m = integral of R(t) dH_m(t)

The modes' likelihoods are separate, so their errors are independent too. The intervals are from the delta method, in
the logarithm of each life. With g the gradient of that logarithm in a mode's parameters, and I their information::

    variance = sum over the modes of g' I^-1 g * (1 + 1.5 / failures)
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from windbn.base.arrays import Array
from windbn.base.notes import Note
from windbn.fitting.life.arrival import working_on_arrival
from windbn.fitting.life.families import lifetime_of
from windbn.fitting.life.lives import Lives
from windbn.fitting.life.maximum_likelihood import BARTLETT
from windbn.fitting.life.result import AllModes, ComponentLife, Interval
from windbn.fitting.life.shifted import ShiftedWeibull
from windbn.model.blends import Blend
from windbn.model.derived import cumulative_hazard_of, search_times
from windbn.model.distributions import Distribution
from windbn.model.families import Exponential

_B10_HAZARD = -math.log(0.9)
_HAZARDS = np.union1d(np.geomspace(1e-12, 200, 3000), _B10_HAZARD)  # at whose ages the integrals are summed
_STEP = 1e-4  # in the logarithm of a parameter


@dataclass(frozen=True)
class _Mode:
    """One failure mode's lifetime, the names of its parameters that were fitted, and the lives behind it."""

    lifetime: Distribution
    fitted: tuple[str, ...]
    lives: Lives

    def moved(self, steps: Array) -> Distribution:
        """Return the lifetime with the logarithms of its fitted parameters moved. A lognormal's mu is one already."""
        values = self.lifetime.parameters()
        moved = {}
        for name, step in zip(self.fitted, steps, strict=True):
            moved[name] = values[name] + step if name == "mu" else values[name] * math.exp(step)
        return self.lifetime.varied(moved)

    def variance(self, times: Array, effects: Array) -> Array:
        """Return the variance of each quantity whose change is a row of ``effects`` times the change in H(times)."""
        steps = _STEP * np.eye(len(self.fitted))

        def hazard(step: Array) -> Array:
            return cumulative_hazard_of(self.moved(step), times)

        def curvature(a: Array, b: Array) -> float:
            corners = [self.lives.log_likelihood(self.moved(step)) for step in (a + b, a - b, b - a, -a - b)]
            return float(np.dot(corners, [1, -1, -1, 1])) / (2 * _STEP) ** 2

        gradients = np.array([effects @ (hazard(step) - hazard(-step)) / (2 * _STEP) for step in steps])
        information = -np.array([[curvature(a, b) for a in steps] for b in steps])
        is_regular = np.isfinite(information).all() and np.linalg.eigvalsh(information).min() > 0
        if isinstance(self.lifetime, ShiftedWeibull) or not is_regular:
            return np.full(len(effects), math.nan)
        return (gradients * np.linalg.solve(information, gradients)).sum(axis=0) * (1 + BARTLETT / self.lives.failures)


def all_modes(fits: Sequence[ComponentLife], lives: Mapping[str, Lives], level: float) -> AllModes | None:
    """Return the life of a part under all its modes' fits, or None if no part failed in service."""
    modes = {fit.name: _mode(fit, working_on_arrival(lives[fit.name])) for fit in fits}
    active = {name: mode for name, mode in modes.items() if mode is not None}
    if not active:
        return None
    with np.errstate(all="ignore"):
        times = search_times(Blend(tuple(mode.lifetime for mode in active.values())), _HAZARDS)
        reliability = np.exp(-_HAZARDS)
        # The mean life is the integral of the age over the probability of failure, which a shift does not disturb.
        masses = -np.diff(reliability)
        mean_life = float(np.sqrt(times[1:]) * np.sqrt(times[:-1]) @ masses)
        b10 = int(np.searchsorted(_HAZARDS, _B10_HAZARD))

        # What a rise in H at each of the times does to the logarithms of the B10 life and of the mean life.
        effects = np.array([np.zeros(len(times)), -reliability * np.gradient(times) / mean_life])
        effects[0, b10] = -np.gradient(np.log(times), _HAZARDS)[b10]
        errors = np.sqrt(np.sum([mode.variance(times, effects) for mode in active.values()], axis=0))

        shares = dict.fromkeys(modes, 0.0)
        for name, mode in active.items():
            shares[name] = float(np.diff(cumulative_hazard_of(mode.lifetime, times)) / np.diff(_HAZARDS) @ masses)

        def interval(life: float, error: float) -> Interval:
            factor = float(np.exp(special.ndtri((1 + level) / 2) * error))
            return life / factor, life * factor

        b10_life = float(times[b10])
        return AllModes(shares, b10_life, interval(b10_life, errors[0]), mean_life, interval(mean_life, errors[1]))


def _mode(fit: ComponentLife, lives: Lives) -> _Mode | None:
    """Return a mode, or None if it never failed. One that failed too seldom for a fit counts at a constant rate."""
    if fit.lifetime is not None:
        fitted = tuple(fit.parameters) if fit.known_shape is None else ("scale",)
        return _Mode(lifetime_of(fit.distribution, fit.parameters), fitted, lives)
    if lives.failures:
        return _Mode(Exponential(rate=lives.failures / lives.exposure()), ("rate",), lives)
    return None


def competing_note(fits: Sequence[ComponentLife]) -> Note:
    """Return the note that says what the fit of a failure mode means. ``fits`` are those of all the modes."""
    text = (
        "The failure modes compete, and are taken to be independent, which such data cannot show. Each mode's fit "
        "counts the other modes' failures as survivors, so it is the life that a part would have with no other mode."
    )
    if any(fit.lifetime is None and fit.failures for fit in fits):
        text += " Among all modes together, one with too few failures for a fit counts at a constant rate."
    return Note("competing-modes", text)
