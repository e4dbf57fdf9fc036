"""Which column holds the mean wind speed, in what unit, and at what height.

A mast's or a weather station's file has many columns that mention wind or speed: gusts, directions, standard
deviations, and the same again at other heights. The headings decide which is meant, and a doubt is an error.
"""

import re
from collections.abc import Collection
from itertools import zip_longest

import numpy as np

from windbn.base.arguments import argument
from windbn.base.arrays import Array
from windbn.base.errors import ArgumentError, DataError, shown
from windbn.base.notes import Note
from windbn.base.units import METRES_PER_SECOND, speed_unit
from windbn.tables import kinds, names, roles
from windbn.tables.table import Column, Role, Table

SpeedUnit = tuple[str, float]
"""A unit's usual name, and its size in m/s."""

SPEED = Role(
    "speed",
    (
        *("wind speed", "speed", "wspd", "spd", "ws", "wsp", "windspd", "wnd spd", "wdsp", "velocity", "vel", "vwind"),
        *("windgeschwindigkeit", "geschwindigkeit", "vitesse", "velocidad", "velocidade", "velocita", "windsnelheid"),
        *("vindhastighed", "vindhastighet", "vindstyrke", "ff", "sknt", "sped", "awnd", "anemometer", "风速", "風速"),
    ),
)

_PLAINEST = Role("speed", ("wind speed",))
# These count only as a whole heading. The German weather service, for one, calls the speed F.
_BRIEF = Role("speed", ("wind", "f", "v", "u", "fh", "wg", "vent", "viento", "vind", "v avg", "v mean", "mean wind"))
_OTHER_QUANTITY = Role(
    "other",
    (
        *("gust", "gst", "peak", "max", "maximum", "min", "minimum", "mx", "hi", "high", "lull", "boe", "rafale", "fx"),
        *("racha", "std", "sd", "stdev", "stddev", "dev", "deviation", "sigma", "var", "variance", "ti", "turbulence"),
        *("dir", "direction", "wdir", "richtung", "windrichtung", "direccion", "flag", "qc", "quality", "status"),
        *("count", "rotor", "generator", "gen", "shaft", "rpm", "current", "vertical", "vert", "component", "ship"),
        *("eastward", "northward", "sound", "chill", "maximale", "maxima", "uncertainty"),
    ),
)
_ABOUT_SPEED = Role("other", ("source", "uncert", "code", "indicator", "type", "attributes", "q"))  # as "Wspd source"
_WIND = Role("wind", ("wind", "vent", "viento", "vento", "vind", "wnd", "wiatr", "tuuli", "ветер", "ветра"))
_CALM = re.compile(r"calm[aeo]?s?|\w*still\w*|kalm\w*|cisza|tyyni|штиль|静风|静穏")
_MORE = frozenset(("more", "grosser", "plus", "mayor", "mais", "altro", "meer", "mere", "fler", "above", "over"))
_SOURCE_WORD = re.compile(
    r"stations?|stn|site|mast|turbine|wtg|wea|anlage|standort|estacion|estacao|stazione|poste|sensor|device|location"
)
_HEIGHT_WORDS = frozenset(("height", "hohe", "hoehe", "messhohe", "hauteur", "altura", "altezza", "hoogte", "z"))
_NAME_WORDS = frozenset(("id", "name", "no", "nr", "number", "num", "code", "m", "wind", "measurement", "agl"))
_DEGREES = ("°", "deg", "degrees")
_OTHER_UNITS = (*_DEGREES, "rpm", "%")
_AVERAGING_TIME = re.compile(r"(?i)(?<!\d)(10|1|2|5|15|30)[ _-]?min(ute)?s?(?![a-z])")
_V_AND_HEIGHT = re.compile(r"v ?\d+( ?m)?( avg| mean)?")  # v80, or V_80m_avg
_METRES = re.compile(r"(?<![\d.])(\d+(?:\.\d+)?)[ _]?(?:m|M|[Mm]et(?:er|re)s?)(?![a-z/]|[ _]s\b)")  # not 0.1 m/s
_BARE_HEIGHT = re.compile(r"[\d.]+ ?m?")
_NUMBER = re.compile(r"(?<![\d.])\d+(?:\.\d+)?(?![\d.]*[ _-]?min)")  # not the 10 of "10 min"


def speed_column(table: Table, chosen: Column | None, height: float | None, taken: Collection[Column] = ()) -> Column:
    """Return the column of mean wind speeds. Gusts, directions, deviations and extremes are passed over.

    Args:
        table: The table.
        chosen: The user's own choice, which is returned as it is.
        height: A height in metres, which picks one of several anemometers.
        taken: Columns that are known to hold something else.

    Raises:
        DataError: No column fits, or several do.
    """
    if chosen:
        return chosen
    found = speed_candidates(table, taken)
    if not found:  # the headings may be the heights alone
        found = [column for column in table.columns if _BARE_HEIGHT.fullmatch(column.name) and _is_at(column, height)]
    if not found:
        raise table.missing("mean wind speeds", SPEED)
    # Each of these tests narrows the candidates, unless it would leave none.
    if len(found) > 1:
        found = [column for column in found if _holds_numbers(table, column)] or found
    if len(found) > 1:
        found = [column for column in found if not roles.likeness(column.name, _ABOUT_SPEED)] or found
    if len(found) > 1 and height is not None:
        found = [column for column in found if _is_at(column, height)] or found
    if len(found) > 1 and not any(map(_numbers_in_name, found)):  # numbers would show several anemometers
        found = [column for column in found if roles.is_named(column, _PLAINEST)] or found
    if len(found) > 1:
        raise _several_speeds(table, found)
    return found[0]


def name_notes(column: Column, is_chosen: bool) -> list[Note]:
    """Return a note if a column's name speaks against its being a mean wind speed.

    An unusual name gets no note if the user chose the column.
    """
    if is_other_quantity(column):
        return [Note("not-a-mean-speed", f"by its name, {column.name!r} is not a mean wind speed.", column.name)]
    if is_chosen or has_usual_name(column) or written_unit(column) or has_no_heading(column):
        return []
    text = f"{column.name!r} is no usual name for a wind speed, but no other column could hold one."
    return [Note("unusual-speed-name", text, column.name)]


def height_of(column: Column) -> float | None:
    """Return the height in metres that a heading gives. A bare number is none, since it could be a sensor's number."""
    match = _METRES.search(column.name) or _METRES.search(column.description)
    if not match:
        return None
    return float(match[1]) or None


def height_column(table: Table) -> Column | None:
    """Return the column that gives each row's height, if a heading says that there is one."""
    return next(filter(names_heights, table.columns), None)


def names_heights(column: Column) -> bool:
    """Return whether a heading says that its cells are heights."""
    own_words = set(names.words(names.split_unit(column.name)[0])) - _NAME_WORDS
    return bool(own_words) and own_words <= _HEIGHT_WORDS


def names_a_source(column: Column) -> bool:
    """Return whether a heading says that its cells are stations, turbines, instruments or heights."""
    own_words = set(names.words(column.name)) - _NAME_WORDS
    return (bool(own_words) and all(map(_SOURCE_WORD.fullmatch, own_words))) or names_heights(column)


def settled_height(
    given: float | None, stated: float | None, notes: list[Note], place: str = "the column's name"
) -> float | None:
    """Return the user's height, or else the one that is stated in ``place``. A conflict is added to ``notes``."""
    if given and stated and stated != given:
        text = f"{place} gives a height of {stated:g} m, but the {given:g} m of {argument('height')} were used."
        notes.append(Note("height-overridden", text))
    return given or stated


def is_elsewhere(column: Column, height: float | None) -> bool:
    """Return whether a heading gives a height, and it is not this one."""
    return height is not None and bool(_numbers_in_name(column) or height_of(column)) and not _is_at(column, height)


def has_usual_name(column: Column) -> bool:
    """Return whether a heading is a usual one for a wind speed."""
    return _is_named_for_speed(column) or roles.is_named(column, _BRIEF)


def speaks_of_wind(name: str) -> bool:
    """Return whether a heading has a word for the wind or for a speed."""
    has_compound = any(re.search("^[wv]ind|[风風]", word) for word in names.words(name))
    return has_compound or bool(roles.likeness(name, _WIND) or roles.likeness(name, SPEED))


def plain_numbers(table: Table, column: Column) -> Array:
    """Return the numbers of a column that may well not be used. A doubt about its decimal mark makes them all NaN."""
    try:
        return table.numbers_and_strays(column)[0]
    except DataError:
        return np.full(len(table), np.nan)


def are_u_and_v(first: Column, second: Column) -> bool:
    """Return whether two headings differ in one letter only, which is u in the first and v in the second."""
    u_name, v_name = ("".join(names.words(column.name)) for column in (first, second))
    differing = [pair for pair in zip_longest(u_name, v_name) if pair[0] != pair[1]]
    return differing == [("u", "v")]


def components_argument(u: Column, v: Column) -> str:
    """Return the arguments that choose two columns as the wind's components."""
    return f"{roles.column_argument(u.name, 'u')} {roles.column_argument(v.name, 'v')}"


def is_calm(text: str) -> bool:
    """Return whether a label is a word for a calm."""
    return any(map(_CALM.fullmatch, names.words(text)))


def is_more(text: str) -> bool:
    """Return whether a label is the "More" with which a spreadsheet ends a histogram."""
    return bool(_MORE & set(names.words(text)))


def given_unit(unit: object) -> SpeedUnit:
    """Return the unit of speed that a user gave, or raise ``ArgumentError``."""
    found = speed_unit(str(unit))
    if not found:
        accepted = ", ".join(METRES_PER_SECOND)
        raise ArgumentError(f"there is no unit of speed {shown(unit)}. Accepted: {accepted}, 0.1m/s.")
    return found


def written_unit(column: Column) -> SpeedUnit | None:
    """Return the unit of speed in a column's heading. It may stand anywhere in the name, as in wind_kmh_10m."""
    parts = re.split(r"[\s_,;()\[\]]+", column.name)
    in_names = [column.alias, *parts, *names.words(column.name)[1:]]
    in_names = [text for text in in_names if text.lower() != "ms"]  # Spd80mS is the southern anemometer
    for text in (column.unit or "", *in_names):
        if unit := speed_unit(text):
            return unit
    if "sknt" in parts:  # airport observations call their speed in knots so
        return "knots", METRES_PER_SECOND["knots"]
    return None


def listed_unit(table: Table) -> SpeedUnit | None:
    """Return the unit from a column that repeats it in every row. A change of unit is an error."""
    for column in table.columns:
        unit = speed_unit(table.text(0, column))
        if not unit or not all(map(speed_unit, table.sample(column))):
            continue
        texts = table.texts(column)
        for text in dict.fromkeys(texts):
            if speed_unit(text) not in (None, unit):
                message = f"the unit changes from {texts[0]} to {text}. Give all speeds in one."
                raise table.error(texts.index(text), column, message)
        return unit
    return None


def speed_candidates(table: Table, taken: Collection[Column] = ()) -> list[Column]:
    """Return the columns that show the strongest sign of being a mean speed that any column shows."""
    possible = [column for column in table.columns if column not in taken and not is_other_quantity(column)]
    if len(table.columns) == 1:
        return possible
    if named := [column for column in possible if _is_named_for_speed(column)]:
        return named
    if brief := [column for column in possible if roles.is_named(column, _BRIEF) and column.unit not in _DEGREES]:
        return brief
    if described := [column for column in possible if _is_described_as_speed(column)]:
        return described
    if hinted := [column for column in possible if written_unit(column) or roles.likeness(column.alias, SPEED)]:
        return hinted
    if all(map(has_no_heading, table.columns)):  # a file with no header may hold times and one column of numbers
        numeric = [column for column in possible if not table.holds_dates(column) and _holds_numbers(table, column)]
        if len(numeric) == 1:
            return numeric
    return []


def _several_speeds(table: Table, found: list[Column]) -> DataError:
    heights = sorted({height for height in map(height_of, found) if height})
    advice = ""
    if len(found) == 2 and are_u_and_v(*found):
        advice = f"If they are the wind's two components, give {components_argument(*found)}."
    if len(heights) > 1:
        listed = ", ".join(f"{height:g}" for height in heights)
        advice = f"Or give one of the heights {listed} with {argument('height')}."
    return roles.several(table.name, "wind speed", found, advice=advice)


def is_other_quantity(column: Column) -> bool:
    """Return whether a heading says that its column is no mean wind speed."""
    name = _AVERAGING_TIME.sub(" ", column.name)  # in "10 min", min is no minimum
    return bool(roles.likeness(name, _OTHER_QUANTITY)) or (column.unit or "").lower() in _OTHER_UNITS


def _is_named_for_speed(column: Column) -> bool:
    name, _ = names.split_unit(column.name)
    return bool(roles.likeness(column.name, SPEED) or _V_AND_HEIGHT.fullmatch(" ".join(names.words(name))))


def _is_described_as_speed(column: Column) -> bool:
    """Return whether a legend calls a column a wind speed, and not a gust or a direction."""
    is_speed = roles.likeness(column.description, SPEED) and speaks_of_wind(column.description)
    return bool(is_speed) and not is_other_quantity(Column(column.description, column.unit))


def has_no_heading(column: Column) -> bool:
    """Return whether a column is known only by its position."""
    return column.name.startswith("column ")


def _holds_numbers(table: Table, column: Column) -> bool:
    return kinds.NUMBER in map(kinds.kind, table.sample(column))


def _is_at(column: Column, height: float | None) -> bool:
    """Return whether a heading gives this height. Here a bare number counts too, as in WS80."""
    return height is not None and (height_of(column) == height or _numbers_in_name(column) == [height])


def _numbers_in_name(column: Column) -> list[float]:
    name, _ = names.split_unit(column.name)
    return [float(number) for number in _NUMBER.findall(name)]
