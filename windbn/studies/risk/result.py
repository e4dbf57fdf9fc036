"""The result of a risk calculation."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from windbn.base.arrays import Array
from windbn.base.cross_check import Check, Confirmation
from windbn.base.display import Displayed
from windbn.base.plain_data import plain

if TYPE_CHECKING:
    import pandas as pd

COUNT = "count"
"""The name of the total to which every failure adds 1."""


@dataclass(frozen=True)
class Ranking:
    """The events' importance for the probability that one total reaches one level.

    An event's ratio is that probability, divided by what it would be if the event never failed.

    Attributes:
        metric: The ratio's name. It is ``"CIM"`` for a count of at least 1, ``"CAM"`` for a consequence with
            "downtime" in its name, ``"CCM"`` for one with "cost", and otherwise ``"CRM"``.
        of: ``"count"``, or the name of the consequence.
        at_least: The level.
        probability: The probability that the total is at least the level.
        ratios: Each event's ratio. It is infinite if the level cannot be reached without the event, and NaN if the
            level cannot be reached at all.
        ranks: Each event's rank, from 1 for the largest ratio. Events that tie share the best of their ranks.

    Examples:
        >>> import windbn as wb
        >>> ranking = wb.risk(wb.load("lwk_subassemblies"), compare={"downtime_h": 72}).rankings[-1]
        >>> ranking.metric, round(ranking.ratios["blades"], 4), ranking.ranks["blades"]
        ('CAM', 1.1178, 2)

    References:
        Mensah and Dueñas-Osorio (2012), Energies 5, equations 6 and 7.
    """

    metric: str
    of: str
    at_least: float
    probability: float
    ratios: Mapping[str, float]
    ranks: Mapping[str, int]


@dataclass(frozen=True)
class AnyFailure:
    """The probability that any event fails in the period, and its bounds if the events' correlation were unknown.

    The bounds use only each event's own probability of failing, p.

    Attributes:
        probability: The probability under the model's own dependence.
        low: The lower bound, which is the greatest p.
        high: The upper bound, which is the sum of all p, or 1 if that is less.
        high_if_positive: The upper bound if the correlation is known to be positive, so that the survival of some
            events never makes another more likely to fail. It is the probability for independent events: 1 minus the
            product of all 1 - p.

    Examples:
        >>> import windbn as wb
        >>> found = wb.risk(wb.load("lwk_subassemblies")).any_failure
        >>> round(found.low, 3), round(found.probability, 3), found.high
        (0.307, 0.842, 1.0)
    """

    probability: float
    low: float
    high: float
    high_if_positive: float


@dataclass(frozen=True, eq=False)
class Rounding:
    """How the amounts were rounded when exact sums did not fit, and the guaranteed bounds on the true distribution.

    The bounds come from rounding all amounts down, and then all up.

    Attributes:
        grids: Each grid's first total and its step, in rising order. The totals below the first grid are exact.
        exceedance_low: A lower bound on P(total >= value), for each of the result's ``values``.
        exceedance_high: An upper bound on the same.
        quantiles: A lower and an upper bound on each of the result's ``quantiles``.

    Examples:
        >>> import windbn as wb
        >>> model = wb.load("lwk_subassemblies")
        >>> exact = wb.risk(model, of="downtime_h", repeat=True)
        >>> rounded = wb.risk(model, of="downtime_h", repeat=True, max_memory="100kB")
        >>> low, high = rounded.rounding.quantiles["0.9"]
        >>> low <= exact.quantiles["0.9"] <= high
        True
    """

    grids: tuple[tuple[float, float], ...]
    exceedance_low: Array
    exceedance_high: Array
    quantiles: Mapping[str, tuple[float, float]]


@dataclass(frozen=True, eq=False, kw_only=True)
class Risk(Displayed):
    """The distribution of a total over a period: of the number of failures, or of a named consequence.

    Attributes:
        model: The model's name.
        of: ``"count"``, or the name of the consequence.
        over: The length of the period.
        time_unit: The unit of ``over``.
        repeat: Whether every failure was counted, and not only each part's first.
        evidence: The given bands, in words.
        values: The totals, in rising order. A very long or endless list stops where about 1e-15 of probability is left.
        probabilities: P(total = value), for each of ``values``.
        exceedance: P(total >= value), for each of ``values``.
        beyond: The probability of a total greater than those listed.
        mean: The mean total. Rounding to a grid does not affect it.
        quantiles: For the probabilities ``"0.5"``, ``"0.9"``, ``"0.95"``, ``"0.99"`` and ``"0.999"``, the smallest
            total that is not exceeded with that probability.
        at_least: The level of interest.
        probability_at_least: The probability that the total is at least that level.
        probability_at_least_bounds: Guaranteed bounds on it, which are equal unless it needed a grid.
        dependent: Whether some events share a factor, or depend on a node's state.
        exceedance_if_independent: ``exceedance`` for events that each fail as often, but have no cause in common.
        probability_at_least_if_independent: ``probability_at_least`` for such events.
        unknown_correlation: Bounds on ``probability_at_least`` that hold however the events are correlated.
        any_failure: The probability that any event fails, with such bounds.
        importance: For each event, ``probability_at_least`` divided by what it would be if the event never failed.
        rankings: The events' ranking for any failure, then for the level of interest, and then for each compared level.
            None is listed twice.
        kendall: Kendall's tau-b between each two of ``rankings``. It is NaN for one in which all events tie.
        method: ``"recursion"`` or ``"enumeration"``.
        rounding: The grids and the bounds if the amounts were rounded, and None if the sums are exact.
        error: The largest error of any exceedance probability, with that of rounding included.
        notes: What to know before relying on the result.
        checks: The comparisons with pgmpy and with sampling, if they were asked for.
        agree: Whether all the checks that were made agree, or None if none was made.
        confirmed: How closely an independent check confirms the probabilities, if checks were asked for.
        noise_floor: The probability below which a tail may have no correct digit, and is not drawn. It is 0 without
            ``repeat``. With it, the counts are cut off somewhere, and a factor's quadrature has an absolute error.

    Examples:
        Wind that all parts share makes a bad period nearly three times as likely.

        >>> import windbn as wb
        >>> result = wb.risk(wb.load("geared_turbine"), "2y", at_least=5)
        >>> round(result.probability_at_least, 3), round(result.probability_at_least_if_independent, 3)
        (0.08, 0.029)
        >>> result.quantiles["0.99"]
        6.0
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
    confirmed: tuple[Confirmation, ...] = ()
    noise_floor: float = 0.0

    def __repr__(self) -> str:
        return (
            f"Risk(of={self.of!r}, mean={self.mean}, at_least={self.at_least}, "
            f"probability_at_least={self.probability_at_least}, method={self.method!r}, error={self.error:.2g})"
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain data, which is what ``windbn risk --json`` prints.

        Examples:
            >>> import windbn as wb
            >>> wb.risk(wb.load("lwk_subassemblies")).to_dict()["quantiles"]["0.5"]
            2.0
        """
        return plain(self)

    def to_frame(self) -> "pd.DataFrame":
        """Return the distribution as a table, with one row for each total.

        Examples:
            >>> import windbn as wb
            >>> wb.risk(wb.load("lwk_subassemblies")).to_frame().head(2).round(3)
               value  probability  exceedance
            0    0.0        0.158       1.000
            1    1.0        0.327       0.842
        """
        import pandas as pd

        return pd.DataFrame({"value": self.values, "probability": self.probabilities, "exceedance": self.exceedance})
