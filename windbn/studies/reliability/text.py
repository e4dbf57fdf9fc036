"""An analysis, and a comparison of several solvers' analyses, as plain text."""

import math

from windbn.present import numbers, text
from windbn.solvers.answer import Posterior, Sampling
from windbn.solvers.sampling.solver import SamplingSolver
from windbn.solvers.table import methods
from windbn.studies.reliability.confirmation import in_words
from windbn.studies.reliability.result import Analysis, Comparison

_LEAST_SHIFT = 1e-4  # in prior standard deviations; a parameter that the evidence moved less is not listed
_VERDICTS = {
    True: "The solvers agree within their errors.",
    False: "The solvers DISAGREE. Do not rely on these numbers.",
    None: "Only one solver could answer, so nothing confirms it.",
}


def analysis(result: Analysis, *, history: bool = False) -> text.Paragraphs:
    """Return a summary with units, method and error. ``history`` adds the passes of dynamic discretization."""
    return text.paragraphs(
        text.heading(result),
        _times(result),
        _lives(result) if result.curve else [],
        _environment(result),
        _parameters(result),
        _history(result) if history and result.history else [],
        [f"Method: {_method(result)}", f"Error: at most {_error(result)}", *text.notes(result.notes)],
    )


def comparison(result: Comparison) -> text.Paragraphs:
    """Return a table with a column for each solver, and then each pair's largest difference."""
    first = next(iter(result.solvers.values()))
    notes = dict.fromkeys(note for each in result.solvers.values() for note in each.notes)
    return text.paragraphs(
        text.heading(first),
        _side_by_side(result),
        [
            *(f"{name}: {_method(each)}" for name, each in result.solvers.items()),
            *(f"{name}: not run, because {reason}" for name, reason in result.skipped.items()),
            *text.notes(notes),
        ],
        [*text.checks(result.checks, precision=False), _VERDICTS[result.agree], *_confirmed(result, first.time_unit)],
    )


def _confirmed(result: Comparison, unit: str) -> list[str]:
    """Return the line that says how closely the answer is confirmed. A note on a coarse check says that itself."""
    if result.notes or not result.agree or not result.confirmed:
        return text.notes(result.notes)
    return [f"Independently of {result.confirmed[0].method}, {in_words(result.confirmed, unit)}."]


def sampler_name(method: str) -> str:
    """Return the name of a method that samples, for a text that goes on to state the confidence level itself."""
    return "sampling" if method == SamplingSolver.method else methods()[method].description


def _chances(result: Analysis, at: int) -> tuple[str, str]:
    """Return the reliability and the unreliability at one of the times. What sampling never saw is a bound, not 0."""
    working, failed = result.reliability[at], result.unreliability[at]
    if result.sampling and not working:
        bound = numbers.error(result.sampling.reliability[at, 1])
        return f"< {bound}", f"> 1 - {bound}"
    if result.sampling and not failed:
        bound = numbers.error(result.sampling.unreliability[at, 1])
        return f"> 1 - {bound}", f"< {bound}"
    return numbers.probability(working, failed), numbers.probability(failed, working)


def _times(result: Analysis) -> list[str]:
    """Return a table with a row for each asked time."""
    unit = result.time_unit
    header = [f"time ({unit})"]
    header += ["reliability", "unreliability"] if result.curve else ["working", "failed"]
    rows = [[numbers.quantity(time, digits=10), *_chances(result, at)] for at, time in enumerate(result.times)]
    if result.sampling:
        header.append(f"its {result.sampling.level:.0%} interval")
        for row, (low, high) in zip(rows, result.sampling.unreliability, strict=True):
            row.append(f"{low:.5g} to {high:.5g}")
    elif result.curve:
        header += [f"density (1/{unit})", f"hazard (1/{unit})"]
        for row, density, hazard in zip(rows, result.density, result.hazard, strict=True):
            row += [numbers.rate(density), numbers.rate(hazard)]
    return text.table([header, *rows])


def _lives(result: Analysis) -> list[str]:
    """Return the mean life, what remains of it, and the time at which the reliability falls to each target."""
    unit = result.time_unit
    lines = [f"Mean life: {_mean(result.mttf, result.mttf_error, unit)}"]
    if result.working_at is not None and result.remaining_life is not None:
        since = f"{numbers.quantity(result.working_at, digits=10)} {unit}"
        lines.append(f"Mean remaining life after {since}: {_mean(result.remaining_life, result.mttf_error, unit)}")
    return lines + [_target(result, at) for at in range(len(result.targets))]


def _mean(life: float, error: float, unit: str) -> str:
    if math.isnan(life):
        return "unknown"
    if math.isinf(life):
        return "infinite"
    return f"{numbers.quantity(life)} {unit} (error at most {numbers.error(error)} {unit})"


def _target(result: Analysis, at: int) -> str:
    """Return the line that says when the reliability falls to one of the targets."""
    target, time, unit = result.targets[at], result.target_times[at], result.time_unit
    if not result.sampling and not math.isfinite(time):
        return f"Reliability never falls to {target}"
    line = f"Reliability falls to {target} at {numbers.quantity(time)} {unit}"
    if result.sampling:
        low, high = map(numbers.quantity, result.sampling.target_times[at])
        line += f" (from {low} to {high})"
    if result.working_at is not None and math.isfinite(time):
        line += f", {numbers.quantity(time - result.working_at)} {unit} after it was seen working"
    return line


def _environment(result: Analysis) -> list[str]:
    """Return a table of the bands' probabilities, before and after the evidence if there is any."""
    columns = {"probability": result.environment}
    if result.evidence:
        columns = {"prior": result.environment_prior, "posterior": result.environment}
    rows = []
    for factor, bands in result.environment.items():
        for band in bands:
            rows.append([factor, band, *(text.share(each[factor], band) for each in columns.values())])
    return text.shortened(["environment", "band", *columns], rows, 2 * text.MOST_ROWS)


def _parameters(result: Analysis) -> list[str]:
    """Return a table of the parameters that the evidence moved, with the most moved first."""
    moved = {
        (event, name): posterior
        for event, parameters in result.parameters.items()
        for name, posterior in parameters.items()
        if _shift(posterior) > _LEAST_SHIFT
    }
    rows = []
    for event, name in sorted(moved, key=lambda parameter: -_shift(moved[parameter])):
        each = moved[event, name]
        rows.append([event, name, _moments(each.prior_mean, each.prior_sd), _moments(each.mean, each.sd)])
    return text.shortened(["event", "parameter", "prior mean (sd)", "posterior mean (sd)"], rows, text.MOST_ROWS)


def _moments(mean: float, sd: float) -> str:
    return f"{numbers.quantity(mean)} ({numbers.quantity(sd, 3)})"


def _shift(parameter: Posterior) -> float:
    """Return how far the evidence moved a parameter's mean or its spread, in prior standard deviations."""
    if math.isinf(parameter.prior_sd):
        return float(parameter.mean != parameter.prior_mean)
    change = max(abs(parameter.mean - parameter.prior_mean), abs(parameter.sd - parameter.prior_sd))
    return change / parameter.prior_sd if parameter.prior_sd else 0.0


def _history(result: Analysis) -> list[str]:
    rows = [
        [str(count), str(len(each.entropy_errors)), f"{each.entropy_errors.sum():.1e}", f"{each.error:.1e}"]
        for count, each in enumerate(result.history, start=1)
    ]
    return text.table([["iteration", "intervals", "entropy error", "curve error"], *rows])


def _method(result: Analysis) -> str:
    """Return how a result was obtained, and the size of the work."""
    if result.sampling:
        return f"{sampler_name(result.method)} ({_sample(result.sampling)})"
    description = methods()[result.method].description
    if not result.history:
        return description
    intervals = len(result.history[-1].entropy_errors)
    size = f"{text.counted(intervals, 'interval')}, {text.counted(len(result.history), 'iteration')}"
    if result.engine is None:
        return f"{description}, with a discretized curve ({size})"
    return f"{description} ({result.engine} engine, {size})"


def _sample(sampling: Sampling) -> str:
    size = text.counted(sampling.samples, "turbine")
    if sampling.effective_samples < 0.999 * sampling.samples:
        size += f", worth {sampling.effective_samples:,.0f} under the evidence"
    return f"{size}; seed {sampling.seed}; {100 * sampling.level:.6g}% confidence"


def _error(result: Analysis) -> str:
    error = numbers.error(result.error)
    if result.sampling:
        return f"{error} at the asked times, with that confidence"
    if not result.curve:
        return f"{error} at the asked times"
    return f"{error} in the reliability at any time (tolerance {result.tolerance:g})"


def _side_by_side(result: Comparison) -> list[str]:
    """Return a table with a row for each answer, and a column for each solver."""
    solvers = list(result.solvers.values())
    first = solvers[0]
    unit = first.time_unit
    rows = [["", *result.solvers]]
    for at, time in enumerate(first.times):
        cells = [failed for _, failed in (_chances(each, at) for each in solvers)]
        rows.append([f"unreliability at {numbers.quantity(time, digits=10)} {unit}", *cells])
    rows.append(["  error at most", *(numbers.error(_error_when_asked(each)) for each in solvers)])
    if first.curve:
        rows.append([f"mean life ({unit})", *(numbers.quantity(each.mttf) for each in solvers)])
    if any(math.isfinite(each.mttf) for each in solvers):
        rows.append(["  error at most", *(numbers.error(each.mttf_error) for each in solvers)])
    for at, target in enumerate(first.targets):
        rows.append([f"time to {target} ({unit})", *(numbers.quantity(each.target_times[at]) for each in solvers)])
    if first.evidence:
        for factor, bands in first.environment.items():
            for band in bands:
                rows.append([f"{factor} is {band}", *(text.share(each.environment[factor], band) for each in solvers)])
    return text.table(rows, names=1)


def _error_when_asked(result: Analysis) -> float:
    """Return the error at the asked times, where the values are far more accurate than the curve between them."""
    if result.sampling:
        return result.error
    return min(result.error, result.relative_error * result.unreliability.max(initial=0))
