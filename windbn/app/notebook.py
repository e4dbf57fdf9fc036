"""A fault tree or its Bayesian network as a picture in Jupyter. A result shows itself through its own folder."""

import sys

import networkx as nx

from windbn.base.errors import WindbnError
from windbn.present import html, text
from windbn.solvers.question import Question
from windbn.studies.compile.compile import Network
from windbn.studies.draw.network.picture import NetworkOptions, network_figure
from windbn.studies.draw.tree.picture import tree_figure


def install() -> None:
    """Tell a running IPython to draw any graph that is a fault tree, so that one built by hand gets its picture too."""
    shell = sys.modules["IPython"].get_ipython()
    if shell is None:
        return
    formatter = shell.display_formatter.formatters["text/html"]
    if nx.DiGraph not in formatter:
        formatter.for_type(nx.DiGraph, picture)


def picture(model: object) -> str | None:
    """Return the picture of a fault tree or a compiled network as HTML, and None for anything else."""
    if isinstance(model, Network):
        return _network_picture(model)
    if isinstance(model, nx.DiGraph) and "top" in model.graph:
        return _tree_picture(model)
    return None


def _tree_picture(graph: nx.DiGraph) -> str:
    try:
        return html.image(tree_figure(graph), "The fault tree")
    except WindbnError as error:
        return html.paragraphs(text.paragraphs(["This fault tree cannot be drawn yet:", *str(error).splitlines()]))


def _network_picture(compiled: Network) -> str:
    question = Question(compiled._graph, uncertainty=compiled._uncertainty)
    figure = network_figure(question, NetworkOptions(posteriors=False))
    return html.image(figure, "The Bayesian network")
