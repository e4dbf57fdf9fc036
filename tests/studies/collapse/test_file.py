import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import windbn as wb
from tests.support.damage import damaged
from tests.support.trees import tree

GOOD = """\
windbn: 1
kind: collapse
demands:
  grid_loss: 0.2
  storm: {distribution: {weibull: {scale: 20, shape: 4}}, above: 25}
safety_fails:
  demand: {model: brake.yaml, node: a, at: 1y}
  no_demand: 1e-3
collapse:
  demand: {safety_works: 3e-4, safety_fails: 1}
  no_demand: {safety_works: 2e-4, safety_fails: 0.1}
limit: 2.0e-4
measures:
  test: {cost: 10, multiply: {safety_fails: 0.01}}
"""


@pytest.fixture
def path(tmp_path):
    wb.save(tree(a=0.004), tmp_path / "brake.yaml")
    return tmp_path / "collapse.yaml"


@pytest.mark.parametrize("name", ["saved.yaml", "saved.json"])
def test_a_tree_is_found_beside_the_file_and_saved_in_place(path, name):
    path.write_text(GOOD)
    result = wb.collapse(model := wb.load(path))
    assert result.safety_fails == {"demand": 0.004, "no_demand": 0.001}
    wb.save(model, path.with_name(name))
    path.with_name("brake.yaml").unlink()
    assert wb.collapse(wb.load(path.with_name(name))) == result


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("grid_loss: 0.2", "grid_loss: 1.2", 4, "grid_loss: must be a number from 0 to 1"),
        ("no_demand: 1e-3", "no_demand: -1e-3", 8, "from 0 to 1"),
        ("safety_fails: 0.1", "safety_fails: 0,1", 11, "comma"),
        ("safety_works: 2e-4, ", "", 11, "needs 'safety_works'"),
        ("safety_works: 3e-4", "safety_work: 3e-4", 10, "Did you mean 'safety_works'"),
        ("limit:", "limt:", 12, "Did you mean 'limit'"),
        ("above: 25", "above: high", 5, "finite number"),
        ("scale: 20", "scale: -20", 5, "above 0"),
        ("node: a", "node: b", 7, "unknown node 'b'"),
        (", at: 1y", "", 7, "needs 'at'"),
        ("brake.yaml", "break.yaml", 7, "no such file"),
        ("brake.yaml", "collapse.yaml", 2, "a fault tree is needed"),
        ("brake.yaml", "{windbn: 1, top: a, events: {a: {probability: 2}}}", 7, "event 'a', probability"),
        ("cost: 10", "cost: -10", 14, "from 0 up"),
        ("{safety_fails: 0.01}", "{safety: 0.01}", 14, "Did you mean 'safety_fails'"),
    ],
)
def test_one_fault_gives_one_located_problem(path, old, new, line, message):
    path.write_text(GOOD.replace(old, new))
    with pytest.raises(wb.ModelError, match=message) as caught:
        wb.load(path)
    assert [(problem.file, problem.line) for problem in caught.value.problems] == [(str(path), line)]


def test_a_missing_kind_is_pointed_out(path):
    path.write_text(GOOD.replace("kind: collapse\n", ""))
    with pytest.raises(wb.ModelError, match="kind: collapse"):
        wb.load(path)


@settings(max_examples=400)
@given(st.integers(0, 10**9))
def test_a_damaged_file_gives_a_result_or_our_error(path, seed):
    piece = r"[\w.-]+|\{[^{}]*\}|\s+|."
    extras = ["[]", "{}", "~", "0", "1", "[[a]]", "{a: {b: c}}", "''", "observed", "given", "[0, 0, 0, 0]"]
    path.write_text(damaged(GOOD, piece, extras, seed))
    try:
        outcome = 0 <= wb.collapse(wb.load(path)).probability <= 1
    except wb.WindbnError as error:
        outcome = ".yaml" in str(error)
    assert outcome
