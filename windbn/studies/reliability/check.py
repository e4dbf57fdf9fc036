"""The same question put to every solver in the table, and the comparison of their answers.

Two answers agree if each value differs by no more than the sum of their stated errors. For a sampled answer, the error
is the reach of its confidence interval towards the other value. That is the triangle inequality, to which only the
limits of floating point are added. Agreement is only as sharp as the coarser answer, so ``confirmation`` says how much
it shows.
"""

import logging
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import networkx as nx
import numpy as np

from windbn.base.arguments import argument
from windbn.base.cross_check import Check, verdict
from windbn.base.errors import LimitError
from windbn.base.limits import DEFAULT_MEMORY
from windbn.base.notes import note_texts
from windbn.base.units import number_text
from windbn.model.evidence import Bands, Evidence, Names, SeenTime, Time, Times
from windbn.model.rules import Wait
from windbn.network.quadrature import FIRST_LEVEL
from windbn.network.variables import event_laws, rules_in
from windbn.solvers import table
from windbn.solvers.answer import Answer
from windbn.solvers.interface import ChosenBy, Cost, Solver, Task
from windbn.solvers.options import DEFAULT_ENGINE, DEFAULT_ITERATIONS, SolverOptions
from windbn.solvers.question import Question
from windbn.solvers.request import Request
from windbn.solvers.selection import by_cheapest, solve_as_named
from windbn.studies.reliability.analyze import as_analysis
from windbn.studies.reliability.confirmation import are_independent, confirm, errors_at_times
from windbn.studies.reliability.result import Comparison

_log = logging.getLogger("windbn")

_CONFIDENCE = 1 - 1e-6  # of sampling, so that chance alone all but never fails a check
_SMALLEST = 1e-280  # a probability below this has lost its digits to underflow


class _Difference(NamedTuple):
    """One value that two solvers both gave: its name, how far apart they are, and how much their errors explain."""

    what: str
    size: float
    allowed: float
    is_on_the_curve: bool = False

    @property
    def severity(self) -> float:
        """The difference as a multiple of what is allowed. One that is undefined is the most severe."""
        return math.inf if math.isnan(self.size) else float(self.size) / float(self.allowed + _SMALLEST)


def check(
    model: nx.DiGraph,
    at: Time | Iterable[Time] | None = None,
    *,
    node: str | None = None,
    target: float | Iterable[float] | None = None,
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
) -> Comparison:
    """Run ``analyze`` with every solver that applies, and see whether they agree within their stated errors.

    Each pair of solvers is compared on the probabilities at the asked times, the whole curve, the mean life and the
    posteriors of the environment. A solver that would be slow is skipped, unless ``method`` or ``engine`` names it.

    Solvers may agree only because one of them is coarse, or because they share a step. So the result also says how
    closely an independent method confirms the answer of ``analyze``, with a note if that is far short of its error.

    Args:
        model: A fault tree. It is not changed.
        at: One time or several. By default the model's mission time, or else one year.
        node: The gate or event to answer for. By default the top.
        target: Reliabilities, for each of which every solver finds the time at which the node falls to it.
        failed_by, working_at, failed_at, given: Observations, as in ``analyze``.
        force_failed, force_working: Interventions, as in ``analyze``.
        uncertainty: False holds every parameter at its given value.
        method, engine: The solver to run however large the model is. By default none.
        tolerance: The largest error of each solver's curve. It does not apply to sampling.
        max_iterations, samples, seed, max_memory: As in ``analyze``.

    Returns:
        Each solver's analysis, the reason for each solver that was skipped, a check for each pair, and what is
        confirmed.

    Raises:
        ModelError: The model is not valid.
        ArgumentError: An argument names what the model lacks, or the named solver cannot take the question.
        ImpossibleEvidenceError: The evidence has probability zero.
        LimitError: The named solver passes a limit, or every solver does.

    Examples:
        >>> import windbn as wb
        >>> result = wb.check(wb.load("starter"), samples=10_000)
        >>> result.agree, list(result.solvers)
        (True, ['bn', 'pgmpy', 'exact', 'sample'])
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
    question = Question.of(model, at, node=node, target=target, evidence=evidence, uncertainty=uncertainty)
    return comparison_of(question, options)


def comparison_of(question: Question, options: SolverOptions) -> Comparison:
    """Do the work of ``check``, for callers that hold the question and the options already."""
    request = Request.of(question, options)
    named = table.named_solver(options)
    solvers: dict[str, Solver] = {}
    answers: dict[str, Answer] = {}
    skipped: dict[str, str] = {}
    for kind in table.SOLVERS:
        _log.info("solver %s", kind.name)
        own_options = replace(options, tolerance=None) if kind.is_sampled else options
        chosen_by = ChosenBy.USER if kind is named else ChosenBy.CHECK
        solver = kind(Task(request, own_options, chosen_by=chosen_by, confidence=_CONFIDENCE))
        solvers[kind.name] = solver
        if kind is named:
            answers[kind.name] = solve_as_named(solver)
            continue
        try:
            reason = _why_skipped(solver)
            if reason:
                skipped[kind.name] = reason
            else:
                answers[kind.name] = solver.solve()
        except LimitError as error:
            skipped[kind.name] = str(error)
    if not answers:
        raise LimitError("\n  ".join(["no solver can answer.", *(f"{name}: {why}" for name, why in skipped.items())]))

    checks = tuple(
        _compare(solvers[first], solvers[second], answers[first], answers[second])
        for first, second in combinations(answers, 2)
    )
    analyses = {name: as_analysis(request, answer) for name, answer in answers.items()}
    usual = named.name if named else _automatic_choice([solvers[name] for name in answers])
    confirmed, notes = confirm(usual, solvers, answers)
    return Comparison(
        agree=verdict(checks),
        solvers=analyses,
        skipped=skipped,
        checks=checks,
        confirmed=confirmed,
        notes=note_texts(notes),
    )


def _automatic_choice(answered: list[Solver]) -> str:
    """Return the name of the solver that ``analyze`` would take from these: the cheapest that is no sampler."""
    automatic = [each for each in answered if each.is_automatic and not each.is_sampled]
    return by_cheapest(automatic, lambda solver: solver.name) if automatic else answered[0].name


def _why_skipped(solver: Solver) -> str | None:
    """Return why a solver that the user did not name is not run, or None if it is."""
    refusal = solver.refusal()
    if refusal:
        return f"{refusal}."
    if solver.costs_at_most(Cost.LARGE):
        return None
    has_own_engine = solver.engine not in (None, DEFAULT_ENGINE)
    naming = argument("engine", solver.engine) if has_own_engine else argument("method", solver.method)
    return f"the computation is too large to be quick. {naming} tries it all the same."


def _compare(one: Solver, other: Solver, first: Answer, second: Answer) -> Check:
    """Return the check of the value on which two answers differ most, for what their errors allow."""
    request = one.task.request
    differences = [
        *_probability_differences(request, first, second),
        *_life_differences(first, second),
        *_band_differences(request, first, second),
    ]
    worst = max(differences, key=lambda difference: difference.severity, default=_Difference("nothing", 0, 0))
    is_independent = are_independent(one, other, on_the_curve=worst.is_on_the_curve)
    names = f"{one.name} and {other.name}"
    return Check.of(names, worst.size, worst.allowed, worst.what, is_independent=is_independent)


def _reach(estimate: float, interval: Iterable[float], towards: float) -> float:
    """Return how far a confidence interval reaches from its estimate, on the side of another value."""
    low, high = interval
    return high - estimate if towards > estimate else estimate - low


def _probability_differences(request: Request, first: Answer, second: Answer) -> Iterator[_Difference]:
    """Compare the smaller tail at each asked time, so that 1e-12 and 2e-12 do not pass as the same."""
    errors = [errors_at_times(first), errors_at_times(second)]
    coincidences = _coincidences(request)
    for at, time in enumerate(request.times):
        is_failure = first.unreliability[at] < 0.5
        one, other = (each.unreliability[at] if is_failure else each.reliability[at] for each in (first, second))
        allowed = _SMALLEST + sum(chance for instant, chance in coincidences.items() if instant <= time)
        for answer, own, compared, stated in ((first, one, other, errors[0]), (second, other, one, errors[1])):
            if answer.sampling:
                intervals = answer.sampling.unreliability if is_failure else answer.sampling.reliability
                allowed += _reach(own, intervals[at], compared)
            else:
                allowed += stated[at]
        tail = "unreliability" if is_failure else "reliability"
        yield _Difference(f"the {tail} at {number_text(time)} {request.model.time_unit}", abs(one - other), allowed)


def _coincidences(request: Request) -> dict[float, float]:
    """Return, for each observed instant of failure, the chance that a second part fails within it.

    In floating point an instant is one last bit wide. A solver may count such a coincidence, or take the limit in which
    there is none, and both are right. Its chance is at most that width times the sum of the events' hazards.
    """
    query = request.query
    instants = np.array([seen.by for seen in query.observations if isinstance(seen, SeenTime) and seen.is_instant])
    if not len(instants):
        return {}
    hazards = np.zeros(len(instants))
    with np.errstate(all="ignore"):
        for name, laws in event_laws(query.network, FIRST_LEVEL).items():
            if name in query.without_times:
                continue
            by_case = []
            for law in laws:
                density = np.nan_to_num(law.lifetime.density(instants), posinf=0)
                by_case.append(law.average(density) / law.average(law.cdf_sf(instants).sf))
            hazards += np.nan_to_num(by_case, posinf=0).max(axis=0)
    waits = [each.rule for each in rules_in(query.network).values() if isinstance(each.rule, Wait)]
    fastest_pace = max([1.0, *(wait.dormancy for wait in waits)])  # a waiting spare may age faster than one in use
    return dict(zip(instants.tolist(), (np.spacing(instants) * hazards * fastest_pace).tolist(), strict=True))


def _life_differences(first: Answer, second: Answer) -> Iterator[_Difference]:
    """Compare the mean lives, and the whole curves. A sampled curve has no stated error, and is left out."""
    if not (first.life and second.life):
        return
    if not math.isnan(first.mttf + second.mttf) and first.mttf != second.mttf:
        allowed = first.mttf_error + second.mttf_error
        yield _Difference("the mean life", abs(first.mttf - second.mttf), allowed, is_on_the_curve=True)
    if not (first.sampling or second.sampling):
        one, other = first.life.curve, second.life.curve
        times = np.union1d(one.to_dict()["times"], other.to_dict()["times"])
        gap = np.abs(one.reliability(times) - other.reliability(times)).max()
        yield _Difference("the reliability curve", gap, first.error + second.error, is_on_the_curve=True)


def _band_differences(request: Request, first: Answer, second: Answer) -> Iterator[_Difference]:
    """Compare the posterior of each band. With no observation, each is the model's own prior.

    A solver refines its posteriors until they meet its tolerance. Its stated error is that of the reliability, which
    may be far smaller, as for a node that is sure to have failed.
    """
    if not request.evidence.observations or first.environment is None or second.environment is None:
        return
    for factor, bands in first.environment.items():
        for band, one in bands.items():
            other = second.environment[factor][band]
            allowed = 0.0
            for answer, own, compared in ((first, one, other), (second, other, one)):
                if not answer.sampling:
                    allowed += max(answer.tolerance, answer.error)
                elif factor in answer.sampling.environment:
                    allowed += _reach(own, answer.sampling.environment[factor][band], compared)
            yield _Difference(f"the chance that {factor} is {band}", abs(one - other), allowed)
