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
    """The node at two ``settings``: a parameter's lower and higher value, or a factor's best and worst band.

    ``kind`` is "parameter" or "factor". Each pair follows ``settings``. A swing is the distance within its pair. It
    is 0 if the errors could explain it, and NaN if it is undefined, as between two infinite mean lives.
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
    """At each of ``times``, the reliability lies from ``low`` to ``high`` with the probability ``level``.

    That is over the uncertain parameters, from so many ``draws`` of them. ``reliability`` is the node's own curve, and
    ``errors`` how far sampling may have moved either edge. ``error`` is the largest of those.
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
    """The ``ranking`` runs from the largest swing of the reliability at ``time`` down.

    Each parameter was moved by the share ``change`` of its value. ``band`` is None if no parameter is uncertain.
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
        """What ``windbn sensitivity --json`` prints."""
        return plain(self)

    def to_frame(self) -> "pd.DataFrame":
        """One row for each parameter or factor. A pair becomes two columns, which end in 1 and 2."""
        import pandas as pd

        def columns(key: str, value: Any) -> dict[str, Any]:
            return {f"{key}_1": value[0], f"{key}_2": value[1]} if isinstance(value, tuple) else {key: value}

        return pd.DataFrame(
            {name: cell for key, value in vars(each).items() for name, cell in columns(key, value).items()}
            for each in self.ranking
        )
