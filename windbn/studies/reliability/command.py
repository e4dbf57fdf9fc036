"""The commands ``windbn analyze`` and ``windbn check``."""

from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from windbn.base.limits import DEFAULT_MEMORY
from windbn.formats.yaml.document import number
from windbn.present.flags import Csv, Json, ModelFiles, Plot, load_model, read_items, read_times
from windbn.present.outputs import Outputs
from windbn.present.terminal import progress
from windbn.solvers.options import AUTO, DEFAULT_ENGINE, DEFAULT_ITERATIONS
from windbn.studies.flags import (
    At,
    Engine,
    FailedAt,
    FailedBy,
    ForceFailed,
    ForceWorking,
    Given,
    MaxIterations,
    MaxMemory,
    Method,
    Node,
    NoUncertainty,
    Samples,
    Seed,
    Tolerance,
    WorkingAt,
    read_bands,
    read_node_times,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from windbn.studies.reliability.result import Analysis

_Target = Annotated[
    list[str] | None, typer.Option(metavar="LEVELS", help="Find when the reliability falls to these levels.")
]


def analyze_command(
    context: typer.Context,
    model: ModelFiles,
    at: At = None,
    node: Node = None,
    target: _Target = None,
    no_uncertainty: NoUncertainty = False,
    history: Annotated[bool, typer.Option("--history", help="Show each pass of the discretization.")] = False,
    json: Json = False,
    csv: Csv = None,
    plot: Plot = None,
    failed_by: FailedBy = None,
    working_at: WorkingAt = None,
    failed_at: FailedAt = None,
    given: Given = None,
    force_failed: ForceFailed = None,
    force_working: ForceWorking = None,
    method: Method = AUTO,
    engine: Engine = DEFAULT_ENGINE,
    tolerance: Tolerance = None,
    max_iterations: MaxIterations = DEFAULT_ITERATIONS,
    samples: Samples = None,
    seed: Seed = 0,
    max_memory: MaxMemory = DEFAULT_MEMORY,
) -> None:
    """Compute a node's reliability, hazard and mean life.

    A time is in the model's unit, or has a suffix: 30min, 1000h, 90d, 20y.

    \b
    Examples:
      windbn analyze geared_turbine
      windbn analyze geared_turbine --at 1000,1y,20000 --target 0.95,0.9
      windbn analyze geared_turbine --node safety --given wind=high
      windbn analyze geared_turbine --failed-at yaw=640 --json
      windbn analyze tree.xml events.xml --method exact
    """
    from windbn.studies.reliability.analyze import analyze
    from windbn.studies.reliability.text import analysis

    outputs = Outputs.of(json=json, csv=csv, plot=plot)
    with progress("Analyzing"):
        tree = load_model(context, model)
        ask = partial(
            analyze,
            tree,
            at=read_times("at", at),
            node=node,
            uncertainty=not no_uncertainty,
            method=method,
            engine=engine,
            tolerance=tolerance,
            max_iterations=max_iterations,
            samples=samples,
            seed=seed,
            max_memory=max_memory,
        )
        result = ask(
            target=_read_levels(target),
            failed_by=read_node_times("failed_by", failed_by, tree),
            working_at=read_node_times("working_at", working_at, tree),
            failed_at=read_node_times("failed_at", failed_at, tree),
            given=read_bands(given, tree),
            force_failed=force_failed,
            force_working=force_working,
        )
        # The figure shows what the evidence changes, so it needs the same question without any.
        has_evidence = result.evidence or result.interventions
        baseline = ask() if outputs.plot and has_evidence else None
    outputs.finish(result, partial(analysis, history=history), partial(_figure, history=history, baseline=baseline))


def check_command(
    context: typer.Context,
    model: ModelFiles,
    at: At = None,
    node: Node = None,
    target: _Target = None,
    no_uncertainty: NoUncertainty = False,
    json: Json = False,
    csv: Csv = None,
    plot: Plot = None,
    failed_by: FailedBy = None,
    working_at: WorkingAt = None,
    failed_at: FailedAt = None,
    given: Given = None,
    force_failed: ForceFailed = None,
    force_working: ForceWorking = None,
    method: Method = AUTO,
    engine: Engine = DEFAULT_ENGINE,
    tolerance: Tolerance = None,
    max_iterations: MaxIterations = DEFAULT_ITERATIONS,
    samples: Samples = None,
    seed: Seed = 0,
    max_memory: MaxMemory = DEFAULT_MEMORY,
) -> None:
    """Run every solver that applies, and exit 1 if they disagree.

    The solver that --method or --engine names is run however large the model is.

    \b
    Examples:
      windbn check geared_turbine
      windbn check geared_turbine --at 1000,1y --failed-by safety=1000
    """
    from windbn.studies.reliability.check import check
    from windbn.studies.reliability.plots.figure import figure
    from windbn.studies.reliability.text import comparison

    outputs = Outputs.of(json=json, csv=csv, plot=plot)
    with progress("Checking"):
        tree = load_model(context, model)
        result = check(
            tree,
            at=read_times("at", at),
            node=node,
            target=_read_levels(target),
            failed_by=read_node_times("failed_by", failed_by, tree),
            working_at=read_node_times("working_at", working_at, tree),
            failed_at=read_node_times("failed_at", failed_at, tree),
            given=read_bands(given, tree),
            force_failed=force_failed,
            force_working=force_working,
            uncertainty=not no_uncertainty,
            method=method,
            engine=engine,
            tolerance=tolerance,
            max_iterations=max_iterations,
            samples=samples,
            seed=seed,
            max_memory=max_memory,
        )
    outputs.finish(result, comparison, figure, agree=result.agree)


def _figure(result: "Analysis", *, history: bool, baseline: "Analysis | None") -> "Figure":
    """Import the plots only if one is asked for, because ``analyze`` is the command that must start soonest."""
    from windbn.studies.reliability.plots.figure import figure

    return figure(result, history=history, baseline=baseline)


def _read_levels(target: list[str] | None) -> list[float]:
    return [number(level) for level in read_items(target) or ()]
