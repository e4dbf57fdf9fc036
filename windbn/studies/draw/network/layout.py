"""A directed graph in layers, after Sugiyama: layers, then an order with few crossings, then positions.

An edge has a slot of its own in each layer that it passes, and bends only between layers, so it meets no node. The long
edges from one node share their slots.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import networkx as nx
import numpy as np

Slot = tuple[str, int]
"""A node, or the edges from it, in a layer."""

_NODE_GAP, _EDGE_GAP = 12.0, 9.0
_LAYER_GAP = (26.0, 60.0)
_FEWEST_ACROSS = 9
_SWEEPS = 6


@dataclass(frozen=True)
class Layout:
    """``bands`` has each layer's top and bottom. Causes are above their effects."""

    layers: Mapping[str, int]
    x: Mapping[Slot, float]
    bands: Sequence[tuple[float, float]]

    def centre(self, name: str) -> tuple[float, float]:
        return self.x[name, self.layers[name]], sum(self.bands[self.layers[name]]) / 2


def layout(graph: nx.DiGraph, sizes: Mapping[str, tuple[float, float]]) -> Layout:
    """Places for nodes of these widths and heights."""
    layers = _layers(graph)
    slots = nx.DiGraph()
    slots.add_nodes_from(layers.items())
    for parent, child in graph.edges:
        nx.add_path(slots, [*((parent, at) for at in range(layers[parent], layers[child])), (child, layers[child])])
    rows = [_interleaved(slots, row) for row in _ordered(slots, max(layers.values()) + 1)]
    x = _positions(slots, rows, {slot: sizes[slot[0]][0] for slot in layers.items()})
    bands, top = [], 0.0
    for at, row in enumerate(rows):
        bottom = top + max(sizes[name][1] for name, _ in row if layers[name] == at)
        bands.append((top, bottom))
        reach = max((abs(x[slot] - x[below]) for slot in row for below in slots.succ[slot]), default=0)
        top = bottom + float(np.clip(16 + reach / 9, *_LAYER_GAP))
    return Layout(layers, x, bands)


def _layers(graph: nx.DiGraph) -> dict[str, int]:
    """Each node just above its children, or higher if that layer is full."""
    across = max(_FEWEST_ACROSS, round(1.4 * math.sqrt(len(graph))))
    waiting = dict(graph.out_degree)
    ready, rows = [name for name in graph if not waiting[name]], []
    while ready:
        # Nodes with parents stay, as moving one would lift all that is above it. The others take turns.
        roots = [name for name in ready if not graph.pred[name]]
        room = max(math.ceil(len(ready) / math.ceil(len(ready) / across)) - len(ready) + len(roots), 0)
        lifted = set(roots) - {roots[at * len(roots) // room] for at in range(room)}
        rows.append([name for name in ready if name not in lifted])
        following = []
        for name in ready:
            parents = [] if name in lifted else list(graph.pred[name])
            waiting |= {parent: waiting[parent] - 1 for parent in parents}
            following += [name] if name in lifted else [parent for parent in parents if not waiting[parent]]
        ready = following
    return {name: layer for layer, row in enumerate(reversed(rows)) for name in row}


def _ordered(slots: nx.DiGraph, count: int) -> list[list[Slot]]:
    """The best order found by sweeps of barycentres and swaps, from a few starts."""
    random = np.random.default_rng(0)
    above, below = ({slot: list(side[slot]) for slot in slots} for side in (slots.pred, slots.succ))
    rows: list[list[Slot]] = [[] for _ in range(count)]
    for slot in slots:
        rows[slot[1]].append(slot)
    best, fewest = rows, math.inf
    for _ in range(max(1, min(12, 1000 // len(slots)))):
        rank = {slot: at for row in rows for at, slot in enumerate(row)}
        for sweep in range(_SWEEPS):
            for row in rows if sweep % 2 else reversed(rows):
                _sort(row, above if sweep % 2 else below, rank)
            for row in rows:
                _swap(row, (above, below), rank)
            if (crossings := sum(_crossings(row, below, rank) for row in rows)) < fewest:
                best, fewest = [list(row) for row in rows], crossings
            if not fewest:
                return best
        rows = [[row[at] for at in random.permutation(len(row))] for row in rows]
    return best


def _sort(row: list[Slot], side: Mapping[Slot, list[Slot]], rank: dict[Slot, int]) -> None:
    """Order by the neighbours' mean rank. A slot with none keeps its place."""
    linked = [slot for slot in row if side[slot]]
    moved = iter(sorted(linked, key=lambda slot: sum(rank[each] for each in side[slot]) / len(side[slot])))
    row[:] = [next(moved) if side[slot] else slot for slot in row]
    rank.update({slot: at for at, slot in enumerate(row)})


def _swap(row: list[Slot], sides: Sequence[Mapping[Slot, list[Slot]]], rank: dict[Slot, int]) -> None:
    """Move each slot to the left for as long as that saves crossings."""

    def crossed(left: Slot, right: Slot) -> int:
        return sum(rank[one] > rank[other] for side in sides for one in side[left] for other in side[right])

    for start in [*range(1, len(row))] * 2:
        for at in range(start, 0, -1):
            if crossed(row[at - 1], row[at]) <= crossed(row[at], row[at - 1]):
                break
            row[at - 1], row[at] = row[at], row[at - 1]
    rank.update({slot: at for at, slot in enumerate(row)})


def _crossings(row: Sequence[Slot], below: Mapping[Slot, list[Slot]], rank: Mapping[Slot, int]) -> int:
    ends = np.array([end for slot in row for end in sorted(rank[each] for each in below[slot])])
    return int(np.triu(ends[:, None] > ends).sum())


def _interleaved(slots: nx.DiGraph, row: Sequence[Slot]) -> list[Slot]:
    """Spread nodes with no parents among the slots that have the same children, which saves width and costs nothing."""
    result = []
    for _, run in groupby(row, key=lambda slot: set(slots.succ[slot])):
        alike = list(run)
        parts = [slot for slot in alike if not slots.pred[slot]], [slot for slot in alike if slots.pred[slot]]
        share = {slot: (at + 0.5) / len(part) for part in parts for at, slot in enumerate(part)}
        result += sorted(share, key=share.__getitem__)
    return result


def _positions(slots: nx.DiGraph, rows: Sequence[Sequence[Slot]], widths: Mapping[Slot, float]) -> dict[Slot, float]:
    """Each row in turn moves as near to its neighbours as its order and its gaps allow, by least squares."""
    from scipy.optimize import isotonic_regression

    def half(slot: Slot) -> float:
        return (widths[slot] + _NODE_GAP) / 2 if slot in widths else _EDGE_GAP / 2

    def pull(upper: Slot, lower: Slot) -> float:
        is_alone = slots.degree(upper) == 1 or (upper not in widths and lower not in widths)
        return 4.0 if is_alone and (slots.in_degree(lower) < 4) else 1.0

    links: dict[Slot, list[tuple[Slot, float]]] = {slot: [(slot, 0.01)] for slot in slots}
    for upper, lower in slots.edges:
        links[upper].append((lower, pull(upper, lower)))
        links[lower].append((upper, pull(upper, lower)))
    packed = [np.cumsum([0, *(half(left) + half(right) for left, right in pairwise(row))]) for row in rows]
    x = {
        slot: at - least[-1] / 2
        for row, least in zip(rows, packed, strict=True)
        for slot, at in zip(row, least, strict=True)
    }
    for sweep in range(max(4, min(60, 40_000 // len(slots)))):
        for row, least in list(zip(rows, packed, strict=True))[:: 1 if sweep % 2 else -1]:
            weights = np.array([sum(weight for _, weight in links[slot]) for slot in row])
            wanted = np.array([sum(x[other] * weight for other, weight in links[slot]) for slot in row]) / weights
            x.update(zip(row, isotonic_regression(wanted - least, weights=weights).x + least, strict=True))
    return x
