"""Second opinions on a farm's failures, from cases in which theory or the network knows the answer."""

import math
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np
from scipy import special

from windbn.base.cross_check import Check
from windbn.base.units import HOURS
from windbn.farm.model.plan import YEAR, Plan
from windbn.farm.simulator.failures import MOST_PARTS, expected_failures, is_foreseen
from windbn.farm.simulator.setting import Setting
from windbn.studies.reliability.analyze import analyze

_SCORE = -float(special.ndtri(1e-6 / 2))  # so that a right simulator fails one check in a million
_EVENTS, _TURBINES = 50_000, 2000
_BARE: dict[str, Any] = dict.fromkeys(("services", "technicians", "shift", "vessels", "weather"))


def farm_checks(plan: Plan, tree: nx.DiGraph | None, seed: int) -> tuple[Check, ...]:
    """Logistics have no closed form, so they are left out of both."""
    return (*([_counts(plan, seed)] if plan.failures else []), *([_first_stops(plan, tree, seed)] if tree else []))


def _counts(plan: Plan, seed: int) -> Check:
    """With instant repair, each failure's count is Poisson, about the integral of its intensity."""
    method = "the intensities' integrals"
    known = {name: each for name, each in (plan.failures or {}).items() if is_foreseen(each)}
    expected = {name: float(expected_failures(plan, each).sum()) for name, each in known.items()}
    if not any(expected.values()):
        return Check(method, None, None, None, "each failure follows the wind, or renews its part.")
    failures = {name: replace(each, repair_h=0.0, repair="minimal", vessel=None) for name, each in known.items()}
    setting = Setting(replace(plan, failures=failures, turbine=None, **_BARE), None, False, seed)
    runs = [setting.simulate(run)[0] for run in range(min(math.ceil(_EVENTS / sum(expected.values())), 100))]
    gaps = []
    for name, mean in expected.items():
        count = len(runs) * mean
        seen = sum(each["failures", name].sum() for each in runs)
        gaps += [(abs(seen - count) / count, (_SCORE * math.sqrt(count) + _SCORE**2 / 3) / count)] if count else []
    return Check.of(method, *max(gaps, key=lambda gap: gap[0] / gap[1]), "relative counts, with instant repair")


def _first_stops(plan: Plan, tree: nx.DiGraph, seed: int) -> Check:
    """With no repair, new turbines stop as the network's reliability says."""
    assert plan.turbine
    turbine = replace(plan.turbine, repair="none", events=None, vessel=None, follows_wind=None)
    size = min(max(min(_TURBINES, _EVENTS // len(tree)), 100), MOST_PARTS // len(plan.tasks))
    bare = replace(plan, turbine=turbine, turbines=size, age=0.0, failures=None, **_BARE)
    simulated = 1 - Setting(bare, None, False, seed).simulate(0)[0]["first_stops"].cumsum() / size
    result = analyze(tree, at=plan.year_edges[1:] / HOURS[turbine.model.time_unit])
    allowed = _SCORE * np.sqrt(result.reliability * result.unreliability / size) + _SCORE**2 / 3 / size + result.error
    worst = int(np.argmax(np.abs(simulated - result.reliability) / allowed))
    note = f"reliability at year {plan.year_edges[worst + 1] / YEAR:g} of {size:,} new turbines, with no repair"
    return Check.of("the tree's analysis", abs(simulated - result.reliability)[worst], allowed[worst], note)
