"""``risk`` against brute force, closed forms and linear programming."""

import itertools
import math
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import windbn as wb
from tests.support.brute_force import BruteForce
from tests.support.trees import one_gate, random_tree, tree
from windbn.base.arguments import named_as_flags


def costed(chances, costs):
    """Return a tree of independent events, each with a probability and a cost."""
    events = [{"probability": p, "consequences": {"cost": cost}} for p, cost in zip(chances, costs, strict=True)]
    return one_gate("or", events)


def with_costs(seed):
    """Return a random tree, its events' costs, a period and a level."""
    source = random.Random(seed)
    model = random_tree(source)
    amounts = {name: source.choice([0, 0.1, 0.2, 0.3, 2, 1234.56]) for name in model if "gate" not in model.nodes[name]}
    for name, amount in amounts.items():
        model.nodes[name]["consequences"] = {"cost": amount}
    return model, amounts, source.choice([300, 700, 1500]), source.choice([0.1, 0.3, 0.45, 2.1, 1234.66])


def tail(totals, level):
    """Return P(total >= level), from each total's probability."""
    return sum(chance for total, chance in totals.items() if total >= level)


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.sampled_from(["recursion", "enumeration"]))
def test_dependent_parts_against_brute_force(seed, method):
    model, amounts, period, level = with_costs(seed)
    result = wb.risk(model, period, of="cost", at_least=level, method=method)
    truth = BruteForce(model).totals(period, amounts)
    assert result.exceedance == pytest.approx([tail(truth, value) for value in result.values], abs=1e-8)
    assert result.probabilities.sum() == pytest.approx(1)
    assert result.mean == pytest.approx(sum(total * chance for total, chance in truth.items()), abs=1e-5)
    assert result.probability_at_least == pytest.approx(tail(truth, level), abs=1e-8)
    low, high = result.unknown_correlation
    assert low - 1e-12 <= result.probability_at_least <= high + 1e-12
    for event in amounts:
        perfect = tail(BruteForce(model, force_working=[event]).totals(period, amounts), level)
        if perfect > 1e-3:
            assert result.importance[event] == pytest.approx(tail(truth, level) / perfect, abs=1e-5)


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.booleans())
def test_pgmpy_and_sampling_agree(seed, repeat):
    model, _, _, level = with_costs(seed)
    result = wb.risk(model, 300, of="cost", at_least=level, repeat=repeat, check=True)
    assert [check.agree for check in result.checks] == [True, True]


def test_shared_wind_fattens_the_tail():
    site = wb.Factor(bands=["calm", "rough"], probabilities=[0.9, 0.1])
    model = one_gate("or", [{"probability": 0.01, "cases": [wb.Case({"site": "rough"}, probability=0.5)]}] * 20)
    model.graph["environment"] = {"site": site}
    result = wb.risk(model, at_least=10)
    assert result.dependent
    assert result.probability_at_least == pytest.approx(stats.binom.sf(9, 20, [0.01, 0.5]) @ [0.9, 0.1])
    assert result.probability_at_least_if_independent == pytest.approx(stats.binom.sf(9, 20, 0.059))
    assert result.exceedance_if_independent == pytest.approx(stats.binom.sf(np.arange(21) - 1, 20, 0.059))
    assert wb.risk(model, at_least=10, given={"site": "rough"}).probability_at_least == pytest.approx(
        stats.binom.sf(9, 20, 0.5)
    )


def test_a_state_over_many_events_and_many_factors_stay_small():
    environment = {f"f{at}": wb.Factor(bands=["a", "b"], probabilities=[0.5, 0.5]) for at in range(40)}
    events = {
        name: {"probability": 0.0, "cases": [wb.Case({name[1:]: "a"}, probability=0.1)]}
        for name in ("e" + f for f in environment)
    }
    watcher = {"probability": 0.0, "cases": [wb.Case({"any": {"failed_by": 1}}, probability=1)]}
    result = wb.risk(tree({"any": ("or", *events)}, environment=environment, watcher=watcher, **events))
    assert result.probabilities == pytest.approx(
        [0.95**40, 0, *stats.binom.pmf(range(1, 41), 40, 0.05)], rel=1e-9, abs=0
    )


def test_thousands_of_parts_keep_six_digits_in_the_tail():
    chances = np.repeat([1e-3, 0.02], 1500)
    truth = np.convolve(*stats.binom.pmf(np.arange(1501), 1500, [[1e-3], [0.02]]))
    result = wb.risk(one_gate("or", chances.tolist()), at_least=79)
    assert 1e-13 < truth[79:].sum() < 1e-11
    assert result.probability_at_least == pytest.approx(truth[79:].sum(), rel=1e-9, abs=0)
    assert result.probabilities[:300] == pytest.approx(truth[:300], rel=1e-9, abs=0)
    assert list(result.quantiles.values()) == np.searchsorted(truth.cumsum(), [0.5, 0.9, 0.95, 0.99, 0.999]).tolist()
    assert set(result.rankings[1].ranks.values()) == {1, 1501}


def test_decimal_amounts_are_summed_exactly():
    result = wb.risk(costed([0.5] * 3, [0.1, 0.2, 0.3]), of="cost", at_least=0.3)
    assert (list(result.values), result.rounding) == ([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6], None)
    assert result.probability_at_least == result.exceedance[3] == 5 / 8


@pytest.mark.parametrize(("memory", "widest"), [("2GiB", 0), ("200kB", 0.02)])
def test_rounded_amounts_have_guaranteed_bounds(memory, widest):
    draw = np.random.default_rng(3)
    chances, costs = draw.uniform(0.1, 0.6, 16), np.append(draw.uniform(0, 1e5, 15), 1 / 3)
    failed = np.array(list(itertools.product([0, 1], repeat=16)))
    totals, weights = failed @ costs, np.where(failed, chances, 1 - chances).prod(axis=1)
    result = wb.risk(costed(chances, costs), of="cost", at_least=3e5, max_memory=memory)
    low, high = result.probability_at_least_bounds
    assert low - 1e-14 <= weights[totals >= 3e5].sum() <= high + 1e-14
    assert high - low <= widest
    assert result.mean == pytest.approx(chances @ costs)
    if widest:
        assert result.notes[0].startswith("The ranking for cost at least 300000 is approximate")
        # A listed value may be one of the totals itself, which this test's own sums have only to the last digit.
        with_it, without_it = (
            np.array([weights[totals >= value * slack].sum() for value in result.values[::20]])
            for slack in (1 - 1e-15, 1 + 1e-15)
        )
        assert (result.rounding.exceedance_low[::20] - 1e-14 <= with_it).all()
        assert (without_it <= result.rounding.exceedance_high[::20] + 1e-14).all()
        assert np.abs(with_it - result.exceedance[::20]).max() <= result.error
        median = np.quantile(totals, 0.5, weights=weights, method="inverted_cdf")
        assert result.rounding.quantiles["0.5"][0] <= median <= result.rounding.quantiles["0.5"][1]


def test_one_rare_large_loss_does_not_round_the_others_away():
    costs = (20 + 0.37 * np.arange(200)).round(2)
    ordinary = wb.risk(costed([0.3] * 200, costs), of="cost")
    result = wb.risk(costed([0.3] * 200 + [1e-4], [*costs, 2e7]), of="cost", check=True)
    assert ordinary.rounding is None
    assert result.quantiles["0.5"] == ordinary.values[np.argmax(ordinary.probabilities.cumsum() >= 0.5 / 0.9999)]
    assert result.probabilities[result.values > 1e7].sum() + result.beyond == pytest.approx(1e-4)
    assert (result.error < 2e-4, result.agree) == (True, True)


def test_computed_fractions_add_up():
    result = wb.risk(costed([0.5] * 4, [1 / 3, 1 / 3, 20 / 60, 0.1 + 0.2]), of="cost", at_least=1)
    assert (result.probability_at_least, result.rounding) == (1 / 8, None)


def test_importance_is_the_same_when_memory_is_short():
    model = costed(np.linspace(0.01, 0.3, 200), range(1, 201))
    plenty, short = (wb.risk(model, of="cost", at_least=4500, max_memory=each) for each in ("2GiB", "2MB"))
    assert not short.notes  # 2 MB holds the exact totals, but only 13 of the 200 stages at once
    assert short.importance == pytest.approx(plenty.importance, rel=1e-12)
    model.nodes["e150"]["probability"] = 0
    perfect = wb.risk(model, of="cost", at_least=4500).probability_at_least
    assert plenty.importance["e150"] == pytest.approx(plenty.probability_at_least / perfect)


@pytest.mark.parametrize(
    ("lifetime", "mean"),
    [
        (wb.Weibull(10, 2), 4),
        (wb.Exponential(mean=0.01), 2000),
        (wb.Normal(10, 0.25), -stats.norm.logsf(40)),
        (wb.Gamma(2, 0.02), 1000 - math.log(1001)),
        (stats.lomax(3), 3 * math.log(21)),
    ],
)
def test_minimal_repair_is_poisson_in_the_cumulative_hazard(lifetime, mean):
    level = stats.poisson.isf(1e-12, mean)
    result = wb.risk(tree(a=lifetime), 20, at_least=level, repeat=True)
    assert result.mean == pytest.approx(mean, rel=1e-9)
    assert result.probability_at_least == pytest.approx(stats.poisson.sf(level - 1, mean), rel=1e-7, abs=0)
    assert result.probabilities.sum() + result.beyond == pytest.approx(1, abs=result.error)


def test_very_many_repeats_are_rounded_as_a_whole():
    result = wb.risk(
        one_gate("or", [wb.Exponential(rate=1e5)] * 2), 1, at_least=200_500, repeat=True, max_memory="50MB"
    )
    low, high = result.probability_at_least_bounds
    step = result.rounding.grids[-1][1]  # each of the two events is off by at most one
    least, truth, most = stats.poisson.sf(200_499 + np.array([2, 0, -2]) * step, 2e5)
    assert least <= low <= truth <= high <= most
    assert step < math.sqrt(2e5) / 2
    assert np.abs(result.exceedance - stats.poisson.sf(result.values - 1, 2e5)).max() <= result.error


def test_repeats_of_an_uncertain_rate_share_that_rate():
    event = {"lifetime": wb.Exponential(rate=1), "uncertainty": {"rate": wb.Gamma(3, 0.5)}}
    result = wb.risk(tree(a=event), 4, at_least=80, repeat=True)
    assert result.probabilities[:60] == pytest.approx(stats.nbinom.pmf(range(60), 3, 1 / 3), rel=1e-6, abs=0)
    assert result.probability_at_least == pytest.approx(stats.nbinom.sf(79, 3, 1 / 3), rel=1e-6, abs=0)


def test_repeats_under_a_heavy_tailed_prior():
    event = {"lifetime": wb.Exponential(rate=0.1), "uncertainty": {"rate": wb.Lognormal(-2.3, 1.4)}}
    result = wb.risk(tree(a=event), 1, at_least=10, repeat=True)
    expected = integrate.quad(lambda z: stats.norm.pdf(z) * stats.poisson.sf(9, math.exp(1.4 * z - 2.3)), -9, 9)[0]
    assert (result.rounding, result.error < 1e-9) == (None, True)
    assert result.exceedance[10] == pytest.approx(expected) == result.probability_at_least
    assert result.mean == pytest.approx(math.exp(1.4**2 / 2 - 2.3), rel=1e-9)
    event["uncertainty"] = {"rate": stats.halfcauchy(scale=0.1)}
    assert wb.risk(tree(a=event), 1, repeat=True).mean == math.inf


def test_a_case_that_cannot_arise_is_not_refused():
    site = {"site": wb.Factor(bands=["a", "b"], probabilities=[0.5, 0.5])}
    event = {"lifetime": wb.Exponential(rate=1), "cases": [wb.Case({"site": "b"}, wb.Uniform(0, 0.5))]}
    assert wb.risk(tree(e=event, environment=site), 1, repeat=True, given={"site": "a"}).mean == pytest.approx(1)


def test_repeats_of_a_watched_event():
    watcher = {"probability": 0.0, "cases": [wb.Case({"a": {"failed_by": 1}}, probability=1)]}
    result = wb.risk(tree(a=wb.Exponential(rate=1), b=watcher), 3, repeat=True)
    first_early = integrate.quad(lambda first: math.exp(-first) * stats.poisson.pmf(1, 3 - first), 0, 1)[0]
    assert result.probabilities[3] == pytest.approx(first_early + math.exp(-1) * stats.poisson.pmf(3, 2))


@settings(max_examples=40)
@given(st.lists(st.floats(0.01, 0.99), min_size=2, max_size=5), st.sampled_from([1, 2, 2.5, 3, 5]), st.booleans())
def test_bounds_for_unknown_correlation_against_linear_programming(chances, level, is_count):
    costs = [1 if is_count else 0.5 + at for at in range(len(chances))]
    failed = np.array(list(itertools.product([0, 1], repeat=len(chances))))
    constraints = {"A_eq": np.vstack([failed.T, np.ones(len(failed))]), "b_eq": [*chances, 1]}
    least, most = (sign * optimize.linprog(sign * (failed @ costs >= level), **constraints).fun for sign in (1, -1))
    low, high = wb.risk(costed(chances, costs), of="cost", at_least=level).unknown_correlation
    assert low - 1e-7 <= least <= most <= high + 1e-7
    if is_count:
        assert (low, high) == pytest.approx((least, most), abs=1e-7)


def test_a_model_too_large_for_a_summing_chain_is_still_checked():
    draw = np.random.default_rng(0)
    rounded = wb.risk(costed(draw.uniform(0, 0.2, 30), draw.integers(1, 50_000, 30)), of="cost", check=True)
    assert [check.agree for check in rounded.checks] == [True, True]
    assert "rounded" in rounded.checks[0].note
    assert [check.agree for check in wb.risk(one_gate("or", [0.1] * 1200), check=True).checks] == [None, True]


def test_edges_of_the_range():
    model = costed([0.5, 0.2], [3, 0])
    assert wb.risk(model, of="cost", at_least=0).probability_at_least == 1
    assert wb.risk(model, of="cost").to_dict()["importance"] == {"e0": "inf", "e1": 1}
    assert wb.risk(model, of="cost", at_least=4).to_dict()["importance"] == {"e0": None, "e1": None}
    assert wb.risk(costed([0.5], [0]), of="cost").to_frame().to_numpy().tolist() == [[0, 1, 1]]
    assert list(wb.risk(tree(a=wb.Weibull(1, 1)), 0, repeat=True).values) == [0]


def test_a_threshold_that_is_asked_twice_is_ranked_once():
    compare = [("count", 1), ("cost", 4), ("cost", 3)]
    result = wb.risk(costed([0.5, 0.2], [3, 1]), of="cost", at_least=3, compare=compare)
    assert [(each.of, each.at_least) for each in result.rankings] == [("count", 1), ("cost", 3), ("cost", 4)]


def test_a_bad_level_to_compare_names_the_argument_or_its_flag():
    model = costed([0.5], [3])
    with pytest.raises(wb.ArgumentError, match=r"^a level in compare must be a finite number from 0 up, not -1"):
        wb.risk(model, compare={"cost": -1})
    with named_as_flags(), pytest.raises(wb.ArgumentError, match=r"^a level in --compare must be"):
        wb.risk(model, compare={"cost": "many"})


def test_bad_input_is_named():
    model = costed([0.5, 0.2], [3, 1])
    del model.nodes["e1"]["consequences"]
    with pytest.raises(wb.ModelError, match="event 'e1', consequences: has no 'cost'"):
        wb.risk(model, of="cost")
    with pytest.raises(wb.ModelError, match=r"event 'e1', consequences\.cost.*from 0 up"):
        wb.risk(costed([0.5, 0.2], [3, -1]), of="cost")
    with pytest.raises(wb.ArgumentError, match="'a' cannot outlive"):
        wb.risk(tree(a=wb.Uniform(0, 5)), 10, repeat=True)
    with pytest.raises(wb.LimitError, match="1,000,000 times"):
        wb.risk(tree(a=wb.Exponential(rate=1e9)), 10, repeat=True)


def test_each_method_refuses_what_does_not_fit_in_memory():
    with pytest.raises(wb.LimitError, match=r"the enumeration is too large.*about 24 parts"):
        wb.risk(wb.load("lwk_subassemblies"), method="enumeration", max_memory="10kB")
    with pytest.raises(wb.LimitError, match="combinations of bands and states"):
        wb.risk(wb.load("geared_turbine"), uncertainty=False, max_memory="20kB")


def test_a_constant_probability_blended_with_a_lifetime_has_no_repeats():
    model = tree(a=wb.Exponential(rate=1))
    wind = wb.Factor(bands=["low", "high"], probabilities=[0.7, 0.3], exposure="time_share")
    model.graph["environment"] = {"wind": wind}
    model.nodes["a"]["cases"] = [wb.Case(when={"wind": "high"}, probability=0.2)]
    with pytest.raises(wb.ArgumentError, match="'a' blends a constant probability with a lifetime"):
        wb.risk(model, 1, repeat=True)
