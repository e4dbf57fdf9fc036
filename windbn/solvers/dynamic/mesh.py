"""Where a module's breakpoints go. Its network is inferred on a few coarse partitions, each fitted to the last."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from windbn.base.arrays import Array, CdfSf, probability_between
from windbn.inference.lifetime_ranges import EARLIEST, LATEST, LifetimeRanges
from windbn.model.rules import Wait
from windbn.network.partition import Partition
from windbn.network.variables import rules_in
from windbn.solvers.dynamic.elimination import eliminate, event_masses
from windbn.solvers.dynamic.module import Module

COARSEST = 32

_PASSES, _FIRST_POINTS = 5, 1000
_KEPT = 0.3  # of the last pass's mesh, so that a part which one pass misses is not lost
_TAIL_WEIGHT, _TAIL_SCORE = 0.02, 7.5


@dataclass(frozen=True)
class Mesh:
    """Breakpoints are even in ``shares``, which rise from 0 to 1 over the ``logs`` of time. All ``marks`` are some."""

    logs: Array
    shares: Array
    marks: Array

    def partition(self, fineness: int) -> Partition:
        """Each step of fineness halves every interval, but for time 0 and the instants."""
        edges = np.concatenate([[0], np.interp(np.log(self.marks[1:]), self.logs, self.shares), [1]])
        counts = np.ceil(np.diff(edges) * COARSEST).astype(int).clip(1) * 2**fineness
        counts[:-1][np.nextafter(self.marks[:-1], math.inf) == self.marks[1:]] = 1
        inner = [np.linspace(edges[at], edges[at + 1], count + 1)[1:-1] for at, count in enumerate(counts)]
        times = np.exp(np.interp(np.concatenate([[0, 1], *inner]), self.shares, self.logs))
        return Partition(np.union1d(times, [*self.marks, math.inf]))


def find_mesh(module: Module, times: Array, max_memory: int, passes: int = _PASSES) -> Mesh:
    """Small probabilities at the asked ``times``, and at the module's marks, get breakpoints of their own."""
    times = np.union1d(times, module.marks)[1:]
    logs = np.log(np.geomspace(*_span(module, times), _FIRST_POINTS))
    marks = np.union1d(module.marks, np.outer(module.instants, _paces(module)))  # a spare's age if it is started then
    partition = Partition(np.union1d(np.exp(logs), [*marks, math.inf]))
    mesh = Mesh(logs, np.linspace(0, 1, _FIRST_POINTS), marks)
    seen = event_masses(module, partition)
    for number in range(passes + 1):
        if number:
            partition, seen = mesh.partition(1), {}
            seen[""] = eliminate(module, partition, max_memory, seen=seen)
        ends = partition.ends[1:-2]
        output = _tails(seen[""]) if number else CdfSf(*np.ones((2, len(ends), 1)))
        needs = [_needs(_tails(masses), output, module.weights, ends, times) for masses in seen.values()]
        shares = np.append(0, np.max(needs, axis=0).cumsum())
        if shares[-1] > 0:
            logs = np.union1d(mesh.logs, np.log(ends))
            new, old = np.interp(logs, np.log(ends), shares / shares[-1]), np.interp(logs, mesh.logs, mesh.shares)
            mesh = Mesh(logs, _KEPT * old + (1 - _KEPT) * new, marks)
    return mesh


def _paces(module: Module) -> list[float]:
    rules = (each.rule for each in rules_in(module.network).values())
    return [1.0, *(rule.dormancy for rule in rules if isinstance(rule, Wait) and rule.dormancy)]


def _span(module: Module, times: Array) -> tuple[float, float]:
    """From before any part is likely to fail, to well after all have, one after another."""
    landmarks, paces = LifetimeRanges.of(module.network), _paces(module)
    first = min(landmarks.starts.min(initial=1), times.min(initial=1) * 1e-6) / max(paces)
    last = max(float(landmarks.ends.sum()) / min(paces), float(times.max(initial=1)))
    last *= 1e3 if landmarks.open_ended else 2
    return max(first, EARLIEST), min(last, LATEST)


def _tails(masses: Array) -> CdfSf:
    """Of the finite times after 0, the share up to each breakpoint and the share after it."""
    with np.errstate(all="ignore"):
        masses = masses[1:-1] / masses[1:-1].sum(axis=0)
    return CdfSf(masses.cumsum(axis=0)[:-1], masses[::-1].cumsum(axis=0)[-2::-1])


def _needs(own: CdfSf, output: CdfSf, situations: Array, ends: Array, times: Array) -> Array:
    """How many breakpoints one variable needs in each interval between ``ends``, up to a factor.

    An interval's error is its mass times its width squared, so the total is least when they go as the cube root of
    that. The width is in the logarithm of time and in normal scores. A mass counts for more in the mean life, and in
    a tail that is asked about, as far as the ``output`` has one there. A tail of a sum comes from its terms' tails.
    """
    with np.errstate(all="ignore"):
        scores = np.where(own.cdf < own.sf, 1, -1) * ndtri(np.minimum(*own).clip(1e-300))
        masses, widths = probability_between(own.at(np.s_[:-1]), own.at(np.s_[1:])), np.diff(np.log(ends))[:, None]
        weight = np.maximum(1, ends[1:, None] / (means := ends[:-1] @ masses))
        weight = weight * np.ones(len(situations))
        below, above = (np.fmax(ours, theirs).clip(1e-300) for ours, theirs in zip(own, output, strict=True))
        for time in np.unique(np.searchsorted(ends, times).clip(1, len(ends) - 1)):
            weight[:time] = np.maximum(weight[:time], 1 / below[time])
            weight[time - 1 :] = np.maximum(weight[time - 1 :], 1 / above[time - 1])
        asked = np.searchsorted(ends, times).clip(max=len(ends) - 1)
        for ours, theirs in zip((own.cdf[1:], own.sf[:-1]), output, strict=True):
            rarest = np.fmin.reduce(theirs[asked], where=theirs[asked] > 0, initial=1)
            weight = np.fmax(weight, np.fmax(ours, rarest) ** -0.5)
        tails = np.diff(scores.clip(-_TAIL_SCORE, _TAIL_SCORE), axis=0)
        errors = masses * weight * (widths**2 + np.diff(scores, axis=0).clip(max=8) ** 2)
        situations = situations * np.fmax(1, means * situations.sum() / np.nansum(situations * means))
        needs = np.cbrt(np.nansum(errors * situations, axis=1))
        needs += _TAIL_WEIGHT * np.nan_to_num(tails * np.cbrt(situations)).max(axis=1)
    return np.where(widths[:, 0] > 1e-12, np.nan_to_num(needs, posinf=0).clip(0), 0)
