import numpy as np
import pytest

from windbn.inference.batches import batch_size, batches, even_batches


@pytest.mark.parametrize(
    ("limits", "size"),
    [
        ({}, 10),
        ({"fewest": 16}, 16),
        ({"most": 4}, 4),
        ({"fewest": 16, "room": 120}, 12),
        ({"fewest": 16, "room": 5}, 1),
    ],
)
def test_memory_overrules_the_fewest_and_a_batch_is_never_empty(limits, size):
    assert batch_size(10, comfortable=100, **limits) == size


def test_batches_hold_each_item_once():
    assert list(batches(5, 2)) == [slice(0, 2), slice(2, 4), slice(4, 5)]
    assert [each.tolist() for each in even_batches(np.arange(5), 150, 100)] == [[0, 1, 2], [3, 4]]
    assert len(even_batches(np.arange(2), 1000, 100)) == 2
