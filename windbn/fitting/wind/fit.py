"""From a record of wind speeds to a Weibull distribution, and into a model."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from windbn.base.arguments import argument, as_list, check_fraction
from windbn.base.arrays import as_float
from windbn.base.errors import ArgumentError, shown
from windbn.base.files import FilePath
from windbn.base.notes import Note, note_texts
from windbn.fitting.copies.farm_copy import open_copy
from windbn.fitting.copies.text_copy import SavedCopy
from windbn.fitting.wind.notes import fit_notes, record_notes
from windbn.fitting.wind.result import WindFit
from windbn.fitting.wind.weibull import estimate_weibull
from windbn.tables.dates import Times
from windbn.tables.options import TableOptions
from windbn.tables.reading import read_table
from windbn.tables.records.wind import WindRecord, read_wind
from windbn.tables.roles import Chosen

_DEFAULT_SHEAR = 1 / 7
_SEA_SHEAR, _ROUGH_LAND_SHEAR = 0.1, 0.25
_DEFAULT_EDGES = (10.0, 15.0, 20.0, 25.0)
_HIGHEST = 1000  # metres


@dataclass(frozen=True)
class _HubScaling:
    """The power law that takes speeds to the hub. ``is_assumed`` says that its ``shear`` is only the default."""

    hub_height: float
    shear: float
    is_assumed: bool

    def factor(self, record: WindRecord) -> float:
        """Return what the record's speeds are multiplied by."""
        return self._height_ratio(record) ** self.shear

    def notes(self, record: WindRecord) -> list[Note]:
        """Return a note on how much an assumed shear matters, if it matters at all."""
        ratio = self._height_ratio(record)
        if not self.is_assumed or ratio == 1:
            return []
        at_sea, on_land = (100 * (ratio ** (shear - self.shear) - 1) for shear in (_SEA_SHEAR, _ROUGH_LAND_SHEAR))
        text = (
            "the shear of 1/7 is assumed, and the intervals do not include its error. "
            f"With {argument('shear', _SEA_SHEAR)} (open sea) the speeds change by {at_sea:+.1f}%, "
            f"and with {_ROUGH_LAND_SHEAR} (rough land) by {on_land:+.1f}%."
        )
        return [Note("shear-assumed", text)]

    def _height_ratio(self, record: WindRecord) -> float:
        if record.height is None:
            raise ArgumentError(
                f"{argument('hub_height')} needs {argument('height')}, since the name {record.column!r} gives no "
                "height in m."
            )
        return self.hub_height / record.height


def fit_wind(
    data: Any,
    *,
    column: Chosen = None,
    unit: str | None = None,
    height: float | None = None,
    hub_height: float | None = None,
    shear: float | None = None,
    edges: float | str | Iterable[float] | None = None,
    level: float = 0.95,
    model: FilePath | None = None,
    output: FilePath | None = None,
    factor: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
) -> WindFit:
    """Fit a Weibull distribution to a record of mean wind speeds, by maximum likelihood.

    The share of time in which the wind is above a speed v is::

        P(V > v) = exp(-(v / scale)^shape)

    Speeds of 0 are calms. They count in the mean and the shares, but not in the scale and the shape. Codes for missing
    values and impossible speeds are dropped and reported. Rows with times are sorted by them.

    Successive speeds are alike, so the confidence intervals come from the scatter between long blocks of rows (a
    sandwich estimate). They do not cover the instrument's error, the shear, or seasons that the record lacks.

    Args:
        data: The record: a file's path, a data frame, or a series, array or list of speeds.
        column: The column of speeds, by name or by position from 1. ``"time=NAME"`` chooses the column of times, and
            a list or a mapping from role to name chooses both. By default they are found by their headings.
        unit: The unit of the speeds: ``"m/s"``, ``"knots"``, ``"km/h"``, ``"mph"``, ``"ft/s"``, ``"cm/s"`` or
            ``"0.1m/s"``. By default it is the one that the table states, or else m/s.
        height: The anemometer's height in metres. By default it is the one in the column's name. It also picks one of
            several columns of speeds.
        hub_height: The height in metres to scale the speeds to. Each is multiplied by
            ``(hub_height / height) ** shear``.
        shear: The exponent of that power law, from 0 to 1. By default it is 1/7.
        edges: Speeds in m/s, above each of which the observed and the fitted share of time are compared. The edges
            of the model's wind bands are always included. With neither, they are 10, 15, 20 and 25.
        level: The confidence level of the intervals.
        model: A fault tree or a farm to put the fit into: a file, a bundled model's name, or a loaded model. It is
            not changed itself.
        output: The YAML or JSON file to write the copy of the model to. Without it, the result only lists the changes.
        factor: The fault tree's factor that takes the fit. By default it is the one named for the wind.
        sheet: The sheet of a workbook, by name or number. By default it is the only one with a table.
        encoding: The encoding of a text file, if it is not Unicode or Windows-1252.
        decimal: The decimal mark, ``"."`` or ``","``, if the file does not show it.
        date_order: The order of day, month and year, ``"dmy"``, ``"mdy"`` or ``"ymd"``, if the file does not show it.

    Returns:
        The scale and the shape with their intervals, the shares above the edges, and which rows were used.

    Raises:
        ArgumentError: An argument is not valid, or the model has no wind that the fit could replace.
        DataError: The data hold no usable record of speeds, or they could be read in two ways.
        FileError: A file cannot be read or written.
        LimitError: The file is too large.
        ModelError: The model is not valid.

    Examples:
        >>> fit = fit_wind([3.1, 7.4, 0, 5.2, 9.9, 6.0, 12.3, 4.4])
        >>> round(fit.scale, 2), round(fit.shape, 2), fit.calms
        (7.81, 2.49, 1)
    """
    level = check_fraction("level", level)
    height = _checked_height("height", height)
    hub_height = _checked_height("hub height", hub_height)
    scaling = _hub_scaling(hub_height, shear)
    copy = open_copy(model, output)
    if copy is None and factor is not None:
        raise ArgumentError(f"{argument('factor')} names a factor of a model, so it needs {argument('model')}.")
    all_edges = _edges_to_compare(edges, copy.wind_edges(factor) if copy else ())

    options = TableOptions(sheet=sheet, encoding=encoding, decimal=decimal, date_order=date_order, column=column)
    table = read_table(data, options)
    record = read_wind(table, unit, height)
    speeds = record.speeds
    notes = list(record.notes)
    if scaling:
        speeds = speeds * scaling.factor(record)
        notes += scaling.notes(record)
    elif copy:
        text = f"the speeds go into the model as measured. If that was not at the hub, give {argument('hub_height')}."
        notes.append(Note("not-scaled-to-hub", text))

    estimate = estimate_weibull(speeds, all_edges, level)
    notes += [*fit_notes(estimate), *record_notes(speeds, record.times)]
    saved = SavedCopy()
    if copy:
        copy.set_wind(factor, estimate.scale, estimate.shape)
        saved = copy.save()
    return WindFit(
        data=table.name,
        scale=estimate.scale,
        shape=estimate.shape,
        mean=estimate.mean,
        fitted_mean=estimate.fitted_mean,
        intervals=estimate.intervals,
        level=level,
        shares=estimate.shares,
        goodness=estimate.goodness,
        rows_used=estimate.rows,
        calms=estimate.calms,
        independent_rows=max(round(estimate.rows / estimate.correlation_time), 1),
        blocks=estimate.blocks,
        period=_period(record.times),
        unit=record.unit,
        height=record.height,
        hub_height=hub_height,
        shear=scaling.shear if scaling else None,
        columns={"speed": record.column},
        dropped=tuple(table.dropped),
        changes=saved.changes,
        output=saved.output,
        method="maximum likelihood on the speeds above 0",
        notes=note_texts([*notes, *saved.notes]),
        values=estimate.values,
        counts=estimate.counts,
    )


def _checked_height(what: str, value: object) -> float | None:
    if value is None:
        return None
    if not 0 < as_float(value) <= _HIGHEST:
        raise ArgumentError(f"the {what} must be in metres, above 0 and up to {_HIGHEST}, not {shown(value)}.")
    return as_float(value)


def _hub_scaling(hub_height: float | None, shear: float | None) -> _HubScaling | None:
    """Return how the speeds are scaled to the hub, or None if they stay as measured."""
    if hub_height is None:
        if shear is not None:
            raise ArgumentError(f"the shear needs {argument('hub_height')}.")
        return None
    if shear is None:
        return _HubScaling(hub_height, _DEFAULT_SHEAR, is_assumed=True)
    if not 0 <= as_float(shear) <= 1:
        raise ArgumentError(f"the shear must be from 0 to 1, not {shown(shear)}.")
    return _HubScaling(hub_height, float(shear), is_assumed=False)


def _edges_to_compare(given: object, model_edges: tuple[float, ...]) -> tuple[float, ...]:
    """Return the user's edges together with the model's. The user's may be one text, such as "10,15"."""
    if given is None:
        return model_edges or _DEFAULT_EDGES
    items = given.split(",") if isinstance(given, str) else as_list(given)
    return tuple(sorted({*model_edges, *map(_checked_edge, items)}))


def _checked_edge(given: object) -> float:
    try:
        edge = float(given) if isinstance(given, str) else as_float(given)
    except ValueError:
        edge = math.nan
    if not 0 < edge < math.inf:
        raise ArgumentError(f"an edge must be a speed above 0 in m/s, not {shown(given)}.")
    return edge


def _period(times: Times | None) -> tuple[str, str] | None:
    """Return the first and the last of a record's times as text, or None if it has none."""
    if times is None:
        return None
    known = times[~np.isnat(times)]
    return (str(known[0]), str(known[-1])) if len(known) else None
