"""The check that a log's rows are all failures, and that no unused column names their turbines or components.

Work orders list services beside repairs, and a turbine's status log lists warnings and information beside stops.
Counted whole, they give a failure rate that is many times too high.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from windbn.base.arguments import argument
from windbn.base.errors import first_few, shown
from windbn.base.notes import Note
from windbn.tables import kinds
from windbn.tables.contents import follows, profile
from windbn.tables.entries import Entry, entry_of, is_in_known_language, is_routine_work, is_sure_failure, is_understood
from windbn.tables.headings import Topic, topic_of
from windbn.tables.names import words
from windbn.tables.shapes import is_missing
from windbn.tables.table import Column, Table
from windbn.tables.timestamps import clock_column
from windbn.tables.unused import Account, Content, Profile, Use, account_for
from windbn.tables.where import ANY_VALUE, columns_with_listed_values, count_values, where_argument

_NO_FAILURES = (Entry.OTHER, Entry.END)
_NAMING_ROLES = ("system", "component")
_MOST_VALUES_SHOWN = 6
_MOST_VALUES_JUDGED = 500  # the commonest of a column
_MOST_VALUES_READ = 100  # different ones in the sample
_MOST_KINDS = 8  # different codes that could still be kinds of job
_LEAST_SHARE_OF_REMARKS = 0.15  # that speak of routine work. A few repairs are always "found during inspection".
_DESCRIBING_TOPICS = (Topic.MODE, Topic.REMARK, Topic.KIND, None)
_WORD = re.compile(r"[^\W\d_]{4}|[^\W\x00-\u024f]{2}")  # and no code such as E12. Other scripts have shorter words.


def account_for_log(
    table: Table, found: Mapping[str, Column], uses: Sequence[Use] = (), *, explained: Iterable[Column] = ()
) -> Account:
    """Return what ``account_for`` does, for a table in which every row was counted as a failure.

    Args:
        table: The table, after the fit has read it.
        found: The columns that the fit read, by role.
        uses: Further ways in which a column could change this fit.
        explained: Unused columns that need no warning.
    """
    settled = set(explained)
    # "Turbine status" is taken for the turbines by its heading, so a column with a role may be a status too.
    read = {column for column in found.values() if topic_of(column) is not Topic.KIND}
    read |= {column for role, column in found.items() if role not in _NAMING_ROLES}
    profiles = [profile(table, column) for column in table.columns if column not in settled | read]
    worded = {seen: count_values(table.texts(seen.column)) for seen in profiles if _holds_text(seen)}
    # Beside a column that calls every row a failure, messages and unknown words only describe the failures.
    is_confirmed = any(_confirms_failures(table, seen, counts) for seen, counts in worded.items())

    mixed = {}
    listed = columns_with_listed_values(table)
    for seen, counts in worded.items():
        may_speak = seen.column not in listed and (seen.topic is Topic.KIND or not is_confirmed)
        if may_speak and _marks_other_entries(seen, counts):
            mixed[seen.column] = counts
        elif _are_all_failures(counts):
            settled.add(seen.column)
    settled |= mixed.keys()
    settled |= _redundant_columns(table, found, profiles, mixed.keys())

    kinds_of_job = [] if is_confirmed else _uses_as_kind(table, found)
    used = list(found.values())
    if "date" in found and (clock := clock_column(table)):
        used.append(clock)
    account = account_for(table, used, [*kinds_of_job, *_uses_as_name(found), *uses], explained=settled)
    if mixed:
        return replace(account, notes=(_mixed_warning(mixed), *account.notes))
    if is_confirmed or _has_chosen_kinds(table, found):
        return account
    undoubted = {
        seen: counts
        for seen, counts in worded.items()
        if seen.column not in settled and not any(use.suits(seen) for use in kinds_of_job)
    }
    return replace(account, notes=(*_notes_on_unknown_words(undoubted), *account.notes))


def kinds_of_rows(column: Column, counts: Mapping[str, int]) -> str:
    """Return the sentences that show a column's values with their numbers of rows, and how to choose the failures."""
    values = ", ".join(f"{shown(value)} ({counts[value]:,})" for value in list(counts)[:_MOST_VALUES_SHOWN])
    if len(counts) > _MOST_VALUES_SHOWN:
        values += f" and {len(counts) - _MOST_VALUES_SHOWN:,} more"
    return f"The column {column.name!r} has {values}. Choose the failures, as in {_choice(column, counts)}."


def _has_chosen_kinds(table: Table, found: Mapping[str, Column]) -> bool:
    """Return whether the user chose the rows by what they are, and not only by their turbine, place or time."""
    others = [found.get(role) for role in (*_NAMING_ROLES, "date")]
    return any(column not in others and topic_of(column) in _DESCRIBING_TOPICS for column in table.tested)


def _notes_on_unknown_words(worded: Mapping[Profile, Mapping[str, int]]) -> list[Note]:
    """Return a note on one column whose commonest values are not understood, if there is such a column.

    It is a warning if the column's language is not known, since a word for a planned job would then have been missed.
    """
    notes = []
    for seen, counts in worded.items():
        if seen.topic in _DESCRIBING_TOPICS and (unknown := _recurring_unknown_values(counts)):
            is_foreign = any(map(_WORD.search, unknown)) and not any(map(is_in_known_language, seen.values))
            text = (
                "Every row counts as a failure, but words that are not known may stand for planned jobs or "
                f"information. {kinds_of_rows(seen.column, counts)} "
                f"If all are failures, give {argument('ignore', seen.column.name)}."
            )
            notes.append(Note("unknown-entries", text, subject=seen.column.name, is_warning=is_foreign))
    return [note for note in notes if note.is_warning][:1] or notes[:1]


def _recurring_unknown_values(counts: Mapping[str, int]) -> list[str]:
    """Return those of a column's commonest values that recur and are not understood, unless they fill few rows."""
    if len(counts) == 1:  # no rows could be chosen by it
        return []
    commonest = islice(filter(kinds.is_text, counts), _MOST_VALUES_SHOWN)
    unknown = [value for value in commonest if counts[value] > 1 and not is_understood(value)]
    rows = sum(counts[value] for value in unknown)
    return unknown if rows >= _LEAST_SHARE_OF_REMARKS * sum(counts.values()) else []


def _uses_as_kind(table: Table, found: Mapping[str, Column]) -> list[Use]:
    meaning = "a status or a kind of job"
    uses = [Use(Content.WORDS, meaning), Use(Content.FLAGS, meaning)]
    if "system" in found:
        uses.append(Use(Content.NAMES, meaning, is_possible=_may_be_coded_kinds))
    if not table.tested:
        uses.append(Use(Content.MESSAGES, meaning))
    return uses


def _uses_as_name(found: Mapping[str, Column]) -> list[Use]:
    uses = []
    if "system" not in found:
        uses.append(Use(Content.NAMES, "the turbines", "system"))
        uses.append(Use(Content.WORDS, "the turbines", "system", _may_name_things))
    if "component" not in found:
        uses.append(Use(Content.WORDS, "the components", "component", _may_name_things))
    return uses


def _may_be_coded_kinds(seen: Profile) -> bool:
    return seen.topic is None and not len(seen.numbers) and seen.recurs and len(seen.values) <= _MOST_KINDS


def _may_be_alarm_codes(seen: Profile) -> bool:
    return bool(len(seen.numbers)) and seen.numbers.max() > _MOST_KINDS


def _may_name_things(seen: Profile) -> bool:
    return not len(seen.numbers) and not seen.has_gaps and seen.topic is not Topic.KIND


def _holds_text(seen: Profile) -> bool:
    """Return whether a column could hold words about its rows. A sample may have missed the few that are filled."""
    if seen.topic is Topic.PLACE:  # "Alpha Service Ltd" is a firm, but "Caused by" may list failures beside services
        return any(map(is_sure_failure, seen.values)) and any(map(is_routine_work, seen.values))
    if len(seen.values) > _MOST_VALUES_READ and not _other_entries(seen.column, seen.values):
        return False  # reading every remark or order number would take as long as the fit
    return not seen.values or (not len(seen.numbers) and any(map(kinds.is_text, seen.values)))


def _marks_other_entries(seen: Profile, counts: Mapping[str, int]) -> bool:
    """Return whether a column says that some rows are no failures. Free text must say so of many."""
    others = _other_entries(seen.column, counts)
    is_free_text = seen.topic is Topic.REMARK or not any(len(value.split()) == 1 for value in others)
    if Content.WORDS in seen.may_hold or not is_free_text:
        return bool(others)
    routine = [value for value in others if entry_of(value) is Entry.OTHER]
    rows = sum(counts[value] for value in routine)
    judged = sum(islice(counts.values(), _MOST_VALUES_JUDGED))
    return rows > 1 and rows >= _LEAST_SHARE_OF_REMARKS * judged


def _other_entries(column: Column, values: Iterable[str]) -> list[str]:
    """Return the values that mark no failure. As a status "ok" does, but as a remark it says that a job went well."""
    others = [value for value in islice(values, _MOST_VALUES_JUDGED) if entry_of(value) in _NO_FAILURES]
    if topic_of(column) is Topic.REMARK:
        return [value for value in others if words(value) != ["ok"]]
    return others


def _are_all_failures(counts: Mapping[str, int]) -> bool:
    """Return whether every row has a word for a failure, or one for how far its job has got."""
    return all(entry_of(value) in (Entry.FAILURE, Entry.PROGRESS) for value in counts)


def _confirms_failures(table: Table, seen: Profile, counts: Mapping[str, int]) -> bool:
    """Return whether a column of kinds says of every row that it was not planned."""
    return (seen.topic is Topic.KIND or seen.column in table.tested) and all(map(is_sure_failure, counts))


def _redundant_columns(
    table: Table, found: Mapping[str, Column], profiles: Sequence[Profile], mixed: Iterable[Column]
) -> set[Column]:
    """Return the columns that add nothing to another: a site to the turbine, say, or a code to its message."""
    messages = [*mixed, *(seen.column for seen in profiles if seen.topic is Topic.MODE)]
    things = [found[role] for role in _NAMING_ROLES if role in found]
    redundant = set()
    for seen in profiles:
        if _may_be_alarm_codes(seen):
            groups = messages
        elif seen.topic is Topic.KIND:
            groups = []
        else:
            groups = things
        if Content.WORDS in seen.may_hold and groups:
            values = table.texts(seen.column)
            if any(follows(values, table.texts(group)) for group in groups):
                redundant.add(seen.column)
    return redundant


def _mixed_warning(mixed: Mapping[Column, Mapping[str, int]]) -> Note:
    """Return one warning for all columns that mark other entries. It shows the one with the fewest values."""
    column, *others = sorted(mixed, key=lambda each: len(mixed[each]) if len(mixed[each]) > 1 else np.inf)
    sentences = ["Every row counts as a failure, but some seem to be none.", kinds_of_rows(column, mixed[column])]
    if others:
        sentences.append(f"See also {first_few([repr(other.name) for other in others], _MOST_VALUES_SHOWN)}.")
    sentences.append(f"If all are failures, give {argument('ignore', column.name)}.")
    return Note("not-all-failures", " ".join(sentences), subject=column.name, is_warning=True)


def _choice(column: Column, counts: Mapping[str, int]) -> str:
    """Return the condition that keeps the failures, as far as the values' words are known."""
    entries = {value: entry_of(value) for value in list(counts)[:_MOST_VALUES_JUDGED] if not is_missing(value)}
    failures = [value for value, entry in entries.items() if entry is Entry.FAILURE]
    others = _other_entries(column, counts)
    if None not in entries.values() and 0 < len(failures) <= _MOST_VALUES_SHOWN:
        return where_argument(column, failures)
    if 0 < len(others) < len(counts):
        named = others if len(others) <= _MOST_VALUES_SHOWN else [ANY_VALUE]
        return where_argument(column, named, is_negated=True)
    return where_argument(column, [ANY_VALUE])
