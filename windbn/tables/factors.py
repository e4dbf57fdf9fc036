"""The factors that a legend may put beside a unit, as in "thousands of hours" or "0.1 m/s".

Tenths, hundredths, hundreds and thousands are applied. Any other factor is only found, so that a fit can warn of it.
But for ``with_plain_powers``, the functions take text without case and accents.
"""

import re

from windbn.tables.units import UNIT_PATTERN, Quantity, unit_named

_NOT_IN_NUMBER = r"(?<![\w.])(?<!\d,)"
_POWER_OF_TEN = re.compile(rf"{_NOT_IN_NUMBER}(?:10(?:\^|\*\*)|1[eE])([-+]?0?\d)(?!\d)")
_BEFORE_UNIT = {
    "0.1": r"0[.,]10?|1/10|tenths?|zehntel|dixiemes?|decimas?|decimi|tienden",
    "0.01": r"0[.,]01|1/100|hundredths?|hundertstel|centiemes?",
    "100": r"100|hundreds",
    "1000": r"1[,. ]?000|thousands?|tausend|tsd\.?|milliers|miles de",
}
_AFTER_UNIT = {"0.1": r" ?[*x×] ?(?:10|0[.,]1)(?![\d.])", "0.01": r" ?[*x×] ?(?:100|0[.,]01)(?![\d.])"}

_ROUND_NUMBER = r"(?:0[.,]0*1|1(?:[,. ]?000)+|10+)(?![\d.])"
_MULTIPLE = r"tens|dozens|hundreds|thousands|milli?on\w*|mio\.?|half|halves|halben?|demi"
_ANY_FACTOR = (
    rf"\b(?:scal\w+|multipl\w+|divi\w+|factor|faktor|facteur)(?:(?!1:)\D){{0,15}}{_ROUND_NUMBER}",
    rf"(?<!\w)(?<!\d )[x×] ?{_ROUND_NUMBER}",  # "values x 1000", but not "50 x 100 m"
    rf"(?:\bin |\ben |(?<=[(\[]))(?:{_MULTIPLE}|k(?:ilo)?h(?:ours|rs)?)\b(?: of)?(?: \w+)?",  # "in tens of hours"
    # "in 0.5 m/s", but not "updated in 2 days"
    rf"(?<!ed )\b(?:in|en|units of) (?!1 )\d[\d.,/]* ?(?P<unit>{UNIT_PATTERN})(?= *(?:$|[)\].,;]))",
    rf"(?<=[(\[]){_ROUND_NUMBER} ?[*x×]? ?(?P<unit>{UNIT_PATTERN})(?=[)\]])",  # "(10 h)"
)


def with_plain_powers(text: str) -> str:
    """Return a text with each power of ten written out.

    >>> with_plain_powers("10^3 h, 10³ h, 1e-1 m/s")
    '1000 h, 1000 h, 0.1 m/s'
    """

    def written_out(match: re.Match[str]) -> str:
        power = int(match[1])
        return f"{10.0**power:.{max(-power, 0)}f}"

    return _POWER_OF_TEN.sub(written_out, text.replace("10³", "1000"))


def split_factor(before: str, after: str) -> tuple[str, str, str]:
    """Return the factor that stands next to a unit, or "", and the text on either side of both.

    >>> split_factor("in thousands of ", ".")
    ('1000', 'in ', '.')
    """
    for factor, pattern in _BEFORE_UNIT.items():
        match = re.search(rf"{_NOT_IN_NUMBER}(?:x ?)?(?:{pattern})(?: (?:of|de|di))?(?: an?)?[ *-]?$", before)
        if match:
            return factor, before[: match.start()], after
    for factor, pattern in _AFTER_UNIT.items():
        if match := re.match(pattern, after):
            return factor, before, after[match.end() :]
    return "", before, after


def words_of_factor(text: str, quantity: Quantity) -> str | None:
    """Return the words with which a text speaks of any factor for a time or a speed, or None if it speaks of none.

    >>> words_of_factor("time in tens of hours", "time"), words_of_factor("mean speed (10 min)", "speed")
    ('in tens of hours', None)
    """
    for pattern in _ANY_FACTOR:
        for match in re.finditer(pattern, text):
            unit = unit_named(match.groupdict().get("unit", ""))
            if unit is None or unit.quantity == quantity:
                return match[0]
    return None
