"""Repeats under continuous factors, the order of the summary, and what the checks of a risk confirm."""

import math
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import windbn as wb
from tests.support.cases import MODELS
from tests.support.trees import one_gate, tree
from windbn.network.factor_rule import FactorRule
from windbn.studies.risk import text


def scaled(power, rate):
    law = {"wind": wb.Scaling(of="hazard", power=power, reference=9)}
    model = tree(a={"lifetime": wb.Exponential(rate=rate), "scaling": law})
    model.graph["environment"] = {"wind": wb.Factor(distribution=wb.Weibull(9, 2))}
    return model


@pytest.fixture(scope="module")
def slow_case():
    return wb.risk(wb.load(MODELS / "repeat_slow.yaml"), "2y", repeat=True)


def test_repeats_under_a_factor_and_a_prior_are_within_their_error(slow_case):
    """The square of the wind is exponential, and at each wind the count is negative binomial."""
    scale = 2.7777778e-5 * 17520 * (9 / 8) ** 2
    logs = np.linspace(-40, 5, 3000)
    squares = np.exp(logs)
    weights = squares * np.exp(-squares) * (logs[1] - logs[0])
    expected = stats.nbinom.sf(slow_case.values[:, None] - 1, 3, 1 / (1 + scale * squares)) @ weights
    assert slow_case.mean == pytest.approx(3 * scale, rel=1e-7)
    assert np.abs(slow_case.exceedance - expected).max() <= slow_case.error < 1e-7
    assert slow_case.notes == ()


def test_no_probability_below_the_error_of_a_factor_is_drawn(slow_case):
    far = replace(slow_case, at_least=250.0, probability_at_least=float(slow_case.exceedance[250]))
    low, _ = wb.plot.exceedance(far, Figure().subplots()).get_ylim()
    assert low >= slow_case.noise_floor == slow_case.error


def test_the_cliff_where_a_heavy_tail_is_cut_off_is_not_drawn():
    """The tail falls as 1 / n², and the last count holds all that is beyond it."""
    model = tree(a={"lifetime": wb.Exponential(rate=1), "uncertainty": {"rate": stats.lomax(2, scale=20)}})
    result = wb.risk(model, 1, repeat=True)
    low, _ = wb.plot.exceedance(result, Figure().subplots()).get_ylim()
    assert low >= 0.99 * result.exceedance[-1] > 1e-6


@pytest.mark.parametrize(("level", "is_noted"), [(4, False), (100, True)])
def test_a_level_too_unlikely_to_have_digits_is_noted(level, is_noted):
    result = wb.risk(scaled(power=2, rate=0.1), 1, repeat=True, at_least=level, max_memory="60MB")
    assert (11.0**-level < result.noise_floor) is is_noted
    assert any("below the error" in note for note in result.notes) is is_noted


def test_large_counts_are_within_their_error():
    """A Poisson count with an exponential mean is geometric."""
    result = wb.risk(scaled(power=2, rate=30), 1, repeat=True, max_memory="60MB")
    assert np.abs(result.exceedance - (30 / 31) ** result.values).max() <= result.error
    assert result.mean == pytest.approx(30, rel=1e-6)


def test_a_mean_count_that_diverges_in_calm_wind_is_infinite():
    assert wb.risk(scaled(power=-3, rate=1e-9), 1, repeat=True, max_memory="200MB").mean == math.inf


def test_minimal_repair_of_narrow_lifetimes_is_noted(turbine):
    result = wb.risk(turbine, "5y", repeat=True)
    assert result.mean == pytest.approx(255, abs=1)
    assert any("pitch" in note and "inimal repair" in note for note in result.notes)


@pytest.mark.parametrize(("chance", "level", "first"), [(0.999, None, "Mean"), (0.5, None, "P("), (0.999, 2, "P(")])
def test_the_mean_leads_where_any_failure_is_all_but_certain(chance, level, first):
    summary = text.risk(wb.risk(one_gate("or", [chance] * 2), at_least=level))
    assert summary.splitlines()[2].startswith(first)


def test_pgmpy_confirms_first_failures_closely():
    model = tree(a={"lifetime": wb.Exponential(rate=1), "uncertainty": {"rate": stats.gamma(4, scale=1 / 4)}})
    result = wb.risk(model, 2, check=True)
    (found,) = result.confirmed
    assert (found.by, found.is_far_short, result.notes) == ("pgmpy", False, ())
    assert abs(result.probability_at_least - (1 - 1.5**-4)) <= found.precision < 1e-6


def test_only_sampling_confirms_repeats():
    result = wb.risk(tree(a=wb.Exponential(rate=1)), 2, repeat=True, check=True)
    assert (result.agree, result.checks[0].precision, result.confirmed[0].by) == (True, None, "sampling")
    assert "far short" in result.notes[0]


@pytest.mark.parametrize("given", [None, {"wind": "high"}])
def test_sampling_finds_a_wrong_quadrature_over_a_factor(monkeypatch, given):
    model = scaled(power=2, rate=0.5)
    model.graph["environment"] = {"wind": wb.Factor(distribution=wb.Weibull(9, 2), edges=[9], bands=["low", "high"])}
    assert wb.risk(model, 1, given=given, check=True).agree
    right = FactorRule.points

    def wrong(self, level, band):
        points = right(self, level, band)
        return points._replace(values=1.1 * points.values)

    monkeypatch.setattr(FactorRule, "points", wrong)
    assert [check.agree for check in wb.risk(model, 1, given=given, check=True).checks] == [True, False]
