"""A copy of a fault tree that fits are written into."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import networkx as nx

from windbn.base.arguments import argument
from windbn.base.errors import ArgumentError, Place
from windbn.base.files import FilePath
from windbn.base.notes import Note
from windbn.base.units import speed_unit
from windbn.farm.model.farm import Farm
from windbn.fitting.copies.text_copy import ScipyFamily, TextCopy, chosen_name, described, target_model
from windbn.model.distributions import Family
from windbn.model.events import LAW_KEYS, Event
from windbn.model.families import PowerLaw, Weibull
from windbn.model.gates import Gate
from windbn.model.validation import read_tree
from windbn.tables.records.log import name_key

# A part that may be dead on arrival is a gate over two events, which have its name with these endings.
_IN_SERVICE, _DEAD_ON_ARRIVAL = "_in_service", "_dead_on_arrival"


@dataclass(frozen=True)
class _WindFactor:
    """A tree's factor for the wind. Its ``edges`` are in its own unit, which is ``unit_size`` m/s."""

    name: str
    edges: tuple[float, ...]
    unit_size: float


class TreeCopy(TextCopy):
    """A copy of a fault tree. A wind goes into a factor, and a lifetime or a growth process into an event.

    Attributes:
        graph: The original model.
        tree: The original model, checked.
    """

    def __init__(self, source: object, graph: nx.DiGraph, output: FilePath | None) -> None:
        if isinstance(graph, Farm):
            raise ArgumentError("a lifetime goes into a fault tree. Give the tree that is the farm's 'turbine'.")
        self.graph = graph
        self.tree = read_tree(graph)
        self._has_gates = graph.number_of_edges() > 0
        super().__init__(source, graph, output, self.tree.time_unit)

    @classmethod
    def open(cls, model: FilePath | nx.DiGraph | None, output: FilePath | None) -> Self | None:
        """Return a copy of the fault tree that a user gave as ``model``, or None if there is no model."""
        graph = target_model(model, output)
        return None if graph is None else cls(model, graph, output)

    def wind_edges(self, factor: str | None) -> tuple[float, ...]:
        """Return the speeds in m/s at which the wind's bands meet, after checking that the factor can take a wind."""
        wind = self._wind_factor(factor)
        return tuple(edge * wind.unit_size for edge in wind.edges)

    def set_wind(self, factor: str | None, scale: float, shape: float) -> None:
        """Give a factor, by default the wind's, a Weibull distribution. ``scale`` is in m/s."""
        wind = self._wind_factor(factor)
        fitted = Weibull(scale / wind.unit_size, shape)
        self.set(("environment", wind.name, "distribution"), fitted)
        self.changes.append(f"{wind.name}: distribution {described(fitted)}")

    def set_growth(self, event: str | None, rho: float, beta: float, age: float, time_unit: str | None) -> None:
        """Give an event the time to a power-law process's next failure. ``rho`` and ``age`` are in ``time_unit``."""
        pace = self.pace(time_unit)
        self.replace(self.event(event), PowerLaw(rho / pace**beta, beta, age * pace))

    def events(self) -> dict[str, Event]:
        """Return the events as they are written, without what a common-cause group makes of them."""
        ungrouped = self.graph.copy()
        ungrouped.graph.pop("common_cause", None)
        return {name: node for name, node in read_tree(ungrouped).nodes.items() if isinstance(node, Event)}

    def attributes(self, event: str) -> Mapping[str, Any]:
        """Return an event's keys and values as the user gave them."""
        return next(given for node, given in self.graph.nodes(data=True) if str(node) == event)

    def event(self, given: str | None) -> str:
        """Return the name of the event that a user gave, or else of the only one."""
        events = self.events()
        parts = {self.part_of(event): event for event in events}
        name = chosen_name(given, {**events, **parts}, "event", "event")
        return parts.get(name, name)

    def part_of(self, event: str) -> str:
        """Return the gate that ``set_dead_on_arrival`` once made of an event, or else the event's own name."""
        part = event.removesuffix(_IN_SERVICE)
        gate = self.tree.nodes.get(part)
        is_made = isinstance(gate, Gate) and gate.inputs == (event, part + _DEAD_ON_ARRIVAL)
        return part if is_made else event

    def set_dead_on_arrival(self, event: str, share: float, remedy: str) -> None:
        """Let a share of an event's parts have failed at time 0. This must be the last change to the event.

        No lifetime has such a share. So the event gets a new name, and its old one goes to an ``or`` gate over it and
        an event with that probability. If that was done before, only the probability changes.

        Args:
            event: The event's name.
            share: The share that is dead on arrival.
            remedy: How the user can leave those parts out of the data, for the error.

        Raises:
            ArgumentError: No gate can stand in for the event.
        """
        part = self.part_of(event)
        dead = part + _DEAD_ON_ARRIVAL
        if part != event:
            self.set(("events", dead, "probability"), share)
        elif obstacle := self._obstacle_to_splitting(event):
            raise ArgumentError(
                f"some parts of {event!r} are dead on arrival, which takes a second event, but {obstacle}. To write "
                f"the lifetime of the rest, {remedy}. Then add an event with the probability {share:.4g} where it "
                "belongs."
            )
        else:
            self._split(event, share)
        self.changes.append(f"{dead}: probability {share:.6g}")

    def _split(self, event: str, share: float) -> None:
        """Make an event an ``or`` gate of its life in service and of being dead on arrival."""
        in_service, dead = event + _IN_SERVICE, event + _DEAD_ON_ARRIVAL
        self.rename(("events", event), in_service)
        self.set(("events", dead), {"probability": share})
        if consequences := self.attributes(event).get("consequences"):
            self.set(("events", dead, "consequences"), consequences)
        gate = {"or": [in_service, dead]}
        if self._has_gates:
            self.set(("gates", event), gate)
        else:
            self.set(("gates",), {event: gate})
        self._has_gates = True
        self.changes.append(f"{event}: now an 'or' gate over {in_service}, which has that lifetime, and {dead}")
        text = (
            f"The event {event!r} is now named {in_service!r}. A farm that names it must do the same. There the share "
            "that is dead on arrival applies only at the start, and not to a replacement."
        )
        self.add_note(Note("dead-on-arrival-event", text, event))

    def _obstacle_to_splitting(self, event: str) -> str | None:
        """Return why a gate cannot stand in for an event, or None if it can."""
        if any(event in map(str, group.members) for group in self.tree.common_cause.values()):
            return "the members of a common-cause group must be single events"
        if event in self.tree.dormancy or event in self.tree.triggers:
            return "it is a spare or a trigger"
        for name in (event + _IN_SERVICE, event + _DEAD_ON_ARRIVAL):
            if name in self.tree.nodes or name in self.tree.environment:
                return f"the name {name!r} is taken"
        return None

    def places(self, event: str) -> list[Place]:
        """Return the place of an event, or those of its whole common-cause group, whose members must stay alike."""
        for group in self.tree.common_cause.values():
            members = [str(member) for member in group.members]
            if event in members:
                return [("events", member) for member in members]
        return [("events", event)]

    def replace(
        self, event: str, lifetime: Family | ScipyFamily, uncertainty: Mapping[str, Family | ScipyFamily] | None = None
    ) -> None:
        """Give an event another lifetime, and distributions for its uncertain parameters if it has any.

        What was uncertain about the old lifetime goes with it. Cases and scaling stay, with a note.
        """
        change = f"lifetime {described(lifetime)}"
        for parameter, distribution in (uncertainty or {}).items():
            change += f", with {parameter} from {described(distribution)}"
        obsolete_keys = [key for key in (*LAW_KEYS, "house", "regulation") if key != "lifetime"]
        for place in self.places(event):
            self.set((*place, "lifetime"), lifetime)
            for key in obsolete_keys:
                self.set((*place, key), None)
            self.set((*place, "uncertainty"), uncertainty)
            self.changes.append(f"{place[1]}: {change}")

        written = self.attributes(event)
        if lost := [key for key in ("regulation", "uncertainty") if written.get(key)]:
            text = f"The {' and '.join(lost)} of {event!r} went with its old lifetime."
            self.add_note(Note("uncertainty-removed", text, event))
        if kept := [key for key in ("cases", "scaling") if written.get(key)]:
            text = (
                f"The {' and '.join(kept)} of {event!r} stay as written. Check that they suit the new lifetime, which "
                "already holds what the site's environment did to the parts."
            )
            self.add_note(Note("cases-kept", text, event))

    def _wind_factor(self, given: str | None) -> _WindFactor:
        """Return the factor that takes a fitted wind. It must have a distribution, in a unit of speed."""
        factors = self.tree.environment
        name = self._default_wind() if given is None else chosen_name(given, factors, "factor", "factor")
        factor = factors[name]
        if factor.distribution is None:
            raise ArgumentError(
                f"the factor {name!r} has 'probabilities', and no speeds at which its bands meet. "
                "Give it a 'distribution' and 'edges'."
            )
        unit = speed_unit(factor.unit or "m/s")
        if unit is None:
            raise ArgumentError(f"the factor {name!r} is in {factor.unit!r}, which is no unit of speed.")
        _, unit_size = unit
        return _WindFactor(name, tuple(factor.edges or ()), unit_size)

    def _default_wind(self) -> str:
        """Return the factor that is called "wind", or else the only one with a distribution and "wind" in its name."""
        factors = self.tree.environment
        if not factors:
            raise ArgumentError(
                "the model has no 'environment', so it has no wind to replace. Add a factor for the wind."
            )
        fitting = [name for name in factors if name_key(name) == "wind"]
        if not fitting:
            fitting = [name for name, factor in factors.items() if "wind" in name_key(name) and factor.distribution]
        if len(fitting) != 1:
            raise ArgumentError(
                f"it is not plain which factor is the wind. Choose with {argument('factor')}: {', '.join(factors)}."
            )
        return fitting[0]
