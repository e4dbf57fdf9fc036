import math

import numpy as np
import pytest
from scipy import stats

import windbn as wb
from tests.support.trees import one_gate, tree

UNCERTAIN = {"lifetime": wb.Exponential(rate=1), "uncertainty": {"rate": wb.Gamma(4, 0.25)}}


def test_a_series_pair_in_closed_form():
    result = wb.sensitivity(one_gate("or", [wb.Exponential(rate=1), wb.Exponential(mean=0.25), 0.95]), 0.1, change=0.2)
    found = {each.name: each for each in result.ranking}
    assert list(found) == ["e2.probability", "e1.mean", "e0.rate"]
    assert found["e2.probability"].settings == (0.76, 1)
    assert found["e0.rate"].reliability == pytest.approx(0.05 * np.exp([-0.48, -0.52]))
    assert found["e1.mean"].mttf_swing == pytest.approx(0.05 / (1 + 1 / 0.3) - 0.05 / 6, rel=1e-3)
    assert result.band is None
    assert len(result.to_frame()) == 3


def test_the_turbines_wind_comes_first_and_noise_counts_as_nothing(turbine):
    wind, gearbox, brake = wb.sensitivity(turbine, vary=["air_brake.mean", "gearbox.scale"]).ranking
    assert (wind.name, wind.settings, gearbox.name) == ("wind", ("normal", "high"), "gearbox.scale")
    assert (wind.reliability, wind.mttf) == (pytest.approx((0.9615921, 0.8855837)), pytest.approx((15171.95, 5636.31)))
    assert (brake.reliability_swing, brake.mttf_swing) == (0, 0)
    assert not wb.sensitivity(turbine, vary=[], given={"wind": "high"}).ranking


def test_only_what_can_matter_is_ranked():
    model = tree({"top": ("and", "a", "b")}, a=UNCERTAIN, b=wb.Lognormal(0.5, 1), unused=0.1)
    names = {each.name for each in wb.sensitivity(model, 1, tolerance=1e-2).ranking}
    assert names == {"a.uncertainty.rate.shape", "a.uncertainty.rate.scale", "b.median", "b.sigma"}


def test_a_large_tree_is_cut_to_its_critical_events():
    result = wb.sensitivity(one_gate("or", [0.001 * at for at in range(1, 31)]))
    assert (len(result.ranking), result.ranking[0].name) == (25, "e29.probability")
    assert "25 most critical" in result.notes[-1]


@pytest.mark.parametrize("lasted", [0, 1.5])
def test_the_band_is_the_posteriors_quantiles(lasted):
    """A gamma prior is conjugate to having lasted."""
    band = wb.sensitivity(tree(a=UNCERTAIN), 2, vary=[], level=0.8, working_at={"a": lasted}).band
    rates = stats.gamma(4, scale=1 / (4 + lasted)).ppf([0.9, 0.1])
    expected = np.exp(-np.outer(rates, (band.times - lasted).clip(0)))
    assert np.array([band.low, band.high]) == pytest.approx(expected, abs=band.error)
    assert band.error < 0.04


def test_the_band_holds_only_parameters_and_not_the_wind():
    """Evidence on a gate weights the draws, and the bands are summed out for each."""
    wind = wb.Factor(bands=["low", "high"], probabilities=[0.5, 0.5])
    windy = {"probability": 0, "cases": [wb.Case({"wind": "high"}, probability=0.8)]}
    model = tree(
        {"top": ("or", "a", "b"), "seen": ("or", "a", "c")}, a=UNCERTAIN, b=windy, c=0.1, environment={"wind": wind}
    )
    band = wb.sensitivity(model, 2, vary=[], working_at={"seen": 1}).band
    at = np.searchsorted(band.times, 2)
    expected = [0.6 * math.exp(-rate) for rate in stats.gamma(4, scale=0.2).ppf([0.95, 0.05])]
    assert [band.low[at], band.high[at]] == pytest.approx(expected, abs=band.error)


def test_the_cut_looks_at_the_mean_life_too():
    result = wb.sensitivity(one_gate("or", [wb.Exponential(rate=at) for at in range(1, 28)]), 0, tolerance=1e-2)
    assert {"e0.rate", "e1.rate"}.isdisjoint(each.name for each in result.ranking)
