"""Open-PSA files as one fault tree, or as all of their problems with their lines."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import networkx as nx

from windbn.base.checks import Problems
from windbn.base.errors import LimitError, ModelError, Problem, choices, first_few, shown
from windbn.base.limits import check_nodes
from windbn.formats.open_psa.definitions import EVENTS, Definition, Definitions
from windbn.formats.open_psa.document import Element, read_documents
from windbn.formats.open_psa.formulas import Formulas
from windbn.formats.open_psa.quantities import Quantities, as_law
from windbn.model.common_cause import CommonCause
from windbn.model.tree import TreeGraph
from windbn.model.validation import read_tree

GROUP_MODELS = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha", "phi-factor": "phi"}

_MOST_LISTED = 5


def read(files: Sequence[tuple[str, Path, str]]) -> nx.DiGraph:
    """From each file's name in messages, its path and its text."""
    roots, problems = read_documents(files), Problems()
    sources: dict[str, Element] = {}
    try:
        definitions = Definitions(roots, problems)
        graph = _graph(definitions, sources)
        if not graph and not problems.found:
            roots[0].fail("defines no gate and no event.")
        problems.raise_any()
        read_tree(graph)
    except LimitError as error:
        raise LimitError(f"{files[0][0]}: {error}") from None
    except ModelError as error:
        groups = {each.name: each.element for each in definitions.by_kind["CCF-group"]}
        located = dict.fromkeys(_located(each, sources, groups, roots[0]) for each in error.problems)
        order = {name: position for position, (name, *_) in enumerate(files)}
        raise ModelError(
            sorted(located, key=lambda each: (order.get(each.file or "", len(order)), each.file, each.line))
        ) from None
    return graph


def _located(problem: Problem, nodes: dict[str, Element], groups: dict[str, Element], root: Element) -> Problem:
    if problem.file:
        return problem
    section, name, *_ = (*problem.place, "", "")
    element = (groups if section == "common_cause" else nodes).get(str(name), root)
    return replace(problem, file=element.file, line=element.line)


def _graph(definitions: Definitions, sources: dict[str, Element]) -> nx.DiGraph:
    problems, nodes = definitions.problems, [each for kind in EVENTS for each in definitions.by_kind[kind]]
    check_nodes(len(nodes))
    graph, quantities = TreeGraph(), Quantities(definitions)
    for each in nodes:
        graph.add_node(each.name, **({"description": each.description} if each.description else {}))
        sources[each.name] = each.element
    formulas = Formulas(definitions, graph, sources)
    members: dict[Definition, list[str]] = defaultdict(list)
    for each in nodes:
        with problems.within(("nodes", each.name)):
            if each.kind == "gate":
                formulas.read(each)
            elif each.kind == "house-event":
                graph.add_node(each.name, house=_house(each))
            elif each.group:
                members[each.group].append(each.name)
            else:
                graph.add_node(each.name, **as_law(quantities.of(each.element, each.body, each.scope)))
    for each in definitions.by_kind["CCF-group"]:
        with problems.within(("common_cause", each.name)):
            law, group = _group(each, members[each], quantities)
            graph.add_nodes_from(members[each], **law)
            graph.graph.setdefault("common_cause", {})[each.name] = group

    candidates = [each.name for each in definitions.by_kind["gate"] or nodes]
    tops = [name for name in candidates if not graph.succ[name]] or candidates[:1]
    settings = {
        "name": next(iter(definitions.titles), None),
        "description": " ".join(definitions.descriptions),
        "notes": _notes(tops, quantities),
        "top": next(iter(tops), None),
    }
    graph.graph.update({key: value for key, value in settings.items() if value})
    return graph


def _house(event: Definition) -> bool:
    for child in event.body:
        if child.tag != "constant" or child is not event.body[0]:
            child.refuse(["constant"] * (child is event.body[0]))
    return bool(event.body) and event.body[0].truth()


def _group(group: Definition, members: list[str], quantities: Quantities) -> tuple[dict[str, Any], CommonCause]:
    element = group.element
    parts: dict[str, list[Element]] = defaultdict(list)
    if (model := GROUP_MODELS.get(given := element.attributes["model"])) is None:
        element.fail(f"has the unknown model {shown(given)}.{choices(given, GROUP_MODELS)}")
    for child in group.body:
        if child.tag not in (accepted := ("members", "distribution", "factors", "factor")):
            child.refuse(accepted)
        child.expect(optional=["level"] * (child.tag == "factor"))
        parts[child.tag.replace("factors", "factor")] += child.children if child.tag == "factors" else [child]
    if len(parts["distribution"]) != 1 or len(members) < 2 or not parts["factor"]:
        element.fail("needs two or more <members>, one <distribution>, and <factors>.")
    (distribution,) = parts["distribution"]
    law = as_law(quantities.of(distribution, distribution.children, group.scope))

    first = {"beta": len(members), "mgl": 2}.get(model, 1)
    level, factors = first - 1, {}
    for factor in parts["factor"]:
        if factor.tag != "factor":
            factor.refuse(["factor"])
        factor.expect(optional=["level"])
        level = factor.whole("level") if "level" in factor.attributes else level + 1
        if not first <= level <= len(members) or level in factors:
            factor.fail(f"has the level {level}. This group takes each level from {first} to {len(members)} once.")
        if not isinstance(value := quantities.of(factor, factor.children, group.scope), float):
            factor.fail("depends on the time, which is not supported.")
        factors[level] = value
    if missing := [each for each in range(first, max(factors)) if each not in factors]:
        element.fail(f"has no factor for the level {missing[0]}.")
    values = [factors[each] for each in sorted(factors)]
    fields: dict[str, Any] = {model: values[0] if model == "beta" else values, "description": group.description}
    return law, CommonCause(members=members, split="probability" if "lifetime" in law else None, **fields)


def _notes(tops: list[str], quantities: Quantities) -> list[str]:
    notes = []
    if len(tops) > 1:
        listed = first_few(tops, _MOST_LISTED)
        notes.append(
            f"The Open-PSA model has {len(tops)} top gates ({listed}). The first is the top; --node picks another."
        )
    if quantities.deviates:
        notes.append("Each random deviate in the Open-PSA model counts as its mean, so its uncertainty is left out.")
    if quantities.units:
        notes.append(
            f"The Open-PSA model has parameters in {' and '.join(quantities.units)}. They are used as they stand, with "
            "no conversion, and the time is in hours."
        )
    return notes
