"""The yearly probability of collapse, and whether to spend on the structure or on the safety system."""

import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace

import networkx as nx
import numpy as np

from windbn.base.arguments import check_fraction
from windbn.base.arrays import Array
from windbn.base.cross_check import Check, verdict
from windbn.base.errors import ArgumentError
from windbn.base.limits import DEFAULT_MEMORY
from windbn.base.notes import note_texts
from windbn.solvers.options import SolverOptions
from windbn.studies.collapse import equations
from windbn.studies.collapse.equations import Limits
from windbn.studies.collapse.measures import cheapest
from windbn.studies.collapse.model import CONDITIONS, FAILED_ON_DEMAND, SITUATIONS, CollapseModel, term_positions
from windbn.studies.collapse.result import Collapse, Design, Improvement
from windbn.studies.collapse.terms import assumed_collapse, find_terms

# Both methods add and multiply positive numbers, so each operation adds half a last bit to the relative error. Each
# takes at most four for a term of the equations, and the diagnosis is a ratio, which doubles the error.
_ROUNDING_A_TERM = 2 * 4 * 2 * sys.float_info.epsilon / 2


def collapse(
    model: CollapseModel,
    *,
    observed: Sequence[float] | None = None,
    improve: float = 0.5,
    check: bool = False,
    max_memory: int | str = DEFAULT_MEMORY,
) -> Collapse:
    """Find a turbine's probability of collapse in a year, and what would lower it most.

    In a year there is a demand on the safety system or there is none, and that system works or fails. Each of these
    four situations may end in collapse::

        P(collapse) = the sum over d and s of P(collapse | d, s) P(s | d) P(d)

    Each of these terms is improved in turn, to show its effect. If the model has design measures, the cheapest set of
    them that meets its limits is found too.

    Args:
        model: A ``CollapseModel``, such as ``load`` gives for a file of ``kind: collapse``. It is not changed.
        observed: The four situations' yearly frequencies of collapse, in the order of ``Collapse.situations``. Of
            the model's terms, only the demands and the probability of collapse when the safety system fails on demand
            are then kept. The others are derived from the frequencies.
        improve: What each term is multiplied by in turn. It is above 0 and below 1.
        check: Get the same from a pgmpy network, and put the differences in ``checks``.
        max_memory: The most memory for the search among the measures, in bytes or as text such as ``"8GiB"``.

    Returns:
        The probability and its four parts, whether the limits are met, each term's effect, and the cheapest measures.

    Raises:
        ArgumentError: The model is of another kind, or an argument is out of range.
        ModelError: The model is not valid, or no probabilities give the observed frequencies.
        LimitError: The search needs more than ``max_memory``, or the safety system's tree could only be sampled.

    Examples:
        >>> import windbn as wb
        >>> result = wb.collapse(wb.load("safety_system"))
        >>> f"{result.probability:.3e}", result.limit_met
        ('9.375e-04', False)
        >>> result.cheapest.measures
        ('second_pitch_battery', 'quarterly_brake_test')

    References:
        I. Kozine, N. J. Tarp-Johansen and L. Rademakers (2003). An approach to optimizing the structural reliability
        and the reliability of the control and safety system of wind turbines. ECN-RX--04-002, equations 4 to 7.
    """
    if not isinstance(model, CollapseModel):
        given = "a fault tree" if isinstance(model, nx.DiGraph) else f"a {type(model).__name__}"
        raise ArgumentError(f"collapse needs a model of kind 'collapse', such as safety_system, and this is {given}.")
    model.check()  # again, since its mappings may have been changed in place
    improve = check_fraction("improve", improve)
    options = SolverOptions.of(max_memory=max_memory)
    if observed is not None:
        kept = {"demand": {"safety_fails": assumed_collapse(model)}}
        model = replace(model, observed=observed, safety_fails=None, collapse=kept)
    return _solve(model, improve, options, check=check)


def _solve(model: CollapseModel, improve: float, options: SolverOptions, *, check: bool) -> Collapse:
    found = find_terms(model)
    terms = found.values
    demands = [str(name) for name in model.demands]
    positions = term_positions(demands)
    limits = Limits(float(model.limit), None if model.total_limit is None else float(model.total_limit))

    by_situation = equations.situations(terms)
    total = float(by_situation.sum())
    with_failed_safety = float(by_situation[FAILED_ON_DEMAND:].sum())
    diagnosis = with_failed_safety / total if total else math.nan
    improvements = {
        name: _improvement(terms * _factors({name: improve}, positions, len(terms)), total, limits)
        for name in positions
    }
    checks = _checks(terms, by_situation, diagnosis) if check else ()
    return Collapse(
        model=model.name or "",
        probability=total,
        situations=tuple(by_situation.tolist()),
        limit=limits.failed_on_demand,
        total_limit=limits.total,
        limit_met=limits.are_met(by_situation),
        demands=dict(zip(demands, terms[equations.DEMANDS].tolist(), strict=True)),
        demand=float(equations.any_demand(terms[equations.DEMANDS]).cdf),
        safety_fails=dict(zip(CONDITIONS, terms[equations.SAFETY_FAILS].tolist(), strict=True)),
        collapse=_collapse_table(terms),
        safety_failed_given_collapse=diagnosis,
        improve=improve,
        improvements=improvements,
        measures=tuple(map(str, model.measures or ())),
        cheapest=_cheapest_design(model, terms, positions, limits, options.max_memory),
        method="closed_form",
        error=total * found.relative_error,
        notes=note_texts(found.notes),
        checks=checks,
        agree=verdict(checks),
    )


def _collapse_table(terms: Array) -> dict[str, dict[str, float]]:
    """Return the probabilities of collapse in the form in which a model gives them."""
    table: dict[str, dict[str, float]] = {condition: {} for condition in CONDITIONS}
    for (condition, safety), probability in zip(SITUATIONS, terms[equations.COLLAPSE].tolist(), strict=True):
        table[condition][safety] = probability
    return table


def _factors(multiply: Mapping[str, float], positions: Mapping[str, list[int]], size: int) -> Array:
    """Return what each term is multiplied by, from the factors for some names."""
    factors = np.ones(size)
    for name, factor in multiply.items():
        factors[positions[name]] *= factor
    return factors


def _improvement(improved_terms: Array, total_before: float, limits: Limits) -> Improvement:
    by_situation = equations.situations(improved_terms)
    total = by_situation.sum()
    with np.errstate(all="ignore"):
        factor = total_before / total
    return Improvement(probability=float(total), factor=float(factor), limit_met=limits.are_met(by_situation))


def _cheapest_design(
    model: CollapseModel, terms: Array, positions: Mapping[str, list[int]], limits: Limits, max_memory: int
) -> Design | None:
    """Return the cheapest set of the model's measures that meets the limits, or None if there is none."""
    measures = model.measures or {}
    costs = np.empty(len(measures))
    factors = np.empty((len(measures), len(terms)))
    for row, measure in enumerate(measures.values()):
        costs[row] = measure["cost"]
        factors[row] = _factors(measure["multiply"] or {}, positions, len(terms))

    taken = cheapest(terms, costs, factors, limits, max_memory)
    if taken is None:
        return None
    improved_terms = (terms * factors[taken].prod(axis=0)).clip(max=1)
    by_situation = equations.situations(improved_terms)
    return Design(
        measures=tuple(str(name) for name, is_taken in zip(measures, taken, strict=True) if is_taken),
        cost=math.fsum(costs[taken]),
        probability=float(by_situation.sum()),
        situations=tuple(by_situation.tolist()),
    )


def _checks(terms: Array, by_situation: Array, diagnosis: float) -> tuple[Check, ...]:
    """Compare the situations with pgmpy's, and the diagnosis too if a collapse is possible."""
    theirs, their_diagnosis = equations.by_network(terms)
    total, rounding = by_situation.sum(), _ROUNDING_A_TERM * len(terms)
    of_situations = Check.of("pgmpy", np.abs(theirs - by_situation).max(), rounding * total, "the four situations")
    if not total:
        return (of_situations,)
    note = f"given a collapse, the safety system had failed with probability {their_diagnosis:.7g}"
    return of_situations, Check.of("pgmpy", abs(their_diagnosis - diagnosis), rounding, note)
