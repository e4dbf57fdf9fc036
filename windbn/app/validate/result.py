"""The result of validating a model."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from windbn.base.plain_data import plain

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Validation:
    """What a valid model holds. ``unused`` names the nodes and factors that the top does not depend on."""

    model: str
    kind: str
    top: str | None = None
    gates: int = 0
    events: int = 0
    factors: int = 0
    common_cause_groups: int = 0
    unused: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    demands: int = 0
    measures: int = 0
    turbines: int = 0
    failures: int = 0
    services: int = 0
    vessels: int = 0

    def to_dict(self) -> dict[str, Any]:
        """What ``windbn validate --json`` prints."""
        return {"valid": True, **plain(self)}

    def to_frame(self) -> "pd.DataFrame":
        """The same, as one row."""
        import pandas as pd

        return pd.DataFrame([self.to_dict()])
