"""The random numbers of a run, and the time of a part's next failure.

A part of age a, whose cumulative hazard is H, next fails at the age t at which it has used up a unit exponential E::

    H(t) - H(a) = E

``Steady`` solves this with the inverse of H. ``Weathered`` is for a hazard that changes with each hour's wind. It sums
the hazard over spells of like weather, and then narrows down the spell in which the sum passes E.

H(0) may be above 0, as it is for an event with a constant probability. Such a part can be failed from the start, but
only in its first life.
"""

import math
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from windbn.base.arrays import Array, Indices
from windbn.farm.model.intensities import Intensity
from windbn.model.blends import parts_of
from windbn.model.derived import HazardShare, Paced, search_times
from windbn.model.distributions import Distribution, from_cumulative_hazard
from windbn.model.lifetimes import time_to_failure

Law = Distribution | Intensity
"""The lifetime of a fault tree's event, or the intensity of a farm's failure."""
Draw = Callable[[], float]
"""Gives a part's next unit exponential."""

_FIRST_BLOCK = 8  # the exponentials of each turbine in the first block
_FAR_HAZARD = 600.0  # a cumulative hazard at which the survival probability is about to underflow
_FIRST_SPELLS = 256  # the spells that a search sums at first. It doubles them each time that they do not suffice.
_SUBDIVISION = np.linspace(0, 1, 65)  # each pass narrows a spell to a sixty-fourth
_LEAST_PASSES, _MOST_PASSES = 3, 170
_SMALL_RISE = 1e-3  # over which a cumulative hazard is as good as straight
_HUGE = 1e300  # in place of infinity, which cannot be interpolated


@dataclass(frozen=True)
class Streams:
    """The random numbers of one run.

    Each use has a stream of its own, which depends only on the seed, the run and the use's names. A changed farm
    therefore meets the same random numbers, which makes the differences in a sweep precise.
    """

    seed: int
    run: int

    def __call__(self, *names: object) -> np.random.Generator:
        return np.random.default_rng([self.seed, self.run, zlib.crc32(repr(names).encode())])


class Exponentials:
    """An endless row of unit exponentials for each turbine. What one turbine uses does not shift another's."""

    def __init__(self, streams: Streams, name: str, turbines: int) -> None:
        self._streams = streams
        self._name = name
        self._turbines = turbines
        self._blocks: list[Array] = []
        self._used = [0] * turbines

    def block(self, number: int) -> Array:
        """Return one block of columns, with a row for each turbine. Each block is twice as wide as the one before."""
        width = _FIRST_BLOCK * 2**number
        return self._streams("failures", self._name, number).standard_exponential((self._turbines, width))

    def next(self, turbine: int) -> float:
        """Return the first exponential of a turbine's row that it has not used."""
        used = self._used[turbine]
        self._used[turbine] += 1
        # The blocks before block n have _FIRST_BLOCK * (2^n - 1) columns together.
        number = (used // _FIRST_BLOCK + 1).bit_length() - 1
        while len(self._blocks) <= number:
            self._blocks.append(self.block(len(self._blocks)))
        return self._blocks[number][turbine, used - _FIRST_BLOCK * (2**number - 1)]


def hazard_by(law: Law, ages: Array) -> Array:
    """Return the cumulative hazard by each age."""
    if isinstance(law, Intensity):
        return law.cumulative_hazard(ages)
    return time_to_failure(law).cumulative_hazard(ages)


def age_at(law: Law, hazards: Array) -> Array:
    """Return the age at which each cumulative hazard is reached. This is the inverse of ``hazard_by``."""
    if isinstance(law, Intensity):
        return law.time_of_hazard(hazards)
    if isinstance(law, HazardShare):
        return age_at(law.whole, hazards / law.share)
    if isinstance(law, Paced):
        return age_at(law.whole, hazards) / law.pace
    closed_form = law.time_of_hazard(hazards)
    if closed_form is not None:
        return closed_form
    lifetime = time_to_failure(law)
    if hazards.max() < _FAR_HAZARD:
        return lifetime.quantile(from_cumulative_hazard(hazards))
    return search_times(lifetime, hazards)


def _hazard_when_new(law: Law) -> float:
    """Return H(0). It is infinite for a part that is certain to be failed from the start."""
    return hazard_by(law, np.zeros(1))[0]


@dataclass(frozen=True)
class Steady:
    """The clock of a part whose hazard does not follow the weather.

    Attributes:
        law: The part's lifetime or intensity.
        hours: The hours in the law's unit of time.
    """

    law: Law
    hours: float

    @cached_property
    def _risks(self) -> list[tuple[Law, float]]:
        """The competing risks that the law is made of, each with its H(0). The first of them to fail fails the part."""
        laws: Sequence[Law] = [self.law] if isinstance(self.law, Intensity) else parts_of(self.law)
        return [(law, _hazard_when_new(law)) for law in laws]

    def failure(self, now: float, born: float, draw: Draw, is_first: bool) -> float:
        """Return the time of the next failure from ``now``, of a part that was new at the time ``born``."""
        age = np.array([(now - born) / self.hours])
        earliest = math.inf
        for law, when_new in self._risks:
            if when_new == math.inf:
                return now if is_first else math.inf
            spent = hazard_by(law, age)
            hazard_left = draw()
            if is_first:
                hazard_left -= when_new
            if hazard_left <= 0 or spent[0] == math.inf:
                return now
            failure_age = float(age_at(law, spent + hazard_left)[0])
            earliest = min(earliest, born + self.hours * failure_age)
        return max(earliest, now)


@dataclass(frozen=True, eq=False)
class Spells:
    """The stretches of a run in each of which the weather acts alike on a part.

    Attributes:
        edges: The time at which each spell starts, and then the end of the last.
        bands: Which of the part's laws holds in each spell.
        weights: What its hazard is multiplied by in each spell.
        paces: What its age is multiplied by in each spell.
    """

    edges: Array
    bands: Indices
    weights: Array
    paces: Array

    @classmethod
    def of(cls, bands: Indices, weights: Array | float, paces: Array | float) -> "Spells":
        """Return the spells of each hour's values, by joining neighbouring hours that are alike."""
        columns = np.broadcast_arrays(bands, weights, paces)
        differs_from_last = np.any([np.diff(column) != 0 for column in columns], axis=0)
        starts = np.flatnonzero(np.r_[True, differs_from_last])
        edges = np.append(starts, len(bands)).astype(float)
        return cls(edges, *(column[starts] for column in columns))


@dataclass(frozen=True)
class Weathered:
    """The clock of a part whose hazard in each hour is that of the hour's wind.

    Attributes:
        laws: The part's lifetime or intensity in each band.
        hours: The hours in the laws' unit of time.
        spells: The weather of the run.
    """

    laws: Sequence[Law]
    hours: float
    spells: Spells

    def failure(self, now: float, born: float, draw: Draw, is_first: bool) -> float:
        """Return the time of the next failure from ``now``, or infinity if the part outlasts the run."""
        spells = self.spells
        hazard_left = draw()
        if is_first:
            if spells.weights[0]:
                hazard_left -= spells.weights[0] * _hazard_when_new(self.laws[spells.bands[0]])
            if hazard_left <= 0:
                return now
        first = int(np.searchsorted(spells.edges, now, "right")) - 1
        count = _FIRST_SPELLS
        while first < len(spells.bands):
            times = np.maximum(spells.edges[first : first + count + 1], now)
            sums = self._rises(times, slice(first, first + count), born).cumsum()
            if sums[-1] >= hazard_left:
                return self._narrow_down(first, times, sums, hazard_left, born)
            hazard_left -= sums[-1]
            first += count
            count *= 2
        return math.inf

    def _narrow_down(self, first: int, times: Array, sums: Array, hazard_left: float, born: float) -> float:
        """Return the time at which the summed hazard reaches ``hazard_left``.

        ``times`` are the edges of the spells from the one numbered ``first``, and ``sums`` the hazard by their ends.
        """
        spell = first + _interval_of(sums, hazard_left)
        spell_of_interval = np.full(len(_SUBDIVISION) - 1, spell)
        for passes in range(1, _MOST_PASSES):
            interval = _interval_of(sums, hazard_left)
            if interval > 0:
                hazard_left -= sums[interval - 1]
            times = times[interval] + (times[interval + 1] - times[interval]) * _SUBDIVISION
            sums = self._rises(times, spell_of_interval, born).cumsum()
            # A burn-in needs more than the least passes, because its hazard crowds about age 0.
            if passes >= _LEAST_PASSES and (sums[-1] < _SMALL_RISE or times[0] == times[1]):
                break
        return float(np.interp(hazard_left, np.r_[0, sums.clip(max=_HUGE)], times))

    def _rises(self, times: Array, spell_of_interval: slice | Indices, born: float) -> Array:
        """Return the hazard that is added between each of the times and the next."""
        bands = self.spells.bands[spell_of_interval]
        weights = self.spells.weights[spell_of_interval]
        paces = self.spells.paces[spell_of_interval]
        ages = np.array([times[:-1] - born, times[1:] - born]) * (paces / self.hours)
        rises = np.zeros(len(times) - 1)
        for band, law in enumerate(self.laws):
            is_in_band = bands == band
            if not is_in_band.any():
                continue
            before, after = hazard_by(law, ages[:, is_in_band])
            rise = after - before
            is_spent = before == math.inf
            if is_spent.any():
                # A part beyond its longest life fails at once. One that always fails when new has no hazard later.
                rise[is_spent] = math.inf if _hazard_when_new(law) < math.inf else 0.0
            rises[is_in_band] = rise
        return np.where(weights > 0, rises * weights, 0)


def _interval_of(sums: Array, hazard: float) -> int:
    """Return the first interval by whose end the summed hazard reaches ``hazard``, or else the last."""
    return min(int(np.searchsorted(sums, hazard)), len(sums) - 1)


@dataclass(eq=False)
class Part:
    """One part of one turbine.

    Attributes:
        clock: What gives the times of its failures.
        draw: Its own row of exponentials.
        born: When it was new. That is before the run for a turbine with an age, and a replacement moves it.
        first: When it first fails, if nothing stops its turbine before.
    """

    clock: Steady | Weathered
    draw: Draw
    born: float
    first: float = field(init=False)

    def __post_init__(self) -> None:
        self.first = self.clock.failure(0.0, self.born, self.draw, is_first=True)

    def failure_after(self, now: float) -> float:
        """Draw the time of its next failure, given that it works at ``now``."""
        return self.clock.failure(now, self.born, self.draw, is_first=False)
