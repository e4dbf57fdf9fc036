"""Repairs that do not do what their author thinks.

Under minimal repair a part goes on as old as it was, so it is expected to fail H(t) times by the age t, where H is the
cumulative hazard. A part that is replaced fails about t / m times, where m is its median life. For a narrow lifetime,
H soars once t passes m: the repaired part is still worn out, and fails again at once.
"""

import numpy as np

from windbn.base.arrays import Array, CdfSf
from windbn.model.derived import cumulative_hazard_of
from windbn.model.distributions import Distribution
from windbn.model.families import Exponential, PowerLaw
from windbn.model.lifetimes import Constant, time_to_failure
from windbn.model.meaning.ageing import ageing_paces, ages, under_uncertainty, written_law
from windbn.model.meaning.scope import Scope, listed

_DECILES = CdfSf(np.array([[0.1], [0.5], [0.9]]), np.array([[0.9], [0.5], [0.1]]))
_WIDEST_NARROW = 4.0  # the ninth decile over the first, which a Weibull has at a shape of 2.2
_LEAST_EXCESS = 2.0  # the failures under minimal repair, over those under replacement


def narrow_minimal_repair(scope: Scope) -> str | None:
    """Return a note if minimal repair makes a part with a narrow lifetime fail over and over."""
    names = []
    for name, age in scope.minimal_repair.items():
        event = scope.events[name]
        lifetimes = [event.lifetimes[0], *(lifetime for _, lifetime in scope.possible_cases(event))]
        if scope.uncertainty:
            lifetimes += [under_uncertainty(event, source) for source in event.uncertainty]
        reached = age * ageing_paces(event, scope.tree.environment)
        if any(_fails_over_and_over(written_law(lifetime), reached) for lifetime in lifetimes):
            names.append(name)
    if not names:
        return None
    remedy = "Give 'repair: replace'."
    if not scope.repaired_by_farm:
        remedy = "To renew a part at each failure, simulate the tree as a farm's turbine."
    return (
        f"Minimal repair leaves a part as old as it was, so once worn out, {listed(scope.as_written(names))} would "
        f"fail over and over. {remedy}"
    )


def _fails_over_and_over(lifetime: Distribution, reached: Array) -> bool:
    """Return whether a lifetime is narrow, and fails far more often than it would if it were replaced.

    The lifetime's parameters may have many equally likely values, and so may the age that the part has ``reached``.
    """
    if not ages(lifetime) or isinstance(lifetime, Exponential | PowerLaw):  # a power law describes a repaired part
        return False
    failures = cumulative_hazard_of(lifetime, reached[:, None]).mean()
    if failures <= _LEAST_EXCESS:
        return False
    early, median, late = time_to_failure(lifetime).quantile(_DECILES)
    is_narrow = np.median(late / early) < _WIDEST_NARROW
    return bool(is_narrow and failures > _LEAST_EXCESS * np.mean(reached[:, None] / median))


def repaired_condition(scope: Scope) -> str | None:
    """Return a note if a farm repairs an event that has a probability, which then never comes back."""
    names = []
    for name in scope.repaired_by_farm:
        if any(isinstance(law, Constant) and law.probability > 0 for law in scope.events[name].lifetimes):
            names.append(name)
    if not names:
        return None
    return (
        f"An event with a 'probability' is drawn once, so the farm repairs {listed(scope.as_written(names))} at the "
        "start and for good. For a lasting condition give 'repair: none'. For a chance at each demand, drop the event "
        "and multiply the demand's rate by it."
    )
