"""Whether a table is a frequency table, and how its weights are laid out.

Three layouts are common::

    a row for each bin        a column for each bin          a row for each sector and bin
    speed  N    E   ...       sector  0-2  2-4  ...          sector  speed  share
    0-2    12   9             N       12   30                0       1      0.012

Ranges show a frequency table by themselves. Single numbers could be measured speeds, so they must come in even steps,
each once, and the numbers beside them must rise and fall as frequencies do. A table whose dates vary is a record.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from windbn.base.arrays import Array
from windbn.base.errors import DataError
from windbn.tables import roles
from windbn.tables.names import split_unit
from windbn.tables.numbers import TYPED
from windbn.tables.records.wind import columns as wind_columns
from windbn.tables.records.wind.frequencies import weights
from windbn.tables.records.wind.frequencies.bins import read_label
from windbn.tables.records.wind.frequencies.labels import (
    FEWEST_BINS,
    LOWER,
    UPPER,
    Labels,
    chosen_labels,
    heading_labels,
    labels_of_column,
    possible_labels,
)
from windbn.tables.records.wind.frequencies.weights import COUNT, Series
from windbn.tables.table import Column, Table

ROLES = (COUNT, LOWER, UPPER)
"""The roles with which a user says that a table is a frequency table."""

_MOST_ROWS = 40_000  # 360 directions by 100 speeds, and more
_FEWEST_POINTS = 6  # that show a frequency table without a heading's help
_FEWEST_COUNTED = 30  # speeds; smaller whole numbers beside a few speeds are more likely codes
_LEAST_CROSSED = 0.6  # the share of all pairs of a sector and a bin that must have a row
_MOST_BINS = 400
_WIDEST_LONG_TABLE = 8  # columns, in a table with a row for each sector and bin


@dataclass(frozen=True)
class Layout:
    """Where a frequency table has its bins and their weights.

    Attributes:
        labels: The labels of the bins.
        series: The weights, each with a value for every label. Several are sectors, months, or sites.
        counts: The columns that hold the weights.
        key: The column that names each series, unless the series are columns themselves.
    """

    labels: Labels
    series: list[Series]
    counts: list[Column]
    key: Column | None = None


def find_layout(table: Table, chosen: Mapping[str, Column]) -> Layout | None:
    """Return the layout of a frequency table, or None if the table is something else.

    Args:
        table: The table.
        chosen: The columns that the user chose, by role. One of ``ROLES`` makes the table a frequency table.

    Raises:
        DataError: The table is a frequency table, but its bins or its weights cannot be told.
    """
    if any(role.name in chosen for role in ROLES):
        count = chosen.get(COUNT.name)
        return _asked_layout(table, chosen_labels(table, chosen) or _likeliest_labels(table, count), count)
    if set(chosen) - {wind_columns.SPEED.name} or _is_plainly_a_record(table):
        return None
    given = chosen_labels(table, chosen)
    candidates = [given] if given else possible_labels(table)
    for labels in candidates:
        if labels.could_be_bins() and (layout := _layout_of_rows(table, labels)):
            return layout
    return None if given else _layout_of_headings(table)


def under_numbers(table: Table) -> Table:
    """Return a wind rose with its first row as its headings, if those are numbers and were taken for data.

    Such a row, as in "speed, 0, 30, 60", rises in even steps after its first cell. Any other table stays as it is.
    """
    is_wide = len(table.columns) > weights.FEWEST_SECTORS
    if not is_wide or not 1 < len(table) <= _MOST_ROWS or not all(map(wind_columns.has_no_heading, table.columns)):
        return table
    corner, *texts = (table.text(0, column).removeprefix(TYPED) for column in table.columns)
    labels = [read_label(text) for text in texts]
    steps = np.diff([label.low for label in labels if label])
    if (
        read_label(corner)
        or len(steps) < len(texts) - 2
        or steps.min() <= 0
        or not np.allclose(steps, steps[0], rtol=0.05)
    ):
        return table
    body = table.with_rows(np.arange(1, len(table)))
    headings = [Column(name, split_unit(name)[1]) for name in (corner or table.columns[0].name, *texts)]
    return body.with_cells(dict(zip(headings, body.cells.values(), strict=True)))


def summed_by_label(labels: Labels, values: Array) -> Array:
    """Return the sum of the values for each distinct label, in the order of the speeds."""
    place = {label: index for index, label in enumerate(labels.distinct)}
    has_label = np.array([label is not None for label in labels.labels])
    places = [place[label] for label in labels.labels if label]
    return np.bincount(places, values[has_label], minlength=len(place)).astype(float)


def _is_plainly_a_record(table: Table) -> bool:
    """Return whether a table's size or its dates show that it is a record. That spares it the search for labels."""
    if len(table.columns) == 1 or len(table) > _MOST_ROWS:
        return True
    is_long_and_wide = len(table) > _MOST_BINS and len(table.columns) > _WIDEST_LONG_TABLE
    dates = [column for column in table.columns if not is_long_and_wide and table.holds_dates(column)]
    # A frequency table may repeat the dates of its period in every row.
    return is_long_and_wide or any(len(table) > _MOST_BINS or len(set(table.texts(each))) > 1 for each in dates)


def _likeliest_labels(table: Table, count: Column | None) -> Labels:
    """Return the labels of a table whose weights the user chose. They may be any speeds, and need no even steps."""
    taken = [count] if count else []
    speeds = wind_columns.speed_candidates(table, taken)
    for labels in possible_labels(table):
        columns = set(labels.columns.values())
        if count not in columns and (not speeds or not labels.are_points or columns <= set(speeds)):
            return labels
    return labels_of_column(table, wind_columns.speed_column(table, None, None, taken))


def _asked_layout(table: Table, labels: Labels, count: Column | None) -> Layout:
    """Return the layout of a table that the user says is a frequency table."""
    if len(labels.distinct) < FEWEST_BINS:
        column = next(iter(labels.columns.values()))
        raise table.column_error(column, f"a fit needs at least {FEWEST_BINS} different speeds or ranges of speeds.")
    if count is None:
        series = _weight_columns(table, labels)
        if not series:
            raise _no_weights(table)
        return _in_rows(table, labels, series)
    values = weights.weights_in(table, count)
    if values is None:
        values = np.nan_to_num(table.numbers(count), posinf=-1)
    table.refuse_rows(values < 0, count, "a count or a share must be a finite number from 0 up.")
    return _in_rows(table, labels, [Series(count.name, values, count)])


def _no_weights(table: Table) -> DataError:
    return roles.table_error(
        table.name,
        f"has bins of speeds, but no column of their counts or shares. Its columns are {roles.listed(table.columns)}. "
        f"Choose one with {roles.column_argument('NAME', COUNT.name)}. It must not be cumulative.",
    )


def _layout_of_rows(table: Table, labels: Labels) -> Layout | None:
    """Return the layout with these labels in the rows, if the numbers beside them are frequencies."""
    speeds = [each for each in wind_columns.speed_candidates(table) if not weights.is_named_for_weights(each.name)]
    speeds = [each for each in speeds if each.name.lower() != "f"] or speeds  # beside v, f is a frequency
    if not labels.are_points:  # beside ranges, the only column of numbers is no speed for want of a heading
        speeds = [each for each in speeds if not wind_columns.has_no_heading(each)]
    are_speeds = any(column in speeds for column in labels.columns.values())
    series = _weight_columns(table, labels, speeds)
    if not series:
        if are_speeds and not labels.are_points and len(speeds) <= len(labels.columns):
            raise _no_weights(table)
        return None
    is_named = all(weights.is_named_for_weights(each.name) for each in series)
    if speeds and not are_speeds and (labels.are_points or not is_named):
        return None
    layout = _in_rows(table, labels, series)
    has_repeats = len(labels.distinct) < len(labels.labels) - labels.labels.count(None)
    if has_repeats and layout.key is None and (labels.are_points or not is_named):
        return None
    return layout if _are_frequencies(layout, is_named) else None


def _are_frequencies(layout: Layout, is_named: bool) -> bool:
    """Return whether the weights have the shape of frequencies. A heading or ranges make up for some of it."""
    labels = layout.labels
    ordered = summed_by_label(labels, np.sum([each.values for each in layout.series], axis=0))
    if np.count_nonzero(ordered) < FEWEST_BINS:
        return is_named and not labels.are_points  # so that the error speaks of bins
    if not labels.are_points:
        return is_named or weights.has_tail(ordered)
    is_too_few = ordered.sum() < _FEWEST_COUNTED and bool((ordered == ordered.round()).all())
    if is_too_few or not weights.has_tail(ordered) or any(map(_is_counter, layout.series)):
        return False
    if is_named:
        return len(ordered) >= _FEWEST_POINTS or weights.has_one_peak(ordered)
    is_rose = layout.key is not None or weights.are_sectors([each.name for each in layout.series])
    add_up = is_rose or all(weights.add_up_as_weights(each.values) for each in layout.series)
    return len(ordered) >= _FEWEST_POINTS and add_up and _is_smooth(ordered)


def _is_counter(series: Series) -> bool:
    """Return whether a column rises in even steps from row to row, as a record's elapsed hours do."""
    steps = np.diff(series.values)
    return bool(steps[0] > 0 and np.allclose(steps, steps[0]))


def _is_smooth(ordered: Array) -> bool:
    """Return whether weights have one peak. Many narrow bins are ragged by chance, so they are first merged."""
    merged = max(len(ordered) // _FEWEST_POINTS, 1)
    coarse = np.add.reduceat(ordered, np.arange(0, len(ordered), merged))
    return weights.has_one_peak(coarse) and weights.has_tail(coarse[: max(len(ordered) // merged, 1)])


def _weight_columns(table: Table, labels: Labels, speeds: Sequence[Column] = ()) -> list[Series]:
    """Return the columns that may be the bins' weights, without running totals, copies and other quantities."""
    found = weights.possible_weights(table, {*labels.columns.values(), *speeds})
    has_label = np.array([label is not None for label in labels.labels])
    names = [each.name for each in found]
    if weights.are_sectors(names):
        return [each for each in found if not _is_rising(labels, each)]
    found = [each for each in found if not weights.is_running_total(each.name, summed_by_label(labels, each.values))]
    named = [each for each in found if weights.is_named_for_weights(each.name)]
    if named and len(found) - len(named) < weights.FEWEST_SECTORS:
        found = named
    elif len(found) > 1:
        found = [each for each in found if weights.has_tail(summed_by_label(labels, each.values))]
    return weights.without_copies([each for each in found if each.values[has_label].any()])


def _is_rising(labels: Labels, series: Series) -> bool:
    return bool((np.diff(summed_by_label(labels, series.values)) > 0).all())


def _in_rows(table: Table, labels: Labels, series: list[Series]) -> Layout:
    """Return the layout of bins in rows. If a column of sectors tells repeated bins apart, each sector is a series."""
    counts = [each.column for each in series if each.column]
    layout = Layout(labels, series, counts)
    rows = len(labels.labels) - labels.labels.count(None)
    if len(series) > 1 or rows == len(labels.distinct):
        return layout
    for column in table.columns:
        if column in counts or column in labels.columns.values():
            continue
        keys = np.array(table.texts(column))
        names = list(dict.fromkeys(keys.tolist()))
        is_crossed = rows >= _LEAST_CROSSED * len(names) * len(labels.distinct)
        if is_crossed and len(set(zip(keys.tolist(), labels.texts, strict=True))) == len(keys):
            by_key = [Series(name, np.where(keys == name, series[0].values, 0)) for name in names]
            return replace(layout, series=by_key, key=column)
    return layout


def _layout_of_headings(table: Table) -> Layout | None:
    """Return the layout of a table whose headings are the bins, or None if they are not."""
    binned = [each for each in table.columns if read_label(each.name) or wind_columns.is_calm(each.name)]
    labels = heading_labels(binned)
    if 2 * len(binned) <= len(table.columns) or not labels.could_be_bins():
        return None
    columns = [weights.weights_in(table, column) for column in binned]
    if any(values is None for values in columns):
        return None
    key = next((column for column in table.columns if column not in binned), None)
    names = table.texts(key) if key else [str(line) for line in table.lines]
    matrix = np.array(columns).T
    if sector_shares := _sector_shares(table, matrix, binned):
        matrix = matrix * sector_shares.values[:, None] / sector_shares.values.sum()
        binned = [*(column for column in table.columns if column.name == sector_shares.name), *binned]
    series = [Series(*pair) for pair in zip(names, matrix, strict=True)]
    if all(map(weights.is_named_for_weights, names)):  # a row of hours, say, and the same in per cent
        series = weights.without_copies(series)
    layout = Layout(labels, series, binned, key)
    return layout if _are_frequencies(layout, is_named=not labels.are_points) else None


def _sector_shares(table: Table, matrix: Array, binned: list[Column]) -> Series | None:
    """Return the column that says how often each sector is, if each sector's row is a distribution by itself."""
    if len(matrix) < weights.FEWEST_SECTORS or not all(weights.whole_of(row) for row in matrix if row.any()):
        return None
    return next((each for each in weights.possible_weights(table, binned) if weights.whole_of(each.values)), None)
