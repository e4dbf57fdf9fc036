"""The notes on what the author of a farm's fault tree may not have meant."""

from dataclasses import replace

from windbn.base.notes import Note
from windbn.base.units import HOURS
from windbn.farm.model.plan import YEAR, Plan
from windbn.model.meaning.scope import Scope
from windbn.model.meaning.table import meaning_notes


def notes_on_turbine(plan: Plan) -> tuple[Note, ...]:
    """Return the notes on the meaning of the turbine's fault tree, as this farm uses it. With no tree there is none."""
    if not plan.turbine:
        return ()
    tree, followed = plan.turbine.model, plan.turbine.follows_wind
    if followed:  # each hour's wind sets the hazard, which shares the time among the bands
        tree = replace(tree, time_shared=tree.time_shared | {followed})
    repairs = {name: task.repair for name, task in plan.tasks.items() if task.place[0] == "turbine"}
    youngest, oldest = float(plan.ages.min()), float(plan.ages.max())
    unit_hours = HOURS[tree.time_unit]
    last_age = (oldest + plan.horizon) / unit_hours
    scope = Scope(
        tree=tree,
        asked=[tree.top, *repairs],
        times=[(youngest + min(YEAR, plan.horizon)) / unit_hours],  # the results are given for each year
        minimal_repair={name: last_age for name, repair in repairs.items() if repair == "minimal"},
        repaired_by_farm=[name for name, repair in repairs.items() if repair != "none"],
    )
    return meaning_notes(scope)
