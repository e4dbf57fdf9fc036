"""Which column, or which two, could label the bins of a frequency table."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from windbn.base.errors import DataError
from windbn.tables.headings import Topic, topic_of
from windbn.tables.names import words
from windbn.tables.records.wind import columns as wind_columns
from windbn.tables.records.wind.frequencies.bins import (
    Label,
    Position,
    are_evenly_spaced,
    range_label,
    read_label,
    rounding_step,
    widening_edges,
)
from windbn.tables.table import Column, Role, Table

LOWER = Role("lower", ())
UPPER = Role("upper", ())
FEWEST_BINS = 3

_HIGHEST_EDGE = 200  # in any unit of speed; directions go beyond it
_MOST_WORD_ROWS = 0.3  # such as "calm" and "total", as a share of all
_LEAST_FOLLOWING = 0.6  # the share of the ranges that must join the one below, as empty bins may be left out
_DIGITS = 4  # of a label, beyond which two speeds are the same
_LEADING_COLUMNS = 5  # among which the labels are looked for, unless a heading shows them
_EDGE_WORDS = {
    Position.LOWER: frozenset(
        ("lower", "low", "lo", "from", "min", "left", "start", "von", "ab", "untergrenze", "untere", "desde", "fra")
    ),
    Position.UPPER: frozenset(
        ("upper", "high", "hi", "to", "max", "right", "end", "bis", "obergrenze", "obere", "hasta", "til", "ceil")
    ),
}
_CENTRE_WORDS = frozenset(("centre", "center", "central", "mid", "middle", "midpoint", "mitte", "klassenmitte", "mean"))


@dataclass(frozen=True)
class Labels:
    """The labels of a table's bins.

    Attributes:
        labels: The label of each row, or None where it has a word such as "calm", or nothing.
        texts: The labels as they are written.
        columns: The columns that they come from, by role.
        position: Where a single number lies in its bin, if the heading or the user says so.
    """

    labels: list[Label | None]
    texts: list[str]
    columns: dict[str, Column]
    position: Position | None = None

    @property
    def distinct(self) -> list[Label]:
        """The different labels, in rising order."""
        return sorted({label for label in self.labels if label}, key=lambda label: (label.low, label.high))

    @property
    def are_points(self) -> bool:
        """Whether most labels are single numbers, which could as well be measured speeds."""
        return 2 * sum(label.is_point for label in self.distinct) > len(self.distinct)

    def could_be_bins(self) -> bool:
        """Return whether the labels are ranges of speeds, or numbers in even steps, or centres of widening bins."""
        distinct = self.distinct
        word_rows = self.labels.count(None)
        if len(distinct) < FEWEST_BINS or word_rows > max(_MOST_WORD_ROWS * len(self.labels), 1):
            return False
        if max(label.low for label in distinct) > _HIGHEST_EDGE:
            return False
        points = [label.low for label in distinct if label.is_point]
        return not self.are_points or are_evenly_spaced(points) or widening_edges(points) is not None


def chosen_labels(table: Table, chosen: Mapping[str, Column]) -> Labels | None:
    """Return the labels in the columns that the user chose, or None if there is no such choice."""
    if LOWER.name in chosen and UPPER.name in chosen:
        return _of_edges(table, chosen[LOWER.name], chosen[UPPER.name])
    for role, position in ((LOWER, Position.LOWER), (UPPER, Position.UPPER), (wind_columns.SPEED, None)):
        if role.name in chosen:
            return labels_of_column(table, chosen[role.name], position)
    return None


def possible_labels(table: Table) -> Iterator[Labels]:
    """Yield the labels that the table's columns could give, the likeliest first: ranges, two edges, single numbers."""
    speeds = wind_columns.speed_candidates(table)
    leading = [column for column in table.columns[:_LEADING_COLUMNS] if column not in speeds]
    singles = [labels_of_column(table, column) for column in (*speeds, *leading)]
    singles = [labels for labels in singles if len(labels.distinct) >= FEWEST_BINS]
    yield from (labels for labels in singles if not labels.are_points and labels.could_be_bins())

    points = [labels for labels in singles if labels.are_points]
    in_order = sorted((_only_column(labels) for labels in points), key=table.columns.index)
    pairs = [_of_edges(table, *pair) for pair in combinations(in_order, 2) if _could_be_edges(*pair, speeds)]
    touching = [(gap, labels) for labels in pairs if labels.could_be_bins() and (gap := _gap(labels)) is not None]
    yield from (labels for _, labels in sorted(touching, key=lambda found: found[0]))

    # A column that numbers the rows has even steps too, so it comes last.
    points.sort(key=lambda labels: _is_index(_only_column(labels)))
    for labels in points:
        column = _only_column(labels)
        if labels.could_be_bins() and (column in speeds or topic_of(column) not in (Topic.CALENDAR, Topic.TIME)):
            yield labels


def heading_labels(columns: Sequence[Column]) -> Labels:
    """Return the labels in the headings of some columns, as a wind rose with a row for each sector has them."""
    texts = [column.name for column in columns]
    return Labels([read_label(text) for text in texts], texts, {})


def _only_column(labels: Labels) -> Column:
    (column,) = labels.columns.values()
    return column


def _cell_labels(table: Table, column: Column) -> list[Label | None]:
    """Return a column's labels. The table reads the plain numbers, since it knows their decimal mark."""
    texts = table.texts(column)
    try:
        numbers, is_text = table.numbers_and_strays(column)
    except DataError:  # a doubt about the decimal mark, which the fit raises again if it needs this column
        return [None] * len(texts)
    labels: list[Label | None] = []
    for text, number, has_text in zip(texts, numbers.round(_DIGITS).tolist(), is_text.tolist(), strict=True):
        if has_text:
            labels.append(read_label(text))
        else:
            labels.append(Label(number, number) if 0 <= number < math.inf else None)
    return labels


def labels_of_column(table: Table, column: Column, position: Position | None = None) -> Labels:
    """Return the labels in one column. By default its heading says where a single number lies in its bin."""
    position = position or _stated_position(column)
    return Labels(_cell_labels(table, column), table.texts(column), {wind_columns.SPEED.name: column}, position)


def _of_edges(table: Table, lower: Column, upper: Column) -> Labels:
    """Return the labels from a column of lower edges and one of upper edges. A missing edge leaves its bin open."""
    labels: list[Label | None] = []
    for start, end in zip(_cell_labels(table, lower), _cell_labels(table, upper), strict=True):
        low = start.low if start else -math.inf
        high = end.high if end else math.inf
        labels.append(range_label(low, high) if (start or end) and low <= high else None)
    return Labels(labels, table.texts(lower), {LOWER.name: lower, UPPER.name: upper})


def _stated_position(column: Column) -> Position | None:
    own_words = set(words(column.name))
    if own_words & _CENTRE_WORDS:
        return Position.CENTRE
    if own_words & _EDGE_WORDS[Position.UPPER] or "<" in column.name or "≤" in column.name:
        return Position.UPPER
    if own_words & _EDGE_WORDS[Position.LOWER] or ">" in column.name or "≥" in column.name:
        return Position.LOWER
    return None


def _is_index(column: Column) -> bool:
    return wind_columns.has_no_heading(column) or topic_of(column) is Topic.IDENTIFIER


def _could_be_edges(first: Column, second: Column, speeds: Sequence[Column]) -> bool:
    """Return whether two headings allow a pair of edges. Row numbers from 0 beside speeds from 1 look like one."""
    if _stated_position(first) is Position.LOWER or _stated_position(second) is Position.UPPER:
        return not _is_index(first)
    if _is_index(first):
        return wind_columns.has_no_heading(first) and wind_columns.has_no_heading(second)
    return first in speeds or second not in speeds


def _gap(labels: Labels) -> float | None:
    """Return how far each range starts beyond the end of the one below, or None if the ranges do not follow so."""
    distinct = labels.distinct
    lows, highs = np.array([(label.low, label.high) for label in distinct]).T
    gap = rounding_step(lows, highs)
    follows = np.isclose(lows[1:] - highs[:-1], gap)
    return gap if follows.mean() >= _LEAST_FOLLOWING and not labels.are_points else None
