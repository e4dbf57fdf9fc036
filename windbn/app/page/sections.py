"""The page's sections, each made from one study."""

import logging
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import networkx as nx

from windbn.app.page import assumptions
from windbn.app.summaries import SUMMARIES
from windbn.base.errors import ArgumentError, LimitError
from windbn.model.events import Event
from windbn.model.paths import Paths
from windbn.present import html as markup
from windbn.present import text
from windbn.present.charts.files import drawn
from windbn.solvers.request import EVIDENCE
from windbn.studies.collapse import plots as collapse
from windbn.studies.collapse.collapse import collapse as solve_collapse
from windbn.studies.collapse.model import CollapseModel
from windbn.studies.draw import text as model_text
from windbn.studies.draw.network import picture as network
from windbn.studies.draw.tree import picture as tree
from windbn.studies.explain import plots as importance
from windbn.studies.explain.explain import explain
from windbn.studies.reliability.analyze import read_job
from windbn.studies.reliability.check import check
from windbn.studies.reliability.plots import rates, reliability
from windbn.studies.risk import plots as exceedance
from windbn.studies.risk.risk import risk
from windbn.studies.sensitivity import plots as sensitivity
from windbn.studies.sensitivity.sensitivity import sensitivity as find_sensitivity
from windbn.studies.sweep.sliders import sliders

_log = logging.getLogger("windbn")
_MOST_CONSEQUENCES = 4
_CHART, _TALL_CHART = (5.4, 3.7), (5.4, 4.6)
_MOST_FOR_SENSITIVITY, _MOST_FOR_POSTERIORS = 300, 1000  # variables; both need dozens of analyses


@dataclass(frozen=True)
class Section:
    """``lead`` is plain text and the rest is HTML. A ``diagram`` keeps its width, and ``charts`` share the page's."""

    title: str
    lead: str = ""
    body: str = ""
    diagram: str = ""
    charts: tuple[str, ...] = ()
    points: tuple[str, ...] = ()
    sliders: dict[str, Any] | None = None


@dataclass(frozen=True)
class Page:
    title: str
    lines: list[str]
    sections: list[Section]
    agree: bool | None


def _summary(result: Any) -> str:
    return markup.paragraphs(SUMMARIES[type(result)](result), skip=1)


def chart_of(
    draw: Callable[..., Any], result: Any, words: str, size: tuple[float, float] = _CHART, **options: Any
) -> tuple[str, ...]:
    """Nothing for a result that has no such picture."""
    try:
        return (markup.image(drawn(draw, size, result, **options), words),)
    except ArgumentError:
        return ()


def collapse_page(model: CollapseModel) -> Page:
    result = solve_collapse(model, check=True)
    sections = [
        Section(
            "Results",
            body=_summary(result),
            charts=chart_of(collapse.collapse, result, "The four situations", (7.5, 3.8)),
        ),
        Section("Model", body=model._repr_html_() or ""),
        Section("Assumptions", points=assumptions.OF_COLLAPSE),
    ]
    return Page(model.name or "Collapse", [model.description or ""], sections, result.agree)


class TreePage:
    """``arguments`` are those of ``analyze``."""

    def __init__(self, graph: nx.DiGraph, arguments: dict[str, Any]) -> None:
        self.graph, self.arguments = graph, arguments
        self.job = read_job(arguments | {"model": graph})
        self.request = self.job.request
        self.result = self.job.run("auto", "fast")
        self.agree: bool | None = None
        self._at_one_time = self._only("node", "uncertainty", "seed", "max_memory", *EVIDENCE) | {
            "at": self.job.times[0]
        }

    def _only(self, *keys: str) -> dict[str, Any]:
        return {key: self.arguments[key] for key in keys}

    def page(self) -> Page:
        makers = {
            "Results": self._results,
            "Another wind": self._sliders,
            "Model": self._model,
            "Assumptions": lambda: Section("", points=tuple(assumptions.of_tree(self.request, self.result))),
            "Bayesian network": self._network,
            "Importance": self._importance,
            "Sensitivity": self._sensitivity,
            "Risk": self._risk,
            "Cross-check": self._check,
        }
        sections = []
        for title, make in makers.items():
            _log.info(title.lower())
            try:
                section = make()
            except (ArgumentError, LimitError) as error:
                section = Section("", lead=f"Left out, because {error}")
            sections += [replace(section, title=section.title or title)] if section else []
        title, *lines = text.heading(self.result)
        return Page(title, [self.graph.graph.get("description") or "", *lines], sections, self.agree)

    def _needs_exact(self) -> None:
        if self.result.sampling:
            raise LimitError("the model can only be sampled.")

    def _results(self) -> Section:
        charts = chart_of(reliability.reliability, self.result, "Reliability over time")
        return Section(
            "", body=_summary(self.result), charts=charts + chart_of(rates.hazard, self.result, "Hazard over time")
        )

    def _sliders(self) -> Section | None:
        if not self.request.model.environment:
            return None
        self._needs_exact()
        if not (data := sliders(Paths(self.graph, self.request.model), self.arguments, self.job, self.result)):
            raise ArgumentError("no factor with a Weibull distribution bears on the node.")
        how = (
            "reweights the results for its bands, which is exact"
            if "bands" in data
            else "shows an analysis made for that position"
        )
        name = data["factor"]
        lead = f"Move the Weibull distribution of {name}. The page {how}."
        return Section("Another wind" if "wind" in name.lower() else "Another climate", lead=lead, sliders=data)

    def _model(self) -> Section:
        node = self.result.node if self.result.node in map(str, self.graph) else None
        figure = drawn(tree.tree, tree.tree_size(self.graph, node=node, most=30), self.graph, node=node, most=30)
        return Section(
            "", diagram=markup.image(figure, "The fault tree"), body=markup.paragraphs(model_text.model(self.graph))
        )

    def _network(self) -> Section:
        has_numbers = self.result.method == "bn" and len(self.request.network) <= _MOST_FOR_POSTERIORS
        options = self._only(*EVIDENCE) | {"at": self.job.times[0], "posteriors": has_numbers}
        shape = {"uncertainty": self.arguments["uncertainty"], "most": 30}
        figure = drawn(network.network, network.network_size(self.graph, **shape), self.graph, **shape, **options)
        return Section("", diagram=markup.image(figure, "The Bayesian network, with each node's probability"))

    def _importance(self) -> Section:
        self._needs_exact()
        result = explain(self.graph, cut_sets=10, **self._at_one_time)
        return Section(
            "", body=_summary(result), charts=chart_of(importance.importance, result, "The events' criticality")
        )

    def _sensitivity(self) -> Section:
        self._needs_exact()
        if len(self.request.query.network) > _MOST_FOR_SENSITIVITY:
            raise LimitError("the model is large. The command 'windbn sensitivity' gives it.")
        result = find_sensitivity(self.graph, tolerance=self.arguments["tolerance"], **self._at_one_time)
        if not result.ranking:
            raise ArgumentError("the model has no parameter or factor to vary.")
        tornado = partial(chart_of, sensitivity.sensitivity, result, size=_TALL_CHART)
        charts = tornado("What moves the reliability")
        charts += tornado("What moves the mean life", of="mttf") if math.isfinite(result.mttf) else ()
        charts += chart_of(reliability.reliability, result, "Reliability with its credible band") if result.band else ()
        return Section("", body=_summary(result), charts=charts)

    def _risk(self) -> Section:
        events = [node for node in self.request.model.nodes.values() if isinstance(node, Event) and not node.house]
        named = Counter(name for each in events for name in each.consequences)
        shared = [name for name, count in named.items() if count == len(events)][:_MOST_CONSEQUENCES]
        skipped = ", ".join(name for name in named if name not in shared)
        period = float(self.job.times[0])
        results = [
            risk(self.graph, period, of=name, **self._only("given", "uncertainty", "max_memory"))
            for name in ("count", *shared)
        ]
        is_partial = any(self.arguments[key] for key in EVIDENCE if key != "given")
        lead = "Every event of the model counts here." + " Of the evidence, only the bands apply." * is_partial
        if skipped:
            lead += (
                f" Totals need an amount for every event, and are for at most {_MOST_CONSEQUENCES} names."
                f" Left out: {skipped}."
            )
        return Section(
            "",
            lead=lead,
            body="".join(markup.paragraphs(SUMMARIES[type(each)](each)) for each in results),
            charts=sum(
                (
                    chart_of(exceedance.exceedance, each, f"The chance that {each.of} reaches a level")
                    for each in results
                ),
                (),
            ),
        )

    def _check(self) -> Section:
        self._needs_exact()
        result = check(
            self.graph, **self._only("at", "node", "uncertainty", "tolerance", "seed", "max_memory", *EVIDENCE)
        )
        self.agree = result.agree
        return Section("", body=_summary(result))
