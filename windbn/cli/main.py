"""Runs one command. Bad input exits with the status 2, with a message and no traceback."""

import io
import sys
from collections.abc import Sequence

from windbn.base.arguments import named_as_flags
from windbn.base.errors import WindbnError
from windbn.base.files import protecting_inputs
from windbn.cli.commands import make_app


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command that the arguments name, by default those of the process. It ends by raising ``SystemExit``."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name may be in a script that the console lacks
    try:
        with named_as_flags(), protecting_inputs():
            app = make_app(sys.argv[1:] if arguments is None else arguments)
            app(arguments, prog_name="windbn")
    except WindbnError as error:
        fail(str(error))
    except MemoryError:
        fail("this machine ran out of memory. Give a solver a lower --max-memory, or a table fewer rows or columns.")


def fail(message: str) -> None:
    """Say what is wrong, and exit with the status 2."""
    from windbn.present.text import visible

    lines = [visible(line) for line in message.split("\n")]
    print("Error:", "\n".join(lines), file=sys.stderr)
    raise SystemExit(2) from None
