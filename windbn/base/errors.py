"""The exceptions that windbn raises, all under one root, and the phrases that their messages share."""

import difflib
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

Place = tuple[str | int, ...]
"""The keys and list positions that lead to a value, such as ``("events", "blades", "regulation")``."""

# What a message calls one entry of each of a model's sections.
_ENTRY_OF = {"events": "event", "gates": "gate", "environment": "factor", "nodes": "node", "common_cause": "group"}
_MOST_LISTED = 14  # accepted names in a message
_LONGEST_SHOWN = 60  # characters of a user's value in a message


class WindbnError(Exception):
    """The root of every error that windbn raises. Catch it to handle them all.

    Its message is meant for the user: it names what is wrong, and where it can it says what to do.

    Examples:
        >>> import windbn as wb
        >>> try:
        ...     wb.Weibull(scale=-1, shape=2)
        ... except wb.WindbnError as error:
        ...     print(error)
        weibull.scale: must be a finite number above 0, not -1.
    """


class ArgumentError(WindbnError, ValueError):
    """An argument of a function, or a flag of a command, has a value that cannot be used. It is a ``ValueError`` too.

    Examples:
        >>> import windbn as wb
        >>> try:
        ...     wb.analyze(wb.load("geared_turbine"), node="gearbx")
        ... except wb.ArgumentError as error:
        ...     print(error)  # doctest: +ELLIPSIS
        unknown node 'gearbx'. Did you mean 'gearbox'?...
    """


class ImpossibleEvidenceError(WindbnError, ValueError):
    """The evidence has probability zero, so nothing can be conditioned on it. It is a ``ValueError`` too.

    Examples:
        >>> import networkx as nx
        >>> import windbn as wb
        >>> tree = nx.DiGraph(top="valve")
        >>> tree.add_node("valve", probability=0)
        >>> try:
        ...     wb.analyze(tree, failed_by={"valve": 100})
        ... except wb.ImpossibleEvidenceError:
        ...     print("This valve cannot have failed.")
        This valve cannot have failed.
    """


class LimitError(WindbnError):
    """A model or a computation passes one of the stated limits, such as those on nodes and on memory.

    It is raised before the memory is spent. The message names the limit.

    Examples:
        >>> import windbn as wb
        >>> try:
        ...     wb.analyze(wb.load("geared_turbine"), max_memory="1kB")
        ... except wb.LimitError:
        ...     print("That needs more memory.")
        That needs more memory.
    """


class FileError(WindbnError):
    """A file cannot be read or written: it is missing, say, or is not text. The message names the file.

    Examples:
        >>> import windbn as wb
        >>> try:
        ...     wb.save(wb.load("geared_turbine"), "no_such_folder/turbine.yaml")
        ... except wb.FileError as error:
        ...     print(error)  # doctest: +ELLIPSIS
        no_such_folder...turbine.yaml: cannot be written: there is no folder 'no_such_folder'.
    """


class DataError(WindbnError, ValueError):
    """A table of data is not valid, or does not allow what was asked of it. It is a ``ValueError`` too.

    Attributes:
        detail: The message without the table's name, for a note that quotes it. The table reader sets it.

    Examples:
        >>> import pandas as pd
        >>> import windbn as wb
        >>> try:
        ...     wb.fit_wind(pd.DataFrame({"colour": ["red", "green"]}))
        ... except wb.DataError:
        ...     print("This table has no wind speeds.")
        This table has no wind speeds.
    """

    detail: str = ""


@dataclass(frozen=True)
class Problem:
    """One fault in a model, and where it is. A ``ModelError`` holds one for each fault that was found.

    As text it gives the file and line, the place and the message.

    Attributes:
        place: The keys and list positions that lead to the value, as in a model file. Positions count from 0 here, and
            from 1 in the text. It is empty for a fault of the whole model.
        message: What is wrong, and where possible what to do.
        file: The file that the model was read from, if any.
        line: The line in that file, counted from 1, if it is known.

    Examples:
        >>> import windbn as wb
        >>> print(wb.Problem(("events", "blade", "cases", 0, "when"), "unknown band 'hihg'.", "turbine.yaml", 12))
        turbine.yaml, line 12: event 'blade', cases[1].when: unknown band 'hihg'.
    """

    place: Place
    message: str
    file: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        source = self.file
        if self.file and self.line:
            source = f"{self.file}, line {self.line}"
        return ": ".join(part for part in (source, _in_words(self.place), self.message) if part)


def _in_words(place: Place) -> str:
    """Return a place as a message gives it, such as ``event 'blade', cases[1].when``."""
    entry = ""
    if len(place) > 1 and place[0] in _ENTRY_OF:
        entry = f"{_ENTRY_OF[str(place[0])]} {place[1]!r}"
        place = place[2:]
    path = ""
    for key in place:
        if isinstance(key, int):
            path += f"[{key + 1}]"
        elif path:
            path += f".{key}"
        else:
            path = key
    return ", ".join(part for part in (entry, path) if part)


class ModelError(WindbnError, ValueError):
    """A model is not valid. It is a ``ValueError`` too.

    A model is checked as far as can be, so one error reports all of its faults.

    Args:
        problems: The faults, or the message of a single fault that has no place.

    Attributes:
        problems: A ``Problem`` for each fault that was found.

    Examples:
        >>> import windbn as wb
        >>> try:
        ...     wb.Weibull(scale=-1, shape=0)
        ... except wb.ModelError as error:
        ...     print([problem.place for problem in error.problems])
        [('weibull', 'scale'), ('weibull', 'shape')]
    """

    def __init__(self, problems: Iterable[Problem] | str) -> None:
        self.problems = (Problem((), problems),) if isinstance(problems, str) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return str(self.problems[0])
        return "\n  ".join([f"{len(self.problems)} problems in the model", *map(str, self.problems)])


def nearest(name: object, known: Collection[str], likeness: float = 0.6) -> str | None:
    """Return the known name that is most like ``name``, or None if none is enough like it.

    Case and the encoding of accents are ignored. ``likeness`` is the least similarity that counts, from 0 to 1.
    """
    by_spelling = {_plain_spelling(other): other for other in known}
    matches = difflib.get_close_matches(_plain_spelling(str(name)), by_spelling, n=1, cutoff=likeness)
    return by_spelling[matches[0]] if matches else None


def _plain_spelling(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


def choices(name: object, known: Collection[str]) -> str:
    """Return the end of a message about an unknown name: the nearest known one, and all of them if they are few.

    >>> choices("hihg", ["normal", "high"])
    " Did you mean 'high'? Accepted: normal, high."
    """
    ending = ""
    if meant := nearest(name, known):
        ending += f" Did you mean {meant!r}?"
    if 0 < len(known) <= _MOST_LISTED:
        ending += f" Accepted: {', '.join(known)}."
    return ending


def shown(value: object) -> str:
    """Return a user's value as a message shows it, which is never long.

    >>> shown("high"), shown(1.5), shown([1, 2]), shown(None)
    ("'high'", '1.5', 'a list', 'nothing')
    """
    if value is None:
        return "nothing"
    if isinstance(value, dict):
        return "a mapping"
    if isinstance(value, list):
        return "a list"
    text = repr(value) if isinstance(value, str) else str(value)
    if len(text) <= _LONGEST_SHOWN:
        return text
    return text[: _LONGEST_SHOWN - len("...")] + "..."


def first_few(words: Sequence[str], most: int) -> str:
    """Return a list for a message, which ends in dots if it has more than ``most`` words."""
    if len(words) > most:
        words = [*words[:most], "..."]
    return ", ".join(words)
