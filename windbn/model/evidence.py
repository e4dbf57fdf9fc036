"""Evidence: what was observed, and which nodes were forced.

An observation is conditioned on, so it tells about its causes as well as its effects. An intervention cuts a node from
its causes and sets its state, so it tells nothing about them.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Literal

from windbn.base.arguments import argument_name, as_list
from windbn.base.arrays import Array, read_only
from windbn.base.checks import find_name
from windbn.base.errors import ArgumentError, choices, shown
from windbn.base.units import number_text, parse_time
from windbn.model.events import Event
from windbn.model.tree import FaultTree

Time = float | str
Times = Mapping[str, Time] | Iterable[tuple[str, Time]]
Bands = Mapping[str, str] | Iterable[tuple[str, str]]
Names = str | Iterable[str]


@dataclass(frozen=True)
class SeenTime:
    """The observation that the time to failure of the node ``name`` is in ``(after, by]``.

    ``finding`` says what was seen of the node, as in "failed by 1000 h".
    """

    name: str
    after: float
    by: float
    finding: str

    @property
    def words(self) -> str:
        """The observation as results and messages state it."""
        return f"{self.name} {self.finding}"

    @property
    def is_instant(self) -> bool:
        """Whether the very moment of the failure was observed."""
        return math.isfinite(self.after) and math.isfinite(self.by)

    @property
    def times(self) -> list[float]:
        """The breakpoints that a partition of time needs for this observation."""
        return [time for time in (self.after, self.by) if math.isfinite(time)]


@dataclass(frozen=True)
class SeenBand:
    """The observation that the factor ``name`` is in a ``band``. ``words`` state it in results and messages."""

    name: str
    band: str
    words: str


Observation = SeenTime | SeenBand


@dataclass(frozen=True)
class CheckedEvidence:
    """Evidence in one fault tree's own names and time unit.

    Attributes:
        observations: What was seen.
        forced: The nodes that are forced to fail at time 0 (True) or never to fail (False).
    """

    observations: tuple[Observation, ...]
    forced: Mapping[str, bool]

    def interventions(self) -> list[str]:
        """Return each intervention in words."""
        return [f"{name} forced {'failed' if failed else 'working'}" for name, failed in self.forced.items()]

    def intervene(self, tree: FaultTree) -> FaultTree:
        """Return the tree in which each forced node is a house event, and so is cut from its causes."""
        return _with_forced(tree, self.forced)


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """The evidence arguments of a public function. ``of`` builds it from a user's values, and ``on`` checks it.

    Attributes:
        failed_by: Nodes that were seen to have failed by a time.
        working_at: Nodes that were seen still working at a time.
        failed_at: Nodes that were seen to fail at a moment.
        given: Factors that are known to be in a band.
        force_failed: Nodes that are made to fail at time 0.
        force_working: Nodes that are made never to fail.
    """

    failed_by: tuple[tuple[str, Time], ...] = ()
    working_at: tuple[tuple[str, Time], ...] = ()
    failed_at: tuple[tuple[str, Time], ...] = ()
    given: tuple[tuple[str, str], ...] = ()
    force_failed: tuple[str, ...] = ()
    force_working: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        *,
        failed_by: Times | None = None,
        working_at: Times | None = None,
        failed_at: Times | None = None,
        given: Bands | None = None,
        force_failed: Names | None = None,
        force_working: Names | None = None,
    ) -> "Evidence":
        """Build evidence from mappings or lists of pairs, and from one forced node or several."""
        return cls(
            failed_by=tuple(read_pairs("failed_by", failed_by, "{node: time}")),
            working_at=tuple(read_pairs("working_at", working_at, "{node: time}")),
            failed_at=tuple(read_pairs("failed_at", failed_at, "{node: time}")),
            given=tuple(read_pairs("given", given, "{factor: band}")),
            force_failed=() if force_failed is None else tuple(as_list(force_failed)),
            force_working=() if force_working is None else tuple(as_list(force_working)),
        )

    def arguments_used(self) -> list[str]:
        """Return the names of the arguments that hold any evidence."""
        return [field.name for field in fields(self) if getattr(self, field.name)]

    def on(self, tree: FaultTree) -> CheckedEvidence:
        """Check the names, times and bands against a tree, and raise ``ArgumentError`` for any that it lacks."""
        forced = dict.fromkeys(map(tree.node, self.force_failed), True)
        for name in map(tree.node, self.force_working):
            if forced.get(name):
                raise ArgumentError(f"{name!r} cannot be forced both failed and working.")
            forced[name] = False
        tree = _with_forced(tree, forced)
        observations: list[Observation] = [
            *(_seen_time(tree, "failed by", node, time) for node, time in self.failed_by),
            *(_seen_time(tree, "working at", node, time) for node, time in self.working_at),
            *(_seen_time(tree, "failed at", node, time) for node, time in self.failed_at),
            *(_seen_band(tree, factor, band) for factor, band in self.given),
        ]
        return CheckedEvidence(tuple(dict.fromkeys(observations)), forced)


def asked_times(tree: FaultTree, given: Time | Iterable[Time] | None) -> Array:
    """Return the times that a user asked about, in the tree's unit: by default its mission time, or else one year."""
    if given is None:
        given = "1y" if tree.mission_time is None else tree.mission_time
    return read_only([parse_time(time, tree.time_unit) for time in as_list(given)])


def read_pairs(name: str, given: object, example: str) -> list[tuple[Any, Any]]:
    """Return the argument ``name`` as pairs. It may be a mapping, or a list of pairs in which a key may come twice."""
    if given is None:
        return []
    if isinstance(given, Mapping):
        return list(given.items())
    pairs: list[Any] = list(given) if isinstance(given, Iterable) else [given]
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise ArgumentError(f"{argument_name(name)} must be a mapping, as in {example}, not {shown(given)}.")
    return [(key, value) for key, value in pairs]


def _with_forced(tree: FaultTree, forced: Mapping[str, bool]) -> FaultTree:
    if not forced:
        return tree
    house_events = {name: Event.switch(failed) for name, failed in forced.items()}
    wiring = {**tree.wiring, **house_events} if tree.wiring else tree.wiring
    return replace(tree, nodes={**tree.nodes, **house_events}, wiring=wiring)


def _seen_time(
    tree: FaultTree, kind: Literal["failed by", "working at", "failed at"], node: object, when: object
) -> SeenTime:
    name, time = tree.node(node), parse_time(when, tree.time_unit)
    # A node that may work again has no time to failure, so "failed by" gives only its state at that time.
    verb = "was failed at" if kind == "failed by" and name in tree.no_time_to_failure else kind
    finding = f"{verb} {number_text(time)} {tree.time_unit}"
    if kind == "working at":
        return SeenTime(name, time, math.inf, finding)
    if kind == "failed by" or time == 0:
        return SeenTime(name, -math.inf, time, finding)
    # An instant is the narrowest interval there is. Its probability is the density times its width.
    return SeenTime(name, math.nextafter(time, 0), time, finding)


def _seen_band(tree: FaultTree, factor: object, band: object) -> SeenBand:
    name = find_name(factor, tree.environment)
    if name is None:
        hint = choices(factor, tree.environment) if tree.environment else " The model has no environment."
        raise ArgumentError(f"unknown environment factor {shown(factor)}.{hint}")
    bands = tree.environment[name].bands
    found = find_name(band, bands)
    if found is None:
        raise ArgumentError(f"unknown band {shown(band)} of {name!r}.{choices(band, bands)}")
    if name in tree.time_shared:
        return SeenBand(name, found, f"{name} is {found} all the time")
    return SeenBand(name, found, f"{name} is {found}")
