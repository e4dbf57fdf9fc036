import pytest

from windbn.base.errors import ArgumentError
from windbn.base.units import parse_time


@pytest.mark.parametrize(
    ("value", "unit", "time"),
    [
        ("30 min", "h", 0.5),
        ("1Y", "day", 365),
        ("0.1", "year", 0.1),
        ("0.1y", "year", 0.1),
        ("2d", None, 48),
        (3, None, 3),
    ],
)
def test_times(value, unit, time):
    assert parse_time(value, unit) == time


@pytest.mark.parametrize("value", ["soon", "3 weeks", "-1h", "1e999", None, True])
def test_what_is_no_time(value):
    with pytest.raises(ArgumentError, match=r"is not a time.*alone \(in day\)"):
        parse_time(value, "day")


def test_data_that_name_no_unit():
    with pytest.raises(ArgumentError, match=r"alone \(in the data's unit\)"):
        parse_time("soon", None)


@pytest.mark.parametrize("value", [1e-100, 1e250])
def test_a_time_that_cannot_be_computed_with(value):
    with pytest.raises(ArgumentError, match="outside the range"):
        parse_time(value, "h")
