"""The symbols of a fault tree. Each is centred on the origin, and ``SIZE`` high."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array
from windbn.model.gates import Gate
from windbn.present.charts import lettering
from windbn.present.charts.drawing import INK, Drawing, arc, curve, rectangle, tint
from windbn.present.charts.style import GREEN, ORANGE, SKY_BLUE, VERMILION, WHITE

SIZE = 30.0

_TEXT_SIZE = 7.0


@dataclass(frozen=True)
class Symbol:
    """A gate's or an event's symbol. Lengths are in points, and y grows downwards.

    Attributes:
        outline: The corners of the filled shape.
        lines: Further lines, which are drawn over it.
        text_y: The height of the middle of the text in it.
        room: The width that the text may take.
        foot: The height at which the line to the inputs starts.
    """

    outline: Array
    lines: tuple[Array, ...] = ()
    text_y: float = 0
    room: float = 22
    foot: float = SIZE / 2

    def draw(self, drawing: Drawing, x: float, y: float, fill: str, text: str = "", scale: float = 1) -> None:
        """Draw the symbol around a centre. A long text is made smaller, to fit."""
        drawing.shape(self.outline * scale + (x, y), fill, role="symbol")
        for line in self.lines:
            drawing.shape(line * scale + (x, y))
        if text:
            size = min(_TEXT_SIZE, self.room * scale / lettering.width(text, 1))
            drawing.label(text, x, y + self.text_y * scale, size, INK)


@dataclass(frozen=True, eq=False)
class Meaning:
    """A symbol in one colour, and what the picture's key says of it."""

    words: str
    symbol: Symbol
    fill: str

    def draw(self, drawing: Drawing, x: float, y: float, scale: float) -> None:
        """Draw the symbol with no text, around a centre."""
        self.symbol.draw(drawing, x, y, self.fill, scale=scale)


def _shield(bottom: float) -> Array:
    """Return the outline of an `or` gate, whose lower corners are at the height ``bottom``."""
    side = curve((0, -15), (9, -11), (15, -3), (15, bottom))
    return np.vstack([side, curve((15, bottom), (0, bottom - 11), (-15, bottom)), side[::-1] * (-1, 1)])


_OR = Symbol(_shield(15), text_y=1, foot=9.5)
_AND = Symbol(np.vstack([arc(0, -1, 14, 180, 360), [(14, 15), (-14, 15)]]), text_y=3)
_XOR = Symbol(_shield(11), (curve((15, 15), (0, 4), (-15, 15)),), text_y=-1, room=17, foot=9.5)
_NOT = Symbol(np.vstack([arc(0, -12, 3, 90, 450), [(17, 15), (-17, 15)]]), text_y=9.5, room=16)
_PAND = Symbol(_AND.outline, (np.array([(-14, 10), (14, 10)]),), text_y=1)
_SPARE = Symbol(  # a place for the primary at the left, and places for the spares
    rectangle(0, 0, 38, SIZE),
    (
        np.array([(-19, 2), (19, 2)]),
        np.array([(-7, 2), (-7, 15)]),
        *(rectangle(x, 8.5, 7, 7)[[0, 1, 2, 3, 0, 1]] for x in (1, 11)),
    ),
    text_y=-6,
    room=32,
)
_OTHER = Symbol(rectangle(0, 0, 46, SIZE), room=40)

GATES: dict[str, tuple[Symbol, Callable[[Gate], str]]] = {
    "or": (_OR, lambda gate: "OR"),
    "and": (_AND, lambda gate: "AND"),
    "atleast": (_OR, lambda gate: f"{gate.votes}/{len(gate.inputs)}"),
    "not": (_NOT, lambda gate: "NOT"),
    "xor": (_XOR, lambda gate: "XOR"),
    "pand": (_PAND, lambda gate: "PAND"),
    "spare": (_SPARE, lambda gate: "SPARE"),
}
"""Each kind's symbol, and the text in it. Any other kind is a box with its name."""

GATE_FILL = tint(SKY_BLUE, 0.35)

_CIRCLE = Symbol(arc(0, -2, 13), room=19, text_y=-2, foot=11)
_DOUBLE_CIRCLE = Symbol(_CIRCLE.outline, (arc(0, -2, 10.5, end=361),), room=15, text_y=-2, foot=11)
_HOUSE = Symbol(np.array([(0, -15), (14, -5), (14, 11), (-14, 11), (-14, -5)]), text_y=2, foot=11)
_TRIANGLE = Symbol(np.array([(0, -15), (15, 11), (-15, 11)]), text_y=4, room=14, foot=11)
_ARROW = Symbol(np.array([(-9, -2), (1, -2), (1, -5), (9, 0), (1, 5), (1, 2), (-9, 2)]))
_LIGHTNING = Symbol(np.array([(4, -11), (-6, 2), (-1, 2), (-4, 11), (6, -2), (1, -2)]))

BASIC = Meaning("basic event", _CIRCLE, WHITE)
REPEATED = Meaning("repeated event, with its number of uses", _CIRCLE, tint(ORANGE, 0.5))
GROUP_MEMBER = Meaning("member of a common-cause group", _DOUBLE_CIRCLE, tint(GREEN, 0.35))
HOUSE = Meaning("house event", _HOUSE, WHITE)
TRANSFER = Meaning("transfer to the gate with this number", _TRIANGLE, WHITE)
FOLDED = Meaning("folded, with what lies under it", _TRIANGLE, "#cccccc")
TRIGGER = Meaning("trigger", _LIGHTNING, VERMILION)
TRIGGERED = Meaning("fails when its trigger does", _ARROW, VERMILION)

KEY = (BASIC, REPEATED, GROUP_MEMBER, HOUSE, TRANSFER, FOLDED, TRIGGER, TRIGGERED)
"""The order in which the key lists those that a picture has."""


def of_gate(gate: Gate) -> tuple[Symbol, str]:
    """Return a gate's symbol, and the text in it."""
    symbol, text = GATES.get(gate.kind, (_OTHER, lambda gate: gate.kind.upper()))
    return symbol, text(gate)
