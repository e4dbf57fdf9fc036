"""The totals of many runs, as means with confidence intervals."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import special

from windbn.base.arrays import Array
from windbn.farm.model.plan import YEAR, Plan
from windbn.farm.result import Estimate
from windbn.farm.simulator.accounts import COSTS, Totals

LEVEL = 0.95
HEADLINES = ("time_availability", "energy_availability", "failures_per_turbine", "annual_cost", "life_cycle_cost")


def estimate(samples: Array, least: float = 0.0, most: float = math.inf) -> Estimate:
    """Student's interval, cut to the values that are possible."""
    mean = float(samples.mean())
    if len(samples) < 2 or math.isnan(mean):
        return Estimate(mean, math.nan, math.nan)
    margin = float(special.stdtrit(len(samples) - 1, (1 + LEVEL) / 2) * samples.std(ddof=1)) / math.sqrt(len(samples))
    return Estimate(mean, max(mean - margin, least), min(mean + margin, most))


class Summary:
    """``has_energy`` is whether the lost energy is in real megawatt hours."""

    def __init__(self, plan: Plan, runs: Sequence[Totals], has_energy: bool) -> None:
        self.plan, self.has_energy = plan, has_energy
        self.totals = {key: np.array([each[key] for each in runs]) for key in runs[0]}  # runs by years
        self.totals["cost"] = np.sum([self.totals["cost", kind] for kind in COSTS], axis=0)
        self._price = plan.price_per_mwh if has_energy and plan.price_per_mwh is not None else math.nan

    def samples(self, years: slice = slice(None)) -> dict[Any, Array]:
        """Each run's figures for some years, under their names in a ``Period``."""
        sums = {key: each[:, years].sum(axis=1) for key, each in self.totals.items()}
        turbines, length = self.plan.turbines, np.diff(self.plan.year_edges)[years].sum() / YEAR
        lost = sums["lost_mwh"] / length * (1 if self.has_energy else math.nan)
        with np.errstate(all="ignore"):
            energy = 1 - sums["lost_mwh"] / sums["possible_mwh"]
        scales = {"failures": turbines, "stopped_h": turbines * length, "downtime_h": turbines * length, "cost": length}
        discounts = (1 + self.plan.discount_rate) ** -(self.plan.year_edges[1:] / YEAR)
        outgoings = self.totals["cost"] + np.nan_to_num(self._price) * self.totals["lost_mwh"]
        return {
            "time_availability": (1 - sums["downtime_h"] / (turbines * length * YEAR)).clip(0, 1),
            "energy_availability": energy.clip(0, 1),
            "failures_per_turbine": sums["failures"] / turbines,
            "reliability": 1 - self.totals["first_stops"][:, : years.stop].sum(axis=1) / turbines,
            "annual_cost": sums["cost"] / length,
            "lost_energy_mwh": lost,
            "lost_revenue": lost * self._price,
            "life_cycle_cost": outgoings @ discounts,
            "open_jobs": sums["open_jobs"],
            **{key: each / scales[key[0]] for key, each in sums.items() if isinstance(key, tuple)},
        }

    def period(self, years: slice = slice(None)) -> dict[str, Any]:
        """The fields of a ``Period``, and for the whole life those that only it has."""
        found: dict[str, Any] = {"failures": {}, "stopped_h": {}, "downtime_h": {}, "costs": {}}
        for key, samples in self.samples(years).items():
            if isinstance(key, tuple):
                found["costs" if key[0] == "cost" else key[0]][key[1]] = self._estimate(key[0], samples)
            elif years == slice(None) or key not in ("life_cycle_cost", "open_jobs"):
                found[key] = self._estimate(key, samples)
        return found

    def _estimate(self, name: str, samples: Array) -> Estimate:
        """What no run saw may still happen, so a count or a share of 0 gets a bound."""
        bound = -math.log(1 - LEVEL) / (len(samples) * self.plan.turbines)
        if name.startswith("failures") and not samples.any():
            return Estimate(0.0, 0.0, bound)
        if name == "reliability" and not samples.any():
            return Estimate(0.0, 0.0, min(bound, 1.0))
        is_share = name.endswith(("availability", "reliability"))
        if is_share and (samples == 1).all() and (name == "reliability" or not self.totals["stops"].any()):
            return Estimate(1.0, max(1 - bound, 0.0), 1.0)
        return estimate(samples, most=1 if is_share else math.inf)


def changes(samples: Mapping[str, Array], first: Mapping[str, Array]) -> dict[str, Estimate]:
    return {name: estimate(samples[name] - first[name], least=-math.inf) for name in HEADLINES}
