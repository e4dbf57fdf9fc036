"""Results and models in Jupyter: a result as its tables, and a fault tree or its network as a picture."""

import sys
from dataclasses import fields
from typing import Any

import networkx as nx

from windbn.app.summaries import SUMMARIES
from windbn.base.display import as_html
from windbn.base.errors import WindbnError
from windbn.farm import text as farm_text
from windbn.farm.model.farm import Farm
from windbn.present import html as markup
from windbn.present import text
from windbn.present.charts.files import drawn
from windbn.studies.collapse.model import CollapseModel, Exceedance, NodeFailure
from windbn.studies.compile.compile import Network
from windbn.studies.draw import text as model_text
from windbn.studies.draw.network.picture import network, network_size
from windbn.studies.draw.tree.picture import tree, tree_size


def install() -> None:
    """In a running IPython, a graph that a user built by hand gets its picture too."""
    if (module := sys.modules.get("IPython")) and (shell := module.get_ipython()):
        formatter = shell.display_formatter.formatters["text/html"]
        if nx.DiGraph not in formatter:
            formatter.for_type(nx.DiGraph, _tree)


@as_html.register
def _tree(graph: nx.DiGraph) -> str | None:
    if "top" not in graph.graph:
        return None  # some other graph
    try:
        return markup.image(drawn(tree, tree_size(graph), graph), "The fault tree")
    except WindbnError as error:
        return markup.paragraphs(text.paragraphs(["This fault tree cannot be drawn yet:", *str(error).splitlines()]))


@as_html.register
def _network(compiled: Network) -> str:
    graph, uncertainty = compiled._graph, compiled._uncertainty
    figure = drawn(
        network, network_size(graph, uncertainty=uncertainty), graph, posteriors=False, uncertainty=uncertainty
    )
    return markup.image(figure, "The Bayesian network")


@as_html.register
def _farm(farm: Farm) -> str:
    return markup.paragraphs(farm_text.farm(farm))


def _result(result: object) -> str:
    return markup.paragraphs(SUMMARIES[type(result)](result))


for _kind in SUMMARIES:
    as_html.register(_kind, _result)


@as_html.register
def _collapse_model(model: CollapseModel) -> str:
    def plain(value: Any) -> Any:
        if isinstance(value, NodeFailure):
            return f"failure of {value.node} by {value.at}"
        if isinstance(value, dict):
            return {
                key: f"({model_text.words(plain(each))})" if isinstance(each, dict) else plain(each)
                for key, each in value.items()
            }
        return vars(value) if isinstance(value, Exceedance) else value

    given = ((each.name, getattr(model, each.name)) for each in fields(model))
    rows = [[key, model_text.words(plain(value))] for key, value in given if value is not None]
    return markup.paragraphs(text.paragraphs(text.table([["collapse model", ""], *rows], names=2)))
