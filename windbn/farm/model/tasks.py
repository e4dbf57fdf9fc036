"""A farm's kinds of job: one for each failure, each event of its fault tree, and each service."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

from windbn.base.checks import Problems, find_name
from windbn.base.errors import Place, first_few
from windbn.farm.model.sections import Failure, Needs, Repair, Service, Turbine
from windbn.model.events import Event
from windbn.model.gates import Gate
from windbn.model.tree import FaultTree

Value = TypeVar("Value")

# The consequences that give an event's hours and cost, unless the turbine names others.
_USUAL_HOURS, _USUAL_COST = "downtime_h", "cost"
_MOST_NAMED = 8


@dataclass(frozen=True)
class Task:
    """A kind of job, with every default filled in.

    Attributes:
        name: The name of its failure, event or service.
        hours: The hours of work of one job.
        cost: The cost of one job.
        technicians: The size of its crew.
        vessel: The kind of vessel that it needs, if any.
        repair: One of ``sections.REPAIRS``, or None for a service.
        place: Where it is written in the model, for messages.
    """

    name: str
    hours: float
    cost: float
    technicians: int
    vessel: str | None
    repair: str | None
    place: Place


def failure_task(name: str, failure: Failure) -> Task:
    """Return the repair of a failure, which by default leaves the part as bad as old."""
    return _task(name, failure, failure.repair_h or 0.0, failure.repair or "minimal", ("failures", name))


def service_task(name: str, service: Service) -> Task:
    """Return the work of a service."""
    return _task(name, service, service.work_h, None, ("services", name))


def _task(name: str, needs: Needs, hours: float, repair: str | None, place: Place) -> Task:
    technicians = 1 if needs.technicians is None else needs.technicians
    return Task(name, hours, needs.cost or 0.0, technicians, needs.vessel, repair, place)


def tree_tasks(turbine: Turbine, problems: Problems) -> list[Task]:
    """Return the repair of each event of a turbine's fault tree, and add what is wrong with them to ``problems``.

    A *part* is what the user wrote as an event. The checked tree has turned each member of a common-cause group into a
    gate over its causes. Each cause is one job, which repairs all the members that it takes.
    """
    tree = turbine.model
    unsuitable = _why_unsuitable(tree)
    if unsuitable:
        problems.add(("turbine", "model"), unsuitable)
        return []
    factors_with_values = [name for name, factor in tree.environment.items() if factor.distribution]
    if turbine.follows_wind and turbine.follows_wind not in factors_with_values:
        problems.unknown(("turbine", "follows_wind"), "factor with edges", turbine.follows_wind, factors_with_values)

    events = [name for name, node in tree.nodes.items() if isinstance(node, Event) and not node.house]
    members = list(dict.fromkeys(name for group in tree.common_cause.values() for name in group.members))
    members_of_cause = _members_by_cause(tree, members)
    parts = [name for name in events if name not in members_of_cause] + members

    own_repairs = _own_repairs(turbine, parts, problems)
    _check_consequences(turbine, parts, problems)
    part_tasks = {name: _part_task(turbine, name, own_repairs.get(name)) for name in parts}
    without_hours = [name for name, task in part_tasks.items() if math.isnan(task.hours)]
    if without_hours:
        names = first_few(without_hours, _MOST_NAMED)
        problems.add(
            ("turbine",), f"needs 'repair_h' here or under 'events': the tree has no 'downtime_h' for {names}."
        )

    tasks = []
    for event in events:
        repaired = members_of_cause.get(event, [event])
        tasks.append(_joint_task(event, [part_tasks[name] for name in repaired]))
    return tasks


def _why_unsuitable(tree: FaultTree) -> str | None:
    """Return why a farm cannot use this tree, if it cannot."""
    if tree.no_time_to_failure:
        first_reason = next(iter(tree.no_time_to_failure.values()))
        return f"a farm needs times to failure, and {first_reason}."
    why_dynamic = tree.why_dynamic()
    if why_dynamic:
        return f"a farm repairs parts, and so takes only a static tree, but {why_dynamic}."
    return None


def _members_by_cause(tree: FaultTree, members: list[str]) -> dict[str, list[str]]:
    """Return the members of common-cause groups that each of their causes takes."""
    taken: dict[str, list[str]] = {}
    for member in members:
        node = tree.nodes[member]
        if isinstance(node, Gate):
            for cause in node.inputs:
                taken.setdefault(cause, []).append(member)
    return taken


def _own_repairs(turbine: Turbine, parts: Collection[str], problems: Problems) -> Mapping[str, Repair]:
    """Return the turbine's ``events``, under the names that the tree has for them."""
    repairs = {}
    for written, repair in (turbine.events or {}).items():
        name = find_name(written, parts)
        if name:
            repairs[name] = repair
        else:
            problems.unknown(("turbine", "events", written), "event", written, parts)
    return repairs


def _check_consequences(turbine: Turbine, parts: Collection[str], problems: Problems) -> None:
    """Check that some part has each consequence that the turbine names."""
    known = dict.fromkeys(name for part in parts for name in turbine.model.consequences.get(part, {}))
    for key, consequence in (("repair_h_from", turbine.repair_h_from), ("cost_from", turbine.cost_from)):
        if consequence and consequence not in known:
            problems.unknown(("turbine", key), "consequence", consequence, known)


def _part_task(turbine: Turbine, name: str, own: Repair | None) -> Task:
    """Return the repair of one part, which by default replaces it. Its hours are NaN if nothing gives them.

    The part's own keys come first, then its consequences in the tree, and then the turbine's defaults.
    """
    place: Place = ("turbine", "events", name) if own else ("turbine",)
    own = own or Repair()
    consequences = turbine.model.consequences.get(name, {})
    needs = Needs(
        cost=_first_given(own.cost, consequences.get(turbine.cost_from or _USUAL_COST), turbine.cost),
        technicians=_first_given(own.technicians, turbine.technicians),
        vessel=own.vessel or turbine.vessel,
    )
    repair = own.repair or turbine.repair or "replace"
    hours = _first_given(own.repair_h, consequences.get(turbine.repair_h_from or _USUAL_HOURS), turbine.repair_h)
    if hours is None:
        hours = 0.0 if repair == "none" else math.nan
    return _task(name, needs, hours, repair, place)


def _first_given(*values: Value | None) -> Value | None:
    return next((value for value in values if value is not None), None)


def _joint_task(name: str, tasks: list[Task]) -> Task:
    """Return one job with the hours and costs of all these, and the crew and vessel of the one that needs most."""
    hardest = max(tasks, key=lambda task: (task.repair == "none", task.vessel is not None, task.technicians))
    return replace(hardest, name=name, hours=sum(task.hours for task in tasks), cost=sum(task.cost for task in tasks))
