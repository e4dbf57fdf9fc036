"""The chance that a total reaches a level, and each event's part in it (Mensah and Dueñas-Osorio 2012, section 3.2)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array
from windbn.base.limits import BYTES_PER_NUMBER
from windbn.network.variables import events_in
from windbn.studies.risk import recursion
from windbn.studies.risk.combinatorial import System
from windbn.studies.risk.result import Ranking

COUNT = "count"

_TIED = 1e-12  # ratios this close differ by rounding alone


@dataclass(frozen=True)
class Tail:
    """P(total >= level) with its ranking and its bounds. ``step`` is that of the grid, if amounts were rounded."""

    ranking: Ranking
    bounds: tuple[float, float]
    if_independent: float
    step: float | None = None


def find_tail(system: System, of: str, amounts: Mapping[str, float], level: float) -> Tail:
    """Only the totals below the level matter, so this may be exact even where the whole distribution is not."""
    events = events_in(system.network)
    parts = [name for name in amounts if not events[name].house]
    if level == 0:
        return Tail(_ranking(of, level, 1.0, dict.fromkeys(parts, 1.0)), (1.0, 1.0), 1.0)
    scale = system.scale_up_to(amounts, level)
    entries = system.max_memory // BYTES_PER_NUMBER // 4
    chance, if_perfect = recursion.with_each_part_perfect(system.steps, scale.nearest, entries)
    low = high = if_independent = chance = min(chance, 1.0)
    if scale.bounds:
        low, high = (min(float(recursion.distribution(system.steps, each)[-1]), 1.0) for each in scale.bounds)
    if system.dependent:
        if_independent = min(float(recursion.distribution(system.steps_if_independent, scale.nearest)[-1]), 1.0)
    ranking = _ranking(of, level, chance, {name: if_perfect[name] for name in parts})
    return Tail(ranking, (low, high), if_independent, float(scale.step) if scale.bounds else None)


def _ranking(of: str, level: float, chance: float, if_perfect: Mapping[str, float]) -> Ranking:
    with np.errstate(all="ignore"):
        ratios = chance / np.minimum(list(if_perfect.values()), 1)
    by_event, ranks = (dict(zip(if_perfect, each.tolist(), strict=True)) for each in (ratios, _ranks(ratios)))
    return Ranking(_metric(of, level), of, level, chance, by_event, ranks)


def _ranks(ratios: Array) -> np.ndarray:
    """1 for the largest. Ties share the best of their ranks, and undefined ratios all tie."""
    ratios = np.nan_to_num(ratios, nan=0.0, posinf=1e300)
    return 1 + len(ratios) - np.searchsorted(np.sort(ratios), ratios * (1 + _TIED), side="right")


def _metric(of: str, level: float) -> str:
    """The paper's name for the ratio: of importance, availability, cost, or else of risk."""
    if of == COUNT and level == 1:
        return "CIM"
    return "CAM" if "downtime" in of.lower() else "CCM" if "cost" in of.lower() else "CRM"


def kendall(rankings: Sequence[Ranking]) -> tuple[tuple[float, ...], ...]:
    """Kendall's tau-b between each two rankings. It is undefined for one in which all events tie."""

    def tau(first: Ranking, second: Ranking) -> float:
        if min(len(set(each.ranks.values())) for each in (first, second)) < 2:
            return math.nan
        if first is second:
            return 1.0
        from scipy.stats import kendalltau

        return float(kendalltau(list(first.ranks.values()), list(second.ranks.values())).statistic)

    return tuple(tuple(tau(first, second) for second in rankings) for first in rankings)
