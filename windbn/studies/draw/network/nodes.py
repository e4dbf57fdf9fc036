"""A network's nodes: a shape and a colour for each kind, and the name, numbers and marks inside."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from windbn.base.arrays import Array
from windbn.model.tree import FaultTree
from windbn.present import numbers
from windbn.present.charts import lettering
from windbn.present.charts.drawing import INK, NAME_SIZE, NOTE_SIZE, Drawing, arc, rectangle, tint
from windbn.present.charts.style import BLUE, GREEN, GREY, ORANGE, PURPLE, VERMILION, WHITE
from windbn.present.text import counted
from windbn.studies.draw.network.marginals import Chance, Marginals

# Lengths, in points.
SLANT = 7.0
"""The width at each side of a node that its shape may take."""
MARKED_WEIGHT = 2.2
"""The width of the outline of a node that was observed or forced."""
FOLDED_SHIFT = 3
"""How far a second outline stands out behind a node that hides others."""
_NAME_ROOM = 88.0
_BAND_ROOM = 60.0
_BAR_LENGTH, _BAR_HEIGHT = 36.0, 6
_BAR_SPACING = lettering.LEADING * (NOTE_SIZE + 1)
_PADDING = 4.0

_TINY = 1e-99
_MOST_BANDS = 8


# Each outline takes half the node's width, half its height, and the slant. It is centred on the origin.


def _rounded(x: float, y: float, slant: float) -> Array:
    radius = min(1.5 * slant, y)
    arcs = []
    for quarter, (right, down) in enumerate([(1, 1), (-1, 1), (-1, -1), (1, -1)]):
        arcs.append(arc(right * (x - radius), down * (y - radius), radius, 90 * quarter, 90 * quarter + 90))
    return np.vstack(arcs)


def _box(x: float, y: float, _slant: float) -> Array:
    return _mirrored((x, -y), (x, y))


def _wider_below(x: float, y: float, slant: float) -> Array:
    return _mirrored((x - slant, -y), (x, y))


def _wider_above(x: float, y: float, slant: float) -> Array:
    return _mirrored((x, -y), (x - slant, y))


def _hexagon(x: float, y: float, slant: float) -> Array:
    return _mirrored((x - slant, -y), (x, 0), (x - slant, y))


def _parallelogram(x: float, y: float, slant: float) -> Array:
    return np.array([(slant - x, -y), (x, -y), (x - slant, y), (-x, y)])


def _mirrored(*right_side: tuple[float, float]) -> Array:
    return np.vstack([right_side, np.array(right_side[::-1]) * (-1, 1)])


@dataclass(frozen=True)
class Look:
    """How one kind of node is drawn, and what the key calls it."""

    words: str
    colour: str
    outline: Callable[[float, float, float], Array]

    def around(self, x: float, y: float, width: float, height: float, slant: float = SLANT) -> Array:
        """Return the outline around a centre."""
        return np.add(self.outline(width / 2, height / 2, slant), (x, y))


LOOKS = {
    "event": Look("event", ORANGE, _rounded),
    "gate": Look("gate", BLUE, _box),
    "environment": Look("environment factor", GREEN, _wider_below),
    "state": Look("state", VERMILION, _hexagon),
    "uncertainty": Look("uncertain parameters", PURPLE, _parallelogram),
    "intermediate": Look("intermediate", GREY, _wider_above),
}


def look_of(kind: str) -> Look:
    """Return a kind's look. One that is not in ``LOOKS`` is a plain box."""
    return LOOKS.get(kind) or Look(kind, INK, _box)


def chance_text(chance: Chance) -> str:
    """Return four digits of a probability, or of its complement if that is small. What is sampled or rough says so.

    >>> chance_text(Chance(0.0487192, 0.9512808)), chance_text(Chance(1, 2e-17)), chance_text(Chance(0, 1))
    ('0.04872', '1 - 2.000e-17', '< 1e-99')
    >>> chance_text(Chance(0.25, 0.75, interval=(0.249, 0.251)))
    '≈ 0.25 ± 0.0011'
    """
    smaller = min(chance.value, chance.complement)
    is_near_one = chance.complement < 1e-3
    if chance.is_certain and not smaller:
        return f"{chance.value:.0f}"
    if chance.interval:
        reach = numbers.error(max(abs(end - chance.value) for end in chance.interval))
        if not smaller:
            return f"> 1 - {reach} (sampled)" if is_near_one else f"< {reach} (sampled)"
        return f"≈ 1 - {smaller:.3g} ± {reach}" if is_near_one else f"≈ {chance.value:.3g} ± {reach}"
    if smaller < _TINY:
        return f"> 1 - {_TINY}" if is_near_one else f"< {_TINY}"

    digits = 2 if chance.is_rough else 4
    if smaller < 1e-3:
        text = f"{smaller:.{digits - 1}e}"
    elif chance.value > 0.9:  # two digits could round it to 1
        text = f"{chance.value:#.4g}"
    else:
        text = f"{chance.value:#.{digits}g}"
    if is_near_one:
        text = f"1 - {text}"
    return f"≈ {text}" if chance.is_rough else text


@dataclass(frozen=True)
class Bar:
    """One band of a factor, with its probability as a number and as text."""

    band: str
    share: float
    text: str


@dataclass(frozen=True)
class Figures:
    """The numbers on a node: lines of text, or for a factor a bar for each band."""

    lines: Sequence[str] = ()
    bars: Sequence[Bar] = ()

    @classmethod
    def of(cls, found: Marginals, name: str) -> "Figures":
        """Return a node's posteriors."""
        if name in found.failed:
            lines = [chance_text(found.failed[name])]
        else:
            lines = [f"{key} {numbers.quantity(mean, 5)}" for key, mean in found.means.get(name, {}).items()]
        return cls(lines, _bars(found.bands.get(name, {})))

    @classmethod
    def typical(cls, tree: FaultTree, name: str, kind: str) -> "Figures":
        """Return figures of the usual size, by which a node can be measured before its posteriors are known."""
        match kind:
            case "environment":
                return cls(bars=[Bar(band, 0, "0.0000") for band in tree.environment[name].bands[:_MOST_BANDS]])
            case "uncertainty":
                return cls(["scale 000000"])
            case "intermediate":
                return cls()
            case _:
                return cls(["0.000000"])


def _bars(bands: Mapping[str, Chance]) -> list[Bar]:
    """Return a bar for each band. Of very many, the least probable share the last bar."""
    rest = []
    if len(bands) > _MOST_BANDS:
        rest = sorted(bands, key=lambda band: -bands[band].value)[_MOST_BANDS - 1 :]
    bars = [Bar(band, each.value, chance_text(each)) for band, each in bands.items() if band not in rest]
    if rest:
        others = _total([bands[band] for band in rest])
        bars.append(Bar(f"{len(rest)} others", others.value, chance_text(others)))
    return bars


def _total(chances: Sequence[Chance]) -> Chance:
    share = math.fsum(each.value for each in chances)
    intervals = [each.interval for each in chances if each.interval]
    interval = (sum(low for low, _ in intervals), sum(high for _, high in intervals)) if intervals else None
    return Chance(share, 1 - share, interval, is_certain=all(each.is_certain for each in chances))


@dataclass(frozen=True, kw_only=True)
class Card:
    """All that a node shows, with its text wrapped and legible.

    Attributes:
        look: Its shape and colour.
        lines: Its name, and then its lines of numbers.
        font_size: The size of those.
        bars: A factor's bands.
        notes: The small print at its foot.
        is_marked: Whether it was observed or forced.
        is_folded: Whether it hides other nodes.
        arrows: How many edges end at its top, which must have room for them.
    """

    look: Look
    lines: Sequence[str]
    font_size: float
    bars: Sequence[Bar]
    notes: str
    is_marked: bool
    is_folded: bool
    arrows: int

    @classmethod
    def of(cls, name: str, kind: str, figures: Figures, *, marks: Sequence[str], hides: int, arrows: int) -> "Card":
        """Set a node's text. ``marks`` say what was seen of it or done to it, and it ``hides`` so many nodes."""
        font_size = NOTE_SIZE if kind in ("uncertainty", "intermediate") else NAME_SIZE
        room = 0.8 * _NAME_ROOM if kind == "uncertainty" else _NAME_ROOM
        notes = list(marks)
        if hides:
            notes.append(f"hides {counted(hides, 'node')}")
        return cls(
            look=look_of(kind),
            lines=[lettering.wrap(name, room, font_size), *map(lettering.legible, figures.lines)],
            font_size=font_size,
            bars=[replace(bar, band=lettering.wrap(bar.band, _BAND_ROOM, NOTE_SIZE, most=1)) for bar in figures.bars],
            notes="\n".join(lettering.wrap(note, 1.2 * _NAME_ROOM, NOTE_SIZE, most=2) for note in notes),
            is_marked=bool(marks),
            is_folded=bool(hides),
            arrows=arrows,
        )

    @property
    def size(self) -> tuple[float, float]:
        """The node's width and height."""
        texts = [*((line, self.font_size) for line in self.lines), (self.notes, NOTE_SIZE)]
        widths = [30, min(7 * self.arrows, 200), *(lettering.width(text, size) for text, size in texts)]
        if self.bars:
            widths.append(sum(self._columns(), _BAR_LENGTH))
        height = sum(lettering.height(text, size) for text, size in texts) + len(self.bars) * _BAR_SPACING
        return max(widths) + 2 * SLANT + 4, height + 2 * _PADDING

    def draw(self, drawing: Drawing, x: float, y: float) -> None:
        """Draw the node around a centre."""
        width, height = self.size
        colour = self.look.colour
        if self.is_folded:
            drawing.shape(self.look.around(x + FOLDED_SHIFT, y - FOLDED_SHIFT, width, height), WHITE, colour)
        edge, weight = (INK, MARKED_WEIGHT) if self.is_marked else (colour, 1.0)
        drawing.shape(self.look.around(x, y, width, height), tint(colour), edge, weight, role="box")

        top = y + (_PADDING - height / 2)  # of the next row
        for line in self.lines:
            line_height = lettering.height(line, self.font_size)
            drawing.label(line, x, top + line_height / 2, self.font_size)
            top += line_height
        for bar in self.bars:
            self._draw_bar(drawing, bar, x, top + _BAR_SPACING / 2)
            top += _BAR_SPACING
        drawing.label(self.notes, x, top + lettering.height(self.notes, NOTE_SIZE) / 2, NOTE_SIZE, "#444444")

    def _draw_bar(self, drawing: Drawing, bar: Bar, x: float, y: float) -> None:
        """Draw one row: the band's name, a frame that is filled to its probability, and that number."""
        colour = self.look.colour
        names_width, numbers_width = self._columns()
        left = x + (names_width - numbers_width - _BAR_LENGTH) / 2
        filled = bar.share * _BAR_LENGTH
        drawing.label(bar.band, left - 4, y, NOTE_SIZE, align="right")
        drawing.shape(rectangle(left + _BAR_LENGTH / 2, y, _BAR_LENGTH, _BAR_HEIGHT), WHITE, colour, 0.4)
        drawing.shape(rectangle(left + filled / 2, y, filled, _BAR_HEIGHT), colour, colour, 0, role="bar")
        drawing.label(bar.text, left + _BAR_LENGTH + 4, y, NOTE_SIZE, align="left")

    def _columns(self) -> tuple[float, float]:
        """Return the widths of the bands' names and of their numbers."""
        return (
            max(lettering.width(bar.band, NOTE_SIZE) for bar in self.bars) + 5,
            max(lettering.width(bar.text, NOTE_SIZE) for bar in self.bars) + 5,
        )
