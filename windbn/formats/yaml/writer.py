"""A model as the text of a model file."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import fields
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import yaml

from windbn.base.checks import Problems, is_list
from windbn.base.errors import ModelError
from windbn.base.files import relative
from windbn.farm.model.farm import Farm
from windbn.farm.model.intensities import as_written
from windbn.farm.model.plan import read_farm
from windbn.formats.yaml.document import number
from windbn.formats.yaml.reader import FORMAT_VERSION, Model
from windbn.model.common_cause import CommonCause
from windbn.model.distributions import Family
from windbn.model.environment import Factor
from windbn.model.events import EVENT_KEYS, NODE_KEYS, Case
from windbn.model.gates import KINDS
from windbn.model.ordering import causes
from windbn.model.scaling import Scaling
from windbn.model.scipy_distributions import Scipy
from windbn.model.validation import GRAPH_KEYS, SECTIONS, read_tree
from windbn.studies.collapse.model import CollapseModel, Exceedance, NodeFailure

_SPECIAL_IN_YAML = re.compile("[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")


def to_yaml(model: Model, folder: Path = Path()) -> str:
    """YAML with one line for each gate, and for each key of an event."""
    return yaml.dump(_document(model, folder), Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=120)


def to_json(model: Model, folder: Path = Path()) -> str:
    """The same document as JSON, which is YAML too."""
    text = json.dumps(_document(model, folder), ensure_ascii=False, indent=2)
    return _SPECIAL_IN_YAML.sub(lambda match: f"\\u{ord(match[0]):04x}", text) + "\n"


class _Inline(dict[str, Any]):
    """A mapping that is written in braces."""


def _document(model: Model, folder: Path) -> dict[str, Any]:
    if isinstance(model, Farm):
        return _farm_document(model, folder)
    if not isinstance(model, CollapseModel):
        return _tree_document(model)
    model.check()
    given = _given(vars(model), [field.name for field in fields(model)])
    blocks: dict[str, Any] = {key: dict(given[key]) for key in ("demands", "collapse", "measures") if key in given}
    return {"windbn": FORMAT_VERSION, "kind": "collapse", **given, **blocks}


def _farm_document(farm: Farm, folder: Path) -> dict[str, Any]:
    """A weather file is named from the ``folder`` that the model is written to."""
    plan, given = read_farm(farm), farm.written()
    if farm.failures:
        given["failures"] = {
            name: {**each, "intensity": as_written(each["intensity"])} for name, each in farm.failures.items()
        }
    if isinstance(farm.turbine, nx.DiGraph):
        given["turbine"] = {"model": farm.turbine}
    if farm.vessels:  # one that is only named keeps its entry
        given["vessels"] = {name: each or {} for name, each in farm.vessels.items()}
    if (weather := plan.weather) and weather.file:
        given["weather"] = {
            **(farm.weather if isinstance(farm.weather, Mapping) else {}),
            "file": relative(weather.file, folder),
        }
    written = {key: dict(plain) if isinstance(plain := _plain(value), dict) else plain for key, value in given.items()}
    return {"windbn": FORMAT_VERSION, "kind": "farm", **written}


def _tree_document(graph: nx.DiGraph) -> dict[str, Any]:
    tree = read_tree(graph)
    settings = {**graph.graph, "top": tree.top}
    document: dict[str, Any] = {"windbn": FORMAT_VERSION}
    document |= {
        key: _plain(settings[key]) for key in GRAPH_KEYS if key not in SECTIONS and settings.get(key) is not None
    }
    problems = Problems()
    sections: dict[str, dict[str, Any]] = {"environment": {}, "gates": {}, "events": {}}
    sections["common_cause"] = {name: _plain(group) for name, group in tree.common_cause.items()}
    for name, factor in tree.environment.items():
        with problems.within(("environment", name)):
            sections["environment"][name] = _plain(factor)
    for node, given in graph.nodes(data=True):
        if "gate" in given:
            inputs, kind = list(causes(tree.nodes[str(node)])), given["gate"]
            gate = {kind: inputs} if KINDS[kind].votes else {kind: int(given["k"]), "of": inputs}
            sections["gates"][str(node)] = _Inline(gate | _given(given, NODE_KEYS))
        else:
            with problems.within(("events", str(node))):
                event = _given(given, EVENT_KEYS)
                sections["events"][str(node)] = _Inline(event) if len(event) == 1 else event
    problems.raise_any()
    return document | {key: section for key, section in sections.items() if section or settings.get(key) is not None}


def _given(values: Mapping[str, Any], keys: Any) -> dict[str, Any]:
    return {key: _plain(values[key]) for key in keys if values.get(key) is not None}


def _plain(value: Any) -> Any:
    if isinstance(value, str):
        return str(value)
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        if abs(real := float(value)) < 1e15 and real.is_integer():
            return int(real)
        return real if math.isfinite(real) else str(real)  # JSON has no infinity
    if isinstance(value, nx.DiGraph):  # written in place, so that the file stands alone
        return _tree_document(value)
    if isinstance(value, Mapping):
        return _Inline({str(key): _plain(item) for key, item in value.items() if item is not None})
    if is_list(value):
        return [_plain(item) for item in value]
    if isinstance(value, Factor | Case | CommonCause | Scaling | Exceedance | NodeFailure):
        return _Inline(_given(vars(value), [field.name for field in fields(value)]))
    if isinstance(value, Family):
        return _plain({value.key: value.written()})
    distribution = Scipy.of(value)
    if distribution.public_name is None:
        raise ModelError("a file can hold only the distributions that scipy.stats names, and this one is your own.")
    return _plain({"scipy": {"name": distribution.public_name, **distribution.arguments}})


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    def ignore_aliases(self, data: object) -> bool:
        return True

    def text(self, value: str) -> yaml.Node:
        # PyYAML follows YAML 1.1, and would not quote 1e3.
        return self.represent_scalar("tag:yaml.org,2002:str", value, style=None if number(value) is value else "'")

    def inline(self, value: _Inline) -> yaml.Node:
        return self.represent_mapping("tag:yaml.org,2002:map", value.items(), flow_style=True)


_Dumper.add_representer(str, _Dumper.text)
_Dumper.add_representer(_Inline, _Dumper.inline)
