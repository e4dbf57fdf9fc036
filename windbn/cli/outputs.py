"""What a command does with its result: print it, and write the files that were asked for."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import typer

from windbn.base.errors import ArgumentError
from windbn.base.files import as_path, check_writable, write_bytes, write_text
from windbn.cli.terminal import print_json
from windbn.present.charts.files import as_bytes, picture_format
from windbn.present.csv_files import to_csv


def target(flag: str, name: str, models: Iterable[str]) -> Path:
    """A file that a command will write, checked before the work starts."""
    if os.path.exists(name) and any(os.path.exists(each) and os.path.samefile(each, name) for each in models):
        raise ArgumentError(f"{name}: is one of the inputs. Choose another file for {flag}.")
    check_writable(path := as_path(name))
    return path


def write_csv(path: Path, result: Any) -> None:
    text = to_csv(result)
    write_text(path, [text if text.isascii() else f"\ufeff{text}"])  # Excel needs the mark to see UTF-8


def _summary(result: Any) -> str:
    from windbn.app.summaries import SUMMARIES

    return SUMMARIES[type(result)](result)


def _figure(result: Any, **picture: Any) -> Any:
    from windbn.app.figures import figure

    return figure(result, **picture)


class Outputs:
    """From a command's flags by name: ``model``, ``json``, ``plot`` and ``csv``."""

    def __init__(self, flags: dict[str, Any]) -> None:
        self.json, self.prints_csv = flags["json"], flags.get("csv") == "-"
        self.plot = None if flags["plot"] is None else target("--plot", flags["plot"], flags["model"])
        self.csv = None if flags.get("csv") in (None, "-") else target("--csv", flags["csv"], flags["model"])
        if self.plot:
            picture_format(self.plot)
        if self.plot and self.plot == self.csv:
            raise ArgumentError(f"{self.plot}: is given for both --plot and --csv.")
        if self.json and self.prints_csv:
            raise ArgumentError("--json and --csv - would both print. Give --csv a file.")

    def finish(self, result: Any, as_text: Callable[[Any], str] | None = None, **picture: Any) -> None:
        """Exits 1 if the result holds a check that failed."""
        if self.json:
            print_json(result.to_dict())
        elif self.prints_csv:
            print(to_csv(result), end="")
        else:
            print((as_text or _summary)(result))
        if self.csv:
            write_csv(self.csv, result)
        if self.plot:
            write_bytes(self.plot, [as_bytes(_figure(result, **picture), picture_format(self.plot))])
        if getattr(result, "agree", None) is False:
            raise typer.Exit(1)
