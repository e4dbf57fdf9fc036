"""Synthetic tables with something that is easy to overlook, beside like ones that need no warning."""

from itertools import cycle, islice

import numpy as np
import pandas as pd
import pytest

import windbn as wb
from windbn.base.arguments import named_as_flags
from windbn.tables.reading import TextFile, read_table

DATES = pd.to_datetime("2019-03-14") + pd.to_timedelta([0, 90, 251, 462, 714, 931, 1160, 1175, 1244, 1369], unit="D")
SPEEDS = np.round(8 * np.random.default_rng(1).weibull(2, 40), 1)


def log(heading, cells):
    turbines = ["T1", "T2", "T3", "T1", "T4", "T2", "T3", "T1", "T2", "T4"]
    return pd.DataFrame({"Turbine": turbines, "Date": DATES, heading: list(islice(cycle(cells.split(";")), 10))})


def text_file(lines):
    return TextFile("t.csv", lines.replace("|", "\n").encode() + b"\n")


def warnings(fit, data, **options):
    with named_as_flags():
        return " ".join(fit(data, **options).warnings)


@pytest.fixture
def saved(tmp_path):
    def save(lines):
        (tmp_path / "t.csv").write_bytes(text_file(lines).data)
        return tmp_path / "t.csv"

    return save


@pytest.mark.parametrize("fit", [wb.fit_growth, wb.fit_life])
@pytest.mark.parametrize(
    ("heading", "cells"),
    [("Cause", "eftersyn;fejl i generator"), ("Description", "定期维护;齿轮箱故障"), ("Opis", "przegląd;awaria;")],
)
def test_a_log_in_an_unknown_language_is_not_counted_whole_in_silence(fit, heading, cells):
    data, (job, failure, *_) = log(heading, cells), cells.split(";")
    warning = warnings(fit, data)
    assert f"--where {heading}=VALUE" in warning
    assert repr(job) in warning
    assert "--where" not in warnings(fit, data, where={heading: failure})


def test_unknown_words_in_a_known_language_get_only_a_note():
    fit = wb.fit_growth(log("Cause", "wear;bolt torquing"))
    assert not fit.warnings
    assert any("'bolt torquing' (5)" in note for note in fit.notes)
    assert not any("'Cause'" in note for note in wb.fit_growth(log("Cause", "wear;lightning")).notes)


def test_choosing_turbines_does_not_settle_unknown_words():
    assert "Cause=VALUE" in warnings(wb.fit_growth, log("Cause", "eftersyn;lejeskade"), where="Turbine!=T4")


def test_ok_marks_no_failure_only_as_a_status():
    assert not warnings(wb.fit_growth, log("Remarks", "ok;Gearbox replaced"))
    assert "'ok' (5)" in warnings(wb.fit_growth, log("Condition", "ok;Gearbox replaced"))


@pytest.mark.parametrize("heading", ["hours|", ""])
@pytest.mark.parametrize("lives", ["10|25|30 +|40 +", "10|25|33|> 40", "10+|25|30+|40", "> 10|> 20|25|30|35 +"])
def test_marked_lives_are_rows_of_data(heading, lives):
    table = read_table(text_file(heading + lives))
    assert [table.texts(column) for column in table.columns] == [lives.split("|")]


@pytest.mark.parametrize(
    ("heading", "numbers", "is_warned"),
    [
        ("Nr", [1, 3, 12, 1, 7], True),
        ("Nr", [4, 2, 5, 1, 3], False),
        ("Nr", [1, 1, 2, 2, 3], False),
        ("kpl", [5] * 5, True),
        ("kpl", [1] * 5, False),
        ("batch", [5] * 5, False),
    ],
)
def test_counts_that_pass_for_labels_or_settings(heading, numbers, is_warned):
    data = pd.DataFrame({"hours": [10, 25, 30, 40, 50], "status": list("FFSFS"), heading: numbers})
    assert (f"--column count={heading}" in warnings(wb.fit_life, data)) is is_warned


@pytest.mark.parametrize(
    ("heading", "beside", "is_warned"),
    [
        (",", ",Speeds in knots", True),
        (",Wind speed in knots", ",", True),
        ("Notes", "speed = mean wind (kt)", True),
        (",", ",Speeds in m/s", False),
        ("Notes", "gust of 60 knots", False),
    ],
)
def test_a_unit_beside_the_table_is_warned_of(saved, heading, beside, is_warned):
    rows = [f"{speed}," + "," * heading.count(",") for speed in SPEEDS[1:]]
    path = saved("|".join([f"speed,{heading}", f"{SPEEDS[0]},{beside}", *rows]))
    assert ("beside the table" in warnings(wb.fit_wind, path)) is is_warned


@pytest.mark.parametrize("attrs", [{"units": "knots"}, {"units": {"speed": "knots"}}, {"speed": {"unit": "knots"}}])
def test_a_unit_in_attrs_is_warned_of(attrs):
    data = pd.DataFrame({"speed": SPEEDS})
    data.attrs = attrs
    assert "attrs names knots" in warnings(wb.fit_wind, data)
    assert not warnings(wb.fit_wind, data, unit="knots")


def test_a_series_has_attrs_too():
    lives = pd.Series(SPEEDS + 1)
    lives.attrs = {"units": "days"}
    assert "attrs names days" in warnings(wb.fit_life, lives)


def test_the_name_of_a_station_is_no_unit(saved):
    assert not warnings(wb.fit_wind, saved("|".join(["Station: Knots Landing", "speed", *map(str, SPEEDS)])))


def test_unordered_times_may_be_the_gaps_between_failures():
    data = pd.DataFrame({"time": [120, 35, 410, 88, 230, 61]})
    assert "running sum" in warnings(wb.fit_growth, data)
    assert not warnings(wb.fit_growth, data, column="time=time")
    assert not warnings(wb.fit_growth, data.cumsum())
    assert not warnings(wb.fit_growth, data.cumsum()[::-1])
