"""Second opinions on a farm's failures, from simpler farms for which theory or the fault tree knows the answer.

Logistics have no closed form, so both checks leave them out. A simulated count with the variance V may differ from its
mean by::

    z * sqrt(V) + z^2 / 3

The first term is the normal approximation, and the second allows for the skew of a small count. z is so large that a
correct simulator fails about one comparison in a million.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import networkx as nx
import numpy as np
from scipy import special

from windbn.base.cross_check import Check
from windbn.base.units import HOURS
from windbn.farm.model.farm import Farm
from windbn.farm.model.plan import YEAR, Plan
from windbn.farm.model.sections import Turbine
from windbn.farm.simulator.failures import MOST_PARTS, expected_failures, foreseen_failures
from windbn.farm.simulator.setting import Setting
from windbn.solvers.options import SolverOptions
from windbn.solvers.question import Question
from windbn.solvers.selection import solve

_Z = -float(special.ndtri(1e-6 / 2))
_SKEW = _Z**2 / 3
_EFFORT = 50_000  # the failures, or the parts, that a check aims to simulate
_MOST_RUNS = 100
_LEAST_TURBINES, _MOST_TURBINES = 100, 2000


def farm_checks(farm: Farm, plan: Plan, seed: int) -> tuple[Check, ...]:
    """Return a check of the farm's ``failures`` and one of its fault tree, for whichever of those it has."""
    checks = []
    if plan.failures:
        checks.append(_check_counts(plan, seed))
    if plan.turbine:
        graph = farm.turbine["model"] if isinstance(farm.turbine, Mapping) else farm.turbine
        checks.append(_check_first_stops(plan, plan.turbine, graph, seed))
    return tuple(checks)


def _check_counts(plan: Plan, seed: int) -> Check:
    """Check that with instant repair, each failure's count is Poisson about the integral of its intensity.

    The check reports the failure that comes nearest to its limit.
    """
    method = "the intensities' integrals"
    foreseen = foreseen_failures(plan)
    expected_in_run = {name: float(expected_failures(plan, failure).sum()) for name, failure in foreseen.items()}
    if not any(expected_in_run.values()):
        return Check(method, None, None, None, "each failure follows the wind, or renews its part.")

    instant = {name: replace(each, repair_h=0.0, repair="minimal", vessel=None) for name, each in foreseen.items()}
    setting = _without_logistics(replace(plan, failures=instant, turbine=None), seed)
    runs = min(math.ceil(_EFFORT / sum(expected_in_run.values())), _MOST_RUNS)
    totals = [setting.simulate(run).totals for run in range(runs)]
    differences, allowed = [], []
    for name, mean in expected_in_run.items():
        expected = runs * mean
        if expected:
            seen = sum(each.failures_by_task[name].sum() for each in totals)
            differences.append(abs(seen - expected) / expected)
            allowed.append((_Z * math.sqrt(expected) + _SKEW) / expected)
    worst = int(np.argmax(np.divide(differences, allowed)))
    return Check.of(method, differences[worst], allowed[worst], "relative counts, with instant repair")


def _check_first_stops(plan: Plan, turbine: Turbine, graph: nx.DiGraph, seed: int) -> Check:
    """Check that with no repair, new turbines stop as the reliability of their fault tree says.

    The check reports the year that comes nearest to its limit.
    """
    turbines = min(max(_EFFORT // len(graph), _LEAST_TURBINES), _MOST_TURBINES, MOST_PARTS // len(plan.tasks))
    unrepaired = replace(turbine, repair="none", events=None, vessel=None, follows_wind=None)
    setting = _without_logistics(replace(plan, turbine=unrepaired, turbines=turbines, age=0.0, failures=None), seed)
    simulated = 1 - setting.simulate(0).totals.first_stops.cumsum() / turbines

    year_ends = plan.year_edges[1:]
    answer = solve(Question.of(graph, year_ends / HOURS[turbine.model.time_unit]), SolverOptions())
    differences = np.abs(simulated - answer.reliability)
    allowed = _Z * np.sqrt(answer.reliability * answer.unreliability / turbines) + _SKEW / turbines + answer.error
    worst = int(np.argmax(differences / allowed))
    note = f"reliability at year {year_ends[worst] / YEAR:g} of {turbines:,} new turbines, with no repair"
    return Check.of("the tree's analysis", differences[worst], allowed[worst], note)


def _without_logistics(plan: Plan, seed: int) -> Setting:
    bare = replace(plan, services=None, technicians=None, shift=None, vessels=None, weather=None)
    return Setting(bare, record=None, has_limits=False, seed=seed)
