"""A model as a Bayesian network: its stages, and its tables on a partition."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np

from windbn.base.arguments import check_choice, check_fraction
from windbn.base.arrays import Array
from windbn.base.display import Displayed
from windbn.base.errors import ArgumentError, LimitError
from windbn.base.limits import DEFAULT_MEMORY, parse_memory
from windbn.inference.engine import Query
from windbn.inference.fast_engine import FastEngine
from windbn.inference.solution import settle, solve
from windbn.model.evidence import Time, asked_times
from windbn.model.paths import Paths
from windbn.model.tree import FaultTree
from windbn.model.validation import read_tree
from windbn.network import compiler
from windbn.network.exposure import open_factors, resolve
from windbn.network.partition import Partition
from windbn.network.pgmpy_network import bayesian_network
from windbn.network.quadrature import FIRST_LEVEL
from windbn.network.tables import Table, make_tables, settled_level
from windbn.network.variables import Variables, check_uncertainty, event_laws, is_dynamic, state_times
from windbn.solvers.dynamic.mesh import find_mesh
from windbn.solvers.dynamic.reduction import Reduction
from windbn.solvers.options import DEFAULT_ITERATIONS, DEFAULT_TOLERANCE
from windbn.solvers.pipeline import Pipeline

STAGES = ("gates", "environment", "uncertainty", "intermediate")

_FINENESS, _ENOUGH = 2, 32
_DIGITS = 5  # of an adaptive breakpoint, which names two states


@dataclass(frozen=True, repr=False)
class Network(Displayed):
    """A compiled model. It holds structure and local rules, and makes tables when it is given a partition."""

    _tree: FaultTree
    _variables: Variables
    _graph: nx.DiGraph
    _uncertainty: bool
    stages = STAGES

    def __repr__(self) -> str:
        return f"<Network of {self._tree.name or self._tree.top!r}>"

    def graph(self, stage: str = STAGES[-1]) -> nx.DiGraph:
        """The structure after one of ``stages``.

        Each node's ``kind`` is event, gate, environment, state, uncertainty or intermediate.
        """
        match check_choice("stage", stage, STAGES):
            case "gates":
                variables = compiler.map_gates(self._tree)
            case "environment":
                variables = compiler.compile_tree(self._tree, uncertainty=False)
            case "uncertainty":
                variables = self._variables
            case _:
                variables = compiler.split_wide_gates(self._variables)
        return compiler.to_graph(variables)

    def to_pgmpy(
        self,
        breakpoints: Time | Iterable[Time] | None = None,
        *,
        tolerance: float = DEFAULT_TOLERANCE,
        max_memory: int | str = DEFAULT_MEMORY,
    ) -> Any:
        """The network as a ``pgmpy.models.DiscreteBayesianNetwork``.

        Gates and events keep their names, and share states in time order: up to the first breakpoint, between each and
        the next, and after the last. The times of state nodes are added to the breakpoints, and the network's
        ``graph["breakpoints"]`` lists them all. With no ``breakpoints``, they are those that dynamic discretization
        finds for the top node at ``tolerance``.

        Static gates are exact at the breakpoints. Dynamic ones are not: their error falls as the square of the
        intervals' widths, and they get about 128 intervals by default, whatever the tolerance. Those that lie among
        fewer than 32 given ones are added.
        """
        partition, made = tables(self, breakpoints, tolerance, max_memory)
        network = bayesian_network(made)
        network.graph["breakpoints"] = partition.breakpoints.tolist()
        return network


def compile(model: nx.DiGraph, *, uncertainty: bool = True) -> Network:
    """Map a fault tree into a Bayesian network, by the causal-logic method of Su and Fu (2014).

    With ``uncertainty=False`` every parameter is held at its given value.

    >>> import windbn as wb
    >>> network = wb.compile(wb.load("geared_turbine"))
    >>> [len(network.graph(stage)) for stage in network.stages]
    [13, 15, 25, 30]
    """
    tree = read_tree(model)
    if reasons := tree.timeless:
        raise ArgumentError(
            f"the Bayesian network holds times to failure, and not every node has one: {next(iter(reasons.values()))}. "
            "Such a tree can be analyzed, and exported as Open-PSA or YAML."
        )
    shown = Paths(model, tree).with_values({})  # unlike ``copy``, this keeps each gate's inputs in order
    return Network(tree, compiler.compile_tree(tree, uncertainty=uncertainty), shown, uncertainty)


def tables(
    network: Network, breakpoints: Time | Iterable[Time] | None, tolerance: float, max_memory: int | str
) -> tuple[Partition, list[Table]]:
    """The partition and the tables that ``to_pgmpy`` and ``export`` hand on."""
    tree, variables, memory = network._tree, network._variables, parse_memory(max_memory)
    tolerance = check_fraction("tolerance", tolerance)
    check_uncertainty(variables, memory)
    times = np.union1d(asked_times(tree, breakpoints), state_times(variables))
    if not len(times):
        raise ArgumentError("give at least one breakpoint, or none at all for an adaptive partition.")

    query, level = Query.of(variables, tree.top, (), memory), FIRST_LEVEL
    if is_dynamic(variables):
        coarse = resolve(variables, 0, {})
        if any(law.cdf_sf(np.zeros(1)).cdf.any() for laws in event_laws(coarse, 0).values() for law in laws):
            times = np.union1d(times, [0.0])  # a spare that has failed by then does not wait
        found = _for_modules(Query(coarse, tree.top, (), memory), times)
        if breakpoints is not None:  # a spare that ages faster while it waits has used up more life than time
            oldest = times[-1] * max(1, *tree.dormancy.values(), 0)
            found = np.append(found[(found < oldest) & ((found > times[-1]) | (len(times) < _ENOUGH))], oldest)
        times = _with_rounded(times, found)
    elif breakpoints is None:
        solution = solve(Pipeline(query, FastEngine), query, times, tolerance, DEFAULT_ITERATIONS)
        times, level = _with_rounded(times, solution.discretization.intervals.breakpoints), solution.answers.level
    elif any(each.rule for each in open_factors(query.network).values()):
        level = settle(Pipeline(query, FastEngine), query, times)[0].level
    partition, variables = Partition(times), resolve(variables, level, {})
    pairwise = compiler.split_wide_gates(variables)
    return partition, make_tables(pairwise, partition, settled_level(variables, partition, tolerance), memory)


def _for_modules(query: Query, times: Array) -> Array:
    """Breakpoints for all dynamic modules. They are few, because a rule's table grows as the cube of their number."""
    found = []
    for module in Reduction(query, 0).modules:
        try:
            mesh = find_mesh(module, times, query.max_memory)
        except LimitError:
            mesh = find_mesh(module, times, query.max_memory, passes=0)
        found.append(mesh.partition(_FINENESS).breakpoints[1:-1])
    return np.sort(np.concatenate(found))[:: -len(found)]


def _with_rounded(fixed: Array, found: Array) -> Array:
    """``fixed`` and ``found`` together, with the latter rounded as far as keeps them apart."""
    found = np.setdiff1d(found, [0.0, *fixed])
    for digits in range(_DIGITS, 18):
        times = np.union1d(fixed, [float(f"{time:.{digits}g}") for time in found])
        if len(times) == len(fixed) + len(found):
            break
    return times
