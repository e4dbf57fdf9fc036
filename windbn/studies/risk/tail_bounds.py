"""Bounds on a total's tail that need only each event's own distribution."""

import math
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from windbn.base.arrays import Array
from windbn.studies.risk.parts import Part


def ceiling(parts: Mapping[str, Part], amounts: Mapping[str, float], chance: float) -> float:
    """A total that is reached with at most this chance, by Chernoff's bound with each event in its worst case."""
    greatest = math.fsum(amount * parts[name].most_failures for name, amount in amounts.items())
    if not greatest:
        return 1.0
    rates = np.geomspace(1 / greatest, 100 / max(amounts.values()), 48)
    growth = np.zeros(len(rates))
    for name, amount in amounts.items():
        with np.errstate(divide="ignore"):
            logs = np.log(parts[name].outcomes.sum(axis=1))
        tilts = np.outer(rates * amount, range(logs.shape[1]))
        growth += np.max([np.logaddexp.reduce(case + tilts, axis=1) for case in logs], axis=0)
    return min(float(((growth - math.log(chance)) / rates).min()), greatest * (1 + 1e-9))


def for_any_correlation(counts: Mapping[str, Array], amounts: Mapping[str, float], level: float) -> tuple[float, float]:
    """Bounds on P(total >= level) that hold however the events are correlated.

    One event alone may reach the level, which bounds it from below, and Markov's inequality from above. For any failure
    at all these are Fréchet's bounds. Where events fail at most once, setting aside the likeliest ones sharpens both.
    """
    if level <= 0:
        return 1.0, 1.0
    if whole := all(float(amount).is_integer() for amount in amounts.values()):
        level = math.ceil(level)
    low = high = 0.0
    by_length: dict[int, list[str]] = defaultdict(list)
    for name, chances in counts.items():
        by_length[len(chances)].append(name)
    for length, names in by_length.items():
        table, sizes = np.array([counts[name] for name in names]), np.array([amounts[name] for name in names])
        shares = np.outer(sizes, range(length)) / level
        low = max(low, (table * (shares >= 1 - 1e-15)).sum(axis=1).max())
        high += (table * shares.clip(max=1)).sum()
    if list(by_length) == [2]:
        high = min(high, _markov(table[:, 1], sizes, level))
        # The total stays below the level only if the events that do not fail hold more than the rest.
        rest = sizes.sum() - (level - 1 if whole else level * (1 + 1e-12))
        low = max(low, 1 - _markov(table[:, 0], sizes, rest))
    return float(min(low, 1)), float(min(high, 1))


def _markov(chances: Array, sizes: Array, level: float) -> float:
    """The least of Markov's bounds with the r likeliest events taken as certain. For a count it is Rüger's."""
    order = np.argsort(-chances)
    means = np.append(np.cumsum((chances * sizes)[order][::-1])[::-1], 0)
    left = level - np.append(0, np.cumsum(sizes[order]))
    is_open = left > 1e-9 * abs(level)
    return float((means[is_open] / left[is_open]).min(initial=1))
