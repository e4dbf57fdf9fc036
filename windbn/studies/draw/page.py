"""The report's sections that show the fault tree and its Bayesian network."""

from windbn.present import html
from windbn.present.charts.files import drawn
from windbn.present.page import Section
from windbn.studies.draw import text
from windbn.studies.draw.network.picture import network, network_size
from windbn.studies.draw.tree.picture import tree, tree_size
from windbn.studies.reliability.context import ReportContext

_MOST_BOXES = 30
_MOST_VARIABLES = 1000  # for the probabilities in the network's boxes, which take dozens of analyses


def tree_section(context: ReportContext) -> Section:
    """Show the fault tree under the asked node, and tables of all its factors, gates and events."""
    graph, asked = context.question.model, context.analysis.node
    # An event that windbn made for a common cause is not in the user's graph. The picture then starts at the top.
    node = asked if asked in map(str, graph) else None
    figure = drawn(tree, tree_size(graph, node=node, most=_MOST_BOXES), graph, node=node, most=_MOST_BOXES)
    return Section(diagram=html.image(figure, "The fault tree"), body=html.paragraphs(text.model(graph)))


def network_section(context: ReportContext) -> Section:
    """Show the Bayesian network, with each node's probability if the network is small enough to solve."""
    question, evidence = context.question, context.question.evidence
    figure = drawn(
        network,
        network_size(question.model, uncertainty=question.uncertainty, most=_MOST_BOXES),
        question.model,
        at=context.first_time,
        posteriors=context.analysis.method == "bn" and len(context.request.network) <= _MOST_VARIABLES,
        uncertainty=question.uncertainty,
        most=_MOST_BOXES,
        failed_by=evidence.failed_by,
        working_at=evidence.working_at,
        failed_at=evidence.failed_at,
        given=evidence.given,
        force_failed=evidence.force_failed,
        force_working=evidence.force_working,
    )
    return Section(diagram=html.image(figure, "The Bayesian network, with each node's probability"))
