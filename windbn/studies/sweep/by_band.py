"""A node's results in each band of a fixed factor. Any climate is then a reweighting of these, and costs nothing."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from windbn.base.arrays import Array, CdfSf
from windbn.base.errors import Place
from windbn.inference.engine import Query
from windbn.inference.fast_engine import FastEngine
from windbn.inference.solution import settle
from windbn.model.distributions import Distribution, Family
from windbn.model.editing import changed, own_parameters
from windbn.model.environment import Factor
from windbn.model.scipy_distributions import as_distribution
from windbn.model.tree import FaultTree
from windbn.network.discrete import DiscreteVariable
from windbn.solvers.bdd.engine import DiagramEngine
from windbn.solvers.by_inference import with_evidence
from windbn.solvers.engines import Engines, module_solver
from windbn.solvers.request import Request
from windbn.solvers.selection import QUICK_NETWORK, Job
from windbn.studies.reliability.result import Analysis


def can_reweight(model: FaultTree, factor: str) -> bool:
    """Whether a factor acts only through the band that a turbine spends its life in."""
    return factor not in model.time_shared and not any(
        factor in getattr(node, "scalings", ()) for node in model.nodes.values()
    )


@dataclass(frozen=True)
class Rows:
    """Results, with a row for each band or point."""

    cdf_sf: CdfSf
    mttf: Array
    mttf_errors: Array
    errors: Array

    @classmethod
    def of(cls, analyses: list[Analysis]) -> "Rows":
        keys = ("unreliability", "reliability", "mttf", "mttf_error", "error")
        below, above, *others = (np.array([getattr(each, key) for each in analyses]) for key in keys)
        return cls(CdfSf(below, above), *others)


@dataclass(frozen=True)
class ByBand:
    """The ``bands`` in which the evidence is possible: its ``likelihoods`` up to a factor, and the analyses."""

    bands: list[int]
    likelihoods: Array
    relative_error: float
    analyses: list[Analysis]

    @classmethod
    def of(cls, job: Job, factor: str, method: str, engine: str) -> "ByBand":
        request = job.request
        count = len(request.model.environment[factor].bands)
        likelihoods, error = _likelihoods(_with_shares(request, factor, np.ones(count)), factor, count)
        bands = np.flatnonzero(likelihoods).tolist()
        jobs = (replace(job, brief=True, request=_with_shares(request, factor, np.eye(count)[band])) for band in bands)
        return cls(bands, likelihoods[bands], error, [each.run(method, engine) for each in jobs])

    def weights(self, shares: Array) -> Array:
        """The bands' probabilities given the evidence, for each row of their ``shares``. NaN if it is impossible."""
        joint = shares[:, self.bands] * self.likelihoods
        with np.errstate(invalid="ignore"):
            return joint / joint.sum(axis=1, keepdims=True)

    def mixed(self, shares: Array) -> Rows:
        weights, rows = self.weights(shares), Rows.of(self.analyses)
        mttf = (weights * np.where(weights > 0, rows.mttf, 0)).sum(axis=1)
        mttf_errors = (weights * np.where(weights > 0, rows.mttf_errors, 0)).sum(axis=1)
        mttf_errors += 2 * self.relative_error * np.where(np.isinf(mttf), 0, mttf)
        cdf_sf = CdfSf(*((weights @ side).clip(0, 1) for side in rows.cdf_sf))
        return Rows(cdf_sf, mttf, mttf_errors, weights @ rows.errors + 2 * self.relative_error)


def _with_shares(request: Request, name: str, shares: Array) -> Request:
    factor = Factor(bands=request.model.environment[name].bands, probabilities=shares / shares.sum())
    network, query = {**request.network, name: DiscreteVariable.of_factor(factor)}, request.query
    return replace(request, network=network, query=Query.of(network, query.node, query.observations, query.max_memory))


def _likelihoods(request: Request, factor: str, count: int) -> tuple[Array, float]:
    """They are the posterior of an even prior. A climate may make any band likely, so each keeps its digits."""
    query = request.query
    if factor not in query.observed_network():
        return np.ones(count), 0.0
    engines = Engines(request, FastEngine, FastEngine, solver := module_solver(query, np.empty(0)))
    if request.why_no_time() or not engines.resolving.at().fits(QUICK_NETWORK):
        engines = Engines(request, DiagramEngine, DiagramEngine, solver)
    engine = engines.main
    found: dict[int, Array] = {}

    def watch(level: int) -> Array:
        if level not in found:
            found[level] = engine.posteriors(level)[factor]
        return found[level]

    level = with_evidence(engines, lambda at: settle(engine, query, np.empty(0), at, watch))[0].level
    finer, rougher = watch(level), engines.rougher()
    change = np.abs(finer - watch(level - 1)) + (np.abs(finer - rougher.posteriors(level)[factor]) if rougher else 0)
    return finer, float((change / np.where(finer > 0, finer, 1)).max())


def climates(factor: Factor, columns: Mapping[Place, Array]) -> Array:
    """The bands' shares, for each row of valid values of the factor's numbers."""
    count = len(next(iter(columns.values())))
    family = factor.distribution
    if not (isinstance(family, Family) and isinstance(family, Distribution)):
        rows = ({place: float(column[row]) for place, column in columns.items()} for row in range(count))
        return np.array([changed(factor, row).shares() for row in rows])
    edges = np.tile(np.r_[-np.inf, factor.edges, np.inf], (count, 1))
    parameters = {}
    for (key, *_, last), column in columns.items():
        if key == "edges":
            edges[:, int(last) + 1] = column
        else:
            parameters[str(last)] = column[:, None]
    with np.errstate(all="ignore"):
        return as_distribution(family).varied(own_parameters(family, parameters)).cdf_sf(edges).steps()
