"""A farm with its weather and seed: all that a run needs, in a form that can be sent to another process."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windbn.base.arguments import argument
from windbn.base.errors import ModelError, Place, Problem
from windbn.farm.model.plan import Plan
from windbn.farm.simulator.accounts import Accounts, Totals
from windbn.farm.simulator.clocks import Streams
from windbn.farm.simulator.failures import check_size
from windbn.farm.simulator.log import Log, log_of
from windbn.farm.simulator.run import Run
from windbn.farm.simulator.tree_turbine import TreeTurbine
from windbn.farm.simulator.weather import Hours, WeatherRecord, generate


@dataclass(frozen=True, eq=False)
class Outcome:
    """What is kept of one run: its yearly ``totals``, and its ``log``, which is empty unless it was asked for."""

    totals: Totals
    log: Log


@dataclass(frozen=True, eq=False)
class Setting:
    """A farm that is ready to be simulated.

    Attributes:
        plan: The farm.
        record: Measured weather. Without it, the plan's own weather is generated, if it has any.
        has_limits: Whether the weather stops vessels.
        seed: The seed of all the runs.

    Raises:
        LimitError: If a run would have too many jobs or parts.
        ModelError: If a failure follows the wind, and the weather has none.
    """

    plan: Plan
    record: WeatherRecord | None
    has_limits: bool
    seed: int

    def __post_init__(self) -> None:
        check_size(self.plan)
        places = _places_that_follow_wind(self.plan)
        if places and not self.has_wind:
            message = f"needs the wind of each hour, from the farm's 'weather' or from {argument('weather')}."
            raise ModelError(Problem(place, message) for place in places)

    @property
    def has_wind(self) -> bool:
        """Whether each hour's wind is known."""
        source = self.record.hours if self.record else self.plan.weather
        return source is not None and source.wind is not None

    @property
    def has_waves(self) -> bool:
        """Whether each hour's wave height is known."""
        source = self.record.hours if self.record else self.plan.weather
        return source is not None and source.waves is not None

    @property
    def has_energy(self) -> bool:
        """Whether the lost energy is in real megawatt hours, and not only a weight of each hour."""
        return self.has_wind and self.plan.power_curve is not None

    @cached_property
    def _tree(self) -> TreeTurbine | None:
        return TreeTurbine(self.plan) if self.plan.turbine else None

    def weather(self, run: int) -> Hours:
        """Return the weather of one run."""
        hours = math.ceil(self.plan.horizon)
        if self.record:
            return self.record.stretch(hours, run)
        if self.plan.weather:
            return generate(self.plan.weather, hours, Streams(self.seed, run)("weather"))
        return Hours()

    def simulate(self, run: int, *, log: bool = False) -> Outcome:
        """Make the run of this number. It depends only on that number and the seed, wherever it is made."""
        with np.errstate(all="ignore"):  # 0 and infinity are ordinary hazards and times
            life = Run(self.plan, self._tree, self.weather(run), self.has_limits, Streams(self.seed, run))
            life.simulate()
            return Outcome(Accounts(life).totals(), log_of(life) if log else Log())

    def describe_weather(self) -> str:
        """Return where the weather comes from, as a result states it."""
        if not self.record and not self.plan.weather:
            return "none"
        source = self.record.name if self.record else "generated"
        return source if self.has_limits else f"{source}, with no limits on vessels"


def _places_that_follow_wind(plan: Plan) -> list[Place]:
    places: list[Place] = [("failures", name, "wind") for name, each in (plan.failures or {}).items() if each.wind]
    if plan.turbine and plan.turbine.follows_wind:
        places.append(("turbine", "follows_wind"))
    return places
