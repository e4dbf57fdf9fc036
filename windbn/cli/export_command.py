"""The command ``windbn export``."""

from typing import Annotated

import typer

import windbn as wb
from windbn.app.export import FORMATS
from windbn.base.limits import DEFAULT_MEMORY
from windbn.present.flags import Json, ModelFiles, read_times
from windbn.present.outputs import output_file
from windbn.present.terminal import print_json, progress
from windbn.present.text import shortened
from windbn.solvers.options import DEFAULT_TOLERANCE
from windbn.studies.flags import MaxMemory, NetworkTolerance, NoUncertainty

_MOST_RENAMED = 50


def export_command(
    model: ModelFiles,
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
    no_uncertainty: NoUncertainty = False,
    json: Json = False,
    tolerance: NetworkTolerance = DEFAULT_TOLERANCE,
    max_memory: MaxMemory = DEFAULT_MEMORY,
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
    output_file("output", output)
    with progress("Exporting"):
        renamed = wb.export(
            wb.load(*model),
            output,
            format=format,
            at=at,
            stage=stage,
            breakpoints=read_times("breakpoints", breakpoints),
            uncertainty=not no_uncertainty,
            tolerance=tolerance,
            max_memory=max_memory,
        )
    if json:
        print_json({"output": output, "renamed": renamed})
        return
    print(f"Wrote {output}.")
    if renamed:
        rows = [[in_model, in_file] for in_model, in_file in renamed.items()]
        print("", *shortened(["name in the model", "name in the file"], rows, _MOST_RENAMED), sep="\n")
