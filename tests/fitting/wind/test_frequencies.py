"""Frequency tables of wind. All data are synthetic."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import stats

import windbn as wb
from tests.support.cases import TABLES
from windbn.fitting.wind.text import wind_fit

SCALE, SHAPE = 8.0, 2.1
KNOT = 1852 / 3600
COMPASS = ["N", "NO", "O", "SO", "S", "SW", "W", "NW"]
SECTOR_SHARES = np.array([5, 8, 10, 7, 15, 25, 20, 10]) / 100


def shares(edges, unit=1.0):
    """Return the true probability of each bin between these edges."""
    return np.diff(stats.weibull_min.cdf(np.clip(edges, 0, None) * unit, SHAPE, scale=SCALE))


def counts(edges, unit=1.0):
    return np.round(1e6 * shares(edges, unit)).astype(int)


WHOLE = np.arange(27)
RANGES = [f"{low}-{low + 1}" for low in WHOLE[:-1]]
CENTRED = np.arange(27) - 0.5
COARSE = np.array([0, 2, 4, 6, 9, 12, 16, np.inf])
ROSE = np.outer(counts(WHOLE), SECTOR_SHARES).round().astype(int)


def rose(labels, names, matrix=ROSE, corner="speed"):
    return {corner: labels, **dict(zip(names, matrix.T, strict=True))}


LAYOUTS = {
    "centres": {"speed": WHOLE[:-1], "count": counts(CENTRED)},
    "halves": {"v (m/s)": WHOLE[:-1] + 0.5, "Häufigkeit (%)": 100 * shares(WHOLE)},
    "unknown words": {"tuulennopeus": WHOLE[:-1] + 0.5, "lukumäärä": counts(WHOLE)},
    "unknown shares": {"скорость": WHOLE[:-1] + 0.5, "доля": 1000 * shares(WHOLE)},
    "count first": {"hours": 8760 * shares(WHOLE), "wind": WHOLE[:-1] + 0.5},
    "ranges": {"class": RANGES, "x": counts(WHOLE)},
    "words": {"vitesse": [f"{low} à <{low + 1} m/s" for low in WHOLE[:-1]], "heures": counts(WHOLE)},
    "pandas": {"speed": pd.IntervalIndex.from_breaks(WHOLE).astype(str), "proportion": shares(WHOLE)},
    "open ends": {"speed": ["<2", "2-4", "4-6", "6-9", "9-12", "12-16", ">16"], "count": counts(COARSE)},
    "calm": {"speed": ["Calm", "2-4", "4-6", "6-9", "9-12", "12-16", "16+"], "%": 100 * shares(COARSE)},
    "foreign calm": {"vento": ["bonaccia", "2-4", "4-6", "6-9", "9-12", "12-16", "≥ 16"], "ore": counts(COARSE)},
    "999 for no end": {"speed": ["0-2", "2-4", "4-6", "6-9", "9-12", "12-16", "16-999"], "count": counts(COARSE)},
    "all below": {"speed": ["<2", "<4", "<6", "<9", "<12", "<16", ">=16"], "count": counts(COARSE)},
    "whole knots": {
        "speed (kt)": ["calm", "1-3", "4-6", "7-10", "11-16", "17-21", "22-27", ">27"],
        "count": counts([0, 0.5, 3.5, 6.5, 10.5, 16.5, 21.5, 27.5, np.inf], KNOT),
    },
    "unit in labels": {"class": [f"{2 * k}-{2 * k + 2} kn" for k in WHOLE[:-1]], "n": counts(2 * WHOLE, KNOT)},
    "two edges": {"alaraja": WHOLE[:-1], "yläraja": WHOLE[1:], "tunnit": counts(WHOLE)},
    "named edges": {
        "bin": range(1, 8),
        "speed min": COARSE[:-1],
        "speed max": [*COARSE[1:-1], None],
        "n": counts(COARSE),
    },
    "edges and centre": {"from": WHOLE[:-1], "mid": WHOLE[:-1] + 0.5, "to": WHOLE[1:], "share": shares(WHOLE)},
    "upper edges": {"speed upper limit": WHOLE[1:], "count": counts(WHOLE)},
    "lower edges": {"wind speed from": WHOLE[:-1], "count": counts(WHOLE)},
    "spreadsheet": {"Bin": [*WHOLE[1:18], "More"], "Frequency": counts([*WHOLE[:18], np.inf])},
    "more columns": {
        "speed": RANGES,
        "percent": (100 * shares(WHOLE)).round(1),
        "count": counts(WHOLE),
        "cumulative %": 100 * shares(WHOLE).cumsum(),
        "power (kW)": np.minimum(WHOLE[1:] ** 3, 2000),
    },
    "signs in cells": {"speed": WHOLE[:-1] + 0.5, "time": [f"{100 * share:.4f} %" for share in shares(WHOLE)]},
    "density": {
        "speed": ["0-2", "2-4", "4-8", "8-16", "16-30"],
        "density": shares([0, 2, 4, 8, 16, 30]) / [2, 2, 4, 8, 14],
    },
    "rose": rose(RANGES, COMPASS),
    "rose by degrees": rose(WHOLE[:-1] + 0.5, range(0, 360, 45)),
    "rose with totals": {**rose(RANGES, COMPASS), "Σ": ROSE.sum(axis=1)},
    "rose on its side": rose(COMPASS, RANGES, ROSE.T, corner="direction"),
    "rose on its side by centres": rose(range(0, 360, 45), WHOLE[:-1] + 0.5, ROSE.T, corner="sector"),
    "long rose": {
        "ws": np.repeat(WHOLE[:-1] + 0.5, 8),
        "wd": np.tile(range(0, 360, 45), 26),
        "freq_val": (ROSE / ROSE.sum()).ravel(),
    },
}


def saved(tmp_path, columns, **options):
    path = tmp_path / "table.csv"
    pd.DataFrame(columns).to_csv(path, index=False, **options)
    return path


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_gives_the_distribution_that_made_it(tmp_path, name):
    columns = LAYOUTS[name]
    for data in (pd.DataFrame(columns), saved(tmp_path, columns)):
        fit = wb.fit_wind(data)
        assert (fit.scale, fit.shape) == pytest.approx((SCALE, SHAPE), rel=1e-3)
        assert fit.warnings == ()


def test_counts_by_centre_in_any_order():
    fit = wb.fit_wind(TABLES / "wind_counts.csv")
    assert (fit.scale, fit.shape) == pytest.approx((7.9606, 2.1792), rel=5e-5)
    speeds, weights = np.loadtxt(TABLES / "wind_counts.csv", delimiter=",", skiprows=1).T
    assert fit.mean == pytest.approx(np.average(speeds, weights=weights))
    assert (fit.rows_used, fit.observations, fit.warnings) == (20, weights.sum(), ())
    assert any("centres of the bins" in note and "7.376 m/s as upper edges" in note for note in fit.notes)
    assert wb.fit_wind(TABLES / "wind_counts.csv", column="upper=1").scale == pytest.approx(7.37566, rel=1e-5)


def test_row_numbers_are_no_lower_edges(tmp_path):
    pd.read_csv(TABLES / "wind_counts.csv").sort_values("speed (m/s)", ignore_index=True).to_csv(tmp_path / "a.csv")
    assert wb.fit_wind(tmp_path / "a.csv").scale == pytest.approx(7.9606, rel=5e-5)


def test_a_wasp_file_has_no_sample_size():
    fit = wb.fit_wind(TABLES / "wind_climate.tab")
    assert (fit.scale, fit.shape) == pytest.approx((8.0455, 1.9699), rel=5e-5)
    assert (fit.height, fit.observations, fit.warnings) == (70, None, ())
    plain = json.loads(json.dumps(fit.to_dict(), allow_nan=False))
    assert plain["intervals"]["scale"] == [None, None]
    assert fit.to_frame()["low"].isna().all()
    assert "nan" not in str(wind_fit(fit)).lower()


def wasp_text(third, sector_line, edges, matrix, gap=" "):
    rows = [gap.join(f"{number:g}" for number in (edge, *row)) for edge, row in zip(edges, matrix, strict=True)]
    return "\n".join(["Wind speed at mast 4", gap.join(["55.7", "12.1", "45"]), third, *sector_line, *rows, ""])


PER_MILLE = 1000 * ROSE / ROSE.sum(axis=0).clip(1)
SECTOR_LINE = [" ".join(f"{100 * share:g}" for share in SECTOR_SHARES)]


@pytest.mark.parametrize(
    ("text", "observations"),
    [
        (wasp_text("8 0.5 15", SECTOR_LINE, 2 * WHOLE[1:], PER_MILLE, "\t"), None),
        (wasp_text("8 1.0 0.0", SECTOR_LINE, WHOLE[1:], PER_MILLE).replace(".", ","), None),
        (wasp_text("8 1.0 0.0 0", SECTOR_LINE, WHOLE[1:], PER_MILLE).replace(" ", ","), None),
        (wasp_text("8 1.0 0.0 -1", [], WHOLE[1:], ROSE), ROSE.sum()),
        (wasp_text("8 1.0 0.0", SECTOR_LINE, WHOLE[1:], ROSE), ROSE.sum()),
    ],
    ids=["factor", "decimal commas", "commas", "raw counts", "counts under sectors"],
)
def test_the_variants_of_a_wasp_file(tmp_path, text, observations):
    (tmp_path / "climate.txt").write_text(text)
    fit = wb.fit_wind(tmp_path / "climate.txt")
    assert (fit.scale, fit.shape) == pytest.approx((SCALE, SHAPE), rel=1e-3)
    assert (fit.height, fit.observations) == (45, observations)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("7.0 111.8 ", "7.0 ", "line 11.*4 sectors"), ("111.8", "x", "line 11.*'x'"), ("\n7.0", "\n5.5", "must rise")],
)
def test_a_damaged_wasp_file_is_refused(tmp_path, old, new, message):
    (tmp_path / "a.tab").write_text((TABLES / "wind_climate.tab").read_text().replace(old, new))
    with pytest.raises(wb.DataError, match=message):
        wb.fit_wind(tmp_path / "a.tab")


@pytest.mark.parametrize("text", ["", "Site A", "Site A\n55.7 12.1 70.0\n"])
def test_a_file_too_short_for_wasp_is_refused(tmp_path, text):
    (tmp_path / "a.tab").write_text(text)
    with pytest.raises(wb.DataError):
        wb.fit_wind(tmp_path / "a.tab")


def test_sectors_that_are_each_a_distribution_need_their_shares():
    calm_sectors = np.outer(shares(2 * WHOLE), [100, 100])
    matrix = np.hstack([calm_sectors, np.outer(shares(WHOLE), [100, 100])])
    with pytest.raises(wb.DataError, match="does not say how to weight them"):
        wb.fit_wind(pd.DataFrame(rose(RANGES, "NESW", matrix)))
    fit = wb.fit_wind(pd.DataFrame(rose(["sector share", *RANGES], "NESW", np.vstack([[0, 0, 40, 60], matrix]))))
    assert (fit.scale, fit.shape) == pytest.approx((SCALE, SHAPE), rel=1e-3)


def test_several_sites_are_not_added_in_silence():
    columns = {"speed": RANGES, "at 40 m": counts(1.2 * WHOLE), "at 80 m": counts(WHOLE)}
    with pytest.raises(wb.DataError, match="count=at 40 m"):
        wb.fit_wind(pd.DataFrame(columns))
    assert wb.fit_wind(pd.DataFrame(columns), height=80).scale == pytest.approx(SCALE, rel=1e-3)
    stacked = (
        pd.DataFrame(columns)
        .melt("speed", var_name="site", value_name="count")
        .replace({"at 40 m": "Aby", "at 80 m": "Bro"})
    )
    assert "site=Aby" in wb.fit_wind(stacked).warnings[0]
    assert wb.fit_wind(stacked, where="site=Bro").scale == pytest.approx(SCALE, rel=1e-3)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"speed": WHOLE[:-1], "count": counts(WHOLE)}, "far better as lower edges"),
        ({"speed": RANGES[:9], "count": counts(WHOLE)[:9]}, "no bin for speeds above 9"),
        ({"speed": [*RANGES[:9], "gusty", *RANGES[9:]], "n": np.insert(counts(WHOLE), 9, 50)}, "'gusty'"),
        ({"speed": 2 * WHOLE[:-1] + 1, "count": counts(2 * WHOLE, KNOT)}, "may be in knots"),
        ({"speed": RANGES, "count": np.where(WHOLE[:-1] == 6, np.nan, counts(WHOLE))}, "from 6 to 7 m/s is empty"),
        ({"speed (m/s)": np.roll(WHOLE[1:], 5), "x": ["?", *counts(WHOLE)[1:]]}, "even steps"),
    ],
)
def test_a_doubtful_table_gets_a_warning(columns, words):
    (warning,) = wb.fit_wind(pd.DataFrame(columns)).warnings
    assert words in warning


POWER = np.where(WHOLE < 25, np.clip(WHOLE**3 - 27, 0, 2000), 0)


@pytest.mark.parametrize(
    "columns",
    [
        {"speed": WHOLE, "power": POWER},
        {"speed": WHOLE, "teho": POWER},
        {"speed": WHOLE, "cp": 0.47 * np.exp(-((WHOLE - 9) ** 2) / 40)},
        {"speed": WHOLE[1:], "percent": 100 * shares(WHOLE).cumsum()},
        {"speed": WHOLE[1:], "hours": 8760 * (1 - shares(WHOLE).cumsum())},
        {"speed": RANGES, "percent": 100 * shares(WHOLE).cumsum()},
    ],
)
def test_power_curves_and_running_totals_are_refused(columns):
    with pytest.raises(wb.DataError, match="count=NAME"):
        wb.fit_wind(pd.DataFrame(columns))


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.sampled_from([8, 30, 300]), st.integers(0, 1), st.sampled_from(["suunta", "samples"]))
def test_a_record_beside_whole_numbers_is_still_a_record(seed, rows, digits, heading):
    rng = np.random.default_rng(seed)
    speeds = (SCALE * rng.weibull(SHAPE, rows)).round(digits)
    other = rng.integers(0, 360, rows) if heading == "suunta" else rng.integers(590, 601, rows)
    fit = wb.fit_wind(pd.DataFrame({"speed (m/s)": speeds, heading: other}))
    assert (fit.scale, fit.unused_columns, fit.warnings) == (wb.fit_wind(speeds).scale, (heading,), ())


def test_an_unused_count_is_warned_of_and_can_be_used():
    frame = pd.DataFrame({"speed": [3.1, 7.4, 5.2, 9.9, 6.0, 12.3], "count": [20, 45, 60, 18, 50, 4]})
    assert "count=count" in wb.fit_wind(frame).warnings[0]
    assert wb.fit_wind(frame, ignore="count").warnings == ()
    expanded = wb.fit_wind(np.repeat(frame["speed"], frame["count"]))
    weighted = wb.fit_wind(frame, column="count=count")
    assert weighted.mean == pytest.approx(expanded.mean)
    assert weighted.scale == pytest.approx(expanded.scale, rel=0.005)


def test_calms_beside_a_bin_from_0_stay_out_of_the_fit():
    fit = wb.fit_wind(pd.DataFrame({"speed": ["calm", *RANGES], "count": [250_000, *counts(WHOLE)]}), edges=[10, 12.5])
    assert (fit.scale, fit.calm_share, fit.calms) == pytest.approx((SCALE, 0.2, 250_000), rel=1e-3)
    for share in fit.shares:
        true = 0.8 * math.exp(-((share.edge / SCALE) ** SHAPE))
        assert (share.observed, share.fitted) == pytest.approx((true, true), rel=1e-3)


def test_the_intervals_of_independent_counts_cover_as_they_say():
    rng = np.random.default_rng(1)
    labels = LAYOUTS["open ends"]["speed"]
    covered = np.zeros(2)
    for _ in range(100):
        fit = wb.fit_wind(pd.DataFrame({"speed": labels, "count": rng.multinomial(500, shares(COARSE))}), level=0.8)
        covered += [
            fit.intervals[name][0] < true < fit.intervals[name][1]
            for name, true in (("scale", SCALE), ("shape", SHAPE))
        ]
    assert covered == pytest.approx(80, abs=12)  # three standard deviations


def test_a_table_is_scaled_drawn_and_written_into_a_model(tmp_path):
    output = tmp_path / "site.yaml"
    fit = wb.fit_wind(TABLES / "wind_climate.tab", hub_height=140, shear=0.2, model="geared_turbine", output=output)
    assert fit.scale == pytest.approx(8.0455 * 2**0.2, rel=1e-4)
    assert f"{fit.scale:.6g}" in output.read_text()
    for result in (fit, wb.fit_wind(pd.DataFrame(LAYOUTS["open ends"]))):
        x, y = wb.plot.wind_fit(result, Figure().subplots()).collections[0].get_paths()[0].vertices.T
        assert abs(np.trapezoid(y, x)) == pytest.approx(1)
        assert wb.plot.wind_fit(result, Figure().subplots(), of="tail").lines[0].get_ydata()[0] == pytest.approx(1)
