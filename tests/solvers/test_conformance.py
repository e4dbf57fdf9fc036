"""What every solver in the table must do. A new row of the table is tested here with no further edit.

Each case has a closed form. A solver may refuse a case, but then it must say why, and it must take the first.
"""

import copy
import math
import pickle
from dataclasses import dataclass, field

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import windbn as wb
from tests.solvers.trial.solver import SeriesSolver
from tests.support import dynamic
from tests.support.questions import draw
from tests.support.trees import one_gate, tree
from windbn.model.evidence import Evidence
from windbn.solvers.interface import CauseSolver, ChosenBy, Cost, Output, Task
from windbn.solvers.options import SolverOptions
from windbn.solvers.question import Question
from windbn.solvers.request import Request
from windbn.solvers.table import SOLVERS

TIMES = np.array([0.0, 200.0, 1000.0])
A, B, STORMY = 1e-3, 2e-3, 8e-3
PARTS = [wb.Exponential(rate=A), wb.Exponential(rate=B)]
WIND = {"wind": wb.Factor(bands=["calm", "storm"], probabilities=[0.75, 0.25])}
EXPOSED = {"lifetime": PARTS[0], "cases": [wb.Case(when={"wind": "storm"}, lifetime=wb.Exponential(rate=STORMY))]}
STORM_IF_A_SISTER_WORKS = 1 / (1 + 3 * math.exp((STORMY - A) * 100))


def survival(rate):
    return np.exp(-rate * TIMES)


@dataclass(frozen=True)
class Case:
    model: nx.DiGraph
    reliability: np.ndarray
    mttf: float | None
    evidence: dict = field(default_factory=dict)
    storm: float | None = None


CASES = {
    "series": Case(one_gate("or", PARTS), survival(A + B), 1 / (A + B)),
    "parallel": Case(one_gate("and", PARTS), survival(A) + survival(B) - survival(A + B), 1 / A + 1 / B - 1 / (A + B)),
    "vote": Case(one_gate(2, [PARTS[0]] * 3), 3 * survival(2 * A) - 2 * survival(3 * A), 5 / 6 / A),
    "shared event": Case(
        tree({"top": ("or", "a", "both"), "both": ("and", "a", "b")}, a=PARTS[0], b=PARTS[1]), survival(A), 1 / A
    ),
    "intervention": Case(one_gate("and", PARTS), survival(B), 1 / B, {"force_failed": "e0"}),
    "own observation": Case(
        one_gate("or", PARTS),
        np.exp(-(A + B) * (TIMES - 100).clip(0)),
        100 + 1 / (A + B),
        {"working_at": {"top": 100}},
    ),
    "evidence on the wind": Case(
        tree(environment=WIND, part=EXPOSED, sister=EXPOSED),
        STORM_IF_A_SISTER_WORKS * survival(STORMY) + (1 - STORM_IF_A_SISTER_WORKS) * survival(A),
        STORM_IF_A_SISTER_WORKS / STORMY + (1 - STORM_IF_A_SISTER_WORKS) / A,
        {"working_at": {"sister": 100}},
        STORM_IF_A_SISTER_WORKS,
    ),
    "uncertain rate": Case(
        tree(part={"lifetime": PARTS[0], "uncertainty": {"rate": wb.Uniform(A, B)}}),
        np.append(1, (survival(A) - survival(B))[1:] / ((B - A) * TIMES[1:])),
        math.log(B / A) / (B - A),
    ),
    "cold spare": Case(
        dynamic.tree({"top": ("spare", "a", "b")}, {"a": A, "b": B}),
        (B * survival(A) - A * survival(B)) / (B - A),
        1 / A + 1 / B,
    ),
    "no time to failure": Case(
        one_gate("xor", PARTS), survival(A + B) + (1 - survival(A)) * (1 - survival(B)), mttf=None
    ),
}

every_solver = pytest.mark.parametrize("kind", [*SOLVERS, SeriesSolver], ids=lambda kind: kind.name)


def solver_for(kind, model, evidence=None, *, at=TIMES, node=None, target=None, wanted=Output.ALL):
    """The solver for a question. Its intervals, if it samples, miss the truth once in a million times."""
    question = Question.of(model, at, node=node, target=target, evidence=Evidence.of(**(evidence or {})))
    options = SolverOptions.of(tolerance=None if kind.is_sampled else 1e-2, samples=40_000)
    return kind(Task(Request.of(question, options), options, wanted, ChosenBy.CHECK, confidence=1 - 1e-6))


def test_names_are_distinct_and_each_solver_can_be_named():
    assert len({kind.name for kind in SOLVERS}) == len({(kind.method, kind.engine) for kind in SOLVERS}) == len(SOLVERS)
    for kind in SOLVERS:
        result = wb.analyze(CASES["series"].model, method=kind.method, engine=kind.engine or "fast", samples=100)
        assert (result.method, result.engine) == (kind.method, kind.engine)


@every_solver
@pytest.mark.parametrize("name", CASES)
def test_it_is_within_its_stated_errors_or_refuses(kind, name):
    case = CASES[name]
    solver = solver_for(kind, case.model, case.evidence)
    reason = solver.refusal()
    if reason is not None:
        assert name != "series"
        assert reason[0].islower()
        assert not reason.endswith(".")
        return
    answer = solver.solve()
    assert answer.reliability == pytest.approx(case.reliability, abs=answer.error)
    assert answer.reliability + answer.unreliability == pytest.approx(1, abs=1e-12)
    assert answer.error < 0.02
    assert (answer.sampling is not None) == kind.is_sampled
    assert (answer.life is None) == (case.mttf is None)
    if answer.life:
        assert answer.mttf == pytest.approx(case.mttf, abs=answer.mttf_error)
        assert answer.mttf_error < 0.05 * case.mttf
        assert answer.life.curve.reliability(TIMES) == pytest.approx(case.reliability, abs=2 * answer.error)
    if case.storm is not None:
        assert answer.environment["wind"]["storm"] == pytest.approx(case.storm, abs=0.02 if kind.is_sampled else 1e-9)


@every_solver
@settings(max_examples=6)
@given(st.integers(0, 10**6))
def test_it_agrees_with_brute_force_on_random_trees(kind, seed):
    model, node, evidence, truth, noise = draw(seed, instants=False)
    assume(truth.evidence() > 0.01)
    solver = solver_for(kind, model, evidence, node=node, wanted=Output.NONE)
    if solver.refusal() is None and solver.costs_at_most(Cost.LARGE):
        answer = solver.solve()
        assert answer.unreliability == pytest.approx(truth.unreliability(node, TIMES), abs=answer.error + noise)


@every_solver
def test_it_gives_the_density_and_the_target_times(kind):
    answer = solver_for(kind, CASES["series"].model, target=0.5).solve()
    assert answer.life.target_times == pytest.approx([math.log(2) / (A + B)], rel=0.05 if kind.is_sampled else 1e-6)
    assert answer.density is not None or kind.is_sampled
    assert answer.density is None or answer.density == pytest.approx((A + B) * survival(A + B), rel=1e-6)


@every_solver
def test_an_output_that_is_not_wanted_is_none_and_the_others_stay(kind):
    model = CASES["series"].model
    whole, brief = (solver_for(kind, model, wanted=wanted).solve() for wanted in (Output.ALL, Output.NONE))
    assert (brief.density, brief.environment, brief.parameters) == (None, None, None)
    assert whole.environment == {}
    assert (brief.reliability.tolist(), brief.mttf) == (whole.reliability.tolist(), whole.mttf)


@every_solver
def test_its_cost_is_one_place_on_the_scale(kind):
    solver = solver_for(kind, CASES["series"].model)
    affordable = [solver.costs_at_most(cost) for cost in Cost]
    assert affordable == sorted(affordable)
    assert solver.costs_at_most(Cost.LARGE)


@every_solver
def test_it_keeps_the_models_notes_and_leaves_the_model_alone(kind):
    model = one_gate("or", PARTS)
    model.graph["notes"] = ["The rates are synthetic."]
    before = copy.deepcopy(model)
    answer = pickle.loads(pickle.dumps(solver_for(kind, model).solve()))  # as from a worker
    assert answer.notes[0].text == "The rates are synthetic."
    assert nx.utils.graphs_equal(model, before)


@every_solver
def test_it_never_answers_under_impossible_evidence(kind):
    solver = solver_for(kind, CASES["series"].model, {"failed_by": {"e0": 10}, "working_at": {"top": 20}})
    if solver.refusal() is None:
        # A sample cannot tell the impossible from the very rare, and says only that no turbine fits.
        with pytest.raises(wb.LimitError if kind.is_sampled else wb.ImpossibleEvidenceError):
            solver.solve()


@pytest.mark.parametrize(
    "kind", [kind for kind in SOLVERS if issubclass(kind, CauseSolver)], ids=lambda kind: kind.name
)
def test_it_finds_the_causes_if_it_says_that_it_can(kind):
    causes = solver_for(kind, tree({"top": ("or", "a", "both"), "both": ("and", "b", "c")}, a=0.1, b=0.2, c=0.3), at=1)
    found = causes.causes(cut_sets=5)
    assert found.probability == pytest.approx(1 - 0.9 * 0.94)
    assert [(set(events), chance) for events, chance in found.cut_sets.most_probable] == [
        ({"a"}, pytest.approx(0.1)),
        ({"b", "c"}, pytest.approx(0.06)),
    ]
    assert found.effects["b"].birnbaum == pytest.approx(0.9 * 0.3)
