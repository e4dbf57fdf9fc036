"""The 95% intervals hold the truth in 92 to 98% of seeded runs. The benchmarks have more designs."""

import pytest

from tests.support.growth import DESIGNS, coverage


@pytest.mark.parametrize(("design", "runs"), [("two, 27 exact times", 300), ("three, 12 periods", 200)])
def test_coverage(design, runs):
    shares = coverage(DESIGNS[design], runs)
    assert {name: share for name, share in shares.items() if not 0.92 <= share <= 0.98} == {}
