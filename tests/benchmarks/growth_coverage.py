"""How often the 95% intervals of growth fits hold the truth, on synthetic data.

python -m tests.benchmarks.growth_coverage [RUNS] [WORD IN A DESIGN'S NAME]
"""

import sys
import time

from tests.support.growth import DESIGNS, coverage

runs = int(sys.argv[1]) if len(sys.argv) > 1 else 500
word = sys.argv[2] if len(sys.argv) > 2 else ""
for name, design in DESIGNS.items():
    if word in name:
        start = time.perf_counter()
        shares = coverage(design, runs)
        seconds = (time.perf_counter() - start) / runs
        percentages = ", ".join(f"{quantity} {100 * share:.1f}" for quantity, share in shares.items())
        print(f"{name}: {percentages} ({seconds:.3f} s a fit)", flush=True)
