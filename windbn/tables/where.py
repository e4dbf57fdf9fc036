r"""The user's choice of a table's rows (``where``), and of the columns that do not matter (``ignore``).

A condition names a column and some values::

    Type=Corrective,Emergency     the rows with one of these values
    Type!=Preventive              the rows with none of them
    Message=Stop\, manual         a value that holds a comma
    Type=                         the rows whose cell is empty

The choice is made once, as the table is read. The code that interprets rows then sees only the chosen ones, so the
others may hold anything.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from windbn.base.arguments import argument, argument_name, as_list
from windbn.base.arrays import Mask
from windbn.base.errors import ArgumentError, first_few, nearest, shown
from windbn.base.notes import Note
from windbn.tables.cells import as_text
from windbn.tables.roles import find, table_error
from windbn.tables.shapes import is_missing
from windbn.tables.table import Column, Table

ANY_VALUE = "VALUE"
"""What advice shows in place of a value, where only the user can know which rows are wanted."""

_OPERATOR = re.compile(r"!?==?")
_COMMA_BETWEEN_VALUES = re.compile(r"(?<!\\),")
# A comma before exactly three digits may part thousands, so such a cell is compared as text.
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*|,(?!\d{3}$)\d+)?|\.\d+)")
_PANDAS_GAPS = ("nan", "NaT", "<NA>")
_MOST_VALUES_LISTED = 8
_MOST_VALUES_SEARCHED = 2000


@dataclass(frozen=True)
class _Condition:
    """That a row's cell in ``column`` is one of ``values``, or, if the condition is negated, none of them."""

    column: Column
    values: tuple[str, ...]
    is_negated: bool = False


def apply_choices(table: Table) -> Table:
    """Return the table with only the rows that its options choose, and without the columns that they ignore.

    The other rows are recorded as dropped. A value that no row has adds a warning to the table's notes.

    Raises:
        ArgumentError: A condition is not well formed, or every column is ignored.
        DataError: The table lacks a column that is named, or no row meets the conditions.
    """
    conditions = _conditions(table)
    narrowed = _without_ignored(table)
    if not conditions:
        return narrowed

    is_chosen = np.ones(len(table), dtype=bool)
    for condition in conditions:
        texts = table.texts(condition.column)
        holds, absent = _test(condition, texts)
        if not holds.any():
            message = f"no row meets {_as_argument(condition)}.{_known_values(absent, texts)}"
            raise table.column_error(condition.column, message)
        if absent:
            table.notes.append(_absent_warning(condition.column, absent, texts))
        table.drop(is_chosen & ~holds, f"left out by {_as_argument(condition)}")
        is_chosen &= holds
    if not is_chosen.any():
        raise table_error(table.name, f"no row meets all of {' and '.join(map(_as_argument, conditions))}.")
    chosen = narrowed.with_rows(np.flatnonzero(is_chosen))
    chosen.tested = tuple(condition.column for condition in conditions)
    chosen.unchosen = narrowed
    return chosen


def rows_by_condition(table: Table) -> list[tuple[Column, Mask]]:
    """Return each condition's column, and which rows of ``table.unchosen`` meet it. With no conditions it is empty."""
    whole = table.unchosen
    if whole is None:
        return []
    return [(each.column, _test(each, whole.texts(each.column))[0]) for each in _conditions(whole)]


def columns_with_listed_values(table: Table) -> set[Column]:
    """Return the columns whose wanted values the user listed. After a "not", a column may still hold a surprise."""
    if table.unchosen is None:
        return set()
    return {each.column for each in _conditions(table.unchosen) if not each.is_negated}


def where_argument(column: Column, values: Iterable[str], *, is_negated: bool = False) -> str:
    """Return what a user would type to choose the rows with these values in a column, or those without them."""
    escaped = ",".join(value.replace(",", r"\,") for value in values)
    operator = "!=" if is_negated else "="
    return argument("where", f"{column.name}{operator}{escaped}")


def value_key(text: str) -> str | Decimal:
    """Return what two spellings of one value have in common: its number, or its text without case and stray spaces.

    >>> value_key("4510") == value_key("4510.0"), value_key(" Forced  Outage")
    (True, 'forced outage')
    """
    plain = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    if _NUMBER.fullmatch(plain):
        return Decimal(plain.replace(",", "."))
    return plain.removesuffix(" 00:00:00")  # a workbook or a data frame gives every date a time


def count_values(texts: Sequence[str]) -> dict[str, int]:
    """Return how often each value occurs, the commonest first. A value is spelt as it was the first time."""
    first_spellings: dict[str | Decimal, str] = {}
    counts: Counter[str] = Counter()
    for text, count in Counter(texts).items():
        counts[first_spellings.setdefault(value_key(text), text)] += count
    return dict(counts.most_common())


def _as_argument(condition: _Condition) -> str:
    return where_argument(condition.column, condition.values, is_negated=condition.is_negated)


def _without_ignored(table: Table) -> Table:
    if table.options.ignore is None:
        return table
    ignored = {find(table.name, table.all_columns, name) for name in as_list(table.options.ignore)}
    narrowed = copy(table)
    narrowed.columns = tuple(column for column in table.columns if column not in ignored)
    if not narrowed.columns:
        raise ArgumentError(f"{table.name}: {argument_name('ignore')} names every column, so nothing is left to fit.")
    return narrowed


def _conditions(table: Table) -> list[_Condition]:
    where = table.options.where
    if where is None:
        return []
    if isinstance(where, Mapping):
        return [_condition_of_item(table, name, values) for name, values in where.items()]
    return [_condition_of_text(table, text) for text in as_list(where)]


def _condition_of_item(table: Table, name: object, given: object) -> _Condition:
    """Return the condition in one item of a mapping. Its values are taken whole, commas and all."""
    texts = [as_text(value).strip() for value in as_list(given)]
    values = ["" if text in _PANDAS_GAPS else text for text in texts]
    if not values:
        raise ArgumentError(f"{argument_name('where')} gives no value for {shown(name)}. Give at least one.")
    return _Condition(find(table.name, table.all_columns, name), tuple(values))


def _condition_of_text(table: Table, text: object) -> _Condition:
    """Return the condition in a text such as "Type!=PM,Inspection"."""
    operators = list(_OPERATOR.finditer(text)) if isinstance(text, str) else []
    if not isinstance(text, str) or not operators or text[: operators[0].start()].strip() == "":
        raise ArgumentError(
            f"{argument_name('where')} must be COLUMN=VALUE,VALUE or COLUMN!=VALUE,VALUE, not {shown(text)}."
        )
    headings = {column.name for column in table.all_columns}
    after_heading = [each for each in operators if text[: each.start()].strip() in headings]  # a heading may hold "="
    operator = (after_heading or operators)[0]
    name, listed = text[: operator.start()].strip(), text[operator.end() :].strip()
    if name.endswith(("<", ">")) and name not in headings:
        raise ArgumentError(f"{argument_name('where')} compares only with = and !=, so it cannot take {shown(text)}.")

    column = find(table.name, table.all_columns, name)
    values = [value.replace(r"\,", ",").strip() for value in _COMMA_BETWEEN_VALUES.split(listed)]
    if len(values) > 1 and _is_one_value(table.texts(column), listed, values):
        values = [listed]
    return _Condition(column, tuple(values), is_negated=operator[0].startswith("!"))


def _is_one_value(texts: Sequence[str], listed: str, parts: Sequence[str]) -> bool:
    """Return whether a text with commas is itself a value of the column, while its parts are not all values."""
    present = {value_key(text) for text in set(texts) if "," in text}
    if value_key(listed) not in present:
        return False
    present = set(map(value_key, set(texts)))
    return not all(value_key(part) in present for part in parts)


def _test(condition: _Condition, texts: Sequence[str]) -> tuple[Mask, list[str]]:
    """Return which of a column's cells meet a condition, and those of its values that no cell has."""
    spellings: dict[str | Decimal, set[str]] = {"": set()}
    for text in set(texts):
        spellings.setdefault(value_key(text), set()).add(text)
        if is_missing(text):
            spellings[""].add(text)

    matching: set[str] = set()
    for value in condition.values:
        matching |= spellings.get(value_key(value), set())
    matches = np.fromiter((text in matching for text in texts), dtype=bool, count=len(texts))
    absent = [value for value in condition.values if not spellings.get(value_key(value))]
    return ~matches if condition.is_negated else matches, absent


def _absent_warning(column: Column, absent: Sequence[str], texts: Sequence[str]) -> Note:
    values = " or ".join(shown(value) if value else "an empty cell" for value in absent)
    text = f"{argument('where')} names {values}, which no row has in the column {column.name!r}."
    return Note("value-absent", text + _known_values(absent, texts), subject=column.name, is_warning=True)


def _known_values(absent: Sequence[str], texts: Sequence[str]) -> str:
    """Return the end of a message: the values that are nearest to the absent ones, and the commonest values."""
    known = list(count_values(texts))[:_MOST_VALUES_SEARCHED]
    meant = [shown(text) for value in absent if (text := nearest(value, known))]
    question = f" Did you mean {' and '.join(meant)}?" if meant else ""
    return f"{question} Its values are {first_few([shown(text) for text in known], _MOST_VALUES_LISTED)}."
