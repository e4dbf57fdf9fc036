"""The command as a real process: quiet, and tidy when it is stopped."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import openpyxl
import psutil
import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and process groups")

STOPS = pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM], ids=["SIGINT", "SIGTERM"])
FOREIGN = "windbn: 1\ntop: 齿轮箱\nmission_time: 9\nevents: {齿轮箱: {lifetime: {exponential: {mean: 50}}}}"
SLOW_WRITER = """
import time
from windbn.cli.process import run
from windbn.app import files
from windbn.base.files import write_text

def parts():
    yield "the first half"
    print("writing", flush=True)
    time.sleep(600)

files.write_text = lambda path, _: write_text(path, parts())
run()
"""


@pytest.fixture
def start(folder):
    """Starts a command in a process group of its own, with the working folder for temporary files too."""
    places = {"PYTHONPATH": str(Path(__file__).parents[2]), "TMPDIR": str(folder), "JOBLIB_TEMP_FOLDER": str(folder)}
    with contextlib.ExitStack() as stack:

        def start(command, program=("-m", "windbn"), stdout=subprocess.PIPE, **settings):
            process = subprocess.Popen(
                [sys.executable, *program, *command.split()],
                stdout=stdout,
                stderr=subprocess.PIPE,
                env=os.environ | places | settings,
                start_new_session=True,
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
            )
            stack.enter_context(process)
            stack.callback(lambda: process.poll() is None and os.killpg(process.pid, signal.SIGKILL))
            return process

        yield start


def ending(process):
    """The status and standard error. That closes only when every worker has gone too."""
    errors = process.communicate(timeout=120)[1]
    return process.returncode, errors.decode()


def workers(process):
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            found = [each for each in psutil.Process(process.pid).children() if "--pipe" in each.cmdline()]
            if len(found) == 2:
                return found
        time.sleep(0.02)
    pytest.fail(f"no workers started: {ending(process)}")


@pytest.mark.parametrize(
    "command",
    [
        "analyze m.yaml --engine pgmpy --plot out.png",
        "export m.yaml --output out.bif",
        "draw m.yaml --output out.pdf",
        "report m.yaml --output out.html",
        "fit wind wind.xlsx",
        "simulate offshore_farm --runs 2 --jobs 2",
    ],
)
def test_no_library_warns(start, command):
    Path("m.yaml").write_text(FOREIGN, encoding="utf-8")
    book = openpyxl.Workbook()
    for row in ["wind speed", *(1 + at * 7 % 13 + at / 100 for at in range(60))]:
        book.active.append([row])
    book._named_styles.clear()  # as many programs write it, and openpyxl warns of
    book.save("wind.xlsx")
    # With any setting the command silences nothing, so this holds for the Python functions too.
    assert ending(start(command, PYTHONWARNINGS="default::UserWarning")) == (0, "")


def test_a_home_that_cannot_hold_matplotlibs_settings_is_not_mentioned(start):
    assert ending(start("draw starter --output out.svg", MPLCONFIGDIR=os.devnull)) == (0, "")


@STOPS
def test_a_stop_while_writing_keeps_the_older_file(start, stop):
    Path("m.yaml").write_text("older")
    process = start("init m.yaml --overwrite", program=("-c", SLOW_WRITER))
    assert process.stdout.readline() == b"writing\n"
    assert len(os.listdir()) == 2
    process.send_signal(stop)
    assert ending(process) == (128 + stop, "")
    assert (os.listdir(), Path("m.yaml").read_text()) == (["m.yaml"], "older")


@STOPS
@pytest.mark.parametrize("send", ["kill", "killpg"])
def test_a_stop_takes_the_workers_along(start, stop, send):
    process = start("simulate offshore_farm --runs 5000 --jobs 2 --csv out.csv")
    workers(process)
    getattr(os, send)(process.pid, stop)
    assert ending(process) == (128 + stop, "")
    assert not os.listdir()


def test_a_killed_worker_is_an_error(start):
    process = start("simulate offshore_farm --runs 5000 --jobs 2")
    workers(process)[0].kill()
    status, errors = ending(process)
    assert (status, errors.count("\n")) == (2, 1)
    assert "fewer jobs" in errors


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_closed_pipe_is_not_mentioned(start, unbuffered):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "w") as pipe:
        assert ending(start("validate starter", stdout=pipe, PYTHONUNBUFFERED=unbuffered)) == (1, "")


def test_an_output_that_cannot_be_written_is_an_error(start):
    with open(os.devnull) as read_only:
        status, errors = ending(start("validate starter", stdout=read_only))
    assert (status, errors.count("\n")) == (2, 1)
