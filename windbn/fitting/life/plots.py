"""Fitted lifetimes beside the lives that were seen."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from windbn.base.arrays import Array
from windbn.base.errors import ArgumentError, choices, shown
from windbn.fitting.life.families import lifetime_of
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
    that a constant rate, or its known shape, gives. All curves start below 1 if some parts were dead on arrival.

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
    if fit.lifetime is not None:
        key |= _draw_families(ax, result, fit, times)
    else:
        key |= _draw_bounds(ax, fit, times, result.level)
    ax.set_xlim(0, times[-1])
    ax.set_ylim(max(ax.get_ylim()[0], -0.02), None)
    ax.set(xlabel=f"age ({result.time_unit or 'in the unit of the data'})", ylabel="share still working")
    if any(component in life.shares for life in result.all_modes.values()):
        ax.set_ylabel("share still working, if there were no other mode")
    failures = counted(fit.failures, "failure")
    if fit.dead_on_arrival:
        failures += f" ({fit.dead_on_arrival.failures:,} at the age 0)"
    seen = f"{failures}, {counted(fit.survivors, 'survivor')}"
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
    styled = sorted(fitted | {fit.distribution}, reverse=True)
    families = {fit.distribution: fit.parameters} | {each.distribution: each.parameters for each in fit.comparison}
    key: chart.Key = {}
    for name, parameters in families.items():
        with np.errstate(all="ignore"):
            reliability = _working_share(fit) * time_to_failure(lifetime_of(name, parameters)).cdf_sf(times).sf
        is_chosen = name == fit.distribution
        style = chart.line(styled.index(name))
        style["linewidth"] = 2.4 if is_chosen else 1.1
        label = f"{name} (chosen)" if is_chosen else name
        if fit.known_shape is not None:
            label = f"{name}, with the known shape {fit.known_shape:g}"
        key[label] = ax.plot(times, reliability, **style)[0]
    return key


def _draw_bounds(ax: "Axes", fit: ComponentLife, times: Array, level: float) -> chart.Key:
    """Draw the band of reliabilities that the bounds allow, at a constant rate or with the known shape."""
    with np.errstate(divide="ignore", over="ignore"):
        if fit.known_shape is None:
            rates, shape, assumed = np.array(fit.intervals["rate"]), 1.0, "at a constant rate"
        else:
            rates, shape = 1 / np.array(fit.intervals["scale"]), fit.known_shape
            assumed = f"with the known shape {shape:g}"
        upper, lower = (_working_share(fit) * np.exp(-((min(rate, _HIGHEST_RATE) * times) ** shape)) for rate in rates)
    band = ax.fill_between(times, upper, lower, color=COLOURS[0], alpha=0.2, edgecolor=GREY, linewidth=0)
    return {f"{100 * level:g}% bounds, {assumed}": band}


def _working_share(fit: ComponentLife) -> float:
    """Return the share of the parts that work at the age 0."""
    return 1 - fit.dead_on_arrival.share if fit.dead_on_arrival else 1.0
