"""Every flag reaches its function under its own name, and no output replaces an input."""

import inspect
import sys
import typing

import pytest
import typer

import windbn as wb
from windbn.cli.commands import make_app
from windbn.cli.main import main

PROGRAM = typer.main.get_command(make_app())
COMMANDS = {name: command for name, command in PROGRAM.commands.items() if name not in ("fit", "models")}
COMMANDS |= {f"fit {name}": command for name, command in PROGRAM.commands["fit"].commands.items()}
FOR_THE_COMMAND_ALONE = ("json", "csv", "plot", "history", "log")


class Called(Exception):
    """Ends a command as soon as it calls its function."""


def flags_of(command):
    flags = [each for each in COMMANDS[command].params if each.opts[0].startswith("--")]
    return [flag for flag in flags if flag.name not in FOR_THE_COMMAND_ALONE]


def typed(command, flag):
    """Return a flag with a value that is no default, and that every reader of flags takes."""
    if flag.is_flag:
        return [flag.opts[0]]
    hint = str(typing.get_type_hints(inspect.unwrap(COMMANDS[command].callback))[flag.name])
    return [flag.opts[0], "7" if "int" in hint or "float" in hint else "name=7"]


@pytest.mark.parametrize("command", COMMANDS)
def test_each_flag_sets_its_own_argument_and_no_other(command, folder, monkeypatch):
    name = command.replace(" ", "_")
    function = getattr(wb, name)
    signature = inspect.signature(function)

    def spy(*values, **keywords):
        raise Called(signature.bind(*values, **keywords))

    monkeypatch.setattr(wb, name, spy)
    monkeypatch.setattr(sys.modules[function.__module__], name, spy)
    required = [word for flag in flags_of(command) if flag.required for word in (flag.opts[0], "required=1")]

    def arguments(*words):
        with pytest.raises(Called) as called:
            main([*command.split(), "starter", *required, *words])
        (bound,) = called.value.args
        bound.apply_defaults()
        return dict(list(bound.arguments.items())[1:])  # the first is the model or the data

    usual = arguments()
    for flag in flags_of(command):
        changed = [key for key, value in arguments(*typed(command, flag)).items() if value != usual[key]]
        expected = flag.name.removeprefix("no_")
        assert changed == [expected]


@pytest.mark.parametrize(
    "command",
    [
        *(f"{study} input --csv input" for study in ("analyze", "check", "explain", "sensitivity", "risk", "collapse")),
        "sweep input --vary a=1 --csv input",
        "draw input --output input",
        "report input --output ./input",
        "simulate offshore_farm --weather input --log input",
        "simulate farm.yaml --csv input",
        "fit wind input --csv input",
        "fit growth input --model starter --output input",
        "fit life data.csv --model input --output input",
    ],
)
def test_no_output_replaces_an_input(command, folder, capsys):
    (folder / "input").write_text("kept")
    (folder / "farm.yaml").write_text(
        "{windbn: 1, kind: farm, turbines: 1, years: 1, services: {oil: {work_h: 1}}, weather: input}"
    )
    with pytest.raises(SystemExit, match="2"):
        main(command.split())
    assert "is one of the inputs" in capsys.readouterr().err
    assert (folder / "input").read_text() == "kept"
