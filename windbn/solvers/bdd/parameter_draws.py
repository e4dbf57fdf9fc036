"""A node's curve for each of many draws of the uncertain parameters. All else is summed out exactly."""

import numpy as np

from windbn.base.arrays import Array, CdfSf
from windbn.inference.batches import batch_size, batches
from windbn.model.blends import blend
from windbn.model.lifetimes import time_to_failure
from windbn.network.laws import Law
from windbn.network.quadrature import varied
from windbn.network.variables import quadratures
from windbn.solvers.bdd.engine import DiagramEngine
from windbn.solvers.bdd.forest import BOTH, GIVEN_ONLY
from windbn.solvers.sampling.draws import parameters

_BATCH_ENTRIES = 2**23


def curves(engine: DiagramEngine, times: Array, draws: int, seed: int) -> tuple[CdfSf, Array]:
    """A row of the node's distribution for each draw from the priors, and the draw's weight given the evidence."""
    question, random = engine.question, np.random.default_rng(seed)
    uncertain = quadratures(engine.query.network)
    drawn = {name: [parameters(source, draws, random) for source in each.sources] for name, each in uncertain.items()}
    joint, logs = np.empty((2, draws, len(times))), np.empty(draws)
    for ranks, columns in engine.batches(times[None], 0):
        forest, probes = engine.forest(ranks), times[None, columns]
        fixed = question.masses(0, ranks, probes)
        entries_a_draw = (forest.size + len(fixed)) * len(question.shares) * len(columns)
        for rows in batches(draws, batch_size(entries_a_draw, comfortable=_BATCH_ENTRIES)):
            masses, log_weights = dict(fixed), question.log_weights(0, without=uncertain)[None]
            for name, sources in drawn.items():
                event = question.events[name]
                values = (
                    {key: each[rows] for source in sources for key, each in source[at].items()}
                    for at in range(len(event.lifetimes))
                )
                lifetimes = list(map(varied, event.lifetimes, values))
                cases = [blend(recipe, lifetimes) for recipe in event.recipes] or lifetimes
                laws = (Law(name, time_to_failure(each), np.ones(1)) for each in cases)
                tables = np.broadcast_arrays(*(question.by_parameters(name, law, ranks, probes) for law in laws))
                table = np.stack(tables, axis=2)[:, :, question.cases[name]].swapaxes(
                    0, 1
                )  # state, draw, context, time
                total = table.sum(axis=0)
                masses[name] = table / np.where(total > 0, total, 1)
                with np.errstate(divide="ignore"):
                    log_weights = log_weights + np.log(total[..., 0])
            logs[rows] = largest = log_weights.max(axis=1)
            weights = np.exp(log_weights - np.where(np.isfinite(largest), largest, 0)[:, None])
            chances = forest.chances(masses)[[BOTH, GIVEN_ONLY]]
            chances = chances.reshape(2, -1, *chances.shape[-2:])
            joint[:, rows, columns] = (chances * weights[..., None]).sum(axis=2)
    total = joint.sum(axis=0)
    weights = total[:, 0] * np.exp(logs - logs.max()) if np.isfinite(logs.max()) else np.zeros(draws)
    return CdfSf(*(joint / np.where(total > 0, total, 1))), weights
