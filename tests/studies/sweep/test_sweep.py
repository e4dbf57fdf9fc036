import csv
import json
import math
import random
import socket
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

import windbn as wb
from tests.support.brute_force import BruteForce
from tests.support.questions import draw
from tests.support.trees import one_gate, tree
from windbn.base import parallel
from windbn.cli.main import main
from windbn.studies.sweep import tree_sweep as sweep


def run(capsys, *arguments, status=0):
    with pytest.raises(SystemExit, match=str(status)):
        main(["sweep", *arguments])
    return capsys.readouterr()


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_reweighted_climates_against_brute_force(seed):
    model, node, evidence, _, noise = draw(seed)
    vary = {"wind.shape": [1.5, 3], "site.coast": [0.2, 0.9], "wind.edges.2": [12, 18], "wind.scale": [9, 14]}
    result = wb.sweep(model, vary, [300, 1000], node=node, tolerance=1e-3, **evidence)
    assert result.analyses <= 6
    point = random.Random(seed).choice(result.points)
    shape, coast, edge, scale = point.parameters.values()
    factors = model.graph["environment"]
    factors["wind"] = replace(factors["wind"], distribution=wb.Weibull(scale, shape), edges=[8, edge])
    factors["site"] = replace(factors["site"], probabilities=[1 - coast, coast])
    expected = BruteForce(model, **evidence).unreliability(node, [300, 1000])
    assert point.unreliability == pytest.approx(expected, abs=1e-7 + 10 * noise)
    direct = wb.analyze(model, node=node, tolerance=1e-3, **evidence)
    assert point.mttf == pytest.approx(direct.mttf, abs=point.mttf_error + direct.mttf_error)


def test_a_band_that_the_model_all_but_rules_out_can_be_swept_to():
    wind = wb.Factor(distribution=wb.Weibull(1, 2), bands=["low", "high"], edges=[30])
    model = tree(
        a={"probability": 0.1, "cases": [wb.Case({"wind": "high"}, probability=0.5)]}, environment={"wind": wind}
    )
    result = wb.sweep(model, {"wind.mean": [1, 20, 30 * special.gamma(1.5)]})
    assert result.unreliability[[0, 2], 0] == pytest.approx([0.1, 0.1 + 0.4 / math.e])


@pytest.mark.parametrize("family", [wb.Uniform(0, 10), stats.uniform(0, 10)], ids=["named", "scipy"])
def test_impossible_evidence_names_the_point(family):
    wind = wb.Factor(distribution=family, bands=["low", "high"], edges=[5])
    model = tree(
        a={"probability": 0, "cases": [wb.Case({"wind": "high"}, probability=0.5)]}, environment={"wind": wind}
    )
    assert wb.sweep(model, {"wind.edge": [2, 4, 8]}).unreliability[:, 0] == pytest.approx([0.4, 0.3, 0.1])
    for values in ([2, 4, 20], [20]):
        with pytest.raises(wb.ImpossibleEvidenceError, match=r"^at wind\.edges\.1=20, impossible"):
            wb.sweep(model, {"wind.edge": values}, failed_by={"a": 0})


WIND = {"wind": wb.Factor(distribution=wb.Weibull(10, 2), bands=["low", "high"], edges=[10])}
CASE = wb.Case({"wind": "high"}, wb.Exponential(rate=1))
SCALED = {"lifetime": wb.Exponential(rate=1), "scaling": {"wind": wb.Scaling(of="hazard", power=1, reference=10)}}


@pytest.mark.parametrize(
    ("event", "path", "value", "reliability"),
    [
        (wb.Weibull(5, 2), "a.b.scale", 2, math.exp(-0.25)),
        (wb.Weibull(5, 2), "events.a.b.lifetime.weibull.shape", 1, math.exp(-0.2)),
        (wb.Weibull(5, 2), "a.b.scale", "120min", math.exp(-0.25)),
        (wb.Weibull(5, 2), "a.b.mean", special.gamma(1.5), math.exp(-1)),
        (wb.Exponential(mean=5), "a.b.rate", 2, math.exp(-2)),
        (wb.Lognormal(3, 1), "a.b.median", 1, 0.5),
        (stats.lomax(2), "a.b.c", 3, 1 / 8),
        (0.5, "a.b.probability", 0.25, 0.75),
        (wb.Normal(1, 1e-3), "a.b.regulation", 0.5, 0.5),
        ({"probability": 0, "cases": [CASE]}, "a.b.cases[1].rate", 2, 1 - (1 - math.exp(-2)) / math.e),
        (
            {"lifetime": wb.Exponential(rate=1), "uncertainty": {"rate": wb.Gamma(2, 1)}},
            "a.b.uncertainty.rate.shape",
            3,
            1 / 8,
        ),
        (
            {"probability": 0.1, "uncertainty": {"probability": [0.1, 0.3]}},
            "a.b.uncertainty.probability.mean",
            0.4,
            0.6,
        ),
        (SCALED, "a.b.scaling.wind.power", 2, 0.5),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_paths(event, path, value, reliability):
    model = tree(environment=WIND, **{"a.b": event})
    before = dict(model.nodes["a.b"])
    assert wb.sweep(model, {path: value}, 1, tolerance=1e-2).reliability == pytest.approx(np.array([[reliability]]))
    assert model.nodes["a.b"] == before


def test_a_vote_and_a_groups_members_change_as_one():
    model = one_gate(1, [0.5, 0.5])
    model.graph["common_cause"] = {"pair": wb.CommonCause(members=["e0", "e1"], beta=0.5)}
    result = wb.sweep(model, {"top.k": [1, 2], "pair.beta": [0, 1], "e1.probability": 0.1})
    assert result.unreliability[:, 0] == pytest.approx([0.19, 0.1, 0.01, 0.1])


def test_time_share_is_not_reweighted(turbine):
    turbine.graph["exposure"] = "time_share"
    result = wb.sweep(turbine, {"wind.scale": [6, 10, 14]}, 8760, uncertainty=False)
    assert (result.analyses, result.reliability[2, 0]) == (3, pytest.approx(0.5445309, abs=1e-7))


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ("wind.scal=6", "unknown path 'wind.scal'. Did you mean 'wind.scale'"),
        ("gearbx.scale=6", "Did you mean 'gearbox.scale'"),
        ("wind.edges.0=6", "unknown path"),
        ("wind.scale=6,8,-1", "wind.scale=-1 is out of range"),
        ("wind.mean=6,8,0", "wind.mean=0 is out of range"),
        ("gearbox.regulation=0.1,0.5,1", "gearbox.regulation=1 is out of range"),
        ("gearbox.shape=1,nan", "must be finite numbers"),
        ("gearbox.shape=1,,2", "must be finite numbers"),
        ("gearbox.scale=100,000", "Write thousands with no separator"),
        ("wind.scale=6:20", "FIRST:LAST:COUNT"),
        ("wind.scale=6:20:0.5", "FIRST:LAST:COUNT"),
        ("wind.scale", "PATH=VALUES"),
        ("wind.scale=6,7,8 --vary wind.mean=6", "both set the size"),
        ("wind.scale=6 --vary environment.wind.scale=7", "varied twice"),
        ("wind.scale=1:9:2000 --vary wind.shape=1:2:2000", "limit is 1,000,000"),
        ("gearbox.regulation=0.2 --no-uncertainty", "no effect"),
        ("wind.scale=6 --jobs 0", "jobs must be"),
        ("wind.scale=6 --plot x.doc", "must end in one of .png"),
        ("wind.scale=6 --csv nowhere/x.csv", "there is no folder"),
    ],
)
def test_bad_input_is_refused_before_any_work(monkeypatch, capsys, vary, words):
    monkeypatch.setattr(sweep, "spread", lambda *_: pytest.fail("the work started"))
    assert words in run(capsys, "geared_turbine", "--vary", *vary.split(), status=2).err


def test_a_parameter_that_a_prior_replaces_is_refused():
    model = tree(a={"lifetime": wb.Exponential(mean=5), "uncertainty": {"rate": wb.Gamma(2, 1)}})
    with pytest.raises(wb.ArgumentError, match="a prior takes its place"):
        wb.sweep(model, {"a.mean": [1, 2]})


def test_json_csv_and_plot(folder, capsys):
    wb.save(tree(**{"=1+1": wb.Exponential(rate=1)}), "model.yaml")
    output = run(
        capsys,
        "model.yaml",
        "--vary",
        "=1+1.rate=1:2:3",
        "--at",
        "1,2",
        "--json",
        "--csv",
        "out.csv",
        "--plot",
        "out.svg",
    ).out
    point = json.loads(output)["points"][1]
    assert point["parameters"] == {"=1+1.rate": 1.5}
    assert (point["reliability"], point["mttf"]) == (
        pytest.approx(np.exp([-1.5, -3])),
        pytest.approx(1 / 1.5, rel=1e-4),
    )
    header, *rows = csv.reader((folder / "out.csv").read_text().splitlines())
    assert (header[:3], len(rows), float(rows[3][2])) == (
        ["'=1+1.rate", "time", "reliability"],
        6,
        point["reliability"][1],
    )
    assert "<svg" in (folder / "out.svg").read_text()


VARY = {"gearbox.scale": [1e5, 2e5, 3e5], "wind.scale": [6, 10, 14]}


def test_more_processes_give_the_same_result(turbine):
    assert wb.sweep(turbine, VARY, jobs=2).to_dict() == wb.sweep(turbine, VARY).to_dict()


@pytest.mark.filterwarnings("ignore")  # Dask's own, as it starts and stops
def test_so_does_a_real_cluster(turbine):
    from distributed import Client, LocalCluster

    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        assert (
            wb.sweep(turbine, VARY, scheduler=cluster.scheduler_address).to_dict() == wb.sweep(turbine, VARY).to_dict()
        )
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) == 3
        with pytest.raises(wb.ImpossibleEvidenceError, match=r"at a\.probability=0"):
            wb.sweep(tree(a=0.5), {"a.probability": [0.1, 0]}, failed_by={"a": 0}, scheduler=client)


@pytest.mark.filterwarnings("ignore")
def test_a_scheduler_that_does_not_answer_is_an_error(turbine, monkeypatch):
    monkeypatch.setattr(parallel, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(wb.ArgumentError, match="no Dask scheduler answers"):
            wb.sweep(turbine, VARY, scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_each_tolerance_that_was_not_met_has_its_note():
    """With a shape of 1 the spare has a Markov chain, so that point aims for a finer tolerance than the other."""
    model = tree({"top": ("spare", "a", "b")}, a=wb.Weibull(1000, 1), b=wb.Exponential(rate=1e-3))
    notes = " ".join(wb.sweep(model, {"a.shape": [1, 2]}, 500, max_iterations=2).notes)
    assert "The tolerance of 1e-07 was not met" in notes
    assert "The tolerance of 0.0001 was not met" in notes


def test_two_notes_that_begin_alike_are_both_kept(turbine):
    start = "These rates come from the survey of the fleet in "
    turbine.graph["notes"] = [f"{start}2019.", f"{start}2020.", "The hazard are finite differences: a user's words."]
    assert wb.sweep(turbine, {"wind.scale": [6, 8, 10]}).notes == tuple(turbine.graph["notes"])
    assert wb.sensitivity(turbine, vary="gearbox.scale", uncertainty=False).notes == tuple(turbine.graph["notes"])


def test_a_farm_takes_none_for_a_trees_argument_and_refuses_a_value(capsys):
    farm = wb.Farm(turbines=1, years=1, failures={"fault": {"intensity": 1, "repair_h": 9}})
    unset = dict.fromkeys(("method", "engine", "max_iterations", "max_memory", "uncertainty"))
    assert len(wb.sweep(farm, {"fault.repair_h": [1, 2]}, runs=2, **unset).points) == 2
    refused = run(capsys, "offshore_farm", "--vary", "turbines=1,2", "--no-uncertainty", status=2)
    assert "--no-uncertainty has no meaning for a farm" in refused.err
