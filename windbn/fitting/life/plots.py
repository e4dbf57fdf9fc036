"""Fitted lifetimes beside the lives that were seen."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from windbn.base.arrays import Array
from windbn.base.errors import ArgumentError, choices, shown
from windbn.fitting.life.maximum_likelihood import FITTED_FAMILIES
from windbn.fitting.life.result import ComponentLife, LifeFit
from windbn.model.lifetimes import time_to_failure
from windbn.present.charts import chart
from windbn.present.charts.style import COLOURS, GREY
from windbn.present.text import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PANELS = 8
_HIGHEST_RATE = 1e100  # stands for an infinite bound, which would give NaN at the age 0


def life_fit(result: LifeFit, ax: "Axes | None" = None, *, component: str | None = None) -> "Axes":
    """Plot a component's observed survival, with the reliability curve of each family that was fitted to it.

    The observed steps are the Kaplan-Meier estimate. A component with too few failures for a fit shows the bounds
    that a constant rate gives.

    Args:
        result: What ``fit_life`` returned.
        ax: The matplotlib axes to draw on. By default a new figure is made.
        component: The component's name. By default it is the one with the most failures.

    Returns:
        The axes.

    Raises:
        ArgumentError: The result is no ``LifeFit``, or it has no such component.

    Examples:
        >>> import windbn as wb
        >>> from matplotlib.figure import Figure
        >>> fit = wb.fit_life([310, 520, 640, 890, 1400, 2100], time_unit="h")
        >>> wb.plot.life_fit(fit, Figure().subplots()).get_xlabel()
        'age (h)'
    """
    if not isinstance(result, LifeFit):
        raise chart.refuse("life_fit", "a LifeFit", result)
    if component is None:
        component = _by_failures(result)[0]
    elif component not in result.components:
        raise ArgumentError(f"there is no component {shown(component)}.{choices(component, result.components)}")
    fit = result.components[component]

    ax = chart.start(ax)
    times = np.linspace(0, 1.15 * fit.oldest, 400)
    key = _draw_observed(ax, fit)
    if fit.comparison:
        key |= _draw_families(ax, result, fit, times)
    else:
        key |= _draw_bounds(ax, fit, times, result.level)
    ax.set_xlim(0, times[-1])
    ax.set_ylim(max(ax.get_ylim()[0], -0.02), None)
    ax.set(xlabel=f"age ({result.time_unit or 'in the unit of the data'})", ylabel="share still working")
    seen = f"{counted(fit.failures, 'failure')}, {counted(fit.survivors, 'survivor')}"
    return chart.finish(ax, [f"{chart.cut(fit.name or result.data)}: {seen}"], key)


def panels(result: LifeFit) -> list[Callable[["Axes"], "Axes"]]:
    """Return the panels of the result's figure: one for each of the components that failed most."""
    return [partial(life_fit, result, component=name) for name in _by_failures(result)[:_MOST_PANELS]]


def _by_failures(result: LifeFit) -> list[str]:
    """Return the components' names, with the most failures first."""
    return sorted(result.components, key=lambda name: -result.components[name].failures)


def _draw_observed(ax: "Axes", fit: ComponentLife) -> chart.Key:
    """Draw the Kaplan-Meier steps, from the age 0 to the oldest part."""
    survival = np.r_[1, fit.survival]
    ages, shares = np.r_[0, fit.ages, fit.oldest], np.r_[survival, survival[-1]]
    return {"observed": ax.step(ages, shares, where="post", color="black", linewidth=1.2, zorder=3)[0]}


def _draw_families(ax: "Axes", result: LifeFit, fit: ComponentLife, times: Array) -> chart.Key:
    """Draw each family's reliability, with the chosen one first and boldest."""
    # The styles are numbered over all components, so that a family looks the same in every panel.
    fitted = {each.distribution for component in result.components.values() for each in component.comparison}
    styled = sorted(fitted, reverse=True)
    key: chart.Key = {}
    for candidate in sorted(fit.comparison, key=lambda each: each.distribution != fit.distribution):
        name = candidate.distribution
        lifetime = FITTED_FAMILIES[name].family(**candidate.parameters)
        with np.errstate(all="ignore"):
            reliability = time_to_failure(lifetime).cdf_sf(times).sf
        is_chosen = name == fit.distribution
        style = chart.line(styled.index(name))
        style["linewidth"] = 2.4 if is_chosen else 1.1
        label = f"{name} (chosen)" if is_chosen else name
        key[label] = ax.plot(times, reliability, **style)[0]
    return key


def _draw_bounds(ax: "Axes", fit: ComponentLife, times: Array, level: float) -> chart.Key:
    """Draw the band of reliabilities that the bounds on a constant rate allow."""
    upper, lower = (np.exp(-min(rate, _HIGHEST_RATE) * times) for rate in fit.intervals["rate"])
    band = ax.fill_between(times, upper, lower, color=COLOURS[0], alpha=0.2, edgecolor=GREY, linewidth=0)
    return {f"{100 * level:g}% bounds, at a constant rate": band}
