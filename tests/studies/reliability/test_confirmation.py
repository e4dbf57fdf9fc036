"""What check says of the precision to which it has confirmed an answer, above all when a solver is wrong on purpose."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import windbn as wb
from tests.support.cases import MODELS
from tests.support.trees import one_gate, tree
from windbn.inference.solution import Solution
from windbn.network.quadrature import Axis
from windbn.solvers import table
from windbn.solvers.network import NetworkSolver, PgmpySolver
from windbn.studies.reliability import text

LOMAX = tree(a={"lifetime": wb.Exponential(rate=1), "uncertainty": {"rate": stats.gamma(4, scale=1 / 4)}})


@pytest.fixture
def without_pgmpy(monkeypatch):
    monkeypatch.setattr(table, "SOLVERS", [each for each in table.SOLVERS if each is not PgmpySolver])


def test_a_wrong_module_that_sampling_is_too_coarse_to_see_is_not_called_confirmed(monkeypatch):
    right = NetworkSolver.solve

    def wrong(self):
        answer = right(self)
        return replace(answer, life=replace(answer.life, mttf=answer.mttf + 17))

    monkeypatch.setattr(NetworkSolver, "solve", wrong)
    monkeypatch.setattr(PgmpySolver, "costs_at_most", lambda self, cost: False)
    model = wb.load(MODELS / "spare_two_times.yaml")
    result = wb.check(model, failed_at={"main": 2000, "pumps": 7000}, samples=20_000)
    reliability, mean_life = result.confirmed
    assert result.agree
    assert [(each.by, each.is_far_short) for each in result.confirmed] == [("sample", True)] * 2
    assert mean_life.stated_error < abs(result.solvers["bn"].mttf - 21337.82) < mean_life.precision
    assert abs(result.solvers["bn"].unreliability[0] - 0.4755076) < reliability.precision
    (note,) = result.to_dict()["notes"]
    assert "far short" in note
    assert "samples" in note
    assert note in text.comparison(result)


def test_two_solvers_with_one_network_for_a_module_do_not_confirm_each_other():
    model = tree({"pumps": ("spare", "a", "b")}, a=wb.Weibull(1, 2), b=wb.Weibull(1, 2))
    result = wb.check(model, 1, samples=2000, tolerance=1e-2)
    assert (result.checks[0].method, result.checks[0].precision) == ("bn and pgmpy", None)
    assert result.confirmed[0].by == "sample"
    assert "bn and pgmpy share the network" in result.notes[0]


@pytest.mark.usefixtures("without_pgmpy")
def test_a_right_answer_is_confirmed_closely_and_gets_no_note():
    result = wb.check(LOMAX, 2, samples=1000)
    reliability, mean_life = result.confirmed
    assert result.notes == ()
    assert abs(result.solvers["bn"].reliability[0] - 1.5**-4) <= reliability.precision < 1e-6
    assert abs(result.solvers["bn"].mttf - 4 / 3) <= mean_life.precision < 1e-4
    assert "Independently of bn, the reliability is confirmed to" in text.comparison(result)


@pytest.mark.usefixtures("without_pgmpy")
@pytest.mark.parametrize(
    ("model", "evidence", "mean"),
    [
        (tree(a=wb.Normal(42000, 1)), {}, 42000),
        (tree(a=wb.Weibull(10, 60)), {}, 10 * math.gamma(1 + 1 / 60)),
        (one_gate("or", [wb.Exponential(rate=1)] * 2), {"node": "e0", "failed_at": {"e0": 1.5}}, 1.5),
        (one_gate("or", [wb.Exponential(rate=1)] * 2), {"force_failed": "e0"}, 0),
    ],
)
def test_a_mean_life_is_confirmed_where_the_reliability_falls_suddenly(model, evidence, mean):
    result = wb.check(model, 1, samples=1000, **evidence)
    mean_life = result.confirmed[1]
    assert (result.notes, mean_life.by) == ((), "exact")
    assert abs(result.solvers["bn"].mttf - mean) <= mean_life.precision <= 2e-6 * mean


@pytest.mark.usefixtures("without_pgmpy")
def test_a_tail_too_heavy_for_the_second_rule_contradicts_nothing():
    model = tree(a={"lifetime": wb.Exponential(rate=1), "uncertainty": {"rate": wb.Gamma(1.01, 1)}})
    result = wb.check(model, 2, samples=1000)
    assert result.solvers["bn"].mttf == pytest.approx(100)
    assert "no independent method confirms the mean life" in result.notes[0]


@pytest.mark.usefixtures("without_pgmpy")
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_lognormal_prior_is_confirmed_with_no_warning_from_numpy():
    model = tree(a={"lifetime": wb.Exponential(rate=1), "uncertainty": {"rate": wb.Lognormal(0, 0.5)}})
    mean_life = wb.check(model, 1, samples=1000).confirmed[1]
    assert mean_life.precision < 1e-5


@pytest.mark.usefixtures("without_pgmpy")
def test_a_wrong_quadrature_that_all_solvers_share_is_found(monkeypatch):
    right = Axis.grid

    def wrong(self, level):
        grid = right(self, level)
        return replace(grid, values=({"rate": 1.001 * grid.values[0]["rate"]},))

    monkeypatch.setattr(Axis, "grid", wrong)
    result = wb.check(LOMAX, 2, samples=1000)
    assert result.agree
    assert result.confirmed[0].precision == pytest.approx(1.5**-4 - 1.5005**-4, rel=0.01)
    assert "differs from bn by more than their errors" in result.notes[0]


@pytest.mark.usefixtures("without_pgmpy")
def test_a_wrong_mean_life_that_all_solvers_share_is_found(monkeypatch):
    monkeypatch.setattr(Solution, "mttf", property(lambda self: 1.01 * self.discretization.mean_life.value))
    result = wb.check(tree(a=wb.Weibull(1, 0.5)), 1, samples=1000)
    assert result.agree
    assert [each.is_far_short for each in result.confirmed] == [False, True]
    assert result.confirmed[1].precision == pytest.approx(0.01 * math.gamma(3), rel=0.02)


@pytest.mark.usefixtures("without_pgmpy")
def test_a_difference_beyond_the_stated_errors_disagrees_however_small(monkeypatch):
    right = NetworkSolver.solve

    def wrong(self):
        answer = right(self)
        return replace(answer, probabilities=answer.probabilities._replace(cdf=answer.unreliability * (1 + 1e-9)))

    monkeypatch.setattr(NetworkSolver, "solve", wrong)
    assert wb.check(tree(a=wb.Exponential(rate=0.1)), 1, samples=1000).agree is False


def test_sampling_confirms_no_digit_of_a_tiny_probability():
    result = wb.check(one_gate("xor", [1e-9, 1e-9]), samples=1000)
    (reliability,) = result.confirmed
    assert (result.agree, reliability.by, reliability.is_far_short) == (True, "sample", True)
    assert reliability.precision == pytest.approx(-np.log(5e-7) / 1000, rel=0.02)


@pytest.mark.usefixtures("without_pgmpy")
@pytest.mark.parametrize(("extra", "agree"), [(1e-16, True), (5e-15, False)])
def test_an_instant_excuses_only_the_chance_of_a_second_failure_within_it(monkeypatch, extra, agree):
    """The instant is 2.2e-16 wide, and the hazards add up to 2."""
    right = NetworkSolver.solve

    def wrong(self):
        answer = right(self)
        return replace(answer, probabilities=answer.probabilities._replace(cdf=answer.unreliability + extra))

    monkeypatch.setattr(NetworkSolver, "solve", wrong)
    model = one_gate("and", [wb.Exponential(rate=1)] * 2)
    assert wb.check(model, 1.2, failed_at={"e0": 1}, working_at={"e1": 1.5}, samples=1000).agree is agree


@pytest.mark.usefixtures("without_pgmpy")
def test_posteriors_are_not_held_to_the_error_of_a_reliability_that_is_certain():
    on_coast = wb.Case(when={"site": "coast"}, lifetime=wb.Exponential(rate=12))
    pump = {"lifetime": wb.Exponential(rate=2.5), "uncertainty": {"rate": wb.Gamma(4, 0.62)}, "cases": [on_coast]}
    model = tree({"top": ("and", "valve", "pump")}, valve=0.2, pump=pump)
    model.graph["environment"] = {"site": wb.Factor(bands=["inland", "coast"], probabilities=[0.9, 0.1])}
    result = wb.check(model, 1, node="valve", failed_by={"top": 1}, samples=1000)
    posteriors = [result.solvers[name].environment["site"]["coast"] for name in ("bn", "exact")]
    assert abs(posteriors[0] - posteriors[1]) > result.solvers["bn"].error + result.solvers["exact"].error
    assert result.agree


@pytest.mark.usefixtures("without_pgmpy")
def test_a_mean_life_is_confirmed_though_the_lifetimes_span_more_than_floating_point_can_divide():
    result = wb.check(tree(a=wb.Weibull(scale=10, shape=0.02)), samples=100)
    _, mean_life = result.confirmed
    true_error = abs(result.solvers["bn"].mttf - 10 * math.gamma(1 + 1 / 0.02))
    assert mean_life.by == "exact"
    assert true_error <= mean_life.precision < mean_life.stated_error
