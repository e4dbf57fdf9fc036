"""Results for the charts to draw, and a measure of what overlaps in a figure."""

import itertools
import math

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from tests.support.diagrams import new_axes
from windbn import plot
from windbn.solvers.question import Question
from windbn.studies.draw.network.picture import NetworkOptions, network_size
from windbn.studies.draw.tree.picture import tree_drawing
from windbn.studies.sensitivity.result import CredibleBand, Influence, Sensitivity
from windbn.studies.sweep.result import Sweep

HEADING = {"model": "Pump", "node": "pump", "time_unit": "h", "evidence": (), "interventions": (), "notes": ()}


def blank():
    figure = Figure(figsize=(6.4, 4.4), layout="constrained")
    FigureCanvasAgg(figure)
    return figure.add_subplot()


def drawn_tree(model, **options):
    """A fault tree on axes of its natural size."""
    return plot.tree(model, new_axes(tree_drawing(model, **options).inches()), **options)


def drawn_network(model, stage="uncertainty", most=40, **options):
    """A network on axes of the size that ``draw`` gives it."""
    size = network_size(Question(model), NetworkOptions(stage=stage, most=most))
    return plot.network(model, new_axes(size), stage=stage, most=most, **options)


def swept(values, times=(1000.0,), base=None, **heading):
    """A sweep of an exponential life, whose rate is the product of the varied values."""
    rates = np.array([math.prod(each) for each in itertools.product(*values.values())], dtype=float)
    hazards = np.outer(rates, times)
    with np.errstate(divide="ignore"):
        lives = 1 / rates
    return Sweep(
        **HEADING | heading,
        times=np.array(times, dtype=float),
        values={path: np.array(each, dtype=float) for path, each in values.items()},
        base=base or {path: each[len(each) // 2] for path, each in values.items()},
        units={path: "1/h" if path.endswith("rate") else "" for path in values},
        reliability=np.exp(-hazards),
        unreliability=-np.expm1(-hazards),
        mttf=lives,
        mttf_errors=0 * rates,
        errors=0 * rates,
        method="bn",
        analyses=len(rates),
        error=0.0,
    )


def sensitive(rates, rate=1e-4, **heading):
    """The sensitivity of an exponential life. ``rates`` maps a name to the two rates that its settings lead to."""

    def influence(name, pair):
        failed = tuple(-math.expm1(-1000 * each) for each in pair)
        lives = tuple(1 / each if each else math.inf for each in pair)
        kind, settings = ("factor", ("normal", "high")) if name == "wind" else ("parameter", pair)
        swings = abs(failed[0] - failed[1]), abs(lives[0] - lives[1])
        return Influence(name, kind, settings, (1 - failed[0], 1 - failed[1]), failed, lives, *swings)

    times = np.linspace(0, 50_000, 101)
    low, middle, high = (np.exp(-rate * each * times) for each in (1.2, 1, 0.8))
    return Sensitivity(
        **HEADING | heading,
        time=1000.0,
        reliability=math.exp(-1000 * rate),
        unreliability=-math.expm1(-1000 * rate),
        mttf=1 / rate if rate else math.inf,
        change=0.1,
        ranking=tuple(sorted(itertools.starmap(influence, rates.items()), key=lambda each: -each.reliability_swing)),
        band=CredibleBand(
            times=times,
            reliability=middle,
            low=low,
            high=high,
            level=0.9,
            draws=99,
            seed=0,
            errors=np.zeros(len(times)),
            error=0.0,
        ),
        method="bn",
        error=0.0,
        mttf_error=0.0,
    )


def texts(ax):
    """The texts that the axes show."""
    found = [ax.title, *(ax.get_legend().get_texts() if ax.get_legend() else ())]
    for axis in (ax.xaxis, ax.yaxis, *(each.yaxis for each in ax.child_axes)):
        low, high = sorted(axis.get_view_interval())
        ticks = [each for each in axis.get_major_ticks(len(axis.get_majorticklocs())) if low <= each.get_loc() <= high]
        found += [
            axis.label,
            axis.get_offset_text(),
            *(label for each in ticks for label in (each.label1, each.label2)),
        ]
    return [each for each in found if each.get_visible() and each.get_text()]


def faults(figure):
    """Texts that overlap or leave the figure, and legends that cover a line."""
    figure.draw_without_rendering()
    boxes = [(each.get_text(), each.get_window_extent().padded(-0.5)) for ax in figure.axes for each in texts(ax)]
    found = [(one, other) for (one, a), (other, b) in itertools.combinations(boxes, 2) if a.overlaps(b)]
    found += [(text, "outside") for text, box in boxes if figure.bbox.count_contains(box.corners()) < 4]
    for ax in figure.axes:
        if (legend := ax.get_legend()) and (box := legend.get_window_extent()).overlaps(ax.bbox):
            lines = [each for each in ax.lines if each.get_linestyle() != "None" and len(each.get_xdata())]
            paths = [each.get_transform().transform_path(each.get_path()) for each in lines]
            found += [("legend", "line") for each in paths if each.intersects_bbox(box, filled=False)]
    return found
