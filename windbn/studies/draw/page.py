"""The report's sections that show the fault tree and its Bayesian network."""

from windbn.present import html
from windbn.present.page import Section
from windbn.solvers.network import NetworkSolver
from windbn.studies.draw import text
from windbn.studies.draw.network.picture import NetworkOptions, network_figure
from windbn.studies.draw.tree.picture import tree_figure
from windbn.studies.reliability.context import ReportContext

_MOST_BOXES = 30
_MOST_VARIABLES = 1000  # for the probabilities in the network's boxes, which take dozens of analyses


def tree_section(context: ReportContext) -> Section:
    """Show the fault tree under the asked node, and tables of all its factors, gates and events."""
    graph, asked = context.question.model, context.analysis.node
    # An event that windbn made for a common cause is not in the user's graph. The picture then starts at the top.
    node = asked if asked in map(str, graph) else None
    figure = tree_figure(graph, node=node, most=_MOST_BOXES)
    return Section(diagram=html.image(figure, "The fault tree"), body=html.paragraphs(text.model(graph)))


def network_section(context: ReportContext) -> Section:
    """Show the Bayesian network, with each node's probability if the network is small enough to solve."""
    is_solvable = context.analysis.method == NetworkSolver.method and len(context.request.network) <= _MOST_VARIABLES
    figure = network_figure(context.at_first_time(), NetworkOptions(most=_MOST_BOXES, posteriors=is_solvable))
    return Section(diagram=html.image(figure, "The Bayesian network, with each node's probability"))
