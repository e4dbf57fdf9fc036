import math

import numpy as np
import pytest
from scipy import stats

import windbn as wb
from tests.support.trees import one_gate, tree
from windbn.base.arguments import named_as_flags
from windbn.studies.reliability import text


def sample(model, at=None, samples=5000, **options):
    return wb.analyze(model, at, method="sample", samples=samples, **options)


def test_one_seed_gives_one_result(turbine):
    first, again, other = (sample(turbine, seed=seed).to_dict() for seed in (1, 1, 2))
    assert first == again
    assert first["mttf"] != other["mttf"]


def test_the_interval_is_clopper_and_pearsons():
    result = sample(tree(a=0.1))
    expected = stats.binomtest(round(result.unreliability[0] * 5000), 5000).proportion_ci(0.99)
    assert result.sampling.unreliability[0] == pytest.approx([expected.low, expected.high], rel=1e-9)
    assert result.sampling.reliability[0] == pytest.approx([1 - expected.high, 1 - expected.low], rel=1e-9)
    assert list(result.to_frame())[-2:] == ["unreliability_low", "unreliability_high"]


@pytest.mark.parametrize(
    "evidence", [{}, {"failed_by": {"safety": 1000}}, {"failed_at": {"yaw": 640}}, {"failed_at": {"safety": 640}}]
)
def test_the_intervals_cover_the_truth(turbine, evidence):
    truth = wb.analyze(turbine, 8760, target=0.9, **evidence)
    missed, scores = np.zeros(4), []
    for seed in range(60):
        result = sample(turbine, 8760, seed=seed, target=0.9, **evidence)
        mean = (result.mttf - result.mttf_error, result.mttf + result.mttf_error)
        band = result.sampling.environment.get("wind", {"high": (0, 1)})["high"]
        intervals = np.array([result.sampling.reliability[0], mean, result.sampling.target_times[0], band])
        true = [truth.reliability[0], truth.mttf, truth.target_times[0], truth.environment["wind"]["high"]]
        missed += (true < intervals[:, 0]) | (true > intervals[:, 1])
        scores.append((result.reliability[0] - truth.reliability[0]) / result.error)
    assert missed.max() <= 3  # four misses of 60 have a chance of 0.003
    assert np.std(scores) > 0.25  # and the intervals are not needlessly wide: 1 / 2.58 is expected


def test_no_failures_give_a_bound_and_not_zero():
    result = sample(one_gate("and", [1e-6, 1e-6]))
    assert result.error == result.sampling.unreliability[0, 1] == pytest.approx(1 - 0.005 ** (1 / 5000))
    assert "does not make the chance 0" in result.notes[-1]
    assert "< 0.0011" in text.analysis(result)


def test_a_mean_life_that_a_sample_cannot_show_is_not_guessed():
    rarely_lasts = one_gate("and", [1 - 1e-9, wb.Weibull(10, 2)])
    assert sample(rarely_lasts).mttf == math.inf
    assert math.isnan(sample(rarely_lasts, working_at={"e1": 1}).mttf)
    heavy = sample(tree(a=stats.lomax(0.9)), samples=50_000)
    assert math.isnan(heavy.mttf)
    assert "tail is too heavy" in heavy.notes[0]


def test_rare_evidence_on_an_event_costs_nothing_and_on_a_gate_is_refused():
    model = one_gate("and", [wb.Exponential(rate=1e-9), wb.Exponential(rate=1)])
    result = sample(model, 2, failed_by={"e0": 1})
    assert result.sampling.effective_samples == pytest.approx(5000)
    assert result.reliability[0] == pytest.approx(math.exp(-2), abs=result.error)
    with pytest.raises(wb.LimitError, match="none of 5,000 simulated turbines fits the evidence"):
        sample(model, 2, failed_by={"top": 1})


def test_a_tolerance_that_is_missed_is_reported():
    assert wb.analyze(tree(a=0.5), method="sample", tolerance=2e-3).converged
    result = sample(tree(a=0.5), tolerance=1e-3)
    assert not result.converged
    assert "was not met by 5,000 samples" in result.notes[-1]


def test_a_rare_state_that_would_explain_the_evidence_widens_the_interval():
    case = wb.Case({"trip": {"failed_by": 0}}, wb.Exponential(rate=1e-2))
    model = tree(trip=1e-7, generator={"lifetime": wb.Exponential(rate=1e-9), "cases": [case]})
    result = sample(model, 100, failed_by={"generator": 100})
    assert result.sampling.unreliability[0, 1] > 0.3873  # by Bayes' rule
    assert "intervals are rough" in result.notes[-1]


def test_the_mean_life_allows_for_turbines_that_were_not_drawn():
    result = sample(one_gate("or", [0.9999999, wb.Exponential(mean=1e5)]))
    assert result.mttf == pytest.approx(0.01, abs=result.mttf_error)
    for seed in range(20):
        result = sample(tree(a=wb.Lognormal(5, 3)), seed=seed)
        assert result.mttf == pytest.approx(math.exp(9.5), abs=result.mttf_error)


def test_turbines_of_no_weight_do_not_make_the_mean_life_infinite():
    model = tree(a={"lifetime": wb.Weibull(1000, 3), "uncertainty": {"scale": wb.Uniform(50, 2000)}})
    result = sample(model, samples=200_000, working_at={"a": 800})
    assert result.mttf == pytest.approx(1419.0134, abs=result.mttf_error)  # by direct integration


@pytest.mark.parametrize(
    ("as_flags", "advice"),
    [(False, "another `method` or more `samples`"), (True, "another --method or more --samples")],
)
def test_advice_names_the_arguments_as_the_user_types_them(as_flags, advice):
    with named_as_flags(as_flags), pytest.raises(wb.LimitError, match=advice):
        sample(one_gate("and", [1e-9, 1e-9]), failed_by={"top": 1})
