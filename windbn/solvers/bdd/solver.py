"""The method ``exact``: binary decision diagrams. It is also the solver that finds cut sets and importance."""

import math
from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np

from windbn.inference.engine import Query
from windbn.inference.levels import modules_change, relative_error
from windbn.inference.solution import solve_at_times
from windbn.model.lifetimes import Constant
from windbn.network.variables import ancestral, events_in, gates_in
from windbn.solvers.answer import Answer, Causes, band_probabilities
from windbn.solvers.bdd.engine import DiagramEngine
from windbn.solvers.bdd.observed_gate import ObservedGateEngine, diagram_engine
from windbn.solvers.bdd.snapshot import Snapshot
from windbn.solvers.by_inference import InferenceSolver, accuracy_notes
from windbn.solvers.dynamic.solver import CHAIN
from windbn.solvers.interface import CauseSolver, ChosenBy, Cost
from windbn.solvers.options import DEFAULT_TOLERANCE
from windbn.solvers.pipeline import Pipeline, module_solver

EXACT_TOLERANCE = 1e-7
"""The usual tolerance of the curve, for a diagram that is not large."""

_SMALL_DIAGRAM = 2**17  # a larger one would take minutes for the thousands of times in a curve that is good to 1e-7
_MANY_SHARED = 50  # with more shared nodes than this, planning a network takes longer than building a diagram
_INEXACT_METHOD = "bn"  # a module that is solved on intervals is a discretized network, whatever answers for the rest


class DiagramSolver(InferenceSolver[DiagramEngine | ObservedGateEngine], CauseSolver):
    """Builds the diagrams of the tree once, and evaluates them at each time and in each band."""

    name = "exact"
    method = "exact"
    description = "exact, by decision diagrams"

    def make_pipeline(self) -> Pipeline[DiagramEngine | ObservedGateEngine]:
        request = self.task.request
        if self.task.chosen_by is ChosenBy.AUTO:
            modules = self.task.shared_modules
        else:  # only a Markov chain solves a module exactly
            modules = module_solver(request.query, request.times, self.task.options.tolerance, (CHAIN,))
        return Pipeline(request.query, diagram_engine, modules)

    def evidence_engine(self, query: Query) -> DiagramEngine:
        return DiagramEngine(query)

    def costs_at_most(self, cost: Cost) -> bool:
        if cost >= Cost.MODERATE:  # a diagram's size shows only when it is built
            return True
        has_only_chains = bool(self.pipeline.modules) and not self.pipeline.has_discretized_modules
        return has_only_chains or _is_densely_shared_and_constant(self.task.request.query)

    def solve(self) -> Answer:
        is_small = self.pipeline.static_engine().work() <= _SMALL_DIAGRAM
        if self.pipeline.has_discretized_modules:
            return replace(self.infer(DEFAULT_TOLERANCE), method=_INEXACT_METHOD, engine="diagram")
        return self.infer(EXACT_TOLERANCE if is_small else DEFAULT_TOLERANCE)

    def causes(self, cut_sets: int) -> Causes:
        request, query = self.task.request, self.task.request.query
        is_coherent = _is_coherent(query)
        # Under `not`, one of a module's cut sets may have failed while the module has not. Evidence on gates then needs
        # the diagram in one piece.
        split = is_coherent or not query.looks_at_gates or not cut_sets
        pipeline = Pipeline(query, partial(DiagramEngine, probe_all=True, split=split), self.pipeline.module_solver)

        def snapshot_at(level: int) -> Snapshot:
            return Snapshot(pipeline.static_engine(level), request.times[0], level)

        answers, change = self.from_first_possible_level(
            lambda first: solve_at_times(
                pipeline, query, request.times, first, lambda level: snapshot_at(level).event_chances()
            )
        )
        rougher = pipeline.rougher()
        if rougher:
            change += modules_change(rougher, answers, query, DEFAULT_TOLERANCE)

        snapshot = snapshot_at(answers.level)
        known = {*request.network, *pipeline.modules}  # the static query also has events that stand for observations
        events = [name for name, event in snapshot.encoding.events.items() if not event.house and name in known]
        found = None
        if cut_sets:
            found = snapshot.minimal_cut_sets(cut_sets, self.task.options.seed, is_coherent=is_coherent)
        bands = pipeline.factors.in_bands(snapshot.bands(), answers.level)
        bands_given_failure = pipeline.factors.in_bands(snapshot.bands_given_failure(), answers.level)
        if not snapshot.probability:
            factors = request.model.environment
            bands_given_failure = {name: np.full(len(factor.bands), math.nan) for name, factor in factors.items()}
        return Causes(
            probability=snapshot.probability,
            effects=snapshot.effects(events),
            cut_sets=found,
            is_coherent=is_coherent,
            environment=band_probabilities(request.model, bands),
            environment_given_failure=band_probabilities(request.model, bands_given_failure),
            modules=tuple(pipeline.modules),
            method=_INEXACT_METHOD if rougher else self.method,
            relative_error=relative_error(change, query),
            method_notes=pipeline.module_notes(),
            accuracy_notes=accuracy_notes(change.relative, is_discretized=rougher is not None),
        )


def _is_densely_shared_and_constant(query: Query) -> bool:
    """Return whether every event has a constant probability, and many nodes feed several gates."""
    events = events_in(query.network).values()
    if not all(isinstance(lifetime, Constant) for event in events for lifetime in event.lifetimes):
        return False
    children = Counter(parent for each in query.network.values() for parent in each.parents)
    return sum(count > 1 for count in children.values()) > _MANY_SHARED


def _is_coherent(query: Query) -> bool:
    """Return whether the node has no gate beneath it that more failures can make work again."""
    beneath = ancestral(query.network, [query.node])
    return all(gate.most is None for gate in gates_in(beneath).values())
