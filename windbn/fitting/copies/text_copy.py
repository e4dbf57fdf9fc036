"""A copy of a model file's text, of any kind, that keeps its comments while values are changed."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from windbn.app.export import save
from windbn.app.files import load, model_text, tree_loader
from windbn.base.arguments import argument
from windbn.base.errors import ArgumentError, Place, choices, shown
from windbn.base.files import FilePath, as_path, check_writable, write_text
from windbn.base.notes import Note
from windbn.base.units import HOURS
from windbn.formats.yaml.editing import edited
from windbn.formats.yaml.reader import read_model
from windbn.formats.yaml.writer import to_yaml
from windbn.model.distributions import Family
from windbn.tables.records.log import folded

_DIGITS = 7


def loaded(model: Any, output: FilePath | None) -> Any:
    """The model that a fit goes into, or None if there is none."""
    if model is None and output is not None:
        raise ArgumentError("--output writes a copy of a model. Name the model with --model.")
    return load(model) if isinstance(model, str | os.PathLike) else model


@dataclass(frozen=True)
class SavedCopy:
    """What a fit did to a model. The default value is that of a fit without a model."""

    changes: tuple[str, ...] = ()
    output: str | None = None
    notes: tuple[Note, ...] = ()


class TextCopy:
    """``changes`` and ``notes`` say what has been done to it. Nothing is written until ``save``."""

    def __init__(self, source: Any, model: Any, output: FilePath | None, time_unit: str) -> None:
        own, self.folder = model_text(source) if source is not model else (None, Path())
        self.text, self.time_unit = own or to_yaml(model, self.folder), time_unit
        self.path = None if output is None else as_path(output)
        self.output = None if output is None else os.fspath(output)
        self.changes: list[str] = []
        self.notes: list[str] = []  # TRANSITION
        self._notes: list[Note] = []
        if self.path:
            _check_output(self.path, source)

    def add_note(self, note: Note) -> None:
        self._notes.append(note)
        self.notes.append(note.text)  # TRANSITION

    def save(self) -> SavedCopy:
        """Check the changed model, and write it if there is an output."""
        folder = self.path.parent if self.path else self.folder
        changed = read_model(self.text, self.output or "the model with the fit", tree_loader(folder), folder)
        if self.path and self.path.suffix.lower() == ".json":
            save(changed, self.path)
        elif self.path:
            write_text(self.path, [self.text])
        return SavedCopy(tuple(self.changes), self.output, tuple(self._notes))

    def set(self, place: Place, value: Any) -> None:
        """Put a distribution or plain values at this place, or with None remove what is there."""
        self.text = edited(self.text, place, _rounded(value))

    def pace(self, time_unit: str | None) -> float:
        """How many of the model's time units there are in one of the data's."""
        if time_unit is not None:
            return HOURS[time_unit] / HOURS[self.time_unit]
        note = f"The data name no time unit, so they are taken to be in the model's ({self.time_unit}). "
        note += f"If they are not, give {argument('time_unit')}."
        if note not in self.notes:
            self.add_note(Note("time-unit-assumed", note))
        return 1.0


def _check_output(path: Path, model: object) -> None:
    check_writable(path)
    if path.suffix.lower() in (".xml", ".bif", ".xmlbif", ".dot", ".csv", ".xlsx"):
        raise ArgumentError(f"{path}: the output is a model file, so end its name in .yaml or .json.")
    if isinstance(model, str | os.PathLike) and path.exists() and os.path.exists(model) and path.samefile(model):
        raise ArgumentError(f"{path}: is the model itself. Choose another file for the copy.")


def chosen(given: object, known: Mapping[str, Any], what: str, flag: str) -> str:
    """The name that a user gave, in any case, or else the only one."""
    alike = [name for name in known if given is None or folded(name) == folded(str(given))]
    if given in alike or len(alike) == 1:
        return str(given) if given in alike else alike[0]
    if given is None:
        raise ArgumentError(f"say with {flag} which {what} takes the fit.{choices('', known)}")
    raise ArgumentError(f"the model has no {what} {shown(given)}.{choices(given, known)}")


def _rounded(value: Any) -> Any:
    if isinstance(value, Family):
        return _rounded({value.key: value.written()})
    if isinstance(value, Mapping):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_rounded(item) for item in value]
    return value if value is None or isinstance(value, str) else float(f"{value:.{_DIGITS}g}")


def words(family: Family) -> str:
    """As in weibull (scale 1000, shape 1.5)."""
    return f"{family.key} ({', '.join(f'{name} {value:.6g}' for name, value in family.written().items())})"
