"""``draw`` names the arguments that do not suit a picture as its user typed them."""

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


def test_a_tree_with_no_time_to_failure_has_no_network(folder):
    with pytest.raises(wb.ArgumentError, match="holds times to failure"):
        wb.draw(tree({"top": ("not", "a")}, a=0.1), "out.svg", stage="gates")
