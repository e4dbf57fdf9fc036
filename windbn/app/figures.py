"""A whole figure for each type of result."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from windbn.farm import plots as farm
from windbn.farm.result import FarmSweep, Simulation
from windbn.fitting.growth import plots as growth_fit
from windbn.fitting.growth.result import GrowthFit
from windbn.fitting.life import plots as life_fit
from windbn.fitting.life.result import LifeFit
from windbn.fitting.wind import plots as wind_fit
from windbn.fitting.wind.result import WindFit
from windbn.present.charts import chart
from windbn.studies.collapse.plots import collapse
from windbn.studies.collapse.result import Collapse
from windbn.studies.explain.plots import importance
from windbn.studies.explain.result import Explanation
from windbn.studies.reliability.comparison import Comparison
from windbn.studies.reliability.plots.partition import partition
from windbn.studies.reliability.plots.rates import density, has_rates, hazard
from windbn.studies.reliability.plots.reliability import reliability
from windbn.studies.reliability.plots.scenarios import Scenario
from windbn.studies.reliability.result import Analysis
from windbn.studies.risk.plots import exceedance
from windbn.studies.risk.result import Risk
from windbn.studies.sensitivity.plots import sensitivity
from windbn.studies.sensitivity.result import Sensitivity
from windbn.studies.sweep.plots import sweep
from windbn.studies.sweep.result import Sweep

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Panel = Callable[["Axes"], "Axes"]

_ACCEPTED = "the result of an analysis, a study or a fit"


def figure(result: object, *, history: bool = False, baseline: Analysis | None = None) -> "Figure":
    """The charts that a result has, in a figure that pyplot does not know of.

    For an analysis, ``baseline`` is the same question with no evidence, and ``history`` adds the partition.
    """
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    if baseline is not None and not isinstance(baseline, Analysis):
        raise chart.refuse("as a baseline, figure", "an Analysis", baseline)
    panels = _panels(result, history, baseline)
    has_curves = isinstance(result, Analysis | Comparison)
    columns = 3 if has_curves and len(panels) == 3 else min(len(panels), 2)
    rows = -(-len(panels) // columns)
    width = 4.8 if columns == 3 else 6.4 if has_curves or isinstance(result, Sweep) else 7.2
    whole = Figure(figsize=(width * columns, 4.6 * rows), layout="constrained")
    FigureCanvasAgg(whole)
    # Each panel has a subfigure, so that one's long labels do not narrow another whose title is already fitted.
    grid = whole.add_gridspec(rows, 2 * columns)
    cells = [divmod(index, columns) for index in range(len(panels))]
    places = [grid[row, 2 * column : 2 * column + 2] for row, column in cells]
    if len(panels) % columns:
        places[-1] = grid[-1, 1:3]
    for panel, ax in zip(panels, [whole.add_subfigure(each).add_subplot() for each in places], strict=True):
        panel(ax)
    return whole


def _panels(result: object, history: bool, baseline: Analysis | None) -> list[Panel]:
    match result:
        case Analysis():
            both = {"with evidence": result, "no evidence": baseline} if baseline else result
            rated = both if baseline and has_rates(baseline) else result
            panels: list[Panel] = [partial(reliability, both)]
            panels += [partial(density, rated), partial(hazard, rated)] if _has_slope(result) else []
            return panels + ([partial(partition, result)] if history and result.history else [])
        case Comparison():
            charts = (density, hazard) if any(map(_has_slope, result.solvers.values())) else ()
            return [partial(reliability, result), *(partial(each, result) for each in charts)]
        case Explanation():
            return [partial(importance, result, of=each) for each in ("criticality", "raw")]
        case Sweep():
            of = "unreliability" if 0 < result.unreliability.max(initial=0) < chart.TINY else "reliability"
            has_life = not np.isnan(result.mttf).all() or not len(result.times)
            return [partial(sweep, result, of=each) for each in [of] * bool(len(result.times)) + ["mttf"] * has_life]
        case Sensitivity():
            measures = ("reliability",) if np.isnan(result.mttf) else ("reliability", "mttf")
            band: list[Panel] = [partial(reliability, result)] if result.band else []
            return [*(partial(sensitivity, result, of=each) for each in measures), *band]
        case Risk():
            return [partial(exceedance, result), partial(importance, result)]
        case Simulation() | FarmSweep():
            return farm.panels(result)
        case Collapse():
            return [partial(collapse, result)]
        case GrowthFit():
            return growth_fit.panels(result)
        case LifeFit():
            return life_fit.panels(result)
        case WindFit():
            return wind_fit.panels(result)
    raise chart.refuse("figure", _ACCEPTED, result)


def _has_slope(result: Analysis) -> bool:
    """A constant probability has a density and a hazard, but they are 0 and not worth a panel."""
    return has_rates(result) and Scenario("", result, 1.0).outline.quantiles(0.5) is not None
