"""The units of time and of speed that a table may name, in a heading, in a legend or in its cells."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Final, Literal

from windbn.base.units import SPEED_UNITS, speed_unit
from windbn.tables.names import folded
from windbn.tables.roles import Column

Quantity = Literal["time", "speed"]
TIME: Final = "time"
SPEED: Final = "speed"

WEEK = 168.0
"""The length of a week in hours."""

_TIME_WORDS = {  # English, German, French, Spanish, Portuguese, Italian, Dutch, Scandinavian, Polish and Russian
    1 / 3600: "s sec secs second seconds sekunden secondes segundos secondi seconden sekunder",
    1 / 60: "min mins minute minutes minuten minutos minuti minutter minuter",
    1.0: "h hr hrs hour hours std stunden betriebsstunden heures horas ore uur uren timer timmar godzin "
    "godzinach ч часы часах часов",
    24.0: "d day days tage tagen jours dias giorni dagen dage dager dagar dni dniach дни днях сутках",
    WEEK: "wk wks week weeks wochen semaines semanas settimane weken uger veckor",
    730.0: "mons month months monate monaten mois meses mesi maanden maneder manader",
    8760.0: "a y yr yrs year years jahre jahren ans annees anos anni jaar jaren latach годах",
}
HOURS_IN = {word: hours for hours, words in _TIME_WORDS.items() for word in words.split()}
"""The length in hours of each unit of time, by its word without case and accents."""

UNIT_PATTERN = "|".join([*SPEED_UNITS.values(), *sorted(HOURS_IN, key=len, reverse=True)])
"""A regular expression for every unit, in a text without case and accents."""

# Within a name, most short words mean something else: "min" a minimum, "std" a deviation, "a" an article.
_SHORT_UNITS_ANYWHERE = ("hr", "hrs", "yrs", "day")
_SHORT_UNITS_AT_END = ("h", "d", "y", "yr")
_KILOHOURS = re.compile(r"(?<![a-z])kh(rs?|ours)?$|000 ?h$")
_THOUSANDS = re.compile(
    r"(?<![\d.])1[,. ]?000(?!\d)|10\^3|10³|thousand|(?<![a-z])kh(rs?|ours)?(?![a-z])", re.IGNORECASE
)
_WITH_FACTOR = re.compile(r"(0\.0?1|1000?) (.+)")


@dataclass(frozen=True)
class Unit:
    """A unit of time or of speed.

    Attributes:
        name: How it is written, with any factor, as in "days" or "0.1 m/s".
        quantity: What it measures.
        size: Its size in hours or in m/s, with the factor.
        factor: The factor, such as 1000 for thousands of hours.
    """

    name: str
    quantity: Quantity
    size: float
    factor: float = 1.0


@lru_cache(maxsize=4096)
def unit_named(text: str) -> Unit | None:
    """Return the unit that a text spells, or None if it spells none.

    >>> unit_named("Tage").size, unit_named("0.1 m/s").size, unit_named("kW")
    (24.0, 0.1, None)
    """
    text = text.strip(" .")
    if speed := speed_unit(text):
        return Unit(text, SPEED, speed[1])
    if hours := HOURS_IN.get(folded(text)):
        return Unit(text, TIME, hours)
    match = _WITH_FACTOR.fullmatch(text)
    if match and (whole := unit_named(match[2])):
        return Unit(text, whole.quantity, float(match[1]) * whole.size, float(match[1]))
    return None


def heading_unit(column: Column) -> Unit | None:
    """Return a column's unit, or else a unit of time that is a word of its name, as in "OperatingHours"."""
    unit = unit_named(column.unit or "")
    if unit and (unit.quantity == SPEED or unit.factor != 1):
        return unit
    unit = unit or _time_unit_in_name(column)
    if unit and is_in_thousands(column):
        return replace(unit, name=f"1000 {unit.name}", size=1000 * unit.size, factor=1000.0)
    return unit


def is_in_thousands(column: Column) -> bool:
    """Return whether a heading says that its column counts thousands. A unit from elsewhere has its own factor."""
    return not column.unit_place and bool(_THOUSANDS.search(f"{column.name} {column.unit or ''}"))


def _time_unit_in_name(column: Column) -> Unit | None:
    if _KILOHOURS.search((column.unit or "").strip(" .").lower() or column.name.lower()):
        return unit_named("h")
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.name)
    words = re.findall(r"[^\W\d_]+", folded(spaced))
    for word in words:
        if word in HOURS_IN and (len(word) > 3 or word in _SHORT_UNITS_ANYWHERE):
            return unit_named(word)
    if len(words) > 1 and words[-1] in _SHORT_UNITS_AT_END:
        return unit_named(words[-1])
    return None
