"""The result of a risk calculation."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from windbn.base.arrays import Array
from windbn.base.cross_check import Check
from windbn.base.display import Displayed
from windbn.base.plain_data import plain

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Ranking:
    """For each event, P(total >= ``at_least``) over the same with the event made perfect. Rank 1 is the largest."""

    metric: str
    of: str
    at_least: float
    probability: float
    ratios: Mapping[str, float]
    ranks: Mapping[str, int]


@dataclass(frozen=True)
class AnyFailure:
    """P(any event fails), and its bounds if the events' correlation were unknown, or known only to be positive."""

    probability: float
    low: float
    high: float
    high_if_positive: float


@dataclass(frozen=True, eq=False)
class Rounding:
    """Each grid's first total and its step, and guaranteed bounds from rounding all amounts down, and all up."""

    grids: tuple[tuple[float, float], ...]
    exceedance_low: Array
    exceedance_high: Array
    quantiles: Mapping[str, tuple[float, float]]


@dataclass(frozen=True, eq=False, kw_only=True)
class Risk(Displayed):
    """The distribution of a total over a period: of the number of failures, or of a named consequence.

    ``probabilities`` and ``exceedance`` hold P(total = value) and P(total >= value) for each of ``values``.
    """

    model: str
    of: str
    over: float
    time_unit: str
    repeat: bool
    evidence: tuple[str, ...]
    values: Array
    probabilities: Array
    exceedance: Array
    beyond: float
    mean: float
    quantiles: Mapping[str, float]
    at_least: float
    probability_at_least: float
    probability_at_least_bounds: tuple[float, float]
    dependent: bool
    exceedance_if_independent: Array
    probability_at_least_if_independent: float
    unknown_correlation: tuple[float, float]
    any_failure: AnyFailure
    importance: Mapping[str, float]
    rankings: tuple[Ranking, ...]
    kendall: tuple[tuple[float, ...], ...]
    method: str
    rounding: Rounding | None
    error: float
    notes: tuple[str, ...]
    checks: tuple[Check, ...]
    agree: bool | None

    def __repr__(self) -> str:
        return (
            f"Risk(of={self.of!r}, mean={self.mean}, at_least={self.at_least}, "
            f"probability_at_least={self.probability_at_least}, method={self.method!r}, error={self.error:.2g})"
        )

    def to_dict(self) -> dict[str, Any]:
        """What ``windbn risk --json`` prints."""
        return plain(self)

    def to_frame(self) -> "pd.DataFrame":
        """One row for each value."""
        import pandas as pd

        return pd.DataFrame({"value": self.values, "probability": self.probabilities, "exceedance": self.exceedance})
