"""How many parts fail over a period, and what that costs."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import networkx as nx
import numpy as np

from windbn.base.arguments import check_choice, check_count, check_number
from windbn.base.arrays import Array, read_only
from windbn.base.checks import NOT_NEGATIVE, find_name
from windbn.base.cross_check import Check, verdict
from windbn.base.errors import ArgumentError, ModelError, Problem, choices, shown
from windbn.base.limits import DEFAULT_MEMORY, parse_memory
from windbn.base.units import number_text, parse_time
from windbn.model.events import Event
from windbn.model.evidence import Bands, Evidence, SeenBand, Time, read_pairs
from windbn.model.tree import FaultTree
from windbn.model.validation import read_tree
from windbn.network.compiler import compile_tree
from windbn.network.variables import check_uncertainty
from windbn.solvers.request import check_bands
from windbn.studies.risk import checks as risk_checks
from windbn.studies.risk import enumeration, recursion, tail_bounds
from windbn.studies.risk.combinatorial import System
from windbn.studies.risk.importance import COUNT, find_tail, kendall
from windbn.studies.risk.layers import Totals, find_totals
from windbn.studies.risk.result import AnyFailure, Risk, Rounding
from windbn.studies.risk.totals import Rounded

METHODS = ("auto", "recursion", "enumeration")
QUANTILES = (0.5, 0.9, 0.95, 0.99, 0.999)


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
    """The distribution of a total over a period, after Mensah and Dueñas-Osorio (2012). Every event counts.

    Args:
        model: A fault tree. It is not changed.
        over: The period, which starts with all parts new.
        of: ``"count"`` for the number of failures, or the name of one of the events' ``consequences``.
        at_least: The level for ``probability_at_least`` and ``importance``. By default the smallest amount above 0.
        repeat: Count every failure under minimal repair, and not only each part's first.
        compare: Further rankings of the events, as ``{consequence: level}``.
        given: Known bands, as ``{factor: band}``.
        uncertainty: False holds every parameter at its given value.
        method: ``"recursion"``, which is also what ``"auto"`` takes, or the paper's ``"enumeration"``.
        check: Get the distribution from pgmpy and from sampling too, and put the differences in ``checks``.
        seed: For the sampling.
        max_memory: The most memory for the computation. Totals that need more are rounded to a grid, with bounds.

    >>> import windbn as wb
    >>> result = wb.risk(wb.load("lwk_subassemblies"), of="downtime_h", at_least=72)
    >>> round(result.probability_at_least, 4), round(result.mean, 1)
    (0.6651, 215.8)
    """
    tree = read_tree(model)
    period, memory = parse_time(over, tree.time_unit), parse_memory(max_memory)
    method = check_choice("method", method, METHODS).replace("auto", "recursion")
    seed = check_count("seed", seed, least=0)
    _check_countable(tree)
    names = [str(name) for name in model if isinstance(tree.nodes[str(name)], Event)]
    of, amounts = _amounts(tree, names, of)
    level = (
        min(filter(None, amounts.values()), default=1.0)
        if at_least is None
        else check_number("at_least", at_least, NOT_NEGATIVE)
    )
    wanted = {(COUNT, 1.0): _amounts(tree, names, COUNT)[1], (of, level): amounts}
    for name, other_level in read_pairs("compare", compare, "{consequence: level}"):
        name, other = _amounts(tree, names, name)
        wanted[name, check_number("a level to compare", other_level, NOT_NEGATIVE)] = other
    seen = [each for each in Evidence.of(given=given).on(tree).observations if isinstance(each, SeenBand)]
    check_bands(tree, seen)
    network = compile_tree(tree, uncertainty=uncertainty)
    check_uncertainty(network, memory)
    held = {each.name: tree.environment[each.name].bands.index(each.band) for each in seen}
    system = System.settled(network, held, period, bool(repeat), memory)

    def solve(rounded: Rounded) -> Array:
        if method == "enumeration":
            return enumeration.distribution(system.network, system.parts, rounded, memory)
        return recursion.distribution(system.steps, rounded)

    totals = find_totals(system, amounts, solve)
    listed = totals.probabilities > 0 if of != COUNT or repeat else np.ones(len(totals.probabilities), dtype=bool)
    values = totals.estimate.values[listed]
    tails = {key: find_tail(system, key[0], each, key[1]) for key, each in wanted.items()}
    tail, rankings = tails[of, level], tuple(each.ranking for each in tails.values())
    mean = math.fsum(amounts[name] * count for name, count in system.mean_counts.items() if amounts[name])
    checks: tuple[Check, ...] = ()
    if check:
        checks = (
            risk_checks.by_network(system, amounts, totals),
            risk_checks.by_sampling(system, amounts, totals, seed),
        )
    return Risk(
        model=tree.name,
        of=of,
        over=period,
        time_unit=tree.time_unit,
        repeat=system.repeat,
        evidence=tuple(each.words for each in seen),
        values=read_only(values),
        probabilities=read_only(totals.probabilities[listed]),
        exceedance=read_only(totals.estimate.chances[:-1][listed]),
        beyond=float(totals.estimate.chances[-1]),
        mean=mean,
        quantiles={str(each): totals.estimate.quantile(each) for each in QUANTILES},
        at_least=level,
        probability_at_least=tail.ranking.probability,
        probability_at_least_bounds=tail.bounds,
        dependent=system.dependent,
        exceedance_if_independent=read_only(totals.if_independent.chances[:-1][listed]),
        probability_at_least_if_independent=tail.if_independent,
        unknown_correlation=tail_bounds.for_any_correlation(system.counts, amounts, level),
        any_failure=AnyFailure(
            rankings[0].probability,
            *tail_bounds.for_any_correlation(system.counts, wanted[COUNT, 1.0], 1.0),
            tails[COUNT, 1.0].if_independent,
        ),
        importance=tail.ranking.ratios,
        rankings=rankings,
        kendall=kendall(rankings),
        method=method,
        rounding=_rounding(totals, values) if totals.grids else None,
        error=system.error + max(totals.gap(), tail.bounds[1] - tail.bounds[0]),
        notes=tree.notes
        + tuple(
            f"The ranking for {name} at least {number_text(at)} is approximate: amounts are rounded to {number_text(each.step)}."
            for (name, at), each in tails.items()
            if each.step
        ),
        checks=checks,
        agree=verdict(checks),
    )


def _check_countable(model: FaultTree) -> None:
    if model.wiring:
        raise ArgumentError(f"risk takes only a static fault tree, and {model.why_dynamic()}.")
    if model.common_cause:
        raise ArgumentError(
            f"risk cannot count the failures in a common-cause group, such as {next(iter(model.common_cause))!r}."
        )
    for name, reason in model.no_time_to_failure.items():
        if isinstance(model.nodes[name], Event):
            raise ArgumentError(
                f"risk counts failures over a period, and {reason}. That does not say how often it fails."
            )


def _amounts(model: FaultTree, names: list[str], of: Any) -> tuple[str, dict[str, float]]:
    """The quantity's name, and each event's amount of it. A house event is no part, and has none."""
    consequences = {
        name: node.consequences for name in names if isinstance(node := model.nodes[name], Event) and not node.house
    }
    known = dict.fromkeys([COUNT, *(key for each in consequences.values() for key in each)])
    if (found := find_name(of, known)) is None:
        raise ArgumentError(f"no event has the consequence {shown(of)}.{choices(of, known)}")
    if found == COUNT:
        message = f"{COUNT!r} means the number of failures. Give this consequence another name."
        wrong = [name for name in consequences if COUNT in consequences[name]]
    else:
        message = f"has no {found!r}. Give every event an amount, which may be 0."
        wrong = [name for name in consequences if found not in consequences[name]]
    if wrong:
        raise ModelError(Problem(("events", name, "consequences"), message) for name in wrong)
    return found, {name: consequences[name].get(found, 1.0) if name in consequences else 0.0 for name in names}


def _rounding(totals: Totals, values: Array) -> Rounding:
    quantiles = {str(each): (totals.low.quantile(each), totals.high.quantile(each)) for each in QUANTILES}
    return Rounding(totals.grids, read_only(totals.low.at(values)), read_only(totals.high.at(values)), quantiles)
