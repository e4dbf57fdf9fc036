"""Section 4 of Kozine, Tarp-Johansen and Rademakers (2003)."""

import pytest

import windbn as wb

SITUATIONS = [3.35e-5, 2.01e-4, 3.68e-4, 3.35e-4]


def test_situations_and_limit():
    result = wb.collapse(wb.load("safety_system"), check=True)
    assert [*result.situations, result.probability] == pytest.approx([*SITUATIONS, 9.375e-4], rel=1e-5)
    assert result.safety_failed_given_collapse == pytest.approx(7.03 / 9.375, rel=1e-5)
    assert (result.limit_met, result.agree) == (False, True)


def test_the_safety_system_matters_more_than_the_structure():
    improvements = wb.collapse(wb.load("safety_system")).improvements
    assert improvements["safety_fails"].probability == pytest.approx(5.8643e-4, rel=1e-5)
    assert round(improvements["safety_fails"].factor, 3) == 1.599
    assert round(improvements["collapse.safety_works"].factor, 3) == 1.143


def test_the_inverse_calculation():
    result = wb.collapse(wb.CollapseModel(demands={"wind": 0.1}, observed=SITUATIONS))
    assert result.safety_fails == pytest.approx({"demand": 3.68e-3, "no_demand": 3.68e-3})
    assert result.to_frame()["collapse"].tolist() == pytest.approx([3.36237e-4, 2.24158e-4, 1, 0.101147], rel=1e-5)
