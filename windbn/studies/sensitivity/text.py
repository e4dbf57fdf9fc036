"""A sensitivity study as plain text."""

import math

from windbn.present import numbers, text
from windbn.solvers.table import methods
from windbn.studies.sensitivity.result import Influence, Sensitivity
from windbn.studies.sweep.text import reliability_text

_MOST_RANKED = 20


def sensitivity(result: Sensitivity) -> text.Paragraphs:
    """The ranking, and the band at the asked time."""
    unit, has_lives = result.time_unit, any(math.isfinite(life) for each in result.ranking for life in each.mttf)
    when = f"{numbers.quantity(result.time, digits=10)} {unit}"
    sampled = result.error * (result.method == "sample")
    summary = [f"Reliability at {when}: {reliability_text(result.reliability, result.unreliability, sampled)}"]
    if band := result.band:
        low, high, error = (each[band.times == result.time].item() for each in (band.low, band.high, band.errors))
        low, high = (f"1 - {1 - each:.3e}" if 0 < 1 - each < 1e-3 else f"{each:.5g}" for each in (low, high))
        summary.append(
            f"{100 * band.level:g}% credible interval from the uncertain parameters: {low} to {high} "
            f"({band.draws:,} draws, seed {band.seed}; each end within {numbers.error(error)})"
        )
    summary += [f"Mean life: {numbers.quantity(result.mttf)} {unit}".replace(f"infinite {unit}", "infinite")] * (
        not math.isnan(result.mttf)
    )
    header = ["parameter or factor", "from", "to", "change in reliability", *[f"in mean life ({unit})"] * has_lives]
    lives = f", and {numbers.error(result.mttf_error)} {unit} in a mean life" * has_lives
    return text.paragraphs(
        text.heading(result),
        summary,
        text.shortened(header, [influence(each)[: len(header)] for each in result.ranking], _MOST_RANKED, names=1),
        [
            f"Method: {methods()[result.method].description}; "
            f"each parameter moved by {100 * result.change:g}% each way, and each "
            "factor from its best band to its worst",
            f"Error: at most {numbers.error(result.error)} in a reliability{lives}",
            *text.notes(result.notes),
        ],
    )


def influence(each: Influence) -> list[str]:
    """Its name, its settings, and the signed changes from the first to the second."""
    falls = each.unreliability[1] > each.unreliability[0] or each.reliability[1] < each.reliability[0]
    life = math.copysign(each.mttf_swing, each.mttf[1] - each.mttf[0]) + 0.0
    return [
        each.name,
        *(setting if isinstance(setting, str) else numbers.quantity(setting) for setting in each.settings),
        f"{-each.reliability_swing if falls else each.reliability_swing:+.2e}" if each.reliability_swing else "0",
        f"{'+' * (life > 0) or '-' * (life < 0)}{numbers.quantity(abs(life), digits=4)}",
    ]
