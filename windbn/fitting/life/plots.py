"""Fitted lifetimes beside the lives that were seen."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from windbn.base.errors import ArgumentError, choices, shown
from windbn.fitting.life.result import LifeFit
from windbn.model.distributions import FAMILIES
from windbn.model.lifetimes import time_to_failure
from windbn.present.charts import chart
from windbn.present.charts.style import COLOURS, GREY
from windbn.present.text import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PANELS = 8


def life_fit(result: LifeFit, ax: "Axes | None" = None, *, component: str | None = None) -> "Axes":
    """A component's observed survival, with each family's curve or the bounds. By default the one that failed most."""
    if not isinstance(result, LifeFit):
        raise chart.refuse("life_fit", "a LifeFit", result)
    if component is not None and component not in result.components:
        raise ArgumentError(f"there is no component {shown(component)}.{choices(component, result.components)}")
    fit = result.components[_ranked(result)[0] if component is None else component]
    ax = chart.start(ax)
    times = np.linspace(0, 1.15 * fit.oldest, 400)
    steps = np.r_[0, fit.ages, fit.oldest], np.r_[1, fit.survival, np.r_[1, fit.survival][-1]]
    key: chart.Key = {"observed": ax.step(*steps, where="post", color="black", linewidth=1.2, zorder=3)[0]}
    candidates = sorted(fit.comparison, key=lambda each: each.distribution != fit.distribution)
    families = sorted({each.distribution for one in result.components.values() for each in one.comparison})[::-1]
    for index, each in enumerate(candidates):
        with np.errstate(all="ignore"):
            curve = time_to_failure(FAMILIES[each.distribution](**each.parameters)).cdf_sf(times).sf  # type: ignore[arg-type]
        style: dict[str, Any] = chart.line(families.index(each.distribution))  # the same in every panel
        style |= {"linewidth": 1.1} if index else {"linewidth": 2.4}
        key[each.distribution + " (chosen)" * (not index)] = ax.plot(times, curve, **style)[0]
    if not candidates:
        low, high = (np.exp(-min(rate, 1e100) * times) for rate in fit.intervals["rate"])
        band = ax.fill_between(times, low, high, color=COLOURS[0], alpha=0.2, edgecolor=GREY, linewidth=0)
        key[f"{100 * result.level:g}% bounds, at a constant rate"] = band
    ax.set_xlim(0, times[-1])
    ax.set_ylim(max(ax.get_ylim()[0], -0.02), None)
    ax.set(xlabel=f"age ({result.time_unit or 'in the unit of the data'})", ylabel="share still working")
    seen = f"{counted(fit.failures, 'failure')}, {counted(fit.survivors, 'survivor')}"
    return chart.finish(ax, [f"{chart.cut(fit.name or result.data)}: {seen}"], key)


def _ranked(result: LifeFit) -> list[str]:
    return sorted(result.components, key=lambda name: -result.components[name].failures)


def panels(result: LifeFit) -> list[Callable[["Axes"], "Axes"]]:
    """The components that failed most."""
    return [partial(life_fit, result, component=name) for name in _ranked(result)[:_MOST_PANELS]]
