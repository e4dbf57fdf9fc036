"""What a solver gives back."""

from collections.abc import Mapping
from dataclasses import dataclass

from windbn.base.arrays import Array


@dataclass(frozen=True, eq=False)
class Posterior:
    """An uncertain parameter after the evidence. ``values`` and ``probabilities`` are its uncertainty node's states."""

    mean: float
    sd: float
    prior_mean: float
    prior_sd: float
    values: Array
    probabilities: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Sampling:
    """How a result was sampled, and the interval, as its two ends, for each of its values of the same name."""

    samples: int
    effective_samples: float
    seed: int
    level: float
    reliability: Array
    unreliability: Array
    target_times: Array
    environment: Mapping[str, Mapping[str, Array]]
