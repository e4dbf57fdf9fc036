"""The stated limits, each checked before the memory is spent."""

import math
import re

from windbn.base.arguments import argument
from windbn.base.arrays import as_float
from windbn.base.errors import ArgumentError, LimitError, shown

MAX_NODES = 100_000  # of a model, also once its groups and dynamic gates are written out
MAX_POINTS = 1_000_000  # of a sweep
MAX_TABLE_BYTES = 500_000_000  # of one conditional probability table
DEFAULT_MEMORY = "2GiB"  # of one computation
BYTES_PER_NUMBER = 8

_BYTES_BY_SUFFIX = {"": 1, "b": 1, "kb": 10**3, "mb": 10**6, "gb": 10**9, "kib": 2**10, "mib": 2**20, "gib": 2**30}
_AMOUNT = re.compile(r"(\d+\.?\d*)\s*([a-z]*)")
_UNIMAGINABLE = 2**60  # bytes, from which a message gives only the power of ten


def parse_memory(value: object) -> int:
    """Return an amount of memory in bytes, from a number or from text, or raise ``ArgumentError``.

    >>> parse_memory("500MB"), parse_memory("1 KiB"), parse_memory(4096)
    (500000000, 1024, 4096)
    """
    match = _AMOUNT.fullmatch(value.strip().lower()) if isinstance(value, str) else None
    size = float(match[1]) * _BYTES_BY_SUFFIX.get(match[2], math.nan) if match else as_float(value)
    if not 1 <= size < math.inf:
        raise ArgumentError(f"{shown(value)} is not an amount of memory. Write it as 500MB or 8GiB.")
    return int(size)


def check_nodes(count: int, what: str = "the model") -> None:
    """Raise ``LimitError`` if ``what`` would have more nodes than the limit."""
    if count > MAX_NODES:
        raise LimitError(f"{what} has {count:,} nodes, and the limit is {MAX_NODES:,} nodes.")


def check_table(entries: int, name: str, remedy: str) -> None:
    """Raise ``LimitError``, with the ``remedy``, if the named variable's table would be larger than the limit."""
    if entries * BYTES_PER_NUMBER > MAX_TABLE_BYTES:
        raise LimitError(
            f"the network is too large: the table of {name!r} would need {_size(entries * BYTES_PER_NUMBER)} of "
            f"memory, and the limit for one table is {MAX_TABLE_BYTES // 10**6} MB. {remedy}"
        )


def check_memory(entries: int, max_memory: int, remedy: str, what: str = "the network") -> None:
    """Raise ``LimitError`` if a computation would hold more numbers at once than fit in its memory.

    Args:
        entries: How many numbers it would hold.
        max_memory: The bytes that it may use.
        remedy: A sentence that says how to make it smaller.
        what: What is too large, as the subject of the message.
    """
    if entries * BYTES_PER_NUMBER > max_memory:
        raise LimitError(
            f"{what} is too large: it would need at least {_size(entries * BYTES_PER_NUMBER)} of memory, and "
            f"the limit for one computation is {_size(max_memory)}. {remedy} "
            f"The limit can be raised with {argument('max_memory')}."
        )


def _size(count: int) -> str:
    """Return a number of bytes in the largest unit that it fills."""
    if count > _UNIMAGINABLE:
        return f"10^{int(math.log10(count))} bytes"
    for unit, size in (("GiB", 2**30), ("MiB", 2**20), ("KiB", 2**10)):
        if count >= size:
            return f"{count / size:,.1f}".removesuffix(".0") + f" {unit}"
    return f"{count} bytes"
