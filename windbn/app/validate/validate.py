"""Checks a model without solving it."""

import os
from collections.abc import Callable, Mapping
from typing import Any

import networkx as nx

from windbn.app.kinds import KINDS
from windbn.app.validate.result import Validation
from windbn.base.errors import ModelError, Problem
from windbn.base.notes import note_texts
from windbn.farm.model.farm import Farm
from windbn.farm.model.meaning import notes_on_turbine
from windbn.farm.model.plan import read_farm
from windbn.model.events import Event
from windbn.model.evidence import Evidence, asked_times
from windbn.model.meaning.scope import Scope, known_bands
from windbn.model.meaning.table import meaning_notes
from windbn.model.ordering import needed
from windbn.model.tree import FaultTree
from windbn.model.validation import read_tree
from windbn.studies.collapse.model import CollapseModel, NodeFailure


def validate(model: nx.DiGraph | CollapseModel | Farm) -> Validation:
    """Check a model without solving it, and count what it holds.

    ``load`` and every study make the same checks. So this is for a model that was built or changed in Python, and for
    finding the nodes that a tree's top does not depend on.

    Args:
        model: A fault tree, a ``CollapseModel`` or a ``Farm``.

    Returns:
        What the model holds.

    Raises:
        ModelError: If the model is not valid, with all of its problems. A farm's weather file must exist, but is not
            read.
        LimitError: If the model has too many nodes.
        ArgumentError: If ``model`` is no model.

    Examples:
        >>> import windbn as wb
        >>> wb.validate(wb.load("geared_turbine")).events
        10
    """
    return _BY_KIND[KINDS.of(model).name](model)


def _validate_tree(graph: nx.DiGraph) -> Validation:
    tree = read_tree(graph)
    scope = Scope(tree, asked=[tree.top], times=asked_times(tree, None).tolist())
    gates = sum("gate" in attributes for _, attributes in graph.nodes(data=True))
    return Validation(
        model=tree.name,
        kind="fault_tree",
        top=tree.top,
        gates=gates,
        events=len(graph) - gates,
        factors=len(tree.environment),
        common_cause_groups=len(tree.common_cause),
        unused=_unused(graph, tree),
        notes=(*tree.notes, *_formula_notes(tree), *note_texts(meaning_notes(scope))),
    )


def _unused(graph: nx.DiGraph, tree: FaultTree) -> tuple[str, ...]:
    """Return the user's own factors and nodes that the top does not depend on."""
    used = set()
    for name in needed(tree.expanded_nodes, [tree.top]):
        used.add(name)
        node = tree.expanded_nodes[name]
        if isinstance(node, Event):
            used.update(node.factors())
    declared = {*tree.environment, *map(str, graph)}
    return tuple(name for name in (*tree.environment, *tree.nodes) if name in declared and name not in used)


def _formula_notes(tree: FaultTree) -> list[str]:
    """Return a note for each unavailability formula that cannot be worked out at the default time.

    A formula may serve at some times only, so that is no error until an analysis asks for such a time.
    """
    events = [node for node in tree.nodes.values() if isinstance(node, Event)]
    formulas = [law for event in events for law in event.lifetimes if not law.is_lifetime]
    notes = []
    for formula in formulas:
        try:
            formula.cdf_sf(asked_times(tree, None))
        except ModelError as error:
            notes.append(f"An analysis at the default time will fail: {error}")
    return notes


def _validate_collapse(model: CollapseModel) -> Validation:
    model.check()
    return Validation(
        model=model.name or "",
        kind=model.kind,
        notes=_notes_on_safety_trees(model),
        demands=len(model.demands),
        measures=len(model.measures or ()),
    )


def _notes_on_safety_trees(model: CollapseModel) -> tuple[str, ...]:
    """Return the notes on the meaning of the trees from which a collapse model takes its safety system's failure."""
    given = model.safety_fails
    failures = list(given.values()) if isinstance(given, Mapping) else [given]
    texts: list[str] = []
    for failure in failures:
        if isinstance(failure, NodeFailure):
            tree = read_tree(failure.model)
            bands = known_bands(Evidence.of(given=failure.given).on(tree).observations)
            times = asked_times(tree, failure.at).tolist()
            texts += note_texts(meaning_notes(Scope(tree, [tree.node(failure.node)], times, known_bands=bands)))
    return tuple(dict.fromkeys(texts))


def _validate_farm(farm: Farm) -> Validation:
    plan = read_farm(farm)
    if plan.weather and plan.weather.file and not os.path.isfile(plan.weather.file):
        raise ModelError([Problem(("weather",), f"there is no file {plan.weather.file!r}.")])
    services = len(plan.services or ())
    return Validation(
        model=plan.name,
        kind=farm.kind,
        notes=(*plan.notes, *note_texts(notes_on_turbine(plan))),
        turbines=plan.turbines,
        failures=len(plan.tasks) - services,
        services=services,
        vessels=len(plan.vessels or ()),
    )


_BY_KIND: dict[str, Callable[[Any], Validation]] = {
    "fault_tree": _validate_tree,
    CollapseModel.kind: _validate_collapse,
    Farm.kind: _validate_farm,
}
