"""Mappings as checked, frozen records. A record's fields are the keys of its section, and each says what it takes."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import MISSING, dataclass, field, fields
from typing import Any, TypeVar

import numpy as np

from windbn.base.checks import ANY, Problems, Range, as_name, is_list
from windbn.base.errors import ModelError, Place, shown

Record = TypeVar("Record")
Reader = Callable[[Place, Any, Problems], Any]
"""Gives the checked value, or records a problem."""

_TRUTHS = {"true": True, "false": False}


def key(reader: Reader | Range, default: Any = MISSING) -> Any:
    """A field. One with no default must be given."""
    is_number = isinstance(reader, Range | whole)
    return field(
        default=default,
        metadata={"read": number(reader) if isinstance(reader, Range) else reader, "is_number": is_number},
    )


def read(kind: type[Record], place: Place, given: object, problems: Problems) -> Record | None:
    """The record, or None if a problem was found.

    A record's ``shorthand`` is the key that a bare value stands for. Its ``rules_out`` maps a key to those that mean
    nothing beside it.
    """
    before, known = len(problems.found), {each.name: each for each in fields(kind)}  # type: ignore[arg-type]
    if (shorthand := getattr(kind, "shorthand", None)) and not isinstance(given, dict | Mapping):
        given, places = {shorthand: given}, {shorthand: place}
    else:
        places = {}
    written = problems.mapping(place, given, f"{{{next(iter(known))}: ...}}")
    problems.keys(place, written, known)
    needed = [name for name, each in known.items() if each.default is MISSING and written.get(name) is None]
    if needed and len(problems.found) == before:
        problems.missing(place, needed)
    values = {
        name: known[name].metadata["read"](places.get(name, (*place, name)), value, problems)
        for name, value in written.items()
        if name in known and value is not None
    }
    if len(problems.found) == before:
        with problems.within(place):
            made = kind(**values)
            for owner, keys in getattr(kind, "rules_out", {}).items():
                for name in (each for each in keys if owner in values and each in values):
                    problems.add((*place, name), f"has no effect beside {owner!r}. Remove it.")
            return made if len(problems.found) == before else None
    return None


def record(kind: type) -> Reader:
    return lambda place, given, problems: read(kind, place, given, problems)


def named(reader: Reader) -> Reader:
    """A mapping from the user's names."""

    def read_named(place: Place, given: Any, problems: Problems) -> dict[str, Any]:
        return {
            name: reader((*place, name), value, problems)
            for written, value in problems.mapping(place, given, "{name: ...}").items()
            if (name := problems.name(place, written))
        }

    return read_named


def listed(reader: Reader) -> Reader:
    def read_list(place: Place, given: Any, problems: Problems) -> tuple[Any, ...]:
        if not is_list(given):
            problems.add(place, f"must be a list, not {shown(given)}.")
            return ()
        return tuple(reader((*place, position), value, problems) for position, value in enumerate(given))

    return read_list


def number(allowed: Range) -> Reader:
    return lambda place, given, problems: float(given) if problems.number(place, given, allowed) else 0.0


@dataclass(frozen=True)
class whole:
    least: int
    most: int = 10**6

    def __call__(self, place: Place, given: Any, problems: Problems) -> int:
        if given in ANY and given == int(given) and self.least <= given <= self.most:
            return int(given)
        problems.add(place, f"must be a whole number from {self.least} to {self.most:,}, not {shown(given)}.")
        return self.least


def word(accepted: Collection[str]) -> Reader:
    def read_word(place: Place, given: Any, problems: Problems) -> str:
        if not isinstance(given, str) or given not in accepted:
            problems.unknown(place, "value", given, accepted)
        return given

    return read_word


def name(place: Place, given: Any, problems: Problems) -> str | None:
    return problems.name(place, given)


def text(place: Place, given: Any, problems: Problems) -> str:
    return problems.text(place, given)


def truth(place: Place, given: Any, problems: Problems) -> bool:
    value = bool(given) if isinstance(given, bool | np.bool_) else _TRUTHS.get((as_name(given) or "").lower())
    if value is None:
        problems.add(place, f"must be true or false, not {shown(given)}.")
    return bool(value)


def by(convert: Callable[[Any], Any]) -> Reader:
    """From a function that raises ``ModelError``."""

    def read_by(place: Place, given: Any, problems: Problems) -> Any:
        with problems.within(place):
            return convert(given)
        return None

    return read_by


def require(condition: object, message: str) -> None:
    if not condition:
        raise ModelError(message)
