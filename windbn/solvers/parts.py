"""What each event may do over a period: when it first fails, and how many times."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from windbn.arrays import Array, Indices
from windbn.errors import ArgumentError, LimitError
from windbn.inference.planning import find_clocks
from windbn.model.lifetimes import Constant
from windbn.network.laws import Law
from windbn.network.quadrature import FIRST_LEVEL, Quadrature, can_refine
from windbn.network.variables import EventVariable, Variables, quadratures

MAX_FAILURES = 1_000_000
"""Of one part in one period."""

_NEGLIGIBLE = 1e-25  # the chance of more repeats than are counted
_DIGITS = 1e-7
_LAST_LEVEL = 5
_BLOCK = 2**21  # entries of the Poisson probabilities that are computed at once


@dataclass(frozen=True)
class Part:
    """``outcomes[case, segment, count]`` is the chance of ``count`` failures, with the first in that segment of time.

    The segments lie between ``marks``, the times at which state variables look at the event or at a gate above it.
    ``error`` is the total probability that quadrature and truncation may have misplaced.
    """

    marks: tuple[float, ...]
    outcomes: Array
    error: float

    @property
    def most_failures(self) -> int:
        return self.outcomes.shape[-1] - 1


def find_parts(network: Variables, period: float, repeat: bool) -> dict[str, Part]:
    """Every event of the network."""
    clocks, uncertain = find_clocks(network, None, 0, ()), quadratures(network)
    return {
        name: find_part(
            name, uncertain.get(name) or Quadrature((), event.lifetimes), clocks[name].marks, period, repeat
        )
        for name, event in network.items()
        if isinstance(event, EventVariable)
    }


def find_part(name: str, quadrature: Quadrature, marks: tuple[float, ...], period: float, repeat: bool) -> Part:
    """One event. Its uncertainty is its own, so it is summed out here, finely enough to keep small chances."""

    def outcomes(level: int) -> Array:
        laws = Law.of(name, quadrature.lifetimes, quadrature.grid(level))
        repairable = [repeat and not isinstance(law.lifetime, Constant) for law in laws]
        return _stacked(
            [(_repeats if each else _once)(law, marks, period) for law, each in zip(laws, repairable, strict=True)]
        )

    level, table, change = FIRST_LEVEL, outcomes(FIRST_LEVEL), 0.0
    coarser = outcomes(level - 1) if quadrature.sources else None
    while coarser is not None:
        new, old = _stacked([table, coarser])
        change = float(np.abs(new - old).sum(axis=(1, 2)).max())
        has_digits = (np.abs(new - old) <= _DIGITS * new + 1e-20).all()
        if has_digits or (level >= _LAST_LEVEL and change < _DIGITS) or not can_refine([quadrature], level):
            break
        level, coarser, table = level + 1, table, outcomes(level + 1)
    return Part(marks, table, change + _NEGLIGIBLE * repeat)


def _stacked(tables: list[Array]) -> Array:
    """Tables with different numbers of counts, as one."""
    stack = np.zeros((len(tables), *tables[0].shape[:-1], max(table.shape[-1] for table in tables)))
    for row, table in zip(stack, tables, strict=True):
        row[..., : table.shape[-1]] = table
    return stack


def _once(law: Law, marks: tuple[float, ...], period: float) -> Array:
    if not marks:
        below, above = law.split(np.array([period]))
        return law.average(np.concatenate([above, below], axis=-1))[None]
    breakpoints = np.union1d(marks, period)
    ends = np.append(breakpoints, np.inf)
    table = np.zeros((len(marks) + 1, 2))
    table[np.searchsorted(marks, ends), (ends <= period).astype(int)] = law.average(law.masses(breakpoints))
    return table


def _repeats(law: Law, marks: tuple[float, ...], period: float) -> Array:
    """Minimal repair: failures are a Poisson process whose mean is the lifetime's cumulative hazard H (equation 8).

    The first is in (a, b] and there are j by T with probability exp(-H(T)) [(H(T) - H(a))^j - (H(T) - H(b))^j] / j!.
    """
    with np.errstate(all="ignore"):
        hazards = np.atleast_2d(law.lifetime.cumulative_hazard(np.minimum([0.0, *marks, period], period)))
    weights = law.weights if len(hazards) > 1 else np.ones(1)
    weights, hazards = weights[kept := weights > _NEGLIGIBLE / len(weights)], hazards[kept]
    counts = np.arange(1, _most_failures(law.event, hazards[:, -1], weights) + 1)
    table = np.zeros((len(marks) + 1, len(counts) + 1))
    table[:, 0] = _once(law, marks, period)[:, 0]
    for rows in np.array_split(np.arange(len(weights)), min(len(weights), hazards.size * len(counts) // _BLOCK + 1)):
        table[:, 1:] += np.tensordot(weights[rows], _first_and_count(hazards[rows], counts), axes=1)
    return table


def _first_and_count(hazards: Array, counts: Indices) -> Array:
    total = hazards[:, -1:, None]
    left, used = total - hazards[:, :-1, None], np.diff(hazards)[..., None]
    with np.errstate(all="ignore"):
        none_before = np.exp(special.xlogy(counts, left) - total - special.gammaln(counts + 1))
        return np.where(used > 0, none_before * -np.expm1(counts * np.log1p(-np.minimum(used / left, 1))), 0.0)


def _most_failures(event: str, means: Array, weights: Array) -> int:
    if not np.isfinite(means).all():
        raise ArgumentError(
            f"event {event!r} cannot outlive the period, so with minimal repair it would fail without end. "
            "Use a shorter period, or count first failures only."
        )
    most = 4
    while weights @ special.pdtrc(most, means) > _NEGLIGIBLE:
        if (most := most + most // 8 + 1) > MAX_FAILURES:
            raise LimitError(
                f"event {event!r} may fail more than {MAX_FAILURES:,} times in the period, which is the limit."
            )
    return most
