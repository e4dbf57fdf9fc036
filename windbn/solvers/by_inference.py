"""An analysis from an engine that does exact inference: the network's, or the decision diagram's."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from windbn.base.arrays import Array, frozen
from windbn.inference.conflict import level_for_evidence
from windbn.inference.engine import Query, ZeroEvidence
from windbn.inference.search import falling_times
from windbn.inference.solution import (
    DIGITS,
    Answers,
    Change,
    Solution,
    change_from,
    relative_error,
    rounding,
    settle,
    solve,
)
from windbn.network.quadrature import FIRST_LEVEL
from windbn.network.variables import EventVariable
from windbn.solvers.engines import MODULES_SHARE, Engines
from windbn.solvers.posteriors import band_posteriors, parameter_posteriors
from windbn.solvers.request import Request
from windbn.studies.reliability.result import Analysis

Result = TypeVar("Result")

_TARGET_PRECISION = 1e-8
_MODULES_DIGITS = 1e-3  # a module on intervals gives a density no better, so a finer quadrature would gain nothing


def with_evidence(engines: Engines, work: Callable[[int], Result]) -> Result:
    """What ``work`` gives from the first level of quadrature at which the evidence is possible."""
    try:
        return work(FIRST_LEVEL)
    except ZeroEvidence:
        request = engines.request
        return work(level_for_evidence(request.query, request.evidence.interventions(), engines.judge))


def analysis(engines: Engines, times: Array, targets: Array, tolerance: float, max_iterations: int) -> Analysis:
    """It names the method ``bn`` and no engine. A node with no time to failure gets only its states at the times."""
    request, engine, rougher = engines.request, engines.main, engines.rougher()
    query = request.query
    if query.node in query.without_times:
        answers, change = with_evidence(engines, lambda level: settle(engine, query, times, level))
        change += change_from(rougher, answers, query) if rougher else Change()
        error = change.curve + rounding(query)
        fields = {**no_life(request, times), "error": error, "converged": max(error, change.posteriors) <= tolerance}
    else:
        own, digits = (tolerance * (1 - MODULES_SHARE), _MODULES_DIGITS) if rougher else (tolerance, DIGITS)
        solution = with_evidence(engines, lambda level: solve(engine, query, times, own, max_iterations, level, digits))
        answers, change = solution.answers, solution.change
        change += change_from(rougher, answers, query, solution.discretization) if rougher else Change()
        fields = _life(replace(solution, change=change), targets, tolerance, max_iterations)
    inexact = digits_note(change.relative, is_discretized=rougher is not None)
    fields["notes"] = (*request.model.notes, *engines.notes(), *fields["notes"], *inexact)
    unreliability, reliability = answers.infer(times)
    return Analysis(
        **request.heading(),
        **fields,
        times=times,
        reliability=frozen(reliability),
        unreliability=frozen(unreliability),
        targets=targets,
        environment=band_posteriors(request.model, answers.posteriors),
        environment_prior=band_posteriors(request.model, {}),
        parameters=parameter_posteriors(request.network, answers.posteriors, answers.level),
        method="bn",
        engine=None,
        tolerance=tolerance,
        relative_error=relative_error(change, query) + _lost_digits(query, reliability),
        sampling=None,
    )


def _lost_digits(query: Query, reliability: Array) -> float:
    """The chance that a part with an unavailability works is 1 less that, so it has few digits where it is small."""
    if not any(isinstance(query.network[name], EventVariable) for name in query.without_times):
        return 0.0
    return min(rounding(query) / max(float(reliability.min(initial=1)), 1e-300), 1.0)


def no_life(request: Request, times: Array) -> dict[str, Any]:
    """The fields of a node that has no time to failure."""
    undefined = frozen(np.full(len(times), math.nan))
    note = (
        f"These are the chances of the node's state at each time. It has no time to failure: {request.why_no_time()}."
    )
    return {
        "density": undefined,
        "hazard": undefined,
        "mttf": math.nan,
        "mttf_error": math.nan,
        "target_times": frozen([]),
        "history": (),
        "curve": None,
        "notes": (note,),
    }


def _life(solution: Solution, targets: Array, tolerance: float, max_iterations: int) -> dict[str, Any]:
    answers, known = solution.answers, solution.discretization.intervals.times
    density, reliability = answers.density[0], answers.infer(answers.times).sf
    with np.errstate(all="ignore"):
        hazard = np.where(reliability > 0, density / reliability, math.nan)
    return {
        "density": frozen(density),
        "hazard": frozen(hazard),
        "mttf": solution.mttf,
        "mttf_error": solution.mttf_error,
        "target_times": frozen(falling_times(answers.infer, targets, known, _TARGET_PRECISION) if len(targets) else []),
        "error": solution.error,
        "converged": solution.meets(tolerance),
        "history": solution.history,
        "curve": solution.discretization.curve,
        "notes": _notes(solution, answers, tolerance, max_iterations),
    }


def _notes(solution: Solution, answers: Answers, tolerance: float, max_iterations: int) -> list[str]:
    notes = []
    if not solution.meets(tolerance):
        cause = "it could be refined no further"
        if len(solution.history) >= max_iterations:
            cause = f"it reached the iteration limit of {max_iterations}"
        notes.append(f"The tolerance of {tolerance:g} was not met: the discretization stopped because {cause}.")
    if math.isinf(solution.mttf):
        cause = "may never fail" if answers.infer(np.array([math.inf])).sf > 0 else "has too heavy a tail"
        notes.append(f"The mean life is infinite, because the node {cause}.")
    if not answers.density[1]:
        notes.append("The density and hazard are finite differences, because the model is too large for exact ones.")
    return notes


def digits_note(relative_error: float, *, is_discretized: bool = False) -> list[str]:
    """A note if the values at the asked times have fewer digits than is promised."""
    if relative_error <= DIGITS:
        return []
    cause = "the quadrature over uncertain parameters could not follow a sharp edge or a far tail"
    if is_discretized:
        cause = "a dynamic module is solved on intervals"
    amount = f"{relative_error:.0e} of their size"
    return [f"Values at the asked times, the density above all, may be off by {amount}: {cause}."]
