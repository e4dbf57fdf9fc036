"""The one place that knows OxiDD, which builds diagrams in compiled code. They leave it as arrays."""

import os
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from functools import reduce
from itertools import accumulate
from operator import or_
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from windbn.base.errors import FileError
from windbn.solvers.bdd.diagram import Diagram, Layer

Result = TypeVar("Result")

BYTES_A_NODE = 128
"""In OxiDD, on the way out of it, and in one evaluation."""

_SECONDS_A_NODE, _SPARE_SECONDS = 2e-6, 3.0  # four times the usual; work can go on for long without making nodes
_STACK, _STACK_A_LEVEL = 2**23, 2**10
_STARTING = threading.Lock()


class OutOfRoom(Exception):
    """The diagram has used up its nodes, or the time that goes with them."""


class Workspace:
    """Room for ``capacity`` nodes over variables in this ``order``, which maps each to its number of states.

    A variable has one bit for each state but the last, and the first bit that is set names its state.
    """

    def __init__(self, order: dict[int, int], capacity: int) -> None:
        from oxidd.bcdd import BCDDManager

        self.order, self.capacity = order, capacity + 4 * sum(order.values())
        self.levels = dict(zip(order, accumulate((states - 1 for states in order.values()), initial=0), strict=False))
        bits = sum(order.values()) - len(order)
        with _STARTING:  # its one worker has nothing to do, and would reserve 1 GiB for a stack
            is_ours = os.environ.setdefault("OXIDD_STACK_SIZE", size := str(_STACK)) == size
            # The margin keeps garbage collection from starting: it would go on for long, and gain little.
            self.manager: Any = BCDDManager(self.capacity * 9 // 8, capacity // 4 + 1, 1)
            if is_ours:
                del os.environ["OXIDD_STACK_SIZE"]
        self.manager.add_vars(bits)
        self._deadline = time.thread_time() + _SPARE_SECONDS + _SECONDS_A_NODE * capacity

    def check_room(self) -> None:
        if self.manager.approx_num_inner_nodes() > self.capacity or time.thread_time() > self._deadline:
            raise OutOfRoom

    def bits(self, variable: int) -> list[Any]:
        return [self.manager.var(self.levels[variable] + bit) for bit in range(self.order[variable] - 1)]

    def leaf(self, variable: int, first: int) -> Any:
        """The function that is true in the variable's ``first`` states."""
        return reduce(or_, reversed(self.bits(variable)[:first]))

    def _rows(self, functions: Sequence[Any]) -> tuple[NDArray[np.int32], list[int]]:
        """Each node's level and two children, from the bottom up; and the functions.

        Node 1 is the constant and has no row. A minus sign negates. A file is the only quick way to get millions.
        """
        try:
            with tempfile.TemporaryDirectory() as folder:
                self.manager.export_dddmp(path := Path(folder, "diagram"), functions, ascii=True)
                text = path.read_bytes()
        except OSError as error:
            raise FileError(f"a temporary file cannot be written: {error}. Set TMPDIR to a folder with room.") from None
        start = text.index(b".nodes") + len(b".nodes\n")
        header = {key: list(map(int, rest)) for key, *rest in map(bytes.split, text[:start].splitlines()[3:])}
        numbers = text[text.index(b"\n", start) + 1 : text.rindex(b".end")]
        del text
        rows = np.fromstring(numbers, dtype=np.int32, sep=" ").reshape(-1, 4)[:, 1:]
        rows[:, 0] = np.array(header[b".ids"], dtype=np.int32)[rows[:, 0]]
        return rows, header[b".rootids"]

    def diagram(self, functions: Sequence[Any]) -> Diagram:
        """The functions, with each variable's bits joined again."""
        rows, roots = self._rows(functions)

        def edge(written: Any) -> Any:  # OxiDD's constant is true, and ours is false
            return (2 * (abs(written) - 1) + (written < 0)) ^ (abs(written) == 1)

        level: NDArray[np.int32] = np.append(np.int32(-1), rows[:, 0])
        high, low = (np.append(np.int32(0), edge(rows[:, column])) for column in (1, 2))
        # Every path into a variable enters at its first bit, so the nodes of its other bits are dropped.
        is_kept = np.isin(level, [-1, *self.levels.values()])
        number = (np.cumsum(is_kept) - 1).astype(np.int32)
        depths, layers = -level[1:], []
        for variable, first in reversed(self.levels.items()):
            start, end = np.searchsorted(depths, np.array([-first, 1 - first], dtype=np.int32)) + 1
            if start == end:
                continue
            rest, children = np.arange(2 * start, 2 * end, dtype=np.int32), []
            for bit in range(first, first + self.order[variable] - 1):
                node, sign = rest >> 1, rest & 1
                asks = level[node] == bit
                children.append(np.where(asks, high[node] ^ sign, rest))
                rest = np.where(asks, low[node] ^ sign, rest)
            old = np.array([*children, rest])
            edges = slice(2 * int(number[start]), 2 * int(number[start] + end - start))
            layers.append(Layer(variable, edges, 2 * number[old >> 1] | (old & 1)))
        return Diagram(tuple(layers), tuple(int(2 * number[each >> 1] | (each & 1)) for each in map(edge, roots)))


def attempt(work: Callable[[Workspace], Result], order: dict[int, int], capacity: int) -> Result | None:
    """What ``work`` gives in a new workspace, or None if that runs out of room.

    OxiDD recurses once for each level, so it gets a thread whose stack is deep enough.
    """
    from oxidd.util import DDMemoryError

    outcome: list[Any] = []

    def run() -> None:
        try:
            outcome.append(work(Workspace(order, capacity)))
        except (DDMemoryError, OutOfRoom):
            outcome.append(None)
        except BaseException as error:
            outcome.append(error)

    with _STARTING:
        usual = threading.stack_size(_STACK * (1 + _STACK_A_LEVEL * sum(order.values()) // _STACK))
        try:
            (thread := threading.Thread(target=run, daemon=True)).start()
        finally:
            threading.stack_size(usual)
    thread.join()
    if isinstance(outcome[0], BaseException):
        raise outcome[0]
    return outcome[0]
