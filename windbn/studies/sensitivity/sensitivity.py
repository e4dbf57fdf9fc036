"""How much each parameter and factor moves a node's reliability and mean life."""

import math
from collections.abc import Iterable
from functools import partial
from typing import Any

import networkx as nx

from windbn.base.arguments import as_list, check_fraction
from windbn.base.errors import ArgumentError, ImpossibleEvidenceError, LimitError, ModelError, Place
from windbn.base.limits import DEFAULT_MEMORY
from windbn.base.parallel import check_workers, spread
from windbn.model.evidence import Bands, Names, Time, Times, read_pairs
from windbn.model.paths import Number, Paths
from windbn.model.validation import read_tree
from windbn.solvers.options import DEFAULT_ITERATIONS
from windbn.solvers.request import Request
from windbn.studies.explain.explain import explain
from windbn.studies.reliability.analyze import read_job
from windbn.studies.reliability.result import Analysis
from windbn.studies.sensitivity.credible import credible_band
from windbn.studies.sensitivity.result import Influence, Sensitivity
from windbn.studies.sweep.varying import analyze_with, find_number, methods_of, notes_of, portable

MOST_EVENTS = 25

_FOR_RANKING = ("node", "uncertainty", "max_memory", "given", "force_failed", "force_working")
_NOT_PARAMETERS = {"k", "when", "reference", "alpha", "phi", "mu"}  # a share of these means nothing, or breaks a sum

Setting = tuple[Place, float] | tuple[str, str]
"""A number's place and value, or a factor and a band."""


def sensitivity(
    model: nx.DiGraph,
    at: Time | None = None,
    *,
    vary: Names | None = None,
    change: float = 0.1,
    level: float = 0.9,
    node: str | None = None,
    failed_by: Times | None = None,
    working_at: Times | None = None,
    failed_at: Times | None = None,
    given: Bands | None = None,
    force_failed: Names | None = None,
    force_working: Names | None = None,
    uncertainty: bool = True,
    method: str = "auto",
    engine: str = "fast",
    tolerance: float | None = None,
    max_iterations: int = DEFAULT_ITERATIONS,
    samples: int | None = None,
    seed: int = 0,
    max_memory: int | str = DEFAULT_MEMORY,
    jobs: int = 1,
    scheduler: Any = None,
) -> Sensitivity:
    """Move each parameter down and up, and each factor through its bands, and rank them by what that does.

    Args:
        vary: The paths of the parameters, as in ``sweep``. By default all that bear on the node.
        change: The share of its value by which a parameter is moved.
        level: The probability within the credible band around the reliability curve.

    The other arguments are those of ``sweep``.

    >>> import windbn as wb
    >>> result = wb.sensitivity(wb.load("geared_turbine"), vary=["gearbox.scale", "converter.mean"])
    >>> [each.name for each in result.ranking]
    ['wind', 'converter.mean', 'gearbox.scale']
    """
    arguments = portable(locals())
    job = read_job(arguments | {"model": model})
    if len(job.times) != 1:
        raise ArgumentError(f"sensitivity takes one time, not {len(job.times)}.")
    change, level, notes = check_fraction("change", change), check_fraction("level", level), list[str]()
    check_workers(jobs, scheduler)
    paths = Paths(model, job.request.model)
    chosen = [find_number(paths, path, uncertainty) for path in ([] if vary is None else as_list(vary))]
    base = job.run(method, engine)
    numbers = _parameters(paths, job.request, base, arguments, notes) if vary is None else chosen
    settings: dict[str, list[Setting]] = {each.name: _moved(paths, each, change) for each in numbers}
    seen = {each.name for each in job.request.evidence.observations}
    factors = {
        name: factor.bands
        for name, factor in job.request.model.environment.items()
        if name in job.request.query.network and name not in seen and len(factor.bands) > 1
    }
    settings |= {name: [(name, band) for band in bands] for name, bands in factors.items()}

    tasks = [setting for each in settings.values() for setting in each]
    results = dict(zip(tasks, spread(partial(_solve, paths, arguments), tasks, jobs, scheduler), strict=True))
    ranking = [
        _influence(name, "factor" if name in factors else "parameter", found)
        for name, each in settings.items()
        if (found := [(setting[1], result) for setting in each if (result := results[setting])])
    ]
    try:
        band = credible_band(job, base, level)
    except LimitError as error:
        band = None
        notes.append(f"There is no credible band, because {error}")
    analyses = [base, *filter(None, results.values())]
    return Sensitivity(
        **job.request.heading(),
        time=float(job.times[0]),
        reliability=float(base.reliability[0]),
        unreliability=float(base.unreliability[0]),
        mttf=base.mttf,
        change=change,
        ranking=tuple(sorted(ranking, key=lambda each: (-each.reliability_swing, -_or_zero(each.mttf_swing)))),
        band=band,
        method=methods_of(analyses),
        error=max(each.error if each.sampling else min(each.error, each.relative_error) for each in analyses),
        mttf_error=max(_or_zero(each.mttf_error) for each in analyses),
        notes=(*notes_of(analyses), *notes),
    )


def _or_zero(value: float) -> float:
    return 0.0 if math.isnan(value) else value


def _parameters(
    paths: Paths, request: Request, base: Analysis, arguments: dict[str, Any], notes: list[str]
) -> list[Number]:
    network, groups, is_uncertain = request.query.network, request.model.common_cause, arguments["uncertainty"]
    bearing = {name for name in network if name not in request.evidence.forced}
    bearing |= {
        name for key, group in groups.items() if bearing.intersection(group.members) for name in (key, *group.members)
    }

    def counts(number: Number) -> bool:
        keys = number.place[2:]
        is_idle = paths.is_replaced(number) if is_uncertain else keys[0] in ("regulation", "uncertainty")
        is_parameter = _NOT_PARAMETERS.isdisjoint(
            [keys[0], keys[-1]] if keys[0] != "uncertainty" else {"mu"} & {keys[-1]}
        )
        is_first_way = not number.is_other_way or keys[-1] == "median"
        return (
            number.owner in bearing
            and bool(number.value)
            and is_parameter
            and "when" not in keys
            and is_first_way
            and not is_idle
        )

    numbers = list(filter(counts, paths.all()))
    if len(events := {each.owner for each in numbers if each.place[0] == "events"}) > MOST_EVENTS:
        asked = {key: arguments[key] for key in _FOR_RANKING}
        times = {*base.times.tolist(), *[base.mttf] * math.isfinite(base.mttf)}
        try:
            found = [explain(paths.graph, time, cut_sets=0, **asked).importance for time in times]
        except LimitError:
            raise LimitError(f"the model has {len(events):,} events. Choose the parameters with --vary.") from None
        ranked = sorted(found[0], key=lambda name: -max(abs(_or_zero(each[name].criticality)) for each in found))
        kept = {
            *[name for name in ranked if name in events][:MOST_EVENTS],
            *(each.members[0] for each in groups.values()),
        }
        numbers = [each for each in numbers if each.place[0] != "events" or each.owner in kept]
        notes.append(
            f"Of {len(events):,} events, only the {MOST_EVENTS} most critical were varied. --vary picks others."
        )
    return numbers


def _moved(paths: Paths, number: Number, change: float) -> list[Setting]:
    """A value that the model refuses gives way to 1, as for a probability, or else to the model's own."""

    def is_valid(value: float) -> bool:
        try:
            return bool(read_tree(paths.with_values({number.place: value})))
        except ModelError:
            return False

    def nearest_valid(value: float) -> float:
        return next(filter(is_valid, [value, *[1.0] * (number.value < 1 < value)]), number.value)

    values = sorted(float(f"{number.value * (1 + sign * change):.15g}") for sign in (-1, 1))
    return [(number.place, nearest_valid(value)) for value in values]


def _solve(paths: Paths, arguments: dict[str, Any], setting: Any) -> Analysis | None:
    """None where the evidence is impossible."""
    try:
        if isinstance(setting[0], str):
            known: Iterable[Any] = read_pairs("given", arguments["given"], "")
            return analyze_with(paths, arguments | {"given": [*known, setting]}, {})
        return analyze_with(paths, arguments, dict([setting]))
    except ImpossibleEvidenceError:
        return None


def _influence(name: str, kind: str, found: list[tuple[Any, Analysis]]) -> Influence:
    if kind == "factor":
        found.sort(key=lambda each: (each[1].unreliability[0], -each[1].reliability[0], -_or_zero(each[1].mttf)))
    (first, one), (last, other) = found[0], found[-1]
    working, failed = (
        (float(getattr(one, key)[0]), float(getattr(other, key)[0])) for key in ("reliability", "unreliability")
    )
    smaller = min(working, failed, key=max)
    swing, life_swing = abs(smaller[0] - smaller[1]), abs(one.mttf - other.mttf)
    noise = one.error + other.error if one.sampling else (one.relative_error + other.relative_error) * max(smaller)
    life_swing = 0.0 if life_swing <= one.mttf_error + other.mttf_error else life_swing
    return Influence(
        name, kind, (first, last), working, failed, (one.mttf, other.mttf), swing if swing > noise else 0.0, life_swing
    )
