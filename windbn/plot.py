"""Pictures. Each function takes and returns matplotlib axes, and makes a new figure if it is given none."""

from windbn.app.plots import importance, reliability
from windbn.farm.plots import breakdown, by_year
from windbn.fitting.growth.plots import growth_fit
from windbn.fitting.life.plots import life_fit
from windbn.fitting.wind.plots import wind_fit
from windbn.studies.collapse.plots import collapse
from windbn.studies.draw.network.picture import network
from windbn.studies.draw.tree.picture import tree
from windbn.studies.reliability.plots.partition import partition
from windbn.studies.reliability.plots.rates import density, hazard
from windbn.studies.risk.plots import exceedance
from windbn.studies.sensitivity.plots import sensitivity
from windbn.studies.sweep.plots import sweep

__all__ = [
    "breakdown",
    "by_year",
    "collapse",
    "density",
    "exceedance",
    "growth_fit",
    "hazard",
    "importance",
    "life_fit",
    "network",
    "partition",
    "reliability",
    "sensitivity",
    "sweep",
    "tree",
    "wind_fit",
]
