"""The command ``windbn sweep``."""

from typing import Annotated

import numpy as np
import typer

from windbn.base.arguments import argument
from windbn.base.checks import ANY
from windbn.base.errors import ArgumentError
from windbn.base.limits import DEFAULT_MEMORY, MAX_POINTS
from windbn.farm.flags import Runs, Weather
from windbn.formats.yaml.document import number
from windbn.present.flags import (
    Csv,
    Jobs,
    Json,
    ModelFiles,
    Plot,
    Scheduler,
    load_model,
    read_assignments,
    read_times,
    refuse_thousands,
)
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
from windbn.tables.flags import Column, DateOrder, Decimal, Encoding, Sheet


def sweep_command(
    context: typer.Context,
    model: ModelFiles,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="PATH=VALUES",
            help="A number of the model, and its values: with commas, or FIRST:LAST:COUNT. Repeat it for a grid.",
        ),
    ],
    at: At = None,
    node: Node = None,
    no_uncertainty: NoUncertainty = False,
    runs: Runs = None,
    weather: Weather = None,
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
    column: Column = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
) -> None:
    """Vary numbers of a model, and show the reliability, or a farm's availability and cost, at each value.

    \b
    Examples:
      windbn sweep geared_turbine --vary wind.scale=6,8,10
      windbn sweep geared_turbine --vary wind.mean=5:15:100 --at 1y --plot wind.png
      windbn sweep geared_turbine --vary wind.edge=15,20,25 --vary gearbox.regulation=0,0.3 --csv grid.csv
      windbn sweep offshore_farm --vary ctv.count=2,3,4 --runs 10
    """
    from windbn.farm.result import FarmSweep
    from windbn.farm.text import farm_sweep
    from windbn.studies.sweep import text
    from windbn.studies.sweep.plots import figure
    from windbn.studies.sweep.sweep import sweep

    outputs = Outputs.of(json=json, csv=csv, plot=plot)
    with progress("Sweeping"):
        loaded = load_model(context, model)
        result = sweep(
            loaded,
            _read_values(vary),
            at=read_times("at", at),
            node=node,
            failed_by=read_node_times("failed_by", failed_by, loaded),
            working_at=read_node_times("working_at", working_at, loaded),
            failed_at=read_node_times("failed_at", failed_at, loaded),
            given=read_bands(given, loaded),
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
            runs=runs,
            weather=weather,
            column=column,
            sheet=sheet,
            encoding=encoding,
            decimal=decimal,
            date_order=date_order,
            jobs=jobs,
            scheduler=scheduler,
        )
    if isinstance(result, FarmSweep):
        outputs.finish(result, farm_sweep, figure)
    else:
        outputs.finish(result, text.sweep, figure)


def _read_values(vary: list[str]) -> list[tuple[str, list[float]]]:
    """Return each path with its values, which the user gave as a list with commas or as a range."""
    paths = []
    for path, written in read_assignments("vary", vary, "PATH=VALUES"):
        if ":" in written:
            paths.append((path, _read_range(path, written)))
        else:
            refuse_thousands(f"{argument('vary')} {path}", written)
            paths.append((path, [number(item.strip()) for item in written.split(",")]))
    return paths


def _read_range(path: str, written: str) -> list[float]:
    """Return the evenly spaced values of ``FIRST:LAST:COUNT``."""
    parts = [number(part.strip()) for part in written.split(":")]
    if len(parts) == 3:
        first, last, count = parts
        if first in ANY and last in ANY and isinstance(count, int) and 2 <= count <= MAX_POINTS:
            # Rounding gives 0.3, as the user would have typed it, in place of 0.30000000000000004.
            return [float(f"{value:.14g}") for value in np.linspace(first, last, count)]
    raise ArgumentError(
        f"{argument('vary')} {path}={written}: a range is FIRST:LAST:COUNT, with from 2 to {MAX_POINTS:,} values."
    )
