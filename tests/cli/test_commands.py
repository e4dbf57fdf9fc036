import json
import os
import subprocess
import sys

import numpy as np
import pytest
import typer

from windbn.app.studies import STUDIES
from windbn.cli.commands import make_app
from windbn.cli.main import main
from windbn.studies.collapse import equations as collapse
from windbn.studies.risk import recursion


@pytest.fixture
def run(capsys, folder):
    def run(command, *more):
        with pytest.raises(SystemExit) as stopped:
            main([*command.split(), *more])
        return (stopped.value.code, *capsys.readouterr())

    return run


def test_json_is_one_object_with_the_promised_keys(run):
    status, output, errors = run("analyze geared_turbine --at 1000,1y --at 20000h --failed-by safety=1000 --json")
    result = json.loads(output)
    assert (status, errors) == (0, "")
    assert (result["method"], result["node"], result["time_unit"]) == ("bn", "turbine", "h")
    assert result["times"] == [1000, 8760, 20000]
    assert result["reliability"] == pytest.approx([0.9234524, 0.4191350, 0.1528976], abs=1e-7)
    assert result["unreliability"] == pytest.approx([0.0765476, 0.5808650, 0.8471024], abs=1e-7)
    assert result["mttf"] == pytest.approx(10384.17, abs=0.01)
    assert result["environment"]["wind"]["high"] == pytest.approx(0.5017822, abs=1e-7)
    assert 0 < result["error"] <= 1e-4


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--given wind=normal --no-uncertainty", 0.9617729),
        ("--failed-at yaw=640 --engine pgmpy --method bn --tolerance 1e-2", 0.9205894),
        ("--node safety", 0.9658283),
        ("--working-at turbine=1y", 1),
        ("--force-failed gearbox --force-working yaw", 0),
    ],
)
def test_flags(run, flags, expected):
    assert json.loads(run(f"analyze geared_turbine --json {flags}")[1])["reliability"] == pytest.approx(
        [expected], abs=1e-7
    )


def test_names_with_spaces_and_equals_signs(run, folder):
    (folder / "m.yaml").write_text(
        "windbn: 1\ntop: a=b c\nenvironment: {v: {bands: [v<=20, v>20], probabilities: [0.5, 0.5]}}\n"
        "events: {a=b c: {lifetime: {exponential: {rate: 1}}}}"
    )
    output = run("analyze m.yaml --at 2 --json --given v=v<=20 --working-at", "a=b c=1")[1]
    assert json.loads(output)["reliability"] == pytest.approx([0.36787944])


def test_the_starter_runs_and_is_not_overwritten(run, folder):
    assert run("init")[0] == run("validate model.yaml")[0] == run("analyze model.yaml")[0] == 0
    (folder / "model.yaml").write_text("precious")
    assert run("init")[0] == 2
    assert (folder / "model.yaml").read_text() == "precious"
    assert run("init --overwrite")[0] == 0
    assert json.loads(run("validate model.yaml --json")[1])["valid"]


def test_every_listed_model_runs(run):
    names = json.loads(run("models --json")[1])["models"]
    assert "geared_turbine" in names
    for name in names:
        kind = json.loads(run(f"validate {name} --json")[1])["kind"]
        of_tree = ["analyze", "explain" if name == "pitch_system" else "risk"]  # risk takes only a static tree
        commands = {"collapse": ["collapse"], "farm": []}.get(kind, of_tree)
        assert name in run("models")[1]
        assert all(run(f"{command} {name}")[0] == 0 for command in ["validate", *commands])


def test_risk_and_collapse_print_their_promised_keys(run):
    risk = json.loads(run("risk lwk_subassemblies --over 1y --of downtime_h --at-least 72 --check --json")[1])
    assert (risk["values"][:2], risk["agree"]) == ([0, 48], True)
    assert [risk["probabilities"][0], risk["probability_at_least"]] == pytest.approx([0.1580253, 0.6650776])
    assert [risk["mean"], risk["importance"]["electrical"]] == pytest.approx([215.7787, 1.2344], abs=1e-4)
    collapse = json.loads(run("collapse safety_system --observed 1e-5,2e-4,1e-4,3e-4 --check --json")[1])
    assert [collapse["probability"], *collapse["situations"]] == pytest.approx([6.1e-4, 1e-5, 2e-4, 1e-4, 3e-4])
    assert (collapse["limit_met"], collapse["agree"]) == (True, True)


def test_a_wrong_solver_fails_the_check(run, monkeypatch):
    distribution, situations = recursion.distribution, collapse.situations
    monkeypatch.setattr(recursion, "distribution", lambda *arguments: np.roll(distribution(*arguments), 1))
    status, output, _ = run("risk lwk_subassemblies --check")
    assert (status, output.count("DISAGREES")) == (1, 2)
    monkeypatch.setattr(collapse, "situations", lambda *arguments: situations(*arguments) * (1 + 1e-10))
    assert run("collapse safety_system --check")[0] == 1


@pytest.mark.parametrize("command", ["", "models", "init", "validate", "analyze", "risk", "collapse", "export"])
def test_help_shows_examples(run, command):
    status, output, _ = run(f"{command} --help")
    assert status == 0
    assert f"  windbn {command}" in output.partition("Example")[2]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("analyze safety_system --failed-by a=1 --given a=b", "of kind 'collapse'"),
        ("risk safety_system", "of kind 'collapse'"),
        ("export safety_system -o x.bif", "of kind 'collapse'"),
        ("collapse geared_turbine", "this is a fault tree"),
        ("collapse safety_system --observed 1e-4,2e-4", "4 situations"),
        ("risk lwk_subassemblies --of downtime", "Did you mean 'downtime_h'"),
        ("risk lwk_subassemblies --at-least -1", "from 0 up"),
        ("risk synthetic_components --method enumeration", "Enumeration serves"),
        ("analyze missing.yaml --json", "no such file"),
        ("analyze geared_turbine --at soon", "not a time"),
        ("analyze geared_turbine --at 1,000", "commas separate values"),
        ("analyze geared_turbine --target 90%", "target must be"),
        ("analyze geared_turbine --tolerance nan", "tolerance must be"),
        ("analyze geared_turbine --failed-by yaw", "NODE=TIME"),
        ("analyze geared_turbine --failed-by yaw=1 --working-at yaw=2", "impossible evidence"),
        ("analyze geared_turbine --max-memory 1kB", "too large"),
        ("export geared_turbine --output nowhere/x.bif --breakpoints 1", "no folder"),
    ],
)
def test_bad_input_exits_2(run, command, message):
    status, output, errors = run(command)
    assert (status, output) == (2, "")
    assert message in errors


def test_export_never_replaces_the_model(run, folder):
    run("init")
    assert run("export model.yaml --output ./model.yaml --format bif")[0] == 2
    assert run("validate model.yaml")[0] == 0


def test_a_real_process_is_quiet_on_a_console_without_unicode(folder):
    (folder / "m.yaml").write_text("windbn: 1\ntop: 齿轮箱\nevents: {齿轮箱: {probability: 0.5}}", encoding="utf-8")
    command = [sys.executable, "-m", "windbn", "analyze", "m.yaml", "--engine", "pgmpy"]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"0.5000000" in done.stdout


def test_the_main_job_imports_nothing_heavy():
    code = "import sys, windbn as wb; wb.analyze(wb.load('geared_turbine')); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"pgmpy", "pandas", "scipy.stats", "matplotlib"} & set(loaded)


def test_garbage_is_collected_while_a_command_runs():
    code = "import gc, windbn.cli.main as m, windbn.cli.process as p; m.main = lambda: print(gc.isenabled()); p.run()"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip() == b"True"


def test_a_command_imports_no_other_study():
    code = (
        "import atexit, sys; from windbn.cli.main import main\n"
        "atexit.register(lambda: print(*sys.modules, file=sys.stderr)); main(['analyze', 'geared_turbine'])"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stderr.split()
    folders = {study.folder for study in STUDIES}
    assert folders & set(loaded) == {"windbn.studies.reliability"}
    assert not {"windbn.tables", "windbn.studies.reliability.plots", "matplotlib"} & set(loaded)


def test_the_help_keeps_its_order():
    program = typer.main.get_command(make_app())
    assert " ".join(program.commands) == (
        "models init validate analyze check explain sweep sensitivity risk collapse simulate draw report export fit"
    )
    assert list(program.commands["fit"].commands) == ["wind", "growth", "life"]
