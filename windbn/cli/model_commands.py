"""The commands that list, start, check and convert models."""

import shlex
import textwrap
from typing import Annotated

import typer

import windbn as wb
from windbn.app.export import FORMATS
from windbn.app.validate.text import validation
from windbn.base.limits import DEFAULT_MEMORY
from windbn.cli import flags
from windbn.cli.outputs import target
from windbn.cli.terminal import print_json, progress
from windbn.present import text
from windbn.solvers.options import DEFAULT_TOLERANCE


def models(json: flags.Json = False) -> None:
    """List the bundled models, which every command takes by name.

    \b
    Example:
      windbn models
    """
    if json:
        print_json({"models": wb.models()})
    else:
        descriptions = wb.models()
        indent = max(map(len, descriptions)) + 3
        for name, description in descriptions.items():
            print(textwrap.fill(description, 100, initial_indent=name.ljust(indent), subsequent_indent=" " * indent))


def init(
    path: Annotated[str, typer.Argument(metavar="FILE", help="The file to write.")] = "model.yaml",
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the file if it is there.")] = False,
    json: flags.Json = False,
) -> None:
    """Write a commented starter model, ready to analyze and edit.

    \b
    Example:
      windbn init mine.yaml
    """
    wb.init(path, overwrite=overwrite)
    if json:
        print_json({"output": path})
    else:
        print(f"Wrote {path}. Next: windbn analyze {shlex.quote(path)}")


def validate(model: flags.Model, json: flags.Json = False) -> None:
    """Check a model, and report all of its problems with their lines.

    \b
    Example:
      windbn validate mine.yaml
    """
    result = wb.validate(wb.load(*model))
    if json:
        print_json(result.to_dict())
    else:
        print(validation(result, " + ".join(model)))


def export(
    model: flags.Model,
    output: Annotated[str, typer.Option("--output", "-o", metavar="FILE", help="The file to write.")],
    format: Annotated[
        str | None, typer.Option(metavar="NAME", help=f"{', '.join(FORMATS)}. By default from the file's suffix.")
    ] = None,
    at: Annotated[
        str | None, typer.Option(metavar="TIME", help="For Open-PSA: write each event's probability at this time.")
    ] = None,
    stage: Annotated[str | None, typer.Option(metavar="NAME", help="For DOT: the network after this stage.")] = None,
    breakpoints: Annotated[
        list[str] | None,
        typer.Option(metavar="TIMES", help="Times between states, with commas. By default an adaptive partition."),
    ] = None,
    no_uncertainty: flags.NoUncertainty = False,
    json: flags.Json = False,
    tolerance: flags.Tolerance = DEFAULT_TOLERANCE,
    max_memory: flags.MaxMemory = DEFAULT_MEMORY,
) -> None:
    """Write the Bayesian network, or the fault tree as Open-PSA, Galileo, DOT or YAML.

    \b
    Examples:
      windbn export geared_turbine --output turbine.xmlbif
      windbn export geared_turbine --output turbine.bif --breakpoints 1000,1y
      windbn export geared_turbine --output turbine.xml --at 1y
      windbn export tree.xml --output tree.yaml
      windbn export tree.yaml --output tree.dft
    """
    target("--output", output, model)
    with progress("Exporting"):
        renamed = wb.export(
            wb.load(*model),
            output,
            format=format,
            at=at,
            stage=stage,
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
            header = ["name in the model", "name in the file"]
            print("", *text.shortened(header, [list(pair) for pair in renamed.items()], 50), sep="\n")
