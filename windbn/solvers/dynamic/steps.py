"""A module's gates and rules, rewritten so that elimination holds few variables at once."""

from collections import Counter, defaultdict
from dataclasses import replace

from windbn.base.checks import UniqueNames
from windbn.model.rules import Wait
from windbn.network.compiler import split_wide_gates
from windbn.network.variables import GateVariable, RuleVariable, Variable, steps_in
from windbn.solvers.dynamic.module import Module

Step = GateVariable | RuleVariable


def is_wait(step: Variable) -> bool:
    return isinstance(step, RuleVariable) and isinstance(step.rule, Wait)


def steps_of(module: Module) -> dict[str, Step]:
    """The gates and rules. A vote whose inputs share nothing but a start stays whole; any other gate becomes pairs."""
    steps = steps_in(module.network)
    if module.output and not module.windows:
        steps = _with_fatal_causes_last(steps, module.output, UniqueNames(module.network))
    readers = Counter(parent for step in steps.values() for parent in step.parents)
    shared = {name for name in readers if readers[name] + (name == module.output) > 1}
    whole = {}
    for name, step in steps.items():
        if shared.intersection(step.parents[is_wait(step) :]):
            shared.add(name)
            if isinstance(step, GateVariable):
                steps[name] = replace(step, parents=tuple(sorted(step.parents, key=shared.__contains__)))
        elif isinstance(step, GateVariable) and 1 < step.votes < len(step.parents):
            whole[name] = step
    split = {
        **split_wide_gates(
            {
                **{name: module.network[name] for name in module.cases},
                **steps,
                **dict.fromkeys(whole, GateVariable((), 1)),
            }
        ),
        **whole,
    }
    return steps_in(split)


def _with_fatal_causes_last(steps: dict[str, Step], output: str, fresh: UniqueNames) -> dict[str, Step]:
    """A trigger or common cause that is enough to fail the output does nothing until then, so can act on it alone."""
    readers, fatal = defaultdict(list), []
    for name, step in steps.items():
        for parent in step.parents:
            readers[parent].append(name)
    for cause, names in readers.items():
        gates = {name: each for name in names if isinstance(each := steps[name], GateVariable) and each.votes == 1}
        if 1 < len(gates) == len(names) and min(len(each.parents) for each in gates.values()) > 1:
            failed = {cause}
            for name, step in steps.items():
                if isinstance(step, GateVariable) and len(failed.intersection(step.parents)) >= step.votes:
                    failed.add(name)
            if output in failed:
                fatal.append(cause)
                steps = steps | {
                    name: replace(gate, parents=tuple(each for each in gate.parents if each != cause))
                    for name, gate in gates.items()
                }
    if not fatal:
        return steps
    rest = fresh(f"{output}_own")
    return {rest if name == output else name: step for name, step in steps.items()} | {
        output: GateVariable((rest, *fatal), 1)
    }
