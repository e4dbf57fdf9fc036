import copy
import dataclasses
import json
import math

import networkx as nx
import numpy as np
import pytest

import windbn as wb
from tests.support.trees import one_gate, tree

ENGINES = pytest.mark.parametrize("engine", ["fast", "pgmpy"])
A, B = wb.Exponential(rate=1), wb.Exponential(rate=3)


@ENGINES
def test_a_gate_seen_to_fail_was_failed_by_each_input_in_proportion_to_its_rate(engine):
    result = wb.analyze(one_gate("or", [A, B]), [1.999, 2, 3], node="e0", failed_at={"top": 2}, engine=engine)
    assert result.reliability == pytest.approx([1, 0.75, 0.75 / math.e])
    assert result.hazard == pytest.approx([0, 1, 1])
    assert result.mttf == pytest.approx(2.75, rel=1e-5)


@ENGINES
def test_two_gates_that_fail_together_did_so_through_their_shared_input(engine):
    model = tree(
        {"left": ("or", "a", "shared"), "right": ("or", "b", "shared")}, a=A, b=A, shared=wb.Exponential(rate=1e-3)
    )
    result = wb.analyze(model, 2, node="shared", failed_at={"left": 2, "right": 2}, engine=engine)
    assert result.unreliability == pytest.approx([1])


def test_repeated_evidence_on_one_node():
    result = wb.analyze(tree(a=A), 2, working_at=[("a", 0.5), ("a", 1)], failed_by={"a": 3})
    assert result.unreliability == pytest.approx([(1 - math.exp(-1)) / (1 - math.exp(-2))])


def test_survival_far_into_the_tail():
    result = wb.analyze(tree(a=A), 501, working_at={"a": 500})
    assert (result.reliability[0], result.mttf) == pytest.approx((1 / math.e, 501))


def test_an_intervention_tells_nothing_about_causes(turbine):
    forced = wb.analyze(turbine, node="yaw", force_failed="safety")
    assert forced.reliability == pytest.approx(wb.analyze(turbine, node="yaw").reliability, abs=1e-15)
    assert wb.analyze(turbine, force_working="turbine").mttf == math.inf


@ENGINES
@pytest.mark.parametrize(
    ("evidence", "named"),
    [
        ({"failed_by": {"yaw": 10}, "working_at": {"safety": 20}}, ["yaw failed by 10 h", "safety working at 20 h"]),
        ({"failed_at": {"yaw": 0}}, ["yaw failed at 0 h"]),
        (
            {"failed_by": {"brake": 5}, "force_working": "air_brake"},
            ["brake failed by 5 h", "air_brake forced working"],
        ),
        ({"given": [("wind", "high"), ("wind", "normal")]}, ["wind is high", "wind is normal"]),
    ],
)
def test_impossible_evidence_is_named_and_nothing_else_is(turbine, evidence, named, engine):
    arguments = evidence | {"working_at": {"gearbox": 100, **evidence.get("working_at", {})}}
    with pytest.raises(wb.ImpossibleEvidenceError) as caught:
        wb.analyze(turbine, node="converter", engine=engine, **arguments)
    assert all(words in str(caught.value) for words in named)
    assert "gearbox" not in str(caught.value)


def test_targets_at_a_jump_and_out_of_reach():
    assert list(wb.analyze(tree(a=0.3), target=[0.8, 0.5]).target_times) == [0, math.inf]
    assert wb.analyze(tree(a=A), target=0.5, failed_at={"a": 4}).target_times == pytest.approx([4])


def test_a_target_that_is_a_flat_end_of_the_curve():
    assert list(wb.analyze(tree(a=0.3), target=0.7).target_times) == [0]
    assert list(wb.analyze(one_gate("and", [0.5, A]), target=0.5).target_times) == [math.inf]
    assert wb.analyze(one_gate("and", [0.3, wb.Uniform(1, 2)]), target=0.7).target_times == pytest.approx([2])


def test_single_precision_numbers():
    model = tree(a=wb.Exponential(mean=np.float32(5)))
    assert wb.analyze(model, np.float32([5])).reliability == pytest.approx([1 / math.e])


def test_times_and_units():
    model = tree(a=wb.Exponential(mean=365))
    model.graph["time_unit"] = "day"
    assert list(wb.analyze(model).times) == [365]
    assert list(wb.analyze(model, ["2y", "12 h", 7, "90min", 7]).times) == [730, 0.5, 7, 0.0625, 7]
    model.graph["mission_time"] = "48h"
    assert wb.analyze(model).reliability == pytest.approx([math.exp(-2 / 365)])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"node": "gearbx"}, "Did you mean 'gearbox'"),
        ({"node": "wind"}, "is an environment factor"),
        ({"at": -1}, "not a time"),
        ({"at": math.nan}, "not a time"),
        ({"at": "3 weeks"}, "not a time"),
        ({"at": np.array([5], dtype="timedelta64[ns]")}, "not a time"),
        ({"target": 95}, "target must be"),
        ({"tolerance": 0}, "tolerance must be"),
        ({"engine": "pgmy"}, "Did you mean 'pgmpy'"),
        ({"method": "guess"}, "Accepted: auto, bn"),
        ({"max_iterations": 0}, "max_iterations must be"),
        ({"max_memory": "lots"}, "not an amount of memory"),
        ({"given": {"wind": "hihg"}}, "Did you mean 'high'"),
        ({"given": {"wnd": "high"}}, "Did you mean 'wind'"),
        ({"failed_by": "yaw"}, "must be a mapping"),
        ({"force_failed": "yaw", "force_working": ["yaw"]}, "both failed and working"),
    ],
)
def test_bad_arguments(turbine, arguments, message):
    with pytest.raises(wb.ArgumentError, match=message):
        wb.analyze(turbine, **arguments)


def test_the_graph_is_not_changed(turbine):
    before = copy.deepcopy(turbine)
    wb.analyze(turbine, force_failed="safety", failed_at={"yaw": 640})
    wb.compile(turbine).to_pgmpy([1000])
    assert nx.utils.graphs_equal(turbine, before)


def test_a_result_is_frozen_and_plain():
    result = wb.analyze(one_gate("and", [wb.Weibull(1, 0.5), 0.5]), [0, 1])
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.mttf = 1
    with pytest.raises(ValueError, match="read-only"):
        result.reliability[0] = 0
    data = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert (data["mttf"], data["density"][0]) == ("inf", "inf")
    assert wb.analyze(tree(a=1.0)).to_dict()["hazard"] == [None]
    assert result.to_frame()["unreliability"].tolist() == pytest.approx([0, (1 - 1 / math.e) / 2])


def test_the_curve_at_other_times():
    curve = wb.analyze(tree(a=wb.Weibull(2, 2))).curve
    times = np.linspace(0.2, 4, 50)
    assert curve.hazard(times) == pytest.approx(times / 2, rel=2e-3)
    assert (curve.reliability(0), curve.unreliability(1e9), curve.density(1e9)) == pytest.approx((1, 1, 0))
    assert curve.to_frame()["reliability"].is_monotonic_decreasing
    with pytest.raises(wb.ArgumentError):
        curve.reliability(-1)
