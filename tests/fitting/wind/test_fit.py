"""All records here are synthetic."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import signal, special, stats

import windbn as wb
from tests.support import pictures
from windbn.cli.main import main
from windbn.fitting.wind.plots import panels
from windbn.fitting.wind.weibull import estimate_weibull
from windbn.present.charts.panels import lay_out

SPEEDS = (8 * np.random.default_rng(1).weibull(2, 400)).round(2)


def weather(seed, rows, memory):
    """Weibull speeds with scale 8 and shape 2, from an autoregressive normal series."""
    noise = np.random.default_rng(seed).normal(size=rows + 500)
    return 8 * np.sqrt(-special.log_ndtr(signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)[500:]))


@pytest.mark.parametrize("shape", [0.6, 2, 15])
def test_the_estimate_is_scipys(shape):
    speeds = 2 * np.random.default_rng(2).weibull(shape, 300)
    theirs, _, scale = stats.weibull_min.fit(speeds, floc=0)
    fit = wb.fit_wind(speeds)
    assert (fit.scale, fit.shape) == pytest.approx((scale, theirs), rel=1e-4)


@pytest.mark.parametrize(("rows", "memory"), [(500, 0), (4000, 0.95)])
def test_intervals_and_the_test_of_fit_keep_their_level(rows, memory):
    fits = [estimate_weibull(weather(seed, rows, memory), (12.0,), 0.95) for seed in range(1000)]
    for name, truth in {"scale": 8, "shape": 2, "mean": 4 * np.sqrt(np.pi)}.items():
        assert 0.92 <= np.mean([each.intervals[name][0] <= truth <= each.intervals[name][1] for each in fits]) <= 0.98
    assert np.mean([each.shares[0].low <= np.exp(-2.25) <= each.shares[0].high for each in fits]) >= 0.92
    assert 0.02 <= np.mean([each.goodness.p_value < 0.05 for each in fits]) <= 0.08


def test_a_tail_that_is_not_weibull_is_pointed_out():
    fit = wb.fit_wind(np.random.default_rng(3).lognormal(1.6, 0.45, 20_000), edges=[20])
    assert fit.shares[0].low < stats.lognorm.sf(20, 0.45, scale=np.exp(1.6)) < fit.shares[0].high
    assert fit.goodness.p_value < 0.01
    assert any("misses the share above 20" in each and "understate" in each for each in fit.notes)
    assert not any("misses" in each for each in wb.fit_wind(weather(0, 20_000, 0)).notes)


def test_calms_count_in_the_mean_and_the_shares_but_not_in_the_law():
    fit, plain = wb.fit_wind([*SPEEDS, *[0] * 100], edges=10), wb.fit_wind(SPEEDS)
    assert (fit.scale, fit.shape, fit.calms, fit.rows_used) == (plain.scale, plain.shape, 100, 500)
    assert fit.mean == pytest.approx(SPEEDS.sum() / 500)
    assert fit.shares[0].observed == (SPEEDS > 10).sum() / 500
    assert fit.shares[0].fitted == pytest.approx(0.8 * stats.weibull_min.sf(10, fit.shape, scale=fit.scale))


def test_codes_faults_and_strays_are_dropped_and_reported():
    fit = wb.fit_wind([*SPEEDS, -999, 9999, 99.0, "MM", "NAN", "iced", -1, 80])
    assert fit.mean == pytest.approx(SPEEDS.mean())
    assert [each.lines for each in fit.dropped] == [(404, 405), (406,), (401, 402, 403), (407,), (408,)]


@pytest.mark.parametrize(
    ("name", "size"),
    [("Wind speed (kt)", 0.514444), ("wind_kmh", 0.277778), ("WSPD [mph]", 0.44704), ("FF (0.1 m/s)", 0.1)],
)
def test_units(name, size):
    others = {"gust speed": 2 * SPEEDS, "wind direction": SPEEDS, "WS_Std": SPEEDS / 9, "rotor speed": SPEEDS}
    assert wb.fit_wind(pd.DataFrame({**others, name: SPEEDS})).mean == pytest.approx(size * SPEEDS.mean(), rel=2e-6)


def test_heights():
    mast = pd.DataFrame({"ws_10m": SPEEDS, "ws_40m": 2 * SPEEDS})
    assert wb.fit_wind(mast, height=40, hub_height=160, shear=0.5).mean == pytest.approx(4 * SPEEDS.mean())
    assert wb.fit_wind(mast, column=1, hub_height=100).mean == pytest.approx(1.389495 * SPEEDS.mean())
    with pytest.raises(wb.DataError, match=r"'ws_10m', 'ws_40m'.*`height`"):
        wb.fit_wind(mast, height=30)
    with pytest.raises(wb.ArgumentError, match="`hub_height` needs `height`"):
        wb.fit_wind(SPEEDS, hub_height=100)


def test_rows_are_put_in_order_and_used_once():
    frame = pd.DataFrame({"time": pd.date_range("2020", periods=400, freq="h"), "speed": SPEEDS})
    fit = wb.fit_wind(pd.concat([frame, frame[:50]]).sample(frac=1, random_state=0))
    assert (fit.intervals, fit.dropped[0].rows) == (wb.fit_wind(frame).intervals, 50)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"speed": ["low", "high"]}, "row 1, column 'speed': 'low' is not a number"),
        ({"gust": SPEEDS, "power": SPEEDS}, "no column of mean wind speeds"),
        ({"speed": SPEEDS - 7}, "is a negative speed"),
        ({"speed": 30 * SPEEDS}, "above 75 m/s"),
        ({"speed (Bft)": SPEEDS}, "'Bft' is not a known unit"),
        ({"speed": [5, 5, 5, 0]}, "all of them are the same"),
    ],
)
def test_records_that_cannot_be_fitted(columns, message):
    with pytest.raises(wb.DataError, match=message):
        wb.fit_wind(pd.DataFrame(columns))


def test_the_command_writes_the_fit_into_a_model(folder, capsys):
    pd.DataFrame({"speed": SPEEDS}).to_csv("mast.csv")
    with pytest.raises(SystemExit) as stopped:
        main(["fit", "wind", "mast.csv", "--json", "--csv", "fit.csv", "--model", "geared_turbine", "-o", "site.yaml"])
    fit = json.loads(capsys.readouterr().out)
    assert (stopped.value.code, fit["rows_used"], fit["shares"][0]["edge"]) == (0, 400, 20)
    assert pd.read_csv("fit.csv")["estimate"][0] == pytest.approx(fit["scale"])
    assert wb.load("site.yaml").graph["environment"]["wind"].distribution.scale == pytest.approx(fit["scale"], rel=1e-5)


def test_the_model_is_checked_before_the_options_of_the_table():
    with pytest.raises(wb.FileError, match="no such file"):
        wb.fit_wind(SPEEDS, model="missing.yaml", decimal=";")


def test_the_histogram_holds_the_share_that_is_not_calm():
    whole = lay_out(panels(wb.fit_wind([*SPEEDS.round(), *[0] * 100])))
    x, y = whole.axes[0].collections[0].get_paths()[0].vertices.T
    assert abs(np.trapezoid(y, x)) == pytest.approx(np.count_nonzero(SPEEDS.round()) / 500)
    assert not pictures.faults(whole)
