"""The report's section on importance."""

from windbn.present.page import Section, chart_of, summary
from windbn.studies.explain.explain import explanation_of
from windbn.studies.explain.plots import importance_measure
from windbn.studies.explain.text import explanation
from windbn.studies.reliability.context import ReportContext

_CUT_SETS = 10


def section(context: ReportContext) -> Section:
    """Show the likeliest minimal cut sets and each event's importance."""
    context.refuse_if_sampled()
    result = explanation_of(context.at_first_time(), context.options, _CUT_SETS)
    charts = chart_of(importance_measure, result, "The events' criticality")
    return Section(charts=charts, body=summary(explanation(result)))
