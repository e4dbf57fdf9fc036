import math

import pytest
from scipy import integrate, stats

import windbn as wb
from tests.support.dynamic import tree
from windbn.cli.main import main

PAIR = tree({"top": ("or", "a", "b")}, {"a": wb.Weibull(scale=10, shape=2), "b": 0.05})


@pytest.mark.parametrize("method", ["bn", "exact", "sample"])
def test_the_remaining_life_is_the_mean_residual_life(method):
    def reliability(time):
        return stats.weibull_min(2, scale=10).sf(time) * math.exp(-0.05 * time)

    result = wb.analyze(PAIR, 9, working_at=[("top", 3), ("top", 8), ("b", 8)], method=method)
    expected = integrate.quad(reliability, 8, math.inf)[0] / reliability(8)
    assert result.working_at == 8
    assert result.remaining_life == pytest.approx(expected, abs=result.mttf_error)
    assert result.to_dict()["remaining_life"] == result.remaining_life


@pytest.mark.parametrize("evidence", [{}, {"working_at": {"a": 3}}, {"failed_at": {"top": 3}}])
def test_there_is_none_unless_the_asked_node_was_seen_working(evidence):
    result = wb.analyze(PAIR, 9, **evidence)
    assert (result.working_at, result.remaining_life) == (None, None)


def test_the_command_shows_it(folder, capsys):
    wb.save(tree({"top": ("or", "a")}, {"a": 0.001}), "part.yaml")
    with pytest.raises(SystemExit, match="0"):
        main(["analyze", "part.yaml", "--working-at", "top=500", "--target", "0.5", "--method", "exact"])
    printed = capsys.readouterr().out
    assert "Mean remaining life after 500 h: 1000 h" in printed
    assert "at 1193.15 h, 693.147 h after it was seen working" in printed
