"""The method ``sample``: Monte Carlo simulation of whole turbines, weighted by the evidence."""

import math
from collections.abc import Iterable

import numpy as np
from scipy import special

from windbn.base.arguments import argument
from windbn.base.arrays import Array, Mask, read_only
from windbn.base.errors import first_few
from windbn.base.notes import Note, model_notes
from windbn.base.units import number_text
from windbn.inference.curve import Curve
from windbn.inference.engine import Query
from windbn.inference.factor_quadrature import held_bands, resolved
from windbn.inference.intervals import inferred_times
from windbn.inference.lifetime_ranges import EARLIEST, LATEST, LifetimeRanges
from windbn.network.exposure import open_factors
from windbn.network.variables import events_in, is_dynamic
from windbn.solvers.answer import Answer, Life, Sampling, band_probabilities, no_lifetime_note
from windbn.solvers.interface import Cost, Output, Solver
from windbn.solvers.options import CONFIDENCE
from windbn.solvers.sampling.estimates import Proportion, WeightedSample, heaviest_if_unequal, proportion, tally
from windbn.solvers.sampling.turbines import Sample, simulate, usual_size
from windbn.solvers.sampling.unseen import longest_life

_MOST_FOR_A_TOLERANCE = 10  # times the usual size
_SHARED_LEVEL = 2  # of the quadrature over a factor that scales lifetimes and whose time is shared
_CURVE_INTERVALS = 256
_FEW_SAMPLES = 1000  # an effective sample size below this gives rough intervals
_TOO_FEW_SAMPLES = 100  # and below this, unequal weights give intervals that may miss far more often than they say
_MOST_LISTED_TIMES = 5


class SamplingSolver(Solver):
    """Draws parameters and failure times directly. It takes any model, and its errors are confidence intervals."""

    name = "sample"
    method = "sample"
    description = f"sampling, at {CONFIDENCE:.0%} confidence"
    is_sampled = True

    def costs_at_most(self, cost: Cost) -> bool:
        return cost >= Cost.LARGE  # the usual size shrinks as the model grows, so the work is always seconds

    def solve(self) -> Answer:
        request, options, level = self.task.request, self.task.options, self.task.confidence
        query = resolved(request.query, _SHARED_LEVEL, keep_values=True)
        size = options.samples or self._usual_size(query)
        sample = simulate(query, request.times, size, options.seed)

        if sample.lives is None:
            assert sample.states is not None
            states = (np.unpackbits(row, count=len(sample.weights)).view(bool) for row in sample.states)
            failed = self._proportions(sample, states)
            life, life_notes, target_intervals = None, [no_lifetime_note(request)], np.empty((0, 2))
        else:
            lives = WeightedSample.of(sample.lives, sample.weights, sample.effective_size)
            failed = lives.failed_by(request.times, level)
            life, life_notes = _life(query, lives, request.targets, level)
            target_intervals = lives.quantile_interval(1 - request.targets, level)

        environment = None
        band_intervals: dict[str, dict[str, Array]] = {}
        if Output.POSTERIORS in self.task.wanted:
            environment, band_intervals = self._environment(sample)

        error = float(failed.error.max(initial=0))
        with np.errstate(all="ignore"):
            relative_error = float((failed.error / np.minimum(*failed.value)).max(initial=0))
        return Answer(
            probabilities=failed.value,
            life=life,
            method=self.method,
            tolerance=options.tolerance or math.nan,
            error=error,
            relative_error=relative_error,
            converged=not options.tolerance or error <= options.tolerance,
            environment=environment,
            sampling=Sampling(
                samples=size,
                effective_samples=sample.effective_size,
                seed=options.seed,
                level=level,
                reliability=read_only(failed.interval.sf),
                unreliability=read_only(failed.interval.cdf),
                target_times=read_only(target_intervals),
                environment=band_intervals,
            ),
            notes=(
                *model_notes(request.model.notes),
                *life_notes,
                *_never_seen_notes(failed, request.times, request.model.time_unit),
                *_size_notes(size, sample, error, options.tolerance),
            ),
        )

    def _usual_size(self, query: Query) -> int:
        """Return the number of turbines to simulate if the user gave none. A tolerance may raise it."""
        size = usual_size(query, len(self.task.request.times))
        tolerance = self.task.options.tolerance
        if not tolerance:
            return size
        # A proportion's interval reaches at most z / (2 sqrt(n)) to each side. A tenth more leaves a margin.
        z = special.ndtri((1 + self.task.confidence) / 2)
        enough = min(z / 2 / tolerance, 1e9) ** 2 * 1.1
        return int(min(max(enough, size), _MOST_FOR_A_TOLERANCE * size))

    def _proportions(self, sample: Sample, rows: Iterable[Mask]) -> Proportion:
        """Return, for each row of truth values, the weighted share of the turbines in which it holds."""
        tallies = np.array([tally(sample.weights, holds) for holds in rows]).reshape(-1, 2, 2)
        heaviest = heaviest_if_unequal(sample.weights)
        return proportion(np.moveaxis(tallies, 0, -1), self.task.confidence, sample.effective_size, heaviest)

    def _environment(self, sample: Sample) -> tuple[dict[str, dict[str, float]], dict[str, dict[str, Array]]]:
        """Return the posterior of each factor, and the intervals of those that were sampled."""
        request = self.task.request
        factors = request.model.environment
        posteriors = {name: np.eye(len(factors[name].bands))[band] for name, band in held_bands(request.query).items()}
        intervals = {}
        for name, drawn in sample.bands.items():
            bands = factors[name].bands
            shares = self._proportions(sample, (drawn == band for band in range(len(bands))))
            posteriors[name] = shares.value.cdf
            intervals[name] = dict(zip(bands, map(read_only, shares.interval.cdf), strict=True))
        return band_probabilities(request.model, posteriors), intervals


def _life(query: Query, lives: WeightedSample, targets: Array, level: float) -> tuple[Life, list[Note]]:
    """Return the empirical curve, with breakpoints at even quantiles of the lives, and the mean life."""
    mttf, mttf_error, notes = _mean_life(query, lives, level)
    quantiles = lives.quantile(np.linspace(0, 1, _CURVE_INTERVALS + 1).clip(1e-12, 1 - 1e-12))
    breakpoints = np.union1d([0, 1], quantiles[(quantiles > EARLIEST) & (quantiles < LATEST)])
    times = inferred_times(breakpoints)
    curve = Curve(times, proportion(lives.tallies(times), level).value)
    target_times = read_only(lives.quantile(1 - targets))
    return Life(curve=curve, mttf=mttf, mttf_error=mttf_error, target_times=target_times), notes


def _mean_life(query: Query, lives: WeightedSample, level: float) -> tuple[float, float, list[Note]]:
    """Return the mean life and its error.

    Both are NaN where a few turbines that the sample missed could decide the true mean, since the sample's own mean is
    then no estimate of it.
    """
    longest = longest_life(query, lives.effective_size)
    has_cases = any(event.conditions for event in events_in(query.network).values())
    # Evidence, cases and dynamic gates may keep a turbine from the longest life, which is then only a bound.
    is_longest_reached = not query.observations and not has_cases and not is_dynamic(query.network)
    if math.isinf(lives.times[-1]) or (math.isinf(longest) and is_longest_reached):
        text = "The mean life is infinite, because the node may never fail."
        return math.inf, 0.0, [Note("infinite-mean-life", text, subject="may never fail")]
    mean, error = lives.mean(level, longest)
    if math.isinf(longest):
        cause = "every simulated turbine failed, but the node may be able to last for ever"
    elif math.isnan(mean):
        cause = "too few turbines count"
    elif lives.has_heavy_tail() and _may_have_a_heavy_tail(query):
        cause = "its tail is too heavy"
    else:
        return mean, error, []
    return math.nan, math.nan, [Note("unknown-mean-life", f"Sampling cannot tell the mean life: {cause}.", cause)]


def _may_have_a_heavy_tail(query: Query) -> bool:
    """Return whether the model allows a reliability that falls as slowly as a power of time."""
    # A factor that scales lifetimes does. Measuring those lifetimes would need a quadrature, which may be too large.
    is_scaled = any(each.rule for each in open_factors(query.network).values())
    return is_scaled or LifetimeRanges.of(query.network).may_have_a_heavy_tail


def _never_seen_notes(failed: Proportion, times: Array, unit: str) -> list[Note]:
    """Return a note for each state that no simulated turbine was in at some asked time."""
    notes = []
    for state, value, interval in zip(("failed", "working"), failed.value, failed.interval, strict=True):
        never = value == 0
        if never.any():
            when = first_few([number_text(time) for time in times[never]], _MOST_LISTED_TIMES)
            text = (
                f"In no simulated turbine was the node {state} at {when} {unit}. That does not make the chance 0: "
                f"it shows only that it is below {interval[never, 1].max():.1e}."
            )
            notes.append(Note("never-seen", text, subject=state))
    return notes


def _size_notes(size: int, sample: Sample, error: float, tolerance: float | None) -> list[Note]:
    """Return notes on a sample that turned out too small."""
    notes = []
    effective_size = sample.effective_size
    if effective_size < min(_FEW_SAMPLES, size / 2):
        text = f"The evidence cuts the effective sample size to {effective_size:,.0f}, so the intervals are rough."
        if effective_size < _TOO_FEW_SAMPLES and heaviest_if_unequal(sample.weights):
            text += (
                " A few turbines carry most of the weight, so the true values may well lie outside them. "
                f"Use another {argument('method')}, or many more {argument('samples')}."
            )
        notes.append(Note("few-samples", text))
    if tolerance and error > tolerance:
        notes.append(Note("tolerance-not-met", f"The tolerance of {tolerance:g} was not met by {size:,} samples."))
    return notes
