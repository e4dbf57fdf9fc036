"""Times and speeds, and their units."""

import math
import re

from windbn.base.arrays import as_float
from windbn.base.errors import ArgumentError, shown

HOURS = {"h": 1.0, "day": 24.0, "year": 8760.0}
"""The length of each unit that a model may use."""

_SUFFIXES = {
    **dict.fromkeys(("min", "minute", "minutes"), 1 / 60),
    **dict.fromkeys(("h", "hr", "hour", "hours"), HOURS["h"]),
    **dict.fromkeys(("d", "day", "days"), HOURS["day"]),
    **dict.fromkeys(("y", "yr", "year", "years"), HOURS["year"]),
}
_TIME = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z]*)")
METRES_PER_SECOND = {"m/s": 1.0, "knots": 1852 / 3600, "km/h": 1 / 3.6, "mph": 0.44704, "ft/s": 0.3048, "cm/s": 0.01}
SPEED_UNITS = {
    "m/s": r"m ?[/_.]? ?s(?:ec|ek)?|m[ .·*_]?s ?(?:\^|\*\*)?[-−⁻][1¹]|mps|m[ _]per[ _]s(?:ec(?:ond)?)?|м/с"
    r"|met(?:er|re)s?(?:[ _]?per[ _]?| ?/ ?)s(?:ec(?:ond)?)?",
    "knots": r"kn|kts?|knots?|knoten|noeuds?|nudos?|knop(?:en)?",
    "km/h": r"km ?[/_.]? ?(?:h|hr|hour|u|t)|km[ .·*_]?h ?(?:\^|\*\*)?[-−⁻][1¹]|km?ph|km[ _]per[ _]h(?:our)?"
    r"|kilomet(?:er|re)s?(?:[ _]?per[ _]?| ?/ ?)h(?:our)?",
    "mph": r"mph|mi ?[/_] ?hr?|miles?(?:[ _]?per[ _]?| ?/ ?)h(?:our)?",
    "ft/s": r"ft ?[/_] ?s(?:ec)?|fps",
    "cm/s": r"cm ?[/_] ?s(?:ec)?",
}
"""The usual spellings of each."""
_SHORTEST, _LONGEST = 1e-90, 1e200


def parse_time(value: object, unit: str) -> float:
    """A time in ``unit``, from a number in that unit or from text with a suffix.

    >>> parse_time("20y", "h"), parse_time(12, "day")
    (175200.0, 12.0)
    """
    time = as_float(value)
    if isinstance(value, str) and (match := _TIME.fullmatch(value.strip().lower())):
        hours = _SUFFIXES.get(match[2], math.nan) if match[2] else HOURS[unit]
        time = float(match[1]) if hours == HOURS[unit] else float(match[1]) * hours / HOURS[unit]
    if not 0 <= time < math.inf:
        raise ArgumentError(
            f"{shown(value)} is not a time. Give a finite number from 0 up, alone (in {unit}) or with "
            "min, h, d or y after it, as in 1000h or 20y."
        )
    if time and not _SHORTEST <= time <= _LONGEST:
        raise ArgumentError(f"the time {shown(value)} is outside the range from {_SHORTEST:g} to {_LONGEST:g}.")
    return time + 0.0  # turns -0.0 into 0.0


def speed_unit(text: str) -> tuple[str, float] | None:
    """A unit's usual name and its size in m/s, or None if it is no unit of speed.

    >>> speed_unit("Metres/Second"), speed_unit("0.1 mps"), speed_unit("deg")
    (('m/s', 1.0), ('0.1 m/s', 0.1), None)
    """
    text = text.strip().removeprefix("in ")
    if (tenths := re.fullmatch(r"(?:0[.,]1|1/10) ?(.+)", text)) and (whole := speed_unit(tenths[1])):
        return f"0.1 {whole[0]}", whole[1] / 10
    found = (name for name, spellings in SPEED_UNITS.items() if re.fullmatch(spellings, text, re.IGNORECASE))
    return (name, METRES_PER_SECOND[name]) if (name := next(found, None)) else None


def exact(number: float) -> str:
    """The shortest text that reads back as ``number``.

    >>> exact(1000.0), exact(0.25)
    ('1000', '0.25')
    """
    return repr(float(number)).removesuffix(".0")
