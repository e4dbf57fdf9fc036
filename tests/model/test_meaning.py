"""The notes on models that do not mean what their authors think. All the models are synthetic."""

import html
import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import windbn as wb
from tests.support.cases import MODELS
from tests.support.trees import chain, tree
from windbn.model.meaning.scope import Scope
from windbn.model.meaning.table import meaning_notes
from windbn.model.validation import read_tree

LONG = wb.Exponential(rate=1e-5)
WIND = {"wind": wb.Factor(bands=["normal", "high"], probabilities=[0.99, 0.01])}
SAME, UNSHARED, FUTURE = "are the same parts", "are alike, but", "a later failure"
WEAR, YEARLY, MINIMAL, CONDITION = "exposure: damage", "time_unit: year", "Minimal repair", "is drawn once"
PHRASES = (SAME, UNSHARED, FUTURE, WEAR, YEARLY, MINIMAL, CONDITION)


def found(result):
    """Return the phrases of the notes that a result has, each as often as it comes."""
    return [phrase for note in result.notes for phrase in PHRASES if phrase in note]


def case(name):
    return wb.load(MODELS / f"{name}.yaml")


def logic(**gates):
    """Return a tree of these gates, with a long-lived event for every other name."""
    events = {name: LONG for _, *inputs in gates.values() for name in inputs if name not in gates}
    return tree(gates, **events)


def farm(model, years=20, **turbine):
    return wb.Farm(turbines=2, years=years, turbine={"model": model, "repair_h": 10, **turbine})


# Every result


@pytest.mark.parametrize(
    "study",
    [
        wb.validate,
        wb.analyze,
        wb.explain,
        wb.sensitivity,
        wb.risk,
        lambda model: wb.check(model, samples=1000).solvers["exact"],
        lambda model: wb.sweep(model, {"motor.rate": [0.1, 0.2, 0.3]}),
        lambda model: wb.validate(farm(model)),
        lambda model: wb.simulate(farm(model), runs=2),
        lambda model: wb.sweep(farm(model), {"turbines": [1, 2]}, runs=2),
    ],
)
def test_each_result_has_the_note_once(study):
    result = study(case("aliased_gate"))
    assert found(result) == [SAME]
    assert any("drive1, drive2 and drive3" in note for note in result.notes)


def test_collapse_has_its_trees_note():
    safety = wb.NodeFailure(model=case("aliased_gate"), node="pitch", at=0.01)
    model = wb.CollapseModel(demands={"storm": 0.1}, safety_fails=safety, observed=[3e-5, 2e-4, 1e-4, 3e-4])
    assert found(wb.collapse(model)) == found(wb.validate(model)) == [SAME]


def test_a_report_says_it_once(tmp_path):
    wb.report(case("aliased_gate"), tmp_path / "page.html")
    assert html.unescape((tmp_path / "page.html").read_text(encoding="utf-8")).count(SAME) == 1
    assert found(wb.validate(case("aliased_gate"))) == [SAME]


def test_only_nodes_that_bear_on_the_answer_are_noted():
    model = case("aliased_gate")
    assert not found(wb.explain(model, node="drive1"))
    assert not found(wb.explain(model, force_working=["drive1", "drive2"]))
    assert found(wb.explain(model, node="motor", failed_by={"pitch": 1})) == [SAME]


def test_notes_are_never_saved(tmp_path):
    model = case("aliased_gate")
    wb.validate(model)
    wb.save(model, tmp_path / "copy.yaml")
    wb.export(model, tmp_path / "copy.xml")
    assert all(SAME not in path.read_text(encoding="utf-8") for path in tmp_path.iterdir())


@pytest.mark.parametrize(
    "name", ["geared_turbine", "lwk_subassemblies", "pitch_system", "starter", "synthetic_components"]
)
def test_a_bundled_trees_default_output_gains_at_most_one_line(name):
    model = wb.load(name)
    # Every command but explain and risk reads the scope that validate does, and prints a line for each note.
    assert not wb.validate(model).notes[len(read_tree(model).notes) :]
    explanation = wb.explain(model, cut_sets=0)
    assert len(found(explanation)) + sum("Criticality takes" in note for note in explanation.notes) <= 1
    if name != "pitch_system":  # risk takes no dynamic tree
        assert len(found(wb.risk(model))) <= 1


@pytest.mark.parametrize("name", ["offshore_farm", "safety_system"])
def test_another_bundled_models_output_gains_at_most_one_line(name):
    result = wb.validate(wb.load(name))
    assert not found(result)
    assert len(result.notes) <= 1


# The same parts


@pytest.mark.parametrize("kind", ["and", 2, "spare", "pand"])
@pytest.mark.parametrize(
    "gates",
    [
        {"a": ("or", "x", "y"), "b": ("or", "y", "x")},
        {"a": ("or", "x", "y"), "b": (1, "x", "y")},
        {"a": ("and", "x", "y"), "b": (2, "x", "y")},
        {"a": ("or", "x", "y", "z"), "b": ("or", "x", "rest"), "rest": ("or", "y", "z")},
        {"a": ("or", "x", "p"), "b": ("or", "x", "q"), "p": (2, "u", "v", "w"), "q": (2, "w", "v", "u")},
        {"a": ("or", "x"), "b": ("and", "x")},
        {"b": ("or", "a")},
        {"a": ("or", "p", "valve1"), "b": ("or", "q", "valve2"), "p": ("or", "x", "y"), "q": ("or", "x", "y")},
    ],
)
def test_copies_however_written(kind, gates):
    assert found(wb.validate(logic(top=(kind, "a", "b"), **gates))) == [SAME]


COPIES = {"p": ("or", "x", "y"), "q": ("or", "x", "y")}


@pytest.mark.parametrize(
    "gates",
    [
        {"top": ("and", "p", "rest"), "rest": ("and", "q", "z"), **COPIES},
        {"top": (2, "a", "b", "diesel"), "a": ("or", "p", "u"), "b": ("or", "q", "v", "w"), **COPIES},
        {"top": ("and", "a", "b"), "a": ("or", "x", "y"), "b": ("or", "x", "y", "valve")},
        {"top": ("spare", "a", "b"), "b": ("or", "a", "valve")},
    ],
)
def test_copies_that_were_changed_or_nested(gates):
    (note,) = (note for note in wb.validate(logic(**gates)).notes if "the same parts" in note)
    assert "do not back each other up in top" in note


@pytest.mark.parametrize(
    "gates",
    [
        {"top": ("and", "a", "b"), "a": ("or", "x", "p"), "b": ("or", "y", "q"), "p": ("or", "u"), "q": ("or", "u")},
        {"top": ("pand", "x", "b"), "b": ("or", "x", "y")},
        {"top": ("and", "a", "b"), "a": ("or", "x", "power"), "b": ("or", "y", "power")},
        {"top": ("and", "a", "b"), "a": ("or", "x", "bus"), "b": ("or", "y", "bus"), "bus": ("or", "u", "v")},
        {"top": ("or", "a", "b"), "a": ("and", "x", "y"), "b": ("and", "x", "y")},
        {"top": ("and", "a", "b"), "a": ("spare", "x", "s"), "b": ("spare", "y", "s")},
        {"top": ("and", "a", "b"), "a": ("pand", "x", "y"), "b": ("pand", "y", "x")},
        {"top": ("and", "a", "b"), "a": ("or", "x", "y"), "b": ("not", "both"), "both": ("and", "x", "y")},
    ],
)
def test_what_is_no_copy(gates):
    assert not any("the same parts" in note for note in wb.validate(logic(**gates)).notes)


@settings(max_examples=30, derandomize=True)
@given(st.integers(0, 10**6), st.booleans())
def test_a_shuffled_copy_is_noted_unless_it_has_its_own_events(seed, has_own_events):
    chance = random.Random(seed)
    gates = {"top": ("and", "a3", "b3")}
    names = [f"e{number}" for number in range(5)]
    for number in range(4):
        inputs = [names[-1], *chance.sample(names[:-1], 2)]
        kind = chance.choice(["or", "and", 2])
        gates[f"a{number}"] = (kind, *inputs)
        copied = [name.replace("a", "b").replace("e", "f" if has_own_events else "e") for name in inputs]
        gates[f"b{number}"] = (kind, *chance.sample(copied, 3))
        names.append(f"a{number}")
    notes = wb.validate(logic(**gates)).notes
    assert any(SAME in note and " top" in note for note in notes) != has_own_events


def test_a_deep_tree_needs_no_recursion_and_a_note_stays_short():
    model = chain([wb.Exponential(rate=0.1 + number) for number in range(2000)], "and")
    (note,) = wb.validate(model).notes
    assert "and 1,997 more" in note
    assert len(note) < 250


# Like parts


def test_like_parts_and_the_remedy():
    model = case("like_parts")
    result = wb.explain(model)
    assert found(result) == [UNSHARED]
    assert result.probability == pytest.approx(0.005154, abs=1e-6)
    assert not found(wb.explain(model, uncertainty=False))

    batch = {"batch": wb.Factor(bands=["good", "poor"], probabilities=[0.9, 0.1])}
    pump = {"probability": 0.01, "cases": [wb.Case(when={"batch": "poor"}, probability=0.3)]}
    shared = wb.analyze(tree({"both": ("and", "a", "b")}, environment=batch, a=pump, b=pump))
    assert shared.unreliability[0] == pytest.approx(0.9 * 0.01**2 + 0.1 * 0.3**2)
    assert not found(shared)


@pytest.mark.parametrize(
    ("part", "matters"),
    [
        ({"lifetime": LONG, "regulation": 0.1}, False),
        ({"lifetime": LONG, "regulation": 0.7}, True),
        ({"lifetime": wb.Normal(40000, 600), "regulation": 0.1}, True),
        ({"lifetime": LONG, "uncertainty": {"rate": wb.Gamma(400, 2.5e-8)}}, False),  # E[x²] / E[x]² = 1 + 1 / shape
        ({"lifetime": LONG, "uncertainty": {"rate": wb.Gamma(8, 1e-6)}}, True),
        ({"lifetime": wb.Weibull(1e5, 2), "uncertainty": {"scale": [5e4, 1e5, 2e5], "shape": [2, 2.2, 1.9]}}, True),
        ({"lifetime": stats.fisk(3, scale=1e5), "uncertainty": {"scale": stats.uniform(5e4, 1e5)}}, True),
        ({"probability": 0.01, "uncertainty": {"probability": wb.Beta(1, 99)}}, True),
    ],
)
def test_unshared_uncertainty_is_noted_where_it_matters(part, matters):
    trains = {"top": ("and", "left", "right"), "left": ("or", "a", "x"), "right": ("or", "b", "y")}
    assert found(wb.validate(tree(trains, a=part, b=dict(part), x=LONG, y=LONG))) == ([UNSHARED] if matters else [])
    in_series = {"top": ("and", "left", "x"), "left": ("or", "a", "b")}
    assert not found(wb.validate(tree(in_series, a=part, b=part, x=LONG)))


def test_likeness_is_in_the_values_and_not_the_writing():
    def pair(second):
        return tree({"top": ("and", "a", "b")}, a={"lifetime": LONG, "regulation": 0.7}, b=second)

    assert found(wb.validate(pair({"lifetime": wb.Exponential(mean=1e5), "regulation": {"mean": 0.7}}))) == [UNSHARED]
    assert not found(wb.validate(pair({"lifetime": wb.Exponential(mean=3e5), "regulation": 0.7})))


# A state in the future


def test_a_late_state_is_noted():
    model = case("state_from_the_future")
    assert found(wb.analyze(model, "1y", working_at={"cooler": "1y"})) == [FUTURE]
    assert found(wb.risk(model, over="1y")) == [FUTURE]
    assert found(wb.analyze(model, ["5y", "6y"])) == [FUTURE]  # most gearboxes of the case are dead before 5 years
    assert not found(wb.analyze(model, "1y", node="cooler"))
    assert not found(wb.analyze(model, "1y", force_failed="cooler"))


def test_a_state_that_cannot_matter_is_not_noted():
    assert not found(wb.explain(wb.load("starter"), "1y"))
    assert not found(wb.explain(wb.load("starter"), 100, given={"wind": "normal"}))
    assert found(wb.explain(wb.load("starter"), 100)) == [FUTURE]
    assert not found(wb.explain(wb.load("geared_turbine"), 100))  # the blades cannot fail so early in either case


def test_the_remedy_for_a_future_state():
    gates = {"gearbox": ("or", "wear", "overheats"), "overheats": ("spare", "cooler", "heat")}
    model = tree(gates, wear=LONG, cooler=wb.Exponential(rate=2e-5), heat=wb.Exponential(rate=1e-4))
    result = wb.analyze(model, 8760, working_at={"cooler": 8760})
    assert result.reliability[0] == pytest.approx(math.exp(-0.0876), abs=1e-4)


# Wear under time share


def test_wear_under_time_share_in_the_geared_turbine():
    model = wb.load("geared_turbine").copy()
    model.graph["exposure"] = "time_share"
    assert found(wb.analyze(model, node="pitch")) == [WEAR]
    assert not found(wb.explain(model, node="yaw"))
    assert not found(wb.explain(model, node="pitch", given={"wind": "high"}))


@pytest.mark.parametrize("shape", [0.7, 1, 1.2, 2, 3, 6])
def test_wear_is_noted_where_miners_rule_differs(shape):
    part = {"lifetime": wb.Weibull(1e5, shape), "cases": [wb.Case({"wind": "high"}, wb.Weibull(2e4, shape))]}
    model = tree(environment=WIND, part=part)
    assert not found(wb.validate(model))
    model.graph["exposure"] = "time_share"
    life_ratio = (0.99 + 0.01 * 5) / (0.99 + 0.01 * 5**shape) ** (1 / shape)
    assert found(wb.validate(model)) == ([WEAR] if life_ratio < 0.95 else [])


@pytest.mark.parametrize(("of", "expected"), [("life", [WEAR]), ("hazard", [])])
def test_wear_under_a_scaling(of, expected):
    wind = {"wind": wb.Factor(distribution=wb.Weibull(9, 2), exposure="time_share")}
    part = {
        "lifetime": wb.Weibull(1e5, 3),
        "scaling": {"wind": wb.Scaling(of=of, power=-2 if of == "life" else 2, reference=8)},
    }
    assert found(wb.validate(tree(environment=wind, part=part))) == expected


# Repairs


def test_minimal_repair_in_risk():
    model = wb.load("geared_turbine")
    assert found(wb.risk(model, over="5y", repeat=True, uncertainty=False)) == [MINIMAL]
    assert not found(wb.risk(model, over="5y", uncertainty=False))


@pytest.mark.parametrize(
    ("lifetime", "expected"),
    [
        (wb.Normal(40000, 2000), [MINIMAL]),
        (wb.Weibull(40000, 4), [MINIMAL]),
        (wb.Weibull(400000, 4), []),
        (wb.Weibull(40000, 1.3), []),
        (wb.Exponential(mean=1000), []),
        (wb.PowerLaw(rho=1e-12, beta=3), []),
    ],
)
def test_minimal_repair_in_a_farm(lifetime, expected):
    assert found(wb.validate(farm(tree(part=lifetime), repair="minimal"))) == expected
    assert not found(wb.validate(farm(tree(part=lifetime))))


@pytest.mark.parametrize(
    "shortening", [{"regulation": 0.2}, {"scaling": {"wind": wb.Scaling(of="life", power=-1, reference=8)}}]
)
def test_minimal_repair_of_a_life_that_may_be_shorter(shortening):
    model = tree(part=wb.Normal(5, 0.05))
    model.graph.update(time_unit="year", environment={"wind": wb.Factor(distribution=wb.Uniform(6, 10))})
    assert not found(wb.validate(farm(model, years=4.9, repair="minimal")))
    model.nodes["part"].update(shortening)
    assert found(wb.validate(farm(model, years=4.9, repair="minimal"))) == [MINIMAL]


def test_a_condition_that_a_farm_repairs():
    model = case("condition_in_a_farm")
    result = wb.simulate(model, runs=2)
    assert found(result) == found(wb.validate(model)) == [CONDITION]
    assert any("storm" in note for note in result.notes)
    assert not found(wb.simulate(model, runs=2, repair=False))
    turbine = tree({"trip": ("and", "brake", "storm")}, brake=LONG, storm=0.1)
    assert not found(wb.validate(farm(turbine, events={"storm": {"repair": "none"}})))


# Units


@pytest.mark.parametrize(
    "lifetime",
    [wb.Exponential(rate=0.1), wb.Exponential(rate=0.005), wb.Weibull(20, 2), wb.Normal(25, 3), wb.Lognormal(3, 1)],
)
def test_yearly_values_in_a_model_of_hours(lifetime):
    model = tree({"top": ("or", "part", "other")}, part=lifetime, other=LONG)
    assert found(wb.validate(model)) == found(wb.explain(model, "20y")) == [YEARLY]
    assert found(wb.validate(farm(model))) == [YEARLY]
    assert found(wb.analyze(model, [10, "1y"], method="exact")) == [YEARLY]
    assert not found(wb.explain(model, 20))
    model.graph["time_unit"] = "year"
    assert not found(wb.validate(model))


def test_short_lives_that_are_meant(tmp_path):
    assert not found(wb.validate(tree({"supply": ("spare", "grid", "battery")}, grid=LONG, battery=wb.Normal(8, 1))))
    assert not found(wb.validate(tree(part=wb.Exponential(mean=1000))))
    (tmp_path / "toy.dft").write_text('toplevel "A";\n"A" lambda=0.5;\n', encoding="utf-8")
    assert not found(wb.validate(wb.load(tmp_path / "toy.dft")))


def test_a_group_is_named_by_its_members():
    model = tree({"top": ("and", "a", "b")}, a=wb.Exponential(rate=0.1), b=wb.Exponential(rate=0.1))
    model.graph["common_cause"] = {"pair": wb.CommonCause(members=["a", "b"], beta=0.1)}
    (note,) = meaning_notes(Scope(read_tree(model), ["top"], [8760.0]))
    assert note.code == "yearly-rates"
    assert "so a and b would" in note.text
