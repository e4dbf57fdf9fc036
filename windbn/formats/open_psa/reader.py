"""Reads Open-PSA files as one fault tree, or reports all of their problems with their lines."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import networkx as nx

from windbn.base.checks import Problems
from windbn.base.errors import LimitError, ModelError, Problem, choices, shown
from windbn.base.limits import check_nodes
from windbn.formats.model_file import ModelFile
from windbn.formats.open_psa.definitions import EVENTS, Definition, Definitions
from windbn.formats.open_psa.document import Element, read_documents
from windbn.formats.open_psa.formulas import Formulas
from windbn.formats.open_psa.notes import HISTOGRAM_RULE, Liberties, reading_notes
from windbn.formats.open_psa.quantities import Quantities, as_law
from windbn.model.common_cause import CommonCause
from windbn.model.tree import TreeGraph
from windbn.model.validation import read_tree

GROUP_MODELS = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha", "phi-factor": "phi"}
"""The format's name for each common-cause model, and windbn's."""

_IN_A_GROUP = ("members", "distribution", "factors", "factor")
_ROUNDING = 0.01  # by how much published alpha factors may miss a sum of 1


def read(files: Sequence[ModelFile]) -> nx.DiGraph:
    """Return the fault tree that the files define together.

    Raises:
        ModelError: With all of the problems, in the order of their files and lines.
        LimitError: If the tree is too large.
    """
    roots, problems = read_documents(files), Problems()
    definitions = Definitions(roots, problems)
    sources: dict[str, Element] = {}
    try:
        graph = _graph(definitions, sources)
        if definitions.passed_over and not definitions.by_kind["gate"]:
            definitions.passed_over[0].refuse([])  # there is no fault tree beside it
        if not graph and not problems.found:
            roots[0].fail("defines no gate and no event.")
        problems.raise_any()
        read_tree(graph)
    except LimitError as error:
        raise LimitError(f"{files[0].name}: {error}") from None
    except ModelError as error:
        groups = {group.name: group.element for group in definitions.by_kind["CCF-group"]}
        distinct = dict.fromkeys(_located(problem, sources, groups, roots[0]) for problem in error.problems)
        ranks = {file.name: rank for rank, file in enumerate(files)}

        def position(problem: Problem) -> tuple[int, str, int]:
            file = problem.file or ""
            return ranks.get(file, len(ranks)), file, problem.line or 0  # included files come last

        raise ModelError(sorted(distinct, key=position)) from None
    return graph


def _located(problem: Problem, nodes: Mapping[str, Element], groups: Mapping[str, Element], root: Element) -> Problem:
    """Return a problem that the model's own checks have found, with the file and line of its node or group."""
    if problem.file:
        return problem
    match problem.place:
        case ("common_cause", name, *_):
            element = groups.get(str(name), root)
        case (_, name, *_):
            element = nodes.get(str(name), root)
        case _:
            element = root
    return replace(problem, file=element.file, line=element.line)


def _graph(definitions: Definitions, sources: dict[str, Element]) -> nx.DiGraph:
    """Return the graph, not yet checked, and add the element that each node comes from to ``sources``."""
    problems = definitions.problems
    nodes = [node for kind in EVENTS for node in definitions.by_kind[kind]]
    check_nodes(len(nodes))
    graph, quantities = TreeGraph(), Quantities(definitions)
    for node in nodes:  # all come first, so that no made-up name takes one of theirs
        graph.add_node(node.name)
        if node.description:
            graph.nodes[node.name]["description"] = node.description
        sources[node.name] = node.element

    formulas = Formulas(definitions, graph, sources)
    members: dict[Definition, list[str]] = defaultdict(list)
    liberties = Liberties()
    has_gates = bool(definitions.by_kind["gate"])
    for node in nodes:  # the gates are first, so it is known by then which events they use
        with problems.within(("nodes", node.name)):
            if node.kind == "gate":
                formulas.read(node)
            elif node.kind == "house-event":
                graph.add_node(node.name, house=_is_house_set(node))
            elif node.group:
                members[node.group].append(node.name)
            elif has_gates and not graph.succ[node.name] and quantities.lacking_value(node):
                graph.remove_node(node.name)
                liberties.events_left_out.append(node.name)
            else:
                graph.add_node(node.name, **_law(node, quantities))
    for group in definitions.by_kind["CCF-group"]:
        with problems.within(("common_cause", group.name)):
            _add_group(graph, group, members[group], quantities, liberties)

    # The format names no top. It is a gate that no other uses, or in a model with no gates, an event.
    candidates = [node.name for node in definitions.by_kind["gate"] or nodes]
    tops = [name for name in candidates if not graph.succ[name]] or candidates[:1]
    settings = {
        "name": next(iter(definitions.titles), None),
        "description": " ".join(definitions.descriptions),
        "notes": reading_notes(tops, quantities, liberties),
        "top": next(iter(tops), None),
    }
    graph.graph.update({key: value for key, value in settings.items() if value})
    return graph


def _law(event: Definition, quantities: Quantities) -> dict[str, Any]:
    """Return the attribute that gives a basic event its expression."""
    law = as_law(quantities.of(event.element, event.body, event.scope))
    probability = law.get("probability", 0.0)
    if probability > 1 and any(each.mean == probability for each in quantities.histograms):
        fault = f"has a histogram with the mean {probability:.6g}, which is no probability."
        event.element.fail(f"{fault} {HISTOGRAM_RULE} Write the mean that you intend as a <float>.")
    return law


def _is_house_set(event: Definition) -> bool:
    """Return a house event's constant. One that has none is false."""
    if not event.body:
        return False
    constant, *others = event.body
    if constant.tag != "constant":
        constant.refuse(["constant"])
    if others:
        others[0].refuse([])
    return constant.truth()


def _add_group(
    graph: nx.DiGraph, group: Definition, members: list[str], quantities: Quantities, liberties: Liberties
) -> None:
    """Add a common-cause group to the graph, and give its members their distribution."""
    element = group.element
    given_model = element.attributes["model"]
    if given_model not in GROUP_MODELS:
        element.fail(f"has the unknown model {shown(given_model)}.{choices(given_model, GROUP_MODELS)}")
    distributions, factors = [], []
    for child in group.body:
        if child.tag not in _IN_A_GROUP:
            child.refuse(_IN_A_GROUP)
        child.expect(optional=["level"] if child.tag == "factor" else [])
        if child.tag == "distribution":
            distributions.append(child)
        elif child.tag == "factor":
            factors.append(child)
        elif child.tag == "factors":
            factors += child.children
    if len(distributions) != 1 or len(members) < 2 or not factors:
        element.fail("needs two or more <members>, one <distribution>, and <factors>.")
    law = as_law(quantities.of(distributions[0], distributions[0].children, group.scope))

    model = GROUP_MODELS[given_model]
    # A level is a number of members that fail together. Beta is for all of them, and the Greek letters start at two.
    first_level = {"beta": len(members), "mgl": 2}.get(model, 1)
    values = _factor_values(group, factors, range(first_level, len(members) + 1), quantities)
    total = math.fsum(values)
    if model == "alpha" and total > 0 and min(values) >= 0 and abs(total - 1) > _ROUNDING:
        values = [value / total for value in values]  # the model's formula uses only their ratios
        liberties.alpha_sums[group.name] = total
    model_field: dict[str, Any] = {model: values[0] if model == "beta" else values}
    split = "probability" if "lifetime" in law else None  # the format shares out the probability, and not the hazard
    common_cause = CommonCause(members=members, split=split, description=group.description, **model_field)
    graph.add_nodes_from(members, **law)
    graph.graph.setdefault("common_cause", {})[group.name] = common_cause


def _factor_values(group: Definition, factors: list[Element], levels: range, quantities: Quantities) -> list[float]:
    """Return a group's factors in the order of their levels. One with no level follows the one before it."""
    by_level: dict[int, float] = {}
    level = levels.start - 1
    for factor in factors:
        if factor.tag != "factor":
            factor.refuse(["factor"])
        factor.expect(optional=["level"])
        level = factor.whole("level") if "level" in factor.attributes else level + 1
        if level not in levels or level in by_level:
            factor.fail(f"has the level {level}. This group takes each level from {levels[0]} to {levels[-1]} once.")
        value = quantities.of(factor, factor.children, group.scope)
        if not isinstance(value, float):
            factor.fail("depends on the time, which is not supported.")
        by_level[level] = value
    for lower_level in range(levels.start, max(by_level)):
        if lower_level not in by_level:
            group.element.fail(f"has no factor for the level {lower_level}.")
    return [by_level[level] for level in sorted(by_level)]
