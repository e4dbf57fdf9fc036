"""The rules that, beside minima and maxima, make up every dynamic gate. Each gives a time from two others."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array


@dataclass(frozen=True)
class Rule(ABC):
    """Whether a rule's time has come depends only on what has happened so far. Infinity is a time that never comes."""

    inputs: tuple[str, ...]

    @abstractmethod
    def apply(self, first: Array, second: Array) -> Array:
        """The rule's times, from those of its two inputs."""


@dataclass(frozen=True)
class Order(Rule):
    """The time of the ``kept`` input, if the first comes no later than the second. Otherwise never.

    A ``strict`` order does not hold when both come at once.
    """

    kept: int
    strict: bool = False

    def apply(self, first: Array, second: Array) -> Array:
        holds = first < second if self.strict else first <= second
        return np.where(holds, (first, second)[self.kept], math.inf)


@dataclass(frozen=True)
class Wait(Rule):
    """When a part fails that is started at the first input's time, and whose life in use is the second.

    Until it is started it ages at ``dormancy`` times its usual pace. A life of 0 was over before it began.
    """

    dormancy: float

    def apply(self, first: Array, second: Array) -> Array:
        with np.errstate(all="ignore"):
            if not self.dormancy:
                return np.where(second > 0, first + second, 0.0)
            waiting = second / self.dormancy
            return np.where(waiting <= first, waiting, first + np.maximum(second - self.dormancy * first, 0))

    def age(self, start: Array, time: Array) -> tuple[Array, Array]:
        """The life that ends at ``time``, and the pace at which the part then ages."""
        waited = np.minimum(start, time)
        return self.dormancy * waited + (time - waited), np.where(time <= start, self.dormancy, 1.0)
