"""Common-cause groups: like parts that may fail together, with the four models of the Open-PSA format."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any

import numpy as np

from windbn.base.checks import PROBABILITY, Names, Problems, find_name, is_list
from windbn.base.errors import Place, shown
from windbn.base.limits import check_nodes
from windbn.model.derived import share_of
from windbn.model.events import Event
from windbn.model.gates import Gate
from windbn.model.shapes import DESCRIPTION_FIELD, Choice, ListOf, Name, Number, as_key

MODELS = ("beta", "mgl", "alpha", "phi")
SPLITS = ("hazard", "probability")

_FACTORS = ListOf(Number(PROBABILITY))
_SUM_TOLERANCE = {"alpha": 0.1, "phi": 0.01}  # published factors are rounded, and the alphas' formula rescales them


@dataclass(frozen=True, kw_only=True)
class CommonCause:
    """Events with the same lifetime or probability, of whose failures some take several of them at once.

    Give one of ``beta``, the share that takes them all; ``mgl``, the Greek letters from β on; ``alpha``, the shares of
    incidents with one failure, two, and so on; or ``phi``, each such combination's share directly. ``split`` says
    whether the shares are of a lifetime's ``"hazard"``, the default, or of its ``"probability"`` of having failed.

    >>> CommonCause(members=["a", "b", "c"], mgl=[0.2, 0.25]).shares()
    {1: 0.8, 2: 0.07500000000000001, 3: 0.05}
    """

    members: Sequence[str] = field(
        metadata=as_key(ListOf(Name(), fewest=2, unique=True), "Events with the same lifetime or probability.")
    )
    beta: float | None = field(
        default=None, metadata=as_key(Number(PROBABILITY), "The share of failures that take all members.")
    )
    mgl: Sequence[float] | None = field(
        default=None, metadata=as_key(_FACTORS, "The multiple Greek letters, from beta on.")
    )
    alpha: Sequence[float] | None = field(
        default=None, metadata=as_key(_FACTORS, "The shares of incidents with one failure, two, and so on.")
    )
    phi: Sequence[float] | None = field(
        default=None, metadata=as_key(_FACTORS, "The share of a combination of one, of two, and so on.")
    )
    split: str | None = field(
        default=None, metadata=as_key(Choice(SPLITS), "What the shares are of. By default the hazard.")
    )
    description: str | None = field(default=None, metadata=DESCRIPTION_FIELD)

    def __post_init__(self) -> None:
        problems = Problems()
        problems.text(("description",), self.description)
        if self.split is not None and self.split not in SPLITS:
            problems.unknown(("split",), "value", self.split, SPLITS)
        if not is_list(self.members) or len(self.members) < 2:
            problems.add(("members",), "must be a list of two or more events, as in [pump_a, pump_b].")
            problems.raise_any()
        members = tuple(problems.name(("members", at), member) for at, member in enumerate(self.members))
        object.__setattr__(self, "members", members)
        for member, count in Counter(filter(None, members)).items():
            if count > 1:
                problems.add(("members",), f"{member!r} is listed {count} times.")
        if sum(getattr(self, model) is not None for model in MODELS) != 1:
            problems.add((), f"needs exactly one of: {', '.join(MODELS)}.")
        elif self.beta is not None:
            problems.number(("beta",), self.beta, PROBABILITY)
        else:
            self._check_factors(problems)
        problems.raise_any()

    @property
    def model(self) -> str:
        """Which of the models is given."""
        return next(model for model in MODELS if getattr(self, model) is not None)

    def _check_factors(self, problems: Problems) -> None:
        model, factors = self.model, getattr(self, self.model)
        most = len(self.members) - (model == "mgl")
        if not is_list(factors) or not 1 <= len(factors) <= most:
            found = len(factors) if is_list(factors) else shown(factors)
            problems.add((model,), f"{len(self.members)} members need a list of up to {most} factors, not {found}.")
        elif min(problems.number((model, at), factor, PROBABILITY) for at, factor in enumerate(factors)):
            object.__setattr__(self, model, tuple(map(float, factors)))
            if model != "mgl" and abs((total := math.fsum(factors)) - 1) > _SUM_TOLERANCE[model]:
                problems.add((model,), f"the factors, from that for one failure on, must sum to 1, not {total:.6g}.")

    def shares(self) -> dict[int, float]:
        """For each size, the share of a member's failures that it has with one given combination of that size."""
        count = len(self.members)
        if self.beta is not None:
            return {1: 1 - float(self.beta), count: float(self.beta)}
        if self.phi is not None:
            return dict(enumerate(self.phi, start=1))
        if self.mgl is not None:
            of_size = np.cumprod([1, *self.mgl]) * (1 - np.array([*self.mgl, 0]))
        else:  # for tests that are not staggered
            of_size = np.array(self.alpha) * np.arange(1, len(self.alpha or ()) + 1)
            of_size /= of_size.sum()
        return {size: share / math.comb(count - 1, size - 1) for size, share in enumerate(of_size.tolist(), start=1)}


def read_groups(
    given: object, attributes: Mapping[str, Mapping[str, Any]], nodes: Mapping[str, Gate | Event], problems: Problems
) -> dict[str, CommonCause]:
    """A model's valid groups, checked against its nodes and the attributes that they were read from."""
    groups: dict[str, CommonCause] = {}
    taken: dict[str, str] = {}
    for key, group in problems.mapping(("common_cause",), given, "{pumps: a group}").items():
        place, before = ("common_cause", str(key)), len(problems.found)
        name = problems.name(place, key) or str(key)
        if not isinstance(group, CommonCause):
            problems.add(place, f"must be a CommonCause(members=..., beta=...), not {shown(group)}.")
            continue
        members = [find_name(member, nodes) or member for member in group.members]
        for at, member in enumerate(members):
            here: Place = (*place, "members", at)
            if not isinstance(node := nodes.get(member), Event):
                problems.unknown(here, "event", member, [each for each in nodes if isinstance(nodes[each], Event)])
            elif node.house:
                problems.add(here, f"{member!r} is a house event, which does not fail.")
            elif taken.setdefault(member, name) != name:
                problems.add(here, f"{member!r} is in the group {taken[member]!r} too, and can be in only one.")
            elif isinstance(first := nodes.get(members[0]), Event) and not _alike(
                first, node, attributes[members[0]], attributes[member]
            ):
                problems.add(here, f"{member!r} must have the same lifetime, cases and uncertainty as {members[0]!r}.")
        if len(problems.found) == before:
            groups[name] = replace(group, members=members)
    return groups


def _alike(first: Event, second: Event, ours: Mapping[str, Any], theirs: Mapping[str, Any]) -> bool:
    return (first.conditions, first.scalings) == (second.conditions, second.scalings) and all(
        _meaning(one) == _meaning(other)
        for one, other in [(first.lifetimes, second.lifetimes)]
        + [(ours.get(key), theirs.get(key)) for key in ("regulation", "uncertainty")]
    )


def _meaning(value: Any) -> Any:
    """A value in a form that compares equal however it was written."""
    if isinstance(value, Mapping):
        return {key: _meaning(item) for key, item in value.items()}
    if is_list(value):
        return [_meaning(item) for item in value]
    if hasattr(value, "dist"):
        return value.dist.name, value.args, value.kwds
    if hasattr(value, "parameters"):
        rounded = {name: f"{number:.12g}" for name, number in value.parameters().items()}
        return type(value), rounded, getattr(value, "expression", None), getattr(value, "public_name", None)
    return value or None


def expand(nodes: Mapping[str, Gate | Event], groups: Mapping[str, CommonCause]) -> dict[str, Gate | Event]:
    """Each combination that may fail together becomes an event, and each member an ``or`` of those that it is in."""
    added = sum(math.comb(len(group.members), size) for group in groups.values() for size in group.shares())
    check_nodes(len(nodes) + added, "the model, with an event for each combination in its common-cause groups,")
    result, fresh = dict(nodes), Names(nodes)
    for name, group in groups.items():
        event = nodes[group.members[0]]
        assert isinstance(event, Event)
        inputs: dict[str, list[str]] = {member: [] for member in group.members}
        for size, share in group.shares().items():
            lifetimes = tuple(share_of(each, share, of_hazard=group.split != "probability") for each in event.lifetimes)
            for together in combinations(group.members, size):
                cause = fresh(f"{name}[{'+'.join(together)}]")
                result[cause] = replace(event, lifetimes=lifetimes, consequences={})
                for member in together:
                    inputs[member].append(cause)
        result |= {member: Gate("or", tuple(causes), 1) for member, causes in inputs.items()}
    return result
