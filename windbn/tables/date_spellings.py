"""Where the year, month, day, time and zone are in the shape of a date."""

import re
from dataclasses import dataclass
from functools import lru_cache

from windbn.tables.names import folded

_MONTHS = (  # English, German, French, Spanish, Italian, Dutch, Danish and Portuguese
    "january januar janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz mrz mars marzo maart mrt marts marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maj maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
ZONES = {
    name: hours
    for hours, names in {
        0: "z utc ut gmt wet",
        1: "cet mez west bst",
        2: "cest mesz eet sast",
        3: "eest msk",
        8: "awst hkt sgt",
        9: "jst kst",
        10: "aest",
        11: "aedt",
        12: "nzst",
        13: "nzdt",
        -4: "edt",
        -5: "est cdt",
        -6: "cst mdt",
        -7: "mst pdt",
        -8: "pst akdt",
        -9: "akst",
        -10: "hst",
    }.items()
    for name in names.split()
}

_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_DAY = r"(?P<day>00?)(?:st|nd|rd|th|\.)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
_SECONDS = r"(?:[:.](?P<second>00)(?:[.,]0+)?)?"
_CLOCK = rf"(?P<hour>00?)(?:[:.h]?(?P<minute>00){_SECONDS}|(?P<short>00)(?P<shortest>00)(?:\.0+)?)?"
_HALF = r"(?: ?(?P<half>[ap])\.? ?m\.?)?"
_ZONE = rf"(?: ?(?P<zone>{'|'.join(ZONES)}))?(?: ?(?P<sign>[-+])(?P<hours>00?)(?::?(?P<minutes>00))?)?"
_PLACE = rf"(?: ?[\[(]?(?P<place>[a-z]+/[a-z_/-]+|{'|'.join(ZONES)})[\])]?)?"
_TIME = rf"(?:(?:[t_:-]|,? +(?:at |- )?){_CLOCK}{_HALF})?{_ZONE}{_PLACE}"
_DATES = [
    re.compile(f"'?{_WEEKDAY}{each}", re.IGNORECASE)
    for each in (
        rf"(?P<year>0000)(?P<gap>[-/. ])(?P<month>00?)(?P=gap)(?P<day>00?){_TIME}",
        rf"(?P<year>0000)年(?P<month>00?)月(?:(?P<day>00?)日)?{_TIME}",
        rf"(?P<first>00?)(?P<gap>[-/.]|\. )(?P<middle>00?)(?P=gap)(?P<last>0000|00){_TIME}",
        rf"(?P<first>00)(?P<gap> )(?P<middle>00) (?P<last>0000)(?= 00:){_TIME}",
        rf"{_DAY}[-/ ]?(?:of |de )?{_NAME}(?:[-/ ]|, | de )?(?P<year>0000|00){_TIME}",
        rf"{_NAME}[-/ ]{_DAY}(?:[-/, ]|, )(?P<year>0000){_TIME}",
        rf"(?P<year>0000)[-/ ]{_NAME}(?:[-/ ](?P<day>00?){_TIME})?",
        rf"{_NAME} +{_DAY} {_CLOCK}{_ZONE} (?P<year>0000)",
        rf"{_NAME}[-/ ](?P<year>0000)",
        r"(?P<year>0000)[-/](?P<month>00?)",
        r"(?P<month>00?)[-/](?P<year>0000)",
        rf"(?P<year>0000)(?P<month>00)(?P<day>00){_TIME}",
        rf"(?P<year>0000)(?P<month>00)(?P<day>00)(?P<hour>00)(?::?(?P<minute>00)(?P<second>00)?)?{_ZONE}",
    )
]
_TIME_OF_DAY = re.compile(rf"(?=00?:00|00? ?[ap]m){_CLOCK}{_HALF}{_ZONE}", re.IGNORECASE)


@dataclass(frozen=True)
class Spelling:
    """The ``spans`` of the parts that are digits, and the ``words`` of all parts. ``month`` is a named month's."""

    spans: dict[str, tuple[int, int]]
    words: dict[str, str]
    month: int | None


def _spelling(match: re.Match[str], month: int | None = None) -> Spelling:
    words = {part: text for part, text in match.groupdict().items() if text}
    aliases = {"short": "minute", "shortest": "second"}
    return Spelling({aliases.get(part, part): match.span(part) for part in words if "0" in words[part]}, words, month)


def month_of(name: str) -> int | None:
    start = folded(name).rstrip(".")
    found = [n for n, names in enumerate(_MONTHS, start=1) if any(each.startswith(start) for each in names.split())]
    return found[0] if len(found) == 1 and len(start) > 2 else None


@lru_cache(maxsize=4096)
def date_spelling(shape: str) -> Spelling | None:
    for pattern in _DATES if "00" in shape else ():
        if match := pattern.fullmatch(shape):
            name = match.groupdict().get("name")
            if not name or month_of(name):
                return _spelling(match, month_of(name) if name else None)
    return None


@lru_cache(maxsize=4096)
def clock_spelling(shape: str) -> Spelling | None:
    return _spelling(match) if (match := _TIME_OF_DAY.fullmatch(shape)) else None
