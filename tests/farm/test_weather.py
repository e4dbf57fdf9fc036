import numpy as np
import pandas as pd
import pytest
from scipy import stats

import windbn as wb
from tests.support.farms import hourly, one_mode
from windbn.base.arguments import named_as_flags
from windbn.farm.model.plan import read_farm
from windbn.farm.simulator.weather import generate
from windbn.farm.weather_file import read_power_curve, read_weather
from windbn.tables.reading import read_table


def record(frame):
    return read_weather(read_table(frame))


def test_generated_weather_has_its_distribution_season_memory_and_correlation():
    wind = {"distribution": wb.Weibull(10, 2), "persistence_h": 12, "season": 0.4}
    waves = {"distribution": wb.Gamma(3, 0.3), "persistence_h": 20}
    plan = read_farm(one_mode(1, weather={"wind": wind, "waves": waves, "correlation": 0.7, "peak_day": 30}))
    hours = generate(plan.weather, 40 * 8760, np.random.default_rng(0))
    first, second = stats.weibull_min(2, scale=10).cdf(hours.wind), stats.gamma(3, scale=0.3).cdf(hours.waves)
    assert max(stats.kstest(each, "uniform").statistic for each in (first, second)) < 0.012
    first, second = stats.norm.ppf([first, second])
    year = np.cos(2 * np.pi * (np.arange(len(first)) / 8760 - 30 / 365))
    assert np.corrcoef(first, year)[0, 1] == pytest.approx(0.4, abs=0.02)
    assert np.corrcoef(first, second)[0, 1] == pytest.approx(0.7 * 0.84**0.5, abs=0.02)
    assert np.corrcoef(second[20:], second[:-20])[0, 1] == pytest.approx(np.exp(-1), abs=0.02)


def test_gaps_are_bridged_or_taken_from_another_year():
    waves = 1 + np.arange(2 * 8760) / 10_000
    waves[5] = 99
    found = record(hourly(Hs=waves).drop(index=[*range(100, 104), *range(9000, 9500)]))
    assert found.hours.waves[:9000] == pytest.approx(1 + np.arange(9000) / 10_000)
    assert found.hours.waves[9000:9500] == pytest.approx(waves[240:740])
    assert found.hours.wind is None
    assert any("500 hours" in note.text for note in found.notes)


def test_hours_keep_their_place_in_the_day_and_the_year():
    times = pd.date_range("2019-07-01", "2020-06-30 23:50", freq="10min")
    found = record(pd.DataFrame({"time": times, "wind (knots)": times.month + times.hour / 100})[::-1])
    expected = pd.date_range("2021-01-01", periods=8760, freq="h")
    assert found.hours.wind == pytest.approx((expected.month + expected.hour / 100).to_numpy() * 1852 / 3600)


def test_a_short_record_is_repeated_and_lost_energy_follows_it():
    wind = np.where(np.arange(48) % 24 < 12, 10, 0)
    service = {"work_h": 18, "first_day": 0}
    curve = {"speeds_ms": [0, 20], "power_kw": [0, 4000]}
    farm = wb.Farm(turbines=1, years=2, services={"s": service}, power_curve=curve, price_per_mwh=10)
    result = wb.simulate(farm, runs=1, weather=hourly(wind_speed=wind))
    assert (result.lost_energy_mwh.mean, result.life_cycle_cost.mean) == pytest.approx((24, 480))
    assert result.energy_availability.mean == pytest.approx(1 - 1 / 365)
    assert any("repeated" in note for note in result.notes)


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (hourly(wind_speed=[5] * 3), "less than a day"),
        (hourly(wind_speed=[5] * 2000)[::24], "24 hours apart"),
        (hourly(wind_speed=[5] * 2000).drop(index=range(100, 1900)), "half are needed"),
        (hourly(colour=[5] * 48), "mean wind speed"),
        (hourly(wave_height_1=[1] * 48, wave_height_2=[1] * 48), "several"),
    ],
)
def test_weather_that_cannot_serve(frame, message):
    with pytest.raises(wb.DataError, match=message):
        record(frame)


@pytest.mark.parametrize(
    ("name", "metres"),
    [
        ("Hs_ft", 0.6096),
        ("wave height in feet", 0.6096),
        ("wave_height_cm", 0.02),
        ("waves (metres)", 2),
        ("wave_m", 2),
        ("significant_height_of_combined_wind_waves_and_swell", 2),
        ("waves_tp", None),
        ("wave length (m)", None),
    ],
)
def test_a_wave_column_is_a_height_in_its_own_unit(name, metres):
    waves = record(hourly(wind_speed=[8] * 24).assign(**{name: 2.0})).hours.waves
    assert waves is None if metres is None else waves == pytest.approx(metres)


def test_a_power_curve_is_read_in_its_own_unit():
    def peak(name):
        return read_power_curve(read_table(pd.DataFrame({"wind speed": [3, 12], name: [0, 3]})))["power_kw"][-1]

    assert [peak(name) for name in ("power (megawatts)", "power_MW", "power [W]", "power")] == [3000, 3000, 0.003, 3]
    with pytest.raises(wb.DataError, match="'%' is none of"):
        peak("power (%)")


def test_advice_about_a_weather_file_names_only_what_a_farm_takes():
    note = record(hourly(wind_speed=[8] * 24)).notes[0]
    assert "'wind speed' names no unit, so m/s was assumed. Put any" in note.text
    with named_as_flags(), pytest.raises(wb.DataError, match="--column wind=NAME"):
        record(hourly(wind_speed_10m=[8] * 24, wind_speed_90m=[9] * 24))
    with pytest.raises(wb.DataError, match="`column='wind=NAME'`"):
        record(hourly(wind_speed_10m=[8] * 24, wind_speed_90m=[9] * 24))
    with pytest.raises(wb.DataError, match="unit in the header"):
        record(hourly(**{"wind speed (bft)": [8] * 24}))
