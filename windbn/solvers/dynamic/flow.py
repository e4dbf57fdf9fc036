"""How probability moves through a Markov chain with no cycles. Nothing is subtracted, so small values keep digits."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from windbn.base.arrays import Array
from windbn.inference.batches import even_batches

Path = Callable[[Array], Array]
"""Gives a row for each duration."""

_MOST_DENSE = 150
_USUAL_TIMES, _COST_A_STEP = 2000, 10_000  # in a curve, and in operations
_GONE, _NEGLIGIBLE = 750, 50  # the logarithms of what underflows, and of what no result can notice


class Flow:
    """``rates[source, target]`` is sparse. No path through the chain is longer than ``depth``.

    A small chain's matrices are squared, which costs little however far apart its rates are. A large one is
    uniformized: it steps at the times of a Poisson process, so its cost goes as its fastest rate over its slowest.
    """

    def __init__(self, rates: Any, depth: int) -> None:
        from scipy.sparse import diags_array

        self.exits, self.depth = rates.sum(axis=1), depth
        self.fastest = float(self.exits.max()) or 1.0
        self.slowest = float(self.exits.min(where=self.exits > 0, initial=self.fastest))
        self.step = (rates / self.fastest + diags_array(1 - self.exits / self.fastest)).tocsr()
        self.is_dense = len(self.exits) <= _MOST_DENSE

    def _settled_by(self, logarithm: float) -> float:
        """A time after which less than exp(-logarithm) is still moving."""
        return special.gammainccinv(self.depth + 1, math.exp(-min(logarithm, 700))) / self.slowest

    def steps(self, exact_until: float, *, to_the_end: bool) -> int:
        mean = self.fastest * min(exact_until, self._settled_by(_GONE))
        mean = max(mean, self.fastest * self._settled_by(_NEGLIGIBLE) * to_the_end)
        return math.ceil(min(mean + 10 * math.sqrt(mean) + self.depth + 20, 1e18))

    def cost(self, exact_until: float, *, to_the_end: bool) -> float:
        """Roughly the operations for a curve."""
        size = len(self.exits)
        if self.is_dense:
            return _USUAL_TIMES * size * (size / 8 + 4) * (self.depth + 20 + math.log2(self.fastest / self.slowest))
        per_step = self.step.nnz + _COST_A_STEP + _USUAL_TIMES * (5 if to_the_end else 5 + size / 8)
        return self.steps(exact_until, to_the_end=to_the_end) * per_step

    def path(self, vector: Array, exact_until: float, *, onto: Array | None = None, backward: bool = False) -> Path:
        """The ``vector`` after each duration, or before it. One that is projected ``onto`` columns runs to the end."""
        step, vectors = self.step if backward else self.step.T, []
        for _ in range(self.depth + 20 if self.is_dense else self.steps(exact_until, to_the_end=onto is not None)):
            vectors.append(vector if onto is None or self.is_dense else vector @ onto)
            vector = step @ vector
        if self.is_dense:
            return lambda durations: self._by_squares(np.array(vectors), durations, onto, backward)
        last = vector if backward else vector * (self.exits == 0)
        rows = np.array([*vectors, last if onto is None else last @ onto])
        return lambda durations: _poisson_mean(rows, self.fastest * durations.clip(max=1e300 / max(self.fastest, 1)))

    @cached_property
    def _squares(self) -> list[Array]:
        """The transition matrices over 1, 2, 4, ... mean steps. Exact diagonals keep rounding from doubling."""
        step, powers = self.step.toarray(), [np.eye(len(self.exits))]
        for _ in range(self.depth + 20):
            powers.append(powers[-1] @ step)
        squares = [_poisson_mean(np.reshape(powers, (len(powers), -1)), np.ones(1)).reshape(step.shape)]
        for doubling in range(1, math.ceil(math.log2(self.fastest * self._settled_by(_GONE))) + 2):
            squares.append(squares[-1] @ squares[-1])
            np.fill_diagonal(squares[-1], np.exp(-self.exits / self.fastest * 2.0**doubling))
        return squares

    def _by_squares(self, vectors: Array, durations: Array, onto: Array | None, backward: bool) -> Array:
        left, fraction = np.divmod(self.fastest * durations.clip(max=2.0 ** (len(self._squares) - 1) / self.fastest), 1)
        result = _poisson_mean(vectors, fraction)
        for square in self._squares:
            left, is_odd = np.divmod(left, 2)
            result[is_odd > 0] = result[is_odd > 0] @ (square.T if backward else square)
        return result if onto is None else result @ onto


def _poisson_mean(rows: Array, means: Array) -> Array:
    """For each mean, the rows averaged over a Poisson count. The last stands for all higher counts too."""
    counts = np.arange(len(rows) - 1)
    factorials, results = special.gammaln(counts + 1), []
    for part in even_batches(means[:, None], len(means) * len(rows)):
        weights = np.exp(counts * np.log(part.clip(1e-320)) - part - factorials) * ((part > 0) | (counts == 0))
        results.append(weights @ rows[:-1] + special.gammainc(len(counts), part) * rows[-1])
    return np.vstack(results)
