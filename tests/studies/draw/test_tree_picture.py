import io
import random
import subprocess
import sys

import pytest

import windbn as wb
from tests.support import trees
from tests.support.diagrams import AWKWARD, assert_tidy, new_axes, shapes, texts
from tests.support.outside import DATA, needs_data
from tests.support.pictures import drawn_tree
from windbn.base.errors import ArgumentError, LimitError
from windbn.studies.draw.tree import symbols
from windbn.studies.draw.tree.picture import tree


def words(ax):
    return [each.get_text().replace("\n", " ") for each in ax.texts]


@pytest.mark.parametrize("name", ["geared_turbine", "starter", "lwk_subassemblies", "synthetic_components"])
def test_bundled_models_are_tidy(name):
    assert_tidy(drawn_tree(wb.load(name)))


@pytest.mark.parametrize("seed", range(3))
def test_random_models_are_tidy(seed):
    source = random.Random(seed)
    assert_tidy(drawn_tree(trees.with_negations(source, trees.random_tree(source))))
    assert_tidy(drawn_tree(trees.random_logic(source, negations=True), most=20))


@needs_data
def test_a_large_real_tree_is_folded_and_tidy():
    ax = drawn_tree(wb.load(DATA / "open-psa" / "aralia" / "das9701.xml"))
    assert 40 <= len(shapes(ax, "box")) <= 50
    assert_tidy(ax)


def test_text_follows_the_size_of_the_axes(turbine):
    ax = drawn_tree(turbine)
    ax.figure.canvas.draw()
    assert ax.texts[0].get_fontsize() == pytest.approx(9, rel=0.1)
    for size in [(3, 2), (2, 8), (0.8, 0.6), (16, 9)]:
        ax.figure.set_size_inches(size)
        assert_tidy(ax)
    assert all(each.get_visible() for each in ax.texts)


def test_cases_and_the_trees_that_they_watch_are_shown(turbine):
    ax = drawn_tree(turbine)
    assert set(turbine) <= set(texts(ax))
    assert {"depends on wind, safety", "watched by a case"} <= set(words(ax))
    assert words(ax).count("depends on wind") == 6
    assert set(turbine) & set(texts(drawn_tree(turbine, node="brake"))) == {"brake", "air_brake", "mechanical_brake"}


def test_scaling_counts_as_depending_on_a_factor(turbine):
    turbine.nodes["gearbox"]["scaling"] = {"wind": wb.Scaling(of="life", power=-1, reference=10)}
    assert "depends on wind" in words(drawn_tree(turbine, node="gearbox"))


def test_every_symbol():
    gates = {"top": ("or", "v", "x", "n"), "v": (2, "a", "b", "g"), "x": ("xor", "a", "h"), "n": ("not", "g")}
    model = trees.tree(gates | {"g": ("and", "c", "d")}, a=0.1, b=0.1, c=0.2, d=0.2, h={"house": True})
    model.graph["common_cause"] = {"pumps": wb.CommonCause(members=["c", "d"], beta=0.1)}
    found = words(ax := drawn_tree(model))
    assert {"OR", "2/3", "XOR", "NOT", "AND", "set to failed"} <= set(found)
    assert [found.count(each) for each in ("×2", "group pumps", "g", "1", "c")] == [2, 2, 2, 2, 1]
    assert not any("pumps[" in each for each in found)
    assert_tidy(ax)


def test_a_kind_with_no_symbol_is_labelled(turbine, monkeypatch):
    monkeypatch.delitem(symbols.GATES, "and")
    assert "AND" in texts(drawn_tree(turbine))


def test_a_deep_tree_is_folded_without_recursion():
    ax = tree(trees.chain([0.1] * 3000), new_axes((4, 12)), most=21)
    assert len(shapes(ax, "box")) == 21
    assert "2,988 gates 2,990 events" in words(ax)
    assert_tidy(ax)


def test_a_wide_gate_is_folded():
    model = trees.one_gate(3, [0.1] * 1200)
    ax = drawn_tree(model, most=30)
    hidden = 1200 - sum(each in model for each in texts(ax)) + 1
    assert 24 <= len(shapes(ax, "box")) <= 30
    assert {"3/1200", f"{hidden:,} more inputs", f"{hidden:,} events"} <= set(words(ax))
    assert_tidy(ax)
    with pytest.raises(LimitError, match="Lower `most`"):
        tree(model, most=5000)


def test_awkward_names_stay_text():
    model = trees.tree({"$top$": ("or", *AWKWARD)}, **dict.fromkeys(AWKWARD, 0.1))
    model.graph["name"] = "$\\oops{$"
    assert_tidy(ax := drawn_tree(model))
    assert {*AWKWARD[:6], "two\\nlines", "Лопасть", "\\U0010fffd", "$\\oops{$"} <= set(texts(ax))
    for kind in ("svg", "pdf"):
        ax.figure.savefig(io.BytesIO(), format=kind)


def test_long_names_keep_their_ends():
    names = [f"{'main bearing of the ' * 9}{end}" for end in ("left", "right")]
    found = texts(drawn_tree(trees.tree({"top": ("or", *names)}, **dict.fromkeys(names, 0.1))))
    assert [each.split()[-1] for each in found if each.startswith("main")] == ["left", "right"]


@pytest.mark.parametrize(("options", "message"), [({"node": "blade"}, "Did you mean 'blades'"), ({"most": 0}, "most")])
def test_wrong_arguments(turbine, options, message):
    with pytest.raises(ArgumentError, match=message):
        tree(turbine, **options)


def test_matplotlib_is_imported_on_use_and_a_new_figure_has_the_stated_size():
    script = """
import sys
import windbn as wb
from windbn.studies.draw.network.picture import network
from windbn.studies.draw.tree.picture import tree, tree_drawing
assert "matplotlib" not in sys.modules
import matplotlib
matplotlib.use("agg")
model = wb.load("starter")
assert tuple(tree(model).figure.get_size_inches()) == tree_drawing(model).inches()
"""
    subprocess.run([sys.executable, "-c", script], check=True)
