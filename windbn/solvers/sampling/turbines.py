"""One node in many simulated turbines, weighted by the evidence.

Each turbine draws its variables in the network's order, parents first. An estimate given the evidence e is then::

    P(A | e) = (sum of the weights of the turbines in which A holds) / (sum of all weights)

Evidence enters in three ways.

- **Likelihood weighting**, for a band or an event. It is drawn within what was seen, and the turbine's weight is
  multiplied by the chance of that. So rare evidence of this kind costs nothing. The priors and factors on
  which such an event depends are drawn with widened tails (see ``draws``), since the evidence may point there.
- **Rejection**, for a gate. A turbine that contradicts what was seen of it is dropped.
- **Pinning**, for a failure at an exact instant, which no draw would ever hit. A gate fails at the instant at which an
  event beneath it does. So each turbine picks one of those events at random and *pins* it: its time is set to the
  instant, and its density there multiplies the weight. Rejection then keeps the turbines in which the gate did fail.
"""

import logging
import math
from collections import Counter, defaultdict
from collections.abc import Container
from dataclasses import dataclass, field
from typing import Any, NamedTuple, assert_never

import numpy as np
from numpy.typing import NDArray

from windbn.base.arguments import argument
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
from windbn.model.uncertainty import Prior, Source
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
from windbn.solvers.sampling.draws import (
    VALUE,
    DrawnCase,
    ParameterDraws,
    between,
    factor_quantiles,
    lifetimes,
    parameters,
    times_to_failure,
    uniform,
    widened,
)
from windbn.solvers.sampling.estimates import effective_size
from windbn.solvers.sampling.unseen import missed_weight

_log = logging.getLogger("windbn")
_SHAPES = (Shape.CONDITIONAL_TABLE, Shape.SHARED_UNCERTAINTY, Shape.DYNAMIC_RULE)

_USUAL_WORK = 2 * 10**9  # in the units of `_work`; it takes some seconds
_FEWEST_TURBINES = 10_000
_MOST_TURBINES = 1_000_000
_TIMES_PER_DRAW = 8  # finding a state at so many times is as much work as drawing it

_BATCH_ENTRIES = 2**24
_SMALLEST_BATCH = 256
_LARGEST_BATCH = 2**16
_NUMBERS_PER_TURBINE = 12  # its life and weight, and the sorted copies and running sums that estimates make of them
_STATES_PER_NUMBER = 4  # a state takes a byte, and is held twice while the batches are joined

_EVEN_SHARE = 0.1  # of the turbines, spread evenly over a factor's bands, since evidence may point to a rare one
_WIDENED_SHARE = 0.3  # of the turbines, in which some prior or factor is drawn evenly over its tails
_LEAST_EFFECTIVE_SIZE = 1e-3


@dataclass(frozen=True)
class Sample:
    """The simulated turbines that fit the evidence.

    Attributes:
        weights: Each turbine's weight. The largest is 1.
        lives: The node's time to failure in each turbine, or None if it has no such time.
        states: For a node with no time to failure, whether it is failed: a row of packed bits for each asked time.
        bands: For each factor that the evidence bears on, its band in each turbine.
        effective_size: The number of equally weighted turbines that would tell as much.
    """

    weights: Array
    lives: Array | None
    states: NDArray[np.uint8] | None
    bands: dict[str, Indices]
    effective_size: float


def usual_size(query: Query, times: int) -> int:
    """Return the usual number of turbines for so many asked times: a million, or fewer if that would be slow."""
    check_network(query.network, "sampling", takes=_SHAPES)
    work_for_states = 1 + times / _TIMES_PER_DRAW
    work = sum(
        _work(variable) * (work_for_states if name in query.without_times else 1)
        for name, variable in query.network.items()
    )
    to_one_digit = int(float(f"{_USUAL_WORK / work:.0e}"))
    return min(max(to_one_digit, _FEWEST_TURBINES), _MOST_TURBINES)


def _work(variable: Variable) -> float:
    """Estimate the work of drawing a variable once. The unit is that for one input of an ``or`` gate."""
    match variable:
        case RuleVariable():
            return 6
        case GateVariable():
            needs_sorting = variable.votes not in (1, len(variable.parents))
            return len(variable.parents) * (10 if needs_sorting else 1)
        case EventVariable():
            terms = max(map(len, variable.recipes), default=1)
            return 5 if _is_constant(variable) else 15 * terms**1.4
        case DiscreteVariable():
            return 15
        case _:
            assert_never(variable)


def _is_constant(event: EventVariable) -> bool:
    return all(isinstance(lifetime, Constant) for lifetime in event.lifetimes)


def simulate(query: Query, times: Array, size: int, seed: int) -> Sample:
    """Simulate turbines, and return those that fit the evidence.

    Args:
        query: The node and the evidence.
        times: The times at which to record the state of a node that has no time to failure.
        size: The number of turbines to simulate.
        seed: The seed of the random numbers.

    Raises:
        LimitError: No turbine fits the evidence, or the sample does not fit in memory.
    """
    simulator = _Simulator(query, np.random.default_rng(seed))
    has_time = query.node not in query.without_times
    numbers_each = _NUMBERS_PER_TURBINE + len(simulator.factors_in_evidence)
    if not has_time:
        numbers_each += len(times) // _STATES_PER_NUMBER
    check_memory(size * numbers_each, query.max_memory, f"Give {argument('samples')} a smaller number.", "the sample")

    kept_log_weights, kept_lives, kept_states = [], [], []
    kept_bands = defaultdict(list)
    per_batch = batch_size(len(query.network), comfortable=_BATCH_ENTRIES, fewest=_SMALLEST_BATCH, most=_LARGEST_BATCH)
    for rows in batches(size, per_batch):
        _log.info("%s of %s turbines", f"{rows.start:,}", f"{size:,}")
        batch = simulator.draw(rows.stop - rows.start)
        fits = batch.log_weights > -math.inf
        kept_log_weights.append(batch.log_weights[fits])
        if has_time:
            kept_lives.append(batch.values[query.node][fits])
        else:
            kept_states.append(simulator.states(batch, query.node, times)[:, fits])
        for name in simulator.factors_in_evidence:
            kept_bands[name].append(batch.values[name][fits])

    log_weights = np.concatenate(kept_log_weights)
    if not log_weights.size:
        raise LimitError(
            f"none of {size:,} simulated turbines fits the evidence, which is impossible or too rare for sampling. "
            f"Use another {argument('method')} or more {argument('samples')}, or leave out an observation."
        )
    weights = np.exp(log_weights - log_weights.max())
    return Sample(
        weights=weights,
        lives=np.concatenate(kept_lives) if has_time else None,
        states=None if has_time else np.packbits(np.concatenate(kept_states, axis=1), axis=1),
        bands={name: np.concatenate(parts) for name, parts in kept_bands.items()},
        effective_size=simulator.effective_size(weights),
    )


class _Instant(NamedTuple):
    """An observed instant of failure, with the events of which one must have failed then."""

    time: float
    events: list[str]


class _StateDraws(NamedTuple):
    """The draws for an event with no time to failure. It is failed whenever its chance is above its uniform number."""

    cases: list[DrawnCase]
    uniforms: Array


@dataclass
class _Batch:
    """Turbines that are simulated together. Every array has an entry for each of them.

    Attributes:
        log_weights: The logarithms of their weights, which are minus infinity for those that are rejected.
        pinned: For each event that may be pinned, the instant to which it is, or 0 where it is not.
        values: What has been drawn so far: the times of events and gates, the states of discrete variables, shared
            parameters, and factors' values. It is what ``draws.lifetimes`` takes as its context.
        state_draws: The draws for the events that have no time to failure.
    """

    log_weights: Array
    pinned: dict[str, Array] = field(default_factory=dict)
    values: dict[Any, Any] = field(default_factory=dict)
    state_draws: dict[str, _StateDraws] = field(default_factory=dict)

    @property
    def size(self) -> int:
        return len(self.log_weights)


class _Simulator:
    """Draws batches of turbines for one query, from one stream of random numbers.

    Attributes:
        factors_in_evidence: The discrete variables whose posterior may differ from their prior.
    """

    def __init__(self, query: Query, random: np.random.Generator) -> None:
        network = query.network
        check_network(network, "sampling", takes=_SHAPES)
        self._query = query
        self._random = random
        self._events = events_in(network)
        self._gates = gates_in(network)
        self._rules = rules_in(network)
        self._is_constant = all(map(_is_constant, self._events.values()))
        self._sources = {name: quadrature.sources for name, quadrature in event_quadratures(network).items()}
        self._events_per_uncertainty = Counter(event.uncertainty for event in self._events.values())
        # A spare's life is the second parent of a rule `Wait`. In a loop of spares, several rules read the same life.
        self._waits_per_spare = Counter(each.parents[1] for each in self._rules.values() if isinstance(each.rule, Wait))

        self._seen_times = [seen for seen in query.observations if isinstance(seen, SeenTime)]
        self._observed = {seen.name for seen in self._seen_times}
        self._instants = self._find_instants()
        unknowns = unknowns_in(query.observed_network())
        self.factors_in_evidence = [name for name, variable in unknowns.items() if not variable.quadrature]
        self._drawn_cases: dict[str, set[int]] = defaultdict(set)  # of the events that weight the turbines
        self._widened = self._find_widened()

    def _beneath(self, node: str, through: Container[str]) -> set[str]:
        """Return the node and all that can pass a failure on to it, by way of the gates in ``through``."""

        def inputs(name: str) -> tuple[str, ...]:
            if name in through and name in self._gates:
                return self._gates[name].parents
            if name in through and name in self._rules:  # only the input whose failure the rule passes on
                rule = self._rules[name].rule
                return (rule.inputs[rule.kept if isinstance(rule, Order) else 1],)
            return ()

        return reachable([node], inputs)

    def _find_instants(self) -> list[_Instant]:
        """Return the observed instants of failure. One is listed twice if it needs two events to fail then."""
        causes_at: dict[float, list[set[str]]] = defaultdict(list)
        for seen in self._seen_times:
            if seen.is_instant:
                causes_at[seen.by].append(self._beneath(seen.name, self._query.network) & self._sources.keys())

        instants = []
        for time, groups in causes_at.items():
            # One event that explains all failures at an instant is infinitely more likely than a coincidence of two.
            common = set.intersection(*groups)
            if common:
                groups = [common]
            elif len(set.union(*groups)) < sum(map(len, groups)):
                raise LimitError(
                    f"sampling cannot take so many related failures at one instant. Use another {argument('method')}."
                )
            if any(self._waits_per_spare[name] > 1 for group in groups for name in group):
                raise LimitError("sampling cannot take the very moment of a failure in a loop of spares. Give a range.")
            instants += [_Instant(time, sorted(group)) for group in groups]
        return instants

    def _find_widened(self) -> set[str]:
        """Return the uncertainty nodes with priors, and the scaling factors, of the events that weight the turbines."""
        pinned = {name for instant in self._instants for name in instant.events}
        found: set[str] = set()
        for name in (self._observed | pinned) & self._events.keys():
            event = self._events[name]
            found.update(event.scalings)
            if event.uncertainty and any(isinstance(source, Prior) for source in self._sources[name]):
                found.add(event.uncertainty)
        return found

    def effective_size(self, weights: Array) -> float:
        """Return the effective size of all that was drawn. It is lowered if one missed turbine might outweigh many."""
        size = effective_size(weights)
        instant_of = {name: instant.time for instant in self._instants for name in instant.events}
        heaviest_missed = missed_weight(self._query, self._drawn_cases, instant_of)
        if heaviest_missed > 1:
            return min(size, max(float(weights.sum()) / heaviest_missed, _LEAST_EFFECTIVE_SIZE))
        return size

    def draw(self, size: int) -> _Batch:
        """Simulate so many turbines, and weight them by the evidence."""
        batch = _Batch(log_weights=np.zeros(size))
        for instant in self._instants:
            picked = self._random.integers(len(instant.events), size=size)
            for position, name in enumerate(instant.events):
                batch.pinned.setdefault(name, np.zeros(size))[picked == position] = instant.time
        with np.errstate(all="ignore"):
            for name, variable in self._query.network.items():
                self._draw_variable(batch, name, variable)
        self._reject_contradictions(batch)
        return batch

    def _draw_variable(self, batch: _Batch, name: str, variable: Variable) -> None:
        has_time = name not in self._query.without_times
        match variable:
            case DiscreteVariable():
                self._draw_discrete(batch, name, variable)
            case EventVariable() if self._is_pinned_spare(batch, name):
                pass  # it is drawn with its rule, once its start is known
            case EventVariable() if has_time:
                batch.values[name] = self._draw_times(batch, name, batch.pinned.get(name))
            case EventVariable():
                cases = list(lifetimes(variable, (), batch.values, batch.size, self._random))
                batch.state_draws[name] = _StateDraws(cases, self._random.random(batch.size))
            case RuleVariable() if variable.parents[1] not in batch.values:
                batch.values[name] = self._draw_pinned_spare(batch, variable)
            case GateVariable() | RuleVariable():
                if has_time:
                    batch.values[name] = variable.value(batch.values)
            case _:
                assert_never(variable)

    def _reject_contradictions(self, batch: _Batch) -> None:
        for seen in self._seen_times:
            if seen.name in self._query.without_times:
                was_failed = math.isfinite(seen.by)
                fits = self.states(batch, seen.name, np.array(seen.times))[0] == was_failed
            else:
                times = batch.values[seen.name]
                fits = (seen.after < times) & (times <= seen.by)
            batch.log_weights[~fits] = -math.inf

    # Discrete variables

    def _draw_discrete(self, batch: _Batch, name: str, variable: DiscreteVariable) -> None:
        """Draw a discrete variable, and weight the turbines by what was seen of it."""
        values = batch.values
        if variable.quadrature:
            # Parameters are drawn from their priors, not from the quadrature's points. An only child draws its own,
            # so that they need not be kept.
            if self._events_per_uncertainty[name] > 1 or name in self._widened:
                values[name] = [self._draw_parameters(batch, name, source) for source in variable.quadrature.sources]
            return
        observations = [seen for seen in self._query.observations if isinstance(seen, SeenBand) and seen.name == name]
        if variable.watches and not observations:
            values[name] = variable.value(values)
            return

        chances = variable.chances(values).reshape(variable.size(), -1)
        for seen in observations:
            chances = chances * variable.likelihood(seen)[:, None]
        values[name], ratios = self._weighted_states(name, chances, batch.size)
        if self._seen_times or variable.parents or not chances.any():  # otherwise all would get the same weight
            batch.log_weights += np.log(ratios)
        if variable.exposure and variable.exposure.rule:
            shares = self._draw_shares(batch, name)
            values[name, VALUE] = factor_quantiles(variable.exposure.factor, values[name], shares)

    def _draw_parameters(self, batch: _Batch, name: str, source: Source) -> ParameterDraws:
        """Draw the parameters that one source of an uncertainty node moves."""
        if isinstance(source, Prior):
            return list(source.values(self._draw_shares(batch, name)))
        return parameters(source, batch.size, self._random)

    def _draw_shares(self, batch: _Batch, name: str) -> CdfSf:
        """Draw the cumulative probabilities of a prior or a factor. If its tails are widened, weight the turbines."""
        if name not in self._widened:
            return uniform(batch.size, self._random)
        # The share is divided, so that many widened variables together cost no more than one does.
        shares, weights = widened(batch.size, _WIDENED_SHARE / len(self._widened), self._random)
        batch.log_weights += np.log(weights)
        return shares

    def _weighted_states(self, name: str, chances: Array, size: int) -> tuple[Indices, Array]:
        """Draw a state for each turbine, and return with it the ratio of its chance to that of drawing it.

        This is importance sampling. ``chances`` has a column for each turbine, or one for all. A column of zeros gives
        the ratio 0.
        """
        if not chances.any():
            return np.zeros(size, dtype=np.intp), np.zeros(size)
        allowed = np.where(chances.any(axis=0), chances, 1)
        proposal = allowed / allowed.sum(axis=0)
        if self._seen_times and name in self.factors_in_evidence:
            is_possible = allowed > 0
            proposal = (1 - _EVEN_SHARE) * proposal + _EVEN_SHARE * is_possible / is_possible.sum(axis=0)
        if chances.shape[1] == 1:
            drawn = draw_states(proposal[:, 0], size, self._random)
            return drawn, (chances / proposal)[drawn, 0]
        drawn = draw_states(proposal, size, self._random)
        return drawn, (chances / proposal)[drawn, np.arange(size)]

    # Times to failure

    def _draw_times(self, batch: _Batch, name: str, pinned: Array | None) -> Array:
        """Return an event's times, and weight the turbines by what was seen of it. ``pinned`` is as in ``_Batch``."""
        times = np.empty(batch.size)
        for drawn in lifetimes(self._events[name], self._sources[name], batch.values, batch.size, self._random):
            if name in self._observed or pinned is not None:
                instants = np.zeros(drawn.size) if pinned is None else pinned[drawn.rows]
                times[drawn.rows], likelihoods = self._draw_as_seen(name, drawn.lifetime, instants)
                batch.log_weights[drawn.rows] += np.log(np.where(likelihoods <= NEGLIGIBLE, 0, likelihoods))
                self._drawn_cases[name].add(drawn.case)
            else:
                times[drawn.rows] = times_to_failure(drawn.lifetime, drawn.size, self._random)
        if np.isnan(times.min()) or np.isnan(batch.log_weights.min()):
            message = "its lifetime cannot be sampled. Check its parameters, and the range of any prior on them."
            raise ModelError([Problem(("events", name), message)])
        return times

    def _draw_as_seen(self, name: str, distribution: Distribution, pinned: Array) -> tuple[Array, Array]:
        """Return times within what was seen of an event, and the chance of that; where it is pinned, the density."""
        lifetime = time_to_failure(distribution)
        after, by = self._query.window(name)
        start = lifetime.cdf_sf(np.array([after])) if math.isfinite(after) else CdfSf(np.zeros(1), np.ones(1))
        end = lifetime.cdf_sf(np.array([by])) if math.isfinite(by) else CdfSf(np.ones(1), np.zeros(1))
        chance = probability_between(start, end)
        times = lifetime.quantile(between(start, end, uniform(len(pinned), self._random)))
        # Rounding must not put a time outside its range, nor an impossible range leave it undefined.
        times = np.where(chance > 0, times, by).clip(math.nextafter(after, math.inf), by)
        if not pinned.any():
            return times, chance
        is_pinned = pinned > 0
        return np.where(is_pinned, pinned, times), np.where(is_pinned, lifetime.density(pinned), chance)

    def _is_pinned_spare(self, batch: _Batch, name: str) -> bool:
        return name in batch.pinned and name in self._waits_per_spare

    def _draw_pinned_spare(self, batch: _Batch, variable: RuleVariable) -> Array:
        """Return the failure times of a spare that may be pinned. Its life is then its age at the instant."""
        assert isinstance(variable.rule, Wait)
        start, life = variable.parents
        instants = batch.pinned[life]
        is_pinned = instants > 0
        age, pace = variable.rule.age(batch.values[start], instants)
        # The pace of ageing turns a density in age into one in time. A spare that has not aged cannot fail then.
        batch.log_weights += np.where(is_pinned, np.log(np.where(age > 0, pace, 0)), 0)
        batch.values[life] = self._draw_times(batch, life, pinned=age)
        return np.where(is_pinned, instants, variable.value(batch.values))

    # Nodes with no time to failure

    def states(self, batch: _Batch, node: str, times: Array) -> Mask:
        """Return whether a node is failed, with a row for each time and a column for each turbine."""
        if self._is_constant and len(times) > 1:  # nothing changes after the start
            return np.repeat(self.states(batch, node, np.zeros(1)), len(times), axis=0)
        beneath = self._beneath(node, self._query.without_times)
        order = [name for name in self._query.network if name in beneath]
        states = np.empty((len(times), batch.size), dtype=bool)
        with np.errstate(all="ignore"):
            for row, time in enumerate(times.tolist()):
                states[row] = self._states_at(batch, order, time)[node]
        return states

    def _states_at(self, batch: _Batch, order: list[str], time: float) -> dict[str, Mask]:
        """Return whether each of these nodes, which are listed inputs first, is failed at one time."""
        failed: dict[str, Mask] = {}
        for name in order:
            if name not in self._query.without_times:
                failed[name] = batch.values[name] <= time
            elif name in self._gates:
                gate = self._gates[name]
                failed[name] = gate.state([failed[parent] for parent in gate.parents])
            else:
                cases, uniforms = batch.state_draws[name]
                failed[name] = np.empty(batch.size, dtype=bool)
                for drawn in cases:
                    chance = time_to_failure(drawn.lifetime).cdf_sf(np.array([time])).cdf
                    failed[name][drawn.rows] = uniforms[drawn.rows] < chance
        return failed
