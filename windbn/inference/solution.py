"""One node's distribution to a tolerance: time is discretized, and then the uncertainty nodes are checked in turn."""

import math
import sys
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from windbn.arrays import Array, Split
from windbn.inference.discretization import Discretization, Memo, discretize
from windbn.inference.engine import Engine, Query
from windbn.inference.landmarks import Landmarks
from windbn.limits import check_memory
from windbn.network.quadrature import FIRST_LEVEL, LEVELS
from windbn.network.variables import UncertaintyVariable, Variable, Variables, quadratures
from windbn.results.analysis import Iteration

_QUADRATURE_SHARE = 0.2  # of the tolerance; the time axis has the rest
_RELATIVE = 2e-7  # at the asked times, so that the smallest probability keeps six digits
_LAST_RELATIVE_LEVEL = 5
_MOST_STATES = 300_000  # of one uncertainty node, beyond which it is refined no further
_SMALLEST = 1e-200
_FINEST = 1e-13  # below this, an interval's error is rounding


@dataclass(frozen=True)
class Solution:
    """The final discretization, with errors that include the quadrature's. ``infer`` gives values at further times."""

    discretization: Discretization
    infer: Memo
    level: int
    posteriors: dict[str, Array]
    error: float
    mttf: float
    mttf_error: float
    relative_error: float
    history: tuple[Iteration, ...]

    def meets(self, tolerance: float) -> bool:
        return self.error <= tolerance and self.mttf_error <= tolerance * self.mttf

    @property
    def keeps_digits(self) -> bool:
        """Whether the values at the asked times have six good digits, however small they are."""
        return self.relative_error <= 5 * _RELATIVE


def solve(engine: Engine, query: Query, times: Array, tolerance: float, max_iterations: int) -> Solution:
    """Refine until the tolerance is met, or a limit is. The asked ``times`` are breakpoints throughout."""
    uncertain = quadratures(query.network)
    landmarks = Landmarks.of(query.network)
    fixed, start = [*times, *query.breakpoints()], landmarks.first_breakpoints()
    history: tuple[Iteration, ...] = ()
    level = FIRST_LEVEL
    coarser, coarser_posteriors = Memo(partial(engine.split, level=level - 1)), None
    while True:
        infer = Memo(partial(engine.split, level=level))
        budget = max(tolerance * (1 - _QUADRATURE_SHARE), _FINEST)
        state = discretize(infer, landmarks, fixed, start, budget, max_iterations - len(history))
        history += state.history
        mttf, mttf_error = state.mean_life
        rounding = (len(query.network) + 8) * sys.float_info.epsilon
        solution = Solution(
            state, infer, level, engine.posteriors(level), state.error + rounding, mttf, mttf_error, 0, history
        )
        if not uncertain:
            return solution

        if coarser_posteriors is None:
            coarser_posteriors = engine.posteriors(level - 1)
        change = _Change.of(solution, coarser, coarser_posteriors, query.network, times)
        solution = replace(
            solution,
            error=solution.error + change.curve,
            mttf_error=mttf_error + change.mean_life,
            relative_error=change.relative,
        )
        allowed = max(tolerance * _QUADRATURE_SHARE, _FINEST)
        settled = max(change.curve, change.posteriors) <= allowed and change.mean_life <= allowed * mttf
        if settled and (change.relative <= _RELATIVE or level >= _LAST_RELATIVE_LEVEL):
            return solution
        level += 1
        if level == len(LEVELS) or len(history) >= max_iterations:
            return solution
        if any(each.size(level - 1) < each.size(level) > _MOST_STATES for each in uncertain.values()):
            return solution
        coarser, coarser_posteriors, start = infer, solution.posteriors, state.intervals.breakpoints


def check_uncertainty(network: Variables, max_memory: int) -> None:
    """Refuse uncertainty nodes with too many states. Each is held with its parameters, at two levels."""
    states = sum(each.size(FIRST_LEVEL) for each in quadratures(network).values())
    check_memory(64 * states, max_memory, "Give an event fewer uncertain parameters, or fewer draws.")


@dataclass(frozen=True)
class _Change:
    """How far the answers are from those of the next coarser quadrature, which is taken as their error."""

    curve: float
    mean_life: float
    relative: float
    posteriors: float

    @classmethod
    def of(
        cls, solution: Solution, coarser: Memo, posteriors: dict[str, Array], network: Variables, asked: Array
    ) -> "_Change":
        intervals = solution.discretization.intervals
        change = _smaller_side_change(intervals.split, coarser(intervals.times))
        mean_life = float(np.trapezoid(change, intervals.times)) if math.isfinite(solution.mttf) else 0.0
        at = solution.infer(asked)
        relative = _smaller_side_change(at, coarser(asked)) / np.maximum(np.minimum(*at), _SMALLEST)
        moved = [
            _posterior_change(network[name], solution.level, probabilities, posteriors[name])
            for name, probabilities in solution.posteriors.items()
        ]
        return cls(float(change.max()), mean_life, float(relative.max(initial=0)), max(moved, default=0.0))


def _smaller_side_change(first: Split, second: Split) -> Array:
    return np.abs(np.where(first.below < 0.5, first.below - second.below, first.above - second.above))


def _posterior_change(variable: Variable, level: int, finer: Array, coarser: Array) -> float:
    """The change in a band's probability, or in a parameter's mean as a share of its size."""
    if not isinstance(variable, UncertaintyVariable):
        return float(np.abs(finer - coarser).max())
    new, old = variable.quadrature.grid(level).parameters(), variable.quadrature.grid(level - 1).parameters()
    changes = (abs(finer @ new[name] - coarser @ old[name]) / (finer @ np.abs(new[name])) for name in new)
    return max(map(float, changes), default=0.0)
