"""A solver that is added by one row of the table serves ``analyze``, ``auto``, ``check``, a sweep and the report."""

import json
import math

import pytest

import windbn as wb
from tests.solvers.trial.solver import SeriesSolver
from tests.support.trees import one_gate
from windbn.cli.main import main
from windbn.solvers import table

SERIES = one_gate("or", [wb.Exponential(rate=1e-3), wb.Exponential(rate=2e-3)])


@pytest.fixture(autouse=True)
def _one_more_row(monkeypatch):
    monkeypatch.setattr(table, "SOLVERS", [*table.SOLVERS, SeriesSolver])


def printed(capsys, command):
    with pytest.raises(SystemExit, match="0"):
        main(command.split())
    return capsys.readouterr().out


def test_check_compares_it_with_every_other_solver():
    result = wb.check(SERIES, 100, samples=2000)
    assert (result.agree, list(result.solvers)) == (True, ["bn", "pgmpy", "exact", "sample", "series"])
    assert len(result.checks) == 10


def test_check_catches_it_when_it_is_wrong(monkeypatch):
    monkeypatch.setattr(wb.Exponential, "mean_life", lambda self: 1.2 / self.rate)
    result = wb.check(SERIES, 100, samples=20_000)
    assert [check.method for check in result.checks if not check.agree] == [
        f"{other} and series" for other in ("bn", "pgmpy", "exact", "sample")
    ]


def test_auto_takes_it_where_it_is_cheapest_and_passes_it_over_where_it_refuses():
    parallel = one_gate("and", [wb.Exponential(rate=1e-3)] * 2)
    assert [wb.analyze(model).method for model in (SERIES, parallel)] == ["series", "bn"]
    assert wb.check(parallel, samples=1000).skipped == {"series": "it takes only 'or' gates."}
    with pytest.raises(wb.ArgumentError, match=r"only 'or' gates\. Use the method 'bn' or 'exact' or 'sample'"):
        wb.analyze(parallel, method="series")


def test_the_command_line_and_the_report_show_it(capsys, folder):
    wb.save(SERIES, "series.yaml")
    result = json.loads(printed(capsys, "analyze series.yaml --at 100 --method series --json"))
    assert (result["method"], result["reliability"]) == ("series", [pytest.approx(math.exp(-0.3))])
    for command in ("analyze", "check --samples 1000", "sweep --vary e0.rate=0.001,0.002", "sensitivity"):
        assert SeriesSolver.description in printed(capsys, f"{command} series.yaml")
    wb.report(SERIES, "page.html", 100)
    assert f"series: {SeriesSolver.description}" in (folder / "page.html").read_text(encoding="utf-8")
