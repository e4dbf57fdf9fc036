"""Random questions about dynamic trees with several observations, and how far an answer is from the truth."""

import math
from typing import NamedTuple

import networkx as nx
import numpy as np

import windbn as wb
from tests.support.dynamic import follow, tree

WIND = {"wind": wb.Factor(bands=["low", "high"], probabilities=[0.7, 0.3])}

# The gates, and the nodes that each trigger fails.
SHAPES = [
    ({"g": ("spare", "a", "b")}, {}),
    ({"g": ("spare", "a", "b", "c")}, {}),
    ({"g": ("pand", "a", "b", "c")}, {}),
    ({"g": ("pand", "s", "c"), "s": ("spare", "a", "b")}, {}),
    ({"g": ("spare", "p", "c"), "p": ("pand", "a", "b")}, {}),
    ({"g": ("spare", "a", "s"), "s": ("or", "b", "c")}, {}),
    ({"g": ("spare", "a", "s"), "s": ("spare", "b", "c")}, {}),
    ({"g": ("spare", "a", "b")}, {"c": ["a"]}),
    ({"g": ("spare", "a", "b")}, {"c": ["b"]}),
    ({"g": ("spare", "a", "b")}, {"c": ["a", "b"]}),
    ({"g": ("spare", "a", "b")}, {"a": ["other"]}),
    ({"g": ("pand", "a", "b")}, {"c": ["a", "b"]}),
    ({"g": ("and", "x", "y"), "x": ("spare", "a", "c"), "y": ("spare", "b", "c")}, {}),
    ({"g": ("or", "x", "y"), "x": ("spare", "a", "c"), "y": ("spare", "b", "c")}, {}),
]


class Case(NamedTuple):
    """A tree, the node and the times that are asked about, and the evidence as arguments of ``analyze``."""

    graph: nx.DiGraph
    node: str
    times: np.ndarray
    evidence: dict


def _lifetime(random, most_phases, mean):
    phases = int(random.integers(1, most_phases + 1))
    mean *= float(random.uniform(0.5, 2))
    return wb.Gamma(phases, mean / phases) if phases > 1 else wb.Exponential(rate=1 / mean)


def _event(random, most_phases):
    event = {"lifetime": _lifetime(random, most_phases, 1), "dormancy": float(random.choice([0, 0, 0.4, 0.4, 1, 2.5]))}
    if random.random() < 0.5:
        event["cases"] = [wb.Case(when={"wind": "high"}, lifetime=_lifetime(random, most_phases, 0.4))]
    return event


def common_tree(random, most_phases):
    """Return one of the ``SHAPES``, beside a part that shares only the wind with it."""
    gates, triggers = SHAPES[random.integers(len(SHAPES))]
    gates = gates | {"top": (str(random.choice(["or", "and"])), "g", "other")}
    names = {each for gate in gates.values() for each in gate[1:]}.union(triggers).difference(gates)
    graph = tree(gates, {name: _event(random, most_phases) for name in sorted(names)}, "top", environment=WIND)
    nx.set_node_attributes(graph, triggers, "triggers")
    return graph


def history(graph, random):
    """Return the time at which each node fails in one turbine."""
    lives = {}
    for name, given in graph.nodes(data=True):
        if "probability" in given:
            lives[name] = 0 if random.random() < given["probability"] else math.inf
        elif "lifetime" in given:
            lives[name] = float(random.gamma(2, 0.5))
    return follow(graph, lives)


def random_case(graph, random):
    """Ask about any node, given two to four observations of one turbine, and at times a band and a forced node."""
    names, failures, evidence = list(graph), history(graph, random), {}
    for name in random.choice(names, min(random.integers(2, 5), len(names)), replace=False).tolist():
        time = failures[name]
        before, after = min(time, 3) * random.uniform(0.3, 1), time + random.exponential(0.3)
        kinds = [{"failed_at": time}] * 3 + [{"failed_by": after}, {"working_at": before}]
        kinds.append({"working_at": before, "failed_by": after})
        if time in (0, math.inf):
            kinds = [{"working_at": before} if time else {"failed_by": after}]
        for kind, when in kinds[random.integers(len(kinds))].items():
            evidence.setdefault(kind, []).append((name, float(when)))
    if random.random() < 0.15:
        evidence["given"] = {"wind": str(random.choice(["low", "high"]))}
    if random.random() < 0.15:
        evidence[str(random.choice(["force_failed", "force_working"]))] = [str(random.choice(names))]
    known = dict(evidence.get("failed_at", ()))
    node = str(random.choice([name for name in names if name not in known] or names))
    return Case(graph, node, np.sort(random.uniform(0.1, 3, 2)), evidence)
