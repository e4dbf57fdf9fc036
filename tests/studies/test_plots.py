import math
import runpy
import subprocess
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import windbn as wb
from tests.support.pictures import blank, faults, sensitive, swept, texts
from tests.support.trees import one_gate, tree
from windbn import plot
from windbn.studies.collapse import plots as collapse_plots
from windbn.studies.explain import plots as explain_plots
from windbn.studies.reliability.plots.figure import figure as reliability_figure
from windbn.studies.risk import plots as risk_plots
from windbn.studies.sensitivity import plots as sensitivity_plots
from windbn.studies.sweep import plots as sweep_plots

AWKWARD = ["</script>", "$a_{$", "_x", "=1+1", "W" * 200]


@cache
def geared(**options):
    return wb.analyze(wb.load("geared_turbine"), **options)


def whole_figure(result, **options):
    """The figure that the result's command draws."""
    figures = {
        wb.Analysis: reliability_figure,
        wb.Collapse: collapse_plots.figure,
        wb.Explanation: explain_plots.figure,
        wb.Risk: risk_plots.figure,
        wb.Sensitivity: sensitivity_plots.figure,
        wb.Sweep: sweep_plots.figure,
    }
    return figures[type(result)](result, **options)


def alone(lifetime, *at, **options):
    return wb.analyze(tree(part=lifetime), *at, **options)


def bare():
    """Axes with no layout, which are quicker."""
    ax = blank()
    ax.figure.set_layout_engine(None)
    return ax


def drawn(line):
    x, y = line.get_xydata().T
    return x[np.isfinite(y)], y[np.isfinite(y)]


def legend(ax):
    return [each.get_text() for each in ax.get_legend().get_texts()]


def names(ax):
    return [each.get_text() for each in ax.get_yticklabels()]


def ends(ax):
    return [bar.get_x() + bar.get_width() for bar in ax.patches]


def test_reliability_passes_through_the_reference_values():
    ax = blank()
    assert plot.reliability(geared(), ax, until="3y") is ax
    curve, marks = ax.lines
    assert np.interp([8760, 20_000], *drawn(curve)) == pytest.approx([0.5743803, 0.2544249], abs=1e-4)
    assert marks.get_xydata()[0] == pytest.approx([1000, 0.9512808])
    assert (ax.get_xlim(), ax.get_xlabel()) == ((0, 26_280), "time (h)")


@pytest.mark.parametrize(
    ("lifetime", "truth", "scale"),
    [
        (wb.Exponential(rate=1e-4), stats.expon(scale=1e4), "linear"),
        (wb.Weibull(scale=1e4, shape=0.5), stats.weibull_min(0.5, scale=1e4), "linear"),
        (wb.Weibull(scale=1e4, shape=3), stats.weibull_min(3, scale=1e4), "linear"),
        (wb.Normal(42_000, 50), stats.norm(42_000, 50), "linear"),
        (wb.Lognormal(8, 4), stats.lognorm(4, scale=math.exp(8)), "log"),
    ],
)
@pytest.mark.parametrize("tolerance", [1e-2, 1e-4])
def test_a_density_or_hazard_is_right_wherever_it_is_drawn(lifetime, truth, scale, tolerance):
    result = alone(lifetime, tolerance=tolerance)
    for chart, exact in ((plot.density, truth.pdf), (plot.hazard, lambda t: truth.pdf(t) / truth.sf(t))):
        ax = chart(result, bare())
        times, values = drawn(ax.lines[0])
        times, values = times[times > 0], values[times > 0]
        height = values[times >= times[-1] / 100].max()
        assert values == pytest.approx(exact(times), rel=0.06, abs=0.01 * height)
        assert ax.get_xscale() == scale
        start, end = truth.cdf(ax.get_xlim())
        assert end - start > 0.9
        assert tolerance > 1e-4 or truth.cdf(times[-1]) - truth.cdf(times[0]) > 0.85


@settings(max_examples=15)
@given(shape=st.floats(0.25, 3), log_hazard=st.floats(1.5, 6))
def test_a_far_tail_is_not_drawn_as_noise(shape, log_hazard):
    truth = stats.weibull_min(shape, scale=1e4)
    result = alone(wb.Weibull(scale=1e4, shape=shape), at=[1e4, 1e4 * math.exp(log_hazard / shape)])
    ax = plot.density(result, bare())
    times, values = drawn(ax.lines[0])
    times, values = times[times > 0], values[times > 0]
    unseen = 0 if ax.get_yscale() == "log" else 0.01 * ax.get_ylim()[1]
    assert values == pytest.approx(truth.pdf(times), rel=0.1, abs=unseen)


def test_the_hazard_stops_where_the_curve_is_too_inexact():
    ax = plot.hazard(alone(wb.Exponential(rate=1)), bare(), until=40)
    times, values = drawn(ax.lines[0])
    assert 5 < times[-1] < 10
    assert values == pytest.approx(1, rel=0.02)
    assert "too inexact" in ax.get_title()


def test_a_jump_is_named_and_not_drawn_as_a_density():
    ax = plot.density(wb.analyze(one_gate("or", [wb.Exponential(rate=1e-4)] * 2), failed_at={"e0": 5000}), bare())
    assert drawn(ax.lines[0])[1].max() == pytest.approx(1e-4, rel=0.02)
    assert "0.607 at 5000 h" in ax.get_title()
    assert "e0 failed at 5000 h" in ax.get_title()


@pytest.mark.parametrize("until", [None, "1y"])
def test_a_tiny_unreliability_is_on_a_log_axis_and_keeps_its_digits(until):
    result = wb.analyze(one_gate("and", [wb.Exponential(rate=1e-7)] * 3))
    ax = plot.reliability(result, bare(), until=until)
    assert ax.get_yscale() == "log"
    assert ax.get_ylim()[0] < 6.7e-10 < ax.get_ylim()[1]
    for line in ax.lines:
        times, values = drawn(line)
        assert values == pytest.approx((-np.expm1(-1e-7 * times)) ** 3, rel=0.05, abs=0)
    assert plot.reliability(result, bare(), until=until, log=False).get_yscale() == "linear"


def test_scenarios_are_converted_to_the_first_unit():
    in_years = tree(part=wb.Exponential(rate=2))
    in_years.graph["time_unit"] = "year"
    both = {"hours": alone(wb.Exponential(rate=1e-4)), "years": wb.analyze(in_years)}
    ax = plot.hazard(both, bare())
    assert drawn(ax.lines[2])[1] == pytest.approx(2 / 8760, rel=0.02)
    assert ax.lines[3].get_xydata()[0] == pytest.approx([8760, 2 / 8760])
    assert (legend(ax), ax.get_ylabel()) == (["hours", "years"], "hazard (1/h)")
    assert ax.lines[0].get_linestyle() != ax.lines[2].get_linestyle()


def test_sampling_has_intervals_and_no_density():
    result = geared(at=(0.001, 1000), method="sample", samples=2000)
    ax = plot.reliability(result, bare(), log=True)
    assert ax.collections[0].get_segments()[0][:, 1] == pytest.approx(result.sampling.unreliability[1])
    assert "none failed: 99 % upper bound" in legend(ax)
    with pytest.raises(wb.ArgumentError, match="sampling gives no density"):
        plot.density(result)
    comparison = wb.Comparison(agree=True, solvers={"bn": geared(), "sample": result}, skipped={}, checks=())
    assert legend(plot.density(comparison, bare())) == ["bn"]


def test_a_node_with_no_life_has_points_only():
    result = wb.analyze(tree({"top": ("not", "a")}, a=wb.Exponential(rate=1e-3)), [100, 1000])
    (ax,) = whole_figure(result, history=True).axes
    assert drawn(ax.lines[0])[1] == pytest.approx(-np.expm1([-0.1, -1]))
    for chart in (plot.density, plot.hazard, plot.partition):
        with pytest.raises(wb.ArgumentError, match="no time to failure"):
            chart(result)


def test_the_partition_shows_each_pass():
    ax = plot.partition(geared(), blank())
    assert [each.split(" intervals")[0] for each in names(ax)] == [
        f"{number}: {len(each.entropy_errors)}" for number, each in enumerate(geared().history, start=1)
    ]
    assert np.isin([each[0, 0] for each in ax.collections[-1].get_segments()], geared().history[-1].breakpoints).all()
    assert not faults(ax.figure)


def test_a_sweep_of_one_path_has_a_line_for_each_time():
    ax = plot.sweep(swept({"rate": [1e-3, 1e-6, 1e-5]}, (10, 1000)), bare())
    assert drawn(ax.lines[1])[1] == pytest.approx(np.exp([-1e-3, -1e-2, -1]))
    assert (ax.get_xscale(), ax.get_xlabel()) == ("log", "rate (1/h)")
    assert legend(ax) == ["10 h", "1000 h", "the model's own: 1e-06"]


def test_sweeps_of_several_paths():
    two = swept({"rate": [0, 1e-4], "k": [1, 2]}, (10, 1000))
    assert drawn(plot.sweep(two, bare(), at="1000h").lines[1])[1] == pytest.approx([1, math.exp(-0.2)])
    assert "Infinite at 2 of 4 points" in plot.sweep(two, bare(), of="mttf").get_title()
    many = plot.sweep(swept({"rate": [0, 1e-4], "k": range(1, 10)}), blank(), of="mttf")
    assert many.collections[0].get_array()[:, 1].tolist() == pytest.approx(1e4 / np.arange(1, 10))
    assert "infinite" in legend(many)
    assert not faults(many.figure)
    three = plot.sweep(swept({"rate": [1e-4, 2e-4], "k": [1, 2], "j": [1, 4]}), bare(), of="mttf")
    assert three.dataLim.intervaly == pytest.approx([625, 10_000])


def test_a_tornado_is_ranked_by_what_it_shows():
    result = sensitive({"a": (1e-4, 3e-4), "wind": (2e-5, 1e-4), "c": (0.9e-4, 1.1e-4)})
    ax = plot.sensitivity(result, bare(), of="mttf", most=2)
    assert names(ax) == ["wind", "a"]
    assert ends(ax) == pytest.approx([50_000, 10_000, 10_000, 1 / 3e-4])
    assert names(plot.sensitivity(result, bare())) == ["a", "wind", "c"]
    band = plot.reliability(result, bare()).collections[0].get_paths()[0].vertices
    assert sorted(band[band[:, 0] == 10_000, 1]) == pytest.approx(np.exp([-1.2, -0.8]))


def test_importance_shows_infinite_ratios_and_errors():
    result = wb.explain(tree({"top": ("and", "a", "g"), "g": ("or", "b", "c")}, a=0.1, b=0.1, c=0.2))
    ax = plot.importance(result, bare(), of="rrw")
    assert (names(ax), names(ax.child_axes[0])) == (["a", "c", "b"], ["infinite", "2.8000", "1.4000"])
    assert ends(ax)[0] > ends(ax)[1] == pytest.approx(2.8)
    rough = replace(result, importance={"b": replace(result.importance["b"], fussell_vesely_error=0.02)})
    ax = plot.importance(rough, bare(), of="fussell_vesely")
    assert ax.collections[0].get_segments()[0][:, 0] == pytest.approx(0.1 / 0.28 + np.array([-0.02, 0.02]))


def test_a_risk_has_the_reference_values():
    result = wb.risk(wb.load("lwk_subassemblies"), of="downtime_h", at_least=72)
    whole = whole_figure(result)
    steps, ratios = whole.axes
    totals, chances = drawn(steps.lines[0])
    assert steps.lines[0].get_drawstyle() == "steps-pre"
    assert chances[np.searchsorted(totals, [72, 168, 672])] == pytest.approx(
        [0.6650776, 0.5163478, 0.0191784], abs=1e-7
    )
    assert (names(ratios)[0], ends(ratios)[0]) == ("electrical", pytest.approx(1.2344, abs=1e-4))
    assert names(plot.importance(result, bare(), of="CIM", most=1)) == ["others"]
    assert not faults(whole)


def test_exceedance_shows_independence_and_rounding(turbine):
    assert "if the parts were independent" in legend(plot.exceedance(wb.risk(turbine), bare()))
    costs = np.random.default_rng(3).uniform(0, 1e5, 16)
    model = one_gate("or", [{"probability": 0.3, "consequences": {"cost": each}} for each in costs])
    ax = plot.exceedance({"rounded": wb.risk(model, of="cost", max_memory="100KB")}, bare())
    assert legend(ax) == ["rounded", "bounds from rounding"]


def test_collapse_has_the_published_situations():
    whole = whole_figure(wb.collapse(wb.load("safety_system")))
    (ax,) = whole.axes
    assert ends(ax) == pytest.approx([3.35e-5, 2.01e-4, 3.68e-4, 3.35e-4, 9.375e-4], rel=1e-4)
    assert ax.lines[0].get_xydata().mean(axis=0) == pytest.approx([2e-4, 2])
    assert not faults(whole)


@pytest.mark.parametrize(
    ("result", "panels"),
    [
        (lambda: alone(2e-11), 1),
        (lambda: alone(1e-299), 1),
        (lambda: alone(0.0), 1),
        (lambda: alone(1.0, []), 1),
        (lambda: wb.analyze(one_gate("and", [0.3, wb.Exponential(rate=1e-4)]), 0), 3),
        (lambda: wb.explain(tree(a=0.0)), 2),
        (lambda: wb.risk(tree(a=0.0)), 2),
        (lambda: swept({"rate": [0.0]}), 2),
        (lambda: sensitive({"a": (0.0, 1e-9), "b": (0.0, 0.0)}, rate=0.0), 3),
        (lambda: replace(sensitive({}), band=None), 2),
    ],
)
def test_odd_results_have_a_clean_figure(result, panels):
    whole = whole_figure(result())
    assert (len(whole.axes), faults(whole)) == (panels, [])


def test_a_figure_with_evidence_has_the_baseline_and_the_partition(turbine):
    whole = whole_figure(wb.analyze(turbine, failed_by={"safety": 1000}), history=True, baseline=geared())
    assert [legend(ax) for ax in whole.axes[:3]] == [["with evidence", "no evidence"]] * 3
    assert all("safety failed by 1000 h" in ax.get_title() for ax in whole.axes[:4])
    assert not faults(whole)


def test_awkward_names_stay_text():
    model = tree({"$top_{$": ("or", *AWKWARD)}, **dict.fromkeys(AWKWARD, wb.Exponential(rate=1e-4)))
    model.graph["name"] = "$model^$"
    for ax in (
        plot.reliability(dict.fromkeys(AWKWARD, wb.analyze(model, working_at={AWKWARD[1]: 10})), blank()),
        plot.importance(wb.explain(model, working_at={AWKWARD[-1]: 10}), blank()),
        plot.sensitivity(sensitive(dict.fromkeys(AWKWARD, (0.9e-4, 1.1e-4))), blank()),
    ):
        assert not faults(ax.figure)
        assert {"</script>", r"\$a_{\$", "_x", "=1+1"} <= {each.get_text() for each in texts(ax)}
    assert not faults(plot.sweep(swept({AWKWARD[1]: [1e-4, 2e-4], AWKWARD[-1]: [1, 2]}), blank()).figure)


@pytest.mark.parametrize("name", sorted({*plot.__all__} - {"tree", "network"}))
def test_a_wrong_type_is_refused(name):
    with pytest.raises(wb.ArgumentError, match=r"draws an? [A-Z].*not a value of the type str"):
        getattr(plot, name)("geared_turbine")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plot.reliability({}), "empty"),
        (lambda: plot.reliability(geared(), until="soon"), "not a time"),
        (lambda: plot.hazard(geared(), until=0), "above 0"),
        (lambda: plot.hazard(geared(), "5y"), "ax must be matplotlib axes"),
        (lambda: plot.sweep(swept({"rate": [1, 2]}), of="mtf"), "Did you mean 'mttf'"),
        (lambda: plot.sweep(swept({"rate": [1, 2]}), at=5), "1000 h"),
        (lambda: plot.sensitivity(sensitive({}), most=0), "from 1 up"),
    ],
)
def test_bad_options_are_refused(call, message):
    with pytest.raises(wb.ArgumentError, match=message):
        call()


def test_importing_the_charts_does_not_import_matplotlib():
    code = "import sys, windbn.plot; sys.exit('matplotlib' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_papers_figures_have_the_reference_values(turbine):
    script = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "paper_figures.py"))
    assert script["by_wind_scale"](turbine, [20], failed_by={"safety": 1000}) == pytest.approx([0.901638], abs=1e-6)
    exact, sampled = script["against_sampling"](wb.load("lwk_subassemblies"), "").axes[0].lines
    assert exact.get_ydata()[0] == pytest.approx(0.1580253)
    assert sampled.get_ydata() == pytest.approx(exact.get_ydata(), abs=0.02)
