import random
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pgmpy.inference import VariableElimination
from pgmpy.models import DiscreteBayesianNetwork
from scipy import stats

import windbn as wb
from tests.support.brute_force import BruteForce
from tests.support.trees import one_gate, random_tree, tree
from windbn.model.rules import Wait
from windbn.network.partition import Partition
from windbn.network.tables import rule_table
from windbn.network.variables import RuleVariable


def unreliability(network, node, **evidence):
    return np.cumsum(VariableElimination(network).query([node], evidence, show_progress=False).values)[:-1]


def test_each_stage_adds_its_kind_of_node(turbine):
    network = wb.compile(turbine)
    kinds = [{kind for _, kind in network.graph(stage).nodes(data="kind")} for stage in network.stages]
    assert kinds[0] == {"gate", "event"}
    assert [after - before for before, after in pairwise(kinds)] == [
        {"environment", "state"},
        {"uncertainty"},
        {"intermediate"},
    ]
    assert set(network.graph("gates").edges) == set(turbine.edges)
    assert set(network.graph().edges) == set(network.to_pgmpy([1000]).edges)


def test_the_turbine_in_pgmpy(turbine):
    network = wb.compile(turbine).to_pgmpy(breakpoints=["1y", 20_000])
    assert isinstance(network, DiscreteBayesianNetwork)
    assert network.check_model()
    assert network.graph["breakpoints"] == [1000, 8760, 20_000]
    assert all(np.abs(cpd.values.sum(axis=0) - 1).max() < 1e-14 for cpd in network.cpds)
    seen = 1 - unreliability(network, "turbine", safety_by_1000="failed")
    assert seen == pytest.approx([0.9234524, 0.4191350, 0.1528976], abs=1e-7)


def test_an_adaptive_partition_agrees_with_the_fast_engine(turbine):
    network = wb.compile(turbine).to_pgmpy()
    breakpoints = network.graph["breakpoints"]
    assert 20 < len(breakpoints) < 100
    assert unreliability(network, "turbine") == pytest.approx(wb.analyze(turbine, breakpoints).unreliability, abs=1e-9)


@settings(max_examples=30)
@given(st.integers(0, 10**6))
def test_random_networks_match_brute_force(seed):
    model = random_tree(random.Random(seed))
    network = wb.compile(model).to_pgmpy([0, 700, 2000])
    top, breakpoints = model.graph["top"], network.graph["breakpoints"]
    assert unreliability(network, top) == pytest.approx(BruteForce(model).unreliability(top, breakpoints), abs=1e-9)


@pytest.mark.parametrize("votes", range(1, 7))
def test_votes_from_pairs(votes):
    network = wb.compile(one_gate(votes, [0.3] * 6)).to_pgmpy([0])
    assert max(degree for _, degree in network.in_degree) == 2
    assert unreliability(network, "top") == pytest.approx([stats.binom.sf(votes - 1, 6, 0.3)])


def test_added_nodes_never_take_a_users_name():
    regulated = {"lifetime": wb.Weibull(1, 1), "regulation": 0.1}
    model = tree({"top": ("and", "a", "a_uncertainty", "top_step_1")}, a=regulated, a_uncertainty=0.5, top_step_1=0.5)
    assert unreliability(wb.compile(model).to_pgmpy([100]), "top") == pytest.approx([0.25])


def test_a_table_too_large_is_refused(turbine):
    with pytest.raises(wb.LimitError, match=r"500 MB.*fewer breakpoints"):
        wb.compile(turbine).to_pgmpy(range(1, 2000))


def test_weighted_uniform_spreads_a_sum_evenly():
    table = rule_table(RuleVariable(Wait(("a", "b"), 0), apart=True), Partition(np.array([1.0, 2, 4])))
    assert table[:, 0, 1] == pytest.approx([0, 1 / 2, 1 / 2, 0])  # [0, 1] + (1, 2] is spread over (1, 3]
    assert table[:, 0, 2] == pytest.approx([0, 0, 2 / 3, 1 / 3])
    assert table[:, 3, 0] == pytest.approx([0, 0, 0, 1])
