"""A network's nodes: a shape and a colour for each kind, and the name, numbers and marks inside."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array
from windbn.present.charts import lettering
from windbn.present.charts.drawing import INK, NAME_SIZE, NOTE_SIZE, Drawing, arc, rectangle, tint
from windbn.present.charts.style import COLOURS, GREY
from windbn.present.text import counted

SLANT = 7.0
"""The width at each side of a node that its shape may take."""
MARKED = 2.2

_NAME_ROOM = 88.0
_BAND_ROOM = 60.0
_BAR = 36.0
_PADDING = 4.0


def _rounded(x: float, y: float, slant: float) -> Array:
    radius = min(1.5 * slant, y)
    corners = ((1, 1), (-1, 1), (-1, -1), (1, -1))
    return np.vstack(
        [arc(a * (x - radius), b * (y - radius), radius, 90 * at, 90 * at + 90) for at, (a, b) in enumerate(corners)]
    )


def _mirrored(*right: tuple[float, float]) -> Array:
    return np.vstack([right, np.array(right[::-1]) * (-1, 1)])


@dataclass(frozen=True)
class Look:
    """``outline`` takes half the width, half the height, and the slant."""

    words: str
    colour: str
    outline: Callable[[float, float, float], Array]

    def around(self, x: float, y: float, width: float, height: float, slant: float = SLANT) -> Array:
        return np.add(self.outline(width / 2, height / 2, slant), (x, y))


LOOKS = {
    "event": Look("event", COLOURS[4], _rounded),
    "gate": Look("gate", COLOURS[0], lambda x, y, s: _mirrored((x, -y), (x, y))),
    "environment": Look("environment factor", COLOURS[2], lambda x, y, s: _mirrored((x - s, -y), (x, y))),
    "state": Look("state", COLOURS[1], lambda x, y, s: _mirrored((x - s, -y), (x, 0), (x - s, y))),
    "uncertainty": Look(
        "uncertain parameters", COLOURS[3], lambda x, y, s: np.array([(s - x, -y), (x, -y), (x - s, y), (-x, y)])
    ),
    "intermediate": Look("intermediate", GREY, lambda x, y, s: _mirrored((x, -y), (x - s, y))),
}


def look(kind: str) -> Look:
    return LOOKS.get(kind) or Look(kind, INK, LOOKS["gate"].outline)


@dataclass(frozen=True)
class Card:
    """What a node shows. ``lines`` have a text and its size, and ``bars`` a band, its share and that as text."""

    look: Look
    lines: Sequence[tuple[str, float]]
    bars: Sequence[tuple[str, float, str]]
    notes: str
    is_marked: bool
    is_folded: bool
    arrows: int

    @classmethod
    def of(
        cls,
        name: str,
        kind: str,
        values: Sequence[str],
        bars: Sequence[tuple[str, float, str]],
        marks: Sequence[str],
        hides: int,
        arrows: int,
    ) -> "Card":
        size = NOTE_SIZE if kind in ("uncertainty", "intermediate") else NAME_SIZE
        room = _NAME_ROOM * (0.8 if kind == "uncertainty" else 1)
        lines = [(lettering.wrap(name, room, size), size), *((lettering.legible(each), size) for each in values)]
        bars = [(lettering.wrap(band, _BAND_ROOM, NOTE_SIZE, most=1), share, text) for band, share, text in bars]
        notes = [*marks, *[f"hides {counted(hides, 'node')}"] * bool(hides)]
        wrapped = "\n".join(lettering.wrap(note, 1.2 * _NAME_ROOM, NOTE_SIZE, most=2) for note in notes)
        return cls(look(kind), lines, bars, wrapped, bool(marks), bool(hides), arrows)

    def _columns(self) -> tuple[float, float]:
        """The widths of the bands' names and of their numbers."""
        return (
            max(lettering.width(band, NOTE_SIZE) for band, _, _ in self.bars) + 5,
            max(lettering.width(text, NOTE_SIZE) for _, _, text in self.bars) + 5,
        )

    @property
    def size(self) -> tuple[float, float]:
        texts = [*self.lines, (self.notes, NOTE_SIZE)]
        width = max(30, *(lettering.width(*each) for each in texts), sum(self._columns(), _BAR) if self.bars else 0)
        height = sum(lettering.height(*each) for each in texts) + len(self.bars) * lettering.height("|", NOTE_SIZE + 1)
        return max(width, min(7 * self.arrows, 200)) + 2 * SLANT + 4, height + 2 * _PADDING

    def draw(self, drawing: Drawing, x: float, y: float) -> None:
        (width, height), colour = self.size, self.look.colour
        if self.is_folded:
            drawing.shape(self.look.around(x + 3, y - 3, width, height), "#ffffff", colour)
        edge, weight = (INK, MARKED) if self.is_marked else (colour, 1.0)
        drawing.shape(self.look.around(x, y, width, height), tint(colour), edge, weight, role="box")
        y += _PADDING - height / 2
        for text, size in self.lines:
            drawing.label(text, x, y + lettering.height(text, size) / 2, size)
            y += lettering.height(text, size)
        for band, share, text in self.bars:
            (names, numbers), step = self._columns(), lettering.height("|", NOTE_SIZE + 1)
            left, middle = x + (names - numbers - _BAR) / 2, y + step / 2
            drawing.label(band, left - 4, middle, NOTE_SIZE, align="right")
            drawing.shape(rectangle(left + _BAR / 2, middle, _BAR, 6), "#ffffff", colour, 0.4)
            drawing.shape(rectangle(left + share * _BAR / 2, middle, share * _BAR, 6), colour, colour, 0, role="bar")
            drawing.label(text, left + _BAR + 4, middle, NOTE_SIZE, align="left")
            y += step
        drawing.label(self.notes, x, y + lettering.height(self.notes, NOTE_SIZE) / 2, NOTE_SIZE, "#444444")
