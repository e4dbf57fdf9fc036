"""A wind fit as plain text."""

from windbn.fitting import text as fit_text
from windbn.fitting.wind.result import WindFit
from windbn.present import numbers, text


def wind_fit(result: WindFit) -> text.Paragraphs:
    """The law, its tail beside the observed one, and how both were obtained."""
    labels = {"scale": "scale (m/s)", "shape": "shape", "mean": "observed mean (m/s)"}
    estimates = {label: (getattr(result, name), result.intervals[name]) for name, label in labels.items()}
    header = ["above (m/s)", "rows", "observed share", f"{100 * result.level:g}% interval", "fitted share"]
    shares = [
        [
            numbers.quantity(each.edge),
            f"{each.rows:,}",
            _percent(each.observed),
            f"{_percent(each.low)} to {_percent(each.high)}",
            _percent(each.fitted),
        ]
        for each in result.shares
    ]
    return text.paragraphs(
        [f"{result.data}: Weibull law of the wind{place(result)}", *fit_text.source(result), *_record(result)],
        fit_text.estimates(estimates, result.level),
        text.table([header, *shares]) if shares else [],
        fit_text.changes(result),
        [
            f"Method: {result.method}",
            f"Intervals: from {result.blocks} blocks of consecutive rows, to allow for autocorrelation; the rows are "
            f"worth about {result.independent_rows:,} independent ones",
            f"Goodness of fit: the cumulative shares differ by at most {result.goodness.distance:.2g}"
            + _verdict(result),
            *text.notes(result.notes),
        ],
    )


def place(result: WindFit) -> str:
    height = result.hub_height or result.height
    return f" at {height:g} m" if height else ""


def _record(result: WindFit) -> list[str]:
    lines = [f"Period: {' to '.join(each[:16].replace('T', ' ') for each in result.period)}"] if result.period else []
    lines += [f"Calms: {text.counted(result.calms, 'row')}, in the mean and the shares only"] * bool(result.calms)
    lines += [f"Converted: from {result.unit} to m/s"] * (result.unit != "m/s")
    if result.hub_height and result.hub_height != result.height:
        lines.append(f"Scaled: from {result.height:g} m, by the power law with a shear of {result.shear:.3g}")
    return lines


def _verdict(result: WindFit) -> str:
    if 2.0 ** (1 - result.blocks) > 1 - result.level:  # the least p-value that the blocks' signs can give
        return "; there are too few blocks to test that"
    size = "more than chance explains" if result.goodness.p_value < 1 - result.level else "within chance"
    return f", which is {size} (p = {result.goodness.p_value:.2g}, from the same blocks)"


def _percent(share: float) -> str:
    return f"{100 * share:.{3 if share < 0.999 else 6}g}%"
