"""What to draw of an analysis: the times that are worth seeing, and the parts of its curve that are exact enough.

A curve is exact at its inferred points, and interpolated between them. Its error is a small probability, which cannot
be seen in a chart of the reliability. But it can swamp a tiny unreliability, a density, or a hazard far out in the
tail. Each step of the curve therefore gets its own estimate of the error, and a value is drawn only if that is small
beside it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np

from windbn.base.arguments import argument_name
from windbn.base.arrays import Array, CdfSf, Mask
from windbn.base.errors import ArgumentError
from windbn.base.units import HOURS, parse_time
from windbn.inference.curve import STEPS, Curve
from windbn.present.charts import chart
from windbn.studies.reliability.result import Analysis, Comparison

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Rate = Literal["density", "hazard"]

_LONG_TAIL = 12  # in medians
_WIDEST_LINEAR = 40  # in medians; a longer linear axis would press the fall against its left end
_EARLY = 200  # a time is early if the whole chart is so many times longer
_MOST_DECADES = 15

# How far the second and fourth of five even points lie from the parabola through the other three, from the four steps.
_RESIDUALS = np.array([[3, -5, 1, 1], [-1, -1, 5, -3]]) / 8
_INSTANT = 1e-10  # of its time; a step this narrow holds a jump, which has no density
_LARGEST_ERROR = 0.05  # of a value that is drawn
_UNSEEN = 0.005  # of the chart's height
_FEWEST_FAILURES = 30  # a sampled unreliability that rests on fewer is too noisy for a logarithmic axis


@dataclass(frozen=True)
class Outline:
    """The rough course of an unreliability, from which the axes' ranges are chosen.

    Attributes:
        times: Rising times. There are none if the node has no curve.
        failed: The unreliability at each of them.
        asked: The times that the user asked about.
        failed_when_asked: The unreliability at each of those.
    """

    times: Array
    failed: Array
    asked: Array
    failed_when_asked: Array

    def quantiles(self, *shares: float) -> Array | None:
        """Return when the unreliability has made these shares of its rise after time 0. None if it is constant."""
        if not len(self.times):
            return None
        rise = self.failed[-1] - self.failed[0]
        if not rise > 1e-9 * self.failed[-1]:
            return None
        risen = np.maximum.accumulate(self.failed - self.failed[0])
        return self.times[np.searchsorted(risen, rise * np.array(shares)).clip(1, len(risen) - 1)]


@dataclass(frozen=True)
class Span:
    """The range of a time axis, and whether it is logarithmic."""

    start: float
    end: float
    is_log: bool = False

    @classmethod
    def until(cls, given: float | str, unit: str) -> "Span":
        """Return the span from 0 to the time that the user gave."""
        end = parse_time(given, unit)
        if not end:
            raise ArgumentError(f"{argument_name('until')} must be a time above 0.")
        return cls(0.0, end)

    @classmethod
    def around(cls, outlines: Sequence[Outline], *, log: bool = False, zoom: bool = False) -> "Span":
        """Return a span that shows the fall of every curve, and the asked times.

        Args:
            outlines: The curves.
            log: True makes time logarithmic. Otherwise it is so only if the span is too long for a linear axis.
            zoom: True shows a sharp fall alone, even if an asked time lies outside it.
        """
        asked = np.concatenate([each.asked for each in outlines])
        quantiles = [each.quantiles(1e-3, 0.02, 0.5, 0.9, 0.99, 0.999) for each in outlines]
        falling = [each for each in quantiles if each is not None]
        if not falling:
            return cls(0.0, 1.1 * asked.max(initial=0) or 1.0)
        first, early, median, late, later, last = np.transpose(falling)

        duration = last.max() - first.min()
        if 1e-9 < duration / last.max() < 0.2:
            sharp_fall = cls(first.min() - duration / 4, last.max() + duration / 4)
            if zoom or sharp_fall.holds(asked).all():
                return sharp_fall

        # A long, thin tail is cut off, unless it holds more than a tenth of the fall.
        ends = np.where(late <= _LONG_TAIL * median, np.minimum(later, _LONG_TAIL * median), later)
        end = 1.08 * max(ends.max(), asked.max(initial=0))
        if not log and end <= _WIDEST_LINEAR * median.min():
            return cls(0.0, end)
        fall_starts = max(early.min(), median.min() / 10**_MOST_DECADES)
        soonest_asked = asked[asked > 0].min(initial=np.inf)
        return cls(min(fall_starts, soonest_asked / 10, end / 1000), 2 * end, is_log=True)

    def grid(self, points: int = 400) -> Array:
        """Return times that are evenly spaced on the axis."""
        spaced = np.geomspace if self.is_log else np.linspace
        return spaced(self.start, self.end, points)

    def holds(self, times: Array) -> Mask:
        """Return which of the times are on the axis."""
        return (times >= self.start) & (times <= self.end)

    def apply(self, ax: "Axes", unit: str) -> None:
        """Make this the horizontal axis."""
        ax.set_xscale("log" if self.is_log else "linear")
        ax.set(xlim=(self.start, self.end), xlabel=f"time ({unit})")


def is_asked_early(outlines: Sequence[Outline]) -> bool:
    """Return whether the asked times come so long before the fall that a linear chart would show nothing of them."""
    asked = np.concatenate([each.asked for each in outlines])
    failed = np.concatenate([each.failed_when_asked for each in outlines])
    return bool(len(asked) and 0 < failed.max() < 1e-3 and 0 < asked.max() < Span.around(outlines).end / _EARLY)


@dataclass(frozen=True)
class RateLine:
    """A density or a hazard over time, with NaN wherever the curve's error could be seen.

    Attributes:
        times: Rising times.
        precise: The values whose error is small beside themselves. A logarithmic axis may show only these.
        on_linear_axis: Those, and the values near 0 whose error is too small to see beside the line's height.
    """

    times: Array
    precise: Array
    on_linear_axis: Array


@dataclass(frozen=True)
class Scenario:
    """One of the analyses in a chart. Its methods take and give times and rates in the chart's unit.

    Attributes:
        result: The analysis.
        label: Its name in the legend, if it has one.
        factor: What its times are multiplied by to be in the chart's unit.
    """

    result: Analysis
    label: str = ""
    factor: float = 1.0

    @property
    def asked(self) -> Array:
        """The times that the user asked about."""
        return self.result.times * self.factor

    @property
    def curve(self) -> Curve:
        """The curve, in the analysis's own unit. Only a node with a time to failure has one."""
        assert self.result.curve is not None
        return self.result.curve

    @cached_property
    def inferred(self) -> tuple[Array, CdfSf]:
        """The times at which the curve is exact, and its values there."""
        points = {name: np.array(each, dtype=float) for name, each in self.curve.to_dict().items()}
        return points["times"] * self.factor, CdfSf(points["unreliability"], points["reliability"])

    @cached_property
    def outline(self) -> Outline:
        """The unreliability at the inferred times, and at three more within each step."""
        failed = self.result.unreliability
        if sampling := self.result.sampling:  # where no sample failed, the chart shows the interval's upper end
            failed = np.where(failed > 0, failed, sampling.unreliability[:, 1])
        if self.result.curve is None:
            return Outline(np.empty(0), np.empty(0), self.asked, failed)
        known, _ = self.inferred
        quarters = known[:-1, None] + np.diff(known)[:, None] * np.array([0.25, 0.5, 0.75])
        times = np.union1d(known, quarters)
        return Outline(times, self.curve.unreliability(times / self.factor), self.asked, failed)

    def times(self, span: Span) -> Array:
        """Return enough times to draw the curve, however sharp it is."""
        return np.union1d(span.grid(), self.outline.times[span.holds(self.outline.times)])

    def reliability(self, times: Array) -> Array:
        """Return the reliability, which is exact enough everywhere."""
        return self.curve.reliability(times / self.factor)

    def unreliability(self, times: Array) -> Array:
        """Return the unreliability, and NaN where the curve's error is not small beside it."""
        failed = self.curve.unreliability(times / self.factor)
        if sampling := self.result.sampling:
            is_exact = failed * sampling.effective_samples >= _FEWEST_FAILURES
        else:
            is_exact = (self._step_errors[self._steps_at(times)] <= _LARGEST_ERROR * failed) & (failed > 0)
        return np.where(is_exact, failed, np.nan)

    def rate(self, name: Rate, span: Span) -> RateLine:
        """Return the density or the hazard over a span of time."""
        times = self.times(span)
        known, _ = self.inferred
        steps = self._steps_at(times)
        widths = np.diff(known)[steps]
        is_defined = widths > _INSTANT * times
        divisor = np.ones(len(times))
        if name == "hazard":
            divisor = self.reliability(times)
            is_defined &= divisor * _LARGEST_ERROR > self.result.error

        with np.errstate(all="ignore"):
            values = self.curve.density(times / self.factor) / self.factor / divisor
            is_defined &= np.isfinite(values) & ((times < known[-1]) | self._has_settled)
            # A slope's error is the curve's error over the step's length. After the first interval the curve is a
            # cubic in the logarithm of time, so the length is measured there.
            lengths = np.where(steps < STEPS, widths, times * np.log1p(widths / known[steps]))
            errors = self._step_errors[steps] / lengths / divisor
            is_precise: Mask = is_defined & (errors <= _LARGEST_ERROR * values)
            # The height leaves out the first hundredth of the axis, since a peak there may be cut off.
            height = values[is_precise & (times >= span.grid(100)[1])].max(initial=0)
            is_unseen = is_defined & (errors <= _UNSEEN * height)
        return RateLine(times, np.where(is_precise, values, np.nan), np.where(is_precise | is_unseen, values, np.nan))

    def jumps(self) -> list[tuple[float, float]]:
        """Return each time at which the node fails with a probability above 0, with that probability."""
        times, cdf_sf = self.inferred
        masses = cdf_sf.steps()
        is_jump = (np.diff(times) <= _INSTANT * times[1:]) & (masses > 1e-3 * cdf_sf.cdf[-1])
        at_start = [(0.0, float(cdf_sf.cdf[0]))] if cdf_sf.cdf[0] > 0 else []
        return at_start + list(zip(times[1:][is_jump].tolist(), masses[is_jump].tolist(), strict=True))

    def _steps_at(self, times: Array) -> np.ndarray:
        """Return the index of the step between inferred points that holds each time."""
        known, _ = self.inferred
        return np.minimum(np.searchsorted(known, times, side="right"), len(known) - 1) - 1

    @cached_property
    def _step_errors(self) -> Array:
        """Each step's error. The result's own is the largest of all, and would rule out every small probability."""
        _, cdf_sf = self.inferred
        masses = cdf_sf.steps()
        bends = np.abs(masses.reshape(-1, STEPS) @ _RESIDUALS.T).max(axis=1).repeat(STEPS)
        return np.minimum(np.minimum(bends, 3 * masses), self.result.error)

    @property
    def _has_settled(self) -> bool:
        """Whether nothing fails after the last inferred point."""
        _, cdf_sf = self.inferred
        masses = cdf_sf.steps()
        return bool(not cdf_sf.sf[-1] or masses[-STEPS:].sum() <= 1e-6 * masses.sum())


def read_scenarios(
    name: str, given: object, accepted: str = "an Analysis, a mapping from labels to analyses, or a Comparison"
) -> tuple[list[Scenario], str]:
    """Return the analyses that the chart ``name`` was given, and the chart's time unit, which is the first one's."""
    results = chart.labelled(name, accepted, given.solvers if isinstance(given, Comparison) else given, Analysis)
    unit = next(iter(results.values())).time_unit
    return [Scenario(each, label, HOURS[each.time_unit] / HOURS[unit]) for label, each in results.items()], unit


def heading(what: str, scenarios: Sequence[Scenario]) -> list[str]:
    """Return a title's lines. They name the node if all the scenarios share it."""
    nodes = {each.result.node for each in scenarios}
    subject = f"{what} of {chart.cut(nodes.pop())}" if len(nodes) == 1 else what
    return chart.heading(subject, {each.label: each.result for each in scenarios})
