"""A collapse model's inputs as the probabilities that ``equations`` takes.

An input may be a plain probability. A demand may also come from the distribution F of a quantity's greatest value in
each of n independent periods a year, and then has the probability::

    1 - F(level)^n

The safety system's failure may come from a fault tree, and all but the demands from observed frequencies. Kozine,
Tarp-Johansen and Rademakers (2003, section 3) suggest weather records, reliability models and failure records as
sources. They work through only the last, in section 4. The formula above is not theirs.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array
from windbn.base.errors import LimitError
from windbn.base.notes import Note, model_notes
from windbn.base.units import number_text, parse_time
from windbn.inference.levels import DIGITS
from windbn.model.evidence import Evidence
from windbn.model.scipy_distributions import as_distribution
from windbn.solvers.by_inference import accuracy_notes
from windbn.solvers.options import SolverOptions
from windbn.solvers.question import Question
from windbn.solvers.request import Request
from windbn.solvers.selection import solve_request
from windbn.studies.collapse import equations
from windbn.studies.collapse.model import CONDITIONS, SITUATIONS, CollapseModel, Exceedance, NodeFailure
from windbn.studies.meaning import notes_on_request

_ROUNDING_A_TERM = 1e-15  # relative


@dataclass(frozen=True)
class Terms:
    """All of a model's terms.

    Attributes:
        values: The probabilities, in the order that ``equations`` describes.
        relative_error: The stated error of the probability of collapse, as a share of its size.
        notes: Where the terms came from, and which have fewer digits than is stated.
    """

    values: Array
    relative_error: float
    notes: tuple[Note, ...]


@dataclass(frozen=True)
class _Input:
    """One input as a probability.

    Attributes:
        probability: Its value.
        notes: Where it came from, and whether it has few digits.
        solver_error: The relative error of a fault tree's answer. None for an input that needed no solver.
    """

    probability: float
    notes: tuple[Note, ...] = ()
    solver_error: float | None = None


def find_terms(model: CollapseModel) -> Terms:
    """Return the terms of a checked model.

    Raises:
        ModelError: No probabilities give the observed frequencies.
        LimitError: The safety system's fault tree could only be sampled.
    """
    demands = [_demand(str(name), given) for name, given in model.demands.items()]
    safety = _safety_by_condition(model)
    notes: list[Note] = []
    for each in (*demands, *safety):
        notes.extend(each.notes)

    of_demands = np.array([each.probability for each in demands])
    of_safety = np.array([each.probability for each in safety]) if safety else None
    if model.observed is None and model.collapse and of_safety is not None:
        of_collapse = [model.collapse[condition][state] for condition, state in SITUATIONS]
        values = np.concatenate([of_demands, of_safety, of_collapse])
    else:
        observed = np.array(model.observed, dtype=float)
        values = equations.terms_from_observed(observed, of_demands, of_safety, assumed_collapse(model))
        notes.append(_derived_note(model))

    # The solvers aim at a relative error of DIGITS, and state a larger one where they fall short.
    solver_errors = [each.solver_error for each in safety if each.solver_error is not None]
    relative_error = max(DIGITS, *solver_errors) if solver_errors else _ROUNDING_A_TERM * len(values)
    return Terms(values, relative_error, tuple(dict.fromkeys(notes)))


def assumed_collapse(model: CollapseModel) -> float:
    """Return the model's probability of collapse when the safety system fails on demand, or else the paper's 1."""
    table = model.collapse or {}
    on_demand = table.get("demand") or {}
    return on_demand.get("safety_fails", 1.0)


def _derived_note(model: CollapseModel) -> Note:
    text = "The conditional probabilities are derived from the observed frequencies"
    if model.safety_fails is None:
        text += (
            f", assuming that collapse has a chance of {number_text(assumed_collapse(model))} when the safety system "
            "fails on demand, and that it fails as often with no demand"
        )
    return Note("derived-from-observed", f"{text}.")


def _demand(name: str, given: float | Exceedance) -> _Input:
    """Return a demand's probability in a year."""
    if not isinstance(given, Exceedance):
        return _Input(float(given))
    with np.errstate(all="ignore"):
        at_level = as_distribution(given.distribution).cdf_sf(np.array([float(given.above)]))
        below, above = at_level.cdf.item(), at_level.sf.item()
        log_below = np.log1p(-above) if above < 0.5 else np.log(below)  # the smaller tail has the digits
        probability = float(-np.expm1(given.periods * log_below)) + 0.0  # adding 0 turns -0 into 0
    span = "a year" if given.periods == 1 else f"each of {number_text(given.periods)} independent periods a year"
    text = f"The distribution for {name} is taken as that of the greatest value in {span}."
    return _Input(probability, (Note("demand-from-distribution", text, subject=name),))


def _safety_by_condition(model: CollapseModel) -> list[_Input]:
    """Return the probability that the safety system fails with a demand and with none, or nothing if not given."""
    given = model.safety_fails
    if given is None:
        return []
    if isinstance(given, Mapping):
        return [_safety(given[condition]) for condition in CONDITIONS]
    for_both = _safety(given)
    return [for_both, for_both]


def _safety(given: float | NodeFailure) -> _Input:
    """Return the probability that the safety system fails, from the solver that ``analyze`` would take."""
    if not isinstance(given, NodeFailure):
        return _Input(float(given))
    evidence = Evidence.of(given=given.given)
    request = Request.of(Question.of(given.model, given.at, node=given.node, evidence=evidence), SolverOptions())
    answer = solve_request(request, SolverOptions())
    tree, node = request.model, request.query.node
    if answer.sampling:
        raise LimitError(
            f"the safety system's tree is too large to solve exactly, and a sampled {node!r} is too rough here."
        )

    subject = f"{node} by {number_text(parse_time(given.at, tree.time_unit))} {tree.time_unit}"
    for seen in request.evidence.observations:
        subject += f", given that {seen.words}"
    source = "Bayesian network" if answer.method == "bn" else "decision diagram"
    origin = Note("safety-from-tree", f"The safety system's failure is that of {subject}, from its {source}.", subject)
    accuracy = accuracy_notes(answer.relative_error, is_discretized=answer.has_discretized_modules)
    notes = (origin, *model_notes(tree.notes), *notes_on_request(request), *accuracy)
    return _Input(float(answer.unreliability[0]), notes, answer.relative_error)
