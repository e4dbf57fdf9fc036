"""Results as plain data that any JSON parser accepts."""

import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np


def plain(value: Any) -> Any:
    """Return a value as dictionaries, lists and scalars.

    JSON has no infinity and no NaN. So an infinite number becomes ``"inf"`` or ``"-inf"``, and an undefined one None.
    A dataclass becomes a dictionary of the fields that its ``repr`` shows.

    >>> plain({"mean_life": math.inf, "hazard": np.array([0.5, math.nan])})
    {'mean_life': 'inf', 'hazard': [0.5, None]}
    """
    if isinstance(value, float):
        if math.isfinite(value):
            return float(value)  # which a numpy float is not yet
        return None if math.isnan(value) else str(value)
    if isinstance(value, np.ndarray) and np.isfinite(value).all():  # the quick way, for most arrays
        return value.tolist()
    if isinstance(value, np.ndarray | list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in fields(value) if field.repr}
    return value
