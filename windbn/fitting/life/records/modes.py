"""Competing failure modes: the ways in which one part can fail, of which the first ends its life.

A part that failed by one mode had survived every other mode up to that age. So each mode is fitted to all parts, with
the other modes' failures as survivors. Components that are separate parts have each their own rows instead.

The table tells the two apart by its survivors. Those of separate parts carry their component's name. Those of one
part belong to no mode, and so have an empty cell or a word such as "censored".
"""

import math
from dataclasses import replace

import numpy as np

from windbn.base.arguments import argument
from windbn.base.arrays import Array, Mask
from windbn.base.errors import first_few, shown
from windbn.fitting.life.lives import Lives
from windbn.fitting.life.records import headings
from windbn.fitting.life.records.outcomes import read_as_told
from windbn.fitting.life.records.spellings import NOTHING, OUTCOMES, PLANNED, SURVIVOR, Outcome, few_words, spelt_cells
from windbn.fitting.life.records.values import Groups, Source
from windbn.tables.names import folded
from windbn.tables.records.log import names_in
from windbn.tables.roles import column_argument
from windbn.tables.table import Column

UNKNOWN_MODE = "unknown"
"""The mode of the failures that have none in the table."""

_NO_MODE = SURVIVOR | PLANNED | NOTHING
_NO_COMPONENT = SURVIVOR - {"suspension"}  # which a machine may well have
_NONE = (NOTHING | {"none"}) - {""}
_MOST_NAMED = 4


def with_modes(groups: Groups) -> Groups:
    """Return the groups with their column of modes, if they have one, and with the survivors that only it marks."""
    source = _with_mode_column(groups)
    if not source.has("mode"):
        if source.has("component") and not source.is_chosen("component") and not groups.tells_survivors:
            _warn_of_survivors_as_component(groups)
        return groups
    if source.has("status", "censored"):
        return replace(groups, source=source)
    is_survivor = _marked_survivors(source, may_be_empty=not groups.tells_survivors)[groups.row]
    if source.selection.failed is None and not groups.tells_survivors:
        _warn_of_survivors_as_mode(source, groups, is_survivor)
    return replace(
        groups,
        source=source,
        low=np.where(is_survivor & np.isfinite(groups.high), groups.high, groups.low),
        high=np.where(is_survivor & ~np.isnan(groups.high), math.inf, groups.high),
        tells_survivors=groups.tells_survivors or bool(is_survivor.any()),
    )


def mode_names(source: Source) -> np.ndarray:
    """Return the mode of each row, were it a failure."""
    column = source.columns["mode"]
    names = np.array(names_in(source.table, column), dtype=object)
    names[_has_words(source, column, NOTHING)] = UNKNOWN_MODE
    return names


def lives_by_mode(entry: Array, low: Array, high: Array, count: Array, modes: np.ndarray) -> dict[str, Lives]:
    """Return the lives of each mode that has a failure.

    A part that failed by another mode between two ages survived this mode up to the middle of them. That is an
    approximation: the exact likelihood of such data does not split into one factor for each mode.
    """
    has_failed = np.isfinite(high) & (count > 0)
    survived_to = np.where(has_failed, (low + high) / 2, low)
    lives = {}
    for mode in dict.fromkeys(modes[has_failed]):
        is_own = has_failed & (modes == mode)
        lives[mode] = Lives.of(entry, np.where(is_own, low, survived_to), np.where(is_own, high, math.inf), count)
    return lives


def _has_words(source: Source, column: Column, words: frozenset[str]) -> Mask:
    return np.array([word in words for word in spelt_cells(source.table, column)], dtype=bool)


def _with_mode_column(groups: Groups) -> Source:
    source = groups.source
    if source.has("mode"):
        return source
    if source.has("component") and _components_compete(groups):
        return source.given("mode", source.columns["component"])
    if groups.tells_survivors:  # then the fit of the whole part is right, and the modes are the user's to ask for
        return source
    for column in source.free_columns():
        if _marks_survivors_among_modes(source, column):
            return source.given("mode", column)
    return source


def _marks_survivors_among_modes(source: Source, column: Column) -> bool:
    """Return whether a free column, in a table with no status, names modes and marks the rows that have none."""
    words = few_words(source.table, column)
    if not words and headings.is_called(column, headings.MODE):
        words = set(spelt_cells(source.table, column))
    modes = words - _NO_MODE - {"0"}
    if not modes or modes == words:
        return False
    if headings.is_called(column, headings.MODE):
        return True
    failures = np.count_nonzero(~_has_words(source, column, _NO_MODE))
    if not words & _NO_COMPONENT or 2 * len(modes) > failures:  # modes recur, and remarks do not
        return False
    source.warn(
        "modes-assumed",
        f"The column {column.name!r} marks survivors, so its other values are taken as failure modes: "
        f"{_listed(modes)}. If that is right, give {column_argument(column.name, 'mode')}. If it is a status, give the "
        f"values that mark a failure with {argument('failed')}.",
    )
    return True


def _components_compete(groups: Groups) -> bool:
    """Return whether the components are modes of one part. If they only may be, warn."""
    source, column = groups.source, groups.source.columns["component"]
    words = np.array(spelt_cells(source.table, column), dtype=object)[groups.row]
    is_survivor = np.isinf(groups.high)
    of_survivors, of_failures = set(words[is_survivor]), set(words[np.isfinite(groups.high)])
    is_named_mode = headings.is_called(column, headings.MODE)
    if of_survivors and of_survivors <= _NO_MODE - of_failures:
        return bool(of_failures)
    if not groups.tells_survivors and of_failures & (_NO_MODE if is_named_mode else _NO_COMPONENT):
        return True
    if not groups.tells_survivors and (nothing := _NONE & set(map(folded, set(source.table.texts(column))))):
        source.warn(
            "modes-assumed",
            f"{_listed(set(nothing))} in {column.name!r} is taken to mark the survivors, and the other values as the "
            f"ways in which one part fails. If that is right, give {column_argument(column.name, 'mode')}.",
        )
        return True

    if of_survivors:
        is_open = len(of_failures) > 1 and len(of_survivors) == 1 and not of_survivors & of_failures
    else:
        is_open = len(of_failures) > 1 and (is_named_mode or _has_one_row_a_system(source))
    if is_open or (of_failures & (_NO_MODE - {"", "suspension"})):
        source.warn(
            "parts-or-modes",
            f"The values of {column.name!r} are fitted as separate parts, each to its own rows. If they are the "
            "ways in which one part fails, each failure is a survivor of the others: give "
            f"{column_argument(column.name, 'mode')}.",
        )
    return False


def _has_one_row_a_system(source: Source) -> bool:
    return source.has("system") and len(set(source.table.texts(source.columns["system"]))) == len(source.table)


def _marked_survivors(source: Source, *, may_be_empty: bool) -> Mask:
    """Return the rows that the column of modes marks as survivors, in a table with no status.

    An empty cell does that only if ``may_be_empty``. Where the ages tell survivors, it is a failure of no known mode.
    """
    column = source.columns["mode"]
    if source.selection.failed is not None:
        return read_as_told(source, column) == Outcome.SURVIVED
    if not may_be_empty:
        return _has_words(source, column, _NO_MODE - {""})
    words = few_words(source.table, column)
    if "0" in words:
        source.note("mode-zero", f"In the column {column.name!r}, 0 is taken to mark a survivor.")
    if "" in map(str.strip, source.table.texts(column)) and not source.is_chosen("mode"):
        source.warn(
            "mode-empty",
            f"A row with an empty {column.name!r} is taken as a survivor. If that is right, give "
            f"{column_argument(column.name, 'mode')}. If it failed by an unknown mode, give "
            f"{argument('ignore', column.name)}.",
        )
    return _has_words(source, column, _NO_MODE | {"0"})


def _warn_of_survivors_as_mode(source: Source, groups: Groups, is_survivor: Mask) -> None:
    """Warn of a mode that may be a word for survivors: it is one in a status, or all its parts reached the same age."""
    column = source.columns["mode"]
    words = np.array(spelt_cells(source.table, column), dtype=object)[groups.row]
    for word in dict.fromkeys(words[~is_survivor]):
        if _ends_the_test(groups, words == word) or (OUTCOMES.get(word) == Outcome.SURVIVED and not is_survivor.any()):
            source.warn(
                "survivors-as-mode",
                f"{shown(word)} in {column.name!r} is fitted as a failure mode, but it may mark the survivors. If it "
                f"does, give the real modes with {argument('failed')}.",
            )
            return


def _warn_of_survivors_as_component(groups: Groups) -> None:
    """Warn of a component whose parts all reached the greatest age. Its name may be a word for survivors."""
    source, column = groups.source, groups.source.columns["component"]
    names = np.array(names_in(source.table, column), dtype=object)[groups.row]
    name = names[np.nan_to_num(groups.high).argmax()]
    if (names != name).any() and _ends_the_test(groups, names == name):
        source.warn(
            "survivors-as-component",
            f"{shown(name)} in {column.name!r} is fitted as a component, but it may mark the survivors. If it does, "
            f"give {column_argument(column.name, 'mode')}, and the real modes with {argument('failed')}. If not, give "
            f"{column_argument(column.name, 'component')}.",
        )


def _ends_the_test(groups: Groups, is_own: Mask) -> bool:
    """Return whether some groups have several parts, all of the greatest age, as the survivors of a test do."""
    return bool(groups.count[is_own].sum() > 1 and (groups.high[is_own] == np.fmax.reduce(groups.high)).all())


def _listed(words: set[str]) -> str:
    return first_few([shown(word) for word in sorted(words)], _MOST_NAMED)
