"""The flags that the fits share, and the check of the files that a fit writes."""

from typing import Annotated

import typer

from windbn.present.outputs import Outputs, output_file


def writing_option(metavar: str, help: str, *names: str) -> typer.models.OptionInfo:
    """Declare a flag that ``--help`` lists with those for writing the fit into a model."""
    panel = "Writing the fit into a model"
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel=panel, show_default=False)


DataFile = Annotated[str, typer.Argument(metavar="FILE", help="CSV, TSV, aligned text or xlsx, plain or gzipped.")]
Level = Annotated[float, typer.Option(metavar="SHARE", help="The confidence of the intervals.")]
ModelToUpdate = Annotated[str | None, writing_option("MODEL", "A model file, or a bundled model's name.", "--model")]
UpdatedModel = Annotated[
    str | None, writing_option("FILE", "A copy of the model, with the fit in it.", "--output", "-o")
]


def fit_outputs(output: str | None, *, json: bool, csv: str | None, plot: str | None) -> Outputs:
    """Check where a fit's results will go, and the copy of its model."""
    outputs = Outputs.of(json=json, csv=csv, plot=plot)
    if output is not None:
        output_file("output", output)
    return outputs
