"""The main job: a node's reliability over time, under any evidence."""

import math
from collections.abc import Iterable

import networkx as nx
import numpy as np

from windbn.arrays import frozen
from windbn.inference.conflict import level_for_evidence
from windbn.inference.engine import Engine, Query, ZeroEvidence
from windbn.inference.fast_engine import FastEngine
from windbn.inference.pgmpy_engine import PgmpyEngine
from windbn.inference.search import falling_times
from windbn.inference.solution import DIGITS, Solution, solve
from windbn.limits import DEFAULT_MEMORY, parse_memory
from windbn.model.evidence import Bands, Names, Time, Times, read_evidence
from windbn.model.validation import read_tree
from windbn.network.compiler import compile_tree
from windbn.network.variables import check_uncertainty
from windbn.results.analysis import Analysis
from windbn.studies import options
from windbn.studies.posteriors import band_posteriors, parameter_posteriors

METHODS = ("auto", "bn")
ENGINES: dict[str, type[Engine]] = {"fast": FastEngine, "pgmpy": PgmpyEngine}

_TARGET_PRECISION = 1e-8


def analyze(
    tree: nx.DiGraph,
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
    tolerance: float = options.DEFAULT_TOLERANCE,
    max_iterations: int = options.DEFAULT_ITERATIONS,
    max_memory: int | str = DEFAULT_MEMORY,
) -> Analysis:
    """The reliability R(t) = P(T > t) of a node, by the Bayesian network of Su and Fu (2014).

    Args:
        tree: The model. It is not changed.
        at: Times, in the model's unit or as text such as ``"20y"``. By default the mission time, or else one year.
        node: The gate or event to answer for. By default the top.
        target: Reliabilities. The result's ``target_times`` say when the node falls to each.
        failed_by, working_at, failed_at: Observations, as ``{node: time}``.
        given: Observed bands, as ``{factor: band}``.
        force_failed, force_working: Nodes that are made to fail at time 0, or never to fail.
        uncertainty: False holds every parameter at its given value.
        method: ``"bn"``, or ``"auto"`` to let windbn choose.
        engine: ``"fast"``, or ``"pgmpy"`` to let pgmpy do all inference.
        tolerance: The largest error of the reliability curve, and the largest relative error of the mean life.
        max_iterations: The most passes of dynamic discretization. ``converged`` is False if they were too few.
        max_memory: The most memory for the computation, in bytes or as text such as ``"8GiB"``.

    >>> import windbn as wb
    >>> result = wb.analyze(wb.load("geared_turbine"), at=[1000, "1y"], given={"wind": "high"})
    >>> result.reliability.round(4)
    array([0.8856, 0.2079])
    """
    model = read_tree(tree)
    name = model.node(model.top if node is None else node)
    times = options.times(model, at)
    targets = frozen([options.fraction("target", each) for each in options.listed(() if target is None else target)])
    tolerance = options.fraction("tolerance", tolerance)
    max_iterations = options.count("max_iterations", max_iterations)
    options.choice("method", method, METHODS)
    evidence = read_evidence(
        model,
        failed_by=failed_by,
        working_at=working_at,
        failed_at=failed_at,
        given=given,
        force_failed=force_failed,
        force_working=force_working,
    )
    network = compile_tree(evidence.intervene(model), uncertainty=uncertainty)
    query = Query.of(network, name, evidence.observations, parse_memory(max_memory))
    check_uncertainty(network, query.max_memory)
    solver = ENGINES[options.choice("engine", engine, ENGINES)](query)
    try:
        solution = solve(solver, query, times, tolerance, max_iterations)
    except ZeroEvidence:
        level = level_for_evidence(query, evidence.interventions())
        solution = solve(solver, query, times, tolerance, max_iterations, level)

    answers, known = solution.answers, solution.discretization.intervals.times
    density, posteriors = answers.density[0], answers.posteriors
    target_times = falling_times(answers.infer, targets, known, _TARGET_PRECISION) if len(targets) else targets
    unreliability, reliability = answers.infer(times)
    with np.errstate(all="ignore"):
        hazard = np.where(reliability > 0, density / reliability, math.nan)
    return Analysis(
        model=model.name,
        node=name,
        time_unit=model.time_unit,
        evidence=tuple(seen.words for seen in evidence.observations),
        interventions=tuple(evidence.interventions()),
        times=times,
        reliability=frozen(reliability),
        unreliability=frozen(unreliability),
        density=frozen(density),
        hazard=frozen(hazard),
        mttf=solution.mttf,
        mttf_error=solution.mttf_error,
        targets=targets,
        target_times=frozen(target_times),
        environment=band_posteriors(model, posteriors),
        environment_prior=band_posteriors(model, {}),
        parameters=parameter_posteriors(network, posteriors, answers.level),
        method="bn",
        engine=engine,
        tolerance=tolerance,
        error=solution.error,
        converged=solution.meets(tolerance),
        notes=tuple(_notes(solution, tolerance, max_iterations)),
        history=solution.history,
        curve=solution.discretization.curve,
    )


def _notes(solution: Solution, tolerance: float, max_iterations: int) -> list[str]:
    notes = []
    if not solution.meets(tolerance):
        cause = "it could be refined no further"
        if len(solution.history) >= max_iterations:
            cause = f"it reached the iteration limit of {max_iterations}"
        notes.append(f"The tolerance of {tolerance:g} was not met: the discretization stopped because {cause}.")
    if math.isinf(solution.mttf):
        cause = "may never fail" if solution.answers.infer(np.array([math.inf])).above > 0 else "has too heavy a tail"
        notes.append(f"The mean life is infinite, because the node {cause}.")
    if solution.change.relative > DIGITS:
        notes.append(
            f"Values at the asked times, the density above all, may be off by {solution.change.relative:.0e} of their "
            "size: the quadrature over uncertain parameters could not follow a sharp edge or a far tail."
        )
    if not solution.answers.density[1]:
        notes.append("The density and hazard are finite differences, because the network is too large for exact ones.")
    return notes
