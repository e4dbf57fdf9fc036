"""Life fits against scipy and closed forms, on synthetic data."""

import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import optimize, special, stats

import windbn as wb
from windbn.fitting.life.component import fit_component
from windbn.fitting.life.lives import Lives
from windbn.fitting.life.maximum_likelihood import FITTED_FAMILIES, fit_family, rate_bounds

PEERS = {
    "exponential": (stats.expon, lambda loc, scale: {"rate": 1 / scale}),
    "weibull": (stats.weibull_min, lambda c, loc, scale: {"scale": scale, "shape": c}),
    "lognormal": (stats.lognorm, lambda s, loc, scale: {"mu": math.log(scale), "sigma": s}),
    "gamma": (stats.gamma, lambda a, loc, scale: {"shape": a, "scale": scale}),
}


def censored(ages, ends, entry=0.0):
    return Lives.of(entry, np.minimum(ages, ends), np.where(ages <= ends, ages, math.inf))


def tight(function, start, args=(), disp=0):
    return optimize.fmin(function, start, args, xtol=1e-9, ftol=1e-11, maxfun=5000, maxiter=5000, disp=disp)


@pytest.mark.parametrize("family", PEERS)
def test_all_kinds_of_censoring_and_ties_agree_with_scipy(family):
    ages = (5 * np.random.default_rng(1).weibull(1.7, 90)).round(1) + 0.1
    exact, right, left = ages[:40], ages[40:60] * 0.8, ages[60:70] + 1
    between = np.c_[np.floor(ages[70:] - 0.05), np.floor(ages[70:] - 0.05) + 1]
    lives = Lives.of(
        0, np.r_[exact, right, 0 * left, between[:, 0]], np.r_[exact, right * math.inf, left, between[:, 1]]
    )
    peer, named = PEERS[family]
    found = peer.fit(stats.CensoredData(exact, right=right, left=left, interval=between), floc=0, optimizer=tight)
    assert fit_component("", lives, family, 0.95).parameters == pytest.approx(named(*found), rel=1e-5)


def test_a_narrow_normal_is_the_samples_mean_and_deviation():
    ages = np.random.default_rng(2).normal(42_000, 60, 50)
    fit = fit_component("", Lives.of(0, ages, ages), "normal", 0.95)
    assert fit.parameters == pytest.approx({"mean": ages.mean(), "sd": ages.std()}, rel=1e-6)
    low, high = stats.t(49, ages.mean(), stats.sem(ages)).interval(0.95)
    assert fit.intervals["mean"] == pytest.approx((low, high), abs=0.005 * (high - low))


def test_late_entry_agrees_with_a_likelihood_written_with_scipy():
    random = np.random.default_rng(3)
    ages, entry = 10 * random.weibull(2, 400), random.uniform(0, 10, 400)
    ages, entry = ages[ages > entry], entry[ages > entry]
    seen, failed = np.minimum(ages, entry + 4), ages <= entry + 4

    def cost(at):
        law = stats.weibull_min(at[1], scale=at[0])
        return -(np.where(failed, law.logpdf(seen), law.logsf(seen)) - law.logsf(entry)).sum()

    fit = fit_component("", censored(ages, entry + 4, entry), "weibull", 0.95)
    assert list(fit.parameters.values()) == pytest.approx(tight(cost, [10, 2]), rel=1e-5)
    assert fit.comparison[0].log_likelihood >= -cost(list(fit.parameters.values())) - 1e-8


def weibull_excess(ages, end, name, value):
    """Of each row of ages: the likelihood-ratio statistic of a value, over its threshold. Up to 1 is accepted."""
    logs, failed = np.log(np.minimum(ages, end)), ages <= end
    failures, total = failed.sum(1), (logs * failed).sum(1)

    def at(shape, name=None):
        powers = np.exp(shape[:, None] * logs).sum(1)
        scale = value / special.gamma(1 + 1 / shape) if name == "mean_life" else value
        factor = scale**-shape if name else failures / powers
        return failures * np.log(shape * factor) + (shape - 1) * total - factor * powers

    def highest(name=None):
        low, high = np.full(len(ages), 0.1), np.full(len(ages), 20.0)
        for _ in range(25):  # by bisection on the slope
            middle = (low + high) / 2
            is_rising = at(middle + 1e-7, name) > at(middle, name)
            low, high = np.where(is_rising, middle, low), np.where(is_rising, high, middle)
        return at(low, name)

    fall = highest() - (at(np.full(len(ages), value)) if name == "shape" else highest(name))
    return 2 * fall / (stats.chi2(1).ppf(0.95) * (1 + 1.5 / failures))


@pytest.mark.parametrize(("parts", "end"), [(12, math.inf), (60, 7.0)])
def test_intervals_cover_the_truth(parts, end):
    """Coverage is counted by the Weibull's own formulas, for all runs at once. The fitted intervals must have their
    ends just where those say: in the runs that come nearest to a miss, in the worst ones, and in some others."""
    ages = 10 * np.random.default_rng(4).weibull(1.5, (2000, parts))
    truth = {"scale": 10, "shape": 1.5, "mean_life": 10 * math.gamma(1 + 1 / 1.5)}
    excess = {name: weibull_excess(ages, end, name, value) for name, value in truth.items()}
    assert all(0.92 <= np.mean(each <= 1) <= 0.98 for each in excess.values())

    runs = [*range(8), *(run for each in excess.values() for run in (*abs(each - 1).argsort()[:3], each.argmax()))]
    fits = [fit_family(FITTED_FAMILIES["weibull"], censored(ages[run], end)).intervals(0.95) for run in runs]
    for name, value in truth.items():
        low, high = np.array([each[name] for each in fits]).T
        assert ((low <= value) & (value <= high)).tolist() == (excess[name][runs] <= 1).tolist()
        for ends in (low, high):
            assert weibull_excess(ages[runs], end, name, ends) == pytest.approx(1, abs=1e-3)


@settings(max_examples=8)
@given(st.sampled_from(list(FITTED_FAMILIES)), st.integers(0, 10**6), st.floats(-8, 8), st.floats(1.5, 30))
def test_the_unit_of_time_does_not_matter(family, seed, power, shape):
    lives = censored(np.random.default_rng(seed).weibull(shape, 30), 1.1)
    assume(fit_family(FITTED_FAMILIES[family], lives))  # a normal may have no peak where the ages are spread widely
    one, other = (fit_component("", each, family, 0.9) for each in (lives, lives.scaled(10**power)))
    assert other.mean_life / 10**power == pytest.approx(one.mean_life, rel=1e-5)
    assert np.array(other.mean_life_interval) / 10**power == pytest.approx(one.mean_life_interval, rel=1e-4)
    assert all(low < one.parameters[name] < high for name, (low, high) in one.intervals.items())


@pytest.mark.parametrize("key", FITTED_FAMILIES)
def test_each_family_declares_how_its_parameters_depend_on_the_time_unit(key):
    family = FITTED_FAMILIES[key]
    in_days, in_hours = family.parameters(50.0, 1.7), family.parameters(24 * 50.0, 1.7)
    assert family.scaled(in_days, 24).written() == pytest.approx(in_hours)


def test_the_true_family_wins_when_the_data_are_many():
    ages = np.random.default_rng(5).lognormal(3, 0.8, 600)
    assert fit_component("", censored(ages, 80), "auto", 0.95).distribution == "lognormal"
    assert "clearly better" in fit_component("", censored(ages, 80), "weibull", 0.95).notes[0]


def test_one_failure_or_none_gives_only_bounds():
    none = fit_component("", Lives.of(0, [100.0], math.inf, 10), "weibull", 0.95)
    assert none.intervals["rate"] == pytest.approx((0, -math.log(0.05) / 1000))
    assert none.lifetime is None
    assert math.isnan(none.parameters["rate"])
    one = Lives.of(0, [100.0, 900], [100, math.inf])
    assert rate_bounds(one, 0.95) == pytest.approx((stats.chi2(2).ppf(0.025) / 2000, stats.chi2(4).ppf(0.975) / 2000))


@pytest.mark.parametrize("family", ["weibull", "lognormal", "gamma", "normal"])
@pytest.mark.parametrize("lives", [Lives.of(0, [5.0], [5.0], 6), Lives.of(0, [5.0], [6.0], 6)])
def test_failures_at_one_age_fix_no_shape(family, lives):
    with pytest.raises(wb.DataError, match=r"cannot be fitted.*no peak.*exponential"):
        fit_component("", lives, family, 0.95)


def test_the_observed_survival_is_kaplan_meiers():
    random = np.random.default_rng(6)
    ages, ends = random.integers(1, 20, 60), random.integers(1, 30, 60)
    peer = stats.ecdf(stats.CensoredData.right_censored(np.minimum(ages, ends), ages > ends)).sf
    times, shares = censored(ages, ends).survival()
    assert shares == pytest.approx(peer.evaluate(times))
    assert Lives.of(0, [0, 1, 0, 2.0], [1, 2, 2, math.inf], [1, 3, 4, 2]).survival()[1] == pytest.approx([0.8, 0.2])
