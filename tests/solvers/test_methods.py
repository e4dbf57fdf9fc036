"""The three methods, against brute force and each other."""

import math
import random

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import stats

import windbn as wb
from tests.support.brute_force import BruteForce
from tests.support.questions import draw
from tests.support.trees import chain, one_gate, random_logic, tree
from windbn.inference.fast_engine import FastEngine

TIMES = [0, 300, 500, 1000, 2500]
SEEDS = st.integers(0, 10**6)


def tangle(events, gates, law=None):
    """An `or` of many `and` gates over shared events, which no method finds easy."""
    source = np.random.default_rng(1)
    parts = {f"e{at}": law or wb.Weibull(1000, 2) for at in range(events)}
    ands = {f"g{at}": ("and", *map(str, source.choice(list(parts), 3, replace=False))) for at in range(gates)}
    return tree({"top": ("or", *ands), **ands}, **parts)


@settings(max_examples=60)
@given(SEEDS, st.booleans())
def test_exact_against_brute_force(seed, negations):
    model, node, evidence, truth, noise = draw(seed, negations=negations)
    result = wb.analyze(model, TIMES, node=node, method="exact", **evidence)
    assert result.unreliability == pytest.approx(truth.unreliability(node, TIMES), abs=2e-8 + noise)
    assert result.reliability + result.unreliability == pytest.approx(1, abs=1e-12)
    assert result.environment["wind"]["high"] == pytest.approx(truth.band("wind", "high"), abs=2e-8 + noise)
    assert (result.method, result.tolerance) == ("exact", 1e-7)
    assert result.error <= 1e-7


@settings(max_examples=30)
@given(SEEDS)
def test_the_three_methods_agree(seed):
    model, node, evidence, _, _ = draw(seed)
    bn, exact = (
        wb.analyze(model, TIMES, node=node, method=each, tolerance=1e-4, **evidence) for each in ("bn", "exact")
    )
    assert exact.unreliability == pytest.approx(bn.unreliability, rel=1e-6, abs=1e-250)
    assert exact.density == pytest.approx(bn.density, rel=1e-5, abs=1e-250)
    assert exact.mttf == pytest.approx(bn.mttf, abs=bn.mttf_error + exact.mttf_error)
    for event, parameters in bn.parameters.items():
        for name, posterior in parameters.items():
            assert exact.parameters[event][name].mean == pytest.approx(posterior.mean, rel=1e-6)
    try:
        sample = wb.analyze(model, TIMES, node=node, method="sample", samples=20_000, seed=seed, **evidence)
    except wb.LimitError:
        assume(False)  # the evidence is too rare
    assert sample.unreliability == pytest.approx(bn.unreliability, abs=2 * sample.error)
    assert math.isnan(sample.mttf) or sample.mttf == pytest.approx(bn.mttf, abs=2 * sample.mttf_error + bn.mttf_error)


@settings(max_examples=30)
@given(SEEDS)
def test_sampling_with_negations(seed):
    model, node, evidence, truth, _ = draw(seed, negations=True, instants=False)
    assume(truth.evidence() > 1e-2)
    result = wb.analyze(model, TIMES, node=node, method="sample", samples=20_000, seed=seed, **evidence)
    assert result.unreliability == pytest.approx(truth.unreliability(node, TIMES), abs=2 * result.error)


@settings(max_examples=150)
@given(SEEDS, st.booleans())
def test_rewriting_keeps_the_meaning(seed, negations):
    model = random_logic(random.Random(seed), negations=negations)
    expected = BruteForce(model).unreliability(model.graph["top"], [1.0])
    assert wb.analyze(model, method="exact").unreliability == pytest.approx(expected, rel=1e-8, abs=1e-300)


@pytest.mark.parametrize("kind", ["and", "or"])
def test_exact_keeps_the_digits_of_both_tails(kind):
    result = wb.analyze(one_gate(kind, [wb.Exponential(rate=1)] * 3), [1e-5, 30], method="exact")
    failed, working = -math.expm1(-1e-5), math.exp(-30)
    expected = (failed**3, 3 * working) if kind == "and" else (-math.expm1(-3e-5), working**3)
    assert (result.unreliability[0], result.reliability[1]) == pytest.approx(expected, rel=1e-12, abs=0)


def test_a_deep_diagram_does_not_overflow_the_stack():
    first, second = ({f"{side}{at}": 1e-5 for at in range(12_000)} for side in "ab")
    gates = {"top": ("and", "x", "y"), "x": (2, *first), "y": (2, *first, *second)}
    result = wb.analyze(tree(gates, **first, **second), method="exact")
    assert result.unreliability == pytest.approx([stats.binom.sf(1, 12_000, 1e-5)], rel=1e-9)


def test_exact_takes_a_long_chain_and_much_evidence():
    working = {f"e{at}": 1 + at for at in range(0, 600, 2)}
    result = wb.analyze(
        chain([wb.Exponential(rate=1e-2)] * 600), 0.5, method="exact", working_at=working, tolerance=1e-3
    )
    assert result.reliability == pytest.approx([math.exp(-300 * 0.5e-2)], rel=1e-10)


@pytest.mark.parametrize("method", ["exact", "auto"])
def test_impossible_evidence_is_named_without_a_network(method):
    model = tree({"top": ("or", "no", "b"), "no": ("not", "a")}, a=wb.Weibull(10, 2), b=0.1)
    with pytest.raises(wb.ImpossibleEvidenceError, match=r"'a failed by 5 h' and 'no was failed at 7 h' together"):
        wb.analyze(model, failed_by={"a": 5, "no": 7}, working_at={"b": 1}, method=method)


def test_auto_takes_the_first_method_that_is_not_too_large(turbine):
    assert wb.analyze(turbine).method == "bn"
    assert wb.analyze(tangle(36, 70, 0.1)).method == "exact"
    sampled = wb.analyze(tangle(120, 300, 0.1), max_memory="32MiB", samples=10_000)
    assert sampled.method == "sample"
    assert "so it was sampled" in sampled.notes[0]
    with pytest.raises(wb.LimitError, match=r"decision diagram is too large.*max_memory"):
        wb.analyze(tangle(120, 300, 0.1), max_memory="32MiB", method="exact")


def test_auto_plans_a_network_that_is_too_large_only_once(monkeypatch):
    sizes, fits = [], FastEngine.fits

    def recorded_fits(engine, most_entries):
        sizes.append(most_entries)
        return fits(engine, most_entries)

    monkeypatch.setattr(FastEngine, "fits", recorded_fits)
    assert wb.analyze(tangle(36, 70, 0.1)).method == "exact"
    assert len(sizes) == 1


def test_exact_refuses_too_many_combinations_of_bands():
    factors = {f"f{at}": wb.Factor(bands=["a", "b"], probabilities=[0.5, 0.5]) for at in range(40)}
    model = one_gate("or", [{"probability": 0, "cases": [wb.Case({name: "b"}, probability=0.02)]} for name in factors])
    model.graph["environment"] = factors
    with pytest.raises(wb.LimitError, match="combination of bands"):
        wb.analyze(model, method="exact")
    assert wb.analyze(model).reliability == pytest.approx([0.99**40])


def test_an_engine_belongs_to_the_network(turbine):
    with pytest.raises(wb.ArgumentError, match="belongs to the method 'bn'"):
        wb.analyze(turbine, method="exact", engine="pgmpy")


def test_exact_refuses_evidence_too_unlikely_to_hold_and_does_not_call_it_impossible():
    events = {f"{side}{at}": wb.Exponential(rate=1e-5) for side in "ab" for at in range(20)}
    model = tree({f"g{at}": ("or", f"a{at}", f"b{at}") for at in range(20)}, top="x", x=1e-45, **events)
    with pytest.raises(wb.LimitError, match="evidence is possible"):
        wb.analyze(model, method="exact", failed_at={f"g{at}": 1000 + at for at in range(20)})
