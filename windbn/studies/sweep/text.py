"""A sweep as plain text."""

import math

from windbn.present import numbers, text
from windbn.solvers.table import methods
from windbn.studies.sweep.result import Sweep

_MOST_POINTS = 200


def sweep(result: Sweep) -> text.Paragraphs:
    """Return a table with a row for each point, and then the model's own values, the method and the error."""
    own = ", ".join(f"{path} = {numbers.quantity(value)}" for path, value in result.base.items())
    work = f"{result.analyses:,} {'analysis' if result.analyses == 1 else 'analyses'}"
    points = len(result.mttf)
    if result.analyses < points:
        work += f", reweighted into {points:,} points"
    error = f"{numbers.error(result.error)} in a reliability"
    if any(map(math.isfinite, result.mttf)):
        error += f", and {numbers.error(max(result.mttf_errors))} {result.time_unit} in a mean life"
    return text.paragraphs(
        text.heading(result),
        _points(result),
        [
            f"In the model: {own}",
            f"Method: {methods()[result.method].description} ({work})",
            f"Error: at most {error}",
            *text.notes(result.notes),
        ],
    )


def _points(result: Sweep) -> list[str]:
    has_lives = not all(map(math.isnan, result.mttf))
    is_sampled = methods()[result.method].is_sampled
    header = [f"{path} ({unit})" if unit else path for path, unit in result.units.items()]
    header += [f"reliability at {numbers.quantity(time, digits=10)} {result.time_unit}" for time in result.times]
    if has_lives:
        header.append(f"mean life ({result.time_unit})")

    rows = []
    for point in result.points:
        row = [numbers.quantity(value) for value in point.parameters.values()]
        for working, failed in zip(point.reliability, point.unreliability, strict=True):
            row.append(reliability_text(working, failed, point.error if is_sampled else 0.0))
        if has_lives:
            row.append(numbers.quantity(point.mttf))
        rows.append(row)
    return text.shortened(header, rows, _MOST_POINTS, names=0)


def reliability_text(working: float, failed: float, sampling_error: float) -> str:
    """Return a reliability as text. What sampling never saw is a bound, and not 0.

    >>> reliability_text(1.0, 0.0, sampling_error=0.0), reliability_text(1.0, 0.0, sampling_error=0.0025)
    ('1', '> 1 - 0.0025')
    """
    if sampling_error and not min(working, failed):
        bound = numbers.error(sampling_error)
        return f"> 1 - {bound}" if working else f"< {bound}"
    return numbers.probability(working, failed)
