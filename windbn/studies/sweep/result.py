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
    """The result at one point of a sweep.

    Attributes:
        parameters: The value of each varied path at this point.
        reliability: The reliability at each of the sweep's times.
        unreliability: The unreliability at each of those times.
        mttf: The mean time to failure.
        mttf_error: The largest error of ``mttf``.
        error: The largest error of the reliability.

    Examples:
        >>> import windbn as wb
        >>> result = wb.sweep(wb.load("geared_turbine"), {"wind.scale": [6, 14]}, at=1000)
        >>> result.points[1].parameters, result.points[1].reliability.round(4)
        ({'wind.scale': 14.0}, array([0.9513]))
    """

    parameters: Mapping[str, float]
    reliability: Array
    unreliability: Array
    mttf: float
    mttf_error: float
    error: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Sweep(Displayed):
    """A node's reliability at every combination of some values of the model's numbers. ``sweep`` returns it.

    Each combination is a *point*. The points are in order, with the last path changing fastest.

    Attributes:
        model: The model's name.
        node: The gate or event that was asked about.
        time_unit: The unit of every time. Rates are per that unit.
        evidence: Each observation, in words.
        interventions: Each forced node, in words.
        times: The asked times.
        values: The values of each varied path.
        base: The model's own value at each path.
        units: The unit of each path, or an empty text.
        reliability: A row for each point, and a column for each time.
        unreliability: The same for the unreliability.
        mttf: The mean time to failure at each point.
        mttf_errors: The largest error of each of those.
        errors: The largest error of the reliability at each point.
        method: The method that was used. If the analyses used several, it is ``"sample"`` if any was sampled, and
            otherwise ``"bn"``. ``error`` covers them all.
        analyses: How many analyses had to be made. Reweighting a factor's bands needs fewer than there are points.
        error: The largest of ``errors``.
        notes: What to know before relying on the result.

    Examples:
        >>> import windbn as wb
        >>> result = wb.sweep(wb.load("geared_turbine"), {"wind.scale": [6, 14]}, at=1000)
        >>> result.reliability.shape
        (2, 1)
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
        """The same results, as one record for each point."""
        settings = product(*(values.tolist() for values in self.values.values()))
        return tuple(
            Point(
                parameters=dict(zip(self.values, setting, strict=True)),
                reliability=self.reliability[row],
                unreliability=self.unreliability[row],
                mttf=float(self.mttf[row]),
                mttf_error=float(self.mttf_errors[row]),
                error=float(self.errors[row]),
            )
            for row, setting in enumerate(settings)
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain data, as ``windbn sweep --json`` prints them. The results are in ``points``."""
        return plain(self) | {"points": plain(self.points)}

    def to_frame(self) -> "pd.DataFrame":
        """Return a data frame with one row for each point and time."""
        import pandas as pd

        return pd.DataFrame(
            {**point.parameters, "time": time, "reliability": working, "unreliability": failed}
            | {"mttf": point.mttf, "mttf_error": point.mttf_error, "error": point.error}
            for point in self.points
            for time, working, failed in zip(self.times, point.reliability, point.unreliability, strict=True)
        )
