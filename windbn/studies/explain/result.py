"""Why a node fails: its cut sets, and the importance of each event."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from windbn.base.display import Displayed
from windbn.base.plain_data import plain

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class CutSet:
    """Events whose failure is just enough to fail the node, and the probability that all of them have failed."""

    events: tuple[str, ...]
    probability: float


@dataclass(frozen=True, kw_only=True)
class Importance:
    """One event's ``probability`` of having failed, and its measures. One that is undefined is NaN."""

    probability: float
    birnbaum: float
    criticality: float
    fussell_vesely: float
    fussell_vesely_error: float
    raw: float
    rrw: float


@dataclass(frozen=True)
class Diagnosis:
    """Each event's probability of having failed, and each band's, given that the node has failed."""

    events: Mapping[str, float]
    environment: Mapping[str, Mapping[str, float]]


@dataclass(frozen=True, eq=False, kw_only=True)
class Explanation(Displayed):
    """A node's ``probability`` of having failed at ``time``, and its causes.

    ``importance`` runs from the most critical event down. ``cut_set_count`` is None if the sets were not found.
    """

    model: str
    node: str
    time_unit: str
    evidence: tuple[str, ...]
    interventions: tuple[str, ...]
    time: float
    probability: float
    cut_sets: tuple[CutSet, ...]
    cut_set_count: int | None
    importance: Mapping[str, Importance]
    environment: Mapping[str, Mapping[str, float]]
    diagnosis: Diagnosis
    method: str
    error: float
    relative_error: float
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"Explanation(node={self.node!r}, time={self.time}, probability={self.probability})"

    def to_dict(self) -> dict[str, Any]:
        """What ``windbn explain --json`` prints."""
        return plain(self)

    def to_frame(self) -> "pd.DataFrame":
        """One row for each event."""
        import pandas as pd

        return pd.DataFrame(
            {"event": name, **vars(each), "diagnosis": self.diagnosis.events[name]}
            for name, each in self.importance.items()
        )
