"""A file of ``kind: collapse``."""

from collections.abc import Callable
from dataclasses import MISSING, fields
from typing import Any

import networkx as nx

from windbn.base.checks import Problems
from windbn.base.errors import Place
from windbn.formats.yaml.distributions import read_distribution
from windbn.formats.yaml.document import Map, number
from windbn.formats.yaml.keys import check_commas, read_keys, read_numbers
from windbn.studies.collapse.model import CONDITIONS, CollapseModel, Exceedance, NodeFailure

ReadTree = Callable[[Any], nx.DiGraph]
"""Gives the fault tree that a file names, or holds in place."""

_KEYS = ("windbn", "kind", *(field.name for field in fields(CollapseModel)))


def read_collapse(document: Map, read_tree: ReadTree, problems: Problems) -> CollapseModel:
    """The model. What cannot be read is added to ``problems``, and what means nothing is raised."""
    given = read_keys((), document, _KEYS, problems, homes=False)
    values: dict[str, Any] = {"demands": {}} | {key: given[key] for key in _KEYS[2:] if key in given}
    for key in ("observed", "limit", "total_limit"):
        if key in given:
            values[key] = read_numbers((key,), given[key], problems)
    for key, read in (("demands", _demand), ("collapse", read_numbers), ("measures", _measure)):
        if isinstance(given.get(key), Map):
            check_commas((key,), given[key], problems)
            values[key] = {name: read((key, name), each, problems) for name, each in given[key].items()}
    if isinstance(safety := given.get("safety_fails"), Map) and not {"model", "node", "at"} & set(safety):
        each = read_keys(("safety_fails",), safety, CONDITIONS, problems, homes=False)
        values["safety_fails"] = {key: _safety(("safety_fails", key), each[key], read_tree, problems) for key in each}
    elif safety is not None:
        values["safety_fails"] = _safety(("safety_fails",), safety, read_tree, problems)
    return CollapseModel(**values)


def _demand(place: Place, value: Any, problems: Problems) -> Any:
    if (given := _fields(place, value, Exceedance, problems)) is None:
        return number(value)
    distribution = read_distribution((*place, "distribution"), given.pop("distribution"), problems)
    if not isinstance(distribution, Map | str | list):
        with problems.within(place):
            return Exceedance(distribution=distribution, **{key: number(item) for key, item in given.items()})
    return value


def _safety(place: Place, value: Any, read_tree: ReadTree, problems: Problems) -> Any:
    if (given := _fields(place, value, NodeFailure, problems)) is None:
        return 0.0 if isinstance(value, Map) else number(value)
    with problems.within((*place, "model")):
        given["model"] = read_tree(given["model"])
        given["at"] = number(given["at"])
        with problems.within(place):
            return NodeFailure(**given)
    return 0.0  # a stand-in, for which a problem has been recorded


def _fields(place: Place, value: Any, kind: type, problems: Problems) -> dict[str, Any] | None:
    """A mapping's values for the class, or None if it is no mapping, or lacks some."""
    if not isinstance(value, Map):
        return None
    given = read_keys(place, value, [field.name for field in fields(kind)], problems, homes=False)
    if missing := [field.name for field in fields(kind) if field.default is MISSING and field.name not in given]:
        problems.missing(place, missing)
    return None if missing else given


def _measure(place: Place, value: Any, problems: Problems) -> Any:
    if not isinstance(value, Map):
        return value
    check_commas(place, value, problems)
    return {
        key: item if key == "description" else read_numbers((*place, key), item, problems)
        for key, item in value.items()
    }
