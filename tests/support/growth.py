"""Synthetic failure histories, drawn without the product's formulas."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from windbn.fitting.growth.analysis import fit_history
from windbn.fitting.growth.process import History


@dataclass(frozen=True)
class Design:
    """A true power-law process, and how it is observed and fitted.

    Attributes:
        rho: The process's scale.
        beta: Its shape.
        past_age: Its age when the records begin. If that is above 0, the fit has to estimate it.
        end: The length of the records.
        fleet: The number of systems in the first period and in the last.
        periods: The number of equal periods in which failures are counted, or 0 for exact times.
        noise: The variance of a random factor on each period's mean, which makes the counts overdispersed.
        estimator: The fit's estimator.
    """

    rho: float
    beta: float
    past_age: float
    end: float
    fleet: tuple[int, int] = (1, 1)
    periods: int = 0
    noise: float = 0.0
    estimator: str = "ml"

    def mean(self, start, end):
        """Return one system's expected number of failures from start to end."""
        return self.rho * ((end + self.past_age) ** self.beta - (start + self.past_age) ** self.beta)

    def rate(self, time):
        return self.rho * self.beta * (time + self.past_age) ** (self.beta - 1)

    def counts(self, means, rng):
        """Return random counts with these means."""
        factors = rng.gamma(1 / self.noise, self.noise, np.shape(means)) if self.noise else 1
        return rng.poisson(means * factors)

    def draw(self, rng):
        """Return a random history."""
        if self.periods:
            edges, fleet = np.linspace(0, self.end, self.periods + 1), np.linspace(*self.fleet, self.periods).round()
            return grouped(edges, self.counts(fleet * self.mean(edges[:-1], edges[1:]), rng), fleet)
        # Given their number, the failures are uniform in the expected count, which is then turned into time.
        total = self.mean(0, self.end)
        expected = rng.uniform(0, total, rng.poisson(self.fleet[0] * total))
        times = (expected / self.rho + self.past_age**self.beta) ** (1 / self.beta) - self.past_age
        return exact(times, self.end, self.fleet[0])


def grouped(edges, counts, fleet=1):
    """Return the history with these counts in the periods between the edges."""
    edges, counts = np.asarray(edges, dtype=float), np.asarray(counts, dtype=float)
    return History(edges[:-1], edges[1:], np.ones(len(counts)) * fleet, counts)


def exact(times, end, fleet=1):
    """Return the history of a fleet that was watched from 0 to the end, and failed at these times."""
    times = np.sort(np.asarray(times, dtype=float))
    return History(*(np.array([each], dtype=float) for each in (0, end, fleet, len(times))), times)


DANISH = Design(491.9, 0.0149, 93.7 * 730, 111 * 730, (2345, 851), 111)
YOUNG = Design(2.0, 0.5, 20, 100, (400, 800), 12)
SMALL = Design(1.5, 0.75, 0, 100, periods=5)
DESIGNS = {
    "two, 27 exact times": Design(0.45, 0.72, 0, 300),
    "two, 10 exact times": Design(0.2, 0.54, 0, 1500),
    "two, 5 periods": SMALL,
    "two, 5 periods, least squares": replace(SMALL, estimator="ls"),
    "two, 36 overdispersed periods": Design(0.1, 0.8, 0, 36, (1000, 2000), 36, noise=0.05),
    "three, 12 periods": YOUNG,
    "three, 12 periods, least squares": replace(YOUNG, estimator="ls"),
    "three, 200 exact times": Design(3.0, 0.5, 10, 100, (9, 9)),
    "three, rising": Design(0.01, 1.8, 30, 100, (50, 50), 20),
    "three, Danish size": DANISH,
}


def coverage(design, runs, seed=0):
    """Return, for each quantity, the share of the runs whose interval holds its true value."""
    rng, hits, horizon = np.random.default_rng(seed), defaultdict(list), design.end / 2
    truth = {"beta": design.beta, "rho": design.rho, "past_age": design.past_age, "c": design.rho * design.beta}
    truth |= {"rate": design.rate(design.end), "later rate": design.rate(design.end + horizon)}
    edges = design.end + np.linspace(0, horizon, max(design.periods // 2, 1) + 1)
    for _ in range(runs):
        history = design.draw(rng)
        while history.failures < 2:
            history = design.draw(rng)
        age = None if design.past_age else 0.0
        result = fit_history(history, past_age=age, estimator=design.estimator, horizons=[horizon], compare=False)
        truth["count"] = design.counts(design.fleet[1] * design.mean(edges[:-1], edges[1:]), rng).sum()
        later = {"later rate": result.forecasts[0].rate_interval, "count": result.forecasts[0].count_interval}
        for name, (low, high) in (result.intervals | later).items():
            hits[name].append(low <= truth[name] <= high)
    return {name: float(np.mean(each)) for name, each in hits.items()}
