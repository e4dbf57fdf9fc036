"""The public surface, as words under headings. ``python -m tests.support.surface`` records what has been added."""

import inspect
import io
import json
import re
import tempfile
import textwrap
from collections import defaultdict
from contextlib import chdir, redirect_stdout, suppress
from dataclasses import fields
from pathlib import Path

import typer

import windbn as wb
from windbn.cli.commands import make_app
from windbn.cli.main import main

LISTING = Path(__file__).parents[1] / "surface.txt"
_PREFACE = """\
# The public surface. No word here may ever go or change. `python -m tests.support.surface` records additions.
# 1:name is an argument that may be given by position, name=value has that default, and ... may be repeated.
# In JSON, * is a name that the model or the machine chooses, and [] is each item of a list. A key with no type
# was null or empty in every run. Keys are separated by /.
"""

# Every name that a user chooses starts with my_. Between them the runs give every nested record a value.
_FILES = {
    "tree.yaml": """{windbn: 1, top: my_top, notes: [A note.], gates: {my_top: {or: [my_a, my_b]}},
        environment: {my_wind: {bands: [my_low, my_high], probabilities: [0.8, 0.2]}, my_idle: {bands: [my_all],
          probabilities: [1]}},
        events: {my_a: {lifetime: {exponential: {rate: 1e-5}}, uncertainty: {rate: {gamma: {shape: 4, scale: 3e-6}}},
            consequences: {my_cost: 3.14159265358979}},
          my_b: {probability: 0.1, cases: [{when: {my_wind: my_high}, probability: 0.2}],
            consequences: {my_cost: 2.718281828e9}}}}""",
    "collapse.yaml": """{windbn: 1, kind: collapse, demands: {my_storm: 0.1}, observed: [3e-5, 2e-4, 3e-4, 3e-4],
        total_limit: 1, measures: {my_brake: {cost: 1, multiply: {safety_fails: 0.1}}}}""",
    "farm.yaml": """{windbn: 1, kind: farm, turbines: 2, years: 1, failures: {my_fault: {intensity: 5, repair_h: 9}},
        weather: {wind: {distribution: {weibull: {scale: 9, shape: 2}}}}, power_curve: {rated_kw: 1},
        price_per_mwh: 1}""",
    "wind.csv": "time,speed 10m\n2024-01-02 00:00,\n"
    + "".join(f"2024-01-01 {hour:02}:00,{hour * 7 % 17 + 1.5}\n" for hour in range(24)),
    "log.csv": "date,turbine,component\n"
    + "".join(f"{2010 + at % 7}-{at % 12 + 1:02}-{at % 27 + 1:02},my_{at % 3},my_a\n" for at in range(60)),
    "counts.csv": "start (years),end (years),failures\n0,1,412\n1,2,330\n2,3,291\n3,4,280\n4,5,255\n5,6,251\n",
}
_RUNS = {
    "models": [""],
    "init": ["new.yaml"],
    "validate": ["tree.yaml"],
    "analyze": [f"tree.yaml --target 0.5 {more}" for more in ("", "--method sample --samples 2000")],
    "check": ["tree.yaml --samples 2000 --no-uncertainty --tolerance 0.01"],
    "explain": ["tree.yaml"],
    "sweep": ["tree.yaml --vary my_b.probability=0.1,0.15", "farm.yaml --vary my_fault.repair_h=1,2 --runs 2"],
    "sensitivity": ["tree.yaml --tolerance 0.01"],
    "risk": ["tree.yaml --check", "tree.yaml --of my_cost --repeat"],
    "collapse": ["collapse.yaml --check"],
    "simulate": ["farm.yaml --runs 2 --check"],
    "draw": ["tree.yaml --output tree.svg"],
    "report": ["collapse.yaml --output page.html"],
    "export": ["tree.yaml --output tree.dot"],
    "fit wind": ["wind.csv --hub-height 90"],
    "fit growth": ["log.csv --component my_a --until 2016-06-01", "counts.csv --past-age fit"],
    "fit life": ["log.csv --until 2016-06-01 --model tree.yaml --output fitted.yaml"],
}
_TYPES = {bool: "boolean", int: "number", float: "number", str: "text"}


def commands(group=None, prefix=""):
    """Each command by its full name."""
    found = {}
    for name, command in (group or typer.main.get_command(make_app())).commands.items():
        found |= commands(command, f"{name} ") if hasattr(command, "commands") else {prefix + name: command}
    return found


def _arguments(function):
    for at, each in enumerate(
        (each for each in inspect.signature(function).parameters.values() if each.name != "self"), 1
    ):
        place = "" if each.kind is each.KEYWORD_ONLY else f"{at}:"
        default = "" if each.default is each.empty else f"={each.default!r}"
        yield f"{place}{each.name}{'...' * (each.kind is each.VAR_POSITIONAL)}{default}"


def python():
    found = {}
    for prefix, module in (("wb", wb), ("wb.plot", wb.plot), ("wb.results", wb.results)):
        found[f"module {prefix}"] = sorted(module.__all__)
        for name in sorted(module.__all__):
            value, name = getattr(module, name), f"{prefix}.{name}"
            if inspect.isfunction(value):
                found[f"function {name}"] = list(_arguments(value))
            elif inspect.isclass(value):
                found |= _class(name, value)
    return found


def is_built_by_users(kind):
    """Whether a class is part of a model, and so has a public constructor."""
    return "model" in kind.__module__.split(".")


def _class(name, kind):
    if issubclass(kind, Exception):
        return {f"error {name}, which is a": [base.__name__ for base in kind.__mro__[1:-2]]}
    if is_built_by_users(kind):
        return {f"constructor {name}": list(_arguments(kind))}
    members = [each for each in dict.fromkeys([*(field.name for field in fields(kind)), *dir(kind)]) if each[0] != "_"]
    methods = {each: method for each in members if inspect.isfunction(method := getattr(kind, each, None))}
    members = [each for each in members if not inspect.ismethod(getattr(kind, each, None))]  # those are constructors
    return {f"class {name}": [each + "()" * (each in methods) for each in members]} | {
        f"method {name}.{each}": words for each, method in methods.items() if (words := list(_arguments(method)))
    }


def _flags(command):
    for at, each in enumerate(command.params, 1):
        is_argument = each.param_type_name == "argument"
        value = "" if getattr(each, "is_flag", False) else "=required" if each.required else f"={each.default!r}"
        for name in [f"{at}:{each.metavar.rstrip('.')}"] if is_argument else each.opts:
            yield name + "..." * (each.multiple or each.nargs == -1) + value


def command_line():
    every = {"": typer.main.get_command(make_app())} | commands()
    return {f"command windbn {name}".strip(): list(_flags(command)) for name, command in every.items()}


def _key(key, holder):
    return "*" if "my_" in key or holder in ("models", "solvers", "skipped") else key


def _leaves(value, path=""):
    if isinstance(value, dict) and value:
        for key, item in value.items():
            yield from _leaves(item, f"{path}/{_key(key, path)}".lstrip("/"))
    elif isinstance(value, list) and value:
        for item in value:
            yield from _leaves(item, f"{path}[]")
    else:
        yield path, _TYPES.get(type(value)) if value != "inf" else "number"


def _printed(arguments):
    with redirect_stdout(io.StringIO()) as output, suppress(SystemExit):
        main(arguments)
    return json.loads(output.getvalue())


def _json(title, leaves):
    """A key that is null or empty in one run is left to the run that gives it a value."""
    found = defaultdict(list)
    for path, kind in leaves:
        if kind or not any(known and re.match(rf"{re.escape(path)}($|[/[])", other) for other, known in leaves):
            holder, _, key = path.rpartition("/")
            found[f"json {title}" + f", in {holder}" * bool(holder)].append(f"{key}:{kind}" if kind else key)
    return found


def outputs():
    """The keys of what each command really prints, and the columns of its CSV file."""
    leaves, columns, found = defaultdict(dict), defaultdict(dict), {}
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for name, text in _FILES.items():
            Path(name).write_text(text)
        for name, command in commands().items():
            has_table = any(each.name == "csv" for each in command.params)
            for run in _RUNS[name]:
                title = name + " of a farm" * (name == "sweep" and "farm" in run)
                printed = _printed(f"{name} {run} --json{' --csv table.csv' * has_table}".split())
                leaves[title] |= dict.fromkeys(_leaves(printed))
                if has_table:
                    header = Path("table.csv").read_text(encoding="utf-8-sig").partition("\n")[0]
                    columns[title] |= dict.fromkeys(re.sub(r"my_[a-z]+", "*", header).split(","))
    for title in leaves:
        found |= _json(title, leaves[title]) | ({f"csv {title}": list(columns[title])} if columns[title] else {})
    return found


def surface():
    return python() | command_line() | outputs()


def recorded():
    found = {}
    for line in LISTING.read_text().splitlines():
        if line.startswith(" "):
            found[next(reversed(found))] += line.split()
        elif line and not line.startswith("#"):
            found[line] = []
    return found


def lacking(wanted, found):
    """What is in ``wanted`` and not in ``found``. A JSON key that was null or empty may now have a type."""

    def is_found(heading, word):
        words = found.get(heading, ())
        has_gained_type = heading.startswith("json") and any(re.split(r"[:\[]", each)[0] == word for each in words)
        return word in words or has_gained_type

    return [f"{heading}: {word}" for heading, words in wanted.items() for word in words if not is_found(heading, word)]


if __name__ == "__main__":
    today = surface()
    if broken := lacking(recorded(), today):
        raise SystemExit("\n".join(["These have gone or changed, so nothing was recorded:", *broken]))
    wrap = textwrap.TextWrapper(120, initial_indent="    ", subsequent_indent="    ", break_on_hyphens=False).wrap
    lines = [line for heading, words in today.items() for line in (heading, *wrap(" ".join(words)))]
    LISTING.write_text("\n".join([_PREFACE, *lines, ""]))
