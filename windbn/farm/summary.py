"""The totals of many runs, as means with confidence intervals.

The runs are independent, so a figure with the mean m and the standard deviation s over n runs has Student's interval::

    m +- t(n - 1, (1 + LEVEL) / 2) * s / sqrt(n)

It is cut to the values that are possible. If no run saw an event, s is 0 and the interval would claim that the event
cannot happen. We then give the Poisson bound for no events in N turbine lives, -ln(1 - LEVEL) / N, or about 3 / N.

The life-cycle cost discounts each year's costs and lost revenue from the end of that year::

    sum over the years of (cost + price * lost energy) / (1 + discount_rate)^(years until its end)
"""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from scipy import special

from windbn.base.arrays import Array
from windbn.farm.model.plan import YEAR
from windbn.farm.result import Estimate, Period
from windbn.farm.simulator.accounts import Totals, stacked
from windbn.farm.simulator.setting import Setting

LEVEL = 0.95
"""The confidence level of every interval."""

_WHOLE_LIFE = slice(None)


def estimate(samples: Array, least: float = 0.0, most: float = math.inf) -> Estimate:
    """Return the mean of one value from each run, with Student's interval cut to the range that is possible."""
    mean, runs = float(samples.mean()), len(samples)
    if runs < 2 or math.isnan(mean):
        return Estimate(mean, math.nan, math.nan)
    margin = float(special.stdtrit(runs - 1, (1 + LEVEL) / 2) * samples.std(ddof=1)) / math.sqrt(runs)
    return Estimate(mean, max(mean - margin, least), min(mean + margin, most))


class Summary:
    """The figures of all the runs of one setting.

    Attributes:
        runs: The number of runs.
        totals: Their totals. Each array has a row for each run, and a column for each year.
    """

    def __init__(self, setting: Setting, runs: Sequence[Totals]) -> None:
        self.runs = len(runs)
        self.totals = stacked(runs)
        self._plan = plan = setting.plan
        self._year_hours = np.diff(plan.year_edges)
        self._has_energy = setting.has_energy
        self._cost = np.sum(list(self.totals.cost_by_kind.values()), axis=0)
        self._price = plan.price_per_mwh if setting.has_energy and plan.price_per_mwh is not None else math.nan
        self._unseen_bound = -math.log(1 - LEVEL) / (self.runs * plan.turbines)

    @cached_property
    def headlines(self) -> dict[str, Array]:
        """Each run's value of the main figures of the whole life, under their names in a result."""
        return {
            "time_availability": self._time_availability(_WHOLE_LIFE),
            "energy_availability": self._energy_availability(_WHOLE_LIFE),
            "failures_per_turbine": _sum(self.totals.failures, _WHOLE_LIFE) / self._plan.turbines,
            "annual_cost": _sum(self._cost, _WHOLE_LIFE) / self._length(_WHOLE_LIFE),
            "life_cycle_cost": self._life_cycle_cost(),
        }

    def period(self, years: slice = _WHOLE_LIFE) -> Period:
        """Return the estimates for some years, which count from 0. By default they are for the whole life."""
        totals, turbines, length = self.totals, self._plan.turbines, self._length(years)

        def rates(amounts: Mapping[str, Array], per: float) -> dict[str, Estimate]:
            return {name: estimate(_sum(each, years) / per) for name, each in amounts.items()}

        def count(events: Array) -> Estimate:
            return self._count_estimate(_sum(events, years) / turbines)

        lost_mwh = _sum(totals.lost_mwh, years) / length if self._has_energy else np.full(self.runs, math.nan)
        never_stopped = 1 - _sum(totals.first_stops, slice(years.stop)) / turbines
        return Period(
            time_availability=self._availability_estimate(self._time_availability(years)),
            energy_availability=self._availability_estimate(self._energy_availability(years)),
            failures_per_turbine=count(totals.failures),
            reliability=self._reliability_estimate(never_stopped),
            annual_cost=estimate(_sum(self._cost, years) / length),
            lost_energy_mwh=estimate(lost_mwh),
            lost_revenue=estimate(lost_mwh * self._price),
            failures={name: count(each) for name, each in totals.failures_by_task.items()},
            stopped_h=rates(totals.stopped_h_by_task, per=turbines * length),
            downtime_h=rates(totals.downtime_h_by_cause, per=turbines * length),
            costs=rates(totals.cost_by_kind, per=length),
            stops_per_turbine=count(totals.stops),
        )

    def life_cycle_cost(self) -> Estimate:
        """Return the discounted sum of all costs, and of the lost revenue if that is known."""
        return estimate(self.headlines["life_cycle_cost"])

    def open_jobs(self) -> Estimate:
        """Return the number of jobs that are not done when the life ends."""
        return estimate(_sum(self.totals.open_jobs, _WHOLE_LIFE))

    def changes_from(self, other: "Summary") -> dict[str, Estimate]:
        """Return each headline figure less the other's. The runs are paired, since they share their random numbers."""
        return {name: estimate(own - other.headlines[name], least=-math.inf) for name, own in self.headlines.items()}

    # Each run's value of one figure

    def _length(self, years: slice) -> float:
        """Return the length of some years, in years. The last may be short."""
        return self._year_hours[years].sum() / YEAR

    def _time_availability(self, years: slice) -> Array:
        turbine_hours = self._plan.turbines * self._length(years) * YEAR
        return (1 - _sum(self.totals.downtime_h, years) / turbine_hours).clip(0, 1)

    def _energy_availability(self, years: slice) -> Array:
        with np.errstate(all="ignore"):  # it is NaN if the wind never gives any power
            lost_share = _sum(self.totals.lost_mwh, years) / _sum(self.totals.possible_mwh, years)
        return (1 - lost_share).clip(0, 1)

    def _life_cycle_cost(self) -> Array:
        discounts = (1 + self._plan.discount_rate) ** -(self._plan.year_edges[1:] / YEAR)
        outgoings = self._cost + np.nan_to_num(self._price) * self.totals.lost_mwh
        return outgoings @ discounts

    # Estimates that allow for what no run saw

    def _count_estimate(self, samples: Array) -> Estimate:
        if not samples.any():
            return Estimate(0.0, 0.0, self._unseen_bound)
        return estimate(samples)

    def _availability_estimate(self, samples: Array) -> Estimate:
        # If there were stops and they took no time, then 1 is exact.
        if (samples == 1).all() and not self.totals.stops.any():
            return self._all_but_certain()
        return estimate(samples, most=1)

    def _reliability_estimate(self, samples: Array) -> Estimate:
        if not samples.any():
            return Estimate(0.0, 0.0, min(self._unseen_bound, 1.0))
        if (samples == 1).all():
            return self._all_but_certain()
        return estimate(samples, most=1)

    def _all_but_certain(self) -> Estimate:
        return Estimate(1.0, max(1 - self._unseen_bound, 0.0), 1.0)


def _sum(amounts: Array, years: slice) -> Array:
    """Return each run's sum over some years."""
    return amounts[:, years].sum(axis=1)
