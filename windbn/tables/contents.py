"""What a column may hold, as far as its cells and its heading show.

The cells decide what a column could be, in any language: whole numbers could be counts, and a few words that recur
could be a status. The heading only ever rules things out, as "cost" or "remarks" does. So a heading that is not
understood leads to a warning, and never to silence.
"""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from windbn.base.arrays import Array, sampled_rows
from windbn.base.errors import DataError
from windbn.tables import kinds
from windbn.tables.dates import clock_spelling
from windbn.tables.entries import NO, YES, Entry, entry_of
from windbn.tables.headings import Topic, is_time_unit, names_kinds, names_messages, topic_of
from windbn.tables.quantities import IN_CELLS
from windbn.tables.shapes import shape_of
from windbn.tables.table import Column, Table
from windbn.tables.where import count_values, value_key

_SAMPLE_ROWS = 400
_CLEAR_SHARE = 0.8  # of the filled cells, so that a few stray ones do not change what a column is
_MOST_CODES = 3  # different small numbers in a column of flags, such as -1, 0 and 1
_MOST_WORDS = 40  # different values in a column of kinds
_MOST_WORDS_IN_VALUE = 4  # more make a sentence
_MOST_LETTERS_IN_VALUE = 40
_FEW_ROWS = 8  # in which kinds and names need not recur
_LEAST_MESSAGES = 20  # rows, from which it shows that descriptions recur
_USES_OF_MESSAGE = 4  # on average
_YEARS = (1980, 2040)
_LEAST_EVIDENCE = 4  # rows that agree with an earlier row of their group
_LEAST_SERIAL = 10_000
_LEADING_NUMBER = re.compile(r"[-+]?\d[\d.,' ]*")
_GROUPING = re.compile(r"[' ]|[.,](?=\d{3}(\D|$))")
_LABEL = re.compile(r"[^\d]{0,12}\d[\w./ -]{0,12}")  # T01, WEA 7 or SN-20417


class Content(Enum):
    """One thing that a column may hold."""

    COUNTS = auto()
    """Whole numbers from 0 up."""
    FLAGS = auto()
    """Two or three small codes, such as 0 and 1, or a mark that only some rows have."""
    TIMES = auto()
    """Numbers from 0 up, with no unit or with one of time."""
    DATES = auto()
    """Dates, with or without a time of day."""
    WORDS = auto()
    """A few words that recur, such as a status, a kind of job or a component."""
    MODES = auto()
    """Words under a heading that calls them the mode, the cause or the severity of a failure."""
    MESSAGES = auto()
    """A controller's messages or their codes, or a few descriptions that recur as those do."""
    NAMES = auto()
    """Labels that recur, such as T01 or a turbine's number."""


@dataclass(frozen=True, eq=False)
class Profile:
    """What a sample of a column shows.

    Attributes:
        column: The column.
        may_hold: All that it may hold. It is empty if the column plainly cannot matter to a fit.
        topic: What its heading speaks of, or None if that is not understood.
        values: Its different values as they were first spelt, the commonest first, without empty cells.
        numbers: The numbers in the sample, in the order of the rows.
        has_gaps: Whether some cells are empty.
        recurs: Whether some value is in more than one row.
    """

    column: Column
    may_hold: frozenset[Content]
    topic: Topic | None
    values: tuple[str, ...]
    numbers: Array
    has_gaps: bool
    recurs: bool


def profile(table: Table, column: Column) -> Profile:
    """Return what a column may hold. Of a long table, only a few hundred rows are looked at."""
    rows = sampled_rows(len(table), _SAMPLE_ROWS)
    texts = table.cells[column].chosen(rows).texts()
    kind_of = {text: kinds.kind(text) for text in set(texts)}
    filled = [text for text in texts if kind_of[text] != kinds.EMPTY]
    values = tuple(count_values(filled))
    has_gaps = len(filled) < len(texts)
    topic = topic_of(column)
    if column.unit_place == IN_CELLS:
        numbers = _quantities(table.with_rows(rows), column)
    else:
        number_of = {text: _number_in(text, kind) for text, kind in kind_of.items()}
        numbers = np.array([number_of[text] for text in filled if number_of[text] is not None], dtype=float)
    if topic is Topic.MEASURE and not len(numbers) and names_kinds(column):  # the words under "Availability category"
        topic = Topic.KIND

    may_hold: set[Content]
    if not values or (len(values) == 1 and not has_gaps) or topic is Topic.MEASURE:
        may_hold = set()
    elif topic is Topic.REMARK:
        may_hold = _remark_contents(values, len(filled), has_gaps)
    elif topic in (Topic.MODE, Topic.STOP) and _are_yes_and_no(values):  # whether there was "Damage", or an "Outage"
        may_hold = {Content.FLAGS}
    elif len(numbers) >= _CLEAR_SHARE * len(filled):
        may_hold = _number_contents(numbers, topic, has_gaps)
        are_whole = bool((numbers == numbers.round()).all())
        if may_hold and are_whole and topic is not Topic.COUNT and _numbers_the_rows(table, column):
            may_hold = set()
    elif sum(kind_of[text] == kinds.DATE for text in filled) >= _CLEAR_SHARE * len(filled):
        may_hold = set() if clock_spelling(shape_of(values[0])) else {Content.DATES}
    else:
        may_hold = _text_contents(values, len(filled), topic, has_gaps)
    if Content.MODES in may_hold and names_messages(column):
        may_hold.add(Content.MESSAGES)
    return Profile(column, frozenset(may_hold), topic, values, numbers, has_gaps, recurs=len(values) < len(filled))


def follows(values: Sequence[str], groups: Sequence[str], *, least: int = _LEAST_EVIDENCE) -> bool:
    """Return whether each group has one value, as a turbine has one site, in too many rows for that to be chance.

    Args:
        values: Each row's value.
        groups: Each row's group.
        least: How many rows must repeat the value of an earlier row of their group. A value that nearly all rows have
            proves nothing, so the rows with the commonest value do not count.
    """
    pairs = Counter(zip(groups, values, strict=True))
    if len(pairs) > len(set(groups)):
        return False
    commonest, _ = Counter(values).most_common(1)[0]
    return sum(count - 1 for (_, value), count in pairs.items() if value != commonest) >= least


def _quantities(table: Table, column: Column) -> Array:
    """Return the numbers in cells that state their own units, such as "3y 2m". There are none if they are unclear."""
    try:
        numbers, _ = table.numbers_and_strays(column)
    except DataError:
        return np.zeros(0)
    return numbers[np.isfinite(numbers)]


def _number_in(text: str, kind: kinds.Kind) -> float | None:
    """Return a cell's number, also before a unit of time, or None. A mark before three digits may part thousands."""
    if kind != kinds.NUMBER and not is_time_unit(kinds.unit_in(text) or ""):
        return None
    try:
        number = float(text)
    except ValueError:
        match = _LEADING_NUMBER.match(text)
        digits = _GROUPING.sub("", match[0]).replace(",", ".") if match else ""
        number = float(digits) if digits and digits.count(".") <= 1 else math.nan
    return number if math.isfinite(number) else None


def _numbers_the_rows(table: Table, column: Column) -> bool:
    """Return whether a column counts the rows of the file, as 1, 2, 3 does, in any order if the table is short."""
    whole = table.unchosen or table
    numbers = [_number_in(text, kinds.kind(text)) for text in whole.cells[column].texts(slice(_SAMPLE_ROWS))]
    steps = np.diff(np.sort(np.array(numbers, dtype=float)))
    return len(numbers) > 2 and bool((steps == 1).all())


def _number_contents(numbers: Array, topic: Topic | None, has_gaps: bool) -> set[Content]:
    """Return what a column of numbers may hold."""
    different = np.unique(numbers)
    are_whole = bool((different == different.round()).all())
    recur = len(different) < len(numbers)
    are_flags = are_whole and len(different) <= _MOST_CODES and np.abs(different).max() < _MOST_CODES
    if topic in (Topic.PLACE, Topic.CALENDAR, Topic.STOP):
        return set()
    if topic is Topic.IDENTIFIER:
        return {Content.NAMES} if recur else set()
    if topic is Topic.MODE:
        return {Content.MODES} if are_whole else set()
    if topic is Topic.KIND and are_whole and len(different) <= _MOST_WORDS:
        return {Content.WORDS, Content.FLAGS} if are_flags else {Content.WORDS}
    if different[0] < 0:
        return {Content.FLAGS} if are_flags else set()
    if topic is Topic.TIME or not are_whole:
        return set() if topic is Topic.COUNT else {Content.TIMES}
    if topic is Topic.COUNT:
        return {Content.COUNTS}
    if _are_years(different) or (not has_gaps and _are_serials(numbers)):
        return set()

    contents = {Content.COUNTS, Content.FLAGS if are_flags else Content.TIMES}
    if 2 * len(different) <= len(numbers) and not has_gaps and different[0] > 0:
        contents.add(Content.NAMES)
    return contents


def _are_years(different: Array) -> bool:
    return len(different) > 1 and _YEARS[0] <= different[0] and different[-1] <= _YEARS[1]


def _are_serials(numbers: Array) -> bool:
    """Return whether whole numbers are all different, large and close together, as those of work orders are."""
    are_different = len(np.unique(numbers)) == len(numbers) > 2
    return are_different and numbers.min() >= _LEAST_SERIAL and np.ptp(numbers) < 0.05 * numbers.min()


def _are_yes_and_no(values: Sequence[str]) -> bool:
    keys = {str(value_key(value)).removesuffix(".0") for value in values}
    return len(keys) == 2 and bool(keys & YES) and bool(keys & NO)


def _remark_contents(values: Sequence[str], filled: int, has_gaps: bool) -> set[Content]:
    """Return what a column that is headed as free text may hold."""
    if any(entry_of(value) is Entry.END for value in values):  # people note there that a part was "still running"
        return {Content.WORDS}
    are_stock_phrases = filled >= max(_LEAST_MESSAGES, _USES_OF_MESSAGE * len(values))
    return {Content.MESSAGES} if are_stock_phrases and not has_gaps else set()


def _text_contents(values: Sequence[str], filled: int, topic: Topic | None, has_gaps: bool) -> set[Content]:
    """Return what a column of text may hold, from its different values and the number of its filled cells."""
    recur = len(values) <= _CLEAR_SHARE * filled
    is_short_table = filled <= _FEW_ROWS and topic is not Topic.IDENTIFIER
    if topic in (Topic.PLACE, Topic.CALENDAR):
        return set()
    if topic is Topic.MODE:
        return {Content.MODES}
    if topic is Topic.KIND and len(values) <= _MOST_WORDS:
        return {Content.WORDS}
    if all(map(_LABEL.fullmatch, values)):
        return {Content.NAMES} if len(values) < filled or is_short_table else set()

    words = np.mean([len(value.split()) for value in values])
    # Letters are counted as bytes, since a Chinese sign is three bytes and half a word.
    letters = np.mean([len(value.encode(errors="replace")) for value in values])
    if words > _MOST_WORDS_IN_VALUE or letters > _MOST_LETTERS_IN_VALUE:
        return set()
    if len(values) == 1 and has_gaps:
        return {Content.WORDS, Content.FLAGS} if words == 1 else set()
    if len(values) > _MOST_WORDS:
        return {Content.NAMES} if 2 * len(values) <= filled else set()
    if recur or (is_short_table and words < 2):
        return {Content.WORDS}
    return set()
