"""The argument ``vary`` of a sweep: which of a model's numbers are varied, and over which values."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from windbn.base.arguments import argument, as_list, on_command_line
from windbn.base.arrays import Array, as_float
from windbn.base.errors import ArgumentError, shown
from windbn.base.units import parse_time
from windbn.model.evidence import read_pairs

Key = TypeVar("Key")


def read_axes(vary: object, find: Callable[[object], Key]) -> dict[Key, tuple[str, object]]:
    """Return each number that is varied, as ``find`` gives it for a path, with that path and its unchecked values."""
    axes: dict[Key, tuple[str, object]] = {}
    for path, given in read_pairs("vary", vary, "{'wind.scale': [6, 8, 10]}"):
        number = find(path)
        if number in axes:
            raise ArgumentError(f"{path} is varied twice. Give all of its values together.")
        axes[number] = str(path), given
    if not axes:
        example = "wind.scale=6,8,10" if on_command_line() else {"wind.scale": [6, 8, 10]}
        raise ArgumentError(f"nothing is varied. Give a path and its values, as in {argument('vary', example)}.")
    return axes


def read_values(path: str, given: object, time_unit: str | None) -> Array:
    """Return the checked values of one path. A number that is a time has a ``time_unit``, and may carry a suffix."""
    if isinstance(given, np.ndarray) and given.dtype.kind in "iuf" and given.size and np.isfinite(given).all():
        return given.astype(float).ravel()  # a million values need not be checked one by one
    listed = as_list(given)
    if not listed:
        raise ArgumentError(f"{path} has no values.")
    values = [parse_time(each, time_unit) if time_unit and isinstance(each, str) else as_float(each) for each in listed]
    for each, value in zip(listed, values, strict=True):
        if not math.isfinite(value):
            raise ArgumentError(f"the values of {path} must be finite numbers, not {shown(each)}.")
    return np.array(values)
