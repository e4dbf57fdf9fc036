"""The exact answer for a small dynamic tree with any evidence, from a Markov chain that shares no code with windbn.

A gamma lifetime of whole shape k is k exponential phases in a row, so it wears out and yet has a Markov chain. A part
that waits passes through its phases at the pace of its dormancy. The gates follow the manual's words.
"""

import math
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import sparse, stats
from scipy.sparse.linalg import spsolve

import windbn as wb

INSTANT = 1e-13  # "failed at t" is a failure in so short a span before t


class Logic(NamedTuple):
    """What the gates remember: the failed nodes, each spare gate's unit, who holds each spare, and the spoilt pands."""

    failed: frozenset
    using: tuple
    holders: frozenset
    spoilt: frozenset


class Gates:
    """The rules of a tree's gates and triggers. ``forced`` maps a node to whether it is forced to fail."""

    def __init__(self, graph, forced):
        self.graph, self.forced = graph, forced
        self.inputs = {
            name: sorted(graph.pred[name], key=lambda each: graph.pred[name][each]["order"]) for name in graph
        }
        self.kinds = dict(graph.nodes(data="gate"))
        self.standby = [name for name in graph if self.kinds[name] == "spare"]
        self.spares = {each for name in self.standby for each in self.inputs[name][1:]}
        self.after = cache(self._after)
        self.is_running = cache(self._is_running)

    def at_start(self, failed):
        nothing = Logic(frozenset(), (0,) * len(self.standby), frozenset(), frozenset())
        return self.after(nothing, (*failed, *self.forced))

    def _is_running(self, holders, name):
        if name in self.spares:
            return any(self.is_running(holders, gate) for spare, gate in holders if spare == name)
        users = self.graph.succ[name]
        return not users or any(self.is_running(holders, user) for user in users)

    def _has_failed(self, name, failed, using, spoilt):
        kind, inputs = self.kinds[name], self.inputs[name]
        if kind == "spare":
            return using[name] == len(inputs)
        votes = 1 if kind == "or" else self.graph.nodes[name].get("k", len(inputs))
        return kind is not None and name not in spoilt and len(failed.intersection(inputs)) >= votes

    def _take_a_spare(self, failed, using, holders):
        """Move the first gate that has lost its unit on to the next one, and return whether there was such a gate."""
        for name in self.standby:
            units = self.inputs[name][using[name] :]
            if units and (units[0] in failed or holders.get(units[0], name) != name):
                using[name] += 1
                if len(units) > 1:
                    holders.setdefault(units[1], name)
                return True
        return False

    def _after(self, logic, newly_failed):
        """Return the state once all that follows from some failures has happened."""
        failed, holders = set(logic.failed), dict(logic.holders)
        using = dict(zip(self.standby, logic.using, strict=True))
        new = set(newly_failed)
        while True:
            new |= {each for name in failed for each in self.graph.nodes[name].get("triggers", ())}
            new |= {name for name in self.graph if self._has_failed(name, failed, using, logic.spoilt)}
            new = {name for name in new - failed if self.forced.get(name, True)}
            failed |= new
            if not new and not self._take_a_spare(failed, using, holders):
                break
        spoilt = set(logic.spoilt)
        for name in (name for name in self.graph if self.kinds[name] == "pand"):
            down = [each in failed for each in self.inputs[name]]
            if down != sorted(down, reverse=True):
                spoilt.add(name)
        return Logic(frozenset(failed), tuple(using.values()), frozenset(holders.items()), frozenset(spoilt))


def _phases(event, band):
    """Return the number of an event's phases, and the rate of each, in one band of the wind."""
    lifetime = event["lifetime"]
    for case in event.get("cases", ()):
        if band == "high":
            lifetime = case.lifetime
    if isinstance(lifetime, wb.Exponential):
        return 1, lifetime.rate
    return round(lifetime.shape), 1 / lifetime.scale


class Chain:
    """The states that a tree can reach in one band. Each is a ``Logic``, and the phase of every part."""

    def __init__(self, gates, band):
        nodes = gates.graph.nodes
        free = [name for name in nodes if name not in gates.forced]
        parts = {name: _phases(nodes[name], band) for name in free if "lifetime" in nodes[name]}
        chances = {name: nodes[name]["probability"] for name in free if "probability" in nodes[name]}
        numbers, self.states, first, moves = {}, [], [], [(0, 0, 0.0)]

        def number(logic, phases):
            state = logic, tuple(0 if name in logic.failed else phases[name] for name in parts)
            if state not in numbers:
                numbers[state] = len(self.states)
                self.states.append(state)
            return numbers[state]

        for outcome in product([True, False], repeat=len(chances)):
            failed = [name for name, fails in zip(chances, outcome, strict=True) if fails]
            chance = math.prod(p if name in failed else 1 - p for name, p in chances.items())
            first.append((number(gates.at_start(failed), dict.fromkeys(parts, 0)), chance))
        for source, (logic, reached) in enumerate(self.states):  # the list grows meanwhile
            phases = dict(zip(parts, reached, strict=True))
            for name, (count, rate) in parts.items():
                pace = 1 if gates.is_running(logic.holders, name) else nodes[name]["dormancy"]
                if pace and name not in logic.failed:
                    following = gates.after(logic, (name,)) if phases[name] + 1 == count else logic
                    moves.append((source, number(following, phases | {name: phases[name] + 1}), pace * rate))

        size = len(self.states)
        sources, targets, rates = zip(*moves, strict=True)
        self.rates = sparse.csr_array((rates, (sources, targets)), (size, size))
        self.leaving = self.rates.sum(axis=1)
        self.start = np.bincount(*zip(*first, strict=True), minlength=size)

    def has_failed(self, name):
        return np.array([name in logic.failed for logic, _ in self.states])

    def run(self, vector, durations, *, backward=False):
        """Return a row for each duration: the vector after so long, by uniformization."""
        pace = self.leaving.max() + 1
        step = (self.rates + sparse.diags_array(pace - self.leaving)) / pace
        step = step if backward else step.T.tocsr()
        mean = pace * max(durations)
        terms = [vector]
        for _ in range(int(mean + 10 * math.sqrt(mean)) + 25):
            terms.append(step @ terms[-1])
        return stats.poisson.pmf(np.arange(len(terms)), pace * np.asarray(durations)[:, None]) @ np.array(terms)

    def time_left(self, vector, working):
        """Return the mean time that the chain still spends in the working states."""
        is_stuck = working & (self.leaving == 0)
        moving = np.flatnonzero(working & ~is_stuck)
        if not len(moving):
            return math.inf if vector[is_stuck].any() else 0.0
        generator = (sparse.diags_array(self.leaving) - self.rates).tocsr()[moving][:, moving]
        reached = vector > 0
        for _ in range(100):
            reached = reached | (reached @ self.rates > 0)
        return math.inf if reached[is_stuck].any() else vector[moving] @ spsolve(generator, np.ones(len(moving)))


class Conditioned:
    """A chain with evidence, by the forward-backward algorithm. All results are joint with the evidence."""

    def __init__(self, chain, evidence):
        checks = [(time, name, True) for name, time in evidence.get("failed_by", ())]
        checks += [(time, name, False) for name, time in evidence.get("working_at", ())]
        for name, time in evidence.get("failed_at", ()):
            checks += [(time - INSTANT, name, False), (time, name, True)]
        self.chain = chain
        self.times = np.unique([0, *(time for time, _, _ in checks)])
        allowed = np.ones((len(self.times), len(chain.start)))
        for time, name, has_failed in checks:
            allowed[np.searchsorted(self.times, time)] *= chain.has_failed(name) == has_failed

        spans = np.diff(self.times)
        self.forward, self.backward = [chain.start * allowed[0]], [allowed[-1]]
        for span, mask in zip(spans, allowed[1:], strict=True):
            self.forward.append(chain.run(self.forward[-1], [span])[0] * mask)
        for span, mask in zip(spans[::-1], allowed[-2::-1], strict=True):
            self.backward.insert(0, chain.run(self.backward[0], [span], backward=True)[0] * mask)
        self.likelihood = self.forward[-1].sum()

    def probability(self, states, times):
        """Return the probability of being in some states at each time."""
        found = np.empty(len(times))
        spans = np.searchsorted(self.times, times, side="right") - 1
        for span in np.unique(spans):
            inside = times[spans == span]
            joint = self.chain.run(self.forward[span], inside - self.times[span])
            if span + 1 < len(self.times):
                joint *= self.chain.run(self.backward[span + 1], self.times[span + 1] - inside, backward=True)
            found[spans == span] = joint @ states
        return found

    def mean_time_in(self, states):
        points, weights = np.polynomial.legendre.leggauss(40)
        total = self.chain.time_left(self.forward[-1], states)
        for start, width in zip(self.times, np.diff(self.times), strict=False):
            total += self.probability(states, start + width * (points + 1) / 2) @ weights * width / 2
        return total


class Truth(NamedTuple):
    """A node's distribution at some times, its mean life, and the posterior probability of high wind."""

    unreliability: np.ndarray
    reliability: np.ndarray
    mttf: float
    high_wind: float


def truth(graph, node, times, evidence):
    """Return the exact answer, or None if the evidence is impossible. Evidence on times is given as lists of pairs."""
    forced = dict.fromkeys(evidence.get("force_failed", ()), True)
    forced |= dict.fromkeys(evidence.get("force_working", ()), False)
    gates, wind = Gates(graph, forced), graph.graph["environment"]["wind"]
    likelihoods, failed, working, mttf = dict.fromkeys(wind.bands, 0), 0, 0, 0
    for band, prior in zip(wind.bands, wind.probabilities, strict=True):
        if evidence.get("given", {"wind": band})["wind"] == band:
            chain = Chain(gates, band)
            seen, has_failed = Conditioned(chain, evidence), chain.has_failed(node)
            likelihoods[band] = prior * seen.likelihood
            failed += prior * seen.probability(has_failed, times)
            working += prior * seen.probability(~has_failed, times)
            mttf += prior * seen.mean_time_in(~has_failed)
    total = sum(likelihoods.values())
    return Truth(failed / total, working / total, mttf / total, likelihoods["high"] / total) if total else None
