"""The names of columns: their words, and the units in them.

One quantity is called "Wind Speed [m/s]", "wind_speed_m_s" or "WindSpeeds" by different programs. These functions
reduce such names to what they have in common.
"""

import re
import unicodedata
from functools import lru_cache

from windbn.base.units import SPEED_UNITS

_TIMES = r"h|hrs?|hours?|d|days?|y|yrs?|years?|months?|weeks?|mins?|minutes?|s|secs?|seconds?"
_MEASURES = "|".join([*SPEED_UNITS.values(), r"[kmg]wh?|deg(?:rees?)? ?[ctfn]?|°[cf]?|%|hpa|mbar|eur|usd|gbp"])
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_UNIT_ATTRIBUTE = re.compile(r'^units?="?([^"]*)"?$')  # as a THREDDS server writes it: speed[unit="m/s"]
# A unit that ends a name, as in "age_h", "age in hours" or "AgeHours".
_SUFFIX = re.compile(
    rf"(?:[\s_,./-]+(?:in[\s_])?|(?-i:(?<=[a-z])(?=[A-Z][a-z])))({_MEASURES}|{_TIMES})\.?$", re.IGNORECASE
)
_SURE_UNIT = re.compile(rf"(?:0[.,]1 ?)?(?:{_MEASURES})|[(\[].*[)\]]", re.IGNORECASE)
# These stand in rows of units, but could be names too. TS and RN are Campbell loggers' units for the time and the
# record's number, mo, dy and mn are NDBC's, and the last pattern is a date's format, such as yyyy-mm-dd.
_LIKELY_UNIT = re.compile(
    rf"{_TIMES}|[mcfkwv-]|mm|cm|km|ft|pa|kpa|atm|bar|mo|dy|mn|ts|rn|utc"
    r"|count|number|text|units?|volts?|[ymdhs/:. -]{5,}",
    re.IGNORECASE,
)
UNIT_LABEL = r"(?:units?|uom|einheit(?:en)?|unites?|unidad(?:es|e)?|unita|eenhe(?:id|den)|enhe[dt](?:er)?)"
"""A regular expression for the word "unit" in several languages, without case and accents."""
_STATISTIC = re.compile(r"avg|average|mean|smp|std|sd|max|min|tot|wvc|tmx|tmn", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d_]+|\d+")
_CAMEL_CASE_GAP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_MOST_WORDS_IN_PART = 6


def folded(text: str) -> str:
    """Return a text without case and accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def words(name: str) -> list[str]:
    """Return the words and the numbers in a name, without case and accents.

    >>> words("Spd80mN"), words("Durée_de_vie")
    (['spd', '80', 'm', 'n'], ['duree', 'de', 'vie'])
    """
    return _WORD.findall(folded(_CAMEL_CASE_GAP.sub(" ", name)))


@lru_cache(maxsize=4096)  # every heading is compared with every name of every role
def key(name: str) -> str:
    """Return what two spellings of one name have in common. A name without words, such as "#", is its own key.

    >>> key("Wind Speeds"), key("wind_speed")
    ('windspeed', 'windspeed')
    """
    joined = "".join(map(_singular, words(name)))
    return _singular(joined) or name.strip()


def contains(name: str, part: str) -> bool:
    """Return whether some consecutive words of ``name`` spell ``part``. A single letter is too slight a sign.

    >>> contains("Mean wind speed", "windspeed"), contains("damage", "age")
    (True, False)
    """
    wanted = key(part)
    if len(wanted) <= 1:
        return False
    own = [_singular(word) for word in words(name)]
    for start in range(len(own)):
        run = ""
        for word in own[start : start + _MOST_WORDS_IN_PART]:
            run += word
            if _singular(run) == wanted:
                return True
    return False


def split_unit(name: str) -> tuple[str, str | None]:
    """Return a name without its unit, and the unit as it is written.

    Of several brackets, the last that holds a known unit counts, or else the last of all.

    >>> split_unit("Time [h]"), split_unit("wind_speed_m_s"), split_unit("hours")
    (('Time', 'h'), ('wind_speed', 'm_s'), ('hours', None))
    """
    bracketed = [_UNIT_ATTRIBUTE.sub(r"\1", text.strip()) for text in _BRACKETS.findall(name)]
    outside = _BRACKETS.sub("", name).strip()
    if bracketed and outside:
        units = [text for text in bracketed if is_unit(text)] or bracketed
        return outside, units[-1] or None
    match = _SUFFIX.search(name)
    if match and match.start() > 0:
        return name[: match.start()], match[1]
    return name, None


def is_sure_unit(cell: str) -> bool:
    """Return whether a cell is a unit and could hardly be a name, as "m/s" or anything in brackets."""
    return bool(_SURE_UNIT.fullmatch(cell))


def is_unit(cell: str) -> bool:
    """Return whether a cell may be a unit. "hours" may, though it may be a name as well."""
    return is_sure_unit(cell) or bool(_LIKELY_UNIT.fullmatch(cell))


def names_units(name: str) -> bool:
    """Return whether a heading is that of a column of units."""
    return any(re.fullmatch(UNIT_LABEL, word) for word in words(name))


def is_statistic(cell: str) -> bool:
    """Return whether a cell is a logger's word for how it condensed its samples, such as "Avg" or "Max"."""
    return bool(_STATISTIC.fullmatch(cell))


def _singular(word: str) -> str:
    return word.removesuffix("s") if len(word) > 2 else word  # "ws" is no plural
