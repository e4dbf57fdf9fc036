"""Exports a model for another tool.

``FORMATS`` is the one table of what can be written. A new format takes a writer in ``formats/`` and a row here.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import networkx as nx

from windbn.app.kinds import KINDS
from windbn.base.arguments import argument, check_choice
from windbn.base.errors import ArgumentError
from windbn.base.files import FilePath, as_path, protecting_inputs, suffix_of, write_text
from windbn.base.limits import DEFAULT_MEMORY
from windbn.formats import bif, dot, xmlbif
from windbn.formats.files import model_as_json, model_as_yaml
from windbn.formats.galileo import writer as galileo
from windbn.formats.open_psa import writer as open_psa
from windbn.model.evidence import Time
from windbn.network.tables import ConditionalTable
from windbn.solvers.options import DEFAULT_TOLERANCE
from windbn.studies.compile.compile import compile, tables

Written: TypeAlias = tuple[Mapping[str, str], Iterable[str]]
"""What a writer returns: the name that each node has in the file, and the file's text in parts."""


@dataclass(frozen=True, kw_only=True)
class ExportOptions:
    """The arguments of ``export`` that a writer may read, and the ``folder`` that the file goes into."""

    folder: Path
    at: Time | None
    stage: str | None
    breakpoints: Time | Iterable[Time] | None
    uncertainty: bool
    tolerance: float
    max_memory: int | str

    def given(self) -> dict[str, str]:
        """Return the arguments that were given and that only some formats take, each as a message names it."""
        given = {}
        for name, value in (("breakpoints", self.breakpoints), ("at", self.at), ("stage", self.stage)):
            if value is not None:
                given[name] = argument(name)
        if not self.uncertainty:
            given["uncertainty"] = argument("uncertainty", False)
        return given


Writer: TypeAlias = Callable[[nx.DiGraph, ExportOptions], Written]


@dataclass(frozen=True, kw_only=True)
class ExportFormat:
    """One format that ``export`` writes.

    Attributes:
        name: The value of ``format`` that chooses it.
        suffixes: The suffixes that choose it when no format is given, without their dots.
        write: Returns a model's text.
        arguments: Those of the arguments in ``ExportOptions.given`` that apply to it.
        arguments_with_stage: Those that apply only together with ``stage``.
        is_own: Whether it is windbn's own model file, which ``save`` writes too.
    """

    name: str
    suffixes: tuple[str, ...]
    write: Writer
    arguments: tuple[str, ...] = ()
    arguments_with_stage: tuple[str, ...] = ()
    is_own: bool = False

    def takes(self, name: str, options: ExportOptions) -> bool:
        """Return whether an argument means something for this format, beside the other options."""
        return name in self.arguments or (bool(options.stage) and name in self.arguments_with_stage)


def _network_format(name: str, write_tables: Callable[[str, list[ConditionalTable]], Written]) -> ExportFormat:
    """Return the row of a format that holds a discrete Bayesian network, and whose suffix is its name."""

    def write(model: nx.DiGraph, options: ExportOptions) -> Written:
        network = compile(model, uncertainty=options.uncertainty)
        _, network_tables = tables(network, options.breakpoints, options.tolerance, options.max_memory)
        return write_tables(_title(model), network_tables)

    return ExportFormat(name=name, suffixes=(name,), write=write, arguments=("breakpoints", "uncertainty"))


def _write_dot(model: nx.DiGraph, options: ExportOptions) -> Written:
    if options.stage is None:
        return {}, dot.tree_dot(model)
    network = compile(model, uncertainty=options.uncertainty).graph(options.stage)
    return {}, dot.network_dot(network, _title(model))


def _title(model: nx.DiGraph) -> str:
    return model.graph.get("name") or str(model.graph["top"])


_ROWS = (
    _network_format("bif", bif.write),
    _network_format("xmlbif", xmlbif.write),
    ExportFormat(
        name="open-psa",
        suffixes=("xml",),
        write=lambda model, options: open_psa.write(model, options.at, options.uncertainty),
        arguments=("at", "uncertainty"),
    ),
    ExportFormat(
        name="galileo",
        suffixes=("dft",),
        write=lambda model, options: galileo.write(model, options.uncertainty),
        arguments=("uncertainty",),
    ),
    ExportFormat(
        name="dot",
        suffixes=("dot", "gv"),
        write=_write_dot,
        arguments=("stage",),
        arguments_with_stage=("uncertainty",),
    ),
    ExportFormat(
        name="yaml",
        suffixes=("yaml", "yml"),
        write=lambda model, options: ({}, [model_as_yaml(model, options.folder, KINDS)]),
        is_own=True,
    ),
    ExportFormat(
        name="json",
        suffixes=("json",),
        write=lambda model, options: ({}, [model_as_json(model, options.folder, KINDS)]),
        is_own=True,
    ),
)
FORMATS = {row.name: row for row in _ROWS}


def format_of(path: Path) -> ExportFormat | None:
    """Return the format that a file's suffix stands for, or None."""
    return next((row for row in FORMATS.values() if suffix_of(path) in row.suffixes), None)


@protecting_inputs()
def export(
    model: nx.DiGraph,
    output: FilePath,
    *,
    format: str | None = None,
    at: Time | None = None,
    stage: str | None = None,
    breakpoints: Time | Iterable[Time] | None = None,
    uncertainty: bool = True,
    tolerance: float = DEFAULT_TOLERANCE,
    max_memory: int | str = DEFAULT_MEMORY,
) -> dict[str, str]:
    """Write a fault tree, or the Bayesian network that it compiles to, in a format that another tool reads.

    The formats, with the suffixes that stand for them, are:

    - ``bif`` and ``xmlbif`` (``.bif``, ``.xmlbif``): the network that ``compile(model).to_pgmpy(breakpoints)`` gives.
    - ``open-psa`` (``.xml``): the tree, in the Open-PSA Model Exchange Format.
    - ``galileo`` (``.dft``): a tree of exponential lifetimes and probabilities, with its dynamic gates.
    - ``dot`` (``.dot``, ``.gv``): the tree, or the network after a ``stage``, for Graphviz.
    - ``yaml`` and ``json`` (``.yaml``, ``.yml``, ``.json``): what ``save`` writes.

    Args:
        model: The fault tree.
        output: The file to write.
        format: The format's name. By default it follows from the file's suffix.
        at: For ``open-psa``, a time. Each event is then written with its probability at that time, a form that also
            suits lifetimes for which the format has no expression.
        stage: For ``dot``, the stage of the compiler after which to draw the network, as in ``Network.graph``.
        breakpoints: For ``bif`` and ``xmlbif``, the times at which lifetimes are cut into intervals. By default
            dynamic discretization chooses them.
        uncertainty: Whether the events' uncertain parameters are kept. If False, each has its nominal value.
        tolerance: The error at which dynamic discretization stops, when it chooses the breakpoints.
        max_memory: The most memory that the network's tables may take, in bytes or as text such as ``"2GB"``.

    Returns:
        The names that the format could not hold, each with the name that it has in the file.

    Raises:
        ArgumentError: If the format is unknown or cannot be told, if an argument has no meaning for it, or if the
            model has something that it cannot hold.
        ModelError: If the model is not valid, or has a distribution of the user's own that YAML or JSON cannot name.
        LimitError: If the network's tables would be too large.
        FileError: If the file cannot be written.

    Examples:
        >>> import pathlib, tempfile
        >>> import windbn as wb
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     wb.export(wb.load("geared_turbine"), pathlib.Path(folder, "turbine.xml"), at="1y")
        {}
    """
    target = as_path(output)
    chosen = _chosen_format(target, format)
    options = ExportOptions(
        folder=target.parent,
        at=at,
        stage=stage,
        breakpoints=breakpoints,
        uncertainty=uncertainty,
        tolerance=tolerance,
        max_memory=max_memory,
    )
    _check_arguments(chosen, options)
    names, text = chosen.write(model, options)
    write_text(target, text)
    return {name: written for name, written in names.items() if written != name}


def _chosen_format(target: Path, name: str | None) -> ExportFormat:
    if name:
        return FORMATS[check_choice("format", name, FORMATS)]
    by_suffix = format_of(target)
    if by_suffix is None:
        known = ", ".join(f".{suffix}" for row in FORMATS.values() for suffix in row.suffixes)
        raise ArgumentError(
            f"{target}: the name does not tell the format. End it in one of {known}, or give {argument('format')}."
        )
    return by_suffix


def _check_arguments(chosen: ExportFormat, options: ExportOptions) -> None:
    """Refuse an argument that the format would ignore, and say which formats take it."""
    for name, as_typed in options.given().items():
        if not chosen.takes(name, options):
            takers = [row.name for row in FORMATS.values() if row.takes(name, options)]
            raise ArgumentError(f"{as_typed} has no meaning for {chosen.name}. It is for {' and '.join(takers)}.")
