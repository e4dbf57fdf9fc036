"""Each argument of ``draw`` reaches the picture, and one that does not suit it is named as its user typed it."""

import re

import pytest

import windbn as wb
from tests.support.trees import tree
from windbn.base.arguments import named_as_flags


@pytest.mark.parametrize(
    ("options", "in_python", "as_flags"),
    [
        ({"at": 5}, "Add `stage='uncertainty'`", "Add --stage uncertainty"),
        ({"given": {"wind": "high"}}, "Add `stage='uncertainty'`", "Add --stage uncertainty"),
        ({"uncertainty": False}, "Add `stage='uncertainty'`", "Add --stage uncertainty"),
        ({"stage": "gates", "node": "yaw"}, "`node` is for the tree, and `stage`", "--node is for the tree"),
        ({"stage": "gates", "at": [1, 2]}, "`at` has 2", "--at has 2"),
    ],
)
def test_arguments_that_do_not_suit_the_picture(turbine, folder, options, in_python, as_flags):
    with pytest.raises(wb.ArgumentError, match=in_python):
        wb.draw(turbine, "out.svg", **options)
    with named_as_flags(), pytest.raises(wb.ArgumentError, match=as_flags):
        wb.draw(turbine, "out.svg", **options)
    assert not list(folder.iterdir())


def test_each_argument_reaches_the_networks_picture(turbine, folder):
    wb.draw(
        turbine,
        "out.svg",
        stage="gates",
        most=3,
        at=900,
        failed_by={"yaw": 500},
        working_at={"gearbox": 300},
        failed_at={"generator": 700},
        given={"wind": "high"},
        force_failed="pitch",
        force_working="converter",
        uncertainty=False,
    )
    # Matplotlib puts each line of text into a comment, before the outlines of its letters.
    words = " ".join(re.findall("<!-- (.*) -->", (folder / "out.svg").read_text(encoding="utf-8")))
    for expected in (
        "stage 1, gates",
        "3 of the network's 13 nodes",
        "having failed by 900 h",
        "yaw failed by 500 h",
        "gearbox working at 300 h",
        "generator failed at 700 h",
        "wind is high",
        "pitch forced failed",
        "converter forced working",
        "held at their given values",
    ):
        assert expected in words


def test_a_tree_with_no_time_to_failure_has_no_network(folder):
    model = tree({"top": ("not", "a")}, a=0.1)
    with pytest.raises(wb.ArgumentError, match="holds times to failure"):
        wb.draw(model, "out.svg", stage="gates")
    with pytest.raises(wb.ArgumentError, match="holds times to failure"):
        wb.compile(model)
