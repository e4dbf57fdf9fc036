"""Variable elimination in a module's network, which holds only the combinations of states that can arise.

It works from the events upwards. Each step makes one gate or rule Y from its inputs X, applies Y's window, and sums out
the variables that nothing more will read::

    P(kept, Y) = sum over the others of  P(kept, others) P(Y | X) [Y is within its window]

On n intervals, the cost of a step depends on what its inputs share:

- Independent inputs are combined directly, in about n operations.
- Inputs that share only the start of a spare are combined directly for each state of that start, in about n^2.
- Any others need their joint distribution, which has up to n^k rows for k variables that are still to be read.

A whole conditional probability table would cost n^3 for every gate, which is why pgmpy manages only coarse partitions.
"""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, partial, reduce
from typing import TYPE_CHECKING

import numpy as np

from windbn.base.arrays import Array
from windbn.base.errors import LimitError
from windbn.base.limits import check_memory
from windbn.inference.batches import batch_size, batches
from windbn.model.rules import Wait
from windbn.network.partition import Partition, outcomes
from windbn.network.variables import GateVariable, RuleVariable
from windbn.solvers.dynamic.discretized.joints import Conditional, Joint, independent_result
from windbn.solvers.dynamic.discretized.network import Step, event_masses, steps_for_elimination, wait_of, window_masks
from windbn.solvers.dynamic.discretized.spares import spare_table, spares_from_laws
from windbn.solvers.dynamic.module import Module

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_MOST_ROWS = 4_500_000  # in one step
_MOST_WORK = 64_000_000  # rows times their variables, in all steps
_MOST_ROWS_IN_ALL = 100_000_000  # in all steps and all situations
_NUMBERS_A_ROW = 32  # for its states, and for those of the few rows that a rule makes of it
_NUMBERS_A_PROBABILITY = 8  # for the copies that a step makes

_FEW_SITUATIONS = 2  # so many go at once, without a trial to measure them
_BATCH_ENTRIES = 2**23
_BYTES_A_BATCH_ENTRY = 256
_WAIT_TABLES_KEPT = 2  # each is large, and a module seldom has more dormancies


@dataclass(frozen=True)
class Marginals:
    """The masses that an elimination passes through.

    Attributes:
        output: The output's masses, as ``Infer`` gives them.
        variables: Each variable's masses when it was made. They take in only the windows that were applied by then.
    """

    output: Array
    variables: dict[str, Array]


def eliminate(module: Module, partition: Partition, max_memory: int, patience: float = 1) -> Array:
    """Return P(the output's state, the windows) in each situation. This is the default ``Infer``."""
    return _infer(_Network(module, partition, max_memory), patience, records_variables=False).output


def marginals(module: Module, partition: Partition, max_memory: int) -> Marginals:
    """Return the masses of the output, and also those of every variable on the way to it."""
    return _infer(_Network(module, partition, max_memory), patience=1, records_variables=True)


class _Network:
    """What the eliminations of all situations share: a module's variables on one partition, and the memory limit."""

    def __init__(self, module: Module, partition: Partition, max_memory: int) -> None:
        self.module = module
        self.partition = partition
        self.max_memory = max_memory
        self.events = event_masses(module, partition)
        self.masks = window_masks(module, partition)
        self.steps = steps_for_elimination(module)
        self.from_laws = spares_from_laws(module)
        self.wait_table = lru_cache(maxsize=_WAIT_TABLES_KEPT)(partial(_wait_table, partition))


def _infer(network: _Network, patience: float, *, records_variables: bool) -> Marginals:
    """Eliminate for all situations, as many at once as fit."""
    situation_count = network.module.situation_count
    shape = (len(network.partition), situation_count)
    batch = _situations_at_once(network, patience)
    output = np.empty(shape)
    variables: dict[str, Array] = {}
    for situations in batches(situation_count, batch):
        elimination = _Elimination(network, partial(_columns, situations), records_variables=records_variables)
        output[:, situations] = elimination.run()
        for name, masses in elimination.recorded.items():
            if name not in variables:
                variables[name] = np.empty(shape)
            variables[name][:, situations] = masses
    return Marginals(output, variables)


def _situations_at_once(network: _Network, patience: float) -> int:
    """Return the number of situations in a batch, or raise ``LimitError`` if all together would take too long."""
    situation_count = network.module.situation_count
    if situation_count <= _FEW_SITUATIONS:
        return situation_count
    # A trial on one column, which allows whatever any situation allows, has at least the rows of every batch.
    trial = _Elimination(network, lambda table: table.max(axis=1, keepdims=True), records_variables=False)
    trial.run()
    if trial.total_rows * situation_count > patience * _MOST_ROWS_IN_ALL:
        raise LimitError("its network is too large for so many combinations of bands and states.")
    room = network.max_memory // _BYTES_A_BATCH_ENTRY
    return batch_size(max(trial.peak_rows, 1), comfortable=_BATCH_ENTRIES, room=room)


def _columns(situations: slice, table: Array) -> Array:
    return table[:, situations] if table.shape[1] > 1 else table


class _Elimination:
    """One elimination, for one batch of situations.

    Each variable that has been made, and is still to be read, is held either in a ``Joint`` or as a ``Conditional``.
    Different joints are independent of each other.

    Args:
        network: The network.
        select: Takes the batch's columns from a table of all situations.
        records_variables: Whether to fill ``recorded``.

    Attributes:
        recorded: Each variable's masses when it was made.
        total_rows: The rows of all steps so far.
        peak_rows: The rows of the largest step so far.
    """

    def __init__(self, network: _Network, select: Callable[[Array], Array], *, records_variables: bool) -> None:
        self._network = network
        self._state_count = len(network.partition)
        self._select = select
        self._masks = {name: select(mask) for name, mask in network.masks.items()}
        self._records_variables = records_variables

        # How often each variable is still to be read. A conditional counts as one reader of its start.
        self._readers = Counter(parent for step in network.steps.values() for parent in step.parents)
        if network.module.output:
            self._readers[network.module.output] += 1
        self._joints: dict[str, Joint] = {}
        self._conditionals: dict[str, Conditional] = {}
        self._summed_out = np.ones((1, 1))  # the probability of the windows in the joints that are wholly gone

        self.recorded: dict[str, Array] = {}
        self.total_rows = 0
        self.peak_rows = 0
        self._work = 0

    def run(self) -> Array:
        """Return P(the output's state, the windows) for the batch."""
        for name, masses in self._network.events.items():
            self._keep_masses(name, self._select(masses))
        remaining = dict(self._network.steps)
        while remaining:
            name = self._cheapest(remaining)
            step = remaining.pop(name)
            if not self._is_direct(step):
                self._make_from_joints(name, step)
            elif wait := wait_of(step):
                self._make_spare(name, wait)
            else:
                self._make_directly(name, step)

        output = self._network.module.output
        if not output:
            return self._summed_out * np.eye(self._state_count, 1)
        self._move_into_joint(output)
        return self._summed_out * self._joints[output].masses(output)

    # Choosing the next step

    def _cheapest(self, remaining: Mapping[str, Step]) -> str:
        """Return the first step that is ready and direct, or else the ready one whose joint has the fewest rows."""
        best, fewest_rows = "", math.inf
        for name, step in remaining.items():
            if not all(parent in self._joints or parent in self._conditionals for parent in step.parents):
                continue
            if self._is_direct(step):
                return name
            starts = self._starts(step)
            joints = {self._joints[each] for each in (*step.parents, *starts) if each in self._joints}
            rows = math.prod(joint.row_count for joint in joints) * self._state_count ** len(starts)
            if rows < fewest_rows:
                best, fewest_rows = name, rows
        return best

    def _starts(self, step: Step) -> list[str]:
        """Return the start of each of a step's inputs that is a conditional."""
        return [self._conditionals[parent].start for parent in step.parents if parent in self._conditionals]

    def _is_unshared(self, name: str) -> bool:
        """Return whether a variable is independent of all others that are held, and will be read only once."""
        return name in self._joints and len(self._joints[name].states) == 1 and self._readers[name] == 1

    def _is_direct(self, step: Step) -> bool:
        """Return whether a step needs no joint: its inputs are independent, or are so once one start is given."""
        if wait_of(step):
            _, life = step.parents
            return self._is_unshared(life)
        starts = set(self._starts(step))
        if len(starts) > 1:
            return False
        return all(each in self._conditionals or each in starts or self._is_unshared(each) for each in step.parents)

    # The ways to make a variable

    def _make_spare(self, name: str, wait: Wait) -> None:
        """Make a spare's failure, conditional on its start, from a life that nothing else reads."""
        start, life = wait.inputs
        network, size = self._network, self._state_count
        life_masses = self._take(life)
        self._move_into_joint(start)
        self._spend(rows=size**2, variables=1, columns=life_masses.shape[1])
        if name in network.from_laws:
            cases = self._select(network.module.cases[life][None].astype(float))[0].astype(np.intp)
            table = spare_table(network.module, wait, network.partition, cases, self._joints[start].states[start])
        else:
            table = (network.wait_table(wait.dormancy) @ life_masses).reshape(size, size, -1)
        self._keep_conditional(name, Conditional(start, table))

    def _make_directly(self, name: str, step: Step) -> None:
        """Make a gate or an order from inputs that are independent, or are so once one start is given."""
        partition = self._network.partition
        starts = self._starts(step)
        if not starts:
            inputs = [self._take(parent) for parent in step.parents]
            self._keep_masses(name, independent_result(step, partition, inputs))
            return

        # The one new conditional takes the place of all these readers of the start.
        start = starts[0]
        self._readers[start] -= len(starts) + step.parents.count(start) - 1
        inputs = [self._take_given(start, parent) for parent in step.parents]
        # A vote counts the inputs that fail before each interval, and by its end. It counts the working inputs instead
        # if that stops at a lower number.
        highest_count = min(step.votes, len(inputs) - step.votes + 1) if isinstance(step, GateVariable) else 1
        self._spend(
            rows=self._state_count**2,
            variables=(len(inputs) - 1) * highest_count**2,
            columns=highest_count**2 * max(table.shape[-1] for table in inputs),
        )
        self._keep_conditional(name, Conditional(start, independent_result(step, partition, inputs)))

    def _make_from_joints(self, name: str, step: Step) -> None:
        """Make any gate or rule, from the joint distribution of its inputs and of all that they depend on."""
        for parent in step.parents:
            self._move_into_joint(parent)
        joints = list(dict.fromkeys(self._joints[parent] for parent in step.parents))
        self._spend(
            rows=math.prod(joint.row_count for joint in joints),
            variables=sum(len(joint.states) for joint in joints),
            columns=max(joint.column_count for joint in joints),
        )
        self._readers.subtract(step.parents)
        joint = reduce(Joint.product, joints)
        results = outcomes(step, self._network.partition, [joint.states[parent] for parent in step.parents])
        self._release(joint)
        self._keep_joint(name, joint.with_outcomes(name, results, self._still_read(joint)))

    def _move_into_joint(self, name: str) -> None:
        """Bring a conditional into the joint of its start. A variable that is in a joint already stays there."""
        conditional = self._conditionals.pop(name, None)
        if conditional is None:
            return
        if self._is_unshared(conditional.start):
            self._keep_masses(name, conditional.masses(self._take(conditional.start)))
            return
        joint = self._joints[conditional.start]
        self._readers[conditional.start] -= 1
        self._spend(
            rows=joint.row_count * self._state_count,
            variables=len(joint.states),
            columns=max(joint.column_count, conditional.table.shape[2]),
        )
        self._release(joint)
        self._keep_joint(name, joint.with_conditional(name, conditional))

    # Taking and keeping variables

    def _take(self, name: str) -> Array:
        """Return the masses of an unshared variable, which is then gone."""
        self._readers[name] = 0
        return self._joints.pop(name).masses(name)

    def _take_given(self, start: str, name: str) -> Array:
        """Return P(an input's state | the start's state). The input is then gone, unless it is the start itself."""
        if name in self._conditionals:
            return self._conditionals.pop(name).table
        if name == start:
            return np.eye(self._state_count)[..., None]
        return self._take(name)[:, None]

    def _release(self, joint: Joint) -> None:
        """Stop holding a joint's variables, because a new joint is about to take them over."""
        for name in joint.states:
            del self._joints[name]

    def _still_read(self, joint: Joint) -> list[str]:
        return [name for name in joint.states if self._readers[name]]

    def _keep_masses(self, name: str, masses: Array) -> None:
        self._keep_joint(name, Joint.of_one(name, masses))

    def _keep_joint(self, name: str, joint: Joint) -> None:
        """Apply a new variable's window to its joint, sum out what nothing more will read, and hold the rest."""
        if name in self._masks:
            joint = joint.masked(name, self._masks[name])
        if self._records_variables:
            self.recorded[name] = joint.masses(name)
        if kept := self._still_read(joint):
            self._joints |= dict.fromkeys(kept, joint.marginal(kept))
        else:
            self._summed_out = self._summed_out * joint.probabilities.sum(axis=0)

    def _keep_conditional(self, name: str, conditional: Conditional) -> None:
        """Apply a new conditional's window, and hold it."""
        if name in self._masks:
            conditional = replace(conditional, table=conditional.table * self._masks[name][:, None])
        self._conditionals[name] = conditional
        if self._records_variables:
            start_masses = self._joints[conditional.start].masses(conditional.start)
            self.recorded[name] = conditional.masses(start_masses)
        if self._readers[name] != 1:  # a conditional is used up by exactly one reader
            self._move_into_joint(name)

    def _spend(self, *, rows: int, variables: int, columns: int) -> None:
        """Count a step's size before it is taken, and raise ``LimitError`` if that passes a limit."""
        self._work += rows * variables
        self.total_rows += rows
        self.peak_rows = max(self.peak_rows, rows)
        if rows > _MOST_ROWS or self._work > _MOST_WORK:
            raise LimitError("its network is too large, because its gates share too many parts.")
        numbers = rows * (_NUMBERS_A_ROW + _NUMBERS_A_PROBABILITY * columns)
        check_memory(numbers, self._network.max_memory, "Its size comes from dynamic gates.")


def _wait_table(partition: Partition, dormancy: float) -> "csr_array":
    """Return P(a spare's failure | its start, its life), by the weighted uniform rule.

    It has a row for each pair of the failure's state and the start's, and a column for each state of the life. So its
    product with the life's masses is the table of a ``Conditional``.
    """
    from scipy.sparse import coo_array

    size = len(partition)
    starts, lives = np.indices((size, size)).reshape(2, -1)
    pairs, failures, shares = outcomes(RuleVariable(Wait((), dormancy), apart=True), partition, [starts, lives])
    return coo_array((shares, (failures * size + starts[pairs], lives[pairs])), (size**2, size)).tocsr()
