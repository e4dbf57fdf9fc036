"""Reads and writes a model file of ``kind: collapse``.

The reader only turns text into numbers and records. What they mean is checked by ``CollapseModel`` itself.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from windbn.base.checks import NOT_NEGATIVE, PROBABILITY, Problems
from windbn.base.errors import Place
from windbn.formats.yaml.document import Map, number
from windbn.formats.yaml.keys import check_commas, read_record_keys, read_top_keys
from windbn.formats.yaml.kinds import ModelKind, Reading
from windbn.formats.yaml.values import read_value, read_values
from windbn.formats.yaml.writer import field_values, model_document
from windbn.model.keys import GRAPH
from windbn.model.shapes import (
    DESCRIPTION,
    AnyDistribution,
    AnyFaultTree,
    AnyOf,
    Either,
    Key,
    ListOf,
    MappingOf,
    Name,
    Number,
    Record,
    Time,
)
from windbn.studies.collapse.model import PERIODS, SITUATIONS, CollapseModel, Exceedance, NodeFailure

_CHANCE = Number(PROBABILITY)

_EXCEEDANCE = Record(
    "exceedance",
    "A demand that arises when a quantity passes a level.",
    (
        Key("distribution", AnyDistribution(), "The law of its greatest value in one period.", required=True),
        Key("above", Number(), "The level.", required=True),
        Key("periods", Number(PERIODS), "Independent periods in a year. By default 1."),
    ),
    builds=Exceedance,
)
_NODE_FAILURE = Record(
    "node_failure",
    "The probability that a node of a fault tree has failed.",
    (
        Key(
            "model",
            AnyFaultTree(),
            "A fault tree: a file, a bundled model's name, or the tree in place.",
            required=True,
        ),
        Key("node", Name(), "A gate or event.", required=True),
        Key("at", Time(), "The time by which it has failed.", required=True),
        Key("given", MappingOf(Name()), "By factor: the band that holds."),
    ),
    builds=NodeFailure,
)
_SAFETY = Either(if_mapping=_NODE_FAILURE, otherwise=_CHANCE)
_SAFETY_BY_DEMAND = Record(
    "safety_by_demand",
    "With a demand, and with none.",
    (Key("demand", _SAFETY, "With a demand.", required=True), Key("no_demand", _SAFETY, "With none.", required=True)),
)
_COLLAPSE_BY_SAFETY = Record(
    "collapse_by_safety",
    "The chance of collapse.",
    (Key("safety_works", _CHANCE, "If the safety system works."), Key("safety_fails", _CHANCE, "If it fails.")),
)
_COLLAPSE_BY_DEMAND = Record(
    "collapse_by_demand",
    "With a demand, and with none.",
    (Key("demand", _COLLAPSE_BY_SAFETY, "With a demand."), Key("no_demand", _COLLAPSE_BY_SAFETY, "With none.")),
)
_MEASURE = Record(
    "measure",
    "A design measure.",
    (
        Key("cost", Number(NOT_NEGATIVE), "What it costs.", required=True),
        Key(
            "multiply",
            MappingOf(Number(NOT_NEGATIVE)),
            "By term, such as safety_fails.demand: its multiplier.",
            required=True,
        ),
        DESCRIPTION,
    ),
)
_MODEL = Record(
    CollapseModel.kind,
    "The chance of collapse in a year.",
    (
        GRAPH.by_name["name"],
        DESCRIPTION,
        Key(
            "demands",
            MappingOf(Either(if_mapping=_EXCEEDANCE, otherwise=_CHANCE), fewest=1),
            "Each independent demand's chance in a year.",
            required=True,
        ),
        Key("safety_fails", AnyOf((_SAFETY, _SAFETY_BY_DEMAND)), "The chance that the safety system fails."),
        Key("collapse", _COLLAPSE_BY_DEMAND, "The chance of collapse in each situation."),
        Key(
            "observed",
            ListOf(_CHANCE, fewest=len(SITUATIONS), most=len(SITUATIONS)),
            "The four situations' yearly frequencies, from which the terms are derived.",
        ),
        Key("limit", _CHANCE, "The most for a demand, a failed safety system and collapse together. By default 2e-4."),
        Key("total_limit", _CHANCE, "The most for the total."),
        Key("measures", MappingOf(_MEASURE), "Design measures, by name.", may_be_empty=True),
    ),
    needs_any_of=(("safety_fails", "collapse"), ("observed",)),
    builds=CollapseModel,
)

_STAND_IN = 0.0
"""The probability that replaces one that could not be read, so that its problem is reported only once."""


def _read(document: Map, reading: Reading) -> CollapseModel:
    problems = reading.problems
    values: dict[str, Any] = {"demands": {}}
    for key, value in read_top_keys(document, _MODEL, problems).items():
        if key == "safety_fails":
            values[key] = _read_safety((key,), value, reading)
        elif key == "demands" and isinstance(value, Map):
            check_commas((key,), value, problems)
            values[key] = {name: _read_demand((key, name), demand, problems) for name, demand in value.items()}
        else:
            values[key] = read_value((key,), value, _MODEL.by_name[key].shape, problems)
    return CollapseModel(**values)


def _read_demand(place: Place, value: Any, problems: Problems) -> Any:
    """Return a demand's yearly probability, or its ``Exceedance``. What cannot be read stays as it was written."""
    given = _read_fields(place, value, _EXCEEDANCE, problems)
    if given is None:
        return number(value)
    is_unread = isinstance(given["distribution"], Map | str | list)
    if not is_unread:
        with problems.within(place):
            return Exceedance(**given)
    return value


def _read_safety(place: Place, value: Any, reading: Reading) -> Any:
    """Return the chance that the safety system fails: one for all, or one with a demand and one without."""
    if not isinstance(value, Map) or value.keys() & _required(_NODE_FAILURE):
        return _read_safety_chance(place, value, reading)
    by_condition = read_record_keys(place, value, _SAFETY_BY_DEMAND, reading.problems, homes=None)
    return {key: _read_safety_chance((*place, key), chance, reading) for key, chance in by_condition.items()}


def _read_safety_chance(place: Place, value: Any, reading: Reading) -> Any:
    """Return a probability, or the ``NodeFailure`` that takes it from a fault tree."""
    if not isinstance(value, Map):
        return number(value)
    problems = reading.problems
    given = _read_fields(place, value, _NODE_FAILURE, problems)
    if given is None:
        return _STAND_IN
    with problems.within((*place, "model")):
        given["model"] = reading.read_tree(given["model"])
        with problems.within(place):
            return NodeFailure(**given)
    return _STAND_IN


def _read_fields(place: Place, value: Any, record: Record, problems: Problems) -> dict[str, Any] | None:
    """Return a mapping's values for a record's keys, or None if it is no mapping or lacks a required one."""
    if not isinstance(value, Map):
        return None
    given = read_record_keys(place, value, record, problems, homes=None)
    missing = [key for key in _required(record) if key not in given]
    if missing:
        problems.missing(place, missing)
        return None
    return read_values(place, given, record, problems)


def _required(record: Record) -> list[str]:
    return [key.name for key in record.keys if key.required]


def _write(model: CollapseModel, folder: Path) -> dict[str, Any]:
    model.check()
    return model_document(CollapseModel.kind, _as_mappings(model), inline=["safety_fails"])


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
    record=lambda: _MODEL,
    read=_read,
    write=_write,
    describe=lambda model: model.description,
    telltale_keys=("demands", "safety_fails", "collapse"),
)
