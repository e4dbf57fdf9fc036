"""The results of simulating a farm: its whole life, each year, and a sweep over some of its numbers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from windbn.base.arrays import Array
from windbn.base.cross_check import Check
from windbn.base.display import Displayed
from windbn.base.plain_data import plain

if TYPE_CHECKING:
    import pandas as pd

HEADLINES = ("time_availability", "energy_availability", "failures_per_turbine", "annual_cost", "life_cycle_cost")
"""The main figures of a whole life, which each point of a sweep has."""


@dataclass(frozen=True)
class Estimate:
    """The mean of a figure over a simulation's runs, with its confidence interval.

    The interval is Student's, cut to the values that are possible. It is that of the mean, and does not allow for doubt
    about the farm's inputs. If no run saw a failure or a stop, the interval reaches to the Poisson bound for no events.

    Attributes:
        mean: The mean over the runs. It is NaN for a figure that is not known, such as lost energy with no wind.
        low: The lower end of the interval. It is NaN if there was only one run, unless it comes from that bound.
        high: The upper end, likewise.

    Examples:
        >>> import windbn as wb
        >>> farm = wb.Farm(turbines=100, years=2, failures={"fault": {"intensity": 10, "repair_h": 87.6}})
        >>> availability = wb.simulate(farm, runs=3).time_availability
        >>> availability.low < availability.mean < availability.high
        True
    """

    mean: float
    low: float
    high: float


_UNKNOWN = Estimate(math.nan, math.nan, math.nan)


@dataclass(frozen=True, eq=False, kw_only=True)
class Period:
    """The figures of some part of a farm's life, each as an ``Estimate``.

    Attributes:
        time_availability: The share of the turbines' hours in which they are neither stopped nor being serviced.
        energy_availability: The share of the possible energy that is made.
        failures_per_turbine: The number of one turbine's failures in the whole period.
        reliability: The share of turbines that no failure has stopped, from the start until the period's end.
        annual_cost: The farm's costs a year, without the lost revenue.
        lost_energy_mwh: The farm's lost energy a year. It is NaN without wind and a power curve.
        lost_revenue: The price of that energy. It is also NaN without a price.
        failures: ``failures_per_turbine``, for each failure mode and each event of the fault tree.
        stopped_h: The hours that one turbine is stopped in a year, by the failure whose repair ended the stop.
        downtime_h: One turbine's downtime a year, by cause: ``repair``, ``service``, ``travel``, waiting for the
            ``shift``, the ``weather``, a ``vessel`` or a ``crew``, and ``unrepaired``.
        costs: ``annual_cost``, by kind: ``repairs``, ``services``, ``technicians``, ``vessels`` and ``mobilisation``.
        stops_per_turbine: How often a failure takes one turbine from running to stopped, in the whole period.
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
    stops_per_turbine: Estimate = _UNKNOWN


@dataclass(frozen=True, eq=False, kw_only=True)
class Year(Period):
    """The figures of one year of a simulation.

    It has the fields of a ``Simulation`` from ``time_availability`` to ``stops_per_turbine``, for this year alone.
    If the last year is short, its money, energy and hours are still rates for a whole year, and its failures and stops
    are those of the part.

    Attributes:
        year: The year's number, from 1.

    Examples:
        >>> import windbn as wb
        >>> farm = wb.Farm(turbines=100, years=2, failures={"fault": {"intensity": 10, "repair_h": 87.6}})
        >>> first, second = wb.simulate(farm, runs=3).by_year
        >>> second.year, round(second.time_availability.mean, 1)
        (2, 0.9)
    """

    year: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulation(Period, Displayed):
    """The availability, downtime and costs of a farm over its whole life, as ``simulate`` returns them.

    Each figure is an ``Estimate``: a mean over the runs, with its confidence interval.

    Attributes:
        time_availability: The share of the turbines' hours in which they are neither stopped nor being serviced.
        energy_availability: The share of the possible energy that is made.
        failures_per_turbine: The number of one turbine's failures in the whole life.
        reliability: The share of turbines that no failure ever stops.
        annual_cost: The farm's costs a year, without the lost revenue.
        lost_energy_mwh: The farm's lost energy a year. It is NaN without wind and a power curve.
        lost_revenue: The price of that energy. It is also NaN without a price.
        failures: ``failures_per_turbine``, for each failure mode and each event of the fault tree.
        stopped_h: The hours that one turbine is stopped in a year, by the failure whose repair ended the stop.
        downtime_h: One turbine's downtime a year, by cause: ``repair``, ``service``, ``travel``, waiting for the
            ``shift``, the ``weather``, a ``vessel`` or a ``crew``, and ``unrepaired``.
        costs: ``annual_cost``, by kind: ``repairs``, ``services``, ``technicians``, ``vessels`` and ``mobilisation``.
        stops_per_turbine: How often a failure takes one turbine from running to stopped, in the whole life. The failure
            of a redundant part is no stop, and nor is a service.
        life_cycle_cost: The discounted sum of all costs, and of the lost revenue if that is known.
        open_jobs: The number of jobs that are not done when the life ends.
        by_year: The figures of each year.
        model: The farm's name.
        turbines: The number of turbines.
        years: The length of the life.
        currency: The name of the money.
        discount_rate: The share by which ``life_cycle_cost`` discounts each year.
        weather: Where the weather came from: a file's name, ``"generated"`` or ``"none"``.
        method: How the figures were found.
        runs: The number of lives that were simulated.
        seed: The seed of the random numbers.
        level: The confidence level of the intervals.
        checks: The comparisons with theory, if they were asked for.
        agree: Whether all the checks agree, or None if none was made.
        notes: What to know before relying on the figures.
        samples: Each run's ``time_availability``, ``energy_availability``, ``failures_per_turbine``, ``annual_cost``
            and ``life_cycle_cost``, by name.
        log: Every event of every run, if that was asked for, and otherwise None. It has the columns ``run``,
            ``time_h``, ``turbine``, ``event``, ``task`` and ``vessel``.

    Examples:
        >>> import windbn as wb
        >>> farm = wb.Farm(turbines=100, years=2, failures={"fault": {"intensity": 10, "repair_h": 87.6}})
        >>> result = wb.simulate(farm, runs=3)
        >>> round(result.time_availability.mean, 2)
        0.91
        >>> result.to_frame()["year"].tolist()
        [1, 2]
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
        """Return the result as plain data, without ``samples`` and ``log``. ``windbn simulate --json`` prints it."""
        return plain(self)

    def to_frame(self) -> "pd.DataFrame":
        """Return a data frame with one row for each year.

        Each estimate has three columns, such as ``annual_cost``, ``annual_cost_low`` and ``annual_cost_high``. One that
        is in a mapping has a dot in its name, as in ``costs.repairs``.
        """
        import pandas as pd

        return pd.DataFrame(_year_row(year) for year in self.by_year)


@dataclass(frozen=True, eq=False, kw_only=True)
class FarmPoint:
    """The main figures of a farm at one point of a sweep. Each means what it does in a ``Simulation``.

    Attributes:
        parameters: The value of each number that was varied, under its path as it was given.
        time_availability: The share of the turbines' hours in which they are neither stopped nor being serviced.
        energy_availability: The share of the possible energy that is made.
        failures_per_turbine: The number of one turbine's failures in the whole life.
        annual_cost: The farm's costs a year, without the lost revenue.
        life_cycle_cost: The discounted sum of all costs, and of the lost revenue if that is known.
        change: Each of those five figures, less its value at the first point. The differences are taken run by run,
            with common random numbers, so their intervals are usually much narrower than those of the figures.

    Examples:
        >>> import windbn as wb
        >>> farm = wb.Farm(turbines=100, years=2, failures={"fault": {"intensity": 10, "repair_h": 87.6}})
        >>> slow, fast = wb.sweep(farm, {"repair_h": [87.6, 43.8]}, runs=3).points
        >>> fast.parameters, round(fast.change["time_availability"].mean, 2)
        ({'repair_h': 43.8}, 0.04)
    """

    parameters: Mapping[str, float]
    time_availability: Estimate
    energy_availability: Estimate
    failures_per_turbine: Estimate
    annual_cost: Estimate
    life_cycle_cost: Estimate
    change: Mapping[str, Estimate]


@dataclass(frozen=True, eq=False, kw_only=True)
class FarmSweep(Displayed):
    """A farm's main figures at every combination of some values of its numbers, as ``sweep`` returns them.

    All points use common random numbers: the same weather, and the same draws for each failure of each turbine.

    Attributes:
        model: The farm's name.
        points: The figures at each combination. The last path varies fastest.
        currency: The name of the money.
        weather: Where the weather came from: a file's name, ``"generated"`` or ``"none"``.
        method: How the figures were found.
        runs: The number of lives that were simulated at each point.
        seed: The seed of the random numbers.
        level: The confidence level of the intervals.
        notes: What to know before relying on the figures. One that does not hold everywhere starts "At some points".

    Examples:
        >>> import windbn as wb
        >>> farm = wb.Farm(turbines=100, years=2, failures={"fault": {"intensity": 10, "repair_h": 87.6}})
        >>> result = wb.sweep(farm, {"repair_h": [87.6, 43.8]}, runs=3)
        >>> result.to_frame()["time_availability"].round(2).tolist()
        [0.91, 0.95]
    """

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
        """Return the result as plain data, which is what ``windbn sweep --json`` prints for a farm."""
        return plain(self)

    def to_frame(self) -> "pd.DataFrame":
        """Return a data frame with one row for each point.

        It has a column for each path, and three for each estimate, such as ``annual_cost``, ``annual_cost_low`` and
        ``annual_cost_high``. Those of a change start with ``change.``.
        """
        import pandas as pd

        return pd.DataFrame(_point_row(point) for point in self.points)


def _year_row(year: Year) -> dict[str, float]:
    row: dict[str, float] = {"year": year.year}
    for figure in fields(Period):
        value = getattr(year, figure.name)
        if isinstance(value, Estimate):
            row |= _columns(figure.name, value)
        else:
            for name, part in value.items():
                row |= _columns(f"{figure.name}.{name}", part)
    return row


def _point_row(point: FarmPoint) -> dict[str, float]:
    row = dict(point.parameters)
    for name in HEADLINES:
        row |= _columns(name, getattr(point, name))
    for name, change in point.change.items():
        row |= _columns(f"change.{name}", change)
    return row


def _columns(name: str, estimate: Estimate) -> dict[str, float]:
    return {name: estimate.mean, f"{name}_low": estimate.low, f"{name}_high": estimate.high}
