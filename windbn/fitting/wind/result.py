"""A Weibull distribution fitted to a site's wind."""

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
    """The share of time in which the wind is above one speed, as it was observed and as the fit gives it.

    A model uses the distribution's tail, so these show whether the fit serves it. Both shares are of all rows, calms
    included.

    Attributes:
        edge: The speed in m/s.
        rows: How many rows, or counted speeds, are above it. It is None for a frequency table of shares.
        observed: Their share of all. A bin that the edge cuts is divided as the fit divides it.
        low: The lower end of the observed share's confidence interval, which is found as the fit's are.
        high: The upper end of that interval.
        fitted: The share that the fit gives: ``exp(-(edge / scale) ** shape)`` times the share that is not calm.

    Examples:
        >>> import windbn as wb
        >>> (share,) = wb.fit_wind([3.1, 7.4, 0, 5.2, 9.9, 6.0, 12.3, 4.4], edges=7).shares
        >>> share.rows, share.observed, round(share.fitted, 2)
        (3, 0.375, 0.41)
    """

    edge: float
    rows: int | None
    observed: float
    low: float
    high: float
    fitted: float


@dataclass(frozen=True)
class Goodness:
    """How well the fitted distribution matches the speeds above 0, by Kolmogorov's distance.

    A long record shows even a harmless misfit to be significant. So judge the size of the distance too, and the
    fit's ``shares``.

    Attributes:
        distance: The largest difference between the observed and the fitted cumulative share. It is taken at up to 200
            speeds that lie halfway between recorded ones, so that rounding does not count against the fit. For a
            frequency table it is taken at the edges of the bins.
        p_value: How often chance would give at least that distance if the wind followed a Weibull distribution. It
            comes from giving the record's blocks random signs. With fewer than six blocks it cannot reject at 5%. It is
            NaN for a frequency table.

    Examples:
        >>> import windbn as wb
        >>> wb.fit_wind([3.1, 7.4, 0, 5.2, 9.9, 6.0, 12.3, 4.4]).goodness.p_value > 0.05
        True
    """

    distance: float
    p_value: float


@dataclass(frozen=True, eq=False, kw_only=True)
class WindFit(Displayed):
    """A Weibull distribution fitted to a record or a frequency table of wind speeds, as ``fit_wind`` returns it.

    All speeds are in m/s, and at ``hub_height`` if there is one.

    Attributes:
        data: The name of the file, or ``"the data"``.
        scale: The Weibull scale of the speeds above 0.
        shape: Their Weibull shape.
        mean: The observed mean speed, calms included.
        fitted_mean: The mean that the fit gives, calms included.
        intervals: The confidence intervals of ``"scale"``, ``"shape"`` and ``"mean"``, each as its two ends.
            They are NaN for a frequency table of shares, which does not say how large its sample is.
        level: The confidence level of all intervals.
        shares: The observed and the fitted share of time above each edge.
        goodness: How far the record is from the fitted distribution.
        rows_used: How many rows were used, calms included. A frequency table has a row for each bin or sector.
        calms: How many speeds are 0. A frequency table of shares gives only ``calm_share``.
        independent_rows: How many independent rows would say as much about the mean as these correlated ones do. It
            is None for a frequency table.
        blocks: How many blocks of consecutive rows the intervals come from. It is 0 for a frequency table.
        period: The first and the last time in UTC, in ISO format, or None if no times were read.
        unit: The unit that the data were read in.
        height: The height of the measurement in metres, or None if it is not known.
        hub_height: The height in metres that the speeds were scaled to, or None.
        shear: The exponent of the power law that scaled them, or None.
        columns: The names of the columns that were fitted, by role: ``"speed"``, or ``"u"`` and ``"v"``. A frequency
            table adds ``"count"``, and may have ``"lower"`` and ``"upper"`` in place of the speed.
        dropped: The rows that were left out, by reason.
        changes: What the fit changes in the model, one line for each value. It is empty without a model.
        output: The file that the changed model was written to, or None.
        method: How the estimate was obtained, in words.
        notes: What to know before relying on the fit.
        values: The distinct speeds above 0, in rising order. For a frequency table they are the middles of its bins.
        counts: How often each of them occurs.
        unused_columns: The names of the columns that were not used.
        warnings: Those of the notes that say that the data may have been misread.
        observations: How many speeds were observed, calms included. It is None for a frequency table of shares.
        calm_share: The share of the time that is calm.
        bins: The lower edge, the upper edge and the share of time of each bin of a frequency table. It is empty for a
            record.

    Examples:
        >>> import windbn as wb
        >>> fit = wb.fit_wind([3.1, 7.4, 0, 5.2, 9.9, 6.0, 12.3, 4.4])
        >>> fit.rows_used, round(fit.mean, 1)
        (8, 6.0)
        >>> low, high = fit.intervals["scale"]
        >>> low < fit.distribution.scale < high
        True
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
    independent_rows: int | None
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
    unused_columns: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    observations: int | None = None
    calm_share: float = 0.0
    bins: tuple[tuple[float, float, float], ...] = ()

    def __repr__(self) -> str:
        return f"WindFit(scale={self.scale:.5g}, shape={self.shape:.5g}, rows_used={self.rows_used})"

    @property
    def distribution(self) -> Weibull:
        """The fitted distribution in m/s, as a ``Factor`` takes it. It leaves out the calms."""
        return Weibull(scale=self.scale, shape=self.shape)

    def to_dict(self) -> dict[str, Any]:
        """Return the fit as plain data, as ``windbn fit wind --json`` prints it.

        Returns:
            Every attribute by its name, but for ``values`` and ``counts``.

        Examples:
            >>> import windbn as wb
            >>> wb.fit_wind([3.1, 7.4, 5.2, 9.9], unit="knots").to_dict()["unit"]
            'knots'
        """
        return plain(self)

    def to_frame(self) -> "pd.DataFrame":
        """Return the estimates as a table, as ``windbn fit wind --csv`` writes it.

        Returns:
            A row for the scale, the shape, the mean and each share. The columns are ``quantity``, ``estimate``, the
            interval's ``low`` and ``high``, and ``fitted``. For the mean and the shares, ``estimate`` is the observed
            value and ``fitted`` is the distribution's.

        Examples:
            >>> import windbn as wb
            >>> wb.fit_wind([3.1, 7.4, 5.2, 9.9], edges=7).to_frame()["quantity"].tolist()
            ['scale', 'shape', 'mean', 'share above 7']
        """
        import pandas as pd

        rows = [
            ("scale", self.scale, *self.intervals["scale"], self.scale),
            ("shape", self.shape, *self.intervals["shape"], self.shape),
            ("mean", self.mean, *self.intervals["mean"], self.fitted_mean),
        ]
        for share in self.shares:
            rows.append((f"share above {share.edge:g}", share.observed, share.low, share.high, share.fitted))
        return pd.DataFrame(rows, columns=["quantity", "estimate", "low", "high", "fitted"])
