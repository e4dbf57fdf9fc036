"""A module's Fussell-Vesely shares where exact ones are too dear: strict bounds, narrowed by sampling."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from windbn.base.arrays import Array
from windbn.inference.batches import batch_size
from windbn.solvers.bdd.cut_sets import EMPTY_SET, Family
from windbn.solvers.bdd.diagram import Diagram
from windbn.solvers.options import CONFIDENCE
from windbn.solvers.sampling.estimates import proportion

_SAMPLES, _BATCH_WORDS, _BITS = 2**15, 2**23, 64


def sampled_shares(family: Family, module: Diagram, inputs: Sequence[Array], seed: int) -> dict[int, Array]:
    """For each variable and context: an estimate, and the ends of its interval.

    The share is at least the chance that the variable is critical, and at most the sum over the rests of its sets.
    """
    (root,) = module.roots
    values, effects = module.values(inputs), module.conditionals(inputs, root)
    contexts, random = values.shape[1], np.random.default_rng(seed)
    failed = {at: np.broadcast_to(inputs[at][0], values.shape[1:]) for at, *_ in family.levels}
    words = max(_SAMPLES // _BITS // contexts, 1)
    batch = batch_size(family.size, comfortable=_BATCH_WORDS, most=words)
    size = words // batch * batch * _BITS
    hits = np.zeros((len(family.levels), contexts, 1))
    for context in np.flatnonzero(values[root, :, 0]):
        chances = {at: each[context, 0] for at, each in failed.items()}
        for _ in range(words // batch):
            hits[:, context, 0] += _count(family, _draw(module, values[:, context, 0], chances, batch * _BITS, random))
    sampled = proportion(np.array([[hits, size - hits]] * 2), CONFIDENCE)

    below, above = family.fold(failed, np.add, np.ones(values.shape[1:])), np.zeros((family.size, contexts, 1))
    above[family.root] = 1
    shares = {}
    for position, (variable, nodes, high, low) in reversed(list(enumerate(family.levels))):
        most = np.minimum((above[nodes] * below[high]).sum(axis=0), effects[variable].chances[0, 0])
        np.add.at(above, high, above[nodes] * failed[variable])
        np.add.at(above, low, above[nodes])
        found = np.array([sampled.value.cdf[position], *np.moveaxis(sampled.interval.cdf[position], -1, 0)])
        found *= values[root] / np.where(failed[variable] > 0, failed[variable], 1)
        least = np.minimum(effects[variable].slope, most)
        is_needless = found[2] - found[1] > (most - least) / 2  # then bounds that are certain serve better
        is_refuted = (found[2] < least) | (found[1] > most)
        shares[variable] = np.where(is_needless | is_refuted, [found[0], least, most], found).clip(least, most)
    return shares


def _draw(
    module: Diagram, values: Array, chances: dict[int, float], size: int, random: np.random.Generator
) -> dict[int, NDArray[np.uint64]]:
    """Which variables have failed, given that some set has, with one bit for each sample."""
    at, states = np.full(size, module.roots[0]), {}
    for variable, edges, (high, low) in reversed(module.layers):
        if variable in chances:
            here = np.flatnonzero((edges.start <= at) & (at < edges.stop))
            chance, rows = np.full(size, chances[variable]), at[here] - edges.start
            chance[here] *= values[high[rows]] / values[at[here]]
            failed = random.random(size) < chance
            at[here] = np.where(failed[here], high[rows], low[rows])
            states[variable] = np.packbits(failed).view(np.uint64)
    return states


def _count(family: Family, states: dict[int, NDArray[np.uint64]]) -> list[int]:
    """For each level, the samples in which a failed set holds its variable."""
    completes = np.zeros((family.size, len(next(iter(states.values())))), dtype=np.uint64)
    reached = np.zeros_like(completes)
    completes[EMPTY_SET] = reached[family.root] = ~np.uint64(0)
    for variable, nodes, high, low in family.levels:
        completes[nodes] = (completes[high] & states[variable]) | completes[low]
    counts = []
    for variable, nodes, high, low in reversed(family.levels):
        taking = reached[nodes] & states[variable]
        counts.append(int(np.bitwise_count(np.bitwise_or.reduce(taking & completes[high])).sum()))
        np.bitwise_or.at(reached, high, taking)
        np.bitwise_or.at(reached, low, reached[nodes].copy())
    return counts[::-1]
