"""Basic events, and the cases in which they have another lifetime.

An event's time to failure is conditional on its parents in the Bayesian network, as in Su and Fu (2014): the bands of
the environment, and whether other nodes have failed by given times. A user writes that as a list of ``Case`` values.
``model.nodes`` checks them, and makes an ``Event`` with one ``Condition`` and one lifetime for each.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from windbn.base.checks import PROBABILITY
from windbn.model.distributions import Distribution
from windbn.model.lifetimes import Constant
from windbn.model.scaling import Scaling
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
from windbn.model.uncertainty import Source

LAW_KEYS = ("lifetime", "probability", "unavailability")
"""The three ways to say when an event is failed. An event, and each of its cases, has exactly one."""

STATE = Record(
    "state",
    "A condition on a node's time to failure.",
    (Key("failed_by", Time(), "It has failed by then."), Key("working_at", Time(), "It still works then.")),
    fewest=1,
)
"""How a case's ``when`` speaks of a gate or an event."""

_WHEN = MappingOf(Either(if_mapping=STATE, otherwise=ListOf(Name(), may_be_bare=True)))


@dataclass(frozen=True)
class Case:
    """Another law for an event, which applies when all of some conditions hold.

    An event's ``cases`` are a list. The first case that holds gives the event its law, and if none does, the event has
    its own. A condition on a node chooses the event's whole lifetime, from time 0. It does not switch the hazard at
    the stated time. Give exactly one of ``lifetime``, ``probability`` and ``unavailability``. A case is checked with
    its model, since it names the model's factors and nodes.

    Attributes:
        when: The conditions, by the name of a factor or a node. One on a factor is a band or a list of bands. One on
            a gate or an event is ``{"failed_by": time}``, ``{"working_at": time}`` or both.
        lifetime: The distribution of the time to failure: one of windbn's, or a frozen one of scipy.stats.
        probability: The chance that the event has failed at time 0. Otherwise it never fails.
        unavailability: The chance of being failed, as an expression in the time ``t``.

    Examples:
        >>> import networkx as nx
        >>> import windbn as wb
        >>> wind = wb.Factor(bands=["normal", "high"], probabilities=[0.9, 0.1])
        >>> tree = nx.DiGraph(top="blade", environment={"wind": wind})
        >>> tree.add_node("blade", probability=0.01, cases=[wb.Case(when={"wind": "high"}, probability=0.2)])
        >>> wb.analyze(tree).unreliability.round(3)  # 0.9 * 0.01 + 0.1 * 0.2
        array([0.029])

    References:
        Su and Fu (2014), "Reliability assessment for wind turbines considering the influence of wind speed using
        Bayesian network", section 5.2.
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
    """The condition that a ``node`` has ``failed`` by a ``time``, or that it has not."""

    node: str
    time: float
    failed: bool


@dataclass(frozen=True)
class Condition:
    """When a case applies: each factor in ``bands`` is in one of its listed bands, and all of the ``states`` hold."""

    bands: Mapping[str, frozenset[str]]
    states: tuple[State, ...]


@dataclass(frozen=True)
class Event:
    """A checked basic event.

    Attributes:
        lifetimes: The event's own law, and then one for each of ``conditions``.
        conditions: When each case applies. The first that holds wins.
        uncertainty: The independent sources of doubt about the lifetimes' parameters.
        consequences: What one failure costs, under names that the user chose, such as ``downtime_h``.
        house: Whether it is a house event: a switch that is set to failed or to working, and is in no cut set.
        scalings: For each factor on whose value the lifetimes depend smoothly, the law of that dependence.
    """

    lifetimes: tuple[Distribution, ...]
    conditions: tuple[Condition, ...] = ()
    uncertainty: tuple[Source, ...] = ()
    consequences: Mapping[str, float] = field(default_factory=dict)
    house: bool = False
    scalings: Mapping[str, Scaling] = field(default_factory=dict)

    @classmethod
    def switch(cls, failed: bool) -> "Event":
        """Return a house event, which has failed at time 0 or never does."""
        return cls((Constant(float(failed)),), house=True)

    def factors(self) -> list[str]:
        """Return the factors that the cases or the scalings depend on, each once."""
        in_cases = [factor for condition in self.conditions for factor in condition.bands]
        return list(dict.fromkeys([*in_cases, *self.scalings]))

    def watched(self) -> list[str]:
        """Return the nodes whose states the cases depend on, each once."""
        if not self.conditions:  # the usual case, which every walk through a tree meets
            return []
        return list(dict.fromkeys(state.node for condition in self.conditions for state in condition.states))
