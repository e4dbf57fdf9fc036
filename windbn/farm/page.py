"""The report about a farm."""

from functools import partial

from windbn.farm import text
from windbn.farm.model.farm import Farm
from windbn.farm.options import SimulationOptions
from windbn.farm.plots import breakdown, by_year
from windbn.farm.result import Simulation
from windbn.farm.simulate import simulation_of
from windbn.present import html
from windbn.present.page import Page, Section, chart_of

_ASSUMPTIONS = (
    "A stopped turbine does not fail, but it ages. Turbines fail independently, but share the weather.",
    "Stopped turbines are served first, then failed parts of running ones, and then services. Work that has begun is "
    "not broken off for them before its crew must go home.",
    "A vessel's work is planned at the start of each shift, unless it is on call or works day and night.",
    "A vessel sets out only if it can work and be back within the shift and its weather limits. Forecasts are perfect.",
    "Spare parts are always at hand, and each job takes its given hours.",
    "The intervals are those of the mean over the runs. They do not allow for doubt about the inputs.",
)


def farm_page(farm: Farm, options: SimulationOptions, seed: int) -> Page:
    """Simulate and cross-check the farm, and return the page with its results, its values and its assumptions."""
    result = simulation_of(farm, options, seed=seed, check=True)
    sections = [
        Section("Results", body=html.paragraphs(text.simulation(result)), agree=result.agree),
        Section("Pictures", charts=_charts(result)),
        Section("Model", body=html.paragraphs(text.farm(farm))),
        Section("Assumptions", points=_ASSUMPTIONS),
    ]
    return Page(farm.name or "Wind farm", [farm.description or ""], sections)


def _charts(result: Simulation) -> tuple[str, ...]:
    totals = ["downtime_h", "stopped_h"]
    if result.annual_cost.mean:
        totals.append("costs")
    charts: tuple[str, ...] = ()
    for figure in ("time_availability", "failures_per_turbine"):
        charts += chart_of(partial(by_year, of=figure), result, f"{figure.replace('_', ' ')}, by year")
    for total in totals:
        charts += chart_of(partial(breakdown, of=total), result, f"A breakdown of {total}")
    return charts
