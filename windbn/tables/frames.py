"""Tables whose columns have types already: data frames, series and lists from Python, and binary files."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np

from windbn.base.errors import ArgumentError, shown
from windbn.base.notes import Note
from windbn.tables.cells import Cells, SeriesCells
from windbn.tables.heights import at_height, names_height
from windbn.tables.names import names_units
from windbn.tables.options import Conditions
from windbn.tables.roles import Column

if TYPE_CHECKING:
    import pandas as pd

IN_MEMORY = "the data"
"""What messages call a table that came from no file."""


@dataclass(frozen=True)
class Frame:
    """A source's columns, before they become a table.

    Attributes:
        name: What messages call the source.
        columns: Each column's heading and cells. A name may be empty, or the same as another.
        length: The number of rows.
        where: The user's conditions that are still to be met by choosing among those rows.
        notes: What the user should know about how the source was read.
        attributes: What the ``attrs`` of a data frame or a series say, as lines such as "units: knots".
    """

    name: str
    columns: tuple[tuple[Column, Cells], ...]
    length: int
    where: Conditions
    notes: tuple[Note, ...] = ()
    attributes: tuple[str, ...] = ()


def frame_of(source: object, where: Conditions, name: str = IN_MEMORY) -> Frame:
    """Return the columns of a data frame, or the one of a series or a list. An index of names or times is a column."""
    frame = _as_data_frame(source)
    columns = []
    for index, label in enumerate(frame.columns):
        levels = label if isinstance(label, tuple) else (label,)
        columns.append((_heading(levels, list(frame.columns.names)), SeriesCells(frame.iloc[:, index])))
    attributes = tuple(_attribute_lines(getattr(source, "attrs", {})))
    return Frame(name, tuple(columns), len(frame), where, attributes=attributes)


def _attribute_lines(attrs: Mapping[object, object]) -> Iterator[str]:
    """Yield the texts in ``attrs`` as the lines of a legend. One that is about a column starts with its name."""
    for key, value in attrs.items():
        if isinstance(value, str):
            yield f"{key}: {value}"
        elif isinstance(value, Mapping):
            texts = {inner: text for inner, text in value.items() if isinstance(text, str)}
            for inner, text in texts.items():
                column, label = (inner, key) if names_units(str(key)) else (key, inner)
                yield f"{column}: {label}: {text}"


def _as_data_frame(source: object) -> "pd.DataFrame":
    import pandas as pd

    if isinstance(source, pd.DataFrame):
        has_labels = any(source.index.names) or isinstance(source.index, pd.DatetimeIndex)
        return source.reset_index(allow_duplicates=True) if has_labels else source
    if isinstance(source, list | tuple | range):
        is_flat = isinstance(source, range) or not any(map(pd.api.types.is_list_like, source))
    else:
        is_flat = isinstance(source, np.ndarray | pd.Series | pd.Index) and source.ndim == 1
    if not is_flat:
        raise ArgumentError(
            f"the data must be a file's path, a data frame or a flat list of values, not {shown(source)}."
        )
    return pd.Series(source).reset_index(drop=True).to_frame("")


def _heading(levels: tuple[object, ...], level_names: list[object]) -> Column:
    """Return a column's heading, with its levels joined. A level of heights is also put in its description."""
    texts = [str(level) for level in levels if not str(level).startswith("Unnamed: ")]  # pandas' word for no name
    name = " ".join(texts).strip()
    description = ""
    for level, level_name in zip(levels, level_names, strict=False):
        is_number = isinstance(level, Real) or str(level).replace(".", "", 1).isdecimal()
        if is_number and names_height(str(level_name or "")):
            description = at_height(texts[0], float(str(level)))
    return Column(name, description=description)
