"""Wind data that look like other data, and other data that look like wind. All are synthetic."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import windbn as wb
from tests.fitting.wind.test_frequencies import (
    PER_MILLE,
    RANGES,
    SCALE,
    SECTOR_LINE,
    SHAPE,
    WHOLE,
    counts,
    rose,
    shares,
    wasp_text,
)
from tests.fitting.wind.test_weather_files import FEW, TIMES, U, V, farm_weather, scale_of

TRUE = pytest.approx((SCALE, SHAPE), rel=1e-3)
CENTRES = WHOLE[:-1] + 0.5
WIDENING = np.array([0, 2, 4, 6, 8, 11, 15, 20, 30])
CALM_AND_TRUE_SECTORS = np.array([shares(2 * WHOLE)] * 2 + [shares(WHOLE)] * 2)


@pytest.mark.parametrize(
    "columns",
    [
        {"v": CENTRES, "f": shares(WHOLE)},
        {"speed": CENTRES, "f(v)": shares(WHOLE)},
        {"from": "2020-01-01", "speed": RANGES, "hours": counts(WHOLE)},
        {"tuuli (m/s)": (WIDENING[1:] + WIDENING[:-1]) / 2, "tunnit": counts(WIDENING)},
        rose(["hours", "percent"], RANGES, np.array([counts(WHOLE), 100 * shares(WHOLE)])),
        {**rose(list("NESW"), RANGES, 1000 * CALM_AND_TRUE_SECTORS, "sector"), "share (%)": [0, 0, 40, 60]},
    ],
    ids=["f", "f(v)", "one date", "widening bins", "the same row twice", "a column of sector shares"],
)
def test_more_layouts_give_the_distribution_that_made_them(columns):
    fit = wb.fit_wind(pd.DataFrame(columns))
    assert ((fit.scale, fit.shape), fit.warnings) == (TRUE, ())


def test_the_result_of_value_counts_is_a_frequency_table():
    tally = pd.cut(pd.Series(FEW), np.arange(0, 40, 3), right=False).value_counts()
    bins = stats.CensoredData.interval_censored(FEW // 3 * 3, FEW // 3 * 3 + 3)
    assert wb.fit_wind(tally).scale == pytest.approx(stats.weibull_min.fit(bins, floc=0)[2], rel=2e-3)


def test_heights_and_turbines_are_no_sectors():
    matrix = np.array([counts(factor * WHOLE) for factor in (1.3, 1.2, 1.1, 1)]).T
    by_height = pd.DataFrame(rose(RANGES, [20, 40, 60, 80], matrix))
    stacked = by_height.melt("speed", var_name="height", value_name="hours")
    by_turbine = pd.DataFrame(rose(RANGES, [f"T{number}" for number in range(12)], np.tile(matrix, 3)))
    for frame in (by_height, stacked, by_turbine):
        assert "mixture" in wb.fit_wind(frame).warnings[0]
    fit = wb.fit_wind(stacked, height=80)
    assert ((fit.scale, fit.shape), fit.warnings) == (TRUE, ())


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"speed": np.delete(RANGES, 5), "hours": np.delete(counts(WHOLE), 5)}, "from 5 to 6 m/s is empty"),
        ({"Windstärke": range(10), "Stunden": [12, 300, 1300, 2100, 2500, 1500, 700, 200, 40, 3]}, "Beaufort"),
        ({"speed": [1.5, 4.5, 7.5, 10.5], "kpl": [32, 80, 70, 18]}, "even steps"),
        ({"speed": np.roll([*CENTRES[:10], 14.5], 4), "kpl": np.arange(11) % 3 + 0.5}, "even steps"),
        ({"time": TIMES, "UMEAN": abs(U), "VMEAN": abs(V)}, "u=UMEAN"),
        ({"time": TIMES, "station": np.repeat(["Aby", "Bro"], 48), "speed": FEW}, "station=Aby"),
        ({"start": TIMES, "speed": FEW, "duration (h)": FEW**2 // 9}, "count=duration (h)"),
    ],
)
def test_a_doubtful_reading_gets_a_warning(columns, words):
    (warning,) = wb.fit_wind(pd.DataFrame(columns)).warnings
    assert words in warning


def test_beaufort_above_the_table_gets_a_warning(tmp_path):
    (tmp_path / "a.csv").write_text("Unit: Beaufort\n" + pd.DataFrame({"time": TIMES, "wind": FEW // 3}).to_csv())
    assert "Beaufort" in wb.fit_wind(tmp_path / "a.csv").warnings[0]


@pytest.mark.parametrize(
    ("columns", "height"),
    [
        ({"time": TIMES, "UMEAN": U, "VMEAN": V}, None),
        ({"time": TIMES, "V_east": U, "V_north": V}, None),
        ({"time": TIMES, "u (m/s)": abs(U), "v (m/s)": abs(V)}, None),
        ({"time": TIMES, "40m": FEW / 2, "80m": FEW}, 80),
        ({"time": TIMES, "wind_speed": FEW, "wind_speed_q": 6}, None),
        ({"Data": TIMES.strftime("%Y/%m/%d"), "Hora": TIMES.strftime("%H%M UTC"), "speed": FEW}, None),
    ],
)
def test_more_records_are_read_without_a_warning(columns, height):
    fit = wb.fit_wind(pd.DataFrame(columns), height=height)
    assert (fit.scale, fit.warnings) == (scale_of(FEW), ())


def test_the_parameters_of_sectors_are_no_speeds():
    frame = pd.DataFrame({"A (m/s)": [6.1, 7.3, 9.2, 8.4], "k": [2.0, 2.2, 2.4, 1.9], "f": [15, 22, 38, 25]})
    with pytest.raises(wb.DataError, match="scales and shapes"):
        wb.fit_wind(frame)


@pytest.mark.parametrize("title", ["", "Mast 4\nmeasured in 2020\n"])
def test_a_wasp_file_may_have_any_title_and_an_empty_sector(tmp_path, title):
    matrix = np.where(np.arange(8) == 0, np.nan, PER_MILLE)
    _, text = wasp_text("8 1.0 0.0", SECTOR_LINE, WHOLE[1:], matrix).split("\n", 1)
    (tmp_path / "a.tab").write_text(title + text)
    fit = wb.fit_wind(tmp_path / "a.tab")
    assert ((fit.scale, fit.shape), fit.height) == (TRUE, 45)


TMY2 = " 00001 NOWHERE  XX  -5 N 25 48 W  80 16     2\n" + " 62010101000000000000?00000?0\n" * 5


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.txt", TMY2, "TMY3 or EPW"),
        ("a.csv", "DATE,WND\n" + '2020-01-01,"250,1,N,0046,1"\n' * 5, "fourth"),
        ("a.tab", "Site\n55.7 12.1\n4 1.0 0.0\n25 25 25 25\n1 5 5 5 5\n2 9 9 9 9\n", "If this is a WAsP file"),
    ],
)
def test_a_known_format_that_is_not_read_is_named(tmp_path, name, text, words):
    (tmp_path / name).write_text(text)
    with pytest.raises(wb.DataError, match=words):
        wb.fit_wind(tmp_path / name)


def test_a_farm_names_tmy2_too(tmp_path):
    (tmp_path / "a.tm2").write_text(TMY2)
    with pytest.raises(wb.DataError, match="TMY3 or EPW"):
        farm_weather(tmp_path / "a.tm2")


def test_the_interval_of_the_mean_allows_for_wide_bins():
    fit = wb.fit_wind(pd.DataFrame({"speed": ["0-5", "5-10", ">10"], "count": counts([0, 5, 10, np.inf])}))
    low, high = fit.intervals["mean"]
    assert low < SCALE * math.gamma(1 + 1 / SHAPE) < high < low + 0.3
