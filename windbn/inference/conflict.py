"""Evidence for which an engine finds probability zero: whether it is impossible, and which part of it is."""

from collections.abc import Callable, Sequence

from windbn.base.errors import ImpossibleEvidenceError
from windbn.inference.engine import NEGLIGIBLE, Engine, Query
from windbn.inference.factor_quadrature import FactorQuadrature
from windbn.model.evidence import Observation
from windbn.network.exposure import refinable
from windbn.network.quadrature import FIRST_LEVEL, can_refine

Judge = Callable[[Query], Engine]
"""Makes an engine with ``is_possible``, which tells whether the observations have a probability above zero."""


def level_for_evidence(query: Query, interventions: Sequence[str], judge: Judge) -> int:
    """The first level of quadrature that can give results. Evidence may need the very edge of a prior.

    Raises an error that names the observations that conflict, and no others, if there is none.
    """
    uncertain, engine = refinable(query.observed_network()), FactorQuadrature(judge, query)
    level = FIRST_LEVEL - 1
    while not engine.is_possible(level):
        if not can_refine(uncertain, level + 1):
            raise _impossible(query, interventions, judge, level)
        level += 1
    return level + 1


def _impossible(query: Query, interventions: Sequence[str], judge: Judge, level: int) -> ImpossibleEvidenceError:
    def possible(observations: Sequence[Observation]) -> bool:
        if not observations:
            return True
        fewer = Query.of(query.network, observations[0].name, observations, query.max_memory)
        engine = FactorQuadrature(judge, fewer)
        return engine.is_possible(FIRST_LEVEL - 1) or engine.is_possible(level)

    conflict = list(query.observations)
    size = len(conflict)
    while size:  # drop whatever is not needed for the conflict, in ever smaller blocks
        for start in reversed(range(0, len(conflict), size)):
            if not possible(rest := conflict[:start] + conflict[start + size :]):
                conflict = rest
        size //= 2
    return impossible(conflict, interventions)


def impossible(conflict: Sequence[Observation], interventions: Sequence[str]) -> ImpossibleEvidenceError:
    """The error for observations that cannot all hold."""
    words = " and ".join(f"'{seen.words}'" for seen in conflict)
    together = " together" if len(conflict) > 1 else ""
    under = f", with {' and '.join(interventions)}" if interventions else ""
    return ImpossibleEvidenceError(
        f"impossible evidence: the probability of {words}{together} is zero in this model{under} "
        f"(or below {NEGLIGIBLE:g})."
    )
