"""The transient solution of a continuous-time Markov chain that has no cycles.

With the generator Q, the probabilities of the states after a time t are p(t) = p(0) exp(Q t). Uniformization writes
that as a chain that steps at the times of a Poisson process, whose rate q is that of the fastest state::

    P    = I + Q / q
    p(t) = sum over k of  exp(-q t) (q t)^k / k!  p(0) P^k

No term is negative, so a tiny probability keeps its digits, as it would not in a general matrix exponential.

The sum needs about q t terms, so its cost goes as the fastest rate over the slowest. A large chain must bear that. A
small one uses the sum only for the fractional part of q t. For the whole part it multiplies by exp(Q / q), its square,
the square of that and so on, which costs little however far apart the rates are.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from windbn.base.arrays import Array
from windbn.inference.batches import even_batches

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Trajectory = Callable[[Array], Array]
"""A vector as a function of time. It takes durations, and gives a row for each."""

_MOST_STATES_SQUARED = 150  # a chain with no more states than this is small
_UNDERFLOW = math.exp(-700)  # about the least probability that floating point holds
_NEGLIGIBLE = math.exp(-50)  # a probability that no mean life can notice
_POISSON_DEVIATIONS = 10  # the sum runs so many standard deviations past the mean count,
_EXTRA_TERMS = 20  # and so many terms past the longest path, whose last state gets its first digits only there
_MOST_TERMS = 1e18
_LARGEST_MEAN = 1e300
_SMALLEST_MEAN = 1e-320  # stands for 0 in a logarithm

# For estimates of cost, in arithmetic operations.
_TIMES_IN_A_CURVE = 2000
_OVERHEAD_OF_A_TERM = 10_000


class TransientSolver:
    """Moves vectors forwards or backwards in time through one chain.

    Args:
        rates: The rate from each state (row) to each other state (column).
        depth: The most transitions that any path through the chain can have.

    Attributes:
        is_small: Whether the chain is solved by squaring, and not by the whole sum.
    """

    def __init__(self, rates: "csr_array", depth: int) -> None:
        from scipy.sparse import diags_array

        self._depth = depth
        self._exit_rates = rates.sum(axis=1)
        self._fastest = float(self._exit_rates.max()) or 1.0
        self._slowest = float(self._exit_rates.min(where=self._exit_rates > 0, initial=self._fastest))
        self._step = (rates / self._fastest + diags_array(1 - self._exit_rates / self._fastest)).tocsr()
        self.is_small = len(self._exit_rates) <= _MOST_STATES_SQUARED

    def _absorbed_by(self, probability: float) -> float:
        """Return a time after which the chain is still moving with no more than this probability.

        No path is slower than the longest one at the slowest rate, whose duration has a gamma distribution.
        """
        return special.gammainccinv(self._depth + 1, probability) / self._slowest

    def terms(self, exact_until: float, *, to_the_end: bool) -> int:
        """Return the number of terms in a large chain's sum.

        Args:
            exact_until: The duration up to which even tiny probabilities must keep their digits.
            to_the_end: Whether later durations will be asked too, up to where the chain has all but stopped.
        """
        mean = self._fastest * min(exact_until, self._absorbed_by(_UNDERFLOW))
        if to_the_end:
            mean = max(mean, self._fastest * self._absorbed_by(_NEGLIGIBLE))
        return math.ceil(min(mean + _POISSON_DEVIATIONS * math.sqrt(mean) + self._depth + _EXTRA_TERMS, _MOST_TERMS))

    def cost(self, exact_until: float, *, to_the_end: bool) -> float:
        """Return roughly how many operations a curve takes. The arguments are those of ``terms``."""
        size = len(self._exit_rates)
        product_cost = size / 8  # for each entry of a dense matrix product, which runs several times as fast
        if self.is_small:
            products = self._depth + _EXTRA_TERMS + math.log2(self._fastest / self._slowest)
            return _TIMES_IN_A_CURVE * size * (product_cost + 4) * products
        cost_of_a_time = 5  # for its Poisson weight
        # A trajectory to the end keeps only a few totals, and any other keeps whole vectors.
        cost_of_a_curve = _TIMES_IN_A_CURVE * (cost_of_a_time if to_the_end else cost_of_a_time + product_cost)
        cost_of_a_term = self._step.nnz + _OVERHEAD_OF_A_TERM + cost_of_a_curve
        return self.terms(exact_until, to_the_end=to_the_end) * cost_of_a_term

    def trajectory(self, vector: Array, span: float, *, backward: bool = False) -> Trajectory:
        """Return ``vector exp(Q t)`` for durations t up to ``span``, or ``exp(Q t) vector`` if it runs backward."""
        if self.is_small:
            return self._by_squaring(vector, backward=backward)
        step = self._step if backward else self._step.T
        terms = []
        for _ in range(self.terms(span, to_the_end=False)):
            terms.append(vector)
            vector = step @ vector
        terms.append(vector if backward else self._absorbed_part(vector))
        return self._by_sum(np.array(terms))

    def totals(self, vector: Array, exact_until: float, columns: Array) -> Trajectory:
        """Return ``vector exp(Q t) columns`` for any duration t. It stores far less than a whole trajectory would."""
        if self.is_small:
            whole = self._by_squaring(vector, backward=False)
            return lambda durations: whole(durations) @ columns
        step = self._step.T
        terms = []
        for _ in range(self.terms(exact_until, to_the_end=True)):
            terms.append(vector @ columns)
            vector = step @ vector
        terms.append(self._absorbed_part(vector) @ columns)
        return self._by_sum(np.array(terms))

    def _absorbed_part(self, vector: Array) -> Array:
        """Drop what is still moving after the last term. It would otherwise seem never to fail."""
        return vector * (self._exit_rates == 0)

    def _by_sum(self, terms: Array) -> Trajectory:
        longest = _LARGEST_MEAN / max(self._fastest, 1)
        return lambda durations: _poisson_average(terms, self._fastest * durations.clip(max=longest))

    def _by_squaring(self, vector: Array, *, backward: bool) -> Trajectory:
        step = self._step if backward else self._step.T
        vectors = [vector]
        for _ in range(self._depth + _EXTRA_TERMS - 1):
            vectors.append(step @ vectors[-1])
        terms = np.array(vectors)

        def at(durations: Array) -> Array:
            longest = 2.0 ** (len(self._squares) - 1) / self._fastest  # nothing moves after this
            whole, fraction = np.divmod(self._fastest * durations.clip(max=longest), 1)
            rows = _poisson_average(terms, fraction)
            for square in self._squares:  # one for each binary digit of the whole part
                whole, digit = np.divmod(whole, 2)
                applies = digit > 0
                rows[applies] = rows[applies] @ (square.T if backward else square)
            return rows

        return at

    @cached_property
    def _squares(self) -> list[Array]:
        """The matrices exp(Q t) for q t = 1, 2, 4 and so on, until the chain has stopped."""
        step = self._step.toarray()
        powers = [np.eye(len(step))]
        for _ in range(self._depth + _EXTRA_TERMS):
            powers.append(powers[-1] @ step)
        flat_powers = np.reshape(powers, (len(powers), -1))
        squares = [_poisson_average(flat_powers, np.ones(1)).reshape(step.shape)]
        doublings = math.ceil(math.log2(self._fastest * self._absorbed_by(_UNDERFLOW))) + 1
        for doubling in range(1, doublings + 1):
            square = squares[-1] @ squares[-1]
            # With no cycles the diagonal is known exactly. Squaring it would double its rounding error each time.
            np.fill_diagonal(square, np.exp(-self._exit_rates / self._fastest * 2.0**doubling))
            squares.append(square)
        return squares


def _poisson_average(terms: Array, means: Array) -> Array:
    """Return, for each mean, the average of row k of ``terms`` over a Poisson count k.

    The last row stands for all higher counts too.
    """
    counts = np.arange(len(terms) - 1)
    log_factorials = special.gammaln(counts + 1)
    averages = []
    for batch in even_batches(means[:, None], len(means) * len(terms)):
        is_possible = (batch > 0) | (counts == 0)
        weights = np.exp(counts * np.log(batch.clip(_SMALLEST_MEAN)) - batch - log_factorials) * is_possible
        weight_of_rest = special.gammainc(len(counts), batch)
        averages.append(weights @ terms[:-1] + weight_of_rest * terms[-1])
    return np.vstack(averages)
