"""Files of ``kind: farm``."""

from dataclasses import replace

import pytest

import windbn as wb

FARM = """
windbn: 1
kind: farm
turbines: 2
years: 1
failures:
  reset: {intensity: {constant: {rate: 3}}, repair_h: 2, vessel: boat}
vessels:
  boat: {on_call: %s, day_and_night: False, description: "true"}
"""


def test_a_vessels_true_and_false_are_truth_values(folder):
    (folder / "farm.yaml").write_text(FARM % "true")
    farm = wb.load("farm.yaml")
    assert farm.vessels == {"boat": {"on_call": True, "day_and_night": False, "description": "true"}}
    wb.save(replace(farm, vessels={**farm.vessels, "van": None}), "saved.yaml")
    assert wb.load("saved.yaml").vessels == {**farm.vessels, "van": {}}


def test_another_word_is_refused(folder):
    (folder / "farm.yaml").write_text(FARM % "maybe")
    with pytest.raises(wb.ModelError, match="must be true or false, not 'maybe'"):
        wb.load("farm.yaml")
