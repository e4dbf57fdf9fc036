"""A node's curve for each of many draws of the uncertain parameters, from which credible intervals are read.

The parameters are drawn from their priors. Everything else is summed out exactly, on the diagrams that the engine has
built, since parameters change only the masses. Evidence is taken in by likelihood weighting::

    curve of a draw  = P(failed by t | parameters, evidence)
    weight of a draw = P(evidence | parameters)
"""

from collections.abc import Sequence

import numpy as np

from windbn.base.arrays import Array, CdfSf
from windbn.inference.batches import batch_size, batches
from windbn.model.blends import blend
from windbn.model.lifetimes import time_to_failure
from windbn.network.laws import Law
from windbn.network.quadrature import varied
from windbn.network.variables import quadratures
from windbn.solvers.bdd.encoding import Encoding, Ranks, divide_or_keep
from windbn.solvers.bdd.engine import DiagramEngine
from windbn.solvers.bdd.modular import FAILED_AND_EVIDENCE, WORKING_AND_EVIDENCE
from windbn.solvers.sampling.draws import ParameterDraws, parameters, parameters_of_lifetime

_BATCH_ENTRIES = 2**23
_ANY_LEVEL = 0  # every uncertain parameter is drawn, so the level of the quadrature makes no difference


def curves_by_draw(engine: DiagramEngine, times: Array, draws: int, seed: int) -> tuple[CdfSf, Array]:
    """Draw the uncertain parameters, and return the node's distribution under each draw.

    Args:
        engine: The engine of the query.
        times: The times at which the distribution is wanted.
        draws: The number of draws.
        seed: Their seed.

    Returns:
        The distribution, with a row for each draw and a column for each time; and each draw's weight, up to a factor.
    """
    encoding = engine.encoding
    random = np.random.default_rng(seed)
    drawn: dict[str, list[ParameterDraws]] = {}
    for name, quadrature in quadratures(engine.query.network).items():
        drawn[name] = [parameters(source, draws, random) for source in quadrature.sources]

    joint = np.empty((2, draws, len(times)))
    log_scales = np.empty(draws)  # of the factor that was taken out of each draw's `joint`, lest it underflow
    for ranks, columns in engine.batches(times[None], _ANY_LEVEL):
        diagram = engine.diagram(ranks)
        probes = times[None, columns]
        usual_masses = encoding.masses(_ANY_LEVEL, ranks, probes)
        entries_per_draw = (diagram.size + len(usual_masses)) * encoding.context_count * len(columns)
        for rows in batches(draws, batch_size(entries_per_draw, comfortable=_BATCH_ENTRIES)):
            masses = dict(usual_masses)
            log_weights = encoding.log_weights(_ANY_LEVEL, without=drawn)[None]  # by draw and context
            for name, sources in drawn.items():
                event_joint = _joint_by_draw(encoding, name, sources, rows, ranks, probes)
                likelihood = event_joint.sum(axis=0)
                masses[name] = divide_or_keep(event_joint, likelihood)
                with np.errstate(divide="ignore"):
                    log_weights = log_weights + np.log(likelihood[..., 0])

            largest = log_weights.max(axis=1)
            log_scales[rows] = largest
            context_weights = np.exp(log_weights - np.where(np.isfinite(largest), largest, 0)[:, None])
            chances = diagram.probabilities(masses)[[FAILED_AND_EVIDENCE, WORKING_AND_EVIDENCE]]
            chances = chances.reshape(2, -1, *chances.shape[-2:])  # with no uncertain event, draws have no axis yet
            joint[:, rows, columns] = (chances * context_weights[..., None]).sum(axis=2)

    evidence = joint.sum(axis=0)
    if np.isfinite(log_scales.max()):
        weights = evidence[:, 0] * np.exp(log_scales - log_scales.max())
    else:
        weights = np.zeros(draws)
    return CdfSf(*divide_or_keep(joint, evidence)), weights


def _joint_by_draw(
    encoding: Encoding, name: str, sources: Sequence[ParameterDraws], rows: slice, ranks: Ranks, probes: Array
) -> Array:
    """Return the chance that an event is in a state and as it was seen, by state, draw, context and time."""
    event = encoding.events[name]
    lifetimes = [
        varied(lifetime, parameters_of_lifetime(sources, position, rows))
        for position, lifetime in enumerate(event.lifetimes)
    ]
    cases = [blend(recipe, lifetimes) for recipe in event.recipes] or lifetimes
    by_case = []
    for lifetime in cases:
        law = Law(name, time_to_failure(lifetime), np.ones(1))
        by_case.append(encoding.joint_by_parameters(name, law, ranks, probes))
    table = np.stack(np.broadcast_arrays(*by_case), axis=2)  # by draw, state, case and time
    return table[:, :, encoding.cases[name]].swapaxes(0, 1)
