"""Results and models in a notebook."""

import pickle
import subprocess
import sys

import networkx as nx
import pytest

import windbn as wb
from tests.support.trees import one_gate
from windbn.base.arguments import named_as_flags
from windbn.present import html, text

SHOW = "import pickle, sys; print(pickle.load(sys.stdin.buffer)._repr_html_())"
FARM = wb.Farm(turbines=2, years=1, failures={"fault": {"intensity": 5, "repair_h": 9}})


def pair():
    return one_gate("or", [wb.Exponential(rate=1e-4), wb.Exponential(rate=2e-4)])


@pytest.mark.parametrize(
    ("make", "tag"),
    [
        (lambda: wb.analyze(pair()), "<table>"),
        (lambda: FARM, "<table>"),
        (lambda: wb.load("safety_system"), "<table>"),
        (lambda: wb.load("geared_turbine"), "<img"),
        (lambda: wb.compile(pair()), "<img"),
    ],
    ids=["result", "farm", "collapse model", "fault tree", "network"],
)
def test_an_unpickled_value_shows_itself_in_a_new_process(make, tag):
    shown = subprocess.run([sys.executable, "-c", SHOW], input=pickle.dumps(make()), capture_output=True, check=True)
    assert tag.encode() in shown.stdout


@pytest.mark.parametrize(
    "make",
    [
        lambda: wb.check(pair(), samples=100),
        lambda: wb.explain(pair()),
        lambda: wb.sweep(wb.load("geared_turbine"), {"wind.scale": [9]}),
        lambda: wb.sensitivity(pair()),
        lambda: wb.risk(pair()),
        lambda: wb.collapse(wb.load("safety_system")),
        lambda: wb.simulate(FARM, runs=2),
        lambda: wb.sweep(FARM, {"fault.repair_h": [1, 2]}, runs=2),
        lambda: wb.fit_wind([1.5 + hour * 7 % 17 for hour in range(48)]),
    ],
    ids=["check", "explain", "sweep", "sensitivity", "risk", "collapse", "simulate", "farm sweep", "fit_wind"],
)
def test_each_result_has_a_table(make):
    assert "<table>" in make()._repr_html_()


def test_a_users_subclass_is_shown_like_its_base():
    class Mine(wb.Farm):
        pass

    assert Mine(turbines=2, years=1, failures=FARM.failures)._repr_html_() == FARM._repr_html_()


def test_ipython_draws_a_tree_that_was_built_by_hand():
    pytest.importorskip("IPython")
    code = (
        "from IPython import InteractiveShell; shell = InteractiveShell.instance()\n"
        "import pickle, sys, windbn\n"
        "for graph in pickle.load(sys.stdin.buffer): print('text/html' in shell.display_formatter.format(graph)[0])"
    )
    graphs = pickle.dumps([nx.DiGraph(pair()), nx.DiGraph([(1, 2)])])
    shown = subprocess.run([sys.executable, "-c", code], input=graphs, capture_output=True, check=True)
    assert shown.stdout.split() == [b"True", b"False"]


def test_only_the_terminal_says_which_flag_lists_the_other_rows():
    def report():
        return text.paragraphs(text.shortened(["name"], [["a"], ["b"], ["c"]], 1), ["a, which --json lists"])

    assert "... and 2 more\n" in report()
    with named_as_flags():
        on_terminal = report()
    assert "... and 2 more, which --json lists\n" in on_terminal
    assert "<p>... and 2 more</p><p>a, which --json lists</p>" in html.paragraphs(on_terminal)
