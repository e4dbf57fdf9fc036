import math

import numpy as np
import pytest

from windbn.base.arrays import CdfSf, as_float, distinct_rows, gauss_rule


def test_steps_keep_their_digits_in_both_tails():
    points = CdfSf(np.array([0, 1e-30, 0.5, 1, 1]), np.array([1, 1, 0.5, 1e-30, 0]))
    assert points.steps().tolist() == [1e-30, 0.5, 0.5, 1e-30]


@pytest.mark.parametrize("value", ["1", True, None, np.timedelta64(1, "h"), 10**400])
def test_what_is_no_usable_number(value):
    assert math.isnan(as_float(value))


def test_the_gauss_rule_is_exact_for_a_polynomial():
    nodes, weights = gauss_rule(3)
    assert weights @ nodes**5 == pytest.approx(1 / 6)


@pytest.mark.parametrize("shape", [(50, 3), (1, 2), (0, 2), (4, 0)])
def test_distinct_rows(shape):
    rows = np.random.default_rng(0).integers(3, size=shape)
    distinct, inverse = distinct_rows(rows)
    assert np.array_equal(distinct[inverse], rows)
    assert len(distinct) == len(set(map(tuple, rows)))
