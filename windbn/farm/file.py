"""Reads and writes a model file of ``kind: farm``.

The reader only turns text into numbers, distributions, trees and tables. What they mean is checked by ``read_farm``.
"""

import os
from collections.abc import Callable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import networkx as nx

from windbn.base.errors import DataError, FileError, ModelError, Place
from windbn.base.files import as_path, relative
from windbn.farm.model.farm import Farm
from windbn.farm.model.intensities import as_written
from windbn.farm.model.plan import read_farm
from windbn.farm.model.sections import Vessel
from windbn.formats.yaml.document import Map, number
from windbn.formats.yaml.keys import check_commas, read_top_keys
from windbn.formats.yaml.kinds import ModelKind, Reading
from windbn.formats.yaml.values import read_distribution, read_truth
from windbn.formats.yaml.writer import model_document
from windbn.model.shapes import Key, Record, Text

_RECORD = Record(
    "farm",
    "",
    tuple(
        Key(each.name, Text(), "", may_be_empty=each.name in ("name", "description", "notes")) for each in fields(Farm)
    ),
)
_TEXT_KEYS = {
    *("name", "description", "notes", "currency", "vessel", "bands", "follows_wind", "repair_h_from", "cost_from"),
    *("file", "columns", "sheet", "encoding", "decimal"),
}
"""The keys whose values stay text, even if they look like numbers."""
_VESSEL_TRUTHS = {field.name for field in fields(Vessel) if field.type is bool}


def _read(document: Map, reading: Reading) -> Farm:
    given = read_top_keys(document, _RECORD, reading.problems)
    values: dict[str, Any] = {"turbines": None, "years": None}  # so that the checks say if these are missing
    values |= {key: _read_value((key,), given[key], reading) for key in given}
    farm = Farm(**values)
    try:
        read_farm(farm)
    except ModelError as error:
        is_tree_unread = isinstance(farm.turbine, dict) and farm.turbine.get("model", "") is None
        if not is_tree_unread:
            raise
        # A tree that could not be read has its own problem already, and is not missing too.
        raise ModelError(problem for problem in error.problems if problem.place != ("turbine",)) from None
    return farm


def _read_value(place: Place, value: Any, reading: Reading) -> Any:
    """Return the value at a place as ``Farm`` takes it."""
    match place:
        case ("turbine", "model"):
            return _read_named_file(place, reading.read_tree, value, reading)
        case ("turbine",) if not isinstance(value, Map):
            return {"model": _read_named_file(place, reading.read_tree, value, reading)}
        case ("weather", "wind" | "waves", "distribution"):
            return read_distribution(place, value, reading.problems)
        case ("weather",) | ("weather", "file") if isinstance(value, str) and value:
            return os.path.abspath(reading.folder / as_path(value))
        case ("vessels", _, key) if key in _VESSEL_TRUTHS and isinstance(read_truth(value), bool):
            return read_truth(value)
        case ("power_curve",) if isinstance(value, str) and value:
            return _read_named_file(place, lambda name: _power_curve(reading.folder / as_path(name)), value, reading)
    if place[-1] in _TEXT_KEYS and not _ends_in_users_name(place):
        return _as_text(value)
    if isinstance(value, Map):
        return _read_mapping(place, value, reading)
    if isinstance(value, list):
        return [_read_value((*place, position), item, reading) for position, item in enumerate(value)]
    return number(value)


def _ends_in_users_name(place: Place) -> bool:
    """Return whether a place ends in a name that the user chose, which may happen to be spelt like a key."""
    match place:
        case ("failures" | "services" | "vessels", _) | ("turbine", "events", _) | ("failures", *_, "wind", _):
            return True
    return False


def _as_text(value: Any) -> Any:
    if isinstance(value, Map):
        return dict(value)
    if isinstance(value, list):
        return list(value)
    return value


def _read_mapping(place: Place, mapping: Map, reading: Reading) -> dict[str, Any]:
    check_commas(place, mapping, reading.problems)
    for key, item in mapping.items():
        if item is None and isinstance(number(key), str):
            reading.problems.add((*place, key), "has no value. Give one, or remove the key.")
    return {key: _read_value((*place, key), item, reading) for key, item in mapping.items() if item is not None}


def _read_named_file(place: Place, read: Callable[[Any], Any], value: Any, reading: Reading) -> Any:
    """Return what ``read`` makes of a value. If it fails, record that as a problem at the place, and return None."""
    with reading.problems.within(place):
        try:
            return read(value)
        except (DataError, FileError) as error:
            raise ModelError(str(error)) from None
    return None


def _power_curve(path: Path) -> Mapping[str, Any]:
    # The table reader is imported on use, since most farms name no table.
    from windbn.farm.weather_file import read_power_curve
    from windbn.tables.reading import read_table

    return read_power_curve(read_table(path))


def _write(farm: Farm, folder: Path) -> dict[str, Any]:
    weather = read_farm(farm).weather
    values = farm.written()
    if farm.failures:
        values["failures"] = {
            name: {**failure, "intensity": as_written(failure["intensity"])} for name, failure in farm.failures.items()
        }
    if isinstance(farm.turbine, nx.DiGraph):
        values["turbine"] = {"model": farm.turbine}
    if farm.vessels:  # one that is only named keeps its entry
        values["vessels"] = {name: vessel or {} for name, vessel in farm.vessels.items()}
    if weather and weather.file:
        how_to_read = farm.weather if isinstance(farm.weather, Mapping) else {}
        values["weather"] = {**how_to_read, "file": relative(weather.file, folder)}
    return model_document(Farm.kind, values)


FARM = ModelKind(
    name=Farm.kind,
    noun="a farm",
    type=Farm,
    record=lambda: _RECORD,
    read=_read,
    write=_write,
    describe=lambda farm: farm.description,
    telltale_keys=("turbines", "years", "failures", "vessels"),
)
