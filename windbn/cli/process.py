"""The entry point: the command as a process, which may be stopped at any time, or lose its standard output."""

import gc
import logging
import os
import signal
import sys
import warnings

# Windows has no SIGHUP.
_STOPS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


def run() -> None:
    """Run the command that the process was started with.

    A signal to stop unwinds the stack, so that partial files and workers go. The status is then 128 plus its number.
    """
    received: list[int] = []

    def stop(number: int, _: object) -> None:
        received.append(number)
        sys.stderr = open(os.devnull, "w")  # noqa: SIM115 (libraries complain of being cut short)
        raise KeyboardInterrupt

    try:
        for number in _STOPS:
            if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
                signal.signal(number, stop)
        _silence_libraries()
        _import_command()
        _run_and_flush()
    finally:
        for number in _STOPS:  # what is left is tidying up
            signal.signal(number, signal.SIG_IGN)
        gc.freeze()  # or Python would search all that was imported for garbage, several times, on its way out
        if received:  # whatever a library has made of the exception
            raise SystemExit(128 + received[0])


def _silence_libraries() -> None:
    """Hide the warnings of libraries. They are for programmers, who can ask for them with ``PYTHONWARNINGS``."""
    if not sys.warnoptions:
        warnings.simplefilter("ignore")
        os.environ["PYTHONWARNINGS"] = "ignore"  # for workers
        logging.getLogger("matplotlib").setLevel(logging.ERROR)


def _import_command() -> None:
    """Import the command that will run. This is done late, so that a signal during the import is handled too.

    Imports make many objects and next to no garbage, so the collector rests meanwhile, and skips them from then on.
    """
    gc.disable()
    from windbn.cli.commands import make_app

    make_app(sys.argv[1:])
    gc.freeze()
    gc.enable()


def _run_and_flush() -> None:
    """Run the command, and end quietly if its standard output is closed or full."""
    from windbn.cli.main import fail, main

    try:
        try:
            main()
        finally:
            print(end="", flush=True)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python would try again on its way out
        if isinstance(error, BrokenPipeError):
            raise SystemExit(1) from None  # as typer does when it meets the closed pipe first
        fail(f"the system refused to read or write: {error}.")
