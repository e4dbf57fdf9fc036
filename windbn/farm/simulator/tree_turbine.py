"""A fault tree as a farm's turbine: each turbine's parts, and whether those that have failed stop it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, assert_never

import numpy as np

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

_LEVEL = 2  # of the quadrature over a factor whose time is shared


class TreeTurbine:
    """The compiled network, so that cases, time share, uncertainty and common causes mean what they do in analyze."""

    def __init__(self, plan: Plan) -> None:
        assert plan.turbine
        tree, self.followed = plan.turbine.model, plan.turbine.follows_wind
        self.plan, self.tree, self.hours = plan, tree, HOURS[tree.time_unit]
        network = compile_tree(replace(tree, time_shared=tree.time_shared - {self.followed}))
        self.network = resolve(network, _LEVEL, {}, keep_values=True)
        check_network(self.network, "a farm", takes=[Shape.CONDITIONAL_TABLE])
        for name, variable in discrete_in(self.network).items():
            if self.followed in variable.parents:
                raise UnsupportedNetwork("a farm", name, "has one state for life, and the wind changes by the hour")
        self.sources = {name: each.sources for name, each in event_quadratures(self.network).items()}
        self.gates = gates_in(self.network)
        self.above: dict[str, list[tuple[str, int]]] = defaultdict(list)
        self.under_top = reachable([tree.top], lambda name: self.gates[name].parents if name in self.gates else ())
        for name, gate in reversed(self.gates.items()):
            if name in self.under_top:
                for parent in gate.parents:
                    self.above[parent].append((name, gate.votes))

    def set(self, counts: dict[str, int], event: str, change: int) -> bool:
        """Add 1 for a failure or -1 for a repair to a turbine's counts of failed inputs. Returns whether it is down."""
        pending = [event]
        while pending:
            if (node := pending.pop()) == self.tree.top:
                counts[""] = counts.get("", 0) + change
            for gate, votes in self.above.get(node, ()):
                counts[gate] = count = counts.get(gate, 0) + change
                if count == votes - (change < 0):
                    pending.append(gate)
        return counts.get("", 0) > 0

    def parts(self, weather: Hours, streams: Streams) -> dict[str, list[Part]]:
        """Each turbine draws its fixed bands and uncertain parameters once. Its states are those of its first lives."""
        size = self.plan.turbines
        values: dict[Any, Any] = {}
        found = {}
        for name, variable in self.network.items():
            match variable:
                case DiscreteVariable():
                    # The weather gives the followed factor, and each event draws its own parameters.
                    if name != self.followed and not variable.quadrature:
                        values[name] = variable.draw(values, size, streams("band", name))
                        if variable.exposure and variable.exposure.rule:
                            factor = variable.exposure.factor
                            values[name, VALUE] = factor_values(factor, values[name], streams("value", name))
                case EventVariable():
                    found[name] = self._parts(name, variable, values, weather, streams)
                    values[name] = (np.array([part.first for part in found[name]]) + self.plan.ages) / self.hours
                case GateVariable() | RuleVariable():
                    values[name] = variable.value(values)
                case _:
                    assert_never(variable)
        return found

    def _parts(
        self, name: str, event: EventVariable, values: Mapping[Any, Any], weather: Hours, streams: Streams
    ) -> list[Part]:
        size, spells = self.plan.turbines, self._spells(event, weather)
        drawn = [parameters(each, size, streams("parameters", name, at)) for at, each in enumerate(self.sources[name])]
        contexts: list[Any] = [
            {self.followed: np.full(size, band)} for band in range(event.context.get(self.followed or "", 1))
        ]
        cases = [event.case({**values, **context}, size).tolist() for context in contexts]
        lifetimes = [
            lifetime.varied({key: column for each in drawn for key, column in each[at].items()})
            for at, lifetime in enumerate(event.lifetimes)
        ]
        recipes = list(event.recipes) or [(Term(at),) for at in range(len(lifetimes))]
        for factor in (each for each in event.scalings if each != self.followed):
            weight, pace = event.scalings[factor].multipliers(values[factor, VALUE])
            recipes = [tuple(Term(at, own * weight, speed * pace) for at, own, speed in each) for each in recipes]
        laws = {case: blend(recipes[case], lifetimes) for case in set().union(*cases)}
        draws, parts = Exponentials(streams, name, size), []
        for turbine, age in enumerate(self.plan.ages.tolist()):
            own = [_of_turbine(laws[each[turbine]], turbine) for each in cases]
            clock = Weathered(own, self.hours, spells) if spells else Steady(own[0], self.hours)
            parts.append(Part(clock, partial(draws.next, turbine), -age))
        return parts

    def _spells(self, event: EventVariable, weather: Hours) -> Spells | None:
        if self.followed is None or self.followed not in event.context:
            return None
        assert weather.wind is not None
        factor = self.tree.environment[self.followed]
        speeds = weather.wind / (speed_unit(factor.unit or "") or ("", 1.0))[1]
        scaling = event.scalings.get(self.followed)
        return Spells.of(
            np.searchsorted(factor.edges or (), speeds), *(scaling.multipliers(speeds) if scaling else (1.0, 1.0))
        )


def _of_turbine(law: Any, turbine: int) -> Any:
    """One turbine's own, from a law whose parameters may be arrays over all of them."""
    if isinstance(law, np.ndarray) and law.ndim:
        return law[turbine]
    if isinstance(law, tuple):
        return tuple(_of_turbine(each, turbine) for each in law)
    if isinstance(law, dict):
        return {key: _of_turbine(each, turbine) for key, each in law.items()}
    if not isinstance(law, Distribution):
        return law
    own = object.__new__(type(law))
    vars(own).update((key, _of_turbine(each, turbine)) for key, each in vars(law).items() if key[0] != "_")
    return own
