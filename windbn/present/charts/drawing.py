"""A diagram as shapes and labels, which is measured without a figure and then painted on axes of any size.

Lengths are in points at the diagram's natural size, and y grows downwards.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from windbn.base.arguments import argument
from windbn.base.arrays import Array
from windbn.base.errors import LimitError
from windbn.present.charts import lettering, style

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.backend_bases import RendererBase
    from matplotlib.patches import Patch
    from matplotlib.text import Text

INK = "#222222"
NAME_SIZE, NOTE_SIZE = 9.0, 7.5

_MOST_BOXES = 1000
_MARGIN = 6.0
_NARROWEST = 300.0
_TITLE_SIZE = 11
_POINTS_AN_INCH = 72
_MOST_INCHES = 60.0
_SMALLEST_FONT = 1.0  # matplotlib draws nothing smaller

Align = Literal["left", "center", "right"]
_TO_CENTRE = {"left": 0.5, "center": 0, "right": -0.5}  # from a label's point, in widths


@dataclass(frozen=True)
class KeyEntry:
    """One entry of a diagram's key: a function that draws a small sample around a point, and what that means."""

    sign: Callable[["Drawing", float, float], None]
    words: str


@dataclass(frozen=True)
class Shape:
    """A line or a polygon.

    Attributes:
        points: A row of x and y for each corner.
        fill: The colour inside a polygon, or None for an open line.
        colour: The colour of the line.
        weight: Its width.
        dashes: Its style, as matplotlib names it.
        role: What the shape is, such as "box" or "edge". It begins the shape's id in an SVG file.
    """

    points: Array
    fill: str | None
    colour: str
    weight: float
    dashes: str
    role: str


@dataclass(frozen=True)
class Label:
    """Text whose middle, or left or right end, is at a point."""

    text: str
    x: float
    y: float
    size: float
    colour: str
    align: Align

    @property
    def room(self) -> tuple[float, float]:
        """The width and the height that the text may take."""
        return lettering.width(self.text, self.size) + 2, lettering.height(self.text, self.size)

    def corners(self) -> Array:
        """Return the corners of that room."""
        width, height = self.room
        return rectangle(self.x + _TO_CENTRE[self.align] * width, self.y, width, height)


@dataclass
class Drawing:
    """The shapes and labels of a diagram. Later shapes cover earlier ones, and labels lie on top."""

    shapes: list[Shape] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def shape(
        self,
        points: ArrayLike,
        fill: str | None = None,
        colour: str = INK,
        weight: float = 0.9,
        dashes: str = "-",
        role: str = "shape",
    ) -> None:
        """Add a line, or with a ``fill`` a polygon. The arguments are the fields of ``Shape``."""
        self.shapes.append(Shape(np.asarray(points, dtype=float), fill, colour, weight, dashes, role))

    def label(self, text: str, x: float, y: float, size: float, colour: str = INK, align: Align = "center") -> None:
        """Add a text, unless it is empty. It must be legible and wrapped already, as ``lettering.wrap`` leaves it."""
        if text:
            self.labels.append(Label(text, x, y, size, colour, align))

    def bounds(self) -> tuple[float, float, float, float]:
        """Return the left, top, right and bottom of all that is drawn."""
        points = np.vstack([*(each.points for each in self.shapes), *(each.corners() for each in self.labels)])
        (left, top), (right, bottom) = points.min(axis=0), points.max(axis=0)
        return left, top, right, bottom

    def frame(self, title: str, key: Sequence[KeyEntry], caption: Sequence[str]) -> None:
        """Put a title above what is drawn, and a key and the caption's sentences below it."""
        left, top, right, bottom = self.bounds()
        room = max(right - left, _NARROWEST)
        left = (left + right - room) / 2
        self.label(lettering.wrap(title, room, _TITLE_SIZE, most=1), left, top - 18, _TITLE_SIZE, align="left")

        y = self._add_key(key, left, bottom + 22, room) if key else bottom
        y += 13
        for sentence in caption:
            text = lettering.wrap(sentence, room, NOTE_SIZE, most=4)
            height = lettering.height(text, NOTE_SIZE)
            self.label(text, left, y + height / 2, NOTE_SIZE, style.GREY, "left")
            y += height + 2

    def _add_key(self, key: Sequence[KeyEntry], left: float, y: float, room: float) -> float:
        """Set the entries in rows from the height ``y`` down, and return the height of the last row."""
        x = left
        for entry in key:
            length = 28 + lettering.width(entry.words, NOTE_SIZE)
            if x > left and x + length > left + room:
                x, y = left, y + 18
            entry.sign(self, x + 11, y)
            self.label(entry.words, x + 27, y, NOTE_SIZE, align="left")
            x += length + 14
        return y

    def inches(self) -> tuple[float, float]:
        """Return the size of a figure in which the text has its natural size, unless that would be huge."""
        left, top, right, bottom = self.bounds()
        size = (np.array([right - left, bottom - top]) + 4 * _MARGIN) / _POINTS_AN_INCH
        width, height = (size * min(1, _MOST_INCHES / size.max())).tolist()
        return width, height

    def paint(self, ax: "Axes | None") -> "Axes":
        """Draw the diagram on the axes, or on a new figure of its natural size, and return the axes."""
        from matplotlib.artist import Artist
        from matplotlib.patches import Polygon

        if ax is None:
            ax = style.new_axes(self.inches())
        left, top, right, bottom = self.bounds()
        ax.set(xlim=(left - _MARGIN, right + _MARGIN), ylim=(bottom + _MARGIN, top - _MARGIN), aspect="equal")
        ax.set_axis_off()

        patches, texts = [], []
        for number, shape in enumerate(self.shapes):
            patch = Polygon(shape.points, closed=shape.fill is not None, gid=f"{shape.role}-{number}", in_layout=False)
            patch.set(facecolor=shape.fill or "none", edgecolor=shape.colour, linestyle=shape.dashes, joinstyle="round")
            ax.add_artist(patch)
            patches.append((patch, shape.weight))
        for label in self.labels:
            text = ax.text(label.x, label.y, label.text, parse_math=False, usetex=False, clip_on=True, in_layout=False)
            text.set(color=label.colour, ha=label.align, va="center", family=lettering.families(label.text))
            texts.append((text, label))

        # The axes' size is known only when they are drawn: a layout engine or a window may change it until then. So an
        # empty artist is drawn before all others, and sizes them.
        scaler = Artist()
        scaler.set(zorder=-1, in_layout=False)
        scaler.draw = partial(_scale, ax, patches, texts)  # type: ignore[method-assign]
        ax.add_artist(scaler)
        return ax


def _scale(
    ax: "Axes",
    patches: Sequence[tuple["Patch", float]],
    texts: Sequence[tuple["Text", Label]],
    renderer: "RendererBase",
) -> None:
    """Size the lines and the text to the axes as they are now."""
    pixels = np.abs(np.diff(ax.transData.transform([(0, 0), (1, 1)]), axis=0)).min()  # for one point of the diagram
    scale = pixels * _POINTS_AN_INCH / ax.figure.dpi
    for patch, weight in patches:
        patch.set_linewidth(weight * scale)

    # Letters are fitted to whole pixels, so small text may be larger than its size says. The labels of one natural size
    # shrink together by up to 15 %, and one that still does not fit then shrinks alone.
    shared: dict[float, float] = {}
    for text, label in texts:
        size = _fitted(text, shared.get(label.size, label.size * scale), label, pixels, renderer)
        shared[label.size] = max(size, 0.85 * label.size * scale)
    for text, label in texts:
        _fitted(text, shared[label.size], label, pixels, renderer)


def _fitted(text: "Text", size: float, label: Label, pixels: float, renderer: "RendererBase") -> float:
    """Set and return the largest font size, up to ``size``, at which a text fits its room. Hide it if none does."""
    room = np.array(label.room) * pixels + min(1, pixels)
    text.set_visible(True)
    while size >= _SMALLEST_FONT:
        text.set_fontsize(size)
        if (text.get_window_extent(renderer).size <= room).all():
            break
        size *= 0.96
    text.set_visible(size >= _SMALLEST_FONT)
    return size


def rectangle(x: float, y: float, width: float, height: float) -> Array:
    """Return the corners of a rectangle around a centre."""
    return np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (width / 2, height / 2) + (x, y)


def arc(x: float, y: float, radius: float, start: float = 0, end: float = 360) -> Array:
    """Return points on a circle, clockwise from the right, between angles in degrees."""
    angles = np.radians(np.linspace(start, end, 2 + int(abs(end - start) / 8)))
    return radius * np.c_[np.cos(angles), np.sin(angles)] + (x, y)


def curve(*controls: tuple[float, float]) -> Array:
    """Return points on the Bézier curve with these control points, by de Casteljau's repeated interpolation."""
    along = np.linspace(0, 1, 25)[:, None, None]
    points = np.array(controls, dtype=float)[None]
    while points.shape[1] > 1:
        points = (1 - along) * points[:, :-1] + along * points[:, 1:]
    return points[:, 0]


def tint(colour: str, strength: float = 0.18) -> str:
    """Return a colour thinned with white, on which dark text can be read.

    >>> tint("#000000", 0.2)
    '#cccccc'
    """
    thinned = [round(255 - strength * (255 - part)) for part in bytes.fromhex(colour.removeprefix("#"))]
    return "#" + bytes(thinned).hex()


def check_boxes(count: int) -> None:
    """Refuse a picture that would take minutes to draw, and that nobody could read."""
    if count > _MOST_BOXES:
        advice = f"Lower {argument('most')}."
        raise LimitError(f"the picture would have {count:,} boxes, and the limit is {_MOST_BOXES:,}. {advice}")
