"""The transient solver on a row of states with one rate, whose probabilities are those of a Poisson count."""

import numpy as np
import pytest
from scipy import sparse, stats

from windbn.solvers.dynamic.markov.transient import TransientSolver

RATE = 2.0
DURATIONS = np.array([0, 1e-3, 0.7, 5])


@pytest.mark.parametrize(("size", "is_small"), [(6, True), (200, False)])
def test_squaring_and_the_whole_sum_keep_the_digits_of_small_probabilities(size, is_small):
    solver = TransientSolver(sparse.csr_array(RATE * np.eye(size, k=1)), depth=size - 1)
    first, fourth = np.eye(size)[[0, 3]]
    expected = pytest.approx(stats.poisson.pmf(3, RATE * DURATIONS), rel=1e-10, abs=0)
    assert solver.is_small == is_small
    assert solver.trajectory(first, 5)(DURATIONS)[:, 3] == expected
    assert solver.trajectory(fourth, 5, backward=True)(DURATIONS)[:, 0] == expected
    assert solver.totals(first, 5, fourth[:, None])(DURATIONS)[:, 0] == expected
