"""Basic events, and the cases in which they have another lifetime."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from windbn.base.checks import NOT_NEGATIVE, PROBABILITY, Problems, as_name, is_list
from windbn.base.errors import ModelError, Place, shown
from windbn.base.units import parse_time
from windbn.model import expressions
from windbn.model.distributions import Distribution
from windbn.model.environment import Factor
from windbn.model.families import NEVER_NEGATIVE
from windbn.model.lifetimes import Constant, as_lifetime
from windbn.model.scaling import Scaling, read_scalings
from windbn.model.shapes import (
    AnyDistribution,
    Either,
    Formula,
    Key,
    ListOf,
    MappingOf,
    Name,
    Number,
    Record,
    Time,
    as_key,
)
from windbn.model.unavailability import Unavailability
from windbn.model.uncertainty import Source, read_sources

LAW_KEYS = ("lifetime", "probability", "unavailability")
NODE_KEYS = ("dormancy", "triggers", "description")
"""Those that a gate may have too."""
EVENT_KEYS = (*LAW_KEYS, "house", "cases", "scaling", "regulation", "uncertainty", "consequences", *NODE_KEYS)
STATE = Record(
    "state",
    "A condition on a node's time to failure.",
    (Key("failed_by", Time(), "It has failed by then."), Key("working_at", Time(), "It still works then.")),
    fewest=1,
)
STATE_KEYS = STATE.names
_WHEN = MappingOf(Either(if_mapping=STATE, otherwise=ListOf(Name(), may_be_bare=True)))


@dataclass(frozen=True)
class Case:
    """Another ``lifetime``, ``probability`` or ``unavailability`` for an event, when all that is in ``when`` holds.

    A condition on a factor is a band or a list of bands. One on a node is ``{"failed_by": time}``,
    ``{"working_at": time}`` or both.

    >>> from windbn import Normal
    >>> case = Case(when={"wind": "high", "safety": {"failed_by": 1000}}, lifetime=Normal(mean=28_000, sd=663))
    """

    when: Mapping[str, Any] = field(metadata=as_key(_WHEN, "A factor's band or bands, or a node's state."))
    lifetime: Any = field(default=None, metadata=as_key(AnyDistribution(), "The law of the time to failure."))
    probability: float | None = field(
        default=None,
        metadata=as_key(Number(PROBABILITY), "The chance that it has failed at time 0. Otherwise it never fails."),
    )
    unavailability: str | None = field(
        default=None, metadata=as_key(Formula(), "The chance of being failed, as an expression in the time t.")
    )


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
    """A checked basic event. ``lifetimes`` holds its own, and then one for each of ``conditions``.

    A ``house`` event is a switch, set to failed or to working. It is in no cut set.
    """

    lifetimes: tuple[Distribution, ...]
    conditions: tuple[Condition, ...] = ()
    uncertainty: tuple[Source, ...] = ()
    consequences: Mapping[str, float] = field(default_factory=dict)
    house: bool = False
    scalings: Mapping[str, Scaling] = field(default_factory=dict)

    @classmethod
    def switch(cls, failed: bool) -> "Event":
        """A house event."""
        return cls((Constant(float(failed)),), house=True)

    def factors(self) -> list[str]:
        """The factors that the cases or the scalings depend on."""
        return list(dict.fromkeys([*(factor for each in self.conditions for factor in each.bands), *self.scalings]))

    def watched(self) -> list[str]:
        """The nodes whose states the cases depend on."""
        if not self.conditions:
            return []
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
        if len(attributes) == 1 and type(attributes.get("lifetime")) in NEVER_NEGATIVE:
            return Event((attributes["lifetime"],))
        problems = self.problems
        problems.keys(place, attributes, EVENT_KEYS)
        if attributes.get("house") is not None:
            return self._house(place, attributes)
        lifetimes = [self._lifetime(place, attributes)]
        conditions = []
        cases = attributes.get("cases")
        if cases is not None and not is_list(cases):
            problems.add((*place, "cases"), f"must be a list of cases, not {shown(cases)}.")
        for position, case in enumerate(cases if is_list(cases) else ()):
            here = (*place, "cases", position)
            if isinstance(case, Case):
                conditions.append(self._condition((*here, "when"), case.when))
                lifetimes.append(self._lifetime(here, vars(case)))
            else:
                problems.add(here, f"must be a Case(when=..., lifetime=...), not {shown(case)}.")

        valid = tuple(lifetime for lifetime in lifetimes if lifetime is not None) if lifetimes[0] else ()
        for key in ("regulation", "uncertainty"):
            if attributes.get(key) is not None and not all(lifetime.is_lifetime for lifetime in valid):
                problems.add((*place, key), "an 'unavailability' has no parameters that can be made uncertain.")
                return Event(valid, tuple(conditions))
        sources = read_sources(attributes.get("regulation"), attributes.get("uncertainty"), valid, place, problems)
        consequences = self._consequences((*place, "consequences"), attributes.get("consequences"))
        scalings = read_scalings(attributes.get("scaling"), valid, self.factors, (*place, "scaling"), problems)
        return Event(valid, tuple(conditions), sources, consequences, scalings=scalings)

    def _house(self, place: Place, attributes: Mapping[str, Any]) -> Event:
        if not isinstance(failed := attributes["house"], bool | np.bool_):
            self.problems.add((*place, "house"), f"must be true (failed) or false (working), not {shown(failed)}.")
        for key in EVENT_KEYS:
            if key not in ("house", *NODE_KEYS) and attributes.get(key) is not None:
                self.problems.add((*place, key), f"a house event is only set to true or false, and has no {key!r}.")
        return Event.switch(failed is True or failed is np.True_)

    def _lifetime(self, place: Place, given: Mapping[str, Any]) -> Distribution | None:
        keys = [key for key in LAW_KEYS if given.get(key) is not None]
        if not keys:
            self.problems.add(place, "needs a 'lifetime' or a 'probability'.")
        elif len(keys) > 1:
            both = " and ".join(f"{'an' if key[0] == 'u' else 'a'} {key!r}" for key in keys[:2])
            self.problems.add(place, f"has both {both}. Give one, or two events under a gate.")
        elif keys == ["probability"]:
            if self.problems.number((*place, "probability"), given["probability"], PROBABILITY):
                return Constant(float(given["probability"]))
        else:
            with self.problems.within(here := (*place, keys[0])):
                return as_lifetime(given["lifetime"]) if keys == ["lifetime"] else _unavailability(here, given[keys[0]])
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


def _unavailability(place: Place, text: object) -> Unavailability:
    if not isinstance(text, str):
        raise ModelError(f"must be an expression in the time t, as in 'glm(0, 1e-6, 0.1, t)', not {shown(text)}.")
    if isinstance(expression := expressions.parse(text), float):
        raise ModelError(f"does not depend on the time t. Write 'probability: {expression:g}'.")
    return Unavailability(expression, place)
