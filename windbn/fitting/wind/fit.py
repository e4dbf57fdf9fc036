"""From a record or a frequency table of wind speeds to a Weibull distribution, and into a model."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from windbn.base.arguments import argument, as_list, check_fraction
from windbn.base.arrays import as_float
from windbn.base.errors import ArgumentError, shown
from windbn.base.files import FilePath, protecting_inputs
from windbn.base.notes import Note, note_texts, warning_texts
from windbn.fitting.copies.farm_copy import open_copy
from windbn.fitting.copies.text_copy import SavedCopy
from windbn.fitting.wind.binned import estimate_binned
from windbn.fitting.wind.notes import fit_notes, record_notes, table_notes
from windbn.fitting.wind.result import WindFit
from windbn.fitting.wind.weibull import WeibullEstimate, estimate_weibull
from windbn.tables.options import Conditions, Ignored, TableOptions
from windbn.tables.records.wind.frequencies.bins import FrequencyTable
from windbn.tables.records.wind.record import WindRecord
from windbn.tables.records.wind.source import read_wind_data
from windbn.tables.roles import Chosen

_DEFAULT_SHEAR = 1 / 7
_SEA_SHEAR, _ROUGH_LAND_SHEAR = 0.1, 0.25
_DEFAULT_EDGES = (10.0, 15.0, 20.0, 25.0)
_HIGHEST = 1000  # metres

_Wind = WindRecord | FrequencyTable


@dataclass(frozen=True)
class _Fitted:
    """An estimate, and those fields of ``WindFit`` that differ between a record and a frequency table."""

    estimate: WeibullEstimate
    method: str
    rows: int
    notes: tuple[Note, ...]
    independent_rows: int | None = None
    period: tuple[str, str] | None = None
    bins: tuple[tuple[float, float, float], ...] = ()


@dataclass(frozen=True)
class _HubScaling:
    """The power law that takes speeds to the hub. ``is_assumed`` says that its ``shear`` is only the default."""

    hub_height: float
    shear: float
    is_assumed: bool

    def factor(self, wind: _Wind) -> float:
        """Return what the record's speeds are multiplied by."""
        return self._height_ratio(wind) ** self.shear

    def notes(self, wind: _Wind) -> list[Note]:
        """Return a note on how much an assumed shear matters, if it matters at all."""
        ratio = self._height_ratio(wind)
        if not self.is_assumed or ratio == 1:
            return []
        at_sea, on_land = (100 * (ratio ** (shear - self.shear) - 1) for shear in (_SEA_SHEAR, _ROUGH_LAND_SHEAR))
        text = (
            "the shear of 1/7 is assumed, and the intervals do not include its error. "
            f"With {argument('shear', _SEA_SHEAR)} (open sea) the speeds change by {at_sea:+.1f}%, "
            f"and with {_ROUGH_LAND_SHEAR} (rough land) by {on_land:+.1f}%."
        )
        return [Note("shear-assumed", text)]

    def _height_ratio(self, wind: _Wind) -> float:
        if wind.height is None:
            name = next(iter(wind.columns.values()), None)
            place = f"the name {name!r}" if name else "the file"
            raise ArgumentError(
                f"{argument('hub_height')} needs {argument('height')}, since {place} gives no height in m."
            )
        return self.hub_height / wind.height


@protecting_inputs()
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
    where: Conditions = None,
    ignore: Ignored = None,
) -> WindFit:
    """Fit a Weibull distribution to a record or a frequency table of mean wind speeds, by maximum likelihood.

    The share of time in which the wind is above a speed v is::

        P(V > v) = exp(-(v / scale)^shape)

    Speeds of 0 are calms. They count in the mean and the shares, but not in the scale and the shape. Codes for missing
    values and impossible speeds are dropped and reported. Rows with times are sorted by them.

    Successive speeds are alike, so the confidence intervals come from the scatter between long blocks of rows (a
    sandwich estimate). They do not cover the instrument's error, the shear, or seasons that the record lacks.

    A frequency table is fitted by the probabilities of its bins. Its intervals take the counted speeds as independent,
    so they are usually too narrow. A table of shares has none.

    Args:
        data: A file's path, a data frame, or a series, array or list of speeds. A table may hold speeds, their u and v
            components, or their frequencies. A file may also be a TMY3, EPW or WAsP .tab file.
        column: The column of speeds, by name or by position from 1. ``"time=NAME"`` chooses the column of times, and
            a list or a mapping from role to name chooses several. The other roles are ``u`` and ``v`` for components,
            and ``count``, ``lower`` and ``upper`` for the weights and the edges of bins. By default the columns are
            found by their headings and their cells.
        unit: The unit of the speeds: ``"m/s"``, ``"knots"``, ``"km/h"``, ``"mph"``, ``"ft/s"``, ``"cm/s"`` or
            ``"0.1m/s"``. By default it is the one that the table states, or else m/s.
        height: The anemometer's height in metres. By default it is the one in the column's name. It also picks one of
            several columns of speeds or pairs of components, or the rows at that height.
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
        where: The rows to use, as ``"COLUMN=VALUE,VALUE"``, ``"COLUMN!=VALUE,VALUE"``, a list of those, or
            ``{COLUMN: VALUES}``. All must hold.
        ignore: One or more columns that do not matter, so that they get no role and no warning.

    Returns:
        The scale and the shape with their intervals, the shares above the edges, and which rows were used.

    Raises:
        ArgumentError: An argument is not valid, or the model has no wind that the fit could replace.
        DataError: The data hold no usable speeds or frequencies, or they could be read in two ways.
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

    options = TableOptions(sheet, encoding, decimal, date_order, column, where, ignore)
    read = read_wind_data(data, options, unit, height)
    wind = read.wind
    notes = list(read.notes)
    if scaling:
        notes += scaling.notes(wind)
    elif copy:
        text = f"the speeds go into the model as measured. If that was not at the hub, give {argument('hub_height')}."
        notes.append(Note("not-scaled-to-hub", text))

    fitted = _fit(wind, scaling.factor(wind) if scaling else 1.0, all_edges, level)
    estimate = fitted.estimate
    warned = {note.code for note in notes if note.is_warning}
    notes += [note for note in fitted.notes if note.code not in warned]
    saved = SavedCopy()
    if copy:
        copy.set_wind(factor, estimate.scale, estimate.shape)
        saved = copy.save()
    return WindFit(
        data=read.name,
        scale=estimate.scale,
        shape=estimate.shape,
        mean=estimate.mean,
        fitted_mean=estimate.fitted_mean,
        intervals=estimate.intervals,
        level=level,
        shares=estimate.shares,
        goodness=estimate.goodness,
        rows_used=fitted.rows,
        calms=estimate.calms,
        independent_rows=fitted.independent_rows,
        blocks=estimate.blocks,
        period=fitted.period,
        unit=wind.unit,
        height=wind.height,
        hub_height=hub_height,
        shear=scaling.shear if scaling else None,
        columns=wind.columns,
        dropped=read.dropped,
        changes=saved.changes,
        output=saved.output,
        method=fitted.method,
        notes=note_texts([*notes, *saved.notes]),
        values=estimate.values,
        counts=estimate.counts,
        unused_columns=read.unused_columns,
        warnings=warning_texts([*notes, *saved.notes]),
        observations=estimate.rows or None,
        calm_share=estimate.calm_share,
        bins=fitted.bins,
    )


def _fit(wind: _Wind, factor: float, edges: tuple[float, ...], level: float) -> _Fitted:
    """Fit a record or a frequency table, with its speeds multiplied by ``factor``."""
    if isinstance(wind, FrequencyTable):
        bins = wind.bins.scaled(factor)
        estimate = estimate_binned(bins, edges, level)
        shares = bins.weights / bins.total
        return _Fitted(
            estimate,
            method="maximum likelihood, with each speed known only to lie within its bin",
            rows=wind.rows,
            notes=tuple(table_notes(wind, estimate, factor)),
            bins=tuple(zip(bins.lows.tolist(), bins.highs.tolist(), shares.tolist(), strict=True)),
        )
    speeds = wind.speeds * factor
    estimate = estimate_weibull(speeds, edges, level)
    return _Fitted(
        estimate,
        method="maximum likelihood on the speeds above 0",
        rows=estimate.rows,
        notes=(*fit_notes(estimate), *record_notes(speeds, wind.times)),
        independent_rows=max(round(estimate.rows / estimate.correlation_time), 1),
        period=wind.period,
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
