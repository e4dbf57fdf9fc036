import dataclasses
import json
from pathlib import Path

import pandas as pd
import pytest
from distributed import Client, LocalCluster

import windbn as wb
from tests.support.farms import hourly, one_mode, tree
from tests.support.outside import DATA, needs_data
from windbn.cli.main import main

FILE = """windbn: 1
kind: farm
name: "</script> $a_{$"
turbines: 3
years: 2
turbine: {model: lwk_subassemblies, cost_from: cost_low, events: {gearbox: {vessel: 007}}}
failures:
  "=1+1": {intensity: {power_law: {rho: 2, beta: 1.5}}, repair_h: 52}
vessels: {007: {wave_limit_m: 1, day_and_night: true}}
weather: site.csv
power_curve: curve.csv
"""


@pytest.fixture
def small():
    return dataclasses.replace(wb.load("offshore_farm"), turbines=20, years=2)


@pytest.fixture
def file(folder):
    (folder / "site").mkdir()
    hourly(wind_speed=range(24), wave_height=[0.5, 0.5, 2] * 8).to_csv("site/site.csv", index=False)
    Path("site/curve.csv").write_text("Wind speed (m/s);Power (MW)\n3;0\n12;2,5\n25;2,5\n")
    Path("site/farm.yaml").write_text(FILE)
    return "site/farm.yaml"


def run(*arguments, code=0):
    with pytest.raises(SystemExit, match=str(code)):
        main(arguments)


def test_the_reference_farm_without_weather_limits():
    result = wb.simulate(wb.load("offshore_farm"), runs=6, weather="none")
    assert 0.945 < result.time_availability.low < result.time_availability.high < 0.965
    assert any("synthetic" in note for note in result.notes)


@needs_data
def test_the_reference_farm_at_alpha_ventus():
    farm = wb.load("offshore_farm")
    real, free = (
        wb.simulate(farm, runs=4, weather=each) for each in (DATA / "farm/alpha_ventus_2002_2014.csv.gz", "none")
    )
    assert 0.9 < real.time_availability.low < real.time_availability.mean < free.time_availability.mean


@pytest.mark.filterwarnings("ignore")
def test_one_seed_gives_one_result_however_it_is_spread(small, turbine):
    farm = dataclasses.replace(small, turbine={"model": turbine, "repair_h": 9})
    here = wb.simulate(farm, runs=3, seed=5).to_dict()
    assert wb.simulate(farm, runs=3, seed=5, jobs=2).to_dict() == here
    with LocalCluster(n_workers=2, processes=False, dashboard_address=None) as cluster, Client(cluster) as client:
        assert wb.simulate(farm, runs=3, seed=5, scheduler=client).to_dict() == here
    assert wb.simulate(farm, runs=3, seed=6).time_availability.mean != here["time_availability"]["mean"]


def test_sweep_and_report_read_a_weather_file_as_simulate_does(file, turbine):
    hourly(first=[0.5] * 24, second=[0.5] * 12 + [2] * 12).to_csv("buoys.csv", index=False)
    farm, reading = wb.load(file), {"weather": "buoys.csv", "column": "waves=second", "runs": 2}
    (point,) = wb.sweep(farm, {"007.wave_limit_m": [1]}, **reading).points
    assert point.time_availability == wb.simulate(farm, **reading).time_availability
    flags = ("--weather", "buoys.csv", "--runs", "2", "--column")
    for command in (("sweep", file, "--vary", "years=1"), ("report", file, "--output", "farm.html")):
        run(*command, *flags, "waves=second")
        run(*command, *flags, "waves=third", code=2)
    with pytest.raises(wb.ArgumentError, match="sheet is only for a farm"):
        wb.sweep(turbine, {"wind.scale": [6]}, sheet="site")


def test_a_sweep_has_common_random_numbers(small):
    base, other = wb.sweep(small, {"ctv.wave_limit_m": [1.5, 1.2]}, runs=8).points
    assert base.time_availability == wb.simulate(small, runs=8).time_availability
    change = other.change["time_availability"]
    assert change.high < 0
    assert change.high - change.low < 0.5 * (base.time_availability.high - base.time_availability.low)


@pytest.mark.parametrize(
    "path",
    ["technicians", "hlv.requests", "age", "fault.rate", "fault.repair_h", "wind.scale", "gearbox.rate", "shift.start"],
)
def test_each_path_moves_the_result(path, small):
    failures = small.failures | {
        "fault": {"intensity": 1, "repair_h": 9},
        "old": {"intensity": wb.PowerLaw(1, 2), "repair_h": 9},
    }
    turbine = {"model": wb.load("lwk_subassemblies")}
    farm = dataclasses.replace(small, technicians=9, failures=failures, turbine=turbine, years=1)
    first, second = wb.sweep(farm, {path: [2, 14]}, runs=1).points
    assert first.time_availability.mean != second.time_availability.mean


def test_a_vessel_that_is_only_a_name_can_be_varied():
    failures = {"fault": {"intensity": 9, "repair_h": 9, "vessel": "ctv"}}
    farm = wb.Farm(turbines=2, years=1, failures=failures, vessels={"ctv": None})
    none, one = wb.sweep(farm, {"ctv.count": [0, 1]}, runs=1).points
    assert none.time_availability.mean < one.time_availability.mean == wb.simulate(farm, runs=1).time_availability.mean


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vary": {"repair_h": [1]}}, "may mean"),
        ({"vary": {"ctv.cont": [1]}}, "vessels.ctv.count"),
        ({"vary": {"ctv.count": [1.5]}}, "whole number"),
        ({"vary": {"years": [1]}, "node": "a"}, "no meaning for a farm"),
    ],
)
def test_bad_sweeps(options, message, small):
    with pytest.raises(wb.ArgumentError, match=message):
        wb.sweep(small, **options)


def test_a_farm_is_saved_whole_in_another_folder(file):
    expected = wb.simulate(wb.load(file), runs=2).to_dict()
    assert wb.load(file).power_curve["power_kw"] == [0, 2500, 2500]
    for name in ("copy.yaml", "copy.json"):
        wb.save(wb.load(file), name)
        assert wb.simulate(wb.load(name), runs=2).to_dict() == expected
    wb.fit_growth([1, 2, 4, 7], until=9, time_unit="year", model=file, output="fitted.yaml")
    assert wb.load("fitted.yaml").weather == wb.load(file).weather


def test_the_commands_keep_text_as_text(file, capsys):
    run("simulate", file, "--runs", "2", "--json", "--log", "log.csv", "--csv", "years.csv", "--plot", "farm.svg")
    printed = json.loads(capsys.readouterr().out)
    assert [year["year"] for year in printed["by_year"]] == pd.read_csv("years.csv").year.tolist() == [1, 2]
    log = pd.read_csv("log.csv").query("event == 'failure'")
    assert len(log) == pytest.approx(printed["failures_per_turbine"]["mean"] * 6)
    assert "'=1+1" in set(log.task)
    run("simulate", file, "--runs", "1", "--plot", "one.png")
    assert "One run gives no confidence interval" in capsys.readouterr().out
    run("sweep", file, "--vary", "beta=1,2", "--runs", "2", "--plot", "sweep.png")
    run("report", file, "--runs", "2", "--output", "farm.html")
    page = Path("farm.html").read_text()
    assert "&lt;/script&gt;" in page
    assert "</script>" not in page
    assert page.count("<img") == 5
    run("analyze", file, code=2)
    assert "windbn simulate" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("turbines: 3", "turbines: 2.5", "line 4: turbines: must be a whole number"),
        ("turbines: 3\n", "", "needs 'turbines'"),
        ("repair_h: 52", "repair_hours: 52", "line 8.*Did you mean 'repair_h'"),
        ("repair_h: 52", "repair_h: 5,2", "line 8.*comma"),
        ("power_law", "powerlaw", "line 8.*Did you mean 'power_law'"),
        ("beta: 1.5", "beta: -1", "line 8.*beta.*above 0"),
        ("vessel: 007", "vessel: 7", "line 6.*unknown vessel"),
        ("gearbox:", "gerbox:", "line 6.*Did you mean 'gearbox'"),
        ("cost_low", "cost_lo", "line 6.*Did you mean 'cost_low'"),
        ("lwk_subassemblies", "geared_turbine", "line 6.*needs 'repair_h'"),
        ("lwk_subassemblies", "offshore_farm", "a fault tree is needed"),
        ("curve.csv", "none.csv", "line 11.*none.csv"),
        ("years: 2", "years: 2\nage: [1, 2]", "line 6.*each of the 3"),
    ],
)
def test_a_fault_in_a_file_is_named_with_its_line(old, new, message, file):
    Path(file).write_text(FILE.replace(old, new))
    with pytest.raises(wb.ModelError, match=message):
        wb.load(file)


@pytest.mark.parametrize(
    ("intensity", "repair", "message"),
    [
        (1e6, "minimal", r"about 1e\+09 jobs"),
        (wb.PowerLaw(1, 2000, 3), "minimal", "countless"),
        (wb.PowerLaw(1e12, 1.5), "replace", "again and again"),
        (wb.PowerLaw(30, 0.001), "replace", "again and again"),
    ],
)
def test_too_many_failures_are_refused_at_once(intensity, repair, message):
    with pytest.raises(wb.LimitError, match=f"{message}.*intensities are for a year"):
        wb.simulate(one_mode(intensity, mode={"repair": repair}))


def test_too_many_parts_are_refused_at_once():
    graph = tree("or", **{f"part{at}": {"probability": 0.1} for at in range(21)})
    with pytest.raises(wb.LimitError, match="100,000 turbines of 21 parts"):
        wb.simulate(wb.Farm(turbines=100_000, years=1, turbine={"model": graph, "repair_h": 1}))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"vessels": {"boat": {"charter_days": 1e-9}}}, "from 0.1 up"),
        ({"weather": {"wind": {"distribution": wb.Weibull(9, 2), "persistence_h": 1e300}}}, "up to 8760"),
        ({"power_curve": {"rated_kw": 1, "rated_ms": 1e200, "cut_out_ms": 1e300}}, "from 0 to 200"),
        ({"power_curve": {"speeds_ms": [3, 25], "power_kw": [0, 900], "cut_out_ms": 20}}, "no effect beside"),
        ({"weather": {"file": "site.csv", "peak_day": 20}}, "no effect beside 'file'"),
    ],
)
def test_a_farm_that_could_not_be_simulated_is_refused(keys, message):
    with pytest.raises(wb.ModelError, match=message):
        wb.simulate(one_mode(1, **keys))


@pytest.mark.parametrize(
    ("keys", "note"),
    [
        ({"years": 2.25}, "last year is only 0.25"),
        ({"distance_km": 50}, "'distance_km' delays nothing"),
        ({"vessels": {"boat": {}}}, "No job has 'vessel: boat'"),
        ({"vessels": {"boat": {"mobilisation_days": 1, "requests": 3}}, "mode": {"vessel": "boat"}}, "never be the 3"),
        ({"power_curve": {"rated_kw": 3}}, "peaks at 3 kW"),
    ],
)
def test_a_likely_slip_gets_a_note(keys, note):
    assert any(note in each for each in wb.simulate(one_mode(1, 5, turbines=2, **keys), runs=1).notes)


def test_a_sweep_names_a_path_that_changes_nothing():
    notes = wb.sweep(one_mode(1, 5, turbines=2), {"repair_h": [1, 2], "age": [0, 4]}, runs=2).notes
    assert [note.split()[0] for note in notes if "changed nothing" in note] == ["age"]


def test_a_tree_that_cannot_be_read_is_one_problem(file):
    Path(file).write_text(FILE.replace("lwk_subassemblies", "lost.yaml"))
    with pytest.raises(wb.ModelError, match=r"lost\.yaml") as caught:
        wb.load(file)
    assert len(caught.value.problems) == 1


def test_a_sweep_says_which_notes_hold_only_at_some_points():
    notes = wb.sweep(one_mode(1, 5, turbines=2), {"years": [2, 2.25, 2.5]}, runs=1).notes
    assert notes.count("One run gives no confidence interval.") == 1
    assert [note.partition(" of one")[0] for note in notes if note.startswith("At some points")] == [
        "At some points: The last year is only 0.25",
        "At some points: The last year is only 0.5",
    ]
