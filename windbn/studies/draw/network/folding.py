"""Which nodes a large network's picture has: those nearest to the top, the factors, and what the evidence names."""

from collections.abc import Collection, Iterable

import networkx as nx

from windbn.present.charts.drawing import check_boxes


def folded(graph: nx.DiGraph, top: str, named: Iterable[str], most: int) -> nx.DiGraph:
    """About ``most`` of the nodes. Each has ``hides``, the number of nodes folded into it.

    An ``indirect`` edge stands for a path through folded nodes. Only factors and ``named`` nodes get such edges.
    """
    check_boxes(min(len(graph), most))
    factors = [name for name, kind in graph.nodes(data="kind") if kind == "environment"]
    pinned = [name for name in dict.fromkeys([*named, *factors]) if name in graph][: most // 3]
    kept = set(graph) if len(graph) <= most else _nearest(graph, top, most - len(pinned)) | set(pinned)
    shown = nx.DiGraph()
    for name in filter(kept.__contains__, graph):
        shown.add_node(name, kind=graph.nodes[name]["kind"], hides=len(_beyond(graph.pred, name, kept)))
    shown.add_edges_from((parent, name) for name in shown for parent in graph.pred[name] if parent in kept)
    for name in pinned:
        reached = (child for each in _beyond(graph.succ, name, kept) for child in graph.succ[each] if child in kept)
        shown.add_edges_from([(name, child) for child in reached if not shown.has_edge(name, child)], indirect=True)
    return shown


def _nearest(graph: nx.DiGraph, top: str, most: int) -> set[str]:
    """A node with very many parents first gets a share of the room, and more only if some is left."""
    kept, share = {top: None}, max(most // 4, 2)
    while len(kept) < most:
        queue, before = list(kept), len(kept)
        for name in queue:
            fresh = (parent for parent in graph.pred[name] if parent not in kept)
            for parent in sorted(fresh, key=lambda each: not graph.pred[each])[: min(share, most - len(kept))]:
                kept[parent] = None
                queue.append(parent)
        if len(kept) == before:
            break
    return set(kept)


def _beyond(neighbours: nx.classes.coreviews.AdjacencyView, name: str, kept: Collection[str]) -> list[str]:
    """The folded nodes that are reached from one without passing any that is kept."""
    found, seen = [name], {name}
    for each in found:
        for other in neighbours[each]:
            if other not in seen and other not in kept:
                seen.add(other)
                found.append(other)
    return found[1:]
