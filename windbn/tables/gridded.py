"""From named arrays on shared dimensions, as NetCDF and xarray keep them, to the columns of one table.

The dimensions are told apart by the CF conventions (https://cfconventions.org), and each has its own fate:

- Time gives the rows. Without one, the longest dimension does.
- A height or a level gives each variable a column for each of its values.
- Every other one, such as latitude or station, must come down to one point, by its size or by the user's ``where``.
  Only that point's values are read, so that a large grid costs little.
"""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from windbn.base.arguments import argument, as_list, on_command_line
from windbn.base.errors import DataError, first_few
from windbn.base.limits import BYTES_PER_NUMBER
from windbn.base.notes import Note
from windbn.tables.cells import Cells, SeriesCells
from windbn.tables.frames import Frame
from windbn.tables.heights import at_height, names_height
from windbn.tables.options import Conditions, TableOptions
from windbn.tables.roles import Column, find
from windbn.tables.table import Table
from windbn.tables.units import SPEED, unit_named
from windbn.tables.unpacking import check_size
from windbn.tables.where import apply_choices

Index = tuple[int | slice, ...]

_METRES = ("m", "meter", "meters", "metre", "metres")
_LEVEL_NAMES = ("lev", "plev", "alt", "zlev")
_MOST_COLUMNS = 5000
_MOST_POINTS = 5_000_000
_MOST_LISTED = 4


@dataclass(frozen=True)
class Variable:
    """One named array.

    Attributes:
        name: Its name.
        sizes: The size of each of its dimensions, in their order.
        attributes: What the source says about it, such as "units" and "long_name".
        is_time: Whether it holds dates.
        read: Returns a part of it, unpacked, with NaN, NaT or "" where a value is missing.
    """

    name: str
    sizes: Mapping[str, int]
    attributes: Mapping[str, Any]
    is_time: bool
    read: Callable[[Index], np.ndarray]

    def attribute(self, name: str) -> str:
        """Return an attribute as text, or "" if there is none."""
        return str(self.attributes.get(name, "")).strip()

    def whole(self) -> np.ndarray:
        """Return all of the array."""
        return self.read(tuple(slice(None) for _ in self.sizes))


def frame_of_variables(name: str, variables: Sequence[Variable], where: Conditions) -> Frame:
    """Return the table that some variables hold at one point.

    Args:
        name: What messages call their source.
        variables: All of its variables.
        where: The user's choice of rows. The conditions on a point's coordinates are used up here.

    Raises:
        DataError: There is no series of values, or there are several points and not exactly one is chosen.
        LimitError: The table would be too large.
    """
    bounds = {variable.attribute("bounds") for variable in variables}
    by_name = {variable.name: variable for variable in variables if variable.name not in bounds}
    sizes = {dimension: size for variable in by_name.values() for dimension, size in variable.sizes.items()}
    rows = _row_dimension(name, list(by_name.values()), sizes)
    if not sizes[rows]:
        raise DataError(f"{name}: is empty, so it has no rows.")
    series = [variable for variable in by_name.values() if rows in variable.sizes]
    levels = [each for each in sizes if each != rows and _is_vertical(each, by_name.get(each))]
    point_sizes = {each: sizes[each] for each in _point_dimensions(series) if each not in (rows, *levels)}
    point, notes, other_conditions = _chosen_point(name, by_name, point_sizes, where)

    # A dimension that only other variables have, such as a spectrum's frequencies, does not fit in the table.
    place = {each: 0 for each, size in sizes.items() if size == 1 and each not in (rows, *levels)} | point
    kept = [variable for variable in series if variable.sizes.keys() <= {rows, *levels, *place}]
    if left_out := [repr(variable.name) for variable in series if variable.name not in {each.name for each in kept}]:
        text = f"variables with further dimensions were not read: {first_few(left_out, _MOST_LISTED)}."
        notes.append(Note("variables-not-read", text))
    width = sum(math.prod(sizes[each] for each in variable.sizes if each in levels) for variable in kept)
    check_size(name, sizes[rows] * width * BYTES_PER_NUMBER)
    if width > _MOST_COLUMNS:
        raise DataError(f"{name}: would give {width:,} columns, and the limit is {_MOST_COLUMNS:,}. Keep fewer levels.")

    kept.sort(key=lambda variable: not variable.is_time)
    columns = [column for variable in kept for column in _columns(variable, by_name, rows, place)]
    return Frame(name, tuple(columns), sizes[rows], other_conditions, tuple(notes))


def _row_dimension(name: str, variables: list[Variable], sizes: Mapping[str, int]) -> str:
    """Return the longest dimension that has dates, or else the one called "time", or else the longest of all."""
    if not sizes:
        raise DataError(f"{name}: holds no variable with a series of values.")
    dated = [next(iter(each.sizes)) for each in variables if each.is_time and len(each.sizes) == 1]
    named = [dimension for dimension in sizes if "time" in dimension.lower()]
    return max(dated or named or sizes, key=sizes.__getitem__)


def _is_vertical(dimension: str, coordinate: Variable | None) -> bool:
    if names_height(dimension) or dimension.lower() in _LEVEL_NAMES:
        return True
    if coordinate is None:
        return False
    is_marked = coordinate.attribute("axis") == "Z" or bool(coordinate.attribute("positive"))
    return is_marked or coordinate.attribute("standard_name") in ("height", "altitude")


def _point_dimensions(series: list[Variable]) -> list[str]:
    """Return the dimensions of the speeds among some variables, or of all if none is a speed."""
    units = [unit_named(variable.attribute("units")) for variable in series]
    speeds = [variable for variable, unit in zip(series, units, strict=True) if unit and unit.quantity == SPEED]
    return list(dict.fromkeys(dimension for variable in speeds or series for dimension in variable.sizes))


def _chosen_point(
    name: str, variables: Mapping[str, Variable], sizes: Mapping[str, int], where: Conditions
) -> tuple[dict[str, int], list[Note], Conditions]:
    """Return the one point's index in each dimension, a note on it, and the conditions that are not about points."""
    if not sizes:
        return {}, [], where
    count = math.prod(sizes.values())
    if not 0 < count <= _MOST_POINTS:
        raise DataError(f"{name}: has {count:,} points, but from 1 to {_MOST_POINTS:,} can be read. Cut out your site.")
    cells = _point_cells(variables, sizes)
    own, others = _parted_conditions(name, list(cells), where)
    points = apply_choices(Table(name, cells, np.arange(count) + 1, None, TableOptions(where=own)))
    coordinates = [column for column in points.columns if column.name in sizes]
    if len(points) > 1:
        raise _several_points(points, coordinates)
    indices = np.unravel_index(points.lines[0] - 1, tuple(sizes.values()))
    notes = list(points.notes)
    if count > 1:
        described = ", ".join(f"{column.name} {points.text(0, column)}" for column in coordinates)
        notes.append(Note("point-chosen", f"of {count:,} points, the one at {described} was read."))
    return dict(zip(sizes, map(int, indices), strict=True)), notes, others


def _point_cells(variables: Mapping[str, Variable], sizes: Mapping[str, int]) -> dict[Column, Cells]:
    """Return a row for each point, with its coordinates and whatever else describes it, such as a station's name."""
    grids = np.indices(tuple(sizes.values())).reshape(len(sizes), -1)
    indices = dict(zip(sizes, grids, strict=True))
    values = dict(indices)  # a dimension without coordinates is counted from 0
    for variable in variables.values():
        if variable.sizes and variable.sizes.keys() <= sizes.keys():
            whole = variable.whole()
            if whole.dtype == np.float32:  # so that 55.3 is not 55.29999924
                whole = whole.astype(str).astype(float)
            if whole.dtype.kind == "f":
                whole = whole.round(10)
            values[variable.name] = whole[tuple(indices[dimension] for dimension in variable.sizes)]
    return {Column(name): _cells(column) for name, column in values.items()}


def _parted_conditions(name: str, columns: list[Column], where: Conditions) -> tuple[Conditions, Conditions]:
    """Return the conditions that name one of these columns, and the others."""

    def is_own(given: object) -> bool:
        heading = re.split(r"!?=", str(given))[0]
        try:
            return not heading.strip().isdecimal() and bool(find(name, columns, heading))
        except DataError:
            return False

    if isinstance(where, Mapping):
        own = {key: values for key, values in where.items() if is_own(key)}
        return own, {key: values for key, values in where.items() if key not in own}
    texts = [] if where is None else as_list(where)
    return [text for text in texts if is_own(text)], [text for text in texts if not is_own(text)]


def _several_points(points: Table, coordinates: list[Column]) -> DataError:
    values = {column.name: list(dict.fromkeys(points.texts(column))) for column in points.columns}
    varying = [column.name for column in coordinates if len(values[column.name]) > 1]
    shown_names = [*varying, *(name for name in values if name not in varying and len(values[name]) > 1)]
    listed = "; ".join(f"{name} {first_few(values[name], _MOST_LISTED)}" for name in shown_names[:_MOST_LISTED])
    example = [f"{name}={values[name][0]}" for name in varying]
    return DataError(
        f"{points.name}: holds {len(points):,} points ({listed}), and a fit takes one. "
        f"Choose it, as in {_as_arguments(example)}."
    )


def _as_arguments(conditions: list[str]) -> str:
    if on_command_line():
        return " ".join(argument("where", condition) for condition in conditions)
    return argument("where", conditions)


def _columns(
    variable: Variable, variables: Mapping[str, Variable], rows: str, place: Mapping[str, int]
) -> Iterator[tuple[Column, Cells]]:
    """Yield a variable's values at one point, as a column for each of its levels."""
    values = variable.read(tuple(place.get(dimension, slice(None)) for dimension in variable.sizes))
    dimensions = [dimension for dimension in variable.sizes if dimension not in place]
    values = np.moveaxis(values, dimensions.index(rows), -1)
    levels = [dimension for dimension in dimensions if dimension != rows]
    labels = [_level_labels(level, variable.sizes[level], variables.get(level)) for level in levels]
    names = [variable.attribute("long_name"), variable.attribute("standard_name").replace("_", " ")]
    unit = None if variable.is_time else variable.attribute("units")
    heading = Column(variable.name, unit or None, description="; ".join(filter(None, names)))
    if not levels:
        heading = _at_own_height(heading, variable, variables)
    for label, column in zip(product(*labels), values.reshape(-1, variable.sizes[rows]), strict=True):
        yield replace(heading, name=" ".join([heading.name, *label])), _cells(column)


def _level_labels(dimension: str, size: int, coordinate: Variable | None) -> list[str]:
    """Return what tells a variable's columns apart, such as "at 100 m" or "at 850 hPa"."""
    if coordinate is None or list(coordinate.sizes) != [dimension] or coordinate.whole().dtype.kind not in "iuf":
        return [f"at {dimension} #{index}" for index in range(size)]
    unit = coordinate.attribute("units")
    if _is_in_metres(coordinate):
        return [at_height("", float(value)).strip() for value in coordinate.whole()]
    return [f"at {dimension} {value:g} {unit if unit != '1' else ''}".strip() for value in coordinate.whole()]


def _is_in_metres(coordinate: Variable) -> bool:
    """Return whether a coordinate is a height in metres. One that is called a height needs no unit."""
    unit = coordinate.attribute("units").lower()
    return unit in _METRES or (not unit and "height" in coordinate.name.lower())


def _at_own_height(heading: Column, variable: Variable, variables: Mapping[str, Variable]) -> Column:
    """Return the heading with the height in its description, if the variable names a single one as a coordinate."""
    for name in variable.attribute("coordinates").split():
        coordinate = variables.get(name)
        if coordinate and not coordinate.sizes and "height" in name.lower() and _is_in_metres(coordinate):
            return replace(heading, description=at_height(heading.description, float(coordinate.whole())).strip())
    return heading


def _cells(values: np.ndarray) -> Cells:
    import pandas as pd

    return SeriesCells(pd.Series(values))
