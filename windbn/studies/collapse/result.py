"""The result of a collapse calculation."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from windbn.base.cross_check import Check
from windbn.base.display import Displayed
from windbn.base.plain_data import plain
from windbn.studies.collapse.model import SITUATIONS

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Improvement:
    """The chance of collapse with one term improved, and the ``factor`` by which that is lower."""

    probability: float
    factor: float
    limit_met: bool


@dataclass(frozen=True)
class Design:
    """A set of measures, its cost, and the chances with it."""

    measures: tuple[str, ...]
    cost: float
    probability: float
    situations: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Collapse(Displayed):
    """The chance of collapse in a year, and that of each of the four situations in the paper's order.

    ``cheapest`` is None if no set of the model's ``measures`` meets the limits.
    """

    model: str
    probability: float
    situations: tuple[float, ...]
    limit: float
    total_limit: float | None
    limit_met: bool
    demands: Mapping[str, float]
    demand: float
    safety_fails: Mapping[str, float]
    collapse: Mapping[str, Mapping[str, float]]
    safety_failed_given_collapse: float
    improve: float
    improvements: Mapping[str, Improvement]
    measures: tuple[str, ...]
    cheapest: Design | None
    method: str
    error: float
    notes: tuple[str, ...]
    checks: tuple[Check, ...]
    agree: bool | None

    def to_dict(self) -> dict[str, Any]:
        """What ``windbn collapse --json`` prints."""
        return plain(self)

    def to_frame(self) -> "pd.DataFrame":
        """One row for each situation."""
        import pandas as pd

        rows = [
            (*each, self.collapse[each[0]][each[1]], chance)
            for each, chance in zip(SITUATIONS, self.situations, strict=True)
        ]
        return pd.DataFrame(rows, columns=["condition", "safety", "collapse", "probability"])
