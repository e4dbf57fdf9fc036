"""Checking a model without solving it."""

import os

import networkx as nx

from windbn.app.validate.result import Validation
from windbn.base.errors import ModelError, Problem
from windbn.farm.model.farm import Farm
from windbn.farm.model.plan import read_farm
from windbn.model.events import Event
from windbn.model.evidence import asked_times
from windbn.model.ordering import needed
from windbn.model.tree import FaultTree
from windbn.model.validation import read_tree
from windbn.studies.collapse.model import CollapseModel


def validate(model: nx.DiGraph | CollapseModel | Farm) -> Validation:
    """Raise ``ModelError`` with all of a model's problems, or return what is in it.

    >>> import windbn as wb
    >>> wb.validate(wb.load("geared_turbine")).events
    10
    """
    if isinstance(model, Farm):
        plan = read_farm(model)
        if plan.weather and plan.weather.file and not os.path.isfile(plan.weather.file):
            raise ModelError([Problem(("weather",), f"there is no file {plan.weather.file!r}.")])
        services, vessels = len(plan.services or ()), len(plan.vessels or ())
        sizes = {
            "turbines": plan.turbines,
            "failures": len(plan.tasks) - services,
            "services": services,
            "vessels": vessels,
        }
        return Validation(model=plan.name, kind=model.kind, notes=plan.notes, **sizes)  # type: ignore[arg-type]
    if isinstance(model, CollapseModel):
        model.check()
        return Validation(
            model=model.name or "", kind=model.kind, demands=len(model.demands), measures=len(model.measures or ())
        )
    tree = read_tree(model)
    used = needed(tree.wired, [tree.top])
    used |= {factor for name in used if isinstance(node := tree.wired[name], Event) for factor in node.factors()}
    gates = sum("gate" in attributes for _, attributes in model.nodes(data=True))
    declared = {*tree.environment, *map(str, model)}
    return Validation(
        model=tree.name,
        kind="fault_tree",
        top=tree.top,
        gates=gates,
        events=len(model) - gates,
        factors=len(tree.environment),
        common_cause_groups=len(tree.common_cause),
        unused=tuple(name for name in (*tree.environment, *tree.nodes) if name in declared and name not in used),
        notes=(*tree.notes, *_unavailable(tree)),
    )


def _unavailable(model: FaultTree) -> list[str]:
    """A formula may serve at some times only, so one that fails at the default time is no error yet."""
    notes = []
    for lifetime in (each for node in model.nodes.values() for each in getattr(node, "lifetimes", ())):
        try:
            if not lifetime.is_lifetime:
                lifetime.cdf_sf(asked_times(model, None))
        except ModelError as error:
            notes.append(f"An analysis at the default time will fail: {error}")
    return notes
