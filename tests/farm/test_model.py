"""A farm's keys, intensities and dotted paths."""

import dataclasses

import numpy as np
import pytest
from scipy import stats

import windbn as wb
from tests.support.farms import one_mode, tree
from windbn.farm.model.intensities import PowerLaw
from windbn.farm.model.paths import FarmPaths
from windbn.farm.model.plan import farm_record, read_farm
from windbn.model.paths import dotted


@pytest.fixture
def paths():
    turbine = {"model": tree("or", gearbox={"lifetime": wb.Weibull(5, 2)}), "repair_h": 9}
    weather = {"waves": {"distribution": stats.gamma(3, scale=0.4)}}
    return FarmPaths(one_mode(2, 5, technicians=4, vessels={"boat": {}}, turbine=turbine, weather=weather))


def test_the_checked_keys_are_those_that_a_user_can_write():
    assert farm_record().names == tuple(each.name for each in dataclasses.fields(wb.Farm))


def test_a_power_law_counts_from_age_zero_and_may_have_no_failures():
    ages = np.array([0.0, 1.0, 3.0])
    law = PowerLaw(rho=0.5, beta=2, age=7)
    assert law.cumulative_hazard(ages) == pytest.approx([0, 0.5, 4.5])
    assert law.time_of_hazard(law.cumulative_hazard(ages)) == pytest.approx(ages)
    for repair in ("minimal", "replace"):
        farm = one_mode({"power_law": {"rho": 0, "beta": 2}}, turbines=2, mode={"repair": repair})
        assert wb.simulate(farm, runs=1).failures_per_turbine.mean == 0


@pytest.mark.parametrize(
    ("path", "whole"),
    [
        ("technicians", "technicians.count"),
        ("fault.rate", "failures.fault.intensity.constant.rate"),
        ("boat.charter_days", "vessels.boat.charter_days"),
        ("waves.shape", "weather.waves.distribution.gamma.shape"),
        ("gearbox.scale", "turbine.model.events.gearbox.lifetime.weibull.scale"),
        ("turbine.gearbox.shape", "turbine.model.events.gearbox.lifetime.weibull.shape"),
    ],
)
def test_a_path_finds_its_number_and_a_copy_has_the_new_value(path, whole, paths):
    number = paths.find(path)
    assert dotted(number.place) == whole
    assert paths.find(whole).place == number.place
    assert FarmPaths(paths.with_values({number.place: 7.0})).find(path).value == 7


def test_a_path_that_neither_the_farm_nor_its_tree_has_gets_the_farms_advice(paths):
    with pytest.raises(wb.ArgumentError, match=r"unknown path 'boat.cont'. Did you mean 'vessels.boat.count'"):
        paths.find("boat.cont")


def test_an_intensity_with_keys_that_are_not_text_is_refused():
    with pytest.raises(wb.ModelError, match="needs exactly one of"):
        read_farm(one_mode({1: 2, 3: 4}))
