"""Weighted sampling's intervals against closed forms. tests/benchmarks/sampling_coverage.py does the same at length."""

import numpy as np
import pytest
from scipy import stats

import windbn as wb
from tests.support.cases import MODELS
from tests.support.weighted import QUESTIONS
from windbn.solvers.sampling.estimates import WeightedSample, effective_size, proportion


def test_the_mean_life_of_an_old_survivor_is_covered():
    model = wb.load(MODELS / "weighted_interval.yaml")
    results = [
        wb.analyze(model, method="sample", samples=4000, seed=seed, working_at={"a": 200_000}) for seed in range(60)
    ]
    assert sum(not abs(each.mttf - 280_000) <= each.mttf_error for each in results) <= 1
    assert np.median([each.mttf_error for each in results]) < 0.1 * 280_000


@pytest.mark.parametrize("name", ["the same, ten times as old", "five early failures"])
def test_evidence_far_in_a_tail_leaves_every_interval_honest(name):
    question = QUESTIONS[name]()
    misses = np.array([question.misses(5000, seed)[0] for seed in range(20)])
    assert np.nansum(misses, axis=0).max() <= 2
    assert np.isfinite(misses[:, 1]).any()  # a mean life is given


def test_skewed_weights_are_covered_without_any_help_from_the_draws():
    """Plain draws from a gamma prior. Student's interval misses this mean in a tenth of the seeds."""
    missed = 0
    for seed in range(200):
        random = np.random.default_rng(seed)
        rates = random.gamma(4, 1 / 4, 3000)
        weights = np.exp(-8 * rates)
        lives = WeightedSample.of(8 + random.exponential(1 / rates), weights, effective_size(weights))
        mean, error = lives.mean(0.99, longest=0)
        missed += abs(mean - 12) > error
    assert missed <= 3


def test_one_more_turbine_of_the_same_weight_gives_clopper_and_pearsons_interval():
    counts = [[7.0], [93.0]]
    found = proportion(np.array([counts, counts]), 0.99, heaviest=1.0).interval.cdf[0]
    assert found == pytest.approx(stats.binomtest(7, 100).proportion_ci(0.99), rel=1e-9)


def test_one_more_heavy_turbine_widens_the_interval_as_the_bootstrap_does():
    weights = np.r_[1.0, np.full(2000, 0.01)]
    draws = np.random.default_rng(0).gamma([1, 1, 20, 1980], [1, 1, 0.01, 0.01], (200_000, 4))
    expected = np.quantile((draws[:, 0] + draws[:, 2]) / draws.sum(axis=1), 0.995)
    lives = WeightedSample.of(np.arange(2001.0)[::-1], weights, effective_size(weights))
    assert lives.failed_by(np.array([19.5]), 0.99).interval.cdf[0, 1] == pytest.approx(expected, rel=0.1)


def test_a_few_heavy_turbines_give_no_mean_life_and_a_warning():
    _, result = QUESTIONS["ten survivors"]().misses(2000, seed=0)
    assert np.isnan(result.mttf)
    assert any("may well lie outside" in note for note in result.notes)


def _wind_points():
    """Return Gauss points and weights over the Weibull wind of three_factors.yaml."""
    nodes, weights = np.polynomial.legendre.leggauss(80)
    speeds = 35 * (nodes + 1)
    return speeds, 35 * weights * stats.weibull_min(2, scale=11.3).pdf(speeds)


def test_three_fixed_factors_on_one_event_can_be_sampled():
    speeds, shares = _wind_points()
    scores, weights = np.polynomial.hermite_e.hermegauss(30)
    climate = np.exp(np.add.outer(0.05 * 6 * scores, 0.03 * 7 * scores)).ravel()
    converter = np.exp(-0.2 * np.outer(speeds / 8, climate)) @ np.outer(weights, weights).ravel() / (2 * np.pi)
    gearbox = np.exp(-(((speeds / 8) ** 2 / 12) ** 1.5))
    result = wb.analyze(wb.load(MODELS / "three_factors.yaml"), 1, method="sample", samples=200_000)
    assert result.reliability[0] == pytest.approx(shares @ (converter * gearbox), abs=result.error)
    assert result.error < 0.003


@pytest.mark.parametrize("method", ["sample", "bn"])
def test_three_factors_that_share_their_time_can_be_solved(method, tmp_path):
    path = tmp_path / "shared.yaml"
    path.write_text((MODELS / "three_factors.yaml").read_text().replace("exposure: fixed", "exposure: time_share"))
    speeds, shares = _wind_points()
    converter = 0.2 * (shares @ speeds / 8) * np.exp(((0.05 * 6) ** 2 + (0.03 * 7) ** 2) / 2)
    gearbox = shares @ ((speeds / 8) ** 2 / 12) ** 1.5
    result = wb.analyze(wb.load(path), 1, method=method, samples=50_000)
    assert result.reliability[0] == pytest.approx(np.exp(-converter - gearbox), abs=result.error)
