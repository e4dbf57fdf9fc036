"""Failure intensities. Each gives the expected number of failures by an age in years, and the inverse of that."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from windbn.base.arrays import Array
from windbn.base.checks import NOT_NEGATIVE, POSITIVE, Problems, Range
from windbn.base.errors import Place, shown
from windbn.farm.model.records import key, read, require
from windbn.model import families

_FALLING = Range("a number above 0, up to 1", low=0, high=1, has_high=True)
_RISING = Range("a finite number from 1 up", low=1, has_low=True)


@dataclass(frozen=True, kw_only=True)
class Constant:
    rate: float = key(NOT_NEGATIVE)
    shorthand = "rate"
    age = 0.0

    def cumulative_hazard(self, ages: Array) -> Array:
        return self.rate * ages

    def time_of_hazard(self, counts: Array) -> Array:
        return counts / np.float64(self.rate)


@dataclass(frozen=True, kw_only=True)
class PowerLaw:
    """rho t^beta. The process is ``age`` older than its turbine at the start."""

    rho: float = key(NOT_NEGATIVE)
    beta: float = key(POSITIVE)
    age: float = key(NOT_NEGATIVE, 0.0)

    def cumulative_hazard(self, ages: Array) -> Array:
        return self.rho * ages**self.beta

    def time_of_hazard(self, counts: Array) -> Array:
        """The NOWIcob poster's formula, with the minus sign that it lacks."""
        return (counts / np.float64(self.rho)) ** (1 / self.beta)


@dataclass(frozen=True, kw_only=True)
class Bathtub:
    """The ``rate`` of the useful life, joined to a falling power law before it and a rising one after it."""

    rate: float = key(POSITIVE)
    burn_in_until: float = key(POSITIVE)
    burn_in_beta: float = key(_FALLING)
    wear_out_from: float = key(POSITIVE)
    wear_out_beta: float = key(_RISING)
    age = 0.0

    def __post_init__(self) -> None:
        require(self.burn_in_until <= self.wear_out_from, "the wear-out cannot start before the burn-in ends.")

    def cumulative_hazard(self, ages: Array) -> Array:
        first, last = self.burn_in_until, self.wear_out_from
        early = first / self.burn_in_beta * np.minimum(ages / first, 1) ** self.burn_in_beta
        late = last / self.wear_out_beta * (np.maximum(ages / last, 1) ** self.wear_out_beta - 1)
        return self.rate * (early + np.clip(ages, first, last) - first + late)

    def time_of_hazard(self, counts: Array) -> Array:
        first, last = self.burn_in_until, self.wear_out_from
        useful = counts / self.rate - first / self.burn_in_beta
        early = first * np.minimum(counts / self.rate * self.burn_in_beta / first, 1) ** (1 / self.burn_in_beta)
        late = (1 + np.maximum(useful - (last - first), 0) * self.wear_out_beta / last) ** (1 / self.wear_out_beta)
        return early + np.clip(useful, 0, last - first) + last * (late - 1)


Intensity = Constant | PowerLaw | Bathtub
INTENSITIES: dict[str, type] = {"constant": Constant, "power_law": PowerLaw, "bathtub": Bathtub}


def as_written(given: Any) -> Any:
    """An intensity in the form that a file has, if it was given in another."""
    given = given.as_intensity() if hasattr(given, "as_intensity") else given
    return {given.key: given.written()} if isinstance(given, families.PowerLaw) else given


def read_intensity(place: Place, given: Any, problems: Problems) -> Intensity | None:
    with problems.within(place):
        if not isinstance(given := as_written(given), Mapping):
            return read(Constant, place, given, problems)
        if len(given) != 1 or not given.keys() <= INTENSITIES.keys():
            problems.keys(place, list(given)[: len(given) == 1], INTENSITIES)
            require(len(given) == 1, f"needs exactly one of {', '.join(INTENSITIES)}, not {shown(', '.join(given))}.")
            return None
        ((kind, parameters),) = given.items()
        return read(INTENSITIES[kind], (*place, kind), parameters, problems)
    return None
