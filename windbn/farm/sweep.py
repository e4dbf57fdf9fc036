"""A farm at every combination of some values of its numbers, with common random numbers."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from windbn.base.arguments import check_count
from windbn.base.errors import ArgumentError, LimitError, ModelError, Place
from windbn.base.notes import Note, note_texts
from windbn.base.parallel import spread
from windbn.base.units import number_text
from windbn.farm.model.farm import Farm
from windbn.farm.model.paths import FarmPaths
from windbn.farm.model.plan import Plan, read_farm
from windbn.farm.notes import notes_of
from windbn.farm.options import MOST_RUNS, SimulationOptions
from windbn.farm.result import FarmPoint, FarmSweep
from windbn.farm.simulate import METHOD
from windbn.farm.simulator.accounts import Totals
from windbn.farm.simulator.setting import Setting
from windbn.farm.summary import LEVEL, Summary
from windbn.farm.weather_file import load_weather
from windbn.model.axes import read_axes, read_values

Point = tuple[float, ...]
"""One value for each axis."""


@dataclass(frozen=True)
class _Axis:
    """One number that is varied: its ``path`` as the user gave it, its ``place`` in the farm, and its ``values``."""

    path: str
    place: Place
    values: list[float]


def sweep_farm(farm: Farm, vary: object, options: SimulationOptions, seed: int, jobs: int, scheduler: Any) -> FarmSweep:
    """Simulate a farm at every combination of the values in ``vary``. The arguments are those of ``sweep``."""
    paths = FarmPaths(farm)
    runs = options.run_count()
    seed = check_count("seed", seed, 0)
    axes = _axes(paths, vary, runs)
    record = load_weather(paths.plan.weather, options)
    for axis in axes:
        if record and axis.place[0] == "weather":
            raise ArgumentError(f"{axis.path} would have no effect, because the weather comes from a file.")

    points = list(product(*(axis.values for axis in axes)))
    settings = [Setting(_plan_at(paths, axes, point), record, options.has_weather_limits, seed) for point in points]
    totals = spread(_simulate, list(product(settings, range(runs))), jobs, scheduler)
    summaries = [Summary(setting, totals[index * runs : (index + 1) * runs]) for index, setting in enumerate(settings)]

    notes = _merged([notes_of(setting, summary) for setting, summary in zip(settings, summaries, strict=True)])
    notes += _on_idle_axes(axes, points, summaries)
    return FarmSweep(
        model=paths.plan.name,
        points=tuple(
            _farm_point(axes, point, summary, first=summaries[0])
            for point, summary in zip(points, summaries, strict=True)
        ),
        currency=paths.plan.currency,
        weather=settings[0].describe_weather(),
        method=f"{METHOD}, with common random numbers",
        runs=runs,
        seed=seed,
        level=LEVEL,
        notes=note_texts(notes),
    )


def _axes(paths: FarmPaths, vary: object, runs: int) -> list[_Axis]:
    given = read_axes(vary, lambda path: paths.find(path).place)
    axes = [_Axis(path, place, read_values(path, values, None).tolist()) for place, (path, values) in given.items()]
    total_runs = runs * math.prod(len(axis.values) for axis in axes)
    if total_runs > MOST_RUNS:
        raise LimitError(f"the sweep needs {total_runs:,} runs, and the limit is {MOST_RUNS:,}.")
    return axes


def _plan_at(paths: FarmPaths, axes: Sequence[_Axis], point: Point) -> Plan:
    """Return the checked farm at one point. A value that it refuses is a fault of the argument, not of the model."""
    pairs = list(zip(axes, point, strict=True))
    try:
        return read_farm(paths.with_values({axis.place: value for axis, value in pairs}))
    except ModelError as error:
        values = ", ".join(f"{axis.path}={number_text(value)}" for axis, value in pairs)
        raise ArgumentError(f"{values} is out of range: {error}") from None


def _simulate(work: tuple[Setting, int]) -> Totals:
    setting, run = work
    return setting.simulate(run).totals


def _farm_point(axes: Sequence[_Axis], point: Point, summary: Summary, first: Summary) -> FarmPoint:
    life = summary.period()
    return FarmPoint(
        parameters={axis.path: value for axis, value in zip(axes, point, strict=True)},
        time_availability=life.time_availability,
        energy_availability=life.energy_availability,
        failures_per_turbine=life.failures_per_turbine,
        annual_cost=life.annual_cost,
        life_cycle_cost=summary.life_cycle_cost(),
        change=summary.changes_from(first),
    )


def _merged(notes_by_point: Sequence[list[Note]]) -> list[Note]:
    """Return each different note once, and say so where only some of the points have it."""
    merged = []
    for note in dict.fromkeys(note for notes in notes_by_point for note in notes):
        is_everywhere = all(note in notes for notes in notes_by_point)
        merged.append(note if is_everywhere else replace(note, text=f"At some points: {note.text}"))
    return merged


def _on_idle_axes(axes: Sequence[_Axis], points: Sequence[Point], summaries: Sequence[Summary]) -> Iterator[Note]:
    """Yield a note for each path whose values all gave the very same figures, at every setting of the other paths."""
    # Bytes are compared, so that NaN equals NaN.
    figures = [b"".join(samples.tobytes() for samples in summary.headlines.values()) for summary in summaries]
    for index, axis in enumerate(axes):
        others = [point[:index] + point[index + 1 :] for point in points]
        others_decide_figures = len(set(zip(others, figures, strict=True))) == len(set(others))
        if len(set(axis.values)) > 1 and others_decide_figures:
            yield Note("idle-path", f"{axis.path} changed nothing in any run. Check that the farm uses it.", axis.path)
