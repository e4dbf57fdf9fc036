"""Which columns of a frequency table say how often the wind was in each bin, and how they add up.

A table may give a count, the same as a percentage, a running total, and a column for each sector of the compass. The
numbers show which is which. A heading only confirms a column, or rules out one that measures something else.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array, Mask
from windbn.base.errors import DataError
from windbn.tables.headings import Topic, topic_of
from windbn.tables.names import folded, split_unit, words
from windbn.tables.table import Column, Role, Table

COUNT = Role("count", ())
FEWEST_SECTORS = 4

_WHOLES = (1, 100, 1000)  # to which shares, per cent and per mille add up
_WEST = 225  # degrees, where the last of four sectors starts
_HOURS_OF_YEAR = 8766
_ROUNDING = 0.025  # by which rounded shares may miss their sum
_MOST_ROUGHNESS = 1.3
_LEAST_FALLING_BINS = 8  # from which weights that only fall are a duration curve
_COUNT_WORDS = re.compile(
    r"\b(counts?|cnt|occurrences?|observations?|obs|records|samples|anzahl\w*|aantal|antal+|effectifs?|nombre|recuento"
    r"|absolute?|nobs|number|num)\b|^n\b|频数|次数|度数"
)
_FREQUENCY_WORDS = re.compile(
    r"\b(fre[qck]\w*|\w*hae?ufigkeit\w*|hyppighed|weights?|gewicht\w*|частота)\b|^[fhp] [uvx]$|频率|頻度"
)
_HOUR_WORDS = re.compile(r"\b(hours|hrs|stunden|heures|horas|ore|uren|timer|timmar|minutes|duration|dauer)\b")
_SHARE_WORDS = re.compile(
    r"[%‰]|\b(per ?cent\w*|pct|pro[zc]ent\w*|po[u]?rcent\w*|per ?mille?|promille|shares?|anteil\w*|fraction|proportion"
    r"|prob\w*|wahrscheinlichkeit|rel|relative?|density|pdf)\b"
)
_RUNNING_WORDS = re.compile(r"\b(a?[ck]+umul\w*|cum|kum|cdf|exceed\w*|uberschreit\w*|summenh\w*)\b")
_TOTAL_WORDS = frozenset(("total", "totals", "all", "sum", "omni", "overall", "summe", "gesamt", "alle", "totaal"))
# N, NNE, SSO (Süd-Südost), ZW (zuidwest), "north", or degrees such as 30, 345-15 or "sector 3"
_SECTOR = re.compile(
    r"[nsewozvøl]{1,3}|(?:north|south|east|west|nord|sud|ost)[a-z -]*"
    r"|(?:se[ck]t\w*|sec|dir\w*|wd|s)?[ _]?\d{1,3}(?:[.,]\d+)? ?(?:°|deg)?(?: ?[-\u2013] ?\d{1,3}(?:[.,]\d+)? ?°?)?"
)


@dataclass(frozen=True)
class Series:
    """One column of weights, or one row of them in a table that has the bins in its headings.

    Attributes:
        name: Its heading, or the first cell of its row.
        values: The weight of each label. An empty cell is 0.
        column: The column that it comes from, or None for a row.
    """

    name: str
    values: Array
    column: Column | None = None


def weights_in(table: Table, column: Column) -> Array | None:
    """Return a column's numbers with 0 for an empty cell, or None unless they could all be weights."""
    try:
        numbers, is_text = table.numbers_and_strays(column)
    except DataError:
        if is_named_for_weights(column.name):
            raise
        return None
    if is_text.any() and table.text(int(is_text.argmax()), column).endswith(("%", "‰")):
        numbers, is_text = _without_share_signs(table, column)
    values = np.nan_to_num(numbers, posinf=-1)
    return None if is_text.any() or (values < 0).any() else values


def possible_weights(table: Table, taken: Collection[Column]) -> list[Series]:
    """Return the columns of numbers from 0 up whose headings do not speak of something else."""
    found = []
    for column in table.columns:
        if column in taken or _is_something_else(column):
            continue
        values = weights_in(table, column)
        if values is not None:
            found.append(Series(column.name, values, column))
    return found


def is_named_for_weights(name: str) -> bool:
    """Return whether a heading speaks of counts, hours or shares."""
    text = _as_words(name)
    return any(pattern.search(text) for pattern in (_COUNT_WORDS, _FREQUENCY_WORDS, _HOUR_WORDS, _SHARE_WORDS))


def is_named_for_shares(name: str) -> bool:
    """Return whether a heading speaks of shares. A humidity or a cloud cover in per cent does too."""
    return bool(_SHARE_WORDS.search(_as_words(name)))


def is_density(name: str) -> bool:
    """Return whether a heading speaks of a share for each unit of speed."""
    return bool({"density", "pdf"} & set(words(name)))


def is_named_total(name: str) -> bool:
    """Return whether a heading or a label speaks of a sum."""
    return bool(_TOTAL_WORDS & set(words(name)))


def are_sectors(names: Sequence[str]) -> bool:
    """Return whether most of several names are directions."""
    return len(names) >= FEWEST_SECTORS and 2 * sum(map(_is_sector, names)) > len(names)


def go_round_the_compass(names: Sequence[str]) -> bool:
    """Return whether names are sectors, whose numbers, if they have any, count them or come near to 360 degrees."""
    numbers = [int(match[0]) for name in names if (match := re.search(r"\d+", name))]
    highest = max(numbers, default=0)
    return are_sectors(names) and (highest <= len(names) or highest >= _WEST)


def whole_of(values: Array) -> int | None:
    """Return 1, 100 or 1000 if the values add up to it, as shares do. Otherwise return None."""
    return next((whole for whole in _WHOLES if abs(values.sum() / whole - 1) <= _ROUNDING), None)


def are_counts(name: str, values: Array) -> bool:
    """Return whether weights count observations. Whole numbers that add up to 100 or 1000 need a heading to say so."""
    text = _as_words(name)
    if (values != values.round()).any() or _SHARE_WORDS.search(text):
        return False
    return whole_of(values) is None or bool(_COUNT_WORDS.search(text) or _HOUR_WORDS.search(text))


def add_up_as_weights(values: Array) -> bool:
    """Return whether numbers are whole, or add up to a whole or to a year's hours. A power coefficient does neither."""
    is_year = abs(values.sum() / _HOURS_OF_YEAR - 1) <= _ROUNDING
    return bool((values == values.round()).all() or is_year or whole_of(values))


def is_running_total(name: str, ordered: Array) -> bool:
    """Return whether weights, in the order of their speeds, are cumulative: those below a speed, or those above it."""
    steps = np.diff(ordered)
    if _RUNNING_WORDS.search(_as_words(name)) or ((steps >= 0).all() and ordered[-1] > 0):
        return True
    starts_at_whole = whole_of(ordered[:1]) is not None and whole_of(ordered) is None
    is_long = int(np.count_nonzero(ordered)) >= _LEAST_FALLING_BINS
    return bool((steps <= 0).all()) and (starts_at_whole or is_long)


def has_tail(ordered: Array) -> bool:
    """Return whether weights have fallen well below their peak at the highest speed that has any."""
    occupied = ordered[ordered > 0]
    return len(occupied) > 0 and bool(occupied[-1] < occupied.max() / 2)


def has_one_peak(ordered: Array) -> bool:
    """Return whether weights rise to one peak and fall again, but for the scatter that counts have."""
    travelled = np.abs(np.diff(ordered, prepend=0, append=0)).sum()
    return bool(travelled <= _MOST_ROUGHNESS * 2 * ordered.max())


def total_among(series: Sequence[Series]) -> Series | None:
    """Return the series that stands for all the others together, by its name or because it is their sum."""
    for each in series:
        others = [other.values for other in series if other is not each]
        if len(others) < 2:
            return None
        is_sum = np.abs(np.sum(others, axis=0) - each.values).sum() <= _ROUNDING * each.values.sum()
        if is_sum or (is_named_total(each.name) and each.values.any()):
            return each
    return None


def without_copies(series: Sequence[Series]) -> list[Series]:
    """Return one of each set of series that are in proportion, as a count and its percentage are. Counts come first."""
    names = [each.name for each in series]
    if len(names) >= FEWEST_SECTORS and (are_sectors(names) or not all(map(is_named_for_weights, names))):
        return list(series)  # sectors or months, which may well have the same shape
    kept: list[Series] = []
    for each in sorted(series, key=_preference):
        if each.values.any() and not any(_are_in_proportion(each.values, other.values) for other in kept):
            kept.append(each)
    return kept


def _without_share_signs(table: Table, column: Column) -> tuple[Array, Mask]:
    """Return the numbers in cells such as "12.5 %", and which cells hold other text."""
    texts = [text.rstrip("%‰ ").replace(",", ".") for text in table.texts(column)]
    is_number = [bool(re.fullmatch(r"\d+\.?\d*", text)) for text in texts]
    numbers = [float(text) if is_plain else np.nan for text, is_plain in zip(texts, is_number, strict=True)]
    return np.array(numbers), np.array(list(map(bool, texts))) & ~np.array(is_number)


def _preference(series: Series) -> tuple[bool, bool]:
    return not are_counts(series.name, series.values), not _COUNT_WORDS.search(_as_words(series.name))


def _are_in_proportion(first: Array, second: Array) -> bool:
    """Return whether two series give the same shares, up to the rounding of the coarser."""
    difference = np.abs(first / first.sum() - second / second.sum())
    last_digits = sum(_last_digit(values) / values.sum() for values in (first, second))
    return bool(difference.max() <= last_digits)


def _last_digit(values: Array) -> float:
    """Return the step to which numbers have been rounded, such as 0.1."""
    digits = next((digits for digits in range(6) if np.allclose(values, values.round(digits), rtol=0, atol=1e-9)), 6)
    return 10.0**-digits


def _as_words(name: str) -> str:
    return " ".join([*words(name), *re.findall("[%‰]", name)])


def _is_sector(name: str) -> bool:
    return bool(_SECTOR.fullmatch(folded(split_unit(name.removesuffix("°"))[0].strip())))


def _is_something_else(column: Column) -> bool:
    """Return whether a heading speaks of something other than how often: of a power, a direction or the hour, say."""
    text = _as_words(column.name)
    if _is_sector(column.name) or _COUNT_WORDS.search(text) or _FREQUENCY_WORDS.search(text):
        return False
    rest = _SHARE_WORDS.sub(" ", text)  # "per cent" is a weight, and "humidity (%)" is not
    unit = None if rest != text else column.unit
    return topic_of(Column(rest, unit)) in (Topic.MEASURE, Topic.IDENTIFIER, Topic.KIND)
