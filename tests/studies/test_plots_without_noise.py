"""A number that has no effect is drawn as having none, though the solver's error differs from point to point."""

import math
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import windbn as wb
from tests.support.trees import tree

MEAN_LIFE = 1000 * math.gamma(1.5)
MEANS = np.linspace(2e4, 9e4, 8)


def model():
    """Return a tree in which `late` never has the time to fail."""
    return tree({"top": ("or", "early", "late")}, early=wb.Weibull(1000, 2), late=wb.Normal(50000, 600))


@pytest.fixture(scope="module")
def swept():
    return wb.sweep(model(), {"late.mean": MEANS}, 1000, method="bn")


def test_a_line_is_flat(swept):
    ax = wb.plot.sweep(swept, Figure().subplots(), of="mttf")
    assert 0 < np.abs(swept.mttf - MEAN_LIFE).max() < 0.05 * np.ptp(ax.get_ylim())


def test_a_colour_map_has_one_colour(swept):
    values = {"late.mean": MEANS[:2], "late.sd": MEANS / 100}
    grid = replace(swept, values=values, mttf=np.tile(swept.mttf, 2))
    (mesh,) = wb.plot.sweep(grid, Figure().subplots(), of="mttf").collections
    assert np.ptp(swept.mttf) < 0.05 * np.ptp(mesh.get_clim())


def test_a_tornado_has_no_bar():
    result = wb.sensitivity(model(), 1000, vary="late.mean", method="bn")
    ax = wb.plot.sensitivity(result, Figure().subplots(), of="mttf")
    assert max(abs(bar.get_width()) for bar in ax.patches) < 0.05 * np.ptp(ax.get_xlim())


def test_a_rare_failure_still_fills_its_chart():
    result = wb.sweep(model(), {"early.scale": [900, 1000, 1100]}, 0.01, method="bn")
    ax = wb.plot.sweep(result, Figure().subplots(), of="unreliability")
    assert np.ptp(result.unreliability) > 0.8 * np.ptp(ax.get_ylim())
