"""A solver's answer worked out again, without the two integrations that all solvers but sampling have in common.

Uncertain parameters are averaged by the rule of ``network.second_rule``. The mean life is integrated from inferred
values, by Gauss rules in the logarithm of time, and not from a fitted curve and tail::

    mean life = ∫ R(t) dt = ∫ t R(t) d(ln t)

The error is the change from the coarser level of the first rule, plus that between two orders of the second.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from windbn.base.arrays import Array, CdfSf, gauss_rule
from windbn.inference.levels import DIGITS, rounding
from windbn.inference.lifetime_ranges import LATEST
from windbn.network.refinement import refine
from windbn.network.second_rule import integrates_over_parameters, with_second_rule
from windbn.network.variables import uncertainties_in
from windbn.solvers.answer import Answer
from windbn.solvers.by_inference import InferenceSolver

_POINTS = 3  # of the Gauss rule in each panel; the rule that checks it has one fewer
_FIRST_TAIL_PANEL = 0.1  # its width in the logarithm of time
_TAIL_GROWTH = 1.3  # each further panel is this much wider
_TAIL_PANELS = 30  # which reach the end of floating point
_NO_AREA = 1e-13  # as a share of the mean life; the tail ends where t R(t) is less
_LAST_LEVEL = 5  # at which a source has 385 points between two kinks


@dataclass(frozen=True)
class SecondOpinion:
    """The values at the asked times and the mean life, with their errors.

    Attributes:
        probabilities: The unreliability and the reliability at the asked times.
        errors: The error at each of those times.
        mttf: The mean life. It is NaN if the solver's own was not finite.
        mttf_error: Its error.
    """

    probabilities: CdfSf
    errors: Array
    mttf: float = math.nan
    mttf_error: float = math.nan

    @property
    def smaller_tail(self) -> Array:
        """The smaller of the two probabilities at each time, which has the digits."""
        return np.minimum(*self.probabilities)


def second_opinion(solver: InferenceSolver[Any], answer: Answer) -> SecondOpinion:
    """Work a solver's answer out again. The errors leave out that of any dynamic module.

    Raises:
        LimitError: The second rule passes a limit, or does not reach as far as the evidence points.
    """
    task, query = solver.task, solver.task.request.query
    is_uncertain = integrates_over_parameters(query.network)
    if is_uncertain:
        query = replace(query, network=with_second_rule(query.network))
        solver = type(solver)(replace(task, request=replace(task.request, query=query)))

    def at_level(level: int) -> SecondOpinion:
        probabilities = solver.pipeline.cdf_sf(task.request.times, level)
        found = SecondOpinion(probabilities, rounding(query) * np.minimum(*probabilities))
        if not (answer.life and answer.life.history and 0 < answer.mttf < math.inf):
            return found
        mttf, error = _mean_life(solver, level, answer)
        return replace(found, mttf=mttf, mttf_error=error + rounding(query) * mttf)

    if not is_uncertain:
        return at_level(1)
    return refine(uncertainties_in(query.network).values(), at_level, _compare_levels)


def _compare_levels(finer: SecondOpinion, coarser: SecondOpinion, level: int) -> tuple[SecondOpinion, bool]:
    """Return the finer opinion with the change added to its errors, and whether that change is small enough."""
    moved, mean_moved = np.abs(finer.smaller_tail - coarser.smaller_tail), abs(finer.mttf - coarser.mttf)
    is_moving = (moved > DIGITS * finer.smaller_tail).any() or mean_moved > DIGITS * finer.mttf
    result = replace(finer, errors=finer.errors + moved, mttf_error=finer.mttf_error + mean_moved)
    return result, not is_moving or level >= _LAST_LEVEL


def _mean_life(solver: InferenceSolver[Any], level: int, answer: Answer) -> tuple[float, float]:
    """Return the area under the reliability, and its error. The panels start from the answer's own breakpoints."""
    assert answer.life is not None
    breakpoints = np.asarray(answer.life.history[-1].breakpoints)
    breakpoints = breakpoints[(breakpoints > 0) & (breakpoints < LATEST)]
    widths = _FIRST_TAIL_PANEL * _TAIL_GROWTH ** np.arange(_TAIL_PANELS)
    log_tail = np.log(breakpoints[-1]) + widths.cumsum()
    tail = np.exp(log_tail[log_tail < math.log(LATEST)])
    for count, time in enumerate(tail, start=1):
        if time * solver.pipeline.cdf_sf(np.array([time]), level).sf.item() < _NO_AREA * answer.mttf:
            tail = tail[:count]
            break

    # The first interval has no logarithm at its start, so it is halved again and again until its rest has no area.
    first = breakpoints[0]
    halvings = max(math.ceil(math.log2(first / (_NO_AREA * answer.mttf))), 0)
    edges = np.concatenate([first / 2.0 ** np.arange(halvings, 0, -1), breakpoints, tail])
    best, rougher = (_panel_areas(solver, level, edges, points) for points in (_POINTS, _POINTS - 1))
    return float(best.sum()), float(np.abs(best - rougher).sum() + 2 * _NO_AREA * answer.mttf)


def _panel_areas(solver: InferenceSolver[Any], level: int, edges: Array, points: int) -> Array:
    nodes, weights = gauss_rule(points)
    widths = np.diff(np.log(edges))
    times = edges[:-1, None] * np.exp(widths[:, None] * nodes)
    reliability = solver.pipeline.cdf_sf(times.ravel(), level).sf.reshape(times.shape)
    return widths * ((times * reliability) @ weights)
