"""The warning that a lifetime does not suit its data. The rates are measured by benchmarks/life_fit_checks.py."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import windbn as wb
from tests.benchmarks.life_fit_checks import DESIGNS, LAWS, censored, misfits, observed, warning_of
from tests.support.cases import TABLES
from windbn.fitting.life.causes import cause_of_misfit
from windbn.fitting.life.goodness import is_misfit
from windbn.fitting.life.lives import Lives
from windbn.fitting.life.maximum_likelihood import FITTED_FAMILIES, fit_family
from windbn.fitting.life.records.modes import lives_by_mode
from windbn.fitting.life.rounding import as_life_table
from windbn.fitting.life.text import life_fit
from windbn.model.lifetimes import as_lifetime


def rejects(key, lives):
    fit = fit_family(FITTED_FAMILIES[key], lives)
    return is_misfit(lives, fit.lifetime(), fit.free_parameters)


def test_where_only_a_few_can_fail_the_warning_is_printed_once_above_the_numbers():
    fit = wb.fit_life(TABLES / "few_can_fail.csv")
    (warning,) = fit.warnings
    assert warning.startswith("No family fits")
    assert "only a share of about 1 % can fail" in warning
    table = pd.read_csv(TABLES / "few_can_fail.csv")
    shape, _, scale = stats.weibull_min.fit(table.iloc[:-1, 0], floc=0)
    assert f"scale of about {scale:.2g} and a shape of about {shape:.2g}" in warning
    assert warning in fit.notes
    assert warning in fit.components[""].notes
    printed = life_fit(fit)
    assert printed.count(warning) == 1
    assert printed.index(warning) < printed.index("estimate  ")


@pytest.mark.parametrize("cause", ["only a share", "two populations", "bathtub", "abruptly"])
def test_each_usual_misfit_is_found_and_named(cause):
    lives = misfits(300, np.random.default_rng(0))[cause]
    assert rejects("weibull", lives)
    assert cause in cause_of_misfit(lives)


def test_a_misfit_is_found_in_inspections_and_after_late_entry():
    random = np.random.default_rng(1)
    ages = np.where(random.random(400) < 0.3, 500 * random.weibull(3, 400), 3000 * random.weibull(4, 400))
    assert rejects("weibull", Lives.of(0, 400 * np.floor(ages / 400), 400 * np.ceil(ages / 400)))
    entry = random.uniform(0, 600, 400)
    assert rejects("weibull", censored(ages[ages > entry], 3500, entry[ages > entry]))


@settings(max_examples=12)
@given(st.sampled_from(DESIGNS[:-1]), st.sampled_from(LAWS), st.integers(0, 10**6))
def test_the_true_lifetime_passes_however_it_was_observed(design, family, seed):
    lives = observed(design, family[1], 2000, np.random.default_rng(seed))
    assert not is_misfit(lives, as_lifetime(family[1]), 2)


@pytest.mark.parametrize("rounding", [np.ceil, np.round, np.floor])
def test_rounded_ages_are_no_misfit(rounding):
    ages = 200 * rounding(stats.weibull_min(0.7, scale=1000).ppf((np.arange(3000) + 0.5) / 3000) / 200)
    assert rejects("weibull", Lives.of(0, ages[ages > 0], ages[ages > 0]))
    assert warning_of("weibull", Lives.of(0, ages, ages)) is None


def test_failures_that_are_dated_by_uneven_inspections_are_named_as_the_cause():
    inspections = np.array([0.1, 0.25, 0.5, 1, 2, 3, 5, 10])
    counts = np.round(600 * np.diff(stats.weibull_min(2, scale=3).cdf(np.r_[0, inspections])))
    assert "'lower' and 'upper'" in warning_of("weibull", Lives.of(0, inspections, inspections, counts)).text
    assert warning_of("weibull", Lives.of(0, np.r_[0, inspections[:-1]], inspections, counts)) is None


def test_a_cause_that_explains_most_of_a_misfit_is_given():
    ages = np.r_[2, np.linspace(120, 220, 11)]
    cause = cause_of_misfit(Lives.of(0, [*ages, 50_000], [*ages, math.inf], [1] * 12 + [3988]))
    assert "share of about 0.3 % can fail" in cause
    assert cause.endswith("only a part of the misfit.")


def test_modes_that_are_found_by_rare_inspections_are_no_misfit():
    random = np.random.default_rng(0)
    seal, gear = 1000 * random.weibull(1, 3000), 900 * random.weibull(4, 3000)
    low = 300 * np.floor(np.minimum(seal, gear) / 300)
    modes = lives_by_mode(np.zeros(3000), low, low + 300, np.ones(3000), np.where(seal < gear, "seal", "gear"))
    assert rejects("weibull", modes["gear"])
    assert [warning_of("weibull", lives) for lives in modes.values()] == [None, None]


def test_a_life_table_splits_the_survivors_between_two_inspections():
    table = as_life_table(Lives.of(0, [0, 100, 125, 900], [100, 200, math.inf, math.inf], [1, 1, 8, 5]))
    survived = np.isinf(table.high)
    assert dict(zip(table.low[survived], table.count[survived], strict=True)) == {100: 6, 200: 2, 900: 5}


def test_a_trivial_misfit_in_a_very_large_sample_is_none():
    shares = (np.arange(100) + 0.5) / 100
    edges = np.r_[0, stats.gamma(3).ppf(shares[:-1] + 0.005), math.inf]
    assert not rejects("weibull", Lives.of(0, edges[:-1], edges[1:], 10**6))
    assert rejects("exponential", Lives.of(0, edges[:-1], edges[1:], 10**6))


def test_a_family_or_a_shape_that_alone_does_not_fit_is_told_apart():
    ages = stats.weibull_min(3, scale=1000).ppf((np.arange(30) + 0.5) / 30)
    (warning,) = wb.fit_life(ages, distribution="exponential").warnings
    assert warning.startswith("The exponential family does not fit the data. Give `distribution='weibull'`")
    assert "Leave out `shape`" in wb.fit_life(ages, shape=1.2).warnings[0]
    assert not wb.fit_life(ages, shape=2.5).warnings


def test_a_fit_that_fails_repeats_the_warning_that_may_explain_it():
    with pytest.raises(wb.DataError, match=r"no peak.*may be the cause.*`failed="):
        wb.fit_life(TABLES / "censor_0_1.csv", distribution="weibull")
