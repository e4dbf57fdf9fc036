"""The notes on failures at one instant are given where the rule for a tie decides the answer, and nowhere else."""

import math

import networkx as nx
import numpy as np
import pytest

import windbn as wb
from tests.support.cases import EXCHANGE
from tests.support.dynamic import follow, random_tree, tree

IN_ORDER, FOR_A_SPARE = "can fail at the same instant", "can call for"
TRIGGER = {"lifetime": 1, "triggers": ["a", "b"]}


def has_note(result, words):
    return any(words in note for note in result.notes)


def test_a_trigger_and_what_it_fails():
    graph = wb.load(EXCHANGE / "trigger_then_pand.dft")
    result = wb.analyze(graph, 1)
    assert result.unreliability[0] == pytest.approx(1 - math.exp(-1))
    assert has_note(result, f"The inputs of top {IN_ORDER}")
    assert has_note(wb.validate(graph), IN_ORDER)

    del graph.nodes["power"]["triggers"]  # the note's remedy gives Storm's answer
    mended = wb.analyze(graph, 1)
    assert mended.unreliability[0] == pytest.approx(0.1998, abs=5e-5)
    assert not has_note(mended, IN_ORDER)


@pytest.mark.parametrize(
    ("gates", "events", "is_noted"),
    [
        ({"top": ("pand", "a", "b")}, {"a": 1, "b": 1}, False),
        ({"top": ("pand", "a", "b")}, {"a": {"probability": 0.1}, "b": {"probability": 0.2}}, True),
        ({"top": ("pand", "a", "b")}, {"a": {"probability": 0.1}, "b": 1}, False),
        ({"top": ("pand", "a", "g"), "g": ("or", "a", "b")}, {"a": 1, "b": 1}, True),
        ({"top": ("pand", "a", "g"), "g": ("spare", "a", "b")}, {"a": 1, "b": 1}, False),
        ({"top": ("or", "g", "c"), "g": ("pand", "a", "b")}, {"a": 1, "b": 1, "c": 1, "power": TRIGGER}, True),
        # The tie comes only with the failure of the power, which fails the top anyway.
        ({"top": ("or", "g", "power"), "g": ("pand", "a", "b")}, {"a": 1, "b": 1, "power": TRIGGER}, False),
    ],
)
def test_priority_gates(gates, events, is_noted):
    assert has_note(wb.validate(tree(gates, events, "top")), IN_ORDER) == is_noted


def test_a_common_cause_and_evidence_make_ties():
    gates, events = {"top": ("pand", "a", "b")}, {"a": 1, "b": 1}
    group = {"both": wb.CommonCause(members=["a", "b"], beta=0.1)}
    assert has_note(wb.validate(tree(gates, events, common_cause=group)), IN_ORDER)
    graph = tree(gates, events)
    assert has_note(wb.analyze(graph, 2, failed_at={"a": 1, "b": 1}), IN_ORDER)
    assert has_note(wb.analyze(graph, 2, force_failed=["a", "b"]), IN_ORDER)
    assert not has_note(wb.analyze(graph, 2, failed_at={"a": 1, "b": 1.5}), IN_ORDER)


def test_a_tie_in_a_large_tree():
    others = {f"e{at}": 1 for at in range(300)}
    gates = {"top": ("or", "both", *others), "both": ("and", "g", "c"), "g": ("pand", "a", "b")}
    assert has_note(wb.validate(tree(gates, {"a": 1, "b": 1, "c": 1, "power": TRIGGER, **others}, "top")), IN_ORDER)


def test_renaming_a_gate_that_wins_a_spare():
    gates = {"left": ("spare", "a", "s"), "right": ("spare", "b", "s"), "top": ("or", "left", "right")}
    graph = tree(gates, {"a": 0.01, "b": 0.01, "s": 0.1, "power": TRIGGER}, "top")
    before = wb.analyze(graph, 1, node="left")
    nx.relabel_nodes(graph, {"left": "port"}, copy=False)
    after = wb.analyze(graph, 1, node="port")
    assert after.unreliability[0] > 10 * before.unreliability[0]
    assert has_note(before, f"{FOR_A_SPARE} s at")
    assert has_note(after, f"{FOR_A_SPARE} s at")
    assert not has_note(wb.analyze(graph, 1), FOR_A_SPARE)  # one gate or the other fails, whichever wins


def test_gates_with_one_primary_always_tie():
    gates = {"left": ("spare", "a", "s"), "right": ("spare", "a", "s")}
    assert has_note(wb.validate(tree(gates, {"a": 1, "s": 1}, "left")), FOR_A_SPARE)


def reversed_nodes(graph):
    other = nx.DiGraph(**graph.graph)
    other.add_nodes_from(reversed(list(graph.nodes(data=True))))
    other.add_edges_from(graph.edges(data=True))
    return other


@pytest.mark.parametrize("seed", [*range(15), 209, 211])  # the order of the gates matters for 5, 209 and 211
def test_random_trees_beside_a_plain_simulation(seed):
    graph, random = random_tree(seed), np.random.default_rng(seed)
    other = reversed_nodes(graph)

    def order_matters():
        lives = {}
        for name, given in graph.nodes(data=True):
            if "gate" not in given:
                lives[name] = random.lognormal(sigma=2) if "lifetime" in given else random.choice([0, math.inf])
        return follow(graph, lives)["top"] != pytest.approx(follow(other, lives)["top"])

    is_noted = has_note(wb.validate(graph), FOR_A_SPARE)
    assert any(order_matters() for _ in range(400 if is_noted else 30)) == is_noted
