"""Why a node fails: its cut sets, and the importance of each event."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from windbn.base.display import Displayed
from windbn.base.plain_data import plain

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_CUT_SETS = 100
"""How many cut sets an explanation lists, unless the user asks for another number."""


@dataclass(frozen=True)
class CutSet:
    """A minimal cut set: events whose failure is just enough to fail the node.

    Attributes:
        events: The events, in the order in which the model lists them.
        probability: The probability that all of them have failed, given the evidence.

    Examples:
        >>> import windbn as wb
        >>> result = wb.explain(wb.load("geared_turbine"), at=1000)
        >>> result.cut_sets[0].events
        ('converter',)
    """

    events: tuple[str, ...]
    probability: float


@dataclass(frozen=True, kw_only=True)
class Importance:
    """The importance measures of one event. A measure that is undefined is NaN.

    P is the probability that the node has failed. P1 and P0 are that probability when the event is forced failed and
    forced working.

    Attributes:
        probability: p, the probability that the event has failed.
        birnbaum: P1 - P0, the probability that the event decides the node's state.
        criticality: (P1 - P0) p / P. If the events are independent, it is the share of P that the event causes.
        fussell_vesely: The probability that some minimal cut set which holds the event has failed, divided by P.
        fussell_vesely_error: The largest error of ``fussell_vesely`` if it had to be sampled, and otherwise 0.
        raw: The risk achievement worth, P1 / P.
        rrw: The risk reduction worth, P / P0.
        risk_removed: 1 - P0 / P, the share of P that a perfect part would remove. It holds under dependence too.

    Examples:
        >>> import windbn as wb
        >>> result = wb.explain(wb.load("geared_turbine"), at=1000)
        >>> round(result.importance["gearbox"].raw * result.probability, 6)  # the gearbox alone stops the turbine
        1.0
    """

    probability: float
    birnbaum: float
    criticality: float
    fussell_vesely: float
    fussell_vesely_error: float
    raw: float
    rrw: float
    risk_removed: float = math.nan


@dataclass(frozen=True)
class Diagnosis:
    """The likely causes, given that the node has failed.

    Attributes:
        events: The probability that each event has failed.
        environment: For each factor, the probability of each band.

    Examples:
        >>> import windbn as wb
        >>> result = wb.explain(wb.load("geared_turbine"), at=1000)
        >>> round(result.diagnosis.environment["wind"]["high"], 2)
        0.32
    """

    events: Mapping[str, float]
    environment: Mapping[str, Mapping[str, float]]


@dataclass(frozen=True, eq=False, kw_only=True)
class Explanation(Displayed):
    """Why a node has failed by one time. ``explain`` returns it.

    Attributes:
        model: The model's name.
        node: The gate or event that was asked about.
        time_unit: The unit of every time. Rates are per that unit.
        evidence: Each observation, in words.
        interventions: Each forced node, in words.
        time: The asked time.
        probability: The probability that the node has failed by then.
        cut_sets: The most probable minimal cut sets, from the most probable down.
        cut_set_count: How many minimal cut sets there are in all. None if they were not found.
        importance: The measures of each event, from the most critical down.
        environment: For each factor, the probability of each band given the evidence.
        diagnosis: The probabilities of the events and bands, given that the node has failed.
        method: ``"exact"``, or ``"bn"`` if a dynamic module was solved on intervals.
        error: The largest error of ``probability``.
        relative_error: The same, as a share of its size.
        notes: What to know before relying on the result.

    Examples:
        >>> import windbn as wb
        >>> result = wb.explain(wb.load("geared_turbine"), at=1000)
        >>> round(result.probability, 4), result.cut_set_count
        (0.0487, 5)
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
        """Return the fields as plain data, as ``windbn explain --json`` prints them."""
        return plain(self)

    def to_frame(self) -> "pd.DataFrame":
        """Return a data frame with one row for each event: its measures and its diagnosis."""
        import pandas as pd

        rows = []
        for name, each in self.importance.items():
            row = {"event": name, **vars(each), "diagnosis": self.diagnosis.events[name]}
            row["risk_removed"] = row.pop("risk_removed")  # it goes last, so that the other columns keep their places
            rows.append(row)
        return pd.DataFrame(rows)
