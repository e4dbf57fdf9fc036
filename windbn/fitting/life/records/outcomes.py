"""Whether each part in a table failed or survived.

A table says so in words, or with a yes or no. A yes is a failure in a column whose role is "status", and a survivor in
one whose role is "censored". Programs disagree about numeric codes, so where the heading leaves those open the result
says how they were read. The argument ``failed`` settles it for any values.
"""

import re
from collections.abc import Mapping
from numbers import Real

import numpy as np

from windbn.base.arguments import argument, argument_name, as_list
from windbn.base.arrays import Array, Indices, Mask
from windbn.base.errors import ArgumentError, first_few, shown
from windbn.fitting.life.records import headings
from windbn.fitting.life.records.spellings import (
    NO,
    OUTCOMES,
    SURVIVOR,
    YES,
    Outcome,
    are_yes_and_no,
    few_words,
    outcomes_of,
    spelling,
    spelt_cells,
)
from windbn.fitting.life.records.values import Source, column_arguments
from windbn.tables.roles import column_argument, several, table_error
from windbn.tables.table import Column, Table

# surpyval's flags, and those of R's Surv(type = "interval").
_CENSORING_FLAGS = {"-1": Outcome.FOUND_FAILED, "0": Outcome.FAILED, "1": Outcome.SURVIVED, "2": Outcome.FAILED}
_INTERVAL_CODES = {"0": Outcome.SURVIVED, "1": Outcome.FAILED, "2": Outcome.FOUND_FAILED, "3": Outcome.FAILED}
# Under these headings, some programs write 1 for a failure and others for a survivor.
_LEAVES_OPEN = re.compile(r"c|cens|censor(?:ing)?(?: \w+)?|censur[ea]|zensierung|censurering|cenzura|删失|state")
_IS_BY_CUSTOM = re.compile(r"status|outcome")
_CODES = {"status": (1, 0), "censored": (0, 1)}  # of a failure and of a survivor, by role
_MOST_VALUES_SHOWN = 8


def outcome_roles(source: Source) -> list[str]:
    """Return those of the roles "status" and "censored" that have a column."""
    return [role for role in ("status", "censored") if source.has(role)]


def holds_only_outcomes(table: Table, column: Column) -> bool:
    """Return whether every cell of a column is a word for an outcome, or a yes or no."""
    words = few_words(table, column)
    return bool(words) and words <= outcomes_of(words).keys() | YES | NO


def tells_outcomes(table: Table, column: Column) -> bool:
    """Return whether a column holds only outcomes, and has both failures and survivors or both yes and no."""
    words = few_words(table, column)
    return are_yes_and_no(words) or _are_different_outcomes(words)


def _are_different_outcomes(words: set[str]) -> bool:
    known = outcomes_of(words)
    return words <= known.keys() and len({known[word] for word in words}) > 1


def is_about_outcomes(source: Source, column: Column) -> bool:
    """Return whether a column holds only outcomes, or has words for both failures and survivors among others.

    In a log, "status" may as well be that of a work order: open or closed.
    """
    if source.selection.failed is not None or holds_only_outcomes(source.table, column):
        return True
    outcomes = {OUTCOMES.get(word) for word in spelt_cells(source.table, column)}
    return {Outcome.FAILED, Outcome.SURVIVED} <= outcomes


def has_interval_codes(source: Source) -> bool:
    """Return whether the status is coded as R codes intervals: 0 right-censored, 1 exact, 2 left, 3 interval."""
    if not (source.has("status") and source.has("lower") and source.has("upper")):
        return False
    words = few_words(source.table, source.columns["status"])
    return source.selection.failed is None and "3" in words and words <= _INTERVAL_CODES.keys()


def with_failed_column(source: Source) -> Source:
    """Return the source with the column that holds the values of ``failed`` as its only status, if those are given."""
    if source.selection.failed is None:
        return source
    table, wanted = source.table, set(_failed_values(source))
    known = [source.columns[role] for role in outcome_roles(source)]
    chosen = [column for column in known if column in source.chosen]
    holders = chosen or [column for column in known if wanted & set(spelt_cells(table, column))]
    if not holders and source.has("mode") and wanted & set(spelt_cells(table, source.columns["mode"])):
        return source.without("status", "censored")
    for others in (source, source.without("system", "component")):  # "turbine status" passes for the turbines
        holders = holders or [column for column in others.free_columns() if wanted & few_words(table, column)]
    holders = holders or known
    if len(holders) > 1:
        raise several(table.name, "status", holders, "status")
    if not holders:
        raise table_error(
            table.name,
            f"no unused column has a value that {argument('failed')} gives. Check the values, or name the column "
            f"with {column_argument('NAME', 'status')}.",
        )
    return source.without("status", "censored").given("status", holders[0])


def with_status_column(source: Source, *, is_needed: bool) -> Source:
    """Return the source. If no column tells the outcomes, one whose words give it away becomes the status.

    Such a column must not be overlooked for its heading, since the survivors would then count as failures.

    Args:
        source: The table and its columns.
        is_needed: Whether nothing else in the table tells survivors apart.

    Raises:
        DataError: A status is needed, and a column of yes and no could be it, either way round.
    """
    if source.has("status", "censored", "mode"):
        return source
    words_in = {column: few_words(source.table, column) for column in source.free_columns()}
    for column, words in words_in.items():
        if _are_different_outcomes(words):
            _warn_of_sides(source, column, words)
            return source.given("status", column)
    for column, words in words_in.items():
        if is_needed and words and words <= SURVIVOR:
            source.warn(
                "all-survivors",
                f"Every row counts as a failure, though {column.name!r} has only {_listed(words)}. If all parts "
                f"survived, give {column_argument(column.name, 'status')}; if not, {argument('ignore', column.name)}.",
            )
    flags = [column for column, words in words_in.items() if are_yes_and_no(words)]
    if not is_needed or not flags:
        return source
    for column in flags:
        if role := _role_of_flags(column):
            return source.given(role, column)
    name = flags[0].name
    raise table_error(
        source.table.name,
        f"the column {name!r} may tell failures from survivors. If a yes or 1 is a failure, give "
        f"{column_argument(name, 'status')}; if it is a survivor, {column_argument(name, 'censored')}. "
        f"If it is neither, give {argument('ignore', name)}.",
    )


def read_outcomes(source: Source, may_be_empty: Mask | None = None) -> Indices:
    """Return each row's ``Outcome``. If no column tells it, every row is a failure.

    Args:
        source: The table and its columns. If there is both a status and a column of censoring, they must agree.
        may_be_empty: The rows in which an empty cell means a survivor. Elsewhere it is an error.
    """
    roles = outcome_roles(source)
    if not roles:
        return np.full(len(source.table), Outcome.FAILED)
    if source.selection.failed is not None:
        return read_as_told(source, source.columns[roles[0]])
    outcomes, *others = (_read_column(source, role, may_be_empty) for role in roles)
    if others:
        counts = {"failures": source.columns["status"].name, "survivors": source.columns["censored"].name}
        message = (
            f"this contradicts {counts['failures']!r}. If both are numbers of parts, give {column_arguments(counts)}."
        )
        source.table.refuse_rows(outcomes != others[0], source.columns["censored"], message)
    else:
        _remark_on_codes(source, roles[0])
    return outcomes


def read_as_told(source: Source, column: Column) -> Indices:
    """Return each row's ``Outcome`` by the argument ``failed``. The word "left" keeps its meaning."""
    words, wanted = spelt_cells(source.table, column), _failed_values(source)
    present = set(words)
    absent = [shown(value) for word, value in wanted.items() if word not in present]
    if absent:
        message = f"{' or '.join(absent)}, which {argument('failed')} gives. Its values are {_listed(present)}."
        if len(absent) == len(wanted):
            raise source.table.column_error(column, f"no row has {message}")
        source.warn("failed-value-absent", f"In the column {column.name!r}, no row has {message}")

    meanings = {word: Outcome.FAILED if word in wanted else Outcome.SURVIVED for word in present}
    known = outcomes_of(present)
    meanings |= {word: Outcome.FOUND_FAILED for word in present if known.get(word) == Outcome.FOUND_FAILED}
    survivors = {word for word, outcome in meanings.items() if outcome == Outcome.SURVIVED}
    text = f"In the column {column.name!r}, these values mark a survivor: {_listed(survivors)}."
    if "-1" in survivors and len(survivors) > 1:
        remedy = f"give {column_argument(column.name, 'censored')} in place of {argument('failed')}"
        source.warn("survivor-values", f"{text} If -1 marks a part that was found failed, {remedy}.")
    elif len(survivors) > 1:
        source.note("survivor-values", text)
    return np.array([meanings[word] for word in words], dtype=np.intp)


def with_left_censored(source: Source, outcomes: Indices) -> Indices:
    """Return the outcomes, with the rows that a yes in the role "left_censored" marks as found failed."""
    if not source.has("left_censored"):
        return outcomes
    column = source.columns["left_censored"]
    words = np.array(spelt_cells(source.table, column), dtype=object)
    is_marked = np.isin(words, list(YES))
    is_known = is_marked | np.isin(words, ["", *NO])
    source.table.refuse_rows(~is_known, column, "write 1 if the part was found already failed, and 0 if it was not.")
    return np.where(is_marked, Outcome.FOUND_FAILED, outcomes)


def warn_if_reversed(source: Source, ages: Array, outcomes: Indices, counts: Array) -> None:
    """Warn if codes of 1 and 0 look reversed: the failures all share the greatest age, as survivors would."""
    roles = outcome_roles(source)
    if len(roles) != 1 or source.is_chosen(roles[0]) or source.selection.failed is not None:
        return
    column, is_failure = source.columns[roles[0]], outcomes == Outcome.FAILED
    if few_words(source.table, column) != {"0", "1"} or headings.is_called(column, _LEAVES_OPEN):
        return  # the latter has its warning whatever the ages
    failed, survived = ages[is_failure], ages[~is_failure]
    if counts[is_failure].sum() > 1 and failed.min() == failed.max() >= survived.max() > survived.min():
        failure, survivor = _CODES[roles[0]]
        source.warn(
            "status-reversed",
            f"Every row with {failure} in {column.name!r} is taken as a failure, but has the greatest age, as the "
            f"survivors of a test do. If {survivor} marks a failure, give {argument('failed', survivor)}; if {failure} "
            f"does, {argument('failed', failure)}.",
        )


def _failed_values(source: Source) -> dict[str, str]:
    """Return the values of the argument ``failed`` as they were given, by their spellings."""
    given = source.selection.failed
    values = given.split(",") if isinstance(given, str) else as_list(given)
    if not values or given == "" or not all(isinstance(value, str | Real | np.bool_) for value in values):
        raise ArgumentError(f"{argument_name('failed')} must be one or more values of a column, not {shown(given)}.")
    return {spelling(str(value).strip()): str(value).strip() for value in values}


def _warn_of_sides(source: Source, column: Column, words: set[str]) -> None:
    is_by_initials = not words <= OUTCOMES.keys() and not source.has("upper")
    if (words == {"left", "right"} or is_by_initials) and not headings.says(column, headings.CENSORING):
        source.warn(
            "left-and-right",
            f"In the column {column.name!r}, {_listed(words)} are taken as kinds of censoring. If they are, give "
            f"{column_argument(column.name, 'status')}; if not, {argument('ignore', column.name)}.",
        )


def _role_of_flags(column: Column) -> str | None:
    """Return the role of a column of yes and no, if its heading says what a yes is."""
    if len(headings.heading(column)) == 1 or headings.is_called(column, _LEAVES_OPEN):
        return None
    if any(headings.says_only(column, topic) for topic in (headings.CENSORING, headings.SOUND, headings.WORKING)):
        return "censored"
    return "status" if headings.says_only(column, headings.FAILURE) else None


def _read_column(source: Source, role: str, may_be_empty: Mask | None) -> Indices:
    words = spelt_cells(source.table, source.columns[role])
    present = set(words)
    meanings = _meanings(source, role, present)
    if not present <= meanings.keys():
        for row, word in enumerate(words):
            if word not in meanings and (word or may_be_empty is None or not may_be_empty[row]):
                raise source.table.error(row, source.columns[role], _unknown_value(source, role, word, present))
    return np.array([meanings.get(word, Outcome.SURVIVED) for word in words], dtype=np.intp)


def _meanings(source: Source, role: str, words: set[str]) -> Mapping[str, Outcome]:
    """Return what each word means in a column that holds these words."""
    if role == "status" and has_interval_codes(source):
        return _INTERVAL_CODES
    if role == "censored" and _has_censoring_flags(source, words):
        return _CENSORING_FLAGS
    if role == "status":
        yes, no = Outcome.FAILED, Outcome.SURVIVED
    else:
        yes, no = Outcome.SURVIVED, Outcome.FAILED
    meanings = {**outcomes_of(words), **dict.fromkeys(YES, yes), **dict.fromkeys(NO, no)}
    if "t" in words and words <= {"t", "f"}:
        meanings["f"] = no  # R writes true and false so, and its F is no failure
    return meanings


def _has_censoring_flags(source: Source, words: set[str]) -> bool:
    """Return whether a column of censoring has surpyval's further flags, which need its heading or the user's word."""
    is_vouched_for = source.is_chosen("censored") or headings.heading(source.columns["censored"]) == "c"
    has_room_for_intervals = "2" not in words or source.has("upper")
    return is_vouched_for and has_room_for_intervals and bool(words & {"-1", "2"}) and words <= _CENSORING_FLAGS.keys()


def _unknown_value(source: Source, role: str, word: str, words: set[str]) -> str:
    """Return the message about a cell whose meaning is not known, with the remedies that suit its column."""
    name = source.columns[role].name
    message = (
        f"{shown(word or None)} does not say whether the part failed. The column has {_listed(words)}. Give the values "
        f"that mark a failure with {argument('failed', 'VALUE')}; any other then marks a survivor."
    )
    if "-1" in words and words <= _CENSORING_FLAGS.keys():
        return (
            f"{message} If 0 is a failure, 1 a survivor and -1 left-censored, give {column_argument(name, 'censored')}."
        )
    if len(words) > 2 and role == "status":
        message += f" If they are failure modes, give {column_argument(name, 'mode')}."
    if len(words) > 2 and all(word.isdecimal() for word in words - {""}):
        counts = "failures" if role == "status" else "survivors"
        message += (
            f" If they are numbers of {counts}, give {column_argument(name, counts)}; if of all parts in the row, "
            f"{column_argument(name, 'count')}."
        )
    return message


def _remark_on_codes(source: Source, role: str) -> None:
    """Say how numeric codes were read, unless the heading or the user has settled it."""
    column = source.columns[role]
    words = few_words(source.table, column) - {""}
    if role == "status" and has_interval_codes(source):
        meaning = "0 is taken as a survivor, 1 as a failure, 2 as left-censored and 3 as interval-censored, as in R"
        source.note("status-codes", f"In the column {column.name!r}, {meaning}.")
    elif role == "censored" and _has_censoring_flags(source, words):
        meaning = "0 is taken as a failure, 1 as a survivor, -1 as left-censored and 2 as interval-censored"
        source.note("status-codes", f"In the column {column.name!r}, {meaning}, as in surpyval.")
    elif words and words <= {"0", "1"} and not source.is_chosen(role):
        failure, survivor = _CODES[role]
        reading = f"In the column {column.name!r}, {failure} is taken as a failure and {survivor} as a survivor."
        remedy = f"If {survivor} marks a failure, give {argument('failed', survivor)}"
        if headings.is_called(column, _LEAVES_OPEN):
            confirmation = f"if {failure} does, {argument('failed', failure)}"
            source.warn("status-codes", f"{reading} Programs differ in this. {remedy}; {confirmation}.")
        elif headings.is_called(column, _IS_BY_CUSTOM):
            source.note("status-codes", f"{reading} {remedy}.")


def _listed(words: set[str]) -> str:
    return first_few([shown(word) if word else "an empty cell" for word in sorted(words)], _MOST_VALUES_SHOWN)
