"""Loading and saving models, and the models that come with windbn."""

import os
from collections.abc import Sequence
from typing import Any

from windbn.app.kinds import KINDS, Model
from windbn.base.arguments import argument
from windbn.base.errors import ArgumentError, FileError
from windbn.base.files import FilePath, as_path, protecting_inputs, read_text, write_text
from windbn.formats.files import bundled_models, load_model, save_model

_STARTER = "starter"


def load(path: FilePath | Sequence[FilePath], *more: FilePath) -> Any:
    """Read a model from a file, or a bundled model by its name, and check it.

    The file may be in windbn's own YAML or JSON, in Open-PSA XML, or in the Galileo format. The format is told from
    what the file holds, so its name need not have the usual suffix.

    Args:
        path: The file, or the name of a bundled model. A file of the same name comes first. An Open-PSA model that is
            spread over several files may be given as a list of them.
        *more: Further files of the same Open-PSA model.

    Returns:
        A ``networkx.DiGraph`` for a fault tree, a ``CollapseModel`` for a file of ``kind: collapse``, or a ``Farm``
        for one of ``kind: farm``.

    Raises:
        FileError: If there is no such file or bundled model, or the file is not text.
        ModelError: If the model is not valid. It lists every problem, each with its file and line.
        LimitError: If the model has too many nodes.
        ArgumentError: If a path is no path, or several files are given that are not all Open-PSA XML.

    Examples:
        >>> load("geared_turbine").nodes["gearbox"]["lifetime"]
        Weibull(scale=123000.0, shape=1.05)
    """
    first: Sequence[Any] = path if isinstance(path, list | tuple) and path else [path]
    return load_model([*first, *more], KINDS)


@protecting_inputs()
def save(model: Model, path: FilePath) -> None:
    """Check a model and write it in windbn's own format, from which ``load`` gives the same model back.

    A fault tree that is part of a farm or of a collapse model is written in place, so that the file stands alone.
    An older file of the same name is replaced, but only once the new one is complete.

    Args:
        model: A fault tree, a ``CollapseModel`` or a ``Farm``.
        path: The file to write. It gets JSON if its name ends in ``.json``, and otherwise YAML.

    Raises:
        ModelError: If the model is not valid, or has a distribution of the user's own, which no file can name.
        ArgumentError: If the file's suffix is that of another tool's format. ``export`` writes those. Also if the
            file is the farm's own weather record.
        FileError: If the file cannot be written.

    Examples:
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     save(load("geared_turbine"), pathlib.Path(folder, "copy.yaml"))
        ...     load(pathlib.Path(folder, "copy.yaml")).nodes["gearbox"]["lifetime"]
        Weibull(scale=123000.0, shape=1.05)
    """
    from windbn.app.export import format_of  # on use, since it brings in the compiler, which loading does not need

    target = as_path(path)
    named_format = format_of(target)
    if named_format is not None and not named_format.is_own:
        raise ArgumentError(f"save writes windbn's own model files. For {named_format.name}, use export.")
    save_model(model, target, KINDS)


def models() -> dict[str, str]:
    """List the models that come with windbn.

    Returns:
        Each bundled model's description, by its name. ``load`` and every command take the name in place of a file.

    Examples:
        >>> "geared_turbine" in models()
        True
    """
    descriptions = {}
    for name, path in bundled_models().items():
        model = load(path)
        descriptions[name] = KINDS.of(model).describe(model) or ""
    return descriptions


def init(path: FilePath = "model.yaml", *, overwrite: bool = False) -> None:
    """Write a small fault tree to start from, with comments that explain each of its keys.

    Args:
        path: The file to write.
        overwrite: Whether to replace a file that is already there.

    Raises:
        FileError: If the file is already there and ``overwrite`` is not set, or if it cannot be written.

    Examples:
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     init(pathlib.Path(folder, "model.yaml"))
        ...     "top" in load(pathlib.Path(folder, "model.yaml")).graph
        True
    """
    target = as_path(path)
    if os.path.exists(target) and not overwrite:
        raise FileError(
            f"{target}: is already there. Choose another name, or replace it with {argument('overwrite', True)}."
        )
    write_text(target, [read_text(bundled_models()[_STARTER])])
