"""An explanation as plain text."""

import math

from windbn.present import numbers, text
from windbn.present.text import MOST_ROWS
from windbn.studies.explain.result import Explanation

_MOST_DIGITS = 21
_DISCRETIZED = "decision diagrams, over dynamic modules that are discretized in time"


def explanation(result: Explanation) -> text.Paragraphs:
    """The cut sets, and the most critical events."""
    when = f"{numbers.quantity(result.time, digits=10)} {result.time_unit}"
    return text.paragraphs(
        text.heading(result),
        [f"Probability that it has failed at {when}: {numbers.probability(result.probability)}"],
        _cut_sets(result),
        _importance(result),
        _environment(result),
        [
            f"Method: {text.EXACT if result.method == 'exact' else _DISCRETIZED}",
            f"Error: at most {numbers.error(result.relative_error)} of the probability",
            *text.notes(result.notes),
        ],
    )


def _cut_sets(result: Explanation) -> list[str]:
    if (count := result.cut_set_count) is None:
        return []
    number = f"{count:,}" if count < 10**_MOST_DIGITS else f"about 10^{math.log10(count):.1f}"
    rows = [
        [numbers.probability(each.probability), ", ".join(each.events) or "(none needed)"] for each in result.cut_sets
    ]
    if not rows:
        return [f"Minimal cut sets: {number}"]
    title = f"Minimal cut sets: {number}" + (
        f", of which the {len(rows):,} most probable are" if len(rows) < count else ""
    )
    return [title, *text.table([["probability", "events"], *rows], names=2)]


def _importance(result: Explanation) -> list[str]:
    header = ["event", "failed", "given failure", "Birnbaum", "criticality", "Fussell-Vesely", "RAW", "RRW"]
    rows = [
        [
            name,
            *map(_short, (each.probability, result.diagnosis.events[name], each.birnbaum, each.criticality)),
            "~" * (each.fussell_vesely_error > 0) + _short(each.fussell_vesely),
            numbers.ratio(each.raw),
            numbers.ratio(each.rrw),
        ]
        for name, each in result.importance.items()
    ]
    if result.cut_set_count is None:
        header, *rows = ([*row[:5], *row[6:]] for row in (header, *rows))
    return text.shortened(header, rows, 2 * MOST_ROWS, names=1)


def _short(value: float) -> str:
    if not math.isfinite(value) or value in (0, 1):
        return numbers.quantity(value)
    return (
        f"{value:.2e}" if abs(value) < 0.001 else f"{value:.10g}" if 0.99995 <= value < 1 - 1e-10 else f"{value:#.4g}"
    )


def _environment(result: Explanation) -> list[str]:
    rows = [
        [factor, band, text.share(bands, band), text.share(result.diagnosis.environment[factor], band)]
        for factor, bands in result.environment.items()
        for band in bands
    ]
    return text.shortened(["environment", "band", "probability", "given failure"], rows, 2 * MOST_ROWS)
