"""How order, spares and triggers are shown."""

import pytest

import windbn as wb
from tests.support import dynamic
from tests.support.diagrams import assert_tidy, texts
from tests.support.pictures import drawn_network, drawn_tree
from windbn.formats.dot import tree_dot
from windbn.network.stages import STAGES
from windbn.studies.draw import text as model_text
from windbn.studies.explain.text import explanation


@pytest.fixture
def pitch():
    return wb.load("pitch_system")


def words(ax):
    return {each.get_text().replace("\n", " ") for each in ax.texts}


def test_the_tree_shows_order_dormancy_and_a_trigger_that_no_gate_lists(pitch):
    assert_tidy(ax := drawn_tree(pitch))
    assert {"PAND", "SPARE", "primary", "spare 1", "charger", "triggers backup"} <= words(ax)
    assert {"dormancy 0.4", "triggered by charger"} <= words(ax)
    assert "charger" not in words(drawn_tree(pitch, node="drives"))


@pytest.mark.parametrize(("most", "shown"), [(50, 14), (8, 3)])
def test_inputs_go_from_left_to_right_in_their_order(most, shown):
    names = [f"e{at}" for at in range(13, 0, -1)] + ["g"]
    model = dynamic.tree({"top": ("pand", *names), "g": ("or", "x")}, dict.fromkeys([*names[:-1], "x"], 1))
    places = {each.get_text(): each.get_position() for each in drawn_tree(model, most=most).texts}
    assert sorted(names[:shown], key=lambda name: places[name][0]) == names[:shown]
    assert len({places[name][1] for name in names[:shown]}) == 1


def test_a_part_of_a_tree_shows_what_takes_its_spare_or_triggers_it_from_above():
    gates = {"top": ("or", "g", "x", {"triggers": ["a"]}), "g": ("spare", "a", "s"), "h": ("spare", "b", "s")}
    assert {"top", "h", "shares a spare"} <= words(drawn_tree(dynamic.tree(gates, dict.fromkeys("absx", 1)), node="g"))


@pytest.mark.parametrize("seed", range(8))
def test_random_trees_are_tidy(seed):
    assert_tidy(drawn_tree(dynamic.random_tree(seed)))


@pytest.mark.parametrize("stage", STAGES)
def test_the_network_explains_its_added_names(pitch, stage):
    ax = drawn_network(pitch, stage, posteriors=stage == "gates")
    assert_tidy(ax)
    assert {"battery_life", "backup_own"} <= set(texts(ax))
    assert "ends in _life" in (caption := " ".join(words(ax)))
    assert "(exact)" not in caption


def test_dot_and_text(pitch):
    dot = "".join(tree_dot(pitch))
    assert all(f'label="{each}"' in dot for each in ("primary", "spare 1", "2", "triggers", "battery\\ndormancy 0.4"))
    pitch.edges["arrester", "controller_burnt"]["order"] = 9
    text = str(model_text.model(pitch))
    assert all(
        each in text for each in ("in order: surge, arrester", "spares in order: backup", "dormancy", "triggers")
    )


def test_the_pitch_system_is_not_sampled(pitch):
    result = wb.analyze(pitch)
    assert (result.method, result.error <= 1e-4) == ("bn", True)
    assert wb.check(pitch).agree


def test_explain_does_not_call_a_discretized_answer_exact(pitch):
    result = wb.explain(pitch)
    assert "Method: decision diagrams, over dynamic modules" in explanation(result)


def test_the_page(folder):
    events = {"a": 1, "b": 2, "c": {"lifetime": 1, "triggers": ["b"]}}
    wb.report(dynamic.tree({"top": ("spare", "a", "b")}, events, mission_time=1), "page.html")
    page = (folder / "page.html").read_text(encoding="utf-8")
    assert all(each in page for each in ("states, spares, triggers and common-cause", "switch never fails"))
