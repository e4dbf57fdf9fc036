import math

import pytest

from windbn.base.checks import ANY, PROBABILITY, Problems, find_name
from windbn.base.errors import ArgumentError, ModelError, Problem


@pytest.mark.parametrize("value", [math.inf, -math.inf, math.nan, True, "1"])
def test_no_range_holds_what_is_no_finite_number(value):
    assert value not in ANY


def test_every_wrong_number_of_a_list_is_a_problem():
    problems = Problems()
    assert problems.numbers(("phi",), [0, 1], PROBABILITY)
    assert not problems.numbers(("phi",), [2, 0.5, -1], PROBABILITY)
    assert [problem.place for problem in problems.found] == [("phi", 0), ("phi", 2)]


def test_an_error_in_a_block_becomes_problems_at_its_place():
    problems = Problems()
    elsewhere = Problem(("top",), "is missing.", file="other.yaml")
    with problems.within(("events", "a")):
        raise ModelError([Problem(("scale",), "is wrong."), elsewhere])
    with problems.within(("mission_time",)):
        raise ArgumentError("is no time.")
    with pytest.raises(ModelError) as caught:
        problems.raise_any()
    assert str(caught.value).splitlines() == [
        "3 problems in the model",
        "  event 'a', scale: is wrong.",
        "  other.yaml: top: is missing.",
        "  mission_time: is no time.",
    ]


def test_a_name_is_found_as_a_number_or_with_its_accent_apart():
    known = ["7", "g\u00e9n\u00e9rateur"]
    assert find_name(7, known) == "7"
    assert find_name("ge\u0301ne\u0301rateur", known) == known[1]
    assert find_name("generateur", known) is None
