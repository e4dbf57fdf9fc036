"""Copies of a model that a fit is written into."""

import pytest

import windbn as wb
from windbn.fitting.copies.farm_copy import open_copy

SPEEDS = [3.1, 7.4, 5.2, 9.9, 6.0, 12.3, 4.4]
TREE = "windbn: 1\ntop: pump\nevents:\n  pump:  # the only part\n    lifetime: {exponential: {rate: 0.001}}\n"


def test_saving_returns_the_changes_and_notes_and_keeps_comments(folder):
    (folder / "tree.yaml").write_text(TREE)
    copy = open_copy("tree.yaml", "copy.yaml")
    copy.replace("pump", wb.Weibull(scale=100 * copy.pace(None), shape=2 * copy.pace(None)))
    saved = copy.save()
    assert (saved.changes, saved.output) == (("pump: lifetime weibull (scale 100, shape 2)",), "copy.yaml")
    assert [note.code for note in saved.notes] == ["time-unit-assumed"]
    assert "# the only part" in (folder / "copy.yaml").read_text()


def test_a_model_of_the_wrong_kind_is_refused(folder):
    with pytest.raises(wb.ArgumentError, match=r"a fault tree is needed here.*'collapse'"):
        wb.fit_wind(SPEEDS, model="safety_system")
    with pytest.raises(wb.ArgumentError, match="a lifetime goes into a fault tree"):
        wb.fit_life([5, 7, 9], model="offshore_farm")
    (folder / "odd.yaml").write_text("windbn: 1\nkind: frm\n")
    with pytest.raises(wb.ModelError, match=r"unknown kind 'frm'\. Did you mean 'farm'"):
        wb.fit_wind(SPEEDS, model="odd.yaml")
