"""The result of an analysis."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from windbn.base.arrays import Array
from windbn.base.display import Displayed
from windbn.base.plain_data import plain
from windbn.inference.curve import Curve
from windbn.inference.discretization import Iteration
from windbn.solvers.answer import Posterior, Sampling

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, kw_only=True)
class Analysis(Displayed):
    """One node's time to failure, and how it was obtained. Times are in ``time_unit``, and rates are per that unit.

    ``reliability``, ``unreliability``, ``density`` and ``hazard`` hold one value for each of ``times``, and
    ``target_times`` one for each of ``targets``. ``error`` is the largest error of the reliability at any time, and
    ``relative_error`` that of the values at ``times``, as a share of their size. In a result from ``sampling``, errors
    are the reach of confidence intervals, at the asked times. A node with no time to failure has no ``curve``.
    """

    model: str
    node: str
    time_unit: str
    evidence: tuple[str, ...]
    interventions: tuple[str, ...]
    times: Array
    reliability: Array
    unreliability: Array
    density: Array
    hazard: Array
    mttf: float
    mttf_error: float
    targets: Array
    target_times: Array
    environment: Mapping[str, Mapping[str, float]]
    environment_prior: Mapping[str, Mapping[str, float]]
    parameters: Mapping[str, Mapping[str, Posterior]]
    method: str
    engine: str | None
    tolerance: float
    error: float
    relative_error: float
    converged: bool
    notes: tuple[str, ...]
    history: tuple[Iteration, ...]
    sampling: Sampling | None
    curve: Curve | None = field(repr=False)

    def __repr__(self) -> str:
        return (
            f"Analysis(node={self.node!r}, times={self.times.tolist()}, reliability={self.reliability.tolist()}, "
            f"mttf={self.mttf}, method={self.method!r}, error={self.error:.2g}, converged={self.converged})"
        )

    def to_dict(self) -> dict[str, Any]:
        """What ``windbn analyze --json`` prints: every field but ``curve``."""
        return plain(self)

    def to_frame(self) -> "pd.DataFrame":
        """One row for each asked time."""
        import pandas as pd

        columns = ("reliability", "unreliability", "density", "hazard")
        frame = pd.DataFrame({"time": self.times} | {name: getattr(self, name) for name in columns})
        for name in columns[:2] if self.sampling else ():
            frame[[f"{name}_low", f"{name}_high"]] = getattr(self.sampling, name)
        return frame
