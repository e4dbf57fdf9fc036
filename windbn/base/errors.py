"""The exceptions that windbn raises, all under one root."""

import difflib
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

Place = tuple[str | int, ...]
"""The keys and list positions that lead to a value, such as ``("events", "blades", "regulation")``."""

_SECTIONS = {"events": "event", "gates": "gate", "environment": "factor", "nodes": "node", "common_cause": "group"}
_MOST_LISTED = 14


class WindbnError(Exception):
    """The root of every error that windbn raises."""


class ArgumentError(WindbnError, ValueError):
    """An argument or flag has a value that cannot be used."""


class ImpossibleEvidenceError(WindbnError, ValueError):
    """The evidence has probability zero, so nothing can be conditioned on it."""


class LimitError(WindbnError):
    """A model or computation passes one of the stated limits."""


class FileError(WindbnError):
    """A file cannot be read or written."""


class DataError(WindbnError, ValueError):
    """A table of data is not valid, or does not allow what was asked of it."""


@dataclass(frozen=True)
class Problem:
    """One fault in a model, and where it is."""

    place: Place
    message: str
    file: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        place = self.place
        subject = keys = source = ""
        if len(place) > 1 and place[0] in _SECTIONS:
            subject, place = f"{_SECTIONS[str(place[0])]} {place[1]!r}", place[2:]
        for key in place:
            keys += f"[{key + 1}]" if isinstance(key, int) else f".{key}" if keys else key
        if self.file:
            source = f"{self.file}, line {self.line}" if self.line else self.file
        where = ", ".join(part for part in (subject, keys) if part)
        return ": ".join(part for part in (source, where, self.message) if part)


class ModelError(WindbnError, ValueError):
    """A model is not valid. ``problems`` holds every fault that was found."""

    def __init__(self, problems: Iterable[Problem] | str) -> None:
        self.problems = (Problem((), problems),) if isinstance(problems, str) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return str(self.problems[0])
        return "\n  ".join([f"{len(self.problems)} problems in the model", *map(str, self.problems)])


def nearest(name: object, known: Collection[str], likeness: float = 0.6) -> str | None:
    """The known name that is most like ``name``, if any is enough like it."""
    by_spelling = {_folded(other): other for other in known}
    matches = difflib.get_close_matches(_folded(str(name)), by_spelling, n=1, cutoff=likeness)
    return by_spelling[matches[0]] if matches else None


def choices(name: object, known: Collection[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, and all of them if they are few."""
    hint = f" Did you mean {meant!r}?" if (meant := nearest(name, known)) else ""
    if 0 < len(known) <= _MOST_LISTED:
        hint += f" Accepted: {', '.join(known)}."
    return hint


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


def shown(value: object) -> str:
    """A user's value, short enough for a message."""
    if value is None:
        return "nothing"
    if isinstance(value, dict | list):
        return "a mapping" if isinstance(value, dict) else "a list"
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else text[:57] + "..."


def first_few(words: Sequence[str], most: int) -> str:
    """A list for a message, which ends in dots if it has more than ``most`` words."""
    return ", ".join([*words[:most], "..."] if len(words) > most else words)
