"""Tiny probabilities, sharp and slow lifetimes, and large models, with no tuning."""

import math
import tracemalloc

import numpy as np
import pytest
from scipy import integrate, stats

import windbn as wb
from tests.support.trees import chain, one_gate, tree

ENGINES = pytest.mark.parametrize("engine", ["fast", "pgmpy"])


def digits(expected):
    return pytest.approx(expected, rel=1e-6, abs=0)


@ENGINES
def test_both_tails_keep_their_digits(engine):
    pair = one_gate("and", [wb.Exponential(rate=1e-6)] * 2)
    assert wb.analyze(pair, 1, engine=engine).unreliability == digits([math.expm1(-1e-6) ** 2])
    series = one_gate("or", [wb.Exponential(rate=5e-13)] * 2)
    result = wb.analyze(series, [1, 3e13], engine=engine)
    assert result.unreliability[0] == digits(1e-12)
    assert result.reliability[1] == digits(math.exp(-30))


def test_a_tiny_density_beside_a_large_constant_probability():
    slow = wb.Exponential(rate=1e-9)
    model = tree({"top": ("or", "p", "both"), "both": ("and", "a", "b")}, p=0.5, a=slow, b=slow)
    assert wb.analyze(model, 1).density == digits([1e-18])


def test_a_truncated_normal_just_after_time_zero():
    expected = 1e-9 * stats.norm(1000, 1000).pdf(0) / stats.norm.cdf(1)
    assert wb.analyze(tree(a=wb.Normal(1000, 1000)), 1e-9).unreliability == digits([expected])


def test_the_far_tail_of_a_narrow_regulated_normal():
    prior = stats.triang(0.5, 900, 200)
    expected = integrate.quad(lambda mean: prior.pdf(mean) * stats.norm.cdf(872, mean, 5), 900, 1000, epsabs=0)[0]
    assert 1e-13 < expected < 1e-11
    assert wb.analyze(tree(a={"lifetime": wb.Normal(1000, 5), "regulation": 0.1}), 872).unreliability == digits(
        [expected]
    )


@pytest.mark.parametrize("shape", [0.1, 0.3, 1, 3.5, 20, 200])
def test_weibull_shapes(shape):
    truth = stats.weibull_min(shape, scale=1000)
    result = wb.analyze(tree(a=wb.Weibull(1000, shape)), [0, 990], target=[1 - 1e-9, 0.5, 1e-9])
    times = truth.ppf(np.linspace(0, 1, 3000, endpoint=False))
    assert np.abs(result.curve.unreliability(times) - truth.cdf(times)).max() <= result.error <= 1e-4
    assert abs(result.mttf - truth.mean()) <= result.mttf_error <= 1e-4 * result.mttf
    assert list(result.reliability) == [1, digits(truth.sf(990))]
    assert result.hazard[1] == digits(shape / 1000 * 0.99 ** (shape - 1))
    assert result.target_times == digits(truth.isf([1 - 1e-9, 0.5, 1e-9]))


@ENGINES
@pytest.mark.parametrize(
    ("kind", "events", "expected"),
    [
        ("or", [wb.Weibull(10, 0.99), wb.Exponential(rate=2)], math.inf),
        ("or", [wb.Weibull(10, 1.01), wb.Exponential(rate=2)], 2),
        ("and", [wb.Exponential(rate=2), wb.Exponential(rate=3)], 0),
        ("and", [wb.Exponential(rate=2), 0.25], 0.5),
        ("and", [wb.Weibull(4, 0.5), wb.Weibull(4, 0.5)], 0.25),
        ("and", [wb.Weibull(4, 0.5), wb.Weibull(4, 0.501)], 0),
        ("or", [stats.exponweib(2, 0.5, scale=100)], 0.01),
        ("or", [stats.powerlaw(0.5)], math.inf),
    ],
)
def test_the_density_at_time_zero(kind, events, expected, engine):
    assert wb.analyze(one_gate(kind, events), 0, engine=engine).density == digits([expected])


def test_a_rare_narrow_step_is_not_missed():
    site = wb.Factor(bands=["usual", "rare"], probabilities=[0.999, 0.001])
    part = {"lifetime": wb.Exponential(mean=1000), "cases": [wb.Case({"site": "rare"}, wb.Normal(777, 0.01))]}
    result = wb.analyze(tree(a=part, environment={"site": site}))
    times = np.linspace(776, 778, 2001)
    truth = 0.999 * stats.expon(scale=1000).cdf(times) + 0.001 * stats.norm(777, 0.01).cdf(times)
    assert np.abs(result.curve.unreliability(times) - truth).max() <= result.error <= 1e-4


def test_minutes_beside_centuries():
    site = wb.Factor(bands=["usual", "rare"], probabilities=[1 - 1e-7, 1e-7])
    part = {"lifetime": wb.Exponential(mean=0.1), "cases": [wb.Case({"site": "rare"}, wb.Normal(2e6, 1e4))]}
    result = wb.analyze(tree(a=part, environment={"site": site}), ["6min", "100y"])
    assert result.reliability == digits([math.exp(-1), 1e-7])
    assert result.mttf == pytest.approx(0.1 + 0.2, rel=1e-5)


@pytest.mark.parametrize(
    ("event", "expected"),
    [
        (0.0, math.inf),
        (0.999999, math.inf),
        (1.0, 0),
        (stats.lomax(0.5), math.inf),
        (stats.halfcauchy(), math.inf),
        (stats.lomax(1.05), 20),
        (stats.fisk(3), stats.fisk(3).mean()),
        ({"lifetime": wb.Exponential(rate=1), "uncertainty": {"rate": wb.Gamma(0.001, 1000)}}, math.inf),
        ({"lifetime": wb.Exponential(rate=1), "uncertainty": {"rate": wb.Gamma(0.05, 20)}}, math.inf),
        ({"lifetime": wb.Exponential(mean=1), "uncertainty": {"mean": wb.Lognormal(5, 7)}}, math.exp(29.5)),
        (wb.Lognormal(0, 8), math.exp(32)),
        ({"lifetime": wb.Exponential(rate=1), "uncertainty": {"rate": wb.Gamma(1, 1)}}, math.inf),
        ({"lifetime": wb.Exponential(rate=1), "uncertainty": {"rate": wb.Uniform(0, 2)}}, math.inf),
        ({"lifetime": wb.Exponential(rate=1), "uncertainty": {"rate": wb.Gamma(1.2, 1)}}, 5),
    ],
)
def test_mean_lives_with_heavy_tails(event, expected):
    result = wb.analyze(tree(a=event))
    assert result.converged
    assert result.mttf == pytest.approx(expected, rel=1e-5)
    assert any("infinite" in note for note in result.notes) == math.isinf(expected)


def test_a_tail_that_scipy_gets_by_subtraction():
    times = np.array([2e4, 9e4, 1e6])
    result = wb.analyze(tree(a=stats.fisk(8, scale=1000)), times)
    assert result.reliability == digits(1 / (1 + (times / 1000) ** 8))
    assert result.hazard == digits(8 / times)
    assert wb.analyze(tree(a=stats.fisk(0.8, scale=100)), working_at={"a": 1e7}).mttf == math.inf


def test_a_gate_decides_whether_a_mean_life_is_infinite():
    assert wb.analyze(one_gate("and", [wb.Exponential(mean=10), 0.9])).mttf == math.inf
    assert wb.analyze(one_gate("or", [wb.Exponential(mean=10), 0.1])).mttf == pytest.approx(9, rel=1e-5)
    assert wb.analyze(one_gate("or", [stats.lomax(0.75)] * 2)).mttf == pytest.approx(2, rel=1e-5)


def test_a_density_that_the_quadrature_cannot_follow_is_flagged():
    result = wb.analyze(tree(a={"lifetime": stats.uniform(100, 1), "regulation": 0.2}), 100.5)
    assert any("may be off" in note for note in result.notes)


@pytest.mark.parametrize(
    ("make", "votes"),
    [(chain, 1), (lambda parts: one_gate("and", parts), 3000), (lambda parts: one_gate(1500, parts), 1500)],
)
def test_three_thousand_inputs(make, votes):
    failed = {1: 1e-4, 1500: 0.5, 3000: 0.9999}[votes]
    result = wb.analyze(make([wb.Exponential(rate=1)] * 3000), -math.log1p(-failed))
    assert result.unreliability == digits([stats.binom.sf(votes - 1, 3000, failed)])
    assert result.density == digits([stats.beta.pdf(failed, votes, 3001 - votes) * (1 - failed)])
    assert result.mttf == pytest.approx(sum(1 / (3000 - done) for done in range(votes)), rel=1e-5)


def test_forty_factors_are_not_enumerated_together():
    environment = {f"f{at}": wb.Factor(bands=["a", "b"], probabilities=[0.2, 0.8]) for at in range(40)}
    model = one_gate(
        "or", [{"probability": 0.01, "cases": [wb.Case({name: "a"}, probability=0.1)]} for name in environment]
    )
    model.graph["environment"] = environment
    assert wb.analyze(model).reliability == digits([(1 - 0.028) ** 40])
    seen = wb.analyze(model, failed_by={"top": 0})
    assert seen.environment["f7"]["a"] == digits(0.2 * (1 - 0.9 * 0.972**39) / (1 - 0.972**40))


def test_hundreds_of_observed_failures_do_not_underflow():
    model = one_gate("and", [wb.Exponential(mean=1000)] * 201)
    result = wb.analyze(model, 500, failed_at={f"e{at}": 100 + at for at in range(200)})
    assert result.reliability == digits([math.exp(-0.5)])


@ENGINES
def test_a_network_too_large_is_refused_before_it_is_built(engine):
    draw = np.random.default_rng(1)
    events = {f"e{at}": wb.Weibull(1000, 2) for at in range(80)}
    gates = {f"g{at}": ("and", *map(str, draw.choice(list(events), 3, replace=False))) for at in range(100)}
    tracemalloc.start()
    try:
        with pytest.raises(wb.LimitError, match=r"too large.*limit.*2 GiB"):
            wb.analyze(tree({"top": ("or", *gates), **gates}, **events), method="bn", engine=engine)
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


def test_the_memory_limit_is_adjustable(turbine):
    with pytest.raises(wb.LimitError, match="max_memory"):
        wb.analyze(turbine, max_memory="1kB")
    assert wb.analyze(turbine, max_memory="1MB").reliability == pytest.approx([0.9512808], abs=1e-7)
