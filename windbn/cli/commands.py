"""The list of commands. Only the one that is run is imported, which makes it start sooner."""

from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from typing import Annotated

import typer

import windbn as wb
from windbn.app.studies import STUDIES

# The commands that are no study, each with its module in this folder. --help lists them around the studies.
_BEFORE_THE_STUDIES = {"models": "model_commands", "init": "model_commands", "validate": "model_commands"}
_AFTER_THE_STUDIES = {"report": "report_command", "export": "export_command"}

_GROUPS = {"fit": "Fit wind, reliability growth or lifetimes to field data."}
"""The help of each first word that several commands share."""

_Command = Callable[..., None]


def make_app(arguments: Sequence[str] = ()) -> typer.Typer:
    """Build the program, with only the command that the user's arguments name. If they name none, it has them all."""
    importers = _importers()

    app = typer.Typer(
        add_completion=False, pretty_exceptions_enable=False, context_settings={"help_option_names": ["-h", "--help"]}
    )
    app.callback(invoke_without_command=True)(_root)
    groups = {name: typer.Typer(help=help, no_args_is_help=True) for name, help in _GROUPS.items()}
    for name, group in groups.items():
        app.add_typer(group, name=name)
    for name in _wanted(list(importers), arguments):
        group_name, _, last_word = name.rpartition(" ")
        parent = groups[group_name] if group_name else app
        parent.command(last_word)(importers[name]())
    return app


def _wanted(names: list[str], arguments: Sequence[str]) -> list[str]:
    """Return the command that the arguments start with, or else those of their group, or else all."""
    for words in (2, 1):
        start = list(arguments[:words])
        matching = [name for name in names if name.split()[:words] == start]
        if matching:
            return matching
    return names


def _importers() -> dict[str, Callable[[], _Command]]:
    """Return each command's name, in the order of ``--help``, with a function that imports the command."""
    importers: dict[str, Callable[[], _Command]] = {}
    for name, module in _BEFORE_THE_STUDIES.items():
        importers[name] = partial(_own_command, module, name)
    for study in STUDIES:
        for name in study.commands:
            importers[name] = partial(study.command_function, name)
    for name, module in _AFTER_THE_STUDIES.items():
        importers[name] = partial(_own_command, module, name)
    return importers


def _own_command(module: str, name: str) -> _Command:
    return getattr(import_module(f"windbn.cli.{module}"), f"{name}_command")


def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Wind-turbine reliability from fault trees, through Bayesian networks.

    \b
    Examples:
      windbn analyze geared_turbine
      windbn init mine.yaml
      windbn analyze mine.yaml --at 1y,5y
    """
    if version:
        print(f"windbn {wb.__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())
    context.obj = _load  # see `load_model` in present/flags.py


def _load(files: Sequence[str]) -> object:
    return wb.load(*files)
