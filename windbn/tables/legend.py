"""What the lines above and below a table say about its columns, and above all about their units.

A line may name its column, as the legends of weather services do, or speak of the whole table::

    FH = Hourly mean wind speed (in 0.1 m/s)        All times in days
    wdsp: - Mean Wind Speed (kt)                    Units,mph

The first kind is written into the column when the table is read (``described``). The second can be judged only once a
fit has said which column it uses, and for what (``stated_unit``). A unit that follows a number, as in "10 min means"
or "5 years of data", is part of that quantity, and says nothing about a column.

A workbook's legend may be on a sheet of its own. There only the first kind gives a unit, and the second a warning.
Text beside a table may be about one row, and a data frame keeps its ``attrs`` when its numbers are converted. So a unit
in either of those gives only a warning.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from windbn.base.arguments import argument
from windbn.base.errors import shown
from windbn.base.notes import Note
from windbn.tables import kinds
from windbn.tables.factors import split_factor, with_plain_powers, words_of_factor
from windbn.tables.names import UNIT_LABEL, folded, is_unit, split_unit, words
from windbn.tables.table import Column, Table
from windbn.tables.units import SPEED, TIME, UNIT_PATTERN, Quantity, Unit, is_in_thousands, unit_named

__all__ = ["SPEED", "TIME", "described", "stated_unit"]

_LONGEST_LINE = 1000  # characters that are searched
_ROWS_BESIDE = 60  # the first ones, beside which a legend is looked for

# All of these patterns are for text without case and accents.
_UNIT = re.compile(rf"(?<![^\W\d_])(?<![/°])(?:{UNIT_PATTERN})(?![\w/²])")
_LABEL_BEFORE = re.compile(rf"(?:{UNIT_LABEL}\b(?: [^\W\d]+){{0,3}}?[\s:=,;|\"'-]*|[(\[]\s*(?:in )?)$")
_IN_BEFORE = re.compile(r"\b(?:in|en|em|i|w|в|as|are)(?: (?:operating|running|service|calendar|whole|full|decimal))? $")
_NAME_BEFORE = re.compile(r"^$|[:=,;|\t]\s*$| / $")
_NUMBER_BEFORE = re.compile(r"\d[\s,;-]*$")
_RATE_BEFORE = re.compile(r"\b(?:per|pro|par|por|each|every|of the|last|past|recent|all|for|many|few|several|some) $")
_VALUE_AFTER = re.compile(r"[)\]]?\s*[:=,;|\t]\s*[-+]?\d[\d.,]*[\s,;]*$")
_END_AFTER = re.compile(r"\s*(?:$|[)\].,;|\t])")
_SERVICE = re.compile(r"(?:operating|running|service) $|^betriebs")
_SPAN_AFTER = re.compile(r" (?:of (?!operat|service|run)|ago|later|\d)|:? ?\d")
_ONE_WORD_UNIT = re.compile(rf"\W*{UNIT_LABEL}\W+(?!(?:metric|si|standard)\b)([^\W\d]+)\W*")  # "Units: English"
_PLACE_LABEL = re.compile(r"\W*(?:station|site|location|name|project|standort)(?: name)?\s*[:=,;|\t]")
_SCALE_LABEL = re.compile(r"\W*(?:scal|multipl|factor|faktor|facteur)")

# Words with which a line speaks of a table's times, or of its speeds, as a whole.
_ALL_VALUES = rf"^\W*{UNIT_LABEL}\b|\b(?:values|data|figures|numbers|werte|angaben|valeurs|valores|valori|waarden)\b"
_SUBJECTS = {
    TIME: re.compile(
        rf"{_ALL_VALUES}|time|\bages?\b|\bli[fv]e|durat|zeit|dauer|\balter\b|temps|duree|tiempo|edad|durac|\btemp[oi]"
        r"|tijd|\btid|czas|врем|наработ|\bttf|to fail|operating|betriebs"
    ),
    SPEED: re.compile(rf"{_ALL_VALUES}|speed|wind|veloci|vitesse|\bvent|viento|vind|snelheid|anemom|predkosc"),
}
_OTHER_SUBJECTS = {
    TIME: re.compile(r"repair|repar|down|outage|wait|lead|stillstand|arret|parada|warrant|garant"),
    SPEED: re.compile(r"gust|\bboe|rafale|racha|raffic|current|vertical"),
}
_SAMPLING = re.compile(r"interval|step|resolution|averaging|sampling|zone|offset|auflosung|\butc")
_ARGUMENTS = {TIME: "time_unit", SPEED: "unit"}


@dataclass(frozen=True)
class _Entry:
    """A line, or the part of it that describes one column.

    Attributes:
        place: Where it stands, such as "line 4".
        text: Its text.
        column: The name of the column that it describes, or "" if it names none.
        is_on_other_sheet: Whether it stands on another sheet than the table.
    """

    place: str
    text: str
    column: str = ""
    is_on_other_sheet: bool = False


@dataclass(frozen=True)
class _Statement:
    """A unit that a line names.

    Attributes:
        unit: The unit.
        place: Where the line stands.
        text: The part of the line that holds it, without case and accents.
        column: The name of the column that this part describes, or "" if it names none.
        is_firm: Whether it is given as the unit of something, and not only mentioned.
    """

    unit: Unit
    place: str
    text: str
    column: str
    is_firm: bool


def described(table: Table) -> Table:
    """Return the table with the description and the unit that a legend gives each column.

    A unit in a heading is kept. If the legend contradicts it, ``stated_unit`` warns.
    """
    entries = [entry for entry in _entries(table, _lines(table)) if entry.column]
    found = {}
    for column, cells in table.cells.items():
        own = [entry for entry in entries if entry.column == column.name]
        firm = [each for entry in own for each in _statements(entry) if each.is_firm]
        if own:
            column = replace(column, description=" ".join(entry.text for entry in own))
        speeds = [each for each in firm if each.unit.quantity == SPEED]  # a speed may be a mean over some minutes
        firm = speeds or firm
        if _agree(firm) and not _names_unit(column, firm[0].unit.quantity):
            column = replace(column, unit=firm[0].unit.name, unit_place=firm[0].place)
        found[column] = cells
    return table.with_cells(found)


def stated_unit(
    table: Table, column: Column, quantity: Quantity, own: str | None, is_given: bool, *, has_argument: bool = True
) -> str | None:
    """Return the unit that the lines around a table give for a column that has none of its own.

    Where the unit came from, or a warning that those lines leave it in doubt, is added to the table's ``notes``.

    Args:
        table: The table.
        column: A column that a fit uses.
        quantity: What the fit takes it for.
        own: The unit that the column has already, if any.
        is_given: Whether the user gave a unit, which settles a doubt about a column without one.
        has_argument: Whether the user has an argument for the unit. A farm's weather has none.
    """
    entries = [entry for entry in _entries(table, _lines(table)) if entry.column in ("", column.name)]
    statements = [each for entry in entries for each in _statements(entry) if each.unit.quantity == quantity]
    tied = [each for each in statements if each.column and each.is_firm]
    fitting = tied or [each for each in statements if _is_about(each, column)]
    own_unit = unit_named(own) if own else None
    is_settled = is_given and quantity == SPEED  # ``unit`` replaces a table's unit, but ``time_unit`` only converts
    remedy = _remedy(column, quantity, has_argument)

    stated = None
    if own_unit:
        if fitting and not is_settled and not any(_is_same(each.unit, own_unit) for each in fitting):
            _warn(table, column, f"{column.name!r} was read in {own}, but {_said(fitting)}. {remedy}")
        elif column.unit_place.startswith("line"):
            _note_source(table, column, own_unit, column.unit_place)
    elif _agree(fitting):
        stated = fitting[0].unit
        _note_source(table, column, stated, fitting[0].place)
    elif not is_given and (doubts := fitting or _doubts(table, column, quantity, statements)):
        _warn(table, column, f"{column.name!r} names no unit, but {_said(doubts)}. That was not applied. {remedy}")
    elif not is_given and quantity == SPEED and (unknown := _unknown_unit(entries)):
        _warn(table, column, f"{column.name!r} names no unit, but {unknown}, which is not known. {remedy}")

    if not is_settled:
        _warn_of_scale(table, column, quantity, own_unit or stated, entries, remedy)
    return stated.name if stated else None


def _lines(table: Table) -> Iterator[_Entry]:
    """Yield the lines above and below a table, and those on a workbook's sheets of text."""
    gap = table.separator if table.separator in (",", ";", "|", "\t") else " "
    for row in (*table.above, *table.below):
        yield _Entry(f"line {row.line}", gap.join(filter(None, row.cells)))
    for title, rows in table.text_sheets.items():
        for row in rows:
            yield _Entry(f"line {row.line} of the sheet {title!r}", "\t".join(row.cells), is_on_other_sheet=True)


def _lines_aside(table: Table) -> Iterator[_Entry]:
    """Yield a data frame's ``attrs``, and the headings and first rows of the spare columns at a table's right."""
    for text in table.attributes:
        yield _Entry("an entry of attrs", text)
    whole = table.unchosen or table
    spare: list[list[str]] = []
    for column in reversed(table.columns):
        cells = whole.cells[column].texts(slice(_ROWS_BESIDE))
        filled = list(filter(None, cells))
        holds_data = bool(filled) and all(map(kinds.is_datum, filled))
        if len(filled) == len(cells) or (holds_data and 2 * len(filled) > len(cells)):
            break
        if not holds_data:  # the label keeps the heading from being read as the start of its own column's description
            spare.insert(0, [f"Heading: {column.name}", *cells])
    for row in zip(*spare, strict=True):
        for text in (*row, "\t".join(row)):  # a legend's line may fill one cell or several
            yield _Entry("the text beside the table", text)


def _doubts(table: Table, column: Column, quantity: Quantity, statements: list[_Statement]) -> list[_Statement]:
    """Return the units that may be a column's own: of those around the table, or else of those beside it."""
    if doubts := list(filter(_casts_doubt, statements)):
        return doubts
    entries = [entry for entry in _entries(table, _lines_aside(table)) if entry.column in ("", column.name)]
    aside = [each for entry in entries for each in _statements(entry) if each.unit.quantity == quantity]
    fitting = [each for each in aside if (each.column and each.is_firm) or _is_about(each, column)]
    return list(filter(_casts_doubt, fitting))


def _entries(table: Table, around: Iterable[_Entry]) -> list[_Entry]:
    """Cut the lines around a table into the parts that describe a column each, and those that name none."""
    lines = [line for line in around if line.text.strip()]
    if not lines:
        return []
    names = {spelling: column.name for column in table.all_columns for spelling in _spellings(column)}
    any_name = "|".join(map(re.escape, sorted(names, key=len, reverse=True))) or "(?!)"
    # At a line's start, a name may follow a bullet or its position, and any gap may end it. Elsewhere it needs = or :.
    position = r"(?:(?:col(?:umn)?|field|spalte)\.? ?)?\d+(?: ?- ?\d+)?[\s.:)=,;-]+"
    first = rf"^[\W_]*(?:{position})?(?P<first>{any_name})[\"'`]?(?:\s*[:=,;|\t]|\s+[-–—(\[]|\s\s|(?P<space>\s))"
    later = rf"[,;.:]\s*(?P<later>{any_name})\s*[:=]"
    start_of_entry = re.compile(f"{first}|{later}", re.IGNORECASE)
    return [entry for line in lines for entry in _entries_of_line(line, start_of_entry, names)]


def _entries_of_line(line: _Entry, start_of_entry: re.Pattern[str], names: Mapping[str, str]) -> list[_Entry]:
    text = with_plain_powers(line.text[:_LONGEST_LINE])
    starts = [match for match in start_of_entry.finditer(text) if not _is_mere_word(match)]
    ends = [*(match.start() for match in starts), len(text)]
    found = [replace(line, text=text[: ends[0]])]
    for match, end in zip(starts, ends[1:], strict=True):
        part = "first" if match["first"] else "later"
        description = text[match.end(part) : end].lstrip("\"'`:=,;|-–— \t").strip()
        found.append(replace(line, text=description, column=names.get(match[part].lower(), "")))
    return found


def _is_mere_word(match: re.Match[str]) -> bool:
    """Return whether a column's name only begins a sentence, as in "Time zone: UTC". A code such as WS10M does not."""
    name = match["first"]
    if not match["space"]:
        return False
    is_code = len(name) > 1 and (name.isupper() or not name.replace(" ", "").isalpha())
    is_followed_by_unit = re.match(r"(?:is |are )?(?:in|en|em) ", match.string[match.end() :])
    return not is_code and not is_followed_by_unit


def _spellings(column: Column) -> set[str]:
    return {name.lower() for name in (column.name, split_unit(column.name)[0], column.alias) if words(name)}


def _statements(entry: _Entry) -> Iterator[_Statement]:
    """Yield the units that a part of a line names, but for those that belong to a number or to a rate."""
    text = folded(entry.text)
    for match in _UNIT.finditer(text):
        factor, before, after = split_factor(text[: match.start()], text[match.end() :])
        unit = unit_named(f"{factor} {match[0]}".strip())
        if unit is None or _RATE_BEFORE.search(before):
            continue
        has_value = bool(_NUMBER_BEFORE.search(before) or _VALUE_AFTER.match(after))
        is_firm = not has_value and _is_firm(match[0], before, after, entry, has_factor=bool(factor))
        is_clear = unit.quantity == SPEED and match[0] not in ("ms", "m s", "kn", "m.s")
        if unit.quantity == TIME and _is_plural(match[0]) and not has_value and not factor:
            is_firm |= bool(_SERVICE.search(before) or _SERVICE.match(match[0]) or after.startswith(" to fail"))
            is_clear = not _SPAN_AFTER.match(after)  # "Days in service", but not "Twenty years of data"
        if is_firm or is_clear:
            may_apply = bool(entry.column) or not entry.is_on_other_sheet
            yield _Statement(unit, entry.place, text, entry.column, is_firm and may_apply)


def _is_firm(word: str, before: str, after: str, entry: _Entry, has_factor: bool) -> bool:
    """Return whether a unit is given as that of something. Short words, such as "a" or "min", need clear signs."""
    is_speed = getattr(unit_named(word), "quantity", None) == SPEED
    is_plural = _is_plural(word)
    is_at_end = bool(_END_AFTER.match(after))
    is_plural_mark = word == "s" and bool(re.search(r"\w\($", before))  # turbine(s)
    if _LABEL_BEFORE.search(before):
        is_bare_letter = word in ("a", "d", "s", "y") and before.endswith("(")  # as in "Table 3 (a)"
        if is_bare_letter and not entry.column and not _SUBJECTS[TIME].search(before):
            return False
        return (is_at_end or is_speed or is_plural) and not is_plural_mark
    if _IN_BEFORE.search(before):
        return is_speed or is_plural or has_factor or (is_at_end and word in ("h", "hr", "hrs", "d", "yrs", "min"))
    if has_factor and not (entry.column and is_at_end and _NAME_BEFORE.search(before)):
        return False  # "after 1000 hours", or "accuracy: 0.1 m/s"
    if entry.column:  # "operating hours at failure", or the unit alone
        return is_speed or is_plural or (is_at_end and bool(_NAME_BEFORE.search(before)) and len(word) <= 3)
    return is_at_end and (is_speed or is_plural) and bool(_NAME_BEFORE.search(before))


def _is_plural(word: str) -> bool:
    return len(word) > 3 and word not in ("hour", "year", "week", "month", "minute", "second", "timer", "mois")


def _is_about(statement: _Statement, column: Column) -> bool:
    """Return whether a line that names no column gives the unit of all columns like this one."""
    quantity, text = statement.unit.quantity, statement.text
    if not statement.is_firm or (quantity == TIME and _SAMPLING.search(text)):
        return False
    name = folded(column.name)
    has_subject = bool(_SUBJECTS[quantity].search(text))
    other = _OTHER_SUBJECTS[quantity].search(text)
    if other and other[0] not in name:  # "Wind speed and gust in knots" is about both
        return has_subject and bool(re.search(r" (?:and|und|et|y|e|&) ", text))
    shares_word = any(len(word) > 3 and word in text for word in words(name))
    return has_subject or shares_word or quantity == SPEED


def _casts_doubt(statement: _Statement) -> bool:
    """Return whether a unit that is not tied to a column may still be its own, and not the one that is assumed."""
    if statement.unit.quantity == SPEED:
        is_threshold = not statement.is_firm and statement.unit.name[0].isdigit()  # "calms are below 0.1 m/s"
        is_place_name = _PLACE_LABEL.match(statement.text) and not _SUBJECTS[SPEED].search(statement.text)
        return statement.unit.size != 1 and not is_threshold and (statement.is_firm or not is_place_name)
    return not _SAMPLING.search(statement.text)


def _unknown_unit(entries: list[_Entry]) -> str | None:
    """Return the words "line 2 gives the unit 'english'", if a line only gives a unit, and that is not known."""
    for entry in entries:
        match = _ONE_WORD_UNIT.fullmatch(folded(entry.text))
        if match and not unit_named(match[1]) and not is_unit(match[1]):
            return f"{entry.place} gives the unit {shown(match[1])}"
    return None


def _names_unit(column: Column, quantity: Quantity) -> bool:
    """Return whether a heading has a unit, in its usual place or as a word of the name."""
    if column.unit and (is_unit(column.unit) or unit_named(column.unit)):
        return True
    units = [unit_named(word) for word in words(column.name) if len(word) > 2]
    return any(unit and unit.quantity == quantity for unit in units)


def _is_same(one: Unit, other: Unit) -> bool:
    return one.quantity == other.quantity and abs(one.size / other.size - 1) < 1e-9


def _agree(statements: list[_Statement]) -> bool:
    """Return whether there are statements, and they all name one unit."""
    return bool(statements) and all(_is_same(each.unit, statements[0].unit) for each in statements)


def _said(statements: list[_Statement]) -> str:
    """Return the words "line 3 names knots", with each different unit."""
    firsts: dict[float, _Statement] = {}
    for each in statements:
        firsts.setdefault(each.unit.size, each)
    names_by_place: dict[str, list[str]] = {}
    for each in firsts.values():
        names_by_place.setdefault(each.place, []).append(each.unit.name)
    return " and ".join(f"{place} names {' and '.join(names)}" for place, names in names_by_place.items())


def _note_source(table: Table, column: Column, unit: Unit, place: str) -> None:
    table.add_note(Note("unit-from-legend", f"{place} gives the unit of {column.name!r} as {unit.name}.", column.name))


def _warn(table: Table, column: Column, text: str) -> None:
    table.add_note(Note("unit-in-doubt", text, column.name, is_warning=True))


def _remedy(column: Column, quantity: Quantity, has_argument: bool) -> str:
    """Return the sentence that says how to settle a doubt about a column's unit."""
    if not has_argument:
        return "Put the right unit in the column's heading."
    if quantity == TIME and column.unit:
        return f"If the heading is wrong, correct it, since {argument('time_unit')} only converts from its unit."
    return f"Put the right unit in the column's heading, or give it with {argument(_ARGUMENTS[quantity])}."


def _warn_of_scale(
    table: Table, column: Column, quantity: Quantity, unit: Unit | None, entries: list[_Entry], remedy: str
) -> None:
    """Warn if a heading or a legend speaks of a factor that was not applied, and that the cells may or may not have."""
    if is_in_thousands(column) or (unit and unit.name[0].isdigit()):
        return
    if quantity == TIME:
        remedy = "If the cells lack that factor, multiply them by it. Then take those words out."
    for entry in (_Entry("its heading", with_plain_powers(column.name), column.name), *entries):
        text = folded(entry.text)
        said = words_of_factor(text, quantity)
        is_about_values = _SUBJECTS[quantity].search(text) and not _OTHER_SUBJECTS[quantity].search(text)
        if said and (entry.column or _SCALE_LABEL.match(text) or (is_about_values and not _SAMPLING.search(text))):
            doubt = f"{column.name!r} was read with no factor, but {entry.place} says {shown(said)}."
            _warn(table, column, f"{doubt} {remedy}")
            return
