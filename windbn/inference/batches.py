"""How many times, samples or rows to work on at once.

Large batches spread the cost of each call of numpy. Small ones fit in memory, and in the processor's cache. Where
random numbers are drawn a batch at a time, the size decides a seeded result too, so it must not depend on the memory.
"""

from collections.abc import Iterator
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

COMFORTABLE_ENTRIES = 2**22
"""The numbers that a batch holds, unless its caller has a reason for more or fewer."""
FEWEST_TIMES = 16
"""The times that an engine takes at once if memory allows. The fast engine refuses a plan with no room for them."""

_Entry = TypeVar("_Entry", bound=np.generic)


def batch_size(
    entries_each: int,
    *,
    comfortable: int = COMFORTABLE_ENTRIES,
    fewest: int = 1,
    most: int | None = None,
    room: int | None = None,
) -> int:
    """Return the number of items in a batch, which is at least 1.

    Args:
        entries_each: The numbers that one item needs.
        comfortable: The numbers that a batch should hold.
        fewest: The items that a batch takes even if they need more than is comfortable.
        most: The items that it never exceeds.
        room: The numbers that fit in memory. This overrules ``fewest``.
    """
    size = max(comfortable // entries_each, fewest)
    if most is not None:
        size = min(size, most)
    if room is not None:
        size = min(size, room // entries_each)
    return max(size, 1)


def batches(count: int, size: int) -> Iterator[slice]:
    """Cut ``count`` items into slices of ``size``. The last may be shorter."""
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


def even_batches(rows: NDArray[_Entry], entries: int, comfortable: int = COMFORTABLE_ENTRIES) -> list[NDArray[_Entry]]:
    """Cut rows that need so many ``entries`` in all into batches of like size. With no rows, there is an empty one."""
    count = min(entries // comfortable + 1, max(len(rows), 1))
    return np.array_split(rows, count)
