"""What a command does with its result: print it, and write the files that were asked for."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

import typer

from windbn.base.arguments import argument
from windbn.base.errors import ArgumentError
from windbn.base.files import as_path, check_writable, write_bytes
from windbn.present.charts.files import as_bytes, picture_format
from windbn.present.csv_files import to_csv, write_csv
from windbn.present.terminal import print_json

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_STANDARD_OUTPUT = "-"


class Result(Protocol):
    """What a command needs of a result, to print it as JSON or write it as CSV."""

    def to_dict(self) -> dict[str, Any]: ...
    def to_frame(self) -> "pd.DataFrame": ...


_Result = TypeVar("_Result", bound=Result)


@dataclass(frozen=True)
class Outputs:
    """Where a command's result goes. ``of`` builds it before the work starts, so that a bad file name costs no time.

    Attributes:
        prints_json: Whether to print JSON in place of the text.
        prints_csv: Whether to print the result's table in place of the text.
        csv: The file for the result's table.
        plot: The file for the result's figure.
    """

    prints_json: bool
    prints_csv: bool
    csv: Path | None
    plot: Path | None

    @classmethod
    def of(cls, *, json: bool, csv: str | None = None, plot: str | None = None) -> "Outputs":
        """Check the flags, and raise ``ArgumentError`` if they clash or ``FileError`` if a file cannot be written."""
        prints_csv = csv == _STANDARD_OUTPUT
        plot_file = None if plot is None else output_file("plot", plot)
        csv_file = None if csv is None or prints_csv else output_file("csv", csv)
        if plot_file:
            picture_format(plot_file)  # refuses an unknown suffix
        if json and prints_csv:
            both = f"{argument('json')} and {argument('csv', _STANDARD_OUTPUT)}"
            raise ArgumentError(f"{both} would both print. Give {argument('csv')} a file.")
        return cls(json, prints_csv, csv_file, plot_file)

    def finish(
        self,
        result: _Result,
        as_text: Callable[[_Result], str],
        as_figure: "Callable[[_Result], Figure] | None" = None,
        *,
        agree: bool | None = None,
    ) -> None:
        """Print the result, and write its files.

        Args:
            result: What the study returned.
            as_text: Makes the text that is printed by default.
            as_figure: Makes the figure, for a command that can draw one.
            agree: Whether the result's cross-checks agree. If False, the command then exits with the status 1.
        """
        if self.prints_json:
            print_json(result.to_dict())
        elif self.prints_csv:
            print(to_csv(result.to_frame()), end="")
        else:
            print(as_text(result))
        if self.csv:
            write_csv(self.csv, result.to_frame())
        if self.plot and as_figure:
            write_bytes(self.plot, [as_bytes(as_figure(result), picture_format(self.plot))])
        if agree is False:
            raise typer.Exit(1)


def output_file(name: str, file: str) -> Path:
    """Check the file that was given for the argument ``name``. From then on the command refuses it as an input."""
    path = as_path(file)
    check_writable(path, name)
    return path
