"""The commands."""

import os
import shlex
from typing import Annotated

import typer

import windbn as wb
from windbn.cli import flags, risk_commands
from windbn.cli.terminal import print_json, progress
from windbn.io.yaml_document import number
from windbn.limits import DEFAULT_MEMORY
from windbn.report import text
from windbn.studies.options import DEFAULT_ITERATIONS, DEFAULT_TOLERANCE

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


@app.callback(invoke_without_command=True)
def root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Wind-turbine reliability from fault trees, through Bayesian networks.

    \b
    Examples:
      windbn analyze geared_turbine
      windbn init mine.yaml
      windbn analyze mine.yaml --at 1y,5y
    """
    if version:
        print(f"windbn {wb.__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


@app.command()
def models(json: flags.Json = False) -> None:
    """List the bundled models, which every command takes by name.

    \b
    Example:
      windbn models
    """
    if json:
        print_json({"models": wb.models()})
    else:
        print(text.models(wb.models()))


@app.command()
def init(
    file: Annotated[str, typer.Argument(metavar="FILE", help="The file to write.")] = "model.yaml",
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the file if it is there.")] = False,
    json: flags.Json = False,
) -> None:
    """Write a commented starter model, ready to analyze and edit.

    \b
    Example:
      windbn init mine.yaml
    """
    wb.init(file, overwrite=overwrite)
    if json:
        print_json({"output": file})
    else:
        print(f"Wrote {file}. Next: windbn analyze {shlex.quote(file)}")


@app.command()
def validate(model: flags.Model, json: flags.Json = False) -> None:
    """Check a model, and report all of its problems with their lines.

    \b
    Example:
      windbn validate mine.yaml
    """
    result = wb.validate(wb.load(model))
    if json:
        print_json({"valid": True, **result.to_dict()})
    else:
        print(text.validation(result, model))


@app.command()
def analyze(
    model: flags.Model,
    at: Annotated[
        list[str] | None,
        typer.Option(metavar="TIMES", help="Times, with commas. By default the mission time, or else one year."),
    ] = None,
    node: Annotated[str | None, typer.Option(metavar="NAME", help="A gate or event. By default the top.")] = None,
    target: Annotated[
        list[str] | None, typer.Option(metavar="LEVELS", help="Find when the reliability falls to these levels.")
    ] = None,
    no_uncertainty: flags.NoUncertainty = False,
    history: Annotated[bool, typer.Option("--history", help="Show each pass of the discretization.")] = False,
    json: flags.Json = False,
    failed_by: flags.FailedBy = None,
    working_at: flags.WorkingAt = None,
    failed_at: flags.FailedAt = None,
    given: flags.Given = None,
    force_failed: flags.ForceFailed = None,
    force_working: flags.ForceWorking = None,
    method: flags.Method = "auto",
    engine: flags.Engine = "fast",
    tolerance: flags.Tolerance = DEFAULT_TOLERANCE,
    max_iterations: flags.MaxIterations = DEFAULT_ITERATIONS,
    max_memory: flags.MaxMemory = DEFAULT_MEMORY,
) -> None:
    """Compute a node's reliability, hazard and mean life.

    A time is in the model's unit, or has a suffix: 30min, 1000h, 90d, 20y.

    \b
    Examples:
      windbn analyze geared_turbine
      windbn analyze geared_turbine --at 1000,1y,20000 --target 0.95,0.9
      windbn analyze geared_turbine --node safety --given wind=high
      windbn analyze geared_turbine --failed-at yaw=640 --json
    """
    with progress("Analyzing"):
        tree = wb.load(model)
        nodes = getattr(tree, "nodes", ())
        result = wb.analyze(
            tree,
            flags.times("--at", at),
            node=node,
            target=[number(level) for level in flags.items(target) or ()],
            failed_by=flags.pairs("--failed-by", failed_by, nodes, "NODE=TIME"),
            working_at=flags.pairs("--working-at", working_at, nodes, "NODE=TIME"),
            failed_at=flags.pairs("--failed-at", failed_at, nodes, "NODE=TIME"),
            given=flags.bands(given, tree),
            force_failed=force_failed,
            force_working=force_working,
            uncertainty=not no_uncertainty,
            method=method,
            engine=engine,
            tolerance=tolerance,
            max_iterations=max_iterations,
            max_memory=max_memory,
        )
    if json:
        print_json(result.to_dict())
    else:
        print(text.analysis(result, history=history))


app.command()(risk_commands.risk)
app.command()(risk_commands.collapse)


@app.command()
def export(
    model: flags.Model,
    output: Annotated[str, typer.Option("--output", "-o", metavar="FILE", help="The file to write.")],
    format: Annotated[str | None, typer.Option(metavar="bif|xmlbif", help="By default the file's suffix.")] = None,
    breakpoints: Annotated[
        list[str] | None,
        typer.Option(metavar="TIMES", help="Times between states, with commas. By default an adaptive partition."),
    ] = None,
    no_uncertainty: flags.NoUncertainty = False,
    json: flags.Json = False,
    tolerance: flags.Tolerance = DEFAULT_TOLERANCE,
    max_memory: flags.MaxMemory = DEFAULT_MEMORY,
) -> None:
    """Write the Bayesian network for pgmpy or another tool.

    \b
    Examples:
      windbn export geared_turbine --output turbine.xmlbif
      windbn export geared_turbine --output turbine.bif --breakpoints 1000,1y
    """
    if os.path.exists(model) and os.path.exists(output) and os.path.samefile(model, output):
        raise wb.ArgumentError(f"{output}: is the model itself. Choose another file for --output.")
    with progress("Exporting"):
        renamed = wb.export(
            wb.load(model),
            output,
            format=format,
            breakpoints=flags.times("--breakpoints", breakpoints),
            uncertainty=not no_uncertainty,
            tolerance=tolerance,
            max_memory=max_memory,
        )
    if json:
        print_json({"output": output, "renamed": renamed})
    else:
        print(f"Wrote {output}.")
        if renamed:
            print("", *text.table([("name in the model", "name in the file"), *renamed.items()], names=2), sep="\n")
