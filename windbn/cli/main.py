"""The entry point. Bad input exits 2, with a message and no traceback."""

import io
import sys
from collections.abc import Sequence

from windbn.cli.commands import app
from windbn.errors import WindbnError
from windbn.report.text import visible


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name may be in a script that the console lacks
    try:
        app(arguments, prog_name="windbn")
    except WindbnError as error:
        _fail(str(error))
    except MemoryError:
        _fail("this machine ran out of memory. A lower --max-memory makes windbn work in smaller pieces.")


def _fail(message: str) -> None:
    print("Error:", "\n".join(map(visible, message.split("\n"))), file=sys.stderr)
    raise SystemExit(2) from None
