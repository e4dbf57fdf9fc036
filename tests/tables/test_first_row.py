"""An unusual first row of data is not taken for the header. The tables are synthetic."""

from pathlib import Path

import pytest

import windbn


@pytest.mark.parametrize(
    "text",
    [
        "time\n40 days+\n120 days\n400 days\n",
        "time\n>40 days\n120 days\n400 days\n",
        "time\n120 days\n400 days\n40 days+\n",
        "time,serial\n40 days+,a\n120 days,b\n400 days,c\n",
    ],
)
def test_a_marked_age_with_a_unit_is_a_survivor(tmp_path: Path, text: str) -> None:
    path = tmp_path / "lives.csv"
    path.write_text(text)
    (fit,) = windbn.fit_life(path, distribution="exponential").components.values()
    assert (fit.failures, fit.survivors) == (2, 1)
    assert fit.parameters["rate"] == pytest.approx(2 / 560)


def test_full_width_digits_in_the_first_row_are_reported(tmp_path: Path) -> None:
    path = tmp_path / "lives.csv"
    path.write_text("hours,mode\n\uff11\uff0e\uff15,bearing\n17,tooth\n21,bearing\n30,tooth\n", encoding="utf-8")
    with pytest.raises(windbn.DataError, match=r"line 2, column 'hours'.*not a number"):
        windbn.fit_life(path)
