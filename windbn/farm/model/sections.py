"""The sections of a farm's model, once checked. Each field is a key that a user may write."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import ClassVar

import numpy as np

from windbn.base.arrays import Array
from windbn.base.checks import NOT_NEGATIVE, POSITIVE, Range
from windbn.base.errors import ModelError, shown
from windbn.farm.model.intensities import INTENSITY, Intensity
from windbn.farm.model.records import (
    NAME,
    TEXT,
    TRUTH,
    Section,
    converted,
    key,
    listed,
    named,
    number,
    require,
    section,
    whole,
    word,
)
from windbn.model import shapes
from windbn.model.distributions import Distribution
from windbn.model.lifetimes import as_lifetime
from windbn.model.tree import FaultTree
from windbn.model.validation import read_tree

DAY = 24
"""The hours in a day."""
REPAIRS = ("minimal", "replace", "none")
"""What a repair may do: leave the part as bad as old, make it as good as new, or leave it failed."""

_KW_PER_MW = 1000


def _as_file_name(given: object) -> str:
    if not isinstance(given, str | os.PathLike) or not os.fspath(given):
        raise ModelError(f"must be a file's path, not {shown(given)}.")
    return os.fspath(given)


_AMOUNT = number(NOT_NEGATIVE)
_HOUR = number(Range("an hour of the day, from 0 to 24", 0, 24, has_low=True, has_high=True))
_DAY_OF_YEAR = number(Range("a day of the year, from 0 to 365", 0, 365, has_low=True, has_high=True))
_CORRELATION = number(Range("a number between -1 and 1", -1, 1))
_INTERVAL = number(Range("a number of years from 0.001 up", 0.001, has_low=True))
_CHARTER = number(Range("a number of days from 0.1 up", 0.1, has_low=True))
_PERSISTENCE = number(Range("a number of hours above 0, up to 8760", 0, 8760, has_high=True))
_SPEED = number(Range("a wind speed in m/s, from 0 to 200", 0, 200, has_low=True, has_high=True))
_BAND_NAMES = replace(listed(NAME), shape=shapes.NAMES)
_FILE = converted(shapes.FileName(), _as_file_name)
_TREE = converted(shapes.AnyFaultTree(), read_tree)
_DISTRIBUTION = converted(shapes.AnyDistribution(), as_lifetime)


@dataclass(frozen=True, kw_only=True)
class Needs(Section):
    """What any job takes. A key that is not given is None, since its default depends on where the job is written."""

    cost: float | None = key(_AMOUNT, "Of one job. By default 0.", None)
    technicians: int | None = key(whole(0), "For one job. By default 1.", None)
    vessel: str | None = key(NAME, "The type of vessel that the job needs.", None)
    description: str = key(TEXT, "Free text.", "")


@dataclass(frozen=True, kw_only=True)
class Repair(Needs):
    """What the repair of a part takes, and what it does to the part."""

    schema_name = "repair"
    summary = "One event's repair."

    repair_h: float | None = key(_AMOUNT, "Hours of work.", None)
    repair: str | None = key(
        word(REPAIRS), "Whether the part is left as bad as old, made as good as new, or left failed.", None
    )


@dataclass(frozen=True, kw_only=True)
class Failure(Repair):
    """A failure mode that stops its turbine, with its repair."""

    schema_name = "failure"
    summary = "A failure that stops its turbine."

    intensity: Intensity = key(INTENSITY, "Failures a year of one turbine, by its age in years.")
    wind: Mapping[str, float] | None = key(
        named(_AMOUNT), "By wind band: what multiplies the intensity in its hours.", None
    )

    def __post_init__(self) -> None:
        require(self.repair_h is not None or self.repair == "none", "needs 'repair_h', which may be 0.")


@dataclass(frozen=True, kw_only=True)
class Service(Needs):
    """Planned work that falls due on each turbine at a fixed interval."""

    schema_name = "service"
    summary = "Planned work on each turbine."

    work_h: float = key(_AMOUNT, "Hours of work.")
    every_years: float = key(_INTERVAL, "The interval. By default 1.", 1.0)
    first_day: float | None = key(
        _AMOUNT, "The day on which all turbines fall due. By default they do so in turn.", None
    )


@dataclass(frozen=True, kw_only=True)
class Turbine(Repair):
    """A fault tree whose events are the turbine's parts. Its own keys of a repair are the defaults of all events."""

    schema_name = "turbine"
    summary = "A fault tree, and the defaults for its events' repairs."
    shorthand = "model"

    model: FaultTree = key(_TREE, "A fault tree: a file, a bundled model's name, or the tree in place.")
    follows_wind: str | None = key(NAME, "The factor whose band and value are those of each hour's wind.", None)
    repair_h_from: str | None = key(NAME, "The consequence that gives an event's hours. By default downtime_h.", None)
    cost_from: str | None = key(NAME, "The consequence that gives an event's cost. By default cost.", None)
    events: Mapping[str, Repair] | None = key(named(section(Repair)), "Single events' own repairs, by name.", None)


@dataclass(frozen=True, kw_only=True)
class Technicians(Section):
    """The workforce that all jobs share."""

    schema_name = "technicians"
    summary = "The farm's technicians."
    shorthand = "count"

    count: int = key(whole(0), "How many.")
    annual_cost: float = key(_AMOUNT, "Of each one.", 0.0)


@dataclass(frozen=True, kw_only=True)
class Shift(Section):
    """The working hours of each day."""

    schema_name = "shift"
    summary = "It may pass midnight."

    start: float = key(_HOUR, "An hour of the day.")
    end: float = key(_HOUR, "An hour of the day.")

    def __post_init__(self) -> None:
        require(self.start != self.end, "starts as it ends. For work day and night, leave out the shift.")

    @property
    def hours(self) -> float:
        """Its length. A shift from 0 to 24 has the whole day."""
        return (self.end - self.start) % DAY or DAY


@dataclass(frozen=True, kw_only=True)
class Vessel(Section):
    """The vessels of one kind. With a mobilisation or a charter they are hired when needed, and otherwise on site."""

    schema_name = "vessel"
    summary = "So many alike vessels."

    count: int = key(whole(0), "How many. By default 1.", 1)
    day_rate: float = key(_AMOUNT, "The cost of one for a day.", 0.0)
    speed_kmh: float | None = key(number(POSITIVE), "Needed with a distance_km.", None)
    seats: float = key(whole(1), "The most technicians on one.", math.inf)
    turbines_at_once: float = key(whole(1), "The most jobs of one.", math.inf)
    wave_limit_m: float = key(_AMOUNT, "The highest waves for travel and work.", math.inf)
    wind_limit_ms: float = key(_AMOUNT, "The strongest wind for travel and work.", math.inf)
    day_and_night: bool = key(TRUTH, "It ignores the shift, and stays at the farm.", False)
    on_call: bool = key(TRUTH, "It answers a failure within the same shift.", False)
    shortest_work_h: float = key(_AMOUNT, "It sails only for at least so much work. By default 1.", 1.0)
    mobilisation_days: float | None = key(_AMOUNT, "The wait for a charter.", None)
    mobilisation_cost: float = key(_AMOUNT, "The cost of calling a charter.", 0.0)
    charter_days: float | None = key(_CHARTER, "After these it finishes what it has begun, and leaves.", None)
    requests: int = key(whole(1), "The waiting jobs that call a charter. By default 1.", 1)
    description: str = key(TEXT, "Free text.", "")

    def __post_init__(self) -> None:
        require(
            self.is_chartered or (not self.mobilisation_cost and self.requests == 1),
            "'mobilisation_cost' and 'requests' are for a chartered vessel. Give 'mobilisation_days' too.",
        )

    @property
    def is_chartered(self) -> bool:
        """Whether it is hired when it is needed."""
        return self.mobilisation_days is not None or self.charter_days is not None


@dataclass(frozen=True, kw_only=True)
class Climate(Section):
    """The wind or the waves of generated weather. ``simulator.weather`` has the formulas."""

    schema_name = "climate"
    summary = "One generated quantity."

    distribution: Distribution = key(_DISTRIBUTION, "The law of all hours.")
    persistence_h: float = key(_PERSISTENCE, "The time in which its correlation falls to 1/e. By default 20.", 20.0)
    season: float = key(_CORRELATION, "Its correlation with a yearly cosine. By default 0.", 0.0)


_FOR_A_FILE = ("columns", "sheet", "encoding", "decimal", "date_order")


@dataclass(frozen=True, kw_only=True)
class Weather(Section):
    """The farm's own weather: an hourly file and how to read it, or what the generator needs."""

    schema_name = "weather"
    summary = "Either a file and how to read it, or a generator of wind, waves or both."
    shorthand = "file"
    rules_out: ClassVar = {"file": ("correlation", "peak_day"), "wind": _FOR_A_FILE, "waves": _FOR_A_FILE}

    file: str | None = key(_FILE, "An hourly table, named from the model's folder.", None)
    columns: Mapping[str, str] | None = key(named(NAME), "The columns for the roles wind, waves and time.", None)
    sheet: str | None = key(NAME, "The sheet of a workbook.", None)
    encoding: str | None = key(NAME, "The file's encoding.", None)
    decimal: str | None = key(NAME, "The decimal mark.", None)
    date_order: str | None = key(NAME, "dmy, mdy or ymd.", None)
    wind: Climate | None = key(section(Climate), "Generated wind at hub height, in m/s.", None)
    waves: Climate | None = key(section(Climate), "Generated significant wave height, in m.", None)
    correlation: float = key(_CORRELATION, "Of wind and waves, apart from the season.", 0.0)
    peak_day: float = key(_DAY_OF_YEAR, "The day of the year on which the season peaks.", 0.0)

    def __post_init__(self) -> None:
        require(bool(self.file) != bool(self.wind or self.waves), "needs either a 'file', or 'wind' and 'waves'.")
        if self.wind and self.waves:
            most = self.strongest_correlation()
            require(
                abs(self.correlation) < most,
                f"with such different persistences, the 'correlation' can be at most {most:.3f}.",
            )

    def strongest_correlation(self) -> float:
        """Return the correlation that the autoregressions of wind and waves have if their shocks are the very same."""
        assert self.wind
        assert self.waves
        wind, waves = math.exp(-1 / self.wind.persistence_h), math.exp(-1 / self.waves.persistence_h)
        return math.sqrt((1 - wind**2) * (1 - waves**2)) / (1 - wind * waves)


@dataclass(frozen=True, kw_only=True)
class WindBands(Section):
    """The bands of the hourly wind speed, in which a failure's intensity may differ."""

    schema_name = "wind_bands"
    summary = "Bands of the hourly wind."

    bands: tuple[str, ...] = key(_BAND_NAMES, "Their names.")
    edges: tuple[float, ...] = key(listed(_AMOUNT), "The rising speeds between them, in m/s.")

    def __post_init__(self) -> None:
        require(
            len(set(self.bands)) == len(self.bands) == len(self.edges) + 1,
            "needs one more band than edges, each named once.",
        )
        require(_rises(self.edges), "each edge must be above the one before it.")


@dataclass(frozen=True, kw_only=True)
class PowerCurve(Section):
    """A turbine's power at each wind speed.

    It is either straight lines between points, with no power outside them, or a cubic rise from the cut-in speed to the
    rated speed, with full power from there until the cut-out.
    """

    schema_name = "power_curve"
    summary = "Points, or a cubic rise."
    exactly_one_of = ("speeds_ms", "rated_kw")
    rules_out: ClassVar = {"speeds_ms": ("cut_in_ms", "rated_ms", "cut_out_ms")}

    speeds_ms: tuple[float, ...] = key(listed(_AMOUNT), "Rising wind speeds.", ())
    power_kw: tuple[float, ...] = key(listed(_AMOUNT), "The power at each.", ())
    rated_kw: float | None = key(number(POSITIVE), "The full power.", None)
    cut_in_ms: float = key(_SPEED, "The speed at which power begins. By default 3.", 3.0)
    rated_ms: float = key(_SPEED, "The speed of full power. By default 12.", 12.0)
    cut_out_ms: float = key(_SPEED, "The speed at which it stops. By default 25.", 25.0)

    def __post_init__(self) -> None:
        require(bool(self.speeds_ms) != bool(self.rated_kw), "needs either 'rated_kw', or 'speeds_ms' and 'power_kw'.")
        require(len(self.speeds_ms) == len(self.power_kw) != 1, "needs two or more speeds, and a power for each.")
        require(_rises(self.speeds_ms), "each speed must be above the one before it.")
        require(self.cut_in_ms < self.rated_ms <= self.cut_out_ms, "the speeds must rise from cut-in to cut-out.")

    @property
    def peak_kw(self) -> float:
        """The greatest power."""
        return self.rated_kw or max(self.power_kw)

    def megawatts(self, speeds: Array) -> Array:
        """Return the power at each speed in m/s."""
        if self.rated_kw is None:
            return np.interp(speeds, self.speeds_ms, self.power_kw, left=0, right=0) / _KW_PER_MW
        share = (speeds**3 - self.cut_in_ms**3) / (self.rated_ms**3 - self.cut_in_ms**3)
        return np.where(speeds <= self.cut_out_ms, share.clip(0, 1), 0.0) * self.rated_kw / _KW_PER_MW


def _rises(values: tuple[float, ...]) -> bool:
    return all(low < high for low, high in pairwise(values))
