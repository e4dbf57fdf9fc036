"""What moves a node's reliability, and how uncertain its curve is."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from windbn.base.arrays import Array
from windbn.base.display import Displayed
from windbn.base.plain_data import plain

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Influence:
    """How far one parameter or factor moves the node.

    A *swing* is the distance between the two values of a pair. It is 0 if the errors could explain it, and NaN if it is
    undefined, as between two infinite mean lives.

    Attributes:
        name: The parameter's dotted path, or the factor's name.
        kind: ``"parameter"`` or ``"factor"``.
        settings: A parameter's lower and higher value, or a factor's best and worst band.
        reliability: The reliability at each of the two settings.
        unreliability: The unreliability at each of them.
        mttf: The mean time to failure at each of them.
        reliability_swing: The swing of the reliability.
        mttf_swing: The swing of the mean time to failure.

    Examples:
        >>> import windbn as wb
        >>> result = wb.sensitivity(wb.load("geared_turbine"), at=1000, vary="gearbox.scale")
        >>> result.ranking[0].name, result.ranking[0].settings
        ('wind', ('normal', 'high'))
    """

    name: str
    kind: str
    settings: tuple[float | str, float | str]
    reliability: tuple[float, float]
    unreliability: tuple[float, float]
    mttf: tuple[float, float]
    reliability_swing: float
    mttf_swing: float


@dataclass(frozen=True, eq=False, kw_only=True)
class CredibleBand:
    """How uncertain the reliability curve is, because the model's parameters are.

    Attributes:
        times: The times of the band. They include the asked one.
        reliability: The node's own curve, which is the mean over the parameters.
        low: The band's lower edge at each time.
        high: Its upper edge.
        level: The probability that the reliability at a time lies between the edges.
        draws: How many draws of the parameters the edges come from.
        seed: The seed of those draws.
        errors: How far sampling may have moved either edge, at each time.
        error: The largest of ``errors``.

    Examples:
        >>> import windbn as wb
        >>> result = wb.sensitivity(wb.load("geared_turbine"), at=1000, vary="gearbox.scale")
        >>> band = result.band
        >>> bool(band.low[10] < band.reliability[10] < band.high[10])
        True
    """

    times: Array
    reliability: Array
    low: Array
    high: Array
    level: float
    draws: int
    seed: int
    errors: Array
    error: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Sensitivity(Displayed):
    """The parameters and factors, ranked by how far they move a node's reliability. ``sensitivity`` returns it.

    Attributes:
        model: The model's name.
        node: The gate or event that was asked about.
        time_unit: The unit of every time. Rates are per that unit.
        evidence: Each observation, in words.
        interventions: Each forced node, in words.
        time: The asked time.
        reliability: The reliability at that time, in the model as it is.
        unreliability: The unreliability at that time.
        mttf: The mean time to failure, in the model as it is.
        change: The share of its value by which each parameter was moved.
        ranking: The parameters and factors, from the largest swing of the reliability down.
        band: The credible band around the curve. It is None if no parameter is uncertain. It is also None if it could
            not be computed, and then a note says why.
        method: The method that was used. If the analyses used several, it is ``"sample"`` if any was sampled, and
            otherwise ``"bn"``. ``error`` covers them all.
        error: The largest error of any reliability.
        mttf_error: The largest error of any mean time to failure.
        notes: What to know before relying on the result.

    Examples:
        >>> import windbn as wb
        >>> result = wb.sensitivity(wb.load("geared_turbine"), at=1000, vary="gearbox.scale")
        >>> [each.name for each in result.ranking]
        ['wind', 'gearbox.scale']
    """

    model: str
    node: str
    time_unit: str
    evidence: tuple[str, ...]
    interventions: tuple[str, ...]
    time: float
    reliability: float
    unreliability: float
    mttf: float
    change: float
    ranking: tuple[Influence, ...]
    band: CredibleBand | None
    method: str
    error: float
    mttf_error: float
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"Sensitivity(node={self.node!r}, time={self.time}, first={[each.name for each in self.ranking[:3]]})"

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain data, as ``windbn sensitivity --json`` prints them."""
        return plain(self)

    def to_frame(self) -> "pd.DataFrame":
        """Return a data frame with a row for each parameter or factor. A pair becomes columns that end in 1 and 2."""
        import pandas as pd

        def columns(key: str, value: Any) -> dict[str, Any]:
            return {f"{key}_1": value[0], f"{key}_2": value[1]} if isinstance(value, tuple) else {key: value}

        return pd.DataFrame(
            {name: cell for key, value in vars(each).items() for name, cell in columns(key, value).items()}
            for each in self.ranking
        )
