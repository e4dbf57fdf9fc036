import math
from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate, stats

import windbn as wb
from tests.support.farms import agrees, hourly, one_mode, tree
from windbn.farm.model import intensities

BATHTUB = {"rate": 2, "burn_in_until": 1.5, "burn_in_beta": 0.5, "wear_out_from": 6, "wear_out_beta": 3}


def power_law(rho, beta):
    return {"power_law": {"rho": rho, "beta": beta}}


@pytest.mark.parametrize(("beta", "age"), [(0.6, 0), (1.5, 0), (1.5, 4)])
def test_with_instant_repair_the_count_is_rho_t_to_the_beta(beta, age):
    result = wb.simulate(one_mode(power_law(0.8, beta), years=7.5, age=age), runs=30)
    assert agrees(result.failures_per_turbine, 0.8 * ((7.5 + age) ** beta - age**beta))
    assert agrees(result.by_year[0].failures_per_turbine, 0.8 * ((1 + age) ** beta - age**beta))
    assert (result.time_availability.mean, len(result.by_year)) == (1, 8)


def test_a_bathtub_follows_its_three_phases():
    def rate(age):
        return 2 * ((age / 1.5) ** -0.5 if age < 1.5 else max(age / 6, 1) ** 2)

    for year in wb.simulate(one_mode({"bathtub": BATHTUB}), runs=16).by_year:
        assert agrees(year.failures_per_turbine, integrate.quad(rate, year.year - 1, year.year, points=[1.5])[0])


def test_availability_and_cost_with_a_constant_rate():
    farm = one_mode(12, 146, mode={"cost": 50}, discount_rate=0.1, technicians={"count": 100, "annual_cost": 10})
    result = wb.simulate(farm, runs=8)
    assert agrees(result.downtime_h["repair"], 8760 * (1 - 1 / 1.2))
    assert result.time_availability.mean == pytest.approx(1 - result.downtime_h["repair"].mean / 8760)
    assert result.energy_availability.mean == pytest.approx(result.time_availability.mean)
    assert agrees(result.annual_cost, 100 * 10 * 50 + 1000)
    assert agrees(result.life_cycle_cost, 51_000 * (1 - 1.1**-10) / 0.1)


def test_the_posters_findings():
    results = [wb.simulate(one_mode(power_law(3, beta), 200, turbines=30), runs=5) for beta in (1, 1.3, 1.6)]
    assert all(a.time_availability.low > b.time_availability.high for a, b in pairwise(results))
    shortfalls = [
        3 * (each.year**1.6 - (each.year - 1) ** 1.6) - each.failures_per_turbine.high for each in results[2].by_year
    ]
    assert 0 < shortfalls[4] < shortfalls[9]


def test_replacement_is_a_renewal_process():
    law = stats.weibull_min(3, scale=0.5)
    result = wb.simulate(one_mode(power_law(8, 3), mode={"repair": "replace"}, turbines=30), runs=6)
    assert agrees(result.failures_per_turbine, 10 / law.mean() + (law.var() / law.mean() ** 2 - 1) / 2)


def test_one_technician_is_takacs_queue():
    size, load = 6, 20 * 70 / 8760
    terms = [math.comb(size - 1, j) * math.prod(math.expm1(i * load) for i in range(1, j + 1)) for j in range(size)]
    busy = 1 - 1 / (1 + size * load * sum(terms))
    result = wb.simulate(one_mode(20, 70, turbines=size, years=40, technicians=1), runs=8)
    assert agrees(result.time_availability, busy / load / size)
    assert agrees(result.downtime_h["crew"], 8760 * (1 - busy / load / size - busy / size))


def test_the_intensity_follows_the_hours_wind():
    wind = np.where(np.arange(8760) % 10 < 2, 22, 8)
    farm = one_mode(3, turbines=20, mode={"wind": {"high": 6}}, wind_bands={"bands": ["low", "high"], "edges": [20]})
    result = wb.simulate(farm, runs=4, weather=hourly(wind_speed=wind), log=True)
    assert agrees(result.failures_per_turbine, 30 * (0.8 + 0.2 * 6))
    assert (result.log.query("event == 'failure'").time_h % 10 < 2).mean() == pytest.approx(0.6, abs=0.025)
    with pytest.raises(wb.ModelError, match="wind of each hour"):
        wb.simulate(farm)


@pytest.mark.parametrize("exposure", ["fixed", "time_share"])
@pytest.mark.parametrize("top", ["turbine", "blades"])
def test_with_no_repair_first_stops_follow_the_network(exposure, top, turbine):
    turbine.graph.update(exposure=exposure, top=top)
    turbine.nodes["gearbox"]["scaling"] = {"wind": wb.Scaling(of="life", power=-2, reference=12)}
    turbine.nodes["blades"]["cases"] = [wb.Case({"safety": {"failed_by": 9000}}, wb.Normal(mean=20_000, sd=4000))]
    result = wb.simulate(wb.Farm(turbines=700, years=5, turbine={"model": turbine, "repair": "none"}), runs=1)
    expected = wb.analyze(turbine, at=8760 * np.arange(1, 6)).reliability
    assert [each.reliability.mean for each in result.by_year] == pytest.approx(expected, abs=3.3 * 0.5 / 700**0.5)
    assert result.downtime_h["unrepaired"].mean == pytest.approx(8760 * (1 - result.time_availability.mean))


def test_a_tree_that_follows_fast_weather_is_the_time_share_model():
    graph = tree(
        "or",
        a={"lifetime": wb.Weibull(4, 2), "cases": [wb.Case({"wind": "high"}, wb.Gamma(3, 0.4))]},
        b={"lifetime": wb.Exponential(mean=9), "scaling": {"wind": wb.Scaling(of="hazard", power=2, reference=10)}},
        c={"probability": 0.1},
    )
    graph.graph["environment"] = {"wind": wb.Factor(distribution=wb.Uniform(0, 25), bands=["low", "high"], edges=[20])}
    farm = wb.Farm(turbines=200, years=2, turbine={"model": graph, "follows_wind": "wind", "repair_h": 1})
    result = wb.simulate(farm, runs=4, repair=False, weather=hourly(wind_speed=np.arange(8760) % 25 + 0.5))
    graph.graph["exposure"] = "time_share"
    expected = wb.analyze(graph, at=[1, 2]).reliability
    assert [each.reliability.mean for each in result.by_year] == pytest.approx(expected, abs=3.3 * 0.5 / 800**0.5)


def test_redundancy_downtimes_and_costs_come_from_the_tree():
    pump = {"lifetime": wb.Exponential(rate=4), "consequences": {"downtime_h": 876, "cost": 100}}
    result = wb.simulate(wb.Farm(turbines=15, years=20, turbine=tree("and", a=pump, b=pump)), runs=8)
    down = 0.4 / 1.4
    assert agrees(result.downtime_h["repair"], 8760 * down**2)
    assert agrees(result.annual_cost, 15 * 2 * 4 * (1 - down) * 100)


def test_a_common_cause_is_one_job_for_all_that_it_takes():
    pump = {"lifetime": wb.Exponential(rate=2), "consequences": {"downtime_h": 5, "cost": 100}}
    graph = tree("and", a=pump, b=pump)
    graph.graph["common_cause"] = {"pumps": wb.CommonCause(members=["a", "b"], beta=0.5)}
    result = wb.simulate(wb.Farm(turbines=40, years=10, turbine=graph), runs=8, check=True)
    assert agrees(result.stopped_h["pumps[a+b]"], 10)
    assert agrees(result.annual_cost, 40 * 400)
    assert result.agree


def test_the_check_catches_a_wrong_inversion(monkeypatch):
    farm = one_mode(power_law(2, 1.5), 10)
    assert wb.simulate(farm, runs=1, check=True).agree
    monkeypatch.setattr(intensities.PowerLaw, "time_of_hazard", lambda self, counts: counts / self.rho)
    assert wb.simulate(farm, runs=1, check=True).agree is False


def test_no_failure_gives_a_bound():
    result = wb.simulate(one_mode(1e-9, 5, turbines=2), runs=5)
    assert result.failures_per_turbine.high == pytest.approx(-math.log(0.05) / 10)
    assert result.time_availability.low < 1


def test_a_growth_fit_is_an_intensity(folder):
    fit = wb.fit_growth([30, 100, 250, 400, 700, 1300, 1500], until=1825, time_unit="day")
    expected = fit.rho * ((1825 + 3650) ** fit.beta - 1825**fit.beta)
    wb.save(one_mode(1), "old.yaml")
    wb.fit_growth(
        [30, 100, 250, 400, 700, 1300, 1500], until=1825, time_unit="day", model="old.yaml", output="new.yaml"
    )
    wb.save(one_mode(fit), "saved.yaml")
    for farm in (one_mode(fit), wb.load("new.yaml"), wb.load("saved.yaml")):
        assert agrees(wb.simulate(farm, runs=8).failures_per_turbine, expected)


@pytest.mark.parametrize(("beta", "mode"), [(0.001, {}), (1e-300, {}), (0.05, {"wind": {"high": 1}})])
def test_failures_that_crowd_about_age_zero_all_count(beta, mode):
    bands = {"bands": ["low", "high"], "edges": [20]}
    farm = one_mode(power_law(5, beta), turbines=25, years=1, mode=mode, wind_bands=bands)
    result = wb.simulate(farm, runs=4, weather=hourly(wind_speed=[8] * 24))
    assert result.failures_per_turbine.mean == pytest.approx(5, abs=3.3 * (5 / 100) ** 0.5)
