"""Exports keep to what Storm can load. The expected values are closed forms, so Storm is not needed here."""

import math
from pathlib import Path

import pytest

import windbn as wb
from tests.support.cases import EXCHANGE
from tests.support.dynamic import random_tree, tree

pytestmark = pytest.mark.usefixtures("folder")


def exported(model):
    """Return the names that a model's export defines, and its unreliability at time 1 when it is read back."""
    wb.export(model, "out.dft")
    names = {line.split('"')[1] for line in Path("out.dft").read_text().splitlines()}
    return names, wb.analyze(wb.load("out.dft"), 1).unreliability[0]


@pytest.mark.parametrize(
    ("name", "names", "failed"),
    [
        ("export_ccf", {"pumps", "a", "b", "cc_a", "cc_b", "cc_a_b"}, 0.4138097),
        ("export_spaces", {"pumps", "pump_a", "pump_b"}, 0.3995764),
    ],
)
def test_names(name, names, failed):
    assert exported(wb.load(EXCHANGE / f"{name}.yaml")) == (names, pytest.approx(failed, abs=1e-7))


@pytest.mark.parametrize(("beta", "failed"), [(0, math.expm1(-1) ** 2), (1, -math.expm1(-1))])
def test_a_cause_with_no_share(beta, failed):
    model = wb.load(EXCHANGE / "export_ccf.yaml")
    model.graph["common_cause"] = {"cc": wb.CommonCause(members=["a", "b"], beta=beta)}
    assert exported(model)[1] == pytest.approx(failed)


def test_a_trigger_fails_only_events():
    surge = {"lifetime": wb.Exponential(rate=2), "triggers": ["top"]}
    _, failed = exported(tree({"top": ("and", "a", "b")}, {"a": 1, "b": 1, "surge": surge}))
    assert failed == pytest.approx(1 - math.exp(-2) * (1 - math.expm1(-1) ** 2))
    lines = Path("out.dft").read_text().splitlines()
    assert {'"surge_fdep" fdep "surge" "top_triggered";', '"top_triggered" lambda=0 dorm=1;'} <= set(lines)


@pytest.mark.parametrize("seed", range(40))
def test_triggered_gates_keep_their_meaning(seed):
    model = random_tree(seed)
    triggered = [name for _, names in model.nodes(data="triggers") for name in names or ()]
    if any("gate" in model.nodes[name] for name in triggered):
        assert exported(model)[1] == pytest.approx(wb.analyze(model, 1).unreliability[0], abs=2e-4)
