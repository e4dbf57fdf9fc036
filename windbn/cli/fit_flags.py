"""The flags for reading a data file, and those that the fits share."""

from typing import Annotated, Any

import typer

from windbn.base.errors import ArgumentError
from windbn.cli.outputs import Outputs, target

_READING = "Reading the data file"
_MODEL = "Writing the fit into a model"


def option(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help, show_default=False)


def reading(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help, rich_help_panel=_READING, show_default=False)


def writing(metavar: str, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel=_MODEL, show_default=False)


File = Annotated[str, typer.Argument(metavar="FILE", help="CSV, TSV, aligned text or xlsx, plain or gzipped.")]
Level = Annotated[float, typer.Option(metavar="SHARE", help="The confidence of the intervals.")]
Column = Annotated[
    list[str] | None, reading("[ROLE=]NAME", "A column to use, by its name or its number. May be repeated.")
]
Sheet = Annotated[str | None, reading("NAME", "The sheet of a workbook, if several hold tables.")]
Encoding = Annotated[str | None, reading("NAME", "The file's encoding, if it cannot be told.")]
Decimal = Annotated[str | None, reading(".|,", "The decimal mark, if it cannot be told.")]
DateOrder = Annotated[str | None, reading("dmy|mdy|ymd", "The order of day, month and year, if it cannot be told.")]
Model = Annotated[str | None, writing("MODEL", "A model file, or a bundled model's name.", "--model")]
Output = Annotated[str | None, writing("FILE", "A copy of the model, with the fit in it.", "--output", "-o")]


def outputs(flags: dict[str, Any]) -> Outputs:
    """From a fit's flags by name. No file that it writes may be one that it reads, or another that it writes."""
    inputs = [flags["file"], *filter(None, [flags["model"]])]
    found = Outputs({**flags, "model": inputs})
    if flags["output"] is not None and target("--output", flags["output"], inputs) in (found.plot, found.csv):
        raise ArgumentError(f"{flags['output']}: is given for two outputs.")
    return found
