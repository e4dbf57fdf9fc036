"""A power-law process that was fitted to failures."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from windbn.base.arrays import Array
from windbn.base.display import Displayed
from windbn.base.errors import ArgumentError
from windbn.base.plain_data import plain
from windbn.base.units import HOURS
from windbn.model.families import PowerLaw
from windbn.tables.dropped import Dropped

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Scatter:
    """Pearson's chi-squared test. The ``dispersion`` is the statistic over its degrees of ``freedom``.

    If the test fails, intervals are widened as for a variance ``inflation`` times that of a Poisson process.
    """

    statistic: float
    freedom: int
    p_value: float
    dispersion: float
    inflation: float
    is_overdispersed: bool


@dataclass(frozen=True)
class Trend:
    """The likelihood-ratio test of a constant rate, and Laplace's statistic.

    The ``direction`` of the rate is "falling", "rising", or "none" if the test is not significant at the fit's level.
    """

    direction: str
    deviance: float
    p_value: float
    laplace: float


@dataclass(frozen=True)
class GrowthCandidate:
    """One model, by maximum likelihood. ``p_value`` tests it against the one whose past age is fitted."""

    name: str
    beta: float
    rho: float
    past_age: float
    rate: float
    log_likelihood: float
    aic: float
    p_value: float


@dataclass(frozen=True)
class Forecast:
    """At ``horizon`` after the data's end: one system's ``rate``, and the fleet's ``count`` of failures until then."""

    horizon: float
    rate: float
    rate_interval: tuple[float, float]
    count: float
    count_interval: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Curves:
    """One system's fitted rate with its interval, and its observed and fitted mean cumulative count."""

    times: Array
    rate: Array
    low: Array
    high: Array
    starts: Array
    ends: Array
    observed_rate: Array
    count_times: Array
    observed_count: Array
    fitted_times: Array
    fitted_count: Array
    is_exact: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class GrowthFit(Displayed):
    """One system fails at the rate rho beta (t + past_age)^(beta - 1), where t is the time since the records began.

    ``c`` is rho beta, and ``rate`` is the rate at the ``end`` of the data, when so many ``systems`` were watched. An
    open end of one of the ``intervals`` is 0 or infinite. ``time_unit`` is None if the data name none.
    """

    beta: float
    rho: float
    past_age: float
    c: float
    rate: float
    intervals: dict[str, tuple[float, float]]
    level: float
    beta_at_limit: bool
    past_age_fitted: bool
    past_age_identified: bool | None
    trend: Trend
    goodness: Scatter | None
    between_systems: Scatter | None
    comparison: tuple[GrowthCandidate, ...]
    preferred: str | None
    forecasts: tuple[Forecast, ...]
    estimator: str
    method: str
    failures: int
    systems: float
    exposure: float
    end: float
    time_unit: str | None
    data: str = ""
    layout: str = ""
    component: str | None = None
    since: str | None = None
    until: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    rows_used: int = 0
    dropped: tuple[Dropped, ...] = ()
    changes: tuple[str, ...] = ()
    output: str | None = None
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    curves: Curves = field(repr=False)

    def __repr__(self) -> str:
        return f"GrowthFit(beta={self.beta:.6g}, rho={self.rho:.6g}, past_age={self.past_age:.6g})"

    def as_intensity(self) -> PowerLaw:
        """The process in years, from the end of the data on, as a farm takes it."""
        if self.time_unit is None:
            raise ArgumentError("the growth fit's data name no time unit. Fit them again, with time_unit.")
        years = HOURS[self.time_unit] / HOURS["year"]
        return PowerLaw(self.rho / years**self.beta, self.beta, (self.end + self.past_age) * years)

    def to_dict(self) -> dict[str, Any]:
        """What ``windbn fit growth --json`` prints."""
        return plain(self)

    def to_frame(self) -> "pd.DataFrame":
        """One row for each estimate and forecast, with its interval. A horizon counts from the end of the data."""
        import pandas as pd

        rows = [
            (name, 0.0 if name == "rate" else None, getattr(self, name), *ends) for name, ends in self.intervals.items()
        ]
        for each in self.forecasts:
            rows.append(("rate", each.horizon, each.rate, *each.rate_interval))
            rows.append(("count", each.horizon, each.count, *each.count_interval))
        return pd.DataFrame(rows, columns=["quantity", "horizon", "estimate", "low", "high"])
