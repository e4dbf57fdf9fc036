"""Evidence on dynamic gates and their units: the tolerance is met, and the true error is within the stated one."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import windbn as wb
from tests.support.cases import MODELS
from tests.support.dynamic import tree
from tests.support.observed import WIND, common_tree, random_case
from tests.support.pairs import WHOLE, Pair
from tests.support.phases import truth
from windbn.solvers.dynamic.discretized import elimination

GRID = np.linspace(0.013, 6, 60)
OF_TRUTH = 1e-10  # the error of the right values themselves


def assert_within_stated_errors(graph, node, times, evidence, **options):
    """Return the result, once its curve, mean life and posterior have been compared with the exact ones."""
    exact = truth(graph, node, np.append(times, GRID), evidence)
    if exact is None:
        with pytest.raises(wb.WindbnError):
            wb.analyze(graph, times, node=node, samples=1000, **evidence, **options)
        return None
    result = wb.analyze(graph, times, node=node, **evidence, **options)
    error = result.error + OF_TRUTH
    assert result.unreliability == pytest.approx(exact.unreliability[: len(times)], abs=error)
    assert result.curve.reliability(GRID) == pytest.approx(exact.reliability[len(times) :], abs=error)
    assert result.mttf == pytest.approx(exact.mttf, abs=result.mttf_error + OF_TRUTH)
    assert result.environment["wind"]["high"] == pytest.approx(exact.high_wind, abs=error)
    assert result.converged == (not any("tolerance of" in note for note in result.notes))
    return result


@pytest.mark.parametrize("options", [{}, {"method": "bn"}, {"method": "bn", "engine": "pgmpy"}])
@pytest.mark.parametrize(
    ("name", "main", "pumps", "shape", "scales", "priors"),
    [
        ("spare_two_times", 2000, 7000, 1, [20_000, 5000], [0.8, 0.2]),
        ("spare_two_times_steep", 8760, 13_140, 5, [7008, 3504], [0.5, 0.5]),
    ],
)
def test_the_moments_of_a_primary_and_of_its_gate_give_the_spares_life(
    name, main, pumps, shape, scales, priors, options
):
    posterior = priors * stats.weibull_min.pdf(pumps - main, shape, scale=scales)
    posterior /= posterior.sum()
    means = np.array([30_000, 3000])
    result = wb.analyze(wb.load(MODELS / f"{name}.yaml"), failed_at={"main": main, "pumps": pumps}, **options)
    assert result.converged
    assert result.reliability[0] == pytest.approx(posterior @ np.exp(-8760 / means), rel=1e-9)
    assert result.environment["wind"]["high"] == pytest.approx(posterior[1], rel=1e-9)
    assert result.mttf == pytest.approx(posterior @ means, abs=result.mttf_error)


@settings(max_examples=25, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from([(4, "bn"), (4, "bn"), (4, "bn"), (1, "bn"), (1, "exact")]))
def test_random_evidence_keeps_the_stated_errors(seed, kind):
    most_phases, method = kind
    random = np.random.default_rng(seed)
    case = random_case(common_tree(random, most_phases), random)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(elimination, "_MOST_ROWS", 1_500_000)  # so that the test is quick
        try:
            assert_within_stated_errors(*case, method=method)
        except wb.LimitError as error:
            assert "share too many parts" in str(error) or "at one instant" in str(error)  # noqa: PT017


def wearing(**dormancies):
    high_wind = [wb.Case(when={"wind": "high"}, lifetime=wb.Gamma(2, 0.2))]
    return {name: {"lifetime": wb.Gamma(3, 0.3), "cases": high_wind, "dormancy": d} for name, d in dormancies.items()}


STANDBY = {"g": ("spare", "a", "b")}
SHARED = {"g": ("and", "x", "y"), "x": ("spare", "a", "c"), "y": ("spare", "b", "c")}
COMMON_CAUSE = wearing(a=0, b=0) | {"c": {"lifetime": 0.5, "triggers": ["a", "b"]}}
STARTED_TOGETHER = {"g": ("spare", "a", "s"), "s": ("pand", "b", "c")}


@pytest.mark.parametrize(
    ("gates", "events", "node", "evidence"),
    [
        (STANDBY, wearing(a=0, b=0), "a", {"failed_at": [("g", 1.3)]}),
        (STANDBY, wearing(a=0, b=0.4), "b", {"failed_at": [("a", 1.3), ("g", 1.3)]}),
        (STANDBY, wearing(a=0, b=2.5), "g", {"failed_at": [("b", 0.7)], "working_at": [("a", 0.3)]}),
        (STANDBY, wearing(a=0, b=0), "g", {"failed_at": [("g", 1.3)], "failed_by": [("a", 0.4)]}),
        (STANDBY, wearing(a=0, b=0), "a", {"working_at": [("g", 1.3)], "failed_by": [("g", 1.301)]}),
        ({"g": ("spare", *"abc")}, wearing(a=0, b=0, c=0.4), "b", {"failed_at": [("a", 0.5), ("g", 2.1)]}),
        (SHARED, wearing(a=0, b=0, c=0.4), "g", {"failed_at": [("a", 0.5), ("x", 1.1)]}),
        ({"g": ("pand", "a", "b")}, COMMON_CAUSE, "a", {"working_at": [("g", 1.5)]}),
        (STARTED_TOGETHER, wearing(a=0, b=0, c=0), "b", {"failed_at": [("a", 0.5)], "failed_by": [("g", 1.5)]}),
    ],
)
def test_the_tolerance_is_met(gates, events, node, evidence):
    graph = tree(gates, events, "g", environment=WIND)
    assert assert_within_stated_errors(graph, node, [0.9], evidence).converged


@pytest.mark.parametrize(("shape", "dormancy"), [(0.6, 0), (12, 0), (0.8, 0.3), (5, None)])
def test_a_weibull_life_agrees_with_quadrature(shape, dormancy):
    """The primary is asked about, given the moment at which its gate failed."""
    gate = ("pand" if dormancy is None else "spare", "a", "b")
    second = {"lifetime": wb.Weibull(1, shape), "dormancy": dormancy or 0}
    result = wb.analyze(tree({"g": gate}, {"a": wb.Weibull(1, 1.5), "b": second}), 0.4, node="a", failed_at={"g": 1.3})
    pair = Pair(stats.weibull_min(1.5), stats.weibull_min(shape), dormancy)
    by_then, ever = (pair.likelihood({"a": window, "g": (1.3, 1.3)}) for window in [(-math.inf, 0.4), WHOLE])
    assert result.converged
    assert result.unreliability[0] == pytest.approx(by_then / ever, abs=result.error)


def test_two_partitions_that_agree_by_chance_do_not_shrink_the_error():
    """The likelihood's errors on the two partitions differ by a seventieth of their size here."""

    def part(normal, high):
        return {"lifetime": normal, "cases": [wb.Case(when={"wind": "high"}, lifetime=high)]}

    def likelihood(mean):
        first = stats.truncnorm(-1 / 0.15, math.inf, mean, 0.15 * mean)
        pair = Pair(first, stats.weibull_min(1.5, scale=13_884), 0)
        return pair.likelihood({"a": (4700.1, 13_210.3), "g": (19_003, 19_003)})

    events = {
        "a": part(wb.Normal(10_891, 0.15 * 10_891), wb.Normal(8712.8, 0.15 * 8712.8)),
        "b": {"lifetime": wb.Weibull(13_884, 1.5)},
        "z": part(wb.Exponential(mean=30_000), wb.Exponential(mean=3000)),
    }
    seen = {"failed_at": {"g": 19_003, "b": 19_003}, "failed_by": {"a": 13_210.3}, "working_at": {"a": 4700.1}}
    result = wb.explain(tree(STANDBY, events, "z", environment=WIND), 6342.01, **seen)
    weights = [0.7 * likelihood(10_891), 0.3 * likelihood(8712.8)]
    exact = np.average(stats.expon.cdf(6342.01, scale=[30_000, 3000]), weights=weights)
    assert result.probability == pytest.approx(exact, abs=result.error)
