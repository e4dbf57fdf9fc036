"""A row of heights in a table's header, which looks like data and must not be fitted.

It is known by its label, by its cells' units, or by standing where the data have a date. Without any of these signs,
as in NREL's wind resource files, it counts only if it tells equal names apart, or gives several quantities one height::

    variable,wind_speed,wind_speed        time,speed,speed        Speed,Speed
    height,10,60                          ,10 m,60 m              m/s,m/s
    2022-03-01,2.6,3.2                    2022-03-01,2.6,3.2      50,80
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from windbn.tables.grid import Row
from windbn.tables.kinds import DATE, EMPTY, NUMBER, Kind, kind
from windbn.tables.names import folded, words

_HIGHEST_MAST = 1000  # metres
_FOOT = 0.3048
_FEWEST_ROWS = 8  # from which it can be told that whole numbers without a date are no data
_HEIGHT = re.compile(r"(?:[hz] ?= ?)?(-?\d{1,3}(?:[.,]\d+)?) ?(m|ft)?(?: ?a\.?g\.?l\.?)?", re.IGNORECASE)
_LABEL = re.compile(
    r"height|\blevel|\belev|altitud|hohe|hoehe|hauteur|altura|altezza|hoogte|h[øo]jd|høyde|wysokosc|korkeus|высота|高度"
    r"|^(?:z|h|agl)(?: m)?$"
)


def names_height(label: str) -> bool:
    """Return whether a label is a word for a height, such as "Messhöhe (m)"."""
    return bool(_LABEL.search(" ".join(words(label))))


def at_height(name: str, metres: float) -> str:
    """Return the name of a column with its height, as in "speed at 80 m"."""
    return f"{name} at {round(metres, 2):g} m"


def marked_heights(cells: Sequence[str]) -> dict[int, float]:
    """Return the heights in metres by position, if a row has a label or units that show it to hold heights."""
    filled = {position: cell for position, cell in enumerate(cells) if kind(cell) != EMPTY}
    matches = {position: match for position, cell in filled.items() if (match := _HEIGHT.fullmatch(cell))}
    labels = [cell for position, cell in filled.items() if position not in matches]
    if not matches or len(labels) > 1:
        return {}
    is_labelled = bool(labels) and names_height(labels[0])
    if not is_labelled and not all(match[2] for match in matches.values()):
        return {}
    label_unit = "ft" if is_labelled and {"ft", "feet"} & set(words(labels[0])) else "m"
    heights = {}
    for position, match in matches.items():
        size = _FOOT if folded(match[2] or label_unit) == "ft" else 1.0
        heights[position] = size * float(match[1].replace(",", "."))
    return heights


def bare_heights(names: list[str], units: list[str], kinds: Mapping[int, Kind], rows: list[Row]) -> dict[int, float]:
    """Return the heights by position, if the first of the rows has no label and yet holds heights.

    Args:
        names: The columns' names.
        units: The row of units, if there is one.
        kinds: What each column of values holds.
        rows: The first rows under the header.
    """
    if len(rows) < 2:
        return {}
    cells = rows[0].cells
    numeric = [position for position, found in kinds.items() if found == NUMBER]
    named = [position for position in numeric if position < min(len(names), len(cells)) and names[position]]
    heights = {}
    for position in named:
        cell = cells[position].removesuffix(".0").removesuffix(",0")  # as a spreadsheet may save it again
        if cell.isdecimal() and 0 < int(cell) < _HIGHEST_MAST:
            heights[position] = float(cell)
    if DATE in kinds.values():
        is_heights = _lacks_date(kinds, rows) and _stand_out(names, heights, rows)
    else:
        is_heights = bool(units) and _suit_names(names, units, heights, len(named), rows)
    return heights if is_heights else {}


def _lacks_date(kinds: Mapping[int, Kind], rows: list[Row]) -> bool:
    """Return whether the first row alone has nothing in a leading column of dates."""
    firsts = [kind(row.cells[0]) for row in rows]
    return kinds.get(0) == DATE and not rows[0].cells[0] and all(found == DATE for found in firsts[1:])


def _stand_out(names: list[str], heights: dict[int, float], rows: list[Row]) -> bool:
    """Return whether a row has nothing but whole numbers, which tell names apart or stand over measured fractions."""
    if not heights or any(cell not in ("", "0") for at, cell in enumerate(rows[0].cells) if at not in heights):
        return False
    if _tell_names_apart(names, heights):
        return True
    later = rows[1:]
    for position in heights:
        fractions = sum(not cell.isdecimal() for row in later for cell in row.cells[position : position + 1])
        if len(later) >= _FEWEST_ROWS and 2 * fractions > len(later) and heights[position] >= 10:
            return True
    return False


def _suit_names(names: list[str], units: list[str], heights: dict[int, float], width: int, rows: list[Row]) -> bool:
    """Return whether heights tell equal names apart, or give different quantities all one height."""
    nearly_all = width - 1  # one column may have been added, such as an index
    if len(heights) < max(nearly_all, 2):
        return False
    commonest, count = Counter(heights.values()).most_common(1)[0]
    recurs_in_data = any(row.cells.count(f"{commonest:g}") > 1 for row in rows[1:4])
    is_one_height = count >= max(nearly_all, 3) and not recurs_in_data and len(set(units)) > 2
    return is_one_height or _tell_names_apart(names, heights)


def _tell_names_apart(names: list[str], heights: dict[int, float]) -> bool:
    distinct_names = {names[position] for position in heights}
    distinct_pairs = {(names[position], height) for position, height in heights.items()}
    return len(distinct_names) < len(heights) == len(distinct_pairs)
