"""From a file of failures to a fitted power-law process, and on into a model."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import networkx as nx

from windbn.base.arrays import as_float
from windbn.base.errors import ArgumentError, DataError, choices, shown
from windbn.base.files import FilePath
from windbn.base.units import HOURS
from windbn.farm.model.farm import Farm
from windbn.fitting.copies.farm_copy import FarmCopy, open_copy
from windbn.fitting.copies.tree_copy import ModelCopy
from windbn.fitting.growth import analysis as growth
from windbn.fitting.growth.records.history import Records, Selection, as_time
from windbn.fitting.growth.records.reading import read_history
from windbn.fitting.growth.records.windstats import read_windstats
from windbn.fitting.growth.records.windstats_cells import is_windstats
from windbn.fitting.growth.result import GrowthFit
from windbn.tables.options import TableOptions
from windbn.tables.reading import read_cells, read_table

_FARTHEST = 1e6  # times the data's length, for a horizon or a past age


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
    column: str | Sequence[str] | None = None,
    model: FilePath | nx.DiGraph | Farm | None = None,
    output: FilePath | None = None,
    event: str | None = None,
    age: float | str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
) -> GrowthFit:
    """Fit the intensity rho beta (t + past_age)^(beta - 1) of one system, after Guo, Watson, Tavner and Xiang (2009).

    ``data`` is a file, a DataFrame or an array of failure times. ``past_age`` is 0 by default, or a time, or "fit".
    ``estimator`` is "ml" or "ls". ``forecast`` gives times after the end of the data. With ``model``, the process
    becomes the lifetime of its ``event``, from the whole ``age`` on: by default that at the end of the data.

    >>> result = fit_growth([12, 30, 95, 160, 410, 720], until=1000)
    >>> round(result.beta, 3), result.trend.direction
    (0.45, 'falling')
    """
    if not isinstance(estimator, str) or (estimator := estimator.lower()) not in growth.ESTIMATORS:
        raise ArgumentError(f"unknown estimator {shown(estimator)}.{choices(estimator, growth.ESTIMATORS)}")
    if not 0.5 <= as_float(level) <= 0.9999:
        raise ArgumentError(f"--level must be from 0.5 to 0.9999, such as 0.95, not {shown(level)}.")
    if model is None and (event is not None or age is not None):
        raise ArgumentError("--event and --age say how the fit goes into a model. Name the model with --model.")
    copy = open_copy(model, output)
    selection = Selection(
        since=since, until=until, turbines=turbines, component=component, time_unit=time_unit, date_order=date_order
    )
    records = _read(data, TableOptions(sheet, encoding, decimal, date_order), column, selection)
    is_fitted = isinstance(past_age, str) and past_age.strip().lower() == "fit"
    known_age = None if is_fitted else 0.0 if past_age is None else _span("--past-age (or fit)", past_age, records)
    try:
        result = growth.fit(
            records.history,
            past_age=known_age,
            estimator=estimator,
            level=float(level),
            horizons=_horizons(forecast, records),
            owners=records.owners,
            time_unit=records.time_unit,
        )
    except DataError as error:
        raise DataError(f"{records.data}: {error}") from None
    source = {key: value for key, value in vars(records).items() if key not in ("history", "owners", "pace")}
    source |= {"warnings": records.warnings + result.warnings, "notes": records.notes + result.notes}
    result = replace(result, **source, component=component)
    start = None if age is None else as_time("--age", age, records.time_unit, records.pace)
    return result if copy is None else _into_model(result, copy, event, start)


def _read(data: Any, reading: TableOptions, column: str | Sequence[str] | None, selection: Selection) -> Records:
    if isinstance(data, str | os.PathLike) and is_windstats(cells := read_cells(data, reading)):
        population = column if column is None or isinstance(column, str) else " ".join(column) or None
        return read_windstats(cells, os.fspath(data), population, selection, reading.decimal)
    return read_history(read_table(data, reading), column, selection)


def _span(flag: str, given: object, records: Records) -> float:
    time = as_time(flag, given, records.time_unit, records.pace)
    if time > _FARTHEST * records.history.end:
        raise ArgumentError(f"{flag}: {shown(given)} is over a million times as long as the data. Check its unit.")
    return time


def _horizons(forecast: float | str | Iterable[float | str] | None, records: Records) -> list[float]:
    unit, end = records.time_unit, records.history.end
    if forecast is None:
        return [end / 10, end] if unit is None else [years * HOURS["year"] / HOURS[unit] for years in (1, 10)]
    given = forecast.split(",") if isinstance(forecast, str) else forecast
    horizons = sorted(
        {_span("--forecast", each, records) for each in (given if isinstance(given, Iterable) else [given])}
    )
    if horizons and end + horizons[0] == end:
        raise ArgumentError("--forecast: a horizon is a time after the end of the data, and must be above 0.")
    return horizons


def _into_model(result: GrowthFit, copy: ModelCopy | FarmCopy, event: str | None, age: float | None) -> GrowthFit:
    start = result.end + result.past_age if age is None else age
    notes = ["The model takes the estimates alone, and not their intervals."]
    if age is None:
        notes.append("The model's time 0 is the end of the data. For another age of the process, give --age.")
    elif start < result.past_age:
        notes.append("--age is below the past age, so the model starts before the data do, where the fit is a guess.")
    copy.set_growth(event, result.rho, result.beta, start, result.time_unit)
    copy.save()
    return replace(result, changes=tuple(copy.changes), output=copy.output, notes=(*result.notes, *notes, *copy.notes))
