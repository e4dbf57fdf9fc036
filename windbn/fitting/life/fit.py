"""``fit_life``: from a table of failures and survivors to lifetimes, and on into a model."""

from typing import Any

import networkx as nx

from windbn.base.arguments import argument, check_choice, check_fraction, check_number
from windbn.base.checks import Range
from windbn.base.errors import ArgumentError, DataError
from windbn.base.files import FilePath, protecting_inputs
from windbn.base.notes import Note, note_texts, warning_texts
from windbn.fitting.copies.text_copy import SavedCopy
from windbn.fitting.copies.tree_copy import TreeCopy
from windbn.fitting.life.competing import all_modes, competing_note
from windbn.fitting.life.component import AUTO, DISTRIBUTIONS, fit_component
from windbn.fitting.life.into_model import EventChoice, write_fits
from windbn.fitting.life.records.reading import read_lives
from windbn.fitting.life.records.values import Records, Selection
from windbn.fitting.life.result import AllModes, ComponentLife, LifeFit
from windbn.tables.options import Conditions, Ignored, TableOptions
from windbn.tables.reading import read_table
from windbn.tables.roles import Chosen, table_error

_SHAPES = Range("a number from 0.05 to 100", low=0.05, high=100, has_low=True, has_high=True)


@protecting_inputs()
def fit_life(
    data: Any,
    *,
    distribution: str = "auto",
    component: str | None = None,
    since: object = None,
    until: object = None,
    turbines: int | None = None,
    past_age: float | str | None = None,
    time_unit: str | None = None,
    level: float = 0.95,
    model: FilePath | nx.DiGraph | None = None,
    output: FilePath | None = None,
    event: EventChoice = None,
    prior: bool = True,
    column: Chosen = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    where: Conditions = None,
    ignore: Ignored = None,
    failed: object = None,
    shape: float | None = None,
) -> LifeFit:
    """Fit a lifetime distribution to each component's failures and survivors, by maximum likelihood.

    The data may be right-, left- or interval-censored, and left-truncated. With the reliability R and the density f,
    a part that was watched from the age e has the likelihood::

        f(t) / R(e)                  if it failed at the age t
        R(t) / R(e)                  if it still worked at the age t
        (R(a) - R(b)) / R(e)         if it failed between the ages a and b

    Intervals are by profile likelihood. A component with fewer than two failures gets only bounds on a constant rate.
    Failures at the age 0 are a share that is dead on arrival. A warning says if the lifetime does not suit the data.
    Each failure is taken to end its part's life. For systems that are repaired and go on ageing, use ``fit_growth``.

    Args:
        data: A file, a data frame, or a list of ages at failure. A row may give a part's ages, or the dates of its
            installation and removal. Or the table may be a dated log, with a row for each failure.
        distribution: ``"exponential"``, ``"weibull"``, ``"lognormal"``, ``"gamma"`` or ``"normal"``. ``"auto"`` takes
            the exponential for under five failures, and otherwise the Weibull unless another family's AIC is lower
            by more than 4. ``"shifted_weibull"`` has a third parameter, the age before which no part fails.
        component: The only component to fit. By default each is fitted.
        since: The date on which dated records begin. For a log it is by default the start of the first entry's month.
        until: The moment at which they end. A date means the start of that day, so give the day after the last one.
            For a log it is by default the end of the last entry's month.
        turbines: How many turbines a log was kept on, with those that never failed. By default it is those it names.
        past_age: The age of all parts when a log begins, such as ``"3y"``. A bare number is in ``time_unit``, or else
            in hours. By default they were new.
        time_unit: ``"h"``, ``"day"`` or ``"year"``: the unit of the results, and of columns that name none.
        level: The confidence level of the intervals.
        model: A fault tree to put the fits into, as a graph, a file or a bundled model's name. It is not changed.
        output: The file to which a copy of the model is written, with the fits in it. Without it, the result only
            lists the changes.
        event: The event that takes the fit. For several components, give ``{COMPONENT: EVENT}``, or one or more
            ``"COMPONENT=EVENT"``. By default a component goes to the event of its name.
        prior: Whether an event's regulation factor or uncertainty is a prior, which the data update by Bayes' rule.
            If it is False, or the event has neither, the fitted lifetime replaces the event's own.
        column: The columns to use, as ``{ROLE: NAME}`` or one or more ``"ROLE=NAME"``. The roles are time, status,
            censored, entry, lower, upper, start, end, count, component, system, date, mode, failures, survivors,
            inspected, at_risk, cohort, cumulative, survivor_time and left_censored. By default the headings tell.
        sheet: The sheet of a workbook.
        encoding: The encoding of a text file, if it is not detected.
        decimal: The decimal mark, ``"."`` or ``","``, if the numbers leave it open.
        date_order: ``"dmy"``, ``"mdy"`` or ``"ymd"``, if the dates leave it open.
        where: The rows to use, as ``"COLUMN=VALUE,VALUE"``, ``"COLUMN!=VALUE,VALUE"``, a list of those, or
            ``{COLUMN: VALUES}``. All must hold.
        ignore: One or more columns that do not matter, so that they get no role and no warning.
        failed: The values of the status column that mark a failure: one, a list, or ``"A,B"``. Any other marks a
            survivor.
        shape: The shape of a Weibull, if it is known. Only the scale is then fitted, for which one failure is enough.

    Returns:
        Each component's lifetime with its intervals, the comparison of the families, and the changes to the model.

    Raises:
        DataError: The table cannot be read as lives, or a family cannot be fitted to it.
        ArgumentError: An argument is not valid, or does not suit the table or the model.
        ModelError: The model is not valid.
        FileError: A file cannot be read or written.
        LimitError: The file is too large.

    Examples:
        Three failures in 12,000 hours:

        >>> import windbn as wb
        >>> (part,) = wb.fit_life([1000, 3000, 8000], distribution="exponential").components.values()
        >>> round(part.mean_life)
        4000

        A part that still works adds its hours, and no failure:

        >>> import pandas as pd
        >>> data = pd.DataFrame({"hours": [1000, 3000, 8000, 9000], "failed": [1, 1, 1, 0]})
        >>> (part,) = wb.fit_life(data, distribution="exponential").components.values()
        >>> round(part.mean_life)
        7000
    """
    distribution = check_choice("distribution", distribution, DISTRIBUTIONS)
    level = check_fraction("level", level)
    shape = _check_shape(shape, distribution)
    copy = TreeCopy.open(model, output)
    if copy is None and (event or not prior):
        raise ArgumentError(
            f"{argument('event')} and {argument('prior', False)} are for writing into a model. "
            f"Name it with {argument('model')}. To say which status marks a failure, give {argument('failed')}."
        )
    options = TableOptions(
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        date_order=date_order,
        column=column,
        where=where,
        ignore=ignore,
    )
    selection = Selection(
        component=component,
        time_unit=time_unit,
        since=since,
        until=until,
        turbines=turbines,
        past_age=past_age,
        failed=failed,
    )

    table = read_table(data, options)
    records = read_lives(table, selection)
    if not records.lives:
        reasons = "; ".join(dropped.reason for dropped in table.dropped)
        raise table_error(table.name, f"no row is left to fit: {reasons}.")
    fits = _fit_components(table.name, records, distribution, level, shape)

    unit, saved = records.time_unit, SavedCopy()
    if copy is not None:
        fits = write_fits(copy, fits, records, event, level=level, use_priors=prior)
        unit, saved = unit or copy.time_unit, copy.save()
    notes = [*records.notes, *_notes_of_fits(fits, records), *saved.notes]
    return LifeFit(
        data=table.name,
        time_unit=unit,
        level=level,
        components=fits,
        columns={role: used.name for role, used in records.columns.items()},
        rows_used=records.rows_used,
        dropped=tuple(table.dropped),
        changes=saved.changes,
        output=saved.output,
        notes=note_texts(notes),
        unused_columns=records.unused_columns,
        warnings=warning_texts(notes),
        all_modes=_all_modes(fits, records, level),
    )


def _check_shape(shape: object, distribution: str) -> float | None:
    """Return a known shape as a float, or None if there is none. It is refused for any family but the Weibull."""
    if shape is None:
        return None
    if distribution not in (AUTO, "weibull"):
        raise ArgumentError(
            f"{argument('shape')} is that of a Weibull with no shift, so it cannot go with "
            f"{argument('distribution', distribution)}. Leave one of them out."
        )
    return check_number("shape", shape, _SHAPES)


def _notes_of_fits(fits: dict[str, ComponentLife], records: Records) -> list[Note]:
    """Return what the whole result says of the fits: each one's warnings, and that failure modes compete."""
    notes = [Note("doubtful-fit", text, name, is_warning=True) for name, fit in fits.items() for text in fit.warnings]
    if records.modes:
        notes.append(competing_note([fits[mode] for modes in records.modes.values() for mode in modes]))
    return notes


def _all_modes(fits: dict[str, ComponentLife], records: Records, level: float) -> dict[str, AllModes]:
    """Return the life of each part that has several failure modes, under all of them together."""
    lives = {}
    for part, modes in records.modes.items():
        if len(modes) > 1 and (life := all_modes([fits[mode] for mode in modes], records.lives, level)):
            lives[part] = life
    return lives


def _fit_components(
    table_name: str, records: Records, distribution: str, level: float, shape: float | None
) -> dict[str, ComponentLife]:
    """Fit each component. An error names the table, and the component if it has a name."""
    fits = {}
    for name, lives in records.lives.items():
        try:
            fits[name] = fit_component(name, lives, distribution, level, shape, records.columns)
        except DataError as error:
            message = str(error)
            if warnings := warning_texts(records.notes):
                message += f" The reading of the table may be the cause. {' '.join(warnings)}"
            raise table_error(table_name, message, f"component {name!r}" if name else "") from None
    return fits
