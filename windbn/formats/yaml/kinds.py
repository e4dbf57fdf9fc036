"""The kinds of model that a model file may hold, which its ``kind`` key tells apart.

This folder reads and writes fault trees, and knows no other kind. Each other kind declares a ``ModelKind`` beside its
model, and whoever opens a file says which kinds to accept.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, Self, TypeVar

import networkx as nx

from windbn.base.checks import Problems
from windbn.base.errors import ModelError, Problem, choices, shown
from windbn.formats.yaml.document import Map
from windbn.model.shapes import Record

FORMAT_VERSION = 1

Model = TypeVar("Model")


@dataclass(frozen=True)
class Reading:
    """What the reader of one kind of model may use beside the document.

    Attributes:
        problems: Collects what cannot be read, so that all of it is reported together.
        folder: The folder from which the model names other files.
        read_tree: Returns the fault tree that a value names, or holds in place.
        kind_with_key: Returns the name of the kind of model that a top-level key gives away, or None.
    """

    problems: Problems
    folder: Path
    read_tree: Callable[[object], nx.DiGraph]
    kind_with_key: Callable[[str], str | None]


@dataclass(frozen=True, kw_only=True)
class ModelKind(Generic[Model]):
    """One kind of model, and how it stands in a file.

    Attributes:
        name: The value of the file's ``kind`` key.
        noun: What a message calls such a model, with its article.
        type: The class of such a model in Python.
        record: Returns the keys at the top of its file, but for the header. The JSON Schema is made from them.
        read: Returns the model in a document. It adds what it cannot read to the reading's problems, and raises
            ``ModelError`` for what it can read but is not valid.
        write: Checks a model and returns its document, as plain values. Files are named from the given folder.
        describe: Returns a model's description.
        telltale_keys: Top-level keys which show that a file is meant as this kind, when its ``kind`` was forgotten.
    """

    name: str
    noun: str
    type: type[Model]
    record: Callable[[], Record]
    read: Callable[[Map, Reading], Model]
    write: Callable[[Model, Path], dict[str, Any]]
    describe: Callable[[Model], str | None]
    telltale_keys: tuple[str, ...] = ()


@dataclass(frozen=True)
class Kinds:
    """The kinds of model that are accepted in some place. The first is that of a file with no ``kind``.

    Attributes:
        loaders: For each kind's name, a function that returns the kind. So a kind's modules need not be imported
            until a model of that kind is met.
        is_complete: Whether these are all the kinds that there are, so that any other name is a mistake.
    """

    loaders: Mapping[str, Callable[[], ModelKind[Any]]]
    is_complete: bool = True

    @classmethod
    def only(cls, *kinds: ModelKind[Any]) -> Self:
        """Return a choice of kinds that are already imported."""
        return cls({kind.name: _returning(kind) for kind in kinds}, is_complete=False)

    def __iter__(self) -> Iterator[ModelKind[Any]]:
        return (load() for load in self.loaders.values())

    @property
    def default(self) -> ModelKind[Any]:
        """The kind of a file that names none."""
        return next(iter(self))

    def named(self, name: object) -> ModelKind[Any]:
        """Return the kind that a file's ``kind`` key names, or raise ``ModelError`` if it is not accepted."""
        if not name:
            return self.default
        if isinstance(name, str) and name in self.loaders:
            return self.loaders[name]()
        if self.is_complete:
            message = f"unknown kind {shown(name)}.{choices(name, self.loaders)}"
        else:
            wanted = " or ".join(kind.noun for kind in self)
            message = f"{wanted} is needed here, not a model of kind {shown(name)}."
        raise ModelError([Problem(("kind",), message)])

    def of(self, model: object) -> ModelKind[Any]:
        """Return a model's kind. What is no model gets the default kind, whose checks then say what is wrong."""
        return next((kind for kind in self if isinstance(model, kind.type)), self.default)

    def with_key(self, key: str) -> str | None:
        """Return the name of the kind that has this telltale key, or None."""
        return next((kind.name for kind in self if key in kind.telltale_keys), None)


def _returning(kind: ModelKind[Any]) -> Callable[[], ModelKind[Any]]:
    return lambda: kind
