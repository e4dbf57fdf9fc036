"""Where a table's data start, and what its columns are called.

The search goes upwards from the data. The later rows show which columns hold numbers or dates. The first row of that
pattern starts the data, and the names are the nearest full row of words above it. That finds them in all of these::

    Campbell logger (TOA5)     NREL wind resource (.srw)     NDBC buoy
    TOA5,site,CR1000           loc_id,city,AR,USA            #YY  MM DD WSPD      names, in a comment
    TIMESTAMP,WS,WS            Flat lands, Arkansas          #yr  mo dy m/s       units
    TS,m/s,m/s                 Speed,Speed                   2019 08 01 1.6
    ,Avg,Max                   m/s,m/s
    2016-01-09,8.4,11.3        50,80
                               9.4,11.6

The logger has a row of statistics under its units, and NREL's file a row of heights. Both become part of the names.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from typing import Self
from unicodedata import normalize

from windbn.tables.grid import Row
from windbn.tables.heights import at_height, bare_heights, marked_heights
from windbn.tables.kinds import (
    DATE,
    EMPTY,
    NUMBER,
    TEXT,
    Kind,
    is_bound,
    is_bound_with_unit,
    is_datum,
    is_text,
    is_value,
    kind,
    uncommented,
    unit_in,
)
from windbn.tables.names import is_statistic, is_sure_unit, is_unit, names_units, words
from windbn.tables.quantities import is_quantity
from windbn.tables.units import unit_named

_LONGEST_PREAMBLE = 40  # rows
_LAST_ROWS = 20  # from which the data's own texts are taken
_MAJORITY = 4  # cells that must agree for each that does not
_OTHER_STATISTICS = ("std", "sd", "max", "min")
_MOST_EXTRA_ROWS = 8  # between the names and the data


@dataclass(frozen=True)
class DataPattern:
    """What a row of a table's data looks like.

    Attributes:
        kinds: Whether each column of values holds numbers or dates, by its position. Columns of text are left out.
        with_units: The columns of numbers whose cells carry units, as "410 days" does.
        texts: Some of the cells of text in the data, each after its position.
        has_fractions: Whether some numbers in the data are not whole.
    """

    kinds: dict[int, Kind]
    with_units: frozenset[int] = frozenset()
    texts: frozenset[tuple[int, str]] = frozenset()
    has_fractions: bool = False

    @classmethod
    def of(cls, rows: list[Row]) -> Self:
        """Return the pattern of the last two thirds of the rows with values, which lie beyond any preamble."""
        with_values = [row for row in rows if any(map(is_datum, row.cells))]
        counts: dict[int, Counter[Kind]] = defaultdict(Counter)
        quantities: Counter[int] = Counter()
        for row in with_values[len(with_values) // 3 :]:
            for position, cell in enumerate(row.cells):
                found = kind(cell)
                if found != EMPTY:
                    counts[position][found] += 1
                    quantities[position] += found == TEXT and is_quantity(cell)
        preferred: tuple[Kind, ...] = (NUMBER, DATE, TEXT)  # the first wins a tie
        usual = {position: max(preferred, key=count.__getitem__) for position, count in counts.items()}
        with_units = frozenset(position for position in counts if 3 * quantities[position] >= counts[position].total())
        usual.update(dict.fromkeys(with_units, NUMBER))
        last_cells = [
            each for row in with_values[len(with_values) // 2 :][-_LAST_ROWS:] for each in enumerate(row.cells)
        ]
        texts = frozenset((at, cell) for at, cell in last_cells if usual.get(at) == TEXT and is_text(cell))
        has_fractions = any(kind(cell) == NUMBER and not cell.isdecimal() for _, cell in last_cells)
        kinds: dict[int, Kind] = {position: found for position, found in usual.items() if found != TEXT}
        return cls(kinds, with_units, texts, has_fractions)

    def kind_at(self, cells: list[str], position: int) -> Kind:
        """Return what a row holds in a column. A quantity is a number in a column of such, and text elsewhere."""
        if position >= len(cells):
            return EMPTY
        cell = cells[position]
        if position in self.with_units and (is_quantity(cell) or is_bound_with_unit(cell)):
            return NUMBER
        if self.kinds == {position: NUMBER} and is_bound(cell):  # over several columns, it may name a bin
            return NUMBER
        if kind(normalize("NFKC", cell)) == NUMBER:  # a row with full-width digits is faulty data, and no header
            return NUMBER
        return kind(cell)

    def fits(self, cells: list[str]) -> bool:
        """Return whether a row looks like the data. Empty cells count neither for nor against it."""
        right = wrong = 0
        for position, expected in self.kinds.items():
            found = self.kind_at(cells, position)
            if found == expected:
                right += 1
            elif found != EMPTY:
                wrong += 1
        return right > _MAJORITY * wrong

    def is_wordy(self, cells: list[str]) -> bool:
        """Return whether a row has words over at least half of the columns of values, and hardly any values there."""
        found = [self.kind_at(cells, position) for position in self.kinds if position < len(cells) and cells[position]]
        values = found.count(NUMBER) + found.count(DATE)
        return found.count(TEXT) > _MAJORITY * values and 2 * len(found) >= len(self.kinds)


@dataclass(frozen=True)
class Header:
    """What stands above a table's data.

    Attributes:
        pattern: What a row of the data looks like.
        start: How many rows come before the data, not counting comments.
        names: The columns' names. There are none if the table has no header.
        units: The row of units, if there is one.
        aliases: A second row of names above the first, if there is one.
        line: The line of the names, or 0.
        own_lines: The lines of the names and of all rows that were read with them.
        heights_line: The line that was read as the columns' heights, if there is one.
        unread_lines: The lines under the names that have a label where the data have a date, and were not understood.
    """

    pattern: DataPattern
    start: int
    names: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    aliases: list[str] = field(default_factory=list)
    line: int = 0
    own_lines: tuple[int, ...] = ()
    heights_line: int | None = None
    unread_lines: tuple[int, ...] = ()

    def may_be_data(self) -> bool:
        """Return whether the names look like a faulty row: one recurs below it, and those of values have digits."""
        over_values = [name for position, name in enumerate(self.names) if position in self.pattern.kinds]
        recurs = bool(self.pattern.texts.intersection(enumerate(self.names)))
        return recurs and bool(over_values) and all(any(map(str.isdigit, name)) for name in over_values)


def find_header(rows: list[Row], comments: list[Row]) -> Header:
    """Return the header of a table, from its first rows that are not comments and the comments among them."""
    pattern = DataPattern.of(rows)
    if not pattern.kinds:  # in a table of text alone, the first of the fullest rows is the header
        fullest = max(range(len(rows)), key=lambda index: _filled(rows[index].cells))
        line, names = rows[fullest]
        return Header(pattern, fullest + 1, names, line=line, own_lines=(line,))

    first = _first_row_of_data(pattern, rows)
    width = Counter(_filled(row.cells) for row in rows[first:]).most_common(1)[0][0]
    comments = [_without_mark(row) for row in comments if row.line < rows[first].line]
    name_rows = _name_rows(pattern, rows[:first], width)
    if not name_rows:
        name_rows = _name_rows(pattern, _as_wide_as(rows[first], comments), width)
    if not name_rows and first > 0:
        above = rows[first - 1]
        if _filled(above.cells) >= width and any(map(is_text, above.cells)):  # some names are numbers: time,10,40
            name_rows = [above]
    if not name_rows:  # any row with a value is then data, so that a faulty first row is reported and not skipped
        start = next((index for index in range(first) if _has_value(rows[index].cells)), first)
        return Header(pattern, start)

    line = name_rows[-1].line
    names, aliases = _names_and_aliases(name_rows)
    header = Header(pattern, 0, names, aliases=aliases, line=line, own_lines=(line,))
    is_statement = _filled(name_rows[0].cells) <= 2 or names_units(name_rows[0].cells[0])  # such as "Units,days"
    if names != _tidied(name_rows[-1].cells) or (aliases and not is_statement):
        header = replace(header, own_lines=(name_rows[0].line, line))
    elif len(name_rows) > 1 and _filled(name_rows[0].cells) > 2 and (heights := marked_heights(name_rows[0].cells)):
        header = _with_heights(header, name_rows[0].line, heights)
    for row in sorted(rows[: first + _MOST_EXTRA_ROWS] + comments):
        if row.line > line:
            extended = _with_row(header, row, is_among_data=row.line > rows[first].line)
            if extended is None:
                break
            header = replace(extended, own_lines=(*header.own_lines, row.line))
    start = next((index for index, row in enumerate(rows) if row.line > max(header.own_lines)), len(rows))
    heights = bare_heights(header.names, header.units, pattern.kinds, rows[start:])
    if heights and header.heights_line is None:
        return replace(_with_heights(header, rows[start].line, heights), start=start + 1)
    return replace(header, start=start)


def _with_row(header: Header, row: Row, is_among_data: bool) -> Header | None:
    """Return the header with what a row under it adds to it, or None if the row is no part of it."""
    cells, pattern = row.cells, header.pattern
    if is_among_data and header.heights_line is None and len(header.own_lines) == 1:
        return None
    if _is_statistic_row(cells):
        return replace(header, names=_with_statistics(header.names, cells))
    if not header.units and _is_unit_row(cells) and pattern.is_wordy([cell or "?" for cell in cells]):
        return replace(header, units=["" if cell == "-" else cell.strip("()[] ") for cell in cells])
    heights = marked_heights(cells)
    if heights and header.heights_line is None and not _has_labelled_rows(pattern, cells):
        return _with_heights(header, row.line, heights)
    # pandas writes each further level of its names with a label above the dates, and last the dates' own name.
    has_label = pattern.kinds.get(0) == DATE and is_text(cells[0]) and not any(map(str.isdigit, cells[0]))
    if not has_label:
        return None
    has_levels = header.heights_line is not None or len(set(header.names)) < len(header.names)
    if has_levels and _filled(cells) == 1:
        return replace(header, names=[cells[0], *header.names[1:]])
    if has_levels and len(cells) == len(header.names):
        return replace(header, names=_told_apart(header.names, cells))
    is_all_values = len(pattern.kinds) == len(cells) == len(header.names)  # as a logger's record is, and no log
    if is_all_values and pattern.has_fractions and all(cell.isdecimal() for cell in cells[1:] if cell):
        return replace(header, unread_lines=(*header.unread_lines, row.line))
    return None


def _has_labelled_rows(pattern: DataPattern, cells: list[str]) -> bool:
    """Return whether a row that starts with a word such as "Level sensor" may be data, since all start with words."""
    has_label = any(is_text(cell) and position not in pattern.kinds for position, cell in enumerate(cells))
    return has_label and pattern.fits(cells) and DATE not in pattern.kinds.values()


def _with_heights(header: Header, line: int, heights: dict[int, float]) -> Header:
    """Return the header with the heights on a line added to the names. A merged cell names several heights."""
    names = list(header.names)
    name = ""
    for position in range(len(names)):
        name = names[position] or name
        if position in heights:
            names[position] = at_height(name, heights[position]).strip()
    return replace(header, names=names, heights_line=line, own_lines=(*header.own_lines, line))


def _told_apart(names: list[str], cells: list[str]) -> list[str]:
    """Return the names, with the cell under it added to each that is repeated."""
    pairs = zip(names, cells, strict=True)
    return [f"{name} {cell}".strip() if names.count(name) > 1 else name for name, cell in pairs]


def _tidied(cells: list[str]) -> list[str]:
    return [" ".join(cell.split()) for cell in cells]


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _has_value(cells: list[str]) -> bool:
    return any(map(is_value, cells))


def _touch(above: Row, below: Row) -> bool:
    """Return whether no line lies between two rows. A quoted cell may run over several lines."""
    further_lines = sum(cell.count("\n") for cell in above.cells)
    return above.line + further_lines + 1 == below.line


def _without_mark(comment: Row) -> Row:
    """Return a comment without the mark that starts it. A # that is a cell of its own may be a name, so it stays."""
    first, *rest = comment.cells
    return Row(comment.line, [uncommented(first) or "#", *rest])


def _as_wide_as(data: Row, comments: list[Row]) -> list[Row]:
    """Return the comments that have as many cells as a row of data, if need be without their leading #."""
    found = []
    for line, cells in comments:
        if cells[0] == "#" and len(cells) > len(data.cells):
            cells = cells[1:]
        if len(cells) == len(data.cells):
            found.append(Row(line, cells))
    return found


def _first_row_of_data(pattern: DataPattern, rows: list[Row]) -> int:
    """Return the index of the first row that fits the pattern, not counting facts above the true header.

    A preamble such as "Turbines, 5" fits a table of names and numbers. What gives it away is a row of names below it.
    """
    fitting = [index for index, row in enumerate(rows) if pattern.fits(row.cells)]
    if not fitting:
        return next(index for index, row in enumerate(rows) if any(map(is_datum, row.cells)))
    first = fitting[0]
    for index in range(first + 1, min(fitting[-1], first + _LONGEST_PREAMBLE)):
        cells = rows[index].cells
        is_names = _filled(cells) >= 2 and pattern.is_wordy(cells) and not _has_value(cells)
        if not is_names or any(cells == row.cells for row in rows[:index]):  # a repeated header is not a new one
            continue
        next_fitting = next(later for later in fitting if later > index)
        if _filled(cells) < _filled(rows[next_fitting].cells) - 1:  # only an index column may lack its name
            continue
        # Rows that have names of their own are data, unless they are the smaller part and an empty line ends them.
        has_names_above = any(
            pattern.is_wordy(row.cells) and _filled(row.cells) >= _filled(cells) for row in rows[:first]
        )
        fitting_above = sum(earlier < index for earlier in fitting)
        is_set_apart = not _touch(rows[index - 1], rows[index]) and fitting_above < len(fitting) / 2
        if is_set_apart or not has_names_above:
            first = next_fitting
    return first


def _name_rows(pattern: DataPattern, rows: list[Row], width: int) -> list[Row]:
    """Return the row of names, after the row that touches it from above if there is one. Without names, return none.

    Args:
        pattern: What the data look like.
        rows: The rows above the data.
        width: How many filled cells a row of the data usually has.
    """
    wordy = [index for index, row in enumerate(rows) if pattern.is_wordy(row.cells) and 2 * _filled(row.cells) >= width]
    wordy = [index for index in wordy if index == wordy[0] or not _is_wordy_data(pattern, rows[index].cells)]
    if not wordy:
        return []
    # Take the last full row of words, which passes over a short remark between the names and the data.
    needed = min(width, max(_filled(rows[index].cells) for index in wordy))
    if width > 2:
        needed -= 1  # an index column may lack its name
    index = max(index for index in wordy if _filled(rows[index].cells) >= needed)
    # That may be a row of units or statistics, so climb over those.
    while index > 0 and _touch(rows[index - 1], rows[index]):
        cells, above = rows[index].cells, rows[index - 1].cells
        if index - 2 in wordy and marked_heights(above) and (_is_unit_row(cells) or _is_statistic_row(cells)):
            index -= 2
        elif index - 1 in wordy and _has_names_above(cells, above, width):
            index -= 1
        else:
            break
    if index > 0 and _touch(rows[index - 1], rows[index]):
        return [rows[index - 1], rows[index]]
    return [rows[index]]


def _is_wordy_data(pattern: DataPattern, cells: list[str]) -> bool:
    """Return whether a row of words is data all the same.

    It is if it shares a text with the data, as a row with a status and a faulty time does. It is also if its words are
    those of cells such as "5 days". "0.1 m/s" is not one of those, but a unit.
    """
    if pattern.texts.intersection(enumerate(cells)):
        return True
    own = [cells[position] for position in pattern.kinds if position < len(cells) and cells[position]]
    return all(is_datum(cell) and not unit_named(cell) for cell in own)


def _has_names_above(cells: list[str], above: list[str], width: int) -> bool:
    """Return whether a row of words is not the names itself, but belongs under the row of words above it."""
    if width == 1 and _is_faulty_value(max(cells)):
        return True
    if _filled(above) < _filled(cells):
        return False
    # In a single column, "hours" under "My log" is a name under a title, and only "m/s" or "h" is a unit.
    if width <= 1 and not is_sure_unit(cells[0]) and len(cells[0]) >= 3:
        return False
    if marked_heights(cells):  # these are names too, unless the names are further up
        return _is_unit_row(above) or _is_statistic_row(above)
    return _is_unit_row(cells) or _is_statistic_row(cells)


def _is_faulty_value(cell: str) -> bool:
    """Return whether a single column's cell is more like a faulty value ("about 5", ">5", "2 days") than a name."""
    parts = cell.lstrip("<>~≈").split() or [""]
    is_garbled_number = parts[0][:1].isdigit() and all(len(word) <= 3 for word in words(cell))
    return is_value(parts[-1]) or is_garbled_number or bool(unit_in(cell))


def _is_unit_row(cells: list[str]) -> bool:
    """Return whether most filled cells may be units. A quarter will do if one of them can be nothing else."""
    filled = [cell for cell in cells if cell]
    if _has_value(filled):
        return False
    units = sum(map(is_unit, filled))
    return 2 * units > len(filled) or (any(map(is_sure_unit, filled)) and 4 * units >= len(filled))


def _is_statistic_row(cells: list[str]) -> bool:
    return 2 * sum(map(is_statistic, cells)) > _filled(cells)


def _names_and_aliases(name_rows: list[Row]) -> tuple[list[str], list[str]]:
    """Return the columns' names, and their second names if the row above gives any.

    If names repeat, the row above holds groups that tell them apart, as "80 m" does over "Mean" and "Max" in a
    spreadsheet. Otherwise a row above that is just as full names the columns again, perhaps in another language.
    """
    names = _tidied(name_rows[-1].cells)
    above = name_rows[0].cells
    if len(name_rows) == 1 or _has_value(above) or _filled(above) <= 1:  # one cell is a title
        return names, []
    if len(above) == len(names) and len(set(names)) < len(names):
        group = ""
        for position, cell in enumerate(above):
            group = cell or group  # a merged cell has its text in its first column only
            names[position] = f"{group} {names[position]}".strip()
        return names, []
    if _filled(above) == _filled(names) or (marked_heights(names) and len(above) == len(names)):
        return names, above
    return names, []


def _with_statistics(names: list[str], statistics: list[str]) -> list[str]:
    """Return the names with a logger's statistic added, where it shows that a column is no mean or tells two apart."""
    extended = list(names)
    for position, (name, statistic) in enumerate(zip(names, statistics, strict=False)):
        is_no_mean = statistic.lower() in _OTHER_STATISTICS and statistic.lower() not in name.lower()
        if is_no_mean or (statistic and names.count(name) > 1):
            extended[position] = f"{name} {statistic}"
    return extended
