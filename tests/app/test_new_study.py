"""A new study takes one folder and one row, and then appears in the command line and the report."""

import json
import math
import re

import pytest

import windbn as wb
from tests.support.trees import tree
from tests.support.trial_study.median import median
from windbn.app.studies import STUDIES, ReportSection, Study
from windbn.cli.main import main

ROW = Study("tests.support.trial_study", ("median",), (ReportSection(15, "Median life"),))
MEDIAN = 1000 * math.log(2)


@pytest.fixture(autouse=True)
def _with_the_row():
    STUDIES.append(ROW)
    yield
    STUDIES.remove(ROW)


@pytest.fixture
def pump():
    return tree(pump=wb.Exponential(mean=1000))


def printed(capsys, command):
    with pytest.raises(SystemExit, match="0"):
        main(command.split())
    return capsys.readouterr().out


def test_the_help_lists_it(capsys):
    assert re.search(r"median .*Compute a node's median life", printed(capsys, "--help"))


def test_its_command_prints_text_json_and_csv(capsys, folder, pump):
    wb.save(pump, "pump.yaml")
    assert printed(capsys, "median pump.yaml").split()[-2:] == ["pump", "693.1"]
    result = json.loads(printed(capsys, "median pump.yaml --json"))
    assert result == {"node": "pump", "time": pytest.approx(MEDIAN), "time_unit": "h"}
    assert printed(capsys, "median pump.yaml --csv -").startswith("node,time,time_unit\npump,693.1")


def test_the_report_has_its_section_in_its_place(folder, pump):
    wb.report(pump, "pump.html", working_at={"pump": 100})
    page = (folder / "pump.html").read_text(encoding="utf-8")
    assert re.findall("<h2>(.*)</h2>", page)[:3] == ["Results", "Median life", "Model"]
    assert ">793.1</td>" in page.partition("<h2>Median life")[2].partition("</section>")[0]


def test_the_report_says_why_it_does_not_apply(folder):
    wb.report(tree({"top": ("not", "a")}, a=wb.Exponential(mean=1000)), "not.html")
    page = (folder / "not.html").read_text(encoding="utf-8")
    assert "<h2>Median life</h2>\n<p>Left out, because a target needs a time to failure" in page


def test_a_notebook_shows_its_table(pump):
    assert ">693.1</td>" in median(pump)._repr_html_()
