"""A Weibull law fitted to a site's wind."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from windbn.base.arrays import Array
from windbn.base.display import Displayed
from windbn.base.plain_data import plain
from windbn.model.families import Weibull
from windbn.tables.dropped import Dropped

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Share:
    """The share of all rows, calms too, above an ``edge``. ``low`` and ``high`` bound the ``observed`` one."""

    edge: float
    rows: int
    observed: float
    low: float
    high: float
    fitted: float


@dataclass(frozen=True)
class Goodness:
    """The largest ``distance`` between the observed and the fitted cumulative share, and its ``p_value``."""

    distance: float
    p_value: float


@dataclass(frozen=True, eq=False, kw_only=True)
class WindFit(Displayed):
    """Speeds are in m/s, at ``hub_height`` if there is one. ``unit`` and ``height`` are those of the data.

    ``scale`` and ``shape`` describe the speeds above zero. ``mean`` is the observed one, and like ``rows_used`` it
    counts the ``calms``. The rows say as much about the mean as ``independent_rows`` would that had no memory.
    ``values`` are the distinct speeds above zero, and ``counts`` how often each occurs.
    """

    data: str
    scale: float
    shape: float
    mean: float
    fitted_mean: float
    intervals: dict[str, tuple[float, float]]
    level: float
    shares: tuple[Share, ...]
    goodness: Goodness
    rows_used: int
    calms: int
    independent_rows: int
    blocks: int
    period: tuple[str, str] | None
    unit: str
    height: float | None
    hub_height: float | None
    shear: float | None
    columns: dict[str, str]
    dropped: tuple[Dropped, ...]
    changes: tuple[str, ...]
    output: str | None
    method: str
    notes: tuple[str, ...]
    values: Array = field(repr=False)
    counts: Array = field(repr=False)

    def __repr__(self) -> str:
        return f"WindFit(scale={self.scale:.5g}, shape={self.shape:.5g}, rows_used={self.rows_used})"

    @property
    def distribution(self) -> Weibull:
        """The fitted law, as a ``Factor`` takes it."""
        return Weibull(scale=self.scale, shape=self.shape)

    def to_dict(self) -> dict[str, Any]:
        """What ``windbn fit wind --json`` prints."""
        return plain(self)

    def to_frame(self) -> "pd.DataFrame":
        """One row for each parameter, the mean, and each share. ``fitted`` is the law's value of an observed one."""
        import pandas as pd

        fitted = {"scale": self.scale, "shape": self.shape, "mean": self.fitted_mean}
        rows = [(name, getattr(self, name), *ends, fitted[name]) for name, ends in self.intervals.items()]
        rows += [
            (f"share above {each.edge:g}", each.observed, each.low, each.high, each.fitted) for each in self.shares
        ]
        return pd.DataFrame(rows, columns=["quantity", "estimate", "low", "high", "fitted"])
