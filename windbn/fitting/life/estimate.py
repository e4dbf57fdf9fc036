"""What each way of fitting a lifetime gives, before it becomes part of the public result."""

from collections.abc import Mapping
from dataclasses import dataclass

from windbn.base.notes import Note
from windbn.fitting.life.result import Interval, LifeCandidate
from windbn.model.distributions import Distribution

PROFILE_METHOD = "maximum likelihood, with profile-likelihood intervals"
"""How most estimates are found, in words."""


@dataclass(frozen=True, kw_only=True)
class LifeEstimate:
    """A fitted lifetime with its intervals, or only bounds.

    Attributes:
        distribution: The family's name.
        parameters: Its parameters, with NaN for one that has no estimate.
        intervals: Each parameter's interval, and that of ``MEAN_LIFE``.
        method: How those were found, in words.
        lifetime: The fitted distribution, or None if there are only bounds.
        free_parameters: The number of parameters that were fitted.
        comparison: The families that were compared, with the lowest AIC first.
        notes: What to know before relying on the estimate.
    """

    distribution: str
    parameters: Mapping[str, float]
    intervals: Mapping[str, Interval]
    method: str
    lifetime: Distribution | None = None
    free_parameters: int = 1
    comparison: tuple[LifeCandidate, ...] = ()
    notes: tuple[Note, ...] = ()
