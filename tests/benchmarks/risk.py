"""The count distribution of 10,000 synthetic parts beside scipy, and the added time for every part's ratio."""

import numpy as np
from scipy import stats

import windbn as wb
from tests.benchmarks.timing import fastest, peak_megabytes
from tests.support.trees import one_gate

PARTS = 10_000


def main():
    rates = np.random.default_rng(1).uniform(0, 0.3, PARTS)
    tree = one_gate("or", [wb.Exponential(rate=rate) for rate in rates])
    seconds, result = fastest(lambda: wb.risk(tree, 1))
    with_importance, _ = fastest(lambda: wb.risk(tree, 1, at_least=1500))
    megabytes = peak_megabytes()
    peer, chances = fastest(lambda: stats.poisson_binom(-np.expm1(-rates)).pmf(np.arange(PARTS + 1)))
    kept = chances > 1e-200
    print(f"scipy.stats.poisson_binom  {peer:6.2f} s")
    print(f"windbn.risk                {seconds:6.2f} s, {peer / seconds:.1f} times as fast, peak {megabytes:.0f} MB")
    difference = np.abs(result.probabilities[kept] / chances[kept] - 1).max()
    print(f"largest relative difference: {difference:.1e}")
    slowdown = with_importance / seconds
    print(f"with the ratios of all {PARTS:,} parts at 1,500 failures too: {slowdown:.1f} times the time")


if __name__ == "__main__":
    main()
