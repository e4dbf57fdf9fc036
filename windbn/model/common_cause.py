"""Common-cause groups: like parts that may fail together, with the four models of the Open-PSA format.

Each combination of members that may fail together becomes an independent event, and each member becomes an ``or`` of
the combinations that it is in. Of n members, one given combination of k has the share s_k of a member's failures::

    beta factor              s_1 = 1 - beta,  s_n = beta
    multiple Greek letters   s_k = r_2 ... r_k (1 - r_(k+1)) / C(n - 1, k - 1)
    alpha factors            s_k = k alpha_k / (C(n - 1, k - 1) Σ j alpha_j)
    phi factors              s_k = phi_k

The Greek letters r_2, r_3, ... are beta, gamma and so on, and those that are not given are 0. The alpha factors'
formula is the one for tests that are not staggered.

The source is the Open-PSA Model Exchange Format, as SCRAM 0.16 reads it. There the share multiplies the probability of
having failed, and so a member may never fail. For a lifetime we multiply the hazard by default, so that each member
keeps the lifetime that it was given. ``split="probability"`` gives Open-PSA's meaning.

A member keeps its lifetime because the shares of the combinations that it is in, Σ C(n - 1, k - 1) s_k, sum to 1. Phi
factors are the exception: they sum to 1 as they stand, so with three or more members a member may fail more often.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any

import numpy as np

from windbn.base.checks import PROBABILITY, Problems, UniqueNames, find_name, is_list
from windbn.base.errors import Place, shown
from windbn.base.limits import check_nodes
from windbn.model.derived import share_of
from windbn.model.distributions import Distribution
from windbn.model.events import Event
from windbn.model.gates import Gate, first_of
from windbn.model.scipy_distributions import Scipy
from windbn.model.shapes import DESCRIPTION_FIELD, Choice, ListOf, Name, Number, as_key
from windbn.model.unavailability import Unavailability

MODELS = ("beta", "mgl", "alpha", "phi")
"""The models of a group, each of which is a field of ``CommonCause``."""

SPLITS = ("hazard", "probability")
"""What a lifetime's shares may be shares of. The first is the default."""

_FACTORS = ListOf(Number(PROBABILITY))
_SUM_TOLERANCE = {"alpha": 0.1, "phi": 0.01}  # published factors are rounded, and the alphas' formula rescales them
_DIGITS = 12  # to which members' parameters must agree, since a rate that was given as a mean has been rounded


@dataclass(frozen=True, kw_only=True)
class CommonCause:
    """A group of like events, of whose failures some take several of them at once.

    Give exactly one of ``beta``, ``mgl``, ``alpha`` and ``phi``. A graph's ``common_cause`` maps names to groups. Each
    combination that may fail together then becomes an event, with a name such as ``pumps[a+b]``, and with the share of
    a member's failures that ``shares`` gives.

    Attributes:
        members: Two or more events with the same lifetime or probability, cases and uncertainty. An event can be in
            only one group.
        beta: The beta factor: the share of a member's failures that take all members.
        mgl: The multiple Greek letters, from beta on. Each is the chance that a failure which takes so many members
            takes at least one more.
        alpha: The alpha factors, for tests that are not staggered: the shares of incidents with one failure, with two,
            and so on. They sum to 1 within 0.1.
        phi: The phi factors: directly the share of a combination of one, of two, and so on. They sum to 1 within 0.01.
            A member of three or more is in several combinations of one size, so its shares may sum to more than 1.
        split: Whether the shares are of a lifetime's ``"hazard"``, the default, or of its ``"probability"`` of having
            failed, as in Open-PSA. Shares of the hazard that sum to 1 leave each member its lifetime.
        description: Free text.

    Raises:
        ModelError: If a value is not valid, or there is not exactly one model.

    Examples:
        Two pumps that each fail with probability 0.01 would both fail with 0.0001, if they had no common cause:

        >>> import networkx as nx
        >>> import windbn as wb
        >>> pair = wb.CommonCause(members=["a", "b"], beta=0.1)
        >>> model = nx.DiGraph([("a", "both"), ("b", "both")], top="both", common_cause={"pumps": pair})
        >>> model.add_node("both", gate="and")
        >>> model.add_nodes_from(["a", "b"], probability=0.01)
        >>> wb.analyze(model).unreliability.round(4)
        array([0.0011])

    References:
        The Open-PSA Model Exchange Format, on common-cause groups.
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
        self._check_members(problems)
        if len(self._given_models()) != 1:
            problems.add((), f"needs exactly one of: {', '.join(MODELS)}.")
        elif self.beta is not None:
            problems.number(("beta",), self.beta, PROBABILITY)
        else:
            self._check_factors(problems)
        problems.raise_any()

    def _given_models(self) -> list[str]:
        return [model for model in MODELS if getattr(self, model) is not None]

    @property
    def model(self) -> str:
        """The name of the model that was given: ``"beta"``, ``"mgl"``, ``"alpha"`` or ``"phi"``."""
        return self._given_models()[0]

    def _check_members(self, problems: Problems) -> None:
        """Check the members' names, and keep them as a tuple. Without a list of them, nothing else can be checked."""
        if not is_list(self.members) or len(self.members) < 2:
            problems.add(("members",), "must be a list of two or more events, as in [pump_a, pump_b].")
            problems.raise_any()
        members = tuple(problems.name(("members", position), member) for position, member in enumerate(self.members))
        object.__setattr__(self, "members", members)
        for member, count in Counter(member for member in members if member).items():
            if count > 1:
                problems.add(("members",), f"{member!r} is listed {count} times.")

    def _check_factors(self, problems: Problems) -> None:
        """Check the list of Greek letters, alpha factors or phi factors, and keep it as a tuple."""
        model, count = self.model, len(self.members)
        factors = getattr(self, model)
        most = count - 1 if model == "mgl" else count  # the Greek letters start at two failures
        if not is_list(factors) or not 1 <= len(factors) <= most:
            found = len(factors) if is_list(factors) else shown(factors)
            problems.add((model,), f"{count} members need a list of up to {most} factors, not {found}.")
        elif problems.numbers((model,), factors, PROBABILITY):
            object.__setattr__(self, model, tuple(map(float, factors)))
            total = math.fsum(factors)
            if model in _SUM_TOLERANCE and abs(total - 1) > _SUM_TOLERANCE[model]:
                problems.add((model,), f"the factors, from that for one failure on, must sum to 1, not {total:.6g}.")

    def shares(self) -> dict[int, float]:
        """Return, for each size, the share of a member's failures that falls to one combination of that size."""
        count = len(self.members)
        if self.beta is not None:
            return {1: 1 - float(self.beta), count: float(self.beta)}
        if self.phi is not None:
            return dict(enumerate(self.phi, start=1))

        # The other two models give the share of all combinations of a size together.
        if self.mgl is not None:
            at_least_so_many = np.cumprod([1, *self.mgl])
            no_more = 1 - np.array([*self.mgl, 0])
            of_size = at_least_so_many * no_more
        else:
            alphas = np.array(self.alpha)
            failures = alphas * np.arange(1, len(alphas) + 1)  # an incident of size k counts as k failures
            of_size = failures / failures.sum()
        # A member is in C(n - 1, k - 1) combinations of the size k.
        return {size: share / math.comb(count - 1, size - 1) for size, share in enumerate(of_size.tolist(), start=1)}


def read_groups(
    given: object, attributes: Mapping[str, Mapping[str, Any]], nodes: Mapping[str, Gate | Event], problems: Problems
) -> dict[str, CommonCause]:
    """Return a model's valid groups, by name.

    Args:
        given: The graph's ``common_cause``, as the user gave it.
        attributes: Each node's attributes, as the user gave them.
        nodes: The nodes that were read from those.
        problems: Where faults are added.
    """
    groups: dict[str, CommonCause] = {}
    group_of: dict[str, str] = {}
    for key, group in problems.mapping(("common_cause",), given, "{pumps: a group}").items():
        place, problems_before = ("common_cause", str(key)), len(problems.found)
        name = problems.name(place, key) or str(key)
        if not isinstance(group, CommonCause):
            problems.add(place, f"must be a CommonCause(members=..., beta=...), not {shown(group)}.")
            continue
        members = [find_name(member, nodes) or member for member in group.members]
        first = nodes.get(members[0])
        for position, member in enumerate(members):
            here: Place = (*place, "members", position)
            event = nodes.get(member)
            if not isinstance(event, Event):
                problems.unknown(here, "event", member, [other for other in nodes if isinstance(nodes[other], Event)])
            elif event.house:
                problems.add(here, f"{member!r} is a house event, which does not fail.")
            elif group_of.get(member, name) != name:
                problems.add(here, f"{member!r} is in the group {group_of[member]!r} too, and can be in only one.")
            else:
                group_of[member] = name
                if isinstance(first, Event) and not _alike(first, event, attributes[members[0]], attributes[member]):
                    message = f"{member!r} must have the same lifetime, cases and uncertainty as {members[0]!r}."
                    problems.add(here, message)
        if len(problems.found) == problems_before:
            groups[name] = replace(group, members=members)
    return groups


def _alike(first: Event, second: Event, first_given: Mapping[str, Any], second_given: Mapping[str, Any]) -> bool:
    """Return whether two events fail in the same way. Their uncertainty is compared as the user gave it."""
    if first.conditions != second.conditions or first.scalings != second.scalings:
        return False
    if _comparable(first.lifetimes) != _comparable(second.lifetimes):
        return False
    return all(
        _comparable(first_given.get(key)) == _comparable(second_given.get(key)) for key in ("regulation", "uncertainty")
    )


def _comparable(value: Any) -> object:
    """Return a value in a form that compares equal however it was written."""
    if isinstance(value, Mapping):
        return {key: _comparable(item) for key, item in value.items()}
    if is_list(value):
        return [_comparable(item) for item in value]
    if hasattr(value, "dist"):  # a frozen scipy.stats distribution
        return value.dist.name, value.args, value.kwds
    if isinstance(value, Unavailability):
        return Unavailability, value.expression
    if isinstance(value, Distribution):
        family = value.public_name if isinstance(value, Scipy) else type(value)
        return family, {name: f"{number:.{_DIGITS}g}" for name, number in value.parameters().items()}
    return value or None  # a regulation factor of 0 is the same as none


def expand(nodes: Mapping[str, Gate | Event], groups: Mapping[str, CommonCause]) -> dict[str, Gate | Event]:
    """Return the nodes with an event for each combination that may fail together, and each member as an ``or`` gate.

    Raises:
        LimitError: If that would pass the limit on nodes.
    """
    added = sum(math.comb(len(group.members), size) for group in groups.values() for size in group.shares())
    check_nodes(len(nodes) + added, "the model, with an event for each combination in its common-cause groups,")
    expanded, fresh = dict(nodes), UniqueNames(nodes)
    for name, group in groups.items():
        event = nodes[group.members[0]]  # which stands for all the members, since they are alike
        assert isinstance(event, Event)
        of_hazard = group.split != "probability"
        causes_of: dict[str, list[str]] = {member: [] for member in group.members}
        for size, share in group.shares().items():
            lifetimes = tuple(share_of(lifetime, share, of_hazard=of_hazard) for lifetime in event.lifetimes)
            for together in combinations(group.members, size):
                cause = fresh(f"{name}[{'+'.join(together)}]")
                expanded[cause] = replace(event, lifetimes=lifetimes, consequences={})
                for member in together:
                    causes_of[member].append(cause)
        for member, causes in causes_of.items():
            expanded[member] = first_of(causes)
    return expanded
