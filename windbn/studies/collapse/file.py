"""Reads and writes a model file of ``kind: collapse``.

The reader only turns text into numbers and records. What they mean is checked by ``CollapseModel`` itself.
"""

from collections.abc import Mapping
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any

from windbn.base.checks import Problems
from windbn.base.errors import Place
from windbn.formats.yaml.distributions import read_distribution
from windbn.formats.yaml.document import Map, number
from windbn.formats.yaml.keys import check_commas, field_names, read_keys, read_numbers
from windbn.formats.yaml.kinds import HEADER_KEYS, ModelKind, Reading
from windbn.formats.yaml.writer import field_values, model_document
from windbn.studies.collapse.model import CONDITIONS, CollapseModel, Exceedance, NodeFailure

_KEYS = field_names(CollapseModel)
_NUMERIC_KEYS = ("observed", "limit", "total_limit")
_STAND_IN = 0.0
"""The probability that replaces one that could not be read, so that its problem is reported only once."""


def _read(document: Map, reading: Reading) -> CollapseModel:
    problems = reading.problems
    given = read_keys((), document, (*HEADER_KEYS, *_KEYS), problems, homes=None)
    values = {key: given[key] for key in _KEYS if key in given}
    values.setdefault("demands", {})
    for key in _NUMERIC_KEYS:
        if key in given:
            values[key] = read_numbers((key,), given[key], problems)
    for key, read_entry in (("demands", _read_demand), ("collapse", read_numbers), ("measures", _read_measure)):
        entries = given.get(key)
        if isinstance(entries, Map):
            check_commas((key,), entries, problems)
            values[key] = {name: read_entry((key, name), entry, problems) for name, entry in entries.items()}
    if "safety_fails" in given:
        values["safety_fails"] = _read_safety(("safety_fails",), given["safety_fails"], reading)
    return CollapseModel(**values)


def _read_demand(place: Place, value: Any, problems: Problems) -> Any:
    """Return a demand's yearly probability, or its ``Exceedance``. What cannot be read stays as it was written."""
    given = _read_fields(place, value, Exceedance, problems)
    if given is None:
        return number(value)
    distribution = read_distribution((*place, "distribution"), given.pop("distribution"), problems)
    is_unread = isinstance(distribution, Map | str | list)
    if not is_unread:
        with problems.within(place):
            return Exceedance(distribution=distribution, **{key: number(item) for key, item in given.items()})
    return value


def _read_safety(place: Place, value: Any, reading: Reading) -> Any:
    """Return the chance that the safety system fails: one for all, or one with a demand and one without."""
    if not isinstance(value, Map) or value.keys() & _required(NodeFailure):
        return _read_safety_chance(place, value, reading)
    by_condition = read_keys(place, value, CONDITIONS, reading.problems, homes=None)
    return {key: _read_safety_chance((*place, key), chance, reading) for key, chance in by_condition.items()}


def _read_safety_chance(place: Place, value: Any, reading: Reading) -> Any:
    """Return a probability, or the ``NodeFailure`` that takes it from a fault tree."""
    if not isinstance(value, Map):
        return number(value)
    problems = reading.problems
    given = _read_fields(place, value, NodeFailure, problems)
    if given is None:
        return _STAND_IN
    with problems.within((*place, "model")):
        given["model"] = reading.read_tree(given["model"])
        given["at"] = number(given["at"])
        with problems.within(place):
            return NodeFailure(**given)
    return _STAND_IN


def _read_measure(place: Place, value: Any, problems: Problems) -> Any:
    if not isinstance(value, Map):
        return value
    check_commas(place, value, problems)
    return {
        key: item if key == "description" else read_numbers((*place, key), item, problems)
        for key, item in value.items()
    }


def _read_fields(place: Place, value: Any, record: type, problems: Problems) -> dict[str, Any] | None:
    """Return a mapping's values for a record's fields, or None if it is no mapping or lacks a required one."""
    if not isinstance(value, Map):
        return None
    given = read_keys(place, value, field_names(record), problems, homes=None)
    missing = [key for key in _required(record) if key not in given]
    if missing:
        problems.missing(place, missing)
        return None
    return given


def _required(record: type) -> list[str]:
    return [field.name for field in fields(record) if field.default is MISSING]


def _write(model: CollapseModel, folder: Path) -> dict[str, Any]:
    model.check()
    return model_document(CollapseModel.kind, _as_mappings(model))


def _as_mappings(value: Any) -> Any:
    """Return a value with the collapse model's own records replaced by mappings, which the writer knows."""
    if isinstance(value, CollapseModel | Exceedance | NodeFailure):
        value = field_values(value)
    if isinstance(value, Mapping):
        return {key: _as_mappings(item) for key, item in value.items()}
    return value


COLLAPSE = ModelKind(
    name=CollapseModel.kind,
    noun="a collapse model",
    type=CollapseModel,
    read=_read,
    write=_write,
    describe=lambda model: model.description,
    telltale_keys=("demands", "safety_fails", "collapse"),
)
