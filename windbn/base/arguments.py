"""The arguments of public functions: how a message names one, and checks of their values.

A message never spells a flag. It gives the argument's Python name to ``argument`` or ``argument_name``, which write it
as the user would have typed it: ``hub_height`` in Python, and ``--hub-height`` inside ``named_as_flags``.
"""

import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral
from typing import Any

import numpy as np

from windbn.base.arrays import as_float
from windbn.base.checks import Range
from windbn.base.errors import ArgumentError, choices, shown

_FRACTION = Range("a number above 0 and below 1", low=0, high=1)
_NEEDS_NO_QUOTES = re.compile(r"[\w.,=-]+")
_as_flags: ContextVar[bool] = ContextVar("arguments_are_flags", default=False)


@contextmanager
def named_as_flags(enabled: bool = True) -> Iterator[None]:
    """Let the messages that are made in this block name the command line's flags, and not Python's arguments."""
    token = _as_flags.set(enabled)
    try:
        yield
    finally:
        _as_flags.reset(token)


def on_command_line() -> bool:
    """Return whether messages are now made for a user of the command line."""
    return _as_flags.get()


def argument_name(name: str) -> str:
    """Return an argument's bare name, or its flag. It suits the subject of a sentence: "tolerance must be ..."."""
    if on_command_line():
        return "--" + name.replace("_", "-")
    return name


def argument(name: str, value: object = None) -> str:
    """Return an argument as the user would type it, with a value if one is given. It suits advice: "Give ...".

    >>> argument("hub_height"), argument("engine", "pgmpy"), argument("uncertainty", False)
    ('`hub_height`', "`engine='pgmpy'`", '`uncertainty=False`')
    >>> with named_as_flags():
    ...     argument("hub_height"), argument("engine", "pgmpy"), argument("uncertainty", False)
    ('--hub-height', '--engine pgmpy', '--no-uncertainty')
    """
    if not on_command_line():
        return f"`{name}`" if value is None else f"`{name}={value!r}`"
    if value is None or value is True:
        return argument_name(name)
    if value is False:
        return argument_name(f"no_{name}")
    if _NEEDS_NO_QUOTES.fullmatch(str(value)):
        return f"{argument_name(name)} {value}"
    return f'{argument_name(name)} "{value}"'  # every shell takes double quotes, and Windows' takes no others


def as_list(given: object) -> list[Any]:
    """Return an argument that may be one value or several as a list. Text counts as one value."""
    if isinstance(given, np.ndarray):
        return list(given.ravel())
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(given)
    return [given]


def check_number(name: str, value: object, allowed: Range) -> float:
    """Return the argument ``name`` as a float, or raise ``ArgumentError`` if it is not in the allowed range."""
    if value not in allowed:
        raise ArgumentError(f"{argument_name(name)} must be {allowed.words}, not {shown(value)}.")
    return as_float(value)


def check_fraction(name: str, value: object) -> float:
    """Return the argument ``name`` as a float, or raise ``ArgumentError`` unless it is above 0 and below 1."""
    return check_number(name, value, _FRACTION)


def check_count(name: str, value: object, least: int = 1) -> int:
    """Return the argument ``name`` as an int, or raise ``ArgumentError`` unless it is a whole number from ``least``."""
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise ArgumentError(f"{argument_name(name)} must be a whole number from {least} up, not {shown(value)}.")
    return int(value)


def check_choice(name: str, value: object, accepted: Collection[str]) -> str:
    """Return the argument ``name``, or raise ``ArgumentError`` unless it is one of the accepted words."""
    if not isinstance(value, str) or value not in accepted:
        raise ArgumentError(f"unknown {name} {shown(value)}.{choices(value, accepted)}")
    return value
