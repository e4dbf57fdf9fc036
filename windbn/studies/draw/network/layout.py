"""A directed graph in layers, by the three steps of Sugiyama's method.

1. Each node gets a layer above those of its children, so that all arrows point down.
2. Each layer is put in an order with few crossings. Finding the fewest is NP-hard, so this is a heuristic: sorting by
   the neighbours' barycentre, and then swapping neighbours, from a few seeded starts.
3. Each node gets a horizontal position near its neighbours, by least squares under that order.

An edge has a slot of its own in each layer that it passes, and bends only between layers, so it meets no node. The long
edges from one node share their slots, which keeps a factor with many children from widening every layer.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np

# Lengths, in points.
_NODE_GAP, _EDGE_GAP = 12.0, 9.0
_LEAST_LAYER_GAP, _MOST_LAYER_GAP = 26.0, 60.0

_FEWEST_ACROSS = 9
_SWEEPS = 6


class Slot(NamedTuple):
    """A place in a layer. It holds the named node, or in a lower layer the edges that come from it."""

    name: str
    layer: int


_Neighbours = Mapping[Slot, list[Slot]]


@dataclass(frozen=True)
class Layout:
    """Where the nodes and edges go.

    Attributes:
        layers: Each node's layer, counted from the top. Causes are above their effects.
        x: The horizontal centre of each slot.
        tops: The upper edge of each layer.
        bottoms: Its lower edge.
    """

    layers: Mapping[str, int]
    x: Mapping[Slot, float]
    tops: Sequence[float]
    bottoms: Sequence[float]

    def centre(self, name: str) -> tuple[float, float]:
        """Return the centre of a node."""
        layer = self.layers[name]
        return self.x[Slot(name, layer)], (self.tops[layer] + self.bottoms[layer]) / 2


def layout(graph: nx.DiGraph, sizes: Mapping[str, tuple[float, float]]) -> Layout:
    """Return places for the nodes of an acyclic graph, which have these widths and heights."""
    layers = _layers(graph)
    slots = _slot_graph(graph, layers)
    rows = [_interleaved(slots, row) for row in _ordered(slots, max(layers.values()) + 1)]
    x = _positions(slots, rows, {Slot(name, layers[name]): width for name, (width, _) in sizes.items()})

    tops, bottoms, top = [], [], 0.0
    for layer, row in enumerate(rows):
        bottom = top + max(sizes[slot.name][1] for slot in row if layers[slot.name] == layer)
        tops.append(top)
        bottoms.append(bottom)
        # Edges that run far sideways get more height, so that they do not lie flat on each other.
        reach = max((abs(x[slot] - x[below]) for slot in row for below in slots.succ[slot]), default=0)
        top = bottom + float(np.clip(16 + reach / 9, _LEAST_LAYER_GAP, _MOST_LAYER_GAP))
    return Layout(layers, x, tops, bottoms)


def _layers(graph: nx.DiGraph) -> dict[str, int]:
    """Return each node's layer: the one just above all its children, or a higher one if that is full."""
    most_across = max(_FEWEST_ACROSS, round(1.4 * math.sqrt(len(graph))))
    children_left = dict(graph.out_degree)
    ready = [name for name in graph if not children_left[name]]
    rows = []  # from the bottom up
    while ready:
        lifted = _lifted(graph, ready, most_across)
        rows.append([name for name in ready if name not in lifted])
        following = []
        for name in ready:
            if name in lifted:
                following.append(name)
                continue
            for parent in graph.pred[name]:
                children_left[parent] -= 1
                if not children_left[parent]:
                    following.append(parent)
        ready = following
    return {name: layer for layer, row in enumerate(reversed(rows)) for name in row}


def _lifted(graph: nx.DiGraph, ready: Sequence[str], most_across: int) -> set[str]:
    """Return the nodes that must wait for a higher layer, so that the ready ones fill even layers.

    Nodes with parents stay, since moving one would lift all that is above it. Of the others, evenly spaced ones stay.
    """
    roots = [name for name in ready if not graph.pred[name]]
    layers_needed = math.ceil(len(ready) / most_across)
    per_layer = math.ceil(len(ready) / layers_needed)
    room = max(per_layer - (len(ready) - len(roots)), 0)
    staying = {roots[at * len(roots) // room] for at in range(room)}
    return set(roots) - staying


def _slot_graph(graph: nx.DiGraph, layers: Mapping[str, int]) -> nx.DiGraph:
    """Return the graph of slots, in which every edge joins one layer to the next."""
    slots = nx.DiGraph()
    slots.add_nodes_from(Slot(name, layer) for name, layer in layers.items())
    for parent, child in graph.edges:
        passed = [Slot(parent, layer) for layer in range(layers[parent], layers[child])]
        nx.add_path(slots, [*passed, Slot(child, layers[child])])
    return slots


def _ordered(slots: nx.DiGraph, layer_count: int) -> list[list[Slot]]:
    """Return each layer's slots from left to right, in the order with the fewest crossings that was found."""
    random = np.random.default_rng(0)  # so that a model always gets the same picture
    above = {slot: list(slots.pred[slot]) for slot in slots}
    below = {slot: list(slots.succ[slot]) for slot in slots}
    rows: list[list[Slot]] = [[] for _ in range(layer_count)]
    for slot in slots:
        rows[slot.layer].append(slot)

    best, fewest = rows, math.inf
    starts = max(1, min(12, 1000 // len(slots)))  # a large graph gets fewer
    for _ in range(starts):
        rank = {slot: at for row in rows for at, slot in enumerate(row)}
        for sweep in range(_SWEEPS):
            # Sweeps go up and down in turn, and sort each row by the one that they come from.
            in_turn, neighbours = (rows, above) if sweep % 2 else (rows[::-1], below)
            for row in in_turn:
                _sort_by_barycentre(row, neighbours, rank)
            for row in rows:
                _swap_neighbours(row, (above, below), rank)
            crossings = sum(_crossings(row, below, rank) for row in rows)
            if crossings < fewest:
                best, fewest = [list(row) for row in rows], crossings
            if not fewest:
                return best
        rows = [[row[at] for at in random.permutation(len(row))] for row in rows]
    return best


def _sort_by_barycentre(row: list[Slot], neighbours: _Neighbours, rank: dict[Slot, int]) -> None:
    """Sort a row by the mean rank of each slot's neighbours, and update its ranks. A slot with none keeps its place."""

    def barycentre(slot: Slot) -> float:
        return sum(rank[each] for each in neighbours[slot]) / len(neighbours[slot])

    moved = iter(sorted((slot for slot in row if neighbours[slot]), key=barycentre))
    row[:] = [next(moved) if neighbours[slot] else slot for slot in row]
    rank.update({slot: at for at, slot in enumerate(row)})


def _swap_neighbours(row: list[Slot], sides: Sequence[_Neighbours], rank: dict[Slot, int]) -> None:
    """Move each slot to the left for as long as that saves crossings, twice over, and update the row's ranks."""

    def crossings(left: Slot, right: Slot) -> int:
        return sum(rank[one] > rank[other] for side in sides for one in side[left] for other in side[right])

    for _ in range(2):
        for start in range(1, len(row)):
            at = start
            while at > 0 and crossings(row[at - 1], row[at]) > crossings(row[at], row[at - 1]):
                row[at - 1], row[at] = row[at], row[at - 1]
                at -= 1
    rank.update({slot: at for at, slot in enumerate(row)})


def _crossings(row: Sequence[Slot], below: _Neighbours, rank: Mapping[Slot, int]) -> int:
    """Count the crossings under a row. Two edges cross if the one that starts further left ends further right."""
    ends = np.array([end for slot in row for end in sorted(rank[each] for each in below[slot])])
    return int(np.triu(ends[:, None] > ends).sum())


def _interleaved(slots: nx.DiGraph, row: Sequence[Slot]) -> list[Slot]:
    """Spread the nodes with no parents evenly among the neighbouring slots that have the same children.

    That adds no crossing. It saves width, because the layer above then has room beside each of the others' parents.
    """
    spread = []
    for _, run in groupby(row, key=lambda slot: set(slots.succ[slot])):
        alike = list(run)
        roots = [slot for slot in alike if not slots.pred[slot]]
        others = [slot for slot in alike if slots.pred[slot]]
        share_of_run = {slot: (at + 0.5) / len(part) for part in (roots, others) for at, slot in enumerate(part)}
        spread += sorted(share_of_run, key=share_of_run.__getitem__)
    return spread


def _positions(slots: nx.DiGraph, rows: Sequence[Sequence[Slot]], widths: Mapping[Slot, float]) -> dict[Slot, float]:
    """Return each slot's horizontal centre. Only the slots of nodes have ``widths``.

    Each row in turn moves as near to the weighted mean of its neighbours as its order and its gaps allow. If each
    slot's place in the tightly packed row is subtracted, the gaps say only that the positions may not fall. The nearest
    such positions, by least squares, are the isotonic regression.
    """
    from scipy.optimize import isotonic_regression

    def half_room(slot: Slot) -> float:
        return (widths[slot] + _NODE_GAP) / 2 if slot in widths else _EDGE_GAP / 2

    pulls = _pulls(slots, widths)
    packed = [np.cumsum([0, *(half_room(left) + half_room(right) for left, right in pairwise(row))]) for row in rows]
    x: dict[Slot, float] = {}
    for row, offsets in zip(rows, packed, strict=True):
        x.update(zip(row, offsets - offsets[-1] / 2, strict=True))

    downwards = list(zip(rows, packed, strict=True))
    sweeps = max(4, min(60, 40_000 // len(slots)))  # a large graph gets fewer
    for sweep in range(sweeps):
        in_turn = downwards if sweep % 2 else downwards[::-1]
        for row, offsets in in_turn:
            weights = np.array([sum(pulls[slot].values()) for slot in row])
            moments = np.array([sum(x[other] * weight for other, weight in pulls[slot].items()) for slot in row])
            fitted = isotonic_regression(moments / weights - offsets, weights=weights).x
            x.update(zip(row, fitted + offsets, strict=True))
    return x


def _pulls(slots: nx.DiGraph, widths: Mapping[Slot, float]) -> dict[Slot, dict[Slot, float]]:
    """Return how strongly each slot is drawn to each neighbour, and weakly to its own place in case it has none.

    An edge that could be straight pulls harder: a node's only edge, or the middle of a long one.
    """
    pulls = {slot: {slot: 0.01} for slot in slots}
    for upper, lower in slots.edges:
        is_only_edge = slots.degree(upper) == 1
        is_passing = upper not in widths and lower not in widths
        could_be_straight = (is_only_edge or is_passing) and slots.in_degree(lower) < 4
        pulls[upper][lower] = pulls[lower][upper] = 4.0 if could_be_straight else 1.0
    return pulls
