"""The stated limits, each checked before the memory is spent."""

import math
import re

from windbn.base.arrays import as_float
from windbn.base.errors import ArgumentError, LimitError, shown

MAX_NODES = 100_000
MAX_POINTS = 1_000_000  # of a sweep
MAX_TABLE_BYTES = 500_000_000
DEFAULT_MEMORY = "2GiB"
BYTES_PER_NUMBER = 8

_UNITS = {"": 1, "b": 1, "kb": 10**3, "mb": 10**6, "gb": 10**9, "kib": 2**10, "mib": 2**20, "gib": 2**30}


def parse_memory(value: object) -> int:
    """Bytes, from a number or from text such as ``500MB`` or ``8GiB``."""
    size = as_float(value)
    if isinstance(value, str) and (match := re.fullmatch(r"(\d+\.?\d*)\s*([a-z]*)", value.strip().lower())):
        size = float(match[1]) * _UNITS.get(match[2], math.nan)
    if not 1 <= size < math.inf:
        raise ArgumentError(f"{shown(value)} is not an amount of memory. Write it as 500MB or 8GiB.")
    return int(size)


def check_nodes(count: int, what: str = "the model") -> None:
    """Refuse more nodes than the limit."""
    if count > MAX_NODES:
        raise LimitError(f"{what} has {count:,} nodes, and the limit is {MAX_NODES:,} nodes.")


def check_table(entries: int, name: str, remedy: str) -> None:
    """Refuse a probability table that is larger than the limit."""
    if entries * BYTES_PER_NUMBER > MAX_TABLE_BYTES:
        raise LimitError(
            f"the network is too large: the table of {name!r} would need {_size(entries * BYTES_PER_NUMBER)} of "
            f"memory, and the limit for one table is {MAX_TABLE_BYTES // 10**6} MB. {remedy}"
        )


def check_memory(entries: int, max_memory: int, remedy: str, what: str = "the network") -> None:
    """Refuse a computation that would hold more numbers at once than fit in ``max_memory`` bytes."""
    if entries * BYTES_PER_NUMBER > max_memory:
        raise LimitError(
            f"{what} is too large: it would need at least {_size(entries * BYTES_PER_NUMBER)} of memory, and "
            f"the limit for one computation is {_size(max_memory)}. {remedy} "
            "The limit can be raised with --max-memory (max_memory in Python)."
        )


def _size(count: int) -> str:
    if count > 2**60:
        return f"10^{int(math.log10(count))} bytes"
    for unit, size in (("GiB", 2**30), ("MiB", 2**20), ("KiB", 2**10)):
        if count >= size:
            return f"{count / size:,.1f}".removesuffix(".0") + f" {unit}"
    return f"{count} bytes"
