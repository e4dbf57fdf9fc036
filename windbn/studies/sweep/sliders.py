"""What the report needs to redraw the curve for another wind, with no solver behind the page.

The two sliders move the scale and the shape of one factor's Weibull distribution. With fixed exposure the page gets a
curve for each band and reweights them, as in ``by_band``. Otherwise it gets a curve for each position of the sliders.
"""

import math
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from windbn.base.arrays import Array
from windbn.model.families import Weibull
from windbn.model.paths import Paths
from windbn.model.scipy_distributions import as_distribution
from windbn.solvers.answer import Answer
from windbn.solvers.request import Request
from windbn.studies.reliability.context import ReportContext
from windbn.studies.reliability.result import Analysis
from windbn.studies.sweep.by_band import ByBand, can_reweight, scales_a_lifetime
from windbn.studies.sweep.varying import plotting_times, solve_with

_EVEN_TIMES = 81
_EARLY_TIMES = 19
_FARTHEST = 100  # times the last asked time, so that this stays in sight
_MANY_VARIABLES = 100
_POSITIONS = (5, 2)  # of the scale's slider and the shape's, on each side of the model's own value
_POSITIONS_IF_SLOW = (2, 1)


@dataclass(frozen=True)
class Slider:
    """The attributes of one HTML range input. ``value`` is the model's own."""

    value: float
    min: float
    max: float
    step: float


@dataclass(frozen=True, eq=False)
class SliderCurve:
    """The node's probabilities at the page's times, and its mean life, in one band or at one position."""

    reliability: Array
    unreliability: Array
    mttf: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Sliders:
    """The data of the page's script.

    Attributes:
        factor: The factor's name.
        factor_unit: The unit of its value.
        unit: The model's time unit.
        times: The times of the curves.
        has_curve: Whether the node has a time to failure, so that its values may be joined by a line.
        asked: The positions of the asked times among ``times``.
    """

    factor: str
    factor_unit: str | None
    unit: str
    times: Array
    has_curve: bool
    asked: list[int]


@dataclass(frozen=True, eq=False, kw_only=True)
class BandSliders(Sliders):
    """Sliders that reweight a curve for each of the ``bands``, whose ``edges`` and ``likelihoods`` the page needs."""

    edges: list[float]
    bands: list[int]
    likelihoods: Array
    scale: Slider
    shape: Slider
    curves: list[SliderCurve]


@dataclass(frozen=True, eq=False, kw_only=True)
class GridSliders(Sliders):
    """Sliders with a curve for each position. There are ``shapes`` curves for each scale."""

    scale: Slider
    shape: Slider
    shapes: int
    curves: list[SliderCurve]


def sliders(context: ReportContext) -> Sliders | None:
    """Return the sliders for a report, or None if no factor with a Weibull distribution bears on its node."""
    question, options, request, result = context.question, context.options, context.request, context.analysis
    found = _weibull_factor(request)
    if found is None:
        return None
    name, wind = found
    model, factor, times = request.model, request.model.environment[name], _times(result)
    common = Sliders(
        factor=name,
        factor_unit=factor.unit,
        unit=model.time_unit,
        times=times,
        has_curve=result.curve is not None,
        asked=np.searchsorted(times, request.times).tolist(),
    )
    if can_reweight(model, name):
        by_band = ByBand.of(replace(request, times=times), options, name)
        step = 10.0 ** (math.floor(math.log10(wind.scale)) - 2)  # three significant digits
        least_shape = min(0.5, math.floor(50 * wind.shape) / 100 or 0.01)
        return BandSliders(
            **vars(common),
            edges=list(factor.edges or ()),
            bands=by_band.bands,
            likelihoods=by_band.likelihoods,
            scale=_slider(wind.scale, step * math.ceil(wind.scale / 5 / step), 2.5 * wind.scale, step),
            shape=_slider(wind.shape, least_shape, max(5, 2 * wind.shape), 0.01),
            curves=_curves(by_band.answers),
        )

    is_slow = scales_a_lifetime(model, name) or len(request.query.network) > _MANY_VARIABLES
    scale_positions, shape_positions = _POSITIONS_IF_SLOW if is_slow else _POSITIONS
    scale, scales = _stepped_slider(wind.scale, scale_positions, reach=0.5)
    shape, shapes = _stepped_slider(wind.shape, shape_positions, reach=0.25)
    # The user may have given a scipy distribution, whose numbers have other places.
    paths = Paths(Paths(question.model, model).with_factor(name, replace(factor, distribution=wind)), model)
    place = ("environment", name, "distribution", "weibull")
    question = replace(question, at=tuple(times.tolist()))
    answers = [
        solve_with(paths, question, options, {(*place, "scale"): one_scale, (*place, "shape"): one_shape})
        for one_scale, one_shape in product(scales, shapes)
    ]
    return GridSliders(**vars(common), scale=scale, shape=shape, shapes=len(shapes), curves=_curves(answers))


def _weibull_factor(request: Request) -> tuple[str, Weibull] | None:
    """Return the first factor with a Weibull distribution that bears on the node. One called wind comes first."""
    factors = request.model.environment
    for name in sorted(factors, key=lambda name: "wind" not in name.lower()):
        if name in request.query.network and factors[name].distribution is not None:
            family = as_distribution(factors[name].distribution)
            if isinstance(family, Weibull):
                return name, family
    return None


def _times(result: Analysis) -> Array:
    """Return even times, and more towards 0, where a band that the model makes rare may fail all at once."""
    times = plotting_times(result.times, result.curve)
    if result.curve is None:
        return times
    end = min(times[-1], _FARTHEST * result.times.max() or math.inf)
    even, early = np.linspace(0, end, _EVEN_TIMES), np.geomspace(end / 10**4, end / 10, _EARLY_TIMES)
    return np.union1d(np.append(even, early), result.times)


def _slider(value: float, low: float, high: float, step: float) -> Slider:
    """Return a slider whose ends and step are free of floating point's last digits."""
    return Slider(value, *(float(f"{each:.12g}") for each in (low, high, step)))


def _stepped_slider(value: float, positions: int, reach: float) -> tuple[Slider, Array]:
    """Return a slider with so many round steps to each side, over about the share ``reach``; and its values."""
    step = float(f"{reach * value / positions:.1g}")
    slider = _slider(value, value - positions * step, value + positions * step, step)
    return slider, value + step * np.arange(-positions, positions + 1)


def _curves(answers: list[Answer]) -> list[SliderCurve]:
    return [SliderCurve(each.reliability, each.unreliability, each.mttf) for each in answers]
