"""Which nodes a large network's picture has: those nearest to the top, the factors, and what the evidence names."""

from collections.abc import Callable, Collection, Iterable

import networkx as nx

from windbn.present.charts.drawing import check_boxes


def folded(graph: nx.DiGraph, top: str, named: Iterable[str], most: int) -> nx.DiGraph:
    """Return the part of a network that is drawn.

    Args:
        graph: The network, with a ``kind`` on each node.
        top: The node from which the picture grows.
        named: Nodes that are drawn wherever they are, as the factors are, in up to a third of the room.
        most: About how many nodes to keep.

    Returns:
        A graph in which each node has its ``kind``, and ``hides``, the number of its ancestors that are folded into it.
        An edge that is ``indirect`` stands for a path through folded nodes. Only factors and named nodes get those.
    """
    check_boxes(min(len(graph), most))
    factors = [name for name, kind in graph.nodes(data="kind") if kind == "environment"]
    pinned = [name for name in dict.fromkeys([*named, *factors]) if name in graph][: most // 3]
    kept = set(graph) if len(graph) <= most else _nearest(graph, top, most - len(pinned)) | set(pinned)

    shown = nx.DiGraph()
    for name, kind in graph.nodes(data="kind"):
        if name in kept:
            shown.add_node(name, kind=kind, hides=len(_folded_beyond(graph, name, graph.predecessors, kept)))
    shown.add_edges_from((parent, name) for name in shown for parent in graph.pred[name] if parent in kept)
    for name in pinned:
        for hidden in _folded_beyond(graph, name, graph.successors, kept):
            for child in graph.succ[hidden]:
                if child in kept and not shown.has_edge(name, child):
                    shown.add_edge(name, child, indirect=True)
    return shown


def _nearest(graph: nx.DiGraph, top: str, most: int) -> set[str]:
    """Return up to ``most`` nodes, found breadth first from the top towards its causes.

    In each round a node adds only a share of its parents, so that one with very many leaves room for the others.
    """
    kept = {top: None}  # a set that keeps its order
    share = max(most // 4, 2)
    while len(kept) < most:
        queue, count_before = list(kept), len(kept)
        for name in queue:
            parents = [parent for parent in graph.pred[name] if parent not in kept]
            parents.sort(key=lambda parent: not graph.pred[parent])  # those with parents show more of the structure
            for parent in parents[: min(share, most - len(kept))]:
                kept[parent] = None
                queue.append(parent)
        if len(kept) == count_before:
            break
    return set(kept)


def _folded_beyond(
    graph: nx.DiGraph, name: str, step: Callable[[str], Iterable[str]], kept: Collection[str]
) -> list[str]:
    """Return the folded nodes that steps lead to from one node, without passing any that is kept."""

    def folded_neighbours(node: str) -> Iterable[str]:
        return (other for other in step(node) if other not in kept)

    return [reached for _, reached in nx.generic_bfs_edges(graph, name, folded_neighbours)]
