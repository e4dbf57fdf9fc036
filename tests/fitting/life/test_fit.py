"""Each layout of synthetic lives, from the file to the fit and on into a model."""

import json
import math
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import windbn as wb
from tests.support.outside import DATA, needs_data
from windbn.base.arguments import named_as_flags
from windbn.cli.main import main

AGES, SURVIVORS = [310, 520, 520, 890, 1400, 2100], [1000, 2500]
RATE = len(AGES) / (sum(AGES) + sum(SURVIVORS))
LOG = """turbine,component,date
T1,gearbox,2020-01-11
T2,Pitch system,2020-01-21
T1,Gearbox ,2020-01-31
T1,gearbox,2020-01-31
T2,gearbox,2020-06-01
"""
MODEL = """# The expert's model
windbn: 1
top: turbine
time_unit: {unit}
environment:
  wind: {{distribution: {{weibull: {{scale: 14, shape: 2}}}}, bands: [low, high], edges: [20]}}
gates:
  turbine: {{or: [gearbox, other]}}
events:
  gearbox:  # from the maker
    {gearbox}
  other: {{lifetime: {{exponential: {{rate: 1e-9}}}}}}
"""


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def table(header, failed, survived):
    return "\n".join([header, *(failed.format(age) for age in AGES), *(survived.format(age) for age in SURVIVORS)])


def model(*lines, unit="h"):
    return write("model.yaml", MODEL.format(gearbox="\n    ".join(lines), unit=unit))


@pytest.fixture
def lives(folder):
    return write("lives.csv", table("component,hours,status", "Gearbox,{},failed", "gearbox,{},suspended"))


@pytest.mark.parametrize(
    "layout",
    [
        ("time,status", "{},1", "{},0"),
        ("Age (h);Censored", "{};no", "{};YES"),
        ("duration\tevent", "{}\tTRUE", "{}\tFALSE"),
        ("time,event", "{},T", "{},F"),
        ("time,F or S", "{},F", "{},S"),
        ("time,state,count", "{},Failure,1", "{},right-censored,1"),
        ("lower,upper", "{0},{0}", "{},"),
        ("left,right", "{0},{0}", "{},inf"),
        ("start,stop,event", "0,{},1", "0,{},0"),
        ("turbine,date,age,failed", "T1,2020-01-01,{},1", "T2,2021-01-01,{},0"),
    ],
)
def test_the_ways_to_write_lives(layout, folder):
    fit = wb.fit_life(write("lives.csv", table(*layout)), distribution="exponential")
    assert fit.parameters["rate"] == pytest.approx(RATE, rel=1e-6)
    assert fit.rows_used == 8


def test_intervals_left_censoring_and_counts_agree_with_scipy():
    frame = pd.DataFrame({"lower": [None, 2, 4, 3, 6], "upper": [2, 4, 6, 3, None], "count": [3, 8, 5, 2, 4]})
    data = stats.CensoredData([3] * 2, left=[2] * 3, right=[6] * 4, interval=[[2, 4]] * 8 + [[4, 6]] * 5)
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    assert wb.fit_life(frame).parameters == pytest.approx({"scale": scale, "shape": shape}, rel=1e-4)


def test_late_entry_counts_only_the_time_watched():
    frame = pd.DataFrame({"entry_days": [5, 0, 10], "age_h": [480, 240, 720], "failed": [1, 1, 0]})
    assert wb.fit_life(frame, time_unit="day").parameters == pytest.approx({"rate": 2 / 45})


def test_a_log_renews_each_part_and_counts_the_turbines_that_never_failed(folder):
    fit = wb.fit_life(write("log.csv", LOG), since="2020-01-01", until="2020-04-10", turbines=4, time_unit="day")
    gearbox, pitch = fit.components.values()
    assert (gearbox.failures, gearbox.survivors, gearbox.exposure) == (2, 4, pytest.approx(400))
    assert gearbox.ages == pytest.approx([10, 20])
    assert gearbox.parameters["rate"] == pytest.approx(2 / 400)
    assert (pitch.name, pitch.failures, pitch.lifetime) == ("Pitch system", 1, None)
    assert {(each.rows, each.lines) for each in fit.dropped} == {(1, (5,)), (1, (6,))}
    assert fit.to_dict()["components"]["Pitch system"]["parameters"] == {"rate": None}
    older = wb.fit_life("log.csv", since="2020-01-01", past_age="1y", time_unit="day", component="GEARBOX")
    assert older.components["gearbox"].ages == pytest.approx([20, 375, 517])
    assert any("give `until`" in note for note in older.notes)


def test_a_logs_hours_of_repair_are_no_ages_and_a_planned_replacement_is_no_failure(folder):
    text = "Turbine,Date,Duration,Status\nA,2020-01-11,5,failed\nA,2020-01-21,7,suspended\nB,2020-01-26,3,failed\n"
    closed = text.replace("failed", "closed").replace("suspended", "open")
    for written, failures in ((text.replace("Duration", "Repair time"), 2), (closed, 3)):
        fit = wb.fit_life(write("log.csv", written), time_unit="day")
        assert fit.parameters["rate"] == pytest.approx(failures / 62)


def test_dates_of_installation_and_failure(folder):
    text = "installed,failure date\n2020-01-01,2020-01-21\n2020-01-11,2020-02-10\n2020-01-31,\n2019-01-01,2019-05-01\n"
    fit = wb.fit_life(write("parts.csv", text), since="2020-01-06", until="2020-03-01", time_unit="day")
    assert fit.parameters["rate"] == pytest.approx(2 / (15 + 30 + 30))
    with pytest.raises(wb.DataError, match=r"line 4.*`until`"):
        wb.fit_life("parts.csv")


def test_a_faulty_past_age_is_named(folder):
    with pytest.raises(wb.ArgumentError, match=r"^past_age: 'old' is not a time"):
        wb.fit_life(write("log.csv", LOG), past_age="old")


def test_the_advised_until_covers_the_last_day_of_the_records():
    parts = pd.DataFrame({"installed": ["2020-01-01"] * 2, "removed": ["2020-01-31 12:00", None]})
    with pytest.raises(wb.DataError, match="`until`, the day after the last day of the records"):
        wb.fit_life(parts)
    for until, failures in (("2020-01-31", 0), ("2020-02-01", 1)):
        assert wb.fit_life(parts, until=until).components[""].failures == failures


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("time\n5\n-3\n", "line 3.*negative"),
        ("time\nlong\nshort\n", "time"),
        ("time,status\n5,1\n6,2\n", "line 3.*status.*'2'"),
        ("time,status\n5,1\n6,\n", "line 3.*status"),
        ("time,status,censored\n5,1,0\n6,1,1\n", "line 3.*contradicts"),
        ("time,flag\n5,1\n6,0\n", "`column='status=flag'`"),
        ("time,count\n5,1\n6,-2\n", "line 3.*count"),
        ("entry,time\n0,5\n2,2\n", "line 3.*no lifetime allows"),
        ("entry,time\n1,5\n7,6\n", "line 3.*entry"),
        ("lower,upper\n1,5\n7,6\n", "line 3.*lower end"),
        ("start,end\n1,5\n2,6\n", "`column={'lower': 'start', 'upper': 'end'}`"),
        ("height,width\n1,5\n2,6\n", "ages at failure"),
    ],
)
def test_bad_tables(text, message, folder):
    with pytest.raises(wb.DataError, match=message):
        wb.fit_life(write("bad.csv", text))


@pytest.mark.parametrize("family", ["exponential", "weibull", "lognormal", "gamma", "normal"])
def test_a_fit_replaces_a_lifetime_in_the_models_unit(family, lives):
    source = model("probability: 0.1  # a guess", unit="year")
    fit = wb.fit_life(lives, distribution=family, model=source, output="new.yaml")
    assert all(comment in Path("new.yaml").read_text() for comment in ("expert's model", "the maker", "a guess"))
    assert wb.load("new.yaml").nodes["gearbox"]["lifetime"].mean_life() * 8760 == pytest.approx(
        fit.components["Gearbox"].mean_life, rel=1e-5
    )


@pytest.mark.parametrize("unit", ["h", "year"])
def test_a_regulation_factor_is_the_prior(unit, lives):
    hours = {"h": 1, "year": 8760}[unit]
    source = model(
        f"lifetime: {{weibull: {{scale: {2000 / hours}, shape: 1.5}}}}",
        "regulation: 0.5",
        f"cases: [{{when: {{wind: high}}, lifetime: {{weibull: {{scale: {500 / hours}, shape: 1.5}}}}}}]",
        unit=unit,
    )
    fit = wb.fit_life(lives, model=source, output="new.yaml")
    scales = np.linspace(1000, 3000, 20001)
    law = stats.weibull_min(1.5, scale=scales[:, None])
    density = stats.triang(0.5, 1000, 2000).pdf(scales) * law.pdf(AGES).prod(1) * law.sf(SURVIVORS).prod(1)
    density /= integrate.simpson(density, x=scales)
    update = fit.components["Gearbox"].posterior
    assert update.parameters["scale"] * hours == pytest.approx(integrate.simpson(density * scales, x=scales), rel=1e-6)
    for band, time in (("low", 1200), ("high", 300)):
        result = wb.analyze(wb.load("new.yaml"), at=f"{time}h", node="gearbox", given={"wind": band})
        expected = integrate.simpson(density * law.sf(1200)[:, 0], x=scales)
        assert result.reliability[0] == pytest.approx(expected, abs=2e-6)
    assert update.error < 1e-5
    assert "regulation" not in wb.load("new.yaml").nodes["gearbox"]
    assert not any("CONFLICT" in note for note in fit.notes)


def test_a_gamma_prior_gives_the_conjugate_posterior_and_can_be_updated_again(lives):
    source = model("lifetime: {exponential: {mean: 1000}}", "uncertainty: {rate: {gamma: {shape: 2, scale: 5e-4}}}")
    for rounds, output in enumerate(["once.yaml", "twice.json"], start=1):
        update = wb.fit_life(lives, model=source, output=output).components["Gearbox"].posterior
        exact = stats.gamma(2 + 6 * rounds, scale=1 / (2000 + rounds * 6 / RATE))
        assert update.parameters["rate"] == pytest.approx(exact.mean(), rel=1e-4)
        assert update.intervals["rate"] == pytest.approx(exact.interval(0.95), rel=5e-3)
        source = output


def test_two_uncertain_parameters_are_drawn_together(lives):
    priors = "uncertainty: {shape: {uniform: {low: 0.5, high: 3}}, scale: {uniform: {low: 500, high: 5000}}}"
    fit = wb.fit_life(lives, model=model("lifetime: {weibull: {scale: 2000, shape: 1}}", priors), output="new.yaml")
    shape, scale = np.meshgrid(np.linspace(0.5, 3, 601)[1::2], np.linspace(500, 5000, 601)[1::2])
    law = stats.weibull_min(shape[..., None], scale=scale[..., None])
    expected = np.average(law.sf(700)[..., 0], weights=law.pdf(AGES).prod(-1) * law.sf(SURVIVORS).prod(-1))
    error = abs(wb.analyze(wb.load("new.yaml"), at=700, node="gearbox").reliability[0] - expected)
    assert error <= fit.components["Gearbox"].posterior.error < 2e-3


def test_data_that_the_prior_rules_out_are_flagged(lives):
    source = model("lifetime: {exponential: {mean: 100000}}", "regulation: 0.1")
    assert any("CONFLICT" in note for note in wb.fit_life(lives, model=source).notes)
    wb.fit_life(lives, distribution="exponential", model=source, output="new.yaml", prior=False)
    assert wb.load("new.yaml").nodes["gearbox"]["lifetime"].rate == pytest.approx(RATE, rel=1e-6)


def test_no_failure_and_no_prior_writes_a_posterior(folder):
    frame = pd.DataFrame({"hours": [4000, 6000], "failed": [0, 0]})
    wb.fit_life(frame, model=model("probability: 0.1"), output="new.yaml", event="gearbox")
    assert wb.analyze(wb.load("new.yaml"), at=30_000, node="gearbox").reliability[0] == pytest.approx(0.5, abs=1e-6)


def test_a_common_cause_group_stays_alike(lives):
    tree = nx.DiGraph(top="both", common_cause={"pair": wb.CommonCause(members=["a", "b"], beta=0.1)})
    tree.add_nodes_from("ab", lifetime=wb.Exponential(mean=1500), regulation=0.5)
    tree.add_node("both", gate="and")
    tree.add_edges_from([("a", "both"), ("b", "both")])
    wb.fit_life(lives, model=tree, output="new.yaml", event="a")
    assert wb.load("new.yaml").nodes["a"] == wb.load("new.yaml").nodes["b"] != tree.nodes["b"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"output": "new.yaml"}, "`model`"),
        ({"model": "geared_turbine", "event": "gerbox"}, "Did you mean 'gearbox'"),
        ({"model": "geared_turbine", "output": "new.xml"}, "yaml"),
        ({"turbines": 3}, "dated log"),
        ({"level": 95}, "level"),
    ],
)
def test_bad_arguments(options, message, lives):
    with pytest.raises(wb.ArgumentError, match=message):
        wb.fit_life(lives, **options)


@pytest.mark.parametrize(
    ("text", "options", "in_python", "on_command_line"),
    [
        ("time\n5\n6\n", {"past_age": 3}, "`past_age` is for a dated log", "--past-age is for a dated log"),
        ("time\n5\n6\n", {"prior": False}, "`event` and `prior=False` are", "--event and --no-prior are"),
        ("time,flag\n5,1\n6,0\n", {}, "`column='censored=flag'`", "--column censored=flag"),
        ("start,end\n1,5\n2,6\n", {}, "{'entry': 'start', 'time': 'end'}", "--column entry=start --column time=end"),
        ("month,failures\n1,3\n2,4\n", {}, "use `fit_growth`", "use windbn fit growth"),
        ("part,time\na,5\nb,6\n", {"model": "starter"}, "`event='COMPONENT=EVENT'`", "--event COMPONENT=EVENT"),
    ],
)
def test_errors_name_arguments_in_python_and_flags_on_the_command_line(
    text, options, in_python, on_command_line, folder
):
    with pytest.raises(wb.WindbnError, match=re.escape(in_python)):
        wb.fit_life(write("bad.csv", text), **options)
    with named_as_flags(), pytest.raises(wb.WindbnError, match=re.escape(on_command_line)):
        wb.fit_life("bad.csv", **options)


def test_notes_are_plain_texts_that_name_arguments_or_flags(folder):
    in_python = wb.fit_life(write("log.csv", LOG)).notes
    with named_as_flags():
        on_command_line = wb.fit_life("log.csv").notes
    assert {type(note) for note in in_python} == {str}
    assert in_python[-1].endswith("give `past_age`.")
    assert on_command_line[-1].endswith("give --past-age.")


def test_a_components_name_may_hold_an_equals_sign():
    frame = pd.DataFrame({"component": ["a", "a=b"], "hours": [5, 6], "failed": [0, 0]})
    fit = wb.fit_life(frame, model="geared_turbine", event="a=b=gearbox")
    assert fit.components["a"].posterior is None
    assert fit.components["a=b"].posterior.event == "gearbox"


def test_the_command_prints_json_and_draws_names_as_text(folder, capsys):
    file = write("lives.csv", table("part,time,status", "$a_{{$,{},1", "$a_{{$,{},0"))
    with pytest.raises(SystemExit, match="0"):
        main(["fit", "life", file, "--distribution", "exponential", "--json", "--plot", "fit.svg"])
    printed = json.loads(capsys.readouterr().out)
    assert (printed["distribution"], printed["parameters"]) == ("exponential", {"rate": pytest.approx(RATE)})
    assert printed["intervals"]["rate"][0] < RATE < printed["intervals"]["rate"][1]
    assert "a_{" in Path("fit.svg").read_text()


@needs_data
def test_from_a_real_log_and_a_real_wind_file_to_an_analysed_model(folder):
    wind = wb.fit_wind(DATA / "wind/alpha_ventus_2002_2003.csv", model="geared_turbine", output="site.yaml")
    fit = wb.fit_life(
        DATA / "failures/edp_failures.csv",
        since="2016-01-01",
        until="2017-09-01",
        model="site.yaml",
        output="own.yaml",
        event={"HYDRAULIC_GROUP": "hydraulic"},
    )
    assert (fit.components["GEARBOX"].failures, fit.components["GEARBOX"].exposure) == (2, pytest.approx(5 * 609 * 24))
    assert sum(each.failures for each in fit.components.values()) == 23
    site, own = (wb.analyze(wb.load(name), at="1y") for name in ("site.yaml", "own.yaml"))
    assert own.environment["wind"]["high"] == pytest.approx(math.exp(-((20 / wind.scale) ** wind.shape)), rel=1e-5)
    assert 0.95 * site.reliability[0] < own.reliability[0] < site.reliability[0]  # more failures than the prior expects
    assert "Table 2 prints" in Path("own.yaml").read_text()
