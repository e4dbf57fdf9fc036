"""A known shape, a shift, parts dead on arrival and competing modes, against closed forms and scipy."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import integrate, optimize, special, stats

import windbn as wb
from tests.support.cases import TABLES
from windbn.cli.main import main
from windbn.fitting.life.component import fit_component
from windbn.fitting.life.known_shape import fit_known_shape
from windbn.fitting.life.lives import Lives
from windbn.fitting.life.shifted import fit_shifted
from windbn.fitting.life.text import life_fit

SHIFTED_AGES = np.loadtxt(TABLES / "shifted.csv", skiprows=1)


def curves(fit):
    """Return each plotted line's ages and shares, with the observed steps first and the chosen family next."""
    return [line.get_data() for line in wb.plot.life_fit(fit, Figure().subplots()).lines]


def test_a_known_shape_gives_an_estimate_from_one_failure(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["fit", "life", str(TABLES / "known_shape.csv"), "--shape", "2", "--json"])
    fit = json.loads(capsys.readouterr().out)
    assert fit["parameters"] == pytest.approx({"scale": 177090, "shape": 2}, rel=1e-5)
    squares = 31000**2 + 19 * 40000**2
    expected = np.sqrt(2 * squares / np.array([stats.chi2(4).ppf(0.975), stats.chi2(2).ppf(0.025)]))
    assert fit["intervals"] == {"scale": pytest.approx(expected), "shape": [2, 2]}


def test_a_known_shape_gives_a_bound_from_no_failure():
    fit = wb.fit_life(pd.DataFrame({"entry": [100] * 5, "hours": 400, "status": "running"}), shape=3)
    lowest = (5 * (400**3 - 100**3) / -math.log(0.05)) ** (1 / 3)
    assert fit.intervals["scale"] == pytest.approx((lowest, math.inf))
    assert fit.lifetime is None
    ages, shares = wb.plot.life_fit(fit, Figure().subplots()).collections[0].get_paths()[0].vertices.T
    assert shares.min() == pytest.approx(math.exp(-((ages.max() / lowest) ** 3)))


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.floats(0.3, 12))
def test_a_known_shape_under_all_censoring_and_late_entry_agrees_with_scipy(seed, shape):
    random = np.random.default_rng(seed)
    ages = 50 * random.weibull(shape, 12)
    entry = ages * random.choice([0, 0.5], 12)
    low, high = np.r_[ages[:6], 0.9 * ages[6:9], entry[9:]], np.r_[ages[:3], [math.inf] * 3, 1.1 * ages[6:]]

    def cost(log_scale):
        law = {"c": shape, "scale": math.exp(log_scale)}
        at_entry, at_low, at_high = stats.weibull_min.logsf([entry, low, high], **law)
        between = at_low[3:] + np.log(-np.expm1(at_high[3:] - at_low[3:]))
        return at_entry.sum() - stats.weibull_min.logpdf(low[:3], **law).sum() - between.sum()

    fit = fit_known_shape(Lives.of(entry, low, high), shape, 0.9)
    best = optimize.minimize_scalar(cost, (3.8, 4))
    assert fit.parameters["scale"] == pytest.approx(math.exp(best.x), rel=1e-5)
    falls = [cost(math.log(end)) - best.fun for end in fit.intervals["scale"]]
    assert falls == pytest.approx([stats.chi2(1).ppf(0.9) / 2] * 2, rel=1e-3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"shape": 0}, "shape must be a number"),
        ({"shape": "2"}, "shape must be a number"),
        ({"shape": 2, "distribution": "gamma"}, "`shape` is that of a Weibull"),
        ({"event": 1}, "`model`.*`failed`"),
        ({"event": 1, "model": "geared_turbine"}, "event must be an event's name.*`failed`"),
        ({"event": ["gearbox", None], "model": "geared_turbine"}, "event must be an event's name"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(wb.ArgumentError, match=message):
        wb.fit_life([100], **arguments)


def region_by_brute_force(ages):
    """Return each quantity's range over a grid of shifted Weibulls that the bounded likelihood accepts."""
    first, *rest = np.sort(ages)
    shift = first * (1 - 1 / np.cosh(np.linspace(0, 12, 97)))[:, None, None]
    span = np.median(ages) - shift
    shape = np.geomspace(0.2, 5, 81)[:, None] * span / (np.median(ages) - first)
    scale = span * np.geomspace(0.3, 1.6, 61) ** (-1 / shape)
    logs = np.log((rest - shift[..., None]) / span[..., None])
    hazard = (span / scale) ** shape
    total = len(rest) * np.log(hazard * shape / span) + (shape - 1) * logs.sum(-1)
    total = total - hazard * np.exp(shape[..., None] * logs).sum(-1)
    total += np.log(-np.expm1(-(((first - shift) / scale) ** shape)))
    inside = 2 * (total.max() - total) <= stats.chi2(1).ppf(0.95) * (1.17 + 2.5 / len(ages))
    values = {"shift": shift, "scale": scale, "shape": shape, "mean_life": shift + scale * special.gamma(1 + 1 / shape)}
    return {name: np.quantile(np.broadcast_to(each, total.shape)[inside], [0, 1]) for name, each in values.items()}


def test_a_shifted_weibull():
    fit = wb.fit_life(TABLES / "shifted.csv", distribution="shifted_weibull")
    (part,) = fit.components.values()
    assert fit.parameters == pytest.approx({"shift": 20487, "scale": 9372, "shape": 1.698}, rel=2e-4)
    assert part.mean_life == pytest.approx(fit.lifetime.mean())
    assert part.comparison[0].aic == pytest.approx(6 - 2 * fit.lifetime.logpdf(SHIFTED_AGES).sum())
    intervals = fit.intervals | {"mean_life": part.mean_life_interval}
    for name, ends in region_by_brute_force(SHIFTED_AGES).items():
        assert intervals[name] == pytest.approx(ends, rel=0.03)
    ages, shares = curves(fit)[1]
    assert shares == pytest.approx(fit.lifetime.sf(ages))
    assert wb.fit_life(TABLES / "shifted.csv").distribution == "lognormal"


def test_a_shape_below_1_has_no_peak_and_says_so():
    ages = 1000 + stats.weibull_min(0.7, scale=500).ppf((np.arange(40) + 1) / 41)
    fit = fit_shifted(Lives.of(0, ages, ages), 0.95)
    peer = stats.weibull_min.fit(stats.CensoredData(ages[1:], left=ages[:1]), 0.7, loc=1000, scale=500)
    assert fit.parameters == pytest.approx(dict(zip(("shape", "shift", "scale"), peer, strict=True)), rel=1e-4)
    assert fit.parameters["shift"] < fit.intervals["shift"][1] < ages.min()
    assert (fit.comparison, [note.code for note in fit.notes]) == ((), ["unbounded-likelihood"])
    for name, ends in region_by_brute_force(ages).items():
        assert fit.intervals[name] == pytest.approx(ends, rel=0.05)


def test_the_intervals_of_a_shifted_weibull_hold_the_truth_behind_rounded_ages():
    ages = stats.weibull_min(1.5, 1000, 500).ppf((np.arange(200) + 0.5) / 200).round(-2)
    intervals = fit_shifted(Lives.of(0, ages, ages), 0.95).intervals
    for name, value in {"shift": 1000, "scale": 500, "shape": 1.5}.items():
        assert intervals[name][0] < value < intervals[name][1]


def test_too_few_failures_for_a_shift_give_the_weibull_and_a_note():
    (part,) = wb.fit_life([100, 250, 300], distribution="shifted_weibull").components.values()
    assert (part.distribution, part.notes[0][:16]) == ("weibull", "A shift needs 5 ")


@pytest.mark.parametrize(("shape", "survivors"), [(2, 0), (2, 300_000), (60, 0)])
def test_coarsening_many_lives_keeps_their_mean_and_spread(shape, survivors):
    ages = np.r_[1000, 1000 + 500 * np.random.default_rng(0).weibull(shape, 5000)]
    lives = Lives.of(0, [*ages, 2777], [*ages, math.inf], [1] * 5001 + [survivors])
    coarse = lives.coarsened()
    assert (len(coarse.count) < 1000, coarse.failures, coarse.high.min()) == (True, 5001, 1000)
    assert coarse.exposure() == pytest.approx(ages.sum() + 2777 * survivors, rel=1e-12)
    failed = np.isfinite(coarse.high)
    assert np.cov(coarse.high[failed], aweights=coarse.count[failed], ddof=0) == pytest.approx(ages.var(), rel=1e-4)


def test_failures_at_the_age_0_are_a_share_beside_the_lifetime_of_the_rest():
    fit = wb.fit_life(TABLES / "zero_time.csv")
    (part,) = fit.components.values()
    dead = part.dead_on_arrival
    assert (part.failures, part.survivors, dead.failures, dead.parts, dead.share) == (6, 2, 1, 8, 0.125)
    assert dead.interval == pytest.approx(stats.binomtest(1, 8).proportion_ci())
    assert fit.parameters == pytest.approx({"scale": 5937.0, "shape": 1.4669}, rel=1e-4)
    assert part.survival == pytest.approx(np.arange(7, 1, -1) / 8)
    ages, shares = curves(fit)[1]
    assert shares == pytest.approx(7 / 8 * np.exp(-((ages / 5937.0) ** 1.4669)), rel=1e-3)
    rows = fit.to_frame().set_index("parameter")["estimate"]
    assert list(rows.index) == ["share_dead_on_arrival", "scale", "shape", "mean_life_of_the_rest"]
    assert rows["mean_life_of_the_rest"] == pytest.approx(5937.0 * math.gamma(1 + 1 / 1.4669), rel=1e-4)
    printed = life_fit(fit)
    assert all(words in printed for words in ("6 failures (1 at the age 0)", "(1 of 8)", "mean life of the rest"))


def test_parts_that_entered_late_say_nothing_of_the_share_that_is_dead_on_arrival():
    lives = Lives.of([0, 0, 0, 5], [0, 0, 8, 9], [0, math.inf, 8, math.inf], [2, 1, 1, 50])
    dead = fit_component("", lives, "auto", 0.95).dead_on_arrival
    assert (dead.failures, dead.parts) == (2, 4)
    with pytest.raises(wb.DataError, match="every failure is at the age 0"):
        wb.fit_life([0, 0])


def test_an_age_of_0_that_may_mean_something_else_gets_a_warning():
    assert "look rounded to 1" in wb.fit_life([0, 0, 1, 1, 2, 4], shape=1).warnings[0]
    assert "unknown age" in wb.fit_life([0, 0, 0, 1700, 2300], shape=1).warnings[0]
    assert not wb.fit_life([0, 0, 900, 1700, 2300], shape=1).warnings


def test_parts_that_were_found_failed_may_have_been_dead_on_arrival():
    groups = pd.DataFrame({"hours": [0, 1500, 2500], "inspected": [30, 45, 25], "cracked": [3, 8, 12]})
    assert "the share is too low" in wb.fit_life(groups, shape=2).warnings[0]
    one_group = pd.DataFrame({"lower": [0, 0, 1500, 2500], "upper": [0, 1500, 2500, None], "count": [3, 8, 12, 7]})
    assert not wb.fit_life(one_group, shape=2).warnings


def test_the_way_to_leave_out_ages_of_0_names_their_column_and_loses_no_survivor():
    rows = pd.DataFrame({"Age (days)": [0.0, 100, 300]})
    assert "`where='Age (days)!=0'`" in wb.fit_life(rows, shape=1).components[""].notes[-1]
    assert wb.fit_life(rows, shape=1, where="Age (days)!=0").parameters["scale"] == pytest.approx(200)
    lists = pd.DataFrame({"failure time": [0, 100, 300], "suspension time": [500, 600, 700]})
    assert "delete those failures" in wb.fit_life(lists, shape=1).components[""].notes[-1]


def test_the_life_under_all_failure_modes():
    fit = wb.fit_life(TABLES / "failure_modes.csv")
    bearing, tooth = stats.weibull_min(1.7049, scale=77727), stats.weibull_min(2.9656, scale=61269)
    life = fit.all_modes[""]
    mean_life = integrate.quad(lambda age: bearing.sf(age) * tooth.sf(age), 0, 4e5)[0]
    by_bearing = integrate.quad(lambda age: bearing.pdf(age) * tooth.sf(age), 0, 4e5)[0]
    assert life.mean_life == pytest.approx(mean_life, rel=1e-4)
    assert life.shares == pytest.approx({"bearing": by_bearing, "tooth": 1 - by_bearing}, abs=1e-4)
    assert bearing.sf(life.b10_life) * tooth.sf(life.b10_life) == pytest.approx(0.9, abs=1e-4)
    assert any("compete" in note and "independent" in note for note in fit.notes)


def test_modes_at_constant_rates_add_up_with_the_error_of_their_counts():
    modes = ["seal"] * 3 + ["shaft"] * 2 + ["fuse", "running"]
    life = wb.fit_life(pd.DataFrame({"hours": np.arange(1, 8) * 100, "failure mode": modes})).all_modes[""]
    assert life.shares == pytest.approx({"seal": 3 / 6, "shaft": 2 / 6, "fuse": 1 / 6})
    error = math.sqrt(6 + 3 * 1.5) / 6
    expected = 2800 / 6 * np.exp(error * stats.norm.ppf([0.025, 0.975]))
    assert life.mean_life_interval == pytest.approx(expected, rel=1e-3)
    assert life.b10_life_interval == pytest.approx(-math.log(0.9) * expected, rel=1e-3)
