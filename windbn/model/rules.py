"""The two rules that, beside minima and maxima, make up every dynamic gate.

Each gives a time from two other times. A time of infinity is one that never comes::

    Order(a, b) = a (or b, if that is the one kept)    if a <= b
                = infinity                             otherwise

    Wait(w, L)  = L / d                                if L / d <= w
                = w + L - d w                          otherwise

``Wait`` is the failure of a spare that is started at w, has the life L in use, and ages at the pace d until it is
started. For an exponential lifetime that multiplies the rate by d, which is the usual dormancy factor.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array


@dataclass(frozen=True)
class Rule(ABC):
    """A time that is a function of the times of two ``inputs``.

    Whether a rule's time has come depends only on what has happened so far. That is what lets a loop be unrolled.
    """

    inputs: tuple[str, ...]

    @abstractmethod
    def apply(self, first: Array, second: Array) -> Array:
        """Return the rule's times, from those of its two inputs."""


@dataclass(frozen=True)
class Order(Rule):
    """The time of one input, if the first input comes no later than the second. Otherwise it never comes.

    Attributes:
        kept: The position of the input whose time is given: 0 or 1.
        strict: Whether the first input must come strictly earlier, so that the order does not hold in a tie.
    """

    kept: int
    strict: bool = False

    def apply(self, first: Array, second: Array) -> Array:
        holds = first < second if self.strict else first <= second
        kept = first if self.kept == 0 else second
        return np.where(holds, kept, math.inf)


@dataclass(frozen=True)
class Wait(Rule):
    """The time at which a spare fails. The first input is the time of its start, and the second its life in use.

    Attributes:
        dormancy: The pace at which it ages until it is started: 0 for a cold spare, and 1 for a hot one.
    """

    dormancy: float

    def apply(self, first: Array, second: Array) -> Array:
        start, life = first, second
        with np.errstate(all="ignore"):
            if not self.dormancy:
                # A life of 0 belongs to a part that had failed from the outset, so it does not wait for its start.
                return np.where(life > 0, start + life, 0.0)
            fails_waiting = life / self.dormancy
            life_left = np.maximum(life - self.dormancy * start, 0)
            return np.where(fails_waiting <= start, fails_waiting, start + life_left)

    def age(self, start: Array, time: Array) -> tuple[Array, Array]:
        """Return the age at ``time`` of a part that is started at ``start``, and the pace at which it then ages."""
        waited = np.minimum(start, time)
        age = self.dormancy * waited + (time - waited)
        return age, np.where(time <= start, self.dormancy, 1.0)
