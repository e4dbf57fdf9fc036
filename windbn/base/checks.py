"""The checks of what a user gave: ranges of numbers, names, and a list that collects a model's problems.

A check adds to ``Problems`` and goes on, so that all of a model's faults are reported together.
"""

import math
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, TypeGuard

import numpy as np

from windbn.base.arrays import as_float
from windbn.base.errors import ArgumentError, ModelError, Place, Problem, choices, shown

_MOST_SEARCHES = 50  # for the nearest name, since each reads every known name


@dataclass(frozen=True)
class Range:
    """The numbers that a parameter may take. Infinity, NaN and what is no number are never among them.

    Attributes:
        words: The range as a message gives it, after "must be".
        low: The lower end.
        high: The upper end.
        has_low: Whether the lower end itself is allowed.
        has_high: Whether the upper end itself is allowed.

    Examples:
        >>> 1 in PROBABILITY, 0 in POSITIVE, "1" in ANY
        (True, False, False)
    """

    words: str
    low: float = -math.inf
    high: float = math.inf
    has_low: bool = False
    has_high: bool = False

    def __contains__(self, value: object) -> bool:
        number = as_float(value)
        at_end = (self.has_low and number == self.low) or (self.has_high and number == self.high)
        return self.low < number < self.high or at_end


ANY = Range("a finite number")
POSITIVE = Range("a finite number above 0", low=0)
NOT_NEGATIVE = Range("a finite number from 0 up", low=0, has_low=True)
PROBABILITY = Range("a number from 0 to 1", low=0, high=1, has_low=True, has_high=True)


def is_list(value: object) -> TypeGuard[Collection[Any]]:
    """Return whether a value serves as a list: a list, a tuple, a range or an array of one dimension, but not text."""
    return isinstance(value, list | tuple | range) or (hasattr(value, "__array__") and np.ndim(value) == 1)


def as_name(value: object) -> str | None:
    """Return a value as a name, or None if it is none. Names are text, and a whole number stands for its digits."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        return str(value)
    return str(value) if isinstance(value, str) and value.strip() else None


def normalized_name(name: str) -> str:
    """Return a name with each accent joined to its letter (Unicode NFC), so that names that look alike are equal."""
    return unicodedata.normalize("NFC", name)


def find_name(given: object, known: Collection[str]) -> str | None:
    """Return the known name that ``given`` spells, however its accents are encoded, or None if there is none."""
    name = as_name(given)
    if name is None or name in known:
        return name
    return next((other for other in known if normalized_name(other) == normalized_name(name)), None)


class Problems:
    """The faults that have been found in a model so far. Each method takes the place of the value that it checks.

    Examples:
        >>> problems = Problems()
        >>> problems.number(("events", "valve", "probability"), 1.5, PROBABILITY)
        False
        >>> print(problems.found[0])
        event 'valve', probability: must be a number from 0 to 1, not 1.5.
    """

    def __init__(self) -> None:
        self.found: list[Problem] = []

    def add(self, place: Place, message: str) -> None:
        """Add a problem."""
        self.found.append(Problem(place, message))

    def unknown(self, place: Place, what: str, name: object, known: Collection[str]) -> None:
        """Add that a name is no known ``what``, such as a band or a key, with the nearest known one."""
        is_affordable = len(self.found) < _MOST_SEARCHES or len(known) < _MOST_SEARCHES
        hint = choices(name, known) if is_affordable else ""
        self.add(place, f"unknown {what} {shown(name)}.{hint}")

    def missing(self, place: Place, keys: Iterable[str]) -> None:
        """Add that these keys are needed."""
        self.add(place, f"needs {' and '.join(map(repr, keys))}.")

    def number(self, place: Place, value: object, allowed: Range) -> bool:
        """Return whether a value is in the range, and add a problem if it is not."""
        if value in allowed:
            return True
        self.add(place, f"must be {allowed.words}, not {shown(value)}.")
        return False

    def numbers(self, place: Place, values: Iterable[object], allowed: Range) -> bool:
        """Return whether all values of a list are in the range, and add a problem for each that is not."""
        valid = [self.number((*place, position), value, allowed) for position, value in enumerate(values)]
        return all(valid)

    def name(self, place: Place, value: object) -> str | None:
        """Return a value as a name. If it is none, add a problem and return None."""
        name = as_name(value)
        if name is None:
            self.add(place, f"a name must be text that is not empty, not {shown(value)}.")
        return name

    def text(self, place: Place, value: object) -> str:
        """Return a value that must be text if it is given. One that is not given, or is wrong, gives empty text."""
        if value is not None and not isinstance(value, str):
            self.add(place, f"must be text, not {shown(value)}.")
        return value if isinstance(value, str) else ""

    def mapping(self, place: Place, value: object, example: str) -> Mapping[Any, Any]:
        """Return a value that must be a mapping if it is given. One that is not given, or is wrong, gives ``{}``."""
        if value is not None and not isinstance(value, Mapping):
            self.add(place, f"must be a mapping, as in {example}, not {shown(value)}.")
        return value if isinstance(value, Mapping) else {}

    def keys(self, place: Place, given: Iterable[Any], accepted: Collection[str]) -> None:
        """Add a problem for each given key that is not accepted."""
        for key in given:
            if key not in accepted:
                self.unknown((*place, str(key)), "key", key, accepted)

    @contextmanager
    def within(self, place: Place) -> Iterator[None]:
        """Record an error raised in the block as a problem at ``place``, and go on after the block."""
        try:
            yield
        except ModelError as error:
            for problem in error.problems:
                if problem.file:  # it lies in another file, and its place is complete
                    self.found.append(problem)
                else:
                    self.found.append(replace(problem, place=place + problem.place))
        except ArgumentError as error:
            self.add(place, str(error))

    def raise_any(self) -> None:
        """Raise a ``ModelError`` with all the problems, if there are any."""
        if self.found:
            raise ModelError(self.found)


class UniqueNames:
    """A source of unique names. Calling it returns the wanted name, with underscores added until it is new.

    >>> fresh = UniqueNames(["pump"])
    >>> fresh("pump"), fresh("pump"), fresh("valve")
    ('pump_', 'pump__', 'valve')
    """

    def __init__(self, taken: Iterable[str]) -> None:
        self.taken = set(taken)

    def __call__(self, name: str) -> str:
        while name in self.taken:
            name += "_"
        self.taken.add(name)
        return name
