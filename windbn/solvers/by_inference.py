"""What the solvers that do exact inference share: the network's two, and the decision diagram's.

Each of them supplies a ``Pipeline``. Dynamic discretization then finds the curve, and the quadrature over uncertain
parameters is refined until it settles. The stated error is the sum of the errors of the partition, the quadrature, the
dynamic modules and floating point.
"""

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Generic, TypeVar

import numpy as np

from windbn.base.arrays import Array, read_only
from windbn.base.notes import Note, model_notes
from windbn.inference.conflict import level_for_evidence
from windbn.inference.engine import EvidenceEngine, Query, ZeroEvidence
from windbn.inference.levels import DIGITS, Change, LevelAnswers, MustSettle, modules_change, relative_error, rounding
from windbn.inference.search import falling_times
from windbn.inference.solution import Solution, solve_at_times, solve_curve
from windbn.network.quadrature import FIRST_LEVEL, expectation
from windbn.network.variables import Variables, discrete_in, events_in
from windbn.solvers.answer import Answer, Life, Posterior, band_probabilities, no_lifetime_note
from windbn.solvers.dynamic.decomposition import parameters
from windbn.solvers.interface import Output, Solver
from windbn.solvers.pipeline import MODULES_SHARE, Pipeline, StaticEngine, evidence_test

Result = TypeVar("Result")

DIFFERENCED_DENSITY = "differenced-density"
"""The code of the note that the density is a finite difference."""

_TARGET_PRECISION = 1e-8  # relative, of the time at which the reliability falls to a target
_MOST_FOR_MODULES = 0.95  # of the tolerance; with less than the rest, the curve would need too many intervals
_PROMISED_ON_INTERVALS = 1e-5  # the relative error at the asked times, if a module is solved on intervals
_MODULES_DIGITS = 1e-3  # a module on intervals gives a density no better, so a finer quadrature would gain nothing


@dataclass(frozen=True)
class _Inferred:
    """What inference found, with the part of the answer that depends on whether the node has a time to failure."""

    answers: LevelAnswers
    change: Change
    life: Life | None
    error: float
    converged: bool
    notes: tuple[Note, ...]


class InferenceSolver(Solver, Generic[StaticEngine]):
    """A solver that does exact inference in the discretized network, with some engine."""

    @abstractmethod
    def make_pipeline(self) -> Pipeline[StaticEngine]:
        """Return the task's pipeline: the engine, and the way in which dynamic modules are solved."""

    @abstractmethod
    def evidence_engine(self, query: Query) -> EvidenceEngine:
        """Return an engine that can tell whether the observations of a static query are possible."""

    @cached_property
    def pipeline(self) -> Pipeline[StaticEngine]:
        """The pipeline, which keeps what ``costs_at_most`` has planned for ``solve``."""
        return self.make_pipeline()

    def infer(self, usual_tolerance: float) -> Answer:
        """Return the answer, to the user's tolerance or else to the usual one."""
        request, wanted = self.task.request, self.task.wanted
        tolerance = self.task.options.tolerance or usual_tolerance
        found = self._infer_life(tolerance) if request.has_lifetime else self._infer_states(tolerance)
        answers, probabilities = found.answers, found.answers.infer(request.times)
        is_discretized = self.pipeline.has_discretized_modules
        answer = Answer(
            probabilities=probabilities,
            life=found.life,
            method=self.method,
            engine=self.engine,
            tolerance=tolerance,
            error=found.error,
            relative_error=relative_error(found.change, request.query) + _lost_digits(request.query, probabilities.sf),
            converged=found.converged,
            has_discretized_modules=is_discretized,
            notes=(
                *model_notes(request.model.notes),
                *self.pipeline.module_notes(),
                *found.notes,
                *accuracy_notes(found.change.relative, is_discretized=is_discretized),
            ),
        )
        if Output.DENSITY in wanted and found.life:
            answer = replace(answer, density=answers.density.values)
        if Output.POSTERIORS in wanted:
            answer = replace(
                answer,
                environment=band_probabilities(request.model, answers.posteriors),
                parameters=_parameter_posteriors(request.network, answers.posteriors, answers.level),
            )
            answer = _with_parameters_error(answer, self.pipeline.parameters_error(answers.level))
        return answer

    def _must_settle(self) -> MustSettle:
        """Return the outputs that the quadrature must settle too."""
        wanted = self.task.wanted
        return MustSettle(density=Output.DENSITY in wanted, posteriors=Output.POSTERIORS in wanted)

    def _infer_states(self, tolerance: float) -> _Inferred:
        """Infer the node's state at the asked times, which is all that a node with no time to failure has."""
        request, rougher, must_settle = self.task.request, self.pipeline.rougher(), self._must_settle()
        answers, change = self.from_first_possible_level(
            lambda level: solve_at_times(self.pipeline, request.query, request.times, level, must_settle=must_settle)
        )
        if rougher:
            change += modules_change(rougher, answers, request.query, tolerance)
        error = change.curve + rounding(request.query)
        converged = max(error, change.posteriors) <= tolerance
        return _Inferred(answers, change, None, error, converged, (no_lifetime_note(request),))

    def _infer_life(self, tolerance: float) -> _Inferred:
        """Infer the node's whole curve, by dynamic discretization."""
        request, rougher = self.task.request, self.pipeline.rougher()
        solution = self._curve_with_modules(rougher, tolerance) if rougher else self._curve(tolerance, DIGITS)
        life = Life(
            curve=solution.discretization.curve,
            mttf=solution.mttf,
            mttf_error=solution.mttf_error,
            target_times=_target_times(solution, request.targets),
            history=solution.history,
        )
        notes = _life_notes(solution, tolerance, self.task.options.max_iterations)
        return _Inferred(solution.answers, solution.change, life, solution.error, solution.meets(tolerance), notes)

    def _curve(self, tolerance: float, digits: float) -> Solution:
        """Return the node's curve. Its errors leave out those of any dynamic modules."""
        request, max_iterations, must_settle = self.task.request, self.task.options.max_iterations, self._must_settle()
        return self.from_first_possible_level(
            lambda level: solve_curve(
                self.pipeline, request.query, request.times, tolerance, max_iterations, level, digits, must_settle
            )
        )

    def _curve_with_modules(self, rougher: Pipeline[StaticEngine], tolerance: float) -> Solution:
        """Return the node's curve, with errors that include those of the modules that are solved on intervals.

        If the modules take more than their share of the tolerance, the curve is solved again to what they leave. The
        curve's error also covers the posteriors.
        """
        query = self.task.request.query

        def solve_leaving(share: float) -> tuple[Solution, float]:
            """Return the solution that leaves a share of the tolerance to the modules, and the share that they took."""
            solution = self._curve(tolerance * (1 - share), _MODULES_DIGITS)
            change = modules_change(rougher, solution.answers, query, tolerance, solution.discretization)
            taken = max(change.curve, change.mean_life / solution.mttf if solution.mttf else 0.0) / tolerance
            own = replace(solution.change, curve=max(solution.change.curve, solution.change.posteriors))
            return replace(solution, change=own + change), taken

        solution, taken = solve_leaving(MODULES_SHARE)
        if not solution.meets(tolerance) and MODULES_SHARE < taken < _MOST_FOR_MODULES:
            solution, _ = solve_leaving((1 + taken) / 2)  # with a margin, since a finer curve may find more
        return solution

    def likelihoods(self, variable: str) -> tuple[Array, float]:
        """Return the posterior of one discrete variable with the digits of every state, and its relative error.

        Under an even prior, that is the likelihood of the evidence in each state, up to a factor.
        """
        query = self.task.request.query
        posterior = cache(lambda level: self.pipeline.posteriors(level)[variable])
        answers, _ = self.from_first_possible_level(
            lambda level: solve_at_times(self.pipeline, query, np.empty(0), level, posterior)
        )
        finest = posterior(answers.level)
        change = np.abs(finest - posterior(answers.level - 1))
        rougher = self.pipeline.rougher()
        if rougher:
            change += np.abs(finest - rougher.posteriors(answers.level)[variable])
        return finest, float((change / np.where(finest > 0, finest, 1)).max())

    def from_first_possible_level(self, work: Callable[[int], Result]) -> Result:
        """Return what ``work`` gives from the first level of quadrature at which the evidence is possible."""
        try:
            return work(FIRST_LEVEL)
        except ZeroEvidence:
            request = self.task.request
            test = evidence_test(self.evidence_engine, self.pipeline.module_solver)
            return work(level_for_evidence(request.query, request.evidence.interventions(), test))


def _target_times(solution: Solution, targets: Array) -> Array:
    if not len(targets):
        return read_only([])
    known_times = solution.discretization.intervals.times
    return read_only(falling_times(solution.answers.infer, targets, known_times, _TARGET_PRECISION))


def _lost_digits(query: Query, reliability: Array) -> float:
    """Return the relative error that unavailabilities add to a small reliability.

    The chance that such a part works is computed as one minus its unavailability, so it has few digits if it is small.
    """
    if not query.without_times or query.without_times.isdisjoint(events_in(query.network)):
        return 0.0
    smallest = max(float(reliability.min(initial=1)), 1e-300)
    return min(rounding(query) / smallest, 1.0)


def _with_parameters_error(answer: Answer, error: float) -> Answer:
    """Return the answer, marked as not converged if the posteriors of parameters inside modules are too rough."""
    if error <= max(answer.tolerance, parameters.TOLERANCE):
        return answer
    text = (
        f"The tolerance of {answer.tolerance:g} was not met for the uncertain parameters beneath dynamic gates. "
        f"Their posterior means may be off by {error:.0e} of their size. The error of the reliability still holds."
    )
    return replace(answer, converged=False, notes=(*answer.notes, Note("rough-parameters", text)))


def _parameter_posteriors(
    network: Variables, posteriors: Mapping[str, Array], level: int
) -> dict[str, dict[str, Posterior]]:
    """Return the posterior of each event's uncertain parameters. One that no evidence bears on keeps its prior."""
    result: dict[str, dict[str, Posterior]] = {}
    for name, variable in discrete_in(network).items():
        if variable.quadrature:
            grid = variable.quadrature.grid(level if name in posteriors else FIRST_LEVEL)
            weights = posteriors.get(name, grid.weights)
            result[variable.reported_as] = {}
            for parameter, values in grid.parameters().items():
                prior = _mean_and_sd(values, grid.weights)
                moments = _mean_and_sd(values, weights) if name in posteriors else prior
                result[variable.reported_as][parameter] = Posterior(
                    *moments, *prior, read_only(values), read_only(weights)
                )
    return result


def _mean_and_sd(values: Array, weights: Array) -> tuple[float, float]:
    """Return the mean and the standard deviation, which are infinite for a heavy enough tail."""
    mean = expectation(values, weights)
    if math.isinf(mean):
        return mean, mean
    distances = np.abs(values - mean).clip(max=1e150)  # so that their squares do not overflow
    return mean, math.sqrt(expectation(distances**2, weights))


def _life_notes(solution: Solution, tolerance: float, max_iterations: int) -> tuple[Note, ...]:
    answers, notes = solution.answers, []
    if not solution.meets(tolerance):
        cause = "it could be refined no further"
        if len(solution.history) >= max_iterations:
            cause = f"it reached the iteration limit of {max_iterations}"
        text = f"The tolerance of {tolerance:g} was not met: the discretization stopped because {cause}."
        # Two points of a sweep may go to solvers with different tolerances, and then both notes are worth keeping.
        notes.append(Note("tolerance-not-met", text, subject=f"{tolerance:g}, {cause}"))
    if math.isinf(solution.mttf):
        may_never_fail = answers.infer(np.array([math.inf])).sf > 0
        cause = "may never fail" if may_never_fail else "has too heavy a tail"
        notes.append(Note("infinite-mean-life", f"The mean life is infinite, because the node {cause}.", subject=cause))
    if answers.must_settle.density and not answers.density.is_exact:
        text = "The density and hazard are finite differences, because the model is too large for exact ones."
        notes.append(Note(DIFFERENCED_DENSITY, text))
    return tuple(notes)


def accuracy_notes(relative_error: float, *, is_discretized: bool = False) -> tuple[Note, ...]:
    """Return a note if the values at the asked times have fewer digits than the manual promises."""
    promised = _PROMISED_ON_INTERVALS if is_discretized else DIGITS
    if relative_error <= promised:
        return ()
    cause = "the quadrature over uncertain parameters could not follow a sharp edge or a far tail"
    if is_discretized:
        cause = "a dynamic module is solved on intervals"
    amount = f"{relative_error:.0e} of their size"
    text = f"Values at the asked times, the density above all, may be off by {amount}: {cause}."
    return (Note("few-digits", text, subject=cause),)
