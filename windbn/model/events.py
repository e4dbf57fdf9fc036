"""Basic events, and the cases in which they have another lifetime."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from windbn.errors import Place, shown
from windbn.model.checks import NOT_NEGATIVE, PROBABILITY, Problems, as_name, is_list
from windbn.model.distributions import Distribution
from windbn.model.environment import Factor
from windbn.model.lifetimes import Constant, as_lifetime
from windbn.model.uncertainty import Source, read_sources
from windbn.units import parse_time

EVENT_KEYS = ("lifetime", "probability", "cases", "regulation", "uncertainty", "consequences", "description")
STATE_KEYS = ("failed_by", "working_at")


@dataclass(frozen=True)
class Case:
    """Another ``lifetime`` or ``probability`` for an event, when all the conditions in ``when`` hold.

    A condition on a factor is a band or a list of bands. One on a node is ``{"failed_by": time}``,
    ``{"working_at": time}`` or both.

    >>> from windbn import Normal
    >>> case = Case(when={"wind": "high", "safety": {"failed_by": 1000}}, lifetime=Normal(mean=28_000, sd=663))
    """

    when: Mapping[str, Any]
    lifetime: Any = None
    probability: float | None = None


@dataclass(frozen=True)
class State:
    """The condition that a node has failed by a time, or that it has not."""

    node: str
    time: float
    failed: bool


@dataclass(frozen=True)
class Condition:
    """When a case applies: each named factor is in one of its listed bands, and every state holds."""

    bands: Mapping[str, frozenset[str]]
    states: tuple[State, ...]


@dataclass(frozen=True)
class Event:
    """A checked basic event. ``lifetimes`` holds its own, and then one for each of ``conditions``."""

    lifetimes: tuple[Distribution, ...]
    conditions: tuple[Condition, ...] = ()
    uncertainty: tuple[Source, ...] = ()
    consequences: Mapping[str, float] = field(default_factory=dict)

    def watched(self) -> list[str]:
        """The nodes whose states the cases depend on."""
        return list(dict.fromkeys(state.node for condition in self.conditions for state in condition.states))


@dataclass(frozen=True)
class EventReader:
    """Checks events against the rest of their model. A factor that is itself wrong is None."""

    nodes: Collection[str]
    factors: Mapping[str, Factor | None]
    time_unit: str
    problems: Problems

    def read(self, place: Place, attributes: Mapping[str, Any]) -> Event:
        """The event with these node attributes. It is incomplete if problems were found."""
        problems = self.problems
        problems.keys(place, attributes, EVENT_KEYS)
        lifetimes = [self._lifetime(place, attributes.get("lifetime"), attributes.get("probability"))]
        conditions = []
        cases = attributes.get("cases")
        if cases is not None and not is_list(cases):
            problems.add((*place, "cases"), f"must be a list of cases, not {shown(cases)}.")
        for position, case in enumerate(cases if is_list(cases) else ()):
            here = (*place, "cases", position)
            if isinstance(case, Case):
                conditions.append(self._condition((*here, "when"), case.when))
                lifetimes.append(self._lifetime(here, case.lifetime, case.probability))
            else:
                problems.add(here, f"must be a Case(when=..., lifetime=...), not {shown(case)}.")

        valid = tuple(lifetime for lifetime in lifetimes if lifetime is not None) if lifetimes[0] else ()
        sources = read_sources(attributes.get("regulation"), attributes.get("uncertainty"), valid, place, problems)
        consequences = self._consequences((*place, "consequences"), attributes.get("consequences"))
        return Event(valid, tuple(conditions), sources, consequences)

    def _lifetime(self, place: Place, lifetime: object, probability: Any) -> Distribution | None:
        if lifetime is None and probability is None:
            self.problems.add(place, "needs a 'lifetime' or a 'probability'.")
        elif lifetime is not None and probability is not None:
            self.problems.add(place, "has both a 'lifetime' and a 'probability'. Give one, or two events under a gate.")
        elif lifetime is not None:
            with self.problems.within((*place, "lifetime")):
                return as_lifetime(lifetime)
        elif self.problems.number((*place, "probability"), probability, PROBABILITY):
            return Constant(float(probability))
        return None

    def _condition(self, place: Place, when: object) -> Condition:
        bands, states = {}, []
        if not isinstance(when, Mapping) or not when:
            self.problems.add(place, "must name at least one condition, as in {wind: high}.")
            when = {}
        for key, wanted in when.items():
            name, here = as_name(key) or "", (*place, str(key))
            if name in self.factors:
                bands[name] = self._bands(here, self.factors[name], wanted)
            elif name in self.nodes:
                states += self._states(here, name, wanted)
            else:
                self.problems.unknown(here, "factor or node", key, [*self.factors, *self.nodes])
        return Condition(bands, tuple(states))

    def _bands(self, place: Place, factor: Factor | None, wanted: object) -> frozenset[str]:
        bands = list(wanted) if is_list(wanted) else [wanted]
        if not bands:
            self.problems.add(place, "the list of bands is empty.")
        for band in bands:
            if factor and as_name(band) not in factor.bands:
                self.problems.unknown(place, "band", band, factor.bands)
        return frozenset(filter(None, map(as_name, bands)))

    def _states(self, place: Place, node: str, wanted: object) -> list[State]:
        if not isinstance(wanted, Mapping) or not wanted:
            self.problems.add(
                place, f"a node's state is {{failed_by: time}} or {{working_at: time}}, not {shown(wanted)}."
            )
            return []
        self.problems.keys(place, wanted, STATE_KEYS)
        states = []
        for key in STATE_KEYS:
            if key in wanted:
                with self.problems.within((*place, key)):
                    states.append(State(node, parse_time(wanted[key], self.time_unit), failed=key == "failed_by"))
        if len(states) == 2 and states[0].time <= states[1].time:
            self.problems.add(place, "can never hold: 'working_at' must be earlier than 'failed_by'.")
        return states

    def _consequences(self, place: Place, given: object) -> dict[str, float]:
        return {
            name: float(amount)
            for key, amount in self.problems.mapping(place, given, "{downtime_h: 120}").items()
            if (name := self.problems.name(place, key)) and self.problems.number((*place, name), amount, NOT_NEGATIVE)
        }
