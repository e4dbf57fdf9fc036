"""What a solver gives back. The studies turn an answer into their public results."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from windbn.base.arrays import Array, CdfSf
from windbn.base.notes import Note
from windbn.inference.curve import Curve
from windbn.inference.discretization import Iteration
from windbn.model.tree import FaultTree
from windbn.solvers.request import Request

BandProbabilities = Mapping[str, Mapping[str, float]]
"""For each factor, the probability of each of its bands."""


@dataclass(frozen=True, eq=False)
class Posterior:
    """The distribution of an uncertain parameter, given the evidence.

    Attributes:
        mean: The posterior mean. It is infinite if the tail is heavy enough.
        sd: The posterior standard deviation.
        prior_mean: The mean before the evidence.
        prior_sd: The standard deviation before the evidence.
        values: The parameter's value in each state of its uncertainty node.
        probabilities: The posterior probability of each of those states.

    Examples:
        An early failure of the gearbox lowers the expected scale of its lifetime.

        >>> import windbn as wb
        >>> result = wb.analyze(wb.load("geared_turbine"), failed_by={"gearbox": 1000})
        >>> scale = result.parameters["gearbox"]["scale"]
        >>> scale.mean < scale.prior_mean
        True
    """

    mean: float
    sd: float
    prior_mean: float
    prior_sd: float
    values: Array
    probabilities: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Sampling:
    """How an analysis was sampled, and the confidence intervals of its values.

    Each interval is a pair: its lower end and its upper end.

    Attributes:
        samples: The number of turbines that were simulated.
        effective_samples: The effective sample size, which is smaller where evidence weights the turbines unevenly.
        seed: The seed of the random numbers.
        level: The confidence level of the intervals.
        reliability: An interval for the reliability at each asked time.
        unreliability: An interval for the unreliability at each asked time.
        target_times: An interval for the time of each target.
        environment: An interval for the probability of each band of each factor that was sampled.

    Examples:
        >>> import windbn as wb
        >>> result = wb.analyze(wb.load("geared_turbine"), at=1000, method="sample", samples=10_000)
        >>> low, high = result.sampling.reliability[0]
        >>> bool(low < 0.9513 < high)
        True
    """

    samples: int
    effective_samples: float
    seed: int
    level: float
    reliability: Array
    unreliability: Array
    target_times: Array
    environment: Mapping[str, Mapping[str, Array]]


@dataclass(frozen=True, eq=False, kw_only=True)
class Life:
    """What is known of a node's whole time to failure, beyond its state at the asked times.

    Attributes:
        curve: The reliability at any time.
        mttf: The mean time to failure. It is NaN if the solver cannot tell it.
        mttf_error: The largest error of ``mttf``.
        target_times: The time at which the reliability falls to each of the request's targets.
        history: The passes of dynamic discretization, if the solver made any.
    """

    curve: Curve
    mttf: float
    mttf_error: float
    target_times: Array
    history: tuple[Iteration, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Answer:
    """A solver's answer for one node. An output that was not wanted, or that the solver cannot give, is None.

    Attributes:
        probabilities: The unreliability and the reliability at the asked times.
        life: The curve and the mean life. None for a node that has no time to failure.
        method: The method that gave the answer.
        tolerance: The error that the solver aimed for, or NaN if it had no aim.
        error: The largest error of the reliability at any time; or at the asked times, if sampled or with no ``life``.
        relative_error: The largest error of the values at the asked times, as a share of their size.
        converged: Whether the tolerance was met.
        engine: What did the inference, for a method that has several engines.
        density: The density of the time to failure at the asked times.
        environment: The posterior of each factor.
        parameters: For each event with uncertain parameters, the posterior of each of them.
        sampling: The sample's size and intervals, if the answer was sampled.
        has_discretized_modules: Whether some dynamic module was solved on intervals, and so only approximately.
        notes: What the user should know about the answer.
    """

    probabilities: CdfSf
    life: Life | None
    method: str
    tolerance: float
    error: float
    relative_error: float
    converged: bool
    engine: str | None = None
    density: Array | None = None
    environment: BandProbabilities | None = None
    parameters: Mapping[str, Mapping[str, Posterior]] | None = None
    sampling: Sampling | None = None
    has_discretized_modules: bool = False
    notes: tuple[Note, ...] = ()

    @property
    def reliability(self) -> Array:
        """The probability that the node works, at each asked time."""
        return self.probabilities.sf

    @property
    def unreliability(self) -> Array:
        """The probability that the node has failed, at each asked time."""
        return self.probabilities.cdf

    @property
    def mttf(self) -> float:
        """The mean time to failure, or NaN for a node that has no time to failure."""
        return self.life.mttf if self.life else math.nan

    @property
    def mttf_error(self) -> float:
        """The largest error of ``mttf``, or NaN for a node that has no time to failure."""
        return self.life.mttf_error if self.life else math.nan


@dataclass(frozen=True)
class EventEffect:
    """How one event and the asked node bear on each other at one time. Every probability is given the evidence.

    Attributes:
        probability: That the event has failed.
        given_failure: That the event has failed, given that the node has.
        if_failed: That the node has failed, when the event is forced failed.
        if_working: That the node has failed, when the event is forced working.
        birnbaum: ``if_failed - if_working``, computed without that subtraction where it would lose digits.
        removed: The node's probability less ``if_working``, computed in the same way.
    """

    probability: float
    given_failure: float
    if_failed: float
    if_working: float
    birnbaum: float
    removed: float


@dataclass(frozen=True)
class MinimalCutSets:
    """A node's minimal cut sets at one time.

    Attributes:
        count: How many there are in all.
        most_probable: The events and the probability of each of the most probable.
        is_proved: Whether the search showed that no other set is more probable than these.
        union_probabilities: For each event, the probability that some minimal cut set which holds it has failed: an
            estimate, a lower bound and an upper bound. None if that needs too large a diagram.
    """

    count: int
    most_probable: list[tuple[list[str], float]]
    is_proved: bool
    union_probabilities: Mapping[str, Array] | None


@dataclass(frozen=True, kw_only=True)
class Causes:
    """A solver's account of why a node has failed by one time.

    Attributes:
        probability: That the node has failed.
        effects: The effect of each basic event, and of each dynamic module as if it were one event.
        cut_sets: The minimal cut sets. None if they were not wanted, or are too many to find.
        is_coherent: Whether no failure can make the node work again, as it can under a ``not`` or ``xor`` gate.
        environment: The posterior of each factor.
        environment_given_failure: The same, given that the node has failed.
        modules: The names of the dynamic modules.
        method: The method that gave the account.
        relative_error: The largest error of ``probability``, as a share of its size.
        method_notes: How the dynamic modules were solved.
        accuracy_notes: Where the values have fewer digits than usual.
    """

    probability: float
    effects: Mapping[str, EventEffect]
    cut_sets: MinimalCutSets | None
    is_coherent: bool
    environment: BandProbabilities
    environment_given_failure: BandProbabilities
    modules: tuple[str, ...]
    method: str
    relative_error: float
    method_notes: tuple[Note, ...]
    accuracy_notes: tuple[Note, ...]


def band_probabilities(model: FaultTree, posteriors: Mapping[str, Array]) -> dict[str, dict[str, float]]:
    """Return the probability of each band of each factor. A factor that is not in ``posteriors`` keeps its prior."""
    return {
        name: dict(zip(factor.bands, posteriors.get(name, factor.shares()).tolist(), strict=True))
        for name, factor in model.environment.items()
    }


def no_lifetime_note(request: Request) -> Note:
    """Return the note on an answer for a node that has no time to failure."""
    reason = request.why_no_time()
    return Note(
        "no-lifetime", f"These are the chances of the node's state at each time. It has no time to failure: {reason}."
    )
