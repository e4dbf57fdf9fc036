"""Files that other tools write, and that hold more, or other things, than a fault tree needs."""

import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import windbn as wb
from tests.support.cases import EXCHANGE
from tests.support.open_psa import TIME, call, events, gate, model, refer, write
from tests.support.outside import needs_scram, scram_tops, six_digits

TOP = gate("top", refer("a"))


def analyzed(file):
    result = wb.analyze(wb.load(file), method="exact")
    return result.unreliability[0], " ".join(result.notes)


@pytest.mark.parametrize(
    ("name", "probability", "words"),
    [
        ("histogram", 0.002, "SCRAM differs.*0.002 here, and 0.625 there"),
        ("unit_per_year", 1, r"write 1.14155e-05 per hour for l \(0.1 years-1\)"),
        ("tree_beside_event_tree", 0.28, "Not read: event tree E"),
        ("no_expression", 0.28, "left out: spare"),
        ("alpha_sum", 0.0290869, "sum to 0.8 in g"),
    ],
)
def test_the_cases(name, probability, words):
    found, notes = analyzed(EXCHANGE / f"{name}.xml")
    assert found == pytest.approx(probability, abs=5e-8)
    assert re.search(words, notes)


@needs_scram
def test_scram_gives_what_the_notes_say():
    assert scram_tops(EXCHANGE / "histogram.xml")["top"][0] == six_digits(0.625)
    assert scram_tops(EXCHANGE / "alpha_sum.xml")["top"][0] == six_digits(analyzed(EXCHANGE / "alpha_sum.xml")[0])


@given(st.integers(-3, 3), st.lists(st.tuples(st.integers(1, 5), st.floats(0, 0.99)), min_size=1, max_size=4))
def test_a_histogram_is_the_mean_over_its_unit_steps(tmp_path_factory, lowest, bins):
    ends = [lowest + sum(width for width, _ in bins[: at + 1]) for at in range(len(bins))]
    law = call("histogram", lowest, *(call("bin", end, value) for end, (_, value) in zip(ends, bins, strict=True)))
    folder = tmp_path_factory.getbasetemp()
    tree = wb.load(folder / write(folder, model(TOP, events(a=law)), "histogram.xml"))
    steps = [value for width, value in bins for _ in range(width)]
    assert tree.nodes["a"]["probability"] == pytest.approx(sum(steps) / len(steps))


def test_a_bin_may_hold_any_expression(folder):
    bins = call("bin", 1, call("uniform-deviate", 0.1, 0.3)), call("bin", 4, call("exponential", 1e-4, TIME))
    found, _ = analyzed(write(folder, model(TOP, events(a=call("histogram", 0, *bins)))))
    assert found == pytest.approx(0.25 * 0.2 - 0.75 * math.expm1(-0.876))


def test_weights_that_make_no_probability_are_explained(folder):
    law = call("histogram", 0.1, call("bin", 0.2, 3), call("bin", 0.5, 1))
    with pytest.raises(wb.ModelError, match=r"line 4: .*the mean 1\.5.*SCRAM differs"):
        wb.load(write(folder, model(TOP, events(a=law))))


@pytest.mark.parametrize(
    ("unit", "value", "words"), [("fit", 200, "2e-07 per hour for p"), ("years", 20, "175200 hours for p")]
)
def test_other_units_are_converted_in_the_note(folder, unit, value, words):
    parameter = call("define-parameter", value, name="p", unit=unit)
    _, notes = analyzed(write(folder, model(TOP, parameter, events(a=call("div", 1, '<parameter name="p"/>')))))
    assert words in notes


BESIDE = (
    '<define-parameter name="blank"/>',
    call("define-parameter", call("mul", 2, '<parameter name="blank"/>'), name="twice"),
    events(late='<parameter name="twice"/>', external='<extern-function name="f"/>'),
    events(branch=call("ite", '<test-functional-event name="f" state="on"/>', 0.1, 0.2)),
)


def test_what_no_gate_needs_does_not_block_the_file(folder):
    outside = '<define-initiating-event name="I"/><define-rule name="R"/><define-extern-library name="L" path="x"/>'
    found, notes = analyzed(write(folder, model(TOP, events(a=0.1), *BESIDE, outside=outside)))
    assert found == pytest.approx(0.1)
    assert "initiating event I, rule R, extern library L" in notes
    assert "late, external, branch" in notes


@pytest.mark.parametrize(
    ("used", "words"),
    [("late", "line 4: .*'blank'> must hold one"), ("external", "external code"), ("branch", "event trees")],
)
def test_it_does_once_a_gate_needs_it(folder, used, words):
    with pytest.raises(wb.ModelError, match=words):
        wb.load(write(folder, model(gate("top", refer(used)), *BESIDE)))
