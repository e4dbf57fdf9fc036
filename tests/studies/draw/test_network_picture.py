import random
from dataclasses import replace

import pytest

import windbn as wb
from tests.solvers.trial.solver import SeriesSolver
from tests.support import trees
from tests.support.diagrams import AWKWARD, assert_tidy, new_axes, shapes, texts
from tests.support.pictures import drawn_network
from windbn.base.errors import ArgumentError, ImpossibleEvidenceError
from windbn.solvers import table
from windbn.studies.draw.network import marginals
from windbn.studies.draw.network.picture import network
from windbn.studies.reliability.analyze import analysis_of


def nodes(ax):
    """The labels in each node, by the first of them."""
    found = {}
    for box in shapes(ax, "box"):
        inside = (each for each in ax.texts if box.get_path().contains_point(each.get_position()))
        name, *rest = (each.get_text().replace("\n", "") for each in inside)
        found[name] = rest
    return found


def caption(ax):
    return " ".join(each.get_text().replace("\n", " ") for each in ax.texts)


@pytest.mark.parametrize("stage", ["gates", "environment", "uncertainty", "intermediate"])
def test_each_stage_has_its_structure_and_the_full_models_numbers(turbine, stage):
    graph, found = wb.compile(turbine).graph(stage), nodes(ax := drawn_network(turbine, stage))
    assert set(found) == set(graph)
    assert len(shapes(ax, "edge")) == len(graph.edges)
    assert (found["turbine"], found["safety"]) == ([f"{1 - 0.9512808:.4g}"], [f"{1 - 0.9658283:.4g}"])
    assert "by 1000 h" in caption(ax)
    assert "full model's" in caption(ax)
    assert_tidy(ax)


@pytest.mark.parametrize(
    ("evidence", "reliability", "high", "marked", "mark"),
    [
        ({"failed_by": {"safety": 1000}}, 0.4191350, "0.5018", "safety", "seen: failed by 1000 h"),
        ({"force_failed": iter(["safety"])}, 0.5743803, "0.1357", "safety", "forced failed"),
        ({"failed_at": iter([("yaw", 640)])}, 0.4031632, "0.5394", "yaw", "seen: failed at 640 h"),
        ({"given": {"wind": "high"}}, 0.2078780, "1", "wind", "seen: high"),
    ],
)
def test_evidence_gives_the_reference_values(turbine, evidence, reliability, high, marked, mark):
    found = nodes(drawn_network(turbine, "environment", at="1y", **evidence))
    assert found["turbine"] == [f"{1 - reliability:.4f}"]
    assert found["wind"][2:4] == ["high", high]
    assert found[marked][-1] == mark


def test_a_state_has_its_own_time_and_a_factor_its_bars(turbine):
    found = nodes(ax := drawn_network(turbine, at=8760))
    assert (found["safety"], found["safety_by_1000"]) == ([f"{1 - 0.7345743:.4g}"], [f"{1 - 0.9658283:.4g}"])
    assert found["gearbox_uncertainty"] == ["scale 123000"]
    normal, high = (each.get_path().get_extents().width for each in shapes(ax, "bar"))
    assert high / (normal + high) == pytest.approx(0.1356597)


def test_without_uncertainty(turbine):
    found = nodes(drawn_network(turbine, uncertainty=False, given={"wind": "normal"}))
    assert found["turbine"] == [f"{1 - 0.9617729:.4g}"]
    assert "gearbox_uncertainty" not in found
    assert found["blades"] == ["< 1e-99"]  # it underflows, and is not 0


def test_a_parameters_mean_follows_the_evidence_unless_its_event_is_forced():
    part = {"lifetime": wb.Exponential(rate=1e-3), "uncertainty": {"rate": wb.Gamma(shape=4, scale=2.5e-4)}}
    model = trees.tree({"top": ("or", "a", "b")}, a=part, b=part)
    found = nodes(drawn_network(model, working_at={"top": 4000}, force_working="b", at=100))
    assert (found["a_uncertainty"], found["b_uncertainty"]) == (["rate 0.0005"], ["rate 0.001"])  # 4 / (4000 + t)
    assert found["a"] == ["0"]


def test_only_what_is_certain_is_0_or_1():
    gates = {"top": ("or", "rare", "off", "sure"), "rare": ("and", "a", "b")}
    model = trees.tree(gates, a=1e-9, b=1e-9, off={"house": False}, sure=wb.Exponential(rate=1))
    found = nodes(drawn_network(model, at=50))
    assert [found[name] for name in ("rare", "off", "top")] == [["1.000e-18"], ["0"], ["1 - 1.929e-22"]]


def test_sampled_numbers_say_so(turbine, monkeypatch):
    def sampled(question, options):
        return analysis_of(question, replace(options, method="sample", samples=2000))

    monkeypatch.setattr(marginals, "analysis_of", sampled)
    found = nodes(ax := drawn_network(turbine, failed_by={"safety": 1000}))
    assert all(text.startswith("≈") and "±" in text for text in (found["turbine"][0], found["wind"][1]))
    assert found["blades"][0].startswith("< 0.")
    assert "sampling" in caption(ax)
    assert "exact" not in caption(ax)
    assert_tidy(ax)


def test_a_new_solver_is_named_in_its_own_words(monkeypatch):
    monkeypatch.setattr(table, "SOLVERS", [*table.SOLVERS, SeriesSolver])
    ax = drawn_network(trees.one_gate("or", [wb.Exponential(rate=1e-4)] * 2))
    assert f"Method: {SeriesSolver.description}." in caption(ax)


@pytest.mark.parametrize("seed", range(3))
def test_random_models_are_tidy(seed):
    source = random.Random(seed)
    assert_tidy(drawn_network(trees.random_tree(source), "intermediate", posteriors=seed < 1))


def test_small_axes_are_tidy():
    assert_tidy(network(wb.load("lwk_subassemblies"), new_axes((3, 2))))


def test_a_large_network_is_folded_and_only_drawn_nodes_are_analyzed(monkeypatch):
    asked = []

    def recorded(question, options):
        asked.append(question.node)
        return analysis_of(question, options)

    monkeypatch.setattr(marginals, "analysis_of", recorded)
    found = nodes(ax := drawn_network(trees.chain([0.001] * 100), most=10, force_working="e99"))
    assert sorted(asked) == sorted(found)
    assert (found["g0"], found["g4"][1]) == ([f"{1 - 0.999**99:#.4g}"], "hides 189 nodes")
    assert "10 of the network's 199 nodes" in caption(ax)
    assert "path through folded nodes" in texts(ax)
    assert_tidy(ax)


def test_deep_and_wide_networks_are_tidy():
    for model in (trees.chain([0.1] * 1500), trees.one_gate("or", [0.1] * 500)):
        assert_tidy(ax := drawn_network(model, posteriors=False))
        assert len(shapes(ax, "box")) == 40


def test_awkward_names_stay_text():
    factor = wb.Factor(bands=AWKWARD, probabilities=[1 / len(AWKWARD)] * len(AWKWARD))
    events = dict.fromkeys(AWKWARD, 0.1) | {"c": {"probability": 0.1, "cases": [wb.Case({"$f": "_x"}, None, 0.5)]}}
    model = trees.tree({"$top$": ("or", *events)}, environment={"$f": factor}, **events)
    assert_tidy(ax := drawn_network(model, given={"$f": "$a_{$"}, force_failed=["W" * 300, "齿轮箱"]))
    assert {*AWKWARD[:6], "Лопасть"} <= set(nodes(ax))
    assert {"4 others", "seen: $a_{$"} <= set(nodes(ax)["$f"])


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"stage": "gate"}, ArgumentError, "Did you mean 'gates'"),
        ({"at": [1, 2]}, ArgumentError, "one time"),
        ({"most": 0}, ArgumentError, "most"),
        ({"given": {"wind": "hi"}, "posteriors": False}, ArgumentError, "unknown band"),
        ({"failed_by": {"yaw": 5}, "working_at": {"safety": 9}}, ImpossibleEvidenceError, "yaw"),
    ],
)
def test_wrong_arguments(turbine, options, error, message):
    with pytest.raises(error, match=message):
        network(turbine, **options)
