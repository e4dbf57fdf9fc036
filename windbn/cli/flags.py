"""The arguments and flags that commands share, and how their text is taken apart."""

from collections.abc import Collection
from typing import Annotated, Any

import numpy as np
import typer

from windbn.app.files import load
from windbn.base.checks import ANY
from windbn.base.errors import ArgumentError
from windbn.base.limits import MAX_POINTS
from windbn.farm.simulate import DEFAULT_RUNS
from windbn.formats.yaml.document import number

_EVIDENCE = "Evidence (each may be repeated)"
_ACCURACY = "Method and accuracy"
_PLAIN = (
    "node",
    "force_failed",
    "force_working",
    "method",
    "engine",
    "tolerance",
    "max_iterations",
    "samples",
    "seed",
    "max_memory",
)


def _evidence(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help, rich_help_panel=_EVIDENCE, show_default=False)


Model = Annotated[
    list[str],
    typer.Argument(
        metavar="MODEL...",
        help="A model file, a bundled model's name, a Galileo file, or the Open-PSA files of one model.",
    ),
]
At = Annotated[
    list[str] | None,
    typer.Option(metavar="TIMES", help="Times, with commas. By default the mission time, or else one year."),
]
Node = Annotated[str | None, typer.Option(metavar="NAME", help="A gate or event. By default the top.")]
AtOnce = Annotated[
    list[str] | None, typer.Option(metavar="TIME", help="By default the mission time, or else one year.")
]
Plot = Annotated[str | None, typer.Option(metavar="FILE", help="Draw the result too, as .png, .svg or .pdf.")]
Csv = Annotated[str | None, typer.Option(metavar="FILE", help="Write the result's table too. With -, print only that.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]
NoUncertainty = Annotated[bool, typer.Option("--no-uncertainty", help="Hold every parameter at its given value.")]
Check = Annotated[bool, typer.Option("--check", help="Compare with other methods, and exit 1 if they disagree.")]
Jobs = Annotated[int, typer.Option(metavar="N", help="Processes to use, or -1 for one on each core.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use the Dask cluster of this scheduler.")]
Runs = Annotated[
    int | None, typer.Option(metavar="N", help=f"How many lives of a farm to simulate. By default {DEFAULT_RUNS}.")
]
Weather = Annotated[
    str | None,
    typer.Option(metavar="FILE|none", help="For a farm: hourly wind and waves, or none for no limits on vessels."),
]

FailedBy = Annotated[list[str] | None, _evidence("NODE=TIME", "The node was seen to have failed by then.")]
WorkingAt = Annotated[list[str] | None, _evidence("NODE=TIME", "The node was seen still working then.")]
FailedAt = Annotated[list[str] | None, _evidence("NODE=TIME", "The node was seen to fail at that moment.")]
Given = Annotated[list[str] | None, _evidence("FACTOR=BAND", "The environment is known to be in this band.")]
ForceFailed = Annotated[list[str] | None, _evidence("NODE", "Make the node fail at time 0. Tells nothing of causes.")]
ForceWorking = Annotated[list[str] | None, _evidence("NODE", "Make the node never fail. Tells nothing of causes.")]

Method = Annotated[
    str,
    typer.Option(
        metavar="NAME",
        help="bn, the Bayesian network; exact, decision diagrams; sample; or auto, the first that is not too large.",
        rich_help_panel=_ACCURACY,
    ),
]
Engine = Annotated[str, typer.Option(metavar="fast|pgmpy", help="What does the inference.", rich_help_panel=_ACCURACY)]
Tolerance = Annotated[
    float, typer.Option(metavar="ERROR", help="The largest error of the reliability curve.", rich_help_panel=_ACCURACY)
]
MethodTolerance = Annotated[
    float | None,
    typer.Option(
        metavar="ERROR",
        help="The largest error of the reliability curve. By default 1e-4, or 1e-7 for exact.",
        rich_help_panel=_ACCURACY,
    ),
]
Samples = Annotated[
    int | None,
    typer.Option(metavar="N", help="Turbines to simulate. By default up to a million.", rich_help_panel=_ACCURACY),
]
Seed = Annotated[int, typer.Option(metavar="N", help="For whatever is sampled.", rich_help_panel=_ACCURACY)]
MaxIterations = Annotated[
    int, typer.Option(metavar="N", help="The most passes of dynamic discretization.", rich_help_panel=_ACCURACY)
]
MaxMemory = Annotated[
    str, typer.Option(metavar="SIZE", help="The most memory for the computation.", rich_help_panel=_ACCURACY)
]


def items(values: list[str] | None) -> list[str] | None:
    """The items of a flag that takes a list with commas, and may be repeated."""
    return [item.strip() for value in values for item in value.split(",")] if values else None


def times(flag: str, values: list[str] | None) -> list[str] | None:
    """A list of times. ``1,000`` would be the times 1 and 0, which nobody means."""
    for value in values or ():
        if any(len(item) > 1 and item[0] == "0" and item[1].isdigit() for item in value.split(",")[1:]):
            raise ArgumentError(f"{flag} {value}: commas separate values. Write thousands with no separator.")
    return items(values)


def pairs(flag: str, values: list[str] | None, names: Collection[str], example: str) -> list[tuple[str, str]]:
    """Each ``NAME=VALUE``. Either side may hold an equals sign, so the split is after a known name if there is one."""
    result = []
    for text in values or ():
        cuts = [position for position, character in enumerate(text) if character == "="]
        if not cuts:
            raise ArgumentError(f"{flag} takes {example}, not {text!r}.")
        cut = next((position for position in reversed(cuts) if text[:position] in names), cuts[-1])
        name = text[:cut]
        result.append((name, text[cut + 1 :]) if name in names else (name.strip(), text[cut + 1 :].strip()))
    return result


def bands(values: list[str] | None, model: Any) -> list[tuple[str, str]]:
    """The values of ``--given``."""
    return pairs("--given", values, getattr(model, "graph", {}).get("environment", ()), "FACTOR=BAND")


def values(given: list[str]) -> list[tuple[str, Any]]:
    """The paths and values of ``--vary``."""
    result: list[tuple[str, Any]] = []
    for path, text in pairs("--vary", given, (), "PATH=VALUES"):
        if ":" not in text:
            result.append((path, [number(each) for each in times(f"--vary {path}", [text]) or ()]))
            continue
        first, last, count, *rest = [number(each.strip()) for each in f"{text}:".split(":")]
        if (
            rest != [""]
            or first not in ANY
            or last not in ANY
            or not isinstance(count, int)
            or not 2 <= count <= MAX_POINTS
        ):
            raise ArgumentError(
                f"--vary {path}={text}: a range is FIRST:LAST:COUNT, with from 2 to {MAX_POINTS:,} values."
            )
        result.append((path, [float(f"{each:.14g}") for each in np.linspace(first, last, count)]))
    return result


def arguments(given: dict[str, Any], *more: str) -> dict[str, Any]:
    """A study's arguments, from a command's flags by name. The model is loaded, and ``more`` flags pass as they are."""
    tree = load(*given["model"])
    found = {key: given[key] for key in (*_PLAIN, *more) if key in given}
    for key in ("failed_by", "working_at", "failed_at"):
        found[key] = pairs(f"--{key.replace('_', '-')}", given[key], getattr(tree, "nodes", ()), "NODE=TIME")
    if "target" in given:
        found["target"] = [number(level) for level in items(given["target"]) or ()]
    read = {"at": times("--at", given["at"]), "given": bands(given["given"], tree)}
    return {"model": tree, "uncertainty": not given["no_uncertainty"], **read, **found}
