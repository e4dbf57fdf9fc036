import json
import time
from functools import partial

import pytest

import windbn as wb
from tests.support.outside import DATA, needs_data
from tests.support.trees import one_gate
from windbn.base.arguments import named_as_flags
from windbn.solvers.bdd.native import attempt

PAIRS = 16
ORDERING = dict.fromkeys(range(2 * PAIRS), 2)
CAPACITY = 1000


@pytest.mark.parametrize("pause", [0, 0.05])
@pytest.mark.parametrize("checks_room", [True, False])
def test_nodes_count_even_if_the_garbage_collector_has_had_time_to_free_them(pause, checks_room):
    def wasteful(space):
        leaves = [space.leaf(variable, 1) for variable in ORDERING]
        for first in range(len(leaves)):
            for second in range(first):
                _ = leaves[first] & leaves[second], leaves[first] | leaves[second], leaves[first] ^ leaves[second]
            time.sleep(pause / 10)
        time.sleep(pause)
        if checks_room:
            space.check_room()
        return space.diagram([leaves[0]])

    assert attempt(wasteful, ORDERING, CAPACITY) is None
    assert attempt(wasteful, ORDERING, 10 * CAPACITY) is not None


@pytest.mark.parametrize("pause", [0, 0.005])
def test_a_workspace_that_collects_garbage_is_limited_by_the_nodes_that_are_in_use(pause):
    def work(space, keep):
        leaves = [space.leaf(variable, 1) for variable in ORDERING]
        kept = []
        for first in range(len(leaves)):
            for second in range(first):
                made = leaves[first] & leaves[second], leaves[first] | leaves[second], leaves[first] ^ leaves[second]
                if keep:
                    kept.append(made)
                space.check_room()
            time.sleep(pause)
        return space.diagram([leaves[0]])

    assert attempt(partial(work, keep=False), ORDERING, CAPACITY) is None
    assert attempt(partial(work, keep=False), ORDERING, CAPACITY, collects_garbage=True) is not None
    assert attempt(partial(work, keep=True), ORDERING, CAPACITY, collects_garbage=True) is None


@needs_data
@pytest.mark.parametrize(
    ("tree", "max_memory", "probability"),
    [
        ("baobab1", "0.85MiB", 0.000101708),  # it fits only once its garbage is collected
        ("edfpa14r", "44MiB", 0.0209977),  # one gate stops all orderings, and the first of them is too large
    ],
)
def test_a_tree_that_only_just_fits_in_memory_is_solved_exactly(tree, max_memory, probability):
    result = wb.analyze(wb.load(DATA / f"open-psa/aralia/{tree}.xml"), at=[1], max_memory=max_memory)
    assert result.method == "exact"
    assert result.unreliability[0] == pytest.approx(probability, rel=1e-5)


@needs_data
def test_a_tree_whose_orderings_only_just_miss_their_room_always_gives_one_result():
    model = wb.load(DATA / "open-psa/aralia/isp9605.xml")
    results = {json.dumps(wb.explain(model).to_dict()) for _ in range(12)}
    assert len(results) == 1


@pytest.mark.parametrize(("as_flags", "name"), [(False, "`max_memory`"), (True, "--max-memory")])
def test_a_diagram_that_is_too_large_names_the_limit(as_flags, name):
    model = one_gate("or", [0.1] * 40)
    with named_as_flags(as_flags), pytest.raises(wb.LimitError, match=f"decision diagram is too large.*{name}"):
        wb.analyze(model, method="exact", max_memory="1kB")
