"""To what precision an independent method confirms the answer that ``analyze`` would give.

Agreement shows little if the second method is coarse, and nothing of a step that both methods take with the same code.
So only a *witness* counts: a method that shares no approximate step with the answer. If a witness finds the value w
with the error e, then the answer a is confirmed to::

    |a - w| + e

That bounds the answer's true error, whatever the answer itself claims. The best witness gives the precision.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from typing import NamedTuple

import numpy as np

from windbn.base.arguments import argument
from windbn.base.arrays import Array, CdfSf
from windbn.base.cross_check import LAST_BITS, Confirmation, is_far_short
from windbn.base.errors import LimitError
from windbn.base.notes import Note
from windbn.inference.levels import DIGITS
from windbn.network.exposure import open_factors
from windbn.network.second_rule import integrates_over_parameters
from windbn.present import numbers
from windbn.solvers.answer import Answer
from windbn.solvers.by_inference import InferenceSolver
from windbn.solvers.interface import Solver
from windbn.studies.reliability.second_opinion import second_opinion

RELIABILITY, MEAN_LIFE = "reliability", "mean life"


class _Step(Enum):
    """An approximate step that several solvers take with the same code."""

    NETWORK = "the network for the dynamic gates"
    CHAIN = "the Markov chain for the dynamic gates"
    FACTORS = "the quadrature over the factors"
    PARAMETERS = "the quadrature over uncertain parameters"
    CURVE = "the integration of the curve"  # which bears on the mean life alone


@dataclass(frozen=True)
class _Opinion:
    """What one method found.

    Attributes:
        name: The solver's name.
        steps: Its approximate steps that another solver may share.
        probabilities: The unreliability and the reliability at the asked times.
        errors: The error at each of those times.
        mttf: The mean life.
        mttf_error: Its error.
    """

    name: str
    steps: frozenset[_Step]
    probabilities: CdfSf
    errors: Array
    mttf: float
    mttf_error: float


class _Finding(NamedTuple):
    """What one witness shows of one quantity. Of two findings, the better sorts first.

    Attributes:
        is_far_short: Whether the precision is far short of the stated error.
        precision: The most that the quantity can be off, if the witness is right.
        witness: The witness's name.
        contradicts: Whether the two differ, in the digits that are promised, by more than their errors explain.
    """

    is_far_short: bool
    precision: float
    witness: str
    contradicts: bool


def errors_at_times(answer: Answer) -> Array:
    """Return the error that an answer states at each asked time: its relative one, or its absolute one if less."""
    if answer.sampling:
        is_failure = (answer.unreliability < 0.5)[:, None]
        intervals = np.where(is_failure, answer.sampling.unreliability, answer.sampling.reliability)
        return np.abs(intervals - np.minimum(*answer.probabilities)[:, None]).max(axis=1)
    return np.minimum(answer.relative_error * np.minimum(*answer.probabilities), answer.error)


def are_independent(first: Solver, second: Solver, *, on_the_curve: bool) -> bool:
    """Return whether two solvers that have answered share no approximate step, at the asked times or on the curve."""
    shared = _steps(first) & _steps(second)
    return not (shared if on_the_curve else shared - {_Step.CURVE})


def confirm(
    name: str, solvers: Mapping[str, Solver], answers: Mapping[str, Answer]
) -> tuple[tuple[Confirmation, ...], tuple[Note, ...]]:
    """Return how far the named solver's answer is confirmed, and a note if that is far short of its stated error."""
    opinions = {each: _opinion(solvers[each], answers[each]) for each in answers}
    ours = opinions.pop(name)
    others = [*opinions.values(), *_second_opinions(ours, solvers, answers)]

    witnesses = [each for each in others if not (each.steps & ours.steps) - {_Step.CURVE}]
    findings = [_on_reliability(ours, each) for each in witnesses]
    confirmations = [_confirmation(RELIABILITY, name, ours.errors.max(initial=0), findings)]
    if math.isfinite(ours.mttf):
        on_mean_life = [_on_mean_life(ours, each) for each in witnesses if not each.steps & ours.steps]
        confirmations.append(_confirmation(MEAN_LIFE, name, ours.mttf_error, on_mean_life))
        findings += on_mean_life

    in_brief = in_words(confirmations, solvers[name].task.request.model.time_unit, stated=True)
    dissenters = " and ".join(dict.fromkeys(each.witness for each in findings if each.contradicts))
    if dissenters:
        text = (
            f"An independent calculation differs from {name} by more than their errors, so one of those is too small. "
            f"It was made by {dissenters}. At best, {in_brief}. Rely on no more digits than that."
        )
        return tuple(confirmations), (Note("contradicted", text),)
    if not any(each.is_far_short for each in confirmations):
        return tuple(confirmations), ()
    sentences = [
        f"The check falls far short of the error that {name} states: {in_brief}.",
        *_what_is_shared(ours, opinions),
        _remedy(confirmations, answers),
    ]
    return tuple(confirmations), (Note("coarse-check", " ".join(sentences)),)


def in_words(confirmations: Sequence[Confirmation], unit: str, *, stated: bool = False) -> str:
    """Return a clause for each quantity, joined by semicolons. ``stated`` adds the stated errors."""
    clauses = []
    for each in confirmations:
        suffix = f" {unit}" if each.quantity == MEAN_LIFE else ""
        if each.precision is None:
            clauses.append(f"no independent method confirms the {each.quantity}")
            continue
        only = "only " if each.is_far_short else ""
        clause = f"the {each.quantity} is confirmed {only}to {numbers.error(each.precision)}{suffix} by {each.by}"
        if stated:
            clause += f" (stated: {numbers.error(each.stated_error)}{suffix})"
        clauses.append(clause)
    return "; ".join(clauses)


def _steps(solver: Solver) -> frozenset[_Step]:
    """Return the approximate steps that a solver has taken with code that others use too."""
    network = solver.task.request.query.network
    scaling = [each for each in open_factors(network).values() if each.rule]
    if not isinstance(solver, InferenceSolver):
        # Sampling draws the value of a fixed factor, but needs the quadrature over one whose time is shared.
        return frozenset([_Step.FACTORS] if any(each.shared for each in scaling) else [])
    steps = {_Step.NETWORK if module.rougher else _Step.CHAIN for module in solver.pipeline.modules.values()}
    if scaling:
        steps.add(_Step.FACTORS)
    if integrates_over_parameters(network):
        steps.add(_Step.PARAMETERS)
    return frozenset({*steps, _Step.CURVE})


def _opinion(solver: Solver, answer: Answer) -> _Opinion:
    errors = errors_at_times(answer)
    return _Opinion(solver.name, _steps(solver), answer.probabilities, errors, answer.mttf, answer.mttf_error)


def _second_opinions(
    ours: _Opinion, solvers: Mapping[str, Solver], answers: Mapping[str, Answer]
) -> Iterator[_Opinion]:
    """Yield the opinion of each quick solver that becomes a witness once it integrates by other rules."""
    replaced = {_Step.PARAMETERS, _Step.CURVE}
    for name, answer in answers.items():
        solver = solvers[name]
        if name == ours.name or not isinstance(solver, InferenceSolver) or not solver.is_automatic:
            continue
        steps = _steps(solver)
        shared = steps & ours.steps
        must_solve_modules_again = _Step.PARAMETERS in steps and bool(solver.pipeline.modules)  # which is slow
        if not shared or shared - replaced or must_solve_modules_again:
            continue
        try:
            found = second_opinion(solver, answer)
        except LimitError:
            continue  # the confirmation then rests on the other witnesses, and says so
        opinion = _Opinion(name, steps - replaced, found.probabilities, found.errors, found.mttf, found.mttf_error)
        if _Step.NETWORK in steps:  # the modules' error is part of what the solver stated
            errors, mttf_error = found.errors + errors_at_times(answer), found.mttf_error + answer.mttf_error
            opinion = replace(opinion, errors=errors, mttf_error=mttf_error)
        yield opinion


def _on_reliability(ours: _Opinion, witness: _Opinion) -> _Finding:
    """Return a witness's finding at the asked times. Each is judged in its smaller tail, and by its own error."""
    is_failure = ours.probabilities.cdf < 0.5
    values = np.where(is_failure, *ours.probabilities)
    differences = np.abs(np.where(is_failure, *witness.probabilities) - values)
    at_times = [
        _finding(witness.name, *each) for each in zip(values, differences, ours.errors, witness.errors, strict=True)
    ]
    return _Finding(
        is_far_short=any(each.is_far_short for each in at_times),
        precision=max((each.precision for each in at_times), default=0.0),
        witness=witness.name,
        contradicts=any(each.contradicts for each in at_times),
    )


def _on_mean_life(ours: _Opinion, witness: _Opinion) -> _Finding:
    return _finding(witness.name, ours.mttf, abs(witness.mttf - ours.mttf), ours.mttf_error, witness.mttf_error)


def _finding(witness: str, value: float, difference: float, stated_error: float, its_error: float) -> _Finding:
    precision = float(difference + its_error)
    contradicts = bool(difference > max(stated_error, DIGITS * value, LAST_BITS) + its_error)
    return _Finding(is_far_short(precision, stated_error, value), precision, witness, contradicts)


def _confirmation(quantity: str, method: str, stated_error: float, findings: list[_Finding]) -> Confirmation:
    """Return the confirmation by the best of the witnesses."""
    best = min((each for each in findings if math.isfinite(each.precision)), default=None)
    return Confirmation(
        quantity=quantity,
        method=method,
        stated_error=float(stated_error),
        precision=best.precision if best else None,
        by=best.witness if best else None,
        is_far_short=best is None or best.is_far_short,
    )


def _what_is_shared(ours: _Opinion, others: Mapping[str, _Opinion]) -> list[str]:
    """Return a sentence that says why the agreement of some solvers does not count, if there are any such."""
    shared = {name: (each.steps & ours.steps) - {_Step.CURVE} for name, each in others.items()}
    names = [name for name, steps in shared.items() if steps]
    if not names:
        return []
    step = next(step for step in _Step if step in shared[names[0]])
    sharing = [ours.name, *(name for name in names if step in shared[name])]
    return [f"{', '.join(sharing[:-1])} and {sharing[-1]} share {step.value}, so they do not confirm each other."]


def _remedy(confirmations: list[Confirmation], answers: Mapping[str, Answer]) -> str:
    witnesses = [answers[each.by] for each in confirmations if each.is_far_short and each.by]
    advice = "Count only the confirmed digits as checked."
    if any(each.sampling for each in witnesses):
        samples, memory = argument("samples"), argument("max_memory")
        return f"{advice} One more takes a hundred times the {samples}, which may need a larger {memory}."
    if witnesses:
        return f"{advice} A smaller {argument('tolerance')} may confirm more."
    return "Compare the result with a closed form or another program, or check a simpler model."
