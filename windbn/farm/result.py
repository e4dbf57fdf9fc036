"""A farm's simulated life, and a comparison of several."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from windbn.base.arrays import Array
from windbn.base.cross_check import Check
from windbn.base.display import Displayed
from windbn.base.plain_data import plain

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Estimate:
    """The ``mean`` over the runs, and its confidence interval. The ends are NaN for a single run."""

    mean: float
    low: float
    high: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Period:
    """Money, energy and hours are rates for a year. Failures are counts in the whole period, for one turbine.

    ``downtime_h`` is one turbine's, by cause, and ``stopped_h`` by the failure whose repair ended the stop.
    ``reliability`` is the share of turbines that no failure has stopped by the period's end.
    """

    time_availability: Estimate
    energy_availability: Estimate
    failures_per_turbine: Estimate
    reliability: Estimate
    annual_cost: Estimate
    lost_energy_mwh: Estimate
    lost_revenue: Estimate
    failures: Mapping[str, Estimate]
    stopped_h: Mapping[str, Estimate]
    downtime_h: Mapping[str, Estimate]
    costs: Mapping[str, Estimate]

    def _columns(self) -> dict[str, float]:
        """Each estimate as three numbers, with a dot in the name of one that is in a mapping."""
        found: dict[str, Estimate] = {}
        for key in (each.name for each in fields(Period)):
            value = getattr(self, key)
            found |= (
                {f"{key}.{name}": each for name, each in value.items()} if isinstance(value, Mapping) else {key: value}
            )
        return _spread(found)


def _spread(estimates: Mapping[str, Estimate]) -> dict[str, float]:
    return {
        name + suffix: value
        for name, each in estimates.items()
        for suffix, value in (("", each.mean), ("_low", each.low), ("_high", each.high))
    }


@dataclass(frozen=True, eq=False, kw_only=True)
class Year(Period):
    """``year`` counts from 1."""

    year: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulation(Period, Displayed):
    """The whole life, and each year. ``life_cycle_cost`` is the discounted sum of all costs and the lost revenue.

    ``open_jobs`` are those not done at the end. ``samples`` has each run's headline figures, and ``log`` its events if
    they were asked for.
    """

    life_cycle_cost: Estimate
    open_jobs: Estimate
    by_year: tuple[Year, ...]
    model: str
    turbines: int
    years: float
    currency: str
    discount_rate: float
    weather: str
    method: str
    runs: int
    seed: int
    level: float
    checks: tuple[Check, ...]
    agree: bool | None
    notes: tuple[str, ...]
    samples: Mapping[str, Array] = field(repr=False)
    log: "pd.DataFrame | None" = field(repr=False)

    def __repr__(self) -> str:
        return f"Simulation(time_availability={self.time_availability.mean:.5f}, runs={self.runs})"

    def to_dict(self) -> dict[str, Any]:
        """What ``windbn simulate --json`` prints."""
        return plain(self)

    def to_frame(self) -> "pd.DataFrame":
        """One row for each year."""
        import pandas as pd

        return pd.DataFrame({"year": each.year, **each._columns()} for each in self.by_year)


@dataclass(frozen=True, eq=False, kw_only=True)
class FarmPoint:
    """``change`` is each figure less that of the first point, run by run, so its interval is the narrower one."""

    parameters: Mapping[str, float]
    time_availability: Estimate
    energy_availability: Estimate
    failures_per_turbine: Estimate
    annual_cost: Estimate
    life_cycle_cost: Estimate
    change: Mapping[str, Estimate]


@dataclass(frozen=True, eq=False, kw_only=True)
class FarmSweep(Displayed):
    """Every point meets the same weather and the same random numbers."""

    model: str
    points: tuple[FarmPoint, ...]
    currency: str
    weather: str
    method: str
    runs: int
    seed: int
    level: float
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"FarmSweep(paths={list(self.points[0].parameters)}, points={len(self.points)})"

    def to_dict(self) -> dict[str, Any]:
        """What ``windbn sweep --json`` prints for a farm."""
        return plain(self)

    def to_frame(self) -> "pd.DataFrame":
        """One row for each point."""
        import pandas as pd

        return pd.DataFrame(
            {
                **point.parameters,
                **_spread({name: getattr(point, name) for name in point.change}),
                **_spread({f"change.{name}": each for name, each in point.change.items()}),
            }
            for point in self.points
        )
