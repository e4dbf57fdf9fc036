"""Where a table starts, and what its columns are called."""

from collections import Counter
from dataclasses import dataclass, field

from windbn.tables.grid import Row
from windbn.tables.kinds import DATE, EMPTY, NUMBER, TEXT, is_value, kind, uncommented, unit_in
from windbn.tables.names import is_statistic, is_sure_unit, is_unit, words

_LONGEST_PREAMBLE = 40


@dataclass
class Header:
    """The data start at the row ``start``. ``kinds`` has the columns that hold numbers or dates.

    ``aliases`` is a second row of names, and ``heights`` the line that was read as the columns' heights.
    """

    start: int
    kinds: dict[int, str]
    names: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    aliases: list[str] = field(default_factory=list)
    line: int = 0
    heights: int | None = None

    def fits(self, cells: list[str]) -> bool:
        """Whether a row looks like the data."""
        found = [(kind(cells[index]), own) for index, own in self.kinds.items() if index < len(cells)]
        right, wrong = sum(one == own for one, own in found), sum(one not in (own, EMPTY) for one, own in found)
        return right > 4 * wrong

    def is_wordy(self, cells: list[str]) -> bool:
        """Whether a row has words over most columns of values, and no values there."""
        found = [kind(cells[index]) for index in self.kinds if index < len(cells) and cells[index]]
        return found.count(TEXT) > 4 * (found.count(NUMBER) + found.count(DATE)) and 2 * len(found) >= len(self.kinds)


def find_header(rows: list[Row], comments: list[Row]) -> Header:
    """From the first rows that are not comments, and the comments among them."""
    header = Header(0, _kinds([cells for _, cells in rows]))
    if not header.kinds:
        most = max(_filled(cells) for _, cells in rows)
        index = next(index for index, (_, cells) in enumerate(rows) if _filled(cells) == most)
        return Header(index + 1, {}, rows[index][1], line=rows[index][0])
    first = _first_data(header, rows)
    width = Counter(_filled(cells) for _, cells in rows[first:]).most_common(1)[0][0]
    notes = [(line, _bare(cells)) for line, cells in comments if line < rows[first][0]]
    block = _block(header, rows[:first], width) or _block(header, _as_wide(notes, rows[first][1]), width)
    if not block and first and _filled(rows[first - 1][1]) >= width and any(map(_is_text, rows[first - 1][1])):
        block = [rows[first - 1]]  # some of the names are numbers
    if not block:
        header.start = next(n for n, (_, cells) in enumerate(rows) if n == first or any(map(is_value, cells)))
        return header
    last = _name(header, block, [row for row in sorted(rows[: first + 1] + notes) if row[0] > block[-1][0]])
    header.start = next((index for index, (line, _) in enumerate(rows) if line > last), len(rows))
    _read_heights(header, rows[header.start :])
    return header


def _is_text(cell: str) -> bool:
    return kind(cell) == TEXT


def _touch(above: Row, below: Row) -> bool:
    """Whether no line lies between two rows."""
    return above[0] + sum(each.count("\n") for each in above[1]) + 1 == below[0]


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _bare(cells: list[str]) -> list[str]:
    """A comment's cells. A # that is a cell of its own may be a name, so it stays for now."""
    return [uncommented(cells[0]) or "#", *cells[1:]]


def _as_wide(notes: list[Row], data: list[str]) -> list[Row]:
    rows = [(line, cells[1:] if cells[0] == "#" and len(cells) > len(data) else cells) for line, cells in notes]
    return [(line, cells) for line, cells in rows if len(cells) == len(data)]


def _kinds(rows: list[list[str]]) -> dict[int, str]:
    """From the later rows with values, which lie beyond any preamble."""
    valued = [cells for cells in rows if any(map(is_value, cells))]
    counts: dict[int, Counter[str]] = {}
    for cells in valued[len(valued) // 3 :]:
        for index, cell in enumerate(cells):
            if (own := kind(cell)) != EMPTY:
                counts.setdefault(index, Counter())[own] += 1
    usual = {index: max((NUMBER, DATE, TEXT), key=each.__getitem__) for index, each in counts.items()}
    return {index: own for index, own in usual.items() if own != TEXT}


def _first_data(header: Header, rows: list[Row]) -> int:
    """The first row that fits, unless it is a fact such as "Turbines, 5" above the true header."""
    fitting = [index for index, (_, cells) in enumerate(rows) if header.fits(cells)]
    if not fitting:
        return next(index for index, (_, cells) in enumerate(rows) if any(map(is_value, cells)))
    first = fitting[0]
    for index in range(first + 1, min(fitting[-1], first + _LONGEST_PREAMBLE)):
        cells = rows[index][1]
        earlier = [each for _, each in rows[:index]]
        if _filled(cells) < 2 or not header.is_wordy(cells) or any(map(is_value, cells)) or cells in earlier:
            continue
        after = next(each for each in fitting if each > index)
        has_own = any(header.is_wordy(each) and _filled(each) >= _filled(cells) for each in earlier[:first])
        is_apart = not _touch(rows[index - 1], rows[index]) and sum(each < index for each in fitting) < len(fitting) / 2
        if _filled(cells) >= _filled(rows[after][1]) - 1 and (is_apart or not has_own):
            first = after
    return first


def _is_unit_row(cells: list[str]) -> bool:
    filled = [each for each in cells if each]
    sure, likely = sum(map(is_sure_unit, filled)), sum(map(is_unit, filled))
    return not any(map(is_value, filled)) and (2 * likely > len(filled) or (sure > 0 and 4 * likely >= len(filled)))


def _is_spoilt(cell: str) -> bool:
    """Whether a lone column's cell is more like a faulty value, such as "about 5", than a name under a title."""
    parts = cell.lstrip("<>~≈").split() or [""]
    is_wordless = parts[0][:1].isdigit() and not any(len(each) > 3 for each in words(cell))
    return is_value(parts[-1]) or is_wordless or bool(unit_in(cell))


def _is_statistic_row(cells: list[str]) -> bool:
    return 2 * sum(map(is_statistic, cells)) > _filled(cells)


def _block(header: Header, rows: list[Row], width: int) -> list[Row]:
    """The row of names, after the row above it if there is one."""
    wordy = [n for n, (_, cells) in enumerate(rows) if header.is_wordy(cells) and 2 * _filled(cells) >= width]
    if not wordy:
        return []
    full = [
        n
        for n in wordy
        if _filled(rows[n][1]) >= min(width, max(_filled(rows[each][1]) for each in wordy)) - (width > 2)
    ]
    index = full[-1]
    while index - 1 in wordy and _touch(rows[index - 1], rows[index]):
        cells, above = rows[index][1], rows[index - 1][1]
        is_named = _filled(above) >= _filled(cells) and (width > 1 or is_sure_unit(cells[0]) or len(cells[0]) < 3)
        is_spoilt = width == 1 and _is_spoilt(max(cells))
        if not (is_spoilt or (is_named and (_is_unit_row(cells) or _is_statistic_row(cells)))):
            break
        index -= 1
    has_above = index > 0 and _touch(rows[index - 1], rows[index])
    return rows[index - has_above : index + 1]


def _name(header: Header, block: list[Row], below: list[Row]) -> int:
    """Set the names and units, and give the header's last line."""
    header.line, names = block[-1]
    names, last = [" ".join(each.split()) for each in names], header.line
    above = block[0][1] if len(block) > 1 and not any(map(is_value, block[0][1])) else []
    if _filled(above) > 1 and len(above) == len(names) and len(set(names)) < len(names):
        group = ""
        for index, each in enumerate(above):  # a merged cell has its text in its first column only
            group = each or group
            names[index] = f"{group} {names[index]}".strip()
    elif _filled(above) == _filled(names) > 1:
        header.aliases = above
    for line, cells in below:
        if _is_statistic_row(cells):
            for index, each in enumerate(cells[: len(names)]):
                is_other = each.lower() in ("std", "sd", "max", "min") and each.lower() not in names[index].lower()
                names[index] += f" {each}" * (is_other or (names.count(names[index]) > 1 and bool(each)))
        elif _is_unit_row(cells) and not header.units and header.is_wordy([each or "?" for each in cells]):
            header.units = ["" if each == "-" else each.strip("()[] ") for each in cells]
        else:
            break
        last = line
    header.names = names
    return last


def _read_heights(header: Header, rows: list[Row]) -> None:
    """A row of whole numbers under the units tells equal names apart, or gives all columns one height."""
    if len(rows) < 2 or not header.units or DATE in header.kinds.values():
        return
    names, (line, cells) = header.names, rows[0]
    named = (index for index in header.kinds if index < min(len(names), len(cells)) and names[index])
    found = {index: cells[index].removesuffix(".0").removesuffix(",0") for index in named}
    heights = {index: cell for index, cell in found.items() if cell.isdecimal() and 0 < int(cell) < 1000}
    if len(heights) < max(len(found) - 1, 2):  # one column may have been added, such as an index
        return
    pairs = [(names[index], cell) for index, cell in heights.items()]
    tells_apart = len({name for name, _ in pairs}) < len(pairs) == len(set(pairs))
    height, count = Counter(heights.values()).most_common(1)[0]
    is_shared = count >= max(len(found) - 1, 3) and not any(each.count(height) > 1 for _, each in rows[1:4])
    if tells_apart or (is_shared and len(set(header.units)) > 2):
        header.names = [
            f"{name} at {heights[index]} m" if index in heights else name for index, name in enumerate(names)
        ]
        header.heights, header.start = line, header.start + 1
