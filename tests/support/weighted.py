"""Synthetic questions whose evidence weights a sample very unevenly, with their true answers.

In each, the asked part has the constant hazard x, and the evidence turns the prior of x into a known posterior.
"""

from dataclasses import dataclass

import numpy as np
from scipy import stats

import windbn as wb
from tests.support.trees import tree

MISSES = ("reliability", "mean life", "B10 life", "band")


@dataclass(frozen=True)
class Weighted:
    """A model with evidence, and the posterior of its part's hazard as weights on a fine grid."""

    model: object
    evidence: dict
    hazards: np.ndarray
    posterior: np.ndarray
    age: float = 0.0
    high: float | None = None

    def reliability(self, time):
        return self.posterior @ np.exp(-self.hazards * (time - self.age))

    def misses(self, samples, seed):
        """Return whether each interval of ``MISSES`` misses, or NaN where none is given, and then the result."""
        remaining = self.posterior @ (1 / self.hazards)
        at = self.age + remaining
        result = wb.analyze(self.model, at, target=0.9, method="sample", samples=samples, seed=seed, **self.evidence)
        (low, high), (early, late) = result.sampling.reliability[0], result.sampling.target_times[0]
        curve = not low <= self.reliability(at) <= high
        mean = np.nan if np.isnan(result.mttf) else abs(result.mttf - at) > result.mttf_error
        target = not self.reliability(late) <= 0.9 <= self.reliability(max(early, self.age))
        band = np.nan
        if self.high is not None:
            low, high = result.sampling.environment["wind"]["high"]
            band = not low <= self.high <= high
        return np.array([curve, mean, target, band], dtype=float), result


def _on_grid(prior, likelihood):
    scores = np.linspace(-9, 9, 18_000)  # no point at the median, where a band may end
    values = np.where(scores < 0, prior.ppf(stats.norm.cdf(scores)), prior.isf(stats.norm.sf(scores)))
    weights = stats.norm.pdf(scores) * likelihood(values)
    return values, weights / weights.sum()


def survivor(prior, age, parts=1):
    """A part with a prior on its rate has lasted to a great age. So have its fellows, each with a rate of its own."""
    events = {f"e{at}": {"lifetime": wb.Exponential(rate=1), "uncertainty": {"rate": prior}} for at in range(parts)}
    model = tree({"top": ("or", *events)}, **events)
    evidence = {"node": "e0", "working_at": dict.fromkeys(events, age)}
    return Weighted(model, evidence, *_on_grid(prior, lambda rate: np.exp(-rate * age)), age=age)


def windy_site(failures, time):
    """Some parts have failed early, and the wind scales their hazard as it does the asked part's."""
    law = {"wind": wb.Scaling(of="hazard", exponential=0.25, reference=10)}
    events = {f"e{at}": {"lifetime": wb.Exponential(rate=1), "scaling": law} for at in range(failures + 1)}
    model = tree({"top": ("or", *events)}, **events)
    model.graph["environment"] = {"wind": wb.Factor(distribution=stats.norm(10, 2), edges=[16], bands=["low", "high"])}
    evidence = {"node": "e0", "failed_at": {name: time * (1 + at / 1e6) for at, name in enumerate(events) if at}}
    hazards, posterior = _on_grid(stats.lognorm(0.5), lambda rate: (rate * np.exp(-rate * time)) ** failures)
    return Weighted(model, evidence, hazards, posterior, high=posterior[hazards > np.exp(0.25 * 6)].sum())


QUESTIONS = {
    "gamma prior, shape 4": lambda: survivor(stats.gamma(4, scale=1 / 4), 20),
    "the same, ten times as old": lambda: survivor(stats.gamma(4, scale=1 / 4), 200),
    "gamma prior, shape 3": lambda: survivor(stats.gamma(3, scale=1 / 3), 20),
    "lognormal prior": lambda: survivor(stats.lognorm(1), 20),
    "five early failures": lambda: windy_site(5, 0.01),
    "four survivors": lambda: survivor(stats.gamma(4, scale=1 / 4), 4, parts=4),
    "ten survivors": lambda: survivor(stats.gamma(4, scale=1 / 4), 6, parts=10),
}
