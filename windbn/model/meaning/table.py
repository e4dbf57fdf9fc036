"""The table of the kinds of note on a model's meaning."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from windbn.base.notes import Note
from windbn.model.meaning.ageing import future_state, wear_under_time_share, yearly_rates
from windbn.model.meaning.like_parts import unshared_uncertainty
from windbn.model.meaning.repairs import narrow_minimal_repair, repaired_condition
from windbn.model.meaning.same_parts import same_parts
from windbn.model.meaning.scope import Scope
from windbn.model.meaning.ties import tie_for_spare, tie_in_priority_gate

KINDS: Mapping[str, Callable[[Scope], str | None]] = {
    "tie-in-order": tie_in_priority_gate,
    "tie-for-spare": tie_for_spare,
    "yearly-rates": yearly_rates,
    "same-parts": same_parts,
    "unshared-uncertainty": unshared_uncertainty,
    "future-state": future_state,
    "wear-under-time-share": wear_under_time_share,
    "narrow-minimal-repair": narrow_minimal_repair,
    "repaired-condition": repaired_condition,
}
"""Under each note's code, the function that returns its text, or None if the note does not apply."""

_given: ContextVar[set[str] | None] = ContextVar("kinds_of_note_given", default=None)


def meaning_notes(scope: Scope) -> tuple[Note, ...]:
    """Return the notes on what the author of a model may not have meant: at most one of each kind."""
    given = _given.get()
    if given is None:
        given = set()
    notes = []
    with np.errstate(all="ignore"):
        for code, find in KINDS.items():
            if code not in given and (text := find(scope)):
                notes.append(Note(code, text))
                given.add(code)
    return tuple(notes)


@contextmanager
def each_kind_once() -> Iterator[None]:
    """Give each kind of note only to the first result in this block that has it, so that a report says it once."""
    token = _given.set(set())
    try:
        yield
    finally:
        _given.reset(token)
