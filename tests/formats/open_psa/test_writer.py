import random
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import windbn as wb
from tests.support.brute_force import BruteForce
from tests.support.outside import needs_scram, scram_tops, six_digits
from tests.support.trees import one_gate, random_tree, tree, with_negations


def theirs(model, hours=8760, **options):
    """SCRAM's probability for the exported top, and ours for the file read back."""
    with tempfile.TemporaryDirectory() as folder:
        wb.export(model, path := Path(folder, "tree.xml"), **options)
        again = wb.load(path)
        ours = wb.analyze(again, hours, method="exact", tolerance=0.1).unreliability[0]
        return scram_tops(path, hours=hours, options=["-l", "1"])[again.graph["top"]][0], ours


@needs_scram
@settings(max_examples=40)
@given(st.integers(0, 10**6), st.booleans(), st.sampled_from([300, 800]))
def test_any_model_at_one_time(seed, negations, time):
    model = random_tree(source := random.Random(seed))
    if negations:
        with_negations(source, model)
    expected = BruteForce(model).unreliability(model.graph["top"], [time]).item()
    assert theirs(model, at=time) == pytest.approx((expected, expected), rel=6e-6, abs=1e-9)


@needs_scram
def test_the_turbine(turbine):
    assert theirs(turbine, at="1y") == six_digits((1 - 0.5743803, 1 - 0.5743803))


@needs_scram
@pytest.mark.parametrize("years", [0.5, 4])
def test_lifetimes_bands_and_groups_at_all_times_in_another_unit(years):
    wind = wb.Factor(bands=["low", "mid", "high"], probabilities=[0.5, 0.3, 0.2])
    pump = {"lifetime": wb.Weibull(6, 1.5), "cases": [wb.Case({"wind": ["mid", "high"]}, wb.Exponential(mean=3))]}
    model = tree(
        {"top": ("or", "pumps", "rest"), "pumps": (2, "p", "q", "r"), "rest": (3, "s", "t", "u")},
        environment={"wind": wind},
        **dict.fromkeys("pqr", pump),
        s=stats.weibull_min(2, loc=0.2, scale=3),
        t={"unavailability": "0.5 * periodic_test(0.8, 0.3, 0, t)"},
        u={"house": True},
    )
    model.graph.update(time_unit="year", common_cause={"all": wb.CommonCause(members=list("pqr"), mgl=[0.2, 0.5])})
    expected = wb.analyze(model, years).unreliability[0]
    assert theirs(model, hours=8760 * years) == six_digits((expected, expected))


@needs_scram
def test_names_and_labels_stay_text(folder):
    names = ["a b", "a_b", "1st", "<x>&", "-", "a--b", "a.b", "Getriebe-Öl", "齿轮箱", "🙂", "a\x01"]
    model = tree({'top "1"': ("or", *names)}, **{name: {"probability": 0.1} for name in names})
    model.nodes["a_b"]["description"] = "</label> & more"
    renamed = wb.export(model, "tree.xml")
    assert set(names) - set(renamed) == {"a_b", "Getriebe-Öl", "齿轮箱"}
    assert scram_tops("tree.xml") == {renamed['top "1"']: (six_digits(1 - 0.9 ** len(names)), len(names))}
    again = wb.load("tree.xml")
    assert (again.nodes["a_b"]["description"], again.nodes[renamed["<x>&"]]["description"]) == (
        "</label> & more",
        "<x>&",
    )


@pytest.mark.parametrize(
    ("event", "words"),
    [
        (wb.Normal(10, 1), "no model for the lifetime of 'e0'"),
        ({"lifetime": wb.Weibull(10, 2), "regulation": 0.1}, "uncertainty of 'e0'.*uncertainty=False"),
        ({"probability": 0.1, "cases": [wb.Case({"e1": {"failed_by": 1}}, probability=0.2)]}, "node's state"),
    ],
)
def test_what_the_format_cannot_hold_is_refused_with_the_remedy(folder, event, words):
    with pytest.raises(wb.ArgumentError, match=words) as caught:
        wb.export(one_gate("or", [event, 0.1]), "tree.xml")
    assert "Give a time with `at`" in str(caught.value)
    assert not list(folder.iterdir())


@pytest.mark.parametrize(
    ("file", "options"), [("a.xml", {"breakpoints": 1}), ("a.bif", {"at": 1}), ("a.yaml", {"uncertainty": False})]
)
def test_an_option_of_another_format_is_not_ignored(folder, file, options):
    with pytest.raises(wb.ArgumentError, match="has no meaning for"):
        wb.export(tree(a=0.1), file, **options)
