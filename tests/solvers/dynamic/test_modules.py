"""The network, the Markov chain and the sampler on dynamic gates, beside closed forms and each other."""

import contextlib
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pgmpy.inference import VariableElimination
from scipy import integrate, stats

import windbn as wb
from tests.support.dynamic import follow, random_tree, tree
from windbn.solvers.dynamic.discretized import elimination, solve

STANDBY = {"pumps": ("spare", "a", "b")}
SHARED = {"top": ("and", "left", "right"), "left": ("spare", "a", "s"), "right": ("spare", "b", "s")}
WEIBULL, WEAR = wb.Weibull(1000, 2.5), stats.weibull_min(2.5, scale=1000)
WIND = {"wind": wb.Factor(bands=["low", "high"], probabilities=[0.7, 0.3])}


def quad(function, start, end):
    return integrate.quad(function, start, end, epsabs=0, epsrel=1e-10, limit=200)[0]


def assert_holds(result, unreliability, mttf=None):
    """To 0.1 %, and within the errors that the result states."""
    assert result.unreliability == pytest.approx(unreliability, rel=min(result.relative_error + 1e-9, 1e-3), abs=0)
    assert result.unreliability == pytest.approx(unreliability, abs=result.error)
    if mttf is not None:
        assert result.mttf == pytest.approx(mttf, abs=min(result.mttf_error, 1e-3 * mttf))


@pytest.mark.parametrize("dormancy", [0, 0.3, 1, 2])
def test_a_weibull_spare_agrees_with_numerical_convolution(dormancy):
    times = [10, 500, 1500]
    result = wb.analyze(tree(STANDBY, {"a": WEIBULL, "b": {"lifetime": WEIBULL, "dormancy": dormancy}}), times)
    expected = [quad(lambda a, t=t: WEAR.pdf(a) * WEAR.cdf(t - a + dormancy * a), 0, t) for t in times]
    assert_holds(result, expected, 2 * WEAR.mean() if dormancy == 0 else None)
    assert (result.method, result.converged) == ("bn", True)
    density = quad(lambda a: WEAR.pdf(a) * WEAR.pdf(1500 - a + dormancy * a), 0, 1500)
    density += WEAR.pdf(1500) * WEAR.cdf(dormancy * 1500)
    assert result.density[-1] == pytest.approx(density, rel=result.relative_error)


@pytest.mark.parametrize(
    ("life", "count", "total"),
    [
        (wb.Gamma(2, 1), 4, stats.gamma(8)),
        (wb.Gamma(0.3, 1), 2, stats.gamma(0.6)),
        (wb.Normal(42_000, 663), 2, stats.norm(84_000, 663 * math.sqrt(2))),
        (stats.uniform(0, 1), 2, stats.triang(0.5, scale=2)),
        (1, 40, stats.gamma(40)),
    ],
)
def test_cold_spares_add_their_lives(life, count, total):
    names, times = [f"unit_{at}" for at in range(count)], total.ppf([1e-4, 0.3, 0.9])
    result = wb.analyze(tree({"all": ("spare", *names)}, dict.fromkeys(names, life)), times)
    assert_holds(result, [1e-4, 0.3, 0.9], total.mean())


@pytest.mark.parametrize(("shape", "density"), [(0.3, math.inf), (2, 0)])
def test_the_density_at_time_zero(shape, density):
    assert wb.analyze(tree(STANDBY, dict.fromkeys("ab", wb.Gamma(shape, 1))), 0).density[0] == density


def test_a_heavy_tail_keeps_its_infinite_mean():
    assert wb.analyze(tree(STANDBY, {"a": stats.lomax(0.8), "b": 1}), 1, tolerance=1e-2).mttf == math.inf


def test_the_chain_keeps_its_digits_with_rates_far_apart():
    result = wb.analyze(tree(STANDBY, {"a": 1e-9, "b": 10}), [1, 1e11])
    assert result.unreliability[0] == pytest.approx(1e-9 * (1 + math.expm1(-10) / 10), rel=1e-8)
    assert result.reliability[1] == pytest.approx(math.exp(-100), rel=1e-8)
    assert (result.method, "Markov chain of 3 states" in result.notes[0]) == ("exact", True)


@pytest.mark.parametrize("method", ["bn", "exact", "sample"])
def test_a_priority_gate_may_never_fail(method):
    graph = tree({"order": ("pand", "a", "b", "c")}, {"a": 1, "b": 2, "c": 3})
    result = wb.analyze(graph, 100, method=method, samples=100_000)
    assert result.unreliability[0] == pytest.approx(1 / 6 * 2 / 5, abs=result.error)
    assert result.mttf == math.inf


@pytest.mark.parametrize("method", ["bn", "exact"])
def test_a_cold_spare_never_fails_while_it_waits(method):
    graph = tree(STANDBY, {"a": 1, "b": 5})
    assert wb.analyze(graph, 2, node="b", working_at={"a": 2}, method=method).unreliability[0] == 0
    with pytest.raises(wb.ImpossibleEvidenceError, match="'b failed by 2 h' and 'a working at 2 h' together"):
        wb.analyze(graph, failed_by={"b": 2}, working_at={"a": 2}, method=method)


def test_a_spare_starts_when_its_primary_was_seen_to_fail():
    graph = tree(STANDBY, {"a": 1e-3, "b": {"lifetime": WEIBULL, "dormancy": 0.5}})
    result = wb.analyze(graph, [799, 800, 1500], failed_at={"a": 800})
    assert_holds(result, [0, WEAR.cdf(400), WEAR.cdf(1100)])
    assert_holds(wb.analyze(graph, 500, force_failed="a"), [WEAR.cdf(500)], WEAR.mean())


@pytest.mark.parametrize("method", ["bn", "exact", "sample"])
def test_the_moment_of_a_spares_failure_tells_of_its_primary_and_of_the_wind(method):
    cases = [wb.Case(when={"wind": "high"}, lifetime=wb.Exponential(rate=3))]
    graph = tree(STANDBY, {"a": 1, "b": {"lifetime": 2, "cases": cases}}, environment=WIND)
    result = wb.analyze(graph, 0.4, node="a", failed_at={"b": 1}, method=method, samples=200_000, tolerance=5e-3)

    def joint(by):
        return [quad(lambda a, r=r, p=p: p * math.exp(-a) * r * math.exp(-r * (1 - a)), 0, by) for r, p in rates]

    rates = [(2, 0.7), (3, 0.3)]
    assert result.unreliability[0] == pytest.approx(sum(joint(0.4)) / sum(joint(1)), abs=result.error)
    assert result.environment["wind"]["high"] == pytest.approx(joint(1)[1] / sum(joint(1)), abs=5e-3)


@pytest.mark.parametrize("method", ["bn", "exact"])
def test_evidence_moves_the_uncertain_parameter_of_a_spare(method):
    graph = tree(STANDBY, {"a": 1, "b": {"lifetime": 1, "uncertainty": {"rate": stats.uniform(0.5, 2)}}})
    result = wb.analyze(graph, 5, failed_at={"a": 1}, working_at={"pumps": 3}, method=method)
    evidence = quad(lambda rate: math.exp(-2 * rate), 0.5, 2.5)
    assert_holds(result, [1 - quad(lambda rate: math.exp(-4 * rate), 0.5, 2.5) / evidence])
    mean = quad(lambda rate: rate * math.exp(-2 * rate), 0.5, 2.5) / evidence
    assert result.parameters["b"]["rate"].mean == pytest.approx(mean, rel=1e-4)


@pytest.mark.parametrize("method", ["bn", "exact"])
def test_a_case_may_look_into_a_module(method):
    cases = [wb.Case(when={"a": {"failed_by": 1}}, probability=0.5)]
    gates = {"top": ("and", "pumps", "c"), **STANDBY}
    result = wb.analyze(tree(gates, {"a": 1, "b": 1, "c": {"probability": 0, "cases": cases}}), 2, method=method)
    assert_holds(result, [0.5 * quad(lambda a: math.exp(-a) * -math.expm1(a - 2), 0, 1)])


def test_spares_follow_a_factor_that_scales_their_lives():
    wind = wb.Factor(distribution=stats.uniform(5, 10), bands=["any"], edges=[])
    life = {"lifetime": wb.Gamma(2, 1), "scaling": {"wind": wb.Scaling(of="life", reference=10, power=-1)}}
    result = wb.analyze(tree(STANDBY, {"a": life, "b": life}, environment={"wind": wind}), 3)
    assert_holds(result, [quad(lambda speed: stats.gamma.cdf(3 * speed / 10, 4) / 10, 5, 15)], 4 * math.log(3))


def test_a_subtree_as_a_spare_is_no_dearer_than_one_part():
    gates = {"supply": ("spare", "grid", "backup"), "backup": (2, "a", "b", "c")}
    paces = {"a": 0, "b": 0.5, "c": 1}
    graph = tree(gates, {"grid": WEIBULL} | {name: {"lifetime": WEIBULL, "dormancy": paces[name]} for name in paces})

    def has_failed(start):
        a, b, c = (WEAR.cdf(1200 - start + pace * start) for pace in paces.values())
        return a * b + a * c + b * c - 2 * a * b * c

    result = wb.analyze(graph, 1200)
    assert_holds(result, [quad(lambda start: WEAR.pdf(start) * has_failed(start), 0, 1200)])
    assert (result.method, result.converged) == ("bn", True)


def test_a_trigger_of_every_unit_costs_no_accuracy():
    graph = tree(
        STANDBY, {"a": wb.Gamma(2, 1), "b": wb.Gamma(2, 1), "power": {"lifetime": 0.1, "triggers": ["a", "b"]}}
    )
    result = wb.analyze(graph, 3)
    assert_holds(result, [1 - stats.gamma.sf(3, 4) * math.exp(-0.3)], 10 * (1 - 1.1**-4))
    assert result.converged


def test_an_order_that_cannot_arise_is_no_evidence():
    graph = tree({"never": ("pand", "pumps", "a"), **STANDBY}, {"a": WEIBULL, "b": WEIBULL})
    with pytest.raises(wb.WindbnError, match="impossible"):
        wb.analyze(graph, 500, node="b", failed_by={"never": 1000}, samples=1000)


@pytest.mark.parametrize("method", ["auto", "bn"])
def test_the_moment_at_which_a_spare_triggers_its_own_primary(method):
    graph = tree(STANDBY, {"a": 1, "b": {"lifetime": 1, "dormancy": 2, "triggers": "a"}})
    result = wb.analyze(graph, 0.5, node="a", failed_at={"b": 1}, method=method)

    def in_use(by):
        return quad(lambda a: math.exp(-3 * a) * math.exp(a - 1), 0, by)

    assert_holds(result, [in_use(0.5) / (in_use(1) + 2 * math.exp(-3))])


def test_the_static_rest_stays_out_of_a_module():
    others = {f"part_{at}": wb.Weibull(100, 2) for at in range(300)}
    gates = SHARED | {"top": ("or", "left", *others, "right")}
    result = wb.analyze(tree(gates, dict.fromkeys("abs", 1) | others), 1)
    assert_holds(result, [1 - 3 * math.exp(-2) * math.exp(-300 / 100**2)])
    assert "top[left+right] by a Markov chain of 4 states" in result.notes[0]
    assert wb.explain(tree(gates, dict.fromkeys("abs", 1) | others), 1).cut_sets[0].events == ("top[left+right]",)


def test_a_large_chain_is_uniformized():
    """Nine running units of a pool with three cold spares fail at nine times the rate, until the fourth failure."""
    spares = ["s1", "s2", "s3"]
    gates = {"top": ("or", *(f"g{at}" for at in range(9)))} | {
        f"g{at}": ("spare", f"u{at}", *spares) for at in range(9)
    }
    graph = tree(gates, dict.fromkeys([*spares, *(f"u{at}" for at in range(9))], 1))
    result = wb.analyze(graph, [1e-3, 0.5], failed_by={"s3": 50})
    assert int(result.notes[0].split()[-2].replace(",", "")) > 150
    assert_holds(result, stats.gamma.cdf([1e-3, 0.5], 4, scale=1 / 9), 4 / 9)


def test_a_shared_weibull_spare_agrees_with_a_plain_simulation():
    graph = tree(SHARED, {name: {"lifetime": WEIBULL, "dormancy": 0.3} for name in "abs"})
    lives = WEAR.rvs((4000, 3), random_state=0)
    times = np.array([follow(graph, dict(zip("abs", each, strict=True)))["top"] for each in lives])
    result = wb.analyze(graph, 1500)
    assert (result.method, result.error < 1e-3) == ("bn", True)
    assert result.mttf == pytest.approx(times.mean(), abs=4 * stats.sem(times))


def test_what_is_too_large_is_sampled_and_says_so():
    gates = {"top": ("or", "x", "y", "z")} | {name: ("spare", f"{name}1", "s", "t") for name in "xyz"}
    graph = tree(gates, dict.fromkeys(["x1", "y1", "z1", "s", "t"], WEIBULL))
    result = wb.analyze(graph, 1000, samples=10_000)
    assert (result.method, "so it was sampled" in result.notes[0]) == ("sample", True)
    with pytest.raises(wb.LimitError, match=r"'top'.*share too many parts.*needs exponential lifetimes.*'sample'"):
        wb.analyze(graph, method="bn")


def test_pgmpy_agrees_with_the_default_engine_on_one_partition(monkeypatch):
    cases = [wb.Case(when={"wind": "high"}, lifetime=wb.Weibull(500, 2))]
    graph = tree(STANDBY, {"a": WEIBULL, "b": {"lifetime": WEIBULL, "cases": cases}}, environment=WIND)
    monkeypatch.setattr(solve, "_FINEST", 2)
    ours, theirs = (
        wb.analyze(graph, 900, working_at={"a": 300}, method="bn", engine=engine) for engine in ("fast", "pgmpy")
    )
    assert theirs.unreliability == pytest.approx(ours.unreliability, abs=1e-9)
    assert wb.check(graph, 900, samples=10_000).solvers.keys() == {"bn", "pgmpy", "sample"}


def test_the_compiled_network_reaches_pgmpy():
    graph = tree(STANDBY, {"a": WEIBULL, "b": {"lifetime": WEIBULL, "dormancy": 0.2}})
    network = wb.compile(graph).to_pgmpy()
    times = network.graph["breakpoints"][40:100:10]
    failed = VariableElimination(network).query(["pumps"], show_progress=False).values.cumsum()[40:100:10]
    expected = [quad(lambda a, t=t: WEAR.pdf(a) * WEAR.cdf(t - 0.8 * a), 0, t) for t in times]
    assert network.check_model()
    assert failed == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("dormancy", [0, 3])
def test_too_few_breakpoints_for_a_spare_are_added_to(dormancy):
    graph = tree(STANDBY, {"a": WEIBULL, "b": {"lifetime": WEIBULL, "dormancy": dormancy}})
    network = wb.compile(graph).to_pgmpy([800])
    failed = VariableElimination(network).query(["pumps"], show_progress=False).values.cumsum()
    expected = quad(lambda a: WEAR.pdf(a) * WEAR.cdf(800 - a + dormancy * a), 0, 800)
    assert failed[network.graph["breakpoints"].index(800)] == pytest.approx(expected, rel=0.01)


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.booleans(), st.sampled_from([None, "failed_by", "working_at", "failed_at"]))
def test_every_solver_agrees_on_random_trees(seed, exponential, evidence):
    graph, random = random_tree(seed, exponential=exponential), np.random.default_rng(seed)
    graph.graph["environment"] = WIND
    graph.nodes["e0"]["cases"] = [wb.Case(when={"wind": "high"}, lifetime=wb.Exponential(rate=3))]
    seen = {evidence: {str(random.choice(list(graph))): 0.7}} if evidence else {}
    with pytest.MonkeyPatch.context() as patch, contextlib.suppress(wb.ImpossibleEvidenceError, wb.LimitError):
        patch.setattr(elimination, "_MOST_ROWS", 100_000)  # so that the test is quick
        result = wb.check(graph, [0.5, 2], samples=20_000, max_memory="100MB", **seen)
        assert result.agree is not False, result.checks


RACE = {"first": ("pand", "x", "y"), "x": ("spare", "grid", "a"), "y": ("spare", "grid", "b")}
LATE = {"first": ("pand", "x", "y"), "x": ("spare", "grid", "a"), "y": ("or", "grid", "b")}
TAKEN = {"x": ("spare", "grid", "a", "b"), "y": ("spare", "grid", "b")}


@pytest.mark.parametrize(("gates", "is_brief", "share"), [(RACE, True, 0.5), (LATE, False, 0), (TAKEN, False, 1)])
def test_a_spare_that_is_briefer_than_the_intervals_keeps_its_place_in_an_order(gates, is_brief, share):
    battery = wb.Weibull(1e-4, 2)
    graph = tree(gates, {"grid": WEIBULL, "a": battery, "b": battery if is_brief else WEIBULL})
    result = wb.analyze(graph, 1000, samples=20_000)
    assert result.unreliability == pytest.approx([share * WEAR.cdf(1000)], abs=result.error)
    with pytest.raises(wb.LimitError, match="cannot tell the order"):
        wb.analyze(graph, 1000, method="bn")


def test_a_brief_spare_that_decides_no_order_stays_in_a_network():
    gates = {"first": ("pand", "grid", "x"), "x": ("spare", "grid", "a")}
    result = wb.analyze(tree(gates, {"grid": WEIBULL, "a": wb.Weibull(1e-4, 2)}), 1000)
    assert result.method == "bn"
    assert result.unreliability == pytest.approx([WEAR.cdf(1000)], abs=result.error)


def test_priority_gates_in_both_orders_surely_fail():
    gates = {"top": ("or", "ab", "ba"), "ab": ("pand", "a", "b"), "ba": ("pand", "b", "a")}
    result = wb.analyze(tree(gates, {"a": WEIBULL, "b": WEIBULL}), 1000)
    assert_holds(result, [WEAR.cdf(1000) ** 2], WEAR.mean() * (2 - 2**-0.4))


def test_a_priority_gate_on_lives_that_only_touch_surely_fails():
    graph = tree({"top": ("pand", "a", "b")}, {"a": stats.uniform(0, 1), "b": stats.uniform(1, 1)})
    assert_holds(wb.analyze(graph, 1.5), [0.5], 1.5)


def test_a_chain_that_would_take_minutes_to_list_is_given_up(monkeypatch):
    monkeypatch.setattr("windbn.solvers.dynamic.markov.states._MOST_VISITS", 10)
    result = wb.analyze(tree({"all": ("spare", *"abc")}, dict.fromkeys("abc", 1)), 2)
    assert result.method == "bn"
    assert_holds(result, [stats.gamma(3).cdf(2)], 3)
