"""Results as plain text."""

import math
import textwrap
from collections.abc import Mapping, Sequence

from rich.cells import cell_len

from windbn.report import numbers
from windbn.results.analysis import Analysis, Posterior
from windbn.results.check import Check
from windbn.results.validation import Validation

_MOST_ROWS = 10


def visible(text: str) -> str:
    """A user's text with its control characters spelt out, so that a terminal does not act on them."""
    return "".join(repr(each)[1:-1] if each < " " or "\x7f" <= each <= "\x9f" else each for each in text)


def table(rows: Sequence[Sequence[str]], names: int = 0) -> list[str]:
    """Aligned lines. The first ``names`` columns are flush left, and the others flush right."""
    rows = [[visible(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]

    def padded(column: int, cell: str) -> str:
        gap = " " * (widths[column] - cell_len(cell))
        return cell + gap if column < names else gap + cell

    return ["   ".join(padded(column, cell) for column, cell in enumerate(row)).rstrip() for row in rows]


def paragraphs(*sections: Sequence[str]) -> str:
    """The sections that have any lines, with a blank line between them."""
    return "\n\n".join("\n".join(map(visible, lines)) for lines in sections if lines)


def checks(made: Sequence[Check]) -> list[str]:
    """What each second method found."""
    lines = []
    for check in made:
        if check.difference is None or check.allowed is None:
            lines.append(f"Check by {check.method}: {check.note}")
        else:
            figures = f"difference {check.difference:.1e}, allowed {check.allowed:.1e}"
            lines.append(
                f"Check by {check.method}: {'agrees' if check.agrees else 'DISAGREES'} ({figures}; {check.note})"
            )
    return lines


def analysis(result: Analysis, *, history: bool = False) -> str:
    """A short summary, with units, method and error."""
    heading = [f"{result.model}: {result.node}" if result.model else result.node]
    heading += [f"Observed: {'; '.join(result.evidence)}"] if result.evidence else []
    heading += [f"Intervention: {'; '.join(result.interventions)}"] if result.interventions else []
    return paragraphs(
        heading,
        _times(result),
        _lives(result),
        _environment(result),
        _parameters(result),
        _history(result) if history else [],
        _method(result),
    )


def _times(result: Analysis) -> list[str]:
    unit = result.time_unit
    columns = (result.times, result.reliability, result.unreliability, result.density, result.hazard)
    rows = [
        [
            numbers.quantity(time, digits=10),
            numbers.probability(working, failed),
            numbers.probability(failed, working),
            numbers.rate(density),
            numbers.rate(hazard),
        ]
        for time, working, failed, density, hazard in zip(*columns, strict=True)
    ]
    return table(
        [[f"time ({unit})", "reliability", "unreliability", f"density (1/{unit})", f"hazard (1/{unit})"], *rows]
    )


def _lives(result: Analysis) -> list[str]:
    unit = result.time_unit
    if math.isfinite(result.mttf):
        error = numbers.error(result.mttf_error)
        lines = [f"Mean life: {numbers.quantity(result.mttf)} {unit} (error at most {error} {unit})"]
    else:
        lines = ["Mean life: infinite"]
    for target, time in zip(result.targets, result.target_times, strict=True):
        if math.isfinite(time):
            lines.append(f"Reliability falls to {target} at {numbers.quantity(time)} {unit}")
        else:
            lines.append(f"Reliability never falls to {target}")
    return lines


def _environment(result: Analysis) -> list[str]:
    shares = [result.environment_prior, result.environment] if result.evidence else [result.environment]
    rows = [
        [factor, band, *(_share(each[factor], band) for each in shares)]
        for factor, bands in result.environment.items()
        for band in bands
    ]
    header = ["environment", "band", *(["prior", "posterior"] if result.evidence else ["probability"])]
    return _shortened(header, rows, 2 * _MOST_ROWS)


def _share(shares: Mapping[str, float], band: str) -> str:
    return numbers.probability(shares[band], math.fsum(share for other, share in shares.items() if other != band))


def _parameters(result: Analysis) -> list[str]:
    """The parameters that the evidence moved, the most moved first."""
    moved = [
        (_shift(each), event, name, each)
        for event, parameters in result.parameters.items()
        for name, each in parameters.items()
    ]
    rows = [
        [event, name, *(f"{numbers.quantity(mean)} ({numbers.quantity(sd, 3)})" for mean, sd in moments)]
        for shift, event, name, each in sorted(moved, key=lambda row: -row[0])
        if shift > 1e-4
        for moments in [((each.prior_mean, each.prior_sd), (each.mean, each.sd))]
    ]
    return _shortened(["event", "parameter", "prior mean (sd)", "posterior mean (sd)"], rows, _MOST_ROWS)


def _shift(parameter: Posterior) -> float:
    if math.isinf(parameter.prior_sd):
        return float(parameter.mean != parameter.prior_mean)
    change = max(abs(parameter.mean - parameter.prior_mean), abs(parameter.sd - parameter.prior_sd))
    return change / parameter.prior_sd if parameter.prior_sd else 0.0


def _shortened(header: list[str], rows: list[list[str]], most: int) -> list[str]:
    more = [f"... and {len(rows) - most} more, which --json lists"] if len(rows) > most else []
    return table([header, *rows[:most]], names=2) + more if rows else []


def _history(result: Analysis) -> list[str]:
    rows = [
        [str(count), str(len(each.entropy_errors)), f"{each.entropy_errors.sum():.1e}", f"{each.error:.1e}"]
        for count, each in enumerate(result.history, start=1)
    ]
    return table([["iteration", "intervals", "entropy error", "curve error"], *rows])


def _method(result: Analysis) -> list[str]:
    size = f"{_count(len(result.history[-1].entropy_errors), 'interval')}, {_count(len(result.history), 'iteration')}"
    return [
        f"Method: Bayesian network with dynamic discretization ({result.engine} engine, {size})",
        f"Error: at most {numbers.error(result.error)} in the reliability at any time (tolerance {result.tolerance:g})",
        *(f"Note: {note}" for note in result.notes),
    ]


def validation(result: Validation, source: str) -> str:
    """What a valid model holds."""
    if result.top is None:
        return visible(f"{source} is valid: {_count(result.demands, 'demand')}, {_count(result.measures, 'measure')}.")
    parts = [_count(result.gates, "gate"), _count(result.events, "event"), _count(result.factors, "environment factor")]
    lines = [f"{source} is valid: {', '.join(parts)}. The top is {result.top}."]
    if result.unused:
        more = f" and {len(result.unused) - _MOST_ROWS} more" if len(result.unused) > _MOST_ROWS else ""
        lines.append(f"Note: the top does not depend on {', '.join(result.unused[:_MOST_ROWS])}{more}.")
    return "\n".join(map(visible, lines))


def models(descriptions: Mapping[str, str]) -> str:
    """The bundled models."""
    width = max(map(len, descriptions)) + 3
    return "\n".join(
        textwrap.fill(text, 100, initial_indent=name.ljust(width), subsequent_indent=" " * width)
        for name, text in descriptions.items()
    )


def _count(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
