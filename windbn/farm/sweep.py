"""A farm at several values of its numbers, with common random numbers."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

from windbn.base.arguments import check_count
from windbn.base.errors import ArgumentError, LimitError, ModelError
from windbn.base.parallel import spread
from windbn.base.units import exact
from windbn.farm.model.farm import Farm
from windbn.farm.model.paths import FarmPaths
from windbn.farm.model.plan import read_farm
from windbn.farm.options import MOST_RUNS, SimulationOptions
from windbn.farm.result import FarmPoint, FarmSweep
from windbn.farm.simulate import METHOD, cautions, load_weather, summarise
from windbn.farm.simulator.accounts import Totals
from windbn.farm.simulator.setting import Setting
from windbn.farm.summary import HEADLINES, LEVEL, Summary, changes
from windbn.model.axes import read_axes, read_values


def sweep_farm(farm: Farm, vary: Any, options: SimulationOptions, seed: int, jobs: int, scheduler: Any) -> FarmSweep:
    paths, runs, seed = FarmPaths(farm), options.run_count(), check_count("seed", seed, 0)
    axes = read_axes(vary, paths.find)
    names = [name for name, _ in axes.values()]
    values = [read_values(name, given, None).tolist() for name, given in axes.values()]
    if (total := math.prod(map(len, values)) * runs) > MOST_RUNS:
        raise LimitError(f"the sweep needs {total:,} runs, and the limit is {MOST_RUNS:,}.")
    record = load_weather(paths.plan, options)
    if record and (unused := [name for place, (name, _) in axes.items() if place[0] == "weather"]):
        raise ArgumentError(f"{unused[0]} would have no effect, because the weather comes from a file.")
    settings, points = [], list(product(*values))
    for point in points:
        try:
            plan = read_farm(paths.with_values(dict(zip(axes, point, strict=True))))
        except ModelError as error:
            words = ", ".join(f"{name}={exact(value)}" for name, value in zip(names, point, strict=True))
            raise ArgumentError(f"{words} is out of range: {error}") from None
        settings.append(Setting(plan, record, options.has_weather_limits, seed))

    made = spread(_run, list(product(settings, range(runs))), jobs, scheduler)
    summaries = [summarise(each, made[at * runs : (at + 1) * runs]) for at, each in enumerate(settings)]
    first = summaries[0].samples()
    notes = [[*setting.notes(), *cautions(summary)] for setting, summary in zip(settings, summaries, strict=True)]
    idle = _idle(names, points, summaries)
    return FarmSweep(
        model=paths.plan.name,
        points=tuple(
            FarmPoint(
                parameters=dict(zip(names, point, strict=True)),
                **{name: each for name, each in summary.period().items() if name in HEADLINES},
                change=changes(summary.samples(), first),
            )
            for point, summary in zip(points, summaries, strict=True)
        ),
        currency=paths.plan.currency,
        weather=settings[0].describe(),
        method=f"{METHOD}, with common random numbers",
        runs=runs,
        seed=seed,
        level=LEVEL,
        notes=tuple(
            note if all(note in each for each in notes) else f"At some points: {note}"
            for note in dict.fromkeys(note for each in notes for note in each)
        )
        + tuple(f"{name} changed nothing in any run. Check that the farm uses it." for name in idle),
    )


def _idle(names: list[str], points: list[tuple[float, ...]], summaries: list[Summary]) -> Iterator[str]:
    """The paths whose values all gave the very same figures."""
    figures = [b"".join(samples[name].tobytes() for name in HEADLINES) for samples in map(Summary.samples, summaries)]
    for at, name in enumerate(names):
        others = [point[:at] + point[at + 1 :] for point in points]
        if len({point[at] for point in points}) > 1 and len(set(zip(others, figures, strict=True))) == len(set(others)):
            yield name


def _run(item: tuple[Setting, int]) -> Totals:
    return item[0].simulate(item[1])[0]
