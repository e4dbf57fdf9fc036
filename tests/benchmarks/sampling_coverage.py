"""Count how often weighted sampling's 99 % intervals miss: python -m tests.benchmarks.sampling_coverage [SEEDS]."""

import sys

import numpy as np

from tests.support.weighted import MISSES, QUESTIONS

SAMPLES = 20_000


def main(seeds):
    for name, make in QUESTIONS.items():
        question = make()
        misses, sizes = [], []
        for seed in range(seeds):
            missed, result = question.misses(SAMPLES, seed)
            misses.append(missed)
            sizes.append(result.sampling.effective_samples)
        missed, given = np.nansum(misses, axis=0), np.isfinite(misses).sum(axis=0)
        cells = [f"{what} {count:.0f} of {total}" for what, count, total in zip(MISSES, missed, given, strict=True)]
        print(f"{name}: effective size {np.median(sizes):.0f}; {'; '.join(cells)}", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 400)
