"""The numerator of the Fussell-Vesely importance::

    Fussell-Vesely(x) = P(some minimal cut set that contains x has failed) / P(the node has failed)

We compute the probability of this union itself, and not the rare-event sum over the sets.

Such a set is made of a set in x's own module, a set in the module above that contains this module, and so on up. These
are independent. So each variable of a module gets its *completion*: the chance that the rest of one of its sets has
failed, given that it has. Then::

    numerator(x) = P(x has failed) * the product of the completions on the way from x to the top

A module's completions are exact if a decision diagram of each variable's union fits. Otherwise they lie between::

    at least   the variable's Birnbaum importance in the module
    at most    the sum over its sets of the chance of their other members, and P(module | variable has failed)

These bounds always hold, and are narrowed by sampling the module's variables given that the module has failed.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windbn.base.arrays import Array
from windbn.inference.batches import batch_size
from windbn.solvers.bdd.cut_sets import EMPTY_SET, NO_SETS, CutSets, Family
from windbn.solvers.bdd.diagram import Diagram
from windbn.solvers.bdd.encoding import Masses, divide_or_keep
from windbn.solvers.bdd.formula import FALSE, TRUE
from windbn.solvers.bdd.modular import EVIDENCE, BuiltModule
from windbn.solvers.bdd.modules import Input
from windbn.solvers.bdd.native import Function, Ordering, OutOfRoom, Workspace, attempt
from windbn.solvers.options import CONFIDENCE
from windbn.solvers.sampling.estimates import Proportion, proportion

_MOST_STEPS = 1_500_000  # of building the unions; there is one for each node of a family and each variable beneath it
_MOST_NODES = 3 * 2**20
_FEWEST_NODES = 2**12
_NUMBERS_PER_NODE = 8  # that fit in a node's memory; an evaluation needs one for each context

_SAMPLES = 2**15
_SAMPLES_PER_WORD = 64
_BATCH_WORDS = 2**23

_Bits = NDArray[np.uint64]
"""One truth value for each sample, packed into words."""


class _ModuleResult(NamedTuple):
    """What one module contributes.

    Attributes:
        completions: Each variable's completion in each context. A sampled one has a first axis for its estimate, its
            lower bound and its upper bound.
        masses: The chance that some set of the module has failed, and that none has.
    """

    completions: dict[int, Array]
    masses: Array


class _UnionProblem(NamedTuple):
    """What the diagram of a module's unions is built from.

    Attributes:
        ordering: The variable ordering, with the number of states that each variable has here.
        failed_states: For each variable, how many of those states have failed.
        masses: The masses of those states.
        with_evidence: The diagram whose root ``EVIDENCE`` must hold as well, or None.
    """

    ordering: Ordering
    failed_states: Mapping[int, int]
    masses: Sequence[Array]
    with_evidence: Diagram | None


def union_probabilities(
    cut_sets: CutSets,
    masses: Masses,
    failed_states: Mapping[str, int],
    *,
    capacity: int,
    seed: int,
    is_coherent: bool,
    with_evidence: bool,
) -> dict[str, Array] | None:
    """Return, for each event in any minimal cut set, the probability that some set which contains it has failed.

    Args:
        cut_sets: The minimal cut sets.
        masses: The masses of the variables, at one time.
        failed_states: For each event, how many of its states have failed by that time.
        capacity: The most nodes for one diagram.
        seed: The seed for a module that has to be sampled.
        is_coherent: Whether the tree is free of ``not`` and ``xor``.
        with_evidence: Whether to give joint probabilities with the evidence on gates.

    Returns:
        For each event, rows for an estimate, a lower bound and an upper bound, with a column for each context. The rows
        are equal unless a module was sampled. None if a module is too large and cannot be sampled, which is so with
        evidence or in a tree that is not coherent.
    """
    two_states: dict[Input, Array] = {}
    for name, count in failed_states.items():
        two_states[name] = np.stack([masses[name][:count].sum(axis=0), masses[name][count:].sum(axis=0)])
    unused = np.array([[[1.0]], [[0.0]]])  # any masses do for a variable that is in no cut set

    unions_of: dict[Family, Diagram | None] = {}  # modules of the same structure have the same family
    completions: dict[int, dict[int, Array]] = {}
    for position, family in cut_sets.families.items():
        module = cut_sets.diagram.modules[position]
        inputs = [two_states.get(each, unused) for each in module.inputs]
        if with_evidence and position == cut_sets.top:
            problem = _problem_with_evidence(cut_sets, masses, failed_states)
        else:
            problem = _UnionProblem(dict.fromkeys(module.ordering, 2), dict.fromkeys(module.ordering, 1), inputs, None)

        if family not in unions_of:
            room = _room(family, module, problem.masses, capacity)
            unions_of[family] = attempt(partial(_build_unions, family, problem), problem.ordering, room)
        unions = unions_of[family]
        if unions:
            result = _exact_result(family, unions, unions.probabilities(problem.masses), inputs)
        elif is_coherent and problem.with_evidence is None:
            result = _sampled_result(family, module, inputs, seed)
        else:
            return None
        completions[position] = result.completions
        two_states[position] = result.masses

    products: dict[Input, Array] = {cut_sets.top: np.ones((3, 1, 1))}
    for position in reversed(cut_sets.families):
        for variable, member in cut_sets.members(position):
            products[member] = products[position] * completions[position][variable]
    return {
        name: (product * two_states[name][0])[..., 0] for name, product in products.items() if isinstance(name, str)
    }


# Exact completions


def _problem_with_evidence(cut_sets: CutSets, masses: Masses, failed_states: Mapping[str, int]) -> _UnionProblem:
    """Return the top module's problem. Its variables keep all their states, since the evidence looks at other times."""
    top = cut_sets.diagram.top
    by_variable = dict.fromkeys(top.ordering, 1)
    for variable, member in cut_sets.members(cut_sets.top):
        if isinstance(member, str):
            by_variable[variable] = failed_states[member]
    return _UnionProblem(top.ordering, by_variable, cut_sets.diagram.input_masses(masses)[-1], top.diagram)


def _room(family: Family, module: BuiltModule, masses: Sequence[Array], capacity: int) -> int:
    """Return the nodes that the diagram of a module's unions may take."""
    contexts = max((each.shape[1] for each in masses), default=1)
    can_be_evaluated = _NUMBERS_PER_NODE * capacity // contexts
    ample = _FEWEST_NODES + (family.size * module.diagram.size) ** 2  # a small workspace is quicker to set up
    return min(capacity, can_be_evaluated, _MOST_NODES, ample)


def _build_unions(family: Family, problem: _UnionProblem, space: Workspace) -> Diagram:
    """Build a diagram with a root for each layer of the family, and one more.

    A layer's root is true if a set that contains its variable has failed, and the evidence holds. The last root is true
    if any set has failed.
    """
    if _count_steps(family) > _MOST_STEPS:
        raise OutOfRoom
    variables = [layer.variable for layer in family.layers]
    leaves = {variable: space.leaf(variable, problem.failed_states[variable]) for variable in variables}

    # For each node of the family: that any of its sets has failed; and by variable, that a set with it has.
    any_set = {NO_SETS: space.false(), EMPTY_SET: space.true()}
    sets_with: list[dict[int, Function]] = [{}, {}]
    for node in range(2, family.size):
        variable, high, low = family.nodes[node]
        has_failed = leaves[variable]
        unions = dict(sets_with[low])
        for other, through_high in sets_with[high].items():
            if other in unions:
                unions[other] = has_failed.ite(through_high | unions[other], unions[other])
            else:
                unions[other] = has_failed & through_high
        unions[variable] = has_failed & any_set[high]
        any_set[node] = has_failed.ite(any_set[high] | any_set[low], any_set[low])
        sets_with.append(unions)
        space.check_room()

    evidence = _copy_evidence(problem.with_evidence, space) if problem.with_evidence else space.true()
    roots = [sets_with[family.root][variable] & evidence for variable in variables]
    return space.diagram([*roots, any_set[family.root]])


def _count_steps(family: Family) -> int:
    """Return the number of variables beneath each node, summed over the nodes."""
    beneath = [0] * family.size  # sets of variables, with one bit for each
    for node, (variable, high, low) in enumerate(family.nodes[2:], start=2):
        beneath[node] = beneath[high] | beneath[low] | 1 << variable
    return sum(variables.bit_count() for variables in beneath)


def _copy_evidence(diagram: Diagram, space: Workspace) -> Function:
    """Return the top diagram's root for the evidence, built again in a workspace of the same ordering."""
    root = diagram.roots[EVIDENCE]
    functions = {FALSE: space.false(), TRUE: space.true()}
    for layer in diagram.beneath(root):
        bits = space.bits(layer.variable)
        for edge, children in zip(layer.edges.tolist(), layer.children.T.tolist(), strict=True):
            function = functions[children[-1]]
            for state in reversed(range(len(bits))):  # the first bit that is set names the state
                function = bits[state].ite(functions[children[state]], function)
            functions[edge] = function
        space.check_room()
    return functions[root]


def _exact_result(family: Family, unions: Diagram, probabilities: Array, inputs: Sequence[Array]) -> _ModuleResult:
    """Read a module's result from the probabilities of the edges of its unions. ``inputs`` have two states each."""
    *roots, any_set = unions.roots
    completions = {
        layer.variable: divide_or_keep(probabilities[root], inputs[layer.variable][0])
        for layer, root in zip(family.layers, roots, strict=True)
    }
    return _ModuleResult(completions, probabilities[[any_set, any_set ^ 1]])


# Bounded and sampled completions


def _sampled_result(family: Family, module: BuiltModule, inputs: Sequence[Array], seed: int) -> _ModuleResult:
    """Estimate a coherent module's completions, each with an interval. ``inputs`` have two states each."""
    root = module.root
    two_state_layers = tuple(layer._replace(children=layer.children[[0, -1]]) for layer in module.diagram.layers)
    diagram = Diagram(two_state_layers, (root,))
    probabilities = diagram.probabilities(inputs)
    conditionals = diagram.conditionals(inputs, root)
    columns = probabilities.shape[1:]
    failed = {layer.variable: np.broadcast_to(inputs[layer.variable][0], columns) for layer in family.layers}
    sampled = _sample_unions(family, diagram, probabilities, failed, seed)
    sums = _rare_event_sums(family, failed, columns)

    completions = {}
    for position, layer in enumerate(family.layers):
        variable = layer.variable
        most = np.minimum(sums[variable], conditionals[variable].chances[0, 0])
        least = np.minimum(conditionals[variable].birnbaum, most)

        # The sample gives P(union | module), and a completion is P(union | variable).
        to_completion = divide_or_keep(probabilities[root], failed[variable])
        estimate = sampled.value.cdf[position] * to_completion
        low, high = np.moveaxis(sampled.interval.cdf[position], -1, 0) * to_completion

        is_little_narrower = high - low > (most - least) / 2  # then the bounds serve better, since they are certain
        is_refuted = (high < least) | (low > most)
        chosen = np.where(is_little_narrower | is_refuted, [estimate, least, most], [estimate, low, high])
        completions[variable] = chosen.clip(least, most)
    return _ModuleResult(completions, probabilities[[root, root ^ 1]])


def _rare_event_sums(family: Family, failed: Mapping[int, Array], columns: tuple[int, ...]) -> dict[int, Array]:
    """Return, for each variable, the sum over its sets of the chance that their other members have failed."""
    below = family.fold(failed, np.add, np.ones(columns))
    above = np.zeros((family.size, *columns))  # the same sum of products, over the paths from the root to each node
    above[family.root] = 1
    sums = {}
    for variable, nodes, high, low in reversed(family.layers):
        sums[variable] = (above[nodes] * below[high]).sum(axis=0)
        np.add.at(above, high, above[nodes] * failed[variable])
        np.add.at(above, low, above[nodes])
    return sums


def _sample_unions(
    family: Family, diagram: Diagram, probabilities: Array, failed: Mapping[int, Array], seed: int
) -> Proportion:
    """Estimate, for each layer and context, the chance that a set with its variable has failed, given that any has."""
    random = np.random.default_rng(seed)
    contexts = probabilities.shape[1]
    words_per_context = max(_SAMPLES // _SAMPLES_PER_WORD // contexts, 1)
    words_per_batch = batch_size(family.size, comfortable=_BATCH_WORDS, most=words_per_context)
    batch_count = words_per_context // words_per_batch
    samples_per_batch = words_per_batch * _SAMPLES_PER_WORD

    hits = np.zeros((len(family.layers), contexts, 1))
    can_fail = probabilities[diagram.roots[0], :, 0] > 0
    for context in np.flatnonzero(can_fail):
        chances = {variable: chance[context, 0] for variable, chance in failed.items()}
        for _ in range(batch_count):
            states = _draw_given_failure(diagram, probabilities[:, context, 0], chances, samples_per_batch, random)
            hits[:, context, 0] += _count_unions(family, states)

    counts = [hits, batch_count * samples_per_batch - hits]
    return proportion(np.array([counts, counts]), CONFIDENCE)  # every weight is 1, and so is its square


def _draw_given_failure(
    diagram: Diagram, probabilities: Array, chances: Mapping[int, float], size: int, random: np.random.Generator
) -> dict[int, _Bits]:
    """Draw which variables have failed, given that the module has.

    Each sample walks down the diagram. At a node of x, Bayes' rule gives P(x | node) = P(x) P(high child) / P(node).
    A variable that the walk skips keeps its own chance.
    """
    current_edges = np.full(size, diagram.roots[0])
    states = {}
    for variable, edges, (high, low) in reversed(diagram.layers):
        if variable not in chances:
            continue
        here = np.flatnonzero((edges.start <= current_edges) & (current_edges < edges.stop))
        rows = current_edges[here] - edges.start
        chance = np.full(size, chances[variable])
        chance[here] *= probabilities[high[rows]] / probabilities[current_edges[here]]
        has_failed = random.random(size) < chance
        current_edges[here] = np.where(has_failed[here], high[rows], low[rows])
        states[variable] = np.packbits(has_failed).view(np.uint64)
    return states


def _count_unions(family: Family, states: Mapping[int, _Bits]) -> list[int]:
    """Return, for each layer, the number of samples in which a set that contains its variable has failed."""
    words = len(next(iter(states.values())))
    all_samples = ~np.uint64(0)

    # On the way up: the samples in which some set of each node has failed.
    has_failed_set = np.zeros((family.size, words), dtype=np.uint64)
    has_failed_set[EMPTY_SET] = all_samples
    for variable, nodes, high, low in family.layers:
        has_failed_set[nodes] = (has_failed_set[high] & states[variable]) | has_failed_set[low]

    # On the way down: the samples in which a path to each node takes only variables that have failed.
    is_reached = np.zeros_like(has_failed_set)
    is_reached[family.root] = all_samples
    counts = []
    for variable, nodes, high, low in reversed(family.layers):
        takes_variable = is_reached[nodes] & states[variable]
        in_union = np.bitwise_or.reduce(takes_variable & has_failed_set[high])
        counts.append(int(np.bitwise_count(in_union).sum()))
        np.bitwise_or.at(is_reached, high, takes_variable)
        np.bitwise_or.at(is_reached, low, is_reached[nodes].copy())
    return counts[::-1]
