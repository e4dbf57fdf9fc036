"""What a user should know about a wind record and its fit before relying on them."""

import math
from collections.abc import Iterator

import numpy as np

from windbn.base.arrays import Array
from windbn.base.notes import Note
from windbn.fitting.wind.binned import binned_maximum, distance, occupied
from windbn.fitting.wind.result import Share
from windbn.fitting.wind.weibull import BLOCK_TIMES, FEWEST_BLOCKS, WeibullEstimate
from windbn.tables.dates import DAY, Times
from windbn.tables.records.wind.frequencies.bins import Bins, FrequencyTable
from windbn.tables.roles import column_argument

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
_RARE_SHARE = 0.001  # below which a table's rounding may decide a share
_MOST_OUTSIDE = 0.03  # the fitted share of time beyond a table's bins
_FULL_BIN = 0.1  # of the largest weight
_FULL_COUNT = 10  # beside which a count of 0 is no chance
_MOST_MISSING_BINS = 3
_MUCH_CLOSER = 2  # times, for another reading of a table's labels
_CLOSE = 0.01  # Kolmogorov's distance
_LONGEST_MEAN = 6 * 3600  # seconds


def fit_notes(estimate: WeibullEstimate) -> Iterator[Note]:
    """Yield the notes on how far a distribution that was fitted to a record can be trusted."""
    rows = estimate.rows
    yield from _missed_shares(estimate)
    if rows < FEWEST_BLOCKS * BLOCK_TIMES * estimate.correlation_time:
        text = "the record holds few independent spells of weather, so the intervals may be too narrow."
        yield Note("few-independent-rows", text)
    yield from _climate_notes(estimate, "rows")
    step = np.diff(estimate.values).min()
    if step > _COARSE_STEP and rows > _ROWS_PER_ROUNDED_VALUE * len(estimate.values):  # rounded, and not merely few
        text = (
            f"the speeds come in steps of {step:.2g} m/s, so an observed share is for an edge up to half a step away."
        )
        yield Note("rounded-speeds", text)


def table_notes(table: FrequencyTable, estimate: WeibullEstimate, factor: float) -> Iterator[Note]:
    """Yield the notes on a fit to a frequency table, whose speeds were multiplied by ``factor``."""
    bins = table.bins.scaled(factor)
    cut_off = list(_cut_off_warnings(bins, estimate))
    if table.other_readings:
        yield _position_note(table, estimate, factor, can_compare=not cut_off)
    yield from cut_off
    yield from _empty_bin_warnings(bins)
    yield from _missed_shares(estimate)
    if bins.are_counts:
        text = (
            "a frequency table has lost the order of its speeds, so the intervals take them as independent. For "
            "successive means of 10 minutes or an hour, the true intervals are several times as wide."
        )
        yield Note("independence-assumed", text)
    else:
        text = "the table gives shares and not counts, so the size of its sample is unknown and there are no intervals."
        yield Note("no-sample-size", text)
    yield from _climate_notes(estimate, "speeds")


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


def _climate_notes(estimate: WeibullEstimate, noun: str) -> Iterator[Note]:
    """Yield the notes on many calms and on a very high mean. ``noun`` is what the calms are a share of."""
    calms = estimate.calm_share
    if calms > _MANY_CALMS:
        text = (
            f"{100 * calms:.3g}% of the {noun} are calms. The fitted shares allow for them, but scale and shape "
            f"alone do not: in a model they give each share {1 / (1 - calms):.3g} times as large."
        )
        yield Note("many-calms", text)
    if estimate.mean > _WINDIEST_MEAN:
        text = f"a mean of {estimate.mean:.3g} m/s is beyond any usual site. Check the column and its unit."
        yield Note("implausible-mean", text)


def _position_note(table: FrequencyTable, estimate: WeibullEstimate, factor: float, can_compare: bool) -> Note:
    """Return the note that single speeds were read as centres.

    It is a warning if edges would fit far better. In a table that is cut off, that shows nothing.
    """
    column = table.columns["speed"]
    choices, better = [], ""
    for position, bins in table.other_readings.items():
        scale, shape = binned_maximum(bins)
        choice = column_argument(column, position.name.lower())
        choices.append(f"{scale * factor:.4g} m/s as {position.value} ({choice})")
        if can_compare and estimate.goodness.distance > max(_MUCH_CLOSER * distance(bins, scale, shape), _CLOSE):
            better = f", but they fit far better as {position.value}"
    text = (
        f"the speeds in {column!r} were read as the centres of the bins{better}. The scale would be "
        f"{', and '.join(choices)}."
    )
    if better:
        text = text[0].upper() + text[1:]
    return Note("bins-read", text, column, is_warning=bool(better))


def _cut_off_warnings(bins: Bins, estimate: WeibullEstimate) -> Iterator[Note]:
    """Yield a warning if the bins end where the wind is still common, since the fit takes it never to go beyond."""
    lowest, highest = float(bins.lows[0]), float(bins.highs[-1])
    with np.errstate(over="ignore"):
        survival = np.exp(-((np.array([lowest, highest]) / estimate.scale) ** estimate.shape))
    outside = {f"below {lowest:.3g}": 1 - survival[0], f"above {highest:.3g}": survival[1]}
    for words, share in outside.items():
        if share > _MOST_OUTSIDE:
            text = (
                f"The table has no bin for speeds {words} m/s, where the fit has {100 * share:.2g}% of the time. If "
                "such speeds were left out, the fit is biased. Add a row for them, with a label such as '<3' or '>25'."
            )
            yield Note("bins-cut-off", text, words, is_warning=True)


def _empty_bin_warnings(bins: Bins) -> Iterator[Note]:
    """Yield a warning if there is a gap between two well-filled bins, so that a cell or a row is probably missing."""
    bins = occupied(bins)
    one_speed = np.diff(np.unique([0, *bins.weights])).min()  # the weight of one, or more, in a small sample
    least = max(_FULL_BIN * bins.weights.max(), _FULL_COUNT * one_speed)
    is_full = bins.weights >= least
    is_gap = bins.lows[1:] - bins.highs[:-1] > np.median(bins.highs - bins.lows) / 2
    gaps = np.flatnonzero(is_gap & is_full[:-1] & is_full[1:])
    # Many gaps are those of speeds that were rounded in another unit.
    if 0 < len(gaps) <= _MOST_MISSING_BINS:
        text = (
            f"The range from {bins.highs[gaps[0]]:.3g} to {bins.lows[gaps[0] + 1]:.3g} m/s is empty, though the bins "
            "on both sides are well filled. If a cell or a row is missing, the fit is biased, so fill it in."
        )
        yield Note("empty-bin", text, is_warning=True)


def _missed_shares(estimate: WeibullEstimate) -> Iterator[Note]:
    for share in estimate.shares:
        if note := _missed_share(share, estimate.rows):
            yield note


def _missed_share(share: Share, rows: int) -> Note | None:
    """Return a note if the fit misses the share above an edge. Models use the tail, which hardly weighs in a fit."""
    lesser, greater = sorted((share.fitted, share.observed))
    if math.isnan(share.low):
        is_missed = greater > max(_SIGNIFICANT_RATIO * lesser, lesser + _RARE_SHARE)
        doubt = ""
    elif share.low <= share.fitted <= share.high:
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
