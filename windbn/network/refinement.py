"""The one loop that refines a quadrature until a result has settled.

An integral over uncertain parameters, or over a factor's value, is a weighted sum over quadrature points. A higher
*level* has more points. The result is computed at two successive levels, and their difference is taken as the error of
the finer one. If that is too large, the next level is tried.
"""

from collections.abc import Callable, Collection
from typing import TypeVar

from windbn.network.quadrature import FIRST_LEVEL, Refinable, can_refine

Value = TypeVar("Value")
Result = TypeVar("Result")


def refine(
    quadratures: Collection[Refinable],
    at_level: Callable[[int], Value],
    compare: Callable[[Value, Value, int], tuple[Result, bool]],
    first_level: int = FIRST_LEVEL,
) -> Result:
    """Return the result of the first level that has settled, or else of the finest level that can be afforded.

    Args:
        quadratures: The quadratures that the result depends on.
        at_level: Computes the value at one level.
        compare: Takes the value at a level, the value at the level before, and the finer level's number. It returns the
            result with its error, and whether that error is small enough.
        first_level: The first level that may give the result. The level before it only serves as a comparison.
    """
    level, coarser = first_level, at_level(first_level - 1)
    while True:
        finer = at_level(level)
        result, has_settled = compare(finer, coarser, level)
        if has_settled or not can_refine(quadratures, level):
            return result
        level, coarser = level + 1, finer
