"""How much each parameter and factor moves a node's reliability and mean life.

This is a one-at-a-time study, as a tornado chart shows it. Each parameter is moved down and up by a share of its value,
with all others as they are. Each factor is held in each of its bands in turn, and its best and worst are compared.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import networkx as nx

from windbn.base.arguments import argument, as_list, check_fraction
from windbn.base.errors import ArgumentError, ImpossibleEvidenceError, LimitError, ModelError, Place
from windbn.base.limits import DEFAULT_MEMORY
from windbn.base.notes import Note, note_texts
from windbn.base.parallel import check_workers, spread
from windbn.model.evidence import Bands, Evidence, Names, Time, Times
from windbn.model.paths import Number, Paths
from windbn.model.validation import read_tree
from windbn.solvers.answer import Answer
from windbn.solvers.options import DEFAULT_ITERATIONS, SolverOptions
from windbn.solvers.question import Question
from windbn.solvers.request import Request
from windbn.solvers.selection import solve_request
from windbn.studies.explain.explain import explanation_of
from windbn.studies.meaning import notes_on_request
from windbn.studies.sensitivity.credible import credible_band
from windbn.studies.sensitivity.result import Influence, Sensitivity
from windbn.studies.sweep.varying import find_number, has_effect, merged_notes, reported_method, solve_with

MOST_EVENTS = 25
"""In a model with more events than this, only the most critical are varied by default."""

_DEFAULT_CHANGE = 0.1
_DEFAULT_LEVEL = 0.9
_NOT_PARAMETERS = {"k", "when", "reference", "alpha", "phi", "mu"}  # a share of these means nothing, or breaks a sum


@dataclass(frozen=True)
class _NumberAt:
    """One of the model's numbers at another value."""

    place: Place
    value: float


@dataclass(frozen=True)
class _FactorIn:
    """A factor held in the band ``value``."""

    factor: str
    value: str


_Setting = _NumberAt | _FactorIn


def sensitivity(
    model: nx.DiGraph,
    at: Time | None = None,
    *,
    vary: Names | None = None,
    change: float = _DEFAULT_CHANGE,
    level: float = _DEFAULT_LEVEL,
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
    """Rank the parameters and the environment factors by how far they move a node's reliability.

    Each parameter is moved down and up by the share ``change``, and each factor is held in its best band and in its
    worst. If the model has uncertain parameters, the result also has a credible band around the reliability curve.

    Args:
        model: A fault tree. It is not changed.
        at: One time. By default the model's mission time, or else one year.
        vary: The dotted paths of the parameters, as in ``sweep``. By default all that bear on the node.
        change: The share of its value by which a parameter is moved.
        level: The probability within the credible band.
        node: The gate or event to answer for. By default the top.
        failed_by, working_at, failed_at, given: Observations, as in ``analyze``.
        force_failed, force_working: Interventions, as in ``analyze``.
        uncertainty: False holds every parameter at its given value.
        method, engine, tolerance, max_iterations, samples, max_memory: The solver and its accuracy, as in ``analyze``.
        seed: The seed of the parameters' draws for the credible band, and of any sampling.
        jobs: The number of processes to use, or -1 for one on each core. The result does not depend on it.
        scheduler: The address of a Dask scheduler, or a Dask client, to use in place of ``jobs``.

    Returns:
        The ranking, from the largest change in the reliability down, and the credible band.

    Raises:
        ModelError: The model is not valid.
        ArgumentError: A path is unknown or could have no effect, or ``at`` holds several times.
        ImpossibleEvidenceError: The evidence has probability zero in the model as it is.
        LimitError: The model is too large to find its most critical events, or a solver passes a limit.

    Examples:
        >>> import windbn as wb
        >>> result = wb.sensitivity(wb.load("geared_turbine"), vary=["gearbox.scale", "converter.mean"])
        >>> [each.name for each in result.ranking]
        ['wind', 'converter.mean', 'gearbox.scale']
    """
    evidence = Evidence.of(
        failed_by=failed_by,
        working_at=working_at,
        failed_at=failed_at,
        given=given,
        force_failed=force_failed,
        force_working=force_working,
    )
    options = SolverOptions.of(
        method=method,
        engine=engine,
        tolerance=tolerance,
        max_iterations=max_iterations,
        samples=samples,
        seed=seed,
        max_memory=max_memory,
    )
    question = Question.of(model, at, node=node, evidence=evidence, uncertainty=uncertainty)
    return sensitivity_of(question, options, vary=vary, change=change, level=level, jobs=jobs, scheduler=scheduler)


def sensitivity_of(
    question: Question,
    options: SolverOptions,
    *,
    vary: Names | None = None,
    change: float = _DEFAULT_CHANGE,
    level: float = _DEFAULT_LEVEL,
    jobs: int = 1,
    scheduler: Any = None,
) -> Sensitivity:
    """Do the work of ``sensitivity``, for callers that hold the question and the options already."""
    request = Request.of(question, options)
    if len(request.times) != 1:
        raise ArgumentError(f"sensitivity takes one time, not {len(request.times)}.")
    change, level = check_fraction("change", change), check_fraction("level", level)
    check_workers(jobs, scheduler)
    paths = Paths(question.model, request.model)
    numbers = [] if vary is None else [find_number(paths, path, question.uncertainty) for path in as_list(vary)]

    base = solve_request(request, options)
    notes: list[Note] = []
    if vary is None:
        numbers = _parameters_that_bear(paths, request, question.uncertainty)
        numbers, notes = _of_most_critical_events(numbers, question, options, request, base)
    settings = {number.name: _down_and_up(paths, number, change) for number in numbers} | _factor_settings(request)

    tasks = [setting for each in settings.values() for setting in each]
    found = spread(partial(_solve_at, paths, question, options), tasks, jobs, scheduler)
    answers = {setting: answer for setting, answer in zip(tasks, found, strict=True) if answer is not None}
    ranking = []
    for name, own_settings in settings.items():
        possible = [setting for setting in own_settings if setting in answers]
        if possible:
            ranking.append(_influence(name, possible, answers))
    ranking.sort(key=lambda each: (-each.reliability_swing, -_or_zero(each.mttf_swing)))

    try:
        band = credible_band(request, base, level, options.seed)
    except LimitError as error:
        band = None
        notes.append(Note("no-credible-band", f"There is no credible band, because {error}"))
    all_answers = [base, *answers.values()]
    return Sensitivity(
        **request.heading(),
        time=float(request.times[0]),
        reliability=float(base.reliability[0]),
        unreliability=float(base.unreliability[0]),
        mttf=base.mttf,
        change=change,
        ranking=tuple(ranking),
        band=band,
        method=reported_method(all_answers),
        error=max(each.error if each.sampling else min(each.error, each.relative_error) for each in all_answers),
        mttf_error=max(_or_zero(each.mttf_error) for each in all_answers),
        notes=note_texts([*merged_notes(all_answers), *notes_on_request(request), *notes]),
    )


def _or_zero(value: float) -> float:
    return 0.0 if math.isnan(value) else value


def _parameters_that_bear(paths: Paths, request: Request, uncertainty: bool) -> list[Number]:
    """Return the parameters of the nodes, factors and common-cause groups that the answer depends on."""
    owners = {name for name in request.query.network if name not in request.evidence.forced}
    groups = {name: group for name, group in request.model.common_cause.items() if owners.intersection(group.members)}
    for name, group in groups.items():
        owners.update([name, *group.members])
    return [
        number
        for number in paths.all()
        if number.owner in owners and _can_move_by_a_share(number) and has_effect(paths, number, uncertainty)
    ]


def _can_move_by_a_share(number: Number) -> bool:
    """Return whether it means anything to change this number by a share of its value."""
    keys = number.place[2:]
    if not number.value or "when" in keys:
        return False
    # A parameter that can be written in two ways is varied once. A lognormal's median stands in for its logarithm, mu.
    if number.is_other_way and keys[-1] != "median":
        return False
    if keys[0] == "uncertainty":
        return keys[-1] != "mu"
    return _NOT_PARAMETERS.isdisjoint([keys[0], keys[-1]])


def _of_most_critical_events(
    numbers: list[Number], question: Question, options: SolverOptions, request: Request, base: Answer
) -> tuple[list[Number], list[Note]]:
    """Return the numbers without those of the less critical events, if there are many, and a note that says so.

    An event is ranked by its larger criticality, at the asked time or at the mean life.
    """
    events = {number.owner for number in numbers if number.place[0] == "events"}
    if len(events) <= MOST_EVENTS:
        return numbers, []
    # An event that was seen to fail or to work would rank by that, and not by how much its parameters matter.
    unobserved = replace(question, evidence=replace(question.evidence, failed_by=(), working_at=(), failed_at=()))
    times = set(request.times.tolist())
    if math.isfinite(base.mttf):
        times.add(base.mttf)
    try:
        found = [explanation_of(replace(unobserved, at=(time,)), options, cut_sets=0).importance for time in times]
    except LimitError:
        raise LimitError(
            f"the model has {len(events):,} events. Choose the parameters with {argument('vary')}."
        ) from None
    ranked = sorted(found[0], key=lambda name: -max(abs(_or_zero(each[name].criticality)) for each in found))
    kept = set([name for name in ranked if name in events][:MOST_EVENTS])
    kept.update(group.members[0] for group in request.model.common_cause.values())
    text = (
        f"Of {len(events):,} events, only the {MOST_EVENTS} most critical were varied. {argument('vary')} picks others."
    )
    return [each for each in numbers if each.place[0] != "events" or each.owner in kept], [Note("few-varied", text)]


def _down_and_up(paths: Paths, number: Number, change: float) -> list[_Setting]:
    """Return a number's lower and higher setting."""
    values = sorted(float(f"{number.value * (1 + sign * change):.15g}") for sign in (-1, 1))
    return [_NumberAt(number.place, _nearest_valid(paths, number, value)) for value in values]


def _nearest_valid(paths: Paths, number: Number, value: float) -> float:
    """Return the value if the model accepts it. Otherwise try 1, where a probability ends, and then the model's own."""
    tries = [value, 1.0] if number.value < 1 < value else [value]
    for each in tries:
        try:
            read_tree(paths.with_values({number.place: each}))
        except ModelError:
            continue
        return each
    return number.value


def _factor_settings(request: Request) -> dict[str, list[_Setting]]:
    """Return every band of each factor that bears on the node and was not observed."""
    observed = {seen.name for seen in request.evidence.observations}
    return {
        name: [_FactorIn(name, band) for band in factor.bands]
        for name, factor in request.model.environment.items()
        if name in request.query.network and name not in observed and len(factor.bands) > 1
    }


def _solve_at(paths: Paths, question: Question, options: SolverOptions, setting: _Setting) -> Answer | None:
    """Return the answer at one setting, or None if the evidence is impossible there."""
    try:
        if isinstance(setting, _NumberAt):
            return solve_with(paths, question, options, {setting.place: setting.value})
        evidence = replace(question.evidence, given=(*question.evidence.given, (setting.factor, setting.value)))
        return solve_with(paths, replace(question, evidence=evidence), options, {})
    except ImpossibleEvidenceError:
        return None


def _influence(name: str, settings: list[_Setting], answers: Mapping[_Setting, Answer]) -> Influence:
    """Compare a parameter's two settings, or a factor's best band with its worst. A change within the errors is 0."""

    def badness(setting: _Setting) -> tuple[float, float, float]:
        answer = answers[setting]
        return answer.unreliability[0], -answer.reliability[0], -_or_zero(answer.mttf)

    is_factor = isinstance(settings[0], _FactorIn)
    if is_factor:
        settings = sorted(settings, key=badness)
    first, last = answers[settings[0]], answers[settings[-1]]
    reliability = float(first.reliability[0]), float(last.reliability[0])
    unreliability = float(first.unreliability[0]), float(last.unreliability[0])

    smaller_tail = min(reliability, unreliability, key=max)  # its difference keeps its digits
    swing = abs(smaller_tail[0] - smaller_tail[1])
    if first.sampling:
        noise = first.error + last.error
    else:
        noise = (first.relative_error + last.relative_error) * max(smaller_tail)
    mttf_swing = abs(first.mttf - last.mttf)
    return Influence(
        name=name,
        kind="factor" if is_factor else "parameter",
        settings=(settings[0].value, settings[-1].value),
        reliability=reliability,
        unreliability=unreliability,
        mttf=(first.mttf, last.mttf),
        reliability_swing=swing if swing > noise else 0.0,
        mttf_swing=0.0 if mttf_swing <= first.mttf_error + last.mttf_error else mttf_swing,
    )
