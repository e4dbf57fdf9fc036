"""Reliability growth: the rates of Guo, Watson, Tavner and Xiang (2009), and the handbooks' worked examples."""

import numpy as np
import pytest

import windbn as wb
from tests.support import outside
from tests.support.growth import DANISH, grouped
from windbn.fitting.growth.analysis import fit_history
from windbn.fitting.growth.process import intensity

TEN_YEARS = 87_600
TABLE_4 = [
    (93.70, 0.0149, 491.9, 730, 111, (5.858e-5, 3.718e-5)),
    (111.96, 1.025e-4, 9.648e4, 730, 111, (6.083e-5, 3.955e-5)),
    (22.96, 0.0010, 15364, 2190, 35, (1.2247e-4, 7.250e-5)),
    (28.20, 1.005e-4, 1.713e5, 2190, 35, (1.2453e-4, 7.627e-5)),
]


@pytest.mark.parametrize(
    ("alpha", "beta", "rho", "period", "periods", "rates"),
    TABLE_4,
    ids=["Denmark, ML", "Denmark, LS", "Germany, ML", "Germany, LS"],
)
def test_the_rates_follow_from_table_4(alpha, beta, rho, period, periods, rates):
    end = period * periods
    assert intensity([end, end + TEN_YEARS], rho, beta, alpha * period) == pytest.approx(rates, rel=2e-4)


@pytest.mark.parametrize("estimator", ["ml", "ls"])
def test_synthetic_counts_on_the_danish_curve_give_back_its_parameters_and_rates(estimator):
    edges = 730.0 * np.arange(112)
    history = grouped(edges, np.round(1e8 * DANISH.mean(edges[:-1], edges[1:])), 1e8)
    result = fit_history(history, past_age=None, estimator=estimator, horizons=[TEN_YEARS])
    assert (result.past_age / 730, result.beta, result.rho) == pytest.approx((93.70, 0.0149, 491.9), rel=1e-3)
    assert (result.rate, result.forecasts[0].rate) == pytest.approx((5.858e-5, 3.718e-5), rel=2e-4)


@outside.needs_data
@pytest.mark.parametrize("row", outside.expected("failures"), ids=lambda row: row["file"])
def test_the_worked_examples(row):
    result = wb.fit_growth(outside.DATA / "failures" / row["file"], until=float(row["observed_until"]))
    assert (result.beta, result.rho) == pytest.approx((float(row["beta"]), float(row["rho"])), rel=1e-6)


@outside.needs_data
def test_the_edp_log_has_23_failures_of_5_turbines_in_20_months():
    result = wb.fit_growth(outside.DATA / "failures" / "edp_failures.csv", since="2016-01-01")
    assert (result.failures, result.systems, result.end) == (23, 5, 24 * (366 + 243))
