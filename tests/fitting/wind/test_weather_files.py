"""Wind records as weather services and programs write them. All data are synthetic."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import windbn as wb
from tests.support.cases import TABLES
from windbn.farm.weather_file import read_weather
from windbn.tables.options import TableOptions
from windbn.tables.records.wind.source import read_weather_table

RNG = np.random.default_rng(5)
SPEEDS = (7 * RNG.weibull(2, 8760)).round(1) + 0.1
ANGLES = RNG.uniform(0, 2 * np.pi, 96)
FEW = SPEEDS[:96]
U, V = FEW * np.cos(ANGLES), FEW * np.sin(ANGLES)
TIMES = pd.date_range("2021-03-01", periods=96, freq="h")
YEAR = pd.date_range("2001-01-01", periods=8760, freq="h")
SOURCE_YEARS = np.array([1997, 1988, 1996, 1996, 2005, 1977, 1991, 1992, 1980, 1999, 2003, 1985])[YEAR.month - 1]


def scale_of(speeds):
    return pytest.approx(stats.weibull_min.fit(speeds, floc=0)[2], rel=1e-4)


def farm_weather(source):
    return read_weather(read_weather_table(source, TableOptions()))


@pytest.mark.parametrize(
    ("name", "options", "scale", "shape", "height"),
    [
        ("unit_in_legend.csv", {}, 5.9979, 2.9022, None),
        ("unit_above.csv", {}, 6.7153, 3.0767, None),
        ("height_row.csv", {"height": 60}, 7.9705, 2.7522, 60),
        ("height_row.csv", {"column": "3"}, 7.9705, 2.7522, 60),
        ("u_and_v.csv", {}, 7.9705, 2.7517, 100),
        ("wind.parquet", {}, 7.9705, 2.7517, None),
    ],
)
def test_the_cases(name, options, scale, shape, height):
    fit = wb.fit_wind(TABLES / name, **options)
    assert (fit.scale, fit.shape) == pytest.approx((scale, shape), rel=1e-3)
    assert (fit.height, fit.warnings) == (height, ())
    assert any(note.startswith("line ") for note in fit.notes) == name.startswith("unit")


@pytest.mark.parametrize(
    ("u", "v", "height"),
    [
        ("u", "v", None),
        ("u10", "v10", 10),
        ("U_80m", "V_80m", 80),
        ("U50M", "V50M", 50),
        ("u850", "v850", None),
        ("eastward_wind", "northward_wind", None),
        ("10m_u_component_of_wind", "10m_v_component_of_wind", 10),
        ("UGRD:80 m above ground", "VGRD:80 m above ground", 80),
        ("wind_speed_x (m/s)", "wind_speed_y (m/s)", None),
        ("vent zonal", "vent méridien", None),
        ("Wind Ost", "Wind Nord", None),
    ],
)
def test_components_give_the_speed_and_the_height(u, v, height):
    frame = pd.DataFrame({"time": TIMES, v: V, u: U, "t2m": 280 + U})
    fit = wb.fit_wind(frame)
    assert (fit.scale, fit.height, fit.warnings) == (scale_of(FEW), height, ())
    assert (fit.columns, fit.unused_columns) == ({"u": u, "v": v}, ("t2m",))
    assert farm_weather(frame).hours.wind == pytest.approx(FEW)


def test_components_in_another_language_are_told_by_their_signs():
    fit = wb.fit_wind(pd.DataFrame({"itä (kt)": U, "pohjoinen (kt)": V}))
    assert fit.scale == scale_of(FEW * 1852 / 3600)
    assert "u=itä (kt)" in fit.warnings[0]


def test_the_height_picks_a_pair_of_components():
    frame = pd.DataFrame({"u10": U / 2, "v10": V / 2, "u100": U, "v100": V})
    with pytest.raises(wb.DataError, match="one of the heights 10, 100"):
        wb.fit_wind(frame)
    assert wb.fit_wind(frame, height=100).scale == scale_of(FEW)
    assert wb.fit_wind(frame, column=["u=u10", "v=v10"]).scale == scale_of(FEW / 2)
    assert wb.fit_wind(frame.assign(ws10=FEW / 2), height=100).scale == scale_of(FEW)
    assert wb.fit_wind(frame.assign(ws10=FEW / 2)).columns == {"speed": "ws10"}


@pytest.mark.parametrize(
    "columns",
    [{"v": FEW}, {"v80": FEW}, {"U (%)": 50 + FEW, "V (m/s)": FEW}, {"wind": FEW, "current u": U, "current v": V}],
)
def test_a_speed_called_v_is_still_one(columns):
    assert wb.fit_wind(pd.DataFrame({"time": TIMES, **columns})).scale == scale_of(FEW)


def test_one_component_is_never_a_speed():
    with pytest.raises(wb.DataError, match=r"negative speed.*u=NAME"):
        wb.fit_wind(pd.DataFrame({"v100": [2.1, -0.4, 5.0, 6.2, -3.3, 4.8]}))
    with pytest.raises(wb.ArgumentError, match="need both"):
        wb.fit_wind(TABLES / "u_and_v.csv", column="u=u100")


def test_a_missing_component_drops_its_row():
    fit = wb.fit_wind(pd.DataFrame({"u10": [-999, np.nan, *U[2:]], "v10": V}))
    assert (fit.scale, [each.rows for each in fit.dropped]) == (scale_of(FEW[2:]), [1, 1])


def test_a_legend_finds_the_column_and_its_factor(tmp_path):
    legend = "# DD : Windrichting (in graden)\n# FG : Etmaalgemiddelde windsnelheid (in 0.1 m/s)\n# YYYYMMDD,HH,DD,FG\n"
    rows = [f"{time:%Y%m%d},{time.hour + 1},240,{10 * speed:.0f}\n" for time, speed in zip(TIMES, FEW, strict=True)]
    (tmp_path / "a.txt").write_text(legend + "".join(rows))
    assert wb.fit_wind(tmp_path / "a.txt").scale == scale_of(FEW)
    assert any(note.code == "unit-from-legend" for note in farm_weather(tmp_path / "a.txt").notes)


def test_a_high_mean_without_a_unit_is_a_warning():
    (warning,) = wb.fit_wind(3.6 * FEW).warnings
    assert "km/h" in warning
    assert wb.fit_wind(3 * FEW, unit="m/s").warnings == ()


def epw_text(years, speeds):
    header = ["LOCATION,Nowhere,-,-,synthetic,0,55,12,1,20", "DESIGN CONDITIONS,0", "TYPICAL/EXTREME PERIODS,0"]
    header += [
        "GROUND TEMPERATURES,0",
        "HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0",
        "COMMENTS 1,gusts in knots",
        "COMMENTS 2,",
    ]
    rows = [
        f"{year},{time.month},{time.day},{time.hour + 1},60,?9?9,{'5,' * 15}{speed:g}{',9' * 13}"
        for year, time, speed in zip(years, YEAR, speeds, strict=False)
    ]
    return "\n".join([*header, "DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31", *rows, ""])


def tmy3_text(years, speeds):
    names = "Date (MM/DD/YYYY),Time (HH:MM),Wdir (degrees),Wspd (m/s),Wspd source,Wspd uncert (code)"
    rows = [
        f"{time.month:02}/{time.day:02}/{year},{time.hour + 1:02}:00,320,{speed:g},{'AE'[time.day % 2]},7"
        for year, time, speed in zip(years, YEAR, speeds, strict=False)
    ]
    return "\n".join(['700000,"NOWHERE",AK,-9.0,55.3,-160.5,7', names, *rows, ""])


@pytest.mark.parametrize("text_of", [epw_text, tmy3_text])
def test_a_typical_year_stays_in_its_order(tmp_path, text_of):
    path = tmp_path / "year.txt"
    path.write_text(text_of(SOURCE_YEARS, SPEEDS))
    fit, plain = wb.fit_wind(path), wb.fit_wind(SPEEDS, unit="m/s")
    assert (fit.height, fit.warnings, fit.dropped) == (10, (), ())
    assert [time[:4] for time in fit.period] == ["1977", "2005"]
    assert fit.intervals["scale"] == pytest.approx(plain.intervals["scale"])  # which depends on the order
    assert [note for note in fit.notes if note not in plain.notes] == [fit.notes[0]]
    weather = farm_weather(path)
    assert weather.hours.wind == pytest.approx(SPEEDS)
    assert [note.code for note in weather.notes] == ["typical-year"]


def test_an_epw_file_of_a_real_year_has_a_period_and_missing_codes(tmp_path):
    (tmp_path / "a.epw").write_text(epw_text([2019] * 96, [FEW[0], 999, *FEW[2:]]))
    fit = wb.fit_wind(tmp_path / "a.epw")
    assert fit.period == ("2019-01-01T00:00:00", "2019-01-04T23:00:00")
    assert (fit.scale, fit.dropped[0].lines) == (scale_of(np.delete(FEW, 1)), (10,))


def test_a_real_gap_of_a_year_is_no_typical_year():
    times = TIMES.append(TIMES + pd.Timedelta(days=400))
    assert wb.fit_wind(pd.DataFrame({"time": times, "speed": SPEEDS[:192]})).period is not None


@pytest.mark.parametrize("name", ["wind_counts.csv", "wind_climate.tab"])
def test_a_farm_refuses_frequencies(name):
    with pytest.raises(wb.DataError, match="does not say when the wind blew"):
        farm_weather(TABLES / name)


def stacked(heading, names):
    parts = [
        pd.DataFrame({"time": TIMES, "temp": U.round(), heading: name, "speed": factor * FEW})
        for name, factor in zip(names, (1, 1.3), strict=True)
    ]
    return pd.concat(parts)


@pytest.mark.parametrize(
    ("heading", "names"), [("station", ["Aby", "Bro"]), ("asema", [101, 102]), ("height", [40, 80])]
)
def test_stacked_records_are_warned_of(heading, names):
    frame = stacked(heading, names)
    (warning,) = wb.fit_wind(frame).warnings
    assert f"{heading}={names[0]}" in warning
    chosen = wb.fit_wind(frame, where={heading: names[0]})
    assert (chosen.scale, chosen.warnings, chosen.unused_columns) == (scale_of(FEW), (), ("temp",))
    assert wb.fit_wind(frame, ignore=heading).warnings == ()
    assert any(note.is_warning and note.subject == heading for note in farm_weather(frame).notes)


def test_the_height_picks_rows():
    fit = wb.fit_wind(stacked("Höhe (m)", [40, 80]), height=80)
    assert (fit.scale, fit.warnings) == (scale_of(1.3 * FEW), ())


IS_BAD = np.arange(96) % 8 == 0


@pytest.mark.parametrize(
    ("heading", "good", "bad", "choice"),
    [
        ("flag", 0, 1, "flag=0"),
        ("ws_qc", 1, 4, "ws_qc=1"),
        ("Kvalitet", "G", "Y", "Kvalitet=G"),
        ("state", "normal", "iced", "state!=iced"),
        ("laatu", "hyvä", "huono", "laatu=hyvä"),
        ("valid", True, False, "valid=True"),
        ("flag", "", "x", "flag="),
    ],
)
def test_a_flag_on_bad_rows_is_warned_of(heading, good, bad, choice):
    frame = pd.DataFrame({"time": TIMES, "ws": np.where(IS_BAD, 0.2, FEW), heading: np.where(IS_BAD, bad, good)})
    (warning,) = wb.fit_wind(frame).warnings
    assert choice in warning
    chosen = wb.fit_wind(frame, where=choice)
    assert (chosen.scale, chosen.warnings) == (scale_of(FEW[~IS_BAD]), ())


def test_the_usual_columns_get_no_warning():
    others = {
        "station": "Aby",
        "direction": np.degrees(ANGLES).round(),
        "samples": 600 - 200 * IS_BAD,
        "rain": IS_BAD * 1,
        "Temp Flag": np.where(IS_BAD, "suspect", ""),
        "qc": 1,
        "weather": np.where(FEW > 9, "windy", "fair"),
        "turbine status": np.where(FEW > 3, "running", "stopped"),
    }
    for times in ({"time": TIMES}, {}):
        fit = wb.fit_wind(pd.DataFrame({**times, "speed": FEW, **others}))
        assert (fit.warnings, fit.unused_columns) == ((), tuple(others))
