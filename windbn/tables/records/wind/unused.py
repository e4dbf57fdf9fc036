"""Warnings about the unused columns of a wind record.

A weather record has dozens of columns that cannot change a fit of its speeds. Only three kinds can: one that counts
how often each speed occurred, one that tells apart several records in one table, and a flag that marks bad rows.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from windbn.base.arguments import argument
from windbn.base.arrays import Array, Indices, sampled_rows
from windbn.base.errors import first_few, shown
from windbn.base.notes import Note
from windbn.tables import kinds
from windbn.tables.dates import DAY, Times
from windbn.tables.names import words
from windbn.tables.records.wind import columns as wind_columns
from windbn.tables.records.wind.frequencies import weights
from windbn.tables.records.wind.times import SAMPLE_ROWS
from windbn.tables.roles import column_argument
from windbn.tables.table import Column, Table
from windbn.tables.where import where_argument

_MOST_CLASHES = 0.05  # as a share of all rows
_MOST_SHOWN = 4
_MOST_FLAGS = 12  # different values in a column of flags
_MOST_TIED_ROWS = 5000  # that are looked at
_SHIFT_OF_MEAN = 0.01  # by which flagged rows matter, where their flag's meaning is not known
_LEAST_STUCK_ROWS = 10
_STEADY = 0.1  # the scatter of the counts of samples in a logger's intervals, as a share of their median
_MANY_EVEN_STEPS = 9
_MOST_BINS = 400
_MOSTLY = 0.75
_HOUR = re.compile(r"(\d\d?)(?:[.:h]?00)?\D*")  # 7, 0700 UTC or 7 Uhr
_WEIGHT_HEADING = re.compile(
    r"(?:\w+ )?(?:weights?|weighting|gewicht\w*|poids|peso|occurrences)|(?:duration|dauer|duree|duracion)(?: \w+)?"
)
_OTHER_TALLY = re.compile(r"sun|sonne|soleil|snow|station|record number|turbine")  # as in "sunshine hours"
_FLAG_WORD = re.compile(
    r"q|q[acf]|\w*flag(?:s|ged)?|\w*[qk][uvw]alit\w*|calidad|qualidade|(?:in)?valid\w*|(?:un)?gultig\w*|ok|good|bad"
    r"|suspect|ice|iced|icing|vereis\w*|exclude\w*|reject\w*"
)
_GENERAL_WORD = re.compile(r"\d+|data|daten|code|is|control|check|column|indicator|niveau|de|of|record|status|sensor")
_BAD_VALUE = re.compile(
    r"bad|invalid\w*|suspect\w*|suspicious|doubtful|questionable|erroneous|rejected|flagged|icing|iced|stuck"
    r"|ungultig|fehlerhaft|vereis\w*|douteux|dudoso|erroneo|ongeldig|ugyldig|ogiltig"
)
_GOOD_VALUE = re.compile(r"ok|good|valid\w*|pass(?:ed)?|gultig|gut|bon|bueno")


@dataclass(frozen=True)
class UsedRows:
    """The rows of a table that go into a record.

    Attributes:
        table: A table of only those rows.
        speeds: Their speeds.
        times: Their times in rising order, if they have any.
        can_choose: Whether the caller has the arguments ``where``, ``ignore`` and the role "count".
    """

    table: Table
    speeds: Array
    times: Times | None
    can_choose: bool = True


def unused_warnings(rows: UsedRows, used: Collection[Column], is_mixed: bool) -> list[Note]:
    """Return a warning for each unused column that could change the fit.

    Args:
        rows: The rows that are used.
        used: The columns that are used, the speeds' first.
        is_mixed: Whether many rows have the time of another row.
    """
    table = rows.table
    unused = [column for column in table.columns if column not in (*used, *table.tested)]
    sampled = sampled_rows(len(table), SAMPLE_ROWS)
    sample = UsedRows(table.with_rows(sampled), rows.speeds[sampled], None)
    values = {column: set(sample.table.texts(column)) for column in unused}
    notes = [*_mixture_warnings(rows, values, is_mixed)]
    for column in unused:
        is_flag = _is_flag_of(table, column, next(iter(used)))
        if _may_mark_rows(sample, column, values[column], is_flag) and (note := _flag_warning(rows, column, is_flag)):
            notes.append(note)
    if rows.can_choose:
        notes += _count_warnings(rows, sample.table, unused)
    return notes


def are_mixed(times: Times, speeds: Array) -> bool:
    """Return whether many rows, which are in the order of time, have another row's time but not its speed."""
    clashes = (times[1:] == times[:-1]) & (speeds[1:] != speeds[:-1])
    return bool(np.count_nonzero(clashes) > _MOST_CLASHES * len(times))


def _remedy(rows: UsedRows, choice: str, column: Column) -> str:
    if not rows.can_choose:
        return "Keep only the rows that are meant in the file."
    return f"Choose rows as in {choice}. If the column does not matter, give {argument('ignore', column.name)}."


# Several records in one table


def _mixture_warnings(rows: UsedRows, values: dict[Column, set[str]], is_mixed: bool) -> Iterator[Note]:
    """Yield a warning if the table holds several stations, heights or turbines."""
    varying = [column for column, own in values.items() if len(own) > 1]
    named = [each for each in varying if wind_columns.names_a_source(each) and 2 * len(values[each]) <= len(rows.table)]
    if not is_mixed:
        if named:
            yield _mixture_warning(rows, named[0], values[named[0]], "")
        return
    assert rows.times is not None
    tied = int(np.count_nonzero(rows.times[1:] == rows.times[:-1]))
    lead = f"{tied:,} rows have the time of another row. "
    column = _telling_apart(rows, [*named, *(each for each in varying if each not in named)])
    has_clock = bool((rows.times[~np.isnat(rows.times)].view(np.int64) % DAY).any())
    if column and (has_clock or not _may_be_hours(values[column])):
        yield _mixture_warning(rows, column, values[column], lead)
    else:
        text = (
            f"{lead}All were used: if they are from several instruments or sites, the result describes their mixture."
        )
        is_settled = len(rows.table.columns) < len(rows.table.all_columns)  # the user ignores what tells them apart
        yield Note("mixed-records", text, is_warning=has_clock and not is_settled)


def _mixture_warning(rows: UsedRows, column: Column, values: set[str], lead: str) -> Note:
    names = sorted(filter(None, values))
    text = (
        f"{lead}The column {column.name!r} has {first_few([shown(name) for name in names], _MOST_SHOWN)}, and the "
        f"result describes their mixture. {_remedy(rows, where_argument(column, names[:1]), column)}"
    )
    return Note("mixed-records", text, column.name, is_warning=True)


def _telling_apart(rows: UsedRows, columns: list[Column]) -> Column | None:
    """Return the column that differs most often between rows of one time, and has no more values than they are."""
    assert rows.times is not None
    is_tied = rows.times[1:] == rows.times[:-1]
    tied = np.flatnonzero(np.append(is_tied, False) | np.append(False, is_tied))[:_MOST_TIED_ROWS]
    times = rows.times[tied].view(np.int64).tolist()
    most_at_once = np.unique(times, return_counts=True)[1].max()
    table = rows.table.with_rows(tied)
    best, most_pairs = None, len(set(times))
    for column in columns:
        texts = table.texts(column)
        pairs = len(set(zip(times, texts, strict=True)))
        if len(set(texts)) <= 2 * most_at_once and pairs > most_pairs:
            best, most_pairs = column, pairs
    return best


def _may_be_hours(values: set[str]) -> bool:
    """Return whether values could be the hours of a day, under a heading that was not understood."""
    matches = [_HOUR.fullmatch(value) for value in values]
    hours = [int(match[1]) for match in matches if match]
    return len(hours) == len(values) and 18 <= max(hours) <= 24 and min(hours) <= 6 and len(hours) >= 4


# Flags


def _may_mark_rows(sample: UsedRows, column: Column, values: set[str], is_flag: bool) -> bool:
    """Return whether a column's heading, or a sample with these values, makes it worth reading whole."""
    if len(values) > _MOST_FLAGS:
        return False
    if any(map(_FLAG_WORD.fullmatch, words(column.name))):
        return is_flag
    if len(values) == 2:
        _, mark_of_row, counts = _marks(sample.table, column)
        if np.ptp(sample.speeds[mark_of_row == counts.argmin()]) == 0:
            return True
    return any(map(_is_bad, values))


def _flag_warning(rows: UsedRows, column: Column, is_flag: bool) -> Note | None:
    """Return a warning if a column marks some of the rows as bad. ``is_flag`` is whether its heading says so."""
    marks, mark_of_row, counts = _marks(rows.table, column)
    usual = next((index for index, mark in enumerate(marks) if _GOOD_VALUE.fullmatch(mark.lower())), counts.argmax())
    is_marked = mark_of_row != usual
    if not is_marked.any():
        return None
    if bad := [mark for mark in marks if _is_bad(mark)]:
        is_marked = np.isin(mark_of_row, [marks.index(mark) for mark in bad])
        choice = where_argument(column, bad, is_negated=True)
    elif _marks_matter(rows.speeds, is_marked, marks, is_flag):
        bad = [mark for index, mark in enumerate(marks) if index != usual]
        choice = where_argument(column, [marks[usual]])
    else:
        return None
    text = (
        f"The column {column.name!r} may mark bad readings. It has {first_few(list(map(shown, bad)), _MOST_SHOWN)} in "
        f"{is_marked.sum():,} of the {len(is_marked):,} rows, and they were used. {_remedy(rows, choice, column)}"
    )
    return Note("flagged-rows", text, column.name, is_warning=True)


def _marks(table: Table, column: Column) -> tuple[list[str], Indices, Indices]:
    """Return a column's different cells, which of them each row has, and how many rows have each."""
    cells = table.cells[column].typed()
    if cells is None:
        cells = np.strings.strip(table.cells[column].packed(), b' "')
    _, firsts, mark_of_row, counts = np.unique(cells, return_index=True, return_inverse=True, return_counts=True)
    return [table.text(row, column) for row in firsts.tolist()], mark_of_row, counts


def _is_bad(mark: str) -> bool:
    return any(map(_BAD_VALUE.fullmatch, words(mark))) and not {"no", "not", "kein", "keine"} & set(words(mark))


def _is_flag_of(table: Table, column: Column, speed: Column) -> bool:
    """Return whether a heading names a quality flag of these speeds or of whole rows, and not that of a temperature."""
    own_words = words(column.name)
    rest = [word for word in own_words if not _FLAG_WORD.fullmatch(word)]
    if len(rest) == len(own_words) or column.name.lower() == "q":  # Q is a radiation or a humidity
        return False
    if "column" in rest:  # a heading that is repeated after every quantity
        return table.columns.index(column) == table.columns.index(speed) + 1
    subject = {word for word in rest if not _GENERAL_WORD.fullmatch(word)}
    numbers = {word for word in rest if word.isdecimal()}
    if not subject or {*subject, *numbers} <= set(words(speed.name)):
        return True
    is_wind = wind_columns.speaks_of_wind(" ".join(rest)) and not wind_columns.is_other_quantity(Column(" ".join(rest)))
    return is_wind and not numbers


def _marks_matter(speeds: Array, is_marked: np.ndarray, marks: list[str], is_flag: bool) -> bool:
    """Return whether marks of unknown meaning are worth a warning. Two grades of good data are not."""
    marked = speeds[is_marked]
    if not is_flag:  # whatever its heading, a mark that picks out one speed shows a stuck instrument or a code
        return len(marked) >= _LEAST_STUCK_ROWS and np.ptp(marked) == 0 and marked[0] > 0
    is_yes_or_no = any(kinds.kind(mark) == kinds.EMPTY or mark.lower() in ("0", "0.0", "false", "no") for mark in marks)
    has_good_word = any(_GOOD_VALUE.fullmatch(mark.lower()) for mark in marks)
    shift = abs(speeds[~is_marked].mean() - speeds.mean())
    return is_yes_or_no or has_good_word or bool(shift > _SHIFT_OF_MEAN * speeds.mean())


# Counts


def _count_warnings(rows: UsedRows, sample: Table, unused: list[Column]) -> list[Note]:
    """Return a warning if a column may say how often each speed occurred. Beside dates, only its heading can."""
    is_dated = rows.times is not None or any(map(sample.holds_dates, sample.columns))
    if is_dated:
        unused = [column for column in unused if _WEIGHT_HEADING.fullmatch(" ".join(words(column.name)))]
    unused = [column for column in unused if np.isfinite(wind_columns.plain_numbers(sample, column)).any()]
    possible = weights.possible_weights(sample, set(sample.columns) - set(unused))
    for series in possible:
        if _may_be_weights(series, rows.speeds):
            text = (
                f"The column {series.name!r} is not used, but it may say how often each speed occurred "
                f"({column_argument(series.name, weights.COUNT.name)}). If it does not matter, give "
                f"{argument('ignore', series.name)}."
            )
            return [Note("unused-column", text, series.name, is_warning=True)]
    if unused and _are_like_bins(rows.speeds, has_weights=bool(possible)):
        text = (
            "The speeds come in even steps, each once, as the bins of a frequency table do, but they were fitted as "
            f"measurements. If a column holds their counts, give {column_argument('NAME', weights.COUNT.name)}."
        )
        return [Note("bins-fitted-as-speeds", text, is_warning=True)]
    return []


def _are_like_bins(speeds: Array, has_weights: bool) -> bool:
    """Return whether speeds come once each in even steps. Many may skip steps, and few need weights beside them."""
    if len(speeds) > _MOST_BINS:
        return False
    steps = np.diff(np.sort(speeds))
    if len(steps) < 2 or steps.min() == 0:
        return False
    if len(steps) < _MANY_EVEN_STEPS:
        return has_weights and np.allclose(steps, steps[0])
    multiples = steps / steps.min()
    return np.allclose(multiples, multiples.round()) and bool(np.median(multiples.round()) == 1)


def _may_be_weights(series: weights.Series, speeds: Array) -> bool:
    """Return whether a column, or a sample of it, may weight the speeds."""
    values = series.values
    is_steady = np.mean(np.abs(values - np.median(values)) <= _STEADY * np.median(values)) > _MOSTLY
    is_clock = np.mean(np.diff(values) > 0) > _MOSTLY and len(values) > _MOST_SHOWN
    whole = weights.whole_of(values * len(speeds) / len(values))
    if is_steady or (is_clock and whole is None):  # a logger's samples in each interval are steady
        return False
    if weights.is_named_for_shares(series.name):
        return whole is not None
    if weights.is_named_for_weights(series.name):
        return not _OTHER_TALLY.search(" ".join(words(series.name)))
    are_sorted = len(speeds) > _MOST_SHOWN and bool((np.diff(speeds) > 0).all())
    has_shape = are_sorted and weights.add_up_as_weights(values) and weights.has_tail(values)
    return has_shape or (whole == 1 and bool(values.all()))
