"""Evidence for which an engine finds probability zero: whether it is impossible, and which part of it is."""

from collections.abc import Callable, Sequence

from windbn.base.errors import ImpossibleEvidenceError
from windbn.inference.engine import NEGLIGIBLE, Query
from windbn.model.evidence import Observation
from windbn.network.exposure import refinable
from windbn.network.quadrature import FIRST_LEVEL, can_refine

EvidenceTest = Callable[[Query], Callable[[int], bool]]
"""Gives, for a query, a function that says whether its observations are possible at a level of quadrature."""


def level_for_evidence(query: Query, interventions: Sequence[str], test: EvidenceTest) -> int:
    """Return the first level of quadrature that can give results under the evidence.

    Evidence may need the very edge of a prior, where a coarse quadrature has no point. A result's error is its distance
    from that of the level before, so the evidence must be possible there too.

    Raises:
        ImpossibleEvidenceError: No level makes the evidence possible. It names only the observations that conflict.
    """
    uncertain = refinable(query.observed_network())
    is_possible = test(query)
    level = FIRST_LEVEL - 1
    while not is_possible(level):
        if not can_refine(uncertain, level + 1):
            raise impossible(_minimal_conflict(query, test, level), interventions)
        level += 1
    return level + 1


def _minimal_conflict(query: Query, test: EvidenceTest, finest_level: int) -> list[Observation]:
    """Return observations that are impossible together, but possible without any one of them."""

    def are_possible(observations: Sequence[Observation]) -> bool:
        if not observations:
            return True
        is_possible = test(Query.of(query.network, observations[0].name, observations, query.max_memory))
        return is_possible(FIRST_LEVEL - 1) or is_possible(finest_level)

    conflict = list(query.observations)
    size = len(conflict)
    while size:  # drop whatever is not needed for the conflict, in ever smaller blocks
        for start in reversed(range(0, len(conflict), size)):
            rest = conflict[:start] + conflict[start + size :]
            if not are_possible(rest):
                conflict = rest
        size //= 2
    return conflict


def impossible(conflict: Sequence[Observation], interventions: Sequence[str]) -> ImpossibleEvidenceError:
    """Return the error for observations that cannot all hold."""
    words = " and ".join(f"'{seen.words}'" for seen in conflict)
    together = " together" if len(conflict) > 1 else ""
    under = f", with {' and '.join(interventions)}" if interventions else ""
    return ImpossibleEvidenceError(
        f"impossible evidence: the probability of {words}{together} is zero in this model{under} "
        f"(or below {NEGLIGIBLE:g})."
    )
