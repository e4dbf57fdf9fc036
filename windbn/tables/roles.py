"""Which column plays which role.

A fit asks for roles, such as "time" or "count", and not for headings. A column gets a role because the user said so
(``choose``), or because its heading is or contains one of the role's common names (``assign``). Where two columns fit
equally well, the user is asked to choose.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from windbn.base.arguments import argument, as_list
from windbn.base.errors import ArgumentError, DataError, nearest, shown
from windbn.tables.names import contains, folded, key, split_unit

Chosen = str | Sequence[str] | Mapping[str, str] | None
"""A user's choice of columns: ``"NAME"`` for the first role, ``"ROLE=NAME"``, a list of those, or ``{ROLE: NAME}``."""

_MOST_LISTED = 40


@dataclass(frozen=True)
class Role:
    """A purpose that a column is needed for.

    Attributes:
        name: What the user writes for ROLE in ``ROLE=NAME``.
        names: The headings that such a column commonly has. Messages suggest the first.
    """

    name: str
    names: tuple[str, ...]


@dataclass(frozen=True)
class Column:
    """The heading of one column. The table holds its cells.

    Attributes:
        name: The heading, made unique within its table. A column without one is called "column 3", say.
        unit: The unit as it is written in the heading or in a row of units.
        alias: The column's entry in a second row of names, if the table has one.
        description: What a legend or the file's metadata says that the column is.
        unit_place: Where ``unit`` was found, such as "line 4", if not in the heading or in a row of units.
    """

    name: str
    unit: str | None = None
    alias: str = field(default="", compare=False, repr=False)
    description: str = field(default="", compare=False, repr=False)
    unit_place: str = field(default="", compare=False, repr=False)


def table_error(table: str, message: str, place: str = "") -> DataError:
    """Return an error that names a table, and a place in it such as "line 3, column 'age'"."""
    if place:
        error = DataError(f"{table}, {place}: {message}")
        error.detail = f"{place}: {message}"
    else:
        error = DataError(f"{table}: {message}")
        error.detail = message
    return error


def listed(columns: Sequence[Column]) -> str:
    """Return the columns' names for a message. Of a very wide table, only the first are named."""
    names = ", ".join(shown(column.name) for column in columns[:_MOST_LISTED])
    if len(columns) > _MOST_LISTED:
        return f"{names} and {len(columns) - _MOST_LISTED} more"
    return names


def column_argument(name: str, role: str | None = None) -> str:
    """Return what a user would type to choose a column, for a role if one is given."""
    return argument("column", f"{role}={name}" if role else name)


def several(table: str, what: str, columns: Sequence[Column], role: str | None = None, advice: str = "") -> DataError:
    """Return the error that asks which of several columns is ``what``. ``advice`` adds another way to choose."""
    example = column_argument(columns[0].name, role)
    message = f"several columns could be the {what}: {listed(columns)}. Choose one, as in {example}."
    return table_error(table, f"{message} {advice}" if advice else message)


def is_named(column: Column, role: Role) -> bool:
    """Return whether the column's heading, with or without its unit, is exactly one of the role's names."""
    spellings = {key(column.name), _key_without_unit(column.name)}
    return any(key(name) in spellings for name in role.names)


def likeness(name: str, role: Role) -> int:
    """Return the length of the longest of the role's names that a heading contains, or 0 if it contains none."""
    return max((len(key(each)) for each in role.names if contains(name, each)), default=0)


def find(table: str, columns: Sequence[Column], given: object) -> Column:
    """Return the column that a user means by a name, or by a position from 1.

    The name is compared ever more loosely: as typed, without case and accents, without punctuation and plurals, and
    without the unit. A number is a position unless a column has exactly that heading.
    """
    text = str(given).strip()
    spellings: list[Callable[[str], str]] = [str, folded, key, _key_without_unit]
    for spelling in spellings:
        matches = [column for column in columns if spelling(column.name) == spelling(text)]
        if len(matches) > 1:
            raise several(table, f"one called {shown(text)}", matches)
        if matches:
            return matches[0]
        if text.isdecimal() and 1 <= int(text) <= len(columns):
            return columns[int(text) - 1]
    meant = nearest(text, [column.name for column in columns])
    hint = f" Did you mean {meant!r}?" if meant else ""
    raise table_error(table, f"has no column {shown(text)}.{hint} Its columns are {listed(columns)}.")


def choose(table: str, columns: Sequence[Column], roles: Sequence[Role], chosen: Chosen) -> dict[str, Column]:
    """Return the columns that the user gave roles to, by role. A name without a role is for the first role."""
    known = {key(role.name): role.name for role in roles}
    found: dict[str, Column] = {}
    for given_role, name in _roles_and_names(chosen, columns, roles):
        role = known.get(key(str(given_role)))
        if role is None:
            accepted = ", ".join(known.values())
            raise ArgumentError(f"a column has no role {shown(given_role)} here. Accepted: {accepted}.")
        column = find(table, columns, name)
        if found.get(role, column) != column:
            raise ArgumentError(f"two columns are given for {role}. Write each as ROLE=NAME, with its own role.")
        if any(other != role and taken == column for other, taken in found.items()):
            raise ArgumentError(f"the column {column.name!r} is given for two roles.")
        found[role] = column
    return found


def assign(table: str, columns: Sequence[Column], roles: Sequence[Role], chosen: Chosen) -> dict[str, Column]:
    """Return the column of each role that has one, in the order of ``roles``.

    The choices in ``chosen`` come first, then exact names, then partial names, and last the second row of names.
    """
    found = choose(table, columns, roles, chosen)

    def suits_best(name: str, role: Role) -> bool:
        # "start time" contains both "start" and "time". It goes to the open role that matches most of it.
        best = max(likeness(name, other) for other in roles if other.name not in found)
        return best > 0 and likeness(name, role) >= best

    def by_part_of_name(column: Column, role: Role) -> bool:
        return suits_best(column.name, role)

    def by_alias(column: Column, role: Role) -> bool:
        return suits_best(column.alias, role)

    for suits in (is_named, by_part_of_name, by_alias):
        for role in roles:
            if role.name in found:
                continue
            matches = [column for column in columns if column not in found.values() and suits(column, role)]
            if len(matches) > 1:
                raise several(table, role.name, matches, role.name)
            if matches:
                found[role.name] = matches[0]
    return {role.name: found[role.name] for role in roles if role.name in found}


def _key_without_unit(name: str) -> str:
    return key(split_unit(name)[0])


def _roles_and_names(chosen: Chosen, columns: Sequence[Column], roles: Sequence[Role]) -> list[tuple[str, str]]:
    """Return a user's choices as pairs of a role and a column's name, both as they were typed."""
    if chosen is None:
        return []
    if isinstance(chosen, Mapping):
        return list(chosen.items())
    pairs = []
    for choice in map(str, as_list(chosen)):
        role, equals_sign, name = choice.partition("=")
        is_heading = any(column.name == choice for column in columns)  # a heading may itself contain "="
        if equals_sign and not is_heading:
            pairs.append((role, name))
        else:
            pairs.append((roles[0].name, choice))
    return pairs
