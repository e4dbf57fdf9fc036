"""The report's section on sensitivity."""

import math
from functools import partial

from windbn.base.errors import ArgumentError, LimitError
from windbn.present.page import TALL_CHART, Section, chart_of, summary
from windbn.studies.reliability.context import ReportContext
from windbn.studies.sensitivity import plots, text
from windbn.studies.sensitivity.sensitivity import sensitivity_of

_MOST_VARIABLES = 300  # of the network, since the study takes dozens of analyses


def section(context: ReportContext) -> Section:
    """Show what moves the reliability and the mean life most, and the credible band."""
    context.refuse_if_sampled()
    if len(context.request.query.network) > _MOST_VARIABLES:
        raise LimitError("the model is large. The command 'windbn sensitivity' gives it.")
    result = sensitivity_of(context.at_first_time(), context.options)
    if not result.ranking:
        raise ArgumentError("the model has no parameter or factor to vary.")

    charts = chart_of(plots.sensitivity, result, "What moves the reliability", TALL_CHART)
    if math.isfinite(result.mttf):
        charts += chart_of(partial(plots.sensitivity, of="mttf"), result, "What moves the mean life", TALL_CHART)
    if result.band:
        charts += chart_of(plots.credible_band, result, "Reliability with its credible band")
    return Section(charts=charts, body=summary(text.sensitivity(result)))
