"""A node's answer in each band of a factor with fixed exposure, from which its answer in any climate follows.

A turbine spends its life in one band b of such a factor, and the climate sets only the bands' shares s(b). With L(b)
the likelihood of the evidence in band b, and R(t | b) the reliability in that band given the evidence::

    R(t) = sum over b of w(b) R(t | b),    where w(b) is proportional to s(b) L(b)

The mean life mixes in the same way. So a thousand climates cost one analysis for each band.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from windbn.base.arrays import Array, CdfSf, Indices
from windbn.base.errors import Place
from windbn.inference.engine import Query
from windbn.model.distributions import Distribution, Family
from windbn.model.editing import changed, own_parameters
from windbn.model.environment import Factor
from windbn.model.events import Event
from windbn.model.scipy_distributions import as_distribution
from windbn.model.tree import FaultTree
from windbn.network.discrete import DiscreteVariable
from windbn.solvers.answer import Answer
from windbn.solvers.by_inference import InferenceSolver
from windbn.solvers.interface import Cost, Output, Task
from windbn.solvers.options import SolverOptions
from windbn.solvers.request import Request
from windbn.solvers.selection import by_cheapest, candidates, solve_request


def can_reweight(model: FaultTree, factor: str) -> bool:
    """Return whether a factor acts only through the one band that a turbine spends its life in."""
    return factor not in model.time_shared and not scales_a_lifetime(model, factor)


def scales_a_lifetime(model: FaultTree, factor: str) -> bool:
    """Return whether a factor's value, and not only its band, acts on some event."""
    return any(isinstance(node, Event) and factor in node.scalings for node in model.nodes.values())


@dataclass(frozen=True)
class Rows:
    """The figures of several answers, with a row for each band, or for each point of a sweep."""

    probabilities: CdfSf
    mttf: Array
    mttf_errors: Array
    errors: Array

    @classmethod
    def of(cls, answers: Sequence[Answer]) -> "Rows":
        """Return a row for each answer."""
        return cls(
            CdfSf(np.array([each.unreliability for each in answers]), np.array([each.reliability for each in answers])),
            mttf=np.array([each.mttf for each in answers]),
            mttf_errors=np.array([each.mttf_error for each in answers]),
            errors=np.array([each.error for each in answers]),
        )

    @classmethod
    def joined(cls, parts: Sequence["Rows"]) -> "Rows":
        """Return the rows of all the parts, one part after another."""
        return cls(
            CdfSf(*np.concatenate([each.probabilities for each in parts], axis=1)),
            mttf=np.concatenate([each.mttf for each in parts]),
            mttf_errors=np.concatenate([each.mttf_errors for each in parts]),
            errors=np.concatenate([each.errors for each in parts]),
        )

    def in_order(self, order: Indices) -> "Rows":
        """Return the rows with these numbers."""
        return Rows(self.probabilities.at(order), self.mttf[order], self.mttf_errors[order], self.errors[order])


@dataclass(frozen=True)
class ByBand:
    """The terms of the sum at the top of this module.

    Attributes:
        bands: The numbers of the bands in which the evidence is possible.
        likelihoods: The likelihood of the evidence in each of those bands, up to a common factor.
        relative_error: The largest relative error of a likelihood.
        answers: The answer in each of those bands.
    """

    bands: list[int]
    likelihoods: Array
    relative_error: float
    answers: list[Answer]

    @classmethod
    def of(cls, request: Request, options: SolverOptions, factor: str) -> "ByBand":
        """Solve the request in each band. Raises ``LimitError`` if no solver can give the likelihoods exactly."""
        count = len(request.model.environment[factor].bands)
        likelihoods, error = _likelihoods(request, factor, count)
        bands = np.flatnonzero(likelihoods).tolist()
        requests = (_with_shares(request, factor, np.eye(count)[band]) for band in bands)
        return cls(bands, likelihoods[bands], error, [solve_request(each, options, Output.NONE) for each in requests])

    def mixed(self, shares: Array) -> Rows:
        """Return a row for each row of the bands' shares. It is NaN where those make the evidence impossible."""
        joint = shares[:, self.bands] * self.likelihoods
        with np.errstate(invalid="ignore"):
            weights = joint / joint.sum(axis=1, keepdims=True)
        rows = Rows.of(self.answers)
        has_weight = weights > 0  # a band with none adds nothing, even if its mean life is infinite
        mttf = (weights * np.where(has_weight, rows.mttf, 0)).sum(axis=1)
        mttf_errors = (weights * np.where(has_weight, rows.mttf_errors, 0)).sum(axis=1)
        weights_error = 2 * self.relative_error  # a weight is a ratio of likelihoods
        return Rows(
            CdfSf(*((weights @ tail).clip(0, 1) for tail in rows.probabilities)),
            mttf=mttf,
            mttf_errors=mttf_errors + weights_error * np.where(np.isinf(mttf), 0, mttf),
            errors=weights @ rows.errors + weights_error,
        )


def _with_shares(request: Request, name: str, shares: Array) -> Request:
    """Return the request with other shares for the bands of one factor."""
    factor = Factor(bands=request.model.environment[name].bands, probabilities=shares / shares.sum())
    network, query = {**request.network, name: DiscreteVariable.of_factor(factor)}, request.query
    return replace(request, network=network, query=Query.of(network, query.node, query.observations, query.max_memory))


def _likelihoods(request: Request, factor: str, count: int) -> tuple[Array, float]:
    """Return the likelihood of the evidence in each band, and its relative error.

    They are the posterior under an even prior. Some climate may make any band likely, so each must keep its digits.
    """
    if factor not in request.query.observed_network():
        return np.ones(count), 0.0
    even = replace(_with_shares(request, factor, np.ones(count)), times=np.empty(0))
    solvers = [each for each in candidates(Task(even, SolverOptions())) if isinstance(each, InferenceSolver)]
    return by_cheapest(solvers, lambda solver: solver.likelihoods(factor), most=Cost.MODERATE)


def climates(factor: Factor, columns: Mapping[Place, Array]) -> Array:
    """Return the bands' shares in each of many climates, as rows.

    ``columns`` gives, for some places within the factor, the valid value there in each climate.
    """
    count = len(next(iter(columns.values())))
    family = factor.distribution
    if not (isinstance(family, Family) and isinstance(family, Distribution)):
        rows = ({place: float(column[row]) for place, column in columns.items()} for row in range(count))
        return np.array([changed(factor, row).shares() for row in rows])
    # One of our own families takes arrays of parameters, and so gives all climates in one call.
    edges = np.tile(np.r_[-np.inf, factor.edges, np.inf], (count, 1))
    parameters = {}
    for (key, *_, last), column in columns.items():
        if key == "edges":
            edges[:, int(last) + 1] = column
        else:
            parameters[str(last)] = column[:, None]
    with np.errstate(all="ignore"):
        return as_distribution(family).varied(own_parameters(family, parameters)).cdf_sf(edges).steps()
