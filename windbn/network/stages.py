"""The network's structure after each stage of the compiler, as a graph to inspect or to draw."""

import networkx as nx

from windbn.base.arguments import check_choice
from windbn.base.errors import ArgumentError
from windbn.model.tree import FaultTree
from windbn.network.compiler import compile_tree, map_gates, split_wide_gates, to_graph

STAGES = ("gates", "environment", "uncertainty", "intermediate")


def check_times_to_failure(tree: FaultTree) -> None:
    """Raise ``ArgumentError`` unless every node has a time to failure, as the network of a whole tree needs."""
    if tree.no_time_to_failure:
        reason = next(iter(tree.no_time_to_failure.values()))
        raise ArgumentError(
            f"the Bayesian network holds times to failure, and not every node has one: {reason}. "
            "Such a tree can be analyzed, and exported as Open-PSA or YAML."
        )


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
