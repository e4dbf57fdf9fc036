"""The limit on nodes, on both sides and in each format."""

from pathlib import Path

import pytest

import windbn as wb
from tests.support.open_psa import call, events, gate, model, refer
from windbn.base import limits

pytestmark = pytest.mark.usefixtures("folder")

MOST = 2500  # in place of the real limit, and deeper than Python recurses


def wide(nodes):
    return {"g0": (leaves := [f"e{at}" for at in range(nodes - 1)])}, leaves


def deep(nodes):
    return {f"g{at}": ["e", f"g{at + 1}"] for at in range(nodes - 2)}, ["e", f"g{nodes - 2}"]


def as_yaml(gates, leaves):
    lines = ["windbn: 1", "top: g0", "gates:", *(f"  {name}: {{or: {inputs}}}" for name, inputs in gates.items())]
    lines += ["events:", f"  {leaves[0]}: &a {{probability: 0.1}}", *(f"  {name}: *a" for name in leaves[1:])]
    return "\n".join(lines)


def as_open_psa(gates, leaves):
    lines = [gate(name, call("or", refer(*inputs))) for name, inputs in gates.items()]
    return model(*lines, events(**dict.fromkeys(leaves, 0.1)))


def as_galileo(gates, leaves):
    lines = [f"{name} or {' '.join(inputs)};" for name, inputs in gates.items()]
    return "\n".join(["toplevel g0;", *lines, *(f"{name} lambda=1;" for name in leaves)])


@pytest.mark.parametrize("shape", [wide, deep])
@pytest.mark.parametrize("written", [as_yaml, as_open_psa, as_galileo])
def test_the_limit_on_nodes(monkeypatch, shape, written):
    monkeypatch.setattr(limits, "MAX_NODES", MOST)
    Path("most").write_text(written(*shape(MOST)))
    Path("more").write_text(written(*shape(MOST + 1)))
    assert len(wb.load("most")) == MOST
    with pytest.raises(wb.LimitError, match="has 2,501 nodes, and the limit is 2,500 nodes"):
        wb.load("more")
