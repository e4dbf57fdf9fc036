"""An explanation as plain text."""

import math

from windbn.present import numbers, text
from windbn.solvers.network import NetworkSolver
from windbn.solvers.table import methods
from windbn.studies.explain.result import Explanation

_MOST_DIGITS = 21  # of the number of cut sets


def explanation(result: Explanation) -> text.Paragraphs:
    """Return the most probable cut sets, the most critical events, and the bands' probabilities given a failure."""
    when = f"{numbers.quantity(result.time, digits=10)} {result.time_unit}"
    return text.paragraphs(
        text.heading(result),
        [f"Probability that it has failed at {when}: {numbers.probability(result.probability)}"],
        _cut_sets(result),
        _importance(result),
        _environment(result),
        [
            f"Method: {_method(result)}",
            f"Error: at most {numbers.error(result.relative_error)} of the probability",
            *text.notes(result.notes),
        ],
    )


def _method(result: Explanation) -> str:
    # The network's solver explains nothing. An explanation has its method if the network solved a dynamic module.
    if result.method == NetworkSolver.method:
        return "decision diagrams, over dynamic modules that are discretized in time"
    return methods()[result.method].description


def _cut_sets(result: Explanation) -> list[str]:
    count = result.cut_set_count
    if count is None:
        return []
    number = f"{count:,}" if count < 10**_MOST_DIGITS else f"about 10^{math.log10(count):.1f}"
    title = f"Minimal cut sets: {number}"
    if not result.cut_sets:
        return [title]
    if len(result.cut_sets) < count:
        title += f", of which the {len(result.cut_sets):,} most probable are"
    rows = [
        [numbers.probability(each.probability), ", ".join(each.events) or "(none needed)"] for each in result.cut_sets
    ]
    return [title, *text.table([["probability", "events"], *rows], names=2)]


def _importance(result: Explanation) -> list[str]:
    """Return a table of the events' measures. Fussell-Vesely needs the cut sets, and has a ~ if it was sampled."""
    has_cut_sets = result.cut_set_count is not None
    header = ["event", "failed", "given failure", "Birnbaum", "criticality"]
    if has_cut_sets:
        header.append("Fussell-Vesely")

    rows = []
    for name, each in result.importance.items():
        row = [name, *map(_short, (each.probability, result.diagnosis.events[name], each.birnbaum, each.criticality))]
        if has_cut_sets:
            mark = "~" if each.fussell_vesely_error > 0 else ""
            row.append(mark + _short(each.fussell_vesely))
        rows.append([*row, numbers.ratio(each.raw), numbers.ratio(each.rrw), _short(each.risk_removed)])
    return text.shortened([*header, "RAW", "RRW", "risk removed"], rows, 2 * text.MOST_ROWS, names=1)


def _short(value: float) -> str:
    """Return a measure with three or four digits, or with more if it would otherwise look like 1."""
    if not math.isfinite(value) or value in (0, 1):
        return numbers.quantity(value)
    if abs(value) < 0.001:
        return f"{value:.2e}"
    if 0.99995 <= value < 1 - 1e-10:
        return f"{value:.10g}"
    return f"{value:#.4g}"


def _environment(result: Explanation) -> list[str]:
    rows = [
        [factor, band, text.share(bands, band), text.share(result.diagnosis.environment[factor], band)]
        for factor, bands in result.environment.items()
        for band in bands
    ]
    return text.shortened(["environment", "band", "probability", "given failure"], rows, 2 * text.MOST_ROWS)
