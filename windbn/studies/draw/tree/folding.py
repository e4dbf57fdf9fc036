"""Which boxes a fault tree's picture has: each gate opened once, from the top down, while there is room."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from windbn.model.events import Event
from windbn.model.gates import Gate
from windbn.model.ordering import causes
from windbn.model.tree import FaultTree
from windbn.present.charts.drawing import check_boxes

Nodes = Mapping[str, Gate | Event]

_FEWEST_INPUTS = 4  # a gate with room for fewer is better folded whole


@dataclass(eq=False)
class Box:
    """A node's place in the picture. One with no ``name`` stands for the nodes in ``rest``.

    Inputs that are in order go from left to right.
    """

    name: str | None
    inputs: list["Box"] = field(default_factory=list)
    rest: Sequence[str] = ()
    is_ordered: bool = False


@dataclass(frozen=True)
class Outline:
    """``boxes`` has each gate before its inputs. ``uses`` counts the gates that list a node, drawn or not."""

    roots: list[Box]
    boxes: list[Box]
    uses: Mapping[str, int]


def declared(tree: FaultTree) -> dict[str, Gate | Event]:
    """The nodes, with each member of a common-cause group an event again."""
    nodes = dict(tree.nodes)
    for group in tree.common_cause.values():
        nodes |= {member: tree.nodes[causes(tree.nodes[member])[0]] for member in group.members}
    return nodes


def inputs(node: Gate | Event) -> tuple[str, ...]:
    return node.inputs if isinstance(node, Gate) else ()


def influences(tree: FaultTree) -> dict[str, list[str]]:
    """What bears on a node and is not beneath it: its triggers, and the gates that may take it as a spare."""
    found = defaultdict(list)
    for name, node in tree.nodes.items():
        for each in (*tree.triggers.get(name, ()), *(node.spares if isinstance(node, Gate) else ())):
            found[each].append(name)
    return dict(found)


def under(names: Iterable[str], step: Callable[[str], Sequence[str]]) -> list[str]:
    """The named nodes and all that steps lead to from them, the nearest first."""
    found = list(dict.fromkeys(names))
    seen = set(found)
    for name in found:
        for each in step(name):
            if each not in seen:
                seen.add(each)
                found.append(each)
    return found


def outline(nodes: Nodes, top: str, most: int, others: Mapping[str, Sequence[str]]) -> Outline:
    """About ``most`` boxes for the tree under ``top``, and for those that its cases watch or ``others`` lead to."""
    reached = under([top], lambda name: (*causes(nodes[name]), *others.get(name, ())))
    uses = Counter(each for name in reached for each in inputs(nodes[name]))
    tops = [name for name in reached if name == top or name not in uses]
    whole = len(tops) + uses.total()
    check_boxes(min(whole, most))
    if whole <= most:
        return Outline(*_opened(nodes, tops, whole, whole), uses)
    # Wide gates are first held to a share, so that one of them leaves room for the others.
    for widest in range(max(most // 4, _FEWEST_INPUTS), max(most, _FEWEST_INPUTS) + 1):
        roots, boxes = _opened(nodes, tops, most, widest)
        if len(boxes) >= 0.8 * most:
            break
    return Outline(roots, boxes, uses)


def _opened(nodes: Nodes, tops: Sequence[str], most: int, widest: int) -> tuple[list[Box], list[Box]]:
    roots = [Box(tops[0]), *_some(nodes, tops[1:], widest)]
    boxes, opened = list(roots), set()
    for box in boxes:
        if box.name is None or box.name in opened:
            continue
        names = inputs(nodes[box.name])
        room = max(most - len(boxes), _FEWEST_INPUTS if box is roots[0] else 0)
        if room >= min(len(names), _FEWEST_INPUTS):
            opened.add(box.name)
            box.is_ordered = isinstance(gate := nodes[box.name], Gate) and gate.is_dynamic
            box.inputs = _some(nodes, names, min(room, widest), box.is_ordered)
            boxes += box.inputs
    return roots, boxes


def _some(nodes: Nodes, names: Sequence[str], room: int, is_ordered: bool = False) -> list[Box]:
    """A box for each name, or for as many as fit and one for the rest. Gates go first, as they show the structure."""
    if len(names) <= room:
        return [Box(name) for name in names]
    ranked = names if is_ordered else sorted(names, key=lambda name: isinstance(nodes[name], Event))
    kept = set(ranked[: room - 1])
    return [*(Box(name) for name in names if name in kept), Box(None, rest=[n for n in names if n not in kept])]
