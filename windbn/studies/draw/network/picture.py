"""The Bayesian network after a compiler stage, with posteriors on its nodes."""

from collections.abc import Collection, Mapping
from functools import partial
from typing import TYPE_CHECKING

import networkx as nx
import numpy as np

from windbn.base.arguments import check_count
from windbn.base.errors import ArgumentError
from windbn.model.evidence import Bands, Names, Time, Times
from windbn.model.validation import read_tree
from windbn.network.stages import STAGES, stage_graph
from windbn.present.charts.drawing import INK, Drawing, Sign, curve, rectangle, tint
from windbn.present.charts.style import GREY
from windbn.studies.draw.marginals import Question, marginals
from windbn.studies.draw.network import labels as words
from windbn.studies.draw.network.folding import folded
from windbn.studies.draw.network.layout import Layout, layout
from windbn.studies.draw.network.nodes import LOOKS, MARKED, SLANT, Card, Look, look

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST = 40

_ARROW = 5.5
_EDGES = {"--": "path through folded nodes", ":": "cut by an intervention"}


def network(
    model: nx.DiGraph,
    ax: "Axes | None" = None,
    *,
    stage: str = "uncertainty",
    at: Time | None = None,
    posteriors: bool = True,
    uncertainty: bool = True,
    most: int = MOST,
    failed_by: Times | None = None,
    working_at: Times | None = None,
    failed_at: Times | None = None,
    given: Bands | None = None,
    force_failed: Names | None = None,
    force_working: Names | None = None,
) -> "Axes":
    """Draw the network after one of the compiler's stages, with causes above their effects.

    With ``posteriors``, a gate or an event shows its probability of having failed by ``at``, a state node that by its
    own time, a factor its bands, and an uncertainty node its parameters' means. These are the full model's at every
    stage. ``at``, ``uncertainty`` and the evidence are as for ``analyze``. More than ``most`` nodes are folded.

    >>> import windbn as wb
    >>> from matplotlib.figure import Figure
    >>> model = wb.load("starter")
    >>> ax = network(model, Figure(network_size(model), layout="constrained").subplots())
    """
    graph = _stage_graph(model, stage, uncertainty)
    question = Question.of(
        read_tree(model),
        at,
        failed_by=failed_by,
        working_at=working_at,
        failed_at=failed_at,
        given=given,
        force_failed=force_failed,
        force_working=force_working,
    )
    shown = folded(graph, question.tree.top, words.marks(question.evidence), check_count("most", most))
    found = marginals(model, question, shown, uncertainty=uncertainty) if posteriors else None
    numbers = {name: (words.values(found, name), words.bars(found, name)) for name in shown}
    caption = words.caption(question, found, {kind for _, kind in shown.nodes(data="kind")}, uncertainty)
    return _drawing(shown, len(graph), stage, question, numbers, caption).paint(ax)


def network_size(
    model: nx.DiGraph, *, stage: str = "uncertainty", uncertainty: bool = True, most: int = MOST
) -> tuple[float, float]:
    """The width and height of a figure that suits ``network``, in inches. It takes no inference."""
    graph, question = _stage_graph(model, stage, uncertainty), Question.of(read_tree(model), None)
    shown = folded(graph, question.tree.top, (), check_count("most", most))
    numbers = {name: words.placeholders(question.tree, name, kind) for name, kind in shown.nodes(data="kind")}
    return _drawing(shown, len(graph), stage, question, numbers, ["."] * 3).inches()


def _stage_graph(model: nx.DiGraph, stage: str, uncertainty: bool) -> nx.DiGraph:
    tree = read_tree(model)
    if tree.no_time_to_failure:
        reason = next(iter(tree.no_time_to_failure.values()))
        raise ArgumentError(
            f"the Bayesian network holds times to failure, and not every node has one: {reason}. "
            "Such a tree can be analyzed, and exported as Open-PSA or YAML."
        )
    return stage_graph(tree, stage, uncertainty)


def _drawing(
    graph: nx.DiGraph,
    total: int,
    stage: str,
    question: Question,
    numbers: Mapping[str, tuple[list[str], list[words.Bar]]],
    caption: list[str],
) -> Drawing:
    marks = words.marks(question.evidence)
    cards = {
        name: Card.of(name, node["kind"], *numbers[name], marks.get(name, ()), node["hides"], len(graph.pred[name]))
        for name, node in graph.nodes(data=True)
    }
    placed, drawing = layout(graph, {name: card.size for name, card in cards.items()}), Drawing()
    dashes = _draw_edges(drawing, graph, placed, cards, question.evidence.forced)
    for name, card in cards.items():
        card.draw(drawing, *placed.centre(name))

    kinds = dict.fromkeys(kind for _, kind in graph.nodes(data="kind"))
    looks = [look(kind) for kind in dict.fromkeys([*LOOKS, *kinds]) if kind in kinds]
    key: list[tuple[Sign, str]] = [(partial(_kind_sign, each), each.words) for each in looks]
    key += [(_mark_sign, "observed or forced")] * any(card.is_marked for card in cards.values())
    key += [(partial(_edge_sign, each), meaning) for each, meaning in _EDGES.items() if each in dashes]
    if len(graph) < total:
        caption = [*caption, f"{len(graph):,} of the network's {total:,} nodes are drawn."]
    title = f"stage {STAGES.index(stage) + 1}, {stage}"
    drawing.frame(f"{question.tree.name}: {title}" if question.tree.name else title.capitalize(), key, caption)
    return drawing


def _draw_edges(
    drawing: Drawing, graph: nx.DiGraph, placed: Layout, cards: Mapping[str, Card], forced: Collection[str]
) -> set[str]:
    """Returns the kinds of line that were used."""
    used = set()
    for child, card in cards.items():
        (x, y), (width, height), layer = placed.centre(child), card.size, placed.layers[child]
        parents = sorted(graph.pred[child], key=lambda parent: placed.x[parent, layer - 1])
        step = min(9, (width - 3 * SLANT) / max(len(parents) - 1, 1))
        for at, parent in enumerate(parents):
            port, tip = x + step * (at - (len(parents) - 1) / 2), y - height / 2 - 3 * card.is_folded
            start = placed.centre(parent)
            points = [np.array([(start[0], start[1] + cards[parent].size[1] / 2)])]
            for passed in range(placed.layers[parent], layer):
                is_last = passed + 1 == layer
                upper, lower = placed.x[parent, passed], port if is_last else placed.x[parent, passed + 1]
                top, bottom = placed.bands[passed][1], placed.bands[passed + 1][0] - (_ARROW + 3) * is_last
                middle = (top + bottom) / 2
                points.append(curve((upper, top), (upper, middle), (lower, middle), (lower, bottom)))
            points.append(np.array([(port, tip - _ARROW)]))
            used.add(dashes := ":" if child in forced else "--" if graph.edges[parent, child] else "-")
            drawing.shape(np.vstack(points), None, GREY, 0.8, dashes, role="edge")
            drawing.shape([(port, tip), (port - 2.2, tip - _ARROW), (port + 2.2, tip - _ARROW)], GREY, GREY, 0.3)
    return used


def _kind_sign(kind: Look, drawing: Drawing, x: float, y: float) -> None:
    drawing.shape(kind.around(x, y, 22, 11, slant=4), tint(kind.colour), kind.colour)


def _mark_sign(drawing: Drawing, x: float, y: float) -> None:
    drawing.shape(rectangle(x, y, 20, 10), "#ffffff", INK, MARKED)


def _edge_sign(dashes: str, drawing: Drawing, x: float, y: float) -> None:
    drawing.shape([(x - 11, y), (x + 11, y)], None, GREY, 0.8, dashes)
