"""The flags that say how to read a data file. They are the fields of ``TableOptions``."""

from typing import Annotated

import typer


def reading_option(metavar: str, help: str) -> typer.models.OptionInfo:
    """Declare a flag that ``--help`` lists with those for reading the data file."""
    return typer.Option(metavar=metavar, help=help, rich_help_panel="Reading the data file", show_default=False)


Column = Annotated[
    list[str] | None, reading_option("[ROLE=]NAME", "A column to use, by its name or its number. May be repeated.")
]
Where = Annotated[
    list[str] | None,
    reading_option("COLUMN=VALUES", "Use only the rows with one of these values, or with != none. May be repeated."),
]
Ignore = Annotated[list[str] | None, reading_option("NAME", "A column that does not matter. May be repeated.")]
Sheet = Annotated[str | None, reading_option("NAME", "The sheet of a workbook, if several hold tables.")]
Encoding = Annotated[str | None, reading_option("NAME", "The file's encoding, if it cannot be told.")]
Decimal = Annotated[str | None, reading_option(".|,", "The decimal mark, if it cannot be told.")]
DateOrder = Annotated[
    str | None, reading_option("dmy|mdy|ymd", "The order of day, month and year, if it cannot be told.")
]
