"""The whole figure of an analysis or a comparison: reliability, density and hazard."""

from functools import partial
from typing import TYPE_CHECKING

from windbn.present.charts.panels import MEDIUM, NARROW, Panel, lay_out
from windbn.studies.reliability.plots.curves import Scenario
from windbn.studies.reliability.plots.partition import partition
from windbn.studies.reliability.plots.rates import density, has_rates, hazard
from windbn.studies.reliability.plots.reliability import reliability_curves
from windbn.studies.reliability.result import Analysis, Comparison

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def figure(result: Analysis | Comparison, *, history: bool = False, baseline: Analysis | None = None) -> "Figure":
    """Draw the reliability, and the density and hazard where the result has them.

    Args:
        result: What to draw.
        history: For an analysis, add a panel with the partition of time at each pass.
        baseline: For an analysis, the same question with no evidence, to draw beside it.
    """
    if isinstance(result, Comparison):
        panels = _comparison_panels(result)
    else:
        panels = _analysis_panels(result, history, baseline)
    if len(panels) == 3:
        return lay_out(panels, columns=3, panel_width=NARROW)
    return lay_out(panels, panel_width=MEDIUM)


def _analysis_panels(result: Analysis, history: bool, baseline: Analysis | None) -> list[Panel]:
    both = {"with evidence": result, "no evidence": baseline} if baseline else result
    panels: list[Panel] = [partial(reliability_curves, both)]
    if _has_slope(result):
        with_rates = both if baseline and has_rates(baseline) else result
        panels += [partial(density, with_rates), partial(hazard, with_rates)]
    if history and result.history:
        panels.append(partial(partition, result))
    return panels


def _comparison_panels(result: Comparison) -> list[Panel]:
    panels: list[Panel] = [partial(reliability_curves, result)]
    if any(_has_slope(analysis) for analysis in result.solvers.values()):
        panels += [partial(density, result), partial(hazard, result)]
    return panels


def _has_slope(result: Analysis) -> bool:
    """Return whether the reliability falls. A constant one has a density and a hazard of 0, not worth a panel."""
    return has_rates(result) and Scenario(result).outline.quantiles(0.5) is not None
