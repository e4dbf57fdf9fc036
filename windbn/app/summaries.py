"""The text for each type of result."""

from collections.abc import Callable
from typing import Any

from windbn.farm import text as farm_text
from windbn.farm.result import FarmSweep, Simulation
from windbn.fitting.growth import text as growth_text
from windbn.fitting.growth.result import GrowthFit
from windbn.fitting.life import text as life_text
from windbn.fitting.life.result import LifeFit
from windbn.fitting.wind import text as wind_text
from windbn.fitting.wind.result import WindFit
from windbn.present import text
from windbn.studies.collapse import text as collapse_text
from windbn.studies.collapse.result import Collapse
from windbn.studies.explain import text as explanation_text
from windbn.studies.explain.result import Explanation
from windbn.studies.reliability import comparison_text
from windbn.studies.reliability import text as analysis_text
from windbn.studies.reliability.comparison import Comparison
from windbn.studies.reliability.result import Analysis
from windbn.studies.risk import text as risk_text
from windbn.studies.risk.result import Risk
from windbn.studies.sensitivity import text as sensitivity_text
from windbn.studies.sensitivity.result import Sensitivity
from windbn.studies.sweep import text as sweep_text
from windbn.studies.sweep.result import Sweep

SUMMARIES: dict[type, Callable[[Any], text.Paragraphs]] = {
    Analysis: analysis_text.analysis,
    Collapse: collapse_text.collapse,
    Comparison: comparison_text.comparison,
    Explanation: explanation_text.explanation,
    GrowthFit: growth_text.growth_fit,
    LifeFit: life_text.life_fit,
    WindFit: wind_text.wind_fit,
    Risk: risk_text.risk,
    Sensitivity: sensitivity_text.sensitivity,
    Simulation: farm_text.simulation,
    FarmSweep: farm_text.farm_sweep,
    Sweep: sweep_text.sweep,
}
