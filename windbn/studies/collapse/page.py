"""The report about a collapse model."""

from windbn.present import html
from windbn.present.page import Page, Section, chart_of, summary
from windbn.studies.collapse import plots, text
from windbn.studies.collapse.collapse import collapse
from windbn.studies.collapse.model import CollapseModel

_WIDE_CHART = (7.5, 3.8)  # in inches
_ASSUMPTIONS = (
    "The demands are independent of each other, and all probabilities are for one year.",
    "The safety system's failure and the collapse depend only on whether there is a demand.",
)


def collapse_page(model: CollapseModel) -> Page:
    """Solve and cross-check the model, and return the page with its results, its values and its assumptions."""
    result = collapse(model, check=True)
    charts = chart_of(plots.collapse, result, "The four situations", _WIDE_CHART)
    sections = [
        Section("Results", charts=charts, body=summary(text.collapse(result)), agree=result.agree),
        Section("Model", body=html.paragraphs(text.collapse_model(model))),
        Section("Assumptions", points=_ASSUMPTIONS),
    ]
    return Page(model.name or "Collapse", [model.description or ""], sections)
