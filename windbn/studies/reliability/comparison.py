"""Several solvers' answers to one question."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from windbn.base.cross_check import Check
from windbn.base.display import Displayed
from windbn.base.plain_data import plain
from windbn.studies.reliability.result import Analysis

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison(Displayed):
    """The ``solvers`` that answered, the reason for each that was ``skipped``, and one check for each pair.

    ``agree`` is None if only one answered.
    """

    agree: bool | None
    solvers: Mapping[str, Analysis]
    skipped: Mapping[str, str]
    checks: tuple[Check, ...]

    def __repr__(self) -> str:
        return f"Comparison(agree={self.agree}, solvers={list(self.solvers)})"

    def to_dict(self) -> dict[str, Any]:
        """What ``windbn check --json`` prints."""
        return plain(self)

    def to_frame(self) -> "pd.DataFrame":
        """One row for each solver and time."""
        import pandas as pd

        frames = {name: each.to_frame().assign(error=each.error) for name, each in self.solvers.items()}
        return pd.concat(frames, names=["solver"]).reset_index(level="solver").reset_index(drop=True)
