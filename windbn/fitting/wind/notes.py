"""What a user should know about a wind record and its fit before relying on them."""

from collections.abc import Iterator

import numpy as np

from windbn.base.arrays import Array
from windbn.base.notes import Note
from windbn.fitting.wind.result import Share
from windbn.fitting.wind.weibull import BLOCK_TIMES, FEWEST_BLOCKS, WeibullEstimate
from windbn.tables.dates import DAY, Times

_SIGNIFICANT_RATIO = 1.1  # between a fitted and an observed share, if chance cannot explain it
_LARGE_RATIO = 2.0  # the same, even if chance can
_ROWS_AT_STAKE = 10
_MANY_CALMS = 0.01
_WINDIEST_MEAN = 18.0  # m/s
_COARSE_STEP = 0.4  # m/s; whole knots are coarser
_ROWS_PER_ROUNDED_VALUE = 5
_STUCK_ROWS = 72
_NEARLY_A_YEAR = 350 * DAY
_MANY_YEARS = 5 * 365 * DAY  # beyond which a part of a year hardly matters
_YEAR = 365.25 * DAY
_LONGEST_MEAN = 6 * 3600  # seconds


def fit_notes(estimate: WeibullEstimate) -> Iterator[Note]:
    """Yield the notes on how far a fitted distribution can be trusted."""
    rows, calms = estimate.rows, estimate.calms
    for share in estimate.shares:
        if note := _missed_share(share, rows):
            yield note
    if rows < FEWEST_BLOCKS * BLOCK_TIMES * estimate.correlation_time:
        text = "the record holds few independent spells of weather, so the intervals may be too narrow."
        yield Note("few-independent-rows", text)
    if calms > _MANY_CALMS * rows:
        text = (
            f"{100 * calms / rows:.3g}% of the rows are calms. The fitted shares allow for them, but scale and shape "
            f"alone do not: in a model they give each share {rows / (rows - calms):.3g} times as large."
        )
        yield Note("many-calms", text)
    if estimate.mean > _WINDIEST_MEAN:
        text = f"a mean of {estimate.mean:.3g} m/s is beyond any usual site. Check the column and its unit."
        yield Note("implausible-mean", text)
    step = np.diff(estimate.values).min()
    if step > _COARSE_STEP and rows > _ROWS_PER_ROUNDED_VALUE * len(estimate.values):  # rounded, and not merely few
        text = (
            f"the speeds come in steps of {step:.2g} m/s, so an observed share is for an edge up to half a step away."
        )
        yield Note("rounded-speeds", text)


def record_notes(speeds: Array, times: Times | None) -> Iterator[Note]:
    """Yield the notes on how well a record stands for its site's wind. It is in the order of time."""
    run_ends = np.flatnonzero(np.diff(speeds, prepend=-1, append=-1))
    longest_run = np.diff(run_ends).max()
    if longest_run >= _STUCK_ROWS:
        text = (
            f"one speed repeats for {longest_run:,} rows on end, as from an iced or broken anemometer. They were used."
        )
        yield Note("stuck-anemometer", text)
    if times is not None:
        yield from _period_notes(times[~np.isnat(times)].view(np.int64))


def _missed_share(share: Share, rows: int) -> Note | None:
    """Return a note if the fit misses the share above an edge. Models use the tail, which hardly weighs in a fit."""
    lesser, greater = sorted((share.fitted, share.observed))
    if share.low <= share.fitted <= share.high:
        is_missed = greater > _LARGE_RATIO * lesser and greater * rows >= _ROWS_AT_STAKE
        doubt = ", though chance could explain that"
    else:
        is_missed = greater > _SIGNIFICANT_RATIO * lesser
        doubt = ""
    if not is_missed:
        return None
    misstate = "understate" if share.fitted < share.observed else "overstate"
    text = (
        f"the fit misses the share above {share.edge:g} m/s: it gives {100 * share.fitted:.3g}%, and "
        f"{100 * share.observed:.3g}% was observed{doubt}. A model with this law may {misstate} that band; a factor "
        "can take the observed shares as probabilities."
    )
    return Note("share-missed", text, subject=f"{share.edge:g}")


def _period_notes(seconds: np.ndarray) -> Iterator[Note]:
    """Yield the notes on the seasons that a record covers, and on the spacing of its rows."""
    if len(seconds) < 2 or seconds[0] == seconds[-1]:
        return
    steps = np.diff(seconds)
    steps = steps[steps > 0]
    usual_step = float(np.median(steps))
    span = seconds[-1] - seconds[0] + usual_step
    years = span / _YEAR
    if span < _NEARLY_A_YEAR:
        text = f"the record spans {span / DAY:.3g} days. The intervals do not cover the seasons that it lacks."
        yield Note("seasons-missing", text)
    elif span < _MANY_YEARS and 0.15 < years % 1 < 0.85:
        yield Note("seasons-uneven", f"the record spans {years:.2g} years, so some seasons count more than others.")

    covered = (len(steps) + 1) * usual_step / span
    if covered < 0.9:
        text = f"at their usual spacing the rows cover {100 * covered:.0f}% of the period. Each has the same weight."
        yield Note("gaps", text)
    elif covered > 1.1:
        text = "the rows are unevenly spaced. Each has the same weight, so the denser stretches count more."
        yield Note("uneven-spacing", text)
    if usual_step > _LONGEST_MEAN:
        hours = usual_step / 3600
        text = f"the rows are {hours:.3g} h apart. If they are means over that time, they hide the high winds."
        yield Note("long-averages", text)
