"""The sections of a farm model, once checked."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np

from windbn.base.arrays import Array
from windbn.base.checks import NOT_NEGATIVE, POSITIVE, Range
from windbn.base.errors import shown
from windbn.farm.model import records
from windbn.farm.model.intensities import Intensity, read_intensity
from windbn.farm.model.records import by, key, listed, named, number, record, require, whole, word
from windbn.model.distributions import Distribution
from windbn.model.lifetimes import as_lifetime
from windbn.model.tree import FaultTree
from windbn.model.validation import read_tree

REPAIRS = ("minimal", "replace", "none")

_HOUR = Range("an hour of the day, from 0 to 24", 0, 24, has_low=True, has_high=True)
_CORRELATION = Range("a number between -1 and 1", -1, 1)
_INTERVAL = Range("a number of years from 0.001 up", 0.001, has_low=True)
_CHARTER = Range("a number of days from 0.1 up", 0.1, has_low=True)
_PERSISTENCE = Range("a number of hours above 0, up to 8760", 0, 8760, has_high=True)
_SPEED = Range("a wind speed in m/s, from 0 to 200", 0, 200, has_low=True, has_high=True)


@dataclass(frozen=True, kw_only=True)
class Needs:
    """What a job takes. None leaves a choice to whatever holds this."""

    cost: float | None = key(NOT_NEGATIVE, None)
    technicians: int | None = key(whole(0), None)
    vessel: str | None = key(records.name, None)
    description: str = key(records.text, "")


@dataclass(frozen=True, kw_only=True)
class Repair(Needs):
    repair_h: float | None = key(NOT_NEGATIVE, None)
    repair: str | None = key(word(REPAIRS), None)


@dataclass(frozen=True, kw_only=True)
class Failure(Repair):
    """``wind`` multiplies the intensity in the hours of each wind band that it names."""

    intensity: Intensity = key(read_intensity)
    wind: Mapping[str, float] | None = key(named(number(NOT_NEGATIVE)), None)

    def __post_init__(self) -> None:
        require(self.repair_h is not None or self.repair == "none", "needs 'repair_h', which may be 0.")


@dataclass(frozen=True, kw_only=True)
class Service(Needs):
    work_h: float = key(NOT_NEGATIVE)
    every_years: float = key(_INTERVAL, 1.0)
    first_day: float | None = key(NOT_NEGATIVE, None)


@dataclass(frozen=True, kw_only=True)
class Turbine(Repair):
    """A fault tree. Its own keys are the defaults of its ``events``."""

    model: FaultTree = key(by(read_tree))
    follows_wind: str | None = key(records.name, None)
    repair_h_from: str | None = key(records.name, None)
    cost_from: str | None = key(records.name, None)
    events: Mapping[str, Repair] | None = key(named(record(Repair)), None)
    shorthand = "model"


@dataclass(frozen=True, kw_only=True)
class Technicians:
    count: int = key(whole(0))
    annual_cost: float = key(NOT_NEGATIVE, 0.0)
    shorthand = "count"


@dataclass(frozen=True, kw_only=True)
class Shift:
    start: float = key(_HOUR)
    end: float = key(_HOUR)

    def __post_init__(self) -> None:
        require(self.start != self.end, "starts as it ends. For work day and night, leave out the shift.")

    @property
    def hours(self) -> float:
        return (self.end - self.start) % 24 or 24


@dataclass(frozen=True, kw_only=True)
class Vessel:
    """So many alike vessels. With a mobilisation or a charter they are hired when needed, and are otherwise on site."""

    count: int = key(whole(0), 1)
    day_rate: float = key(NOT_NEGATIVE, 0.0)
    speed_kmh: float | None = key(POSITIVE, None)
    seats: float = key(whole(1), math.inf)
    turbines_at_once: float = key(whole(1), math.inf)
    wave_limit_m: float = key(NOT_NEGATIVE, math.inf)
    wind_limit_ms: float = key(NOT_NEGATIVE, math.inf)
    day_and_night: bool = key(records.truth, False)
    on_call: bool = key(records.truth, False)
    shortest_work_h: float = key(NOT_NEGATIVE, 1.0)
    mobilisation_days: float | None = key(NOT_NEGATIVE, None)
    mobilisation_cost: float = key(NOT_NEGATIVE, 0.0)
    charter_days: float | None = key(_CHARTER, None)
    requests: int = key(whole(1), 1)
    description: str = key(records.text, "")

    def __post_init__(self) -> None:
        require(
            self.is_chartered or (not self.mobilisation_cost and self.requests == 1),
            "'mobilisation_cost' and 'requests' are for a chartered vessel. Give 'mobilisation_days' too.",
        )

    @property
    def is_chartered(self) -> bool:
        return self.mobilisation_days is not None or self.charter_days is not None


@dataclass(frozen=True, kw_only=True)
class Climate:
    """One quantity of generated weather. ``season`` is the correlation of its normal score with the time of year."""

    distribution: Distribution = key(by(as_lifetime))
    persistence_h: float = key(_PERSISTENCE, 20.0)
    season: float = key(_CORRELATION, 0.0)


def _path(given: Any) -> str:
    require(isinstance(given, str | os.PathLike) and os.fspath(given), f"must be a file's path, not {shown(given)}.")
    return os.fspath(given)


@dataclass(frozen=True, kw_only=True)
class Weather:
    """An hourly ``file``, or what the generator needs. ``correlation`` is of wind and waves, apart from the season."""

    file: str | None = key(by(_path), None)
    columns: Mapping[str, str] | None = key(named(records.name), None)
    sheet: str | None = key(records.name, None)
    encoding: str | None = key(records.name, None)
    decimal: str | None = key(records.name, None)
    date_order: str | None = key(records.name, None)
    wind: Climate | None = key(record(Climate), None)
    waves: Climate | None = key(record(Climate), None)
    correlation: float = key(_CORRELATION, 0.0)
    peak_day: float = key(Range("a day of the year, from 0 to 365", 0, 365, has_low=True, has_high=True), 0.0)
    shorthand = "file"
    rules_out: ClassVar = {"file": ("correlation", "peak_day")} | dict.fromkeys(
        ("wind", "waves"), ("columns", "sheet", "encoding", "decimal", "date_order")
    )

    def __post_init__(self) -> None:
        require(bool(self.file) != bool(self.wind or self.waves), "needs either a 'file', or 'wind' and 'waves'.")
        if self.wind and self.waves:
            require(
                abs(self.correlation) < (most := self.strongest_correlation()),
                f"with such different persistences, the 'correlation' can be at most {most:.3f}.",
            )

    def strongest_correlation(self) -> float:
        """That of two autoregressions with the very same shocks."""
        first, second = (math.exp(-1 / each.persistence_h) for each in (self.wind, self.waves) if each)
        return math.sqrt((1 - first**2) * (1 - second**2)) / (1 - first * second)


@dataclass(frozen=True, kw_only=True)
class WindBands:
    bands: tuple[str, ...] = key(listed(records.name))
    edges: tuple[float, ...] = key(listed(number(NOT_NEGATIVE)))

    def __post_init__(self) -> None:
        require(
            len(set(self.bands)) == len(self.bands) == len(self.edges) + 1,
            "needs one more band than edges, each named once.",
        )
        require(all(low < high for low, high in pairwise(self.edges)), "each edge must be above the one before it.")


@dataclass(frozen=True, kw_only=True)
class PowerCurve:
    """Straight lines between points, and nothing outside them. Or a cubic rise from the cut-in to the rated speed."""

    speeds_ms: tuple[float, ...] = key(listed(number(NOT_NEGATIVE)), ())
    power_kw: tuple[float, ...] = key(listed(number(NOT_NEGATIVE)), ())
    rated_kw: float | None = key(POSITIVE, None)
    cut_in_ms: float = key(_SPEED, 3.0)
    rated_ms: float = key(_SPEED, 12.0)
    cut_out_ms: float = key(_SPEED, 25.0)
    rules_out: ClassVar = {"speeds_ms": ("cut_in_ms", "rated_ms", "cut_out_ms")}

    def __post_init__(self) -> None:
        require(bool(self.speeds_ms) != bool(self.rated_kw), "needs either 'rated_kw', or 'speeds_ms' and 'power_kw'.")
        require(len(self.speeds_ms) == len(self.power_kw) != 1, "needs two or more speeds, and a power for each.")
        require(
            all(low < high for low, high in pairwise(self.speeds_ms)), "each speed must be above the one before it."
        )
        require(self.cut_in_ms < self.rated_ms <= self.cut_out_ms, "the speeds must rise from cut-in to cut-out.")

    def megawatts(self, speeds: Array) -> Array:
        if self.rated_kw is None:
            return np.interp(speeds, self.speeds_ms, self.power_kw, left=0, right=0) / 1000
        share = (speeds**3 - self.cut_in_ms**3) / (self.rated_ms**3 - self.cut_in_ms**3)
        return share.clip(0, 1) * (speeds <= self.cut_out_ms) * self.rated_kw / 1000
