"""A credible band around a node's reliability curve, from its uncertain parameters."""

import numpy as np

from windbn.base.arrays import Array, frozen
from windbn.base.errors import LimitError
from windbn.inference.factor_quadrature import resolved
from windbn.network.quadrature import FIRST_LEVEL
from windbn.network.variables import is_dynamic, quadratures
from windbn.solvers.bdd.engine import DiagramEngine
from windbn.solvers.bdd.parameter_draws import curves
from windbn.solvers.sampling.estimates import CONFIDENCE, Lives, effective_size
from windbn.solvers.selection import Job
from windbn.studies.reliability.result import Analysis
from windbn.studies.sensitivity.result import CredibleBand

_TIMES = 61
_MOST_DRAWS, _FEWEST_DRAWS, _MOST_WORK = 4000, 200, 10**9
_SHOWN = 0.98  # of the whole fall


def plotting_times(result: Analysis) -> Array:
    """The asked times, and even ones over most of the curve's fall. With no curve, a state may jump between any two."""
    if not result.curve:
        return np.unique(result.times)
    points = result.curve.to_dict()
    fallen = np.array(points["unreliability"]) - points["unreliability"][0]
    last, middle = (points["times"][np.argmax(fallen >= share * fallen[-1])] for share in (_SHOWN, 0.5))
    end = max(result.times.max(initial=0), min(last, 8 * middle))  # a heavy tail would leave nothing else to see
    return np.union1d(np.linspace(0, end or 1.0, _TIMES), result.times)


def credible_band(job: Job, result: Analysis, level: float) -> CredibleBand | None:
    """None if nothing is uncertain. Raises ``LimitError`` if too few draws can be afforded, or fit the evidence."""
    query = resolved(job.request.query, FIRST_LEVEL)
    if not quadratures(query.network):
        return None
    if is_dynamic(query.network):
        raise LimitError("dynamic gates would have to be solved again for each draw of the parameters.")
    engine, times = DiagramEngine(query), plotting_times(result)
    if (draws := min(_MOST_WORK // (engine.work() * len(times)), _MOST_DRAWS)) < _FEWEST_DRAWS:
        raise LimitError(f"the model is too large to be solved for {_FEWEST_DRAWS} draws of its parameters.")
    cdf_sf, weights = curves(engine, times, draws, job.seed)
    if not weights.any() or (worth := effective_size(weights / weights.max())) < _FEWEST_DRAWS / 4:
        raise LimitError("too few draws of the parameters fit the evidence.")
    tails, edges, errors = np.array([1 - level, 1 + level]) / 2, [], []
    for column in cdf_sf.sf.T:
        drawn = Lives.of(column, weights, worth)
        edges.append(found := drawn.quantile(tails))
        ends = drawn.quantile_interval(tails, CONFIDENCE).clip(0, 1)
        errors.append(float(np.abs(ends - found[:, None]).max()))
    mean = result.curve.reliability(times) if result.curve else result.reliability
    low, high = map(frozen, np.array(edges).T)
    return CredibleBand(
        times=frozen(times),
        reliability=frozen(mean),
        low=low,
        high=high,
        level=level,
        draws=draws,
        seed=job.seed,
        errors=frozen(errors),
        error=max(errors),
    )
