"""Which column plays which role."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from windbn.base.errors import ArgumentError, DataError, nearest, shown
from windbn.tables.names import contains, folded, key, split_unit

Chosen = str | Sequence[str] | Mapping[str, str] | None

_MOST_LISTED = 40


@dataclass(frozen=True)
class Role:
    """What a column is needed for, and its common ``names``."""

    name: str
    names: tuple[str, ...]


@dataclass(frozen=True)
class Column:
    """``name`` is unique in its table. ``unit`` is as written, and ``alias`` is from a second row of names."""

    name: str
    unit: str | None = None
    alias: str = field(default="", compare=False, repr=False)


def listed(columns: Sequence[Column]) -> str:
    more = f" and {len(columns) - _MOST_LISTED} more" * (len(columns) > _MOST_LISTED)
    return ", ".join(shown(each.name) for each in columns[:_MOST_LISTED]) + more


def flag(name: str, role: str | None = None) -> str:
    """What to write on a command line."""
    text = f"{role}={name}" if role else name
    is_plain = all(each.isalnum() or each in "_=-." for each in text)
    return f"--column {text}" if is_plain else f'--column "{text}"'


def several(table: str, what: str, columns: Sequence[Column], role: str | None = None) -> DataError:
    return DataError(
        f"{table}: several columns could be the {what}: {listed(columns)}. "
        f"Choose one, as in {flag(columns[0].name, role)}."
    )


def is_named(column: Column, role: Role) -> bool:
    """Whether the column has one of the role's names, and no more."""
    return bool({key(column.name), key(split_unit(column.name)[0])} & set(map(key, role.names)))


def likeness(name: str, role: Role) -> int:
    """The length of the longest of the role's names that is a part of this one."""
    return max((len(key(each)) for each in role.names if contains(name, each)), default=0)


def find(table: str, columns: Sequence[Column], given: object) -> Column:
    """The column that a user means, by its name or its position from 1."""
    text = str(given).strip()
    for spelling in (str, folded, key, lambda name: key(split_unit(name)[0])):
        found = [each for each in columns if spelling(each.name) == spelling(text)]
        if len(found) > 1:
            raise several(table, f"one called {shown(text)}", found)
        if found:
            return found[0]
        if text.isdecimal() and 1 <= int(text) <= len(columns):
            return columns[int(text) - 1]
    hint = f" Did you mean {meant!r}?" if (meant := nearest(text, [each.name for each in columns])) else ""
    raise DataError(f"{table}: has no column {shown(text)}.{hint} Its columns are {listed(columns)}.")


def choose(table: str, columns: Sequence[Column], roles: Sequence[Role], chosen: Chosen) -> dict[str, Column]:
    """The columns that the user gave roles to."""
    known = {key(role.name): role.name for role in roles}
    pairs = list(chosen.items()) if isinstance(chosen, Mapping) else []
    if chosen is not None and not isinstance(chosen, Mapping):
        for each in map(str, chosen if isinstance(chosen, list | tuple) else [chosen]):
            role, has_role, name = each.partition("=")
            is_name = not has_role or any(column.name == each for column in columns)
            pairs.append((roles[0].name, each) if is_name else (role, name))
    found: dict[str, Column] = {}
    for given, name in pairs:
        if key(str(given)) not in known:
            raise ArgumentError(f"a column has no role {shown(given)} here. Accepted: {', '.join(known.values())}.")
        role, column = known[key(str(given))], find(table, columns, name)
        if found.get(role, column) != column:
            raise ArgumentError(f"two columns are given for {role}. Write each as ROLE=NAME, with its own role.")
        if any(other != role and own == column for other, own in found.items()):
            raise ArgumentError(f"the column {column.name!r} is given for two roles.")
        found[role] = column
    return found


def assign(table: str, columns: Sequence[Column], roles: Sequence[Role], chosen: Chosen) -> dict[str, Column]:
    """The user's choices first, then exact names, then partial ones."""
    found = choose(table, columns, roles, chosen)

    def is_like(name: str, role: Role) -> bool:
        return 0 < likeness(name, role) >= max(likeness(name, other) for other in roles if other.name not in found)

    for fits in (is_named, lambda each, role: is_like(each.name, role), lambda each, role: is_like(each.alias, role)):
        for role in (each for each in roles if each.name not in found):
            fitting = [each for each in columns if each not in found.values() and fits(each, role)]
            if len(fitting) > 1:
                raise several(table, role.name, fitting, role.name)
            if fitting:
                found[role.name] = fitting[0]
    return {role.name: found[role.name] for role in roles if role.name in found}
