"""A fault tree, drawn with the standard symbols."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import networkx as nx

from windbn.base.arguments import check_count
from windbn.model.validation import read_tree
from windbn.present.charts import lettering
from windbn.present.charts.drawing import NAME_SIZE, NOTE_SIZE, Drawing, KeyEntry, rectangle
from windbn.present.charts.files import drawn
from windbn.present.charts.style import GREY, WHITE
from windbn.studies.draw.tree import symbols
from windbn.studies.draw.tree.boxes import Box, Cell, cells, outline
from windbn.studies.draw.tree.layout import Place, places

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_BOXES = 50

# Lengths, in points.
_LEAST_NAME_ROOM, _MOST_NAME_ROOM = 56.0, 96.0
_PADDING = 4.0
_NECK = 7.0  # between a box and its symbol
_DROP = 9.0  # between the line that joins a gate's inputs, and their boxes
_RANK_ROOM = 4  # what that line is raised by if the inputs have ranks
_ROW_GAP = 7  # between a row's notes and that line
_GAP = 14.0  # between two boxes, and above a box for its heading or rank
_BESIDE = 26  # from the middle of a symbol to a small sign at its right


def tree(model: nx.DiGraph, ax: "Axes | None" = None, *, node: str | None = None, most: int = MOST_BOXES) -> "Axes":
    """Draw a fault tree with the standard symbols, and beside it the other trees that bear on it.

    Those are the trees that its cases watch, that trigger its parts, or that share its spares. A gate that is used
    twice is drawn once, and a numbered transfer symbol leads to it. The text grows and shrinks with the axes.

    Args:
        model: A fault tree.
        ax: The matplotlib axes to draw on. By default a new figure is made, of a size that suits the picture.
        node: The gate or event at the top of the picture. By default the model's top.
        most: About how many boxes to draw. The rest is folded into triangles that count what they hide.

    Returns:
        The axes.

    Raises:
        ModelError: The model is not valid.
        ArgumentError: The model has no such node, or ``most`` is below 1.
        LimitError: The picture would have more than 1,000 boxes.

    Examples:
        >>> import windbn as wb
        >>> from matplotlib.figure import Figure
        >>> ax = wb.plot.tree(wb.load("geared_turbine"), Figure().subplots(), node="brake")
        >>> [label.get_text() for label in ax.texts[:2]]
        ['brake', 'AND']
    """
    return tree_drawing(model, node=node, most=most).paint(ax)


def tree_figure(model: nx.DiGraph, *, node: str | None = None, most: int = MOST_BOXES) -> "Figure":
    """Return the tree's picture as a whole figure, which pyplot does not know of."""
    drawing = tree_drawing(model, node=node, most=most)
    return drawn(drawing.paint, drawing.inches())


def tree_drawing(model: nx.DiGraph, *, node: str | None = None, most: int = MOST_BOXES) -> Drawing:
    """Return the tree's picture as shapes and labels."""
    checked = read_tree(model)
    top = checked.node(checked.top if node is None else node)
    plan = outline(checked, top, check_count("most", most))
    contents = cells(model, checked, plan)
    spots = _spots(contents, places(plan))

    drawing = Drawing()
    for box in plan.boxes:
        if box.inputs:
            _draw_lines_to_inputs(drawing, box, contents[box].symbol, spots)
        _draw_cell(drawing, contents[box], spots[box])

    used = {meaning for cell in contents.values() for meaning in (cell.meaning, *cell.marks)}
    key = [KeyEntry(partial(_sign, meaning), meaning.words) for meaning in symbols.KEY if meaning in used]
    title = checked.name
    if top != checked.top:
        title = f"{title}: {top}" if title else top
    drawing.frame(title, key, caption=[])
    return drawing


@dataclass(frozen=True)
class _Spot:
    """A box's centre and size in points, with its name and its notes wrapped into lines."""

    x: float
    y: float
    width: float
    height: float
    name: str
    notes: str
    is_stacked: bool

    @property
    def top(self) -> float:
        return self.y - self.height / 2

    @property
    def symbol_y(self) -> float:
        """The middle of the symbol under the box."""
        return self.y + self.height / 2 + _NECK + symbols.SIZE / 2


def _spots(contents: Mapping[Box, Cell], placed: Mapping[Box, Place]) -> dict[Box, _Spot]:
    """Turn columns and rows into points. All boxes are equally wide, and those of a row are equally high."""
    widest_name = max(_name_room(cell.name) for cell in contents.values())
    room = min(max(_LEAST_NAME_ROOM, widest_name), _MOST_NAME_ROOM)
    width = room + 2 * _PADDING
    names = {box: lettering.wrap(cell.name, room, NAME_SIZE) for box, cell in contents.items()}
    notes = {
        box: "\n".join(lettering.wrap(note, width, NOTE_SIZE) for note in cell.notes) for box, cell in contents.items()
    }
    rows = defaultdict(list)
    for box, place in placed.items():
        rows[place.row].append(box)

    spots, top = {}, 0.0
    for _, row in sorted(rows.items()):
        above = _GAP if any(contents[box].heading or contents[box].rank for box in row) else 0.0
        height = max(lettering.height(names[box], NAME_SIZE) for box in row) + 2 * _PADDING
        below = max(lettering.height(notes[box], NOTE_SIZE) for box in row)
        for box in row:
            x, y = placed[box].column * (width + _GAP), top + above + height / 2
            spots[box] = _Spot(x, y, width, height, names[box], notes[box], placed[box].is_stacked)
        top += above + height + _NECK + symbols.SIZE + below + _DROP + _ROW_GAP
    return spots


def _name_room(name: str) -> float:
    """Return the width at which a name takes about two lines, with its words whole."""
    return max(lettering.widest_word(name, NAME_SIZE), lettering.width(lettering.legible(name), NAME_SIZE) / 1.7)


def _draw_lines_to_inputs(drawing: Drawing, box: Box, symbol: symbols.Symbol, spots: Mapping[Box, _Spot]) -> None:
    """Draw a line down from a gate's symbol to a crossbar, and a stem from that to each input or stack of inputs."""
    gate, inputs = spots[box], [spots[each] for each in box.inputs]
    crossbar = min(each.top for each in inputs) - _DROP
    if box.is_ordered:
        crossbar -= _RANK_ROOM

    stem_ends: dict[float, float] = defaultdict(float)  # by their horizontal place
    for each in inputs:
        if each.is_stacked:  # the stem passes at its left, and a twig joins them
            x, y = each.x - (each.width + _GAP) / 2, each.y
            drawing.shape([(x, y), (each.x - each.width / 2, y)], role="edge")
        else:
            x, y = each.x, each.top
        stem_ends[x] = max(stem_ends[x], y)
    for x, y in stem_ends.items():
        drawing.shape([(x, crossbar), (x, y)], role="edge")

    start = gate.symbol_y + symbol.foot
    if gate.notes:  # the line passes behind them
        under_symbol = gate.symbol_y + symbols.SIZE / 2
        drawing.shape([(gate.x, start), (gate.x, under_symbol + 2)], role="edge")
        start = under_symbol + 4 + lettering.height(gate.notes, NOTE_SIZE)
    drawing.shape([(gate.x, start), (gate.x, crossbar)], role="edge")
    drawing.shape([(min(gate.x, *stem_ends), crossbar), (max(gate.x, *stem_ends), crossbar)], role="edge")


def _draw_cell(drawing: Drawing, cell: Cell, spot: _Spot) -> None:
    """Draw a box with its name, and under it the symbol with its signs and notes."""
    x, y = spot.x, spot.symbol_y
    drawing.shape([(x, spot.y + spot.height / 2), (x, y - symbols.SIZE / 2)], role="edge")
    drawing.shape(rectangle(x, spot.y, spot.width, spot.height), "#f7f7f7", role="box")
    drawing.label(spot.name, x, spot.y, NAME_SIZE)
    drawing.label(cell.heading, x, spot.top - _GAP / 2, NOTE_SIZE, GREY)
    drawing.label(cell.rank, x + 3, spot.top - 6, NOTE_SIZE, GREY, "left")

    beside = x + _BESIDE
    if symbols.TRIGGER in cell.marks:
        symbols.TRIGGER.draw(drawing, beside + 16 if cell.transfer else beside, y, scale=0.9)
    if symbols.TRIGGERED in cell.marks:
        symbols.TRIGGERED.draw(drawing, x - 28, y - 2, scale=0.9)
    if cell.transfer:  # a small triangle hangs from the neck
        neck = y - symbols.SIZE / 2 - _NECK / 2
        drawing.shape([(x, neck), (beside, neck), (beside, y - 13.3)], role="edge")
        symbols.TRANSFER.symbol.draw(drawing, beside, y - 4, WHITE, cell.transfer, scale=0.62)

    cell.symbol.draw(drawing, x, y, cell.fill, cell.text)
    bottom = y + cell.symbol.outline[:, 1].max()
    drawing.label(spot.notes, x, bottom + 3 + lettering.height(spot.notes, NOTE_SIZE) / 2, NOTE_SIZE, GREY)


def _sign(meaning: symbols.Meaning, drawing: Drawing, x: float, y: float) -> None:
    meaning.draw(drawing, x + 4, y + 1, scale=0.5)
