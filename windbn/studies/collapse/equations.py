"""The equations of Kozine, Tarp-Johansen and Rademakers (2003).

In a year there is a demand on the safety system or there is none, and that system works or fails. These are the four
*situations*, and the probability of collapse is their sum (equations 4 and 5)::

    P(collapse) = the sum over d and s of P(collapse | d, s) P(s | d) P(d)

The paper then keeps only extreme wind as a demand. We keep any number, take them as independent, and use::

    P(no demand) = the product over the demands of 1 - P(that demand)

In the paper's section 4, situation 2 has the probability that the safety system fails, in place of the probability that
it works. That is a misprint, and we follow equation 5.

The probabilities on the right are the *terms*. They lie along an array's last axis: each demand's, then that the safety
system fails with a demand and with none, and then that of collapse in each situation. Earlier axes hold other designs.
"""

from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array, CdfSf
from windbn.base.errors import ModelError, Problem
from windbn.network.pgmpy_network import variable_elimination
from windbn.network.tables import ConditionalTable
from windbn.studies.collapse.model import FAILED_ON_DEMAND, SITUATIONS

# Where each kind of term lies
DEMANDS = np.s_[..., :-6]
SAFETY_FAILS = np.s_[..., -6:-4]
COLLAPSE = np.s_[..., -4:]

_SLACK = 1 + 1e-12  # a limit that is met exactly is not missed through rounding


@dataclass(frozen=True)
class Limits:
    """The two constraints of equation 7.

    Attributes:
        failed_on_demand: The most for a demand, a failed safety system and collapse together.
        total: The most for the probability of collapse, or None if there is no such limit.
    """

    failed_on_demand: float
    total: float | None

    def excess(self, by_situation: Array) -> Array:
        """Return the larger ratio of a probability to its limit. Both limits are met if that is at most 1."""
        total_limit = np.inf if self.total is None else self.total
        allowed = np.array([self.failed_on_demand, total_limit]) * _SLACK
        limited = np.stack([by_situation[..., FAILED_ON_DEMAND], by_situation.sum(axis=-1)], axis=-1)
        with np.errstate(all="ignore"):
            return np.where(limited > 0, limited / allowed, 0.0).max(axis=-1)  # a probability of 0 meets a limit of 0

    def are_met(self, by_situation: Array) -> bool:
        """Return whether one design meets both limits."""
        return bool(self.excess(by_situation) <= 1)


def any_demand(demands: Array) -> CdfSf:
    """Return the probability of some demand and that of none, each with all its digits."""
    with np.errstate(divide="ignore"):
        log_none = np.log1p(-demands).sum(axis=-1)
    return CdfSf(-np.expm1(log_none) + 0.0, np.exp(log_none))  # adding 0 turns -0 into 0


def situations(terms: Array, upper: Array | None = None) -> Array:
    """Return the probability of each situation together with collapse.

    With ``upper``, return lower bounds that hold for any terms between ``terms`` and ``upper``. A product is least
    where its terms are lowest, and where those that enter as 1 - p are highest.
    """
    if upper is None:
        upper = terms
    demand_or_none = np.stack([any_demand(terms[DEMANDS]).cdf, any_demand(upper[DEMANDS]).sf], axis=-1)
    safety_works = demand_or_none * (1 - upper[SAFETY_FAILS])
    safety_fails = demand_or_none * terms[SAFETY_FAILS]
    return terms[COLLAPSE] * np.concatenate([safety_works, safety_fails], axis=-1)


def terms_from_observed(observed: Array, demands: Array, safety_fails: Array | None, assumed_collapse: float) -> Array:
    """Return the terms that give the four observed frequencies, as in the paper's section 4.

    Four frequencies cannot fix six probabilities. So unless ``safety_fails`` is given, we assume as the paper does that
    the safety system fails as often with no demand as with one, and that we know the probability of collapse when it
    fails on demand. The paper's ``assumed_collapse`` is 1.

    Raises:
        ModelError: A term would be above 1, or is not fixed by the frequencies.
    """
    some, none = any_demand(demands)
    with np.errstate(all="ignore"):
        if safety_fails is None:
            safety_fails = np.full(2, observed[FAILED_ON_DEMAND] / (assumed_collapse * some))
            _check_derived(safety_fails[0], FAILED_ON_DEMAND, "the chance that the safety system fails")
        arising = np.tile([some, none], 2) * np.append(1 - safety_fails, safety_fails)
        collapse = observed / arising
    for position, (condition, safety) in enumerate(SITUATIONS):
        _check_derived(collapse[position], position, f"collapse.{condition}.{safety}")
    return np.concatenate([demands, safety_fails, collapse]).clip(max=1)


def _check_derived(term: float, position: int, what: str) -> None:
    """Refuse a term that is no probability, and blame the observed frequency at ``position``."""
    place = ("observed", position)
    if np.isnan(term) or (np.isinf(term) and position > FAILED_ON_DEMAND):
        message = (
            f"does not fix {what}, because the situation would never arise. With no collapse on a failed demand, "
            "the safety system seems never to fail: give 'safety_fails' in the model, beside 'observed'."
        )
        raise ModelError([Problem(place, message)])
    if term > _SLACK:
        message = f"would make {what} {term:.3g}, which is above 1. Check it, and the demands' chances."
        raise ModelError([Problem(place, message)])


def by_network(terms: Array) -> tuple[Array, float]:
    """Return what ``situations`` does, and P(the safety system had failed | collapse), from a pgmpy network."""
    # A chain of OR nodes says whether any demand so far has arisen, so that no table grows with their number.
    either = np.array([[1.0, 1.0], [1.0, 0.0]])
    any_so_far = "any_0"
    tables = [_yes_or_no(any_so_far, (), np.zeros(()))]
    for number, probability in enumerate(terms[DEMANDS], start=1):
        tables.append(_yes_or_no(f"demand_{number}", (), probability))
        tables.append(_yes_or_no(f"any_{number}", (any_so_far, f"demand_{number}"), either))
        any_so_far = f"any_{number}"
    tables.append(_yes_or_no("safety_fails", (any_so_far,), terms[SAFETY_FAILS]))
    # The situations start with a safety system that works, and this node's states with one that fails.
    tables.append(_yes_or_no("collapse", ("safety_fails", any_so_far), terms[COLLAPSE].reshape(2, 2)[::-1]))

    inference = variable_elimination(tables)
    with_collapse = inference.query(["collapse", "safety_fails", any_so_far], show_progress=False).values[0]
    if not with_collapse.sum() > 0:
        return np.zeros(len(SITUATIONS)), np.nan
    diagnosis = inference.query(["safety_fails"], evidence={"collapse": "yes"}, show_progress=False).values[0]
    return with_collapse[::-1].ravel(), float(diagnosis)


def _yes_or_no(name: str, parents: tuple[str, ...], yes: Array) -> ConditionalTable:
    return ConditionalTable(name, ("yes", "no"), parents, np.stack([yes, 1 - yes]))
