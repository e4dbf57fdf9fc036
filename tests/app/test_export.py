import networkx as nx
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pgmpy.inference import VariableElimination
from pgmpy.readwrite import BIFReader, XMLBIFReader

import windbn as wb
from tests.support.trees import tree
from windbn.app.export import FORMATS, ExportFormat
from windbn.base.arguments import named_as_flags

READERS = {"bif": BIFReader, "xmlbif": XMLBIFReader}
AWKWARD = [
    "a b",
    "a_b",
    "A_B",
    "table1",
    "default",
    "variable x",
    "probability",
    "(x|y)",
    "齿轮箱",
    "//",
    "<a&b>",
    "1",
    "e\r",
]


def marginal(network, node):
    return VariableElimination(network).query([node], show_progress=False).values


@pytest.mark.parametrize("suffix", READERS)
def test_pgmpy_reloads_every_digit(turbine, tmp_path, suffix):
    path = tmp_path / f"turbine.{suffix}"
    assert wb.export(turbine, path, breakpoints=[1e-6, 1000, 8760.5]) == {}
    reloaded, direct = READERS[suffix](str(path)).get_model(), wb.compile(turbine).to_pgmpy([1e-6, 1000, 8760.5])
    for cpd in direct.cpds:
        other = reloaded.get_cpds(cpd.variable)
        assert (other.variables, other.state_names) == (cpd.variables, cpd.state_names)
        assert np.array_equal(other.values, cpd.values)


def test_an_adaptive_export(turbine, tmp_path):
    wb.export(turbine, path := tmp_path / "turbine.xml", format="xmlbif")
    network = XMLBIFReader(str(path)).get_model()
    last = next(at for at, state in enumerate(network.states["turbine"]) if state.endswith("_to_1000"))
    assert marginal(network, "turbine")[last + 1 :].sum() == pytest.approx(0.9512808, abs=1e-7)


@settings(max_examples=6)
@given(
    names=st.lists(
        st.sampled_from(AWKWARD) | st.text(max_size=6).filter(str.strip), min_size=6, max_size=6, unique=True
    )
)
@example(names=AWKWARD[:6])
@example(names=AWKWARD[6:12])
@pytest.mark.parametrize("suffix", READERS)
def test_whatever_the_nodes_are_called(tmp_path, suffix, names):
    top, first, second, factor, *bands = names
    graph = nx.DiGraph(top=top, name=first, environment={factor: wb.Factor(bands=bands, probabilities=[0.25, 0.75])})
    graph.add_node(top, gate="and")
    graph.add_node(first, probability=0.5)
    graph.add_node(
        second, probability=1e-12, cases=[wb.Case({factor: bands[0], first: {"failed_by": 1}}, probability=5e-12)]
    )
    graph.add_edges_from([(first, top), (second, top)])
    renamed = wb.export(graph, path := tmp_path / f"network.{suffix}", breakpoints=[1])
    network = READERS[suffix](str(path)).get_model()
    assert marginal(network, renamed.get(top, top))[0] == pytest.approx(1e-12, rel=1e-12, abs=0)
    assert marginal(network, renamed.get(factor, factor)) == pytest.approx([0.25, 0.75])


def test_the_format_must_be_known(tmp_path):
    with pytest.raises(wb.ArgumentError, match=r"\.bif, \.xmlbif"):
        wb.export(tree(a=0.1), tmp_path / "network.txt")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("file", "options", "in_python", "as_flag"),
    [
        ("t.bif", {"at": 1}, "`at` has no meaning for bif. It is for open-psa.", "--at has"),
        ("t.xml", {"breakpoints": [1]}, "It is for bif and xmlbif.", "--breakpoints has"),
        ("t.yaml", {"stage": "gates"}, "It is for dot.", "--stage has"),
        ("t.dot", {"uncertainty": False}, "`uncertainty=False` has no meaning for dot.", "--no-uncertainty has"),
    ],
)
def test_an_argument_that_the_format_would_ignore(tmp_path, file, options, in_python, as_flag):
    with pytest.raises(wb.ArgumentError, match=in_python):
        wb.export(tree(a=0.1), tmp_path / file, **options)
    with named_as_flags(), pytest.raises(wb.ArgumentError, match=as_flag):
        wb.export(tree(a=0.1), tmp_path / file, **options)


def test_a_new_format_is_one_row(tmp_path, monkeypatch):
    row = ExportFormat(name="names", suffixes=("lst",), write=lambda model, options: ({}, sorted(model)))
    monkeypatch.setitem(FORMATS, row.name, row)
    wb.export(tree(a=0.1), tmp_path / "t.lst")
    assert (tmp_path / "t.lst").read_text() == "".join(sorted(tree(a=0.1)))
    with pytest.raises(wb.ArgumentError, match="For names, use export"):
        wb.save(tree(a=0.1), tmp_path / "t.lst")
