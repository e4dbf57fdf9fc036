"""The geared turbine beside a pgmpy network built by hand on 240 even bins. Imports are not timed."""

import warnings

import numpy as np

import windbn as wb
from tests.benchmarks.timing import fastest
from tests.support import turbine
from tests.support.brute_force import band_shares

with warnings.catch_warnings(action="ignore"):
    from pgmpy.factors.discrete import TabularCPD
    from pgmpy.inference import VariableElimination
    from pgmpy.models import DiscreteBayesianNetwork

BINS = 240
EDGES = np.arange(BINS) * 200.0  # 1000 h is an edge, and the last bin is open; hardly any turbine reaches it
TIMES = np.linspace(0, 47_000, 4001)


def by_hand(tree):
    """The network's reliability curve. Parameter uncertainty is summed out beforehand, which favours this side."""
    cpds = [TabularCPD("wind", 2, np.array(band_shares(tree.graph["environment"]["wind"]))[:, None])]

    def add(name, values, parents):
        cpds.append(TabularCPD(name, len(values), values.reshape(len(values), -1), parents, values.shape[1:]))

    for name, given in tree.nodes(data=True):
        if "lifetime" in given:
            own, case = (np.diff(turbine.part_unreliability(tree, name, EDGES, case=each), append=1) for each in (0, 1))
            if name == "blades":
                add(name, np.stack([own, own, case, own], axis=1).reshape(BINS, 2, 2).clip(0), ["wind", "on"])
            else:
                add(name, np.stack([own, case], axis=1).clip(0), ["wind"])
    index = np.arange(BINS)
    rules = {"or": np.minimum.outer(index, index), "and": np.maximum.outer(index, index)}
    for name, kind in tree.nodes(data="gate"):
        if kind:
            first, *others = tree.pred[name]
            for other in others:
                step = name if other == others[-1] else f"{name} with {other}"
                add(step, np.equal.outer(index, rules[kind]), [first, other])
                first = step
    add("on", np.stack([EDGES < 1000, EDGES >= 1000]), ["safety"])

    network = DiscreteBayesianNetwork([(parent, cpd.variable) for cpd in cpds for parent in cpd.variables[1:]])
    network.add_cpds(*cpds)
    masses = VariableElimination(network).query(["turbine"], show_progress=False).values
    return np.interp(TIMES, EDGES, np.cumsum(masses[::-1])[::-1])


def main():
    tree = wb.load("geared_turbine")
    truth = turbine.reliability(tree, TIMES)
    runs = {
        f"pgmpy by hand, {BINS} even bins": lambda: by_hand(tree),
        "windbn": lambda: wb.analyze(tree).curve.reliability(TIMES),
        "windbn, pgmpy engine": lambda: wb.analyze(tree, engine="pgmpy").curve.reliability(TIMES),
    }
    results = {name: fastest(work) for name, work in runs.items()}
    peer = next(iter(results.values()))[0]
    print(f"{'':32}{'seconds':>10}{'times as fast':>16}{'true error':>13}")
    for name, (seconds, curve) in results.items():
        print(f"{name:32}{seconds:10.3f}{peer / seconds:16.1f}{np.abs(curve - truth).max():13.1e}")


if __name__ == "__main__":
    main()
