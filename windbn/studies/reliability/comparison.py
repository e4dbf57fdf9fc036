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
    """Several solvers' answers to one question, and whether they agree. ``check`` returns it.

    Attributes:
        agree: Whether every pair of solvers agrees within their errors. None if only one solver answered.
        solvers: The analysis of each solver that answered, under its name.
        skipped: The reason for each solver that did not.
        checks: For each pair of solvers, the value on which they differ most for what their errors allow.

    Examples:
        >>> import windbn as wb
        >>> result = wb.check(wb.load("starter"), samples=10_000, tolerance=1e-2)
        >>> result.agree, result.checks[0].method
        (True, 'bn and pgmpy')
    """

    agree: bool | None
    solvers: Mapping[str, Analysis]
    skipped: Mapping[str, str]
    checks: tuple[Check, ...]

    def __repr__(self) -> str:
        return f"Comparison(agree={self.agree}, solvers={list(self.solvers)})"

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain data, as ``windbn check --json`` prints them."""
        return plain(self)

    def to_frame(self) -> "pd.DataFrame":
        """Return a data frame with one row for each solver and time."""
        import pandas as pd

        frames = {name: each.to_frame().assign(error=each.error) for name, each in self.solvers.items()}
        return pd.concat(frames, names=["solver"]).reset_index(level="solver").reset_index(drop=True)
