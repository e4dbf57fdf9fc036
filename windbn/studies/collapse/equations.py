"""The equations of Kozine, Tarp-Johansen and Rademakers (2003).

*Terms* are probabilities along an array's last axis: each demand's, then the safety system's of failing with a demand
and with none, then that of collapse in each of the four situations.
"""

import numpy as np

from windbn.base.arrays import Array, CdfSf
from windbn.base.errors import ModelError, Problem
from windbn.network.pgmpy_network import variable_elimination
from windbn.network.tables import Table
from windbn.studies.collapse.model import SITUATIONS

LIMITED = 2
"""The situation that the first limit of equation 7 is on: a demand, a failed safety system, and collapse."""

DEMANDS, SAFETY_FAILS, COLLAPSE = np.s_[..., :-6], np.s_[..., -6:-4], np.s_[..., -4:]

_SLACK = 1 + 1e-12  # a limit that is met exactly is not missed through rounding


def demand(chances: Array) -> CdfSf:
    """P(some demand) and P(none), for independent demands."""
    with np.errstate(divide="ignore"):
        log_none = np.log1p(-chances).sum(axis=-1)
    return CdfSf(-np.expm1(log_none) + 0.0, np.exp(log_none))


def situations(terms: Array, upper: Array | None = None) -> Array:
    """The four products of equations 4 and 5. With ``upper``, lower bounds for all terms between the two."""
    upper = terms if upper is None else upper
    conditions = np.stack([demand(terms[DEMANDS]).cdf, demand(upper[DEMANDS]).sf], axis=-1)
    return terms[COLLAPSE] * np.concatenate(
        [conditions * (1 - upper[SAFETY_FAILS]), conditions * terms[SAFETY_FAILS]], -1
    )


def excess(chances: Array, limit: float, total_limit: float | None) -> Array:
    """How many times the situations' chances are what equation 7 allows. They meet it if this is at most 1."""
    allowed = np.array([limit, np.inf if total_limit is None else total_limit]) * _SLACK
    limited = np.stack([chances[..., LIMITED], chances.sum(axis=-1)], axis=-1)
    with np.errstate(all="ignore"):
        return np.where(limited > 0, limited / allowed, 0.0).max(axis=-1)


def terms_from_observed(observed: Array, demands: Array, safety_fails: Array | None, assumed: float) -> Array:
    """The inverse calculation of section 4.

    Four frequencies cannot fix six probabilities. Unless the safety system's are given, the paper assumes that they are
    equal, and that collapse has the ``assumed`` chance when it fails on demand.
    """
    some, none = demand(demands)
    with np.errstate(all="ignore"):
        if safety_fails is None:
            safety_fails = np.full(2, observed[LIMITED] / (assumed * some))
            _refuse_unless_probability(safety_fails[0], LIMITED, "the chance that the safety system fails")
        collapse = observed / (np.tile([some, none], 2) * np.append(1 - safety_fails, safety_fails))
    for position, chance in enumerate(collapse):
        _refuse_unless_probability(chance, position, f"collapse.{'.'.join(SITUATIONS[position])}")
    return np.concatenate([demands, safety_fails, collapse]).clip(max=1)


def _refuse_unless_probability(value: float, position: int, what: str) -> None:
    if np.isnan(value) or (np.isinf(value) and position > LIMITED):
        message = (
            f"does not fix {what}, because the situation would never arise. With no collapse on a failed demand, "
            "the safety system seems never to fail: give 'safety_fails' in the model, beside 'observed'."
        )
    elif value > _SLACK:
        message = f"would make {what} {value:.3g}, which is above 1. Check it, and the demands' chances."
    else:
        return
    raise ModelError([Problem(("observed", position), message)])


def by_network(terms: Array) -> tuple[Array, float]:
    """The situations' chances from pgmpy, and P(the safety system had failed | collapse)."""

    def binary(name: str, parents: tuple[str, ...], chance: Array) -> Table:
        return Table(name, ("yes", "no"), parents, np.stack([chance, 1 - chance]))

    tables, so_far = [binary("any_0", (), np.zeros(()))], "any_0"
    for number, chance in enumerate(terms[DEMANDS], start=1):
        either = binary(f"any_{number}", (so_far, f"demand_{number}"), np.array([[1.0, 1.0], [1.0, 0.0]]))
        tables += [binary(f"demand_{number}", (), chance), either]
        so_far = either.name
    tables.append(binary("safety_fails", (so_far,), terms[SAFETY_FAILS]))
    tables.append(binary("collapse", ("safety_fails", so_far), terms[COLLAPSE].reshape(2, 2)[::-1]))
    inference = variable_elimination(tables)
    joint = inference.query(["collapse", "safety_fails", so_far], show_progress=False).values[0]
    if not joint.sum() > 0:
        return np.zeros(4), np.nan
    diagnosis = inference.query(["safety_fails"], evidence={"collapse": "yes"}, show_progress=False).values[0]
    return joint[::-1].ravel(), float(diagnosis)
