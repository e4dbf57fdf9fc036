"""The public plots that take the results of more than one study. Each hands a result to the folder that can draw it."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from windbn.base.arguments import argument_name, check_count
from windbn.base.errors import ArgumentError, shown
from windbn.present.charts import bars, chart
from windbn.studies.explain.plots import importance_measure
from windbn.studies.explain.result import Explanation
from windbn.studies.reliability.plots.curves import read_scenarios
from windbn.studies.reliability.plots.reliability import reliability_curves
from windbn.studies.reliability.result import Analysis, Comparison
from windbn.studies.risk.plots import importance_ratios
from windbn.studies.risk.result import Risk
from windbn.studies.sensitivity.plots import credible_band
from windbn.studies.sensitivity.result import Sensitivity

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def reliability(
    result: Analysis | Mapping[str, Analysis] | Comparison | Sensitivity,
    ax: "Axes | None" = None,
    *,
    until: float | str | None = None,
    log: bool | None = None,
) -> "Axes":
    """Plot the reliability R(t), the probability that the node still works at time t, and mark the asked times.

    A sampled result has its confidence intervals at those times. A node with no time to failure has only the marks.

    Args:
        result: An analysis, several under their labels, or a comparison, which has a curve for each solver. A
            sensitivity gives its curve with the credible band.
        ax: The matplotlib axes to draw on. By default a new figure is made.
        until: The last time, in the first result's unit or as text such as ``"5y"``. By default the chart shows the
            whole fall of the curve.
        log: True shows the unreliability on a logarithmic axis, and False the reliability on a linear one. By default
            the axis is logarithmic if the unreliability is tiny.

    Returns:
        The axes.

    Raises:
        ArgumentError: The result is of another type, or an option is not valid.

    Examples:
        >>> import windbn as wb
        >>> from matplotlib.figure import Figure
        >>> result = wb.analyze(wb.load("geared_turbine"))
        >>> wb.plot.reliability(result, Figure().subplots(), until="3y").get_ylabel()
        'reliability, P(working)'
    """
    if log is not None and not isinstance(log, bool | np.bool_):
        raise ArgumentError(f"{argument_name('log')} must be True, False or None, not {shown(log)}.")
    if isinstance(result, Sensitivity):
        return credible_band(result, ax, until=until, log=log)
    # Reading the result here lets an error list all that this function accepts.
    accepted = "an Analysis, a mapping from labels to analyses, a Comparison or a Sensitivity"
    read_scenarios("reliability", result, accepted)
    return reliability_curves(result, ax, until=until, log=log)


def importance(
    result: Explanation | Risk, ax: "Axes | None" = None, *, of: str | None = None, most: int = bars.MOST_ROWS
) -> "Axes":
    """Plot the most important events as bars, with the most important at the top.

    Args:
        result: What ``explain`` or ``risk`` returned.
        ax: The matplotlib axes to draw on. By default a new figure is made.
        of: The measure. For an explanation it is ``"criticality"`` (the default), ``"birnbaum"``,
            ``"fussell_vesely"``, ``"raw"``, ``"rrw"``, ``"risk_removed"`` or ``"probability"``. For a risk it is the
            metric or the quantity of one of its ``rankings``, such as ``"CIM"`` or ``"cost"``, and by default the one
            that was asked.
        most: The most events to show.

    Returns:
        The axes.

    Raises:
        ArgumentError: The result is of another type, it has no such measure, or ``most`` is below 1.

    Examples:
        >>> import windbn as wb
        >>> from matplotlib.figure import Figure
        >>> result = wb.explain(wb.load("geared_turbine"))
        >>> wb.plot.importance(result, Figure().subplots(), of="raw", most=3).get_xlabel()
        'risk achievement worth'
    """
    most = check_count("most", most)
    if isinstance(result, Risk):
        return importance_ratios(result, ax, of=of, most=most)
    if isinstance(result, Explanation):
        return importance_measure(result, ax, of=of, most=most)
    raise chart.refuse("importance", "an Explanation or a Risk", result)
