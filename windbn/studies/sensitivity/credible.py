"""A credible band around a node's reliability curve, from its uncertain parameters.

The parameters are drawn from their priors. For each draw the reliability is computed exactly, with the environment
summed out, and the draw is weighted by the likelihood of the evidence. At each time, the band runs between the weighted
quantiles (1 - level) / 2 and (1 + level) / 2 of those reliabilities. Its error is the sampling error of the quantiles.
"""

import numpy as np

from windbn.base.arrays import read_only
from windbn.base.errors import LimitError
from windbn.inference.factor_quadrature import resolved
from windbn.network.quadrature import FIRST_LEVEL
from windbn.network.variables import is_dynamic, quadratures
from windbn.solvers.answer import Answer
from windbn.solvers.bdd.engine import DiagramEngine
from windbn.solvers.bdd.parameter_draws import curves_by_draw
from windbn.solvers.options import CONFIDENCE
from windbn.solvers.request import Request
from windbn.solvers.sampling.estimates import WeightedSample, effective_size
from windbn.studies.sensitivity.result import CredibleBand
from windbn.studies.sweep.varying import plotting_times

_MOST_DRAWS = 4000
_FEWEST_DRAWS = 200
_MOST_WORK = 10**9  # numbers computed, for all draws and times


def credible_band(request: Request, answer: Answer, level: float, seed: int) -> CredibleBand | None:
    """Return the band around an answer's curve, or None if no uncertain parameter bears on the node.

    Raises:
        LimitError: The model has dynamic gates, or too few draws can be afforded, or too few fit the evidence.
    """
    query = resolved(request.query, FIRST_LEVEL)
    if not quadratures(query.network):
        return None
    if is_dynamic(query.network):
        raise LimitError("dynamic gates would have to be solved again for each draw of the parameters.")
    curve = answer.life.curve if answer.life else None
    times = plotting_times(request.times, curve)
    engine = DiagramEngine(query)
    draws = min(_MOST_WORK // (engine.work() * len(times)), _MOST_DRAWS)
    if draws < _FEWEST_DRAWS:
        raise LimitError(f"the model is too large to be solved for {_FEWEST_DRAWS} draws of its parameters.")

    probabilities, weights = curves_by_draw(engine, times, draws, seed)
    effective_draws = effective_size(weights / weights.max()) if weights.any() else 0.0
    if effective_draws < _FEWEST_DRAWS / 4:
        raise LimitError("too few draws of the parameters fit the evidence.")

    tails = np.array([1 - level, 1 + level]) / 2
    edges, errors = [], []
    for reliabilities in probabilities.sf.T:
        drawn = WeightedSample.of(reliabilities, weights, effective_draws)
        quantiles = drawn.quantile(tails)
        intervals = drawn.quantile_interval(tails, CONFIDENCE).clip(0, 1)
        edges.append(quantiles)
        errors.append(float(np.abs(intervals - quantiles[:, None]).max()))
    low, high = np.array(edges).T
    return CredibleBand(
        times=read_only(times),
        reliability=read_only(curve.reliability(times) if curve else answer.reliability),
        low=read_only(low),
        high=read_only(high),
        level=level,
        draws=draws,
        seed=seed,
        errors=read_only(errors),
        error=max(errors),
    )
