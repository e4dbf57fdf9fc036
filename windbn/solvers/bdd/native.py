"""The one place that knows OxiDD, a library that builds binary decision diagrams in compiled code.

OxiDD's variables are bits, and ours may have more than two states. So a variable takes one bit for each state but the
last, and the first bit that is set names its state. With no bit set, it is in its last state.

A finished diagram leaves OxiDD as arrays, with the bits of each variable joined again. numpy then evaluates it, because
one pass over a variable's nodes serves every time and every band.
"""

import os
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from functools import reduce
from operator import or_
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from windbn.base.errors import FileError
from windbn.solvers.bdd.diagram import Diagram, Layer

Function: TypeAlias = Any
"""A Boolean function inside OxiDD. It has the operators ``&``, ``|`` and ``~``, and ``ite`` for if-then-else."""

Ordering = dict[int, int]
"""A variable ordering: the variables from the top of a diagram down, each with its number of states."""

BYTES_PER_NODE = 128
"""The memory that a node takes: in OxiDD, on the way out of it, and in one evaluation."""

# Work can go on for long without making nodes, so a workspace has a limit of time too: four times the usual.
_SECONDS_PER_NODE = 2e-6
_SPARE_SECONDS = 3.0
_NODES_PER_STATE = 4  # what the variables and their leaves take, on top of the capacity that was asked for
_MOST_OVERSHOOT = 2**16  # the extra nodes that one step may make, if garbage is collected after it
_SPARE_NODES = 200  # OxiDD rounds its room down to hundreds, before it takes the 95% at which it collects
_STACK_BYTES = 2**23
_STACK_BYTES_PER_LEVEL = 2**10
_STACK_SETTING = "OXIDD_STACK_SIZE"
_PROCESS_SETTINGS = threading.Lock()  # guards the environment and the stack size of new threads

_Numbers = NDArray[np.int32]


class OutOfRoom(Exception):
    """The diagram has used up its nodes, or the time that goes with them."""


class _Export(NamedTuple):
    """Binary nodes as OxiDD exported them, from the bottom up, but with our edges. Node 0 is the constant.

    Attributes:
        level: The bit that each node tests, or -1 for the constant.
        high: Each node's edge for a bit that is set.
        low: Each node's edge for a bit that is not.
        roots: The edges of the exported functions.
    """

    level: _Numbers
    high: _Numbers
    low: _Numbers
    roots: _Numbers


class Workspace:
    """Room for a limited number of nodes, over variables in a fixed ordering. Only ``attempt`` makes one.

    Whether a diagram fits must not depend on timing, because that decides which ordering wins, and with it the order
    of equally probable cut sets. But OxiDD collects garbage in a thread of its own once it is 95% full, and might or
    might not have freed nodes by the time we count them. So OxiDD gets so much more room than we allow that such a
    collection proves our limits to be passed. Garbage counts until we collect it ourselves, between two steps.
    Only the limit of time depends on the machine, and ordinary work stays well within it.
    """

    def __init__(self, ordering: Ordering, capacity: int, *, collects_garbage: bool) -> None:
        self._ordering = ordering
        self._collects_garbage = collects_garbage
        self._own_collections = 0  # as OxiDD counts them
        self._first_bit: dict[int, int] = {}
        bits = 0
        for variable, states in ordering.items():
            self._first_bit[variable] = bits
            bits += states - 1

        self._capacity = capacity + _NODES_PER_STATE * sum(ordering.values())
        self._final_capacity = self._capacity * 9 // 8  # leaves a margin for making the roots
        self._hard_limit = self._final_capacity  # beyond it, OxiDD's own thread may start to collect
        if collects_garbage:  # one step can take a large share of a small workspace
            self._hard_limit += min(capacity // 4, _MOST_OVERSHOOT)
        nodes = self._hard_limit * 100 // 95 + _SPARE_NODES
        self._manager = _new_manager(nodes, cache_entries=capacity // 4 + 1)
        self._manager.add_vars(bits)
        self._deadline = time.thread_time() + _SPARE_SECONDS + _SECONDS_PER_NODE * capacity

    def check_room(self) -> None:
        """Raise ``OutOfRoom`` if the nodes or the time are used up. Call this after each step of the work."""
        if time.thread_time() > self._deadline:
            raise OutOfRoom
        if not self._holds_more_than(self._capacity):
            return
        if not self._collects_garbage or self._holds_more_than(self._hard_limit):
            raise OutOfRoom
        self._manager.gc()
        self._own_collections = self._manager.gc_count()
        if self._holds_more_than(self._capacity):
            raise OutOfRoom
        if self._holds_more_than(self._capacity * 7 // 8):  # collecting again and again would gain little
            self._collects_garbage = False

    def _holds_more_than(self, nodes: int) -> bool:
        """Return whether there are more nodes than this, or were before OxiDD's own thread freed some."""
        # The nodes are counted first, so that a collection which lowers their count is always noticed.
        count = self._manager.approx_num_inner_nodes()
        return bool(count > nodes or self._manager.gc_count() > self._own_collections)

    def true(self) -> Function:
        """Return the function that is always true."""
        return self._manager.true()

    def false(self) -> Function:
        """Return the function that is always false."""
        return self._manager.false()

    def bits(self, variable: int) -> list[Function]:
        """Return a variable's bits, one for each state but the last."""
        first = self._first_bit[variable]
        return [self._manager.var(first + bit) for bit in range(self._ordering[variable] - 1)]

    def leaf(self, variable: int, failed_states: int) -> Function:
        """Return the function that is true if the variable is in one of its first ``failed_states`` states."""
        return reduce(or_, reversed(self.bits(variable)[:failed_states]))

    def diagram(self, roots: Sequence[Function]) -> Diagram:
        """Return these functions as one diagram, which has a layer for each variable that they depend on."""
        if self._holds_more_than(self._final_capacity):
            raise OutOfRoom
        export = self._export(roots)

        # Every path into a variable enters at its first bit, so the nodes of its other bits are dropped.
        is_kept = np.isin(export.level, [-1, *self._first_bit.values()])
        new_number = (np.cumsum(is_kept) - 1).astype(np.int32)

        def renumbered(edges: _Numbers) -> _Numbers:
            return 2 * new_number[edges >> 1] | (edges & 1)

        rising = -export.level[1:]  # the nodes run from the bottom up, so their levels fall
        layers = []
        for variable, first_bit in reversed(self._first_bit.items()):
            start, end = np.searchsorted(rising, np.array([-first_bit, 1 - first_bit], dtype=np.int32)) + 1
            if start == end:
                continue
            old_edges = np.arange(2 * start, 2 * end, dtype=np.int32)
            children = _children_by_state(export, old_edges, range(first_bit, first_bit + self._ordering[variable] - 1))
            first_edge = 2 * int(new_number[start])
            layers.append(Layer(variable, slice(first_edge, first_edge + len(old_edges)), renumbered(children)))
        return Diagram(tuple(layers), tuple(renumbered(export.roots).tolist()))

    def _export(self, roots: Sequence[Function]) -> _Export:
        """Read the nodes out of OxiDD. A file in the DDDMP format is the only quick way to get millions of them."""
        try:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "diagram")
                self._manager.export_dddmp(path, roots, ascii=True)
                text = path.read_bytes()
        except OSError as error:
            raise FileError(f"a temporary file cannot be written: {error}. Set TMPDIR to a folder with room.") from None

        nodes_start = text.index(b".nodes") + len(b".nodes\n")
        header = {}
        for line in text[:nodes_start].splitlines()[3:]:  # the first three lines name the format
            key, *values = line.split()
            header[key] = np.array([int(value) for value in values], dtype=np.int32)

        # The first row is the constant. Each other row has a node's number, its bit's index, and its two children.
        body = text[text.index(b"\n", nodes_start) + 1 : text.rindex(b".end")]
        del text  # it may take hundreds of megabytes
        _, bit_index, high, low = np.fromstring(body, dtype=np.int32, sep=" ").reshape(-1, 4).T
        return _Export(
            level=np.append(np.int32(-1), header[b".ids"][bit_index]),
            high=np.append(np.int32(0), _our_edges(high)),
            low=np.append(np.int32(0), _our_edges(low)),
            roots=_our_edges(header[b".rootids"]),
        )


def _our_edges(written: _Numbers) -> _Numbers:
    """Return our edges for a file's references. There, a minus sign negates, and node 1 is the constant true."""
    node = abs(written) - 1
    edges: _Numbers = (2 * node + (written < 0)) ^ (node == 0)
    return edges


def _children_by_state(export: _Export, edges: _Numbers, bits: range) -> _Numbers:
    """Return a row for each state of the variable that has these bits, with the edges that ``edges`` then lead to."""
    children = []
    none_set = edges  # where each edge leads if no bit so far is set
    for bit in bits:
        node, negation = none_set >> 1, none_set & 1
        tests_bit = export.level[node] == bit
        children.append(np.where(tests_bit, export.high[node] ^ negation, none_set))
        none_set = np.where(tests_bit, export.low[node] ^ negation, none_set)
    return np.array([*children, none_set])


def _new_manager(nodes: int, cache_entries: int) -> Any:
    """Return an OxiDD manager for diagrams with negated edges."""
    from oxidd.bcdd import BCDDManager

    # Its one worker thread has nothing to do, but would reserve 1 GiB for a stack unless the environment says less.
    with _PROCESS_SETTINGS:
        is_set_by_user = _STACK_SETTING in os.environ
        os.environ.setdefault(_STACK_SETTING, str(_STACK_BYTES))
        try:
            return BCDDManager(nodes, cache_entries, 1)
        finally:
            if not is_set_by_user:
                del os.environ[_STACK_SETTING]


def attempt(
    work: Callable[[Workspace], Diagram], ordering: Ordering, capacity: int, *, collects_garbage: bool = False
) -> Diagram | None:
    """Return the diagram that ``work`` builds in a new workspace, or None if that needs more than ``capacity`` nodes.

    OxiDD recurses once for each level, so the work runs in a thread whose stack is deep enough.

    Args:
        work: Builds the diagram.
        ordering: The variable ordering.
        capacity: The most nodes.
        collects_garbage: Whether a full workspace frees the nodes that are no longer used, and goes on.
    """
    from oxidd.util import DDMemoryError

    diagram: Diagram | None = None
    failure: BaseException | None = None

    def run() -> None:
        nonlocal diagram, failure
        try:
            diagram = work(Workspace(ordering, capacity, collects_garbage=collects_garbage))
        except (DDMemoryError, OutOfRoom):
            diagram = None
        except BaseException as error:  # it is raised again in the caller's thread
            failure = error

    extra_stacks = _STACK_BYTES_PER_LEVEL * sum(ordering.values()) // _STACK_BYTES
    thread = threading.Thread(target=run, daemon=True)
    with _PROCESS_SETTINGS:
        usual_size = threading.stack_size(_STACK_BYTES * (1 + extra_stacks))
        try:
            thread.start()
        finally:
            threading.stack_size(usual_size)
    thread.join()
    if failure is not None:
        raise failure
    return diagram
