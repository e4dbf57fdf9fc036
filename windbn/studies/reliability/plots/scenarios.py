"""Analyses in one time unit, and the parts of their curves that are exact enough to draw."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windbn.base.arrays import Array, CdfSf, Mask
from windbn.base.units import HOURS
from windbn.inference.curve import STEPS, Curve
from windbn.present.charts import chart
from windbn.studies.reliability.plots.time_axis import Outline, Span
from windbn.studies.reliability.result import Analysis, Comparison

ACCEPTED = "an Analysis, a mapping from labels to analyses, or a Comparison"

# How far the second and fourth of five even points lie from the parabola through the other three, from the four steps.
_RESIDUALS = np.array([[3, -5, 1, 1], [-1, -1, 5, -3]]) / 8
_INSTANT = 1e-10  # of its time; a step this narrow holds a jump, which has no density
_SHARE = 0.05  # of a value, the largest error with which it is drawn
_UNSEEN = 0.005  # of the chart's height
_FEWEST_FAILURES = 30


@dataclass(frozen=True)
class Scenario:
    """An analysis, whose times are multiplied by ``factor`` to be in the chart's unit."""

    label: str
    result: Analysis
    factor: float

    @property
    def asked(self) -> Array:
        return self.result.times * self.factor

    @property
    def curve(self) -> Curve:
        assert self.result.curve is not None
        return self.result.curve

    @cached_property
    def inferred(self) -> tuple[Array, CdfSf]:
        """The points at which the curve is exact."""
        points = {name: np.array(each, dtype=float) for name, each in self.curve.to_dict().items()}
        return points["times"] * self.factor, CdfSf(points["unreliability"], points["reliability"])

    @cached_property
    def outline(self) -> Outline:
        sampling = self.result.sampling
        failed = self.result.unreliability
        failed = np.where(failed > 0, failed, sampling.unreliability[:, 1]) if sampling else failed
        if self.result.curve is None:
            return Outline(np.empty(0), np.empty(0), self.asked, failed)
        known = self.inferred[0]
        times = np.union1d(known, known[:-1, None] + np.diff(known)[:, None] * np.array([0.25, 0.5, 0.75]))
        return Outline(times, self.curve.unreliability(times / self.factor), self.asked, failed)

    def times(self, span: Span) -> Array:
        """Enough times to draw the curve, however sharp it is."""
        return np.union1d(span.grid(), self.outline.times[span.holds(self.outline.times)])

    def unreliability(self, times: Array) -> Array:
        """NaN where the curve's error is not small beside it."""
        failed = self.curve.unreliability(times / self.factor)
        if sampling := self.result.sampling:
            return np.where(failed * sampling.effective_samples >= _FEWEST_FAILURES, failed, np.nan)
        return np.where((self._errors[self._steps(times)] <= _SHARE * failed) & (failed > 0), failed, np.nan)

    def rate(self, name: str, times: Array) -> Array:
        """The density or the hazard, and NaN where the curve's error could change it visibly."""
        known, steps = self.inferred[0], self._steps(times)
        widths, errors = np.diff(known)[steps], self._errors[steps]
        working = self.curve.reliability(times / self.factor) if name == "hazard" else np.ones(len(times))
        usable = widths > _INSTANT * times
        if name == "hazard":
            usable &= working * _SHARE > self.result.error
        with np.errstate(all="ignore"):
            values = self.curve.density(times / self.factor) / self.factor / working
            # After the first interval the curve is a cubic in the logarithm of time.
            stretch = np.where(steps < STEPS, widths, times * np.log1p(widths / known[steps]))
            doubt = errors / stretch / working
            usable &= np.isfinite(values) & ((times < known[-1]) | self._has_settled)
            good: Mask = usable & (doubt <= _SHARE * values)
            height = values[good & (times >= times[-1] / 100)].max(initial=0)
            return np.where(good | (usable & (doubt <= _UNSEEN * height)), values, np.nan)

    def jumps(self) -> list[tuple[float, float]]:
        """Each time at which the node fails with a probability above 0, with that probability."""
        times, cdf_sf = self.inferred
        masses = cdf_sf.steps()
        sudden = (np.diff(times) <= _INSTANT * times[1:]) & (masses > 1e-3 * cdf_sf.cdf[-1])
        found = [(0.0, float(cdf_sf.cdf[0]))] if cdf_sf.cdf[0] > 0 else []
        return found + list(zip(times[1:][sudden].tolist(), masses[sudden].tolist(), strict=True))

    def _steps(self, times: Array) -> np.ndarray:
        known = self.inferred[0]
        return np.minimum(np.searchsorted(known, times, side="right"), len(known) - 1) - 1

    @cached_property
    def _errors(self) -> Array:
        """Each step's error. The result's own is the largest of all, and would rule out every small probability."""
        masses = self.inferred[1].steps()
        bends = np.abs(masses.reshape(-1, STEPS) @ _RESIDUALS.T).max(axis=1).repeat(STEPS)
        return np.minimum(np.minimum(bends, 3 * masses), self.result.error)

    @property
    def _has_settled(self) -> bool:
        """Whether nothing fails after the last point."""
        cdf_sf = self.inferred[1]
        masses = cdf_sf.steps()
        return bool(not cdf_sf.sf[-1] or masses[-STEPS:].sum() <= 1e-6 * masses.sum())


def scenarios(name: str, given: object, accepted: str = ACCEPTED) -> tuple[list[Scenario], str]:
    """The analyses that a chart was given, and the first one's time unit."""
    results = chart.labelled(name, accepted, given.solvers if isinstance(given, Comparison) else given, Analysis)
    unit = next(iter(results.values())).time_unit
    return [Scenario(label, each, HOURS[each.time_unit] / HOURS[unit]) for label, each in results.items()], unit


def heading(what: str, shown: list[Scenario]) -> list[str]:
    nodes = {each.result.node for each in shown}
    subject = f"{what} of {chart.cut(nodes.pop())}" if len(nodes) == 1 else what
    return chart.heading(subject, {each.label: each.result for each in shown})
