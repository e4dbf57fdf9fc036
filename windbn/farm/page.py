"""The page about a farm."""

from windbn.app.page.sections import Page, Section, chart_of
from windbn.farm.model.farm import Farm
from windbn.farm.plots import breakdown, by_year
from windbn.farm.result import Simulation
from windbn.farm.text import simulation
from windbn.present import html as markup

_ASSUMPTIONS = (
    "A stopped turbine does not fail, but it ages. Turbines fail independently, but share the weather.",
    "Stopped turbines are served first, then failed parts of running ones, and then services. Work that has begun is "
    "not broken off for them before its crew must go home.",
    "A vessel's work is planned at the start of each shift, unless it is on call or works day and night.",
    "A vessel sets out only if it can work and be back within the shift and its weather limits. Forecasts are perfect.",
    "Spare parts are always at hand, and each job takes its given hours.",
    "The intervals are those of the mean over the runs. They do not allow for doubt about the inputs.",
)


def farm_page(farm: Farm, result: Simulation) -> Page:
    yearly = ("time_availability", "failures_per_turbine")
    parts = ("downtime_h", "stopped_h", *["costs"] * bool(result.annual_cost.mean))
    charts = [
        *(chart_of(by_year, result, f"{of.replace('_', ' ')}, by year", of=of) for of in yearly),
        *(chart_of(breakdown, result, f"A breakdown of {of}", of=of) for of in parts),
    ]
    sections = [
        Section("Results", body=markup.paragraphs(simulation(result))),
        Section("Pictures", charts=tuple(each for chart in charts for each in chart)),
        Section("Model", body=farm._repr_html_() or ""),
        Section("Assumptions", points=_ASSUMPTIONS),
    ]
    return Page(farm.name or "Wind farm", [farm.description or ""], sections, result.agree)
