"""Loading models, and the models that come with windbn. Another tool's reader is imported only for its files."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import networkx as nx

from windbn.base.errors import ArgumentError, FileError, choices
from windbn.base.files import FilePath, as_path, read_text, suffix_of, write_text
from windbn.formats.galileo.statements import is_galileo
from windbn.formats.open_psa.document import is_xml
from windbn.formats.yaml.reader import LoadTree, read_model

_PACKAGE = Path(__file__).parent.parent
_BUNDLED = _PACKAGE / "_models" if (_PACKAGE / "_models").is_dir() else _PACKAGE.parent / "models"  # wheel or checkout
_STARTER = "starter"


def _bundled() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_BUNDLED.glob("*.yaml"))}


def models() -> dict[str, str]:
    """The name and description of each bundled model. ``load`` takes the name.

    >>> "geared_turbine" in models()
    True
    """
    loaded = {name: load(path) for name, path in _bundled().items()}
    return {
        name: each.graph["description"] if isinstance(each, nx.DiGraph) else each.description
        for name, each in loaded.items()
    }


def load(path: FilePath | Sequence[FilePath], *more: FilePath) -> Any:
    """Read and check a model file, or a bundled model by its name. A file of the same name comes first.

    A fault tree is a ``networkx.DiGraph``, and the other kinds are a ``CollapseModel`` and a ``Farm``. Galileo and
    Open-PSA files load too. An Open-PSA model may be spread over several, given one after another or as a list.

    >>> load("geared_turbine").nodes["gearbox"]["lifetime"]
    Weibull(scale=123000.0, shape=1.05)
    """
    paths = [*(path if isinstance(path, list | tuple) and path else [path]), *more]
    files = [_find(as_path(each), os.fspath(each)) for each in paths]

    return _read(files, tree_loader(files[0][1].parent))


def tree_loader(folder: Path) -> LoadTree:
    """For the fault trees that a model in this folder names."""
    return lambda names: _read([_find(folder / as_path(each), each) for each in names], None)


def _read(files: list[tuple[str, Path]], load_tree: LoadTree | None) -> Any:
    texts = [(name, path, read_text(path)) for name, path in files]
    others = [(name, text) for name, path, text in texts if not is_xml(text) and not _is_meant_as_xml(path, text)]
    if not others:
        from windbn.formats.open_psa import reader as open_psa_reader

        return open_psa_reader.read(texts)
    if len(files) > 1:
        raise ArgumentError(
            f"{others[0][0]}: is not Open-PSA XML, and only such a model can be given as several files."
        )
    name, path, text = texts[0]
    if is_galileo(text, suffix_of(path)):
        from windbn.formats.galileo import reader as galileo_reader

        return galileo_reader.read(text, name)
    return read_model(text, name, load_tree, path.parent)


def _is_meant_as_xml(path: Path, text: str) -> bool:
    return suffix_of(path) == "xml" and "windbn" not in text


def _find(path: Path, name: str) -> tuple[str, Path]:
    """What to call a file or a bundled model in messages, and where it is."""
    if not os.path.isfile(path) and name in _bundled():
        return name, _bundled()[name]
    if not os.path.lexists(path):
        patterns = ("*.y*ml", "*.json", "*.xml", "*.dft")
        nearby = [str(each) for pattern in patterns for each in sorted(path.parent.glob(pattern))]
        raise FileError(f"{path}: there is no such file or bundled model.{choices(name, [*_bundled(), *nearby])}")
    return str(path), path


def model_text(source: FilePath) -> tuple[str | None, Path]:
    """A model file's own text, or None if it is in another tool's format; and its folder."""
    path = _find(as_path(source), os.fspath(source))[1]
    text = read_text(path)
    return None if is_xml(text) or is_galileo(text, suffix_of(path)) else text, path.parent


def init(path: FilePath = "model.yaml", *, overwrite: bool = False) -> None:
    """Write a commented starter model."""
    target = as_path(path)
    if os.path.exists(target) and not overwrite:
        raise FileError(f"{target}: is already there. Choose another name, or replace it with --overwrite.")
    write_text(target, [read_text(_bundled()[_STARTER])])
