"""The posteriors of uncertain parameters beneath a spare gate, against Bayes' rule on a fine grid."""

import numpy as np
import pytest
from scipy import stats

import windbn as wb
from tests.support.dynamic import tree
from tests.support.observed import WIND
from windbn.solvers.dynamic.decomposition import parameters

SCORES = np.linspace(-8, 8, 4001)
LASTED_5000 = {"failed_at": {"main": 2000, "pumps": 7000}}
OUTLASTED_5000 = {"failed_at": {"main": 2000}, "working_at": {"pumps": 7000}}


def analysis(shape, sigma, evidence):
    """Ask about a part outside the module, whose standby has a Weibull life with a lognormal prior on its scale."""
    standby = {"lifetime": wb.Weibull(8000, shape), "uncertainty": {"scale": wb.Lognormal(np.log(8000), sigma)}}
    events = {"main": {"lifetime": wb.Weibull(20_000, 1.5)}, "standby": standby, "gearbox": 1e-4}
    return wb.analyze(tree({"pumps": ("spare", "main", "standby")}, events, "gearbox"), **evidence)


def posterior_moments(shape, sigma, likelihood):
    scales = 8000 * np.exp(sigma * SCORES)
    weights = stats.norm.pdf(SCORES) * likelihood(5000, shape, scale=scales)
    mean = np.average(scales, weights=weights)
    return mean, np.sqrt(np.average((scales - mean) ** 2, weights=weights))


@pytest.mark.parametrize(
    ("shape", "sigma", "evidence", "likelihood"),
    [(8, 0.3, LASTED_5000, stats.weibull_min.pdf), (2, 1, OUTLASTED_5000, stats.weibull_min.sf)],
)
def test_a_narrow_life_under_a_wide_prior(shape, sigma, evidence, likelihood):
    result = analysis(shape, sigma, evidence)
    mean, sd = posterior_moments(shape, sigma, likelihood)
    scale = result.parameters["standby"]["scale"]
    assert result.converged
    assert scale.mean == pytest.approx(mean, rel=result.error)
    assert scale.sd == pytest.approx(sd, rel=1e-4)


def test_too_few_points_are_admitted(monkeypatch):
    monkeypatch.setattr(parameters, "_MOST_CHOSEN", (8,))
    result = analysis(8, 0.3, LASTED_5000)
    assert not result.converged
    assert any("posterior means may be off" in note for note in result.notes)


def test_the_posterior_does_not_depend_on_the_batches(monkeypatch):
    monkeypatch.setattr(parameters, "batches", lambda count, _: (slice(at, at + 1) for at in range(count)))
    mean, _ = posterior_moments(2, 0.3, stats.weibull_min.pdf)
    assert analysis(2, 0.3, LASTED_5000).parameters["standby"]["scale"].mean == pytest.approx(mean, rel=1e-6)


def test_the_stated_error_covers_a_band_where_the_curve_is_exact():
    """All times are known, so the quadrature over the standby's scale is the only error, and it moves only the band."""
    standby = {"lifetime": wb.Weibull(8000, 8), "uncertainty": {"scale": stats.uniform(6400, 3200)}}
    standby["cases"] = [wb.Case(when={"wind": "high"}, lifetime=wb.Weibull(4000, 8))]
    events = {"main": {"lifetime": wb.Weibull(20_000, 1.5)}, "standby": standby}
    wind = wb.Factor(bands=["low", "high"], probabilities=[0.5, 0.5])
    graph = tree({"pumps": ("spare", "main", "standby")}, events, "pumps", environment={"wind": wind})
    result = wb.analyze(graph, **LASTED_5000)
    low, high = (
        stats.uniform(6400, 3200).expect(lambda scale, by=by: stats.weibull_min.pdf(5000, 8, scale=by * scale))
        for by in (1, 0.5)
    )
    assert result.environment["wind"]["high"] == pytest.approx(high / (low + high), abs=result.error)


def test_intervals_with_all_but_no_probability_do_no_harm():
    """A steep life has probabilities whose squares underflow."""
    standby = {"lifetime": wb.Weibull(4152, 8), "uncertainty": {"shape": stats.uniform(6.4, 3.2)}}
    standby["cases"] = [wb.Case(when={"wind": "high"}, lifetime=wb.Weibull(2076, 8))]
    graph = tree({"pumps": ("spare", "main", "standby")}, {"main": 1e-4, "standby": standby}, "pumps", environment=WIND)
    result = wb.analyze(graph, failed_at={"main": 2000, "pumps": 5412})
    shapes = np.linspace(6.4, 9.6, 8001)
    weights = 0.7 * stats.weibull_min.pdf(3412, shapes, scale=4152) + 0.3 * stats.weibull_min.pdf(
        3412, shapes, scale=2076
    )
    mean = np.trapezoid(shapes * weights) / np.trapezoid(weights)
    assert result.parameters["standby"]["shape"].mean == pytest.approx(mean, rel=1e-6)


def test_the_candidates_include_the_likely_points():
    """A narrow normal life under a lognormal prior has nearly all its points far out in the tail."""
    priors = np.full(50_000, 1e-30)
    priors[1:5] = 0.25
    vectors = np.zeros((len(priors), 4))
    vectors[1:5] = np.eye(4)
    vectors[0] = 1e-15
    chosen, unspanned = parameters._spanning_points(vectors, priors, most=32)
    assert sorted(chosen) == [1, 2, 3, 4]
    assert unspanned.max() < 1e-12
