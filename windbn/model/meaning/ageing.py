"""Lifetimes that do not age as their author thinks: in the wrong unit, by a later event, or under time share.

Let a part spend the share s_i of its time under the lifetime i, which has the cumulative hazard H_i and the median
m_i. Its median life m is then given by::

    time share     Σ s_i H_i(m) = ln 2
    Miner's rule   m = 1 / Σ (s_i / m_i)

The two agree for a constant hazard. For wear-out the first is shorter, since each hazard is that of a part which has
spent its whole life in that band.
"""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from windbn.base.arrays import Array, CdfSf
from windbn.base.units import number_text
from windbn.model.derived import ChanceShare, HazardShare, cumulative_hazard_of
from windbn.model.distributions import Distribution
from windbn.model.environment import Factor
from windbn.model.events import Condition, Event, State
from windbn.model.families import Exponential, Weibull
from windbn.model.lifetimes import Constant, time_to_failure
from windbn.model.meaning.scope import Scope, listed
from windbn.model.ordering import needed
from windbn.model.scipy_distributions import as_distribution
from windbn.model.uncertainty import Draws, Source

_LONGEST_YEARLY_LIFE = 200.0  # a median life up to this is likelier to be in years than in hours
_LEAST_LIVES_ASKED = 20  # median lives within the asked time, by which a part has failed for certain
_SHORTEST_CALENDAR_TIME = 720.0  # hours; whoever asks about less than a month thinks in the lifetimes' own unit
_NEGLIGIBLE = 1e-12  # a difference between two probabilities
_LARGE = 0.1  # such a difference before a state's time, which shows in the mean life and in the rest of the curve
_LEAST_SHORTENING = 0.05  # of the median life, by time share against Miner's rule
_MEDIAN = CdfSf(np.array([0.5]), np.array([0.5]))
_STEPS = (np.arange(64) + 0.5) / 64
EVEN_QUANTILES = CdfSf(_STEPS, 1 - _STEPS)


def ages(lifetime: Distribution) -> bool:
    """Return whether a law is a time to failure that may have any value, and not a probability or a formula."""
    return lifetime.is_lifetime and not isinstance(lifetime, Constant)


def written_law(lifetime: Distribution) -> Distribution:
    """Return the lifetime that the user wrote, of which a cause in a common-cause group has only a share."""
    return lifetime.whole if isinstance(lifetime, HazardShare | ChanceShare) else lifetime


def under_uncertainty(event: Event, source: Source) -> Distribution:
    """Return an event's own lifetime for equally likely values of one source of its uncertainty, all at once."""
    values = source.values() if isinstance(source, Draws) else source.values(EVEN_QUANTILES)
    return event.lifetimes[0].varied(values[0])


def yearly_rates(scope: Scope) -> str | None:
    """Return a note if parts last only hours, in a model of hours that is asked about months or years."""
    latest = max(scope.times, default=0.0)
    if scope.tree.time_unit != "h" or scope.tree.is_unitless or latest < _SHORTEST_CALENDAR_TIME:
        return None
    limit = min(_LONGEST_YEARLY_LIFE, latest / _LEAST_LIVES_ASKED)
    # A spare may well last only hours once it is in use, as a battery does.
    running = {name: event for name, event in scope.events.items() if name not in scope.tree.dormancy}
    names = [name for name, event in running.items() if _has_median_below(written_law(event.lifetimes[0]), limit)]
    if not names:
        return None
    return (
        f"The time unit is the hour, so {listed(scope.as_written(names))} would typically fail within {limit:.0f} h. "
        "If the rates are per year, or the lives in years, write 'time_unit: year'."
    )


def _has_median_below(lifetime: Distribution, limit: float) -> bool:
    if isinstance(lifetime, Exponential):  # the two usual families need no arrays, which matters in a large tree
        return lifetime.mean_life() * math.log(2) < limit
    if isinstance(lifetime, Weibull):
        return lifetime.scale * math.log(2) ** (1 / lifetime.shape) < limit
    return ages(lifetime) and _failed_by(lifetime, np.array([limit])).item() > 0.5


def _failed_by(lifetime: Distribution, times: Array) -> Array:
    return time_to_failure(lifetime).cdf_sf(times).cdf


def future_state(scope: Scope) -> str | None:
    """Return a note if a case makes an event's failure depend on what another node does later."""
    found: dict[str, State] = {}
    varies: dict[str, bool] = {}  # for each watched node, whether it can fail after time 0
    for name, event in scope.events.items():
        for state in _later_states(scope, event):
            if state.node not in varies:
                varies[state.node] = _can_fail_later(scope, state.node)
            if varies[state.node]:
                found.setdefault(name, state)
    if not found:
        return None
    first, *others = scope.as_written(list(found))
    state = next(iter(found.values()))
    text = (
        f"A case sets the whole life of {first} by the state of {state.node} at {number_text(state.time)} "
        f"{scope.tree.time_unit}, so a later failure changes an earlier time."
    )
    if others:
        text += f" The same holds for {listed(others)}."
    return f"{text} For a hazard that starts at the failure, analyze a gate {{spare: [{state.node}, a new event]}}."


def _later_states(scope: Scope, event: Event) -> Iterator[State]:
    """Yield the states in an event's cases before whose time the case makes a difference that matters.

    Any difference matters at an asked time. At other times only a large one does.
    """
    if not event.watched():
        return
    for condition, lifetime in scope.possible_cases(event):
        for state in condition.states:
            earlier = np.array([time for time in scope.times if time < state.time])
            before_the_state = np.linspace(0, state.time, 9)
            matters_when_asked = _difference(lifetime, event, earlier) > _NEGLIGIBLE
            if matters_when_asked or (state.time > 0 and _difference(lifetime, event, before_the_state) > _LARGE):
                yield state


def _difference(lifetime: Distribution, event: Event, times: Array) -> float:
    """Return the most by which a case's probability of having failed differs from the event's own at these times."""
    own = event.lifetimes[0]
    if not len(times):
        return 0.0
    if not (lifetime.is_lifetime and own.is_lifetime):  # a formula may not hold at these times, so it is not tried
        return _LARGE
    return float(np.abs(_failed_by(lifetime, times) - _failed_by(own, times)).max())


def _can_fail_later(scope: Scope, name: str) -> bool:
    """Return whether a node depends on any lifetime. If it does not, its state is settled at time 0."""
    nodes = scope.tree.expanded_nodes
    beneath = [nodes[cause] for cause in needed(nodes, [name])]
    return any(ages(lifetime) for node in beneath if isinstance(node, Event) for lifetime in node.lifetimes)


def wear_under_time_share(scope: Scope) -> str | None:
    """Return a note if time share gives parts that wear out a clearly shorter life than their summed wear would."""
    factors = {name: scope.tree.environment[name] for name in scope.tree.time_shared - scope.known_bands.keys()}
    if not factors:
        return None
    shares = {name: dict(zip(each.bands, each.shares().tolist(), strict=True)) for name, each in factors.items()}
    names = []
    for name, event in scope.events.items():
        has_constant_hazard = all(isinstance(written_law(law), Exponential | Constant) for law in event.lifetimes)
        if has_constant_hazard or factors.keys().isdisjoint(event.factors()):
            continue
        if _is_shortened(_shares_of_lifetimes(scope, event, shares), ageing_paces(event, factors)):
            names.append(name)
    if not names:
        return None
    return (
        "Under time share the hazards are averaged, which suits shocks and overstates the wear-out of "
        f"{listed(scope.as_written(names))}. 'exposure: damage', in the next release, adds up wear instead. Until "
        "then, give one lifetime for the whole climate."
    )


def _shares_of_lifetimes(
    scope: Scope, event: Event, shares: Mapping[str, Mapping[str, float]]
) -> list[tuple[float, Distribution]]:
    """Return an event's lifetimes, each with about its share of the time. Other conditions are taken to hold."""
    terms = []
    left = 1.0
    for condition, lifetime in scope.possible_cases(event):
        if not shares.keys().isdisjoint(condition.bands):
            share = min(left, _share_of_time(condition, shares))
            terms.append((share, lifetime))
            left -= share
    terms.append((left, event.lifetimes[0]))
    return [(share, written_law(lifetime)) for share, lifetime in terms if share > 0 and ages(lifetime)]


def _share_of_time(condition: Condition, shares: Mapping[str, Mapping[str, float]]) -> float:
    """Return the share of the time for which the time-shared factors are in a condition's bands."""
    share = 1.0
    for factor, bands in condition.bands.items():
        if factor in shares:
            share *= math.fsum(shares[factor][band] for band in bands)
    return share


def ageing_paces(event: Event, factors: Mapping[str, Factor]) -> Array:
    """Return equally likely paces at which an event ages, under the one of these factors that moves its life most."""
    paces = [np.ones(1)]
    for name, scaling in event.scalings.items():
        if name in factors and scaling.of == "life":
            _, pace = scaling.multipliers(as_distribution(factors[name].distribution).quantile(EVEN_QUANTILES))
            paces.append(np.asarray(pace))
    return max(paces, key=lambda pace: pace.max() / pace.min())


def _is_shortened(terms: list[tuple[float, Distribution]], paces: Array) -> bool:
    """Return whether the median life under time share is clearly below that by Miner's rule."""
    if not terms:
        return False
    wear_rate = sum(share / time_to_failure(lifetime).quantile(_MEDIAN) for share, lifetime in terms) * paces.mean()
    shorter_life = (1 - _LEAST_SHORTENING) / wear_rate
    hazard = sum(share * cumulative_hazard_of(lifetime, shorter_life * paces).mean() for share, lifetime in terms)
    return bool(hazard > math.log(2))
