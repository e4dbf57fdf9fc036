"""Parameter uncertainty: regulation factors, priors, and draws from a fitted posterior.

An event has a lifetime of its own and one for each case. One source of uncertainty moves all of them together, so
each source gives a list of parameter values: one mapping for each lifetime.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from windbn.base.arrays import Array, CdfSf
from windbn.base.checks import PROBABILITY, Problems, Range, is_list
from windbn.base.errors import ModelError, Place
from windbn.model.distributions import Distribution
from windbn.model.lifetimes import Constant, Truncated, parameter_range
from windbn.model.regulation import Regulation, regulate
from windbn.model.scipy_distributions import as_distribution

REGULATION_FACTOR = Range("a number from 0 up to but not including 1", low=0, high=1, has_low=True)


@dataclass(frozen=True)
class Prior:
    """A parameter with a continuous prior, cut to the values that the parameter can take."""

    parameter: str
    distribution: Truncated
    lifetimes: tuple[Distribution, ...]
    bounded = False

    def kinks(self) -> list[float]:
        """The cumulative probabilities at which the values do not change smoothly."""
        whole, cut = self.distribution.whole, self.distribution
        start = whole.cdf_sf(np.array([cut.low])).cdf
        return [((kink - start) / cut.mass).item() for kink in whole.kinks()]

    def values(self, probability: CdfSf) -> list[dict[str, Array]]:
        """Each lifetime's parameter at these quantiles of the prior."""
        drawn = self.distribution.quantile(probability).clip(1e-300 if self.distribution.low == 0 else -1e300, 1e300)
        if (lost := np.isnan(drawn)).any() and not lost.all():  # scipy may give up far out in a tail
            drawn[lost] = np.interp(np.flatnonzero(lost), np.flatnonzero(~lost), drawn[~lost])
        return _carried({self.parameter: drawn}, self.lifetimes)


@dataclass(frozen=True)
class Draws:
    """Equally likely joint values of some parameters, such as samples of a posterior."""

    columns: Mapping[str, Array]
    lifetimes: tuple[Distribution, ...]

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def values(self) -> list[dict[str, Array]]:
        """Each lifetime's parameters in each draw."""
        return _carried(self.columns, self.lifetimes)


Source = Regulation | Prior | Draws


def _carried(drawn: Mapping[str, Array], lifetimes: Sequence[Distribution]) -> list[dict[str, Array]]:
    """Move each case's parameters as far as the event's own have moved from their given values."""
    own = lifetimes[0]
    values = [dict(drawn)]
    for lifetime in lifetimes[1:]:
        moved = {}
        for name in drawn.keys() & lifetime.parameters().keys():
            given, case, allowed = own.parameters()[name], lifetime.parameters()[name], parameter_range(own, name)
            if allowed.low == 0 and allowed.high == math.inf:
                moved[name] = drawn[name] * (case / given)
            elif allowed is not PROBABILITY:
                moved[name] = drawn[name] + (case - given)
            elif 0 < case < 1:
                moved[name] = special.expit(special.logit(drawn[name]) + special.logit(case) - special.logit(given))
        values.append(moved)
    return values


def read_sources(
    regulation: Any, uncertainty: object, lifetimes: tuple[Distribution, ...], place: Place, problems: Problems
) -> tuple[Source, ...]:
    """The independent sources of an event's uncertainty, from its ``regulation`` and ``uncertainty``.

    ``lifetimes`` is empty if the event's own is wrong. Then only what does not depend on it is checked.
    """
    sources: list[Source] = []
    claims = _Claims(lifetimes, problems)

    if regulation is not None:
        for name, factor in regulation.items() if isinstance(regulation, Mapping) else [(None, regulation)]:
            here = (*place, "regulation") if name is None else (*place, "regulation", str(name))
            if problems.number(here, factor, REGULATION_FACTOR) and lifetimes:
                with problems.within(here):
                    sources += claims.regulation(here, name, float(factor))

    columns = {}
    here = (*place, "uncertainty")
    for name, prior in problems.mapping(here, uncertainty, "{scale: a distribution}").items():
        with problems.within((*here, str(name))):
            if not lifetimes or not claims.prior((*here, str(name)), name):
                continue
            if is_list(prior):
                columns[name] = _column(prior, parameter_range(lifetimes[0], name))
            else:
                sources.append(_prior(name, prior, lifetimes))
    if len({len(column) for column in columns.values()}) > 1:
        problems.add(here, "the lists are joint draws, so they must be equally long.")
    elif columns:
        sources.append(Draws(columns, lifetimes))
    return tuple(sources)


class _Claims:
    """Checks that each uncertain parameter exists, and has one source only."""

    def __init__(self, lifetimes: tuple[Distribution, ...], problems: Problems) -> None:
        self.lifetimes = lifetimes
        self.timed = [lifetime for lifetime in lifetimes if not isinstance(lifetime, Constant)]
        self.problems = problems
        self.taken: set[str] = set()

    def regulation(self, place: Place, name: str | None, factor: float) -> list[Regulation]:
        if not self.timed:
            raise ModelError(
                "a regulation factor moves a mean life, and a constant probability has none. "
                "Give the probability a prior instead, with 'uncertainty'."
            )
        first = self.timed[0]
        if name is None or first.aliases.get(name, name) == first.regulated:
            self._take(first, first.regulated)
            name = None
        elif not self._claim(place, name, self.timed):
            return []
        return [regulate(self.lifetimes, name, factor)] if factor > 0 else []

    def prior(self, place: Place, name: str) -> bool:
        own = self.lifetimes[0]
        if not isinstance(own, Constant):
            return self._claim(place, name, self.timed)
        if own.probability in (0, 1):
            raise ModelError("a probability that is uncertain must be given as above 0 and below 1.")
        return self._claim(place, name, [own])

    def _claim(self, place: Place, name: str, lifetimes: Sequence[Distribution]) -> bool:
        first = lifetimes[0]
        if name not in first.parameters():
            self.problems.unknown(place, "parameter", name, first.parameters())
            return False
        if any(name not in lifetime.parameters() for lifetime in lifetimes):
            raise ModelError(f"the cases share this uncertainty, but one has a lifetime with no {name!r}.")
        self._take(first, name)
        return True

    def _take(self, lifetime: Distribution, name: str) -> None:
        if (canonical := lifetime.aliases.get(name, name)) in self.taken:
            raise ModelError(f"{name!r} is made uncertain twice. Give it one regulation factor or one prior.")
        self.taken.add(canonical)


def _column(draws: Collection[float], allowed: Range) -> Array:
    problems = Problems()
    if not len(draws):
        problems.add((), "the list of draws is empty.")
    for position, draw in enumerate(draws):
        if not problems.number((position,), draw, allowed):
            break
    problems.raise_any()
    return np.array(draws, dtype=float)


def _prior(name: str, given: object, lifetimes: tuple[Distribution, ...]) -> Prior:
    allowed = parameter_range(lifetimes[0], name)
    distribution = Truncated(as_distribution(given), allowed.low, allowed.high)
    with np.errstate(all="ignore"):
        kept = distribution.mass.item()
    if not kept >= 0.5:
        raise ModelError(f"most of this prior lies outside what {name!r} can be, which is {allowed.words}.")
    return Prior(name, distribution, lifetimes)
