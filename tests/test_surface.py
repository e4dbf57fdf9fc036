"""The public surface is consistent, documented, and only ever grows."""

import inspect
from dataclasses import fields, is_dataclass
from typing import get_args

import pytest

import windbn as wb
from tests.support import surface

COMMANDS = surface.commands()
_PRINTING = {"json", "csv", "plot", "history"}


def test_the_surface_is_the_recorded_one():
    today, recorded = surface.surface(), surface.recorded()
    assert not surface.lacking(recorded, today), "These have gone or changed, which breaks users' code."
    assert not surface.lacking(today, recorded), "These are new. Record them with: python -m tests.support.surface"


@pytest.mark.parametrize("name", COMMANDS)
def test_a_commands_flags_are_its_functions_arguments(name):
    function = getattr(wb, name.replace(" ", "_"))
    arguments = {each.name: each.default for each in inspect.signature(function).parameters.values()}
    flags = {}
    for each in (each for each in COMMANDS[name].params if each.name not in _PRINTING):
        default = inspect.Parameter.empty if each.required else each.default
        is_negated = each.name.startswith("no_")
        flags["data" if each.name == "file" else each.name.removeprefix("no_")] = not default if is_negated else default
    differing = {"explain": {"cut_sets": 100}, "simulate": {"log": False}}  # a terminal lists fewer; --log is a file
    assert flags | differing.get(name, {}) == arguments


@pytest.mark.parametrize("module", [wb, wb.plot, wb.results], ids=lambda module: module.__name__)
def test_nothing_is_exported_by_accident(module):
    assert {name for name in dir(module) if name[0] != "_"} == set(module.__all__)


def test_every_type_that_a_user_receives_is_exported():
    exported = [getattr(module, name) for module in (wb, wb.results) for name in module.__all__]
    returned = [each.__annotations__["return"] for each in exported if inspect.isfunction(each)]
    records = [each for each in exported if is_dataclass(each) and not surface.is_built_by_users(each)]
    results = [each for each in records if each not in (wb.Network, wb.Problem)]
    types = returned + [field.type for each in results for field in fields(each) if field.name[0] != "_"]
    for each in types:
        types += get_args(each)
    received = [each for each in types if is_dataclass(each)]
    for kind in [each for each in received if inspect.isabstract(each)]:  # a user gets one of the families under it
        received.remove(kind)
        received += [each for each in kind.__subclasses__() if each.__module__.startswith("windbn.")]
    assert not [each for each in received if each not in exported]
    assert all(each.to_dict and each.to_frame for each in results if each.__name__ in wb.__all__)
