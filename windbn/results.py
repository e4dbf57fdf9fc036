"""The records that results hold, for type annotations. ``windbn`` itself exports the results."""

from windbn.base.cross_check import Check, Confirmation
from windbn.farm.result import Estimate, FarmPoint, Year
from windbn.fitting.growth.result import Curves, Forecast, GrowthCandidate, Scatter, Trend
from windbn.fitting.life.result import AllModes, ComponentLife, DeadOnArrival, LifeCandidate, Update
from windbn.fitting.wind.result import Goodness, Share
from windbn.inference.discretization import Iteration
from windbn.solvers.answer import Posterior, Sampling
from windbn.studies.collapse.result import Design, Improvement
from windbn.studies.explain.result import CutSet, Diagnosis, Importance
from windbn.studies.risk.result import AnyFailure, Ranking, Rounding
from windbn.studies.sensitivity.result import CredibleBand, Influence
from windbn.studies.sweep.result import Point
from windbn.tables.dropped import Dropped

__all__ = [
    "AllModes",
    "AnyFailure",
    "Check",
    "ComponentLife",
    "Confirmation",
    "CredibleBand",
    "Curves",
    "CutSet",
    "DeadOnArrival",
    "Design",
    "Diagnosis",
    "Dropped",
    "Estimate",
    "FarmPoint",
    "Forecast",
    "Goodness",
    "GrowthCandidate",
    "Importance",
    "Improvement",
    "Influence",
    "Iteration",
    "LifeCandidate",
    "Point",
    "Posterior",
    "Ranking",
    "Rounding",
    "Sampling",
    "Scatter",
    "Share",
    "Trend",
    "Update",
    "Year",
]
