"""The result of ``fit_life``."""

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
    """One family's maximum-likelihood fit to a component, for comparison with the other families.

    Attributes:
        distribution: The family, such as ``"weibull"``.
        parameters: Its estimated parameters, by name.
        log_likelihood: The log-likelihood of those parameters.
        aic: Akaike's information criterion, which is twice the number of parameters less twice the log-likelihood.
            Lower is better, and a gap under about 4 tells little.

    Examples:
        >>> import windbn as wb
        >>> (component,) = wb.fit_life([310, 520, 640, 890, 1400, 2100]).components.values()
        >>> best = component.comparison[0]
        >>> best.distribution, round(best.aic, 1)
        ('lognormal', 95.8)
    """

    distribution: str
    parameters: Mapping[str, float]
    log_likelihood: float
    aic: float


@dataclass(frozen=True)
class Update:
    """The Bayesian update of an event's uncertain parameters by a component's data. Times are in the model's unit.

    Attributes:
        event: The event whose regulation factor or uncertainty was the prior.
        distribution: The family of the event's lifetime, which the update keeps. It is ``"scipy"`` for a lifetime that
            is none of windbn's families.
        prior: Each uncertain parameter's mean before the data.
        prior_intervals: Each one's central credible interval before the data, at the fit's level.
        parameters: Each one's mean after the data.
        intervals: Each one's central credible interval after the data.
        error: How far the draws that are written for the posterior may move the event's reliability.

    Examples:
        Three early failures lower the scale that the bundled model expects of its gearbox.

        >>> import windbn as wb
        >>> fit = wb.fit_life([30_000, 45_000, 70_000], time_unit="h", model="geared_turbine", event="gearbox")
        >>> (component,) = fit.components.values()
        >>> update = component.posterior
        >>> round(update.prior["scale"]), update.parameters["scale"] < update.prior["scale"]
        (123000, True)
    """

    event: str
    distribution: str
    prior: Mapping[str, float]
    prior_intervals: Mapping[str, Interval]
    parameters: Mapping[str, float]
    intervals: Mapping[str, Interval]
    error: float


@dataclass(frozen=True)
class DeadOnArrival:
    """The share of a component's parts that had failed at the age 0.

    Attributes:
        failures: The number of parts that failed at the age 0.
        parts: The number of parts that were watched from the age 0. One that entered later says nothing of the share.
        share: The estimate, which is ``failures / parts``.
        interval: Its exact (Clopper-Pearson) confidence interval.

    Examples:
        >>> import windbn as wb
        >>> (component,) = wb.fit_life([0, 1000, 3000, 8000]).components.values()
        >>> component.dead_on_arrival.share, round(component.mean_life)
        (0.25, 4000)
    """

    failures: int
    parts: int
    share: float
    interval: Interval


@dataclass(frozen=True)
class AllModes:
    """The life of a part that fails by whichever of its failure modes comes first. The modes are independent.

    If some parts were dead on arrival, this is the life of the rest. The intervals are approximate, and NaN where a
    mode has a shifted Weibull.

    Attributes:
        shares: For each mode, the share of the parts that will fail by it in the end.
        b10_life: The age by which 10 % of the parts have failed, by any mode.
        b10_life_interval: Its confidence interval.
        mean_life: The mean time to the first failure, by any mode.
        mean_life_interval: Its confidence interval.

    Examples:
        >>> import pandas as pd
        >>> import windbn as wb
        >>> data = pd.DataFrame({"hours": [100, 200, 300, 400], "cause": ["seal", "shaft", "seal", "shaft"]})
        >>> round(wb.fit_life(data, column="mode=cause").all_modes[""].mean_life)
        250
    """

    shares: Mapping[str, float]
    b10_life: float
    b10_life_interval: Interval
    mean_life: float
    mean_life_interval: Interval


@dataclass(frozen=True, eq=False, kw_only=True)
class ComponentLife:
    """The lifetime that was fitted to one component.

    Fewer than two failures give no fit. The estimates are then NaN, and the intervals are bounds on a constant rate.
    With a known shape, one failure is enough for a fit, and none gives bounds on the scale.

    If some parts were dead on arrival, the counts and ``survival`` are of all the parts. The parameters, the mean life,
    the comparison and ``lifetime`` are of the rest, which worked at the age 0.

    Attributes:
        name: The component's name, which is empty if the data name none.
        failures: The number of parts that failed.
        survivors: The number of parts that still worked when they were last seen, and so are right-censored.
        exposure: The total time for which parts worked while they were watched. A failure in an interval counts
            at the interval's middle.
        oldest: The greatest age at which a part was seen.
        distribution: The family that was asked for or chosen, such as ``"weibull"``.
        parameters: Its maximum-likelihood parameters, by name.
        intervals: Each parameter's confidence interval. An end that the data leave open is 0 or infinite.
        mean_life: The mean time to failure of the fitted lifetime.
        mean_life_interval: Its confidence interval.
        method: How the estimates and intervals were found, in words.
        comparison: Every family that could be fitted, with the lowest AIC first.
        posterior: The update of a model's prior by these data, or None if there was none.
        notes: What to know before relying on this component's fit.
        lifetime: The fitted distribution, ready for a model in the same time unit, or None if there is no fit.
            A shifted Weibull is scipy's frozen ``weibull_min``, whose ``loc`` is the shift.
        ages: The ages at which failures were seen, in order.
        survival: The share of parts that lives beyond each of ``ages``, by the Kaplan-Meier estimate.
        known_shape: The Weibull's shape if it was given, and not fitted. Both ends of its interval are then this value.
        dead_on_arrival: The share of the parts that failed at the age 0, or None if none did.
        warnings: Those of the notes that say why this fit may be wrong.

    Examples:
        >>> import pandas as pd
        >>> import windbn as wb
        >>> data = pd.DataFrame({"component": "pump", "hours": [1000, 3000, 8000], "failed": [1, 1, 0]})
        >>> pump = wb.fit_life(data).components["pump"]
        >>> pump.failures, pump.survivors, pump.distribution, round(pump.mean_life)
        (2, 1, 'exponential', 6000)
        >>> pump.survival.round(2)
        array([0.67, 0.33])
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
    known_shape: float | None = None
    dead_on_arrival: DeadOnArrival | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class LifeFit(Displayed):
    """The lifetimes that ``fit_life`` fitted, one for each component of the data.

    Where there is only one component, ``distribution``, ``parameters``, ``intervals`` and ``lifetime`` are short for
    its own.

    Attributes:
        data: The name of the file or table.
        time_unit: The unit of all times in the fits, or None if neither the data nor a model name one.
        level: The confidence level of the intervals.
        components: Each component's fit, by name. If the data name no components, the one name is empty.
        columns: The name of the column that served in each role, such as ``"time"`` or ``"status"``.
        rows_used: The number of rows that went into the fits.
        dropped: The rows that were left out, by reason.
        changes: What the fits change in the model, if one was given.
        output: The file to which the changed model was written, or None.
        notes: What was assumed of the data and the model. Each component has its own notes too.
        unused_columns: The names of the table's columns that the fit did not use.
        warnings: Those of the notes that say why the result may be wrong. The components' warnings are among them.
        all_modes: For each part whose failure modes compete, its life under all of them together. Each mode is one of
            the ``components``. The part's name is empty if the data name none.

    Examples:
        >>> import windbn as wb
        >>> fit = wb.fit_life([310, 520, 640, 890, 1400, 2100])
        >>> fit.distribution, round(fit.parameters["shape"], 2)
        ('weibull', 1.72)
    """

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
    unused_columns: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    all_modes: Mapping[str, AllModes] = field(default_factory=dict)

    @property
    def _only(self) -> ComponentLife | None:
        if len(self.components) != 1:
            return None
        return next(iter(self.components.values()))

    @property
    def distribution(self) -> str | None:
        """The family of the only component, or None if there are several."""
        return self._only.distribution if self._only else None

    @property
    def parameters(self) -> Mapping[str, float] | None:
        """The parameters of the only component, or None if there are several."""
        return self._only.parameters if self._only else None

    @property
    def intervals(self) -> Mapping[str, Interval] | None:
        """The confidence intervals of the only component's parameters, or None if there are several components."""
        return self._only.intervals if self._only else None

    @property
    def lifetime(self) -> Any:
        """The only component's distribution, ready for a model. It is None if there are several, or no fit."""
        return self._only.lifetime if self._only else None

    def __repr__(self) -> str:
        lifetimes = {name: component.lifetime for name, component in self.components.items()}
        return f"LifeFit({lifetimes})"

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain data, which is what ``windbn fit life --json`` prints.

        Examples:
            >>> import windbn as wb
            >>> wb.fit_life([1000, 3000, 8000]).to_dict()["distribution"]
            'exponential'
        """
        only = {"distribution": self.distribution, "parameters": self.parameters, "intervals": self.intervals}
        return plain(only) | plain(self)

    def to_frame(self) -> "pd.DataFrame":
        """Return a table with a row for each parameter of each component, and one for each component's mean life.

        If some parts were dead on arrival, a first row gives their share. The mean life's row is then named
        ``mean_life_of_the_rest``.

        Examples:
            >>> import windbn as wb
            >>> wb.fit_life([1000, 3000, 8000]).to_frame()["parameter"].tolist()
            ['rate', 'mean_life']
        """
        import pandas as pd

        rows = []
        for component in self.components.values():
            about = [component.name, component.failures, component.survivors, component.distribution]
            mean_life = "mean_life"
            if dead := component.dead_on_arrival:
                rows.append([*about, "share_dead_on_arrival", dead.share, *dead.interval])
                mean_life = "mean_life_of_the_rest"
            for name, value in component.parameters.items():
                rows.append([*about, name, value, *component.intervals[name]])
            rows.append([*about, mean_life, component.mean_life, *component.mean_life_interval])
        columns = ["component", "failures", "survivors", "distribution", "parameter", "estimate", "low", "high"]
        return pd.DataFrame(rows, columns=columns)
