"""Whether to spend on the structure or on the safety system."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import networkx as nx
import numpy as np

from windbn.base.arguments import check_fraction
from windbn.base.arrays import Array
from windbn.base.cross_check import Check, verdict
from windbn.base.errors import ArgumentError, LimitError
from windbn.base.limits import DEFAULT_MEMORY, parse_memory
from windbn.base.notes import note_texts
from windbn.base.units import number_text
from windbn.inference.levels import DIGITS
from windbn.model.scipy_distributions import as_distribution
from windbn.model.validation import read_tree
from windbn.solvers.by_inference import accuracy_notes
from windbn.studies.collapse import equations
from windbn.studies.collapse.measures import Excess, cheapest
from windbn.studies.collapse.model import (
    CONDITIONS,
    SAFETY,
    SITUATIONS,
    CollapseModel,
    Exceedance,
    NodeFailure,
    term_groups,
)
from windbn.studies.collapse.result import Collapse, Design, Improvement
from windbn.studies.reliability.analyze import analyze

_AGREEMENT = 1e-12  # relative to the figure that is compared


def collapse(
    model: CollapseModel,
    *,
    observed: Sequence[float] | None = None,
    improve: float = 0.5,
    check: bool = False,
    max_memory: int | str = DEFAULT_MEMORY,
) -> Collapse:
    """A turbine's chance of collapse in a year, after Kozine, Tarp-Johansen and Rademakers (2003).

    Args:
        model: A model of ``kind: collapse``.
        observed: The four situations' yearly frequencies. The model's safety and collapse terms are then derived from
            them, but for the chance of collapse when the safety system fails on demand.
        improve: What each term is multiplied by in turn, to show its effect.
        check: Get the same from a pgmpy network, and put the differences in ``checks``.
        max_memory: The most memory for the search among the measures.

    >>> import windbn as wb
    >>> result = wb.collapse(wb.load("safety_system"))
    >>> f"{result.probability:.3e}", result.limit_met
    ('9.375e-04', False)
    """
    if not isinstance(model, CollapseModel):
        given = "a fault tree" if isinstance(model, nx.DiGraph) else f"a {type(model).__name__}"
        raise ArgumentError(f"collapse needs a model of kind 'collapse', such as safety_system, and this is {given}.")
    model.check()
    improve, memory = check_fraction("improve", improve), parse_memory(max_memory)
    if observed is not None:
        model = replace(
            model, observed=observed, safety_fails=None, collapse={"demand": {"safety_fails": _assumed(model)}}
        )
    notes: list[str] = []
    terms = _terms(model, notes)
    demands = list(map(str, model.demands))
    groups = term_groups(demands)
    excess = partial(equations.excess, limit=model.limit, total_limit=model.total_limit)
    chances = equations.situations(terms)
    total = float(chances.sum())
    diagnosis = float(chances[2:].sum()) / total if total else math.nan

    improvements = {}
    for name in groups:
        improved = equations.situations(terms * _factors({name: improve}, groups, len(terms)))
        with np.errstate(all="ignore"):
            improvements[name] = Improvement(
                float(improved.sum()), float(total / improved.sum()), bool(excess(improved) <= 1)
            )
    checks = _checks(terms, chances, diagnosis) if check else ()
    safety = model.safety_fails.values() if isinstance(model.safety_fails, Mapping) else [model.safety_fails]
    relative_error = DIGITS if any(isinstance(each, NodeFailure) for each in safety) else 1e-15 * len(terms)
    return Collapse(
        model=model.name or "",
        probability=total,
        situations=tuple(chances.tolist()),
        limit=float(model.limit),
        total_limit=None if model.total_limit is None else float(model.total_limit),
        limit_met=bool(excess(chances) <= 1),
        demands=dict(zip(demands, terms[equations.DEMANDS].tolist(), strict=True)),
        demand=float(equations.demand(terms[equations.DEMANDS]).cdf),
        safety_fails=dict(zip(CONDITIONS, terms[equations.SAFETY_FAILS].tolist(), strict=True)),
        collapse={
            condition: dict(zip(SAFETY, row, strict=True))
            for condition, row in zip(CONDITIONS, terms[equations.COLLAPSE].reshape(2, 2).T.tolist(), strict=True)
        },
        safety_failed_given_collapse=diagnosis,
        improve=improve,
        improvements=improvements,
        measures=tuple(map(str, model.measures or ())),
        cheapest=_design(model, terms, groups, excess, memory),
        method="closed_form",
        error=total * relative_error,
        notes=tuple(dict.fromkeys(notes)),
        checks=checks,
        agree=verdict(checks),
    )


def _assumed(model: CollapseModel) -> float:
    """The chance of collapse when the safety system fails on demand. The paper takes it as certain."""
    return ((model.collapse or {}).get("demand") or {}).get("safety_fails", 1.0)


def _terms(model: CollapseModel, notes: list[str]) -> Array:
    demands = np.array([_demand(str(name), each, notes) for name, each in model.demands.items()])
    given, safety = model.safety_fails, None
    if isinstance(given, Mapping):
        safety = np.array([_safety(given[condition], notes) for condition in CONDITIONS])
    elif given is not None:
        safety = np.full(2, _safety(given, notes))
    if model.observed is None and model.collapse and safety is not None:
        table = [model.collapse[condition][state] for condition, state in SITUATIONS]
        return np.concatenate([demands, safety, table])
    assumption = ""
    if safety is None:
        assumption = (
            f", assuming that collapse has a chance of {number_text(_assumed(model))} when the safety system fails on "
            "demand, and that it fails as often with no demand"
        )
    notes.append(f"The conditional probabilities are derived from the observed frequencies{assumption}.")
    return equations.terms_from_observed(np.array(model.observed, dtype=float), demands, safety, _assumed(model))


def _demand(name: str, given: float | Exceedance, notes: list[str]) -> float:
    if not isinstance(given, Exceedance):
        return float(given)
    span = "a year" if given.periods == 1 else f"each of {number_text(given.periods)} independent periods a year"
    notes.append(f"The distribution for {name} is taken as that of the greatest value in {span}.")
    with np.errstate(all="ignore"):
        below, above = (
            each.item() for each in as_distribution(given.distribution).cdf_sf(np.array([float(given.above)]))
        )
        return float(-np.expm1(given.periods * (np.log1p(-above) if above < 0.5 else np.log(below)))) + 0.0


def _safety(given: float | NodeFailure, notes: list[str]) -> float:
    if not isinstance(given, NodeFailure):
        return float(given)
    result = analyze(given.model, given.at, node=given.node, given=given.given)
    if result.sampling:
        raise LimitError(
            f"the safety system's tree is too large to solve exactly, and a sampled {result.node!r} is too rough here."
        )
    where = "".join(f", given that {each}" for each in result.evidence)
    notes.append(
        f"The safety system's failure is that of {result.node} by {number_text(result.times[0])} {result.time_unit}{where}, "
        f"from its {'Bayesian network' if result.method == 'bn' else 'decision diagram'}."
    )
    notes += [*read_tree(given.model).notes, *note_texts(accuracy_notes(result.relative_error))]
    return float(result.unreliability[0])


def _factors(multiply: Mapping[str, float], groups: Mapping[str, list[int]], size: int) -> Array:
    factors = np.ones(size)
    for name, factor in multiply.items():
        factors[groups[name]] *= factor
    return factors


def _design(
    model: CollapseModel, terms: Array, groups: Mapping[str, list[int]], excess: Excess, memory: int
) -> Design | None:
    measures = model.measures or {}
    costs = np.array([each["cost"] for each in measures.values()], dtype=float)
    factors = np.array([_factors(each["multiply"] or {}, groups, len(terms)) for each in measures.values()]).reshape(
        -1, len(terms)
    )
    if (taken := cheapest(terms, costs, factors, excess, memory)) is None:
        return None
    chances = equations.situations((terms * factors[taken].prod(axis=0)).clip(max=1))
    names = tuple(str(name) for name, is_taken in zip(measures, taken, strict=True) if is_taken)
    return Design(names, math.fsum(costs[taken]), float(chances.sum()), tuple(chances.tolist()))


def _checks(terms: Array, chances: Array, diagnosis: float) -> tuple[Check, ...]:
    theirs, their_diagnosis = equations.by_network(terms)
    checks = [Check.of("pgmpy", np.abs(theirs - chances).max(), _AGREEMENT * chances.sum(), "the four situations")]
    if chances.sum():
        note = f"given a collapse, the safety system had failed with probability {their_diagnosis:.7g}"
        checks.append(Check.of("pgmpy", abs(their_diagnosis - diagnosis), _AGREEMENT, note))
    return tuple(checks)
