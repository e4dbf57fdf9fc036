"""A lifetime that depends smoothly on a factor's value, such as the wind speed."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from windbn.base.arrays import Array
from windbn.base.checks import ANY, POSITIVE, Problems, find_name
from windbn.base.errors import Place, shown
from windbn.model.distributions import Distribution
from windbn.model.environment import Factor
from windbn.model.lifetimes import Constant
from windbn.model.scipy_distributions import as_distribution
from windbn.model.shapes import Choice, Number, as_key

TARGETS = ("life", "hazard")

_LARGEST_LOG = 200.0  # of a multiplier, so that a few of them together stay within floating point
_NEVER = 1e-9


@dataclass(frozen=True, kw_only=True)
class Scaling:
    """Multiplies an event's ``"life"`` or its ``"hazard"`` by a law of a factor's value v.

    The law is (v / reference) ** power, or exp(exponential * (v - reference)). So the event has its given lifetime at
    the ``reference`` value.

    >>> Scaling(of="life", power=-2, reference=10).multipliers(np.array([20.0]))
    (1.0, array([4.]))
    """

    of: str = field(metadata=as_key(Choice(TARGETS), "What the law multiplies."))
    reference: float = field(metadata=as_key(Number(), "The value at which the event has its given lifetime."))
    power: float | None = field(default=None, metadata=as_key(Number(), "The law is (v / reference) to this power."))
    exponential: float | None = field(
        default=None, metadata=as_key(Number(), "The law is exp(exponential * (v - reference)).")
    )

    def __post_init__(self) -> None:
        problems = Problems()
        if self.of not in TARGETS:
            problems.unknown(("of",), "value", self.of, TARGETS)
        if (self.power is None) == (self.exponential is None):
            problems.add((), "needs exactly one of: power, exponential.")
        for key in ("power", "exponential"):
            if getattr(self, key) is not None:
                problems.number((key,), getattr(self, key), ANY)
        problems.number(("reference",), self.reference, ANY if self.power is None else POSITIVE)
        problems.raise_any()

    def multipliers(self, values: Array) -> tuple[Array | float, Array | float]:
        """Of the hazard, and of the pace at which the part ages."""
        if self.power is None:
            logs = (self.exponential or 0) * (values - self.reference)
        else:
            logs = self.power * np.log(np.maximum(values / self.reference, 1e-300))
        logs = logs.clip(-_LARGEST_LOG, _LARGEST_LOG)
        return (np.exp(logs), 1.0) if self.of == "hazard" else (1.0, np.exp(-logs))


def read_scalings(
    given: object,
    lifetimes: tuple[Distribution, ...],
    factors: Mapping[str, Factor | None],
    place: Place,
    problems: Problems,
) -> dict[str, Scaling]:
    """An event's valid scalings, by factor."""
    scalings = {}
    for key, scaling in problems.mapping(place, given, "{wind: {of: life, power: -2, reference: 10}}").items():
        here = (*place, str(key))
        if (name := find_name(key, factors)) is None:
            problems.unknown(here, "factor", key, factors)
        elif not isinstance(scaling, Scaling):
            problems.add(here, f"must be a Scaling(of=..., power=..., reference=...), not {shown(scaling)}.")
        elif factor := factors[name]:
            if fault := _fault(scaling, name, factor, lifetimes):
                problems.add(here, fault)
            scalings[name] = scaling
    return scalings


def _fault(scaling: Scaling, name: str, factor: Factor, lifetimes: tuple[Distribution, ...]) -> str | None:
    if factor.distribution is None:
        return f"{name!r} has only bands, and no values to scale by. Give it a 'distribution', or use 'cases'."
    if not all(each.is_lifetime for each in lifetimes):
        return "an 'unavailability' has no life or hazard to scale."
    if lifetimes and scaling.of == "life" and all(isinstance(each, Constant) for each in lifetimes):
        return "a constant probability has no life to scale. Scale its hazard."
    with np.errstate(all="ignore"):
        negative = as_distribution(factor.distribution).cdf_sf(np.zeros(1)).cdf.item()
    if scaling.power is not None and negative > _NEVER:
        return f"a power needs values above 0, and {name!r} may be below ({negative:.1e}). Use 'exponential'."
    return None
