"""A message names the Python argument in Python, and the flag on the command line."""

import pytest

import windbn as wb
from windbn.base.arguments import argument, named_as_flags
from windbn.base.parallel import spread
from windbn.cli.main import main


@pytest.mark.parametrize(
    ("arguments", "in_python", "flags", "on_command_line"),
    [
        ({"max_iterations": 0}, "^max_iterations must", "--max-iterations 0", "--max-iterations must"),
        ({"method": "bn", "max_memory": 100}, "`max_memory`", "--method bn --max-memory 100", "with --max-memory"),
    ],
)
def test_an_error_names_the_argument_as_it_was_typed(turbine, capsys, arguments, in_python, flags, on_command_line):
    with pytest.raises(SystemExit, match="2"):
        main(["analyze", "geared_turbine", *flags.split()])
    printed = capsys.readouterr().err
    assert on_command_line in printed
    assert "max_" not in printed
    with pytest.raises(wb.WindbnError, match=in_python) as raised:  # after the command, which must leave no trace
        wb.analyze(turbine, **arguments)
    assert "--" not in str(raised.value)


def test_a_worker_names_arguments_as_its_caller_does():
    with named_as_flags():
        assert spread(argument, ["hub_height", "until"], jobs=2) == ["--hub-height", "--until"]
    assert spread(argument, ["hub_height", "until"], jobs=2) == ["`hub_height`", "`until`"]
