"""Reads a basic event's attributes, such as ``lambda=0.001 dorm=0.5``."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from windbn.base.checks import NOT_NEGATIVE, PROBABILITY, Problems
from windbn.base.errors import nearest, shown
from windbn.formats.galileo.statements import Word
from windbn.model.families import Exponential

_RANGES = {"lambda": NOT_NEGATIVE, "prob": PROBABILITY, "dorm": NOT_NEGATIVE}
_NEUTRAL = {"repl": 1, "res": 0, "repair": 0, "cov": 1, "phases": 1}
"""Attributes that are not supported, each with the one value at which it changes nothing, and so is accepted."""
_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_LIKENESS_OF_A_TYPO = 0.7


@dataclass(frozen=True)
class BasicEvent:
    """What a file says of an event.

    Attributes:
        attributes: Those of its node: a ``lifetime`` or a ``probability``.
        dorm: Its ``dorm``, if it has one. Whether that becomes its dormancy depends on the gates above it.
    """

    attributes: dict[str, Any]
    dorm: float | None


def read_event(name: Word, words: Sequence[Word], problems: Problems) -> BasicEvent:
    """Read the words after an event's name. An event that is wrong never fails, so that the rest can be checked."""
    place = ("events", name.text)
    seen: set[str] = set()
    numbers: dict[str, float] = {}
    for word in words:
        key, text = word.text.lower(), word.value or ""
        number = float(text) if _NUMBER.fullmatch(text) else None
        fault = "is given twice." if key in seen else _fault(word, number)
        if fault:
            problems.found.append(word.problem(f"{shown(word.text)} {fault}", *place))
        elif number is not None:
            numbers[key] = number
        seen.add(key)

    laws = seen & {"lambda", "prob"}
    are_all_read = seen == numbers.keys()  # otherwise one of the others may be a misspelt law
    if len(laws) > 1:
        message = "has both 'lambda' and 'prob'. Give one, or two events under an 'or'."
        problems.found.append(name.problem(message, *place))
    elif not laws and are_all_read:
        problems.found.append(name.problem("needs 'lambda' or 'prob'.", *place))

    attributes: dict[str, Any] = {"probability": numbers.get("prob", 0.0)}
    if rate := numbers.get("lambda"):  # at a rate of 0 it never fails
        with problems.within(place):
            attributes = {"lifetime": Exponential(rate=rate)}
    return BasicEvent(attributes, numbers.get("dorm"))


def _fault(word: Word, number: float | None) -> str | None:
    """Return what is wrong with an attribute whose value spells ``number``, or None."""
    key = word.text.lower()
    if word.value is None:
        return "is no attribute. Write one as lambda=0.001, and end the statement with a semicolon."
    if key in _RANGES:
        return None if number in _RANGES[key] else f"must be {_RANGES[key].words}, not {shown(word.value or None)}."
    if key in _NEUTRAL:
        return None if number == _NEUTRAL[key] else f"is not supported, except as {key}={_NEUTRAL[key]}."
    meant = nearest(key, _RANGES, likeness=_LIKENESS_OF_A_TYPO)
    hint = f" Did you mean {meant!r}?" if meant else ""
    return f"is not supported.{hint} An event takes {', '.join(_RANGES)}."
