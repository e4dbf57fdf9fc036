"""Sweeps and sensitivities as plain text."""

import math

from windbn.present import numbers, text
from windbn.solvers.table import methods
from windbn.studies.sweep.result import Sweep

_MOST_POINTS = 200


def sweep(result: Sweep) -> text.Paragraphs:
    """A row for each point."""
    unit, has_lives = result.time_unit, not all(map(math.isnan, result.mttf))
    header = [f"{path} ({unit})" if unit else path for path, unit in result.units.items()]
    header += [f"reliability at {numbers.quantity(time, digits=10)} {unit}" for time in result.times]
    rows = [
        [
            *(numbers.quantity(value) for value in point.parameters.values()),
            *(
                reliability_text(*both, point.error * (result.method == "sample"))
                for both in zip(point.reliability, point.unreliability, strict=True)
            ),
            *[numbers.quantity(point.mttf)] * has_lives,
        ]
        for point in result.points
    ]
    own = ", ".join(f"{path} = {numbers.quantity(value)}" for path, value in result.base.items())
    analyses = f"{result.analyses:,} {'analysis' if result.analyses == 1 else 'analyses'}"
    reuse = f", reweighted into {len(rows):,} points" * (result.analyses < len(rows))
    lives = f", and {numbers.error(max(result.mttf_errors))} {unit} in a mean life" * any(
        map(math.isfinite, result.mttf)
    )
    return text.paragraphs(
        text.heading(result),
        text.shortened([*header, *[f"mean life ({unit})"] * has_lives], rows, _MOST_POINTS, names=0),
        [
            f"In the model: {own}",
            f"Method: {methods()[result.method].description} ({analyses}{reuse})",
            f"Error: at most {numbers.error(result.error)} in a reliability{lives}",
            *text.notes(result.notes),
        ],
    )


def reliability_text(working: float, failed: float, sampled: float) -> str:
    if sampled and not min(working, failed):
        return f"> 1 - {numbers.error(sampled)}" if working else f"< {numbers.error(sampled)}"
    return numbers.probability(working, failed)
