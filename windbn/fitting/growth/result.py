"""The result of ``fit_growth``."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from windbn.base.arguments import argument
from windbn.base.arrays import Array
from windbn.base.display import Displayed
from windbn.base.errors import ArgumentError
from windbn.base.plain_data import plain
from windbn.base.units import HOURS
from windbn.model.families import PowerLaw
from windbn.tables.dropped import Dropped

if TYPE_CHECKING:
    import pandas as pd

Interval = tuple[float, float]

DATED_LOG = "dated log"
EXACT_TIMES = "exact times"
WINDSTATS = "Windstats"
"""The ``layout`` in which a period is a column of the file, and no row."""


@dataclass(frozen=True)
class Scatter:
    """Pearson's chi-squared test of whether counts scatter about a growth fit as Poisson counts would.

    Attributes:
        statistic: The sum of (observed - expected)^2 / expected, over periods or over systems.
        freedom: Its degrees of freedom.
        p_value: The probability of so large a statistic, if the counts are Poisson.
        dispersion: The statistic over its degrees of freedom. It is near 1 for Poisson counts.
        inflation: If the test fails, intervals are widened as for this many times a Poisson process's variance. It
            exceeds the dispersion where a few large periods decide the fit.
        is_overdispersed: Whether the test fails, which it does at a p-value below 0.05.

    Examples:
        >>> import pandas as pd
        >>> import windbn as wb
        >>> counts = pd.DataFrame({"end": [1, 2, 3, 4, 5], "failures": [90, 30, 80, 25, 70]})
        >>> test = wb.fit_growth(counts).goodness
        >>> test.freedom, test.is_overdispersed
        (3, True)
    """

    statistic: float
    freedom: int
    p_value: float
    dispersion: float
    inflation: float
    is_overdispersed: bool


@dataclass(frozen=True)
class Trend:
    """The test of whether the failure rate changes with time.

    It is a likelihood-ratio test against a constant rate, at the past age that was given, or else at 0.

    Attributes:
        direction: ``"falling"`` or ``"rising"``, or ``"none"`` if the test is not significant at the fit's level.
        deviance: Twice the log-likelihood that the power law gains over a constant rate.
        p_value: The probability of so large a deviance at a constant rate. It allows for overdispersion.
        laplace: Laplace's statistic, which is about standard normal for a constant Poisson rate, and negative if the
            rate falls.

    Examples:
        >>> import windbn as wb
        >>> trend = wb.fit_growth([12, 30, 95, 160, 410, 720], until=1000).trend
        >>> trend.direction, round(trend.laplace, 2)
        ('falling', -2.22)
    """

    direction: str
    deviance: float
    p_value: float
    laplace: float


@dataclass(frozen=True)
class GrowthCandidate:
    """One form of the power-law process, fitted by maximum likelihood for comparison with the others.

    Attributes:
        name: ``"two parameters"``, whose past age is 0, ``"given past age"`` or ``"three parameters"``.
        beta: The shape.
        rho: The scale.
        past_age: The systems' age when the records began.
        rate: One system's failure rate at the end of the data.
        log_likelihood: The log-likelihood of these parameters.
        aic: Akaike's information criterion. Lower is better.
        p_value: That of the likelihood-ratio test of this model against the three-parameter one. It is NaN for that
            model itself, and if that model was not fitted.

    Examples:
        >>> import windbn as wb
        >>> fit = wb.fit_growth([12, 30, 95, 160, 410, 720], until=1000)
        >>> [candidate.name for candidate in fit.comparison]
        ['two parameters', 'three parameters']
    """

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
    """What a growth fit expects at some time after the end of the data, if the process goes on holding.

    Attributes:
        horizon: The time after the end of the data.
        rate: One system's failure rate then.
        rate_interval: That rate's confidence interval.
        count: The expected failures until then, of the fleet that was watched at the end of the data.
        count_interval: That count's prediction interval, which allows for chance and for the parameters' uncertainty.

    Examples:
        >>> import windbn as wb
        >>> (forecast,) = wb.fit_growth([12, 30, 95, 160, 410, 720], until=1000, forecast=500).forecasts
        >>> round(forecast.count, 1), forecast.count_interval
        (1.2, (0.0, 5.0))
    """

    horizon: float
    rate: float
    rate_interval: tuple[float, float]
    count: float
    count_interval: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Curves:
    """The points that ``plot.growth_fit`` draws: observed and fitted rates and counts, all for one system.

    Attributes:
        times: Times across the data and the longest forecast.
        rate: The fitted failure rate at each of ``times``.
        low: The lower end of that rate's confidence interval.
        high: Its upper end.
        starts: The start of each bin in which failures are counted.
        ends: The end of each bin.
        observed_rate: Each bin's failures, over the time for which systems were watched in it.
        count_times: The times of the failures, and the edges of the periods.
        observed_count: The mean cumulative number of failures at each of ``count_times``.
        fitted_times: Times across the data.
        fitted_count: The expected cumulative number of failures at each of ``fitted_times``. Like the observed
            one, it stands still while no system is watched.
        is_exact: Whether the failures' own times are known, and not only their counts in periods.

    Examples:
        >>> import windbn as wb
        >>> curves = wb.fit_growth([12, 30, 95, 160, 410, 720], until=1000).curves
        >>> curves.observed_count.tolist()
        [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 6.0]
    """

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
    """The power-law process that ``fit_growth`` fitted, with its intervals, tests and forecasts.

    At the time t since the records began, one system fails at the rate::

        rho * beta * (t + past_age)^(beta - 1)

    Attributes:
        beta: The shape. The rate falls with time if it is below 1, and rises if it is above.
        rho: The scale, which is a new system's expected number of failures in its first unit of time.
        past_age: The systems' age when the records began.
        c: The product of rho and beta. Unlike rho, it keeps its meaning when beta is at its lower limit.
        rate: One system's failure rate at the end of the data.
        intervals: The profile-likelihood interval of ``"beta"``, ``"rho"``, ``"c"`` and ``"rate"``, and of
            ``"past_age"`` if that was fitted. An end that the data leave open is 0 or infinite.
        level: The confidence level of the intervals, and of the tests of the trend and the past age.
        beta_at_limit: Whether beta is at its lower limit of 1e-6, where the rate is c / (t + past_age).
        past_age_fitted: Whether the past age was estimated, and not given.
        past_age_identified: Whether the data bound the past age on both sides, or None if it was not fitted.
        trend: The test against a constant rate.
        goodness: The test of the fit over time, or None if the data are too few.
        between_systems: The test of whether the systems differ, or None if the data do not tell them apart.
        comparison: The models with and without a fitted past age, the simplest first.
        preferred: The name of the model that the comparison favours, or None if the data are too few for one.
        forecasts: One forecast for each horizon, the nearest first.
        estimator: ``"ml"`` for maximum likelihood, or ``"ls"`` for least squares.
        method: How the estimates and intervals were found, in words.
        failures: The number of failures that were fitted.
        systems: The number of systems that were watched at the end of the data.
        exposure: The time watched, summed over all systems.
        end: The time at which the data end.
        time_unit: The unit of all times and rates, or None if the data name none.
        data: The name of the file or table.
        layout: What it held: ``"grouped counts"``, ``"exact times"``, ``"dated log"`` or ``"Windstats"``.
        component: The component that was chosen, or None if all failures count together.
        since: The date of the time 0, if the data have dates.
        until: The moment at which a log or a Windstats table ends. A date means the start of that day.
        columns: The name of the column that served in each role, such as ``"time"`` or ``"failures"``.
        rows_used: The number of rows that went into the fit. For Windstats tables it is the number of periods.
        dropped: The rows that were left out, by reason.
        changes: What the fit changes in the model, if one was given.
        output: The file to which the changed model was written, or None.
        warnings: Reasons to doubt the estimates or the data. Those about the data are in ``notes`` too.
        notes: What was assumed, and how to read the result.
        curves: The points for plots.
        unused_columns: The names of the columns that the fit did not use, with the ignored ones.

    Examples:
        >>> import windbn as wb
        >>> fit = wb.fit_growth([12, 30, 95, 160, 410, 720], until=1000)
        >>> round(fit.beta, 2), [round(end, 2) for end in fit.intervals["beta"]]
        (0.45, [0.18, 0.91])

    References:
        Guo, Watson, Tavner and Xiang (2009), equation 13.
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
    unused_columns: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"GrowthFit(beta={self.beta:.6g}, rho={self.rho:.6g}, past_age={self.past_age:.6g})"

    def as_intensity(self) -> PowerLaw:
        """Return the process as a farm's failure takes it: in years, and from the end of the data on.

        Raises:
            ArgumentError: The data name no time unit.

        Examples:
            >>> import windbn as wb
            >>> fit = wb.fit_growth([12, 30, 95, 160, 410, 720], until=1095, time_unit="day")
            >>> round(fit.as_intensity().age, 6)
            3.0
        """
        if self.time_unit is None:
            raise ArgumentError(
                f"the growth fit's data name no time unit. Fit them again, with {argument('time_unit')}."
            )
        years = HOURS[self.time_unit] / HOURS["year"]
        return PowerLaw(self.rho / years**self.beta, self.beta, (self.end + self.past_age) * years)

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain data, which is what ``windbn fit growth --json`` prints.

        Examples:
            >>> import windbn as wb
            >>> wb.fit_growth([12, 30, 95, 160, 410, 720], until=1000).to_dict()["trend"]["direction"]
            'falling'
        """
        return plain(self)

    def to_frame(self) -> "pd.DataFrame":
        """Return a table with a row for each estimate and forecast, and its interval.

        The column ``horizon`` counts from the end of the data, and is empty for a parameter.

        Examples:
            >>> import windbn as wb
            >>> wb.fit_growth([12, 30, 95, 160, 410, 720], until=1000, forecast=500).to_frame()["quantity"].tolist()
            ['beta', 'rho', 'c', 'rate', 'rate', 'count']
        """
        import pandas as pd

        rows = []
        for name, value in point_estimates(self).items():
            horizon = 0.0 if name == "rate" else None
            rows.append((name, horizon, value, *self.intervals[name]))
        for forecast in self.forecasts:
            rows.append(("rate", forecast.horizon, forecast.rate, *forecast.rate_interval))
            rows.append(("count", forecast.horizon, forecast.count, *forecast.count_interval))
        return pd.DataFrame(rows, columns=["quantity", "horizon", "estimate", "low", "high"])


def point_estimates(fit: GrowthFit) -> dict[str, float]:
    """Return the estimate of each quantity that has an interval, in the order of ``intervals``."""
    values = {"beta": fit.beta, "rho": fit.rho, "past_age": fit.past_age, "c": fit.c, "rate": fit.rate}
    return {name: values[name] for name in fit.intervals}
