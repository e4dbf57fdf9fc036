"""What the diagrams say about every event, at one time."""

import logging
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from windbn.base.arrays import Array, CdfSf, probability_between
from windbn.inference.levels import rounding
from windbn.solvers.answer import EventEffect, MinimalCutSets
from windbn.solvers.bdd.cut_sets import CutSets
from windbn.solvers.bdd.engine import DiagramEngine
from windbn.solvers.bdd.forest import ASKED, BOTH, GIVEN, GIVEN_ONLY
from windbn.solvers.bdd.fussell_vesely import holding
from windbn.solvers.bdd.native import BYTES_A_NODE
from windbn.solvers.bdd.ranking import most_probable

_log = logging.getLogger("windbn")
_SPARE_TRIES, _MOST_WORK, _WORK_A_LAYER = 5000, 10**9, 2000  # of the search for cut sets, where it has to go on


class Snapshot:
    """The engine must probe all events. Every probability is given the evidence."""

    def __init__(self, engine: DiagramEngine, time: float, level: int) -> None:
        self.engine, self.question, self.level = engine, engine.question, level
        probes = np.array([[time]])
        self.ranks = tuple(self.question.ranks(probes)[:, 0].tolist())
        self.forest, self.masses = engine.forest(self.ranks), self.question.masses(level, self.ranks, probes)
        self.failed_states = {
            name: self.question.failed_states(name, self.ranks, self.ranks[0]) for name in self.question.events
        }

    @cached_property
    def _chances(self) -> Array:
        return np.broadcast_to(self.forest.chances(self.masses)[..., 0], (4, len(self.question.shares)))

    @cached_property
    def _weights(self) -> Array:
        """Of the contexts, scaled so that joint probabilities with the evidence become probabilities given it."""
        weights = self.question.weights(self.level)
        return weights / (weights @ (self._chances[BOTH] + self._chances[GIVEN_ONLY]))

    @cached_property
    def probability(self) -> float:
        """That the node has failed."""
        return min(float(self._weights @ self._chances[BOTH]), 1.0)

    def priors(self) -> Array:
        """Each event's chances of being failed and working, by its bands and what was seen of events."""
        weights = self.question.weights(self.level)
        sides = (side for name, first in self.failed_states.items() for side in np.split(self.masses[name], [first]))
        return np.array([(side.sum(axis=(0, 2)) * weights).sum() for side in sides]) / weights.sum()

    def bands(self) -> list[dict[str, Array]]:
        """Each factor's bands, and the same given that the node has failed."""
        with np.errstate(all="ignore"):
            return [
                {name: each / chances.sum() for name, each in self.question.marginals(chances).items()}
                for chances in self._weights * self._chances[[GIVEN, BOTH]]
            ]

    def effects(self, events: Sequence[str]) -> dict[str, EventEffect]:
        """Forcing an event puts it in its first or last state, whatever its causes and whatever was seen of it."""
        _log.info("importance")
        conditionals, effects = self.forest.conditionals(self.masses, [BOTH, GIVEN_ONLY]), {}
        for name in events:
            chances, slope = conditionals[name]
            by_state = chances[..., 0] * self._weights
            joint = (self.masses[name][:, None, :, 0] * by_state)[: self.failed_states[name]].sum(axis=(0, 2))
            with np.errstate(all="ignore"):
                failed, working = (CdfSf(*each / each.sum()) for each in by_state[[0, -1]].sum(axis=-1))
                given_failure = np.minimum(joint[0] / self.probability, 1)
            birnbaum = float((slope[:, 0] * self._weights).sum())
            if self.engine.query.looks_at_gates:  # then forcing changes the evidence's probability too
                birnbaum = float(probability_between(working, failed) - probability_between(failed, working))
                if abs(birnbaum) <= rounding(self.engine.query) * min(failed):
                    birnbaum = 0.0
            values = (min(joint.sum(), 1), given_failure, failed.cdf, working.cdf, birnbaum)
            effects[name] = EventEffect(*map(float, values))
        return effects

    @cached_property
    def _is_entangled(self) -> bool:
        """Whether the evidence on gates and states looks at events that the node depends on."""
        last = self.forest.parts[-1].diagram
        asked, given = ({variable for variable, *_ in last.beneath(last.roots[root])} for root in (ASKED, GIVEN))
        return bool(asked & given)

    def causes(self, wanted: int, seed: int, *, monotone: bool) -> MinimalCutSets | None:
        """None if the cut sets need too large a diagram."""
        _log.info("minimal cut sets")
        capacity = self.engine.query.max_memory // BYTES_A_NODE
        if not (cut_sets := CutSets.of(self.forest, capacity // 2, monotone=monotone)):
            return None
        weights = self._weights if self._is_entangled else self._weights * self._chances[GIVEN]
        failed = {name: self.masses[name][:first, :, 0].sum(axis=0) for name, first in self.failed_states.items()}
        tries, layers = wanted + _SPARE_TRIES, sum(len(part.order) for part in self.forest.parts)
        if self._is_entangled:
            tries = min(tries, max(_MOST_WORK // (self.forest.size * len(weights) + _WORK_A_LAYER * layers), 10))
        true_chance = self._all_failed if self._is_entangled else None
        sets, is_proved = most_probable(cut_sets, failed, weights, wanted, true_chance=true_chance, most_tried=tries)
        _log.info("Fussell-Vesely")
        held = holding(
            cut_sets, self.masses, self.failed_states, capacity, seed, monotone=monotone, with_given=self._is_entangled
        )
        summed = None if held is None else {name: (each * weights).sum(axis=-1) for name, each in held.items()}
        return MinimalCutSets(cut_sets.count(), sets, is_proved, summed)

    def _all_failed(self, events: list[str]) -> float:
        masses, weights = dict(self.masses), self._weights
        for name in events:
            kept = masses[name] * (np.arange(len(masses[name])) < self.failed_states[name])[:, None, None]
            total = kept.sum(axis=0)
            masses[name], weights = kept / np.where(total > 0, total, 1), weights * total[:, 0]
        return float((weights * self.forest.chances(masses)[GIVEN, :, 0]).sum())
