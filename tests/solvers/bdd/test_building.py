import json
import time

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
