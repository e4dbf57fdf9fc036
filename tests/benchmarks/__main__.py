"""Every benchmark, or the named ones, each in its own process. Exits 1 if a target is missed or a peer is lacking."""

import os
import subprocess
import sys

ALL = (
    *("turbine", "start", "weibull_tree", "aralia", "scale"),
    *("open_psa", "galileo", "sweep", "risk", "tables", "farm", "reference_farm", "growth_coverage"),
    "sampling_coverage",
)

if unknown := set(sys.argv[1:]).difference(ALL):
    sys.exit(f"There is no benchmark {unknown.pop()!r}. There are: {', '.join(ALL)}.")
failed = []
for name in sys.argv[1:] or ALL:
    print(f"\n== {name}", flush=True)
    if subprocess.run(
        [sys.executable, "-m", f"tests.benchmarks.{name}"], env=os.environ | {"OMP_NUM_THREADS": "1"}
    ).returncode:
        failed.append(name)
print(f"\nMissed or failed: {', '.join(failed) or 'none'}.")
sys.exit(bool(failed))
