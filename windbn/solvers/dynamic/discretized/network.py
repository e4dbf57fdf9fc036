"""A module's Bayesian network on one partition of time.

Every time variable has the same states (see ``network.partition``): time 0, the intervals, and never. A variable's
*masses* are the probabilities of those states. In every array here the states run along the first axis. The last axis
has a column for each situation, or a single column if all situations agree.

An event's masses are exact. So is a gate's table, since the minimum or the maximum of some times lies in one of their
intervals. Two things are approximate. An order between two times in one interval must be guessed (see ``ties``). And a
spare's failure, which adds times, follows the weighted uniform rule: for each pair of its inputs' intervals, it is
spread evenly between the least result l and the greatest result m::

    P(failure in interval w | the pair) = length of the overlap of w with (l, m) / (m - l)

That rule is too rough where evidence bears on the module, and ``spares`` then replaces it.

References:
    Su and Fu (2014), equations 2 and 3.
"""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import Protocol

import numpy as np

from windbn.base.arrays import Array
from windbn.base.checks import UniqueNames
from windbn.model.rules import Wait
from windbn.network.compiler import split_wide_gates
from windbn.network.partition import Partition
from windbn.network.variables import GateVariable, RuleVariable, Variable, steps_in
from windbn.solvers.dynamic.module import Module

Step = GateVariable | RuleVariable
"""A time that is a function of other times."""


class Infer(Protocol):
    """A way to infer a module's network."""

    def __call__(self, module: Module, partition: Partition, max_memory: int, patience: float) -> Array:
        """Return P(the output is in a state, and all windows hold), with a row a state and a column a situation.

        For a module with no output, the first row holds the probability of the windows, and the others are 0.

        Args:
            module: The module.
            partition: The states of time. The finite ends of the windows must be among its breakpoints.
            max_memory: The bytes that it may use.
            patience: How many times the usual work it may spend on all situations together.

        Raises:
            LimitError: It would need more memory or work than that.
        """


def event_masses(module: Module, partition: Partition) -> dict[str, Array]:
    """Return each event's masses, with its uncertain parameters summed out."""
    masses = {}
    for name, cases in module.cases.items():
        used_cases, column_of_situation = np.unique(cases, return_inverse=True)
        laws = [module.laws[name][case] for case in used_cases]
        by_case = np.stack([law.average(law.masses(partition.breakpoints)) for law in laws], axis=1)
        masses[name] = by_case[:, column_of_situation] if len(used_cases) > 1 else by_case
    return masses


def window_masks(module: Module, partition: Partition) -> dict[str, Array]:
    """Return, for each member with a window, 1 in the states that the window allows and 0 in the others."""
    return {name: partition.within(after[:, None], by[:, None]).T for name, (after, by) in module.windows.items()}


def wait_of(variable: Variable) -> Wait | None:
    """Return the rule of a variable that is a spare's failure, and None for any other variable."""
    if isinstance(variable, RuleVariable) and isinstance(variable.rule, Wait):
        return variable.rule
    return None


def steps_for_elimination(module: Module) -> dict[str, Step]:
    """Return a module's gates and rules, rewritten so that elimination holds few variables at once.

    Wide gates are split into gates of two inputs. But a k-out-of-n gate stays whole if its inputs share nothing except
    a spare's start, because it can then be computed directly.
    """
    steps = steps_in(module.network)
    if module.output and not module.windows:
        steps = _with_fatal_causes_last(steps, module.output, UniqueNames(module.network))

    # A variable counts as shared if it has several readers, or depends on one that has.
    reader_counts = Counter(parent for step in steps.values() for parent in step.parents)
    if module.output:
        reader_counts[module.output] += 1
    shared = {name for name, count in reader_counts.items() if count > 1}
    whole_votes: dict[str, Step] = {}
    for name, step in steps.items():
        inputs_but_start = step.parents[1:] if wait_of(step) else step.parents
        if shared.intersection(inputs_but_start):
            shared.add(name)
            if isinstance(step, GateVariable):  # the independent inputs go first, to be combined among themselves
                steps[name] = replace(step, parents=tuple(sorted(step.parents, key=lambda each: each in shared)))
        elif isinstance(step, GateVariable) and 1 < step.votes < len(step.parents):
            whole_votes[name] = step

    # While the others are split, a gate with no inputs keeps the name and the place of each whole vote.
    events = {name: module.network[name] for name in module.cases}
    placeholders = dict.fromkeys(whole_votes, GateVariable((), 1))
    split = split_wide_gates({**events, **steps, **placeholders})
    return steps_in({**split, **whole_votes})


def _with_fatal_causes_last(steps: dict[str, Step], output: str, new_name: UniqueNames) -> dict[str, Step]:
    """Move each trigger or common cause that is enough to fail the output into an ``or`` above the output.

    Such a cause changes nothing before it comes, and the output has failed once it has. So the output's time stays the
    same, and the parts no longer share the cause. Their own times do change, so there must be no evidence on them.
    """
    readers: dict[str, list[str]] = defaultdict(list)
    for name, step in steps.items():
        for parent in step.parents:
            readers[parent].append(name)

    fatal_causes = []
    steps = dict(steps)
    for cause, names in readers.items():
        gates = _or_gates(steps, names)
        is_common_cause = len(gates) > 1 and len(gates) == len(names)
        if is_common_cause and _fails_alone(cause, output, steps):
            fatal_causes.append(cause)
            for name, gate in gates.items():
                steps[name] = replace(gate, parents=tuple(parent for parent in gate.parents if parent != cause))
    if not fatal_causes:
        return steps

    own_failure = new_name(f"{output}_own")
    renamed = {own_failure if name == output else name: step for name, step in steps.items()}
    return renamed | {output: GateVariable((own_failure, *fatal_causes), 1)}


def _or_gates(steps: dict[str, Step], names: list[str]) -> dict[str, GateVariable]:
    """Return those of the named steps that are an ``or`` with an input to spare."""
    gates = {}
    for name in names:
        step = steps[name]
        if isinstance(step, GateVariable) and step.votes == 1 and len(step.parents) > 1:
            gates[name] = step
    return gates


def _fails_alone(cause: str, output: str, steps: dict[str, Step]) -> bool:
    """Return whether one failure is enough to fail the output, through static gates alone."""
    failed = {cause}
    for name, step in steps.items():
        if isinstance(step, GateVariable) and len(failed.intersection(step.parents)) >= step.votes:
            failed.add(name)
    return output in failed
