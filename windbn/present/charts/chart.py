"""What the charts share: checks of their arguments, line styles, title and legend."""

import textwrap
from collections.abc import Collection, Mapping, Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Any

from windbn.base.errors import ArgumentError, choices, shown
from windbn.present import numbers
from windbn.present.charts import scales
from windbn.present.charts.style import COLOURS, DASHES, GREY, axes, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.text import Text
    from matplotlib.transforms import Bbox

Key = dict[str, Any]
"""A legend: each label, with the artist that stands for it."""

MARKERS = ("o", "s", "^", "D", "P")
NAME = 36
"""The most characters of a name that a chart shows."""
TINY = 0.01
"""An unreliability below this is lost in a chart of the reliability."""

_MOST_LINES = 3
_CORNERS = ("upper right", "lower left", "lower right", "upper left")


def refuse(chart: str, accepted: str, given: object) -> ArgumentError:
    return ArgumentError(f"{chart} draws {accepted}, not a value of the type {type(given).__name__}.")


def labelled(chart: str, accepted: str, given: object, kind: type) -> dict[str, Any]:
    """One result or a mapping of them, by label. A result alone has the label ""."""
    if isinstance(given, kind):
        return {"": given}
    if not isinstance(given, Mapping):
        raise refuse(chart, accepted, given)
    if not given:
        raise ArgumentError(f"{chart} draws {accepted}, and this mapping is empty.")
    for each in given.values():
        if not isinstance(each, kind):
            raise refuse(chart, accepted, each)
    return {str(label): each for label, each in given.items()}


def choice(value: object, accepted: Collection[str]) -> str:
    if not isinstance(value, str) or value not in accepted:
        raise ArgumentError(f"there is no chart of {shown(value)}.{choices(value, accepted)}")
    return value


def count(most: object) -> int:
    if not isinstance(most, Integral) or isinstance(most, bool) or int(most) < 1:
        raise ArgumentError(f"most must be a whole number from 1 up, not {shown(most)}.")
    return int(most)


def start(ax: "Axes | None", size: tuple[float, float] = (6.4, 4.0)) -> "Axes":
    """The user's axes, or new ones. An option that was given without its name would arrive here."""
    from matplotlib.axes import Axes

    if ax is not None and not isinstance(ax, Axes):
        raise ArgumentError(f"ax must be matplotlib axes or None, not {shown(ax)}. Give options by name.")
    return axes(ax, size)


def line(index: int) -> dict[str, Any]:
    """The style of one of several lines."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)], "linewidth": 1.8}


def point(index: int) -> dict[str, Any]:
    """The style of the marks on that line. They are hollow, so that equal ones show through each other."""
    marker = MARKERS[index % len(MARKERS)]
    return {"color": line(index)["color"], "linestyle": "", "marker": marker, "fillstyle": "none", "mew": 1.5}


def enter(key: Key, label: str, artist: Any) -> None:
    """Add a user's label to a legend. Two that are cut to the same text stay two entries."""
    text = literal(label, NAME + 12)
    while text in key:
        text += " "
    key[text] = artist


def when(time: float, unit: str) -> str:
    return f"{numbers.quantity(time)} {unit}"


def heading(what: str, results: Mapping[str, Any]) -> list[str]:
    """A title's lines: the model and ``what``, the evidence that all the results share, and then each one's own."""
    models = {each.model for each in results.values()}
    model = models.pop() if len(models) == 1 else ""
    lines = [f"{cut(model)}: {what}" if model else what[0].upper() + what[1:]]
    own: dict[str, list[str]] = {label: [] for label in results}
    for word, field in (("Observed", "evidence"), ("Intervention", "interventions")):
        facts = {label: getattr(each, field, ()) for label, each in results.items()}
        shared = [fact for fact in next(iter(facts.values())) if all(fact in each for each in facts.values())]
        lines += [f"{word}: {'; '.join(shared)}"] if shared else []
        for label, each in facts.items():
            own[label] += [fact for fact in each if fact not in shared and fact not in label]
    rest = [f"{cut(label)}: {'; '.join(facts)}" for label, facts in own.items() if facts]
    return lines + (rest if len(rest) <= _MOST_LINES else [])


def cut(name: str) -> str:
    """A long name without its middle, for a text that is made literal later."""
    return name if len(name) <= NAME else f"{name[: NAME // 2]}…{name[1 - NAME // 2 :]}"


def narrow(text: "Text", pixels: float) -> None:
    """Cut a literal text further, until it is no wider than this."""
    whole = text.get_text().replace(r"\$", "$")
    for most in range(len(whole) - 1, 11, -2):
        if text.get_window_extent().width <= pixels:
            return
        text.set_text(literal(whole, most))


def finish(ax: "Axes", title: Sequence[str], key: Key, grid: Any = "both") -> "Axes":
    """Dress the axes, once their data, limits and labels are set."""
    for axis in (ax.xaxis, ax.yaxis) if grid == "both" else (ax.xaxis,):
        scales.number(axis)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis=grid, color=GREY, alpha=0.18, linewidth=0.6)
    ax.set_axisbelow(True)
    if engine := ax.figure.figure.get_layout_engine():
        engine.execute(ax.figure.figure)  # the title and the legend are fitted to the axes' final width
    scales.thin(ax.xaxis)
    _title(ax, title)
    if key:
        _legend(ax, key, _CORNERS if grid == "both" else ())
    return ax


def _title(ax: "Axes", lines: Sequence[str]) -> None:
    for width in range(100, 15, -5):
        rows = [row for each in lines for row in textwrap.wrap(each, width, max_lines=_MOST_LINES, placeholder=" …")]
        text = ax.set_title("\n".join(literal(row, 10 * width) for row in rows), fontsize="medium")
        if text.get_window_extent().width <= ax.bbox.width + 0.3 * ax.figure.dpi:
            return


def _legend(ax: "Axes", key: Key, corners: Sequence[str]) -> None:
    """In a corner that has no data, or else beneath the axes."""
    from matplotlib.transforms import offset_copy

    def draw(**options: Any) -> "Bbox":
        legend = ax.legend(list(key.values()), ["-"] * len(key), fontsize="small", edgecolor="0.85", **options)
        for text, label in zip(legend.get_texts(), key, strict=True):
            text.set_text(label)  # given at once, a label such as "_x" is dropped by some versions
            narrow(text, max(0.8 * ax.bbox.width, 2.5 * ax.figure.dpi))
        return legend.get_window_extent()

    for corner in corners:
        box = draw(loc=corner)
        if box.width < 0.8 * ax.bbox.width and box.height < 0.6 * ax.bbox.height and _is_free(ax, box):
            return
    depth = (ax.bbox.y0 - (ax.xaxis.get_tightbbox() or ax.bbox).y0) / ax.figure.dpi
    beneath = offset_copy(ax.transAxes, ax.figure.figure, y=-depth)
    for columns in (4, 3, 2, 1):
        box = draw(loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=beneath, ncols=columns)
        if box.width <= ax.bbox.width:
            return


def _is_free(ax: "Axes", box: "Bbox") -> bool:
    box = box.padded(0.08 * ax.figure.dpi + 0.1 * box.height)  # the title has yet to take its room from the axes
    for each in ax.lines:
        path = each.get_transform().transform_path(each.get_path())
        if each.get_linestyle() == "None":
            if box.count_contains(path.vertices):
                return False
        elif len(path) and path.intersects_bbox(box, filled=False):
            return False
    return not any(
        hasattr(each, "get_coordinates")  # a colour map fills the axes
        or any(each.get_transform().transform_path(path).intersects_bbox(box) for path in each.get_paths())
        for each in ax.collections
    )
