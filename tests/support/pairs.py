"""The answer for one spare or priority gate of two parts with any lifetimes and evidence, by scipy's quadrature.

The gate ``g`` has the inputs ``a`` and ``b``. Given the time of ``a``, the others have closed forms, which leaves one
integral. It is taken over the probability of ``a``, so that an infinite density does no harm.
"""

import math
from itertools import pairwise

import numpy as np
from scipy import integrate

WHOLE = (-1.0, math.inf)


class Pair:
    """Two frozen scipy distributions under a spare gate with this dormancy. With None, the gate is a ``pand``."""

    def __init__(self, first, second, dormancy):
        self.first, self.second, self.dormancy = first, second, dormancy

    def _age(self, a, time):
        """Return the age of ``b`` at a time, and the pace at which it then ages."""
        if self.dormancy is None:
            return time + 0 * a, 1
        return np.where(time <= a, self.dormancy * time, time - a + self.dormancy * a), np.where(
            time <= a, self.dormancy, 1
        )

    def _second_within(self, a, after, by):
        """Return P(after < b <= by | a), or the density if the two times are one."""
        by = np.minimum(by, 1e15)
        (young, _), (old, pace) = self._age(a, after), self._age(a, by)
        by_tails = np.where(
            old < self.second.median(),
            self.second.cdf(old) - self.second.cdf(young),
            self.second.sf(young) - self.second.sf(old),
        )
        return by_tails.clip(0), np.where(old > 0, pace * self.second.pdf(np.maximum(old, 1e-300)), 0)

    def _given_first(self, a, windows):
        """Return the probability of the windows of ``b`` and ``g``, given the time of ``a``."""
        (b_after, b_by), (g_after, g_by) = windows.get("b", WHOLE), windows.get("g", WHOLE)
        after, by = max(b_after, g_after), min(b_by, g_by)
        # If b fails first, a spare gate fails with a, and a priority gate never does. Otherwise each fails with b.
        gate_agrees = g_by == math.inf if self.dormancy is None else (g_after < a) & (a <= g_by)
        mass, _ = self._second_within(a, b_after, np.minimum(b_by, a))
        _, density = self._second_within(a, b_by, b_by)
        early = gate_agrees * (density * (b_by < a) if b_after == b_by else mass)
        mass, density = self._second_within(a, np.maximum(after, a), by)
        if b_after == b_by or g_after == g_by:
            return early + density * (a < by) * (after == by)
        return early + mass

    def likelihood(self, windows):
        """Return the probability of ``after < T <= by`` for some of the nodes. Equal ends give a density."""
        after, by = windows.get("a", WHOLE)
        if after == by:
            return float(self.first.pdf(by) * self._given_first(np.array(by), windows))
        ends = {end for window in windows.values() for end in window}
        edges = [after, *sorted(end for end in ends if after < end < by), by] if after < by else []
        total = 0.0
        for start, end in pairwise(edges):
            if self.first.sf(end) == self.first.sf(start):
                continue
            total += integrate.tanhsinh(
                lambda p: self._given_first(self.first.isf(np.maximum(p, 1e-300)), windows),
                self.first.sf(end),
                self.first.sf(start),
                rtol=1e-9,
                minlevel=5,
            ).integral
        g_after, g_by = windows.get("g", WHOLE)
        if g_after == g_by and self.dormancy is not None and after < g_by <= by:
            b_after, b_by = windows.get("b", WHOLE)
            total += self.first.pdf(g_by) * self._second_within(np.array(g_by), b_after, min(b_by, g_by))[0]
        return float(total)
