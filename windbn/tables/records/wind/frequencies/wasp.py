"""WAsP's observed wind climate, the .tab file.

It is laid out so::

    Site A                 any text
    55.7 12.1 70.0         latitude, longitude and height in metres
    4 1.0 0.0              the number of sectors, a factor for the speeds, and an offset for the directions
        20 30 25 25        how often the wind is in each sector, in per cent
    1.0 20 16 12 16        a bin's upper edge, and its per mille within each sector
    2.0 58 45 36 45

The edges times the factor are in m/s. In a variant, the line of sectors is missing and the rows hold raw counts. A
fourth number on the third line, if it is not 0, marks that or another variant.
"""

import re
from dataclasses import dataclass

import numpy as np

from windbn.base.arguments import argument
from windbn.base.arrays import Array
from windbn.base.errors import shown
from windbn.base.notes import Note
from windbn.tables.records.wind import columns as wind_columns
from windbn.tables.records.wind.frequencies.bins import Bins, FrequencyTable
from windbn.tables.records.wind.frequencies.reading import check_bins
from windbn.tables.records.wind.frequencies.weights import whole_of
from windbn.tables.roles import table_error

_HEAD_BYTES, _HEAD_LINES = 2**14, 16
_TITLE_LINES = (1, 0, 2, 3)
_MOST_SECTORS = 360
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")


@dataclass(frozen=True)
class _Line:
    """A line's number in the file, the numbers that start it, and the first thing after them."""

    number: int
    values: list[float]
    rest: str


def is_wasp(data: bytes) -> bool:
    """Return whether a text has the layout of a .tab file. Its name does not count."""
    head = data[:_HEAD_BYTES].split(b"\n")[:_HEAD_LINES]
    return bool(_lines_below_title(b"\n".join(head).decode(errors="ignore")))


def _starts_climate(lines: list[_Line]) -> bool:
    """Return whether lines start with a site's place, its number of sectors, and two rows that are so wide."""
    if len(lines) < 4:
        return False
    place, sectors, first, second = (line.values for line in lines[:4])
    if len(place) != 3 or len(sectors) not in (3, 4) or sectors[0] not in range(1, _MOST_SECTORS + 1):
        return False
    width = sectors[0] + 1
    if len(second) != width or sectors[1] <= 0:
        return False
    # With two sectors and no line for them, all lines have three numbers, as those of any table may.
    return len(first) == width - 1 or (len(first) == width and (width, len(sectors)) != (3, 3))


def read_wasp(name: str, data: bytes, unit: str | None, height: float | None) -> FrequencyTable:
    """Return the bins of a .tab file, summed over its sectors.

    Args:
        name: What messages call the file.
        data: Its text, for which ``is_wasp`` holds.
        unit: The unit of the speeds after the file's factor, if the user gave one.
        height: The height of the measurement in metres, if the user gave one.

    Raises:
        DataError: A line is damaged, or the edges do not rise.
    """
    place, sectors, *rows = _lines_below_title(data.decode())
    count, factor = int(sectors.values[0]), sectors.values[1]
    sector_line = rows.pop(0) if len(rows[0].values) == count else None
    matrix = _matrix(name, rows, count)
    edges, frequencies = matrix[:, 0], matrix[:, 1:]
    weights, are_counts = _weights(name, frequencies, sector_line)

    unit_name, unit_size = wind_columns.given_unit(unit or "m/s")
    highs = edges * factor * unit_size
    lows = np.append(0, highs[:-1])
    is_bin = highs > 0
    bins = Bins(lows[is_bin], highs[is_bin], weights[is_bin], float(weights[~is_bin].sum()), are_counts)
    check_bins(name, bins)

    text = f"the file was read as a WAsP wind climate of {count} sectors, whose speeds are the upper edges of the bins"
    if factor != 1:
        text += f", times the factor {factor:g} on line {sectors.number}"
    notes = [Note("bins-read", f"{text}.")]
    if unit_size != 1:
        text = f"the speeds of such a file are in m/s, but were read in the {unit_name} of {argument('unit')}."
        notes.append(Note("unit-overridden", text))
    stated_height = place.values[2] if place.values[2] > 0 else None
    height = wind_columns.settled_height(height, stated_height, notes, f"line {place.number}")
    return FrequencyTable(bins, {}, len(rows), {}, (), unit_name, height, tuple(notes))


def _lines_below_title(text: str) -> list[_Line]:
    """Return the lines from the site's place on, or none for another layout. A title may have no line, or several."""
    for title_lines in _TITLE_LINES:
        if _starts_climate(lines := _lines_of_numbers(text, title_lines)):
            return lines
    return []


def _lines_of_numbers(text: str, skipped: int) -> list[_Line]:
    """Return the lines that are not empty, after some. Blanks, commas or semicolons may part the numbers."""
    body = text.split("\n")[skipped:]
    has_points = any(re.search(r"\d\.\d", line) for line in body)
    has_decimal_commas = not has_points and any(re.search(r"\d[;\s]+\d", line) for line in body[:1])
    lines = []
    for number, line in enumerate(body, start=skipped + 1):
        if has_decimal_commas:
            line = line.replace(",", ".")
        cells = [cell for cell in re.split(r'[\s,;"]+', line) if cell]
        cells[1:] = ["0" if cell.lower() == "nan" else cell for cell in cells[1:]]  # of a sector with no wind
        numbers = next((index for index, cell in enumerate(cells) if not _NUMBER.fullmatch(cell)), len(cells))
        if cells:
            lines.append(_Line(number, list(map(float, cells[:numbers])), "".join(cells[numbers : numbers + 1])))
    return lines


def _matrix(name: str, rows: list[_Line], sectors: int) -> Array:
    """Return each bin's upper edge and its frequencies, or raise an error about the first line that is wrong."""
    edge = -1.0
    for row in rows:
        place = f"line {row.number}"
        if len(row.values) != sectors + 1:
            found = f"{shown(row.rest)} is not a number" if row.rest else f"it has {len(row.values)} numbers"
            message = f"a WAsP file needs a speed and a frequency for each of its {sectors} sectors, but {found}."
            raise table_error(name, message, place)
        if min(row.values) < 0 or not np.isfinite(row.values).all():
            raise table_error(name, "a speed or a frequency must be a finite number from 0 up.", place)
        if row.values[0] <= edge:
            raise table_error(name, f"the bins' upper edges must rise, but {row.values[0]:g} follows {edge:g}.", place)
        edge = row.values[0]
    return np.array([row.values for row in rows])


def _weights(name: str, frequencies: Array, sector_line: _Line | None) -> tuple[Array, bool]:
    """Return each bin's weight over all sectors, and whether the weights are counts."""
    sums = frequencies.sum(axis=0)
    is_per_mille = all(whole_of(column) for column in frequencies.T if column.any())
    are_counts = not is_per_mille and bool((frequencies == frequencies.round()).all())
    if sector_line is None:
        if is_per_mille and len(sums) > 1:
            raise table_error(name, "a WAsP file of shares needs the frequency of each sector on its fourth line.")
        return frequencies.sum(axis=1), are_counts
    shares = np.array(sector_line.values)
    if shares.min() < 0 or not 0 < shares.sum() < np.inf:
        raise table_error(
            name, "the sectors' frequencies must be from 0 up, and not all 0.", f"line {sector_line.number}"
        )
    shares = shares / shares.sum()
    if are_counts and np.allclose(sums, shares * sums.sum(), rtol=0, atol=0.01 * sums.sum()):
        return frequencies.sum(axis=1), True
    # Each sector is scaled to its own sum, since rounded per mille do not add up to 1000.
    within_sector = np.divide(frequencies, sums, out=np.zeros_like(frequencies), where=sums > 0)
    return within_sector @ shares, False
