"""What a fault tree holds, in words."""

from collections.abc import Mapping
from typing import Any

import networkx as nx

from windbn.base.checks import is_list
from windbn.model.gates import Gate
from windbn.model.validation import read_tree
from windbn.model.words import words
from windbn.present import text

_MOST_ROWS = 200


def model(graph: nx.DiGraph) -> text.Paragraphs:
    """Tables of its factors, gates, events and groups."""
    tree = read_tree(graph)
    factors = [
        [
            f"{name} ({each.unit})" if each.unit else name,
            "" if each.distribution is None else words(each.distribution),
            ", ".join(f"{band} {share:.4g}" for band, share in zip(each.bands, each.shares(), strict=True)),
            words(each.edges or ()),
            "time share" if name in tree.time_shared else "fixed",
        ]
        for name, each in tree.environment.items()
    ]
    gates, events = [], []
    for node, given in graph.nodes(data=True):
        name, about = str(node), given.get("description") or ""
        triggers = words(tree.triggers.get(name, ()))
        if "gate" in given and isinstance(gate := tree.nodes[name], Gate):
            kind = f"at least {given['k']:g}" if given.get("k") else given["gate"]
            gates.append([name, kind, _inputs(gate), triggers, about])
        else:
            events.append(
                [
                    name,
                    _law(given),
                    _dependence(given),
                    words(tree.dormancy.get(name, "")),
                    triggers,
                    _doubt(given),
                    words(given.get("consequences") or {}),
                    about,
                ]
            )
    groups = [
        [name, words(each.members), f"{each.model} {words(getattr(each, each.model))}", each.description or ""]
        for name, each in tree.common_cause.items()
    ]
    return text.paragraphs(
        _table(["factor", "distribution", "bands and their probabilities", "edges", "exposure"], factors),
        _table(["gate", "kind", "inputs", "triggers", "description"], gates),
        _table(
            [
                "event",
                f"lifetime ({tree.time_unit})",
                "depends on",
                "dormancy",
                "triggers",
                "uncertainty",
                "consequences",
                "description",
            ],
            events,
        ),
        _table(["common-cause group", "members", "factors", "description"], groups),
    )


def _table(header: list[str], rows: list[list[str]]) -> list[str]:
    used = [column for column in range(len(header)) if any(row[column] for row in rows)]
    header, *rows = (
        [row[column] for column in used] for row in (header, *rows[: _MOST_ROWS + 1], *rows[_MOST_ROWS + 1 :])
    )
    more = [f"... and {len(rows) - _MOST_ROWS:,} more"] * (len(rows) > _MOST_ROWS)
    return text.table([header, *rows[:_MOST_ROWS]], names=len(header)) + more if rows else []


def _inputs(gate: Gate) -> str:
    if gate.spares:
        return f"{gate.inputs[0]}; spares in order: {words(gate.spares)}"
    return "in order: " * gate.is_dynamic + words(gate.inputs)


def _law(given: Mapping[str, Any]) -> str:
    if given.get("house") is not None:
        return f"set to {'failed' if given['house'] else 'working'}"
    if given.get("lifetime") is not None:
        return words(given["lifetime"])
    return words({key: given[key] for key in ("probability", "unavailability") if given.get(key) is not None})


def _dependence(given: Mapping[str, Any]) -> str:
    parts = []
    for case in given["cases"] if given.get("cases") is not None else ():
        conditions = (
            f"{name} {'' if isinstance(each, Mapping) else 'is '}{words(each)}" for name, each in case.when.items()
        )
        parts.append(f"if {' and '.join(conditions)}: {_law(vars(case))}")
    for name, each in (given.get("scaling") or {}).items():
        reference = words(each.reference)
        law = (
            f"exp({words(each.exponential)} ({name} - {reference}))"
            if each.power is None
            else f"({name} / {reference})^{words(each.power)}"
        )
        parts.append(f"{each.of} times {law}")
    return "; ".join(parts)


def _doubt(given: Mapping[str, Any]) -> str:
    parts = [f"regulation {words(given['regulation'])}"] if given.get("regulation") else []
    priors = (given.get("uncertainty") or {}).items()
    return "; ".join(
        parts + [f"{name}: {f'{len(each):,} draws' if is_list(each) else words(each)}" for name, each in priors]
    )
