"""One run of the reference farm beside WOMBAT's, on the same weather, and a farm ten times as large."""

import dataclasses
import subprocess
import sys

import windbn as wb
from tests.benchmarks.timing import command, fastest
from tests.support.outside import DATA

WEATHER = DATA / "farm" / "alpha_ventus_2002_2014.csv.gz"
WOMBAT = """
import shutil, tempfile, time
from wombat import Simulation
from wombat.core.library import DINWOODIE
with tempfile.TemporaryDirectory() as folder:
    library = shutil.copytree(DINWOODIE, folder + "/farm")
    start = time.perf_counter()
    simulation = Simulation(library, "base_100pct_reduction.yaml", random_seed=0)
    simulation.run()
    availability = simulation.metrics.time_based_availability("project", "windfarm").values.item()
    print(time.perf_counter() - start, availability)
"""


def larger(farm, times):
    """Return the farm with so many times the turbines, technicians and vessels."""
    vessels = {name: each | {"count": each.get("count", 1) * times} for name, each in farm.vessels.items()}
    technicians = farm.technicians | {"count": farm.technicians["count"] * times}
    return dataclasses.replace(farm, turbines=farm.turbines * times, vessels=vessels, technicians=technicians)


def main():
    farm = wb.load("offshore_farm")
    ours, result = fastest(lambda: wb.simulate(farm, runs=1, weather=WEATHER))
    whole = [sys.executable, "-m", "windbn", "simulate", "offshore_farm", "--runs", "1", "--weather", WEATHER]
    seconds, megabytes, _ = command(whole)
    print(f"windbn: {ours:.3f} s, availability {result.time_availability.mean:.4f}")
    print(f"the whole command: {seconds:.1f} s and {megabytes:.0f} MB")
    small, large = (fastest(lambda each=each: wb.simulate(each, runs=1))[0] for each in (farm, larger(farm, 10)))
    print(f"ten times the turbines, technicians and vessels: {large / small:.1f} times the time", flush=True)
    try:
        _, megabytes, output = command([sys.executable, "-W", "ignore", "-c", WOMBAT])
    except subprocess.CalledProcessError:
        sys.exit("WOMBAT did not run. It is in the extra `peers`.")
    theirs, availability = map(float, output.split()[-2:])
    print(f"WOMBAT: {theirs:.1f} s and {megabytes:.0f} MB, availability {availability:.4f}; ratio {theirs / ours:.0f}")


if __name__ == "__main__":
    main()
