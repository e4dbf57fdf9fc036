"""Independent subtrees, which the default engine evaluates in layers, beside the decision diagram, which does not."""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import windbn as wb
from tests.support.trees import random_lifetime, tree

ENVIRONMENT = {name: wb.Factor(bands=["a", "b", "c"], probabilities=[0.5, 0.3, 0.2]) for name in ("x", "y", "z")}


def mostly_plain_tree(draw):
    """Its events have every family, cases and regulation, and a few nodes are shared."""
    events = {}
    for at in range(draw.randint(4, 30)):
        event = {"lifetime": random_lifetime(draw)} if draw.random() < 0.9 else {"probability": 0.1}
        if draw.random() < 0.3:
            event["cases"] = [wb.Case({draw.choice("xyz"): "b"}, random_lifetime(draw))]
        events[f"e{at}"] = event | ({"regulation": 0.2} if "lifetime" in event and draw.random() < 0.2 else {})
    free, gates = list(events), {}
    while len(free) > 1:
        inputs = [free.pop(draw.randrange(len(free))) for _ in range(draw.randint(1, min(len(free), 8)))]
        inputs = list(dict.fromkeys(inputs + [draw.choice(list(events))] * (draw.random() < 0.1)))
        free.append(f"g{len(gates)}")
        gates[free[-1]] = (draw.choice(["or", "and", draw.randint(1, len(inputs))]), *inputs)
    return tree(gates, top=free[0], environment=ENVIRONMENT, **events)


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.booleans())
def test_values_and_densities_keep_their_digits(seed, has_evidence):
    graph, times = mostly_plain_tree(random.Random(seed)), [0, 3, 300, 2000]
    seen = {"working_at": {"e0": 100}} if has_evidence else {}
    ours, theirs = (wb.analyze(graph, times, method=method, tolerance=0.01, **seen) for method in ("bn", "exact"))
    for key in ("unreliability", "reliability", "density"):
        assert getattr(ours, key) == pytest.approx(getattr(theirs, key), rel=1e-5, abs=1e-250)


def test_many_times_on_many_events():
    scales, times = np.linspace(1e4, 1e5, 1500), np.linspace(0, 900, 200)
    graph = tree({"top": ("or", *map(str, scales))}, **{str(scale): wb.Weibull(scale, 2) for scale in scales})
    result, rate = wb.analyze(graph, times), (scales**-2.0).sum()
    assert result.unreliability == pytest.approx(-np.expm1(-rate * times**2), rel=1e-11, abs=0)
    assert result.hazard == pytest.approx(2 * rate * times, rel=1e-11)
    assert result.mttf == pytest.approx(np.sqrt(np.pi / rate) / 2, abs=result.mttf_error)
