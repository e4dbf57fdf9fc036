"""From a record of wind speeds to a Weibull law, and into a model."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from windbn.base.arguments import as_list, check_fraction
from windbn.base.arrays import as_float
from windbn.base.errors import ArgumentError, shown
from windbn.base.files import FilePath
from windbn.fitting.copies.farm_copy import open_copy
from windbn.fitting.wind import notes as wind_notes
from windbn.fitting.wind import weibull as wind
from windbn.fitting.wind.result import WindFit
from windbn.tables.options import TableOptions
from windbn.tables.reading import read_table
from windbn.tables.records.wind import WindRecord, read_wind
from windbn.tables.roles import Chosen

SHEAR = 1 / 7
EDGES = (10.0, 15.0, 20.0, 25.0)

_USUAL_SHEARS = (0.1, 0.25)
_HIGHEST = 1000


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
    """Fit a Weibull law to the wind speeds in a file, a data frame or a list, by maximum likelihood.

    Speeds measured at ``height`` are multiplied by (hub_height / height) ** shear. The observed and the fitted share
    of time are compared above each of ``edges``, in m/s, which by default are those of the ``model``'s wind
    ``factor``. ``output`` gets a copy of the model with the fit in it.

    >>> fit_wind([3.1, 7.4, 0, 5.2, 9.9, 6.0, 12.3, 4.4]).calms
    1
    """
    level = check_fraction("level", level)
    height, hub_height = _height("height", height), _height("hub height", hub_height)
    if shear is not None and (hub_height is None or not 0 <= as_float(shear) <= 1):
        cause = "needs --hub-height" if hub_height is None else f"must be from 0 to 1, not {shown(shear)}"
        raise ArgumentError(f"the shear {cause}.")
    if (copy := open_copy(model, output)) is None and factor is not None:
        raise ArgumentError("--factor names a factor of a model, so it needs --model.")
    own = copy.wind_edges(factor) if copy else ()
    bounds = (own or EDGES) if edges is None else tuple(sorted({*own, *_edges(edges)}))

    table = read_table(data, TableOptions(sheet, encoding, decimal, date_order, column))
    record = read_wind(table, unit, height)
    notes, speeds, exponent = [note.text for note in record.notes], record.speeds, None
    if hub_height is not None:
        exponent = SHEAR if shear is None else float(shear)
        speeds = speeds * _lift(record, hub_height, exponent, shear is None, notes)
    elif copy:
        notes.append("the speeds go into the model as measured. If that was not at the hub, give --hub-height.")
    law = wind.fit(speeds, bounds, level)
    calms = len(speeds) - int(law.counts.sum())
    notes += [*wind_notes.on_fit(law, len(speeds), calms), *wind_notes.on_record(speeds, record.times)]
    if copy:
        copy.set_wind(factor, law.scale, law.shape)
        copy.save()
    times = np.array([]) if record.times is None else record.times[~np.isnat(record.times)]
    return WindFit(
        data=table.name,
        scale=law.scale,
        shape=law.shape,
        mean=law.mean,
        fitted_mean=(1 - calms / len(speeds)) * law.scale * math.exp(min(math.lgamma(1 + 1 / law.shape), 700)),
        intervals=law.intervals,
        level=level,
        shares=law.shares,
        goodness=law.goodness,
        rows_used=len(speeds),
        calms=calms,
        independent_rows=max(round(len(speeds) / law.memory), 1),
        blocks=law.blocks,
        period=(str(times[0]), str(times[-1])) if len(times) else None,
        unit=record.unit,
        height=record.height,
        hub_height=hub_height,
        shear=exponent,
        columns={"speed": record.column},
        dropped=tuple(table.dropped),
        changes=tuple(copy.changes) if copy else (),
        output=copy.output if copy else None,
        method="maximum likelihood on the speeds above 0",
        notes=(*notes, *(copy.notes if copy else ())),
        values=law.values,
        counts=law.counts,
    )


def _height(what: str, value: object) -> float | None:
    if value is not None and not 0 < as_float(value) <= _HIGHEST:
        raise ArgumentError(f"the {what} must be in metres, above 0 and up to {_HIGHEST}, not {shown(value)}.")
    return None if value is None else as_float(value)


def _edges(given: object) -> list[float]:
    found = []
    for each in given.split(",") if isinstance(given, str) else as_list(given):
        try:
            found.append(float(each) if isinstance(each, str) else as_float(each))
        except ValueError:
            found.append(math.nan)
        if not 0 < found[-1] < math.inf:
            raise ArgumentError(f"an edge must be a speed above 0 in m/s, not {shown(each)}.")
    return found


def _lift(record: WindRecord, hub_height: float, shear: float, is_assumed: bool, notes: list[str]) -> float:
    """The power law's factor."""
    if record.height is None:
        raise ArgumentError(f"--hub-height needs --height, since the name {record.column!r} gives no height in m.")
    ratio = hub_height / record.height
    if is_assumed and ratio != 1:
        low, high = (f"{100 * (ratio ** (each - shear) - 1):+.1f}%" for each in _USUAL_SHEARS)
        notes.append(
            f"the shear of 1/7 is assumed, and the intervals do not include its error. With --shear {_USUAL_SHEARS[0]} "
            f"(open sea) the speeds change by {low}, and with {_USUAL_SHEARS[1]} (rough land) by {high}."
        )
    return ratio**shear
