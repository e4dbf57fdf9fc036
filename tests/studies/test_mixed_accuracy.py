"""A study that builds on several answers claims no more accuracy than the roughest of them."""

from types import SimpleNamespace

import pytest
from scipy import stats

import windbn as wb
from tests.studies.collapse.test_collapse import model
from tests.support.dynamic import tree
from windbn.studies.sweep.varying import reported_method


@pytest.mark.parametrize(
    ("methods", "reported"), [(["exact", "exact"], "exact"), (["exact", "bn"], "bn"), (["bn", "sample"], "sample")]
)
def test_a_sweep_is_exact_only_if_every_point_is(methods, reported):
    assert reported_method([SimpleNamespace(method=method) for method in methods]) == reported


def test_a_collapse_has_the_error_of_its_fault_tree():
    brakes = tree({"brakes": ("spare", "a", "b")}, dict.fromkeys("ab", wb.Gamma(2, 1)))
    safety = wb.NodeFailure(model=brakes, node="brakes", at=0.5)
    result = wb.collapse(model({"wind": 0.1}, [safety, safety, 0, 0, 1, 0]))
    assert result.error / result.probability == pytest.approx(wb.analyze(brakes, 0.5).relative_error)
    assert result.probability == pytest.approx(0.1 * stats.gamma(4).cdf(0.5), abs=result.error)
