import math
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import windbn as wb
from tests.support.brute_force import scipy_lifetime
from tests.support.trees import random_lifetime, tree
from windbn.model.lifetimes import time_to_failure


@given(st.integers(0, 10**6))
def test_families_match_scipy_in_both_tails(seed):
    family = random_lifetime(random.Random(seed))
    ours, theirs = time_to_failure(family), scipy_lifetime(family)
    times = np.append(theirs.ppf([1e-5, 0.3]), theirs.isf([0.3, 1e-10]))
    with np.errstate(all="ignore"):
        cdf_sf = ours.cdf_sf(times)
        assert cdf_sf.cdf == pytest.approx(theirs.cdf(times), rel=1e-8, abs=0)
        assert cdf_sf.sf == pytest.approx(theirs.sf(times), rel=1e-8, abs=0)
        assert ours.density(times) == pytest.approx(theirs.pdf(times), rel=1e-8, abs=0)
        assert ours.quantile(cdf_sf) == pytest.approx(times, rel=1e-7, abs=0)
    assert family.mean_life() == pytest.approx(theirs.mean())


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (wb.Uniform(2, 5), stats.uniform(2, 3)),
        (wb.Triangular(1, 2, 5), stats.triang(0.25, 1, 4)),
        (wb.Beta(2, 3), stats.beta(2, 3)),
        (stats.invgauss(0.5, scale=7), stats.invgauss(0.5, scale=7)),
        (stats.weibull_min(0.5, 100, 10), stats.weibull_min(0.5, 100, 10)),
        (stats.lognorm(0.5, scale=7), stats.lognorm(0.5, scale=7)),
        (stats.gamma(2, scale=7), stats.gamma(2, scale=7)),
        (stats.logistic(0, 2), stats.halflogistic(0, 2)),
    ],
)
def test_scipy_lifetimes(ours, theirs):
    times = theirs.ppf(np.linspace(0.001, 0.999, 500))
    result = wb.analyze(tree(a=ours), times[100])
    assert result.density == pytest.approx([theirs.pdf(times[100])])
    assert np.abs(result.curve.reliability(times) - theirs.sf(times)).max() <= result.error
    assert abs(result.mttf - theirs.mean()) <= result.mttf_error


@pytest.mark.parametrize("value", [0, -1, math.nan, math.inf, "5", None, True])
def test_bad_parameters_are_refused_at_once(value):
    with pytest.raises(wb.ModelError, match=r"weibull\.scale: must be a finite number above 0"):
        wb.Weibull(scale=value, shape=1)


@pytest.mark.parametrize("parameters", [{}, {"rate": 1, "mean": 1}])
def test_an_exponential_takes_one_parameter(parameters):
    with pytest.raises(wb.ModelError, match="exactly one"):
        wb.Exponential(**parameters)


def test_a_factor_is_not_truncated_and_keeps_its_tails():
    temperature = wb.Factor(distribution=wb.Normal(-2, 4), bands=["frost", "mild", "heat"], edges=[0, 38])
    expected = [stats.norm.cdf(0.5), stats.norm.sf(0.5), stats.norm.sf(10)]
    assert temperature.shares() == pytest.approx(expected, rel=1e-12, abs=0)


def test_a_new_power_law_has_the_digits_of_the_general_formula():
    law = wb.PowerLaw(rho=0.7, beta=1.3)
    general = law.varied({"age": np.zeros(1)})
    values = np.array([0, 1e-9, 0.3, 20, np.inf])
    assert np.array_equal(law.cumulative_hazard(values), general.cumulative_hazard(values))
    assert np.array_equal(law.time_of_hazard(values), general.time_of_hazard(values))
