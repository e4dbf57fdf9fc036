"""A time to failure from its masses on a partition."""

import numpy as np

from windbn.base.arrays import Array, CdfSf, monotone_cubic
from windbn.network.partition import Partition
from windbn.solvers.dynamic.module import SolvedLife

_NEARLY_EVEN = 0.02


class Tabulated(SolvedLife):
    """A monotone cubic runs through each interval. Slopes are not shared across ``marks``, where they may jump."""

    def __init__(self, partition: Partition, masses: Array, marks: Array) -> None:
        masses = masses / masses.sum()
        self.times, self.masses = partition.ends[:-2], masses[1:-2].copy()
        self.masses[-1] += masses[-2]  # the partition reaches so far that this is next to nothing
        self.cdf = masses[0] + np.append(0, self.masses.cumsum())
        self.sf = masses[-1] + np.append(self.masses[::-1].cumsum()[::-1], 0)
        self.widths = np.diff(self.times)
        self.slopes = _slopes(self.widths, self.masses, ~np.isin(self.times[1:-1], marks))

    def _locate(self, x: Array) -> tuple[np.ndarray, Array, Array]:
        """Each time's interval, the share of its mass that has failed by then, and that share's slope."""
        at = (np.searchsorted(self.times, x, side="right") - 1).clip(0, len(self.masses) - 1)
        with np.errstate(over="ignore"):
            position = ((x - self.times[at]) / self.widths[at]).clip(0, 1)
        share, slope = monotone_cubic(position, *self.slopes[:, at])
        return at, np.where(position < 1, share, 1), slope * (position < 1)

    def cdf_sf(self, x: Array) -> CdfSf:
        at, share, _ = self._locate(x)
        below, above = self.cdf[at] + self.masses[at] * share, self.sf[at + 1] + self.masses[at] * (1 - share)
        return CdfSf(below.clip(0, 1), above.clip(0, 1))

    def instants(self, starts: Array, ends: Array) -> Array:
        at, _, slope = self._locate(starts)
        with np.errstate(all="ignore"):
            from_zero = self.masses[0] * (ends / self.widths[0]) ** self._power()
        is_first = (starts == 0) & (ends < self.widths[0])
        return np.where(is_first, from_zero, self.masses[at] * slope * ((ends - starts) / self.widths[at]))

    def _power(self) -> float:
        """With which the mass grows after time 0. It says whether the density there is 0, finite or infinite."""
        earlier, later = np.log(self.masses.cumsum()[[1, 5]])
        power = (later - earlier) / np.log(self.times[6] / self.times[2])
        return float(power) if abs(power - 1) > _NEARLY_EVEN else 1.0


def _slopes(widths: Array, masses: Array, is_smooth: np.ndarray) -> Array:
    """At each interval's start and end, relative to its mean density. They are those of a parabola through two."""
    with np.errstate(all="ignore"):
        density = masses / widths
        shared = density[:-1] + np.diff(density) * (widths[:-1] / (widths[:-1] + widths[1:]))
        slopes = np.full((2, len(masses)), np.nan)
        slopes[0, 1:], slopes[1, :-1] = (
            np.where(is_smooth, shared / each, np.nan) for each in (density[1:], density[:-1])
        )
    slopes = np.where(np.isnan(slopes), 2 - slopes[::-1], slopes)
    return np.nan_to_num(slopes, nan=1).clip(0, 3)
