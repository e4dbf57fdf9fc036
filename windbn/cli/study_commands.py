"""The commands that vary a model, or show it."""

from typing import Annotated

import typer

import windbn as wb
from windbn.base.limits import DEFAULT_MEMORY
from windbn.cli import fit_flags, flags
from windbn.cli.outputs import Outputs, target
from windbn.cli.terminal import print_json, progress
from windbn.farm.simulate import FOR_A_FARM
from windbn.solvers.options import DEFAULT_ITERATIONS
from windbn.studies.compile.compile import STAGES


def sweep(
    model: flags.Model,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="PATH=VALUES",
            help="A number of the model, and its values: with commas, or FIRST:LAST:COUNT. Repeat it for a grid.",
        ),
    ],
    at: flags.At = None,
    node: flags.Node = None,
    no_uncertainty: flags.NoUncertainty = False,
    runs: flags.Runs = None,
    weather: flags.Weather = None,
    jobs: flags.Jobs = 1,
    scheduler: flags.Scheduler = None,
    json: flags.Json = False,
    csv: flags.Csv = None,
    plot: flags.Plot = None,
    failed_by: flags.FailedBy = None,
    working_at: flags.WorkingAt = None,
    failed_at: flags.FailedAt = None,
    given: flags.Given = None,
    force_failed: flags.ForceFailed = None,
    force_working: flags.ForceWorking = None,
    method: flags.Method = "auto",
    engine: flags.Engine = "fast",
    tolerance: flags.MethodTolerance = None,
    max_iterations: flags.MaxIterations = DEFAULT_ITERATIONS,
    samples: flags.Samples = None,
    seed: flags.Seed = 0,
    max_memory: flags.MaxMemory = DEFAULT_MEMORY,
    column: fit_flags.Column = None,
    sheet: fit_flags.Sheet = None,
    encoding: fit_flags.Encoding = None,
    decimal: fit_flags.Decimal = None,
    date_order: fit_flags.DateOrder = None,
) -> None:
    """Vary numbers of a model, and show the reliability, or a farm's availability and cost, at each value.

    \b
    Examples:
      windbn sweep geared_turbine --vary wind.scale=6,8,10
      windbn sweep geared_turbine --vary wind.mean=5:15:100 --at 1y --plot wind.png
      windbn sweep geared_turbine --vary wind.edge=15,20,25 --vary gearbox.regulation=0,0.3 --csv grid.csv
      windbn sweep offshore_farm --vary ctv.count=2,3,4 --runs 10
    """
    outputs = Outputs(locals())
    with progress("Sweeping"):
        result = wb.sweep(**flags.arguments(locals(), *FOR_A_FARM, "jobs", "scheduler"), vary=flags.values(vary))
    outputs.finish(result)


def sensitivity(
    model: flags.Model,
    vary: Annotated[
        list[str] | None, typer.Option(metavar="PATH", help="A parameter to move. By default all. May be repeated.")
    ] = None,
    change: Annotated[float, typer.Option(metavar="SHARE", help="How far each parameter moves each way.")] = 0.1,
    level: Annotated[float, typer.Option(metavar="SHARE", help="The probability within the credible band.")] = 0.9,
    at: flags.AtOnce = None,
    node: flags.Node = None,
    no_uncertainty: flags.NoUncertainty = False,
    jobs: flags.Jobs = 1,
    scheduler: flags.Scheduler = None,
    json: flags.Json = False,
    csv: flags.Csv = None,
    plot: flags.Plot = None,
    failed_by: flags.FailedBy = None,
    working_at: flags.WorkingAt = None,
    failed_at: flags.FailedAt = None,
    given: flags.Given = None,
    force_failed: flags.ForceFailed = None,
    force_working: flags.ForceWorking = None,
    method: flags.Method = "auto",
    engine: flags.Engine = "fast",
    tolerance: flags.MethodTolerance = None,
    max_iterations: flags.MaxIterations = DEFAULT_ITERATIONS,
    samples: flags.Samples = None,
    seed: flags.Seed = 0,
    max_memory: flags.MaxMemory = DEFAULT_MEMORY,
) -> None:
    """Rank the parameters and factors by how much they move reliability and mean life, and give a credible band.

    \b
    Examples:
      windbn sensitivity geared_turbine --at 1y --plot sensitivity.png
      windbn sensitivity geared_turbine --vary gearbox.scale --vary wind.mean --change 0.2
    """
    outputs = Outputs(locals())
    with progress("Varying the parameters"):
        result = wb.sensitivity(**flags.arguments(locals(), "vary", "change", "level", "jobs", "scheduler"))
    outputs.finish(result)


def draw(
    model: flags.Model,
    output: Annotated[str, typer.Option("--output", "-o", "--plot", metavar="FILE", help="A .png, .svg or .pdf file.")],
    stage: Annotated[
        str | None, typer.Option(metavar="NAME", help=f"Draw the network after a stage: {', '.join(STAGES)}.")
    ] = None,
    node: Annotated[str | None, typer.Option(metavar="NAME", help="For the tree: draw what is under this.")] = None,
    most: Annotated[int | None, typer.Option(metavar="N", help="About how many boxes, before parts fold.")] = None,
    at: flags.AtOnce = None,
    no_uncertainty: flags.NoUncertainty = False,
    json: flags.Json = False,
    failed_by: flags.FailedBy = None,
    working_at: flags.WorkingAt = None,
    failed_at: flags.FailedAt = None,
    given: flags.Given = None,
    force_failed: flags.ForceFailed = None,
    force_working: flags.ForceWorking = None,
) -> None:
    """Draw the fault tree, or with --stage the Bayesian network and its posteriors.

    \b
    Examples:
      windbn draw geared_turbine --output tree.png
      windbn draw geared_turbine --stage environment --failed-by safety=1000 --output network.svg
    """
    target("--output", output, model)
    with progress("Drawing"):
        wb.draw(**flags.arguments(locals(), "output", "stage", "most"))
    _wrote(output, json)


def report(
    model: flags.Model,
    output: Annotated[str, typer.Option("--output", "-o", metavar="FILE", help="The .html file to write.")],
    at: flags.At = None,
    node: flags.Node = None,
    no_uncertainty: flags.NoUncertainty = False,
    runs: flags.Runs = None,
    weather: flags.Weather = None,
    json: flags.Json = False,
    failed_by: flags.FailedBy = None,
    working_at: flags.WorkingAt = None,
    failed_at: flags.FailedAt = None,
    given: flags.Given = None,
    force_failed: flags.ForceFailed = None,
    force_working: flags.ForceWorking = None,
    tolerance: flags.MethodTolerance = None,
    seed: flags.Seed = 0,
    max_memory: flags.MaxMemory = DEFAULT_MEMORY,
    column: fit_flags.Column = None,
    sheet: fit_flags.Sheet = None,
    encoding: fit_flags.Encoding = None,
    decimal: fit_flags.Decimal = None,
    date_order: fit_flags.DateOrder = None,
) -> None:
    """Write one HTML page about a model, to send or print. It works offline.

    \b
    Example:
      windbn report geared_turbine --output turbine.html
    """
    target("--output", output, model)
    with progress("Writing the report"):
        agree = wb.report(**flags.arguments(locals(), "output", *FOR_A_FARM))
    _wrote(output, json, agree=agree)
    if agree is False:
        typer.echo("The solvers disagree, and the page says so.", err=True)
        raise typer.Exit(1)


def _wrote(file: str, json: bool, **more: object) -> None:
    if json:
        print_json({"output": file, **more})
    else:
        print(f"Wrote {file}.")
