"""The network's structure after each stage of the compiler, as a graph to inspect or to draw."""

import networkx as nx

from windbn.base.arguments import check_choice
from windbn.model.tree import FaultTree
from windbn.network.compiler import compile_tree, map_gates, split_wide_gates, to_graph

STAGES = ("gates", "environment", "uncertainty", "intermediate")


def stage_graph(tree: FaultTree, stage: str, uncertainty: bool) -> nx.DiGraph:
    """Return the network's structure after one of ``STAGES``. Without ``uncertainty``, the third adds nothing."""
    match check_choice("stage", stage, STAGES):
        case "gates":
            variables = map_gates(tree)
        case "environment":
            variables = compile_tree(tree, uncertainty=False)
        case "uncertainty":
            variables = compile_tree(tree, uncertainty=uncertainty)
        case _:
            variables = split_wide_gates(compile_tree(tree, uncertainty=uncertainty))
    return to_graph(variables)
