"""For each event, the probability that some minimal cut set which holds it has failed.

That needs such a set in the event's own module, and then one that holds this module in the module above, and so on.
These are independent. So each variable of a module gets a *share*: the chance that the rest of one of its sets has
failed, given that it has. An event's result is its own chance times the shares on its way to the top.
"""

from functools import partial, reduce
from typing import Any

import numpy as np

from windbn.base.arrays import Array
from windbn.solvers.bdd.cut_sets import EMPTY_SET, NO_SETS, CutSets, Family
from windbn.solvers.bdd.diagram import Diagram
from windbn.solvers.bdd.forest import GIVEN, Masses
from windbn.solvers.bdd.native import OutOfRoom, Workspace, attempt
from windbn.solvers.bdd.sampled_shares import sampled_shares

_MOST_STEPS, _MOST_NODES = 1_500_000, 3 * 2**20


def holding(
    cut_sets: CutSets,
    masses: Masses,
    failed_states: dict[str, int],
    capacity: int,
    seed: int,
    *,
    monotone: bool,
    with_given: bool,
) -> dict[str, Array] | None:
    """For each event in any set, and each context: the probability, and the least and the most that it can be.

    They differ only where a module's diagrams for this would be too large, and it is sampled. ``with_given`` makes them
    joint probabilities with the forest's evidence. Sampling cannot do that, nor ``not``; the result is then None.
    """
    parts, last = cut_sets.forest.parts, len(cut_sets.forest.parts) - 1
    chances: dict[str | int, Array] = {
        name: np.stack([masses[name][:first].sum(axis=0), masses[name][first:].sum(axis=0)])
        for name, first in failed_states.items()
    }
    known: dict[Family, Diagram | None] = {}
    shares: dict[int, dict[int, Array]] = {}
    for position, family in cut_sets.families.items():
        part = parts[position]
        inputs = two_states = [chances.get(each, np.eye(2)[:, :1, None]) for each in part.inputs]
        order, firsts, given = dict.fromkeys(part.order, 2), dict.fromkeys(part.order, 1), None
        if with_given and position == last:
            order, given, inputs = part.order, part.diagram, cut_sets.forest.inputs(masses)[last]
            firsts |= {at: failed_states[each] for at, each in cut_sets.variables(last) if isinstance(each, str)}
        if family not in known:
            contexts = max((each.shape[1] for each in inputs), default=1)
            room = min(capacity, 8 * capacity // contexts, _MOST_NODES, 2**12 + (family.size * part.diagram.size) ** 2)
            known[family] = attempt(partial(_unions, family, firsts, given), order, room)
        if unions := known[family]:
            values, (*roots, anything) = unions.values(inputs), unions.roots
            shares[position] = {
                level.variable: values[root] / np.where((own := two_states[level.variable][0]) > 0, own, 1)
                for level, root in zip(family.levels, roots, strict=True)
            }
        elif given or not monotone:
            return None
        else:
            layers = tuple(layer._replace(children=layer.children[[0, -1]]) for layer in part.diagram.layers)
            module, anything = Diagram(layers, (part.root,)), part.root
            values, shares[position] = module.values(inputs), sampled_shares(family, module, inputs, seed)
        chances[position] = values[[anything, anything ^ 1]]

    above: dict[str | int, Array] = {last: np.ones((3, 1, 1))}
    for position in reversed(cut_sets.families):
        above |= {each: above[position] * shares[position][at] for at, each in cut_sets.variables(position)}
    return {name: (share * chances[name][0])[..., 0] for name, share in above.items() if isinstance(name, str)}


def _unions(family: Family, firsts: dict[int, int], given: Diagram | None, space: Workspace) -> Diagram:
    """For each level's variable, the function that is true when a set that holds it has failed, and ``given`` holds.

    The last root is true when any set has failed.
    """
    beneath = [0] * family.size
    for node, (variable, high, low) in enumerate(family.table[2:], start=2):
        beneath[node] = beneath[high] | beneath[low] | 1 << variable
    if sum(each.bit_count() for each in beneath) > _MOST_STEPS:
        raise OutOfRoom
    leaves = {level.variable: space.leaf(level.variable, firsts[level.variable]) for level in family.levels}
    anything = {NO_SETS: space.manager.false(), EMPTY_SET: space.manager.true()}
    unions: list[dict[int, Any]] = [{}, {}]
    for node, (variable, high, low) in enumerate(family.table[2:], start=2):
        failed, union = leaves[variable], dict(unions[low])
        for other, function in unions[high].items():
            union[other] = failed.ite(function | union[other], union[other]) if other in union else failed & function
        union[variable] = failed & anything[high]
        anything[node] = failed.ite(anything[high] | anything[low], anything[low])
        unions.append(union)
        space.check_room()
    evidence = _evidence(given, space) if given else space.manager.true()
    return space.diagram(
        [*(unions[family.root][each.variable] & evidence for each in family.levels), anything[family.root]]
    )


def _evidence(diagram: Diagram, space: Workspace) -> Any:
    """The diagram's root for the evidence, as a function of the workspace."""
    made = {0: space.manager.false(), 1: space.manager.true()}
    for variable, edges, children in diagram.beneath(diagram.roots[GIVEN]):
        bits = space.bits(variable)[::-1]
        for edge, (last, *others) in zip(edges.tolist(), children[::-1].T.tolist(), strict=True):
            steps = zip(bits, others, strict=True)
            made[edge] = reduce(lambda later, step: step[0].ite(made[step[1]], later), steps, made[last])
        space.check_room()
    return made[diagram.roots[GIVEN]]
