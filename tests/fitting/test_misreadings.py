"""Synthetic tables that could pass for something else. Each is read as it was meant, or refused with the reason."""

import pytest

import windbn as wb
from windbn.base.arguments import named_as_flags

WIND, GROWTH, LIFE = wb.fit_wind, wb.fit_growth, wb.fit_life


@pytest.fixture
def fitted(folder):
    def run(fit, text, **options):
        (folder / "data.csv").write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
        with named_as_flags():
            return fit("data.csv", **options)

    return run


def only(result):
    (component,) = result.components.values()
    return component


@pytest.mark.parametrize("fit", [GROWTH, LIFE])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("turbine,time|A,42432|B,42500|A,42800.5", "column 'time'.*serial number"),
        ("Failure day|42432|42500|42800", "serial number"),
        ("turbine,year|A,2016|B,2017|A,2019", "column 'year'.*calendar years"),
        ("time|120|340|800|2 years", "line 5.*heading"),
        ("time|2 days|120|340|800", "line 2.*heading"),
        ("age,in|120,days|340,days|8,years", "line 4.*changes from days to years"),
        ("time|5|40|1e308", "line 4.*1e30"),
        ("turbine,downtime hours|A,5|B,7|A,30", "has no column of"),
    ],
)
def test_what_is_no_age_is_refused(fitted, fit, text, message):
    with pytest.raises(wb.DataError, match=message):
        fitted(fit, text)


@pytest.mark.parametrize(
    ("fit", "text", "message"),
    [
        (GROWTH, "start,end,failures|42370,42736,10|42736,43101,8", "serial number"),
        (GROWTH, "start,end,failures|2016,2017,10|2017,2018,8", "calendar years.*--since"),
        (GROWTH, "month,failures|1,12|2,9|3,7", "--column end=month"),
        (GROWTH, "month,failures|1,1|2,1|3,1|4,0", "--column end=month"),
        (GROWTH, "start,end,failures,turbines|0,1,40,1e18|1,4,80,30", "line 2.*a billion"),
        (LIFE, "hours,count|410,1e308|590,2", "line 2.*1e15"),
        (LIFE, "installed,removed,status|2004,2012,F|2005,2015,F|2006,2020,S", "calendar years"),
        (LIFE, "month,failures|2020-01,12|2020-02,9|2020-03,7", "fit growth"),
        (LIFE, "month,failures|1,1|2,0|3,1", "fit growth"),
        (LIFE, "date,failures|2020-01-01,2|2020-02-01,1|2020-03-01,3", "fit growth"),
        (LIFE, "date,duration,status|2020-01-01,5,failed|2020-02-01,7,failed", "time=duration or .*date=date"),
        (LIFE, "start,end|2020-01-01,2020-01-02|2020-03-01,2020-03-04", "a stop for repair"),
        (LIFE, "date,status|2020-01-01,failed|2020-02-01,suspended|2020-03-01,sold", "line 4.*'sold'"),
        (WIND, "date,speed|01/02/2020,5|02/02/2020,7|01/03/2020,4", r"2020-02-01 \(--date-order dmy\) or 2020-01-02"),
        (WIND, "speed,hours|1,100|2,400|3,900|4,1200|5,1300|6,1000", "table of frequencies"),
        (WIND, "speed,unit|5,kt|6,kt|9,km/h", "line 4.*changes from kt to km/h"),
        (WIND, "wind_speed_bft|1|3|4|6", "not a known unit"),
    ],
)
def test_other_layouts_are_refused(fitted, fit, text, message):
    with pytest.raises(wb.DataError, match=message):
        fitted(fit, text)


@pytest.mark.parametrize(
    ("text", "options", "exposure", "unit"),
    [
        ("hours|41000|42000|43000", {}, 126_000, "h"),
        ("time|41000|42000|43000", {"time_unit": "h"}, 126_000, "h"),
        ("time (1000 h)|1.5|3|8", {}, 12_500, "h"),
        ("age [kh]|1.5|3|8", {}, 12_500, "h"),
        ("10 days|20 days|70 days", {"column": "1"}, 100, "day"),
        ("entry,age (months)|6,12|0,36|12,18", {}, 4, "year"),
    ],
)
def test_ages_are_in_the_unit_that_the_table_shows(fitted, text, options, exposure, unit):
    result = fitted(LIFE, text, **options)
    assert (only(result).exposure, result.time_unit) == (pytest.approx(exposure), unit)


def test_a_bare_number_in_a_flag_is_in_the_tables_own_unit(fitted):
    result = fitted(GROWTH, "age (months)|3|7|20|31", until=36, past_age="6")
    assert (result.time_unit, result.end, result.past_age) == ("year", pytest.approx(3), pytest.approx(0.5))
    assert fitted(GROWTH, "age (months)|3|7|20|31", until="3y").end == pytest.approx(3)


@pytest.mark.parametrize(
    ("text", "options", "same"),
    [
        ("month,failures|2020-01,12|2020-02,9|2020-03,7", {}, "start,end,failures|0,744,12|744,1440,9|1440,2184,7"),
        ("year,failures,turbines|2016,12,5|2017,9,8", {}, "start,end,failures,turbines|0,8784,12,5|8784,17544,9,8"),
        ("month,failures|1,12|2,9|3,7", {"column": "end=month", "time_unit": "h"}, "end,failures|730,12|1460,9|2190,7"),
    ],
)
def test_counts_by_month_or_year(fitted, text, options, same):
    one, other = fitted(GROWTH, text, **options), fitted(GROWTH, same)
    assert (one.beta, one.rho) == pytest.approx((other.beta, other.rho))


def test_a_last_system_with_no_failure_is_no_footer(fitted):
    result = fitted(GROWTH, "system,time|Turbine 1,5|Turbine 1,40|Turbine 2,70|Turbine 10,", until=100)
    assert result.rho * 100**result.beta == pytest.approx(3 / 3)


def test_a_logs_time_of_day_may_have_its_own_column(fitted):
    log = "date,time,turbine,component|2020-01-13,10:00,A,gear|2020-01-13,18:00,A,gear|2020-01-20,,A,gear"
    assert only(fitted(LIFE, log)).ages.tolist() == [8, 6 * 24 + 6, 12 * 24 + 10]
    assert any("that day's failures" in each for each in fitted(LIFE, log, until="2020-01-13").notes)


@pytest.mark.parametrize("text", ["18 km/h|36 km/h|54 km/h", "speed,unit|18,km/h|36,km/h|54,km/h"])
def test_a_speeds_unit_may_stand_beside_it(fitted, text):
    assert fitted(WIND, text).mean == pytest.approx(10)


def test_a_doubt_about_dates_that_cannot_change_the_fit_is_a_note(fitted):
    text = "date,speed|01/02/2020,5|02/02/2020,7|03/02/2020,4"
    result = fitted(WIND, text)
    assert result.intervals == fitted(WIND, text, date_order="mdy").intervals
    assert any("(--date-order dmy) or" in each for each in result.notes)


@pytest.mark.parametrize("text", ["installed,removed,status|2004,2012,F", "age|2012|2015|2019"])
def test_a_unit_for_the_results_makes_no_ages_of_dates(fitted, text):
    with pytest.raises(wb.DataError, match="calendar years"):
        fitted(LIFE, text, time_unit="year")


def test_the_word_calm_is_a_calm(fitted):
    result = fitted(WIND, "speed|4|Calm|6|10|calm")
    assert (result.calms, result.mean) == (2, pytest.approx(4))
