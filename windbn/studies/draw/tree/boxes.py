"""Which boxes a fault tree's picture has, and what each of them says.

``outline`` opens each gate once, from the top down, for as long as there is room. A gate that is met again becomes a
transfer symbol, and one for which there is no room is folded. ``cells`` then gives each box its symbol and its notes.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import networkx as nx

from windbn.base.checks import as_name
from windbn.model.events import Event
from windbn.model.gates import Gate
from windbn.model.lifetimes import Constant
from windbn.model.ordering import causes, reachable
from windbn.model.tree import FaultTree
from windbn.present import numbers
from windbn.present.charts.drawing import check_boxes
from windbn.present.text import counted
from windbn.studies.draw.tree import symbols
from windbn.studies.draw.tree.symbols import Meaning, Symbol

Nodes = Mapping[str, Gate | Event]

_FEWEST_INPUTS = 4  # a gate with room for fewer is better folded whole
_FULL_ENOUGH = 0.8  # of the most boxes
_MOST_NAMED = 3


@dataclass(eq=False)
class Box:
    """A node's place in the picture. A node that several gates list has a box under each.

    Attributes:
        name: The node, or None for a box that stands for several.
        inputs: The boxes under it, if it is an opened gate.
        rest: The nodes that a box with no name stands for.
        is_ordered: Whether the order of the inputs matters. They then go from left to right.
    """

    name: str | None
    inputs: list["Box"] = field(default_factory=list)
    rest: Sequence[str] = ()
    is_ordered: bool = False


@dataclass(frozen=True)
class Outline:
    """The boxes of a picture.

    Attributes:
        nodes: The model's gates and events, as the user declared them.
        roots: The top box, and then those of the other trees that bear on it.
        boxes: All the boxes, with each gate before its inputs.
        uses: How many gates list each node, whether they are drawn or not.
    """

    nodes: Nodes
    roots: list[Box]
    boxes: list[Box]
    uses: Mapping[str, int]


@dataclass(frozen=True)
class Cell:
    """What a box says.

    Attributes:
        name: The text in the box.
        symbol: The symbol under the box.
        fill: The symbol's colour.
        text: The text in the symbol.
        notes: The lines under the symbol.
        meaning: The symbol's entry in the key. A gate's symbol needs none.
        transfer: The number of the transfer symbols that lead here, if there are any.
        heading: Why a tree beside the top's is shown.
        rank: The box's place among the inputs of a gate that has them in order.
        marks: The small signs beside the symbol.
    """

    name: str
    symbol: Symbol
    fill: str
    text: str = ""
    notes: Sequence[str] = ()
    meaning: Meaning | None = None
    transfer: str = ""
    heading: str = ""
    rank: str = ""
    marks: Sequence[Meaning] = ()

    @classmethod
    def of(cls, name: str, meaning: Meaning, text: str = "", notes: Sequence[str] = ()) -> "Cell":
        """Return a cell with one of the key's symbols."""
        return cls(name, meaning.symbol, meaning.fill, text, notes, meaning)


def outline(tree: FaultTree, top: str, most: int) -> Outline:
    """Return about ``most`` boxes for the tree under ``top``, and for the other trees that bear on it."""
    nodes = _declared_nodes(tree)
    reached = _nearest_first(nodes, top, _influences(tree))
    uses = Counter(each for name in reached for each in _inputs(nodes[name]))
    tops = [name for name in reached if name == top or name not in uses]
    whole = len(tops) + uses.total()
    check_boxes(min(whole, most))
    if whole <= most:
        return Outline(nodes, *_opened(nodes, tops, whole, whole), uses)
    # Wide gates are first held to a share, so that one of them leaves room for the others.
    for widest in range(max(most // 4, _FEWEST_INPUTS), max(most, _FEWEST_INPUTS) + 1):
        roots, boxes = _opened(nodes, tops, most, widest)
        if len(boxes) >= _FULL_ENOUGH * most:
            break
    return Outline(nodes, roots, boxes, uses)


def _declared_nodes(tree: FaultTree) -> dict[str, Gate | Event]:
    """Return the nodes, with each member of a common-cause group an event again.

    In the checked tree a member is a gate, whose first input is its own independent failure.
    """
    nodes = dict(tree.nodes)
    for group in tree.common_cause.values():
        nodes |= {member: tree.nodes[causes(tree.nodes[member])[0]] for member in group.members}
    return nodes


def _inputs(node: Gate | Event) -> tuple[str, ...]:
    return node.inputs if isinstance(node, Gate) else ()


def _influences(tree: FaultTree) -> dict[str, list[str]]:
    """Return what bears on each node and is not beneath it: its triggers, and the gates that may take it as a spare."""
    found = defaultdict(list)
    for name, node in tree.nodes.items():
        spares = node.spares if isinstance(node, Gate) else ()
        for each in (*tree.triggers.get(name, ()), *spares):
            found[each].append(name)
    return dict(found)


def _nearest_first(nodes: Nodes, top: str, influences: Mapping[str, Sequence[str]]) -> list[str]:
    """Return the top and all that bears on it, breadth first. The picture shows its trees in this order."""
    found, seen = [top], {top}
    for name in found:
        for each in (*causes(nodes[name]), *influences.get(name, ())):
            if each not in seen:
                seen.add(each)
                found.append(each)
    return found


def _opened(nodes: Nodes, tops: Sequence[str], most: int, widest: int) -> tuple[list[Box], list[Box]]:
    """Open gates breadth first, with at most ``widest`` boxes under each. Return the roots, and all the boxes."""
    roots = [Box(tops[0]), *_boxes_for(nodes, tops[1:], widest)]
    boxes, opened = list(roots), set()
    for box in boxes:  # the list grows as gates are opened
        if box.name is None or box.name in opened:
            continue
        node = nodes[box.name]
        room = max(most - len(boxes), _FEWEST_INPUTS if box is roots[0] else 0)  # the top is always opened
        if isinstance(node, Gate) and room >= min(len(node.inputs), _FEWEST_INPUTS):
            opened.add(box.name)
            box.is_ordered = node.is_dynamic
            box.inputs = _boxes_for(nodes, node.inputs, min(room, widest), box.is_ordered)
            boxes += box.inputs
    return roots, boxes


def _boxes_for(nodes: Nodes, names: Sequence[str], room: int, is_ordered: bool = False) -> list[Box]:
    """Return a box for each name, or for as many as fit and one for the rest.

    Gates are kept before events, since they show the structure. Of inputs that are in order, the first are kept.
    """
    if len(names) <= room:
        return [Box(name) for name in names]
    ranked = names if is_ordered else sorted(names, key=lambda name: isinstance(nodes[name], Event))
    kept = set(ranked[: room - 1])
    rest = [name for name in names if name not in kept]
    return [*(Box(name) for name in names if name in kept), Box(None, rest=rest)]


def cells(model: nx.DiGraph, tree: FaultTree, plan: Outline) -> dict[Box, Cell]:
    """Return what each box of an outline says. ``model`` is the user's graph, and ``tree`` the same once checked."""
    nodes = plan.nodes
    groups = {member: name for name, group in tree.common_cause.items() for member in group.members}
    scaled_by = {as_name(key): list(map(str, given)) for key, given in model.nodes(data="scaling") if given}
    times_drawn = Counter(box.name for box in plan.boxes)
    shared_gates = [box.name for box in plan.boxes if box.inputs and times_drawn[box.name] > 1]
    transfers = {name: str(number) for number, name in enumerate(shared_gates, start=1)}

    found = {}
    for box in plan.boxes:
        name = box.name
        if name is None:
            more = f"{len(box.rest):,} more {'trees' if box in plan.roots else 'inputs'}"
            found[box] = Cell.of(more, symbols.FOLDED, notes=_amounts(nodes, box.rest))
            continue
        node = nodes[name]
        if isinstance(node, Event):
            found[box] = _event_cell(name, node, plan.uses.get(name, 0), groups.get(name), scaled_by.get(name, []))
        elif box.inputs:
            symbol, text = symbols.of_gate(node)
            found[box] = Cell(name, symbol, symbols.GATE_FILL, text, transfer=transfers.get(name, ""))
        elif name in transfers:
            found[box] = Cell.of(name, symbols.TRANSFER, transfers[name])
        else:
            found[box] = Cell.of(name, symbols.FOLDED, notes=_amounts(nodes, node.inputs))

    _add_ranks(found, nodes)
    _add_dormancies_and_triggers(found, tree, nodes)
    _add_headings(found, tree, plan)
    return found


def _event_cell(name: str, event: Event, uses: int, group: str | None, scaled_by: Sequence[str]) -> Cell:
    text = f"×{uses}" if uses > 1 else ""
    if event.house:
        law = event.lifetimes[0]
        is_failed = isinstance(law, Constant) and law.probability == 1
        return Cell.of(name, symbols.HOUSE, text, ["set to failed" if is_failed else "set to working"])

    notes = [] if group is None else [f"group {group}"]
    factors = [factor for condition in event.conditions for factor in condition.bands]
    depends_on = list(dict.fromkeys([*factors, *scaled_by, *event.watched()]))
    if depends_on:
        notes.append(f"depends on {_listed(depends_on)}")
    if group is not None:
        return Cell.of(name, symbols.GROUP_MEMBER, text, notes)
    return Cell.of(name, symbols.REPEATED if uses > 1 else symbols.BASIC, text, notes)


def _amounts(nodes: Nodes, names: Iterable[str]) -> list[str]:
    """Return notes that count the gates and the events among these nodes and under them."""
    hidden = reachable(names, lambda name: _inputs(nodes[name]))
    gates = sum(isinstance(nodes[name], Gate) for name in hidden)
    counts = {"gate": gates, "event": len(hidden) - gates}
    return [counted(count, noun) for noun, count in counts.items() if count]


def _add_ranks(found: dict[Box, Cell], nodes: Nodes) -> None:
    """Number the inputs of the gates that have them in order."""
    for box in found:
        if box.name is None or not box.is_ordered:
            continue
        gate = nodes[box.name]
        if isinstance(gate, Gate) and gate.kind == "spare":
            ranks = ["primary", *(f"spare {number}" for number in range(1, len(box.inputs)))]
        else:
            ranks = [str(number) for number in range(1, len(box.inputs) + 1)]
        for each, rank in zip(box.inputs, ranks, strict=False):
            if each.name is not None:
                found[each] = replace(found[each], rank=rank)


def _add_dormancies_and_triggers(found: dict[Box, Cell], tree: FaultTree, nodes: Nodes) -> None:
    triggered_by = defaultdict(list)
    for trigger, dependents in tree.triggers.items():
        for dependent in dependents:
            triggered_by[dependent].append(trigger)

    for box, cell in found.items():
        name = box.name
        if name is None:
            continue
        notes, marks = list(cell.notes), []
        if name in tree.dormancy and _ages(nodes[name]):
            notes.append(f"dormancy {numbers.quantity(tree.dormancy[name])}")
        if name in tree.triggers:
            notes.append(f"triggers {_listed(tree.triggers[name])}")
            marks.append(symbols.TRIGGER)
        if name in triggered_by:
            notes.append(f"triggered by {_listed(triggered_by[name])}")
            marks.append(symbols.TRIGGERED)
        found[box] = replace(cell, notes=notes, marks=marks)


def _add_headings(found: dict[Box, Cell], tree: FaultTree, plan: Outline) -> None:
    """Say above each tree but the first why it is in the picture."""
    watched = {each for node in plan.nodes.values() if isinstance(node, Event) for each in node.watched()}
    for root in plan.roots[1:]:
        if root.name in tree.triggers:
            found[root] = replace(found[root], heading="trigger")
        elif root.name in watched:
            found[root] = replace(found[root], heading="watched by a case")
        elif root.name is not None:
            found[root] = replace(found[root], heading="shares a spare")


def _ages(node: Gate | Event) -> bool:
    """Return whether a node can fail after time 0, so that a dormancy means something for it."""
    return isinstance(node, Event) and not all(isinstance(each, Constant) for each in node.lifetimes)


def _listed(names: Sequence[str]) -> str:
    if len(names) <= _MOST_NAMED:
        return ", ".join(names)
    named = names[: _MOST_NAMED - 1]
    return ", ".join([*named, f"{len(names) - len(named)} more"])
