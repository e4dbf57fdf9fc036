"""What the charts share: checks of their arguments, line styles, the title and the legend.

A chart calls ``start`` for its axes, draws its data, and ends with ``finish``, which fits the title and the legend to
the room that is left.
"""

import textwrap
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeVar, runtime_checkable

from windbn.base.errors import ArgumentError, choices, shown
from windbn.present import numbers
from windbn.present.charts import scales
from windbn.present.charts.style import COLOURS, DASHES, GREY, MARKERS, literal, new_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.text import Text
    from matplotlib.transforms import Bbox

Key = dict[str, Any]
"""A legend: each label, with the matplotlib artist that stands for it, or a tuple of artists that do so together."""
Style = dict[str, Any]
"""The properties of a matplotlib artist, as its keyword arguments."""

TINY = 0.01
"""An unreliability below this is lost in a chart of the reliability."""

# Lengths of text, in characters.
_LONGEST_NAME = 36
_LONGEST_LABEL = 48
_SHORTEST_LABEL = 12

_MOST_TITLE_LINES = 3
_CORNERS = ("upper right", "lower left", "lower right", "upper left")

_Result = TypeVar("_Result")


class AboutModel(Protocol):
    """Any result that names its model."""

    @property
    def model(self) -> str: ...


@runtime_checkable
class _HasEvidence(Protocol):
    @property
    def evidence(self) -> Sequence[str]: ...


@runtime_checkable
class _HasInterventions(Protocol):
    @property
    def interventions(self) -> Sequence[str]: ...


def refuse(chart: str, accepted: str, given: object) -> ArgumentError:
    """Return the error for a chart that was given a value of the wrong type. ``accepted`` says what it draws."""
    return ArgumentError(f"{chart} draws {accepted}, not a value of the type {type(given).__name__}.")


def labelled(chart: str, accepted: str, given: object, kind: type[_Result]) -> dict[str, _Result]:
    """Return one result, or a mapping of them, as a dictionary by label. A result alone has the label ""."""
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
    """Return what the user asked to see, or raise ``ArgumentError`` unless it is one of the accepted words."""
    if not isinstance(value, str) or value not in accepted:
        raise ArgumentError(f"there is no chart of {shown(value)}.{choices(value, accepted)}")
    return value


def start(ax: "Axes | None", size: tuple[float, float] = (6.4, 4.0)) -> "Axes":
    """Return the user's axes, or those of a new figure of this size in inches."""
    from matplotlib.axes import Axes

    if ax is None:
        return new_axes(size)
    if not isinstance(ax, Axes):  # an option that was given without its name arrives here
        raise ArgumentError(f"ax must be matplotlib axes or None, not {shown(ax)}. Give options by name.")
    return ax


def line(index: int) -> Style:
    """Return the style of one of several lines. Both its colour and its dashes tell it from the others."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)], "linewidth": 1.8}


def point(index: int) -> Style:
    """Return the style of the marks on that line. They are hollow, so that equal ones show through each other."""
    marker = MARKERS[index % len(MARKERS)]
    return {"color": line(index)["color"], "linestyle": "", "marker": marker, "fillstyle": "none", "mew": 1.5}


def enter(key: Key, label: str, artist: object) -> None:
    """Add a user's label to a legend. Two that are cut to the same text stay two entries."""
    text = literal(label, _LONGEST_LABEL)
    while text in key:
        text += " "
    key[text] = artist


def when(time: float, unit: str) -> str:
    """Return a time with its unit."""
    return f"{numbers.quantity(time)} {unit}"


def cut(name: str) -> str:
    """Return a name, without its middle if it is long. The text that holds it must still be made ``literal``."""
    if len(name) <= _LONGEST_NAME:
        return name
    half = _LONGEST_NAME // 2
    return f"{name[:half]}…{name[1 - half :]}"


def heading(what: str, results: Mapping[str, AboutModel]) -> list[str]:
    """Return a title's lines: the model and ``what``, the evidence that all results share, and then each one's own.

    A result's own evidence is left out if its label states it, or if too many results have some.
    """
    models = {each.model for each in results.values()}
    model = models.pop() if len(models) == 1 else ""
    lines = [f"{cut(model)}: {what}" if model else what[0].upper() + what[1:]]

    own_facts: dict[str, list[str]] = {label: [] for label in results}
    for word, facts_of in (("Observed", _observations), ("Intervention", _interventions)):
        facts = {label: facts_of(each) for label, each in results.items()}
        first, *others = facts.values()
        shared = [fact for fact in first if all(fact in each for each in others)]
        if shared:
            lines.append(f"{word}: {'; '.join(shared)}")
        for label, each in facts.items():
            own_facts[label] += [fact for fact in each if fact not in shared and fact not in label]

    own_lines = [f"{cut(label)}: {'; '.join(each)}" for label, each in own_facts.items() if each]
    if len(own_lines) <= _MOST_TITLE_LINES:
        lines += own_lines
    return lines


def _observations(result: AboutModel) -> Sequence[str]:
    return result.evidence if isinstance(result, _HasEvidence) else ()


def _interventions(result: AboutModel) -> Sequence[str]:
    return result.interventions if isinstance(result, _HasInterventions) else ()


def narrow(text: "Text", pixels: float) -> None:
    """Cut more from the middle of a literal text, until it is no wider than so many pixels."""
    whole = text.get_text().replace(r"\$", "$")  # ``literal`` escapes the dollar signs again
    for most in range(len(whole) - 1, _SHORTEST_LABEL - 1, -2):
        if text.get_window_extent().width <= pixels:
            return
        text.set_text(literal(whole, most))


def finish(ax: "Axes", title: Sequence[str], key: Key, grid: Literal["both", "x"] = "both") -> "Axes":
    """Add the ticks, the grid, the title and the legend, once the data, the limits and the labels are set.

    Args:
        ax: The axes, which are also returned.
        title: The title's lines. They may hold a user's text.
        key: The legend. An empty one is left out.
        grid: The axes that have numbers. A chart of rows has only ``"x"``, and its legend goes beneath it.
    """
    scales.plain_ticks(ax.xaxis)
    if grid == "both":
        scales.plain_ticks(ax.yaxis)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis=grid, color=GREY, alpha=0.18, linewidth=0.6)
    ax.set_axisbelow(True)

    whole_figure = ax.figure.figure  # the axes may be in a subfigure
    if engine := whole_figure.get_layout_engine():
        engine.execute(whole_figure)  # the title and the legend are fitted to the axes' final width
    scales.thin_ticks(ax.xaxis)
    _fit_title(ax, title)
    if key:
        _place_legend(ax, key, _CORNERS if grid == "both" else ())
    return ax


def _fit_title(ax: "Axes", lines: Sequence[str]) -> None:
    """Wrap the title ever more tightly, until it is hardly wider than the axes."""
    room = ax.bbox.width + 0.3 * ax.figure.dpi
    for characters in range(100, 15, -5):
        rows = []
        for each in lines:
            rows += textwrap.wrap(each, characters, max_lines=_MOST_TITLE_LINES, placeholder=" …")
        # ``literal`` may spell a letter as a code of ten characters, and must not cut the row for that.
        text = ax.set_title("\n".join(literal(row, 10 * characters) for row in rows), fontsize="medium")
        if text.get_window_extent().width <= room:
            return


def _place_legend(ax: "Axes", key: Key, corners: Sequence[str]) -> None:
    """Put the legend in the first corner that has no data, or else beneath the axes in as many columns as fit."""
    from matplotlib.transforms import offset_copy

    for corner in corners:
        box = _draw_legend(ax, key, {"loc": corner})
        is_small = box.width < 0.8 * ax.bbox.width and box.height < 0.6 * ax.bbox.height
        if is_small and _is_free(ax, box):
            return

    axis_with_labels = ax.xaxis.get_tightbbox() or ax.bbox
    depth_inches = (ax.bbox.y0 - axis_with_labels.y0) / ax.figure.dpi
    beneath = offset_copy(ax.transAxes, ax.figure.figure, y=-depth_inches)
    for columns in (4, 3, 2, 1):
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": beneath, "ncols": columns}
        if _draw_legend(ax, key, place).width <= ax.bbox.width:
            return


def _draw_legend(ax: "Axes", key: Key, place: Style) -> "Bbox":
    """Replace the axes' legend, and return the box that the new one covers."""
    # The labels are set afterwards, because some versions of matplotlib drop one that starts with "_".
    legend = ax.legend(list(key.values()), ["-"] * len(key), fontsize="small", edgecolor="0.85", **place)
    for text, label in zip(legend.get_texts(), key, strict=True):
        text.set_text(label)
        narrow(text, max(0.8 * ax.bbox.width, 2.5 * ax.figure.dpi))
    return legend.get_window_extent()


def _is_free(ax: "Axes", box: "Bbox") -> bool:
    """Return whether a box, in pixels, covers no line, mark or band."""
    from matplotlib.collections import QuadMesh

    box = box.padded(0.08 * ax.figure.dpi + 0.1 * box.height)  # the title has yet to take its room from the axes
    for each in ax.lines:
        path = each.get_transform().transform_path(each.get_path())
        if each.get_linestyle() == "None":  # marks, with no line between them
            if box.count_contains(path.vertices):
                return False
        elif len(path) and path.intersects_bbox(box, filled=False):
            return False
    for collection in ax.collections:
        if isinstance(collection, QuadMesh):  # a colour map fills the axes
            return False
        transform = collection.get_transform()
        if any(transform.transform_path(path).intersects_bbox(box) for path in collection.get_paths()):
            return False
    return True
