import math

from hypothesis import given
from hypothesis import strategies as st

import windbn as wb
from tests.support.trees import tree
from windbn.present import numbers, text
from windbn.studies.reliability import text as analysis_text


def test_a_tiny_unreliability_prints_as_such():
    row = analysis_text.analysis(wb.analyze(tree(a=wb.Exponential(rate=1.234567e-12)), 1)).splitlines()[3]
    assert row.split()[:5] == ["1", "1", "-", "1.234567e-12", "1.234567e-12"]


def test_infinite_and_undefined_values_are_words():
    assert "Mean life: infinite" in (summary := analysis_text.analysis(wb.analyze(tree(a=0.2), target=0.5)))
    assert "never falls to 0.5" in summary
    assert "undefined" in analysis_text.analysis(wb.analyze(tree(a=1.0)))


def test_names_stay_text_and_columns_stay_aligned():
    assert text.table([["齿轮", "1"], ["[b]\x1b", "22"]], names=1) == ["齿轮       1", "[b]\\x1b   22"]


@given(st.floats(1e-200, 1e200))
def test_a_printed_error_is_rounded_up(error):
    assert math.nextafter(error, 0) * (1 - 1e-15) <= float(numbers.error(error)) <= error * 1.11
