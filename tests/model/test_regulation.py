"""What a regulation factor moves in each family, against quadrature."""

import math

import networkx as nx
import pytest
from scipy import integrate, stats
from scipy.optimize import brentq

import windbn as wb
from tests.support.cases import MODELS
from tests.support.trees import tree


def case(name):
    return wb.load(MODELS / f"{name}.yaml")


def averaged(reliability, one_end, mode, other_end):
    """Return a reliability averaged over a triangular parameter, by scipy's quadrature."""
    low, high = sorted([one_end, other_end])

    def weighted(value):
        height = (value - low) / (mode - low) if value < mode else (high - value) / (high - mode)
        return 2 / (high - low) * height * reliability(value)

    return integrate.quad(weighted, low, high, points=[mode])[0]


@pytest.mark.parametrize(
    ("lifetime", "reliability", "triangle"),
    [
        (wb.Exponential(mean=4), lambda rate: math.exp(-3 * rate), (0.25 / 1.3, 0.25, 0.25 / 0.7)),
        (wb.Weibull(4, 1.8), lambda scale: math.exp(-((3 / scale) ** 1.8)), (2.8, 4, 5.2)),
        (wb.Gamma(2, 4), lambda scale: (1 + 3 / scale) * math.exp(-3 / scale), (2.8, 4, 5.2)),
        (wb.Normal(4, 3), lambda mean: stats.norm.sf(3, mean, 3) / stats.norm.sf(0, mean, 3), (2.8, 4, 5.2)),
        (wb.Lognormal(math.log(4), 0.5), lambda median: stats.lognorm.sf(3, 0.5, scale=median), (2.8, 4, 5.2)),
        (wb.PowerLaw(0.1, 1.8), lambda rho: math.exp(-rho * 3**1.8), (0.1 / 1.3**1.8, 0.1, 0.1 / 0.7**1.8)),
        (wb.Uniform(0, 6), lambda times: 1 - 3 / times / 6, (0.7, 1, 1.3)),
        (wb.Uniform(1, 6), lambda times: 1 - (3 / times - 1) / 5, (0.7, 1, 1.3)),
        (wb.Triangular(1, 2, 6), lambda times: (6 - 3 / times) ** 2 / 20, (0.7, 1, 1.3)),
        (stats.beta(2, 3, scale=6), lambda times: stats.beta.sf(0.5 / times, 2, 3), (0.7, 1, 1.3)),
        (stats.fisk(3, scale=4), lambda scale: 1 / (1 + (3 / scale) ** 3), (2.8, 4, 5.2)),
        (stats.expon(scale=4), lambda rate: math.exp(-3 * rate), (0.25 / 1.3, 0.25, 0.25 / 0.7)),
        (stats.expon(1, 4), lambda times: math.exp(-(3 / times - 1) / 4), (0.7, 1, 1.3)),
    ],
)
def test_regulation_is_as_the_manual_says(lifetime, reliability, triangle):
    result = wb.explain(tree(part={"lifetime": lifetime, "regulation": 0.3}), 3, cut_sets=0)
    assert 1 - result.probability == pytest.approx(averaged(reliability, *triangle), abs=1e-8)


def test_a_power_law_and_its_weibull_differ_under_regulation():
    failed = wb.explain(case("power_law_regulation"), 1).importance
    scale = 0.1 ** (-1 / 1.8)
    by_rho = averaged(lambda rho: math.exp(-rho), 0.1 / 1.3**1.8, 0.1, 0.1 / 0.7**1.8)
    by_scale = averaged(lambda value: math.exp(-(value**-1.8)), 0.7 * scale, scale, 1.3 * scale)
    assert 1 - failed["as_power_law"].probability == pytest.approx(by_rho, abs=1e-9)
    assert 1 - failed["as_weibull"].probability == pytest.approx(by_scale, abs=1e-9)
    assert by_scale - by_rho > 0.005


def test_regulation_of_an_aged_power_law_moves_its_mean_life():
    def reliability(rho, time=3):
        return math.exp(-rho * ((2 + time) ** 1.8 - 2**1.8))

    def mean_life(rho):
        return integrate.quad(lambda time: reliability(rho, time), 0, math.inf)[0]

    low, high = (
        brentq(lambda rho, ratio=ratio: mean_life(rho) - ratio * mean_life(0.1), 0.01, 1) for ratio in (1.3, 0.7)
    )
    model = nx.DiGraph(top="part")
    model.add_node("part", lifetime=wb.PowerLaw(0.1, 1.8, age=2), regulation=0.3)
    assert 1 - wb.explain(model, 3).probability == pytest.approx(averaged(reliability, low, 0.1, high), abs=1e-7)
