"""The command ``windbn sensitivity``."""

from typing import Annotated

import typer

from windbn.base.limits import DEFAULT_MEMORY
from windbn.present.flags import Csv, Jobs, Json, ModelFiles, Plot, Scheduler, load_model
from windbn.present.outputs import Outputs
from windbn.present.terminal import progress
from windbn.solvers.options import AUTO, DEFAULT_ENGINE, DEFAULT_ITERATIONS
from windbn.studies.flags import (
    AtOneTime,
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
    read_one_time,
)


def sensitivity_command(
    context: typer.Context,
    model: ModelFiles,
    vary: Annotated[
        list[str] | None, typer.Option(metavar="PATH", help="A parameter to move. By default all. May be repeated.")
    ] = None,
    change: Annotated[float, typer.Option(metavar="SHARE", help="How far each parameter moves each way.")] = 0.1,
    level: Annotated[float, typer.Option(metavar="SHARE", help="The probability within the credible band.")] = 0.9,
    at: AtOneTime = None,
    node: Node = None,
    no_uncertainty: NoUncertainty = False,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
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
    """Rank the parameters and factors by how much they move reliability and mean life, and give a credible band.

    \b
    Examples:
      windbn sensitivity geared_turbine --at 1y --plot sensitivity.png
      windbn sensitivity geared_turbine --vary gearbox.scale --vary wind.mean --change 0.2
    """
    from windbn.studies.sensitivity import text
    from windbn.studies.sensitivity.plots import figure
    from windbn.studies.sensitivity.sensitivity import sensitivity

    outputs = Outputs.of(json=json, csv=csv, plot=plot)
    with progress("Varying the parameters"):
        tree = load_model(context, model)
        result = sensitivity(
            tree,
            at=read_one_time(at),
            vary=vary,
            change=change,
            level=level,
            node=node,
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
            jobs=jobs,
            scheduler=scheduler,
        )
    outputs.finish(result, text.sensitivity, figure)
