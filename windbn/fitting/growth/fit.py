"""``fit_growth``: from a table of failures to a fitted power-law process, and on into a model."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import networkx as nx

from windbn.base.arguments import argument, argument_name, as_list, check_choice
from windbn.base.arrays import as_float
from windbn.base.errors import ArgumentError, DataError, shown
from windbn.base.files import FilePath, protecting_inputs
from windbn.base.notes import Note, note_texts, warning_texts
from windbn.base.units import HOURS
from windbn.farm.model.farm import Farm
from windbn.fitting.copies.farm_copy import FarmCopy, open_copy
from windbn.fitting.copies.tree_copy import TreeCopy
from windbn.fitting.growth.analysis import ESTIMATORS, fit_history
from windbn.fitting.growth.records.reading import read_history
from windbn.fitting.growth.records.selection import Records, Selection, as_time
from windbn.fitting.growth.result import GrowthFit
from windbn.tables.options import Conditions, Ignored, TableOptions
from windbn.tables.roles import Chosen, table_error

_LOWEST_LEVEL, _HIGHEST_LEVEL = 0.5, 0.9999
_LONGEST = 1e6  # times the data's length, for a horizon or a past age
_USUAL_HORIZONS = (1, 10)  # years


@protecting_inputs()
def fit_growth(
    data: Any,
    *,
    since: object = None,
    until: object = None,
    past_age: float | str | None = None,
    estimator: str = "ml",
    turbines: int | None = None,
    component: str | None = None,
    time_unit: str | None = None,
    forecast: float | str | Iterable[float | str] | None = None,
    level: float = 0.95,
    column: Chosen = None,
    model: FilePath | nx.DiGraph | Farm | None = None,
    output: FilePath | None = None,
    event: str | None = None,
    age: float | str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    where: Conditions = None,
    ignore: Ignored = None,
) -> GrowthFit:
    """Fit a power-law process to the failures of repaired systems, test its trend, and forecast.

    At the time t since the records began, one system fails at the rate::

        rho * beta * (t + past_age)^(beta - 1)

    The rate falls, and so reliability grows, if beta is below 1. A repair leaves a system as old as it was. For parts
    that are replaced when they fail, use ``fit_life``. Intervals are by profile likelihood, and are widened if the
    counts scatter more than a Poisson process's do.

    A time may be a number or text with a unit, such as ``"8y"``. A bare number is in ``time_unit`` if that is given,
    and otherwise in the table's own unit.

    Args:
        data: A file, a data frame, or a list of failure times. A table may hold counts in periods, exact times or a
            dated log. A file may also hold Windstats tables.
        since: The time or date at which the records begin. It becomes the time 0.
        until: The time or date at which the watch ended, if the table does not say. By default exact times end at
            the last failure, which makes beta too high if the watch went on. For a dated log, a date means the start
            of that day.
        past_age: The systems' age when the records begin, or ``"fit"`` to estimate it. By default it is 0.
        estimator: ``"ml"`` for maximum likelihood, or ``"ls"`` for least squares.
        turbines: The size of the fleet, with the systems that never failed, if the table does not give it.
        component: The only component whose failures count. By default all count together.
        time_unit: ``"h"``, ``"day"`` or ``"year"``: the unit of the results, and of times that name none.
        forecast: One or more times after the end of the data to forecast for. By default they are 1 and 10 years, or
            for data with no unit a tenth and the whole of their length.
        level: The confidence level of the intervals and the tests, from 0.5 to 0.9999.
        column: The columns to use, as ``{ROLE: NAME}`` or one or more ``"ROLE=NAME"``. The roles are time, failures,
            start, end, system, turbines, component, date, event and censored. By default the headings tell. For
            Windstats tables of several fleets, it is a word from the wanted fleet's row of turbines.
        model: A fault tree or a farm to put the process into, as a value, a file or a bundled model's name. It is not
            changed.
        output: The file to which a copy of the model is written, with the process in it. Without it, the result only
            lists the change.
        event: The tree's event or the farm's failure that takes the process. It may be left out if there is only one.
        age: The process's age at the model's time 0, with the past age. By default it is that at the end of the data.
        sheet: The sheet of a workbook.
        encoding: The encoding of a text file, if it is not detected.
        decimal: The decimal mark, ``"."`` or ``","``, if the numbers leave it open.
        date_order: ``"dmy"``, ``"mdy"`` or ``"ymd"``, if the dates leave it open.
        where: The rows that are failures, as ``"COLUMN=VALUE,VALUE"``, ``"COLUMN!=VALUE,VALUE"``, a list of those, or
            ``{COLUMN: VALUES}``. All must hold. The other rows still show which systems were watched, and until when.
        ignore: One or more columns that do not matter, so that they get no role and no warning.

    Returns:
        The estimates with their intervals, the tests, the forecasts, and the change to the model.

    Raises:
        DataError: The table cannot be read as failures, or they are too few or give no finite estimate.
        ArgumentError: An argument is not valid, or does not suit the table or the model.
        ModelError: The model is not valid.
        FileError: A file cannot be read or written.
        LimitError: The file is too large.

    Examples:
        One system failed six times in 1,000 hours, ever more rarely:

        >>> import windbn as wb
        >>> fit = wb.fit_growth([12, 30, 95, 160, 410, 720], until=1000)
        >>> round(fit.beta, 3), fit.trend.direction
        (0.45, 'falling')

    References:
        H. Guo, S. Watson, P. Tavner and J. Xiang (2009). Reliability analysis for wind turbines with incomplete failure
        data collected from after the date of initial installation. Reliability Engineering and System Safety.
    """
    estimator = check_choice("estimator", estimator.lower() if isinstance(estimator, str) else estimator, ESTIMATORS)
    level = _check_level(level)
    if model is None and (event is not None or age is not None):
        raise ArgumentError(
            f"{argument('event')} and {argument('age')} say how the fit goes into a model. "
            f"Name the model with {argument('model')}."
        )
    copy = open_copy(model, output)
    selection = Selection(since=since, until=until, turbines=turbines, component=component, time_unit=time_unit)
    options = TableOptions(
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        date_order=date_order,
        column=column,
        where=where,
        ignore=ignore,
    )

    records = read_history(data, options, selection)
    known_age = _known_past_age(past_age, records)
    horizons = _horizons(forecast, records)
    try:
        fit = fit_history(
            records.history,
            past_age=known_age,
            estimator=estimator,
            level=level,
            horizons=horizons,
            system_of_window=records.system_of_window,
            time_unit=records.time_unit,
        )
    except DataError as error:
        raise table_error(records.data, str(error)) from None
    fit = _with_source(fit, records, component)
    if copy is None:
        return fit
    start = None if age is None else as_time("age", age, records.time_unit, records.pace)
    return _into_model(fit, copy, event, start)


def _check_level(level: object) -> float:
    value = as_float(level)
    if not _LOWEST_LEVEL <= value <= _HIGHEST_LEVEL:
        raise ArgumentError(
            f"{argument_name('level')} must be from {_LOWEST_LEVEL} to {_HIGHEST_LEVEL}, such as 0.95, "
            f"not {shown(level)}."
        )
    return value


def _duration(name: str, given: object, records: Records) -> float:
    """Return the argument ``name`` as a time in the data's unit, unless it is absurdly long beside the data."""
    time = as_time(name, given, records.time_unit, records.pace)
    if time > _LONGEST * records.history.end:
        raise ArgumentError(
            f"{argument_name(name)}: {shown(given)} is over a million times as long as the data. Check its unit."
        )
    return time


def _known_past_age(given: float | str | None, records: Records) -> float | None:
    """Return the past age in the data's unit, or None if it is to be estimated."""
    if given is None:
        return 0.0
    if isinstance(given, str) and given.strip().lower() == "fit":
        return None
    try:
        return _duration("past_age", given, records)
    except ArgumentError as error:
        raise ArgumentError(f"{error} To estimate the past age, give {argument('past_age', 'fit')}.") from None


def _horizons(forecast: float | str | Iterable[float | str] | None, records: Records) -> list[float]:
    """Return the times after the end of the data to forecast for, in order and in the data's unit."""
    unit, end = records.time_unit, records.history.end
    if forecast is None:
        if unit is None:
            return [end / 10, end]
        return [years * HOURS["year"] / HOURS[unit] for years in _USUAL_HORIZONS]
    given = forecast.split(",") if isinstance(forecast, str) else as_list(forecast)
    horizons = sorted({_duration("forecast", each, records) for each in given})
    if horizons and end + horizons[0] == end:
        raise ArgumentError(
            f"{argument_name('forecast')}: a horizon is a time after the end of the data, and must be above 0."
        )
    return horizons


def _with_source(fit: GrowthFit, records: Records, component: str | None) -> GrowthFit:
    """Return the fit with where its data came from, and with what their reader had to say before its own notes."""
    return replace(
        fit,
        data=records.data,
        layout=records.layout,
        component=component,
        since=records.since,
        until=records.until,
        columns=records.columns,
        rows_used=records.rows_used,
        dropped=records.dropped,
        unused_columns=records.unused_columns,
        warnings=warning_texts(records.notes) + fit.warnings,
        notes=note_texts(records.notes) + fit.notes,
    )


def _into_model(fit: GrowthFit, copy: TreeCopy | FarmCopy, event: str | None, age: float | None) -> GrowthFit:
    """Write the process into a model, from ``age`` or else from the end of the data. Return the fit with the change."""
    notes = [Note("estimates-only", "The model takes the estimates alone, and not their intervals.")]
    if age is None:
        age = fit.end + fit.past_age
        text = f"The model's time 0 is the end of the data. For another age of the process, give {argument('age')}."
        notes.append(Note("age-assumed", text))
    elif age < fit.past_age:
        text = (
            f"{argument('age')} is below the past age, so the model starts before the data do, where the fit is a "
            "guess."
        )
        notes.append(Note("age-before-data", text))
    copy.set_growth(event, fit.rho, fit.beta, age, fit.time_unit)
    saved = copy.save()
    return replace(
        fit, changes=saved.changes, output=saved.output, notes=fit.notes + note_texts([*notes, *saved.notes])
    )
