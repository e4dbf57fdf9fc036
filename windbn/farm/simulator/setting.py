"""A farm with its weather: all that a run needs, in a form that can be sent to a worker."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windbn.base.errors import ModelError, Problem, first_few
from windbn.farm.model.plan import YEAR, Plan
from windbn.farm.simulator import access, failures
from windbn.farm.simulator.accounts import Accounts, Totals
from windbn.farm.simulator.clocks import Streams
from windbn.farm.simulator.run import Run
from windbn.farm.simulator.tree_turbine import TreeTurbine
from windbn.farm.simulator.weather import Hours, Record, generate


@dataclass(frozen=True, eq=False)
class Setting:
    """With no ``record``, any weather is generated. ``has_limits`` is whether it stops vessels."""

    plan: Plan
    record: Record | None
    has_limits: bool
    seed: int

    def __post_init__(self) -> None:
        plan = self.plan
        failures.check_size(plan)
        places = [("failures", name, "wind") for name, each in (plan.failures or {}).items() if each.wind]
        places += [("turbine", "follows_wind")] if plan.turbine and plan.turbine.follows_wind else []  # type: ignore[list-item]
        if places and not self.has("wind"):
            raise ModelError(
                Problem(each, "needs the wind of each hour, from 'weather' or --weather.") for each in places
            )

    def has(self, quantity: str) -> bool:
        return getattr(self.record.hours if self.record else self.plan.weather, quantity, None) is not None

    @cached_property
    def _tree(self) -> TreeTurbine | None:
        return TreeTurbine(self.plan) if self.plan.turbine else None

    def weather(self, run: int) -> Hours:
        count = math.ceil(self.plan.horizon)
        if self.record:
            return self.record.stretch(count, run)
        return generate(self.plan.weather, count, Streams(self.seed, run)("weather")) if self.plan.weather else Hours()

    def simulate(self, run: int, *, log: bool = False) -> tuple[Totals, list]:
        """A run depends only on its number and the seed, wherever it is made."""
        with np.errstate(all="ignore"):
            made = Run(self.plan, self._tree, self.weather(run), self.has_limits, Streams(self.seed, run))
            accounts = Accounts(made.simulate())
            return accounts.totals(), accounts.log() if log else []

    def describe(self) -> str:
        source = self.record.name if self.record else "generated" if self.plan.weather else "none"
        return source if self.has_limits or source == "none" else f"{source}, with no limits on vessels"

    def notes(self) -> Iterator[str]:
        """What a reader could not tell from the figures."""
        plan = self.plan
        yield from plan.notes
        if self.record:
            yield from self.record.notes
            years = len(next(each for each in vars(self.record.hours).values() if each is not None)) / YEAR
            if 1 <= years < plan.years:
                yield f"The weather file has {years:g} of the {plan.years:g} years, so it is repeated."
            yield "The intervals are for this record of weather, and do not allow for another."
        if not self.has("wind"):
            yield "With no wind, every hour's energy counts alike, and the lost energy is not known."
        elif not plan.power_curve:
            yield "With no 'power_curve', a generic one weights the hours, and the lost energy is not known."
        if not (self.has("wind") and plan.power_curve and plan.price_per_mwh is not None):
            yield "The life-cycle cost has no lost revenue. That needs wind, a 'power_curve' and a 'price_per_mwh'."
        if plan.power_curve and not 10 <= (peak := plan.power_curve.rated_kw or max(plan.power_curve.power_kw)) <= 5e4:
            yield f"The power curve peaks at {peak:,.6g} kW. Check its unit."
        if plan.years > 1 and (rest := round(plan.years % 1, 6) % 1):
            yield f"The last year is only {rest:g} of one. Its failures are those of that part, and its cost is a rate."
        if plan.turbine:
            yield from plan.turbine.model.notes if not plan.turbine.follows_wind else ()
            unused = {name for each in plan.turbine.model.consequences.values() for name in each if "cost" in name}
            if unused and not plan.turbine.cost_from and "cost" not in unused:
                yield f"The tree's {' and '.join(sorted(unused))} are not used. Choose one with 'cost_from'."
        yield from self._obstacles()

    def _obstacles(self) -> Iterator[str]:
        plan, weather = self.plan, self.weather(0)
        tasks = [task for task in plan.tasks.values() if task.repair != "none"]
        if stuck := [task.name for task in tasks if plan.technicians and task.technicians > plan.technicians.count]:
            yield f"There are too few technicians ever to do {first_few(stuck, 6)}."
        if plan.distance_km and not plan.vessels:
            yield "Only vessels travel, and the farm has none, so 'distance_km' delays nothing."
        for name, vessel in (plan.vessels or {}).items():
            if not (own := [task for task in tasks if task.vessel == name]):
                if tasks:
                    yield f"No job has 'vessel: {name}', so that vessel and its limits delay nothing."
                continue
            stopping = sum(task.name in (plan.failures or {}) for task in own)  # a turbine has one of these at a time
            if vessel.requests > plan.turbines * (len(own) - stopping + bool(stopping)):
                yield f"There can never be the {vessel.requests} 'requests' that call {name!r}."
            for limit, quantity in ((vessel.wind_limit_ms, "wind"), (vessel.wave_limit_m, "waves")):
                if limit < math.inf and self.has_limits and not self.has(quantity):
                    yield f"The weather has no {quantity}, so that limit of {name!r} never stops it."
            _, departures = access.departures(plan, vessel, weather if self.has_limits else Hours())
            if not vessel.count:
                yield f"There is no vessel {name!r}, so its jobs are never done."
            elif not (departures.starts < plan.horizon).any():
                yield f"In the first run, the weather and the shift never give {name!r} time to go out and work."
