"""The report's section on risk."""

from collections import Counter

from windbn.model.events import Event
from windbn.model.tree import FaultTree
from windbn.present import html
from windbn.present.page import Section, chart_of
from windbn.studies.reliability.context import ReportContext
from windbn.studies.risk import text
from windbn.studies.risk.plots import exceedance
from windbn.studies.risk.result import COUNT
from windbn.studies.risk.risk import RiskQuestion, risk_of

_MOST_CONSEQUENCES = 4


def section(context: ReportContext) -> Section:
    """Show the distribution of the number of failures up to the first time, and of each consequence."""
    question = context.question
    shown, left_out = _consequences(context.request.model)

    body = ""
    charts: tuple[str, ...] = ()
    for name in (COUNT, *shown):
        about_total = RiskQuestion(
            model=question.model,
            over=context.first_time,
            of=name,
            evidence=question.evidence,
            uncertainty=question.uncertainty,
        )
        result = risk_of(about_total, context.options)
        body += html.paragraphs(text.risk(result))
        charts += chart_of(exceedance, result, f"The chance that {result.of} reaches a level")

    lead = "Every event of the model counts here."
    if any(name != "given" for name in question.evidence.arguments_used()):
        lead += " Of the evidence, only the bands apply."
    if left_out:
        lead += f" Totals need an amount for every event, and are for at most {_MOST_CONSEQUENCES} names."
        lead += f" Left out: {', '.join(left_out)}."
    return Section(lead=lead, charts=charts, body=body)


def _consequences(tree: FaultTree) -> tuple[list[str], list[str]]:
    """Return the names of the consequences to total, which every event must have, and the names of the others."""
    events = [node for node in tree.nodes.values() if isinstance(node, Event) and not node.house]
    events_with = Counter(name for event in events for name in event.consequences)
    complete = [name for name, count in events_with.items() if count == len(events)]
    shown = complete[:_MOST_CONSEQUENCES]
    return shown, [name for name in events_with if name not in shown]
