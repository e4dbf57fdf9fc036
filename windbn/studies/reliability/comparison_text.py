"""Several solvers' answers, side by side."""

import math

from windbn.present import numbers, text
from windbn.studies.reliability import text as analysis_text
from windbn.studies.reliability.result import Analysis, Comparison

_VERDICTS = {
    True: "The solvers agree within their errors.",
    False: "The solvers DISAGREE. Do not rely on these numbers.",
    None: "Only one solver could answer, so nothing confirms it.",
}


def comparison(result: Comparison) -> text.Paragraphs:
    """A column for each solver, and then each pair's largest difference."""
    solvers = list(result.solvers.values())
    first, unit = solvers[0], solvers[0].time_unit
    rows = [["", *result.solvers]]
    for at, time in enumerate(first.times):
        cells = [analysis_text.chances(each, at)[1] for each in solvers]
        rows.append([f"unreliability at {numbers.quantity(time, digits=10)} {unit}", *cells])
    rows.append(["  error at most", *(numbers.error(_error(each)) for each in solvers)])
    if first.curve:
        rows.append([f"mean life ({unit})", *(numbers.quantity(each.mttf) for each in solvers)])
    if any(math.isfinite(each.mttf) for each in solvers):
        rows.append(["  error at most", *(numbers.error(each.mttf_error) for each in solvers)])
    for at, target in enumerate(first.targets):
        rows.append([f"time to {target} ({unit})", *(numbers.quantity(each.target_times[at]) for each in solvers)])
    for factor, bands in first.environment.items() if first.evidence else ():
        rows += [
            [f"{factor} is {band}", *(text.share(each.environment[factor], band) for each in solvers)] for band in bands
        ]
    notes = dict.fromkeys(note for each in solvers for note in each.notes)
    return text.paragraphs(
        text.heading(first),
        text.table(rows, names=1),
        [
            *(f"{name}: {analysis_text.method(each)}" for name, each in result.solvers.items()),
            *(f"{name}: not run, because {reason}" for name, reason in result.skipped.items()),
            *text.notes(notes),
        ],
        [*text.checks(result.checks), _VERDICTS[result.agree]],
    )


def _error(result: Analysis) -> float:
    """At the asked times, which are far more accurate than the curve between them."""
    if result.sampling:
        return result.error
    return min(result.error, result.relative_error * result.unreliability.max(initial=0))
