"""What a user should know about a wind record and its fit before relying on them."""

from collections.abc import Iterator

import numpy as np

from windbn.base.arrays import Array
from windbn.fitting.wind.weibull import BLOCK_TIMES, FEWEST_BLOCKS, WindLaw
from windbn.tables.dates import DAY, Times

_MATTERS, _FAR = 1.1, 2.0
_ENOUGH = 10
_WINDIEST = 18.0
_STUCK = 72
_COARSE = 0.4


def on_fit(law: WindLaw, rows: int, calms: int) -> Iterator[str]:
    for each in law.shares:
        lesser, greater = sorted((each.fitted, each.observed))
        is_sure = not each.low <= each.fitted <= each.high
        if greater > (_MATTERS if is_sure else _FAR) * lesser and (is_sure or greater * rows >= _ENOUGH):
            less = each.fitted < each.observed
            doubt = "" if is_sure else ", though chance could explain that"
            yield (
                f"the fit misses the share above {each.edge:g} m/s: it gives {100 * each.fitted:.3g}%, and "
                f"{100 * each.observed:.3g}% was observed{doubt}. A model with this law may "
                f"{'under' if less else 'over'}state that band; a factor can take the observed shares as probabilities."
            )
    if rows < FEWEST_BLOCKS * BLOCK_TIMES * law.memory:
        yield "the record holds few independent spells of weather, so the intervals may be too narrow."
    if calms > 0.01 * rows:
        yield (
            f"{100 * calms / rows:.3g}% of the rows are calms. The fitted shares allow for them, but scale and shape "
            f"alone do not: in a model they give each share {rows / (rows - calms):.3g} times as large."
        )
    if law.mean > _WINDIEST:
        yield f"a mean of {law.mean:.3g} m/s is beyond any usual site. Check the column and its unit."
    if (step := np.diff(law.values).min()) > _COARSE and rows > 5 * len(law.values):
        yield f"the speeds come in steps of {step:.2g} m/s, so an observed share is for an edge up to half a step away."


def on_record(speeds: Array, times: Times | None) -> Iterator[str]:
    changes = np.flatnonzero(np.diff(speeds, prepend=-1, append=-1))
    if (longest := np.diff(changes).max()) >= _STUCK:
        yield f"one speed repeats for {longest:,} rows on end, as from an iced or broken anemometer. They were used."
    if times is None or len(seconds := times[~np.isnat(times)].view(np.int64)) < 2 or seconds[0] == seconds[-1]:
        return
    steps = np.diff(seconds)
    steps = steps[steps > 0]
    step = float(np.median(steps))
    span = seconds[-1] - seconds[0] + step
    if span < 350 * DAY:
        yield f"the record spans {span / DAY:.3g} days. The intervals do not cover the seasons that it lacks."
    elif span < 5 * 365 * DAY and 0.15 < span / (365.25 * DAY) % 1 < 0.85:
        yield f"the record spans {span / (365.25 * DAY):.2g} years, so some seasons count more than others."
    if (covered := (len(steps) + 1) * step / span) < 0.9:
        yield f"at their usual spacing the rows cover {100 * covered:.0f}% of the period. Each has the same weight."
    elif covered > 1.1:
        yield "the rows are unevenly spaced. Each has the same weight, so the denser stretches count more."
    if step > 6 * 3600:
        yield f"the rows are {step / 3600:.3g} h apart. If they are means over that time, they hide the high winds."
