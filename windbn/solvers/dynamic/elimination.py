"""A module's network on one partition. Only the combinations of states that can arise are held."""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache, partial, reduce
from typing import Any

import numpy as np

from windbn.base.arrays import Array
from windbn.base.errors import LimitError
from windbn.base.limits import check_memory
from windbn.inference.batches import batch_size, batches
from windbn.model.rules import Wait
from windbn.network.partition import Partition, outcomes
from windbn.network.variables import GateVariable, RuleVariable
from windbn.solvers.dynamic.independent import combined
from windbn.solvers.dynamic.joints import Given, Joint
from windbn.solvers.dynamic.module import Module
from windbn.solvers.dynamic.steps import Step, is_wait, steps_of

_MOST_ROWS, _MOST_WORK, _MOST_IN_ALL = 4_500_000, 64_000_000, 100_000_000
_ENTRIES, _FEW = 2**23, 2
_NUMBERS_A_ROW = 32  # for its states, and for those of the few rows that a rule makes of it


def event_masses(module: Module, partition: Partition) -> dict[str, Array]:
    """Each event's masses, with a column for each situation, or one for all."""
    masses = {}
    for name, cases in module.cases.items():
        used, position = np.unique(cases, return_inverse=True)
        laws = [module.laws[name][case] for case in used]
        columns = np.stack([law.average(law.masses(partition.breakpoints)) for law in laws], axis=1)
        masses[name] = columns[:, position] if len(used) > 1 else columns
    return masses


def window_masks(module: Module, partition: Partition) -> dict[str, Array]:
    """The states that each window allows, with a column for each situation."""
    return {name: partition.within(after[:, None], by[:, None]).T for name, (after, by) in module.windows.items()}


def eliminate(
    module: Module, partition: Partition, max_memory: int, patience: float = 1, seen: dict[str, Array] | None = None
) -> Array:
    """See ``Infer``. With few enough rows, many situations go at once. ``seen`` is as in ``_Elimination.run``."""
    masses, masks = event_masses(module, partition), window_masks(module, partition)
    spread = lru_cache(maxsize=2)(partial(_spread, partition))

    def run(columns: Callable[[Array], Array], seen: dict[str, Array] | None) -> tuple[Array, _Elimination]:
        elimination = _Elimination(
            module, partition, {name: columns(each) for name, each in masks.items()}, spread, max_memory
        )
        return elimination.run({name: columns(each) for name, each in masses.items()}, seen), elimination

    size = module.count
    if module.count > _FEW:
        _, pooled = run(lambda table: table.max(axis=1, keepdims=True), None)
        if pooled.rows * module.count > patience * _MOST_IN_ALL:
            raise LimitError("its network is too large for so many combinations of bands and states.")
        size = batch_size(max(pooled.peak, 1), comfortable=_ENTRIES, room=max_memory // 256)
    found = np.empty((len(partition), module.count))
    for part in batches(module.count, size):
        some: dict[str, Array] = {}
        found[:, part] = run(partial(_columns, part), None if seen is None else some)[0]
        if seen is not None:
            for name, each in some.items():
                seen.setdefault(name, np.empty(found.shape))[:, part] = each
    return found


def _columns(part: slice, table: Array) -> Array:
    return table[:, part] if table.shape[1] > 1 else table


class _Elimination:
    """Makes each variable in turn, and sums out those that nothing more will read."""

    def __init__(
        self,
        module: Module,
        partition: Partition,
        masks: Mapping[str, Array],
        spread: Callable[[float], Any],
        max_memory: int,
    ) -> None:
        self.module, self.partition, self.masks, self.max_memory = module, partition, masks, max_memory
        self.steps, self.spread = steps_of(module), spread
        self.readers = Counter(parent for step in self.steps.values() for parent in step.parents)
        self.readers.update([module.output] if module.output else [])
        self.joints: dict[str, Joint] = {}
        self.given: dict[str, Given] = {}  # each counts as a reader of its start
        self.factor = np.ones((1, 1))
        self.work = self.rows = self.peak = 0
        self.seen: dict[str, Array] | None = None

    def run(self, events: Mapping[str, Array], seen: dict[str, Array] | None) -> Array:
        """P(the output's state, the windows) in each situation. Each variable's masses so far are added to ``seen``."""
        self.seen, left = seen, dict(self.steps)
        for name, masses in events.items():
            self._keep(name, Joint.single(name, masses))
        while left:
            step = left.pop(name := self._cheapest(left))
            if not self._is_direct(step):
                self._push(name, step)
            elif is_wait(step):
                self._wait(name, step)
            else:
                self._combine(name, step)
        if output := self.module.output:
            self._join(output)
        return self.factor * (self.joints[output].masses(output) if output else np.eye(len(self.partition), 1))

    def _cheapest(self, left: Mapping[str, Step]) -> str:
        best, least = "", math.inf
        for name, step in left.items():
            if all(parent in self.joints or parent in self.given for parent in step.parents):
                if self._is_direct(step):
                    return name
                waiting = [self.given[parent].start for parent in step.parents if parent in self.given]
                joints = {self.joints[each] for each in (*step.parents, *waiting) if each in self.joints}
                cost = math.prod(len(each.weights) for each in joints) * len(self.partition) ** len(waiting)
                best, least = (name, cost) if cost < least else (best, least)
        return best

    def _is_private(self, name: str) -> bool:
        return name in self.joints and len(self.joints[name].states) == self.readers[name] == 1

    def _is_direct(self, step: Step) -> bool:
        """Whether the inputs are independent, or are so once one start is given."""
        if is_wait(step):
            return self._is_private(step.parents[1])
        starts = {self.given[parent].start for parent in step.parents if parent in self.given}
        return len(starts) < 2 and all(
            each in self.given or each in starts or self._is_private(each) for each in step.parents
        )

    def _spend(self, rows: int, variables: int, columns: int) -> None:
        self.work, self.rows, self.peak = self.work + rows * variables, self.rows + rows, max(self.peak, rows)
        if rows > _MOST_ROWS or self.work > _MOST_WORK:
            raise LimitError("its network is too large, because its gates share too many parts.")
        check_memory(rows * (_NUMBERS_A_ROW + 8 * columns), self.max_memory, "Its size comes from dynamic gates.")

    def _take(self, name: str) -> Array:
        """The masses of a private variable, which is then gone."""
        self.readers[name] = 0
        return self.joints.pop(name).masses(name)

    def _wait(self, name: str, step: Step) -> None:
        start, size, life = step.parents[0], len(self.partition), self._take(step.parents[1])
        self._join(start)
        self._spend(size**2, 1, life.shape[1])
        assert isinstance(step, RuleVariable)
        assert isinstance(step.rule, Wait)
        spread = self.spread(step.rule.dormancy)
        self._keep_given(name, Given(start, (spread @ life).reshape(size, size, -1)))

    def _combine(self, name: str, step: Step) -> None:
        size, start = (
            len(self.partition),
            next((self.given[each].start for each in step.parents if each in self.given), ""),
        )
        if not start:
            return self._keep(
                name, Joint.single(name, combined(step, self.partition, [*map(self._take, step.parents)]))
            )
        self.readers[start] -= sum(each in self.given or each == start for each in step.parents) - 1
        inputs = [
            self.given.pop(each).table
            if each in self.given
            else np.eye(size)[..., None]
            if each == start
            else self._take(each)[:, None]
            for each in step.parents
        ]
        votes = min(step.votes, len(inputs) - step.votes + 1) if isinstance(step, GateVariable) else 1
        self._spend(size**2, (len(inputs) - 1) * votes**2, votes**2 * max(each.shape[-1] for each in inputs))
        return self._keep_given(name, Given(start, combined(step, self.partition, inputs)))

    def _push(self, name: str, step: Step) -> None:
        for parent in step.parents:
            self._join(parent)
        joints = list(dict.fromkeys(self.joints[parent] for parent in step.parents))
        rows, columns = math.prod(len(each.weights) for each in joints), max(each.weights.shape[1] for each in joints)
        self._spend(rows, sum(len(each.states) for each in joints), columns)
        self.readers.subtract(step.parents)
        joint = reduce(Joint.crossed, joints)
        moves = outcomes(step, self.partition, [joint.states[parent] for parent in step.parents])
        for each in joint.states:
            del self.joints[each]
        self._keep(name, joint.with_outcomes(name, moves, [each for each in joint.states if self.readers[each]]))

    def _keep_given(self, name: str, given: Given) -> None:
        self.given[name] = (
            replace(given, table=given.table * self.masks[name][:, None]) if name in self.masks else given
        )
        if self.seen is not None:
            self.seen[name] = self.given[name].masses(self.joints[given.start].masses(given.start))
        if self.readers[name] != 1:
            self._join(name)

    def _join(self, name: str) -> None:
        """Bring a variable into its start's joint, if it is not in one yet."""
        if not (given := self.given.pop(name, None)):
            return None
        if self._is_private(given.start):
            return self._keep(name, Joint.single(name, given.masses(self._take(given.start))))
        joint, self.readers[given.start] = self.joints[given.start], self.readers[given.start] - 1
        columns = max(joint.weights.shape[1], given.table.shape[2])
        self._spend(len(joint.weights) * len(self.partition), len(joint.states), columns)
        for each in joint.states:
            del self.joints[each]
        return self._keep(name, joint.with_given(name, given))

    def _keep(self, name: str, joint: Joint) -> None:
        joint = joint.masked(name, self.masks[name]) if name in self.masks else joint
        if self.seen is not None:
            self.seen[name] = joint.masses(name)
        if kept := [each for each in joint.states if self.readers[each]]:
            self.joints |= dict.fromkeys(kept, joint.only(kept))
        else:
            self.factor = self.factor * joint.weights.sum(axis=0)


def _spread(partition: Partition, dormancy: float) -> Any:
    """The sparse table of a wait, from the life's state to each pair of its own and its start's."""
    from scipy.sparse import coo_array

    size = len(partition)
    starts, lives = np.indices((size, size)).reshape(2, -1)
    sources, states, shares = outcomes(RuleVariable(Wait((), dormancy), apart=True), partition, [starts, lives])
    return coo_array((shares, (states * size + starts[sources], lives[sources])), (size**2, size)).tocsr()
