"""Times and speeds, and their units."""

import math
import re

from windbn.base.arrays import as_float
from windbn.base.errors import ArgumentError, shown

HOURS = {"h": 1.0, "day": 24.0, "year": 8760.0}
"""The length in hours of each unit of time that a model may use."""

_HOURS_BY_SUFFIX = {
    **dict.fromkeys(("min", "minute", "minutes"), 1 / 60),
    **dict.fromkeys(("h", "hr", "hour", "hours"), HOURS["h"]),
    **dict.fromkeys(("d", "day", "days"), HOURS["day"]),
    **dict.fromkeys(("y", "yr", "year", "years"), HOURS["year"]),
}
_TIME = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z]*)")
_SHORTEST_TIME = 1e-90
_LONGEST_TIME = 1e200

METRES_PER_SECOND = {"m/s": 1.0, "knots": 1852 / 3600, "km/h": 1 / 3.6, "mph": 0.44704, "ft/s": 0.3048, "cm/s": 0.01}
"""The size in m/s of each unit of speed."""

SPEED_UNITS = {
    "m/s": r"m ?[/_.]? ?s(?:ec|ek)?|m[ .·*_]?s ?(?:\^|\*\*)?[-−⁻][1¹]|mps|m[ _]per[ _]s(?:ec(?:ond)?)?|м/с|米/秒"
    r"|met(?:er|re)s?(?:[ _]?per[ _]?| ?/ ?)s(?:ec(?:ond)?)?",
    "knots": r"kn|kts?|knots?|knoten|n(?:oe|œ)uds?|nudos?|knop(?:en)?|knob|nodi|wez[lł](?:y|ow|ach)|solmu(?:a|ina)?"
    r"|узл(?:ы|ов|ах)",
    "km/h": r"km ?[/_.]? ?(?:h|hr|hour|u|t)|km[ .·*_]?h ?(?:\^|\*\*)?[-−⁻][1¹]|km?ph|km[ _]per[ _]h(?:our)?|км/ч"
    r"|kilomet(?:er|re)s?(?:[ _]?per[ _]?| ?/ ?)h(?:our)?",
    "mph": r"mph|mi ?[/_] ?hr?|mi[ .]hr?-1|miles?(?:[ _]?per[ _]?| ?/ ?)h(?:our)?",
    "ft/s": r"ft ?[/_] ?s(?:ec)?|fps",
    "cm/s": r"cm ?[/_] ?s(?:ec)?|cm[ .·*_]?s ?(?:\^|\*\*)?[-−⁻][1¹]",
}
"""A regular expression for the usual spellings of each unit of speed."""

_FRACTION = re.compile(r"(0[.,]0?1|1/100?) ?(\D.*)")  # weather services often count in tenths of a unit


def parse_time(value: object, unit: str | None) -> float:
    """Return a time in ``unit``, from a number in that unit or from text with a suffix.

    Args:
        value: The time as a user gave it.
        unit: One of ``HOURS``. None is for data that name no unit: a suffix is then converted to hours.

    Raises:
        ArgumentError: If it is no time, or is negative, or is too small or too large to compute with.

    Examples:
        >>> parse_time("20y", "h"), parse_time(12, "day")
        (175200.0, 12.0)
    """
    time = _time_from_text(value, unit or "h") if isinstance(value, str) else as_float(value)
    if not 0 <= time < math.inf:
        unit_words = unit or "the data's unit"
        raise ArgumentError(
            f"{shown(value)} is not a time. Give a finite number from 0 up, alone (in {unit_words}) or with "
            "min, h, d or y after it, as in 1000h or 20y."
        )
    if time and not _SHORTEST_TIME <= time <= _LONGEST_TIME:
        raise ArgumentError(
            f"the time {shown(value)} is outside the range from {_SHORTEST_TIME:g} to {_LONGEST_TIME:g}."
        )
    return time + 0.0  # turns -0.0 into 0.0


def _time_from_text(text: str, unit: str) -> float:
    """Return the time that the text spells, in ``unit``, or NaN if it spells none."""
    match = _TIME.fullmatch(text.strip().lower())
    if not match:
        return math.nan
    number, suffix = float(match[1]), match[2]
    hours = _HOURS_BY_SUFFIX.get(suffix, math.nan) if suffix else HOURS[unit]
    if hours == HOURS[unit]:  # there and back could change the last digit
        return number
    return number * hours / HOURS[unit]


def speed_unit(text: str) -> tuple[str, float] | None:
    """Return the usual name of a unit of speed and its size in m/s, or None if the text is no such unit.

    >>> speed_unit("Metres/Second"), speed_unit("0.1 mps"), speed_unit("deg")
    (('m/s', 1.0), ('0.1 m/s', 0.1), None)
    """
    text = text.strip().removeprefix("in ")
    fraction = _FRACTION.fullmatch(text)
    whole_unit = speed_unit(fraction[2]) if fraction else None
    if fraction and whole_unit:
        name, size = whole_unit
        parts = 100 if fraction[1].endswith(("01", "100")) else 10
        return f"{1 / parts} {name}", size / parts
    for name, spellings in SPEED_UNITS.items():
        if re.fullmatch(spellings, text, re.IGNORECASE):
            return name, METRES_PER_SECOND[name]
    return None


def number_text(number: float) -> str:
    """Return the shortest text that reads back as ``number``.

    >>> number_text(1000.0), number_text(0.25)
    ('1000', '0.25')
    """
    return repr(float(number)).removesuffix(".0")
