"""Small farms, and agreement within sampling error."""

import networkx as nx
import numpy as np
import pandas as pd

import windbn as wb


def agrees(estimate, expected):
    """Return whether an estimate is within twice its 95% margin, which must be narrow enough to mean something."""
    margin = max(estimate.high - estimate.mean, estimate.mean - estimate.low)
    return abs(estimate.mean - expected) <= 2 * margin < 0.12 * expected


def one_mode(intensity, repair_h=0, *, turbines=100, years=10, mode=None, **farm):
    """Return a farm with one failure, called "fault". ``mode`` has that failure's other keys."""
    failure = {"intensity": intensity, "repair_h": repair_h, **(mode or {})}
    return wb.Farm(turbines=turbines, years=years, failures={"fault": failure}, **farm)


def tree(gate, **events):
    """Return a fault tree, in years, with one gate over these events."""
    graph = nx.DiGraph(top="top", time_unit="year")
    graph.add_node("top", gate=gate)
    graph.add_nodes_from(events.items())
    graph.add_edges_from((name, "top") for name in events)
    return graph


def hourly(**columns):
    """Return hourly weather from 1 January. An underscore in a column's name becomes a space."""
    frame = pd.DataFrame({name.replace("_", " "): np.asarray(each, dtype=float) for name, each in columns.items()})
    return frame.assign(time=pd.date_range("2021-01-01", periods=len(frame), freq="h"))
