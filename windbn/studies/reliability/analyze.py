"""The main job: a node's reliability over time, under any evidence."""

import math
from collections.abc import Iterable

import networkx as nx
import numpy as np

from windbn.base.arrays import read_only
from windbn.base.limits import DEFAULT_MEMORY
from windbn.base.notes import note_texts
from windbn.model.evidence import Bands, Evidence, Names, SeenTime, Time, Times
from windbn.solvers.answer import Answer, band_probabilities
from windbn.solvers.options import DEFAULT_ITERATIONS, SolverOptions
from windbn.solvers.question import Question
from windbn.solvers.request import Request
from windbn.solvers.selection import solve_request
from windbn.studies.meaning import notes_on_request
from windbn.studies.reliability.result import Analysis


def analyze(
    model: nx.DiGraph,
    at: Time | Iterable[Time] | None = None,
    *,
    node: str | None = None,
    target: float | Iterable[float] | None = None,
    failed_by: Times | None = None,
    working_at: Times | None = None,
    failed_at: Times | None = None,
    given: Bands | None = None,
    force_failed: Names | None = None,
    force_working: Names | None = None,
    uncertainty: bool = True,
    method: str = "auto",
    engine: str = "fast",
    tolerance: float | None = None,
    max_iterations: int = DEFAULT_ITERATIONS,
    samples: int | None = None,
    seed: int = 0,
    max_memory: int | str = DEFAULT_MEMORY,
) -> Analysis:
    """Compute the reliability, hazard and mean life of a gate or an event.

    With T the node's time to failure, the reliability is R(t) = P(T > t | evidence), the density is f(t) = -dR/dt, the
    hazard is f(t) / R(t), and the mean life is the integral of R. Each is averaged over the environment and the
    uncertain parameters. Nothing is repaired.

    Args:
        model: A fault tree, as ``load`` gives it or as a graph that you built. It is not changed.
        at: One time or several, in the model's unit or as text such as ``"20y"``. By default the model's mission time,
            or else one year.
        node: The gate or event to answer for. By default the top.
        target: One reliability or several. The result's ``target_times`` say when the node falls to each.
        failed_by: Nodes that were seen to have failed by a time, as ``{node: time}``.
        working_at: Nodes that were seen still working at a time, as ``{node: time}``.
        failed_at: Nodes that were seen to fail at a moment, as ``{node: time}``.
        given: Environment factors that are known to be in a band, as ``{factor: band}``.
        force_failed: Nodes that are made to fail at time 0. Unlike an observation, this tells nothing of their causes.
        force_working: Nodes that are made never to fail.
        uncertainty: False holds every parameter at its given value.
        method: ``"bn"`` for the Bayesian network, ``"exact"`` for binary decision diagrams, ``"sample"`` for Monte
            Carlo simulation, or ``"auto"`` for the cheapest of these that is not too large.
        engine: What does the inference for ``"bn"``: our own ``"fast"`` engine, or ``"pgmpy"``.
        tolerance: The largest error of the reliability curve, and the largest relative error of the mean life. By
            default it is 1e-4 for the network, 1e-7 for a diagram that is not large, and none for sampling.
        max_iterations: The most passes of dynamic discretization. ``converged`` is False if they were too few.
        samples: The number of turbines that sampling simulates. By default a million, or fewer in a large model.
        seed: The seed of the sampling.
        max_memory: The most memory for the computation, in bytes or as text such as ``"8GiB"``.

    Returns:
        The values at each time, the mean life and the posteriors, with the method that gave them and their errors.

    Raises:
        ModelError: The model is not valid.
        ArgumentError: An argument names what the model lacks, or the named method cannot take the question.
        ImpossibleEvidenceError: The evidence has probability zero.
        LimitError: The named method would need more than ``max_memory``, or passes another stated limit.

    Examples:
        >>> import windbn as wb
        >>> result = wb.analyze(wb.load("geared_turbine"), at=[1000, "1y"], given={"wind": "high"})
        >>> result.reliability.round(4)
        array([0.8856, 0.2079])

    References:
        Su and Fu (2014), sections 3 and 4, for the network and its dynamic discretization.
    """
    evidence = Evidence.of(
        failed_by=failed_by,
        working_at=working_at,
        failed_at=failed_at,
        given=given,
        force_failed=force_failed,
        force_working=force_working,
    )
    options = SolverOptions.of(
        method=method,
        engine=engine,
        tolerance=tolerance,
        max_iterations=max_iterations,
        samples=samples,
        seed=seed,
        max_memory=max_memory,
    )
    question = Question.of(model, at, node=node, target=target, evidence=evidence, uncertainty=uncertainty)
    return analysis_of(question, options)


def analysis_of(question: Question, options: SolverOptions) -> Analysis:
    """Do the work of ``analyze``, for callers that hold the question and the options already."""
    request = Request.of(question, options)
    return as_analysis(request, solve_request(request, options))


def as_analysis(request: Request, answer: Answer) -> Analysis:
    """Return a solver's answer as the public result. What the solver could not give becomes NaN, or is empty."""
    life = answer.life
    density = np.full(len(request.times), math.nan) if answer.density is None else answer.density
    with np.errstate(all="ignore"):
        hazard = np.where(answer.reliability > 0, density / answer.reliability, math.nan)
    working_at = _last_seen_working(request)
    return Analysis(
        **request.heading(),
        times=request.times,
        reliability=read_only(answer.reliability),
        unreliability=read_only(answer.unreliability),
        density=read_only(density),
        hazard=read_only(hazard),
        mttf=answer.mttf,
        mttf_error=answer.mttf_error,
        targets=request.targets,
        target_times=life.target_times if life else read_only([]),
        environment=answer.environment or {},
        environment_prior=band_probabilities(request.model, {}),
        parameters=answer.parameters or {},
        method=answer.method,
        engine=answer.engine,
        tolerance=answer.tolerance,
        error=answer.error,
        relative_error=answer.relative_error,
        converged=answer.converged,
        notes=note_texts((*answer.notes, *notes_on_request(request))),
        history=life.history if life else (),
        sampling=answer.sampling,
        curve=life.curve if life else None,
        working_at=working_at,
        remaining_life=None if working_at is None else max(answer.mttf - working_at, 0.0),
    )


def _last_seen_working(request: Request) -> float | None:
    """Return the latest time at which the asked node was seen working, if it has a life of which some is left."""
    if not request.has_lifetime:
        return None
    seen = [each for each in request.evidence.observations if isinstance(each, SeenTime)]
    times = [each.after for each in seen if each.name == request.query.node and math.isinf(each.by)]
    return max(times, default=None)
