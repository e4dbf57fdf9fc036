"""What the studies that analyze many versions of a model share."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from windbn.base.errors import ArgumentError, Place
from windbn.farm.simulate import FOR_A_FARM
from windbn.model.paths import Number, Paths
from windbn.studies.reliability.analyze import read_job
from windbn.studies.reliability.result import Analysis


def portable(arguments: dict[str, Any]) -> dict[str, Any]:
    """A study's arguments for ``read_job``, with no model, in a form that can be used again and sent to a worker."""
    others = ("model", "output", "vary", "jobs", "scheduler", *FOR_A_FARM)
    kept = {key: value for key, value in arguments.items() if key not in others}
    lists = {
        key: list(value)
        for key, value in kept.items()
        if isinstance(value, Iterable) and not isinstance(value, str | Mapping | np.ndarray)
    }
    return kept | lists | {"target": None}


def methods_of(analyses: list[Analysis]) -> str:
    """The least exact of their methods."""
    return max((each.method for each in analyses), key=("bn", "exact", "sample").index)


def notes_of(analyses: list[Analysis]) -> tuple[str, ...]:
    """One of each kind, but for those about the density."""
    notes = {note[:40]: note for each in reversed(analyses) for note in each.notes if "hazard are finite" not in note}
    return tuple(notes.values())


def analyze_with(paths: Paths, arguments: dict[str, Any], values: Mapping[Place, float]) -> Analysis:
    """A brief analysis of the model with other values."""
    job = read_job(arguments | {"model": paths.with_values(values)})
    return replace(job, brief=True).run(arguments["method"], arguments["engine"])


def find_number(paths: Paths, path: object, uncertainty: bool) -> Number:
    """Refuses a number that could have no effect."""
    number = paths.find(path)
    if uncertainty and paths.is_replaced(number):
        raise ArgumentError(
            f"{path} would have no effect, because a prior takes its place. Vary a number under "
            f"{number.owner}.uncertainty, or give --no-uncertainty."
        )
    if not uncertainty and number.place[2] in ("regulation", "uncertainty"):
        raise ArgumentError(f"{path} would have no effect with --no-uncertainty.")
    return number
