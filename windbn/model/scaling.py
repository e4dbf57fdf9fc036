"""A lifetime that depends smoothly on a factor's value v, such as the wind speed.

A law m(v), which is 1 at the reference value, multiplies the life or the hazard::

    m(v) = (v / reference) ** power    or    m(v) = exp(exponential (v - reference))

    of the life:     R(t | v) = R(t / m(v))      the accelerated failure time model
    of the hazard:   R(t | v) = R(t) ** m(v)     the proportional hazards model

This goes beyond Su and Fu (2014), who give an event one lifetime for each band of the wind.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from windbn.base.arrays import TINY, Array
from windbn.base.checks import ANY, POSITIVE, Problems, find_name
from windbn.base.errors import Place, shown
from windbn.model.distributions import Distribution, Values
from windbn.model.environment import Factor
from windbn.model.lifetimes import Constant
from windbn.model.scipy_distributions import as_distribution
from windbn.model.shapes import Choice, Number, as_key

TARGETS = ("life", "hazard")
"""What a scaling may multiply."""

_LARGEST_LOG = 200.0  # of a multiplier, so that a few of them together stay within floating point
_NEGLIGIBLE = 1e-9  # a chance of a negative value that a power law may ignore


@dataclass(frozen=True, kw_only=True)
class Scaling:
    """A smooth dependence of an event's lifetime on the value v of a factor, such as the wind speed.

    One of two laws multiplies the event's life or its hazard::

        (v / reference) ** power
        exp(exponential (v - reference))

    An event's ``scaling`` maps the names of factors to these. The factor needs a ``distribution``. The law applies to
    the event's cases too, and the laws of several factors multiply.

    Attributes:
        of: What the law multiplies: ``"life"`` or ``"hazard"``.
        reference: The value at which the event has its given lifetime. With ``power`` it is above 0.
        power: The exponent of a power law. The factor must then never be negative.
        exponential: The coefficient of an exponential law. Give this or ``power``, and not both.

    Raises:
        ModelError: If a value is not valid, or there is not exactly one law.

    Examples:
        If the life falls with the square of the wind speed, it is a quarter as long at twice the speed:

        >>> import networkx as nx
        >>> import windbn as wb
        >>> wind = wb.Factor(distribution=wb.Uniform(19.99, 20.01))
        >>> model = nx.DiGraph(top="blades", environment={"wind": wind})
        >>> law = wb.Scaling(of="life", power=-2, reference=10)
        >>> model.add_node("blades", lifetime=wb.Exponential(mean=1000), scaling={"wind": law})
        >>> round(wb.analyze(model).mttf)
        250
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
        if self.power is not None:
            problems.number(("power",), self.power, ANY)
        if self.exponential is not None:
            problems.number(("exponential",), self.exponential, ANY)
        problems.number(("reference",), self.reference, ANY if self.power is None else POSITIVE)
        problems.raise_any()

    def multipliers(self, values: Array) -> tuple[Values, Values]:
        """Return what the law multiplies the hazard by, and what it multiplies the pace of ageing by.

        Args:
            values: Values of the factor.

        Returns:
            The two multipliers. One has an element for each value, and the other is 1. The pace is the inverse of the
            life's multiplier.
        """
        if self.power is None:
            log_law = (self.exponential or 0) * (values - self.reference)
        else:
            log_law = self.power * np.log(np.maximum(values / self.reference, TINY))
        log_law = log_law.clip(-_LARGEST_LOG, _LARGEST_LOG)
        if self.of == "hazard":
            return np.exp(log_law), 1.0
        return 1.0, np.exp(-log_law)


def read_scalings(
    given: object,
    lifetimes: tuple[Distribution, ...],
    factors: Mapping[str, Factor | None],
    place: Place,
    problems: Problems,
) -> dict[str, Scaling]:
    """Return an event's scalings by factor, checked against its lifetimes and the factors. A wrong factor is None."""
    scalings = {}
    for key, scaling in problems.mapping(place, given, "{wind: {of: life, power: -2, reference: 10}}").items():
        here = (*place, str(key))
        name = find_name(key, factors)
        if name is None:
            problems.unknown(here, "factor", key, factors)
        elif not isinstance(scaling, Scaling):
            problems.add(here, f"must be a Scaling(of=..., power=..., reference=...), not {shown(scaling)}.")
        elif factor := factors[name]:
            if reason := _why_not_applicable(scaling, name, factor, lifetimes):
                problems.add(here, reason)
            scalings[name] = scaling
    return scalings


def _why_not_applicable(scaling: Scaling, name: str, factor: Factor, lifetimes: tuple[Distribution, ...]) -> str | None:
    """Return why the scaling cannot tie these lifetimes to the named factor, or None if it can."""
    if factor.distribution is None:
        return f"{name!r} has only bands, and no values to scale by. Give it a 'distribution', or use 'cases'."
    if not all(lifetime.is_lifetime for lifetime in lifetimes):
        return "an 'unavailability' has no life or hazard to scale."
    if lifetimes and scaling.of == "life" and all(isinstance(lifetime, Constant) for lifetime in lifetimes):
        return "a constant probability has no life to scale. Scale its hazard."
    with np.errstate(all="ignore"):
        negative = as_distribution(factor.distribution).cdf_sf(np.zeros(1)).cdf.item()
    if scaling.power is not None and negative > _NEGLIGIBLE:
        return f"a power needs values above 0, and {name!r} may be below ({negative:.1e}). Use 'exponential'."
    return None
