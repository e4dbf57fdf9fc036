"""The share of the risk that a perfect part removes. The models are synthetic."""

import pytest

import windbn as wb
from tests.support.cases import MODELS
from tests.support.trees import tree


def case(name):
    return wb.load(MODELS / f"{name}.yaml")


def test_the_risk_removed_under_a_shared_wind():
    result = wb.explain(case("shared_wind_importance"))
    assert result.importance["a"].criticality == pytest.approx(0.0209**2 / (0.9 * 0.001**2 + 0.1 * 0.2**2))
    assert result.to_dict()["importance"]["a"]["risk_removed"] == pytest.approx(1)
    assert list(result.to_frame())[-2:] == ["diagnosis", "risk_removed"]
    assert sum("misleads for a and b" in note for note in result.notes) == 1


def test_the_risk_removed_keeps_its_digits_and_needs_no_note_without_dependence():
    result = wb.explain(tree({"top": ("or", "a", "b")}, a=0.5, b=1e-20))
    assert result.importance["b"].risk_removed == pytest.approx(1e-20, rel=1e-12, abs=0)
    assert not result.notes
