"""A turbine's stops, as opposed to its parts' failures."""

import math

import pytest

import windbn as wb
from tests.support.farms import agrees, one_mode, tree
from windbn.farm.text import simulation


def test_a_redundant_pair_stops_as_theory_says():
    # Each part fails at the rate r and is mended in the time d, by a crew of its own. The pair stops when one part
    # fails while the other is being mended, so each part is down for a share q = r d / (1 + r d) of the time, and the
    # stops come at the rate 2 r q (1 - q). That no part fails in a stop changes nothing, since both are down then.
    rate, repair_years, years = 4, 0.05, 10
    part = {"lifetime": wb.Exponential(rate=rate)}
    turbine = {"model": tree("and", a=part, b=part), "repair_h": repair_years * 8760}
    result = wb.simulate(wb.Farm(turbines=20, years=years, turbine=turbine), runs=10)
    down = rate * repair_years / (1 + rate * repair_years)
    assert agrees(result.stops_per_turbine, 2 * rate * down * (1 - down) * years)
    assert agrees(result.failures_per_turbine, 2 * rate * (1 - down) * years)
    assert math.fsum(year.stops_per_turbine.mean for year in result.by_year) == pytest.approx(
        result.stops_per_turbine.mean
    )
    assert result.to_dict()["stops_per_turbine"]["low"] == result.stops_per_turbine.low
    assert list(result.to_frame())[-3] == "stops_per_turbine"
    assert "stops of a turbine" in str(simulation(result))


def test_every_failure_of_a_mode_is_a_stop_and_no_service_is():
    services = {"yearly": {"every_years": 1, "work_h": 10}}
    result = wb.simulate(one_mode(3, 10, turbines=5, years=2, services=services), runs=3)
    assert result.stops_per_turbine == result.failures_per_turbine
    assert result.stops_per_turbine.mean > 0
