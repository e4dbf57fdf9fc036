"""A sensitivity study as plain text."""

import math

from windbn.present import numbers, text
from windbn.solvers.table import methods
from windbn.studies.sensitivity.result import CredibleBand, Influence, Sensitivity
from windbn.studies.sweep.text import reliability_text

_MOST_RANKED = 20


def sensitivity(result: Sensitivity) -> text.Paragraphs:
    """Return the model's own answers with the credible interval, and then the ranking, the method and the error."""
    unit = result.time_unit
    header = ["parameter or factor", "from", "to", "change in reliability"]
    rows = [[each.name, *map(_setting, each.settings), _reliability_change(each)] for each in result.ranking]
    error = f"{numbers.error(result.error)} in a reliability"
    if any(math.isfinite(life) for each in result.ranking for life in each.mttf):
        header.append(f"in mean life ({unit})")
        for row, each in zip(rows, result.ranking, strict=True):
            row.append(_life_change(each))
        error += f", and {numbers.error(result.mttf_error)} {unit} in a mean life"

    moves = (
        f"each parameter moved by {100 * result.change:g}% each way, and each factor from its best band to its worst"
    )
    return text.paragraphs(
        text.heading(result),
        _own_answers(result),
        text.shortened(header, rows, _MOST_RANKED, names=1),
        [
            f"Method: {methods()[result.method].description}; {moves}",
            f"Error: at most {error}",
            *text.notes(result.notes),
        ],
    )


def _own_answers(result: Sensitivity) -> list[str]:
    """Return the reliability and the mean life of the model as it is."""
    unit = result.time_unit
    sampling_error = result.error if methods()[result.method].is_sampled else 0.0
    reliability = reliability_text(result.reliability, result.unreliability, sampling_error)
    lines = [f"Reliability at {numbers.quantity(result.time, digits=10)} {unit}: {reliability}"]
    if result.band:
        lines.append(_credible_interval(result.band, result.time))
    if math.isfinite(result.mttf):
        lines.append(f"Mean life: {numbers.quantity(result.mttf)} {unit}")
    elif math.isinf(result.mttf):
        lines.append("Mean life: infinite")
    return lines


def _credible_interval(band: CredibleBand, time: float) -> str:
    at = band.times == time
    low, high, error = band.low[at].item(), band.high[at].item(), band.errors[at].item()
    return (
        f"{100 * band.level:g}% credible interval from the uncertain parameters: {_edge(low)} to {_edge(high)} "
        f"({band.draws:,} draws, seed {band.seed}; each end within {numbers.error(error)})"
    )


def _edge(reliability: float) -> str:
    unreliability = 1 - reliability
    return f"1 - {unreliability:.3e}" if 0 < unreliability < 1e-3 else f"{reliability:.5g}"


def _setting(setting: float | str) -> str:
    return setting if isinstance(setting, str) else numbers.quantity(setting)


def _reliability_change(influence: Influence) -> str:
    """Return the signed change from the first setting to the second."""
    swing = influence.reliability_swing
    if not swing:
        return "0"
    # Near 0 or 1, only one of the two tails has the digits to show the direction.
    (working, then_working), (failed, then_failed) = influence.reliability, influence.unreliability
    falls = then_failed > failed or then_working < working
    return f"{-swing if falls else swing:+.2e}"


def _life_change(influence: Influence) -> str:
    """Return the signed change from the first setting to the second. One that is 0 or undefined has no sign."""
    first, second = influence.mttf
    change = math.copysign(influence.mttf_swing, second - first)
    size = numbers.quantity(abs(change), digits=4)
    if change > 0:
        return f"+{size}"
    return f"-{size}" if change < 0 else size
