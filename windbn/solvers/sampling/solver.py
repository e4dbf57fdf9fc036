"""An analysis from simulated turbines."""

import math
from typing import Any

import numpy as np
from scipy import special

from windbn.base.arrays import Array, frozen
from windbn.base.units import exact
from windbn.inference.curve import Curve
from windbn.inference.engine import Query
from windbn.inference.factor_quadrature import held_bands, resolved
from windbn.inference.intervals import inferred_times
from windbn.inference.lifetime_ranges import EARLIEST, LATEST, LifetimeRanges
from windbn.network.variables import is_dynamic
from windbn.solvers.answer import Sampling
from windbn.solvers.by_inference import no_life
from windbn.solvers.posteriors import band_posteriors
from windbn.solvers.request import Request
from windbn.solvers.sampling.estimates import Lives, Proportion, proportion, tally
from windbn.solvers.sampling.turbines import simulate, usual_size
from windbn.solvers.sampling.unseen import longest_life
from windbn.studies.reliability.result import Analysis

_MOST_FOR_A_TOLERANCE = 10  # times the usual size
_SHARED_LEVEL = 2  # of the quadrature over a factor that scales lifetimes and whose time is shared
_CURVE_INTERVALS = 256
_FEW = 1000


def analysis(
    request: Request,
    times: Array,
    targets: Array,
    tolerance: float | None,
    samples: int | None,
    seed: int,
    level: float,
) -> Analysis:
    """``level`` is the intervals' confidence. With no ``samples``, a ``tolerance`` may raise the usual one."""
    query, model = resolved(request.query, _SHARED_LEVEL, keep_values=True), request.model
    size = samples or usual_size(query, len(times))
    if tolerance and not samples:
        enough = min(special.ndtri((1 + level) / 2) / 2 / tolerance, 1e9) ** 2 * 1.1
        size = int(min(max(enough, size), _MOST_FOR_A_TOLERANCE * size))
    sample = simulate(query, times, size, seed)
    weights, effective = sample.weights, sample.worth
    if sample.lives is None:
        states = (np.unpackbits(row, count=len(weights)).view(bool) for row in sample.states)  # type: ignore[union-attr]
        failed = proportion(_tallies(weights, states), level, effective)
        fields, target_intervals = no_life(request, times), np.empty((0, 2))
    else:
        lives = Lives.of(sample.lives, weights, effective)
        failed = proportion(lives.tallies(times), level, effective)
        fields, target_intervals = (
            _life(query, lives, times, targets, level),
            lives.quantile_interval(1 - targets, level),
        )
    prior = band_posteriors(model, {})
    bands = {
        name: proportion(_tallies(weights, (drawn == band for band in range(len(prior[name])))), level, effective)
        for name, drawn in sample.bands.items()
    }
    held = {name: np.eye(len(prior[name]))[band] for name, band in held_bands(request.query).items()}
    error = float(failed.error.max(initial=0))
    notes = [*model.notes, *fields.pop("notes"), *_unseen(failed, times, model.time_unit)]
    if effective < min(_FEW, size / 2):
        notes.append(f"The evidence leaves the worth of only {effective:,.0f} turbines, so the intervals are rough.")
    if tolerance and error > tolerance:
        notes.append(f"The tolerance of {tolerance:g} was not met by {size:,} samples.")
    with np.errstate(all="ignore"):
        relative_error = float((failed.error / np.minimum(*failed.value)).max(initial=0))
    return Analysis(
        **request.heading(),
        **fields,
        times=times,
        reliability=frozen(failed.value.sf),
        unreliability=frozen(failed.value.cdf),
        targets=targets,
        environment=band_posteriors(model, held | {name: each.value.cdf for name, each in bands.items()}),
        environment_prior=prior,
        parameters={},
        method="sample",
        engine=None,
        tolerance=tolerance or math.nan,
        error=error,
        relative_error=relative_error,
        converged=not tolerance or error <= tolerance,
        notes=tuple(notes),
        sampling=Sampling(
            samples=size,
            effective_samples=effective,
            seed=seed,
            level=level,
            reliability=frozen(failed.interval.sf),
            unreliability=frozen(failed.interval.cdf),
            target_times=frozen(target_intervals),
            environment={
                name: dict(zip(prior[name], map(frozen, each.interval.cdf), strict=True))
                for name, each in bands.items()
            },
        ),
    )


def _tallies(weights: Array, rows: Any) -> Array:
    return np.moveaxis(np.array([tally(weights, holds) for holds in rows]).reshape(-1, 2, 2), 0, -1)


def _unseen(failed: Proportion, times: Array, unit: str) -> list[str]:
    notes = []
    for state, value, interval in zip(("failed", "working"), failed.value, failed.interval, strict=True):
        if (never := value == 0).any():
            when = ", ".join(map(exact, times[never][:5])) + (", ..." if never.sum() > 5 else "")
            notes.append(
                f"In no simulated turbine was the node {state} at {when} {unit}. That does not make the chance 0: "
                f"it shows only that it is below {interval[never, 1].max():.1e}."
            )
    return notes


def _life(query: Query, lives: Lives, times: Array, targets: Array, level: float) -> dict[str, Any]:
    mean, error, note = _mean_life(query, lives, level)
    breakpoints = lives.quantile(np.linspace(0, 1, _CURVE_INTERVALS + 1).clip(1e-12, 1 - 1e-12))
    breakpoints = np.union1d([0, 1], breakpoints[(breakpoints > EARLIEST) & (breakpoints < LATEST)])
    points = inferred_times(breakpoints)
    undefined = frozen(np.full(len(times), math.nan))
    return {
        "density": undefined,
        "hazard": undefined,
        "mttf": mean,
        "mttf_error": error,
        "target_times": frozen(lives.quantile(1 - targets)),
        "history": (),
        "curve": Curve(points, proportion(lives.tallies(points), level).value),
        "notes": [note] if note else [],
    }


def _mean_life(query: Query, lives: Lives, level: float) -> tuple[float, float, str | None]:
    """A sample's mean is no estimate where a few turbines that it missed would decide the true one."""
    longest = longest_life(query, lives.worth)
    is_plain = not query.observations and not any(getattr(each, "conditions", ()) for each in query.network.values())
    if math.isinf(lives.times[-1]) or (math.isinf(longest) and is_plain and not is_dynamic(query.network)):
        return math.inf, 0.0, "The mean life is infinite, because the node may never fail."
    mean, error = lives.mean(level, longest)
    if math.isinf(longest):
        cause = "every simulated turbine failed, but the node may be able to last for ever"
    elif math.isnan(mean):
        cause = "too few turbines count"
    elif lives.has_heavy_tail() and LifetimeRanges.of(query.network).open_ended:
        cause = "its tail is too heavy"
    else:
        return mean, error, None
    return math.nan, math.nan, f"Sampling cannot tell the mean life: {cause}."
