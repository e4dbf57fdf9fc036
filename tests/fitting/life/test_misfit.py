"""The warning that a lifetime does not suit its data. The rates are measured by benchmarks/life_fit_checks.py."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import windbn as wb
from tests.benchmarks.life_fit_checks import DESIGNS, LAWS, censored, misfits, observed
from tests.support.cases import TABLES
from windbn.cli.main import main
from windbn.fitting.life.causes import cause_of_misfit
from windbn.fitting.life.component import fit_component
from windbn.fitting.life.goodness import is_misfit
from windbn.fitting.life.lives import Lives
from windbn.fitting.life.maximum_likelihood import FITTED_FAMILIES, fit_family
from windbn.model.lifetimes import as_lifetime


def rejects(key, lives):
    fit = fit_family(FITTED_FAMILIES[key], lives)
    return is_misfit(lives, fit.lifetime(), fit.free_parameters)


def test_where_only_a_few_can_fail_the_warning_is_printed_once_above_the_numbers(capsys):
    fit = wb.fit_life(TABLES / "few_can_fail.csv")
    (warning,) = fit.warnings
    assert warning.startswith("No family fits")
    assert "only a share of about 1 % can fail" in warning
    assert warning in fit.notes
    assert warning in fit.components[""].notes
    with pytest.raises(SystemExit, match="0"):
        main(["fit", "life", str(TABLES / "few_can_fail.csv")])
    printed = capsys.readouterr().out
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


@settings(max_examples=25)
@given(st.sampled_from(DESIGNS[:-1]), st.sampled_from(LAWS), st.integers(0, 10**6))
def test_the_true_lifetime_passes_however_it_was_observed(design, family, seed):
    lives = observed(design, family[1], 2000, np.random.default_rng(seed))
    assert not is_misfit(lives, as_lifetime(family[1]), 2)


@pytest.mark.parametrize("rounding", [np.ceil, np.round, np.floor])
def test_rounded_ages_are_no_misfit(rounding):
    ages = 200 * rounding(stats.weibull_min(0.7, scale=1000).ppf((np.arange(3000) + 0.5) / 3000) / 200)
    assert rejects("weibull", Lives.of(0, ages[ages > 0], ages[ages > 0]))
    warnings = fit_component("", Lives.of(0, ages, ages), "weibull", 0.95).warnings
    assert all(warning.startswith("Failures at the age 0") for warning in warnings)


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
    with pytest.raises(wb.DataError, match=r"no peak.*`failed="):
        wb.fit_life(TABLES / "censor_0_1.csv", distribution="weibull")
