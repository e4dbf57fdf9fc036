"""Notes: what a user should know about a result before relying on it."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Note:
    """One remark about a result.

    Code that chooses or merges notes reads ``code`` and ``subject``, and never the words. A public result holds only
    the texts.

    Attributes:
        code: The kind of remark, such as ``"tolerance-not-met"``.
        text: The remark as the user reads it.
        subject: What the remark is about, where a result may have several of one kind: a node or a column, say.
        is_warning: Whether the result may be wrong for the user's purpose, because an input may have been misread.
            The report of a fit prints its warnings above its numbers.
    """

    code: str
    text: str
    subject: str = ""
    is_warning: bool = False


def note_texts(notes: Iterable[Note]) -> tuple[str, ...]:
    """Return the notes as a public result holds them."""
    return tuple(note.text for note in notes)


def warning_texts(notes: Iterable[Note]) -> tuple[str, ...]:
    """Return those of the notes that are warnings, as a public result holds them."""
    return tuple(note.text for note in notes if note.is_warning)


def model_notes(texts: Iterable[str]) -> tuple[Note, ...]:
    """Return the texts under a model's own ``notes`` key as notes. Each is its own subject, so none hides another."""
    return tuple(Note("model", text, subject=text) for text in texts)
