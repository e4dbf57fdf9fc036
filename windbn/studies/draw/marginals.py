"""The posteriors of some of a network's nodes, one analysis each."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import networkx as nx

from windbn.base.arguments import as_list
from windbn.base.errors import ArgumentError
from windbn.model.events import Event
from windbn.model.evidence import CheckedEvidence, Evidence, SeenTime, Time, asked_times, read_pairs
from windbn.model.gates import Gate
from windbn.model.lifetimes import Constant
from windbn.model.tree import FaultTree
from windbn.network.compiler import compile_tree
from windbn.network.exposure import exposures
from windbn.network.variables import discrete_in, watches_in
from windbn.studies.reliability.analyze import analyze
from windbn.studies.reliability.result import Analysis

_LOOSE = 0.5  # the tolerance is for the curve between the asked times, which is not used


@dataclass(frozen=True)
class Chance:
    """A probability and its complement. ``interval`` is given if it was sampled.

    It is ``certain`` if it is 0 or 1 by logic. Any other 0 may be a probability too small for a float. It is ``rough``
    if its fourth digit is in doubt.
    """

    value: float
    complement: float
    interval: tuple[float, float] | None = None
    certain: bool = False
    rough: bool = False


@dataclass(frozen=True)
class Marginals:
    """By the network's names: chances of having failed, factors' bands, and uncertain parameters' means.

    ``analyses`` are those that the numbers come from. Sampling gives no means.
    """

    failed: Mapping[str, Chance]
    bands: Mapping[str, Mapping[str, Chance]]
    means: Mapping[str, Mapping[str, float]]
    analyses: tuple[Analysis, ...]


@dataclass(frozen=True)
class Question:
    """A time and evidence, checked. ``arguments`` is the evidence in a form that ``analyze`` can read many times."""

    tree: FaultTree
    time: float
    evidence: CheckedEvidence
    arguments: Mapping[str, Any]

    @classmethod
    def of(cls, tree: FaultTree, at: Time | None, **given: Any) -> "Question":
        if len(times := asked_times(tree, at)) != 1:
            raise ArgumentError(f"a network's posteriors are for one time, and 'at' has {len(times)}.")
        arguments = {
            key: read_pairs(key, given.get(key), "{node: time}") for key in ("failed_by", "working_at", "failed_at")
        }
        arguments["given"] = read_pairs("given", given.get("given"), "{factor: band}")
        forced = {key: as_list(given[key]) for key in ("force_failed", "force_working") if given.get(key) is not None}
        checked: dict[str, Any] = arguments | forced
        return cls(tree, float(times[0]), Evidence.of(**checked).on(tree), checked)


def marginals(model: nx.DiGraph, question: Question, names: Collection[str], *, uncertainty: bool = True) -> Marginals:
    """The full model's posteriors for the named nodes. A state node has its own time, and an intermediate no entry."""
    tree = question.tree
    variables = {name: each for name, each in compile_tree(tree, uncertainty=uncertainty).items() if name in names}
    asked = {name: (name, question.time) for name in variables if name in tree.nodes}
    asked |= {name: (each.node, each.time) for name, each in watches_in(variables).items()}
    times: dict[str, list[float]] = {}
    for node, time in dict.fromkeys(asked.values() or [(tree.top, question.time)]):
        times.setdefault(node, []).append(time)
    run = partial(analyze, model, uncertainty=uncertainty, tolerance=_LOOSE)
    results = {node: run(at, node=node, **question.arguments) for node, at in times.items()}
    decided = {time: _decided(question, time) for time in {time for _, time in asked.values()}}
    failed = {
        name: _failed(results[node], times[node].index(time), decided[time].get(node))
        for name, (node, time) in asked.items()
    }

    best = min(results.values(), key=lambda each: each.sampling is not None)
    observed = {seen.name for seen in question.evidence.observations}
    bands = {name: _bands(best, name, name in observed) for name in exposures(variables)}
    means = {}
    for name, each in discrete_in(variables).items():
        if each.quadrature:
            owner = each.reported_as
            # A forced event is cut from its parameters, so nothing that is seen bears on them.
            source = run(question.time, node=owner) if owner in question.evidence.forced else best
            means[name] = {key: found.mean for key, found in source.parameters.get(owner, {}).items()}
    return Marginals(failed, bands, means, tuple(results.values()))


def _failed(result: Analysis, at: int, state: bool | None) -> Chance:
    if state is not None:
        return Chance(float(state), float(not state), certain=True)
    value, complement = float(result.unreliability[at]), float(result.reliability[at])
    if result.sampling:
        low, high = result.sampling.unreliability[at].tolist()
        return Chance(value, complement, (low, high))
    return Chance(value, complement, certain=not result.times[at] and not value, rough=result.relative_error > 1e-4)


def _bands(result: Analysis, factor: str, is_observed: bool) -> dict[str, Chance]:
    shares, prior = result.environment[factor], result.environment_prior[factor]
    intervals = result.sampling.environment.get(factor, {}) if result.sampling and not is_observed else {}
    return {
        band: Chance(
            share,
            sum(each for other, each in shares.items() if other != band),
            (float(intervals[band][0]), float(intervals[band][1])) if intervals else None,
            certain=is_observed or (share in (0, 1) and share == prior[band]),
        )
        for band, share in shares.items()
    }


def _decided(question: Question, time: float) -> dict[str, bool]:
    """Whether nodes have failed by a time, for those of which the evidence and the gates leave no doubt."""
    nodes = question.evidence.intervene(question.tree).expanded_nodes
    known = {
        seen.name: seen.by <= time
        for seen in question.evidence.observations
        if isinstance(seen, SeenTime) and not seen.after < time < seen.by
    }
    for name, node in reversed(list(nodes.items())):
        if isinstance(node, Gate) and name in known and node.votes == (len(node.inputs) if known[name] else 1):
            known |= dict.fromkeys(node.inputs, known[name])
    for name, node in nodes.items():
        if isinstance(node, Event):
            chances = {law.share * law.probability if isinstance(law, Constant) else None for law in node.lifetimes}
            if chances in ({0}, {1}):
                known[name] = chances == {1}
        elif not isinstance(node, Gate):
            continue
        elif (states := [known.get(each) for each in node.inputs]).count(True) >= node.votes:
            known[name] = True
        elif len(states) - states.count(False) < node.votes:
            known[name] = False
    return known
