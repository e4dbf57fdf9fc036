import math
import random

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import windbn as wb
from tests.support.brute_force import BruteForce
from tests.support.questions import draw
from tests.support.trees import one_gate, random_logic, tree
from windbn.solvers.bdd import fussell_vesely
from windbn.studies.explain.text import explanation

SEEDS = st.integers(0, 10**6)


def compare(model, node, time, evidence, truth, noise):
    weights, bands, failed = truth.states(time)
    top = weights @ failed[node]
    assume(top > 1e4 * noise)
    result = wb.explain(model, time, node=node, cut_sets=1000, **evidence)

    def near(value, scale=1.0):
        return pytest.approx(value, rel=1e-6, abs=noise / scale)

    sets = {each: np.all([weights >= 0, *(failed[event] for event in each)], axis=0) for each in truth.cut_sets(node)}
    assert result.probability == near(top)
    assert result.cut_set_count == len(sets)
    assert {frozenset(each.events): each.probability for each in result.cut_sets} == near(
        {each: weights @ holds for each, holds in sets.items()}
    )
    first_two = wb.explain(model, time, node=node, cut_sets=2, **evidence).cut_sets
    assert [each.probability for each in first_two] == near(sorted(weights @ each for each in sets.values())[::-1][:2])
    if "wind" in result.environment:
        high = [each["wind"] == "high" for each in bands]
        assert result.diagnosis.environment["wind"]["high"] == near(weights @ (high & failed[node]) / top, top)

    assert set(result.importance) == set(truth.events) - set(truth.forced)
    for event, measures in result.importance.items():
        holding = np.any([weights < 0, *(holds for each, holds in sets.items() if event in each)], axis=0)
        assert measures.probability == near(weights @ failed[event])
        assert measures.fussell_vesely == near(weights @ holding / top, top)
        assert result.diagnosis.events[event] == near(weights @ (failed[event] & failed[node]) / top, top)
        forced = [
            BruteForce(model, **(evidence | {key: [*evidence.get(key, ()), event]}))
            for key in ("force_failed", "force_working")
        ]
        if event not in (name for name, *_ in truth.seen) and min(each.evidence() for each in forced) > 1e-3:
            high, low = (each.unreliability(node, [time]).item() for each in forced)
            assert measures.birnbaum == near(high - low)
            assert measures.criticality == near((high - low) * (weights @ failed[event]) / top, top)
            assert measures.risk_removed == near(1 - low / top, top)
            assert (measures.raw, 1 / measures.rrw) == near((high / top, low / top), top)


@settings(max_examples=50)
@given(SEEDS, st.booleans(), st.sampled_from([300, 800, 2000]))
def test_with_environment_and_evidence(seed, negations, time):
    model, node, evidence, truth, noise = draw(seed, negations=negations)
    compare(model, node, time, evidence, truth, noise + 1e-8)


@settings(max_examples=60)
@given(SEEDS, st.booleans())
def test_with_much_sharing(seed, negations):
    model = random_logic(random.Random(seed), negations=negations)
    compare(model, model.graph["top"], 1.0, {}, BruteForce(model), 1e-14)


def test_an_infinite_ratio_is_shown_as_infinite():
    result = wb.explain(tree({"top": ("and", "a", "either"), "either": ("or", "b", "c")}, a=0.1, b=0.2, c=0.3))
    assert result.importance["a"].rrw == math.inf
    assert result.to_dict()["importance"]["a"]["rrw"] == "inf"
    assert result.importance["b"].rrw == pytest.approx(0.44 / 0.3)
    assert "infinite" in explanation(result)
    assert result.to_frame().event.tolist() == ["a", "c", "b"]


def test_small_measures_keep_their_digits():
    model = tree({"top": ("or", "a", "pair"), "pair": ("and", "b", "c")}, a=0.5, b=1e-3, c=1e-14)
    measures = wb.explain(model).importance
    assert (measures["b"].birnbaum, measures["b"].fussell_vesely) == pytest.approx((5e-15, 2e-17), rel=1e-12, abs=0)
    assert measures["a"].rrw == pytest.approx(0.5 / 1e-17, rel=1e-12)


def test_sets_are_counted_and_ranked_without_listing_them():
    events = {f"e{group}_{at}": 0.1 for group in range(60) for at in range(5)} | {"e7_3": 0.2}
    gates = {f"g{group}": ("or", *(f"e{group}_{at}" for at in range(5))) for group in range(60)}
    result = wb.explain(tree({"top": ("and", *gates), **gates}, **events), cut_sets=5)
    assert result.cut_set_count == 5**60
    assert [each.probability for each in result.cut_sets] == pytest.approx([2e-60] * 5, rel=1e-9, abs=0)
    assert wb.explain(one_gate(20, [0.1] * 60), cut_sets=1).cut_set_count == math.comb(60, 20)


def test_house_events_and_forced_nodes_are_in_no_cut_set():
    model = tree({"top": ("and", "on", "a", "b")}, on={"house": True}, a=0.1, b=0.2)
    assert [each.events for each in wb.explain(model).cut_sets] == [("a", "b")]
    assert list(wb.explain(model, force_failed="a").importance) == ["b"]
    never = wb.explain(model, force_working="on")
    assert (never.probability, never.cut_set_count, never.cut_sets) == (0, 0, ())
    assert "undefined" in explanation(never)


def test_an_event_that_was_seen_to_fail_can_still_be_put_right():
    measures = wb.explain(one_gate("or", [0.1, 0.2]), failed_by={"e0": 0}).importance["e0"]
    assert (measures.probability, measures.rrw) == pytest.approx((1, 5))


def test_forcing_that_contradicts_the_evidence_is_undefined():
    result = wb.explain(one_gate("and", [0.1, 0.2]), failed_by={"top": 0})
    assert math.isnan(result.importance["e0"].rrw)
    assert "contradict the evidence" in result.notes[0]


@settings(max_examples=10)
@given(SEEDS)
def test_sampled_fussell_vesely_holds_within_its_error(seed):
    model = random_logic(random.Random(seed), events=14)
    exact = wb.explain(model).importance
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fussell_vesely, "_MOST_STEPS", 0)
        sampled = wb.explain(model, seed=seed).importance
    for event, each in sampled.items():
        assert each.fussell_vesely == pytest.approx(
            exact[event].fussell_vesely, abs=2 * each.fussell_vesely_error + 1e-12
        )
        assert each.fussell_vesely_error < 0.03


def test_the_rest_does_not_wait_for_cut_sets(turbine):
    result = wb.explain(turbine, cut_sets=0)
    assert result.cut_set_count is None
    assert result.importance["gearbox"].birnbaum == wb.explain(turbine).importance["gearbox"].birnbaum
    assert "Fussell" not in explanation(result)


def test_it_takes_one_time(turbine):
    with pytest.raises(wb.ArgumentError, match="one time, not 2"):
        wb.explain(turbine, [1, 2])


def test_factors_that_do_not_bear_on_the_node_are_no_obstacle():
    factors = {f"f{at}": wb.Factor(bands=["a", "b"], probabilities=[0.5, 0.5]) for at in range(13)}
    others = {f"on_{name}": {"probability": 0, "cases": [wb.Case({name: "b"}, probability=0.2)]} for name in factors}
    assert list(wb.explain(tree(x=0.1, y=0.2, environment=factors, **others)).importance) == ["x", "y"]
