"""Hand-built networks with shapes that no model gives yet. Each solver matches brute force, or says that it cannot."""

import math
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np
import pytest

from windbn.formats.open_psa.flattening import flatten
from windbn.inference.engine import Query
from windbn.inference.fast_engine import FastEngine
from windbn.inference.pgmpy_engine import PgmpyEngine
from windbn.model.environment import Factor
from windbn.model.evidence import SeenBand, SeenTime
from windbn.model.families import Exponential
from windbn.model.rules import Wait
from windbn.model.uncertainty import Draws
from windbn.network.discrete import DiscreteVariable, ProbabilityTable, Watch
from windbn.network.exposure import resolve
from windbn.network.quadrature import FIRST_LEVEL, Quadrature
from windbn.network.shapes import UnsupportedNetwork
from windbn.network.variables import EventVariable, GateVariable, RuleVariable, children
from windbn.solvers.bdd.engine import DiagramEngine
from windbn.solvers.dynamic.solver import CHAIN, ModuleSolver
from windbn.solvers.pipeline import Pipeline
from windbn.solvers.sampling.turbines import simulate
from windbn.studies.risk import enumeration, pgmpy_check, recursion
from windbn.studies.risk.sampling_check import failure_counts
from windbn.studies.risk.system import System

MEMORY, TIME, LOOK, SAMPLES = 2**30, 1.0, 0.5, 200_000
TIMES = np.array([TIME])

SITE, WIND = np.array([0.7, 0.3]), np.array([[0.6, 0.1], [0.4, 0.2], [0.0, 0.7]])
ALARM = np.array([[[0.1, 0.3], [0.95, 0.6]], [[0.9, 0.7], [0.05, 0.4]]])  # its state, the gearbox's, the site
RATES = np.array([0.2, 1.0, 3.0])


def modular(query):
    return Pipeline(query, FastEngine, ModuleSolver([CHAIN], np.array([LOOK, TIME]), 1e-6, MEMORY))


ENGINES = {"fast": FastEngine, "pgmpy": PgmpyEngine, "diagram": DiagramEngine, "modules": modular}
each_engine = pytest.mark.parametrize("make", ENGINES.values(), ids=ENGINES)


def failed_by(rate, time):
    return -math.expm1(-rate * time)


def event(rate, parent=None, size=0, state=0, rate_then=None):
    if parent is None:
        return EventVariable((Exponential(rate=rate),))
    lifetimes = Exponential(rate=rate), Exponential(rate=rate_then)
    return EventVariable(lifetimes, {parent: size}, ({parent: frozenset({state})},))


def windy_site():
    """The wind has a discrete parent and two children."""
    return {
        "site": DiscreteVariable.of_table(["inland", "coastal"], SITE),
        "wind": DiscreteVariable.of_table(["low", "mid", "high"], WIND, ["site"]),
        "a": event(0.3, "wind", 3, 2, 2.0),
        "b": event(0.5, "wind", 3, 1, 1.5),
        "top": GateVariable(("a", "b"), 2),
    }


def windy_site_outcomes():
    for site, wind, a, b in product(range(2), range(3), (0, 1), (0, 1)):
        of_a, of_b = failed_by(2.0 if wind == 2 else 0.3, TIME), failed_by(1.5 if wind == 1 else 0.5, TIME)
        chance = SITE[site] * WIND[wind, site] * (of_a if a else 1 - of_a) * (of_b if b else 1 - of_b)
        yield chance, {"site": site, "wind": wind, "a": a, "b": b, "top": a and b, "count": a + b}


def monitored():
    """The alarm has a state node and a root as its parents, and an event as its child."""
    return {
        "site": DiscreteVariable.of_table(["inland", "coastal"], SITE),
        "a": event(0.8, "site", 2, 1, 1.6),
        "a_early": DiscreteVariable.of_state("a", LOOK),
        "alarm": DiscreteVariable.of_table(["quiet", "ringing"], ALARM, ["a_early", "site"]),
        "b": event(1.2, "alarm", 2, 1, 0.1),
        "top": GateVariable(("a", "b"), 2),
    }


def monitored_outcomes():
    for site, when, alarm, b in product(range(2), range(3), range(2), (0, 1)):
        rate = 1.6 if site else 0.8
        of_a = np.diff([0, failed_by(rate, LOOK), failed_by(rate, TIME), 1])[when]
        of_b, a = failed_by(0.1 if alarm else 1.2, TIME), int(when < 2)
        chance = SITE[site] * of_a * ALARM[alarm, min(when, 1), site] * (of_b if b else 1 - of_b)
        yield chance, {"site": site, "alarm": alarm, "a": a, "b": b, "top": a and b, "count": a + b}


def sisters():
    """Two events share one unknown rate."""
    lifetimes = (Exponential(rate=1.0),)
    quadrature = Quadrature((Draws({"rate": RATES}, lifetimes),), lifetimes)
    sister = EventVariable(lifetimes, uncertainty="batch")
    batch = DiscreteVariable.of_parameters(quadrature, "batch")
    return {"batch": batch, "a": sister, "b": sister, "top": GateVariable(("a", "b"), 2)}


def sisters_outcomes():
    for (batch, rate), a, b in product(enumerate(RATES), (0, 1), (0, 1)):
        each = failed_by(rate, TIME)
        chance = (each if a else 1 - each) * (each if b else 1 - each) / len(RATES)
        yield chance, {"batch": batch, "a": a, "b": b, "top": a and b}


def brute_force(outcomes, name, given):
    kept = [(chance, values) for chance, values in outcomes if given.items() <= values.items()]
    joint = np.bincount([values[name] for _, values in kept], [chance for chance, _ in kept])
    return joint / joint.sum()


A_FAILED, HIGH, RINGING = (
    SeenTime("a", -math.inf, TIME, ""),
    SeenBand("wind", "high", ""),
    SeenBand("alarm", "ringing", ""),
)
QUESTIONS = {
    "dependent factor": (windy_site, windy_site_outcomes, [], {}, []),
    "its child seen": (windy_site, windy_site_outcomes, [A_FAILED], {"a": 1}, ["site", "wind"]),
    "the factor seen": (windy_site, windy_site_outcomes, [HIGH], {"wind": 2}, ["site"]),
    "alarm": (monitored, monitored_outcomes, [], {}, []),
    "the alarm seen": (monitored, monitored_outcomes, [RINGING], {"alarm": 1}, ["site", "alarm"]),
    "alarm and cause seen": (monitored, monitored_outcomes, [RINGING, A_FAILED], {"alarm": 1, "a": 1}, ["site"]),
}
each_question = pytest.mark.parametrize("question", QUESTIONS.values(), ids=QUESTIONS)


def assert_engine_agrees(make, network, outcomes, seen, given, unknowns):
    engine = make(Query.of(network(), "top", seen, MEMORY))
    working, failed = brute_force(outcomes(), "top", given)
    assert np.concatenate(engine.cdf_sf(TIMES, FIRST_LEVEL)) == pytest.approx([failed, working], rel=1e-9)
    posteriors = engine.posteriors(FIRST_LEVEL)
    for name in unknowns:
        assert posteriors[name] == pytest.approx(brute_force(outcomes(), name, given), rel=1e-9)


def assert_sample_agrees(network, outcomes, seen, given, unknowns):
    sample = simulate(Query.of(network(), "top", seen, MEMORY), TIMES, SAMPLES, seed=1)
    failed = np.average(sample.lives <= TIME, weights=sample.weights)
    assert failed == pytest.approx(brute_force(outcomes(), "top", given)[1], abs=0.005)
    for name in unknowns:
        shares = np.bincount(sample.bands[name], sample.weights) / sample.weights.sum()
        assert shares == pytest.approx(brute_force(outcomes(), name, given), abs=0.005)


@each_engine
@each_question
def test_engines_take_conditional_tables(make, question):
    assert_engine_agrees(make, *question)


@each_question
def test_sampling_takes_conditional_tables(question):
    assert_sample_agrees(*question)


def test_an_alarm_may_watch_the_inside_of_a_dynamic_module():
    def network():
        watched = monitored()
        top = watched.pop("top")
        spare = {"spare": event(1e9), "both": RuleVariable(Wait(("a", "spare"), 0.0), apart=True)}
        return watched | spare | {"top": GateVariable(("both", "b"), top.votes)}

    # The spare lasts no time, so the answers are those of the static network.
    engine = modular(Query.of(network(), "top", [RINGING], MEMORY))
    expected = partial(brute_force, given={"alarm": 1})
    assert engine.cdf_sf(TIMES, FIRST_LEVEL).cdf == pytest.approx(expected(monitored_outcomes(), "top")[1], rel=1e-5)
    assert engine.posteriors(FIRST_LEVEL)["site"] == pytest.approx(expected(monitored_outcomes(), "site"), rel=1e-5)


def without_reader_of_alarm():
    return monitored() | {"b": event(1.2)}


@pytest.mark.parametrize(("network", "outcomes"), [(windy_site, windy_site_outcomes), (monitored, monitored_outcomes)])
def test_risk_takes_conditional_tables(network, outcomes):
    expected, system = brute_force(outcomes(), "count", {}), System.of(network(), {}, TIME, False, MEMORY)
    rounded = system.scale_for_distribution({"a": 1.0, "b": 1.0}).nearest
    assert system.dependent
    for found in (
        recursion.distribution(system.steps, rounded),
        enumeration.distribution(system.network, system.parts, rounded, MEMORY),
        pgmpy_check.distribution(system.network, TIME, False, rounded, MEMORY).probabilities,
    ):
        assert found[:3] == pytest.approx(expected, rel=1e-9)
    counts = sum(each for _, each in failure_counts(network(), TIME, False, SAMPLES, np.random.default_rng(1)))
    assert np.bincount(counts.astype(int)) / SAMPLES == pytest.approx(expected, abs=0.005)


def test_risk_counts_an_event_that_only_an_unread_alarm_watches():
    system = System.of(without_reader_of_alarm(), {}, TIME, False, MEMORY)
    assert system.mean_counts["a"] == pytest.approx(brute_force(monitored_outcomes(), "a", {})[1])


def test_children_are_found_from_the_network():
    assert children(sisters())["batch"] == ["a", "b"]


@pytest.mark.parametrize(("seen", "given", "unknowns"), [([], {}, []), ([A_FAILED], {"a": 1}, ["batch"])])
def test_pgmpy_and_sampling_take_shared_uncertainty(seen, given, unknowns):
    assert_engine_agrees(PgmpyEngine, sisters, sisters_outcomes, seen, given, unknowns)
    assert_sample_agrees(sisters, sisters_outcomes, seen, given, [])


def by_engine(make, network):
    return make(Query.of(network, "top", [], MEMORY)).cdf_sf(TIMES, FIRST_LEVEL)


SOLVERS = {name: partial(by_engine, make) for name, make in ENGINES.items()} | {
    "sampling": lambda network: simulate(Query.of(network, "top", [], MEMORY), TIMES, 100, seed=1),
    "risk": lambda network: System.of(network, {}, TIME, False, MEMORY).steps,
    "sampled risk": lambda network: list(failure_counts(network, TIME, False, 100, np.random.default_rng(1))),
    "open-psa": lambda network: flatten(network, 1.0, TIME),
}


@pytest.mark.parametrize("solver", sorted(SOLVERS.keys() - {"pgmpy", "sampling"}))
def test_the_others_refuse_shared_uncertainty(solver):
    with pytest.raises(UnsupportedNetwork, match="'batch' is an uncertainty node that several events share"):
        SOLVERS[solver](sisters())


@pytest.mark.parametrize("network", [windy_site, monitored])
def test_open_psa_refuses_conditional_tables(network):
    with pytest.raises(UnsupportedNetwork, match="is a discrete variable with discrete parents"):
        SOLVERS["open-psa"](network())


@pytest.mark.parametrize("solver", ["fast", "diagram", "risk", "sampled risk", "open-psa"])
def test_static_solvers_refuse_a_dynamic_rule(solver):
    network = {"a": event(1.0), "b": event(1.0), "top": RuleVariable(Wait(("a", "b"), 0.0), apart=True)}
    with pytest.raises(UnsupportedNetwork, match="'top' depends on the order of failures"):
        SOLVERS[solver](network)


@dataclass(frozen=True)
class Stranger:
    parents: tuple[str, ...] = ()


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("wind", "reason"),
    [
        (Stranger(), "'wind' is a Stranger, which is no class of variable that it knows"),
        (DiscreteVariable.of_table("xyz", WIND.T, ["site"]), r"'wind' has a table of shape \(2, 3\)"),
        (sisters()["batch"], "'a' has cases on an uncertainty node"),
        (DiscreteVariable.of_table("xyz", WIND * [1, 0.5], ["site"]), "'wind' has a table whose entries are not"),
        (DiscreteVariable.of_table("xyz", [1.5, -0.5, 0]), "'wind' has a table whose entries are not"),
        (DiscreteVariable.of_table("xyz", [math.nan, 0, 1]), "'wind' has a table whose entries are not"),
        (DiscreteVariable.of_table("wxyz", [0.25] * 4), "'a' gives 'wind' 3 states, where it has 4"),
        (event(1.0), "'a' has cases on 'wind', which is no discrete variable"),
        (DiscreteVariable.of_state("site", LOOK), "'wind' reads a discrete variable as if it were a time"),
        (GateVariable(("site",), 1), "'wind' reads a discrete variable as if it were a time"),
    ],
    ids=[
        "unknown class",
        "wrong table",
        "cases on quadrature points",
        "lost probability",
        "negative probability",
        "no number",
        "miscounted states",
        "cases on a time",
        "state of a band",
        "gate over a band",
    ],
)
def test_every_solver_refuses_what_none_knows(solver, wind, reason):
    with pytest.raises(UnsupportedNetwork, match=reason):
        SOLVERS[solver](windy_site() | {"wind": wind})


def test_only_a_state_node_reads_a_time():
    with pytest.raises(ValueError, match="only a state node reads a time"):
        DiscreteVariable(ProbabilityTable("xy", np.full((2, 2), 0.5)), ("a",), watches=Watch("a", LOOK))
    network = {"a": event(1.0), "alarm": DiscreteVariable.of_table("xy", np.eye(2), ["a"])}
    with pytest.raises(UnsupportedNetwork, match="'alarm' has a table over 'a'"):
        SOLVERS["fast"](network | {"top": event(1.0, "alarm", 2, 1, 2.0)})


def on_a_factor(*, shared):
    site = DiscreteVariable.of_factor(Factor(bands=["inland", "coastal"], probabilities=SITE), shared=shared)
    return windy_site() | {"site": site}


@pytest.mark.parametrize("make", [FastEngine, PgmpyEngine])
@pytest.mark.parametrize(
    ("network", "reason"),
    [
        (windy_site() | {"top": GateVariable(("a", "b"), 1, most=1)}, "'top' can work again after failing"),
        (on_a_factor(shared=True), "'site' is a factor that has not been rewritten"),
        ({"a": event(1.0), "top": DiscreteVariable.of_state("a", LOOK)}, "'top' is a discrete variable, so it has no"),
    ],
    ids=["xor", "open factor", "discrete node asked"],
)
def test_engines_refuse_what_they_would_misread(make, network, reason):
    with pytest.raises(UnsupportedNetwork, match=reason):
        by_engine(make, network)


def test_an_observed_uncertainty_node_is_refused_and_not_ignored():
    with pytest.raises(UnsupportedNetwork, match="'batch' is observed, but has no fixed list of states"):
        Query.of(sisters(), "a", [SeenBand("batch", "point_1", "")], MEMORY)


def test_parameters_come_only_from_an_uncertainty_node():
    with pytest.raises(UnsupportedNetwork, match="'a' takes its parameters from 'batch', which is no uncertainty node"):
        SOLVERS["fast"](sisters() | {"batch": DiscreteVariable.of_table("xy", SITE)})


def test_a_table_follows_its_parent_when_that_is_held_in_a_band():
    found = by_engine(FastEngine, resolve(on_a_factor(shared=False), FIRST_LEVEL, {"site": 1}))
    assert found.cdf == pytest.approx(brute_force(windy_site_outcomes(), "top", {"site": 1})[1])


def test_a_table_on_a_factor_whose_time_is_shared_is_refused():
    with pytest.raises(UnsupportedNetwork, match="'wind' has one state for life"):
        by_engine(partial(Pipeline, make_engine=FastEngine), on_a_factor(shared=True))
