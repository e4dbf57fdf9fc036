import json
from dataclasses import replace

import pytest

import windbn as wb
from tests.support.trees import one_gate, tree
from windbn.base.arrays import CdfSf
from windbn.cli.main import main
from windbn.inference.fast_engine import FastEngine
from windbn.model.evidence import Evidence
from windbn.solvers.bdd.engine import DiagramEngine
from windbn.solvers.bdd.solver import DiagramSolver
from windbn.solvers.interface import Task
from windbn.solvers.options import SolverOptions
from windbn.solvers.question import Question
from windbn.solvers.request import Request
from windbn.solvers.sampling import solver as sampled
from windbn.solvers.sampling import turbines
from windbn.solvers.selection import solve_request
from windbn.studies.reliability.check import _compare

PAIR = one_gate("or", [wb.Weibull(1000, 2), wb.Exponential(mean=3000)])


def disagreeing(result):
    return [check.method for check in result.checks if not check.agree]


def test_all_four_agree_on_the_turbine(turbine):
    result = wb.check(turbine, [1000, 8760], failed_by={"safety": 1000}, samples=100_000, tolerance=1e-3)
    assert (result.agree, list(result.solvers), len(result.checks)) == (True, ["bn", "pgmpy", "exact", "sample"], 6)
    assert result.to_frame().shape[0] == 8


@pytest.mark.parametrize(("engine", "name"), [(FastEngine, "bn"), (DiagramEngine, "exact")])
@pytest.mark.parametrize("at", [500, 1e-9])
def test_a_solver_that_is_slightly_wrong_is_caught(monkeypatch, engine, name, at):
    """At 1e-9 h the probability is 3e-13, so no absolute tolerance would notice."""
    right = engine.cdf_sf
    monkeypatch.setattr(engine, "cdf_sf", lambda self, times, level: CdfSf(*right(self, times * 1.00002, level)))
    result = wb.check(PAIR, at, samples=1000, tolerance=1e-3)
    assert result.agree is False
    assert [name in pair for pair in disagreeing(result)] == [True, True]


def test_a_wrong_sampler_is_caught_and_the_command_exits_1(monkeypatch, capsys, folder):
    def late(*arguments):
        sample = turbines.simulate(*arguments)
        return replace(sample, lives=sample.lives * 1.03)

    wb.save(PAIR, "pair.yaml")
    command = ["check", "pair.yaml", "--at", "500", "--samples", "200000", "--tolerance", "1e-3"]
    with pytest.raises(SystemExit, match="0"):
        main([*command, "--json"])
    assert json.loads(capsys.readouterr().out)["agree"] is True
    monkeypatch.setattr(sampled, "simulate", late)
    with pytest.raises(SystemExit, match="1"):
        main(command)
    assert "The solvers DISAGREE" in capsys.readouterr().out


def test_a_wrong_posterior_is_caught(monkeypatch, turbine):
    monkeypatch.setattr(DiagramEngine, "posteriors", lambda self, level: {})
    result = wb.check(turbine, node="yaw", failed_by={"yaw": 100}, samples=1000, tolerance=1e-3)
    assert disagreeing(result) == ["bn and exact", "pgmpy and exact", "exact and sample"]


def test_solvers_that_do_not_apply_are_named_with_the_reason():
    model = tree({"top": ("xor", "a", "b")}, a=0.1, b=wb.Weibull(9000, 2))
    result = wb.check(model, samples=10_000)
    assert (result.agree, list(result.solvers)) == (True, ["exact", "sample"])
    assert "'top' is a 'xor' gate" in result.skipped["bn"]
    with pytest.raises(wb.ArgumentError, match="holds times to failure"):
        wb.check(model, method="bn")


def test_one_solver_alone_confirms_nothing():
    model = tree({"top": ("xor", "a", "both"), "both": ("and", "a", "b")}, a=1e-9, b=0.5)
    result = wb.check(model, failed_by={"both": 1}, samples=1000)
    assert (result.agree, list(result.solvers)) == (None, ["exact"])


def test_the_allowance_for_an_instant_follows_the_evidence_and_not_its_words():
    """A state that "was failed at" a time is no instant, so a probability of 1e-20 is still held to its digits."""
    model = tree({"top": ("and", "rare", "idle"), "idle": ("not", "b")}, rare=1e-20, b=0.5)
    result = wb.check(model, 1, failed_by={"idle": 1}, samples=1000)
    assert result.solvers["exact"].evidence == ("idle was failed at 1 h",)
    request = Request.of(Question.of(model, 1, evidence=Evidence.of(failed_by={"idle": 1})), SolverOptions())
    right = solve_request(request, SolverOptions())
    wrong = replace(right, probabilities=CdfSf(2 * right.unreliability, right.reliability))
    solver = DiagramSolver(Task(request, SolverOptions()))
    assert _compare(solver, solver, right, wrong).agree is False
