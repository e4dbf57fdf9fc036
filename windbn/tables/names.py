"""The names of columns: their words, and the units in them."""

import re
import unicodedata

from windbn.base.units import SPEED_UNITS

_TIMES = r"h|hrs?|hours?|d|days?|y|yrs?|years?|months?|weeks?|mins?|minutes?|s|secs?|seconds?"
_MEASURES = "|".join([*SPEED_UNITS.values(), r"[kmg]wh?|deg(?:rees?)? ?[ctfn]?|°[cf]?|%|hpa|mbar|eur|usd|gbp"])
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_SUFFIX = re.compile(rf"(?:[\s_,./-]+(?:in[\s_])?|(?-i:(?<=[a-z])(?=[A-Z][a-z])))({_MEASURES}|{_TIMES})\.?$", re.I)
_SURE_UNIT = re.compile(rf"(?:0[.,]1 ?)?(?:{_MEASURES})|[(\[].*[)\]]", re.IGNORECASE)
_LIKELY_UNIT = re.compile(
    rf"{_TIMES}|[mcfkwv-]|mm|cm|km|ft|pa|kpa|atm|bar|mo|dy|mn|ts|rn|utc"
    r"|count|number|text|units?|volts?|[ymdhs/:. -]{5,}",
    re.IGNORECASE,
)
_STATISTIC = re.compile(r"avg|average|mean|smp|std|sd|max|min|tot|wvc|tmx|tmn", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d_]+|\d+")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")


def folded(text: str) -> str:
    """Without case and accents."""
    return "".join(each for each in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(each))


def words(name: str) -> list[str]:
    """
    >>> words("Spd80mN"), words("Durée_de_vie")
    (['spd', '80', 'm', 'n'], ['duree', 'de', 'vie'])
    """
    return _WORD.findall(folded(_HUMP.sub(" ", name)))


def _singular(word: str) -> str:
    return word.removesuffix("s") if len(word) > 2 else word


def key(name: str) -> str:
    """What two spellings of one name have in common."""
    return _singular("".join(map(_singular, words(name)))) or name.strip()


def contains(name: str, part: str) -> bool:
    """Whether some words in a row of ``name`` spell ``part``. A single letter is too slight a sign."""
    own, wanted = [_singular(each) for each in words(name)], key(part)
    runs = (
        "".join(own[start:end]) for start in range(len(own)) for end in range(start + 1, min(len(own), start + 6) + 1)
    )
    return len(wanted) > 1 and wanted in map(_singular, runs)


def split_unit(name: str) -> tuple[str, str | None]:
    """The name without its unit, and the unit as it is written.

    >>> split_unit("Time [h]"), split_unit("wind_speed_m_s"), split_unit("hours")
    (('Time', 'h'), ('wind_speed', 'm_s'), ('hours', None))
    """
    if (inside := _BRACKETS.findall(name)) and (rest := _BRACKETS.sub("", name).strip()):
        units = [each for each in inside if is_unit(each.strip())]
        return rest, (units or inside)[-1].strip() or None
    if (match := _SUFFIX.search(name)) and match.start():
        return name[: match.start()], match[1]
    return name, None


def is_sure_unit(cell: str) -> bool:
    """Whether a cell is a unit, and could hardly be a name."""
    return bool(_SURE_UNIT.fullmatch(cell))


def is_unit(cell: str) -> bool:
    return is_sure_unit(cell) or bool(_LIKELY_UNIT.fullmatch(cell))


def is_statistic(cell: str) -> bool:
    """Whether a cell is a logger's word for how it condensed its samples."""
    return bool(_STATISTIC.fullmatch(cell))
