# The public names. `__init__.py` imports each from here when it is first used.
from . import plot, results
from .app.export import export
from .app.files import init, load, models, save
from .app.page.report import report
from .app.validate.result import Validation
from .app.validate.validate import validate
from .base.errors import (
    ArgumentError,
    DataError,
    FileError,
    ImpossibleEvidenceError,
    LimitError,
    ModelError,
    Problem,
    WindbnError,
)
from .farm.model.farm import Farm
from .farm.result import FarmSweep, Simulation
from .farm.simulate import simulate
from .fitting.growth.fit import fit_growth
from .fitting.growth.result import GrowthFit
from .fitting.life.fit import fit_life
from .fitting.life.result import LifeFit
from .fitting.wind.fit import fit_wind
from .fitting.wind.result import WindFit
from .inference.curve import Curve
from .model.common_cause import CommonCause
from .model.environment import Factor
from .model.events import Case
from .model.families import Exponential, Gamma, Lognormal, Normal, PowerLaw, Weibull
from .model.scaling import Scaling
from .model.scipy_distributions import Beta, Triangular, Uniform
from .studies.collapse.collapse import collapse
from .studies.collapse.model import CollapseModel, Exceedance, NodeFailure
from .studies.collapse.result import Collapse
from .studies.compile.compile import Network, compile
from .studies.draw.draw import draw
from .studies.explain.explain import explain
from .studies.explain.result import Explanation
from .studies.reliability.analyze import analyze
from .studies.reliability.check import check
from .studies.reliability.result import Analysis, Comparison
from .studies.risk.result import Risk
from .studies.risk.risk import risk
from .studies.sensitivity.result import Sensitivity
from .studies.sensitivity.sensitivity import sensitivity
from .studies.sweep.result import Sweep
from .studies.sweep.sweep import sweep

__version__: str

__all__ = [
    "Analysis",
    "ArgumentError",
    "Beta",
    "Case",
    "Collapse",
    "CollapseModel",
    "CommonCause",
    "Comparison",
    "Curve",
    "DataError",
    "Exceedance",
    "Explanation",
    "Exponential",
    "Factor",
    "Farm",
    "FarmSweep",
    "FileError",
    "Gamma",
    "GrowthFit",
    "ImpossibleEvidenceError",
    "LifeFit",
    "LimitError",
    "Lognormal",
    "ModelError",
    "Network",
    "NodeFailure",
    "Normal",
    "PowerLaw",
    "Problem",
    "Risk",
    "Scaling",
    "Sensitivity",
    "Simulation",
    "Sweep",
    "Triangular",
    "Uniform",
    "Validation",
    "Weibull",
    "WindFit",
    "WindbnError",
    "analyze",
    "check",
    "collapse",
    "compile",
    "draw",
    "explain",
    "export",
    "fit_growth",
    "fit_life",
    "fit_wind",
    "init",
    "load",
    "models",
    "plot",
    "report",
    "results",
    "risk",
    "save",
    "sensitivity",
    "simulate",
    "sweep",
    "validate",
]
