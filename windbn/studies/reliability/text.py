"""An analysis as plain text."""

import math

from windbn.present import numbers
from windbn.present.text import (
    MOST_ROWS,
    Paragraphs,
    counted,
    heading,
    notes,
    paragraphs,
    share,
    shortened,
    table,
)
from windbn.solvers.answer import Posterior
from windbn.solvers.table import methods
from windbn.studies.reliability.result import Analysis


def analysis(result: Analysis, *, history: bool = False) -> Paragraphs:
    """A short summary, with units, method and error."""
    return paragraphs(
        heading(result),
        _times(result),
        _lives(result) if result.curve else [],
        _environment(result),
        _parameters(result),
        _history(result) if history and result.history else [],
        [f"Method: {method(result)}", f"Error: at most {_error(result)}", *notes(result.notes)],
    )


def chances(result: Analysis, at: int) -> tuple[str, str]:
    """The reliability and unreliability at one of the times. What sampling never saw is a bound, and not 0."""
    working, failed = result.reliability[at], result.unreliability[at]
    if result.sampling and not min(working, failed):
        bound = numbers.error((result.sampling.unreliability if working else result.sampling.reliability)[at, 1])
        return (f"> 1 - {bound}", f"< {bound}") if working else (f"< {bound}", f"> 1 - {bound}")
    return numbers.probability(working, failed), numbers.probability(failed, working)


def _times(result: Analysis) -> list[str]:
    unit, rows = result.time_unit, range(len(result.times))
    header = [f"time ({unit})", *(("reliability", "unreliability") if result.curve else ("working", "failed"))]
    cells = [[numbers.quantity(result.times[at], digits=10), *chances(result, at)] for at in rows]
    if result.sampling:
        header.append(f"its {result.sampling.level:.0%} interval")
        extra = [[" to ".join(f"{end:.5g}" for end in result.sampling.unreliability[at])] for at in rows]
    elif result.curve:
        header += [f"density (1/{unit})", f"hazard (1/{unit})"]
        extra = [[numbers.rate(result.density[at]), numbers.rate(result.hazard[at])] for at in rows]
    else:
        extra = [[] for _ in rows]
    return table([header, *(first + second for first, second in zip(cells, extra, strict=True))])


def _lives(result: Analysis) -> list[str]:
    unit = result.time_unit
    if math.isfinite(result.mttf):
        error = numbers.error(result.mttf_error)
        lines = [f"Mean life: {numbers.quantity(result.mttf)} {unit} (error at most {error} {unit})"]
    else:
        lines = [f"Mean life: {'unknown' if math.isnan(result.mttf) else 'infinite'}"]
    for at, (target, time) in enumerate(zip(result.targets, result.target_times, strict=True)):
        if result.sampling:
            low, high = map(numbers.quantity, result.sampling.target_times[at])
            lines.append(f"Reliability falls to {target} at {numbers.quantity(time)} {unit} (from {low} to {high})")
        elif math.isfinite(time):
            lines.append(f"Reliability falls to {target} at {numbers.quantity(time)} {unit}")
        else:
            lines.append(f"Reliability never falls to {target}")
    return lines


def _environment(result: Analysis) -> list[str]:
    shares = [result.environment_prior, result.environment] if result.evidence else [result.environment]
    rows = [
        [factor, band, *(share(each[factor], band) for each in shares)]
        for factor, bands in result.environment.items()
        for band in bands
    ]
    header = ["environment", "band", *(["prior", "posterior"] if result.evidence else ["probability"])]
    return shortened(header, rows, 2 * MOST_ROWS)


def _parameters(result: Analysis) -> list[str]:
    """The parameters that the evidence moved, the most moved first."""
    moved = [
        (_shift(each), event, name, each)
        for event, parameters in result.parameters.items()
        for name, each in parameters.items()
    ]
    rows = [
        [event, name, *(f"{numbers.quantity(mean)} ({numbers.quantity(sd, 3)})" for mean, sd in moments)]
        for shift, event, name, each in sorted(moved, key=lambda row: -row[0])
        if shift > 1e-4
        for moments in [((each.prior_mean, each.prior_sd), (each.mean, each.sd))]
    ]
    return shortened(["event", "parameter", "prior mean (sd)", "posterior mean (sd)"], rows, MOST_ROWS)


def _shift(parameter: Posterior) -> float:
    if math.isinf(parameter.prior_sd):
        return float(parameter.mean != parameter.prior_mean)
    change = max(abs(parameter.mean - parameter.prior_mean), abs(parameter.sd - parameter.prior_sd))
    return change / parameter.prior_sd if parameter.prior_sd else 0.0


def _history(result: Analysis) -> list[str]:
    rows = [
        [str(count), str(len(each.entropy_errors)), f"{each.entropy_errors.sum():.1e}", f"{each.error:.1e}"]
        for count, each in enumerate(result.history, start=1)
    ]
    return table([["iteration", "intervals", "entropy error", "curve error"], *rows])


def method(result: Analysis) -> str:
    """How a result was obtained."""
    if sampling := result.sampling:
        worth = f", worth {sampling.effective_samples:,.0f} under the evidence" * (
            sampling.effective_samples < 0.999 * sampling.samples
        )
        level = f"{100 * sampling.level:.6g}% confidence"
        return f"sampling ({counted(sampling.samples, 'turbine')}{worth}; seed {sampling.seed}; {level})"
    description = methods()[result.method].description
    if not result.history:
        return description
    size = f"{counted(len(result.history[-1].entropy_errors), 'interval')}, {counted(len(result.history), 'iteration')}"
    if result.engine is None:
        return f"{description}, with a discretized curve ({size})"
    return f"{description} ({result.engine} engine, {size})"


def _error(result: Analysis) -> str:
    if result.sampling or not result.curve:
        return f"{numbers.error(result.error)} at the asked times" + ", with that confidence" * bool(result.sampling)
    return f"{numbers.error(result.error)} in the reliability at any time (tolerance {result.tolerance:g})"
