"""The results of ``analyze`` and ``check``."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from windbn.base.arrays import Array
from windbn.base.cross_check import Check, Confirmation
from windbn.base.display import Displayed
from windbn.base.plain_data import plain
from windbn.inference.curve import Curve
from windbn.inference.discretization import Iteration
from windbn.solvers.answer import Posterior, Sampling

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, kw_only=True)
class Analysis(Displayed):
    """A node's time to failure, and how it was obtained. ``analyze`` returns it.

    A node that can work again after failing, such as one above a ``not`` gate, has no time to failure. Its
    ``reliability`` is then the probability that it works at each time, it has no ``curve``, and its rates and mean life
    are NaN.

    Attributes:
        model: The model's name.
        node: The gate or event that was asked about.
        time_unit: The unit of every time. Rates are per that unit.
        evidence: Each observation, in words.
        interventions: Each forced node, in words.
        times: The asked times.
        reliability: P(T > t) at each of ``times``.
        unreliability: P(T <= t) at each of ``times``. It keeps its digits when it is tiny.
        density: The density of the time to failure at each of ``times``. Sampling gives NaN.
        hazard: The density divided by the reliability.
        mttf: The mean time to failure. It may be infinite.
        mttf_error: The largest error of ``mttf``.
        targets: The asked reliabilities.
        target_times: The time at which the reliability falls to each of ``targets``.
        environment: For each factor, the probability of each band given the evidence.
        environment_prior: The same before the evidence.
        parameters: For each event with uncertain parameters, the posterior of each of them. Sampling gives none.
        method: The method that gave the result: ``"bn"``, ``"exact"`` or ``"sample"``.
        engine: What did the inference for the method ``"bn"``, and otherwise None.
        tolerance: The error that was aimed for.
        error: The largest error of the reliability at any time. For sampling, it is the longest reach of a confidence
            interval at the asked times.
        relative_error: The largest error of the values at ``times``, as a share of their size.
        converged: Whether the tolerance was met.
        notes: What to know before relying on the result.
        history: The passes of dynamic discretization.
        sampling: The sample's size and confidence intervals, or None if the result was not sampled.
        curve: The reliability, density and hazard at any other time.
        working_at: The latest time at which the node itself was seen working, or None if it was not.
        remaining_life: The mean life that is left after ``working_at``, or None. Its error is ``mttf_error``.

    Examples:
        >>> import windbn as wb
        >>> result = wb.analyze(wb.load("geared_turbine"), at=1000)
        >>> result.reliability.round(4), round(result.mttf, -1), result.method
        (array([0.9513]), 13880.0, 'bn')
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
    working_at: float | None = None
    remaining_life: float | None = None

    def __repr__(self) -> str:
        return (
            f"Analysis(node={self.node!r}, times={self.times.tolist()}, reliability={self.reliability.tolist()}, "
            f"mttf={self.mttf}, method={self.method!r}, error={self.error:.2g}, converged={self.converged})"
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain data, as ``windbn analyze --json`` prints them. ``curve`` is left out."""
        return plain(self)

    def to_frame(self) -> "pd.DataFrame":
        """Return a data frame with one row for each asked time. A sampled result has its intervals too."""
        import pandas as pd

        columns = ("reliability", "unreliability", "density", "hazard")
        frame = pd.DataFrame({"time": self.times} | {name: getattr(self, name) for name in columns})
        if self.sampling:
            frame[["reliability_low", "reliability_high"]] = self.sampling.reliability
            frame[["unreliability_low", "unreliability_high"]] = self.sampling.unreliability
        return frame


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison(Displayed):
    """Several solvers' answers to one question, and whether they agree. ``check`` returns it.

    Attributes:
        agree: Whether every pair of solvers agrees within their errors. None if only one solver answered.
        solvers: The analysis of each solver that answered, under its name.
        skipped: The reason for each solver that did not.
        checks: For each pair of solvers, the value on which they differ most for what their errors allow.
        confirmed: How closely an independent method confirms the reliability and the mean life that ``analyze`` gives.
        notes: What to know before relying on the check. Each solver's analysis has its own notes.

    Examples:
        >>> import windbn as wb
        >>> result = wb.check(wb.load("starter"), samples=10_000, tolerance=1e-2)
        >>> result.agree, result.checks[0].method
        (True, 'bn and pgmpy')
    """

    agree: bool | None
    solvers: Mapping[str, Analysis]
    skipped: Mapping[str, str]
    checks: tuple[Check, ...]
    confirmed: tuple[Confirmation, ...] = ()
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"Comparison(agree={self.agree}, solvers={list(self.solvers)})"

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain data, as ``windbn check --json`` prints them."""
        return plain(self)

    def to_frame(self) -> "pd.DataFrame":
        """Return a data frame with one row for each solver and time."""
        import pandas as pd

        frames = {name: each.to_frame().assign(error=each.error) for name, each in self.solvers.items()}
        return pd.concat(frames, names=["solver"]).reset_index(level="solver").reset_index(drop=True)
