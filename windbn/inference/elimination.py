"""Variable elimination: a good order in which to multiply tables and sum their variables out."""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np

from windbn.inference.program import Fixed, Leaf, Product, Scope, Step

_CROWDED = 40  # a variable with more neighbours than this cannot be the next to go, so its fill is not counted


def eliminate(tables: Sequence[Step], states: list[int], keep: int | None, check: Callable[[int], None]) -> Step:
    """The product of ``tables``, summed over every variable but ``keep``.

    The next variable is the one whose removal joins the fewest pairs of others (min-fill). ``check`` sees the size of
    each table as it is planned, and may refuse it.
    """

    def size(scope: Scope) -> int:
        return math.prod(states[variable] for variable in scope)

    def multiply(first: Step, second: Step, without: int | None = None) -> Step:
        scope = tuple(each for each in dict.fromkeys(first.scope + second.scope) if each != without)
        check(size(scope))
        return Product(scope, first, second)

    def cost(variable: int) -> tuple[float, int]:
        around = neighbours[variable]
        if len(around) > _CROWDED:
            return math.inf, len(around)
        return sum(len(around) - 1 - len(around & neighbours[other]) for other in around), size(tuple(around))

    live = dict.fromkeys(tables)
    buckets: dict[int, list[Step]] = defaultdict(list)
    neighbours: dict[int, set[int]] = defaultdict(set)
    for table in tables:
        for variable in table.scope:
            buckets[variable].append(table)
            neighbours[variable].update(other for other in table.scope if other != variable)

    costs = {variable: cost(variable) for variable in buckets if variable != keep}
    queue = [(each, variable) for variable, each in costs.items()]
    heapq.heapify(queue)
    while queue:
        queued, variable = heapq.heappop(queue)
        if costs.get(variable) != queued:
            continue
        del costs[variable]
        bucket = sorted((table for table in buckets.pop(variable) if table in live), key=lambda each: size(each.scope))
        for table in bucket:
            del live[table]
        others = (
            reduce(multiply, bucket[:-1])
            if len(bucket) > 1
            else Leaf((variable,), Fixed(np.ones((states[variable], 1))))
        )
        result = multiply(others, bucket[-1], without=variable)
        live[result] = None
        for other in result.scope:
            buckets[other].append(result)
            neighbours[other].update(result.scope)
            neighbours[other] -= {other, variable}
        for other in result.scope:
            if other in costs:
                costs[other] = cost(other)
                heapq.heappush(queue, (costs[other], other))
    return reduce(multiply, live)
