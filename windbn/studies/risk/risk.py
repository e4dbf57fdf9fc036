"""How many parts fail over a period, and what that costs.

If event i fails N_i times in the period, and each failure adds the amount q_i, then::

    total = the sum over all events of q_i N_i

For the number of failures, every q_i is 1. The gates play no part, except where an event's case watches one.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial

import networkx as nx

from windbn.base.arguments import argument, argument_name, check_choice, check_number
from windbn.base.arrays import Array, as_float, read_only
from windbn.base.checks import NOT_NEGATIVE, find_name
from windbn.base.cross_check import Check, Confirmation, is_far_short, verdict
from windbn.base.errors import ArgumentError, ModelError, Problem, choices, shown
from windbn.base.limits import DEFAULT_MEMORY
from windbn.base.notes import Note, model_notes, note_texts
from windbn.base.units import number_text, parse_time
from windbn.model.events import Event
from windbn.model.evidence import Bands, Evidence, SeenBand, Time, read_pairs
from windbn.model.tree import FaultTree
from windbn.model.validation import read_tree
from windbn.network.compiler import compile_tree
from windbn.network.variables import check_uncertainty
from windbn.present import numbers
from windbn.solvers.options import AUTO, SolverOptions
from windbn.solvers.request import check_bands
from windbn.studies.meaning import notes_on_counts
from windbn.studies.risk import enumeration, recursion
from windbn.studies.risk.distribution import Solve, TotalDistribution, total_distribution
from windbn.studies.risk.exceedance import (
    ANY_FAILURE,
    Tail,
    Threshold,
    bounds_for_any_correlation,
    find_tail,
    kendall_matrix,
)
from windbn.studies.risk.pgmpy_check import check_by_pgmpy
from windbn.studies.risk.result import COUNT, AnyFailure, Risk, Rounding
from windbn.studies.risk.sampling_check import check_by_sampling
from windbn.studies.risk.system import System

_RECURSION = "recursion"
_ENUMERATION = "enumeration"
_METHODS = (AUTO, _RECURSION, _ENUMERATION)
_ROUGH_ERROR = 1e-4  # an error of quadrature above this gets a note
_QUANTILES = (0.5, 0.9, 0.95, 0.99, 0.999)


@dataclass(frozen=True, kw_only=True)
class RiskQuestion:
    """The arguments of ``risk`` that say what is asked, before they are checked against the model.

    Attributes:
        model: The fault tree, as the user gave it.
        over: The period.
        of: ``"count"``, or the name of a consequence.
        at_least: The level of interest. None stands for the smallest amount above 0.
        repeat: Whether every failure counts, and not only each part's first.
        compare: Further totals and levels for which to rank the events.
        evidence: Only its bands apply.
        uncertainty: False holds every parameter at its given value.
    """

    model: nx.DiGraph
    over: Time
    of: str = COUNT
    at_least: float | None = None
    repeat: bool = False
    compare: tuple[tuple[str, float], ...] = ()
    evidence: Evidence = field(default_factory=Evidence)
    uncertainty: bool = True


def risk(
    model: nx.DiGraph,
    over: Time = "1y",
    *,
    of: str = COUNT,
    at_least: float | None = None,
    repeat: bool = False,
    compare: Mapping[str, float] | Iterable[tuple[str, float]] | None = None,
    given: Bands | None = None,
    uncertainty: bool = True,
    method: str = "auto",
    check: bool = False,
    seed: int = 0,
    max_memory: int | str = DEFAULT_MEMORY,
) -> Risk:
    """Find the distribution of the number of failures in a period, or of their total downtime or cost.

    Every event of the model counts, whether or not it lies under the top. Events that share a band, or that depend on
    a node's state, are treated as dependent. The result also ranks the events by how much less likely a level would be
    if each of them never failed.

    Args:
        model: A static fault tree. It is not changed.
        over: The period, in the model's unit or as text such as ``"2y"``. It starts with all parts new.
        of: ``"count"`` for the number of failures, or the name of one of the events' ``consequences``.
        at_least: The level for ``probability_at_least`` and ``importance``. By default the smallest amount above 0.
        repeat: Count every failure, and not only each part's first. A failed part is at once repaired to as bad as old.
        compare: Further rankings of the events, as ``{consequence: level}``.
        given: Known bands, as ``{factor: band}``.
        uncertainty: False holds every parameter at its given value.
        method: ``"recursion"``, which ``"auto"`` takes too, or ``"enumeration"``, which serves about 24 parts.
        check: Get the distribution from pgmpy and from sampling too, and put the differences in ``checks``.
        seed: The seed for the check by sampling.
        max_memory: The most memory for the computation, in bytes or as text such as ``"8GiB"``. If exact sums would
            need more, the amounts are rounded to a grid, and the result has guaranteed bounds.

    Returns:
        The distribution with its mean and quantiles, the probability of reaching the level, and the events' importance.

    Raises:
        ModelError: The model is not valid, or only some of its events have the consequence.
        ArgumentError: An argument is out of range or names what the model lacks. Or the failures cannot be counted,
            because the model has a dynamic gate, a common-cause group or an event with an unavailability, or because
            with ``repeat`` a part cannot outlive the period.
        ImpossibleEvidenceError: A given band has probability zero.
        LimitError: The combinations of bands and states, or the enumeration, need more than ``max_memory``. Or a part
            may fail more than a million times.

    Examples:
        How likely is a year to cost three days or more, and which part matters most for that?

        >>> import windbn as wb
        >>> result = wb.risk(wb.load("lwk_subassemblies"), of="downtime_h", at_least=72)
        >>> round(result.probability_at_least, 4), round(result.mean, 1)
        (0.6651, 215.8)
        >>> max(result.importance, key=result.importance.get)
        'electrical'

    References:
        Mensah and Dueñas-Osorio (2012), Energies 5, equations 2 to 8. The paper takes the parts as independent, and
        counts only their first failures.
    """
    question = RiskQuestion(
        model=model,
        over=over,
        of=of,
        at_least=None if at_least is None else check_number("at_least", at_least, NOT_NEGATIVE),
        repeat=bool(repeat),
        compare=_read_compare(compare),
        evidence=Evidence.of(given=given),
        uncertainty=uncertainty,
    )
    options = SolverOptions.of(method=check_choice("method", method, _METHODS), seed=seed, max_memory=max_memory)
    return risk_of(question, options, check=check)


def risk_of(question: RiskQuestion, options: SolverOptions, *, check: bool = False) -> Risk:
    """Do the work of ``risk``, for callers that hold the question and the options already.

    Of the options only the seed, the limit on memory and the method ``"enumeration"`` apply.
    """
    tree = read_tree(question.model)
    period = parse_time(question.over, tree.time_unit)
    _check_countable(tree)
    asked, amounts_for = _thresholds(question, tree)
    bands = _known_bands(question.evidence, tree)
    network = compile_tree(tree, uncertainty=question.uncertainty)
    check_uncertainty(network, options.max_memory)
    positions = {seen.name: tree.environment[seen.name].bands.index(seen.band) for seen in bands}
    system = System.of(network, positions, period, question.repeat, options.max_memory)

    amounts = amounts_for[asked]
    method = _ENUMERATION if options.method == _ENUMERATION else _RECURSION
    total = total_distribution(system, amounts, _solver(system, method))
    tails = {threshold: find_tail(system, its_amounts, threshold) for threshold, its_amounts in amounts_for.items()}
    checks: tuple[Check, ...] = ()
    if check:
        by_sampling = check_by_sampling(system, amounts, total, options.seed, network, positions)
        checks = (check_by_pgmpy(system, amounts, total), by_sampling)

    # A count of first failures lists every number up to the last. Any other total lists only those that can occur.
    listed = total.probabilities > 0
    if asked.of == COUNT and not question.repeat:
        listed[:] = True
    values = total.estimate.values[listed]
    tail = tails[asked]
    low, high = tail.bounds
    rankings = tuple(each.ranking for each in tails.values())
    error = system.error + max(total.rounding_error(), high - low)
    confirmed = (_confirmation(checks, method, error),) if checks else ()
    notes = (
        *model_notes(tree.notes),
        *notes_on_counts(tree, period, bands, repeat=question.repeat, uncertainty=question.uncertainty),
        *_rounding_notes(tails),
        *_accuracy_notes(system, tail.ranking.probability),
        *_coarse_check_notes(confirmed),
    )
    return Risk(
        model=tree.name,
        of=asked.of,
        over=period,
        time_unit=tree.time_unit,
        repeat=question.repeat,
        evidence=tuple(seen.words for seen in bands),
        values=read_only(values),
        probabilities=read_only(total.probabilities[listed]),
        exceedance=read_only(total.estimate.probabilities[:-1][listed]),
        beyond=float(total.estimate.probabilities[-1]),
        mean=_mean(system, amounts),
        quantiles={str(probability): total.estimate.quantile(probability) for probability in _QUANTILES},
        at_least=asked.level,
        probability_at_least=tail.ranking.probability,
        probability_at_least_bounds=tail.bounds,
        dependent=system.dependent,
        exceedance_if_independent=read_only(total.if_independent.probabilities[:-1][listed]),
        probability_at_least_if_independent=tail.if_independent,
        unknown_correlation=bounds_for_any_correlation(system.count_distributions, amounts, asked.level),
        any_failure=_any_failure(system, amounts_for[ANY_FAILURE], tails[ANY_FAILURE]),
        importance=tail.ranking.ratios,
        rankings=rankings,
        kendall=kendall_matrix(rankings),
        method=method,
        rounding=_rounding(total, values),
        error=error,
        notes=note_texts(notes),
        checks=checks,
        agree=verdict(checks),
        confirmed=confirmed,
        noise_floor=system.noise_floor,
    )


def _read_compare(compare: object) -> tuple[tuple[str, float], ...]:
    """Return the argument ``compare`` as pairs of a name and a checked level."""
    pairs = read_pairs("compare", compare, "{consequence: level}")
    for _, level in pairs:
        if level not in NOT_NEGATIVE:
            subject = f"a level in {argument_name('compare')}"
            raise ArgumentError(f"{subject} must be {NOT_NEGATIVE.words}, not {shown(level)}.")
    return tuple((name, as_float(level)) for name, level in pairs)


def _check_countable(tree: FaultTree) -> None:
    """Refuse a model in which an event's own lifetime does not say how often it fails."""
    if tree.wiring:
        raise ArgumentError(f"risk takes only a static fault tree, and {tree.why_dynamic()}.")
    if tree.common_cause:
        group = next(iter(tree.common_cause))
        raise ArgumentError(f"risk cannot count the failures in a common-cause group, such as {group!r}.")
    for name, reason in tree.no_time_to_failure.items():
        if isinstance(tree.nodes[name], Event):
            raise ArgumentError(
                f"risk counts failures over a period, and {reason}. That does not say how often it fails."
            )


def _thresholds(question: RiskQuestion, tree: FaultTree) -> tuple[Threshold, dict[Threshold, dict[str, float]]]:
    """Return the asked threshold, and the events' amounts for each threshold at which they are to be ranked.

    Any failure comes first, then the asked threshold, and then those to compare. None comes twice.
    """
    in_users_order = {name: tree.nodes[name] for name in map(str, question.model)}
    events = {name: node for name, node in in_users_order.items() if isinstance(node, Event)}

    of = _find_total(events, question.of)
    amounts = _amounts(events, of)
    level = question.at_least
    if level is None:
        level = min((amount for amount in amounts.values() if amount), default=1.0)
    asked = Threshold(of, level)

    amounts_for = {ANY_FAILURE: amounts if of == COUNT else _amounts(events, COUNT), asked: amounts}
    for name, other_level in question.compare:
        other = _find_total(events, name)
        amounts_for[Threshold(other, other_level)] = _amounts(events, other)
    return asked, amounts_for


def _find_total(events: Mapping[str, Event], of: object) -> str:
    """Return the name of the total that a user asks for: the count, or a consequence that some event has."""
    known = {COUNT: None}
    for event in events.values():
        if not event.house:
            known.update(dict.fromkeys(event.consequences))
    found = find_name(of, known)
    if found is None:
        raise ArgumentError(f"no event has the consequence {shown(of)}.{choices(of, known)}")
    return found


def _amounts(events: Mapping[str, Event], of: str) -> dict[str, float]:
    """Return what one failure of each event adds to a total. A house event is no part, and adds nothing."""
    parts = {name: event.consequences for name, event in events.items() if not event.house}
    if of == COUNT:
        wrong = [name for name, consequences in parts.items() if COUNT in consequences]
        message = f"{COUNT!r} means the number of failures. Give this consequence another name."
    else:
        wrong = [name for name, consequences in parts.items() if of not in consequences]
        message = f"has no {of!r}. Give every event an amount, which may be 0."
    if wrong:
        raise ModelError(Problem(("events", name, "consequences"), message) for name in wrong)

    amounts = dict.fromkeys(events, 0.0)
    for name, consequences in parts.items():
        amounts[name] = 1.0 if of == COUNT else consequences[of]
    return amounts


def _known_bands(evidence: Evidence, tree: FaultTree) -> list[SeenBand]:
    """Return the bands that were observed, once they are checked against the model."""
    observations = Evidence(given=evidence.given).on(tree).observations
    check_bands(tree, observations)
    return [seen for seen in observations if isinstance(seen, SeenBand)]


def _solver(system: System, method: str) -> Solve:
    if method == _ENUMERATION:
        return partial(enumeration.distribution, system.network, system.parts, max_memory=system.max_memory)
    return partial(recursion.distribution, system.steps)


def _mean(system: System, amounts: Mapping[str, float]) -> float:
    """Return the mean total, which needs no rounding. An amount of 0 adds nothing, even to an infinite mean count."""
    return math.fsum(amounts[name] * count for name, count in system.mean_counts.items() if amounts[name])


def _any_failure(system: System, amounts: Mapping[str, float], tail: Tail) -> AnyFailure:
    low, high = bounds_for_any_correlation(system.count_distributions, amounts, ANY_FAILURE.level)
    return AnyFailure(probability=tail.ranking.probability, low=low, high=high, high_if_positive=tail.if_independent)


def _rounding(total: TotalDistribution, values: Array) -> Rounding | None:
    """Return the grids and the bounds at the listed values, or None if the sums are exact."""
    if not total.grids:
        return None
    return Rounding(
        grids=total.grids,
        exceedance_low=read_only(total.low.at_least(values)),
        exceedance_high=read_only(total.high.at_least(values)),
        quantiles={str(each): (total.low.quantile(each), total.high.quantile(each)) for each in _QUANTILES},
    )


def _confirmation(checks: Iterable[Check], method: str, error: float) -> Confirmation:
    """Return how closely the best independent check confirms the probabilities."""
    found = [(check.precision, check.method) for check in checks if check.precision is not None]
    precision, by = min(found) if found else (None, None)
    return Confirmation(
        quantity="probabilities",
        method=method,
        stated_error=error,
        precision=precision,
        by=by,
        is_far_short=precision is None or is_far_short(precision, error, value=1.0),
    )


def _accuracy_notes(system: System, asked_probability: float) -> Iterator[Note]:
    """Yield a note on a rough quadrature, and on an asked probability that is too small to have digits."""
    if system.repeat and system.has_scalings and system.error > _ROUGH_ERROR:
        text = (
            f"The counts range so widely that a probability may be off by {system.error:.0e}. A shorter period or a "
            f"narrower prior lowers that error, and a larger {argument('max_memory')} allows more work."
        )
        yield Note("rough-counts", text)
    if asked_probability < system.noise_floor:
        text = (
            f"The probability of the asked level is below the error of {numbers.error(system.noise_floor)}, so its "
            f"digits and the ranking for it may be wrong. Give {argument('at_least')} a lower level."
        )
        yield Note("below-noise-floor", text)


def _coarse_check_notes(confirmed: Iterable[Confirmation]) -> Iterator[Note]:
    for each in confirmed:
        if not each.is_far_short:
            continue
        finding = "no independent method confirms the probabilities"
        if each.precision is not None:
            finding = f"{each.by} confirms the probabilities only to {numbers.error(each.precision)}"
        text = (
            f"The check falls far short of the stated error: {finding}. Count only the confirmed digits as checked, "
            "and no far tail. pgmpy confirms more for first failures in a small model with no continuous factor."
        )
        yield Note("coarse-check", text)


def _rounding_notes(tails: Mapping[Threshold, Tail]) -> Iterator[Note]:
    for threshold, tail in tails.items():
        if tail.grid_step:
            subject = f"{threshold.of} at least {number_text(threshold.level)}"
            text = f"The ranking for {subject} is approximate: amounts are rounded to {number_text(tail.grid_step)}."
            yield Note("approximate-ranking", text, subject=subject)
