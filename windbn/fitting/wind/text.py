"""A wind fit as plain text."""

import math

from windbn.fitting.text import changes, estimates, not_used, note_lines, source, warning_lines
from windbn.fitting.wind.result import WindFit
from windbn.present import numbers, text


def wind_fit(result: WindFit) -> text.Paragraphs:
    """Return the report of a fit: its data, the distribution, its tail beside the observed one, and the method."""
    title = f"{result.data}: Weibull law of the wind{at_height(result)}"
    heading = [title, *source(result), *not_used(result.unused_columns), *_record_lines(result)]
    return text.paragraphs(
        heading,
        warning_lines(result.warnings),
        _estimates_table(result),
        _shares_table(result),
        changes(result),
        [
            f"Method: {result.method}",
            _intervals_line(result),
            _goodness_line(result),
            *note_lines(result.notes, result.warnings),
        ],
    )


def _estimates_table(result: WindFit) -> list[str]:
    rows = {
        "scale (m/s)": (result.scale, result.intervals["scale"]),
        "shape": (result.shape, result.intervals["shape"]),
        "observed mean (m/s)": (result.mean, result.intervals["mean"]),
    }
    if result.observations is not None:
        return estimates(rows, result.level)
    cells = [[label, numbers.quantity(value, digits=5)] for label, (value, _) in rows.items()]
    return text.table([["", "estimate"], *cells], names=1)


def _intervals_line(result: WindFit) -> str:
    if result.observations is None:
        return "Intervals: none, since the size of the sample is not known"
    if result.bins:
        return f"Intervals: for {result.observations:,} independent speeds"
    return (
        f"Intervals: from {result.blocks} blocks of consecutive rows, to allow for autocorrelation; the rows are "
        f"worth about {result.independent_rows:,} independent ones"
    )


def at_height(result: WindFit) -> str:
    """Return the words " at 90 m" for the height that the fit describes, or nothing if that is not known."""
    height = result.hub_height or result.height
    return f" at {height:g} m" if height else ""


def _record_lines(result: WindFit) -> list[str]:
    """Return the lines on the record's period and on what was done to its speeds."""
    lines = []
    if result.period:
        first, last = (time[: len("2016-03-31T19:00")].replace("T", " ") for time in result.period)
        lines.append(f"Period: {first} to {last}")
    if result.bins:
        lowest, highest = result.bins[0][0], result.bins[-1][1]
        end = f"to {highest:.4g} m/s" if math.isfinite(highest) else "m/s up"
        lines.append(f"Bins: {len(result.bins)}, from {lowest:.4g} {end}")
    if result.bins and result.calm_share:
        lines.append(f"Calms: {_percent(result.calm_share)} of the time, in the mean and the shares only")
    elif result.calms:
        lines.append(f"Calms: {text.counted(result.calms, 'row')}, in the mean and the shares only")
    if result.unit != "m/s":
        lines.append(f"Converted: from {result.unit} to m/s")
    if result.hub_height and result.hub_height != result.height:
        lines.append(f"Scaled: from {result.height:g} m, by the power law with a shear of {result.shear:.3g}")
    return lines


def _shares_table(result: WindFit) -> list[str]:
    if not result.shares:
        return []
    if result.observations is None:
        cells = [
            [numbers.quantity(each.edge), _percent(each.observed), _percent(each.fitted)] for each in result.shares
        ]
        return text.table([["above (m/s)", "observed share", "fitted share"], *cells])
    counted = "count" if result.bins else "rows"
    rows = [["above (m/s)", counted, "observed share", f"{100 * result.level:g}% interval", "fitted share"]]
    for share in result.shares:
        interval = f"{_percent(share.low)} to {_percent(share.high)}"
        edge = numbers.quantity(share.edge)
        rows.append([edge, f"{share.rows:,}", _percent(share.observed), interval, _percent(share.fitted)])
    return text.table(rows)


def _goodness_line(result: WindFit) -> str:
    line = f"Goodness of fit: the cumulative shares differ by at most {result.goodness.distance:.2g}"
    if result.bins:
        return f"{line}; a frequency table allows no test of that"
    significance = 1 - result.level
    least_p_value = 2.0 ** (1 - result.blocks)  # the chance that all blocks get the same sign
    if least_p_value > significance:
        return f"{line}; there are too few blocks to test that"
    verdict = "more than chance explains" if result.goodness.p_value < significance else "within chance"
    return f"{line}, which is {verdict} (p = {result.goodness.p_value:.2g}, from the same blocks)"


def _percent(share: float) -> str:
    digits = 3 if share < 0.999 else 6  # so that nearly all does not read as 100%
    return f"{100 * share:.{digits}g}%"
