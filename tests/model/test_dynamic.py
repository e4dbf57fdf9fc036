"""What dynamic gates mean, turbine by turbine, and how they are declared."""

import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import windbn as wb
from tests.support.dynamic import follow, random_tree, tree
from windbn.model.validation import read_tree
from windbn.network.compiler import compile_tree
from windbn.network.variables import EventVariable

STANDBY = {"pumps": ("spare", "a", "b")}
MODEL = """windbn: 1
top: late
gates:
  late: {pand: [c, pumps]}
  pumps: {spare: [b, a], dormancy: 0.25}
events:
  a: {lifetime: {exponential: {rate: 1}}}
  b: {lifetime: {exponential: {rate: 2}}}
  c: {lifetime: {exponential: {rate: 3}}, triggers: [a]}
"""


def compiled_times(graph, lives):
    model, values = read_tree(graph), {}
    for name, variable in compile_tree(model).items():
        if isinstance(variable, EventVariable):
            values[name] = math.inf if variable.house else lives[model.owners.get(name, name)]
        else:
            values[name] = variable.value({each: np.broadcast_to(values[each], 20) for each in variable.parents})
    return values


@settings(max_examples=200)
@given(st.integers(0, 10**6))
def test_the_compiled_rules_give_the_times_of_a_plain_simulation(seed):
    graph, random = random_tree(seed), np.random.default_rng(seed)
    lives = {
        name: random.choice([0, math.inf], 20) if "probability" in given else random.exponential(1, 20)
        for name, given in graph.nodes(data=True)
        if "gate" not in given
    }
    times = compiled_times(graph, lives)
    for row in range(20):
        expected = follow(graph, {name: each[row] for name, each in lives.items()})
        assert {name: times[name][row] for name in graph} == pytest.approx(expected)


@pytest.mark.parametrize("method", ["bn", "exact"])
def test_inputs_that_fail_together_count_as_in_order(method):
    events = {"a": {"probability": 0}, "b": {"probability": 0}, "shock": {"lifetime": 1, "triggers": ["a", "b"]}}
    result = wb.analyze(tree({"both": ("pand", "a", "b")}, events), 1, method=method)
    assert (result.unreliability[0], result.mttf) == pytest.approx((1 - math.exp(-1), 1), abs=1e-4)


def test_the_gate_that_is_declared_first_wins_a_tie(folder):
    gates = {"z": ("spare", "a", "s"), "y": ("spare", "b", "s")}
    wb.save(tree(gates, {"a": {"probability": 1}, "b": {"probability": 1}, "s": 1}), "model.yaml")
    lives = [wb.analyze(wb.load("model.yaml"), node=node).mttf for node in "zy"]
    assert lives == pytest.approx([1, 0])


@pytest.mark.parametrize("name", ["again.yaml", "again.json"])
def test_order_survives_saving_and_copying(folder, name):
    (folder / "model.yaml").write_text(MODEL)
    graph = wb.load("model.yaml")
    wb.save(nx.DiGraph(graph.copy()), name)
    model = read_tree(wb.load(name))
    assert (model.nodes["late"].inputs, model.nodes["pumps"].inputs) == (("c", "pumps"), ("b", "a"))
    assert (model.triggers, model.dormancy, model.notes) == ({"c": ("a",)}, {"a": 0.25}, ())


def test_edges_with_no_order_count_as_they_were_added_and_the_result_says_so():
    graph = nx.DiGraph(top="g")
    graph.add_node("slow", lifetime=wb.Exponential(rate=1))
    graph.add_node("quick", lifetime=wb.Exponential(rate=3))
    graph.add_node("g", gate="pand")
    graph.add_edges_from([("quick", "g"), ("slow", "g")])
    result = wb.analyze(graph, 100)
    assert result.unreliability[0] == pytest.approx(3 / 4)
    assert "g has quick, slow" in result.notes[0]
    assert wb.sweep(graph, {"slow.rate": [2]}, at=100).reliability[0, 0] == pytest.approx(2 / 5)


def test_what_may_surprise_gets_a_note():
    gates = {"top": ("or", "pumps", "supply"), "pumps": ("spare", "a", "unit"), "unit": ("or", "b", "supply")}
    events = {"a": {"lifetime": 1, "dormancy": 0.5}, "b": 1, "supply": 1}
    idle, running = wb.validate(tree(gates, events, time_unit="year")).notes
    assert (idle.endswith("never waits as a spare: a."), running.endswith("needs it too: supply.")) == (True, True)


def test_a_trigger_outside_the_top_is_in_use():
    graph = tree({"top": ("or", "a")}, {"a": 1, "grid": {"lifetime": 2, "triggers": "a"}, "other": 1})
    assert wb.validate(graph).unused == ("other",)
    assert wb.analyze(graph).mttf == pytest.approx(1 / 3, rel=1e-4)


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("dormancy: 0.25", "dormancy: -1", 5, "from 0 up, not -1"),
        ("dormancy: 0.25", "dormancy: cold", 5, "from 0 up, not 'cold'"),
        ("triggers: [a]", "triggers: [pump]", 9, "Did you mean 'pumps'"),
        ("triggers: [a]", "triggers: [c]", 9, "cannot trigger itself"),
        ("triggers: [a]", "triggers: [a, a]", 9, "listed twice"),
        ("triggers: [a]", "triggers: {a: 1}", 9, "unknown node a mapping"),
        ("pand: [c, pumps]", "spare: [c, b]", 4, "'pumps' uses it from the start"),
        ("spare: [b, a], dormancy: 0.25", "not: b", 4, "needs times to failure"),
        ("rate: 2}}", "rate: 2}}, cases: [{when: {a: {failed_by: 1}}, probability: 1}]", 8, "through a spare"),
    ],
)
def test_faults_are_located(folder, old, new, line, words):
    (folder / "model.yaml").write_text(MODEL.replace(old, new))
    with pytest.raises(wb.ModelError, match=f"line {line}: .*{words}"):
        wb.load("model.yaml")


@pytest.mark.parametrize(("order", "words"), [(None, "needs a number as its 'order'"), (0, "the same 'order'")])
def test_an_order_must_be_whole(order, words):
    graph = tree(STANDBY, {"a": 1, "b": 1})
    graph.edges["b", "pumps"]["order"] = order
    with pytest.raises(wb.ModelError, match=words):
        wb.validate(graph)


def test_what_needs_a_static_tree_refuses_a_dynamic_one(folder):
    graph = tree(STANDBY, {"a": 1, "b": 1})
    for refused in (
        lambda: wb.risk(graph),
        lambda: wb.export(graph, "model.xml"),
        lambda: wb.simulate(wb.Farm(turbines=1, years=1, turbine={"model": graph, "repair_h": 1})),
    ):
        with pytest.raises(wb.WindbnError, match=r"static.*'pumps' is a 'spare' gate"):
            refused()


def test_each_member_of_a_group_has_its_own_dormancy():
    events = {"a": 1, "b": {"lifetime": 1, "dormancy": 0.5}, "c": {"lifetime": 1, "dormancy": 0}}
    group = {"spares": wb.CommonCause(members=["b", "c"], beta=0)}
    graph = tree({"pumps": ("spare", "a", "b", "c")}, events, common_cause=group)
    assert wb.sweep(graph, {"b.dormancy": [0.5, 1]}).mttf == pytest.approx([2 + 2 / 3, 2.5])
