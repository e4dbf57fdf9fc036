import math

import numpy as np
import pytest
from scipy import stats

import windbn as wb
from tests.support.trees import one_gate, tree
from windbn.base.arrays import CdfSf
from windbn.inference.intervals import Intervals, inferred_times
from windbn.inference.lifetime_ranges import LifetimeRanges


def intervals(breakpoints, distribution):
    times = inferred_times(np.array(breakpoints, dtype=float))
    return Intervals(times, CdfSf(distribution.cdf(times), distribution.sf(times)), LifetimeRanges.of({}))


def test_history_runs_from_coarse_to_the_tolerance(turbine):
    result = wb.analyze(turbine, [1234.5], working_at={"yaw": 77})
    first, last = result.history[0], result.history[-1]
    assert len(first.breakpoints) < 15 < len(last.breakpoints)
    assert first.error > 1e-2 > 1e-4 >= last.error
    assert last.entropy_errors.sum() < first.entropy_errors.sum() / 100
    assert all({77, 1000, 1234.5} <= set(each.breakpoints) for each in result.history)


def test_intervals_that_carry_nothing_are_merged():
    history = wb.analyze(one_gate("and", [wb.Exponential(mean=1), wb.Normal(1e6, 5e3)]), []).history
    early = [np.count_nonzero(each.breakpoints < 1e4) for each in history]
    assert early[0] > 3
    assert early[-1] == 1


def test_the_iteration_limit_is_reported(turbine):
    result = wb.analyze(turbine, max_iterations=2)
    assert (result.converged, len(result.history)) == (False, 2)
    assert result.error > result.tolerance
    assert "iteration limit of 2" in result.notes[0]


def test_a_tolerance_out_of_reach_is_not_claimed():
    result = wb.analyze(tree(a=wb.Weibull(1, 2)), tolerance=1e-16)
    assert not result.converged
    assert 1e-16 < result.error < 1e-9


def test_entropy_error_is_zero_for_a_flat_density():
    assert intervals([0, 1, 3], stats.uniform(0, 3)).entropy_errors == pytest.approx([0, 0], abs=1e-15)


def test_entropy_error_of_a_density_with_two_levels_is_its_relative_entropy():
    two_levels = stats.rv_histogram(([1, 3], [0, 1, 2]))
    assert intervals([0, 2], two_levels).entropy_errors == pytest.approx([0.25 * math.log(0.5) + 0.75 * math.log(1.5)])


def test_the_largest_entropy_error_gets_the_most_pieces():
    partition = intervals([0, 0.5, 8, 16], stats.expon())
    added = partition.splits(np.array([1, 1e-12, 1e-12]))
    assert partition.entropy_errors[1] > 1000 * partition.entropy_errors[2]
    assert (np.count_nonzero(added < 8), np.count_nonzero(added > 8)) == (7, 1)
