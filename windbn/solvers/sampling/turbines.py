"""One node in many simulated turbines, weighted by the evidence.

An observed event is drawn within what was seen, and weighted by the chance of that. A turbine that contradicts what was
seen of a gate is dropped. A gate that failed at an instant did so because an event under it did, so one of those is
picked and *pinned* to that time, with its density as the weight.
"""

import logging
import math
from collections import Counter, defaultdict
from collections.abc import Container
from dataclasses import dataclass
from typing import Any, assert_never

import numpy as np
from numpy.typing import NDArray

from windbn.base.arrays import Array, CdfSf, Indices, Mask, probability_between
from windbn.base.errors import LimitError, ModelError, Problem
from windbn.base.limits import check_memory
from windbn.inference.batches import batch_size, batches
from windbn.inference.engine import NEGLIGIBLE, Query
from windbn.model.distributions import Distribution
from windbn.model.evidence import SeenBand, SeenTime
from windbn.model.lifetimes import Constant, time_to_failure
from windbn.model.ordering import reachable
from windbn.model.rules import Order, Wait
from windbn.network.discrete import DiscreteVariable, draw_states
from windbn.network.shapes import Shape, check_network
from windbn.network.variables import (
    EventVariable,
    GateVariable,
    RuleVariable,
    Variable,
    event_quadratures,
    events_in,
    gates_in,
    rules_in,
    unknowns_in,
)
from windbn.solvers.sampling.draws import VALUE, factor_values, lifetimes, parameters, times_to_failure, within
from windbn.solvers.sampling.estimates import effective_size
from windbn.solvers.sampling.unseen import surprise

_SHAPES = (Shape.CONDITIONAL_TABLE, Shape.SHARED_UNCERTAINTY, Shape.DYNAMIC_RULE)
_log = logging.getLogger("windbn")
_BATCH_ENTRIES, _SMALLEST_BATCH, _LARGEST_BATCH = 2**24, 256, 2**16
_USUAL_WORK, _FEWEST, _MOST = 2 * 10**9, 10_000, 1_000_000
_EVEN_SHARE = 0.1  # of the turbines, spread evenly over a factor's bands, since evidence may point to a rare one


@dataclass(frozen=True)
class Sample:
    """The turbines that fit the evidence, and the bands of the factors that it bears on.

    A node that has no time to failure has ``states`` in place of ``lives``: a row of packed bits for each asked time.
    ``worth`` is the number of equally weighted turbines that would tell as much.
    """

    weights: Array
    lives: Array | None
    states: NDArray[np.uint8] | None
    bands: dict[str, Indices]
    worth: float


def usual_size(query: Query, times: int) -> int:
    """A million turbines, or fewer where they would take more than some seconds."""
    check_network(query.network, "sampling", takes=_SHAPES)
    work = sum(
        _cost(variable) * (1 + times / 8 if name in query.without_times else 1)
        for name, variable in query.network.items()
    )
    return min(max(int(float(f"{_USUAL_WORK / work:.0e}")), _FEWEST), _MOST)


def _cost(variable: Variable) -> float:
    """Estimate the work of drawing a variable once, in the units of ``_USUAL_WORK``."""
    match variable:
        case RuleVariable():
            return 6
        case GateVariable():
            return len(variable.parents) * (1 if variable.votes in (1, len(variable.parents)) else 10)
        case EventVariable():
            terms = max(map(len, variable.recipes), default=1)
            return 5 if _is_constant(variable) else 15 * terms**1.4
        case DiscreteVariable():
            return 15
        case _:
            assert_never(variable)


def _is_constant(event: EventVariable) -> bool:
    return all(isinstance(each, Constant) for each in event.lifetimes)


def simulate(query: Query, times: Array, size: int, seed: int) -> Sample:
    """Raises ``LimitError`` if no turbine fits the evidence."""
    simulator = _Simulator(query, np.random.default_rng(seed))
    has_time = query.node not in query.without_times
    each = 12 + len(simulator.observed_bands) + (0 if has_time else len(times) // 4)
    check_memory(size * each, query.max_memory, "Ask for fewer samples.", "the sample")
    batch = batch_size(len(query.network), comfortable=_BATCH_ENTRIES, fewest=_SMALLEST_BATCH, most=_LARGEST_BATCH)
    logs, outcomes, bands = [], [], defaultdict(list)
    for part in batches(size, batch):
        _log.info("%s of %s turbines", f"{part.start:,}", f"{size:,}")
        values, log_weights = simulator.draw(part.stop - part.start)
        kept = log_weights > -math.inf
        logs.append(log_weights[kept])
        outcomes.append(values[query.node][kept] if has_time else simulator.states(values, query.node, times)[:, kept])
        for name in simulator.observed_bands:
            bands[name].append(values[name][kept])
    if not (joined := np.concatenate(logs)).size:
        raise LimitError(
            f"none of {size:,} simulated turbines fits the evidence, which is impossible or too rare for sampling. "
            "Use another method or more samples, or leave out an observation."
        )
    outcome: Any = np.concatenate(outcomes, axis=-1)
    lives, states = (outcome, None) if has_time else (None, np.packbits(outcome, axis=1))
    weights = np.exp(joined - joined.max())
    worth = effective_size(weights)
    if (factor := surprise(query, simulator.drawn, simulator.pins)) > 1:
        worth = min(worth, max(float(weights.sum()) / factor, 1e-3))  # one missed turbine might weigh that much
    return Sample(weights, lives, states, {name: np.concatenate(bands[name]) for name in bands}, worth)


class _Simulator:
    def __init__(self, query: Query, random: np.random.Generator) -> None:
        check_network(query.network, "sampling", takes=_SHAPES)
        self.query, self.network, self.random = query, query.network, random
        self.events, self.gates, self.rules = events_in(self.network), gates_in(self.network), rules_in(self.network)
        self.readers = Counter(event.uncertainty for event in self.events.values())
        self.sources = {name: each.sources for name, each in event_quadratures(query.network).items()}
        self.seen = [each for each in query.observations if isinstance(each, SeenTime)]
        self.observed_bands = [
            name for name, each in unknowns_in(query.observed_network()).items() if not each.quadrature
        ]
        self.observed = {each.name for each in self.seen}
        self.drawn: dict[str, set[int]] = defaultdict(set)
        self.waits = Counter(each.parents[1] for each in self.rules.values() if isinstance(each.rule, Wait))
        self.pins = self._find_pins()
        self.is_constant = all(map(_is_constant, self.events.values()))

    def _beneath(self, node: str, through: Container[str]) -> set[str]:
        """The node, and what its gates' inputs lead to ``through`` these gates."""

        def inputs(name: str) -> tuple[str, ...]:
            if name in through and name in self.gates:
                return self.gates[name].parents
            if name in through and name in self.rules:  # only the input whose failure the rule passes on
                rule = self.rules[name].rule
                return (rule.inputs[rule.kept if isinstance(rule, Order) else 1],)
            return ()

        return reachable([node], inputs)

    def _find_pins(self) -> list[tuple[float, list[str]]]:
        """Each instant at which something failed, with the events of which one failed then."""
        causes: dict[float, list[set[str]]] = defaultdict(list)
        for seen in self.seen:
            if seen.is_instant:
                causes[seen.by].append(self._beneath(seen.name, self.network) & self.sources.keys())
        pins = []
        for time, groups in causes.items():
            if common := set.intersection(*groups):
                groups = [common]
            elif len(set.union(*groups)) < sum(map(len, groups)):
                raise LimitError("sampling cannot take so many related failures at one instant. Use another method.")
            if any(self.waits[name] > 1 for group in groups for name in group):
                raise LimitError("sampling cannot take the very moment of a failure in a loop of spares. Give a range.")
            pins += [(time, sorted(group)) for group in groups]
        return pins

    def draw(self, size: int) -> tuple[dict[Any, Any], Array]:
        """The values of the variables, and the logarithms of the turbines' weights."""
        values: dict[Any, Any] = {}
        log_weights = np.zeros(size)
        pinned: dict[str, Array] = defaultdict(lambda: np.zeros(size))
        for time, events in self.pins:
            picked = self.random.integers(len(events), size=size)
            for position, name in enumerate(events):
                pinned[name][picked == position] = time
        with np.errstate(all="ignore"):
            for name, variable in self.network.items():
                match variable:
                    case DiscreteVariable():
                        self._draw_discrete(name, variable, values, log_weights)
                    case EventVariable():
                        if name not in pinned or name not in self.waits:
                            values[name] = self._times(name, values, pinned.get(name), log_weights)
                    case RuleVariable() if variable.parents[1] not in values:
                        values[name] = self._pinned_spare(variable, values, pinned[variable.parents[1]], log_weights)
                    case GateVariable() | RuleVariable():
                        if name not in self.query.without_times:
                            values[name] = variable.value(values)
                    case _:
                        assert_never(variable)
        for seen in self.seen:
            if seen.name in self.query.without_times:
                fits = self.states(values, seen.name, np.array(seen.times))[0] == math.isfinite(seen.by)
            else:
                fits = (seen.after < values[seen.name]) & (values[seen.name] <= seen.by)
            log_weights[~fits] = -math.inf
        return values, log_weights

    def _pinned_spare(self, variable: RuleVariable, values: dict[Any, Any], at: Array, log_weights: Array) -> Array:
        """Its life is its age at the instant, which is known only once its start is."""
        start, life = variable.parents
        assert isinstance(variable.rule, Wait)
        age, pace = variable.rule.age(values[start], at)
        log_weights += np.where(at > 0, np.log(pace * (age > 0)), 0)
        values[life] = self._times(life, values, age, log_weights)
        return np.where(at > 0, at, variable.value(values))

    def _draw_discrete(self, name: str, variable: DiscreteVariable, values: dict[Any, Any], log_weights: Array) -> None:
        """Put a discrete variable's draws in ``values``, and weight the turbines by what was seen of it."""
        size = len(log_weights)
        if variable.quadrature:
            # Parameters are drawn from their priors, not from the quadrature's points. An only child draws its own,
            # so that they need not be kept.
            if self.readers[name] > 1:
                values[name] = [parameters(source, size, self.random) for source in variable.quadrature.sources]
            return
        seen = [each for each in self.query.observations if isinstance(each, SeenBand) and each.name == name]
        if variable.watches and not seen:
            values[name] = variable.value(values)
            return
        chances = variable.chances(values).reshape(variable.size(), -1)
        for each in seen:
            chances = chances * variable.likelihood(each)[:, None]
        values[name], ratios = self._weighted_states(name, chances, size)
        if self.seen or variable.parents or not chances.any():  # otherwise all turbines would get the same weight
            log_weights += np.log(ratios)
        if variable.exposure and variable.exposure.rule:
            values[name, VALUE] = factor_values(variable.exposure.factor, values[name], self.random)

    def _weighted_states(self, name: str, chances: Array, size: int) -> tuple[Indices, Array]:
        """Draw a state for each turbine, and return with it the ratio of its chance to that of drawing it.

        ``chances`` has a column for each turbine, or one for all. A column of zeros gives the ratio 0.
        """
        if not chances.any():
            return np.zeros(size, dtype=np.intp), np.zeros(size)
        allowed = np.where(chances.any(axis=0), chances, 1)
        proposal = allowed / allowed.sum(axis=0)
        if self.seen and name in self.observed_bands:
            proposal = (1 - _EVEN_SHARE) * proposal + _EVEN_SHARE * (allowed > 0) / (allowed > 0).sum(axis=0)
        if chances.shape[1] == 1:
            drawn = draw_states(proposal[:, 0], size, self.random)
            return drawn, (chances / proposal)[drawn, 0]
        drawn = draw_states(proposal, size, self.random)
        return drawn, (chances / proposal)[drawn, np.arange(size)]

    def _times(self, name: str, values: dict[Any, Any], pinned: Array | None, log_weights: Array) -> Any:
        """An event's times. One that has none gets its cases and its uniform draws, from which ``states`` works."""
        event, size = self.events[name], len(log_weights)
        if name in self.query.without_times:
            cases = list(lifetimes(event, (), values, size, self.random))
            return cases, self.random.random(size)
        times = np.empty(size)
        for case, rows, count, distribution in lifetimes(event, self.sources[name], values, size, self.random):
            if name in self.observed or pinned is not None:
                at = np.zeros(count) if pinned is None else pinned[rows]
                times[rows], chances = self._observed(name, distribution, at)
                log_weights[rows] += np.log(chances * (chances > NEGLIGIBLE))
                self.drawn[name].add(case)
            else:
                times[rows] = times_to_failure(distribution, count, self.random)
        if np.isnan(times.min()) or np.isnan(log_weights.min()):
            message = "its lifetime cannot be sampled. Check its parameters, and the range of any prior on them."
            raise ModelError([Problem(("events", name), message)])
        return times

    def _observed(self, name: str, distribution: Distribution, pinned: Array) -> tuple[Array, Array]:
        lifetime, (after, by) = time_to_failure(distribution), self.query.window(name)
        start = lifetime.cdf_sf(np.array([after])) if math.isfinite(after) else CdfSf(np.zeros(1), np.ones(1))
        end = lifetime.cdf_sf(np.array([by])) if math.isfinite(by) else CdfSf(np.ones(1), np.zeros(1))
        mass, times = probability_between(start, end), lifetime.quantile(within(start, end, len(pinned), self.random))
        times = np.where(mass > 0, times, by).clip(math.nextafter(after, math.inf), by)
        if not pinned.any():
            return times, mass
        return np.where(pinned > 0, pinned, times), np.where(pinned > 0, lifetime.density(pinned), mass)

    def states(self, values: dict[Any, Any], node: str, times: Array) -> Mask:
        """Whether a node is failed at each time."""
        if self.is_constant and len(times) > 1:
            return np.repeat(self.states(values, node, np.zeros(1)), len(times), axis=0)
        beneath = self._beneath(node, self.query.without_times)
        order = [name for name in self.network if name in beneath]
        with np.errstate(all="ignore"):
            return np.array([self._state(values, order, time) for time in times.tolist() or [0.0]])[: len(times)]

    def _state(self, values: dict[Any, Any], order: list[str], time: float) -> Mask:
        failed: dict[str, Mask] = {}
        for name in order:
            if name not in self.query.without_times:
                failed[name] = values[name] <= time
            elif name in self.gates:
                failed[name] = self.gates[name].state([failed[parent] for parent in self.gates[name].parents])
            else:
                cases, drawn = values[name]
                failed[name] = np.empty(len(drawn), dtype=bool)
                for _, rows, _, distribution in cases:
                    failed[name][rows] = drawn[rows] < time_to_failure(distribution).cdf_sf(np.array([time])).cdf
        return failed[order[-1]]
