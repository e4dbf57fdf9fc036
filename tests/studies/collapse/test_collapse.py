"""``collapse`` against enumeration, and its search against every set of measures."""

import itertools
import math
import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import windbn as wb
from tests.support.trees import tree
from windbn.studies.collapse import terms as collapse_terms

CHANCES = st.sampled_from([0, 1, 1e-15]) | st.floats(1e-9, 1)
GROUPS = {  # the terms that each name multiplies, out of: demand, safety (2), collapse (4)
    "demands.wind": [0],
    "safety_fails": [1, 2],
    "safety_fails.demand": [1],
    "collapse.safety_works": [3, 4],
    "collapse.demand.safety_fails": [5],
    "collapse.no_demand.safety_fails": [6],
}


def model(demands, terms, **more):
    """Return a model from its two terms of the safety system and its four of collapse."""
    on_demand, otherwise, c1, c2, c3, c4 = terms
    return wb.CollapseModel(
        demands=demands,
        safety_fails={"demand": on_demand, "no_demand": otherwise},
        collapse={
            "demand": {"safety_works": c1, "safety_fails": c3},
            "no_demand": {"safety_works": c2, "safety_fails": c4},
        },
        **more,
    )


def by_enumeration(demands, terms):
    """Return the four situations' probabilities, summed over every combination of demands."""
    safety_fails, collapse = terms[:2], terms[2:]
    situations = [0.0] * 4
    for *arisen, fails in itertools.product([True, False], repeat=len(demands) + 1):
        condition = 0 if any(arisen) else 1
        situation = condition + 2 if fails else condition
        of_demands = math.prod(each if arises else 1 - each for each, arises in zip(demands, arisen, strict=True))
        of_safety = safety_fails[condition] if fails else 1 - safety_fails[condition]
        situations[situation] += of_demands * of_safety * collapse[situation]
    return situations


@given(st.lists(CHANCES, min_size=1, max_size=6), st.lists(CHANCES, min_size=6, max_size=6))
def test_any_number_of_demands(demands, terms):
    result = wb.collapse(model({f"d{at}": each for at, each in enumerate(demands)}, terms), check=True)
    assert result.situations == pytest.approx(by_enumeration(demands, terms), rel=1e-12, abs=0)
    assert result.agree


@given(st.lists(st.floats(0.01, 0.9), min_size=7, max_size=7))
def test_the_inverse_recovers_the_terms(terms):
    forward = wb.collapse(model({"wind": terms[0]}, terms[1:]))
    back = wb.collapse(
        wb.CollapseModel(demands=forward.demands, safety_fails=forward.safety_fails, observed=forward.situations)
    )
    assert back.to_frame()["collapse"].tolist() == pytest.approx(terms[3:])


def test_both_limits_count():
    base = model({"wind": 0.1}, [2e-3, 0, 0, 1e-3, 1, 0])
    assert wb.collapse(base).limit_met
    assert not wb.collapse(replace(base, total_limit=1e-3)).limit_met
    assert wb.collapse(base).cheapest.measures == ()


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_the_cheapest_measures_against_every_set(seed):
    source, terms = random.Random(seed), [0.1, 4e-3, 4e-3, 3e-4, 2e-4, 1, 0.1]
    measures = {
        f"m{at}": {
            "cost": source.randint(0, 30),
            "multiply": {
                name: source.choice([0, 1.3, *[source.uniform(0.4, 1)] * 12]) for name in source.sample(list(GROUPS), 2)
            },
        }
        for at in range(source.randint(1, 10))
    }
    limits = {"limit": source.choice([2e-4, 5e-5]), "total_limit": source.choice([1, 4e-4])}

    def meets(chosen):
        improved = list(terms)
        for name, factor in (item for each in chosen for item in measures[each]["multiply"].items()):
            for at in GROUPS[name]:
                improved[at] *= factor
        situations = by_enumeration([min(improved[0], 1)], [min(each, 1) for each in improved[1:]])
        return situations[2] <= limits["limit"] and sum(situations) <= limits["total_limit"]

    sets = [each for size in range(len(measures) + 1) for each in itertools.combinations(measures, size) if meets(each)]
    design = wb.collapse(model({"wind": 0.1}, terms[1:], measures=measures, **limits)).cheapest
    assert (design is None) == (not sets)
    if design:
        assert meets(design.measures)
        assert design.cost == min(sum(measures[name]["cost"] for name in each) for each in sets)


def test_sixty_measures_against_a_knapsack():
    source = random.Random(1)
    items = [(source.randint(5, 100), source.uniform(0.8, 0.99)) for _ in range(60)]
    least = {0: 1.0}
    for cost, factor in items:
        for spent, product in list(least.items()):
            least[spent + cost] = min(least.get(spent + cost, 1), product * factor)
    measures = {
        f"m{at}": {"cost": cost, "multiply": {"safety_fails": factor}} for at, (cost, factor) in enumerate(items)
    }
    design = wb.collapse(model({"wind": 0.1}, [0.05, 0.05, 0, 0, 1, 0], measures=measures)).cheapest
    assert design.cost == min(spent for spent, product in least.items() if 0.005 * product <= 2e-4)


def test_terms_from_a_fault_tree_and_from_the_wind(turbine):
    wind = wb.Exceedance(distribution=wb.Weibull(7, 2), above=25, periods=8760)
    safety = wb.NodeFailure(model=turbine, node="safety", at=1000)
    result = wb.collapse(model({"wind": wind}, [replace(safety, given={"wind": "high"}), safety, 0, 0, 1, 0]))
    assert result.demand == pytest.approx(1 - stats.weibull_min(2, scale=7).cdf(25) ** 8760)
    assert result.safety_fails["no_demand"] == pytest.approx(1 - 0.9658283, abs=1e-7)
    assert result.safety_fails["demand"] == pytest.approx(0.5017822 * (1 - 0.9658283) / 0.1356597, rel=1e-5)


def test_a_tree_is_named_once_and_its_lost_digits_are_noted(monkeypatch):
    safety = wb.NodeFailure(model=tree(brake=wb.Exponential(rate=1e-3)), node="brake", at=10)
    with_tree = model({"wind": 0.1}, [safety, safety, 0, 0, 1, 0])
    (origin,) = wb.collapse(with_tree).notes
    assert origin.startswith("The safety system's failure is that of brake by 10 ")

    solve = collapse_terms.solve_request
    monkeypatch.setattr(
        collapse_terms, "solve_request", lambda *arguments: replace(solve(*arguments), relative_error=1e-3)
    )
    first, accuracy = wb.collapse(with_tree).notes
    assert first == origin
    assert "may be off by 1e-03 of their size" in accuracy


@pytest.mark.parametrize(
    ("demand", "observed", "message"),
    [
        (1e-4, [0, 0, 1e-3, 0], r"observed\[3\].*above 1"),
        (0.1, [0, 0, 1e-6, 1e-3], r"observed\[4\].*above 1"),
        (0.1, [0] * 4, "does not fix"),
    ],
)
def test_observations_that_no_model_explains(demand, observed, message):
    with pytest.raises(wb.ModelError, match=message):
        wb.collapse(wb.CollapseModel(demands={"wind": demand}, observed=observed))


def test_a_search_that_does_not_fit_in_memory_is_refused():
    with pytest.raises(wb.LimitError, match=r"the search is too large.*Leave out some"):
        wb.collapse(wb.load("safety_system"), max_memory=100)
