"""What a fault tree holds, as tables of text.

The events are shown as the user wrote them, so their rows come from the graph's attributes, once those are checked.
"""

from collections.abc import Mapping
from typing import Any

import networkx as nx

from windbn.base.checks import is_list
from windbn.model.events import Case
from windbn.model.gates import Gate
from windbn.model.scaling import Scaling
from windbn.model.tree import FaultTree
from windbn.model.validation import read_tree
from windbn.model.words import words
from windbn.present import text

_Attributes = Mapping[str, Any]
"""A node's attributes in the user's graph."""

_MOST_ROWS = 200


def model(graph: nx.DiGraph) -> text.Paragraphs:
    """Return tables of a fault tree's factors, gates, events and common-cause groups."""
    tree = read_tree(graph)
    gates, events = [], []
    for key, given in graph.nodes(data=True):
        name = str(key)
        node = tree.nodes[name]
        if "gate" in given and isinstance(node, Gate):  # a member of a group is a gate too, but not to the user
            gates.append(_gate_row(tree, name, node, given))
        else:
            events.append(_event_row(tree, name, given))
    return text.paragraphs(_table(_factor_rows(tree)), _table(gates), _table(events), _table(_group_rows(tree)))


def _table(rows: list[dict[str, str]]) -> list[str]:
    """Return a table of rows that have their cells by heading. A column with no text is left out."""
    if not rows:
        return []
    header = [heading for heading in rows[0] if any(row[heading] for row in rows)]
    cells = [[row[heading] for heading in header] for row in rows[:_MOST_ROWS]]
    lines = text.table([header, *cells], names=len(header))
    if len(rows) > _MOST_ROWS:
        lines.append(f"... and {len(rows) - _MOST_ROWS:,} more")
    return lines


def _factor_rows(tree: FaultTree) -> list[dict[str, str]]:
    rows = []
    for name, factor in tree.environment.items():
        shares = zip(factor.bands, factor.shares(), strict=True)
        rows.append(
            {
                "factor": f"{name} ({factor.unit})" if factor.unit else name,
                "distribution": "" if factor.distribution is None else words(factor.distribution),
                "bands and their probabilities": ", ".join(f"{band} {share:.4g}" for band, share in shares),
                "edges": words(factor.edges or ()),
                "exposure": "time share" if name in tree.time_shared else "fixed",
            }
        )
    return rows


def _group_rows(tree: FaultTree) -> list[dict[str, str]]:
    return [
        {
            "common-cause group": name,
            "members": words(group.members),
            "factors": f"{group.model} {words(getattr(group, group.model))}",  # ``model`` names the field that is set
            "description": group.description or "",
        }
        for name, group in tree.common_cause.items()
    ]


def _gate_row(tree: FaultTree, name: str, gate: Gate, given: _Attributes) -> dict[str, str]:
    return {
        "gate": name,
        "kind": f"at least {given['k']:g}" if given.get("k") else given["gate"],
        "inputs": _inputs(gate),
        "triggers": words(tree.triggers.get(name, ())),
        "description": given.get("description") or "",
    }


def _inputs(gate: Gate) -> str:
    if gate.spares:
        return f"{gate.inputs[0]}; spares in order: {words(gate.spares)}"
    return f"in order: {words(gate.inputs)}" if gate.is_dynamic else words(gate.inputs)


def _event_row(tree: FaultTree, name: str, given: _Attributes) -> dict[str, str]:
    return {
        "event": name,
        f"lifetime ({tree.time_unit})": _law(given),
        "depends on": _dependence(given),
        "dormancy": words(tree.dormancy.get(name, "")),
        "triggers": words(tree.triggers.get(name, ())),
        "uncertainty": _uncertainty(given),
        "consequences": words(given.get("consequences") or {}),
        "description": given.get("description") or "",
    }


def _law(given: _Attributes) -> str:
    """Return how an event, or one of its cases, fails."""
    if given.get("house") is not None:
        return f"set to {'failed' if given['house'] else 'working'}"
    if given.get("lifetime") is not None:
        return words(given["lifetime"])
    return words({key: given[key] for key in ("probability", "unavailability") if given.get(key) is not None})


def _dependence(given: _Attributes) -> str:
    """Return an event's cases and its scaling laws."""
    parts = []
    if given.get("cases") is not None:
        parts += [_case(each) for each in given["cases"]]
    parts += [_scaling(factor, each) for factor, each in (given.get("scaling") or {}).items()]
    return "; ".join(parts)


def _case(case: Case) -> str:
    conditions = []
    for name, condition in case.when.items():
        is_state = isinstance(condition, Mapping)  # and otherwise a factor's band or bands
        conditions.append(f"{name} {words(condition)}" if is_state else f"{name} is {words(condition)}")
    return f"if {' and '.join(conditions)}: {_law(vars(case))}"


def _scaling(factor: str, scaling: Scaling) -> str:
    reference = words(scaling.reference)
    if scaling.power is None:
        return f"{scaling.of} times exp({words(scaling.exponential)} ({factor} - {reference}))"
    return f"{scaling.of} times ({factor} / {reference})^{words(scaling.power)}"


def _uncertainty(given: _Attributes) -> str:
    """Return an event's regulation, and the prior of each uncertain parameter."""
    parts = [f"regulation {words(given['regulation'])}"] if given.get("regulation") else []
    for name, prior in (given.get("uncertainty") or {}).items():
        parts.append(f"{name}: {len(prior):,} draws" if is_list(prior) else f"{name}: {words(prior)}")
    return "; ".join(parts)
