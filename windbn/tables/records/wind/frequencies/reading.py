"""From the layout of a frequency table to its bins in m/s, with notes on how they were read."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from windbn.base.arguments import argument
from windbn.base.arrays import Array
from windbn.base.errors import DataError, first_few, shown
from windbn.base.notes import Note
from windbn.tables import roles
from windbn.tables.headings import Topic, topic_of
from windbn.tables.records.wind import columns as wind_columns
from windbn.tables.records.wind import units as wind_units
from windbn.tables.records.wind.frequencies import weights
from windbn.tables.records.wind.frequencies.bins import Bins, FrequencyTable, Label, Position, edges_of, unit_in_label
from windbn.tables.records.wind.frequencies.labels import FEWEST_BINS, Labels
from windbn.tables.records.wind.frequencies.layouts import Layout, summed_by_label
from windbn.tables.records.wind.frequencies.weights import COUNT, Series
from windbn.tables.table import Column, Table
from windbn.tables.where import where_argument

_MOST_NAMED = 4
_MONTHS = 12
_FINEST_BIN = 0.25  # of the unit; closer labels are a record's rounded speeds, among which 0 is a calm
_SUM_TOLERANCE = 0.01


@dataclass(frozen=True)
class _Tally:
    """The labels and the weights of a table's rows, once those with a word for a label are settled."""

    labels: Labels
    values: Array
    calms: float
    rows_left_out: int


def read_frequencies(table: Table, layout: Layout, unit: str | None, height: float | None) -> FrequencyTable:
    """Return a frequency table's bins, ready for a fit. Rows that are no bins go into the table's ``dropped``.

    Args:
        table: The table.
        layout: Where it has its bins and weights.
        unit: The unit of the speeds, if the user gave one.
        height: The height of the measurement in metres, if the user gave one.

    Raises:
        DataError: The bins overlap, too few have a weight, or several series of weights cannot be added up.
    """
    notes: list[Note] = []
    series, counts = _one_series(table, layout, height, notes)
    tally = _tally(table, layout.labels, series.values, notes)
    name = counts[0].name if len(counts) == 1 else series.name
    are_counts = weights.are_counts(name, np.append(tally.values, tally.calms))
    speed_column = _speed_column(layout)
    unit_name, unit_size = wind_units.unit_of(table, speed_column, unit, wind_units.UnitAdvice.ARGUMENT, notes)

    position = _position(tally.labels)
    bins = _bins(tally, position or Position.CENTRE, are_counts)
    if weights.is_density(name):
        bins = replace(bins, weights=bins.weights * 2 * (bins.middles - bins.lows))
    check_bins(table.name, bins.scaled(unit_size))
    mean = float(bins.weights @ bins.middles) / bins.total
    notes += wind_units.mean_warnings(speed_column, mean, notes, is_long=True)
    if tally.labels.are_points and position is None:
        numbers = [label.low for label in tally.labels.distinct if label.is_point]
        notes += wind_units.force_warnings(speed_column, numbers, notes)
    others = {}
    if position is None:
        others = {each: _bins(tally, each, are_counts).scaled(unit_size) for each in (Position.LOWER, Position.UPPER)}
    elif tally.labels.are_points:
        text = f"the speeds in {speed_column.name!r} were read as the {position.value} of the bins."
        notes.append(Note("bins-read", text))

    columns = {role: column.name for role, column in layout.labels.columns.items()}
    columns[COUNT.name] = counts[0].name if len(counts) == 1 else f"{counts[0].name} to {counts[-1].name}"
    named_height = wind_columns.height_of(speed_column) or wind_columns.height_of(Column(name))
    return FrequencyTable(
        bins=bins.scaled(unit_size),
        other_readings=others,
        rows=len(table) - tally.rows_left_out,
        columns=columns,
        used=(*layout.labels.columns.values(), *counts, *([layout.key] if layout.key else [])),
        unit=unit_name,
        height=wind_columns.settled_height(height, named_height, notes),
        notes=tuple(notes),
    )


def check_bins(name: str, bins: Bins) -> None:
    """Raise an error if bins in m/s overlap or are impossible, or too few have a weight. ``name`` is the table's."""
    overlaps = np.flatnonzero(bins.lows[1:] < bins.highs[:-1] - 1e-6)
    if len(overlaps):
        first, second = (f"{bins.lows[index]:g} to {bins.highs[index]:g}" for index in overlaps[0] + np.arange(2))
        raise roles.table_error(name, f"the bins from {first} and from {second} overlap. Give each speed one bin.")
    if (highest := bins.middles[bins.weights > 0].max(initial=0)) > wind_units.FASTEST:
        message = (
            f"a bin lies at {highest:.3g} m/s, which no mean wind reaches. Remove it, or check {argument('unit')}."
        )
        raise roles.table_error(name, message)
    if (occupied := np.count_nonzero(bins.weights)) < FEWEST_BINS:
        message = f"a fit needs at least {FEWEST_BINS} bins with a count or a share above 0, and there are {occupied}."
        raise roles.table_error(name, message)


def _speed_column(layout: Layout) -> Column:
    """Return the column of labels, with the unit that the labels or a second column of edges give it."""
    columns = list(layout.labels.columns.values()) or [Column("the bins")]
    column = next((each for each in columns if wind_columns.written_unit(each)), columns[0])
    # The corner of a wind rose may name the unit of its headings, as in "direction / speed (knots)".
    corner = [layout.key.unit] if layout.key and wind_columns.written_unit(layout.key) else []
    units = [unit for unit in (*map(unit_in_label, layout.labels.texts), *corner) if unit]
    return replace(column, unit=units[0]) if units else column


# Several series


def _one_series(table: Table, layout: Layout, height: float | None, notes: list[Note]) -> tuple[Series, list[Column]]:
    """Return the weights of the whole table as one series, and the columns that they come from."""
    series = layout.series
    unit = " m" if layout.key and wind_columns.names_heights(layout.key) else ""
    heights = [wind_columns.height_of(Column(each.name + unit)) for each in series]
    single = series[0] if len(series) == 1 else weights.total_among(series)
    if single is None and height is not None and heights.count(height) == 1:
        single = series[heights.index(height)]
    if single:
        return single, [single.column] if single.column else layout.counts

    names = [each.name for each in series]
    if layout.key is None and (any(heights) or len(series) < weights.FEWEST_SECTORS):
        raise roles.several(table.name, "count of each bin", layout.counts, COUNT.name)
    listed = first_few([shown(name) for name in names], _MOST_NAMED)
    if _are_parts_of_one_site(names, layout.key):
        notes.append(Note("series-added", f"the frequencies of {listed} were added up."))
    else:
        text = (
            f"The frequencies of {listed} were added up. If they are not sectors or seasons of one site, the fit "
            f"describes their mixture; choose one, as in {_choice(layout)}."
        )
        notes.append(Note("series-added", text, is_warning=True))
    return Series("", _added_up(table, layout)), layout.counts


def _are_parts_of_one_site(names: list[str], key: Column | None) -> bool:
    """Return whether series are sectors or months. Heights and turbines are often numbered as those are."""
    if key and wind_columns.names_a_source(key):
        return False
    if key and topic_of(key) is Topic.CALENDAR:
        return True
    has_numbered_names = any(re.fullmatch(r"\D+\d\d?", name) for name in names)  # such as T1
    return weights.go_round_the_compass(names) or (len(names) == _MONTHS and not has_numbered_names)


def _choice(layout: Layout) -> str:
    """Return the argument that chooses the first series alone."""
    name = layout.series[0].name
    return where_argument(layout.key, [name]) if layout.key else roles.column_argument(name, COUNT.name)


def _added_up(table: Table, layout: Layout) -> Array:
    """Return the sum of the series. If each is a distribution by itself, a row must say how often each sector is."""
    matrix = np.array([each.values for each in layout.series]).T
    is_bin = np.array([label is not None for label in layout.labels.labels])
    wholes = {weights.whole_of(values) for values in matrix[is_bin].T if values.any()}
    if len(wholes) > 1 or None in wholes:
        return matrix.sum(axis=1)
    for row in np.flatnonzero(~is_bin):
        if weights.whole_of(matrix[row]):
            return np.where(is_bin, matrix @ matrix[row] / matrix[row].sum(), 0)
    raise DataError(
        f"{table.name}: the frequencies of each of {first_few([shown(each.name) for each in layout.series], 3)} add "
        f"up to {wholes.pop()}, so the table does not say how to weight them. Add a row or a column with the "
        f"share of each, or choose one, as in {_choice(layout)}."
    )


# Labels that are words


def _tally(table: Table, labels: Labels, values: Array, notes: list[Note]) -> _Tally:
    """Settle the rows whose label is no speed: calms, a last row for all higher speeds, totals, and any others."""
    settled = list(labels.labels)
    distinct = labels.distinct
    binned = float(summed_by_label(labels, values).sum())
    calms, position = 0.0, labels.position
    is_left_out = np.zeros(len(values), dtype=bool)
    for row in [row for row, label in enumerate(settled) if label is None]:
        text, value = labels.texts[row], float(values[row])
        is_total = weights.is_named_total(text) or math.isclose(value, binned + calms, rel_tol=_SUM_TOLERANCE)
        is_word = any(map(str.isalpha, text)) and not is_total
        if wind_columns.is_calm(text):
            calms += value
        elif is_word and row == len(settled) - 1 and wind_columns.is_more(text) and labels.are_points:
            settled[row] = Label(distinct[-1].high, math.inf)  # a spreadsheet's histogram, whose bins end at the labels
            position = position or Position.UPPER
        elif is_word and row == 0 and distinct[0].low > 0 and not labels.are_points:
            calms += value
            notes.append(Note("calms-assumed", f"the first row, {shown(text)}, was read as the speeds below the bins."))
        else:
            is_left_out[row] = True
            if value and not is_total and (text or row > 0):
                notes.append(_unknown_label(labels, row))
    left_out = int(is_left_out.sum())
    if left_out:
        table.drop(is_left_out, "no bin of speeds")
    return _Tally(replace(labels, labels=settled, position=position), values * ~is_left_out, calms, left_out)


def _unknown_label(labels: Labels, row: int) -> Note:
    column = next(iter(labels.columns.values()))
    label = labels.texts[row]
    text = (
        f"{shown(label)} in the column {column.name!r} is no range of speeds, so its row is left out. Write a bin as "
        f"'calm', '4-5' or '>25'. If the row does not count, give {where_argument(column, [label], is_negated=True)}."
    )
    return Note("unknown-bin", text, label, is_warning=True)


# Edges


def _position(labels: Labels) -> Position | None:
    """Return where single numbers lie in their bins, or None if that is not known. It does not matter for ranges."""
    if labels.position or not labels.are_points:
        return labels.position or Position.CENTRE
    distinct = labels.distinct
    points = [label.low for label in distinct if label.is_point]
    if Label(points[-1], math.inf) in distinct:  # 24, 25, >25
        return Position.UPPER
    if Label(-math.inf, points[0]) in distinct:  # <1, 1, 2
        return Position.LOWER
    if len(points) > 1 and math.isclose(points[1], 3 * points[0]):  # 0.5, 1.5: the first bin then starts at 0
        return Position.CENTRE
    return None


def _bins(tally: _Tally, position: Position, are_counts: bool) -> Bins:
    """Return the bins in the table's unit. Calms are the lowest bin, unless another one starts at 0."""
    distinct = tally.labels.distinct
    lows, highs = edges_of(distinct, position)
    values = summed_by_label(tally.labels, tally.values)
    calms = tally.calms
    if highs[0] == 0 or (distinct[0] == Label(0, 0) and position is Position.CENTRE and highs[0] <= _FINEST_BIN / 2):
        return Bins(lows[1:], highs[1:], values[1:], calms + float(values[0]), are_counts)
    if calms and lows[0] > 0:
        return Bins(np.append(0, lows), np.append(lows[0], highs), np.append(calms, values), 0.0, are_counts)
    return Bins(lows, highs, values, calms, are_counts)
