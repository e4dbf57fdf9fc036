"""A solver's answer worked out again, without the two integrations that all solvers but sampling have in common.

Uncertain parameters are averaged by the rule of ``network.second_rule``. The mean life is integrated from inferred
values, by an adaptive three-point Gauss rule in the logarithm of time, and not from a fitted curve and tail::

    mean life = ∫ R(t) dt = ∫ t R(t) d(ln t)

The error is the change from the coarser level of the first rule, plus twice each panel's difference from Simpson's
rule. That rule takes in the panel's ends, so no sudden fall of R can hide between the points.
"""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from windbn.base.arrays import Array, CdfSf, gauss_rule
from windbn.inference.levels import DIGITS, rounding
from windbn.inference.lifetime_ranges import LATEST
from windbn.inference.search import Infer
from windbn.network.refinement import refine
from windbn.network.second_rule import integrates_over_parameters, with_second_rule
from windbn.network.variables import uncertainties_in
from windbn.solvers.answer import Answer, Life
from windbn.solvers.by_inference import InferenceSolver

_SIMPSON_WEIGHTS = np.array([1, 4, 1]) / 6
# For a step of height 1 anywhere in a panel, the Gauss rule is off by at most 2/9, and the rules differ by 1/9 or more.
_ERROR_A_DIFFERENCE = 2
_MOST_ROUNDS, _SPLIT_A_ROUND, _PARTS = 10, 8, 4  # in each round, the roughest panels are each split into equal parts
_FIRST_TAIL_PANEL = 0.1  # its width in the logarithm of time
_TAIL_GROWTH = 1.3  # each further panel is this much wider
_TAIL_PANELS = 30  # which reach the end of floating point
_NO_AREA = 1e-13  # as a share of the mean life; the tail ends where t R(t) is less
_UNSETTLED = 1e-3  # a change of the mean life, as a share of it
_LAST_LEVEL = 5  # at which a source has 385 points between two kinks


@dataclass(frozen=True)
class SecondOpinion:
    """The values at the asked times and the mean life, with their errors.

    Attributes:
        probabilities: The unreliability and the reliability at the asked times.
        errors: The error at each of those times.
        mttf: The mean life. It is NaN if the solver's own was not finite, or the tail is too long to follow.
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


class _Panel(NamedTuple):
    """A range of the logarithm of time, with the area under the reliability there, and the error of that."""

    start: float
    width: float
    area: float
    error: float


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
        infer = partial(solver.pipeline.cdf_sf, level=level)
        probabilities = infer(task.request.times)
        found = SecondOpinion(probabilities, rounding(query) * np.minimum(*probabilities))
        if answer.life is None:
            return found
        mttf, error = _mean_life(infer, answer.life)
        return replace(found, mttf=mttf, mttf_error=error + rounding(query) * mttf)

    if not is_uncertain:
        return at_level(1)
    return refine(uncertainties_in(query.network).values(), at_level, _compare_levels)


def _compare_levels(finer: SecondOpinion, coarser: SecondOpinion, level: int) -> tuple[SecondOpinion, bool]:
    """Return the finer opinion with the change added to its errors, and whether that change is small enough.

    A mean life that still moves much is creeping up on a heavy tail. Its last step is then no bound on the rest.
    """
    moved, mean_moved = np.abs(finer.smaller_tail - coarser.smaller_tail), abs(finer.mttf - coarser.mttf)
    is_moving = (moved > DIGITS * finer.smaller_tail).any() or mean_moved > DIGITS * finer.mttf
    result = replace(finer, errors=finer.errors + moved, mttf_error=finer.mttf_error + mean_moved)
    if mean_moved > _UNSETTLED * finer.mttf:
        result = replace(result, mttf=math.nan, mttf_error=math.nan)
    return result, not is_moving or level >= _LAST_LEVEL


def _mean_life(infer: Infer, life: Life) -> tuple[float, float]:
    """Return the area under the reliability and its error, or NaN for both if the tail is too long to follow."""
    if life.mttf == 0:
        has_failed_at_start = infer(np.zeros(1)).sf.item() == 0
        return (0.0, 0.0) if has_failed_at_start else (math.nan, math.nan)
    edges = _first_edges(infer, life) if math.isfinite(life.mttf) else None
    if edges is None:
        return math.nan, math.nan

    panels = _panels(infer, np.log(edges[:-1]), np.log(edges[1:] / edges[:-1]))
    for _ in range(_MOST_ROUNDS):
        if sum(panel.error for panel in panels) <= DIGITS * life.mttf:
            break
        panels.sort(key=lambda panel: panel.error, reverse=True)
        panels[:_SPLIT_A_ROUND] = _split(infer, panels[:_SPLIT_A_ROUND])
    left_out = 2 * _NO_AREA * life.mttf  # before the first panel and after the last
    return math.fsum(panel.area for panel in panels), sum(panel.error for panel in panels) + left_out


def _first_edges(infer: Infer, life: Life) -> Array | None:
    """Return the curve's own breakpoints, extended both ways until no area is left, or None if some always is."""
    no_area = _NO_AREA * life.mttf
    breakpoints = np.asarray(life.history[-1].breakpoints)
    breakpoints = breakpoints[(breakpoints > 0) & (breakpoints < LATEST)]
    # The first interval has no logarithm at its start, so it is halved again and again.
    halvings = max(math.ceil(math.log2(breakpoints[0]) - math.log2(no_area)), 0)
    head = breakpoints[0] / 2.0 ** np.arange(halvings, 0, -1)

    widths = _FIRST_TAIL_PANEL * _TAIL_GROWTH ** np.arange(_TAIL_PANELS)
    log_tail = np.log(breakpoints[-1]) + widths.cumsum()
    tail = np.append(np.exp(log_tail[log_tail < math.log(LATEST)]), LATEST)
    for count, time in enumerate(tail, start=1):
        if time * infer(np.array([time])).sf.item() < no_area:
            return np.concatenate([head, breakpoints, tail[:count]])
    return None


def _split(infer: Infer, panels: list[_Panel]) -> list[_Panel]:
    """Return the equal parts of each of these panels."""
    starts = [panel.start + panel.width * part / _PARTS for panel in panels for part in range(_PARTS)]
    widths = np.repeat([panel.width / _PARTS for panel in panels], _PARTS)
    return _panels(infer, np.array(starts), widths)


def _panels(infer: Infer, starts: Array, widths: Array) -> list[_Panel]:
    """Integrate over each of these ranges of the logarithm of time."""
    nodes, weights = gauss_rule(3)
    times = np.exp(starts[:, None] + widths[:, None] * np.array([0, *nodes, 1]))
    integrand = times * infer(times.ravel()).sf.reshape(times.shape)
    by_gauss = widths * (integrand[:, 1:-1] @ weights)
    by_simpson = widths * (integrand[:, ::2] @ _SIMPSON_WEIGHTS)
    errors = _ERROR_A_DIFFERENCE * np.abs(by_gauss - by_simpson)
    return [_Panel(*row) for row in np.column_stack([starts, widths, by_gauss, errors]).tolist()]
