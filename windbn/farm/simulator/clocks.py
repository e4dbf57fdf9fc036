"""When a part fails next, by inverting its cumulative hazard."""

import math
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from windbn.base.arrays import Array, Indices
from windbn.model.blends import parts_of
from windbn.model.derived import HazardShare, Paced, search_times
from windbn.model.distributions import Distribution, from_cumulative_hazard
from windbn.model.lifetimes import time_to_failure

_FAR = 600.0  # a cumulative hazard at which the survival probability is about to underflow
_FIRST_SPELLS, _FINER = 256, np.linspace(0, 1, 65)
_LEAST_PASSES, _MOST_PASSES, _SMALL_RISE = 3, 170, 1e-3


@dataclass(frozen=True)
class Streams:
    """A run's random numbers. Each use has its own stream, so that a changed model still meets the same luck."""

    seed: int
    run: int

    def __call__(self, *names: object) -> np.random.Generator:
        return np.random.default_rng([self.seed, self.run, zlib.crc32(repr(names).encode())])


class Exponentials:
    """For each turbine, an endless row of unit exponentials that no other turbine's use can shift."""

    def __init__(self, streams: Streams, name: str, turbines: int) -> None:
        self._streams, self._name, self._turbines = streams, name, turbines
        self._blocks: list[Array] = []
        self._used = [0] * turbines

    def block(self, number: int) -> Array:
        """Each is twice as wide as the one before."""
        return self._streams("failures", self._name, number).standard_exponential((self._turbines, 8 << number))

    def next(self, turbine: int) -> float:
        position = self._used[turbine] + 8
        self._used[turbine] += 1
        while len(self._blocks) <= (number := position.bit_length() - 4):
            self._blocks.append(self.block(len(self._blocks)))
        return self._blocks[number][turbine, position - (8 << number)]


def hazard_by(law: Any, ages: Array) -> Array:
    """The cumulative hazard of an intensity or a lifetime."""
    return (time_to_failure(law) if isinstance(law, Distribution) else law).cumulative_hazard(ages)


def age_at(law: Any, hazards: Array) -> Array:
    """The inverse of ``hazard_by``."""
    if isinstance(law, HazardShare):
        return age_at(law.whole, hazards / law.share)
    if isinstance(law, Paced):
        return age_at(law.whole, hazards) / law.pace
    if (ages := law.time_of_hazard(hazards)) is not None:
        return ages
    time = time_to_failure(law)
    return time.quantile(from_cumulative_hazard(hazards)) if hazards.max() < _FAR else search_times(time, hazards)


Draw = Callable[[], float]


@dataclass(frozen=True)
class Steady:
    """A part whose law does not follow the weather. The law's unit of time is so many ``hours``."""

    law: Any
    hours: float

    def failure(self, now: float, born: float, draw: Draw, is_first: bool) -> float:
        """The next after ``now``. Only the first life of a part can fail at once, as a constant probability does."""
        age, earliest = np.array([(now - born) / self.hours]), math.inf
        for law in parts_of(self.law):
            at_once, spent = hazard_by(law, np.zeros(1)), hazard_by(law, age)
            if at_once[0] == math.inf:
                return now if is_first else math.inf
            if (hazard := draw() - is_first * at_once[0]) <= 0 or spent[0] == math.inf:
                return now
            earliest = min(earliest, born + self.hours * float(age_at(law, spent + hazard)[0]))
        return max(earliest, now)


@dataclass(frozen=True, eq=False)
class Spells:
    """Stretches of the run between ``edges``. In each, a part has the law of one of ``bands``.

    Its hazard there is multiplied by one of ``weights``, and it is as if it had aged at one of ``paces``.
    """

    edges: Array
    bands: Indices
    weights: Array
    paces: Array

    @classmethod
    def of(cls, bands: Indices, weights: Any, paces: Any) -> "Spells":
        """From each hour's values."""
        columns = np.broadcast_arrays(bands, weights, paces)
        starts = np.flatnonzero(np.r_[True, np.any([np.diff(each) != 0 for each in columns], axis=0)])
        return cls(np.append(starts, len(bands)).astype(float), *(each[starts] for each in columns))


@dataclass(frozen=True)
class Weathered:
    """A part whose hazard in each hour is that of the hour's wind."""

    laws: Sequence[Any]
    hours: float
    spells: Spells

    def _rises(self, times: Array, rows: Any, born: float) -> Array:
        """The hazard that is added between each time and the next, in these spells."""
        bands, weights, paces = (each[rows] for each in (self.spells.bands, self.spells.weights, self.spells.paces))
        ages, rises = np.array([times[:-1] - born, times[1:] - born]) * (paces / self.hours), np.zeros(len(times) - 1)
        for band, law in enumerate(self.laws):
            if (is_in := bands == band).any():
                before, after = hazard_by(law, ages[:, is_in])
                is_spent = before == math.inf  # beyond its longest life, unless it was certain to fail at once
                rises[is_in] = np.where(
                    is_spent, math.inf if hazard_by(law, np.zeros(1))[0] < math.inf else 0, after - before
                )
        return np.where(weights > 0, rises * weights, 0)

    def failure(self, now: float, born: float, draw: Draw, is_first: bool) -> float:
        spells, hazard = self.spells, draw()
        first, count = int(np.searchsorted(spells.edges, now, "right")) - 1, _FIRST_SPELLS
        if is_first:
            hazard -= spells.weights[0] and spells.weights[0] * hazard_by(self.laws[spells.bands[0]], np.zeros(1))[0]
            if hazard <= 0:
                return now
        while first < len(spells.bands):
            times = np.maximum(spells.edges[first : first + count + 1], now)
            rows: Any = slice(first, first + count)
            totals = self._rises(times, rows, born).cumsum()
            if totals[-1] >= hazard:
                for passes in range(1, _MOST_PASSES):  # each pass narrows the spell to a sixty-fourth
                    at = min(int(np.searchsorted(totals, hazard)), len(totals) - 1)
                    hazard -= totals[at - 1] if at else 0
                    rows = np.full(len(_FINER) - 1, first + at) if isinstance(rows, slice) else rows
                    times = times[at] + (times[at + 1] - times[at]) * _FINER
                    totals = self._rises(times, rows, born).cumsum()
                    if passes >= _LEAST_PASSES and (totals[-1] < _SMALL_RISE or times[0] == times[1]):
                        break  # a burn-in needs more passes, because its hazard crowds about age 0
                return float(np.interp(hazard, np.r_[0, totals.clip(max=1e300)], times))
            hazard, first, count = hazard - totals[-1], first + count, 2 * count
        return math.inf


@dataclass(eq=False)
class Part:
    """One part of one turbine, which was new at the time ``born``. ``first`` is when it fails if nothing stops it."""

    clock: Steady | Weathered
    draw: Draw
    born: float
    first: float = math.inf

    def __post_init__(self) -> None:
        self.first = self.clock.failure(0.0, self.born, self.draw, True)

    def failure_after(self, now: float) -> float:
        return self.clock.failure(now, self.born, self.draw, False)
