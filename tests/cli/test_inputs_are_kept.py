"""No output replaces a file that the command reads, or that its model names."""

import os

import pytest

import windbn as wb
from tests.support.open_psa import events, gate, model, refer
from windbn.cli.main import main

TREE = "{windbn: 1, top: a, events: {a: {lifetime: {exponential: {mean: 5000}}}}}"
FILES = {
    "turbine.yaml": TREE,
    "farm.yaml": """{windbn: 1, kind: farm, turbines: 1, years: 1, turbine: {model: turbine.yaml, repair_h: 9},
        weather: site.csv, power_curve: curve.csv}""",
    "windy.yaml": """{windbn: 1, kind: farm, turbines: 1, years: 1, turbine: {model: turbine.yaml, repair_h: 9},
        weather: {wind: {distribution: {weibull: {scale: 9, shape: 2}}}}}""",
    "site.csv": "wind\n" + "5\n9\n7\n12\n" * 30,
    "curve.csv": "wind,power_kw\n3,0\n12,3000\n25,3000\n",
    "speeds.csv": "wind\n" + "5\n9\n7\n12\n" * 30,
    "tree.xml": model(gate("top", refer("a")), '<include file="data.xml"/>'),
    "data.xml": events(a=0.1),
    "lives.csv": "hours\n100\n300\n900\n",
}


@pytest.fixture(autouse=True)
def files(folder):
    for name, text in FILES.items():
        (folder / name).write_text(text)
    yield
    assert {name: (folder / name).read_text() for name in FILES} == FILES


@pytest.mark.parametrize(
    "command",
    [
        "simulate farm.yaml --log turbine.yaml",
        "simulate farm.yaml --csv curve.csv",
        "simulate farm.yaml --weather speeds.csv --log site.csv",
        "sweep farm.yaml --vary turbines=1,2 --csv site.csv",
        "sweep farm.yaml --vary turbines=1,2 --weather speeds.csv --csv speeds.csv",
        "export tree.xml --output data.xml",
        "export farm.yaml --output turbine.yaml",
        "analyze tree.xml --csv data.xml",
        "explain tree.xml --csv data.xml",
        "fit wind speeds.csv --model windy.yaml --output turbine.yaml",
        "fit life lives.csv --model tree.xml --csv data.xml",
    ],
)
def test_a_file_that_a_model_names(command, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(command.split())
    printed = capsys.readouterr()
    assert "is one of the inputs. Choose another file for --" in printed.err
    assert not printed.out  # it is refused before the work is done


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_another_name_for_the_file(link, capsys):
    link("data.xml", "other.xml")
    with pytest.raises(SystemExit, match="2"):
        main(["export", "tree.xml", "--output", "other.xml"])
    assert "is one of the inputs" in capsys.readouterr().err


def test_two_outputs_in_one_file(folder, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["simulate", "farm.yaml", "--csv", "out.csv", "--log", str(folder / "out.csv")])
    assert "is given for two outputs, --csv and --log" in capsys.readouterr().err


def test_a_function_that_reads_and_writes():
    with pytest.raises(wb.ArgumentError, match="is one of the inputs"):
        wb.fit_wind("speeds.csv", model="windy.yaml", output="turbine.yaml")


@pytest.mark.parametrize("write", [wb.save, lambda farm, path: wb.export(farm, path, format="yaml")])
def test_a_farm_is_not_written_over_its_weather(write):
    with pytest.raises(wb.ArgumentError, match="is one of the inputs"):
        write(wb.load("farm.yaml"), "site.csv")


def test_a_program_may_save_what_it_loaded(folder):
    (folder / "mine.yaml").write_text(TREE)
    tree = wb.load("mine.yaml")
    tree.graph["name"] = "Changed"
    wb.save(tree, "mine.yaml")
    assert wb.load("mine.yaml").graph["name"] == "Changed"
