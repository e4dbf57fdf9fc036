"""The posteriors that a network's picture shows. Each drawn gate or event takes one analysis."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from windbn.base.arguments import argument
from windbn.base.errors import ArgumentError
from windbn.model.events import Event
from windbn.model.evidence import CheckedEvidence, SeenTime, asked_times
from windbn.model.gates import Gate
from windbn.model.lifetimes import Constant
from windbn.model.tree import FaultTree
from windbn.network.compiler import compile_tree
from windbn.network.exposure import exposures
from windbn.network.variables import discrete_in, watches_in
from windbn.solvers.options import SolverOptions
from windbn.solvers.question import Question
from windbn.studies.reliability.analyze import analysis_of
from windbn.studies.reliability.result import Analysis

_OPTIONS = SolverOptions(tolerance=0.5)  # the tolerance is for the curve between the asked times, which is not used
_FOUR_DIGITS = 1e-4


@dataclass(frozen=True)
class Chance:
    """A probability, and how well it is known.

    Attributes:
        value: The probability.
        complement: One minus that, with its own digits.
        interval: The confidence interval, if it was sampled.
        is_certain: Whether it is 0 or 1 by logic. Any other 0 may be a probability too small for a float.
        is_rough: Whether its fourth digit is in doubt.
    """

    value: float
    complement: float
    interval: tuple[float, float] | None = None
    is_certain: bool = False
    is_rough: bool = False


@dataclass(frozen=True)
class Marginals:
    """The posteriors, under the names of the network's nodes.

    Attributes:
        failed: The chance that each gate, event or state node has failed.
        bands: The chance of each band of each factor.
        means: The mean of each parameter of each uncertainty node. Sampling gives none.
        analyses: The analyses that the numbers come from.
    """

    failed: Mapping[str, Chance]
    bands: Mapping[str, Mapping[str, Chance]]
    means: Mapping[str, Mapping[str, float]]
    analyses: tuple[Analysis, ...]


@dataclass(frozen=True)
class CheckedQuestion:
    """A question about a whole network at one time, in its fault tree's own names and time unit."""

    asked: Question
    tree: FaultTree
    time: float
    evidence: CheckedEvidence

    @classmethod
    def of(cls, question: Question, tree: FaultTree) -> "CheckedQuestion":
        """Check a question's time and evidence against the tree of its model."""
        times = asked_times(tree, question.at)
        if len(times) != 1:
            raise ArgumentError(f"a network's posteriors are for one time, and {argument('at')} has {len(times)}.")
        return cls(question, tree, float(times[0]), question.evidence.on(tree))


def marginals(question: CheckedQuestion, names: Collection[str]) -> Marginals:
    """Return the full model's posteriors for the named nodes of its network. An intermediate node gets none."""
    tree, uncertainty = question.tree, question.asked.uncertainty
    variables = {name: each for name, each in compile_tree(tree, uncertainty=uncertainty).items() if name in names}

    # A gate or an event is asked about at the question's time. A state node stands for another node at its own time.
    subjects = {name: (name, question.time) for name in variables if name in tree.nodes}
    subjects |= {name: (watch.node, watch.time) for name, watch in watches_in(variables).items()}
    times: dict[str, list[float]] = {}
    for node, time in dict.fromkeys(subjects.values()):
        times.setdefault(node, []).append(time)
    if not times:  # the factors and the parameters still need an analysis
        times[tree.top] = [question.time]
    analyses = {
        node: analysis_of(replace(question.asked, at=tuple(at), node=node, targets=()), _OPTIONS)
        for node, at in times.items()
    }

    certain = {time: _certain_states(question, time) for time in {time for _, time in subjects.values()}}
    failed = {}
    for name, (node, time) in subjects.items():
        if node in certain[time]:
            has_failed = certain[time][node]
            failed[name] = Chance(float(has_failed), float(not has_failed), is_certain=True)
        else:
            failed[name] = _chance_of_failure(analyses[node], times[node].index(time))

    # Every analysis has the posteriors of the factors and the parameters. One that was not sampled is the best.
    best = min(analyses.values(), key=lambda each: each.sampling is not None)
    observed = {seen.name for seen in question.evidence.observations}
    bands = {name: _chances_of_bands(best, name, name in observed) for name in exposures(variables)}
    means = {
        name: _parameter_means(question, each.reported_as, best)
        for name, each in discrete_in(variables).items()
        if each.quadrature
    }
    return Marginals(failed, bands, means, tuple(analyses.values()))


def _chance_of_failure(result: Analysis, at: int) -> Chance:
    value, complement = float(result.unreliability[at]), float(result.reliability[at])
    if result.sampling:
        low, high = result.sampling.unreliability[at].tolist()
        return Chance(value, complement, (low, high))
    is_new = result.times[at] == 0 and value == 0
    return Chance(value, complement, is_certain=is_new, is_rough=result.relative_error > _FOUR_DIGITS)


def _chances_of_bands(result: Analysis, factor: str, is_observed: bool) -> dict[str, Chance]:
    shares, prior = result.environment[factor], result.environment_prior[factor]
    intervals = result.sampling.environment.get(factor, {}) if result.sampling and not is_observed else {}
    chances = {}
    for band, share in shares.items():
        complement = sum(each for other, each in shares.items() if other != band)
        interval = (float(intervals[band][0]), float(intervals[band][1])) if intervals else None
        is_certain_before = share in (0, 1) and share == prior[band]
        chances[band] = Chance(share, complement, interval, is_certain=is_observed or is_certain_before)
    return chances


def _parameter_means(question: CheckedQuestion, event: str, analysis: Analysis) -> dict[str, float]:
    """Return the means of an event's uncertain parameters, from an analysis that has the question's evidence."""
    if event in question.evidence.forced:  # it is cut from its parameters, so nothing that is seen bears on them
        no_evidence = Question(question.asked.model, (question.time,), event, uncertainty=question.asked.uncertainty)
        analysis = analysis_of(no_evidence, _OPTIONS)
    return {name: posterior.mean for name, posterior in analysis.parameters.get(event, {}).items()}


def _certain_states(question: CheckedQuestion, time: float) -> dict[str, bool]:
    """Return whether nodes have failed by a time, for those of which the evidence and the gates leave no doubt."""
    nodes = question.evidence.intervene(question.tree).expanded_nodes  # with causes before their effects
    has_failed = {
        seen.name: seen.by <= time
        for seen in question.evidence.observations
        if isinstance(seen, SeenTime) and not seen.after < time < seen.by
    }

    # Downwards: all the inputs of a failed `and` gate have failed, and all those of a working `or` gate work.
    for name, node in reversed(list(nodes.items())):
        if isinstance(node, Gate) and name in has_failed:
            deciding_votes = len(node.inputs) if has_failed[name] else 1
            if node.votes == deciding_votes:
                has_failed |= dict.fromkeys(node.inputs, has_failed[name])

    # Upwards: from the events that always or never fail, to the gates whose inputs settle the vote.
    for name, node in nodes.items():
        if isinstance(node, Event):
            chances = {law.share * law.probability if isinstance(law, Constant) else None for law in node.lifetimes}
            if chances in ({0}, {1}):
                has_failed[name] = chances == {1}
        elif isinstance(node, Gate):
            states = [has_failed.get(each) for each in node.inputs]
            if states.count(True) >= node.votes:
                has_failed[name] = True
            elif len(states) - states.count(False) < node.votes:
                has_failed[name] = False
    return has_failed
