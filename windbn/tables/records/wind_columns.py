"""Which column holds the mean wind speed, in what unit, and at what height."""

import re

from windbn.base.errors import ArgumentError, DataError, shown
from windbn.base.units import METRES_PER_SECOND, speed_unit
from windbn.tables import kinds, names, roles
from windbn.tables.table import Column, Role, Table

SPEED = Role(
    "speed",
    (
        *("wind speed", "speed", "wspd", "spd", "ws", "wsp", "windspd", "wnd spd", "wdsp", "velocity", "vel", "vwind"),
        *("windgeschwindigkeit", "geschwindigkeit", "vitesse", "velocidad", "velocidade", "velocita", "windsnelheid"),
        *("vindhastighed", "vindhastighet", "vindstyrke", "ff", "sknt", "sped", "awnd", "anemometer", "风速", "風速"),
    ),
)


_PLAINEST = Role("speed", ("wind speed",))
_BRIEF = Role("speed", ("wind", "f", "v", "u", "fh", "wg", "vent", "viento", "vind", "v avg", "v mean", "mean wind"))
_OTHER = Role(
    "other",
    (
        *("gust", "gst", "peak", "max", "maximum", "min", "minimum", "mx", "hi", "high", "lull", "boe", "rafale", "fx"),
        *("racha", "std", "sd", "stdev", "stddev", "dev", "deviation", "sigma", "var", "variance", "ti", "turbulence"),
        *("dir", "direction", "wdir", "richtung", "windrichtung", "direccion", "flag", "qc", "quality", "status"),
        *("count", "rotor", "generator", "gen", "shaft", "rpm", "current", "vertical", "vert", "component", "ship"),
        *("eastward", "northward", "sound", "chill", "maximale", "maxima", "uncertainty"),
    ),
)
_BY_HEIGHT = re.compile(r"v ?\d+( ?m)?( avg| mean)?")
_METRES = re.compile(r"(?<![\d.])(\d+(?:\.\d+)?)[ _]?(?:m|M|[Mm]et(?:er|re)s?)(?![a-z/]|[ _]s\b)")
_NUMBER = re.compile(r"(?<![\d.])\d+(?:\.\d+)?(?![\d.]*[ _-]?min)")


def speed_column(table: Table, chosen: Column | None, height: float | None) -> Column:
    """Gusts, directions, deviations and extremes are passed over."""
    if chosen:
        return chosen
    plain = [each for each in table.columns if not is_other(each)]
    if len(table.columns) == len(plain) == 1:
        return plain[0]
    found = [each for each in plain if roles.likeness(each.name, SPEED) or _is_by_height(each)]
    found = (
        found
        or [each for each in plain if roles.is_named(each, _BRIEF) and each.unit not in ("°", "deg", "degrees")]
        or [each for each in plain if written_unit(each) or roles.likeness(each.alias, SPEED)]
    )
    if not found and all(each.name.startswith("column ") for each in table.columns):
        numeric = [each for each in plain if not table.holds_dates(each) and _holds_numbers(table, each)]
        found = numeric if len(numeric) == 1 else []
    if not found:
        raise table.missing("mean wind speeds", SPEED)
    if len(found) > 1:
        found = [each for each in found if _holds_numbers(table, each)] or found
    if len(found) > 1 and height is not None:
        found = [each for each in found if height_of(each) == height or _numbers(each) == [height]] or found
    if len(found) > 1 and not any(map(_numbers, found)):  # numbers would show several anemometers
        found = [each for each in found if roles.is_named(each, _PLAINEST)] or found
    if len(found) > 1:
        error = roles.several(table.name, "wind speed", found)
        heights = {height_of(each) for each in found} - {None}
        listed = ", ".join(f"{each:g}" for each in sorted(filter(None, heights)))
        raise DataError(f"{error} Or give one of the heights {listed} with --height.") if len(heights) > 1 else error
    return found[0]


def doubts(column: Column, is_chosen: bool) -> list[str]:
    """A note, if the column's name speaks against it."""
    if is_other(column):
        return [f"by its name, {column.name!r} is not a mean wind speed."]
    is_known = roles.likeness(column.name, SPEED) or roles.is_named(column, _BRIEF) or _is_by_height(column)
    if is_chosen or is_known or written_unit(column) or column.name.startswith("column "):
        return []
    return [f"{column.name!r} is no usual name for a wind speed, but no other column could hold one."]


def is_other(column: Column) -> bool:
    """Whether its name says that it is no mean wind speed. In "10 min", min is no minimum."""
    name = re.sub(r"(?i)(?<!\d)(10|1|2|5|15|30)[ _-]?min(ute)?s?(?![a-z])", " ", column.name)
    return bool(roles.likeness(name, _OTHER)) or (column.unit or "").lower() in ("rpm", "deg", "degrees", "°", "%")


def _is_by_height(column: Column) -> bool:
    return bool(_BY_HEIGHT.fullmatch(" ".join(names.words(names.split_unit(column.name)[0]))))


def _holds_numbers(table: Table, column: Column) -> bool:
    return kinds.NUMBER in map(kinds.kind, table.sample(column))


def _numbers(column: Column) -> list[float]:
    return [float(each) for each in _NUMBER.findall(names.split_unit(column.name)[0])]


def height_of(column: Column) -> float | None:
    """In metres, if the name says so. A bare number could be the anemometer's own."""
    return float(match[1]) or None if (match := _METRES.search(column.name)) else None


def given_unit(unit: object) -> tuple[str, float]:
    if not (found := speed_unit(str(unit))):
        raise ArgumentError(
            f"there is no unit of speed {shown(unit)}. Accepted: {', '.join(METRES_PER_SECOND)}, 0.1m/s."
        )
    return found


def written_unit(column: Column) -> tuple[str, float] | None:
    """From the unit, or from anywhere in the name, as in wind_kmh_10m."""
    parts = re.split(r"[\s_,;()\[\]]+", column.name)
    spelt = [column.unit or "", column.alias, *parts, *names.words(column.name)[1:]]
    spelt = [spelt[0], *(each for each in spelt[1:] if each.lower() != "ms")]  # Spd80mS is the southern anemometer
    return next(
        filter(None, map(speed_unit, spelt)), ("knots", METRES_PER_SECOND["knots"]) if "sknt" in parts else None
    )


def listed_unit(table: Table) -> tuple[str, float] | None:
    """From a column that repeats the unit in each row."""
    for column in table.columns:
        if speed_unit(table.text(0, column)) and all(map(speed_unit, table.sample(column))):
            texts = table.texts(column)
            for other in (
                each for each in dict.fromkeys(texts) if speed_unit(each) not in (None, speed_unit(texts[0]))
            ):
                message = f"the unit changes from {texts[0]} to {other}. Give all speeds in one."
                raise table.error(texts.index(other), column, message)
            return speed_unit(texts[0])
    return None
