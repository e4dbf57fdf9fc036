"""How a farm's sections declare their keys, and how a user's mappings are checked against them.

A section is a frozen dataclass. Each of its fields is a key, made with ``key`` from a ``Reader``. The reader checks the
key's value, and also states its shape for the JSON Schema::

    @dataclass(frozen=True, kw_only=True)
    class Technicians(Section):
        count: int = key(whole(0), "How many.")
        annual_cost: float = key(number(NOT_NEGATIVE), "Of each one.", 0.0)
"""

from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, field, fields
from functools import partial
from typing import Any, ClassVar, TypeVar

import numpy as np

from windbn.base.checks import ANY, Problems, Range, as_name, is_list
from windbn.base.errors import ModelError, Place, shown
from windbn.model import shapes

_TRUTHS = {"true": True, "false": False}


@dataclass(frozen=True)
class Reader:
    """What one key takes.

    Attributes:
        shape: The shape of its value, for the JSON Schema.
        read: Takes the key's place, a user's value and the problems so far, and returns the checked value. If the value
            is wrong it adds a problem, and what it returns is not used.
    """

    shape: shapes.Shape
    read: Callable[[Place, Any, Problems], Any]


@dataclass(frozen=True, kw_only=True)
class Section:
    """A checked mapping with fixed keys. A subclass checks its keys against each other in ``__post_init__``.

    Attributes:
        schema_name: The name of its definition in the JSON Schema.
        summary: One line about it, for the JSON Schema.
        exactly_one_of: Keys of which the JSON Schema asks for one, and no more.
        needs_any_of: Groups of keys, of which the JSON Schema asks for at least one.
        shorthand: The key that a bare value stands for, as in ``technicians: 20``.
        rules_out: For a key, the other keys that have no effect beside it.
    """

    schema_name: ClassVar[str]
    summary: ClassVar[str]
    exactly_one_of: ClassVar[tuple[str, ...]] = ()
    needs_any_of: ClassVar[tuple[tuple[str, ...], ...]] = ()
    shorthand: ClassVar[str | None] = None
    rules_out: ClassVar[Mapping[str, tuple[str, ...]]] = {}


AnySection = TypeVar("AnySection", bound=Section)


def key(reader: Reader, description: str, default: Any = MISSING, *, may_be_empty: bool = False) -> Any:
    """Return the dataclass field of a section's key. One with no default must be given."""
    return field(default=default, metadata={"reader": reader, "description": description, "may_be_empty": may_be_empty})


def readers_of(kind: type[Section]) -> dict[str, Reader]:
    """Return the reader of each of a section's keys, in order."""
    return {each.name: each.metadata["reader"] for each in fields(kind)}


def record_of(kind: type[Section]) -> shapes.Record:
    """Return a section's keys and their shapes."""
    keys = tuple(
        shapes.Key(
            each.name,
            each.metadata["reader"].shape,
            each.metadata["description"],
            required=each.default is MISSING,
            may_be_empty=each.metadata["may_be_empty"],
        )
        for each in fields(kind)
    )
    return shapes.Record(kind.schema_name, kind.summary, keys, kind.exactly_one_of, needs_any_of=kind.needs_any_of)


def read_section(kind: type[AnySection], place: Place, given: object, problems: Problems) -> AnySection | None:
    """Return the checked section, or None after adding what is wrong with it to ``problems``."""
    problems_before = len(problems.found)

    def is_sound() -> bool:
        return len(problems.found) == problems_before

    readers = readers_of(kind)
    is_bare = kind.shorthand is not None and not isinstance(given, Mapping)
    if is_bare:
        given = {kind.shorthand: given}
    written = problems.mapping(place, given, f"{{{next(iter(readers))}: ...}}")
    problems.keys(place, written, readers)
    missing = [each.name for each in fields(kind) if each.default is MISSING and written.get(each.name) is None]
    if missing and is_sound():  # beside an unknown key, the missing one is most likely only misspelt
        problems.missing(place, missing)

    values = {}
    for name, value in written.items():
        if name in readers and value is not None:
            values[name] = readers[name].read(place if is_bare else (*place, name), value, problems)
    if not is_sound():
        return None

    with problems.within(place):
        made = kind(**values)
        for ruling, ruled_out in kind.rules_out.items():
            for name in ruled_out:
                if ruling in values and name in values:
                    problems.add((*place, name), f"has no effect beside {ruling!r}. Remove it.")
    return made if is_sound() else None


def require(condition: object, message: str) -> None:
    """Raise ``ModelError`` with this message, unless the condition holds."""
    if not condition:
        raise ModelError(message)


# Readers of values that hold other values


def section(kind: type[Section]) -> Reader:
    """Return the reader of a section, or of the bare value that is its shorthand."""
    record = record_of(kind)
    shape: shapes.Shape = record
    if kind.shorthand:
        shape = shapes.Either(if_mapping=record, otherwise=record.by_name[kind.shorthand].shape)
    return Reader(shape, partial(read_section, kind))


def named(item: Reader) -> Reader:
    """Return the reader of a mapping from names that the user chooses."""

    def read(place: Place, given: Any, problems: Problems) -> dict[str, Any]:
        items = {}
        for written, value in problems.mapping(place, given, "{name: ...}").items():
            name = problems.name(place, written)
            if name:
                items[name] = item.read((*place, name), value, problems)
        return items

    return Reader(shapes.MappingOf(item.shape), read)


def listed(item: Reader) -> Reader:
    """Return the reader of a list, which gives a tuple."""

    def read(place: Place, given: Any, problems: Problems) -> tuple[Any, ...]:
        if not is_list(given):
            problems.add(place, f"must be a list, not {shown(given)}.")
            return ()
        return tuple(item.read((*place, position), value, problems) for position, value in enumerate(given))

    return Reader(shapes.ListOf(item.shape), read)


def one_or_listed(item: Reader) -> Reader:
    """Return the reader of either one value or a list of them."""
    several = listed(item)

    def read(place: Place, given: Any, problems: Problems) -> Any:
        reader = several if is_list(given) else item
        return reader.read(place, given, problems)

    return Reader(shapes.AnyOf((item.shape, several.shape)), read)


# Readers of single values


def number(allowed: Range) -> Reader:
    """Return the reader of a number in a range, which gives a float."""

    def read(place: Place, given: Any, problems: Problems) -> float:
        return float(given) if problems.number(place, given, allowed) else 0.0

    return Reader(shapes.Number(allowed), read)


def whole(least: int, most: int = 10**6) -> Reader:
    """Return the reader of a whole number. It may be given as a float, as it is in a sweep."""

    def read(place: Place, given: Any, problems: Problems) -> int:
        if given in ANY and given == int(given) and least <= given <= most:
            return int(given)
        problems.add(place, f"must be a whole number from {least} to {most:,}, not {shown(given)}.")
        return least

    return Reader(shapes.Number(Range(f"a whole number from {least} up", least, has_low=True), whole=True), read)


def word(accepted: tuple[str, ...]) -> Reader:
    """Return the reader of one of a few fixed words."""

    def read(place: Place, given: Any, problems: Problems) -> str:
        if not isinstance(given, str) or given not in accepted:
            problems.unknown(place, "value", given, accepted)
        return given

    return Reader(shapes.Choice(accepted), read)


def converted(shape: shapes.Shape, convert: Callable[[Any], object]) -> Reader:
    """Return the reader of whatever ``convert`` takes. It must raise ``ModelError`` for anything else."""

    def read(place: Place, given: Any, problems: Problems) -> object:
        with problems.within(place):
            return convert(given)
        return None

    return Reader(shape, read)


def _read_truth(place: Place, given: Any, problems: Problems) -> bool:
    if isinstance(given, bool | np.bool_):
        return bool(given)
    spelt = (as_name(given) or "").lower()
    if spelt not in _TRUTHS:
        problems.add(place, f"must be true or false, not {shown(given)}.")
    return _TRUTHS.get(spelt, False)


NAME = Reader(shapes.Name(), lambda place, given, problems: problems.name(place, given))
TEXT = Reader(shapes.Text(), lambda place, given, problems: problems.text(place, given))
TRUTH = Reader(shapes.Truth(), _read_truth)
