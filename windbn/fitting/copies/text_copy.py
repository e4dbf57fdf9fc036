"""A copy of a model file's text, of any kind, that keeps its comments while values are changed."""

import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from windbn.base.arguments import argument
from windbn.base.errors import ArgumentError, Place, choices, shown
from windbn.base.files import FilePath, as_path, check_writable, write_text
from windbn.base.notes import Note
from windbn.base.units import HOURS
from windbn.formats.files import load_model, model_as_yaml, model_from_text, model_text, save_model
from windbn.formats.yaml.editing import edited, renamed
from windbn.formats.yaml.fault_tree import FAULT_TREE
from windbn.formats.yaml.kinds import Kinds, ModelKind
from windbn.model.distributions import Family
from windbn.tables.records.log import name_key

_DIGITS = 7  # of a number that is written into the model
_OTHER_FORMATS = (".xml", ".bif", ".xmlbif", ".dot", ".csv", ".xlsx")


def _collapse() -> ModelKind[Any]:
    from windbn.studies.collapse.file import COLLAPSE

    return COLLAPSE


def _farm() -> ModelKind[Any]:
    from windbn.farm.file import FARM

    return FARM


# No fit goes into a collapse model. It is read all the same, so that the error can name the command that takes it.
_KINDS = Kinds({"fault_tree": lambda: FAULT_TREE, "collapse": _collapse, "farm": _farm})


@dataclass(frozen=True)
class SavedCopy:
    """What a fit did to a model. The default value is that of a fit without a model.

    Attributes:
        changes: One line for each value that was changed.
        output: The file that the copy was written to, or None if it was only checked.
        notes: What the user should know about the changed model.
    """

    changes: tuple[str, ...] = ()
    output: str | None = None
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class ScipyFamily:
    """A distribution of ``scipy.stats``, as a model file holds it: by its name there, and its arguments."""

    name: str
    arguments: Mapping[str, float]
    key: ClassVar[str] = "scipy"


class TextCopy:
    """A model's YAML text, with the changes that have been made to it. Nothing is written until ``save``.

    Args:
        source: What the user gave as the model: its file, or the model itself.
        model: The model that ``source`` holds.
        output: The file to write the copy to, if any.
        time_unit: The unit of the model's times.

    Attributes:
        text: The copy as it now stands.
        folder: The folder from which the original names other files.
        path: The output's path, if there is one.
        output: The output as the user wrote it.
        changes: One line for each change so far.
    """

    def __init__(self, source: object, model: object, output: FilePath | None, time_unit: str) -> None:
        text, self.folder = model_text(source) if isinstance(source, str | os.PathLike) else (None, Path())
        # A model from Python or from another tool's format has no YAML text to keep, so it is written anew.
        self.text = text or model_as_yaml(model, self.folder, _KINDS)
        self.time_unit = time_unit
        self.path = None if output is None else as_path(output)
        self.output = None if output is None else os.fspath(output)
        self.changes: list[str] = []
        self._notes: list[Note] = []
        if self.path:
            _check_output(self.path)

    def set(self, place: Place, value: object) -> None:
        """Put a distribution or plain values at this place, or with None remove what is there."""
        self.text = edited(self.text, place, _rounded(value))

    def rename(self, place: Place, name: str) -> None:
        """Give the last key of a place another name. What refers to the old name stays as it is."""
        self.text = renamed(self.text, place, name)

    def add_note(self, note: Note) -> None:
        """Record what the user should know about the changed model."""
        self._notes.append(note)

    def pace(self, time_unit: str | None) -> float:
        """Return how many of the model's time units there are in one of the data's. None is taken as the model's."""
        if time_unit is not None:
            return HOURS[time_unit] / HOURS[self.time_unit]
        note = Note(
            "time-unit-assumed",
            f"The data name no time unit, so they are taken to be in the model's ({self.time_unit}). "
            f"If they are not, give {argument('time_unit')}.",
        )
        if note not in self._notes:
            self.add_note(note)
        return 1.0

    def save(self) -> SavedCopy:
        """Check the changed model, write it if there is an output, and return what was done to it."""
        folder = self.path.parent if self.path else self.folder
        changed = model_from_text(self.text, self.output or "the model with the fit", folder, _KINDS)
        if self.path and self.path.suffix.lower() == ".json":
            save_model(changed, self.path, _KINDS)
        elif self.path:
            write_text(self.path, [self.text])
        return SavedCopy(tuple(self.changes), self.output, tuple(self._notes))


def target_model(model: object, output: FilePath | None) -> Any:
    """Return the model that a fit goes into, or None if there is none. A path is loaded, whatever its kind."""
    if model is None and output is not None:
        raise ArgumentError(f"{argument('output')} writes a copy of a model. Name the model with {argument('model')}.")
    if isinstance(model, str | os.PathLike):
        return load_model([model], _KINDS)
    return model


def chosen_name(given: object, known: Collection[str], what: str, argument_for_it: str) -> str:
    """Return the name in a model that takes a fit: the one that the user gave, in any case, or else the only one.

    Args:
        given: The user's choice, or None.
        known: The names in the model.
        what: What they are names of, such as "event".
        argument_for_it: The Python name of the argument with which a user chooses.
    """
    if given is None:
        if len(known) == 1:
            return next(iter(known))
        raise ArgumentError(f"say with {argument(argument_for_it)} which {what} takes the fit.{choices('', known)}")
    alike = [name for name in known if name_key(name) == name_key(str(given))]
    if given in alike:
        return str(given)
    if len(alike) == 1:
        return alike[0]
    raise ArgumentError(f"the model has no {what} {shown(given)}.{choices(given, known)}")


def described(family: Family | ScipyFamily) -> str:
    """Return a distribution as a line of ``changes`` shows it, such as "weibull (scale 1000, shape 1.5)"."""
    if isinstance(family, ScipyFamily):
        title, values = f"scipy's {family.name}", family.arguments
    else:
        title, values = family.key, family.written()
    parameters = ", ".join(f"{name} {value:.6g}" for name, value in values.items())
    return f"{title} ({parameters})"


def _check_output(path: Path) -> None:
    check_writable(path)
    if path.suffix.lower() in _OTHER_FORMATS:
        raise ArgumentError(f"{path}: the output is a model file, so end its name in .yaml or .json.")


def _rounded(value: object) -> object:
    """Return a value as plain YAML data, with its numbers short enough to read."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, Family):
        return _rounded({value.key: value.written()})
    if isinstance(value, ScipyFamily):
        return _rounded({value.key: {"name": value.name, **value.arguments}})
    if isinstance(value, Mapping):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_rounded(item) for item in value]
    return float(f"{value:.{_DIGITS}g}")
