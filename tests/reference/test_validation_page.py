"""Every figure that the validation page gives as ours is what windbn computes, to the digits shown."""

import re
from decimal import Decimal
from pathlib import Path

import windbn as wb
from tests.reference.test_guo import TABLE_4, TEN_YEARS
from windbn.fitting.growth.process import intensity

PAGE = Path(__file__).parents[2] / "docs/methods/validation.md"


def turbine_figures():
    turbine, printed = wb.load("geared_turbine"), wb.load("geared_turbine")
    printed.nodes["gearbox"]["lifetime"] = wb.Weibull(12_300, 1.05)
    for model in (turbine, printed):
        yield wb.analyze(model, 1000, given={"wind": "normal"}, uncertainty=False).reliability[0]
    yield from ((full := wb.analyze(turbine, 1000)).reliability[0], full.mttf)
    yield wb.analyze(turbine, 1000, failed_by={"safety": 1000}).reliability[0]
    yield wb.analyze(turbine, 1000, force_failed="safety").reliability[0]


def subassembly_figures():
    model = wb.load("lwk_subassemblies")
    result = wb.risk(model, at_least=1, compare={"downtime_h": 72, "cost_high": 10_000})
    yield from (result.probabilities[0], result.exceedance[2])
    yield from (wb.risk(model, of="downtime_h", at_least=each).probability_at_least for each in (72, 168, 336, 672))
    yield from (next(iter(each.ratios.values())) for each in result.rankings)
    yield from (result.kendall[first][second] for first, second in ((0, 1), (0, 2), (1, 2)))


def collapse_figures():
    result = wb.collapse(wb.load("safety_system"))
    return result.probability, (halved := result.improvements["safety_fails"]).probability, halved.factor


def growth_figures():
    for alpha, beta, rho, period, periods, _ in TABLE_4:
        yield from 1e5 * intensity([period * periods, period * periods + TEN_YEARS], rho, beta, alpha * period)


def test_the_figures():
    rows = re.findall(r"^\| ([^|]+) \| (\d[\d.,e-]*) \|[^|]*\|$", PAGE.read_text(encoding="utf-8"), flags=re.M)
    computed = [*turbine_figures(), *subassembly_figures(), *collapse_figures(), *growth_figures()]
    shown = {label: Decimal(figure.replace(",", "")) for label, figure in rows}
    assert shown == {label: Decimal(value).quantize(shown[label]) for label, value in zip(shown, computed, strict=True)}
