"""What commands write to the terminal, besides text: JSON, and a line that shows their progress."""

import json
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager


def print_json(value: object) -> None:
    """Print plain data as one line of strict JSON."""
    usual = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)  # a number of cut sets may have more digits than Python prints unasked
    try:
        print(json.dumps(value, allow_nan=False))
    finally:
        sys.set_int_max_str_digits(usual)


@contextmanager
def progress(task: str) -> Iterator[None]:
    """Show the library's latest log message while the block runs, if standard error is a terminal.

    A message that is logged with ``extra={"progress": (done, total)}`` gets a bar too. Nothing stays on the screen.
    """
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeRemainingColumn

    log = logging.getLogger("windbn")
    words = (SpinnerColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*words, console=Console(stderr=True), transient=True, redirect_stdout=False) as display:
        line = display.add_task(task, total=None)

        class ToDisplay(logging.Handler):
            def emit(self, record: logging.LogRecord) -> None:
                done, total = vars(record).get("progress", (None, None))  # logging puts the extras there
                display.columns = (*words, BarColumn(), TimeRemainingColumn()) if total else words
                display.update(line, description=f"{task}: {record.getMessage()}", completed=done, total=total)

        handler = ToDisplay()
        log.setLevel(logging.INFO)
        log.addHandler(handler)
        try:
            yield
        finally:
            log.removeHandler(handler)
