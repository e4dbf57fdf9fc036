"""The flags that commands of any kind share, and the functions that take a flag's text apart.

A flag is an annotated type. A command gives it to a parameter, whose name becomes the flag's: ``json: Json = False``.
"""

from collections.abc import Collection, Sequence
from typing import Annotated, Any

import typer

from windbn.base.arguments import argument
from windbn.base.errors import ArgumentError

ModelFiles = Annotated[
    list[str],
    typer.Argument(
        metavar="MODEL...",
        help="A model file, a bundled model's name, a Galileo file, or the Open-PSA files of one model.",
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]
Csv = Annotated[str | None, typer.Option(metavar="FILE", help="Write the result's table too. With -, print only that.")]
Plot = Annotated[str | None, typer.Option(metavar="FILE", help="Draw the result too, as .png, .svg or .pdf.")]
Check = Annotated[bool, typer.Option("--check", help="Compare with other methods, and exit 1 if they disagree.")]
Jobs = Annotated[int, typer.Option(metavar="N", help="Processes to use, or -1 for one on each core.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use the Dask cluster of this scheduler.")]


def option(metavar: str, help: str, panel: str | None = None) -> typer.models.OptionInfo:
    """Declare a flag whose help shows no default. ``panel`` is the heading under which ``--help`` lists it."""
    return typer.Option(metavar=metavar, help=help, rich_help_panel=panel, show_default=False)


def load_model(context: typer.Context, files: Sequence[str]) -> Any:
    """Return the model in the user's files, of whatever kind. The study that takes it checks the kind.

    The loader knows every kind of model, and so lies above the commands. It reaches them as the context's object.
    """
    return context.obj(files)


def read_items(values: list[str] | None) -> list[str] | None:
    """Return the items of a flag that takes a list with commas and may be repeated, or None if it was not given.

    >>> read_items(["1y, 2y", "5y"])
    ['1y', '2y', '5y']
    """
    if not values:
        return None
    return [item.strip() for value in values for item in value.split(",")]


def read_times(name: str, values: list[str] | None) -> list[str] | None:
    """Return the times that were given for the argument ``name``, or None if there are none."""
    for value in values or ():
        refuse_thousands(argument(name), value)
    return read_items(values)


def refuse_thousands(flag: str, value: str) -> None:
    """Raise ``ArgumentError`` for a list such as ``1,000``. It would be the values 1 and 0, which nobody means."""
    for item in value.split(",")[1:]:
        if item.startswith("0") and item[1:2].isdigit():
            raise ArgumentError(f"{flag} {value}: commas separate values. Write thousands with no separator.")


def read_assignments(
    name: str, values: list[str] | None, form: str, known: Collection[str] = ()
) -> list[tuple[str, str]]:
    """Return the two sides of each ``NAME=VALUE`` that was given for a flag.

    Either side may itself hold an equals sign. So the text is split after the longest known name, or else at its last
    equals sign.

    Args:
        name: The flag's argument, for the error.
        values: What the user typed.
        form: What the user should have typed, for the error, such as ``"NODE=TIME"``.
        known: The names that may stand on the left.

    Examples:
        >>> read_assignments("given", ["v=v<=20"], "FACTOR=BAND", known=["v"])
        [('v', 'v<=20')]
    """
    assignments = []
    for text in values or ():
        signs = [position for position, character in enumerate(text) if character == "="]
        if not signs:
            raise ArgumentError(f"{argument(name)} takes {form}, not {text!r}.")
        after_known = [position for position in signs if text[:position] in known]
        if after_known:
            cut = after_known[-1]
            assignments.append((text[:cut], text[cut + 1 :]))
        else:
            left, _, right = text.rpartition("=")
            assignments.append((left.strip(), right.strip()))
    return assignments
