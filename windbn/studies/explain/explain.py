"""Why a node fails: minimal cut sets, importance measures and a diagnosis.

Let P be the probability that the node has failed by the asked time, and p that one event has. Let P1 and P0 be the
node's probability when the event is forced failed and forced working. Then the event's measures are::

    Birnbaum                P1 - P0
    criticality             (P1 - P0) p / P
    risk achievement worth  P1 / P
    risk reduction worth    P / P0
    risk removed            1 - P0 / P
    Fussell-Vesely          P(some minimal cut set that holds the event has failed) / P

Every probability is given the evidence, and averaged over the environment and the uncertain parameters.

For independent events P = p P1 + (1 - p) P0, and so criticality equals the risk removed. Events that share a factor or
a state break that equation. Only the risk removed then says what a perfect part would gain.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import networkx as nx
import numpy as np

from windbn.base.arguments import check_count
from windbn.base.errors import ArgumentError
from windbn.base.limits import DEFAULT_MEMORY
from windbn.base.notes import Note, model_notes, note_texts
from windbn.inference.engine import Query
from windbn.model.evidence import Bands, Evidence, Names, Time, Times
from windbn.model.meaning.scope import listed
from windbn.network.exposure import exposures
from windbn.network.variables import ancestral, events_in, rules_in, tabulated_in
from windbn.solvers.answer import Causes
from windbn.solvers.interface import CauseSolver, Task
from windbn.solvers.options import CONFIDENCE, SolverOptions
from windbn.solvers.question import Question
from windbn.solvers.request import Request
from windbn.solvers.selection import by_cheapest, candidates
from windbn.studies.explain.result import DEFAULT_CUT_SETS, CutSet, Diagnosis, Explanation, Importance
from windbn.studies.meaning import notes_on_request

_MOST_ADDED_CONTEXTS = 64
# Criticality misleads if it misses the risk removed by this share of the risk, and by this share of the larger of them.
_LEAST_GAP, _LEAST_RELATIVE_GAP = 0.02, 1 / 3


def explain(
    model: nx.DiGraph,
    at: Time | None = None,
    *,
    node: str | None = None,
    cut_sets: int = DEFAULT_CUT_SETS,
    failed_by: Times | None = None,
    working_at: Times | None = None,
    failed_at: Times | None = None,
    given: Bands | None = None,
    force_failed: Names | None = None,
    force_working: Names | None = None,
    uncertainty: bool = True,
    seed: int = 0,
    max_memory: int | str = DEFAULT_MEMORY,
) -> Explanation:
    """Find a node's minimal cut sets at one time, each event's importance, and the likely causes of a failure.

    A minimal cut set is a set of events whose failure is just enough to fail the node. ``wb.results.Importance``
    defines the importance measures. The diagnosis gives each event's and each band's probability, given that the node
    has failed.

    Args:
        model: A fault tree. It is not changed.
        at: One time, in the model's unit or as text such as ``"1y"``. By default the mission time, or else one year.
        node: The gate or event to explain. By default the top.
        cut_sets: How many of the most probable cut sets to list. With 0, they and Fussell-Vesely are not computed.
        failed_by, working_at, failed_at, given: Observations, as in ``analyze``.
        force_failed, force_working: Interventions, as in ``analyze``.
        uncertainty: False holds every parameter at its given value.
        seed: The seed for Fussell-Vesely, in a tree so large that it has to be sampled.
        max_memory: The most memory for the computation, in bytes or as text such as ``"8GiB"``.

    Returns:
        The node's probability, the cut sets, the events from the most critical down, and the diagnosis.

    Raises:
        ModelError: The model is not valid.
        ArgumentError: An argument names what the model lacks, or ``at`` holds several times.
        ImpossibleEvidenceError: The evidence has probability zero.
        LimitError: The decision diagram would need more than ``max_memory``.

    Examples:
        >>> import windbn as wb
        >>> result = wb.explain(wb.load("geared_turbine"), at=1000)
        >>> result.cut_set_count, round(result.diagnosis.environment["wind"]["high"], 4)
        (5, 0.3186)
    """
    evidence = Evidence.of(
        failed_by=failed_by,
        working_at=working_at,
        failed_at=failed_at,
        given=given,
        force_failed=force_failed,
        force_working=force_working,
    )
    question = Question.of(model, at, node=node, evidence=evidence, uncertainty=uncertainty)
    return explanation_of(question, SolverOptions.of(seed=seed, max_memory=max_memory), cut_sets)


def explanation_of(question: Question, options: SolverOptions, cut_sets: int = DEFAULT_CUT_SETS) -> Explanation:
    """Do the work of ``explain``, for callers that hold the question and the options already.

    Of the options only the seed and the limit on memory apply, since no curve is followed.
    """
    request = Request.of(question, options)
    if len(request.times) != 1:
        raise ArgumentError(f"explain takes one time, not {len(request.times)}.")
    cut_sets = check_count("cut_sets", cut_sets, least=0)
    task = Task(replace(request, query=_with_other_events(request)), replace(options, tolerance=None))
    solvers = [solver for solver in candidates(task) if isinstance(solver, CauseSolver)]
    causes = by_cheapest(solvers, lambda solver: solver.causes(cut_sets))

    # Ties are listed in the network's order, which follows the model's.
    position = {name: at for at, name in enumerate([*request.network, *causes.modules])}
    importance = {name: _importance(name, causes) for name in causes.effects}
    ranked = sorted(importance, key=lambda name: (-_rounded(importance[name].criticality), position[name]))
    notes = (
        *model_notes(request.model.notes),
        *notes_on_request(request),
        *causes.method_notes,
        *_notes(causes),
        *_criticality_notes(importance),
        *_cut_set_notes(causes, importance, cut_sets),
        *causes.accuracy_notes,
    )
    return Explanation(
        **request.heading(),
        time=float(request.times[0]),
        probability=causes.probability,
        cut_sets=_ranked_cut_sets(causes, position),
        cut_set_count=causes.cut_sets.count if causes.cut_sets else None,
        importance={name: importance[name] for name in ranked},
        environment=causes.environment,
        diagnosis=Diagnosis(
            events={name: causes.effects[name].given_failure for name in ranked},
            environment=causes.environment_given_failure,
        ),
        method=causes.method,
        error=causes.relative_error * causes.probability,
        relative_error=causes.relative_error,
        notes=note_texts(notes),
    )


def _with_other_events(request: Request) -> Query:
    """Return the query with the events that do not bear on the node, since they have a diagnosis too.

    If their own factors and states would multiply the work, only the events that bring in none are added.
    """
    network, needed = request.network, list(request.query.network)
    whole = ancestral(network, [*needed, *events_in(network)])
    added = {name: each for name, each in whole.items() if name not in request.query.network}
    has_many_states = rules_in(added) or any(each.rule for each in exposures(added).values())
    added_contexts = math.prod(each.size() for each in tabulated_in(added).values())
    if has_many_states or added_contexts > _MOST_ADDED_CONTEXTS:
        known = request.query.network.keys()
        cheap = [name for name, event in events_in(whole).items() if event.context.keys() <= known]
        whole = ancestral(network, needed + cheap)
    return replace(request.query, network=whole)


def _importance(name: str, causes: Causes) -> Importance:
    """Return one event's measures, by the formulas at the top of this module."""
    effect, probability = causes.effects[name], causes.probability
    holding = low = high = math.nan
    if causes.cut_sets and causes.cut_sets.union_probabilities is not None:
        holding, low, high = causes.cut_sets.union_probabilities.get(name, (0, 0, 0))
    return Importance(
        probability=effect.probability,
        birnbaum=effect.birnbaum,
        criticality=_ratio(effect.birnbaum * effect.probability, probability),
        fussell_vesely=_ratio(holding, probability),
        fussell_vesely_error=_ratio(max(high - holding, holding - low), probability),
        raw=_ratio(effect.if_failed, probability),
        rrw=_ratio(probability, effect.if_working),
        risk_removed=_ratio(effect.removed, probability),
    )


def _ranked_cut_sets(causes: Causes, position: Mapping[str, int]) -> tuple[CutSet, ...]:
    """Return the cut sets from the most probable down. Of two that tie, the smaller comes first."""
    if causes.cut_sets is None:
        return ()

    def rank(cut_set: CutSet) -> tuple[float, int, list[int]]:
        return -_rounded(cut_set.probability), len(cut_set.events), [position[name] for name in cut_set.events]

    found = [
        CutSet(tuple(sorted(events, key=position.__getitem__)), probability)
        for events, probability in causes.cut_sets.most_probable
    ]
    return tuple(sorted(found, key=rank))


def _ratio(numerator: float, denominator: float) -> float:
    """Return the quotient, which is infinite or NaN for a denominator of 0, and never -0."""
    with np.errstate(all="ignore"):
        return float(np.float64(numerator) / denominator) + 0.0


def _rounded(value: float) -> float:
    """Return a value to rank by: rounded so that equal values tie in spite of floating point, and last if NaN."""
    return -math.inf if math.isnan(value) else float(f"{value:.11e}")


def _notes(causes: Causes) -> Iterator[Note]:
    if causes.modules:
        yield Note(
            "modules-as-events",
            "A cut set has no order, so each module counts as one event. 'sensitivity' ranks the parts within it.",
        )
    if not causes.probability:
        yield Note(
            "zero-probability", "The probability is 0, or below 1e-300, so the diagnosis and most ratios are undefined."
        )
    if any(math.isnan(effect.birnbaum) for effect in causes.effects.values()):
        yield Note(
            "undefined-measures", "An event's measures are undefined where forcing it would contradict the evidence."
        )


def _criticality_notes(importance: Mapping[str, Importance]) -> Iterator[Note]:
    """Yield a note on the events whose criticality is far from the share of the risk that they cause."""
    gaps = {}
    for name, each in importance.items():
        gap = abs(each.risk_removed - each.criticality)
        if gap > max(_LEAST_GAP, _LEAST_RELATIVE_GAP * max(abs(each.risk_removed), abs(each.criticality))):
            gaps[name] = _rounded(gap)
    if not gaps:
        return
    names = sorted(gaps, key=lambda name: -gaps[name])
    worst = importance[names[0]]
    yield Note(
        "misleading-criticality",
        f"Criticality takes the events as independent, and so misleads for {listed(names)}: it is "
        f"{worst.criticality:.3g} for {names[0]}, whose perfection would remove {worst.risk_removed:.1%} of the risk. "
        "Rank by the risk removed.",
    )


def _cut_set_notes(causes: Causes, importance: Mapping[str, Importance], wanted: int) -> Iterator[Note]:
    found = causes.cut_sets
    if found is None:
        if wanted:
            text = "The minimal cut sets need too large a diagram, so they and Fussell-Vesely are left out."
            yield Note("no-cut-sets", text)
        return
    if not causes.is_coherent:
        yield Note(
            "not-coherent",
            "With 'not' or 'xor', a cut set fails the node while all other events work. Its probability leaves out "
            "that they must, so it may pass the node's own, and Fussell-Vesely may pass 1.",
        )
    if not found.is_proved:
        text = "The listed cut sets are the most probable that were found. The search stopped before a proof."
        yield Note("cut-sets-not-proved", text)
    largest_error = max((each.fussell_vesely_error for each in importance.values()), default=0)
    if found.union_probabilities is None:
        yield Note("no-fussell-vesely", "Fussell-Vesely needs too large a diagram, and is left out.")
    elif largest_error > 0:
        yield Note(
            "sampled-fussell-vesely",
            f"Fussell-Vesely needs too large a diagram, so it is sampled within strict bounds. At {CONFIDENCE:.0%} "
            f"confidence its error is at most {largest_error:.1e}, and each event's is in fussell_vesely_error.",
        )
