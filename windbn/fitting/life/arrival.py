"""Parts that are dead on arrival: they have failed at the age 0, which no continuous lifetime allows.

With a share p of such parts, and the reliability R of the rest::

    R_all(t) = (1 - p) R(t)

The likelihood is then p^k (1 - p)^(n - k), times that of the rest under R, for k dead parts among the n that were
watched from new. So the two are fitted apart. A part that entered later was known to work, and 1 - p cancels in its
likelihood. The interval of p is Clopper and Pearson's exact one.
"""

from scipy import special

from windbn.fitting.life.lives import Lives
from windbn.fitting.life.result import DeadOnArrival


def working_on_arrival(lives: Lives) -> Lives:
    """Return the lives of the parts that did not fail at the age 0."""
    worked = lives.high > 0
    if worked.all():
        return lives
    return Lives(lives.entry[worked], lives.low[worked], lives.high[worked], lives.count[worked])


def dead_on_arrival(lives: Lives, level: float) -> DeadOnArrival | None:
    """Return the share of the parts that failed at the age 0, or None if none did."""
    dead = round(lives.count[lives.high == 0].sum())
    if not dead:
        return None
    parts = round(lives.count[lives.entry == 0].sum())
    tail = (1 - level) / 2
    low = special.betaincinv(dead, parts - dead + 1, tail)
    high = special.betaincinv(dead + 1, parts - dead, 1 - tail) if dead < parts else 1.0
    return DeadOnArrival(dead, parts, dead / parts, (float(low), float(high)))
