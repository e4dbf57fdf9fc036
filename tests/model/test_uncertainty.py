import math

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

import windbn as wb
from tests.support.trees import tree

SITE = {"site": wb.Factor(bands=["calm", "rough"], probabilities=[0.6, 0.4])}


def mixed(low, mode, high, function):
    prior = stats.triang((mode - low) / (high - low), low, high - low)
    return integrate.quad(lambda value: prior.pdf(value) * function(value), low, high, points=[mode], epsabs=1e-13)[0]


def reliability(event, time, **arguments):
    return wb.analyze(tree(a=event, environment=SITE), time, **arguments).reliability[0]


@pytest.mark.parametrize("lifetime", [wb.Exponential(mean=1000), wb.Exponential(rate=1e-3), stats.expon(scale=1000)])
@pytest.mark.parametrize("regulation", [0.2, {"rate": 0.2}, {"mean": 0.2}])
def test_the_papers_example_regulates_the_rate_however_it_is_written(lifetime, regulation):
    expected = mixed(1 / 1200, 1 / 1000, 1 / 800, lambda rate: math.exp(-rate * 1500))
    assert reliability({"lifetime": lifetime, "regulation": regulation}, 1500) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize(
    ("lifetime", "varied"),
    [
        (wb.Weibull(100, 2), lambda times: stats.weibull_min(2, scale=100 * times)),
        (wb.Gamma(3, 30), lambda times: stats.gamma(3, scale=30 * times)),
        (wb.Normal(100, 0.5), lambda times: stats.norm(100 * times, 0.5)),
        (stats.norm(100, 5), lambda times: stats.norm(100 * times, 5)),
        (wb.Lognormal(4.5, 0.4), lambda times: stats.lognorm(0.4, scale=math.exp(4.5) * times)),
        (stats.fisk(4, scale=90), lambda times: stats.fisk(4, scale=90 * times)),
        (stats.gamma(6, loc=20, scale=12), lambda times: stats.gamma(6, loc=20 * times, scale=12 * times)),
    ],
)
def test_each_family_regulates_its_parameter(lifetime, varied):
    expected = mixed(0.7, 1, 1.3, lambda times: varied(times).sf(90))
    assert reliability({"lifetime": lifetime, "regulation": 0.3}, 90) == pytest.approx(expected, abs=1e-8)


def test_a_named_parameter_follows_equation_7():
    low, high = (optimize.brentq(lambda k, r=ratio: special.gamma(1 + 1 / k) - 2 * r, 0.2, 1) for ratio in (1.2, 0.8))
    expected = mixed(low, 0.5, high, lambda shape: math.exp(-(0.1**shape)))
    assert reliability({"lifetime": wb.Weibull(100, 0.5), "regulation": {"shape": 0.2}}, 10) == pytest.approx(expected)


def test_cases_of_different_families_each_keep_their_triangle():
    event = {
        "lifetime": wb.Weibull(100, 2),
        "regulation": 0.5,
        "cases": [wb.Case({"site": "rough"}, wb.Exponential(mean=50))],
    }
    calm = mixed(50, 100, 150, lambda scale: math.exp(-((60 / scale) ** 2)))
    rough = mixed(1 / 75, 1 / 50, 1 / 25, lambda rate: math.exp(-60 * rate))
    assert reliability(event, 60) == pytest.approx(0.6 * calm + 0.4 * rough, abs=1e-9)


@pytest.mark.parametrize("engine", ["fast", "pgmpy"])
@pytest.mark.parametrize(("evidence", "failures"), [("failed_at", 1), ("working_at", 0)])
def test_a_gamma_prior_on_a_rate_is_conjugate(evidence, failures, engine):
    event = {"lifetime": wb.Exponential(mean=100), "uncertainty": {"rate": wb.Gamma(3, 1 / 300)}}
    rate = wb.analyze(tree(a=event), engine=engine, **{evidence: {"a": 200}}).parameters["a"]["rate"]
    assert (rate.prior_mean, rate.prior_sd) == pytest.approx((3 / 300, math.sqrt(3) / 300))
    assert (rate.mean, rate.sd) == pytest.approx(((3 + failures) / 500, math.sqrt(3 + failures) / 500))


def test_a_beta_prior_on_a_probability_is_conjugate():
    model = tree(a={"probability": 0.5, "uncertainty": {"probability": wb.Beta(2, 8)}})
    assert wb.analyze(model).unreliability == pytest.approx([0.2])
    assert wb.analyze(model, failed_by={"a": 0}).parameters["a"]["probability"].mean == pytest.approx(3 / 11)
    assert wb.analyze(model, uncertainty=False).unreliability == pytest.approx([0.5])


def test_a_case_moves_in_proportion_under_a_prior():
    case = wb.Case({"site": "rough"}, wb.Exponential(rate=4))
    event = {"lifetime": wb.Exponential(rate=1), "uncertainty": {"rate": wb.Gamma(3, 0.5)}, "cases": [case]}
    assert reliability(event, 1, given={"site": "rough"}) == pytest.approx((1 + 4 * 0.5) ** -3)


def test_a_normal_prior_on_mu_may_be_negative():
    case = wb.Case({"site": "rough"}, wb.Lognormal(-1, 0.3))
    event = {"lifetime": wb.Lognormal(0, 0.3), "uncertainty": {"mu": wb.Normal(0, 0.4)}, "cases": [case]}
    expected = 0.6 * stats.norm.sf(math.log(0.8), 0, 0.5) + 0.4 * stats.norm.sf(math.log(0.8), -1, 0.5)
    assert reliability(event, 0.8) == pytest.approx(expected)


def test_draws_are_joint_and_distributions_are_independent():
    scales, shapes = np.array([80.0, 100, 130]), np.array([3.0, 2, 1])
    event = {"lifetime": wb.Weibull(100, 2), "uncertainty": {"scale": scales, "shape": shapes}}
    assert reliability(event, 50) == pytest.approx(np.exp(-((50 / scales) ** shapes)).mean())
    event["uncertainty"]["shape"] = wb.Triangular(1, 1.5, 3)
    assert reliability(event, 50) == pytest.approx(mixed(1, 1.5, 3, lambda k: np.exp(-((50 / scales) ** k)).mean()))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"regulation": 1}, "not including 1"),
        ({"regulation": -0.1}, "from 0"),
        ({"regulation": {"shap": 0.1}}, "Did you mean 'shape'"),
        ({"regulation": {"shape": 0.1}}, "equation 7 has no solution.*uncertainty"),
        ({"regulation": 0.1, "uncertainty": {"scale": wb.Uniform(1, 2)}}, "uncertain twice"),
        ({"uncertainty": {"scale": wb.Uniform(-5, 1)}}, "outside"),
        ({"uncertainty": {"scale": [1, 2], "shape": [1]}}, "equally long"),
        ({"uncertainty": {"scale": [1, -2]}}, r"scale\[2\].*above 0"),
        ({"uncertainty": {"scale": 3}}, "must be a distribution"),
        ({"uncertainty": {"shape": [1]}, "cases": [wb.Case({"site": "calm"}, wb.Normal(1, 1))]}, "no 'shape'"),
        ({"lifetime": None, "probability": 0.1, "regulation": 0.1}, "constant probability has none"),
    ],
)
def test_bad_uncertainty(given, message):
    with pytest.raises(wb.ModelError, match=f"event 'a'.*{message}"):
        wb.validate(tree(a={"lifetime": wb.Weibull(100, 2), **given}, environment=SITE))


@pytest.mark.parametrize("moment", [25_000, 6000])
def test_evidence_far_out_in_a_priors_tail(moment):
    event = {"lifetime": wb.Normal(42_000, 663), "uncertainty": {"mean": wb.Normal(42_000, 1000)}}
    result = wb.analyze(tree(a=event), failed_at={"a": moment})
    variance = 1 / (1 / 1000**2 + 1 / 663**2)
    expected = variance * (42_000 / 1000**2 + moment / 663**2), math.sqrt(variance)
    assert result.converged
    assert (result.parameters["a"]["mean"].mean, result.parameters["a"]["mean"].sd) == pytest.approx(expected)


def test_a_tiny_probability_that_comes_from_a_priors_tail():
    event = {"lifetime": wb.Normal(42_000, 663), "uncertainty": {"mean": wb.Normal(42_000, 2000)}}
    expected = stats.norm(42_000, math.hypot(663, 2000)).cdf([22_000, 8760])
    assert wb.analyze(tree(a=event), [22_000, 8760]).unreliability == pytest.approx(expected, rel=1e-6, abs=0)


def test_evidence_that_only_the_edge_of_a_triangle_allows():
    result = wb.analyze(tree(a={"lifetime": wb.Uniform(1000, 2000), "regulation": 0.1}), 1000, failed_by={"a": 901})
    assert result.unreliability == pytest.approx([1])
    assert 0.9 < result.parameters["a"]["stretch"].mean < 0.901


def test_a_scipy_shape_keeps_the_range_that_scipy_gives_it():
    skewed = {"lifetime": stats.pearson3(0.2, loc=1000, scale=100), "uncertainty": {"skew": wb.Normal(0.2, 0.5)}}
    assert wb.analyze(tree(top="b", a=skewed, b=0.1)).parameters["a"]["skew"].prior_mean == pytest.approx(0.2)
    with pytest.raises(wb.ModelError, match=r"between 0 and 1, not 1\.5"):
        wb.validate(tree(a={"lifetime": stats.triang(0.2), "uncertainty": {"c": [0.2, 1.5]}}))


@pytest.mark.parametrize(
    ("prior", "expected"),
    [(stats.halfcauchy(scale=500), (math.inf, math.inf)), (stats.invgamma(1.5, scale=500), (1000, math.inf))],
)
def test_moments_that_do_not_exist_are_infinite(prior, expected):
    result = wb.analyze(
        tree(a={"lifetime": wb.Exponential(mean=500), "uncertainty": {"mean": prior}}), working_at={"a": 1e-3}
    )
    assert result.converged
    assert (result.parameters["a"]["mean"].prior_mean, result.parameters["a"]["mean"].prior_sd) == pytest.approx(
        expected
    )
