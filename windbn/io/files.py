"""Loading, saving and exporting models, and the models that come with windbn."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import networkx as nx

from windbn.errors import ArgumentError, FileError, choices
from windbn.io import bif, xmlbif
from windbn.io.model_reader import Model, read_model
from windbn.io.model_writer import to_json, to_yaml
from windbn.io.text_files import FilePath, as_path, read_text, write_text
from windbn.limits import DEFAULT_MEMORY
from windbn.model.evidence import Time
from windbn.studies import options
from windbn.studies.compile import compile, tables

NETWORK_FORMATS = {"bif": bif.write, "xmlbif": xmlbif.write}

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


def load(source: FilePath) -> Any:
    """Read and check a model file, or a bundled model by its name. A file of the same name comes first.

    A fault tree is a ``networkx.DiGraph``, and a file of ``kind: collapse`` is a ``CollapseModel``.

    >>> load("geared_turbine").nodes["gearbox"]["lifetime"]
    Weibull(scale=123000.0, shape=1.05)
    """
    name, path = _find(as_path(source), os.fspath(source))

    def load_tree(inner: str) -> nx.DiGraph:
        inner_name, inner_path = _find(path.parent / as_path(inner), inner)
        return read_model(read_text(inner_path), inner_name, None)

    return read_model(read_text(path), name, load_tree)


def _find(path: Path, name: str) -> tuple[str, Path]:
    """What to call a file or a bundled model in messages, and where it is."""
    if not os.path.isfile(path) and name in _bundled():
        return name, _bundled()[name]
    if not os.path.lexists(path):
        nearby = [str(each) for pattern in ("*.y*ml", "*.json") for each in sorted(path.parent.glob(pattern))]
        raise FileError(f"{path}: there is no such file or bundled model.{choices(name, [*_bundled(), *nearby])}")
    return str(path), path


def save(tree: Model, path: FilePath) -> None:
    """Check a model and write it as YAML, or as JSON if the name ends in ``.json``."""
    target = as_path(path)
    if (suffix := _suffix(target)) in NETWORK_FORMATS:
        raise ArgumentError(f"save writes model files. For a .{suffix} network, use export.")
    write_text(target, [to_json(tree) if suffix == "json" else to_yaml(tree)])


def init(path: FilePath = "model.yaml", *, overwrite: bool = False) -> None:
    """Write a commented starter model."""
    target = as_path(path)
    if os.path.exists(target) and not overwrite:
        raise FileError(f"{target}: is already there. Choose another name, or replace it with --overwrite.")
    write_text(target, [read_text(_bundled()[_STARTER])])


def export(
    tree: nx.DiGraph,
    path: FilePath,
    *,
    format: str | None = None,
    breakpoints: Time | Iterable[Time] | None = None,
    uncertainty: bool = True,
    tolerance: float = options.DEFAULT_TOLERANCE,
    max_memory: int | str = DEFAULT_MEMORY,
) -> dict[str, str]:
    """Write the network that ``compile(tree).to_pgmpy(breakpoints)`` gives, as ``bif`` or ``xmlbif``.

    The format is the file's suffix unless it is given. Returns the names that the format could not hold, each with
    the name that it has in the file.
    """
    target = as_path(path)
    if format is None and _suffix(target) not in NETWORK_FORMATS:
        known = " or ".join(f".{suffix}" for suffix in NETWORK_FORMATS)
        raise ArgumentError(f"{target}: the name does not tell the format. End it in {known}, or give --format.")
    write = NETWORK_FORMATS[options.choice("format", format or _suffix(target), NETWORK_FORMATS)]
    _, made = tables(compile(tree, uncertainty=uncertainty), breakpoints, tolerance, max_memory)
    names, lines = write(tree.graph.get("name") or str(tree.graph["top"]), made)
    write_text(target, lines)
    return {name: written for name, written in names.items() if written != name}


def _suffix(path: Path) -> str:
    return path.suffix.lower().removeprefix(".")
