"""A basic event's attributes."""

import re
from collections.abc import Sequence
from typing import Any

from windbn.base.checks import NOT_NEGATIVE, PROBABILITY, Problems
from windbn.base.errors import nearest, shown
from windbn.formats.galileo.statements import Word
from windbn.model.families import Exponential

_RANGES = {"lambda": NOT_NEGATIVE, "prob": PROBABILITY, "dorm": NOT_NEGATIVE}
_NEUTRAL = {"repl": 1, "res": 0, "repair": 0, "cov": 1, "phases": 1}
_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")


def read_event(name: Word, words: Sequence[Word], problems: Problems) -> tuple[dict[str, Any], float | None]:
    """The node's attributes and its ``dorm``. An event that is wrong never fails, so that the rest can be checked."""
    seen: dict[str, Word] = {}
    numbers: dict[str, float] = {}
    for word in words:
        key, text = word.text.lower(), word.value or ""
        number = float(text) if _NUMBER.fullmatch(text) else None
        if fault := "is given twice." if key in seen else _fault(word, number):
            problems.found.append(word.problem(f"{shown(word.text)} {fault}", "events", name.text))
        elif number is not None:
            numbers[key] = number
        seen[key] = word
    if "lambda" in seen and "prob" in seen:
        message = "has both 'lambda' and 'prob'. Give one, or two events under an 'or'."
        problems.found.append(name.problem(message, "events", name.text))
    elif seen.keys() == numbers.keys() and not seen.keys() & {"lambda", "prob"}:
        problems.found.append(name.problem("needs 'lambda' or 'prob'.", "events", name.text))
    law: dict[str, Any] = {"probability": numbers.get("prob", 0.0)}
    if rate := numbers.get("lambda"):
        with problems.within(("events", name.text)):
            law = {"lifetime": Exponential(rate=rate)}
    return law, numbers.get("dorm")


def _fault(word: Word, number: float | None) -> str | None:
    key = word.text.lower()
    if word.value is None:
        return "is no attribute. Write one as lambda=0.001, and end the statement with a semicolon."
    if key in _RANGES:
        return None if number in _RANGES[key] else f"must be {_RANGES[key].words}, not {shown(word.value or None)}."
    if key in _NEUTRAL:
        return None if number == _NEUTRAL[key] else f"is not supported, except as {key}={_NEUTRAL[key]}."
    hint = f" Did you mean {meant!r}?" if (meant := nearest(key, _RANGES, likeness=0.7)) else ""
    return f"is not supported.{hint} An event takes {', '.join(_RANGES)}."
