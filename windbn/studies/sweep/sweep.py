"""``sweep``: a fault tree or a farm at many values of its numbers."""

from collections.abc import Iterable, Mapping
from typing import Any

import networkx as nx

from windbn.base.limits import DEFAULT_MEMORY
from windbn.base.parallel import check_workers
from windbn.farm.model.farm import Farm
from windbn.farm.options import SimulationOptions, WeatherSource
from windbn.model.evidence import Bands, Evidence, Names, Time, Times
from windbn.solvers.options import DEFAULT_ITERATIONS, SolverOptions
from windbn.solvers.question import Question
from windbn.studies.model_kinds import check_arguments_suit
from windbn.studies.sweep.tree_sweep import sweep_tree
from windbn.tables.options import TableOptions
from windbn.tables.roles import Chosen


def sweep(
    model: nx.DiGraph | Farm,
    vary: Mapping[str, Any] | Iterable[tuple[str, Any]],
    at: Time | Iterable[Time] | None = None,
    *,
    node: str | None = None,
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
    runs: int | None = None,
    weather: "WeatherSource | None" = None,
    column: Chosen = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    jobs: int = 1,
    scheduler: Any = None,
) -> Any:
    """Analyze a node, or simulate a farm, at every combination of some values of the model's numbers.

    A fault tree takes the arguments of ``analyze``, and a farm those of ``simulate``. Sweeping the distribution of a
    factor with fixed exposure needs only one analysis for each band, however many values there are.

    Args:
        model: A fault tree or a farm. It is not changed.
        vary: Each number's dotted path, such as ``"wind.scale"`` or ``"gearbox.regulation"``, with its values.
        at: One time or several. By default the model's mission time, or else one year.
        node: The gate or event to answer for. By default the top.
        failed_by, working_at, failed_at, given: Observations, as in ``analyze``.
        force_failed, force_working: Interventions, as in ``analyze``.
        uncertainty: False holds every parameter at its given value.
        method, engine, tolerance, max_iterations, samples, max_memory: The solver and its accuracy, as in ``analyze``.
        seed: The seed of whatever is sampled. Every point uses the same random numbers.
        runs: For a farm, how many of its lives to simulate at each point. By default 30.
        weather: For a farm, an hourly file or data frame to use in place of its own weather, or ``"none"``.
        column, sheet, encoding, decimal, date_order: How to read the weather file, as in ``simulate``.
        jobs: The number of processes to use, or -1 for one on each core. The result does not depend on it.
        scheduler: The address of a Dask scheduler, or a Dask client, to use in place of ``jobs``.

    Returns:
        A ``Sweep`` for a fault tree, and a ``FarmSweep`` for a farm. The last path varies fastest.

    Raises:
        ModelError: The model is not valid.
        ArgumentError: A path is unknown, a value is out of its range, or an argument is for the other kind of model.
        ImpossibleEvidenceError: The evidence has probability zero at some point.
        LimitError: There are too many points, or a solver passes a limit.

    Examples:
        >>> import windbn as wb
        >>> wb.sweep(wb.load("geared_turbine"), {"wind.scale": [6, 14, 20]}).reliability.round(4)
        array([[0.9616],
               [0.9513],
               [0.9336]])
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
    question = Question.of(model, at, node=node, evidence=evidence, uncertainty=uncertainty)
    table_options = TableOptions(sheet=sheet, encoding=encoding, decimal=decimal, date_order=date_order, column=column)
    simulation = SimulationOptions(runs=runs, weather=weather, table=table_options)
    check_arguments_suit(question, options, simulation)
    check_workers(jobs, scheduler)
    if isinstance(model, Farm):
        from windbn.farm.sweep import sweep_farm  # on use, since a tree's sweep needs nothing of the simulator

        return sweep_farm(model, vary, simulation, options.seed, jobs, scheduler)
    return sweep_tree(question, options, vary, jobs, scheduler)
