"""Makes ``model.schema.json``, the JSON Schema that lets an editor complete and check a model file.

The schema follows from the keys that each kind of model declares, so it is never edited by hand. After a change to a
key, a gate or a family, write it again with::

    python -m windbn.app.schema
"""

import json
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias, assert_never

from windbn.app.kinds import KINDS
from windbn.base.checks import Range
from windbn.base.files import write_text
from windbn.formats.yaml.fault_tree import FAULT_TREE
from windbn.formats.yaml.keys import SCIPY, VOTERS
from windbn.formats.yaml.kinds import FORMAT_VERSION, ModelKind
from windbn.model import gates, shapes
from windbn.model.keys import distribution_record, gate_record
from windbn.model.shapes import Key, Record, Shape

SCHEMA_FILE = Path(__file__).parent.parent / "model.schema.json"

Schema: TypeAlias = dict[str, Any]

_LINE_WIDTH = 120
_SCALARS: dict[str, Schema] = {
    # An editor reads 12 or 1.5 as a number, where windbn keeps it as text.
    "name": {"type": ["string", "number"]},
    "text": {"type": ["string", "number", "null"]},
    "time": {
        "description": "A number in the model's unit, or with a suffix: 30min, 1000h, 90d, 20y.",
        "type": ["number", "string"],
        "minimum": 0,
        "pattern": r"^\s*\+?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*[A-Za-z]*\s*$",
    },
}
_SCIPY_DESCRIPTION = "A continuous distribution of scipy.stats, with its arguments by their scipy names."
_SCIPY_NAME = Key("name", shapes.Formula(), "Its name in scipy.stats.", required=True)  # any text, but no number
_SCIPY_RECORD = Record(SCIPY, _SCIPY_DESCRIPTION, (_SCIPY_NAME,))


def model_schema() -> Schema:
    """Return the JSON Schema (draft 7) of a model file of any kind."""
    default, *others = KINDS
    definitions = _Definitions()
    by_kind = definitions.of_kind(default, is_default=True)
    for kind in others:
        is_this_kind = {"required": ["kind"], "properties": {"kind": {"const": kind.name}}}
        by_kind = {"if": is_this_kind, "then": definitions.of_kind(kind, is_default=False), "else": by_kind}
    *first_nouns, last_noun = [kind.noun for kind in KINDS]
    nouns = f"{', '.join(first_nouns)} or {last_noun}".capitalize()
    kind_key = {"description": f"The kind of model. By default {default.name}.", "enum": [kind.name for kind in KINDS]}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "$comment": "Made by 'python -m windbn.app.schema'. Do not edit it.",
        "title": f"A windbn model, format {FORMAT_VERSION}",
        "description": f"{nouns}. 'windbn validate' also checks names and meanings.",
        "type": "object",
        "properties": {"kind": kind_key},
        **by_kind,
        "definitions": definitions.by_name,
    }


def schema_text() -> str:
    """Return the text of ``model.schema.json``."""
    return _laid_out(model_schema()) + "\n"


class _Definitions:
    """Turns shapes into schemas, and collects a named definition for each record that it meets."""

    def __init__(self) -> None:
        self.by_name: dict[str, Schema] = dict(_SCALARS)
        self._records: dict[str, Record] = {}

    def of_kind(self, kind: ModelKind[Any], is_default: bool) -> Schema:
        """Return the schema of a whole file of one kind: its record, with the header in front."""
        record = kind.record()
        reference = self._of_record(record)
        definition = self.by_name[record.name]
        header = {
            "windbn": {"description": "The format version.", "const": FORMAT_VERSION},
            "kind": {"description": "The default kind." if is_default else "The kind of model.", "const": kind.name},
        }
        definition["properties"] = header | definition["properties"]
        required = ["windbn"] if is_default else ["windbn", "kind"]
        definition["required"] = required + definition.get("required", [])
        return reference

    def _of_shape(self, shape: Shape) -> Schema:
        match shape:
            case shapes.Text():
                return _reference("text")
            case shapes.Name():
                return _reference("name")
            case shapes.Time():
                return _reference("time")
            case shapes.Formula() | shapes.FileName():
                return {"type": "string"}
            case shapes.Truth():
                return {"type": "boolean"}
            case shapes.Number():
                return {"type": "integer" if shape.whole else "number", **_bounds(shape.allowed)}
            case shapes.Choice():
                return {"enum": list(shape.words)}
            case shapes.ListOf():
                return self._of_list(shape)
            case shapes.MappingOf():
                size = {"minProperties": shape.fewest} if shape.fewest else {}
                return {"type": "object", "additionalProperties": self._of_shape(shape.value), **size}
            case shapes.Either():
                # With "if", an editor reports what is wrong inside the mapping, and not only that nothing matches.
                then, otherwise = self._of_shape(shape.if_mapping), self._of_shape(shape.otherwise)
                return {"if": {"type": "object"}, "then": then, "else": otherwise}
            case shapes.AnyOf():
                return {"anyOf": [self._of_shape(option) for option in shape.options]}
            case shapes.AnyDistribution():
                return self._of_distribution()
            case shapes.AnyFaultTree():
                files = shapes.ListOf(shapes.FileName(), fewest=1, may_be_bare=True)
                return self._of_shape(shapes.Either(if_mapping=FAULT_TREE.record(), otherwise=files))
            case Record():
                return self._of_record(shape)
        assert_never(shape)

    def _of_list(self, shape: shapes.ListOf) -> Schema:
        item = self._of_shape(shape.item)
        schema: Schema = {"type": "array", "items": item}
        if shape.fewest:
            schema["minItems"] = shape.fewest
        if shape.most is not None:
            schema["maxItems"] = shape.most
        if shape.unique:
            schema["uniqueItems"] = True
        return {"anyOf": [item, schema]} if shape.may_be_bare else schema

    def _of_distribution(self) -> Schema:
        families = distribution_record()
        keys = (*families.keys, Key(SCIPY, _SCIPY_RECORD, _SCIPY_DESCRIPTION))
        reference = self._of_record(replace(families, keys=keys, exactly_one_of=(*families.exactly_one_of, SCIPY)))
        self.by_name[SCIPY]["additionalProperties"] = {"type": "number"}  # which they are is scipy's to say
        return reference

    def _of_record(self, record: Record) -> Schema:
        if self._records.setdefault(record.name, record) != record:
            raise ValueError(f"two different records are named {record.name!r}.")
        if record.name not in self.by_name:
            definition = self.by_name[record.name] = {"description": record.description, "type": "object"}
            definition["properties"] = {key.name: self._of_key(key) for key in record.keys}
            definition |= _presence(record)
        return _reference(record.name)

    def _of_key(self, key: Key) -> Schema:
        schema = self._of_shape(key.shape)
        if key.may_be_empty and not isinstance(key.shape, shapes.Text):
            if "type" in schema:
                schema["type"] = [schema["type"], "null"]
            else:
                schema = {"anyOf": [schema, {"type": "null"}]}
        return {"description": key.description, **schema}


def _reference(name: str) -> Schema:
    return {"$ref": f"#/definitions/{name}"}


def _bounds(allowed: Range) -> Schema:
    bounds = {}
    if math.isfinite(allowed.low):
        bounds["minimum" if allowed.has_low else "exclusiveMinimum"] = allowed.low
    if math.isfinite(allowed.high):
        bounds["maximum" if allowed.has_high else "exclusiveMaximum"] = allowed.high
    return bounds


def _presence(record: Record) -> Schema:
    """Return the rules on which of a record's keys must be there, and which may be there together."""
    rules: Schema = {}
    if required := [key.name for key in record.keys if key.required]:
        rules["required"] = required
    rules["additionalProperties"] = False
    if record.fewest:
        rules["minProperties"] = record.fewest
    if set(record.exactly_one_of) == set(record.names):
        rules |= {"minProperties": 1, "maxProperties": 1}  # an editor's message for this is plainer than for "oneOf"
    elif record.exactly_one_of:
        rules["oneOf"] = _each_required([(name,) for name in record.exactly_one_of])
    if record.needs_any_of:
        rules["anyOf"] = _each_required(record.needs_any_of)
    if record == gate_record():
        voting = [name for name, kind in gates.KINDS.items() if kind.votes is None]
        with_a_vote = {"anyOf": _each_required([(name,) for name in voting])}
        rules["dependencies"] = {**{name: [VOTERS] for name in voting}, VOTERS: with_a_vote}
    return rules


def _each_required(groups: Sequence[Sequence[str]]) -> list[Schema]:
    return [{"required": list(group)} for group in groups]


def _laid_out(value: Any, indent: str = "", label: str = "") -> str:
    """Return a value as JSON after its label, on one line if it fits and otherwise with a line for each item."""
    line = f"{indent}{label}{json.dumps(value)}"
    if len(line) < _LINE_WIDTH or not isinstance(value, dict | list):
        return line
    if isinstance(value, dict):
        opening, closing = "{", "}"
        items = [_laid_out(item, indent + "  ", f"{json.dumps(key)}: ") for key, item in value.items()]
    else:
        opening, closing = "[", "]"
        items = [_laid_out(item, indent + "  ") for item in value]
    return "\n".join([f"{indent}{label}{opening}", ",\n".join(items), f"{indent}{closing}"])


if __name__ == "__main__":
    write_text(SCHEMA_FILE, [schema_text()])
