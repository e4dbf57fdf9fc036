"""Which part of the evidence is impossible."""

from collections.abc import Sequence

from windbn.errors import ImpossibleEvidenceError, LimitError, WindbnError
from windbn.inference.engine import NEGLIGIBLE, Query
from windbn.inference.fast_engine import FastEngine
from windbn.model.evidence import Observation
from windbn.network.quadrature import FIRST_LEVEL


def explain_zero_evidence(query: Query, interventions: Sequence[str]) -> WindbnError:
    """The error to raise when an engine finds probability zero. It names observations that conflict, and no others."""

    def possible(observations: Sequence[Observation]) -> bool:
        if not observations:
            return True
        return FastEngine(Query.of(query.network, query.node, observations, query.max_memory)).is_possible(FIRST_LEVEL)

    conflict = list(query.observations)
    if possible(conflict):
        return LimitError(
            f"the evidence is possible, but its probability is below {NEGLIGIBLE:g}, the least that this engine can "
            "hold. Leave out some observations, or use the default engine."
        )
    size = len(conflict)
    while size:  # drop whatever is not needed for the conflict, in ever smaller blocks
        for start in reversed(range(0, len(conflict), size)):
            if not possible(rest := conflict[:start] + conflict[start + size :]):
                conflict = rest
        size //= 2
    words = " and ".join(f"'{seen.words}'" for seen in conflict)
    together = " together" if len(conflict) > 1 else ""
    under = f", with {' and '.join(interventions)}" if interventions else ""
    return ImpossibleEvidenceError(
        f"impossible evidence: the probability of {words}{together} is zero in this model{under} "
        f"(or below {NEGLIGIBLE:g})."
    )
