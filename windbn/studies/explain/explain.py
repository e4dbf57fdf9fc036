"""Why a node fails: cut sets, importance measures and a diagnosis."""

import math
from dataclasses import replace
from functools import partial

import networkx as nx
import numpy as np

from windbn.base.arguments import check_count
from windbn.base.errors import ArgumentError
from windbn.base.limits import DEFAULT_MEMORY
from windbn.inference.engine import Query
from windbn.inference.solution import Answers, Change, change_from, relative_error, settle
from windbn.model.evidence import Bands, Names, Time, Times, asked_times
from windbn.network.variables import ancestral, events_in, gates_in, rules_in, tabulated_in
from windbn.solvers.bdd.engine import DiagramEngine
from windbn.solvers.bdd.snapshot import Causes, Snapshot
from windbn.solvers.by_inference import digits_note, with_evidence
from windbn.solvers.engines import Engines, module_solver
from windbn.solvers.posteriors import band_posteriors
from windbn.solvers.request import Request
from windbn.solvers.sampling.estimates import CONFIDENCE
from windbn.studies.explain.result import CutSet, Diagnosis, Explanation, Importance

DEFAULT_CUT_SETS = 100

_MOST_ADDED_CONTEXTS = 64
_MODULES_NOTE = "A cut set has no order, so each module counts as one event. 'sensitivity' ranks the parts within it."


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
    """A node's minimal cut sets at one time, the importance of each event, and the likely causes if it has failed.

    With P the node's probability of having failed, p the event's, and P₁ and P₀ the node's when the event is forced
    failed and working: Birnbaum is P₁ - P₀, criticality (P₁ - P₀) p / P, risk achievement P₁ / P and risk reduction
    P / P₀. Fussell-Vesely is the probability that some minimal cut set which holds the event has failed, divided by P.

    Args:
        cut_sets: How many of the most probable to list. With 0, nothing that needs the cut sets is computed.
        seed: For Fussell-Vesely, in a tree so large that it has to be sampled.

    The other arguments are those of ``analyze``.

    >>> import windbn as wb
    >>> result = wb.explain(wb.load("geared_turbine"), at=1000)
    >>> result.cut_set_count, round(result.diagnosis.environment["wind"]["high"], 4)
    (5, 0.3186)
    """
    request = Request.of(locals())
    tree, network = request.model, request.network
    if len(times := asked_times(tree, at)) != 1:
        raise ArgumentError(f"explain takes one time, not {len(times)}.")
    wanted, seed = check_count("cut_sets", cut_sets, least=0), check_count("seed", seed, least=0)
    query = _with_other_events(request)
    monotone = _is_monotone(query)
    # With `not`, one of a module's cut sets may have failed while it has not. Evidence on gates then needs it whole.
    apart = monotone or not query.looks_at_gates or not wanted
    make = partial(DiagramEngine, probe_all=True, apart=apart)
    engines = Engines(replace(request, query=query), make, DiagramEngine, module_solver(query, times))
    engine = engines.resolving

    def snapshot_at(level: int) -> Snapshot:
        return Snapshot(engine.at(level).inner(level) if engines.solver else engine.at(level), times[0], level)

    def settled(first_level: int) -> tuple[Answers, Change]:
        return settle(engine, query, times, first_level, lambda level: snapshot_at(level).priors())

    answers, change = with_evidence(engines, settled)
    change += change_from(rougher, answers, query) if (rougher := engines.rougher()) else Change()
    snapshot, known = snapshot_at(answers.level), {*network, *engines.modules}
    events = [name for name, each in snapshot.question.events.items() if not each.house and name in known]
    causes = snapshot.causes(wanted, seed, monotone=monotone) if wanted else None
    effects = snapshot.effects(events)
    importance = {}
    for name, effect in effects.items():
        share, low, high = (
            causes.holding.get(name, (0, 0, 0)) if causes and causes.holding is not None else [math.nan] * 3
        )
        importance[name] = Importance(
            probability=effect.probability,
            birnbaum=effect.birnbaum,
            criticality=_ratio(effect.birnbaum * effect.probability, snapshot.probability),
            fussell_vesely=_ratio(share, snapshot.probability),
            fussell_vesely_error=_ratio(max(high - share, share - low), snapshot.probability),
            raw=_ratio(effect.if_failed, snapshot.probability),
            rrw=_ratio(snapshot.probability, effect.if_working),
        )
    position = {name: at for at, name in enumerate([*map(str, model), *network, *engines.modules]) if name in effects}
    ranked = sorted(importance, key=lambda name: (-_rounded(importance[name].criticality), position[name]))
    listed = (
        [CutSet(tuple(sorted(each, key=position.__getitem__)), chance) for each, chance in causes.sets]
        if causes
        else []
    )
    bands = [engine.in_bands(each, answers.level) for each in snapshot.bands()]
    if not snapshot.probability:
        bands[1].update({name: np.full(len(each.bands), math.nan) for name, each in tree.environment.items()})
    return Explanation(
        **request.heading(),
        time=float(times[0]),
        probability=snapshot.probability,
        cut_sets=tuple(
            sorted(
                listed,
                key=lambda each: (
                    -_rounded(each.probability),
                    len(each.events),
                    [position[name] for name in each.events],
                ),
            )
        ),
        cut_set_count=causes.number if causes else None,
        importance={name: importance[name] for name in ranked},
        environment=band_posteriors(tree, bands[0]),
        diagnosis=Diagnosis({name: effects[name].given_failure for name in ranked}, band_posteriors(tree, bands[1])),
        method="exact" if engines.is_exact else "bn",
        error=relative_error(change, query) * snapshot.probability,
        relative_error=relative_error(change, query),
        notes=(
            *tree.notes,
            *engines.notes(),
            *[_MODULES_NOTE] * bool(engines.modules),
            *_notes(snapshot, causes, importance, wanted, monotone),
            *digits_note(change.relative, is_discretized=not engines.is_exact),
        ),
    )


def _with_other_events(request: Request) -> Query:
    """Events that do not bear on the node have a diagnosis too. They are left out if their factors make that dear."""
    network, needed = request.network, list(request.query.network)
    whole = ancestral(network, [*needed, *events_in(network)])
    added = {name: each for name, each in whole.items() if name not in request.query.network}
    contexts = [1000 if each.exposure and each.exposure.rule else each.size() for each in tabulated_in(added).values()]
    contexts += [1000] * len(rules_in(added))
    if math.prod(contexts) > _MOST_ADDED_CONTEXTS:
        known = request.query.network.keys()
        cheap = [name for name, each in events_in(whole).items() if each.context.keys() <= known]
        whole = ancestral(network, needed + cheap)
    return replace(request.query, network=whole)


def _is_monotone(query: Query) -> bool:
    beneath = ancestral(query.network, [query.node])
    return all(each.most is None for each in gates_in(beneath).values())


def _ratio(numerator: float, denominator: float) -> float:
    with np.errstate(all="ignore"):
        return float(np.float64(numerator) / denominator) + 0.0


def _rounded(value: float) -> float:
    """For ranking, in which rounding must not part equals."""
    return -math.inf if math.isnan(value) else float(f"{value:.11e}")


def _notes(
    snapshot: Snapshot, causes: Causes | None, importance: dict[str, Importance], wanted: int, monotone: bool
) -> list[str]:
    notes = []
    if not snapshot.probability:
        notes.append("The probability is 0, or below 1e-300, so the diagnosis and most ratios are undefined.")
    if any(math.isnan(each.birnbaum) for each in importance.values()):
        notes.append("An event's measures are undefined where forcing it would contradict the evidence.")
    if not causes:
        too_large = "The minimal cut sets need too large a diagram, so they and Fussell-Vesely are left out."
        return notes + [too_large] * bool(wanted)
    if not monotone:
        notes.append(
            "With 'not' or 'xor', a cut set fails the node while all other events work. Its probability leaves out "
            "that they must, so it may pass the node's own, and Fussell-Vesely may pass 1."
        )
    if not causes.is_proved:
        notes.append("The listed cut sets are the most probable that were found. The search stopped before a proof.")
    if causes.holding is None:
        notes.append("Fussell-Vesely needs too large a diagram, and is left out.")
    elif (largest := max((each.fussell_vesely_error for each in importance.values()), default=0)) > 0:
        notes.append(
            f"Fussell-Vesely needs too large a diagram, so it is sampled within strict bounds. At {CONFIDENCE:.0%} "
            f"confidence its error is at most {largest:.1e}, and each event's is in fussell_vesely_error."
        )
    return notes
