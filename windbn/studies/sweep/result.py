"""A node's reliability as numbers of the model vary."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import TYPE_CHECKING, Any

from windbn.base.arrays import Array
from windbn.base.display import Displayed
from windbn.base.plain_data import plain

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Point:
    """The result for one set of ``parameters``. The fields are those of an analysis."""

    parameters: Mapping[str, float]
    reliability: Array
    unreliability: Array
    mttf: float
    mttf_error: float
    error: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Sweep(Displayed):
    """``values`` maps each varied path to its values, ``base`` to the model's own, and ``units`` to its unit or "".

    The points are every combination of the values, with the last path changing fastest. ``reliability`` and
    ``unreliability`` have a row for each point and a column for each time, and ``mttf`` and the errors one entry for
    each point. ``analyses`` is the number that had to be made.
    """

    model: str
    node: str
    time_unit: str
    evidence: tuple[str, ...]
    interventions: tuple[str, ...]
    times: Array
    values: Mapping[str, Array]
    base: Mapping[str, float]
    units: Mapping[str, str]
    reliability: Array = field(repr=False)
    unreliability: Array = field(repr=False)
    mttf: Array = field(repr=False)
    mttf_errors: Array = field(repr=False)
    errors: Array = field(repr=False)
    method: str
    analyses: int
    error: float
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"Sweep(node={self.node!r}, paths={list(self.values)}, points={len(self.mttf)}, error={self.error:.2g})"

    @property
    def points(self) -> tuple[Point, ...]:
        settings = product(*(values.tolist() for values in self.values.values()))
        results = (
            self.reliability,
            self.unreliability,
            *(each.tolist() for each in (self.mttf, self.mttf_errors, self.errors)),
        )
        return tuple(
            Point(dict(zip(self.values, setting, strict=True)), *result)
            for setting, *result in zip(settings, *results, strict=True)
        )

    def to_dict(self) -> dict[str, Any]:
        """What ``windbn sweep --json`` prints. The results are under ``points``."""
        return plain(self) | {"points": plain(self.points)}

    def to_frame(self) -> "pd.DataFrame":
        """One row for each point and time."""
        import pandas as pd

        return pd.DataFrame(
            {**point.parameters, "time": time, "reliability": working, "unreliability": failed}
            | {"mttf": point.mttf, "mttf_error": point.mttf_error, "error": point.error}
            for point in self.points
            for time, working, failed in zip(self.times, point.reliability, point.unreliability, strict=True)
        )
