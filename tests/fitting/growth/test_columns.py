"""Synthetic logs and failure times with columns that are easy to overlook, and choices of their rows."""

import math
import re
import shlex
from itertools import cycle, islice

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import windbn as wb
from tests.support.cases import TABLES
from windbn.base.arguments import named_as_flags
from windbn.fitting.growth.records.reading import read_history
from windbn.fitting.growth.records.selection import Selection
from windbn.fitting.growth.text import growth_fit
from windbn.tables.options import TableOptions

DATES = pd.to_datetime("2019-03-14") + pd.to_timedelta([0, 90, 251, 462, 714, 931, 1160, 1175, 1244, 1369], unit="D")
TURBINES = ["T1", "T2", "T3", "T1", "T4", "T2", "T3", "T1", "T2", "T4"]
HOURS_LOGGED = 24 * 1402  # from 2019-03-01 until 2023-01-01


def frame(text):
    """Return a table whose rows are parted by bars."""
    names, *rows = (row.split(",") for row in text.split("|"))
    return pd.DataFrame(rows, columns=names)


def log(**columns):
    """Return a log of ten entries, with further columns whose cells repeat."""
    more = {name: list(islice(cycle(cells.split(";")), len(DATES))) for name, cells in columns.items()}
    return pd.DataFrame({"Turbine": TURBINES, "Date": DATES, **more})


def read(data, **options):
    with named_as_flags():
        return read_history(data, TableOptions(**options), Selection())


def warnings(records):
    return " ".join(note.text for note in records.notes if note.is_warning)


def seen(records):
    """Return the number of failures, and the time watched."""
    return records.history.counts.sum(), records.history.exposure


def test_work_orders_are_not_counted_whole_in_silence():
    with named_as_flags():
        fit = wb.fit_growth(TABLES / "work_orders.csv")
        report = growth_fit(fit)
    warning = fit.warnings[0]
    assert "'Preventive' (4), 'Corrective' (2)" in warning
    assert "--where Type=Corrective" in warning
    assert warning in fit.notes
    assert fit.to_dict()["unused_columns"] == ["Duration (h)", "Type"]
    assert report.count(warning) == 1
    assert report.index("Not used: 'Duration (h)', 'Type'") < report.index(warning) < report.index("estimate")


def test_turbines_with_only_preventive_jobs_were_watched():
    fit = wb.fit_growth(TABLES / "work_orders.csv", where="Type=Corrective")
    assert (fit.failures, fit.systems, fit.since, fit.until) == (2, 4, "2019-03-01", "2022-06-01")
    assert fit.beta == pytest.approx(2 / (math.log(1188 / 13) + math.log(1188 / 264)), rel=1e-6)  # in days
    assert fit.unused_columns == ("Duration (h)",)
    assert [each.rows for each in fit.dropped] == [4]
    assert not set(fit.warnings) & set(fit.notes)


def test_replacements_are_failures_of_their_engines():
    fit = wb.fit_growth(TABLES / "replacement.csv")
    assert (fit.failures, fit.exposure, fit.columns["system"]) == (3, 667 + 700 + 761, "Engine")
    assert not set(fit.warnings) & set(fit.notes)


@pytest.mark.parametrize(
    ("heading", "cells", "failures"),
    [
        ("Status", "Stop;Warning;Informational;Communication", 3),
        ("IEC category", "Forced outage;Scheduled Maintenance;Full Performance;", 3),
        ("Worktype", "CM;PM", 5),
        ("Tipo", "Preventivo;Correctivo;Inspección", 3),
        ("Nature", "Maintenance non planifiée;Maintenance planifiée", 5),
        ("Art", "Wartung;Störung", 5),
        ("Description", "Annual service;New pitch motor;Yaw brake leak;6 month service", 5),
    ],
)
def test_the_condition_in_a_warning_keeps_the_failures(heading, cells, failures):
    data = log(**{heading: cells})
    warning = warnings(read(data))
    where = shlex.split(re.search(r'--where ("[^"]*"|[^ )]*[^ ).])', warning)[1])
    chosen = read(data, where=where)
    assert seen(chosen) == (failures, 4 * HOURS_LOGGED)
    assert not warnings(chosen)
    assert not warnings(read(data, ignore=heading))


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Rodzaj", "przegląd;usterka;przegląd"),
        ("類型", "点検;故障;点検"),
        ("laji", "ZM01;ZM02;ZM01"),
        ("Message", "vuosihuolto;vaihdevika;vuosihuolto"),
        ("Availability category", "huolto;vika;huolto"),
    ],
)
def test_no_unknown_word_is_put_forward_as_the_failure(heading, cells):
    data = log(**{heading: cells})
    assert f"{heading}=VALUE" in warnings(read(data))
    chosen = read(data, where={heading: cells.split(";")[1]})
    assert (seen(chosen), warnings(chosen)) == ((3, 4 * HOURS_LOGGED), "")


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Outage", "1;0"),
        ("Schaden", "ja;nein"),
        ("Alarmcode", "20;3130;8000"),
        ("Caused by", "Failure;Scheduled service"),
        ("Description", "vuosihuolto;vaihdevika"),
    ],
)
def test_a_heading_does_not_hide_the_kinds_of_a_log(heading, cells):
    data = pd.concat([log(**{heading: cells})] * 2, ignore_index=True)
    assert f"{heading}=" in warnings(read(data))


def test_routine_work_among_the_components_is_warned_of():
    data = log(Component="Gearbox;Annual service;Service lift")
    assert '--where "Component!=Annual service".' in warnings(read(data))
    chosen = read(data, where="Component!=Annual service")
    assert (seen(chosen), warnings(chosen)) == ((7, 4 * HOURS_LOGGED), "")


@pytest.mark.parametrize(
    ("heading", "cells", "advice"),
    [
        ("Liczba", [50, 50, 50], "--turbines 50"),
        ("turbine-years", [20.5, 23, 26], "--column turbines=turbine-years"),
        ("razem", [9, 16, 20], None),
        ("godziny", [8760, 8760, 8760], None),
        ("turbine", [1, 1, 1], None),
    ],
)
def test_the_size_of_a_fleet_beside_counts_is_not_overlooked(heading, cells, advice):
    warning = warnings(read(pd.DataFrame({"year": [2019, 2020, 2021], "failures": [9, 7, 4], heading: cells})))
    assert advice in warning if advice else not warning


def test_a_log_of_failures_alone_gets_no_warning():
    data = log(
        Severity="minor;major",
        Cause="wear;lightning",
        Cost="120;3400;77",
        Action="repair;replacement",
        Status="closed;open",
        Technician="Ann;Bo",
        Duration="2;48;3",
        Remarks="a crack was found during inspection;a;b;c;d;e;f;g;h;i",
    )
    records = read(data)
    assert not warnings(records)
    assert len(records.unused_columns) == 8


def test_a_status_log_is_warned_of_until_only_forced_stops_are_left():
    data = log(Status="Stop;Stop;Warning", Code="4510;20;77", Message="Tower oscillation;Manual stop;Oil low")
    data["IEC category"] = data["Code"].map({"4510": "Forced outage", "20": "Scheduled Maintenance", "77": ""})
    data = data.rename(columns={"Date": "Timestamp start"}).assign(**{"Timestamp end": DATES + pd.Timedelta("2h")})
    assert "--where" in warnings(read(data))
    assert "'IEC category'" in warnings(read(data, where="Status=Stop"))
    assert "'Warning' (3)" in warnings(read(data, where="Status!=Informational", ignore="IEC category"))
    forced = read(data, where="IEC category=Forced outage")
    assert seen(forced) == (4, 4 * HOURS_LOGGED)
    assert not warnings(forced)


def test_the_time_of_day_counts_as_used():
    assert read(log(Uhrzeit="08:00;19:30", Cost="5;7")).unused_columns == ("Cost",)


def test_a_status_is_not_taken_for_turbines_in_silence():
    data = log(**{"Turbine status": "Stop;Warning"}).drop(columns="Turbine")
    assert '--where "Turbine status=Stop"' in warnings(read(data))


def test_far_too_many_entries_are_warned_of_in_any_language():
    dates = pd.date_range("2020-01-01", periods=300, freq="5h")
    data = pd.DataFrame({"Turbine": "T1", "Date": dates, "Cause": [f"viesti {row % 50}" for row in range(300)]})
    assert "If this is a status log" in warnings(read(data))


@pytest.mark.parametrize(
    ("data", "advice"),
    [
        (log().rename(columns={"Turbine": "Voimala"}), "--column system=Voimala"),
        (log(Osa="vaihde;lapa"), "--column component=Osa"),
        (log(Qty="1;2;1"), "--column failures=Qty"),
        (log(Turbines="20"), "--turbines 20"),
        (frame("Date,Pannes|2019-01-01,15|2019-02-01,22|2019-03-01,13|2019-04-01,40"), "--column failures=Pannes"),
        (frame("start,end,failures,Éoliennes|0,1,5,20|1,2,7,25|2,3,4,30"), "--column turbines=Éoliennes"),
        (frame("alku,end,failures|0,10,5|15,20,7|20,30,4"), "--column start=alku"),
        (frame("Moteur,time|251,12|251,40|252,8|252,70"), "--column system=Moteur"),
        (frame("system,time,loppu|1,12,100|1,40,100|2,8,90|2,70,90"), "--column end=loppu"),
        (frame("time,kpl|12,1|40,2|58,1|70,3"), "--column failures=kpl"),
        (frame("system,time,laji|1,5,vika|1,9,loppu|2,3,vika|2,6,vika|2,10,loppu"), "--column event=laji"),
        (frame("system,time,cens|1,5,0|1,9,1|2,3,0|2,6,0|2,10,1"), "--column censored=cens"),
        (frame("system,time,status|1,5,0|2,9,1|3,3,0|4,6,1"), "--column censored=status"),
        (frame("system,time,event|1,5,repair|1,7,inspection|1,9,end"), "--where event=repair"),
        (frame("Reported,Hours|2019-01-23,12|2019-05-23,4|2020-01-21,7"), "--column date=Reported"),
        (frame("Reparaturdauer|12|4|48"), "may be the length of a repair"),
    ],
)
def test_a_doubtful_column_is_named_with_its_flag(data, advice):
    assert advice in warnings(read(data))


@pytest.mark.parametrize(
    "text",
    [
        "Reported,Hours|2019-01-23,120|2019-05-23,400|2020-01-21,700",
        "no,start,end,failures,cost,cumulative failures|1,0,1,5,20,5|2,1,2,7,25,12|3,2,3,4,30,16",
        "system,n,time|1,1,12|1,2,40|1,3,50|2,1,8|2,2,70",
        "system,time,status|1,5,1|1,9,0|2,3,1|2,6,1|2,10,0",
    ],
)
def test_a_clear_table_gets_no_warning(text):
    assert not warnings(read(frame(text)))


@pytest.mark.parametrize(
    ("failure", "end", "is_warned"),
    [("Austausch", "Ende", False), ("vika", "loppu", False), ("0", "1", True), ("2", "1", True), ("1.0", "2.0", True)],
)
def test_the_last_row_of_every_system_shows_which_mark_is_the_end(failure, end, is_warned):
    records = read(frame(f"system,time,status|1,5,{failure}|1,9,{end}|2,3,{failure}|2,6,{failure}|2,10,{end}"))
    assert seen(records) == (3, 19)
    assert bool(warnings(records)) == is_warned


def test_marks_that_could_mean_either_are_asked_about():
    data = frame("system,time,status|1,5,1|2,9,2|3,3,2")
    with pytest.raises(wb.DataError, match="either could be the failure"):
        read(data)
    assert seen(read(data, column="event=status")) == (2, 17)
    assert seen(read(data, column="censored=status")) == (1, 17)
    with pytest.raises(wb.DataError, match="'romutettu' is not known"):
        read(frame("system,time,status|1,5,failure|1,9,end|2,3,failure|2,6,romutettu"))


def test_numbers_of_failures_and_of_turbines_are_counted():
    assert seen(read(log(Qty="1;2;1"), column="failures=Qty")) == (13, 4 * HOURS_LOGGED)
    months = frame("Date,Pannes|2019-01-01,15|2019-02-01,22|2019-03-01,13")
    assert seen(read(months, column="failures=Pannes")) == (50, 24 * 90)
    assert seen(read(frame("start,end,failures,Anzahl WEA|0,1,5,20|1,2,7,25"))) == (12, 45)


def test_a_choice_of_turbines_or_years_narrows_the_watch():
    data = log(Site="A;A;B;A;B;A;B;A;A;B").assign(Year=DATES.year)
    assert seen(read(data, where="Turbine=T3")) == (2, HOURS_LOGGED)
    assert read(data, where="Site=A").history.systems.sum() == 2
    assert seen(read(data, where="Year=2021")) == (2, 4 * 8760)
    assert "still count as watched" in warnings(read(data, where="Year!=2021"))


def test_rows_left_out_of_a_log_settle_the_order_of_dates_and_may_hold_junk():
    data = frame("Turbine,Date,Type|A,02/03/2020,CM|B,25/04/2020,PM|,soon,PM|A,01/01/1900,PM|A,04/03/2020,CM")
    records = read(data, where="Type=CM")
    assert (records.since, records.until, seen(records)) == ("2020-03-01", "2020-05-01", (2, 2 * 61 * 24))


def test_a_choice_of_rows_keeps_the_ends_of_watches_and_of_periods():
    times = frame("system,time,event|1,5,repair|1,soon,check|1,9,end|2,3,repair|2,10,end|3,4,check|3,12,end")
    assert seen(read(times, where="event=repair")) == (2, 31)
    assert seen(read(times, where=["event=repair", "system!=2"])) == (1, 21)
    assert seen(read(TABLES / "replacement.csv", where="Engine=E2")) == (2, 700)
    trials = frame("trial,system,time,event|a,1,5,1|a,1,9,0|b,1,3,1|b,1,20,0")
    assert seen(read(trials, where="trial=a")) == (1, 9)
    assert seen(read(frame("end,failures|10,5|20,7|30,4|40,3"), where="end!=20")) == (12, 30)


def test_windstats_tables_refuse_a_choice_of_rows(tmp_path):
    path = tmp_path / "windstats.csv"
    path.write_text("Turbine data,May,June\nNo of turbines reporting,10,11\nLength of period,744,720\nTotal,3,4\n")
    with pytest.raises(wb.ArgumentError, match="Choose a subassembly with --component"):
        read(path, where="May=3")


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.booleans(), min_size=10, max_size=10).filter(any))
def test_a_choice_of_jobs_never_changes_the_watch(is_failure):
    data = log().assign(Type=np.where(is_failure, "Corrective", "Preventive"))
    assert seen(read(data, where={"Type": "corrective"})) == (sum(is_failure), 4 * HOURS_LOGGED)
