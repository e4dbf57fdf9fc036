"""The growth fit against closed forms and general optimisers, on synthetic data."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from tests.support.growth import DANISH, YOUNG, Design, exact, grouped
from windbn.base.errors import DataError
from windbn.fitting.growth.analysis import fit_history
from windbn.fitting.growth.process import History

TIMES = np.array([3.0, 11, 11, 25, 48, 70, 122, 160, 231, 305, 420, 466])
CUTOFF = stats.chi2.ppf(0.95, 1)


def means(history, rho, beta, age):
    return history.systems * rho * ((history.ends + age) ** beta - (history.starts + age) ** beta)


def log_likelihood(history, rho, beta, age):
    return stats.poisson.logpmf(history.counts, means(history, rho, beta, age)).sum()


def highest(function, start):
    options = {"xatol": 1e-7, "fatol": 1e-9, "maxfev": 4000}
    found = optimize.minimize(lambda x: -function(*np.exp(x)), np.log(start), method="Nelder-Mead", options=options)
    return np.exp(found.x), -found.fun


@pytest.fixture(scope="module")
def young():
    history = YOUNG.draw(np.random.default_rng(1))
    return history, fit_history(history, past_age=None, horizons=[50])


@settings(max_examples=15)
@given(st.lists(st.floats(1e-6, 0.9), min_size=2, max_size=30, unique=True), st.integers(-9, 9), st.integers(1, 500))
def test_exact_times_give_crows_closed_form_on_any_scale(shares, power, fleet):
    end = 10.0**power
    result = fit_history(exact(np.array(shares) * end, end, fleet), compare=False)
    beta = len(shares) / -np.log(shares).sum()
    assert result.beta == pytest.approx(beta, rel=1e-6)
    assert result.rho * end**result.beta * fleet == pytest.approx(len(shares), rel=1e-9)


def test_the_interval_of_beta_and_the_trend_have_their_closed_forms():
    result, count = fit_history(exact(TIMES, 500)), len(TIMES)

    def deviance(beta):
        return 2 * count * (beta / result.beta - 1 - math.log(beta / result.beta))

    assert [deviance(end) for end in result.intervals["beta"]] == pytest.approx([CUTOFF] * 2, rel=1e-5)
    assert result.trend.p_value == pytest.approx(stats.chi2.sf(deviance(1), 1), rel=1e-5)
    assert result.trend.laplace == pytest.approx((TIMES.mean() - 250) / (500 / math.sqrt(12 * count)))
    last = fit_history(exact(TIMES, 466)).trend.laplace
    assert last == pytest.approx((TIMES[:-1].mean() - 233) / (466 / math.sqrt(12 * (count - 1))))


def test_three_parameters_agree_with_a_general_optimiser(young):
    history, result = young
    best, top = highest(lambda *x: log_likelihood(history, *x), [2, 0.5, 20])
    assert (result.rho, result.beta, result.past_age) == pytest.approx(best, rel=1e-4)
    assert result.comparison[-1].log_likelihood == pytest.approx(top, abs=1e-6)
    assert (result.preferred, result.past_age_identified) == ("three parameters", True)


@pytest.mark.parametrize("name", ["beta", "past_age", "rho", "c", "rate", "later"])
def test_each_end_is_where_the_profile_likelihood_meets_the_cutoff(young, name):
    history, result = young
    time = 150 if name == "later" else 100
    parameters = {
        "beta": lambda end, age, rho: (rho, end, age),
        "past_age": lambda end, rho, beta: (rho, beta, end),
        "rho": lambda end, age, beta: (end, beta, age),
        "c": lambda end, age, beta: (end / beta, beta, age),
    }.get(name, lambda end, age, beta: (end / beta / (time + age) ** (beta - 1), beta, age))
    for end in result.intervals.get(name, result.forecasts[0].rate_interval):
        _, top = highest(lambda *x, end=end: log_likelihood(history, *parameters(end, *x)), [20, 0.4])
        assert 2 * (result.comparison[-1].log_likelihood - top) == pytest.approx(CUTOFF, abs=0.02)


def test_least_squares_is_of_the_failures_per_turbine(young):
    history, _ = young
    result = fit_history(history, past_age=None, estimator="ls")
    best, _ = highest(lambda *x: -(((history.counts - means(history, *x)) / history.systems) ** 2).sum(), [2, 0.5, 20])
    assert (result.rho, result.beta, result.past_age) == pytest.approx(best, rel=1e-4)


def test_least_squares_recovers_the_curve_that_exact_times_lie_on():
    result = fit_history(exact(((np.arange(40) + 0.5) / 2 / 0.8) ** (1 / 0.6), 220, fleet=2), estimator="ls")
    assert (result.rho, result.beta) == pytest.approx((0.8, 0.6), rel=1e-5)


def test_a_fall_too_steep_for_any_beta_stops_at_the_limit_and_says_so():
    edges = np.arange(11.0)
    result = fit_history(grouped(edges, np.round(-np.diff(1e5 / (edges + 30) ** 0.5))), past_age=None)
    assert (result.beta, result.beta_at_limit) == (1e-6, True)
    assert (result.intervals["beta"][0], result.intervals["rho"][1]) == (0, math.inf)
    assert result.rho * result.beta * (10 + result.past_age) ** (result.beta - 1) == pytest.approx(result.rate)
    assert "lower limit" in result.warnings[0]


def test_a_constant_rate_leaves_the_past_age_open_at_both_ends():
    result = fit_history(grouped(np.arange(9), [100] * 8), past_age=None)
    assert result.intervals["past_age"] == result.intervals["beta"] == result.intervals["c"] == (0, math.inf)
    assert (result.past_age_identified, result.trend.direction) == (False, "none")
    assert 85 < result.intervals["rate"][0] < 100 < result.intervals["rate"][1] < 118


@pytest.mark.parametrize("length", [1e-3, 1, 730])
def test_an_exponential_rise_has_no_best_age_but_gives_finite_numbers(length):
    result = fit_history(grouped(np.arange(9) * length, 20 * 1.5 ** np.arange(8) // 1), past_age=None)
    assert result.intervals["past_age"][1] == result.intervals["beta"][1] == math.inf
    rate = result.rho * result.beta * (8 * length + result.past_age) ** (result.beta - 1)
    assert rate == pytest.approx(20 * 1.5**8 * math.log(1.5) / 0.5 / length, rel=0.03)


def test_counts_in_the_millions_give_back_their_parameters():
    edges, truth = np.linspace(0, 100, 21), Design(1e8, 0.4, 25, 100)
    result = fit_history(grouped(edges, truth.mean(edges[:-1], edges[1:]).round()), past_age=None)
    assert (result.rho, result.beta, result.past_age) == pytest.approx((1e8, 0.4, 25), rel=1e-4)
    assert 24.8 < result.intervals["past_age"][0] < 25 < result.intervals["past_age"][1] < 25.2


def test_overdispersion_widens_the_intervals_by_the_f_distribution():
    history = grouped(np.arange(9), [900, 500, 800, 400, 700, 380, 600, 350])
    result = fit_history(history)
    expected = means(history, result.rho, result.beta, 0)
    dispersion = ((history.counts - expected) ** 2 / expected).sum() / 6
    assert result.goodness.dispersion == pytest.approx(dispersion)
    assert dispersion < result.goodness.inflation < 1.5 * dispersion  # the first period is large, and decides the slope
    for beta in result.intervals["beta"]:
        fall = log_likelihood(history, result.rho, result.beta, 0) - log_likelihood(history, 4630 / 8**beta, beta, 0)
        assert 2 * fall == pytest.approx(result.goodness.inflation * stats.f.ppf(0.95, 1, 6), rel=1e-4)
    assert "widened" in result.method


def test_unlike_systems_widen_the_rate_but_not_the_shape_that_they_share():
    times = 100 * np.linspace(0.01, 0.99, 60) ** 2
    history = History(np.zeros(4), np.full(4, 100.0), np.ones(4), np.array([45.0, 5, 5, 5]), times)
    pooled, apart = (
        fit_history(history, compare=False),
        fit_history(history, system_of_window=np.arange(4), compare=False),
    )
    assert apart.between_systems.p_value == pytest.approx(stats.chisquare([45, 5, 5, 5]).pvalue)
    assert apart.intervals["beta"] == pytest.approx(pooled.intervals["beta"])
    assert apart.intervals["rate"][1] > 2 * pooled.intervals["rate"][1]


def test_a_failure_at_time_zero_is_censored_at_the_next_one():
    result = fit_history(exact([0, *TIMES], 500))
    assert result.beta == pytest.approx(len(TIMES) / np.log(500 / np.append(3, TIMES)).sum(), rel=1e-6)
    assert any("time 0" in note for note in result.notes)


def test_the_two_parameter_fit_of_old_turbines_points_to_the_third():
    result = fit_history(DANISH.draw(np.random.default_rng(2)))
    assert result.past_age == 0
    assert any("`past_age='fit'`" in each for each in result.warnings)


@pytest.mark.parametrize(
    ("history", "age", "message"),
    [
        (exact([], 100), 0, "no failure.*below 0.02996"),  # -log(0.05) / 100
        (exact([40], 100), 0, "one failure.*below 0.04744"),
        (exact([5, 5], 9), 0, "two different failure times"),
        (grouped([0, 1], [7]), 0, "two periods"),
        (grouped([0, 1, 2], [7, 3]), None, "three periods"),
        (grouped([0, 1, 2, 3], [0, 0, 9]), 0, "no finite estimate"),
        (grouped([2000, 2001, 2002, 2003], [10, 20, 40]), 0, "`since`"),
    ],
)
def test_data_that_cannot_give_a_fit_are_refused(history, age, message):
    with pytest.raises(DataError, match=message):
        fit_history(history, past_age=age)


@settings(max_examples=20)
@given(
    st.lists(st.sampled_from([0, 1, 2, 9, 300, 5_000_000]), min_size=3, max_size=7).filter(lambda n: sum(n[:-1]) > 2),
    st.sampled_from([None, 0.0, 2.0]),
    st.sampled_from(["ml", "ls"]),
)
def test_any_counts_give_estimates_within_their_intervals_or_a_refusal(counts, age, estimator):
    try:
        result = fit_history(
            grouped(np.arange(len(counts) + 1), counts), past_age=age, estimator=estimator, horizons=[1]
        )
    except DataError:
        assert counts[-1] > counts[0]  # only a steep rise has no estimate
        return
    for name, (low, high) in result.intervals.items():
        assert 0 <= low <= getattr(result, name) <= high
    assert 0 < result.rho < math.inf
