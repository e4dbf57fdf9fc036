"""Solving a module by its continuous-time Markov chain, given the evidence inside it.

Each end of a window rules out some states at one time: the member must still work at ``after``, and must have failed
at ``by``. Between those times the chain runs freely. So the forward-backward algorithm applies::

    forward(t)[i]  = P(state i at t, and the evidence up to t)
    backward(t)[i] = P(the evidence after t | state i at t)

    F(t) = sum of forward(t)[i] backward(t)[i] over the states i in which the output has failed, / P(evidence)

The reliability is the same sum over the other states, and the density is the flow from those states into the failed
ones. None of the three is found by subtraction, so each keeps its digits when it is tiny.

With uncertain parameters, the chain has a separate copy for each combination of their values. Each copy starts with
that combination's prior probability, so the sums above average over the posterior.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from windbn.base.arrays import Array, CdfSf, Indices, Mask
from windbn.base.errors import LimitError
from windbn.inference.batches import even_batches
from windbn.model.distributions import Distribution
from windbn.model.lifetimes import Constant
from windbn.network.laws import Law
from windbn.solvers.dynamic.markov.states import Chain, Possibilities, build_chain
from windbn.solvers.dynamic.markov.transient import Trajectory, TransientSolver
from windbn.solvers.dynamic.module import Module, ModuleAnswer, OutputLifetime, SolvedModule, instants_between

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_MOST_COPIES = 500_000  # of the chain, in all situations together
_MOST_TRANSITIONS = 4_000_000  # in all those copies
_MOST_OPERATIONS = 4e9
_MOST_STORED = 30_000_000  # numbers in one situation's trajectories
_TOO_COSTLY = "its Markov chain is too large for rates so far apart, or for so many uncertain parameters and bands."
_BATCH_ENTRIES = 2**21

# A lifetime counts as exponential if its reliability agrees with one at these cumulative hazards. One with no density
# at time 0 must keep its reliability over these times.
_TEST_HAZARDS = np.geomspace(1e-3, 200, 24)
_TEST_TIMES = np.geomspace(1e-12, 1e200, 24)
_TEST_TOLERANCE = 1e-9


class _Exponential(NamedTuple):
    """A lifetime with no memory. Each field has an entry for each value of the event's uncertain parameters.

    Attributes:
        failed: The probability that the event has failed at time 0.
        working: The probability that it has not.
        rates: Its failure rate after that, which is 0 for a constant probability.
        priors: The probability of the parameters' value.
    """

    failed: Array
    working: Array
    rates: Array
    priors: Array


def solve_by_chain(module: Module, times: Array) -> SolvedModule:
    """Return a module's exact answer.

    Args:
        module: The module.
        times: The asked times. Up to the last of them, even a tiny reliability keeps its digits.

    Raises:
        LimitError: A lifetime is not exponential, or the chain is too large.
    """
    laws: dict[str, dict[int, _Exponential]] = {}
    for name, cases in module.cases.items():
        laws[name] = {case: _as_exponential(module.laws[name][case]) for case in set(cases.tolist())}

    copies = module.situation_count * math.prod(len(module.laws[name][0].weights) for name in laws)
    if copies > _MOST_COPIES:
        raise LimitError(_TOO_COSTLY)
    chain = build_chain(module, {name: _possibilities(by_case.values()) for name, by_case in laws.items()})
    if copies * (len(chain.transitions.sources) + chain.failed_at_start.size) > _MOST_TRANSITIONS:
        raise LimitError(_TOO_COSTLY)

    solutions = []
    for situation in range(module.situation_count):
        event_laws = [laws[name][module.cases[name][situation]] for name in chain.events]
        solutions.append(_ChainLifetime(chain, event_laws, module, situation, times))
    if sum(solution.cost() for solution in solutions) > _MOST_OPERATIONS:
        raise LimitError(_TOO_COSTLY)

    likelihoods = np.array([solution.likelihood for solution in solutions])
    # With no output, or with impossible evidence, any lifetime will do, since nothing depends on it.
    lifetimes: list[Distribution] = [
        solution if module.output and solution.likelihood > 0 else Constant(0.0) for solution in solutions
    ]
    return SolvedModule(
        ModuleAnswer(likelihoods, lifetimes), rougher=None, how=f"a Markov chain of {chain.size:,} states"
    )


def _as_exponential(law: Law) -> _Exponential:
    """Return a law's rates, or raise ``LimitError`` if it has memory.

    It goes by the law's values and not by its family, so a Weibull lifetime of shape 1 passes.
    """
    column = (len(law.weights), 1)
    time_zero = np.zeros(1)
    with np.errstate(all="ignore"):
        failed, working = (np.broadcast_to(side, column) for side in law.cdf_sf(time_zero))
        rates = np.broadcast_to(np.where(working > 0, law.lifetime.density(time_zero) / working, 0), column)
        reliability = law.cdf_sf(np.where(rates > 0, _TEST_HAZARDS / rates, _TEST_TIMES)).sf
        expected = working * np.exp(-np.where(rates > 0, _TEST_HAZARDS, 0))
        is_exponential = np.allclose(reliability, expected, rtol=_TEST_TOLERANCE, atol=0)
    if not (is_exponential and np.isfinite(rates).all()):
        raise LimitError("a Markov chain needs exponential lifetimes or constant probabilities, and it has others.")
    return _Exponential(failed[:, 0], working[:, 0], rates[:, 0], law.weights)


def _possibilities(cases: Collection[_Exponential]) -> Possibilities:
    """Return what an event can do in any of its cases."""
    at_start = []
    if any(case.working.any() for case in cases):
        at_start.append(False)
    if any(case.failed.any() for case in cases):
        at_start.append(True)
    return Possibilities(at_start, may_fail_later=any(case.rates.any() for case in cases))


def _in_all_combinations(laws: Sequence[_Exponential]) -> _Exponential:
    """Return the events' laws together, with a row for each combination of parameters' values and a column an event."""
    remainder = np.arange(math.prod(len(law.priors) for law in laws))
    expanded = []
    for law in laws:
        remainder, points = np.divmod(remainder, len(law.priors))
        expanded.append([field[points] for field in law])
    return _Exponential(*(np.array(field).T for field in zip(*expanded, strict=True)))


@dataclass(frozen=True)
class _Passes:
    """The results of the forward-backward algorithm. A span runs from one time of the evidence to the next.

    Attributes:
        forward: For each span, the forward vector as a function of the time since its start.
        backward: For each span, the backward vector as a function of the time until its end.
        last: The forward vector once all the evidence is in.
    """

    forward: Sequence[Trajectory]
    backward: Sequence[Trajectory]
    last: Array


class _ChainLifetime(OutputLifetime):
    """The chain of one situation, and the output's time to failure in it. It is solved when it is first asked.

    Args:
        chain: The states and transitions.
        laws: The law of each of the chain's events in this situation.
        module: The module.
        situation: The number of the situation.
        times: The asked times.
    """

    def __init__(
        self, chain: Chain, laws: Sequence[_Exponential], module: Module, situation: int, times: Array
    ) -> None:
        from scipy.sparse import csr_array

        # The copies of the chain are numbered one after another, as the blocks of one matrix.
        copies = _in_all_combinations(laws)
        copy_count = len(copies.rates)
        offsets = np.arange(copy_count)[:, None] * chain.size
        self._size = copy_count * chain.size

        sources, targets, causes, paces = chain.transitions
        rates = copies.rates[:, causes] * paces
        positions = ((sources + offsets).ravel(), (targets + offsets).ravel())
        self._rates = csr_array((rates.ravel(), positions), (self._size, self._size))
        self._transient = TransientSolver(self._rates, depth=len(laws))

        by_event = np.where(chain.failed_at_start, copies.failed[:, None], copies.working[:, None])
        by_combination = by_event.prod(axis=2) * copies.priors.prod(axis=1)[:, None]
        first_states = (chain.first_states + offsets).ravel()
        self._at_start = np.bincount(first_states, by_combination.ravel(), self._size).astype(float)

        self._has_failed = {name: np.tile(states, copy_count) for name, states in chain.has_failed.items()}
        self._output_failed = self._has_failed[module.output] if module.output else np.zeros(self._size, dtype=bool)

        self._windows = {name: (after[situation], by[situation]) for name, (after, by) in module.windows.items()}
        finite_ends = [end for window in self._windows.values() for end in window if math.isfinite(end)]
        self._evidence_times = np.unique([0, *finite_ends])
        self._spans = np.diff(self._evidence_times)
        self._is_instant = instants_between(self._evidence_times)
        self._last_asked = float(times.max(initial=0))

    def cost(self) -> float:
        """Return roughly how many operations a curve will take, or infinity if it would store too much."""
        transient = self._transient
        spans = self._spans.tolist()
        if not transient.is_small:
            stored = self._size * sum(transient.terms(span, to_the_end=False) for span in spans)
            if stored > _MOST_STORED:
                return math.inf
        within_evidence = sum(transient.cost(span, to_the_end=False) for span in spans)
        return transient.cost(self._last_asked, to_the_end=True) + within_evidence

    @property
    def likelihood(self) -> float:
        """The probability of the evidence."""
        return float(self._passes.last.sum())

    def cdf_sf(self, x: Array) -> CdfSf:
        failed, working, _ = self._curves(x)
        total = failed + working  # 1, but for rounding
        return CdfSf(failed / total, working / total)

    def instants(self, starts: Array, ends: Array) -> Array:
        _, _, density = self._curves(np.where(starts > 0, starts, ends / 2))
        return density * (ends - starts)

    def _allowed_states(self, time: float) -> Mask:
        """Return the states that agree with the windows that start or end at this time."""
        allowed = np.ones(self._size, dtype=bool)
        for name, (after, by) in self._windows.items():
            if time == after:
                allowed &= ~self._has_failed[name]
            if time == by:
                allowed &= self._has_failed[name]
        return allowed

    def _across(self, span: int, vector: Array, *, backward: bool = False) -> Trajectory:
        """Return a vector's trajectory from the start of a span, or backward from its end."""
        start, end = self._evidence_times[span : span + 2]
        if not self._is_instant[span]:
            return self._transient.trajectory(vector, end - start, backward=backward)
        # An instant has room for one transition, whose probability is its rate times the instant's width.
        if list(self._windows.values()).count((start, end)) > 1:
            raise LimitError("a Markov chain cannot take several failures that were seen at one instant.")
        flow = self._rates @ vector if backward else vector @ self._rates
        moved = vector + (end - start) * flow
        return lambda durations: np.where(durations[:, None] > 0, moved, vector)

    @cached_property
    def _passes(self) -> _Passes:
        lengths = self._spans
        allowed_at_end = [self._allowed_states(time) for time in self._evidence_times[1:]]

        forward = []
        so_far = self._at_start * self._allowed_states(0)
        for span in range(len(lengths)):
            forward.append(self._across(span, so_far))
            so_far = forward[-1](lengths[span : span + 1])[0] * allowed_at_end[span]

        backward = []
        to_come = np.ones(self._size)
        for span in reversed(range(len(lengths))):
            backward.append(self._across(span, to_come * allowed_at_end[span], backward=True))
            to_come = backward[-1](lengths[span : span + 1])[0]
        return _Passes(forward, backward[::-1], so_far)

    @cached_property
    def _failing_rates(self) -> "csr_array":
        """The rates of just those transitions in which the output fails."""
        return (self._rates * ~self._output_failed[:, None] * self._output_failed).tocsr()

    @cached_property
    def _after_evidence(self) -> Trajectory:
        """The three curves, times the likelihood, as a function of the time since the last evidence."""
        columns = np.column_stack([self._output_failed, ~self._output_failed, self._failing_rates.sum(axis=1)])
        return self._transient.totals(self._passes.last, self._last_asked, columns)

    def _within_span(self, span: int, times: Array) -> Array:
        """Return the three curves, times the likelihood, at some times in one span."""
        start, end = self._evidence_times[span : span + 2]
        forward = self._passes.forward[span](times - start)
        backward = self._passes.backward[span](end - times)
        after_failing = backward
        if self._is_instant[span]:  # the output's failure is the instant's one transition, so no other can follow
            after_failing = self._passes.backward[span](np.zeros(len(times)))
        density = ((forward @ self._failing_rates) * after_failing).sum(axis=1)
        joint = forward * backward
        return np.column_stack([joint @ self._output_failed, joint @ ~self._output_failed, density])

    def _in_batches(self, times: Array) -> Iterator[tuple[Indices, Array]]:
        """Yield the positions of some of the times, and the three curves at them, times the likelihood."""
        span_of_time = np.searchsorted(self._evidence_times, times, side="right") - 1
        for span in np.unique(span_of_time).tolist():
            positions = np.flatnonzero(span_of_time == span)
            if span == len(self._spans):
                yield positions, self._after_evidence(times[positions] - self._evidence_times[-1])
            else:
                for batch in even_batches(positions, len(positions) * self._size, _BATCH_ENTRIES):
                    yield batch, self._within_span(span, times[batch])

    def _curves(self, times: Array) -> Array:
        """Return the three curves along the first axis: the unreliability, the reliability and the density."""
        curves = np.empty((np.size(times), 3))
        for positions, values in self._in_batches(np.ravel(times).clip(0)):
            curves[positions] = values / self.likelihood
        return curves.T.reshape(3, *np.shape(times))
