"""The words in which a model's keys are declared: what shape of value each key holds.

A key is declared once, as a ``Key`` of a ``Record``. The file reader, the file writer and the JSON Schema all follow
that declaration. A shape says only what they need to know. Whether a value makes sense in its model, such as whether
a name exists, is checked by the model itself. The keys of a fault tree are in ``model.keys``.
"""

from collections.abc import Mapping
from dataclasses import MISSING, dataclass, fields
from functools import cached_property
from typing import Any, TypeAlias

from windbn.base.checks import ANY, Range


@dataclass(frozen=True)
class Text:
    """Free text."""


@dataclass(frozen=True)
class Name:
    """The name of a node, a factor or a band. A whole number stands for its digits."""


@dataclass(frozen=True)
class Formula:
    """An expression in the time ``t``, written as text. ``model.expressions`` reads it."""


@dataclass(frozen=True)
class FileName:
    """The path of a file, named from the model's folder."""


@dataclass(frozen=True)
class Time:
    """A time: a number in the model's unit, or text with a suffix, such as ``20y``."""


@dataclass(frozen=True)
class Truth:
    """True or false."""


@dataclass(frozen=True)
class Number:
    """A number in the ``allowed`` range, which must be an integer if ``whole`` is set."""

    allowed: Range = ANY
    whole: bool = False


@dataclass(frozen=True)
class Choice:
    """One of a few fixed ``words``."""

    words: tuple[str, ...]


@dataclass(frozen=True)
class AnyDistribution:
    """One family and its parameters. ``model.keys.distribution_record`` lists the families that exist now."""


@dataclass(frozen=True)
class AnyFaultTree:
    """A fault tree inside another model: written in place, or named by its files or as a bundled model."""


@dataclass(frozen=True)
class ListOf:
    """A list of values of one shape.

    Attributes:
        item: The shape of each item.
        fewest: The least number of items.
        most: The greatest number of items, if there is one.
        unique: Whether it is wrong to list an item twice.
        may_be_bare: Whether a single item may be written without the list around it.
    """

    item: "Shape"
    fewest: int = 0
    most: int | None = None
    unique: bool = False
    may_be_bare: bool = False


@dataclass(frozen=True)
class MappingOf:
    """A mapping from names that the user chooses to values of one shape, with at least ``fewest`` entries."""

    value: "Shape"
    fewest: int = 0


@dataclass(frozen=True)
class Either:
    """A value that has one shape if it is written as a mapping, and another if it is not."""

    if_mapping: "Shape"
    otherwise: "Shape"


@dataclass(frozen=True)
class AnyOf:
    """A value that has any one of several shapes."""

    options: tuple["Shape", ...]


@dataclass(frozen=True)
class Key:
    """One key of a record.

    Attributes:
        name: The key as a user writes it.
        shape: The shape of its value.
        description: One line about it, which an editor shows from the JSON Schema.
        required: Whether the record must have it.
        may_be_empty: Whether a file may write the key with no value. That is allowed only where no number can be lost.
    """

    name: str
    shape: "Shape"
    description: str
    required: bool = False
    may_be_empty: bool = False


@dataclass(frozen=True)
class Record:
    """A mapping with fixed keys.

    Attributes:
        name: What the record is called, which is also the name of its definition in the JSON Schema.
        description: One line about it.
        keys: Its keys, in the order in which they are written and listed.
        exactly_one_of: Keys of which the record must have one, and no more.
        fewest: The least number of keys that it must have.
        builds: The class that takes the keys as keyword arguments. Without one, the record is a plain dictionary.
        needs_any_of: Groups of keys. The record must have all the keys of at least one group.
    """

    name: str
    description: str
    keys: tuple[Key, ...]
    exactly_one_of: tuple[str, ...] = ()
    fewest: int = 0
    builds: type | None = None
    needs_any_of: tuple[tuple[str, ...], ...] = ()

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The names of the keys, in order."""
        return tuple(key.name for key in self.keys)

    @cached_property
    def by_name(self) -> Mapping[str, Key]:
        """Each key under its name, in order."""
        return {key.name: key for key in self.keys}


Shape: TypeAlias = (
    Text
    | Name
    | Formula
    | FileName
    | Time
    | Truth
    | Number
    | Choice
    | AnyDistribution
    | AnyFaultTree
    | ListOf
    | MappingOf
    | Either
    | AnyOf
    | Record
)

NAMES = ListOf(Name(), fewest=1, unique=True)
"""One or more different names."""

DESCRIPTION = Key("description", Text(), "Free text.", may_be_empty=True)
"""The key under which most records take a user's own words."""


def as_key(shape: Shape, description: str, *, may_be_empty: bool = False) -> dict[str, Any]:
    """Return the ``metadata`` that makes a dataclass field a key. ``record_of`` reads it."""
    return {"shape": shape, "description": description, "may_be_empty": may_be_empty}


def record_of(builds: type, name: str, description: str, exactly_one_of: tuple[str, ...] = ()) -> Record:
    """Return the record of a dataclass whose fields were declared with ``as_key``. One with no default is required."""
    keys = tuple(Key(each.name, required=each.default is MISSING, **each.metadata) for each in fields(builds))
    return Record(name, description, keys, exactly_one_of, builds=builds)


DESCRIPTION_FIELD = as_key(DESCRIPTION.shape, DESCRIPTION.description, may_be_empty=True)
"""``DESCRIPTION``, as the metadata of a dataclass field."""
