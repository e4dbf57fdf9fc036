"""A copy of a fault tree that fits are written into."""

from collections.abc import Mapping
from typing import Any, Self

import networkx as nx

from windbn.base.errors import ArgumentError, Place
from windbn.base.files import FilePath
from windbn.base.notes import Note
from windbn.base.units import speed_unit
from windbn.fitting.copies.text_copy import TextCopy, chosen, loaded, words
from windbn.model.distributions import Family
from windbn.model.environment import Factor
from windbn.model.events import LAW_KEYS, Event
from windbn.model.families import PowerLaw, Weibull
from windbn.model.validation import read_tree
from windbn.tables.records.log import folded


class ModelCopy(TextCopy):
    def __init__(self, source: Any, graph: nx.DiGraph, output: FilePath | None) -> None:
        if getattr(graph, "kind", None) == "farm":
            raise ArgumentError("a lifetime goes into a fault tree. Give the tree that is the farm's 'turbine'.")
        self.graph, self.tree = graph, read_tree(graph)
        super().__init__(source, graph, output, self.tree.time_unit)

    @classmethod
    def open(cls, model: FilePath | nx.DiGraph | None, output: FilePath | None) -> Self | None:
        return None if (graph := loaded(model, output)) is None else cls(model, graph, output)

    def wind_edges(self, factor: str | None) -> tuple[float, ...]:
        """In m/s."""
        _, found, unit = self._wind(factor)
        return tuple(edge * unit for edge in found.edges or ())

    def set_wind(self, factor: str | None, scale: float, shape: float) -> None:
        name, _, unit = self._wind(factor)
        self.set(("environment", name, "distribution"), fitted := Weibull(scale / unit, shape))
        self.changes.append(f"{name}: distribution {words(fitted)}")

    def _wind(self, given: str | None) -> tuple[str, Factor, float]:
        """The factor's name, the factor, and its unit in m/s."""
        factors = self.tree.environment
        if given is None:
            fitting = [name for name in factors if folded(name) == "wind"]
            fitting = fitting or [
                name for name, each in factors.items() if "wind" in folded(name) and each.distribution
            ]
            if len(fitting) != 1:
                raise ArgumentError(
                    f"it is not plain which factor is the wind. Choose with --factor: {', '.join(factors)}."
                    if factors
                    else "the model has no 'environment', so it has no wind to replace. Add a factor for the wind."
                )
            given = fitting[0]
        name = chosen(given, factors, "factor", "--factor")
        if (factor := factors[name]).distribution is None:
            raise ArgumentError(
                f"the factor {name!r} has 'probabilities', and no speeds at which its bands meet. "
                "Give it a 'distribution' and 'edges'."
            )
        if (unit := speed_unit(factor.unit or "m/s")) is None:
            raise ArgumentError(f"the factor {name!r} is in {factor.unit!r}, which is no unit of speed.")
        return name, factor, unit[1]

    def events(self) -> dict[str, Event]:
        """The events as they are written, without what a common-cause group makes of them."""
        apart = self.graph.copy()
        apart.graph.pop("common_cause", None)
        return {name: node for name, node in read_tree(apart).nodes.items() if isinstance(node, Event)}

    def attributes(self, event: str) -> Mapping[str, Any]:
        return next(given for node, given in self.graph.nodes(data=True) if str(node) == event)

    def event(self, given: str | None) -> str:
        """The event that a user named, or the only one."""
        return chosen(given, self.events(), "event", "--event")

    def places(self, event: str) -> list[Place]:
        """The event, and the others of its common-cause group, which must stay alike."""
        groups = [list(map(str, each.members)) for each in self.tree.common_cause.values()]
        return [("events", name) for name in next((each for each in groups if event in each), [event])]

    def replace(self, event: str, lifetime: Family, uncertainty: Mapping[str, Any] | None = None) -> None:
        """Give an event another lifetime. What was uncertain about the old one goes with it."""
        written = self.attributes(event)
        for place in self.places(event):
            self.set((*place, "lifetime"), lifetime)
            for key in (*LAW_KEYS[1:], "house", "regulation", "uncertainty"):
                self.set((*place, key), uncertainty if key == "uncertainty" else None)
            doubt = "".join(f", with {name} from {words(prior)}" for name, prior in (uncertainty or {}).items())
            self.changes.append(f"{place[1]}: lifetime {words(lifetime)}{doubt}")
        if lost := [key for key in ("regulation", "uncertainty") if written.get(key)]:
            self.add_note(Note("keys-removed", f"The {' and '.join(lost)} of {event!r} went with its old lifetime."))
        if kept := [key for key in ("cases", "scaling") if written.get(key)]:
            self.add_note(
                Note(
                    "keys-kept",
                    f"The {' and '.join(kept)} of {event!r} stay as written. Check that they suit the new lifetime, which "
                    "already holds what the site's environment did to the parts.",
                )
            )

    def set_growth(self, event: str | None, rho: float, beta: float, age: float, time_unit: str | None) -> None:
        pace = self.pace(time_unit)
        self.replace(self.event(event), PowerLaw(rho / pace**beta, beta, age * pace))
