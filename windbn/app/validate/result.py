"""The result of validating a model."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from windbn.base.plain_data import plain

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Validation:
    """What a valid model holds, as ``validate`` returns it. A count that belongs to another kind of model is 0.

    Attributes:
        model: The model's name.
        kind: ``"fault_tree"``, ``"collapse"`` or ``"farm"``.
        top: A fault tree's top node. None for another kind of model.
        gates: The number of a fault tree's gates.
        events: The number of its basic events, as they were declared.
        factors: The number of its environment factors.
        common_cause_groups: The number of its common-cause groups.
        unused: Its nodes and factors that the top does not depend on.
        notes: What a user should know before relying on the model's results.
        demands: The number of a collapse model's demands.
        measures: The number of its design measures.
        turbines: The number of a farm's turbines.
        failures: The number of its failure modes, counting the events of its turbine's fault tree.
        services: The number of its planned services.
        vessels: The number of its types of vessel.

    Examples:
        >>> import windbn as wb
        >>> result = wb.validate(wb.load("geared_turbine"))
        >>> result.kind, result.events, result.unused
        ('fault_tree', 10, ())
    """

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
        """Return what ``windbn validate --json`` prints: ``valid``, which is always true, and then every field."""
        return {"valid": True, **plain(self)}

    def to_frame(self) -> "pd.DataFrame":
        """Return what ``to_dict`` does, as a pandas DataFrame of one row."""
        import pandas as pd

        return pd.DataFrame([self.to_dict()])
