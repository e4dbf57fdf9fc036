"""Finds, reads and writes model files, in any format that windbn reads.

``READERS`` is the one table of those formats. Another tool's reader is imported only when one of its files is met.
Each function takes the ``Kinds`` of model to accept, and returns a model of one of them.
"""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import networkx as nx

from windbn.base.errors import ArgumentError, FileError, choices
from windbn.base.files import FilePath, as_path, read_text, suffix_of, write_text
from windbn.formats.galileo.statements import is_galileo
from windbn.formats.model_file import ModelFile
from windbn.formats.open_psa.document import is_xml
from windbn.formats.yaml.fault_tree import TREES_ONLY
from windbn.formats.yaml.kinds import Kinds
from windbn.formats.yaml.reader import Origin, parse_model
from windbn.formats.yaml.writer import json_text, yaml_text

_PACKAGE = Path(__file__).parent.parent
_MODELS_IN_WHEEL = _PACKAGE / "_models"
_MODELS_IN_CHECKOUT = _PACKAGE.parent / "models"


@dataclass(frozen=True, kw_only=True)
class Reader:
    """One format from which a model can be loaded.

    Attributes:
        name: What messages call the format.
        patterns: The usual names of its files, from which one is suggested when a file is not found.
        recognises: Returns whether a file is meant to be in this format.
        read: Returns the model in the files.
        takes_several: Whether one model may be spread over several files. Otherwise ``read`` gets exactly one.
    """

    name: str
    patterns: tuple[str, ...]
    recognises: Callable[[ModelFile], bool]
    read: Callable[[Sequence[ModelFile], Kinds], Any]
    takes_several: bool = False


def _is_open_psa(file: ModelFile) -> bool:
    """A damaged file that is named as XML counts too, so that the error speaks of XML and not of YAML."""
    return is_xml(file.text) or (suffix_of(file.path) == "xml" and "windbn" not in file.text)


def _read_open_psa(files: Sequence[ModelFile], kinds: Kinds) -> nx.DiGraph:
    from windbn.formats.open_psa.reader import read

    return read(files)


def _read_galileo(files: Sequence[ModelFile], kinds: Kinds) -> nx.DiGraph:
    from windbn.formats.galileo.reader import read

    return read(files[0].text, files[0].name)


def _read_own(files: Sequence[ModelFile], kinds: Kinds) -> Any:
    return model_from_text(files[0].text, files[0].name, files[0].path.parent, kinds)


_OWN_FORMAT = Reader(name="YAML", patterns=("*.y*ml", "*.json"), recognises=lambda file: True, read=_read_own)

READERS = (
    Reader(name="Open-PSA XML", patterns=("*.xml",), recognises=_is_open_psa, read=_read_open_psa, takes_several=True),
    Reader(
        name="Galileo",
        patterns=("*.dft",),
        recognises=lambda file: is_galileo(file.text, suffix_of(file.path)),
        read=_read_galileo,
    ),
    _OWN_FORMAT,
)
"""The first that recognises a file reads it. windbn's own format takes whatever is left, so it stays last."""


def bundled_models() -> dict[str, Path]:
    """Return the file of each model that comes with windbn, by the model's name."""
    folder = _MODELS_IN_WHEEL if _MODELS_IN_WHEEL.is_dir() else _MODELS_IN_CHECKOUT
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def load_model(sources: Sequence[FilePath], kinds: Kinds, folder: Path = Path()) -> Any:
    """Read and check the model in one file or several.

    Args:
        sources: Paths, or the names of bundled models. A file comes before a bundled model of the same name.
        kinds: The kinds of model to accept.
        folder: Where a relative path starts.
    """
    files = _opened(sources, folder)
    reader = _reader_of(files[0])
    if len(files) > 1:
        for file in files:
            if not reader.takes_several or _reader_of(file) is not reader:
                formats = " or ".join(each.name for each in READERS if each.takes_several)
                raise ArgumentError(
                    f"{file.name}: is not {formats}, and only such a model can be given as several files."
                )
    return reader.read(files, kinds)


def model_from_text(text: str, name: str, folder: Path, kinds: Kinds) -> Any:
    """Read and check a model in windbn's own format, as if its text stood in a file ``name`` in ``folder``."""
    origin = Origin(name, folder, load_tree=lambda sources: load_model(sources, TREES_ONLY, folder))
    return parse_model(text, origin, kinds)


def model_text(source: FilePath) -> tuple[str | None, Path]:
    """Return a model file's text and its folder. The text is None if it is in another tool's format."""
    (file,) = _opened([source], Path())
    text = file.text if _reader_of(file) is _OWN_FORMAT else None
    return text, file.path.parent


def model_as_yaml(model: object, folder: Path, kinds: Kinds) -> str:
    """Check a model, and return the YAML text that it would have in a file in ``folder``."""
    return yaml_text(kinds.of(model).write(model, folder))


def model_as_json(model: object, folder: Path, kinds: Kinds) -> str:
    """Check a model, and return the JSON text that it would have in a file in ``folder``."""
    return json_text(kinds.of(model).write(model, folder))


def save_model(model: object, path: Path, kinds: Kinds) -> None:
    """Check a model and write it as YAML, or as JSON if the file's name ends in ``.json``."""
    as_text = model_as_json if suffix_of(path) == "json" else model_as_yaml
    write_text(path, [as_text(model, path.parent, kinds)])


def _reader_of(file: ModelFile) -> Reader:
    return next(reader for reader in READERS if reader.recognises(file))


def _opened(sources: Sequence[FilePath], folder: Path) -> list[ModelFile]:
    found = [_find(folder / as_path(source), os.fspath(source)) for source in sources]
    return [ModelFile(name, path, read_text(path)) for name, path in found]


def _find(path: Path, given: str) -> tuple[str, Path]:
    """Return what to call a file or a bundled model in messages, and where it is."""
    if not os.path.isfile(path) and given in bundled_models():
        return given, bundled_models()[given]
    if not os.path.lexists(path):
        patterns = [pattern for reader in READERS for pattern in reader.patterns]
        nearby = sorted(str(file) for pattern in patterns for file in path.parent.glob(pattern))
        hint = choices(given, [*bundled_models(), *nearby])
        raise FileError(f"{path}: there is no such file or bundled model.{hint}")
    return str(path), path
