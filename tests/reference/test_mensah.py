"""The twelve subassemblies of Mensah and Dueñas-Osorio (2012), against values from direct enumeration."""

import math

import pytest

import windbn as wb

# In the order of Table 1. CIM matches Table 2, whose CAM is about 0.35 % higher and whose CCM about 8 %.
CIM = [1.0762, 1.0409, 1.0534, 1.0236, 1.0288, 1.0270, 1.0277, 1.0165, 1.0077, 1.0107, 1.0059, 1.0908]
CAM = [1.2344, 1.1178, 1.0576, 1.0300, 1.0812, 1.0337, 1.0778, 1.0217, 1.0210, 1.0145, 1.0161, 1.0767]
CCM = [1.1627, 1.0842, 1.0077, 1.0160, 1.0586, 1.0041, 1.0562, 1.0332, 1.0016, 1.0016, 1.0118, 1.1970]


def rates(name):
    return [lifetime.rate for _, lifetime in wb.load(name).nodes(data="lifetime") if lifetime]


@pytest.fixture
def lwk():
    return wb.load("lwk_subassemblies")


FIRST_FAILURES = [  # the total, P(total >= level) by level, and the digits that are compared
    ("count", {1: 0.841975, 2: 0.514765, 6: 0.002038}, 6),
    ("downtime_h", {72: 0.6650776, 168: 0.5163478, 336: 0.2537976, 672: 0.0191784, 720: 0.0128513}, 7),
    ("cost_low", {1000: 0.6894313, 10_000: 0.3488211, 100_000: 0.1244152}, 7),
    ("cost_high", {10_000: 0.7293409, 100_000: 0.3780776}, 7),
]


@pytest.mark.parametrize("method", ["recursion", "enumeration"])
@pytest.mark.parametrize(("of", "expected", "digits"), FIRST_FAILURES)
def test_exceedance(lwk, of, expected, digits, method):
    assert_exceedance(lwk, of, expected, digits, method=method)


def test_exceedance_with_every_repeat_counted(lwk):
    expected = {72: 0.6853716, 168: 0.5387557, 336: 0.2907478, 720: 0.0343022}
    assert_exceedance(lwk, "downtime_h", expected, 7, repeat=True)


def assert_exceedance(lwk, of, expected, digits, **arguments):
    for level, chance in expected.items():
        result = wb.risk(lwk, of=of, at_least=level, **arguments)
        assert round(result.probability_at_least, digits) == chance
        assert round(result.probabilities[result.values >= level].sum(), digits) == chance
    assert round(result.probabilities[0], 7) == 0.1580253


def test_means(lwk):
    assert round(wb.risk(lwk, of="downtime_h").mean, 4) == 215.7787
    assert round(wb.risk(lwk, of="downtime_h", repeat=True).mean, 3) == 240.407


def test_importance_ranks_and_kendalls_coefficients(lwk):
    result = wb.risk(lwk, compare={"downtime_h": 72, "cost_high": 10_000})
    assert [each.metric for each in result.rankings] == ["CIM", "CAM", "CCM"]
    assert [[round(ratio, 4) for ratio in each.ratios.values()] for each in result.rankings] == [CIM, CAM, CCM]
    assert [list(each.ranks.values()) for each in result.rankings] == [  # Table 2
        [2, 4, 3, 8, 5, 7, 6, 9, 11, 10, 12, 1],
        [1, 2, 6, 8, 3, 7, 4, 9, 10, 12, 11, 5],
        [2, 3, 9, 7, 4, 10, 5, 6, 12, 11, 8, 1],
    ]
    assert [round(result.kendall[i][j], 3) for i, j in ((0, 1), (0, 2), (1, 2))] == [0.727, 0.636, 0.606]


@pytest.mark.parametrize(
    ("name", "count", "total"), [("lwk_subassemblies", 12, 1.845), ("synthetic_components", 45, 1.8)]
)
def test_total_rates_and_bounds_for_unknown_correlation(name, count, total):
    assert (len(rates(name)), sum(rates(name))) == pytest.approx((count, total))
    chances = [-math.expm1(-rate / 2) for rate in rates(name)]
    bounds = wb.risk(wb.load(name), "0.5y").any_failure
    expected = max(chances), min(1, sum(chances)), -math.expm1(-total / 2)
    assert (bounds.low, bounds.high, bounds.high_if_positive) == pytest.approx(expected)
