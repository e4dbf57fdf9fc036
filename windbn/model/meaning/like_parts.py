"""Like parts that back each other up, while each draws its uncertain parameters alone.

Let q be a part's probability of having failed, which varies with its uncertain parameters. Then k like parts have all
failed with the probability::

    E[q] ** k    if each has parameters of its own, as in windbn
    E[q ** k]    if they share them, as parts of one design do

The second is never smaller. We take their ratio early in the life, where redundancy is relied on, and give a note only
if it is well above 1. Risk analysts call this the state-of-knowledge correlation.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Hashable

import numpy as np

from windbn.base.arrays import Array, CdfSf
from windbn.model.distributions import Distribution
from windbn.model.events import Event
from windbn.model.lifetimes import time_to_failure
from windbn.model.meaning.ageing import under_uncertainty
from windbn.model.meaning.scope import Scope, listed
from windbn.model.regulation import Regulation
from windbn.model.scipy_distributions import Scipy
from windbn.model.uncertainty import Draws, Prior, Source

_LEAST_RATIO = 1.05  # of the two probabilities above
_MOST_TOGETHER = 4  # the largest k, beyond which the few values below say little
_EARLY = CdfSf(np.array([0.01]), np.array([0.99]))  # the point of the life at which the ratio is taken


def unshared_uncertainty(scope: Scope) -> str | None:
    """Return a note if like parts under a redundant gate would fail together much more often with shared parameters."""
    if not scope.uncertainty:
        return None
    found = []
    for group in _like_parts(scope):
        gate = scope.meeting_gate(group)
        if gate is None:
            continue
        together = min(scope.gates[gate].votes, len(group), _MOST_TOGETHER)
        if _ratio_if_shared(scope.events[group[0]], together) > _LEAST_RATIO:
            found.append((gate, group))
    if not found:
        return None
    (gate, group), *others = found
    text = (
        f"{listed(group)} are alike, but each draws its uncertain parameters alone, so the gate {gate} may look too "
        "reliable."
    )
    if others:
        text += f" The same holds for {listed([name for _, names in others for name in names])}."
    return f"{text} To share the doubt, put it in a factor with bands, such as good and poor, that their cases read."


def _like_parts(scope: Scope) -> list[list[str]]:
    """Return the groups of events beneath redundant gates that have one lifetime and one uncertainty."""
    groups = defaultdict(list)
    for name, event in scope.events.items():
        is_users_own = name in scope.tree.consequences  # the causes in a common-cause group have a note already
        if event.uncertainty and is_users_own and name in scope.under_redundancy:
            groups[_description(event)].append(name)
    return [group for group in groups.values() if len(group) > 1]


def _description(event: Event) -> Hashable:
    """Return a value that is equal for events whose own lifetimes and uncertainties are, however they were written."""
    own = event.lifetimes[0]
    replaced: set[str] = set()  # the parameters whose given values a prior or draws replace
    sources: set[Hashable] = set()
    for source in event.uncertainty:
        match source:
            case Prior():
                replaced.add(source.parameter)
                sources.add((source.parameter, _law_description(source.distribution.whole)))
            case Draws():
                replaced.update(source.columns)
                sources.update((name, column.tobytes()) for name, column in source.columns.items())
            case Regulation():
                triangles = [triangle for triangle in source.triangles if triangle]
                sources.update((each.parameter, _rounded(each.longest)) for each in triangles[:1])
    return _law_description(own, {own.aliases.get(name, name) for name in replaced}), frozenset(sources)


def _law_description(law: Distribution, left_out: Collection[str] = ()) -> Hashable:
    """Return a distribution's family and its parameters, but for those that are left out."""
    family = law.public_name if isinstance(law, Scipy) else type(law)
    kept = {name: value for name, value in law.parameters().items() if law.aliases.get(name, name) not in left_out}
    return family, frozenset((name, _rounded(value)) for name, value in kept.items())


def _rounded(value: float) -> str:
    return f"{value:.6g}"


def _ratio_if_shared(event: Event, together: int) -> float:
    """Return E[q ** k] / E[q] ** k for k parts ``together``, as a product over the event's independent sources."""
    ratios = []
    for source in event.uncertainty:
        failed = _early_failure(event, source)
        ratios.append(float(np.mean((failed / failed.mean()) ** together)))
    return math.prod(ratios)


def _early_failure(event: Event, source: Source) -> Array:
    """Return the probability of having failed by one early time, for equally likely values of a source."""
    lifetimes = time_to_failure(under_uncertainty(event, source))
    early_times = np.sort(lifetimes.quantile(_EARLY))
    middle = len(early_times) // 2
    return lifetimes.cdf_sf(early_times[middle : middle + 1]).cdf
