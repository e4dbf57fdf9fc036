"""Each layout of synthetic failures, from the file to the report, the picture and the model."""

import json
import math
import re
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import integrate

import windbn as wb
from tests.support.pictures import blank
from windbn.base.arguments import named_as_flags
from windbn.fitting.growth.text import growth_fit

COUNTS = "start,end,failures,turbines\n0,1,40,10\n1,4,80,20\n4,9,120,30\n9,16,100,25\n"  # 4 sqrt(t) for each turbine
WINDSTATS = """Turbine data,2001,,2002
,November,December,January
No of turbines reporting,"1,000",1100,1200
"Length of reporting period, h",720,744,744
Subassembly failures,,,
Blades,30,20,25
Gearbox,60,55,-
Total subfailures,90,80,25
"""
LATER = """Turbine data,2002,
,April,May
No of turbines reporting,1250,1300
"Length of reporting period, h",720,744
Subassembly failures,,
Blades,20,22
Gearbox,30,28
Total subfailures,50,50
"""
AS_COUNTS = """start,end,failures,turbines
0,720,90,1000
720,1464,80,1100
1464,2208,25,1200
3624,4344,50,1250
4344,5088,50,1300
"""


@pytest.fixture
def fitted(folder):
    def run(text, **options):
        (folder / "data.csv").write_text(text, encoding="utf-8")
        return wb.fit_growth("data.csv", **options)

    return run


def parameters(result):
    return pytest.approx((result.beta, result.rho), rel=1e-5)


def crow(times, end, systems):
    beta = len(times) / sum(math.log(end / time) for time in times)
    return beta, len(times) / systems / end**beta


@pytest.mark.parametrize(
    "text",
    [
        COUNTS,
        "start,end,failures,turbines\n9,16,100,25\n0,1,40,10\n4,9,120,30\n",
        COUNTS.replace("turbines", "Turbines online"),
        "end,failures\n1,4\n4,4\n9,4\n",
        "start,end,failures\n0,1,4\n1,4,\n4,9,4\n",
        "turbine,start,end,failures\na,0,4,8\nb,0,1,4\nb,1,9,8\n",
        "start,end,component,failures\n0,1,a,1\n0,1,b,3\n1,4,a,2\n1,4,b,2\n",
    ],
    ids=["changing fleet", "gap, unsorted", "longer name", "ends alone", "missing count", "by turbine", "by component"],
)
def test_counts_on_a_curve_give_it_back(fitted, text):
    assert parameters(fitted(text)) == (0.5, 4)


def test_a_known_past_age_and_an_origin(fitted):
    result = fitted("start,end,failures\n2000,2003,4\n2003,2008,4\n2008,2015,4\n", since=2000, past_age=1)
    assert parameters(result) == (0.5, 4)
    assert result.rate == pytest.approx(0.5, rel=1e-5)


@pytest.mark.parametrize("ends", [("01-02", "01-05", "01-10"), ("01-01", "01-04", "01-09")], ids=["open", "inclusive"])
def test_periods_between_dates(fitted, ends):
    rows = [f"2020-{start},2020-{end},4" for start, end in zip(("01-01", "01-02", "01-05"), ends, strict=True)]
    assert parameters(fitted("\n".join(["start,end,failures", *rows]), time_unit="day")) == (0.5, 4)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("system,time\nb,50\na,2\nc,\na,9\nb,9\n", {"until": 80}),
        ("system,time\na,2\na,9\nb,9\nb,50\nb,95\n", {"until": 80, "turbines": 3}),
        ("time\n2\n9\n9\n50\n", {"until": 80, "turbines": 3}),
        ("system,time,end\na,2,80\na,9,80\nb,9,80\nb,50,80\nc,,80\n", {}),
        ("system,time,event\na,2,1\na,9,1\na,80,0\nb,9,1\nb,50,1\nb,80,0\nc,80,0\n", {}),
        ("system,time,censored\na,2,0\na,9,0\na,80,1\nb,9,0\nb,50,0\nb,80,1\nc,80,1\n", {}),
    ],
)
def test_ways_to_write_three_systems_of_which_one_never_failed(fitted, text, options):
    assert parameters(fitted(text, **options)) == crow([2, 9, 9, 50], 80, 3)


def test_systems_with_their_own_ends_meet_crows_equations(fitted):
    result = fitted("system,time\na,2\na,30\nb,9\nb,50\nb,70\n")
    ends, times = np.array([30, 70]), np.array([2, 30, 9, 50, 70])
    assert result.rho == pytest.approx(5 / (ends**result.beta).sum())
    assert 5 / result.beta == pytest.approx(result.rho * ends**result.beta @ np.log(ends) - np.log(times).sum())
    assert "`until`" in result.notes[0]


def test_arrays_and_frames():
    for data in ([50, 2, 9], np.array([2.0, 9, 50]), pd.DataFrame({"time": [2, 9, 50]})):
        assert parameters(wb.fit_growth(data)) == crow([2, 9, 50], 50, 1)


def test_a_dated_log_of_one_component(fitted):
    text = "turbine,component,date\nA,pump,2020-01-03\nB,fan,2020-01-05\nA,pump,2020-01-10\nC,Pump,2020-02-20\n"
    result = fitted(text, since="2020-01-01", until="2020-03-21", component="pump")
    assert parameters(result) == crow([48, 216, 1200], 1920, 3)
    assert [each.horizon for each in result.forecasts] == [8760, 87600]


def test_a_logs_other_columns_are_not_taken_for_times_or_counts(fitted):
    rows = [f"2020-{day},wear,{code},dust,7.5" for day, code in (("01-03", 4), ("01-10", 9), ("02-20", 4))]
    text = "\n".join(["date,failure mode,failure code,failure cause,repair hours", *rows])
    assert parameters(fitted(text, since="2020-01-01", until="2020-03-21")) == crow([48, 216, 1200], 1920, 1)


def side_by_side(left, right):
    return "\n".join(f"{one},,{other}" for one, other in zip(left.splitlines(), right.splitlines(), strict=True))


@pytest.mark.parametrize(
    "text", [WINDSTATS + "\n" + LATER.replace("1300", "1.3E+03"), LATER + WINDSTATS, side_by_side(WINDSTATS, LATER)]
)
def test_windstats_tables_keep_their_lengths_fleets_and_gaps(fitted, text):
    result, plain = fitted(text), fitted(AS_COUNTS)
    assert parameters(result) == (plain.beta, plain.rho)
    assert (result.time_unit, result.since, result.until) == ("h", "2001-11-01", "2002-06-01")
    assert "in 2001-12 (total 80, sum 75)." in result.warnings[0]


def test_windstats_by_component_window_and_fleet(fitted):
    assert fitted(WINDSTATS + LATER, component="blades", since="2001-12-01", until="2002-04-30").failures == 65
    two = WINDSTATS.replace("of turbines", "of DK turbines") + LATER.replace("of turbines", "of DE turbines")
    assert fitted(two, column="DE").failures == 100
    with pytest.raises(wb.DataError, match="one fleet"):
        fitted(two)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "data.csv"),
        ("time\nsoon\nlater\n", {}, "time"),
        ("system,time\na,about 4\na,7\nb,9\nb,12\n", {}, "about 4.*not a number"),
        ("time\n4\ninf\n7\n", {}, "line 3"),
        ("time\n4\n-2\n", {}, "line 3.*negative"),
        ("start,end,failures\n0,1,4\n1,2,-3\n", {}, "line 3.*failures.*-3"),
        ("start,end,failures\n0,1,4\n1,2,0.5\n", {}, "line 3.*whole number"),
        ("start,end,failures\n0,5,4\n4,9,3\n", {}, "line 3.*overlaps.*line 2"),
        ("start,end,failures\n0,5,4\n0,5,4\n5,9,3\n", {}, "line 3.*overlaps"),
        ("start,end,failures\n0,5,4\n9,5,3\n", {}, "line 3.*end after"),
        ("start,end,failures,turbines\n0,5,4,0\n5,9,3,2\n", {}, "line 2.*turbines"),
        ("time,failures\n5,4\n9,3\n", {}, "end of each period"),
        ("time between failures\n5\n9\n3\n", {}, "running sum"),
        ("system,time,end\na,5,9\na,12,9\n", {}, "line 3.*outside"),
        ("system,time\na,5\nb,\na,7\n", {}, "line 3.*no end"),
        ("date,hours\n2020-01-03,5\n2020-02-03,9\n", {}, "`column='time=hours'` or `column='date=date'`"),
        ("date,failures\n2020-01-01,5\n2020-02-01,9\n", {}, "end of each period"),
        (WINDSTATS.replace("55", "-55"), {}, "line 7, column 3"),
        (WINDSTATS.replace("Length", "Size").replace(", h", ""), {}, "Windstats table needs"),
        (WINDSTATS + WINDSTATS, {}, "2001-11 overlaps"),
        (COUNTS, {"past_age": "5y"}, "`time_unit`"),
        (COUNTS, {"turbines": 4}, "own fleet"),
        (COUNTS, {"estimator": "mle"}, "Did you mean 'ml'"),
        (COUNTS, {"level": 95}, "^level must be"),
        (COUNTS, {"forecast": 0}, "above 0"),
        (COUNTS, {"age": 3}, "`model`"),
    ],
)
def test_errors_name_their_place(fitted, text, options, message):
    with pytest.raises(wb.WindbnError, match=message):
        fitted(text, **options)


@pytest.mark.parametrize(
    ("text", "options", "in_python", "on_command_line"),
    [
        (COUNTS, {"turbines": 4}, "leave out `turbines`", "leave out --turbines"),
        (COUNTS, {"turbines": 0}, "turbines must be a whole number", "--turbines must be a whole number"),
        (COUNTS, {"since": 5, "until": 2}, "Check `since` and `until`", "Check --since and --until"),
        (COUNTS, {"past_age": "old"}, "give `past_age='fit'`", "give --past-age fit"),
        ("month,failures\n1,12\n2,9\n", {}, "`column='end=month'`", "--column end=month"),
        ("time,event\n5,1\n7,0\n9,0\n", {}, "use `fit_life`", "use windbn fit life"),
    ],
)
def test_errors_name_arguments_in_python_and_flags_on_the_command_line(
    fitted, text, options, in_python, on_command_line
):
    with pytest.raises(wb.WindbnError, match=re.escape(in_python)):
        fitted(text, **options)
    with named_as_flags(), pytest.raises(wb.WindbnError, match=re.escape(on_command_line)):
        fitted(text, **options)


@pytest.mark.parametrize(("unit", "words"), [(None, "in the data's unit"), ("day", "in day")])
def test_a_bad_time_is_told_the_unit_of_a_bare_number(fitted, unit, words):
    with pytest.raises(wb.ArgumentError, match=f"^until: 'soon' is not a time.*{words}"):
        fitted(COUNTS, until="soon", time_unit=unit)


def test_the_report_of_windstats_counts_columns_and_its_remarks_are_plain_texts(fitted):
    result = fitted(WINDSTATS + LATER, since="2001-12-01")
    assert "Used: 4 columns\nDropped: 1 column," in growth_fit(result)
    assert {type(each) for each in (*result.warnings, *result.notes)} == {str}


def test_the_forecast_is_of_the_last_fleet_and_is_in_the_table(fitted):
    result = fitted(COUNTS, forecast="9")
    (forecast,) = result.forecasts
    assert (forecast.rate, forecast.count) == pytest.approx((0.4, 100), rel=1e-5)
    assert forecast.count_interval[0] < 80 < 120 < forecast.count_interval[1]  # wider than the Poisson noise alone
    assert result.to_frame().iloc[-1].tolist() == ["count", 9, forecast.count, *forecast.count_interval]
    assert "failures of 25 systems" in growth_fit(result)


@pytest.mark.parametrize(("age", "count"), [(None, 4 * (17**0.5 - 4)), ("0", 4), ("3y", 4 * (2 - 3**0.5))])
def test_the_model_goes_on_from_the_age(fitted, age, count):
    fitted(COUNTS, time_unit="year", model="geared_turbine", event="gearbox", age=age, output="new.yaml")
    lifetime = wb.load("new.yaml").nodes["gearbox"]["lifetime"]
    tree = wb.load("geared_turbine").subgraph(["gearbox"]).copy()
    tree.graph = {"top": "gearbox"}
    tree.nodes["gearbox"].clear()
    tree.nodes["gearbox"]["lifetime"] = lifetime
    assert wb.analyze(tree, at=[8760]).reliability[0] == pytest.approx(math.exp(-count), rel=1e-4)


@pytest.mark.parametrize("beta", [1e-6, 0.6, 2.5])
def test_a_power_law_lifetime_is_the_time_to_the_next_failure(beta):
    def reliability(time):
        return math.exp(-3 * integrate.quad(lambda log: math.exp(beta * log), 0, math.log1p(time / 2))[0])

    tree = nx.DiGraph(top="a", time_unit="year")
    tree.add_node("a", lifetime=(lifetime := wb.PowerLaw(rho=3 / beta / 2**beta, beta=beta, age=2)))
    result = wb.analyze(tree, at=0.5)
    assert result.reliability[0] == pytest.approx(reliability(0.5), abs=1e-9)
    assert lifetime.mean_life() == pytest.approx(mean := integrate.quad(reliability, 0, math.inf)[0], rel=1e-6)
    assert result.mttf == pytest.approx(mean, rel=1e-3)
    tree.nodes["a"]["regulation"] = 0.2
    assert wb.check(tree, at=0.5, samples=20_000).agree


def test_the_pictures_show_the_counts_per_turbine(fitted):
    result = fitted(COUNTS, past_age="fit")
    assert wb.plot.growth_fit(result, blank()).lines[0].get_ydata() == pytest.approx([4, 4 / 3, 4 / 5, 4 / 7])
    assert wb.plot.growth_fit(result, blank(), of="count").lines[0].get_ydata() == pytest.approx([4, 8, 12, 16])


def test_the_command(folder):
    (folder / "a$b$.csv").write_text(COUNTS)
    command = [sys.executable, "-m", "windbn", "fit", "growth", "a$b$.csv", "--past-age", "fit", "--json"]
    printed = json.loads(subprocess.run([*command, "--plot", "x.svg"], capture_output=True, check=True).stdout)
    assert (printed["beta"], printed["rho"], printed["past_age"]) == pytest.approx((0.5, 4, 0), rel=1e-5)
    assert (printed["intervals"]["past_age"][0], printed["past_age_identified"]) == (0, False)
    assert (folder / "x.svg").stat().st_size
