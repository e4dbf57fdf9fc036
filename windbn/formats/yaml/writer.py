"""Writes a model as the text of a model file, in two steps: to a document of plain values, and from that to text."""

import json
import math
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import fields, is_dataclass
from numbers import Integral, Real
from typing import Any

import networkx as nx
import numpy as np
import yaml

from windbn.base.checks import Problems, is_list
from windbn.base.errors import ModelError
from windbn.formats.yaml.document import number
from windbn.formats.yaml.keys import SCIPY, VOTERS
from windbn.formats.yaml.kinds import FORMAT_VERSION
from windbn.model.distributions import Family
from windbn.model.gates import KINDS
from windbn.model.keys import ANY_NODE, EVENT, GRAPH, SECTIONS
from windbn.model.ordering import causes
from windbn.model.scipy_distributions import Scipy
from windbn.model.validation import read_tree

_LINE_WIDTH = 120
_LARGEST_WHOLE = 1e15  # from here on a whole number reads better with an exponent
_SPECIAL_IN_YAML = re.compile("[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")


def yaml_text(document: Mapping[str, Any]) -> str:
    """Return a document as YAML, with one line for each gate and for each key of an event."""
    return yaml.dump(document, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=_LINE_WIDTH)


def json_text(document: Mapping[str, Any]) -> str:
    """Return a document as JSON. Characters that mean something to YAML are escaped, since its parser reads both."""
    text = json.dumps(document, ensure_ascii=False, indent=2)
    return _SPECIAL_IN_YAML.sub(lambda match: f"\\u{ord(match[0]):04x}", text) + "\n"


class _Inline(dict[str, Any]):
    """A mapping that is written in braces."""


def model_document(kind: str, values: Mapping[str, Any], inline: Collection[str] = ()) -> dict[str, Any]:
    """Return the document of a model that is no fault tree, from its top-level values. None is left out.

    A mapping is written with a line for each entry, unless its key is among those to keep ``inline``.
    """
    document: dict[str, Any] = {"windbn": FORMAT_VERSION, "kind": kind}
    for key, value in _plain_values(values, values).items():
        is_block = isinstance(value, _Inline) and key not in inline
        document[key] = dict(value) if is_block else value
    return document


def tree_document(graph: nx.DiGraph) -> dict[str, Any]:
    """Check a fault tree and return its document."""
    tree = read_tree(graph)
    settings = {**graph.graph, "top": tree.top}
    problems = Problems()
    # These sections come from the checked tree, and any other is written as it was given.
    sections: dict[str, dict[str, Any]] = {"environment": {}, "gates": {}, "events": {}}
    sections["common_cause"] = {name: _plain(group) for name, group in tree.common_cause.items()}
    for name, factor in tree.environment.items():
        with problems.within(("environment", name)):
            sections["environment"][name] = _plain(factor)
    for node, attributes in graph.nodes(data=True):
        name = str(node)
        if "gate" in attributes:
            sections["gates"][name] = _gate(attributes, list(causes(tree.nodes[name])))
        else:
            with problems.within(("events", name)):
                sections["events"][name] = _event(attributes)
    problems.raise_any()
    for key in SECTIONS:
        if key not in sections and settings.get(key) is not None:
            sections[key] = dict(_plain(settings[key]))

    document: dict[str, Any] = {"windbn": FORMAT_VERSION}
    document |= _plain_values(settings, [key for key in GRAPH.names if key not in SECTIONS])
    document |= {key: section for key, section in sections.items() if section or settings.get(key) is not None}
    return document


def _gate(attributes: Mapping[str, Any], inputs: list[str]) -> dict[str, Any]:
    kind = attributes["gate"]
    logic = {kind: inputs} if KINDS[kind].votes else {kind: int(attributes["k"]), VOTERS: inputs}
    return _Inline(logic | _plain_values(attributes, ANY_NODE.names))


def _event(attributes: Mapping[str, Any]) -> dict[str, Any]:
    event = _plain_values(attributes, EVENT.names)
    return _Inline(event) if len(event) == 1 else event


def field_values(record: Any) -> dict[str, Any]:
    """Return a dataclass's values by their fields' names, which are its keys in a file."""
    return {field.name: getattr(record, field.name) for field in fields(record)}


def _plain_values(values: Mapping[str, Any], keys: Iterable[str]) -> dict[str, Any]:
    """Return those of the keys that have a value, in the keys' order, with each value made plain."""
    return {key: _plain(values[key]) for key in keys if values.get(key) is not None}


def _plain(value: Any) -> Any:
    """Return any value of a model as text, a number, a truth value, a list or a mapping."""
    if isinstance(value, str):
        return str(value)
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return _plain_number(float(value))
    if isinstance(value, nx.DiGraph):  # written in place, so that the file stands alone
        return tree_document(value)
    if isinstance(value, Mapping):
        return _Inline({str(key): _plain(item) for key, item in value.items() if item is not None})
    if is_list(value):
        return [_plain(item) for item in value]
    if isinstance(value, Family):
        return _plain({value.key: value.written()})
    if _is_record(value):
        return _plain(field_values(value))
    distribution = Scipy.of(value)
    if distribution.public_name is None:
        raise ModelError("a file can hold only the distributions that scipy.stats names, and this one is your own.")
    return _plain({SCIPY: {"name": distribution.public_name, **distribution.arguments}})


def _is_record(value: object) -> bool:
    """Return whether a value is of a class whose fields are declared as keys, such as a factor or a case."""
    return is_dataclass(value) and any("shape" in field.metadata for field in fields(value))


def _plain_number(value: float) -> int | float | str:
    if not math.isfinite(value):
        return str(value)  # JSON has no infinity
    if value.is_integer() and abs(value) < _LARGEST_WHOLE:
        return int(value)
    return value


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    """Writes no aliases, and quotes any text that would be read back as a number."""

    def ignore_aliases(self, data: object) -> bool:
        return True

    def text(self, value: str) -> yaml.Node:
        # PyYAML follows YAML 1.1, and would not quote 1e3.
        quote = None if isinstance(number(value), str) else "'"
        return self.represent_scalar("tag:yaml.org,2002:str", value, style=quote)

    def inline(self, value: _Inline) -> yaml.Node:
        return self.represent_mapping("tag:yaml.org,2002:map", value.items(), flow_style=True)


_Dumper.add_representer(str, _Dumper.text)
_Dumper.add_representer(_Inline, _Dumper.inline)
