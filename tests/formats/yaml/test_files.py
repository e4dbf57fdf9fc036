import codecs
import json
import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import windbn as wb
from tests.support.trees import one_gate, random_tree, tree

NAMES = st.text(max_size=8).filter(str.strip) | st.sampled_from(
    ["no", "null", "~", "1e3", "1.10", "007", "<<", "a: b", "or"]
)
TEXT = """\
windbn: 1
name: Éolienne – côte
top: train d'entraînement
gates:
  train d'entraînement: {or: [Kühlung, no, 1.10]}
events:
  Kühlung: {lifetime: {exponential: {rate: 1e-4}}}
  no: {probability: .25}
  1.10: {lifetime: {weibull: {scale: 10_000, shape: 1}}}
"""


def saved_and_loaded(graph, path):
    wb.save(graph, path)
    return wb.load(path)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
        (b"", "cp1252"),
    ],
)
def test_encodings_and_line_ends(tmp_path, mark, encoding, ending):
    (path := tmp_path / "model.yaml").write_bytes(mark + TEXT.replace("\n", ending).encode(encoding))
    graph = wb.load(path)
    assert graph.graph["name"] == "Éolienne – côte"
    assert list(graph.pred["train d'entraînement"]) == ["Kühlung", "no", "1.10"]
    assert wb.analyze(graph, 5000).reliability == pytest.approx([0.75 / np.e])


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from(["yaml", "json"]))
def test_random_graphs_survive_saving(tmp_path, seed, suffix):
    graph = random_tree(random.Random(seed))
    loaded = saved_and_loaded(graph, tmp_path / f"model.{suffix}")
    assert nx.utils.graphs_equal(loaded, graph)
    assert all(list(loaded.pred[node]) == list(graph.pred[node]) for node in graph)


@given(st.lists(NAMES, min_size=5, max_size=5, unique=True), st.sampled_from(["yaml", "json"]))
def test_any_name_survives_saving(tmp_path, names, suffix):
    top, event, factor, *bands = names
    graph = nx.DiGraph(top=top, name=top, environment={factor: wb.Factor(bands=bands, probabilities=[0.5, 0.5])})
    graph.add_node(top, gate="or")
    graph.add_node(event, probability=0.1, cases=[wb.Case({factor: bands[0]}, probability=1)], consequences={top: 1})
    graph.add_edge(event, top)
    assert nx.utils.graphs_equal(saved_and_loaded(graph, tmp_path / f"model.{suffix}"), graph)


@pytest.mark.parametrize("name", wb.models())
def test_bundled_models_survive_saving(tmp_path, name):
    model = wb.load(name)
    loaded = saved_and_loaded(model, tmp_path / "model.yaml")
    if isinstance(model, wb.Farm):
        model, loaded = model.written(), loaded.written()
    assert nx.utils.graphs_equal(loaded, model) if isinstance(model, nx.DiGraph) else loaded == model


@pytest.mark.parametrize("name", ["model.yaml", "model.json"])
def test_scipy_lifetimes_and_priors_survive_saving(tmp_path, name):
    priors = {"scale": np.array([90.0, 110.5]), "shape": stats.truncnorm(-1, np.inf, loc=2, scale=0.2)}
    graph = one_gate("or", [stats.fisk(3, 5, scale=100), {"lifetime": wb.Weibull(100, 2), "uncertainty": priors}])
    loaded = saved_and_loaded(graph, tmp_path / name)
    assert loaded.nodes["e0"]["lifetime"].kwds == {"c": 3, "loc": 5, "scale": 100}
    assert wb.analyze(loaded, 50).to_dict() == wb.analyze(graph, 50).to_dict()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (TEXT.replace("Kühlung", "Охлаждение").encode("cp1251", errors="ignore"), "code page"),
        (TEXT.encode() + "# côté".encode("cp1252"), "line 10: the file mixes"),
    ],
)
def test_other_encodings_are_not_misread(tmp_path, data, message):
    (path := tmp_path / "model.yaml").write_bytes(data)
    with pytest.raises(wb.FileError, match=message):
        wb.load(path)


def test_an_accent_may_be_encoded_either_way(tmp_path):
    (path := tmp_path / "model.yaml").write_text(TEXT.replace("Kühlung", "Ku\u0308hlung", 1), encoding="utf-8")
    assert wb.analyze(wb.load(path), 1e4, node="Kühlung").reliability == pytest.approx([1 / np.e])


def test_json_from_another_program(tmp_path):
    document = {"windbn": 1, "top": "𠮷 \\ud83d", "events": {"𠮷 \\ud83d": {"probability": 1e-4}}}
    (path := tmp_path / "model.json").write_text(json.dumps(document, indent="\t", separators=(",", ":")))
    assert dict(wb.load(path).nodes(data=True)) == document["events"]


def test_anchors_and_merges(tmp_path):
    (path := tmp_path / "model.yaml").write_text(
        "windbn: 1\ntop: g\ngates: {g: {and: [a, b, c]}}\nevents:\n"
        "  a: &part {probability: 0.5, description: shared}\n  b: *part\n  c: {<<: *part, probability: 0.1}\n"
    )
    graph = wb.load(path)
    assert graph.nodes["c"] == {"probability": 0.1, "description": "shared"}
    assert wb.analyze(graph).unreliability == pytest.approx([0.025])


def test_a_failed_save_leaves_the_old_file(tmp_path):
    (path := tmp_path / "model.yaml").write_text("precious")
    with pytest.raises(wb.ModelError, match=r"event 'a'.*your own"):
        wb.save(tree(a=stats.rv_histogram(([1], [0, 1]), density=True)()), path)
    with pytest.raises(wb.FileError, match="no folder"):
        wb.save(tree(a=0.1), tmp_path / "missing" / "model.yaml")
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("model.yaml", "precious")]


def test_a_file_comes_before_a_bundled_model(folder):
    wb.save(tree(a=0.1), "geared_turbine")
    assert list(wb.load("geared_turbine")) == ["a"]
