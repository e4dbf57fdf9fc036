"""What a user asks about one node of a fault tree, before it is checked against the model."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import networkx as nx

from windbn.base.arguments import as_list, check_fraction
from windbn.model.evidence import Evidence, Time


@dataclass(frozen=True)
class Question:
    """The arguments of ``analyze`` that say what is asked. ``of`` builds it from a user's values.

    A question can be asked again of a changed model, with ``dataclasses.replace``, and can be sent to a worker.

    Attributes:
        model: The fault tree, as the user gave it.
        at: The times of interest. None stands for the model's mission time, or else one year.
        node: The gate or event to answer for. None stands for the top.
        targets: Reliabilities, for each of which the time is wanted at which the node falls to it.
        evidence: What was observed, and which nodes are forced.
        uncertainty: False holds every parameter at its given value.
    """

    model: nx.DiGraph
    at: tuple[Time, ...] | None = None
    node: str | None = None
    targets: tuple[float, ...] = ()
    evidence: Evidence = field(default_factory=Evidence)
    uncertainty: bool = True

    @classmethod
    def of(
        cls,
        model: nx.DiGraph,
        at: Time | Iterable[Time] | None = None,
        *,
        node: str | None = None,
        target: float | Iterable[float] | None = None,
        evidence: Evidence | None = None,
        uncertainty: bool = True,
    ) -> "Question":
        """Build a question from a user's values, in which ``at`` and ``target`` may each be one value or several."""
        targets = [] if target is None else as_list(target)
        return cls(
            model=model,
            at=None if at is None else tuple(as_list(at)),
            node=node,
            targets=tuple(check_fraction("target", each) for each in targets),
            evidence=evidence or Evidence(),
            uncertainty=uncertainty,
        )

    def arguments_used(self) -> list[str]:
        """Return the names of the arguments that differ from their defaults."""
        is_used = {"at": bool(self.at), "node": self.node is not None, "target": bool(self.targets)}
        names = [name for name, used in is_used.items() if used] + self.evidence.arguments_used()
        if self.uncertainty is not None and not self.uncertainty:  # a user may pass None for "not given"
            names.append("uncertainty")
        return names
