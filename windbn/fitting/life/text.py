"""Fitted lifetimes as plain text."""

from windbn.fitting.life.families import dimension_of
from windbn.fitting.life.maximum_likelihood import Dimension
from windbn.fitting.life.result import AllModes, ComponentLife, LifeFit, Update
from windbn.fitting.text import changes, estimates, interval, not_used, note_lines, source, warning_lines
from windbn.present import numbers, text

_LEAST_STATED_ERROR = 1e-6  # a model file holds the draws to seven digits


def life_fit(result: LifeFit) -> text.Paragraphs:
    """Return the report: the data, each component's estimates and families, and the changes to a model."""
    sections = [
        [f"Lifetimes: {result.data}", *source(result), *not_used(result.unused_columns)],
        warning_lines(result.warnings),
    ]
    for component in result.components.values():
        sections.append(_estimates(component, result.time_unit, result.level))
        sections.append(_families(component))
        if component.posterior:
            sections.append(_posterior(component.posterior, result.level))
        sections.append(note_lines(component.notes, component.warnings))
    for part, life in result.all_modes.items():
        has_dead = any(result.components[mode].dead_on_arrival for mode in life.shares)
        sections.append(_all_modes(part, life, result.time_unit, result.level, has_dead=has_dead))
    methods = dict.fromkeys(component.method for component in result.components.values())
    ending = [f"Method: {'; '.join(methods)}", *note_lines(result.notes, result.warnings)]
    return text.paragraphs(*sections, changes(result), ending)


def _label(name: str, dimension: Dimension, unit: str | None) -> str:
    """Return a quantity's name, with its unit if it has one."""
    if unit and dimension is Dimension.TIME:
        return f"{name} ({unit})"
    if unit and dimension is Dimension.RATE:
        return f"{name} (1/{unit})"
    return name


def _estimates(fit: ComponentLife, unit: str | None, level: float) -> list[str]:
    """Return what was seen of a component, and its estimates. If it has no fit, there are only bounds."""
    rows = {}
    whose = ""
    if dead := fit.dead_on_arrival:
        rows[f"share dead on arrival ({dead.failures:,} of {dead.parts:,})"] = (dead.share, dead.interval)
        whose = " of the rest"
    for name, value in fit.parameters.items():
        if name != "shape" or fit.known_shape is None:
            rows[_label(name + whose, dimension_of(fit.distribution, name), unit)] = (value, fit.intervals[name])
    rows[_label(f"mean life{whose}", Dimension.TIME, unit)] = (fit.mean_life, fit.mean_life_interval)

    title = _seen(fit, unit)
    if fit.known_shape is not None:
        title += f"; {fit.distribution} with the known shape {fit.known_shape:g}"
    elif fit.lifetime is not None:
        title += f"; {fit.distribution}"
    if fit.lifetime is not None:
        return [title, *estimates(rows, level)]
    bounds = [[label, interval(ends)] for label, (_, ends) in rows.items()]
    return [title, *text.table([["", f"{100 * level:g}% bounds"], *bounds], names=1)]


def _seen(fit: ComponentLife, unit: str | None) -> str:
    """Return a component's name, its failures and survivors, and for how long they were watched."""
    failures = text.counted(fit.failures, "failure")
    if fit.dead_on_arrival:
        failures += f" ({fit.dead_on_arrival.failures:,} at the age 0)"
    seen = f"{failures} and {text.counted(fit.survivors, 'survivor')} in {numbers.quantity(fit.exposure)}"
    if unit:
        seen += f" {unit}"
    return f"{fit.name}: {seen}" if fit.name else seen


def _all_modes(part: str, life: AllModes, unit: str | None, level: float, *, has_dead: bool) -> list[str]:
    """Return a part's life under all its failure modes, and the share of the failures that each will cause."""
    title = f"All modes of {part} together" if part else "All modes together"
    if has_dead:
        title += ", for the parts that work on arrival"
    rows = {
        _label("B10 life", Dimension.TIME, unit): (life.b10_life, life.b10_life_interval),
        _label("mean life", Dimension.TIME, unit): (life.mean_life, life.mean_life_interval),
    }
    shares = ", ".join(f"{mode} {100 * share:.0f} %" for mode, share in life.shares.items())
    return [f"{title}; the intervals are approximate", *estimates(rows, level), f"Failures in the end: {shares}"]


def _families(fit: ComponentLife) -> list[str]:
    """Return the table that compares the families."""
    if not fit.comparison or fit.known_shape is not None:
        return []
    lowest_aic = fit.comparison[0].aic
    rows = [["family", "parameters", "log-likelihood", "AIC above the best"]]
    for each in fit.comparison:
        parameters = ", ".join(f"{name} {numbers.quantity(value, digits=4)}" for name, value in each.parameters.items())
        rows.append([each.distribution, parameters, f"{each.log_likelihood:.2f}", f"{each.aic - lowest_aic:.1f}"])
    return text.table(rows, names=2)


def _posterior(update: Update, level: float) -> list[str]:
    """Return the table of an event's parameters before and after the data."""
    heading = f"{100 * level:g}% interval"
    rows = [["", "prior mean", heading, "posterior mean", heading]]
    for name, mean in update.parameters.items():
        before = [numbers.quantity(update.prior[name], digits=5), interval(update.prior_intervals[name])]
        after = [numbers.quantity(mean, digits=5), interval(update.intervals[name])]
        rows.append([name, *before, *after])
    error = numbers.error(max(update.error, _LEAST_STATED_ERROR))
    title = f"The model's {update.event} ({update.distribution}), updated; its reliability is good to {error}"
    return [title, *text.table(rows, names=1)]
