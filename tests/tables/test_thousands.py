"""A point that may mark thousands is not read as a decimal point in silence. The tables are synthetic."""

from pathlib import Path

import openpyxl
import pytest

import windbn


def workbook_of(path: Path, ages: list[object]) -> Path:
    book = openpyxl.Workbook()
    for row in [["hours", "status"], *([age, "F"] for age in ages)]:
        book.worksheets[0].append(row)
    book.save(path / "lives.xlsx")
    return path / "lives.xlsx"


def test_text_like_round_thousands_gets_a_warning_that_the_argument_settles(tmp_path: Path) -> None:
    path = workbook_of(tmp_path, ["11.000", "17.500", "21.500"])
    (warning,) = windbn.fit_life(path, distribution="exponential").warnings
    assert "'hours'" in warning
    assert "decimal=','" in warning
    for mark, total in ((",", 50_000), (".", 50)):
        result = windbn.fit_life(path, distribution="exponential", decimal=mark)
        (fit,) = result.components.values()
        assert not result.warnings
        assert fit.parameters["rate"] == pytest.approx(3 / total)


@pytest.mark.parametrize("ages", [[11.0, 17.5, 21.125], ["1.234", "17.500", "21.125"], ["0.250", "1.500", "2.750"]])
def test_plain_fractions_get_none(tmp_path: Path, ages: list[object]) -> None:
    assert not windbn.fit_life(workbook_of(tmp_path, ages), distribution="exponential").warnings
