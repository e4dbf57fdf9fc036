"""A module of exponential lifetimes and constant probabilities, as a continuous-time Markov chain."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from windbn.base.arrays import Array, CdfSf, Mask
from windbn.base.errors import LimitError
from windbn.inference.batches import even_batches
from windbn.model.lifetimes import Constant
from windbn.network.laws import Law
from windbn.solvers.dynamic.chain import Chain, build_chain
from windbn.solvers.dynamic.flow import Flow, Path
from windbn.solvers.dynamic.module import Answer, Module, Solved, SolvedLife

_MOST_WORK, _MOST_TRANSITIONS, _MOST_STORED = 4e9, 4_000_000, 30_000_000
_TOO_DEAR = "its Markov chain is too large for rates so far apart, or for so many uncertain parameters and bands."
_ROWS = 2**21


class _Memoryless(NamedTuple):
    """In each state of an event's uncertainty: its chances at time 0, its rate after that, and the state's weight."""

    failed: Array
    working: Array
    rates: Array
    weights: Array


def _memoryless(law: Law) -> _Memoryless:
    def column(values: Array) -> Array:
        return np.broadcast_to(values, (len(law.weights), 1))

    with np.errstate(all="ignore"):
        failed, working = map(column, law.cdf_sf(np.zeros(1)))
        rates = column(np.where(working > 0, law.lifetime.density(np.zeros(1)) / working, 0))
        hazards = np.geomspace(1e-3, 200, 24)
        survival = law.cdf_sf(np.where(rates > 0, hazards / rates, np.geomspace(1e-12, 1e200, 24))).sf
        is_memoryless = np.allclose(survival, working * np.exp(-hazards * (rates > 0)), rtol=1e-9, atol=0)
    if not (is_memoryless and np.isfinite(rates).all()):
        raise LimitError("a Markov chain needs exponential lifetimes or constant probabilities, and it has others.")
    return _Memoryless(failed[:, 0], working[:, 0], rates[:, 0], law.weights)


def by_chain(module: Module, times: Array) -> Solved:
    """Raises ``LimitError`` where it does not apply. The digits of a tiny reliability are kept up to the ``times``."""
    laws = {
        name: {case: _memoryless(module.laws[name][case]) for case in set(cases.tolist())}
        for name, cases in module.cases.items()
    }
    joined = {name: _Memoryless(*map(np.concatenate, zip(*each.values(), strict=True))) for name, each in laws.items()}
    may_start = {
        name: [False] * bool(each.working.any()) + [True] * bool(each.failed.any()) for name, each in joined.items()
    }
    points = math.prod(len(module.laws[name][0].weights) for name in laws)
    if points * module.count > _MOST_TRANSITIONS // 8:
        raise LimitError(_TOO_DEAR)
    chain = build_chain(module, may_start, {name: bool(each.rates.any()) for name, each in joined.items()})
    if points * module.count * (len(chain.sources) + len(chain.starts) * len(laws)) > _MOST_TRANSITIONS:
        raise LimitError(_TOO_DEAR)
    lives = [
        _ChainLife(chain, [laws[name][module.cases[name][at]] for name in chain.events], module, at, times)
        for at in range(module.count)
    ]
    if sum(each.cost() for each in lives) > _MOST_WORK:
        raise LimitError(_TOO_DEAR)
    answer = Answer(
        np.array([each.likelihood for each in lives]),
        [each if module.output and each.likelihood > 0 else Constant(0.0) for each in lives],
    )
    return Solved(answer, None, f"a Markov chain of {chain.size:,} states")


class _Stretch(NamedTuple):
    """From one mark to the next: the chances of the states and of the evidence so far, and of that still to come."""

    forward: Path
    backward: Path


class _ChainLife(SolvedLife):
    """One situation. The chain has a copy for each combination of the uncertain parameters' values."""

    def __init__(self, chain: Chain, laws: list[_Memoryless], module: Module, situation: int, times: Array) -> None:
        from scipy.sparse import csr_array

        chosen = _combinations([len(each.weights) for each in laws])
        failed, working, rates, weights = (
            np.array([values[rows] for values, rows in zip(field, chosen, strict=True)]).T
            for field in zip(*laws, strict=True)
        )
        size, offsets = len(rates) * chain.size, np.arange(len(rates))[:, None] * chain.size
        ends = (chain.sources + offsets).ravel(), (chain.targets + offsets).ravel()
        self.rates = csr_array(((rates[:, chain.causes] * chain.paces).ravel(), ends), (size, size))
        starting = (
            np.where(chain.at_start, failed[:, None], working[:, None]).prod(axis=2) * weights.prod(axis=1)[:, None]
        )
        self.start = np.bincount((chain.starts + offsets).ravel(), starting.ravel(), size).astype(float)
        self.flow = Flow(self.rates, len(laws))
        self.has_failed = {name: np.tile(each, len(rates)) for name, each in chain.has_failed.items()}
        self.output = self.has_failed.get(module.output or "", np.zeros(size, dtype=bool))
        self.windows = {name: (after[situation], by[situation]) for name, (after, by) in module.windows.items()}
        self.marks = np.unique([0, *(time for each in self.windows.values() for time in each if math.isfinite(time))])
        self.until = float(times.max(initial=0))

    def cost(self) -> float:
        spans = np.diff(self.marks).tolist()
        if (
            not self.flow.is_dense
            and sum(self.flow.steps(each, to_the_end=False) for each in spans) * len(self.start) > _MOST_STORED
        ):
            return math.inf
        return self.flow.cost(self.until, to_the_end=True) + sum(
            self.flow.cost(each, to_the_end=False) for each in spans
        )

    def _allowed(self, time: float) -> Mask:
        allowed = np.ones(len(self.start), dtype=bool)
        for name, (after, by) in self.windows.items():
            allowed &= (~self.has_failed[name] | (time != after)) & (self.has_failed[name] | (time != by))
        return allowed

    def _across(self, at: int, vector: Array, *, backward: bool = False) -> Path:
        """From a mark to the next, or back. Over an instant there is at most one transition, at its rate."""
        start, end = self.marks[at : at + 2]
        if math.nextafter(start, math.inf) < end:
            return self.flow.path(vector, end - start, backward=backward)
        if sum(window == (start, end) for window in self.windows.values()) > 1:
            raise LimitError("a Markov chain cannot take several failures that were seen at one instant.")
        moved = vector + (end - start) * (self.rates @ vector if backward else vector @ self.rates)
        return lambda durations: np.where(durations[:, None] > 0, moved, vector)

    @cached_property
    def _passes(self) -> tuple[list[_Stretch], Array]:
        """The stretches between marks, and the chances at the last mark."""
        spans, vector = np.diff(self.marks), self.start * self._allowed(0)
        forwards = []
        for at, span in enumerate(spans):
            forwards.append(self._across(at, vector))
            vector = forwards[-1](np.array([span]))[0] * self._allowed(self.marks[at + 1])
        stretches, coming = [], np.ones(len(vector))
        for at in reversed(range(len(spans))):
            backward = self._across(at, coming * self._allowed(self.marks[at + 1]), backward=True)
            stretches.append(_Stretch(forwards[at], backward))
            coming = backward(spans[at : at + 1])[0]
        return stretches[::-1], vector

    @property
    def likelihood(self) -> float:
        return float(self._passes[1].sum())

    @cached_property
    def _turning(self) -> Any:
        """The rates of the transitions in which the output fails."""
        return (self.rates * ~self.output[:, None] * self.output).tocsr()

    @cached_property
    def _ending(self) -> Path:
        onto = np.column_stack([self.output, ~self.output, self._turning.sum(axis=1)])
        return self.flow.path(self._passes[1], self.until, onto=onto)

    def _pieces(self, times: Array) -> Iterator[tuple[Any, Array]]:
        """Some of the times, and their chances of having failed and of not, and their densities."""
        position = np.searchsorted(self.marks, times, side="right") - 1
        for at in np.unique(position).tolist():
            rows = np.flatnonzero(position == at)
            if at == len(self.marks) - 1:
                yield rows, self._ending(times[rows] - self.marks[at])
                continue
            stretch, (start, end) = self._passes[0][at], self.marks[at : at + 2]
            for part in even_batches(rows, len(rows) * len(self.start), _ROWS):
                before, after = stretch.forward(times[part] - start), stretch.backward(end - times[part])
                then = stretch.backward(np.zeros(len(part))) if math.nextafter(start, math.inf) == end else after
                both, density = before * after, ((before @ self._turning) * then).sum(axis=1)
                yield part, np.column_stack([both @ self.output, both @ ~self.output, density])

    def _at(self, x: Array) -> Array:
        values = np.empty((np.size(x), 3))
        for rows, found in self._pieces(np.ravel(x).clip(0)):
            values[rows] = found / self.likelihood
        return values.T.reshape(3, *np.shape(x))

    def cdf_sf(self, x: Array) -> CdfSf:
        below, above, _ = self._at(x)
        return CdfSf(below / (below + above), above / (below + above))

    def instants(self, starts: Array, ends: Array) -> Array:
        return self._at(np.where(starts > 0, starts, ends / 2))[2] * (ends - starts)


def _combinations(sizes: list[int]) -> list[Any]:
    """For each size, its index in every combination."""
    rest, indices = np.arange(math.prod(sizes)), []
    for size in sizes:
        rest, index = np.divmod(rest, size)
        indices.append(index)
    return indices
