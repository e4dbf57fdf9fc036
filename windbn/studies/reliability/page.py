"""The report's sections on reliability: the results, the assumptions behind them, and their cross-check."""

from windbn.model.events import Event
from windbn.model.gates import Gate
from windbn.model.tree import FaultTree
from windbn.present.page import Section, chart_of, summary
from windbn.studies.reliability.check import comparison_of
from windbn.studies.reliability.context import ReportContext
from windbn.studies.reliability.plots.rates import hazard
from windbn.studies.reliability.plots.reliability import reliability_curves
from windbn.studies.reliability.text import analysis, comparison


def results_section(context: ReportContext) -> Section:
    """Show the main analysis, with its reliability and hazard over time."""
    result = context.analysis
    charts = chart_of(reliability_curves, result, "Reliability over time")
    charts += chart_of(hazard, result, "Hazard over time")
    return Section(charts=charts, body=summary(analysis(result)))


def check_section(context: ReportContext) -> Section:
    """Show what every solver answers, and whether they agree."""
    context.refuse_if_sampled()
    result = comparison_of(context.question, context.options)
    return Section(body=summary(comparison(result)), agree=result.agree)


def assumptions_section(context: ReportContext) -> Section:
    """List what a reader must accept before relying on the numbers."""
    tree = context.request.model
    events = [node for node in tree.nodes.values() if isinstance(node, Event)]

    if all(lifetime.is_lifetime for event in events for lifetime in event.lifetimes):
        points = ["Every part is new at time 0, and none is repaired."]
    else:
        points = ["A part with an unavailability is repaired as its formula says. No other part is repaired."]
    points += _dependence(tree)
    for name in tree.environment:
        if name not in tree.time_shared:
            points.append(f"The exposure to {name} is fixed: a turbine spends its whole life at one draw of it.")
    if any(event.watched() for event in events):
        points.append("A case that depends on a node's state sets the part's whole lifetime, from time 0.")
    if context.analysis.parameters:
        points.append(
            "Each event's uncertain parameters are independent of the other events'. Results are averages over them."
        )
    else:
        points.append("Every parameter is taken as known.")
    points += tree.notes
    points.append(
        "The stated errors are those of the computation. They say nothing of how well the model fits a real turbine."
    )
    return Section(points=tuple(points))


def _dependence(tree: FaultTree) -> list[str]:
    """Return the assumptions about how the parts bear on each other."""
    gate_kinds = {node.kind for node in tree.nodes.values() if isinstance(node, Gate)}
    links = ["factors", "states"]
    if "spare" in gate_kinds:
        links.append("spares")
    if tree.triggers:
        links.append("triggers")

    points = [f"Parts fail independently, but for the {', '.join(links)} and common-cause groups that the model names."]
    if "spare" in gate_kinds:
        points.append("A spare takes over at once, and the switch never fails.")
        points.append("While a spare waits, it ages at its dormancy times its pace in use.")
    if "pand" in gate_kinds:
        points.append(
            "A 'pand' gate fails only if its inputs fail in order. Those that fail together count as in order."
        )
    if tree.triggers:
        points.append("What a node triggers fails at the same instant as the node, even while it waits as a spare.")
    return points
