"""The Bayesian network after a stage of the compiler, with posteriors on its nodes."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import networkx as nx
import numpy as np

from windbn.base.arguments import check_count
from windbn.base.arrays import Array
from windbn.base.units import number_text
from windbn.model.evidence import Bands, CheckedEvidence, Evidence, Names, SeenBand, Time, Times
from windbn.model.tree import FaultTree
from windbn.model.validation import read_tree
from windbn.network.stages import STAGES, check_times_to_failure, stage_graph
from windbn.present.charts.drawing import INK, Drawing, KeyEntry, curve, rectangle, tint
from windbn.present.charts.files import drawn
from windbn.present.charts.style import GREY, WHITE
from windbn.solvers.question import Question
from windbn.solvers.table import methods
from windbn.studies.draw.network.folding import folded
from windbn.studies.draw.network.layout import Layout, Slot, layout
from windbn.studies.draw.network.marginals import CheckedQuestion, Marginals, marginals
from windbn.studies.draw.network.nodes import FOLDED_SHIFT, LOOKS, MARKED_WEIGHT, SLANT, Card, Figures, Look, look_of
from windbn.studies.reliability.result import Analysis
from windbn.studies.reliability.text import sampler_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_NODES = 40

_ARROW_LENGTH, _ARROW_HALF_WIDTH = 5.5, 2.2
_EDGE_WEIGHT = 0.8
_DIRECT, _INDIRECT, _CUT = "-", "--", ":"
_EDGE_MEANINGS = {_INDIRECT: "path through folded nodes", _CUT: "cut by an intervention"}
_SUFFIX_MEANINGS = {"_life": "a waiting part's life in use", "_own": "a failure without the triggers"}
_EXACT_WHEN_STATIC = {"bn": "the Bayesian network", "exact": "decision diagrams"}
"""Short names for the methods that give a static tree's exact values at the asked times."""


@dataclass(frozen=True, kw_only=True)
class NetworkOptions:
    """What a network's picture shows. The fields are the arguments of ``network`` that have the same names."""

    stage: str = "uncertainty"
    most: int = MOST_NODES
    posteriors: bool = True


def network(
    model: nx.DiGraph,
    ax: "Axes | None" = None,
    *,
    stage: str = "uncertainty",
    at: Time | None = None,
    posteriors: bool = True,
    uncertainty: bool = True,
    most: int = MOST_NODES,
    failed_by: Times | None = None,
    working_at: Times | None = None,
    failed_at: Times | None = None,
    given: Bands | None = None,
    force_failed: Names | None = None,
    force_working: Names | None = None,
) -> "Axes":
    """Draw the Bayesian network after one of the compiler's stages, with causes above their effects.

    A gate or an event shows its probability of having failed by ``at``, and a state node that by its own time. A factor
    shows the probabilities of its bands, and an uncertainty node the means of its parameters. These posteriors are the
    full model's at every stage. The text grows and shrinks with the axes.

    Args:
        model: A fault tree.
        ax: The matplotlib axes to draw on. By default a new figure is made, of a size that suits the picture.
        stage: ``"gates"``, ``"environment"``, ``"uncertainty"`` or ``"intermediate"``.
        at: The time of the posteriors. By default the model's mission time, or else one year.
        posteriors: False draws only the structure, which takes no inference.
        uncertainty: False holds every parameter at its given value.
        most: About how many nodes to draw. The others are folded into those.
        failed_by: Nodes that were seen to have failed by a time, as ``{node: time}``.
        working_at: Nodes that were seen still working at a time.
        failed_at: Nodes that were seen to fail at a moment.
        given: Factors that are known to be in a band, as ``{factor: band}``.
        force_failed: Nodes that are made to fail at time 0.
        force_working: Nodes that are made never to fail.

    Returns:
        The axes.

    Raises:
        ModelError: The model is not valid.
        ArgumentError: An argument is not valid, or a node has no time to failure, as above a ``not`` gate.
        ImpossibleEvidenceError: The evidence has probability zero.
        LimitError: The picture would have more than 1,000 nodes.

    Examples:
        >>> import windbn as wb
        >>> from matplotlib.figure import Figure
        >>> ax = wb.plot.network(wb.load("geared_turbine"), Figure().subplots(), stage="gates", posteriors=False)
        >>> "gearbox" in [label.get_text() for label in ax.texts]
        True
    """
    evidence = Evidence.of(
        failed_by=failed_by,
        working_at=working_at,
        failed_at=failed_at,
        given=given,
        force_failed=force_failed,
        force_working=force_working,
    )
    question = Question.of(model, at, evidence=evidence, uncertainty=uncertainty)
    return _drawing(question, NetworkOptions(stage=stage, most=most, posteriors=posteriors)).paint(ax)


def network_figure(question: Question, options: NetworkOptions) -> "Figure":
    """Return the network's picture as a whole figure, which pyplot does not know of."""
    size = network_size(question, options)
    return drawn(_drawing(question, options).paint, size)


def network_size(question: Question, options: NetworkOptions) -> tuple[float, float]:
    """Return the width and height of a figure that suits the network, in inches.

    It takes no inference, and it is the same for any time and evidence, so that such pictures can be compared.
    """
    view = _View.of(replace(question, at=None, evidence=Evidence()), options)
    figures = {name: Figures.typical(view.question.tree, name, kind) for name, kind in view.kinds.items()}
    return view.drawing(figures, caption=["."] * 3).inches()


def _drawing(question: Question, options: NetworkOptions) -> Drawing:
    view = _View.of(question, options)
    caption = _added_names(view.question.tree)
    if not options.posteriors:
        return view.drawing(dict.fromkeys(view.graph, Figures()), caption + _evidence(view.question.evidence))
    found = marginals(view.question, view.graph)
    caption += [
        _about_numbers(view.question, view.kinds.values()),
        " ".join(_evidence(view.question.evidence)) or "No evidence.",
        _about_method(view.question, found),
    ]
    return view.drawing({name: Figures.of(found, name) for name in view.graph}, caption)


@dataclass(frozen=True)
class _View:
    """The part of a network that is drawn.

    Attributes:
        question: The time and the evidence.
        stage: The compiler's stage.
        graph: The nodes that are drawn, as ``folded`` gives them.
        total: How many nodes the whole network has.
    """

    question: CheckedQuestion
    stage: str
    graph: nx.DiGraph
    total: int

    @classmethod
    def of(cls, question: Question, options: NetworkOptions) -> "_View":
        tree = read_tree(question.model)
        check_times_to_failure(tree)
        whole = stage_graph(tree, options.stage, question.uncertainty)
        checked = CheckedQuestion.of(question, tree)
        graph = folded(whole, tree.top, _marks(checked.evidence), check_count("most", options.most))
        return cls(checked, options.stage, graph, len(whole))

    @property
    def kinds(self) -> dict[str, str]:
        """The kind of each node that is drawn."""
        return dict(self.graph.nodes(data="kind"))

    def drawing(self, figures: Mapping[str, Figures], caption: list[str]) -> Drawing:
        """Return the whole picture, with these numbers on its nodes and these sentences under it."""
        graph, evidence = self.graph, self.question.evidence
        marks = _marks(evidence)
        cards = {}
        for name, node in graph.nodes(data=True):
            cards[name] = Card.of(
                name,
                node["kind"],
                figures[name],
                marks=marks.get(name, ()),
                hides=node["hides"],
                arrows=graph.in_degree(name),
            )
        placed = layout(graph, {name: card.size for name, card in cards.items()})

        drawing = Drawing()
        dashes_used = _draw_edges(drawing, graph, placed, cards, evidence.forced)
        for name, card in cards.items():
            card.draw(drawing, *placed.centre(name))

        key = _key(self.kinds.values(), any(card.is_marked for card in cards.values()), dashes_used)
        if len(graph) < self.total:
            caption = [*caption, f"{len(graph):,} of the network's {self.total:,} nodes are drawn."]
        model, title = self.question.tree.name, f"stage {STAGES.index(self.stage) + 1}, {self.stage}"
        drawing.frame(f"{model}: {title}" if model else title.capitalize(), key, caption)
        return drawing


def _marks(evidence: CheckedEvidence) -> dict[str, list[str]]:
    """Return what was seen of each node, or done to it."""
    marks = {name: [f"forced {'failed' if failed else 'working'}"] for name, failed in evidence.forced.items()}
    for seen in evidence.observations:
        # An observation's words begin with the node's name, which the node shows already.
        words = seen.band if isinstance(seen, SeenBand) else seen.finding
        marks.setdefault(seen.name, []).append(f"seen: {words}")
    return marks


def _draw_edges(
    drawing: Drawing, graph: nx.DiGraph, placed: Layout, cards: Mapping[str, Card], forced: Collection[str]
) -> set[str]:
    """Draw every edge with its arrowhead, and return the dashes that were used."""
    used = set()
    for child, card in cards.items():
        x, y = placed.centre(child)
        width, height = card.size
        tip = y - height / 2
        if card.is_folded:
            tip -= FOLDED_SHIFT

        # The arrows end side by side, in the order in which they arrive, so that they do not cross at the last moment.
        layer_above = placed.layers[child] - 1
        parents = sorted(graph.pred[child], key=lambda parent: placed.x[Slot(parent, layer_above)])
        spacing = min(9, (width - 3 * SLANT) / max(len(parents) - 1, 1))
        for at, parent in enumerate(parents):
            port = x + spacing * (at - (len(parents) - 1) / 2)
            base = tip - _ARROW_LENGTH
            line = np.vstack([*_route(placed, parent, cards[parent], layer_above, port), (port, base)])
            dashes = _dashes(graph, parent, child, forced)
            used.add(dashes)
            drawing.shape(line, None, GREY, _EDGE_WEIGHT, dashes, role="edge")
            head = [(port, tip), (port - _ARROW_HALF_WIDTH, base), (port + _ARROW_HALF_WIDTH, base)]
            drawing.shape(head, GREY, GREY, 0.3)
    return used


def _route(placed: Layout, parent: str, card: Card, last_layer: int, port: float) -> list[Array]:
    """Return an edge's points from its parent's foot, with an S-bend under each layer. The last ends at ``port``."""
    x, y = placed.centre(parent)
    _, height = card.size
    pieces = [np.array([(x, y + height / 2)])]
    for layer in range(placed.layers[parent], last_layer + 1):
        upper, top, bottom = placed.x[Slot(parent, layer)], placed.bottoms[layer], placed.tops[layer + 1]
        if layer == last_layer:
            lower = port
            bottom -= _ARROW_LENGTH + FOLDED_SHIFT
        else:
            lower = placed.x[Slot(parent, layer + 1)]
        middle = (top + bottom) / 2
        pieces.append(curve((upper, top), (upper, middle), (lower, middle), (lower, bottom)))
    return pieces


def _dashes(graph: nx.DiGraph, parent: str, child: str, forced: Collection[str]) -> str:
    if child in forced:
        return _CUT
    return _INDIRECT if graph.edges[parent, child].get("indirect") else _DIRECT


def _key(kinds: Collection[str], has_marks: bool, dashes_used: Collection[str]) -> list[KeyEntry]:
    """Return the key to the shapes and lines that the picture has."""
    looks = [look_of(kind) for kind in dict.fromkeys([*LOOKS, *kinds]) if kind in kinds]
    key = [KeyEntry(partial(_kind_sign, look), look.words) for look in looks]
    if has_marks:
        key.append(KeyEntry(_mark_sign, "observed or forced"))
    for dashes, meaning in _EDGE_MEANINGS.items():
        if dashes in dashes_used:
            key.append(KeyEntry(partial(_edge_sign, dashes), meaning))
    return key


def _kind_sign(look: Look, drawing: Drawing, x: float, y: float) -> None:
    drawing.shape(look.around(x, y, 22, 11, slant=4), tint(look.colour), look.colour)


def _mark_sign(drawing: Drawing, x: float, y: float) -> None:
    drawing.shape(rectangle(x, y, 20, 10), WHITE, INK, MARKED_WEIGHT)


def _edge_sign(dashes: str, drawing: Drawing, x: float, y: float) -> None:
    drawing.shape([(x - 11, y), (x + 11, y)], None, GREY, _EDGE_WEIGHT, dashes)


def _added_names(tree: FaultTree) -> list[str]:
    """Return a sentence that explains the names of the nodes that spares and triggers add, if there are any."""
    added = [name.rstrip("_") for name in tree.wiring if name not in tree.nodes]  # a last "_" only avoids a clash
    meanings = [
        f"{suffix} is {meaning}"
        for suffix, meaning in _SUFFIX_MEANINGS.items()
        if any(name.endswith(suffix) for name in added)
    ]
    return [f"A name that ends in {', and one in '.join(meanings)}."] if meanings else []


def _evidence(evidence: CheckedEvidence) -> list[str]:
    """Return a sentence for the observations and one for the interventions, if there are any."""
    facts = {"Observed": [each.words for each in evidence.observations], "Intervention": evidence.interventions()}
    return [f"{what}: {'; '.join(each)}." for what, each in facts.items() if each]


def _about_numbers(question: CheckedQuestion, kinds: Collection[str]) -> str:
    unit = question.tree.time_unit
    meanings = {
        "state": "for a state, by its own time",
        "environment": "for a factor, of each band",
        "uncertainty": f"for a parameter, its mean (time unit: {unit})",
    }
    parts = [f"the probability of having failed by {number_text(question.time)} {unit}"]
    parts += [meaning for kind, meaning in meanings.items() if kind in kinds]
    return f"Numbers: {'; '.join(parts)}."


def _about_method(question: CheckedQuestion, found: Marginals) -> str:
    held = "" if question.asked.uncertainty else ", with parameters held at their given values"
    is_static = not question.tree.why_dynamic()
    used = dict.fromkeys(_method(each, is_static) for each in found.analyses)
    sentences = f"The numbers are the full model's at every stage{held}. Method: {' and '.join(used)}."
    if any(each.is_rough or each.interval for each in found.failed.values()):
        sentences += " A number after ≈ is approximate."
    return sentences


def _method(analysis: Analysis, is_static: bool) -> str:
    if analysis.sampling:
        return f"{sampler_name(analysis.method)} (± at {analysis.sampling.level:.0%} confidence)"
    if analysis.method not in _EXACT_WHEN_STATIC:
        return methods()[analysis.method].description
    name = _EXACT_WHEN_STATIC[analysis.method]
    return f"{name} (exact)" if is_static else name
