"""The main job: a node's reliability over time, under any evidence."""

from collections.abc import Iterable
from typing import Any

import networkx as nx

from windbn.base.arguments import as_list, check_choice, check_count, check_fraction
from windbn.base.arrays import frozen
from windbn.base.errors import ArgumentError
from windbn.base.limits import DEFAULT_MEMORY
from windbn.model.evidence import Bands, Names, Time, Times, asked_times
from windbn.solvers.options import DEFAULT_ITERATIONS
from windbn.solvers.request import Request
from windbn.solvers.selection import ENGINES, METHODS, Job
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
    """The reliability R(t) = P(T > t) of a node.

    Args:
        model: A fault tree. It is not changed.
        at: Times, in the model's unit or as text such as ``"20y"``. By default the mission time, or else one year.
        node: The gate or event to answer for. By default the top.
        target: Reliabilities. The result's ``target_times`` say when the node falls to each.
        failed_by, working_at, failed_at: Observations, as ``{node: time}``.
        given: Observed bands, as ``{factor: band}``.
        force_failed, force_working: Nodes that are made to fail at time 0, or never to fail.
        uncertainty: False holds every parameter at its given value.
        method: ``"bn"``, the Bayesian network of Su and Fu (2014); ``"exact"``, decision diagrams; ``"sample"``; or
            ``"auto"``, which takes the first of these that is not too large.
        engine: For the network: ``"fast"``, or ``"pgmpy"`` to let pgmpy do all inference.
        tolerance: The largest error of the reliability curve, and the largest relative error of the mean life.
            By default 1e-4 for the network, 1e-7 for a diagram that is not large, and none for sampling.
        max_iterations: The most passes of dynamic discretization. ``converged`` is False if they were too few.
        samples, seed: For sampling. By default a million turbines, or fewer in a large model.
        max_memory: The most memory for the computation, in bytes or as text such as ``"8GiB"``.

    >>> import windbn as wb
    >>> result = wb.analyze(wb.load("geared_turbine"), at=[1000, "1y"], given={"wind": "high"})
    >>> result.reliability.round(4)
    array([0.8856, 0.2079])
    """
    return read_job(locals()).run(method, engine)


def read_job(arguments: dict[str, Any]) -> Job:
    """Check the arguments of ``analyze``."""
    request = Request.of(arguments)
    times = asked_times(request.model, arguments["at"])
    target, tolerance, samples = (arguments[key] for key in ("target", "tolerance", "samples"))
    targets = frozen([check_fraction("target", each) for each in as_list(() if target is None else target)])
    if len(targets) and request.query.node in request.query.without_times:
        raise ArgumentError(f"a target needs a time to failure, and there is none here: {request.why_no_time()}.")
    method, engine = (
        check_choice(key, arguments[key], known) for key, known in (("method", METHODS), ("engine", ENGINES))
    )
    if engine != "fast" and method not in ("auto", "bn"):
        raise ArgumentError(f"the engine {engine!r} belongs to the method 'bn', and cannot serve {method!r}.")
    return Job(
        request,
        times,
        targets,
        tolerance=None if tolerance is None else check_fraction("tolerance", tolerance),
        max_iterations=check_count("max_iterations", arguments["max_iterations"]),
        samples=None if samples is None else check_count("samples", samples),
        seed=check_count("seed", arguments["seed"], least=0),
    )
