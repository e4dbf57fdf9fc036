"""Small checks that collect a model's problems, so that all of them are reported together."""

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

_MOST_SEARCHES = 50  # a search for the nearest name reads every known name


@dataclass(frozen=True)
class Range:
    """The numbers that a parameter may take. Infinity and NaN are never among them."""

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
    """Whether ``value`` is an ordered collection, and not text."""
    return isinstance(value, list | tuple | range) or (hasattr(value, "__array__") and np.ndim(value) == 1)


def as_name(value: object) -> str | None:
    """``value`` as a name, or None. Names are text, and a whole number stands for its digits."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        return str(value)
    return str(value) if isinstance(value, str) and value.strip() else None


def composed(name: str) -> str:
    """The name with each accent joined to its letter. Names that differ only in that look the same, and are."""
    return unicodedata.normalize("NFC", name)


def find_name(given: object, known: Collection[str]) -> str | None:
    """The known name that ``given`` spells, or None."""
    if (name := as_name(given)) is None or name in known:
        return name
    return next((other for other in known if composed(other) == composed(name)), None)


class Problems:
    """The problems found so far."""

    def __init__(self) -> None:
        self.found: list[Problem] = []

    def add(self, place: Place, message: str) -> None:
        self.found.append(Problem(place, message))

    def unknown(self, place: Place, what: str, name: object, known: Collection[str]) -> None:
        hint = choices(name, known) if len(self.found) < _MOST_SEARCHES or len(known) < _MOST_SEARCHES else ""
        self.add(place, f"unknown {what} {shown(name)}.{hint}")

    def missing(self, place: Place, keys: Iterable[str]) -> None:
        self.add(place, f"needs {' and '.join(map(repr, keys))}.")

    def number(self, place: Place, value: object, allowed: Range) -> bool:
        """Whether ``value`` is in the range; a problem if not."""
        if value not in allowed:
            self.add(place, f"must be {allowed.words}, not {shown(value)}.")
        return value in allowed

    def name(self, place: Place, value: object) -> str | None:
        """``value`` as a name; a problem if it is none."""
        if (name := as_name(value)) is None:
            self.add(place, f"a name must be text that is not empty, not {shown(value)}.")
        return name

    def text(self, place: Place, value: object) -> str:
        """``value``, which must be text if it is given."""
        if value is not None and not isinstance(value, str):
            self.add(place, f"must be text, not {shown(value)}.")
        return value if isinstance(value, str) else ""

    def mapping(self, place: Place, value: object, example: str) -> Mapping[Any, Any]:
        """``value``, which must be a mapping if it is given."""
        if value is not None and not isinstance(value, Mapping):
            self.add(place, f"must be a mapping, as in {example}, not {shown(value)}.")
        return value if isinstance(value, Mapping) else {}

    def keys(self, place: Place, given: Iterable[Any], accepted: Collection[str]) -> None:
        for key in given:
            if key not in accepted:
                self.unknown((*place, str(key)), "key", key, accepted)

    @contextmanager
    def within(self, place: Place) -> Iterator[None]:
        """Record an error raised in the block as a problem at ``place``, and go on after the block."""
        try:
            yield
        except ModelError as error:
            self.found += [each if each.file else replace(each, place=place + each.place) for each in error.problems]
        except ArgumentError as error:
            self.add(place, str(error))

    def raise_any(self) -> None:
        if self.found:
            raise ModelError(self.found)


class Names:
    """Gives out names that no other variable has."""

    def __init__(self, taken: Iterable[str]) -> None:
        self.taken = set(taken)

    def __call__(self, name: str) -> str:
        while name in self.taken:
            name += "_"
        self.taken.add(name)
        return name
