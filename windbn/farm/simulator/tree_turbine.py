"""A fault tree as a farm's turbine: each turbine's parts, and whether those that have failed stop it.

The tree is compiled to the network that ``analyze`` uses, so that cases, shared time, uncertainty and common causes
mean the same in both. Each turbine is one sample of that network: it draws its bands and uncertain parameters once, for
life. A case's condition on another node is judged once too, on the first lives of the parts. Only the factor that
follows the wind changes, from hour to hour.
"""

from collections import defaultdict
from dataclasses import replace
from functools import partial
from typing import Any, assert_never

import numpy as np

from windbn.base.arrays import Array
from windbn.base.units import HOURS, speed_unit
from windbn.farm.model.plan import Plan
from windbn.farm.simulator.clocks import Exponentials, Part, Spells, Steady, Streams, Weathered
from windbn.farm.simulator.weather import Hours
from windbn.model.blends import Term, blend
from windbn.model.distributions import Distribution
from windbn.model.ordering import reachable
from windbn.network.compiler import compile_tree
from windbn.network.discrete import DiscreteVariable
from windbn.network.exposure import resolve
from windbn.network.shapes import Shape, UnsupportedNetwork, check_network
from windbn.network.variables import EventVariable, GateVariable, RuleVariable, discrete_in, event_quadratures, gates_in
from windbn.solvers.sampling.draws import VALUE, factor_values, parameters

_QUADRATURE_LEVEL = 2  # over a factor whose time is shared
_TOP = ""  # the key under which a turbine's counts say whether the top has failed. No node has this name.

Sample = dict[Any, Any]
"""What the turbines have drawn so far, with one item of each array for each turbine.

It has each variable's states or times under its name, and a factor's values under its name and ``VALUE``.
"""


class TreeTurbine:
    """The fault tree of a farm's turbines. It holds no state of a run, so all runs share one.

    Attributes:
        under_top: The nodes on which the top depends. The failure of any other event never stops a turbine.

    Raises:
        UnsupportedNetwork: If the network has a variable that cannot be drawn once for a turbine's life.
    """

    def __init__(self, plan: Plan) -> None:
        assert plan.turbine
        tree, followed = plan.turbine.model, plan.turbine.follows_wind
        self._plan = plan
        self._tree = tree
        self._followed = followed
        self._unit_hours = HOURS[tree.time_unit]

        # The weather itself shares the time among the followed factor's bands, so the compiler must not average them.
        compiled = compile_tree(replace(tree, time_shared=tree.time_shared - {followed}))
        self._network = resolve(compiled, _QUADRATURE_LEVEL, {}, keep_values=True)
        check_network(self._network, "a farm", takes=[Shape.CONDITIONAL_TABLE])
        for name, variable in discrete_in(self._network).items():
            if followed in variable.parents:
                raise UnsupportedNetwork("a farm", name, "has one state for life, and the wind changes by the hour")
        self._sources = {name: each.sources for name, each in event_quadratures(self._network).items()}

        gates = gates_in(self._network)
        self.under_top = reachable([tree.top], lambda name: gates[name].parents if name in gates else ())
        self._gates_above: dict[str, list[tuple[str, int]]] = defaultdict(list)  # each with the votes that fail it
        for name, gate in reversed(gates.items()):
            if name in self.under_top:
                for parent in gate.parents:
                    self._gates_above[parent].append((name, gate.votes))

    # The state of one turbine

    def fail(self, failed_inputs: dict[str, int], event: str) -> bool:
        """Count an event's failure in a turbine's ``failed_inputs``, and return whether the top has failed."""
        return self._pass_up(failed_inputs, event, 1)

    def repair(self, failed_inputs: dict[str, int], event: str) -> bool:
        """Take a repaired event out of a turbine's ``failed_inputs``, and return whether the top is still failed."""
        return self._pass_up(failed_inputs, event, -1)

    def _pass_up(self, failed_inputs: dict[str, int], event: str, change: int) -> bool:
        """Change the count of each gate above a node, and go on from each gate that changes its state by that."""
        changed_nodes = [event]
        while changed_nodes:
            node = changed_nodes.pop()
            if node == self._tree.top:
                failed_inputs[_TOP] = failed_inputs.get(_TOP, 0) + change
            for gate, votes in self._gates_above.get(node, ()):
                before = failed_inputs.get(gate, 0)
                failed_inputs[gate] = after = before + change
                if (before >= votes) != (after >= votes):
                    changed_nodes.append(gate)
        return failed_inputs.get(_TOP, 0) > 0

    # The parts of all turbines

    def parts(self, weather: Hours, streams: Streams) -> dict[str, list[Part]]:
        """Sample the network once for each turbine, parents first, and return each turbine's part for each event."""
        sample: Sample = {}
        parts = {}
        for name, variable in self._network.items():
            match variable:
                case DiscreteVariable():
                    # The weather gives the followed factor, and each event draws its own parameters.
                    if name != self._followed and not variable.quadrature:
                        self._draw_states(name, variable, sample, streams)
                case EventVariable():
                    parts[name] = self._parts_of_event(name, variable, sample, weather, streams)
                    first_failures = np.array([part.first for part in parts[name]])
                    sample[name] = (first_failures + self._plan.ages) / self._unit_hours  # as ages, in the tree's unit
                case GateVariable() | RuleVariable():
                    sample[name] = variable.value(sample)
                case _:
                    assert_never(variable)
        return parts

    def _draw_states(self, name: str, variable: DiscreteVariable, sample: Sample, streams: Streams) -> None:
        """Add each turbine's state to the sample, and its value within the band if some lifetime scales with that."""
        sample[name] = variable.draw(sample, self._plan.turbines, streams("band", name))
        if variable.exposure and variable.exposure.rule:
            sample[name, VALUE] = factor_values(variable.exposure.factor, sample[name], streams("value", name))

    def _parts_of_event(
        self, name: str, event: EventVariable, sample: Sample, weather: Hours, streams: Streams
    ) -> list[Part]:
        turbines = self._plan.turbines
        spells = self._spells(event, weather)
        cases_by_band = self._cases_by_band(event, sample)
        laws = self._laws(name, event, set().union(*cases_by_band), sample, streams)
        draws = Exponentials(streams, name, turbines)
        parts = []
        for turbine, age in enumerate(self._plan.ages.tolist()):
            own_laws = [_of_turbine(laws[cases[turbine]], turbine) for cases in cases_by_band]
            clock = Weathered(own_laws, self._unit_hours, spells) if spells else Steady(own_laws[0], self._unit_hours)
            parts.append(Part(clock, partial(draws.next, turbine), born=-age))
        return parts

    def _cases_by_band(self, event: EventVariable, sample: Sample) -> list[list[int]]:
        """Return each turbine's case of an event, in each band of the wind. One that ignores the wind has one band."""
        turbines = self._plan.turbines
        if self._followed is None or self._followed not in event.context:
            return [event.case(sample, turbines).tolist()]
        return [
            event.case(sample | {self._followed: np.full(turbines, band)}, turbines).tolist()
            for band in range(event.context[self._followed])
        ]

    def _laws(
        self, name: str, event: EventVariable, cases: set[int], sample: Sample, streams: Streams
    ) -> dict[int, Distribution]:
        """Return an event's lifetime in each of these cases. Its parameters may be arrays over the turbines."""
        drawn: list[dict[str, Array]] = [{} for _ in event.lifetimes]
        for number, source in enumerate(self._sources[name]):
            from_source = parameters(source, self._plan.turbines, streams("parameters", name, number))
            for position, own in enumerate(drawn):
                own.update(from_source[position])
        lifetimes = [lifetime.varied(own) for lifetime, own in zip(event.lifetimes, drawn, strict=True)]

        recipes = list(event.recipes) or [(Term(position),) for position in range(len(lifetimes))]
        for factor, scaling in event.scalings.items():
            if factor != self._followed:  # that one scales the hazard spell by spell
                weight, pace = scaling.multipliers(sample[factor, VALUE])
                recipes = [
                    tuple(Term(term.lifetime, term.weight * weight, term.pace * pace) for term in recipe)
                    for recipe in recipes
                ]
        return {case: blend(recipes[case], lifetimes) for case in cases}

    def _spells(self, event: EventVariable, weather: Hours) -> Spells | None:
        """Return how each hour's wind acts on an event, or None if the event does not depend on the followed factor."""
        if self._followed is None or self._followed not in event.context:
            return None
        assert weather.wind is not None
        factor = self._tree.environment[self._followed]
        speeds = weather.wind
        known_unit = speed_unit(factor.unit or "")
        if known_unit:  # any other unit is taken to be m/s, as the weather's is
            _, metres_per_second = known_unit
            speeds = speeds / metres_per_second
        bands = np.searchsorted(factor.edges or (), speeds)
        scaling = event.scalings.get(self._followed)
        weights, paces = scaling.multipliers(speeds) if scaling else (1.0, 1.0)
        return Spells.of(bands, weights, paces)


def _of_turbine(value: Any, turbine: int) -> Any:
    """Return one turbine's own copy of a lifetime, or of anything in it. An array gives way to that turbine's item."""
    if isinstance(value, np.ndarray) and value.ndim:
        return value[turbine]
    if isinstance(value, tuple):
        return tuple(_of_turbine(item, turbine) for item in value)
    if isinstance(value, dict):
        return {key: _of_turbine(item, turbine) for key, item in value.items()}
    if not isinstance(value, Distribution):
        return value
    # Private attributes are left behind, since they hold what was computed from all the turbines' parameters.
    own = object.__new__(type(value))
    vars(own).update({key: _of_turbine(item, turbine) for key, item in vars(value).items() if not key.startswith("_")})
    return own
