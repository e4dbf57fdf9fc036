"""What the page needs to redraw the curve for another wind, with no solver behind it."""

import math
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from windbn.base.arrays import Array
from windbn.base.plain_data import plain
from windbn.model.families import Weibull
from windbn.model.paths import Paths
from windbn.model.scipy_distributions import as_distribution
from windbn.network.exposure import exposures
from windbn.solvers.selection import Job
from windbn.studies.reliability.result import Analysis
from windbn.studies.sensitivity.credible import plotting_times
from windbn.studies.sweep.by_band import ByBand, can_reweight
from windbn.studies.sweep.varying import analyze_with

_TIMES, _MANY = 81, 100
_FARTHEST = 100  # times the last asked time, so that this stays in sight
_POSITIONS, _POSITIONS_IF_SLOW = (5, 2), (2, 1)  # on each side of the model's own value, for scale and shape


def sliders(paths: Paths, arguments: dict[str, Any], job: Job, result: Analysis) -> dict[str, Any] | None:
    """None if no factor with a Weibull distribution bears on the node. One called ``wind`` comes first.

    With fixed exposure there is a curve for each band. Otherwise there is one for each position of the sliders.
    """
    model = job.request.model
    found = {
        name: family
        for name, factor in sorted(model.environment.items(), key=lambda item: "wind" not in item[0].lower())
        if name in job.request.query.network
        and factor.distribution is not None
        and isinstance(family := as_distribution(factor.distribution), Weibull)
    }
    if not found:
        return None
    (name, wind), times = next(iter(found.items())), _times(result)
    data: dict[str, Any] = {
        "factor": name,
        "factor_unit": model.environment[name].unit,
        "unit": model.time_unit,
        "times": times,
        "has_curve": result.curve is not None,
        "asked": np.searchsorted(times, job.times),
    }
    if can_reweight(model, name):
        by_band = ByBand.of(replace(job, times=times), name, "auto", "fast")
        analyses, step = by_band.analyses, 10.0 ** (math.floor(math.log10(wind.scale)) - 2)
        data |= {"edges": model.environment[name].edges, "bands": by_band.bands, "likelihoods": by_band.likelihoods}
        data["scale"] = _slider(wind.scale, step * math.ceil(wind.scale / 5 / step), 2.5 * wind.scale, step)
        data["shape"] = _slider(
            wind.shape, min(0.5, math.floor(50 * wind.shape) / 100 or 0.01), max(5, 2 * wind.shape), 0.01
        )
    else:
        network = job.request.query.network
        sides = _POSITIONS_IF_SLOW if len(network) > _MANY or exposures(network)[name].rule else _POSITIONS
        axes = {}
        for (key, own), side, reach in zip(wind.written().items(), sides, (0.5, 0.25), strict=True):
            step = float(f"{reach * own / side:.1g}")
            data[key] = _slider(own, own - side * step, own + side * step, step)
            axes[key] = own + step * np.arange(-side, side + 1)
        place = ("environment", name, "distribution", "weibull")
        paths = Paths(paths.with_factor(name, replace(model.environment[name], distribution=wind)), model)
        settings: Any = (
            {(*place, key): value for key, value in zip(axes, each, strict=True)} for each in product(*axes.values())
        )
        analyses = [analyze_with(paths, arguments | {"at": times}, setting) for setting in settings]
        data["shapes"] = len(axes["shape"])
    data["curves"] = [
        {key: getattr(each, key) for key in ("reliability", "unreliability", "mttf")} for each in analyses
    ]
    return plain(data)


def _times(result: Analysis) -> Array:
    """Even times, and more towards 0, where a band that the model makes rare may fail all at once."""
    times = plotting_times(result)
    if not result.curve:
        return times
    end = min(times[-1], _FARTHEST * result.times.max() or math.inf)
    return np.union1d(np.r_[np.linspace(0, end, _TIMES), np.geomspace(end / 10**4, end / 10, 19)], result.times)


def _slider(value: float, low: float, high: float, step: float) -> dict[str, float]:
    return {"value": value} | {
        key: float(f"{each:.12g}") for key, each in (("min", low), ("max", high), ("step", step))
    }
