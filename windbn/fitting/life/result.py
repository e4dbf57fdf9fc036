"""Lifetimes fitted to failures and survivors."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from windbn.base.arrays import Array
from windbn.base.display import Displayed
from windbn.base.plain_data import plain
from windbn.tables.dropped import Dropped

if TYPE_CHECKING:
    import pandas as pd

Interval = tuple[float, float]


@dataclass(frozen=True)
class LifeCandidate:
    """One family's best fit. A lower ``aic`` is better, and a gap under about 4 tells little."""

    distribution: str
    parameters: Mapping[str, float]
    log_likelihood: float
    aic: float


@dataclass(frozen=True)
class Update:
    """An ``event``'s uncertain parameters before and after the data, in the model's time unit: means and intervals.

    ``error`` is how far the draws that are written for the posterior may move the event's reliability.
    """

    event: str
    distribution: str
    prior: Mapping[str, float]
    prior_intervals: Mapping[str, Interval]
    parameters: Mapping[str, float]
    intervals: Mapping[str, Interval]
    error: float


@dataclass(frozen=True, eq=False, kw_only=True)
class ComponentLife:
    """With under two failures there is no ``lifetime``: the estimates are NaN, and only their intervals are known.

    ``exposure`` is the time for which parts were seen to work, and ``oldest`` the greatest age seen. ``survival`` is
    the share that lives beyond each of ``ages``, estimated with no family.
    """

    name: str
    failures: int
    survivors: int
    exposure: float
    oldest: float
    distribution: str
    parameters: Mapping[str, float]
    intervals: Mapping[str, Interval]
    mean_life: float
    mean_life_interval: Interval
    method: str
    comparison: tuple[LifeCandidate, ...]
    posterior: Update | None = None
    notes: tuple[str, ...]
    lifetime: Any = field(repr=False)
    ages: Array = field(repr=False)
    survival: Array = field(repr=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class LifeFit(Displayed):
    """A lifetime for each of ``components``. The properties are those of the only one, or None if there are more."""

    data: str
    time_unit: str | None
    level: float
    components: Mapping[str, ComponentLife]
    columns: Mapping[str, str]
    rows_used: int
    dropped: tuple[Dropped, ...]
    changes: tuple[str, ...]
    output: str | None
    notes: tuple[str, ...]

    def _only(self, key: str) -> Any:
        return getattr(next(iter(self.components.values())), key) if len(self.components) == 1 else None

    @property
    def distribution(self) -> str | None:
        return self._only("distribution")

    @property
    def parameters(self) -> Mapping[str, float] | None:
        return self._only("parameters")

    @property
    def intervals(self) -> Mapping[str, Interval] | None:
        return self._only("intervals")

    @property
    def lifetime(self) -> Any:
        """The distribution, ready for a model in the same time unit."""
        return self._only("lifetime")

    def __repr__(self) -> str:
        return f"LifeFit({ {name: each.lifetime for name, each in self.components.items()} })"

    def to_dict(self) -> dict[str, Any]:
        """What ``windbn fit life --json`` prints."""
        return {key: plain(self._only(key)) for key in ("distribution", "parameters", "intervals")} | plain(self)

    def to_frame(self) -> "pd.DataFrame":
        """One row for each parameter of each component, and one for its mean life."""
        import pandas as pd

        columns = ["component", "failures", "survivors", "distribution", "parameter", "estimate", "low", "high"]
        rows = [
            [each.name, each.failures, each.survivors, each.distribution, name, value, *ends]
            for each in self.components.values()
            for name, value, ends in [
                *((name, value, each.intervals[name]) for name, value in each.parameters.items()),
                ("mean_life", each.mean_life, each.mean_life_interval),
            ]
        ]
        return pd.DataFrame(rows, columns=columns)
