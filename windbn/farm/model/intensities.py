"""The failure intensities of a farm: the rate of one turbine's failures, by its age t in years.

Each gives the expected number of failures by an age, H(t), as ``cumulative_hazard``, and the inverse of that as
``time_of_hazard``. Those are the names that a lifetime has for them, so the simulator can use either. The rates are::

    constant     rate
    power_law    rho * beta * t^(beta - 1)
    bathtub      rate * (t / burn_in_until)^(burn_in_beta - 1)      before burn_in_until
                 rate                                               until wear_out_from
                 rate * (t / wear_out_from)^(wear_out_beta - 1)     after that

The power law is that of Guo et al. (2009), equation 13. The NOWIcob poster proposes it for the phases of a bathtub
curve, and draws the next failure as [ln(1 - U) / lambda + t^beta]^(1 / beta). We use that inverse with the minus sign
that the logarithm needs, and that the poster lacks.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from windbn.base.arrays import Array
from windbn.base.checks import NOT_NEGATIVE, POSITIVE, Problems, Range
from windbn.base.errors import Place, shown
from windbn.farm.model.records import Reader, Section, key, number, read_section, require, section
from windbn.model import families, shapes

_FALLING = Range("a number above 0, up to 1", low=0, high=1, has_high=True)
_RISING = Range("a finite number from 1 up", low=1, has_low=True)


@dataclass(frozen=True, kw_only=True)
class Constant(Section):
    """The intensity of a homogeneous Poisson process."""

    schema_name = "constant_intensity"
    summary = "A constant rate."
    shorthand = "rate"

    rate: float = key(number(NOT_NEGATIVE), "Failures a year.")
    age: ClassVar[float] = 0.0

    def cumulative_hazard(self, ages: Array) -> Array:
        return self.rate * ages

    def time_of_hazard(self, counts: Array) -> Array:
        return counts / self.rate


@dataclass(frozen=True, kw_only=True)
class PowerLaw(Section):
    """The intensity of a power-law process, whose mathematics are those of ``windbn.PowerLaw``.

    It differs from that lifetime in two ways. ``rho`` may be 0, which turns a failure off. And its methods take the
    age of the process itself, since the simulator adds ``age`` to each turbine's own, and a replacement resets both.
    """

    schema_name = "power_law_intensity"
    summary = "A power law."

    rho: float = key(number(NOT_NEGATIVE), "The expected failures in the first year.")
    beta: float = key(number(POSITIVE), "Below 1 the rate falls, and above 1 it rises.")
    age: float = key(number(NOT_NEGATIVE), "Years that are added to the turbine's age.", 0.0)

    @cached_property
    def _from_new(self) -> families.PowerLaw:
        """The process from age 0. Its ``rho`` is set by ``varied``, which does not refuse 0."""
        return families.PowerLaw(rho=1.0, beta=self.beta).varied({"rho": self.rho})

    def cumulative_hazard(self, ages: Array) -> Array:
        return self._from_new.cumulative_hazard(ages)

    def time_of_hazard(self, counts: Array) -> Array:
        return self._from_new.time_of_hazard(counts)


@dataclass(frozen=True, kw_only=True)
class Bathtub(Section):
    """The constant rate of the useful life, joined to a falling power law before it and a rising one after it."""

    schema_name = "bathtub_intensity"
    summary = "A bathtub curve."

    rate: float = key(number(POSITIVE), "Failures a year between the two ages.")
    burn_in_until: float = key(number(POSITIVE), "The age at which the rate stops falling.")
    burn_in_beta: float = key(number(_FALLING), "The power law's beta before it.")
    wear_out_from: float = key(number(POSITIVE), "The age at which the rate starts to rise.")
    wear_out_beta: float = key(number(_RISING), "The power law's beta after it.")
    age: ClassVar[float] = 0.0

    def __post_init__(self) -> None:
        require(self.burn_in_until <= self.wear_out_from, "the wear-out cannot start before the burn-in ends.")

    def cumulative_hazard(self, ages: Array) -> Array:
        """Return the sum over the three phases. Each is first found in years at the constant rate."""
        start, end = self.burn_in_until, self.wear_out_from  # of the useful life
        burn_in = start / self.burn_in_beta * np.minimum(ages / start, 1) ** self.burn_in_beta
        wear_out = end / self.wear_out_beta * (np.maximum(ages / end, 1) ** self.wear_out_beta - 1)
        return self.rate * (burn_in + np.clip(ages, start, end) - start + wear_out)

    def time_of_hazard(self, counts: Array) -> Array:
        """Return the sum of the years that are spent in each phase until so many failures are expected."""
        start, end = self.burn_in_until, self.wear_out_from
        total = counts / self.rate  # in years at the constant rate
        after_burn_in = total - start / self.burn_in_beta
        after_useful_life = np.maximum(after_burn_in - (end - start), 0)
        burn_in = start * np.minimum(total * self.burn_in_beta / start, 1) ** (1 / self.burn_in_beta)
        wear_out = end * ((1 + after_useful_life * self.wear_out_beta / end) ** (1 / self.wear_out_beta) - 1)
        return burn_in + np.clip(after_burn_in, 0, end - start) + wear_out


Intensity = Constant | PowerLaw | Bathtub
INTENSITIES: dict[str, type[Intensity]] = {"constant": Constant, "power_law": PowerLaw, "bathtub": Bathtub}
"""Each kind of intensity under its key."""

_DESCRIPTIONS = {
    "constant": "A constant rate.",
    "power_law": "rho t^beta failures are expected by age t.",
    "bathtub": "A falling rate, a constant one, and then a rising one.",
}


def as_written(given: Any) -> Any:
    """Return a ``windbn.PowerLaw`` or a fitted growth process as a file writes it. Anything else is left as it is."""
    if hasattr(given, "as_intensity"):  # a GrowthFit, which this layer cannot import
        given = given.as_intensity()
    if isinstance(given, families.PowerLaw):
        return {given.key: given.written()}
    return given


def _read_intensity(place: Place, given: Any, problems: Problems) -> Intensity | None:
    """Read a bare rate, or a mapping from one kind of intensity to its parameters."""
    with problems.within(place):
        written = as_written(given)
        if not isinstance(written, Mapping):
            return read_section(Constant, place, written, problems)
        kinds = ", ".join(map(str, written))
        require(len(written) == 1, f"needs exactly one of {', '.join(INTENSITIES)}, not {shown(kinds)}.")
        ((kind, parameters),) = written.items()
        if kind in INTENSITIES:
            return read_section(INTENSITIES[kind], (*place, kind), parameters, problems)
        problems.keys(place, [kind], INTENSITIES)
    return None


def _intensity_shape() -> shapes.Shape:
    keys = tuple(shapes.Key(name, section(kind).shape, _DESCRIPTIONS[name]) for name, kind in INTENSITIES.items())
    record = shapes.Record("intensity", "One law of the rate.", keys, exactly_one_of=tuple(INTENSITIES))
    return shapes.Either(if_mapping=record, otherwise=shapes.Number(NOT_NEGATIVE))


INTENSITY = Reader(_intensity_shape(), _read_intensity)
"""The reader of a failure's ``intensity``."""
