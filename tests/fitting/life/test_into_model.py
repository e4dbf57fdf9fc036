"""Known shapes, shifts, parts dead on arrival and failure modes go into a model whole, or are refused."""

import math
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from scipy import stats

import windbn as wb
from tests.support.cases import TABLES

PLAIN = "lifetime: {weibull: {scale: 9000, shape: 2}}"
PRIOR = PLAIN + ", regulation: 0.5"
ZERO_TIME = TABLES / "zero_time.csv"


@pytest.fixture(autouse=True)
def in_folder(folder):
    pass


def model(gear, unit="h", gate="or", more=""):
    Path("model.yaml").write_text(
        f"windbn: 1\ntop: drive\ntime_unit: {unit}\ngates:\n  drive: {{{gate}: [other, gear]}}\n"
        f"events:\n  gear: &gear {{{gear}}}  # from the maker\n  other: *gear\n{more}"
    )
    return {"model": "model.yaml", "output": "new.yaml", "event": "gear"}


def reliability(at, node="gear", file="new.yaml", **given):
    return wb.analyze(wb.load(file), node=node, at=f"{at}h", method="exact", given=given).reliability[0]


def test_a_known_shape_in_the_models_unit():
    wb.fit_life(TABLES / "known_shape.csv", shape=2, **model(PLAIN, "year"))
    assert reliability(50_000) == pytest.approx(math.exp(-((50_000 / 177090) ** 2)), rel=1e-6)


def test_a_known_shape_with_no_failure_has_jeffreys_posterior():
    wb.fit_life(pd.DataFrame({"hours": [3000, 4000], "status": "running"}), shape=2, **model(PLAIN, "day"))
    assert reliability(7000) == pytest.approx((1 + (7000 / 5000) ** 2) ** -0.5, rel=1e-5)


def test_a_prior_is_updated_only_if_it_has_the_known_shape():
    assert wb.fit_life([5000], shape=2, **model(PRIOR)).components[""].posterior
    with pytest.raises(wb.ArgumentError, match=r"not the shape 3.*`prior=False`"):
        wb.fit_life([5000], shape=3, **model(PRIOR))


def test_data_that_conflict_with_a_prior_get_a_warning():
    (warning,) = wb.fit_life([50, 80], shape=2, **model(PRIOR)).warnings
    assert "CONFLICT" in warning


def test_a_shift_is_written_and_never_dropped_for_a_prior():
    arguments = {"data": TABLES / "shifted.csv", "distribution": "shifted_weibull", **model(PRIOR, "day")}
    with pytest.raises(wb.ArgumentError, match=r"no shifted Weibull.*`prior=False`"):
        wb.fit_life(**arguments)
    assert not Path("new.yaml").exists()
    wb.fit_life(**arguments, prior=False)
    assert reliability(20_000) == 1
    assert reliability(25_000) == pytest.approx(stats.weibull_min(1.698, 20487, 9372).sf(25_000), abs=1e-4)


def test_a_share_that_is_dead_on_arrival_is_written_and_can_be_written_again():
    wb.fit_life(ZERO_TIME, shape=1.4669, **model(PLAIN + ", consequences: {cost: 5}"))
    of_rest = math.exp(-((3000 / 5937.0) ** 1.4669))
    assert reliability(3000) == pytest.approx(7 / 8 * of_rest, rel=1e-4)
    assert reliability(3000, "other") == pytest.approx(math.exp(-1 / 9))
    assert wb.load("new.yaml").nodes["gear_dead_on_arrival"]["consequences"] == {"cost": 5}
    assert "# from the maker" in Path("new.yaml").read_text()

    again = pd.DataFrame({"component": "gear", "hours": [0, 1000, 2000, 6000]})
    wb.fit_life(again, shape=1, model="new.yaml", output="again.json")
    assert reliability(3000, file="again.json") == pytest.approx(3 / 4 * math.exp(-1), rel=1e-6)
    notes = wb.fit_life(again[1:], shape=1, model="new.yaml").notes
    assert any("dead on arrival stays" in note for note in notes)


def test_a_share_that_is_dead_on_arrival_goes_beside_an_updated_prior():
    wb.fit_life(ZERO_TIME, shape=2, where="hours!=0", **model(PRIOR))
    of_rest = reliability(3000)
    wb.fit_life(ZERO_TIME, shape=2, **model(PRIOR))
    assert reliability(3000) == pytest.approx(7 / 8 * of_rest)


def test_a_share_that_is_dead_on_arrival_in_a_model_with_no_gate():
    graph = nx.DiGraph(top="gear")
    graph.add_node("gear", probability=0.5)
    wb.fit_life([0, 1000, 2000, 6000], shape=1, model=graph, output="new.yaml")
    assert reliability(3000) == pytest.approx(3 / 4 * math.exp(-1), rel=1e-6)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"more": "common_cause:\n  both: {members: [gear, other], beta: 0.1}\n"}, "common-cause group"),
        ({"gate": "spare"}, "a spare"),
        ({"more": "  gear_in_service: {probability: 0.1}\n"}, "is taken"),
    ],
)
def test_a_share_that_no_gate_can_hold_is_refused(changes, reason):
    with pytest.raises(wb.ArgumentError, match=rf"{reason}.*`where='hours!=0'`.*probability 0.125"):
        wb.fit_life(ZERO_TIME, shape=1, **model(PLAIN, **changes))
    assert not Path("new.yaml").exists()


def test_failure_modes_need_an_event_each():
    arguments = {"data": TABLES / "failure_modes.csv", "shape": 2, **model(PLAIN)}
    with pytest.raises(wb.ArgumentError, match="failure modes of one part"):
        wb.fit_life(**arguments | {"event": {"bearing": "gear", "tooth": "gear"}})
    fit = wb.fit_life(**arguments | {"event": {"bearing": "gear", "tooth": "other"}})
    assert reliability(fit.all_modes[""].b10_life, "drive") == pytest.approx(0.9, abs=1e-6)


def test_too_few_failures_for_an_event_whose_cases_have_no_rate():
    data = pd.DataFrame({"component": "generator", "hours": [30_000, 40_000], "failed": [1, 0]})
    wb.fit_life(data, model="geared_turbine", prior=False, output="new.yaml")
    assert reliability(20_000, "generator", wind="normal") == pytest.approx((1 + 20_000 / 70_000) ** -1.5)
    assert reliability(7600, "generator", wind="high") == pytest.approx(math.exp(-1))
