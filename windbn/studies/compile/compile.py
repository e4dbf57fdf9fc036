"""A model as a Bayesian network: its stages, and its tables on a partition."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np

from windbn.base.arguments import check_fraction
from windbn.base.arrays import Array
from windbn.base.display import Displayed
from windbn.base.errors import ArgumentError, LimitError
from windbn.base.limits import DEFAULT_MEMORY, parse_memory
from windbn.inference.engine import Query
from windbn.inference.fast_engine import FastEngine
from windbn.inference.solution import solve_at_times, solve_curve
from windbn.model.evidence import Time, asked_times
from windbn.model.paths import Paths
from windbn.model.tree import FaultTree
from windbn.model.validation import read_tree
from windbn.network import compiler
from windbn.network.exposure import open_factors, resolve
from windbn.network.partition import Partition
from windbn.network.pgmpy_network import bayesian_network
from windbn.network.quadrature import FIRST_LEVEL
from windbn.network.stages import STAGES, check_times_to_failure, stage_graph
from windbn.network.tables import ConditionalTable, make_tables, settled_level
from windbn.network.variables import Variables, check_uncertainty, event_laws, is_dynamic, state_times
from windbn.solvers.dynamic.decomposition.reduction import Reduction
from windbn.solvers.dynamic.discretized.mesh import find_mesh
from windbn.solvers.options import DEFAULT_ITERATIONS, DEFAULT_TOLERANCE
from windbn.solvers.pipeline import Pipeline

_MESH_FINENESS = 2  # of a dynamic module's mesh, which then has about 128 intervals
_ENOUGH_BREAKPOINTS = 32  # so many of the user's own need no others among them
_DIGITS = 5  # of an adaptive breakpoint, which appears in the names of two states


@dataclass(frozen=True, repr=False)
class Network(Displayed):
    """A fault tree as a Bayesian network. ``compile`` returns it, and a notebook shows it as a picture.

    It holds the structure and each node's local rule. Conditional probability tables exist only for a given partition
    of time, so ``to_pgmpy`` makes them.

    Attributes:
        stages: The names of the compiler's stages, in order.

    Examples:
        >>> import windbn as wb
        >>> network = wb.compile(wb.load("geared_turbine"))
        >>> network.stages
        ('gates', 'environment', 'uncertainty', 'intermediate')
    """

    _tree: FaultTree
    _variables: Variables
    _graph: nx.DiGraph
    _uncertainty: bool
    stages = STAGES

    def __repr__(self) -> str:
        return f"<Network of {self._tree.name or self._tree.top!r}>"

    def graph(self, stage: str = STAGES[-1]) -> nx.DiGraph:
        """Return the network's structure after one stage of the compiler.

        Args:
            stage: One of ``stages``. By default the last.

        Returns:
            A graph with an edge from each parent to its child. Each node's ``kind`` is event, gate, environment, state,
            uncertainty or intermediate.

        Raises:
            ArgumentError: There is no such stage.

        Examples:
            >>> import windbn as wb
            >>> graph = wb.compile(wb.load("geared_turbine")).graph("uncertainty")
            >>> list(graph.predecessors("gearbox"))
            ['gearbox_uncertainty']
        """
        return stage_graph(self._tree, stage, self._uncertainty)

    def to_pgmpy(
        self,
        breakpoints: Time | Iterable[Time] | None = None,
        *,
        tolerance: float = DEFAULT_TOLERANCE,
        max_memory: int | str = DEFAULT_MEMORY,
    ) -> Any:
        """Return the network with its tables, as a ``pgmpy.models.DiscreteBayesianNetwork``.

        Gates and events keep their names. They all have the same states, in time order: up to the first breakpoint,
        between each breakpoint and the next, and after the last.

        Static gates are exact at the breakpoints. Dynamic gates are not: their error falls as the square of the
        intervals' widths. So they get about 128 intervals by default, whatever the tolerance. If you give fewer than 32
        breakpoints, theirs are added among yours.

        Args:
            breakpoints: The times at which to cut. By default, those that dynamic discretization finds for the top. The
                times of state nodes are always added.
            tolerance: The error of that discretization, and of the quadrature over uncertain parameters.
            max_memory: The most memory for the tables, in bytes or as text such as ``"8GiB"``.

        Returns:
            The pgmpy network. Its ``graph["breakpoints"]`` lists all the breakpoints.

        Raises:
            ArgumentError: A time or the tolerance is not valid, or the list of breakpoints is empty.
            LimitError: The tables would be too large.

        Examples:
            >>> import windbn as wb
            >>> network = wb.compile(wb.load("geared_turbine")).to_pgmpy(breakpoints=[1000, 8760])
            >>> network.get_cardinality("turbine").item()
            3
        """
        partition, made = tables(self, breakpoints, tolerance, max_memory)
        network = bayesian_network(made)
        network.graph["breakpoints"] = partition.breakpoints.tolist()
        return network


def compile(model: nx.DiGraph, *, uncertainty: bool = True) -> Network:
    """Map a fault tree into a Bayesian network, by the causal-logic method.

    The compiler has four stages. The first makes a node of each gate and event. The second gives the events their
    parents in the environment. The third gives each event with uncertain parameters a parent that holds them. The last
    splits wide gates, so that each has two parents and a small table.

    Args:
        model: A fault tree. It is not changed.
        uncertainty: False holds every parameter at its given value, so that the third stage adds nothing.

    Returns:
        The network, which gives its structure after each stage, and its tables for pgmpy.

    Raises:
        ModelError: The model is not valid.
        ArgumentError: A node has no time to failure, as above a ``not`` gate or an unavailability.

    Examples:
        >>> import windbn as wb
        >>> network = wb.compile(wb.load("geared_turbine"))
        >>> [len(network.graph(stage)) for stage in network.stages]
        [13, 15, 25, 30]

    References:
        Su and Fu (2014), section 3.
    """
    tree = read_tree(model)
    check_times_to_failure(tree)
    shown = Paths(model, tree).with_values({})  # unlike ``copy``, this keeps each gate's inputs in order
    return Network(tree, compiler.compile_tree(tree, uncertainty=uncertainty), shown, uncertainty)


def tables(
    network: Network, breakpoints: Time | Iterable[Time] | None, tolerance: float, max_memory: int | str
) -> tuple[Partition, list[ConditionalTable]]:
    """Return the partition of time and the conditional probability tables that ``to_pgmpy`` and ``export`` hand on."""
    tree, variables, memory = network._tree, network._variables, parse_memory(max_memory)
    tolerance = check_fraction("tolerance", tolerance)
    check_uncertainty(variables, memory)
    times = np.union1d(asked_times(tree, breakpoints), state_times(variables))
    if not len(times):
        raise ArgumentError("give at least one breakpoint, or none at all for an adaptive partition.")

    query, level = Query.of(variables, tree.top, (), memory), FIRST_LEVEL
    if is_dynamic(variables):
        times = _for_dynamic_gates(tree, variables, times, memory, is_adaptive=breakpoints is None)
    elif breakpoints is None:
        solution = solve_curve(Pipeline(query, FastEngine), query, times, tolerance, DEFAULT_ITERATIONS)
        times, level = _with_rounded(times, solution.discretization.intervals.breakpoints), solution.answers.level
    elif any(each.rule for each in open_factors(query.network).values()):
        level = solve_at_times(Pipeline(query, FastEngine), query, times)[0].level
    partition, variables = Partition(times), resolve(variables, level, {})
    pairwise = compiler.split_wide_gates(variables)
    return partition, make_tables(pairwise, partition, settled_level(variables, partition, tolerance), memory)


def _for_dynamic_gates(tree: FaultTree, variables: Variables, times: Array, memory: int, *, is_adaptive: bool) -> Array:
    """Return the times with the breakpoints added that dynamic gates need."""
    coarse = resolve(variables, 0, {})
    laws = (law for own in event_laws(coarse, 0).values() for law in own)
    if any(law.cdf_sf(np.zeros(1)).cdf.any() for law in laws):
        times = np.union1d(times, [0.0])  # a spare that has failed by time 0 does not wait
    found = _module_breakpoints(Query(coarse, tree.top, (), memory), times)
    if not is_adaptive:
        # A spare that ages faster while it waits has used up more life than time, so the partition must reach that far.
        oldest = times[-1] * max([1, *tree.dormancy.values()])
        is_wanted = (found > times[-1]) | (len(times) < _ENOUGH_BREAKPOINTS)
        found = np.append(found[is_wanted & (found < oldest)], oldest)
    return _with_rounded(times, found)


def _module_breakpoints(query: Query, times: Array) -> Array:
    """Return breakpoints for all dynamic modules together, but only as many as one module has on average.

    They must be few, because a dynamic gate's table grows as the cube of their number.
    """
    found = []
    for module in Reduction(query, 0).modules:
        try:
            mesh = find_mesh(module, times, query.max_memory)
        except LimitError:
            mesh = find_mesh(module, times, query.max_memory, passes=0)
        found.append(mesh.partition(_MESH_FINENESS).breakpoints[1:-1])
    return np.sort(np.concatenate(found))[:: -len(found)]


def _with_rounded(fixed: Array, found: Array) -> Array:
    """Return ``fixed`` and ``found`` together, with the latter rounded as far as keeps them all apart."""
    found = np.setdiff1d(found, [0.0, *fixed])
    for digits in range(_DIGITS, 18):
        times = np.union1d(fixed, [float(f"{time:.{digits}g}") for time in found])
        if len(times) == len(fixed) + len(found):
            break
    return times
