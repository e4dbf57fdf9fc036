"""The keys are declared once, and the declarations follow the tables that they come from."""

from dataclasses import dataclass, fields
from unittest.mock import patch

import pytest

import windbn as wb
from tests.support.trees import tree
from windbn.base.checks import NOT_NEGATIVE, POSITIVE
from windbn.model import keys
from windbn.model.distributions import FAMILIES, Family
from windbn.model.events import STATE
from windbn.model.gates import KINDS, Kind
from windbn.model.shapes import NAMES, Number

RECORDS = [
    keys.GRAPH,
    keys.EVENT,
    keys.ANY_NODE,
    keys.FACTOR,
    keys.CASE,
    keys.SCALING,
    keys.GROUP,
    STATE,
    keys.gate_record(),
    keys.distribution_record(),
    *(keys.family_record(family) for family in FAMILIES.values()),
]


@pytest.mark.parametrize("record", RECORDS, ids=lambda record: record.name)
def test_a_record_is_complete(record):
    assert record.description.endswith(".")
    assert all(key.description.endswith(".") for key in record.keys)
    assert len(set(record.names)) == len(record.names)
    assert set(record.exactly_one_of) <= set(record.names)
    if record.builds:
        assert record.names == tuple(field.name for field in fields(record.builds))


def test_a_field_with_no_default_is_required():
    assert [key.name for key in keys.SCALING.keys if key.required] == ["of", "reference"]
    power_law = keys.family_record(wb.PowerLaw).by_name
    assert (power_law["rho"].required, power_law["rho"].shape) == (True, Number(POSITIVE))
    assert (power_law["age"].required, power_law["age"].shape) == (False, Number(NOT_NEGATIVE))


def test_a_new_gate_is_a_key():
    with patch.dict(KINDS, majority=Kind(lambda inputs: inputs // 2 + 1)):
        assert keys.gate_record().by_name["majority"].shape == NAMES
        assert "majority" in keys.gate_record().exactly_one_of
    assert "majority" not in keys.gate_record().names


def test_a_new_family_is_a_key():
    with patch.dict(FAMILIES):

        @dataclass(frozen=True)
        class Rayleigh(Family):
            scale: float
            key = "rayleigh"

        record = keys.distribution_record().by_name["rayleigh"].shape
    assert (record.names, record.builds) == (("scale",), Rayleigh)


def test_a_graph_accepts_the_declared_keys():
    graph = tree(part=0.1)
    graph.graph["colour"] = graph.nodes["part"]["colour"] = "red"
    with pytest.raises(wb.ModelError) as caught:
        wb.analyze(graph)
    of_graph, of_event = caught.value.problems
    assert of_graph.message.endswith(f"Accepted: {', '.join(keys.GRAPH.names)}.")
    assert of_event.message.endswith(f"Accepted: {', '.join(keys.EVENT.names)}.")
