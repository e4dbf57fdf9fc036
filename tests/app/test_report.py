"""The report, in a real browser."""

import csv
import shutil
from dataclasses import replace

import networkx as nx
import pytest

import windbn as wb
from tests.support.trees import tree
from windbn.base.arrays import CdfSf
from windbn.cli.main import main
from windbn.solvers.bdd.engine import DiagramEngine

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
NAMES = [
    "</script><script>document.title='x'</script>",
    "$a_{$",
    "=1+1",
    "<img src=x onerror=alert(1)>",
    "{{ 7 * 7 }}",
    "齿轮",
]


@pytest.fixture
def visit():
    """Opens a page offline. It must ask for nothing else, and raise no error."""
    if not CHROMIUM:
        pytest.skip("needs Chromium")
    from playwright.sync_api import sync_playwright

    faults = []
    with sync_playwright() as driver, driver.chromium.launch(executable_path=CHROMIUM, args=QUIET) as browser:

        def open_page(path):
            page = browser.new_page(offline=True)
            for event in ("pageerror", "console", "dialog"):
                page.on(event, lambda each: faults.append(each))  # the oldest Playwright takes no built-in method
            page.on("request", lambda each: each.url.startswith(("data:", path.as_uri())) or faults.append(each.url))
            page.goto(path.as_uri())
            return page

        yield open_page
    assert not faults


def shown(page):
    return [float(each) for each in page.locator("#answers output").all_inner_texts()]


def analyzed(model, page, at, factor="wind", **options):
    scale, shape = (float(page.inner_text(f"#wind-{key}-value")) for key in ("scale", "shape"))
    factors = model.graph["environment"]
    factors[factor] = replace(factors[factor], distribution=wb.Weibull(scale, shape))
    result = wb.analyze(model, at, **options)
    return [*(pytest.approx(each, abs=1e-7) for each in result.reliability), pytest.approx(result.mttf, rel=1e-4)]


def small(names=("a", "b"), factor="wind", **settings):
    wind = wb.Factor(distribution=wb.Weibull(11.37, 2), bands=[names[0], "high"], edges=[14], unit=names[1])
    event = {"lifetime": wb.Weibull(9000, 2), "cases": [wb.Case({factor: "high"}, wb.Weibull(3000, 1.5))]}
    model = tree({"top": (2, *names)}, environment={factor: wind}, **dict.fromkeys(names, event))
    model.graph.update(settings)
    return model


def test_the_sliders_give_what_analyze_gives(turbine, tmp_path, visit):
    evidence = {"failed_by": {"safety": 1000}}
    path = tmp_path / "turbine.html"
    assert wb.report(turbine, path, [1000, 8760], **evidence) is True
    page = visit(path)
    assert shown(page)[:2] == [0.9234524, 0.4191350]
    titles = [
        "Results",
        "Another wind",
        "Model",
        "Assumptions",
        "Bayesian network",
        "Importance",
        "Sensitivity",
        "Risk",
    ]
    assert page.locator("h2").all_inner_texts() == [*titles, "Cross-check"]
    assert "Left out" not in page.inner_text("main")
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")

    before = page.locator("#curve polyline").last.get_attribute("points")
    page.locator("#wind-scale").click(position={"x": 120, "y": 8})
    page.locator("#wind-shape").press("PageUp")
    assert page.inner_text("#wind-scale-value") != "14"
    assert shown(page) == analyzed(turbine, page, [1000, 8760], **evidence)
    assert page.locator("#curve polyline").last.get_attribute("points") != before
    page.click("#reset")
    assert shown(page)[0] == 0.9234524
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_so_do_they_under_time_share(tmp_path, visit):
    wb.report(model := small(exposure="time_share"), path := tmp_path / "shared.html", 2000)
    page = visit(path)
    assert shown(page) == analyzed(model, page, 2000)
    page.locator("#wind-scale").press("End")
    page.locator("#wind-shape").press("ArrowLeft")
    assert shown(page) == analyzed(model, page, 2000)


def test_names_stay_text(tmp_path, visit):
    model = small(NAMES, factor := "wind </script>", name=NAMES[0], description=NAMES[3], notes=NAMES)
    wb.report(model, path := tmp_path / "names.html")
    page = visit(path)
    assert page.title() == f"{NAMES[0]}: top"
    assert set(NAMES) <= set(page.locator("td").all_inner_texts())
    page.locator("#wind-scale").press("Home")
    assert shown(page) == analyzed(model, page, 8760, factor)


@pytest.mark.parametrize("command", ["analyze", "check --samples 100", "explain", "sensitivity", "risk"])
def test_and_in_each_commands_plot_and_csv(folder, command):
    wb.save(small(NAMES, name=NAMES[1]), "names.yaml")
    with pytest.raises(SystemExit, match="0"):
        main([*command.split(), "names.yaml", "--plot", "out.png", "--csv", "out.csv"])
    assert (folder / "out.png").read_bytes().startswith(b"\x89PNG")
    cells = [cell for row in csv.reader((folder / "out.csv").read_text("utf-8-sig").splitlines()) for cell in row]
    assert not [cell for cell in cells if cell.startswith("=")]
    assert command != "explain" or "'=1+1" in cells


def test_what_does_not_apply_is_left_out_with_the_reason(folder):
    wb.report(tree({"top": ("xor", "a", "b")}, a={"unavailability": "glm(0, 1e-3, 0.1, t)"}, b=0.1), "states.html")
    text = (folder / "states.html").read_text(encoding="utf-8")
    assert "Left out, because risk counts failures" in text
    assert "The solvers agree" in text
    assert wb.report(wb.load("safety_system"), "collapse.html") is True
    with pytest.raises(wb.ArgumentError, match=r"must end in \.html"):
        wb.report(small(), "report.pdf")


def test_a_failed_check_is_on_top_of_the_page(folder, monkeypatch):
    right = DiagramEngine.cdf_sf
    monkeypatch.setattr(DiagramEngine, "cdf_sf", lambda self, times, level: CdfSf(*right(self, times * 1.01, level)))
    wb.save(tree(a=wb.Weibull(9000, 2)), "model.yaml")
    with pytest.raises(SystemExit, match="1"):
        main(["report", "model.yaml", "--output", "out.html"])
    assert 'class="alarm">The solvers disagree' in (folder / "out.html").read_text(encoding="utf-8")


def test_jupyter_shows_tables_and_pictures(turbine):
    table = wb.analyze(small(NAMES, name=NAMES[0]))._repr_html_()
    assert "<table>" in table
    assert "<script" not in table
    assert "safety" in wb.load("safety_system")._repr_html_()
    assert all("<img" in each._repr_html_() for each in (turbine, turbine.copy(), wb.compile(turbine)))
    assert isinstance(turbine, nx.DiGraph)
    turbine.add_edge("typo", "turbine")
    assert "cannot be drawn yet" in turbine._repr_html_()


@pytest.mark.parametrize("arguments", ["", "--node safety --most 3", "--stage environment --failed-by safety=1000"])
def test_draw_and_dot(folder, arguments):
    with pytest.raises(SystemExit, match="0"):
        main(["draw", "geared_turbine", "--plot", "out.pdf", *arguments.split()])
    assert (folder / "out.pdf").read_bytes().startswith(b"%PDF")
    wb.export(wb.load("geared_turbine"), "out.dot", stage="environment" if "stage" in arguments else None)
    assert ("safety_by_1000" in (folder / "out.dot").read_text()) == ("stage" in arguments)


def test_a_repaired_part_gets_points_and_no_curve(tmp_path, visit):
    """Even times could all fall on its tests, and hide the sawtooth between them."""
    model, path = small(factor="waves"), tmp_path / "repaired.html"
    model.add_node("b", lifetime=None, cases=None, unavailability="periodic_test(1e-4, 100, 0, t)")
    wb.report(model, path, [4050, 8000])
    page = visit(path)
    assert (page.locator("#curve polyline").count(), page.locator("#curve circle").count()) == (0, 4)
    assert "Another climate" in page.locator("h2").all_inner_texts()


@pytest.mark.parametrize(
    ("model", "arguments", "message"),
    [
        ("geared_turbine", {"runs": 2}, "runs is only for a farm"),
        ("geared_turbine", {"at": []}, "at least one time"),
        ("safety_system", {"sheet": "wind"}, "sheet is only for a farm"),
        ("safety_system", {"given": {"wind": "high"}}, "given has no meaning for a collapse model"),
        ("safety_system", {"at": [0, "1y"]}, "at has no meaning for a collapse model"),
        ("safety_system", {"node": "safety"}, "node has no meaning for a collapse model"),
        ("offshore_farm", {"at": "1y"}, "at has no meaning for a farm"),
        ("offshore_farm", {"tolerance": 0.1}, "tolerance has no meaning for a farm"),
    ],
)
def test_an_argument_for_another_kind_of_model_is_refused(folder, model, arguments, message):
    with pytest.raises(wb.ArgumentError, match=message):
        wb.report(wb.load(model), "out.html", **arguments)


def test_arguments_that_ask_nothing_suit_any_kind_of_model(folder):
    unused = {"at": 0, "node": "", "force_failed": "", "given": {}, "uncertainty": False, "seed": None, "tolerance": 0}
    assert wb.report(wb.load("safety_system"), "out.html", **unused)
    farm = wb.Farm(turbines=2, years=1, failures={"fault": {"intensity": 5, "repair_h": 9}})
    defaults = {"at": [], "given": [], "force_failed": (), "uncertainty": True, "max_memory": "2GiB", "column": []}
    assert wb.report(farm, "out.html", runs=1, **defaults)
    assert wb.sweep(farm, {"years": [1]}, runs=1, method="auto", max_iterations=100, **defaults).points
