"""Whatever happens to a synthetic table, a fit gives a result that can be printed, or one of windbn's errors."""

import json
from contextlib import suppress

import pytest

import windbn as wb
from tests.support.damage import damaged
from windbn.fitting.growth.text import growth_fit
from windbn.fitting.life.text import life_fit
from windbn.fitting.wind.text import wind_fit

REPORTS = {wb.fit_wind: wind_fit, wb.fit_growth: growth_fit, wb.fit_life: life_fit}
LOG = "turbine,component,date,time|A,gear,2020-01-13,10:00|B,gear,2020-02-20,11:30|A,gear,2020-07-01,09:00"
TABLES = [
    (wb.fit_wind, "time,speed,unit|2020-01-13 00:00,5.1,kt|2020-01-13 01:00,0,kt|2020-01-13 02:00,7,kt|,9,kt|,4,kt"),
    (
        wb.fit_wind,
        "YY MM DD hh WSPD|yr mo dy hr m/s|2019 8 1 0 5.5|2019 8 1 1 6.1|2019 8 1 2 99.0|2019 8 1 3 2|2019 8 1 4 3",
    ),
    (wb.fit_growth, "start,end,failures,turbines|0,1,40,10|1,4,80,20|4,9,120,30"),
    (wb.fit_growth, "start;end;failures|1.1.2020;31.1.2020;5|1.2.2020;29.2.2020;3|1.3.2020;31.3.2020;4"),
    (wb.fit_growth, "month,failures|2020-01,12|2020-02,9|2020-03,7"),
    (wb.fit_growth, "system,time,event|A,5,1|A,40,1|A,90,0|B,70,1|B,80,0"),
    (
        wb.fit_growth,
        "Data,2001,|,May,June|No of turbines reporting,10,11|Length of reporting period,744,720|Blades,3,2",
    ),
    (wb.fit_growth, LOG),
    (wb.fit_life, "hours,status,count,entry|410,failed,1,0|590,failed,2,100|960,running,4,0"),
    (wb.fit_life, "lower,upper|0,10|10,20|15,|20,35"),
    (wb.fit_life, "installed,removed,status|2010-01-01,2015-03-01,F|2011-01-01,2019-01-01,F|2012-01-01,2020-01-01,S"),
    (wb.fit_life, LOG),
]
PIECE = r"[^,; \n]+[,; ]?|[,; \n]"
EXTRAS = [
    *(
        each + end
        for each in ("", "0", "-1", "inf", "nan", "1e308", "1e-320", "1e18", "42432", "5 h")
        for end in ("", ",")
    ),
    *("\n", '"', "#", "total,", "year,", "end,", "failures,", "31/02/2020,", "1/2/20,", "2199-12-31,", "25:00"),
]


def fit_damaged(path, fit, text, seed):
    path.write_text(damaged(text.replace("|", "\n") + "\n", PIECE, EXTRAS, seed), encoding="utf-8")
    with suppress(wb.WindbnError):
        result = fit(path)
        assert REPORTS[fit](result)
        json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.parametrize(("fit", "text"), TABLES, ids=range(len(TABLES)))
def test_a_damaged_table_gives_a_result_or_an_error(tmp_path, fit, text):
    for seed in range(15):
        fit_damaged(tmp_path / "data.csv", fit, text, seed)
