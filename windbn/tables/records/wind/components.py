"""Wind that is given as two components, u towards the east and v towards the north. Its speed is √(u² + v²).

Two columns are a pair if their headings differ only in a word such as u and v, or eastward and northward. Some such
words have other meanings too: U may be a humidity, and "north" may be an anemometer's boom. Those pairs count only if
their cells are often negative, as no speed is.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from windbn.base.arguments import argument
from windbn.base.errors import ArgumentError, DataError
from windbn.base.notes import Note
from windbn.tables import roles
from windbn.tables.names import split_unit, words
from windbn.tables.records.wind import columns as wind_columns
from windbn.tables.table import Column, Role, Table

U = Role("u", ())
V = Role("v", ())

_SURE_WORDS = {
    **{"eastward": "northward", "zonal": "meridional", "zonale": "meridionale", "ugrd": "vgrd", "uwnd": "vwnd"},
    **{"uwind": "vwind", "uas": "vas", "ua": "va", "ucomp": "vcomp", "uvel": "vvel", "windu": "windv"},
}
_OTHER_WORDS = {
    **{"u": ("v",), "x": ("y",), "ux": ("uy", "vy"), "vx": ("vy",), "uu": ("vv",), "ue": ("vn",), "ve": ("vn",)},
    **{"east": ("north",), "e": ("n",), "ew": ("ns",), "we": ("sn",), "ost": ("nord",), "est": ("nord",)},
    **{"este": ("norte",), "oost": ("noord",), "zonal": ("meridien",), "wu": ("wv",), "wsu": ("wsv",)},
}
_COMPONENT_WORDS = frozenset(("component", "eastward", "northward"))
_NO_WIND = frozenset(("current", "sea", "ocean", "water", "stress", "flux", "drift", "stokes", "storm", "shear", "acc"))
_LOWEST, _HIGHEST = 10, 300  # metres; u2 is a second sensor, and u850 is at 850 hPa
_LEAST_NEGATIVE = 0.02  # of the cells
_SAMPLE_ROWS = 2000
_HARDEST_WIND = 99  # from which a negative number is a code for a missing value


class SeveralPairsError(DataError):
    """Several pairs of columns could be the wind's components."""


@dataclass(frozen=True)
class SpeedColumns:
    """The one column that holds the wind's speed, or the two that hold its components.

    Attributes:
        by_role: The column of the role "speed", or those of "u" and "v".
        height: The height in metres that their headings give, if any.
        notes: What was assumed in choosing them.
    """

    by_role: dict[str, Column]
    height: float | None
    notes: tuple[Note, ...] = ()


def speed_columns(
    table: Table, chosen: Mapping[str, Column], height: float | None, can_give_height: bool = True
) -> SpeedColumns:
    """Return the columns from which the wind's speed is read. A column of speeds is preferred to two components.

    Args:
        table: The table.
        chosen: The columns that the user chose for the roles "speed", "u" and "v", if any.
        height: A height in metres, which picks one of several anemometers or pairs.
        can_give_height: Whether an error may advise the user to give that height.

    Raises:
        ArgumentError: The user chose one component alone, or components and a speed.
        DataError: No column fits, or several do.
    """
    speed = chosen.get(wind_columns.SPEED.name)
    if U.name in chosen or V.name in chosen:
        if speed or not (U.name in chosen and V.name in chosen):
            both = f"{roles.column_argument('NAME', U.name)} and {roles.column_argument('NAME', V.name)}"
            raise ArgumentError(f"the wind's components need both {both}, and no column of speeds.")
        return _as_pair(chosen[U.name], chosen[V.name])

    pairs = [] if speed else _named_pairs(table) or _signed_pairs(table)
    components = [column for pair in pairs for column in pair.by_role.values()]
    # A vertical w in m/s is a candidate too, but is no better than u and v.
    speeds = list(filter(wind_columns.has_usual_name, wind_columns.speed_candidates(table, components)))
    at_height = [pair for pair in pairs if height is not None and pair.height == height]
    if pairs and (not speeds or (at_height and all(wind_columns.is_elsewhere(each, height) for each in speeds))):
        return _only_pair(table, at_height or pairs, can_give_height)
    column = wind_columns.speed_column(table, speed, height, components)
    notes = wind_columns.name_notes(column, is_chosen=speed is not None)
    u = None if speed else _u_beside(table, column)
    if u and (_is_often_negative(table, u) or _is_often_negative(table, column)):
        return _as_pair(u, column)
    if u:
        notes.append(_component_warning(u, column))
    return SpeedColumns({wind_columns.SPEED.name: column}, wind_columns.height_of(column), tuple(notes))


def _u_beside(table: Table, speed: Column) -> Column | None:
    """Return the column that would be u, if the one that is named like a speed were v, as "vwind" may be."""
    return next((column for column in table.columns if wind_columns.are_u_and_v(column, speed)), None)


def _component_warning(u: Column, v: Column) -> Note:
    text = (
        f"{v.name!r} was read as the wind speed. If it and {u.name!r} are the wind's two components, give "
        f"{wind_columns.components_argument(u, v)}. If not, choose it with {argument('column')}."
    )
    return Note("component-as-speed", text, v.name, is_warning=True)


def _only_pair(table: Table, pairs: list[SpeedColumns], can_give_height: bool) -> SpeedColumns:
    if len(pairs) == 1:
        return pairs[0]
    listed = "; ".join(roles.listed(list(pair.by_role.values())) for pair in pairs)
    example = wind_columns.components_argument(*pairs[0].by_role.values())
    message = f"several pairs of columns could be the wind's components: {listed}. Choose one, as in {example}."
    heights = sorted({pair.height for pair in pairs if pair.height})
    if len(heights) > 1 and can_give_height:
        message += (
            f" Or give one of the heights {', '.join(f'{each:g}' for each in heights)} with {argument('height')}."
        )
    raise SeveralPairsError(f"{table.name}: {message}")


def _as_pair(u: Column, v: Column, *notes: Note) -> SpeedColumns:
    height = wind_columns.height_of(u)
    numbers = [int(word) for word in _name_words(u) if word.isdecimal()]
    is_pressure = bool({"hpa", "mb", "pa", "mbar"} & set(words(u.name)))
    if height is None and len(numbers) == 1 and _LOWEST <= numbers[0] <= _HIGHEST and not is_pressure:
        height = None if wind_columns.has_no_heading(u) else float(numbers[0])
    return SpeedColumns({U.name: u, V.name: v}, height, notes)


def _name_words(column: Column) -> list[str]:
    return words(split_unit(column.name)[0])


def _named_pairs(table: Table) -> list[SpeedColumns]:
    """Return the pairs of columns whose headings differ only in the word for the component."""
    by_words = {tuple(_name_words(column)): column for column in table.columns}
    pairs = []
    for own_words, u in by_words.items():
        for index, word in enumerate(own_words):
            rest = (*own_words[:index], *own_words[index + 1 :])
            for other in (*_OTHER_WORDS.get(word, ()), _SURE_WORDS.get(word, "")):
                v = by_words.get((*own_words[:index], other, *own_words[index + 1 :]))
                if v and _is_about_wind(u, rest) and _are_components(table, u, v, word, rest):
                    pairs.append(_as_pair(u, v))
    return pairs


def _is_about_wind(column: Column, rest: tuple[str, ...]) -> bool:
    """Return whether the rest of a heading allows a mean wind, and not its gust, its deviation or a sea's current."""
    name = " ".join(word for word in rest if word not in _COMPONENT_WORDS)
    has_other_unit = column.unit in ("m", "km", "V", "hPa") and wind_columns.height_of(column) is None
    return not (_NO_WIND & set(rest) or has_other_unit or wind_columns.is_other_quantity(Column(name, column.unit)))


def _are_components(table: Table, u: Column, v: Column, word: str, rest: tuple[str, ...]) -> bool:
    """Return whether two headings that match are the wind's components, by their words or else by their cells."""
    has_unit = wind_columns.written_unit(u) is not None
    if word in _SURE_WORDS:
        return True
    if word == "u" and (has_unit or _as_pair(u, v).height or {"wind", "component", "componente"} & set(rest)):
        return True
    says_wind = has_unit or rest == ("v",) or wind_columns.speaks_of_wind(" ".join(rest))
    if word not in ("u", "uu", "ux", "vx") and not says_wind:  # x and y may be a place
        return False
    return _is_often_negative(table, u) or _is_often_negative(table, v)


def _signed_pairs(table: Table) -> list[SpeedColumns]:
    """Return the only two columns of speeds that are often negative, in whatever language, with a warning."""
    if len(table.columns) < 2:
        return []
    speeds = [
        each for each in table.columns if wind_columns.written_unit(each) or wind_columns.speaks_of_wind(each.name)
    ]
    signed = [
        each for each in speeds if _is_about_wind(each, tuple(words(each.name))) and _is_often_negative(table, each)
    ]
    if len(signed) != 2 or wind_columns.height_of(signed[0]) != wind_columns.height_of(signed[1]):
        return []
    u, v = signed
    if wind_columns.are_u_and_v(u, v):
        return [_as_pair(u, v)]
    text = (
        f"{u.name!r} and {v.name!r} are often negative, so they were read as the two horizontal components of the "
        f"wind. To confirm that, give {wind_columns.components_argument(u, v)}."
    )
    return [_as_pair(u, v, Note("components-assumed", text, is_warning=True))]


def _is_often_negative(table: Table, column: Column) -> bool:
    """Return whether a column has negative numbers that differ, so that they are no code for a missing value."""
    sample = table.with_rows(np.arange(0, len(table), len(table) // _SAMPLE_ROWS + 1))
    values = wind_columns.plain_numbers(sample, column)
    negative = values[(values < 0) & (values > -_HARDEST_WIND)]
    return len(np.unique(negative)) > 1 and len(negative) > _LEAST_NEGATIVE * len(values)
