"""The report's section in which a reader moves the wind's distribution.

``sliders.py`` computes the curves, ``sliders.html`` holds the controls, and ``sliders.js`` redraws the curve.
"""

from pathlib import Path

from windbn.base.errors import ArgumentError
from windbn.base.plain_data import plain
from windbn.present.page import Section, fill_template
from windbn.studies.reliability.context import ReportContext
from windbn.studies.sweep.sliders import BandSliders, sliders

_TEMPLATE = Path(__file__).with_name("sliders.html")


def section(context: ReportContext) -> Section | None:
    """Show sliders for the scale and shape of a factor's Weibull distribution, if the model has any factor."""
    if not context.request.model.environment:
        return None
    context.refuse_if_sampled()
    data = sliders(context)
    if data is None:
        raise ArgumentError("no factor with a Weibull distribution bears on the node.")

    if isinstance(data, BandSliders):
        how = "reweights the results for its bands, which is exact"
    else:
        how = "shows an analysis made for that position"
    return Section(
        title="Another wind" if "wind" in data.factor.lower() else "Another climate",
        lead=f"Move the Weibull distribution of {data.factor}. The page {how}.",
        body=fill_template(_TEMPLATE, sliders=plain(data)),
    )
