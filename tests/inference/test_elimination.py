"""The parts of the fast engine, each beside the sum or the count that it stands for."""

from itertools import product

import numpy as np
import pytest

from windbn.inference.counting import count_inputs, counting_bounds
from windbn.inference.elimination import eliminate
from windbn.inference.program import Input, Program
from windbn.network.clocks import Clock

STATES = [2, 3, 2, 4, 3]
SCOPES = {"a": (0,), "b": (1, 0), "c": (2, 0), "d": (3, 1, 2), "e": (4, 3)}


def program(keep):
    inputs = [Input(scope, name) for name, scope in SCOPES.items()]
    return Program(eliminate(inputs, STATES, keep, check=lambda entries: None), STATES)


def random_tables(columns):
    random = np.random.default_rng(1)
    return {name: random.random([*(STATES[each] for each in scope), columns]) for name, scope in SCOPES.items()}


def whole_sum(tables, scope):
    operands = [part for name, table in tables.items() for part in (table, [*SCOPES[name], ...])]
    return np.einsum(*operands, [*scope, ...])


@pytest.mark.parametrize("keep", range(len(STATES)))
def test_elimination_gives_the_sum_of_the_whole_product(keep):
    tables = random_tables(columns=3)
    assert program(keep).run(tables.__getitem__, rescale=False) == pytest.approx(whole_sum(tables, [keep]), rel=1e-13)


def test_a_table_times_its_derivative_is_the_joint_distribution_of_its_variables():
    tables = random_tables(columns=1)
    derivatives = program(None).derivatives(tables.__getitem__)
    for name, scope in SCOPES.items():
        found, expected = tables[name] * derivatives[name], whole_sum(tables, scope)
        assert found / found.sum() == pytest.approx(expected / expected.sum(), rel=1e-13)


@pytest.mark.parametrize(("inputs", "votes"), [(n, k) for n in (2, 3, 5) for k in range(1, n + 1)])
def test_counting_gives_the_kth_smallest_segment_and_phase(inputs, votes):
    clock = Clock(marks=(10.0,), probes=1)
    transitions = count_inputs(clock, [clock] * inputs, votes)
    assert all(each.states <= counting_bounds(clock, inputs, votes).states for each in transitions)
    for states in product(range(clock.states), repeat=inputs):
        count = states[0]
        for transition, state in zip(transitions, states[1:], strict=True):
            count = transition.result[count, state]
        segments, phases = np.sort(np.divmod(states, 2))
        assert divmod(count, 2) == (segments[votes - 1], phases[votes - 1])
