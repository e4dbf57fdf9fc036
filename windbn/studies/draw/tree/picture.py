"""A fault tree, drawn with the standard symbols."""

from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from typing import TYPE_CHECKING

import networkx as nx

from windbn.base.arguments import check_count
from windbn.model.validation import read_tree
from windbn.present.charts import lettering
from windbn.present.charts.drawing import NAME_SIZE, NOTE_SIZE, Drawing, rectangle
from windbn.present.charts.style import GREY
from windbn.studies.draw.tree import symbols
from windbn.studies.draw.tree.cells import KEY, TRIGGER, TRIGGERED, Cell, cells
from windbn.studies.draw.tree.folding import Box, declared, influences, outline
from windbn.studies.draw.tree.layout import Place, places

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST = 50

_NAME_ROOM = (56.0, 96.0)
_PADDING = 4.0
_NECK = 7.0  # between a box and its symbol
_DROP = 9.0  # between the line that joins a gate's inputs, and their boxes
_GAP = 14.0
_MARKS = {TRIGGER: (26, 0), TRIGGERED: (-28, -2)}  # from the middle of a symbol


def tree(model: nx.DiGraph, ax: "Axes | None" = None, *, node: str | None = None, most: int = MOST) -> "Axes":
    """Draw the fault tree under ``node``, by default the top, and the other trees that bear on it.

    A tree with more than about ``most`` boxes is folded. The text grows and shrinks with the axes.

    >>> import windbn as wb
    >>> from matplotlib.figure import Figure
    >>> model = wb.load("geared_turbine")
    >>> ax = tree(model, Figure(tree_size(model), layout="constrained").subplots())
    """
    return _drawing(model, node, most).paint(ax)


def tree_size(model: nx.DiGraph, *, node: str | None = None, most: int = MOST) -> tuple[float, float]:
    """The width and height of a figure that suits ``tree``, in inches."""
    return _drawing(model, node, most).inches()


@dataclass(frozen=True)
class _Spot:
    """A box's centre and size, with its name and notes in lines."""

    x: float
    y: float
    width: float
    height: float
    name: str
    notes: str

    @property
    def top(self) -> float:
        return self.y - self.height / 2

    @property
    def symbol_y(self) -> float:
        return self.y + self.height / 2 + _NECK + symbols.SIZE / 2


def _drawing(model: nx.DiGraph, node: str | None, most: int) -> Drawing:
    checked = read_tree(model)
    top, nodes = checked.node(checked.top if node is None else node), declared(checked)
    plan = outline(nodes, top, check_count("most", most), influences(checked))
    contents, placed = cells(model, checked, nodes, plan), places(plan)
    spots, drawing = _spots(contents, placed), Drawing()
    for box in plan.boxes:
        _join(drawing, box, contents[box].symbol.foot, spots, placed)
        _draw_cell(drawing, contents[box], spots[box])
    used = {meaning for cell in contents.values() for meaning in (cell.meaning, *cell.marks)}
    key = [(partial(_sign, *KEY[meaning]), meaning) for meaning in KEY if meaning in used]
    drawing.frame(checked.name if top == checked.top else ": ".join(filter(None, [checked.name, top])), key, [])
    return drawing


def _spots(contents: dict[Box, Cell], placed: dict[Box, Place]) -> dict[Box, _Spot]:
    """All boxes are equally wide, and those of a row are equally high."""
    room = min(max(_NAME_ROOM[0], *(_room(cell.name) for cell in contents.values())), _NAME_ROOM[1])
    names = {box: lettering.wrap(cell.name, room, NAME_SIZE) for box, cell in contents.items()}
    width = room + 2 * _PADDING
    notes = {
        box: "\n".join(lettering.wrap(note, width, NOTE_SIZE) for note in cell.notes) for box, cell in contents.items()
    }
    rows = range(max(place.row for place in placed.values()) + 1)
    above, heights, below = ([0.0 for _ in rows] for _ in range(3))
    for box, place in placed.items():
        above[place.row] = max(above[place.row], _GAP * bool(contents[box].heading or contents[box].rank))
        heights[place.row] = max(heights[place.row], lettering.height(names[box], NAME_SIZE) + 2 * _PADDING)
        below[place.row] = max(below[place.row], lettering.height(notes[box], NOTE_SIZE))
    steps = (above[row] + heights[row] + _NECK + symbols.SIZE + below[row] + _DROP + 7 for row in rows)
    middles = [
        top + above[row] + heights[row] / 2 for row, top in zip(rows, accumulate(steps, initial=0), strict=False)
    ]
    return {
        box: _Spot(place.column * (width + _GAP), middles[place.row], width, heights[place.row], names[box], notes[box])
        for box, place in placed.items()
    }


def _room(name: str) -> float:
    """The width at which a name takes about two lines, with its words whole."""
    return max(lettering.widest_word(name, NAME_SIZE), lettering.width(lettering.legible(name), NAME_SIZE) / 1.7)


def _join(drawing: Drawing, box: Box, foot: float, spots: dict[Box, _Spot], placed: dict[Box, Place]) -> None:
    """The lines from a gate to its inputs."""
    if not box.inputs:
        return
    gate, level = spots[box], min(spots[each].top for each in box.inputs) - _DROP - 4 * box.is_ordered
    stems: dict[float, float] = defaultdict(float)
    for each in box.inputs:
        spot = spots[each]
        x, y = (spot.x - (spot.width + _GAP) / 2, spot.y) if placed[each].stacked else (spot.x, spot.top)
        stems[x] = max(stems[x], y)
        if placed[each].stacked:
            drawing.shape([(x, y), (spot.x - spot.width / 2, y)], role="edge")
    for x, y in stems.items():
        drawing.shape([(x, level), (x, y)], role="edge")
    start = gate.symbol_y + foot
    if gate.notes:  # the line passes behind them
        drawing.shape([(gate.x, start), (gate.x, symbols.SIZE / 2 + gate.symbol_y + 2)], role="edge")
        start = gate.symbol_y + symbols.SIZE / 2 + 4 + lettering.height(gate.notes, NOTE_SIZE)
    drawing.shape([(gate.x, start), (gate.x, level)], role="edge")
    drawing.shape([(min(gate.x, *stems), level), (max(gate.x, *stems), level)], role="edge")


def _draw_cell(drawing: Drawing, cell: Cell, spot: _Spot) -> None:
    x, y = spot.x, spot.symbol_y
    drawing.shape([(x, spot.y + spot.height / 2), (x, y - symbols.SIZE / 2)], role="edge")
    drawing.shape(rectangle(x, spot.y, spot.width, spot.height), "#f7f7f7", role="box")
    drawing.label(spot.name, x, spot.y, NAME_SIZE)
    drawing.label(cell.heading, x, spot.top - _GAP / 2, NOTE_SIZE, GREY)
    drawing.label(cell.rank, x + 3, spot.top - 6, NOTE_SIZE, GREY, "left")
    for mark in cell.marks:
        (symbol, fill), (right, down) = KEY[mark], _MARKS[mark]
        symbol.draw(drawing, x + right + 16 * (mark == TRIGGER and bool(cell.number)), y + down, fill, scale=0.9)
    if cell.number:
        neck = y - symbols.SIZE / 2 - _NECK / 2
        drawing.shape([(x, neck), (x + 26, neck), (x + 26, y - 13.3)], role="edge")
        symbols.TRANSFER.draw(drawing, x + 26, y - 4, symbols.PLAIN_FILL, cell.number, scale=0.62)
    cell.symbol.draw(drawing, x, y, cell.fill, cell.text)
    bottom = y + cell.symbol.outline[:, 1].max()
    drawing.label(spot.notes, x, bottom + 3 + lettering.height(spot.notes, NOTE_SIZE) / 2, NOTE_SIZE, GREY)


def _sign(symbol: symbols.Symbol, fill: str, drawing: Drawing, x: float, y: float) -> None:
    symbol.draw(drawing, x + 4, y + 1, fill, scale=0.5)
