"""Synthetic tables of lives, as people and programs write them. Each is read as meant, or with a warning, or refused.

The lives that are expected are written out as (entry, low, high): count.
"""

import math
from collections import Counter

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import windbn as wb
from tests.support.cases import TABLES
from tests.support.outside import DATA, needs_data
from windbn.base.arguments import named_as_flags
from windbn.base.notes import note_texts, warning_texts
from windbn.fitting.life.records.reading import read_lives
from windbn.fitting.life.records.values import Selection
from windbn.tables.options import TableOptions
from windbn.tables.reading import read_table

INF = math.inf


def records_of(data, *, column=None, where=None, ignore=None, **selection):
    with named_as_flags():
        table = read_table(data, TableOptions(column=column, where=where, ignore=ignore))
        return read_lives(table, Selection(**selection))


@pytest.fixture
def read(folder):
    def run(text, **options):
        (folder / "data.csv").write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
        return records_of("data.csv", **options)

    return run


def written_out(records, name=""):
    lives = records.lives[name]
    return dict(zip(zip(lives.entry, lives.low, lives.high, strict=True), lives.count, strict=True))


def exact(failures, survivors=()):
    return Counter([*((0, age, age) for age in failures), *((0, age, INF) for age in survivors)])


def warnings_of(records):
    return " ".join(warning_texts(records.notes))


@pytest.mark.parametrize(
    ("name", "options", "parameters"),
    [
        ("number_in_state", {}, {"": (1403.0, 1.2667)}),
        ("last_inspected", {}, {"": (2414.3, 0.7773)}),
        ("failures_and_suspensions", {}, {"": (2108.8, 1.4462)}),
        ("two_lists", {}, {"": (58787, 2.0354)}),
        ("entry_tl", {}, {"": (45264, 1.3083)}),
        ("left_equal_bounds", {}, {"": (72.007, 0.6852)}),
        ("failure_modes", {}, {"bearing": (77727, 1.7049), "tooth": (61269, 2.9656)}),
        ("failure_modes", {"column": "component=failure mode", "component": "Tooth"}, {"tooth": (61269, 2.9656)}),
        ("censor_0_1", {"failed": 1}, {"": (595.95, 1.5795)}),
        ("status_1_2", {"failed": "2"}, {"": (5937.0, 1.4669)}),
    ],
)
def test_the_cases_give_their_right_values(name, options, parameters):
    fit = wb.fit_life(TABLES / f"{name}.csv", distribution="weibull", **options)
    assert {key: (own.parameters["scale"], own.parameters["shape"]) for key, own in fit.components.items()} == {
        key: pytest.approx(pair, rel=1e-3) for key, pair in parameters.items()
    }
    assert not warnings_of(records_of(TABLES / f"{name}.csv", **options))
    assert not fit.unused_columns


@pytest.mark.parametrize(
    ("name", "flag", "remedy", "failures"),
    [
        ("log_with_duration", "--column date=Date", {"column": "date=Date"}, 4),
        ("work_orders", "--where Type=Corrective", {"where": "Type=Corrective"}, 2),
        ("work_orders", "--where Type=Corrective", {"failed": "corrective"}, 2),
        ("censor_0_1", "--failed 1", {"failed": [1]}, 6),
    ],
)
def test_the_open_cases_warn_until_the_user_has_said(name, flag, remedy, failures):
    assert flag in warnings_of(records_of(TABLES / f"{name}.csv"))
    settled = records_of(TABLES / f"{name}.csv", **remedy)
    (lives,) = settled.lives.values()
    assert (lives.failures, warnings_of(settled)) == (failures, "")


def test_stops_that_leave_a_turbine_without_its_part_are_a_log():
    records = records_of(TABLES / "stops_with_status.csv", since="2019-01-01", until="2023-01-01")
    assert records.lives["gearbox"].exposure() == pytest.approx(4 * 1461 * 24)
    assert records_of(TABLES / "stops_with_status.csv", column="start=Start").lives["gearbox"].oldest == 240


def test_codes_of_1_and_2_are_asked_about():
    with pytest.raises(wb.DataError, match=r"'1', '2'.*--failed VALUE"):
        records_of(TABLES / "status_1_2.csv")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Anzahl;Zustand;Zeit|2;F;10|1;F;25|3;S;30", {}),
        ("Número en estado;Estado;Tiempo (h)|2;fallo;10|1;fallo;25|3;censurado;30", {}),
        ("event time,censor code,number of events|10,F,2|25,F,1|30,C,3", {}),
        ("cycles,no. of parts,result|10,2,broken|25,1,broken|30,3,runout", {}),
        ("x,c,n|10,0,2|25,0,1|30,1,3", {"failed": 0}),
        ("hours,Ausfall,freq|10,1,2|25,1,1|30,0,3", {}),
        ("hours,zensiert,freq|10,nein,2|25,nein,1|30,ja,3", {}),
        ("hours,tila,count|10,rikki,2|25,Poikki,1|30,ehjä,3", {"failed": "rikki, poikki"}),
        ("hours,defect,count|10,x,2|25,x,1|30,,3", {"failed": "x"}),
        ("hours,status,kind,count|10,closed,CM,2|25,closed,CM,1|30,closed,PM,3", {"failed": "CM"}),
        ("failures,right censored|10,30|10,30|25,30", {}),
        ("F;S|10;30|10;30|25;30", {}),
        ("Ausfälle [h];Durchläufer [h]|10;30|10;30|25;30", {}),
        ("failures,number of failures,right censored,number of right censored|10,2,30,3|25,1,,", {}),
        ("failure time,suspension time|10,|,30|10,|,30|25,|,30", {}),
        ("failure time,suspension time|10,30|,30|10,40|,30|25,30|,30", {"column": "survivor_time=2"}),
        ("a;b|10;30|10;30|25;30", {"column": ["time=a", "survivor_time=b"]}),
        ("hours,failures,suspensions|10,2,|25,1,|30,,3", {}),
        ("horas;fallos;suspensiones|10;2;0|25;1;0|30;0;3", {}),
        ("hours,failed,not failed|10,2,0|25,1,0|30,0,3", {}),
        ("hours,failures,still working|10,2,4|25,1,3|30,0,3", {}),
        ("hours,vikoja,ehjiä|10,2,0|25,1,0|30,0,3", {"column": ["failures=vikoja", "survivors=ehjiä"]}),
        ("time,n.risk,n.event,n.censor,surv|10,6,2,0,0.67|25,4,1,0,0.5|30,3,0,3,0.5", {}),
        ("id,site,hours,status,qty,cost,remarks|7,A,10,F,2,5,it broke|8,B,25,F,1,7,a crack|9,A,30,S,3,0,", {}),
        ("hours,days,status,count|10,0.42,F,2|25,1.04,F,1|30,1.25,S,3", {"column": "time=hours"}),
    ],
)
def test_the_ways_to_write_three_failures_and_three_survivors(read, text, options):
    records = read(text, **options)
    assert written_out(records) == exact([10, 10, 25], [30] * 3)
    assert not warnings_of(records)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Hours L,Hours U,Censoring,Count|10,10,Left,2|10,20,Interval,3|20,20,Right,15", {}),
        ("lower,upper,status,count|10,,left,2|10,20,interval,3|20,,right,15", {}),
        ("start,end,status,count|0,10,interval,2|10,20,interval,3|20,20,right,15", {}),
        ("Start,End,Frequency|*,10,2|10,20,3|20,*,15", {}),
        ("Letzte Inspektion;Zeit;Zustand;Anzahl|0;10;F;2|10;20;F;3|20;20;S;15", {}),
        ("xl,xr,c,n,tl,tr|10,10,-1,2,0,inf|10,20,2,3,0,inf|20,20,1,15,0,inf", {}),
        ("x,xl,xr,c,n|10,,,-1,2|,10,20,2,3|20,,,1,15", {}),
        ("time,time2,event,n|10,1,2,2|10,20,3,3|20,1,0,15", {}),
        ("from,to,number at risk,failures|0,10,20,2|10,20,18,3", {}),
        ("hours,inspected,failed|10,20,2|20,18,3", {}),
        ("hours,inspected,new failures|10,20,2|20,20,3", {}),
        ("hours,units tested,cumulative failures|20,20,5|10,20,2", {}),
        ("hours,inspected,failed|10,20,2|20,20,3", {"column": "cohort=inspected"}),
        ("hours,inspected,failed|10,20,2|20,20,5", {"column": "cumulative=failed"}),
        ("hours,at risk,failed|10,20,2|20,18,3", {"column": "upper=hours"}),
        ("inspection time,number failed,number suspended|10,2,0|20,3,15", {}),
    ],
)
def test_the_ways_to_write_two_inspections_of_one_group(read, text, options):
    records = read(text, **options)
    assert written_out(records) == {(0, 0, 10): 2, (0, 10, 20): 3, (0, 20, INF): 15}
    assert not warnings_of(records)


@pytest.mark.parametrize("headings", ["hours,inspected,cracked", "Betriebsstunden,geprüft,defekt", "hours,n,failed"])
def test_groups_that_are_inspected_once_agree_with_scipy(headings):
    rows = [(500, 30, 1), (1500, 45, 6), (2500, 25, 8), (4000, 40, 27)]
    left = [age for age, _, failed in rows for _ in range(failed)]
    right = [age for age, inspected, failed in rows for _ in range(inspected - failed)]
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(left=left, right=right), 2, floc=0, scale=4000)
    fit = wb.fit_life(pd.DataFrame(rows, columns=headings.split(",")), distribution="weibull")
    assert fit.parameters == pytest.approx({"scale": scale, "shape": shape}, rel=1e-4)


@pytest.mark.parametrize("headings", ["tl,time,event", "tstart,tstop,event", "time1,time2,event", "Anfangsalter,t,E"])
def test_the_ways_to_write_late_entry(read, headings):
    assert written_out(read(f"{headings}|5,10,1|0,20,1|8,30,0")) == {(5, 10, 10): 1, (0, 20, 20): 1, (8, 30, INF): 1}


def test_a_status_tells_a_failure_in_a_row_with_only_a_lower_end(read):
    assert written_out(read("lower,upper,status|10,,failed|30,,running")) == exact([10], [30])


def test_a_failure_at_age_0_is_kept(read):
    assert written_out(read("hours,status|0,failed|5,failed|0,running")) == exact([0, 5], [0])


@pytest.mark.parametrize(
    ("text", "advice", "remedy"),
    [
        ("hours,state|10,1|25,0|30,1", "--failed 0", {"failed": 0}),
        ("hours,status|10,0|25,0|30,1|30,1", "--failed 0", {"failed": 0}),
        ("hours,tila|10,rikki|25,rikki|30,ehjä|30,ehjä", "--column status=tila", {"failed": "rikki"}),
        ("hours,zz|10,2|25,2|30,1|30,1", "--column status=zz", {"failed": 2}),
        ("hours,phase|10,L|25,I|30,R", "--ignore phase", {"ignore": "phase"}),
        ("hours,source|10,a|25,b|30,running", "--column mode=source", {"column": "mode=source"}),
        ("hours,percent failed|10,5|25,15|30,40", "shares of a group", {"ignore": "percent failed"}),
        ("hours,zz|10,X1|25,X1|30,X2", "--column status=zz", {"failed": "X1"}),
        ("hours,turbine status|10,down|25,down|30,up", "status=turbine status", {"failed": "down"}),
        ("hours,censored,n|10,1,1|25,1,2|30,0,90", "--failed 1", {"failed": 1}),
        ("hours,status,no of turbines|10,F,2|25,F,7|30,S,20", "count=no of", {"column": "count=no of turbines"}),
        ("hours,status,items|10,F,2|25,F,7|30,S,20|40,S,2", "--column count=items", {"column": "count=items"}),
        ("hours,B|12000,45000|19000,45000|23000,45000", "survivor_time=B", {"column": "survivor_time=B"}),
        ("hours,failed,B|52000,1,40000|61000,1,40500|70000,0,41000", "--column entry=B", {"column": "entry=B"}),
        ("lower,upper,B|2,2,1|2,4,0|4,6,0|6,,0", "left_censored=B", {"column": "left_censored=B"}),
        ("hours,B|10,a|20,b|25,a|30,ehjä", "--column mode=B", {"column": "mode=B", "failed": "a,b"}),
        ("hours,part|10,a|20,b|30,hel|30,hel", "--column mode=part", {"column": "mode=part", "failed": "a,b"}),
        ("hours,remarks|10,|20,|30,removed unfailed", "'removed unfailed'", {"ignore": "remarks"}),
        ("id,time|1,1|1,5|1,9|1,12|2,2|2,3|2,8|2,20", "fit growth", {"column": "time=time"}),
        ("repair time|12|40|8", "stops or repairs", {"column": "time=repair time"}),
        ("date,stop hours|2019-03-14,12|2020-06-18,8", '--ignore "stop hours"', {"ignore": "stop hours"}),
        ("turbine,duration,status|A,120,F|B,96,F|A,72,F", "stop for repair", {"column": "time=duration"}),
        ("hours,status,kpl|1000,F,2|2500,F,1|3000,S,30", "--column count=kpl", {"column": "count=kpl"}),
        ("hours,status,weight|10,F,2|25,F,1|30,S,30", "--column count=weight", {"ignore": "weight"}),
        ("hours,status,units|10,F,2|25,F,1|30,S,30", "--column count=units", {"column": "count=units"}),
        ("hours,status,alku|10,F,4.5|25,F,0|30,S,20", "--column entry=alku", {"column": "entry=alku"}),
        ("hours,status,loppu|10,F,14.5|25,F,27|30,S,", "--column upper=loppu", {"ignore": "loppu"}),
        ("hours,muut|10,30.5|25,12|27,", "--column survivor_time=muut", {"column": "survivor_time=muut"}),
        ("hours,failures,ehjiä|10,1,0|25,1,3|70,0,20", "--column survivors=ehjiä", {"column": "survivors=ehjiä"}),
        ("x,event,tr|10,1,40|25,1,50", "right truncation", {"ignore": "tr"}),
        (
            "age,status,futime|60,F,5|40,F,80|70,S,90",
            "--column time=futime",
            {"column": "time=futime", "ignore": "age"},
        ),
        ("hours,side|10,left|25,right|30,left", "--ignore side", {"ignore": "side"}),
        ("left,right,event|10,10,1|10,20,0|40,inf,0", "--column status=event", {"column": "status=event"}),
        ("left,right,state|10,10,F|10,20,S|30,35,F", "--ignore state", {"ignore": "state"}),
        ("inspection age,failed|10,0|25,1|30,1", '"upper=inspection age"', {"column": "upper=inspection age"}),
        ("year,at risk,failed|1,90,3|2,80,5|3,70,6|4,40,7", "--column upper=year", {"column": "upper=year"}),
        (
            "hours,cracked,not cracked|4,1,39|10,4,49|14,2,31",
            "survivors=not cracked",
            {"column": "survivors=not cracked"},
        ),
        ("hours,tested,failed|6,20,5|12,20,9|20,20,14", "cumulative=failed", {"column": "inspected=tested"}),
        ("failure time,censoring time|10,30|25,30", "survivor_time=", {"column": "survivor_time=censoring time"}),
        ("hours,status,cause|10,F,a|25,F,b|30,S,", "--column mode=cause", {"column": "mode=cause"}),
        ("hours,mode|10,a|25,b|30,", "--column mode=mode", {"column": "mode=mode"}),
        ("unit,part,hours|1,a,10|2,b,25|3,a,30", "--column mode=part", {"column": "mode=part"}),
        ("system,time|A,1|A,5|A,9|A,12|B,2|B,3|B,8|B,20", "fit growth", {"column": "time=time"}),
        ("unit,date,hours|A,2020-01-01,41000|B,2020-06-01,32000", "--column time=hours", {"ignore": "hours"}),
        (
            "fitted on,date|2012-01-01,2020-01-01|2013-01-01,2020-06-01",
            "start=fitted on",
            {"column": "start=fitted on"},
        ),
        ("start,end,state|2020-01-01,2020-01-03,F|2021-05-01,2021-05-02,F", "date=start", {"column": "date=start"}),
        ("päivä,hours|2019-03-14,120|2021-02-25,72", "--column date=päivä", {"column": "date=päivä"}),
        ("failure time,suspension time|10,30|,30|25,30", "one part", {"column": "survivor_time=2"}),
        ("turbine,duration|A,120|B,96|A,72", "stop for repair", {"column": "time=duration"}),
        ("hours,result|10,censored|25,censored", "--column status=result", {"column": "status=result"}),
        ("hours,status,planned|10,F,0|25,F,1|30,S,0", "--where planned=VALUE", {"where": "planned=0"}),
        ("date,status|2020-01-01,failure|2020-06-01,preventive", "--where", {"failed": "failure"}),
    ],
)
def test_a_doubt_is_a_warning_that_its_remedy_ends(read, text, advice, remedy):
    assert advice in warnings_of(read(text))
    assert not warnings_of(read(text, **remedy))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("hours,inspected,failed|6,100,5|12,100,8", {}, "inspected=inspected.*cohort=inspected.*cumulative=failed"),
        ("hours,status|120,F|300+,F", {}, "line 3.*contradicts the mark"),
        ("hours,failed,censored|10,1,0|25,1,1", {}, "failures=failed --column survivors=censored"),
        ("hours,B|10,0|25,2", {"column": "left_censored=B"}, "line 3.*found already failed"),
        ("Ende,Beginn|2020-01-03,2020-01-01|2021-05-02,2021-05-01", {}, "date=Beginn.*start=Beginn --column end=Ende"),
        ("hours,inspected,failed|6,10,5|12,10,18", {}, "line 3.*more parts failed"),
        ("hours,at risk,failed|6,10,5|12,8,2", {}, "line 2.*cannot join"),
        ("hours,tested,cumulative failures|6,10,5|12,10,2", {}, "line 3.*fewer than at an earlier age"),
        ("hours,censor|10,0|25,-1|30,1", {}, "--column censored=censor"),
        ("hours,status|10,gear|25,shaft|30,running", {}, "--failed VALUE.*--column mode=status"),
        ("hours,event,censored|10,2,0|25,1,0|30,0,1", {}, "line 2.*--failed VALUE"),
        ("hours,status|10,1|25,2", {"failed": 3}, "no row has '3'.*'1', '2'"),
        ("hours|10|25", {"failed": 1}, "no unused column has"),
        ("upper,b|5,20", {"column": "survivor_time=b"}, "no column of the failures' ages"),
        ("a;b|10;30|25;", {}, "survivor_time=NAME"),
    ],
)
def test_what_cannot_be_told_is_asked(read, text, options, message):
    with pytest.raises(wb.DataError, match=message):
        read(text, **options)


LEFT_AND_INTERVAL = {(0, 0, 2): 1, (0, 2, 4): 1, (0, 6, INF): 1}
LEFT_AND_EXACT = {(0, 0, 2): 1, (0, 4, 4): 1, (0, 6, INF): 1}


@pytest.mark.parametrize(
    ("text", "lives"),
    [
        ("hours|10|30+|25|>40", exact([10, 25], [30, 40])),
        ("Stunden;n|10,5;1|30,5+;2", exact([10.5], [30.5, 30.5])),
        ("hours|<2|4|6+", LEFT_AND_EXACT),
        ("hours,event,left censored|2,0,1|4,1,0|6,0,0", LEFT_AND_EXACT),
        ("failures,right censored,left censored|4,6,12", {(0, 0, 12): 1, (0, 4, 4): 1, (0, 6, INF): 1}),
        ("lower,upper,left_censored|2,2,1|2,4,0|6,,0", LEFT_AND_INTERVAL),
        ("lower,upper,A|2,2,L|2,4,I|6,6,R", LEFT_AND_INTERVAL),
        ("von,bis,Art|2,2,links|2,4,Intervall|6,6,rechts", LEFT_AND_INTERVAL),
        ("hours,unit status|10,failed|30,running", exact([10], [30])),
        ("hours,component failed|10,1|30,0", exact([10], [30])),
        ("hours,state,number in state|10,F,2|30,S,2", exact([10, 10], [30, 30])),
        ("failed at (h)|10|30", exact([10, 30])),
        ("event_at,removed,observed,censored,at_risk|6,1,1,0,4|7,3,2,1,3", exact([6, 7, 7], [7])),
        ("date,hours|43100,12000|43300,30000", exact([12000, 30000])),
    ],
)
def test_censoring_is_read_however_it_is_marked(read, text, lives):
    records = read(text)
    assert (written_out(records), warnings_of(records)) == (lives, "")


@pytest.mark.parametrize("extra", ["turbine code|AA|AB|AA", "turbine size|2|3|2", "days lost|3|5|1"])
def test_a_harmless_column_beside_a_status_raises_no_doubt(read, extra):
    rows = zip(["hours,failed", "10,1", "25,1", "30,0"], extra.split("|"), strict=True)
    assert not warnings_of(read("|".join(map(",".join, rows))))


def test_the_sides_of_a_machine_are_no_kinds_of_censoring(read):
    assert written_out(read("hours,side|10,L|20,R|30,L")) == exact([10, 20, 30])


def test_an_unknown_word_for_equal_ends_may_mean_left_censored(read):
    records = read("lower,upper,status|2,2,vasen|2,4,väli|6,6,oikea", failed="vasen,väli")
    assert "'vasen' in 'status' have equal ends" in warnings_of(records)


def test_parts_may_be_watched_from_dates_of_their_own(read):
    text = "installed,B,removed|2010-01-01,2011-01-01,2012-01-01|2010-01-01,2010-01-01,2011-01-01"
    assert "--column entry=B" in warnings_of(read(text))
    assert written_out(read(text, column="entry=B", time_unit="day")) == {(365, 730, 730): 1, (0, 365, 365): 1}


def test_lost_hours_in_a_log_are_no_life_and_its_dates_count_as_used(read):
    records = read("päivä,lost operating hours|2020-01-11,12|2020-01-21,8", time_unit="day")
    assert written_out(records) == exact([10, 10], [11])
    assert records.unused_columns == ("lost operating hours",)


def test_a_status_of_0_and_1_is_explained_unless_its_heading_does_that(read):
    assert any("1 is taken as a failure" in text for text in note_texts(read("hours,status|10,1|25,0").notes))
    assert not read("hours,failed|10,1|25,0").notes
    assert not read("hours,censored|10,1|25,0").notes


@pytest.mark.parametrize("name", ["sample", "risk", "s"])
def test_a_label_beside_a_status_is_no_number_of_parts(read, name):
    text = f"hours,failed,{name}|10,1,5|25,1,3|30,0,4"
    assert written_out(read(text)) == exact([10, 25], [30])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("hours,cause|10,a|20,b|25,a|30,none", {}),
        ("Stunden;Ausfallart|10;a|20;b|25;a|30;läuft", {}),
        ("hours,component|10,a|20,b|25,a|30,Censored.", {}),
        ("hours,component|10,a|20,b|25,a|30,None", {}),
        ("hours,component,status|10,a,F|20,b,F|25,a,F|30,,S", {}),
        ("hours,mode,status|10,a,F|20,b,F|25,a,F|30,b,S", {"column": "mode=mode"}),
        ("hours,vika|10,a|20,b|25,a|30,ehjä", {"column": "mode=vika", "failed": "a,b"}),
    ],
)
def test_each_mode_has_the_others_failures_as_survivors(read, text, options):
    records = read(text, **options)
    assert records.modes == {"": ("a", "b")}
    assert written_out(records, "a") == exact([10, 25], [20, 30])
    assert written_out(records, "b") == exact([20], [10, 25, 30])


def test_components_with_their_own_survivors_are_separate_parts(read):
    records = read("hours,component,status|10,C,F|20,suspension,F|25,C,S|30,suspension,S")
    assert (records.modes, warnings_of(records)) == ({}, "")
    assert written_out(records, "C") == exact([10], [25])


def test_modes_compete_only_within_their_component(read):
    text = "hours,component,mode|10,gear,a|20,gear,b|30,gear,none|5,yaw,a|40,yaw,none"
    records = read(text)
    assert records.modes == {"gear": ("gear: a", "gear: b")}
    assert written_out(records, "gear: a") == exact([10], [20, 30])
    assert written_out(records, "yaw: a") == exact([5], [40])
    assert list(read(text, component="gear").lives) == ["a", "b"]
    with pytest.raises(wb.ArgumentError, match="no failure mode 'c'"):
        read(text, component="c")


def test_a_word_that_ends_the_test_may_be_no_mode(read):
    assert "'ehja'" in warnings_of(read("hours,vika|10,a|20,b|30,ehja|30,ehja", column="mode=vika"))


def test_a_planned_removal_among_modes_is_a_survivor(read):
    text = "installed,removed,reason|2020-01-01,2020-01-11,crack|2020-01-01,2020-01-21,preventive|2020-01-01,,"
    records = read(text, until="2020-01-31", time_unit="day", column="mode=reason")
    assert list(records.lives) == ["crack"]
    assert written_out(records, "crack") == exact([10], [20, 30])


JOBS = "date,kind,cause|2020-01-11,repair,a|2020-01-21,swap,|2020-01-26,repair,b"


@pytest.mark.parametrize(
    ("options", "lives", "note"),
    [
        ({"where": "kind=repair"}, exact([10, 15], [6]), "not to renew"),
        ({"failed": "repair"}, exact([10, 5], [10, 6]), "planned replacement, which renews"),
    ],
)
def test_a_log_says_whether_its_other_jobs_renew_the_part(read, options, lives, note):
    records = read(JOBS, time_unit="day", **options)
    assert written_out(records) == lives
    assert any(note in text for text in note_texts(records.notes))


def test_a_failure_by_any_mode_renews_the_part_in_a_log(read):
    records = read(JOBS, time_unit="day", failed="repair", column="mode=cause")
    assert written_out(records, "b") == exact([5], [10, 10, 6])


def test_a_failure_on_the_day_that_ends_the_window_is_pointed_out(read):
    text = "installed,removed|2020-01-01,2020-01-31 12:00|2020-01-01,"
    assert "next day" in warnings_of(read(text, until="2020-01-31"))
    assert not warnings_of(read(text, until="2020-02-01"))


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.dictionaries(st.integers(3, 900), st.tuples(st.integers(2, 4), st.integers(0, 3)), min_size=2, max_size=6))
def test_every_layout_of_the_same_parts_gives_the_same_lives(counts):
    ages = sorted(counts)
    failures = [age for age in ages for _ in range(counts[age][0])]
    survivors = [age for age in ages for _ in range(counts[age][1])] + [ages[-1]]
    table = pd.DataFrame({"hours": ages, "failures": [failures.count(age) for age in ages]})
    layouts = [
        table.assign(suspensions=[survivors.count(age) for age in ages]),
        table.assign(**{"at risk": [sum(each >= age for each in failures + survivors) for age in ages]}),
        pd.DataFrame({"failure time": pd.Series(failures), "suspension time": pd.Series(survivors)}),
    ]
    for layout in layouts:
        assert written_out(records_of(layout)) == exact(failures, survivors)


@needs_data
@pytest.mark.parametrize("name", ["failures/edp_failures.csv", "failures/nist_times.csv", "fleet/capacitors.csv"])
def test_real_tables_raise_no_doubt(name):
    assert not warnings_of(records_of(DATA / name))
