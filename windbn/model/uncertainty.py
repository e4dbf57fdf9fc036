"""Uncertain parameters: regulation factors, priors, and draws from a fitted posterior.

An event's distribution is the average over its uncertain parameters K::

    F(t) = ∫ F(t | K = k) p(k) dk

Each independent *source* gives p for some of the parameters. A ``Regulation`` is the triangle of Su and Fu (2014,
equation 7; see ``model.regulation``). A ``Prior`` and ``Draws`` go beyond the paper.

An event has a lifetime of its own and one for each case, and a source moves all of them together. So each source's
``values`` are a list, with one mapping of parameters for each lifetime. Under a prior or draws, when the event's own
parameter moves from its given value k to k', a case's moves from its given value c::

    c' = c k' / k                               for a parameter that is positive
    logit c' = logit c + logit k' - logit k     for a probability
    c' = c + k' - k                             for any other
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from windbn.base.arrays import HUGE, TINY, Array, CdfSf
from windbn.base.checks import PROBABILITY, Problems, Range, is_list
from windbn.base.errors import ModelError, Place
from windbn.model.distributions import Distribution
from windbn.model.lifetimes import Constant, Truncated, parameter_range
from windbn.model.regulation import Regulation, regulate
from windbn.model.scipy_distributions import as_distribution

REGULATION_FACTOR = Range("a number from 0 up to but not including 1", low=0, high=1, has_low=True)

_LEAST_KEPT = 0.5  # of a prior's probability, when it is cut to its parameter's range; less is surely a mistake


@dataclass(frozen=True)
class Prior:
    """A parameter with a continuous prior.

    Attributes:
        parameter: The parameter's name.
        distribution: Its prior, cut to the values that the parameter can take.
        lifetimes: The event's own lifetime, and its cases'.
        bounded: False, since a prior may have tails, into which quadrature must reach.
    """

    parameter: str
    distribution: Truncated
    lifetimes: tuple[Distribution, ...]
    bounded = False

    def kinks(self) -> list[float]:
        """Return the cumulative probabilities at which the values do not change smoothly."""
        prior = self.distribution
        cut_off_below = prior.whole.cdf_sf(np.array([prior.low])).cdf
        return [((kink - cut_off_below) / prior.mass).item() for kink in prior.whole.kinks()]

    def values(self, probability: CdfSf) -> list[dict[str, Array]]:
        """Return, for each lifetime, its parameter's values at these cumulative probabilities of the prior."""
        # No lifetime can be computed with a scale of exactly 0, or with an infinite parameter.
        least = TINY if self.distribution.low == 0 else -HUGE
        drawn = self.distribution.quantile(probability).clip(least, HUGE)
        # scipy may give up far out in a tail. The neighbouring values then stand in.
        lost = np.isnan(drawn)
        if lost.any() and not lost.all():
            drawn[lost] = np.interp(np.flatnonzero(lost), np.flatnonzero(~lost), drawn[~lost])
        return _for_each_lifetime({self.parameter: drawn}, self.lifetimes)


@dataclass(frozen=True)
class Draws:
    """Equally likely joint values of some parameters, such as samples of a posterior.

    Attributes:
        columns: For each parameter, its value in each draw.
        lifetimes: The event's own lifetime, and its cases'.
    """

    columns: Mapping[str, Array]
    lifetimes: tuple[Distribution, ...]

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def values(self) -> list[dict[str, Array]]:
        """Return, for each lifetime, its parameters' values in each draw."""
        return _for_each_lifetime(self.columns, self.lifetimes)


Source = Regulation | Prior | Draws
"""One independent source of doubt about an event's parameters."""


def _for_each_lifetime(drawn: Mapping[str, Array], lifetimes: Sequence[Distribution]) -> list[dict[str, Array]]:
    """Return the values that were drawn for the event's own lifetime, and then each case's, moved as far."""
    own, *cases = lifetimes
    return [dict(drawn), *(_moved(drawn, own, case) for case in cases)]


def _moved(drawn: Mapping[str, Array], own: Distribution, case: Distribution) -> dict[str, Array]:
    """Return a case's parameters, moved as far as the event's own have moved from their given values."""
    moved = {}
    for name, values in drawn.items():
        if name not in case.parameters():
            continue
        own_value, case_value = own.parameters()[name], case.parameters()[name]
        allowed = parameter_range(own, name)
        if allowed.low == 0 and allowed.high == math.inf:
            moved[name] = values * (case_value / own_value)
        elif allowed is not PROBABILITY:
            moved[name] = values + (case_value - own_value)
        elif 0 < case_value < 1:  # a case that is certain or impossible stays so
            moved[name] = special.expit(special.logit(values) + special.logit(case_value) - special.logit(own_value))
    return moved


def read_sources(
    regulation: object, uncertainty: object, lifetimes: tuple[Distribution, ...], place: Place, problems: Problems
) -> tuple[Source, ...]:
    """Return the independent sources of an event's uncertainty.

    Args:
        regulation: The event's ``regulation`` as the user gave it: a factor, factors by parameter, or None.
        uncertainty: Its ``uncertainty`` as the user gave it: priors or lists of draws by parameter, or None.
        lifetimes: Its own lifetime and its cases'. This is empty if its own is wrong, and then only what does not
            depend on that is checked.
        place: The event's place in the model.
        problems: Where faults are added.
    """
    if regulation is None and uncertainty is None:
        return ()
    reader = _SourceReader(lifetimes, problems)
    return (
        *reader.regulations((*place, "regulation"), regulation),
        *reader.priors_and_draws((*place, "uncertainty"), uncertainty),
    )


class _SourceReader:
    """Reads one event's sources, and checks that each uncertain parameter exists and has only one of them.

    Attributes:
        lifetimes: The event's own law, and its cases'.
        timed: Those of them that are not constant probabilities.
        taken: The parameters that have a source so far.
    """

    def __init__(self, lifetimes: tuple[Distribution, ...], problems: Problems) -> None:
        self.lifetimes = lifetimes
        self.timed = [lifetime for lifetime in lifetimes if not isinstance(lifetime, Constant)]
        self.taken: set[str] = set()
        self.problems = problems

    def regulations(self, place: Place, given: object) -> list[Regulation]:
        """Return a source for each regulation factor above 0."""
        if given is None:
            return []
        factors: Mapping[Any, Any] = given if isinstance(given, Mapping) else {None: given}
        sources = []
        for name, factor in factors.items():
            here = place if name is None else (*place, str(name))
            if self.problems.number(here, factor, REGULATION_FACTOR) and self.lifetimes:
                with self.problems.within(here):
                    if source := self._regulation(here, name, float(factor)):
                        sources.append(source)
        return sources

    def _regulation(self, place: Place, name: str | None, factor: float) -> Regulation | None:
        if not self.timed:
            raise ModelError(
                "a regulation factor moves a mean life, and a constant probability has none. "
                "Give the probability a prior instead, with 'uncertainty'."
            )
        first = self.timed[0]
        if name is None or first.aliases.get(name, name) == first.regulated:
            # To name the usual parameter is to give a plain factor, under which each case moves its own family's.
            self._take(first, first.regulated)
            name = None
        elif not self._claim(place, name, self.timed):
            return None
        return regulate(self.lifetimes, name, factor) if factor > 0 else None

    def priors_and_draws(self, place: Place, given: object) -> list[Prior | Draws]:
        """Return a source for each prior, and one for all the lists of draws together."""
        sources: list[Prior | Draws] = []
        columns = {}
        for name, prior in self.problems.mapping(place, given, "{scale: a distribution}").items():
            here = (*place, str(name))
            with self.problems.within(here):
                if not self.lifetimes or not self._claim_for_prior(here, name):
                    continue
                if is_list(prior):
                    columns[name] = _read_draws(prior, parameter_range(self.lifetimes[0], name))
                else:
                    sources.append(_read_prior(name, prior, self.lifetimes))
        if len({len(column) for column in columns.values()}) > 1:
            self.problems.add(place, "the lists are joint draws, so they must be equally long.")
        elif columns:
            sources.append(Draws(columns, self.lifetimes))
        return sources

    def _claim_for_prior(self, place: Place, name: str) -> bool:
        own = self.lifetimes[0]
        if not isinstance(own, Constant):
            return self._claim(place, name, self.timed)
        if own.probability in (0, 1):  # the cases move by the odds ratio, and these have no odds
            raise ModelError("a probability that is uncertain must be given as above 0 and below 1.")
        return self._claim(place, name, [own])

    def _claim(self, place: Place, name: str, lifetimes: Sequence[Distribution]) -> bool:
        """Take a parameter, which all of these lifetimes must have. Return whether the first one knows it."""
        first = lifetimes[0]
        if name not in first.parameters():
            self.problems.unknown(place, "parameter", name, first.parameters())
            return False
        if any(name not in lifetime.parameters() for lifetime in lifetimes):
            raise ModelError(f"the cases share this uncertainty, but one has a lifetime with no {name!r}.")
        self._take(first, name)
        return True

    def _take(self, lifetime: Distribution, name: str) -> None:
        """Note that a parameter has a source, or raise ``ModelError`` if it has one already, under any of its names."""
        parameter = lifetime.aliases.get(name, name)
        if parameter in self.taken:
            raise ModelError(f"{name!r} is made uncertain twice. Give it one regulation factor or one prior.")
        self.taken.add(parameter)


def _read_draws(draws: Collection[float], allowed: Range) -> Array:
    problems = Problems()
    if not len(draws):
        problems.add((), "the list of draws is empty.")
    for position, draw in enumerate(draws):
        if not problems.number((position,), draw, allowed):
            break  # there may be thousands like it
    problems.raise_any()
    return np.array(draws, dtype=float)


def _read_prior(name: str, given: object, lifetimes: tuple[Distribution, ...]) -> Prior:
    allowed = parameter_range(lifetimes[0], name)
    distribution = Truncated(as_distribution(given), allowed.low, allowed.high)
    with np.errstate(all="ignore"):
        kept = distribution.mass.item()
    if not kept >= _LEAST_KEPT:  # which also refuses NaN
        raise ModelError(f"most of this prior lies outside what {name!r} can be, which is {allowed.words}.")
    return Prior(name, distribution, lifetimes)
