"""Reads and writes a model file of ``kind: farm``.

The reader only turns text into numbers, distributions, trees and tables. What they mean is checked by ``read_farm``.
"""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import networkx as nx

from windbn.base.errors import DataError, FileError, ModelError, Place
from windbn.base.files import as_path, declare_input, relative
from windbn.farm.model.farm import Farm
from windbn.farm.model.intensities import as_written
from windbn.farm.model.plan import farm_record, read_farm
from windbn.formats.yaml.document import Map, number
from windbn.formats.yaml.keys import check_commas, read_top_keys
from windbn.formats.yaml.kinds import ModelKind, Reading
from windbn.formats.yaml.values import read_value
from windbn.formats.yaml.writer import model_document
from windbn.model import shapes
from windbn.model.shapes import Shape


def _read(document: Map, reading: Reading) -> Farm:
    record = farm_record()
    # A required key that is missing is passed on as None, so that it is reported with the farm's other problems.
    values: dict[str, Any] = {key.name: None for key in record.keys if key.required}
    for key, value in read_top_keys(document, record, reading.problems).items():
        values[key] = _read_value((key,), value, record.by_name[key].shape, reading)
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


def _read_value(place: Place, value: Any, shape: Shape, reading: Reading) -> Any:
    """Return the value at a place as ``Farm`` takes it. Sections stay mappings, whose keys ``read_farm`` checks."""
    is_file_name = isinstance(value, str) and bool(value)
    match shape:
        case shapes.Either():
            return _read_value(place, value, shape.if_mapping if isinstance(value, Map) else shape.otherwise, reading)
        case shapes.AnyFaultTree():
            tree = _read_named_file(place, reading.read_tree, value, reading)
            return {"model": tree} if place == ("turbine",) else tree
        case shapes.FileName() if is_file_name and place == ("power_curve",):
            return _read_named_file(place, lambda name: _power_curve(reading.folder / as_path(name)), value, reading)
        case shapes.FileName() if is_file_name:
            path = reading.folder / as_path(value)
            declare_input(path)  # it is the farm's own, even if this command uses other weather or none
            return os.path.abspath(path)
        case shapes.AnyDistribution() | shapes.Truth() | shapes.Text() | shapes.Name() | shapes.Choice():
            return read_value(place, value, shape, reading.problems)
        case shapes.MappingOf(value=shapes.Name()) if isinstance(value, Map):
            return dict(value)
    if isinstance(value, Map):
        return _read_mapping(place, value, shape, reading)
    if isinstance(value, list):
        return [_read_value((*place, at), item, _inner_shape(shape, at), reading) for at, item in enumerate(value)]
    return number(value)


def _read_mapping(place: Place, mapping: Map, shape: Shape, reading: Reading) -> dict[str, Any]:
    check_commas(place, mapping, reading.problems)
    values = {}
    for key, item in mapping.items():
        if item is not None:
            values[key] = _read_value((*place, key), item, _inner_shape(shape, key), reading)
        elif isinstance(number(key), str):  # otherwise it is the second half of a number with a comma
            reading.problems.add((*place, key), "has no value. Give one, or remove the key.")
    return values


def _inner_shape(shape: Shape, key: str | int) -> Shape:
    """Return the shape of what a list or mapping holds under a key. Where none is declared, it is a number."""
    match shape:
        case shapes.Record() if isinstance(key, str) and key in shape.by_name:
            return shape.by_name[key].shape
        case shapes.MappingOf():
            return shape.value
        case shapes.ListOf():
            return shape.item
    return shapes.Number()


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
        declare_input(Path(weather.file))  # the farm that is written still needs it
        how_to_read = farm.weather if isinstance(farm.weather, Mapping) else {}
        values["weather"] = {**how_to_read, "file": relative(weather.file, folder)}
    return model_document(Farm.kind, values)


FARM = ModelKind(
    name=Farm.kind,
    noun="a farm",
    type=Farm,
    record=farm_record,
    read=_read,
    write=_write,
    describe=lambda farm: farm.description,
    telltale_keys=("turbines", "years", "failures", "vessels"),
)
