"""Simulated false alarms, power and coverage of ``fit_life``, for docs/methods/fit-life.md.

Usage: python tests/benchmarks/life_fit_checks.py alarms|power|shifted|modes [RUNS]
"""

import math
import sys
from collections import Counter

import numpy as np
from scipy import integrate, optimize, stats

from windbn.fitting.life.arrival import working_on_arrival
from windbn.fitting.life.competing import all_modes
from windbn.fitting.life.component import fit_component
from windbn.fitting.life.estimate import LifeEstimate
from windbn.fitting.life.lives import Lives
from windbn.fitting.life.maximum_likelihood import FITTED_FAMILIES, fit_family
from windbn.fitting.life.misfit import misfit_warning
from windbn.fitting.life.shifted import fit_shifted

LAWS = [
    ("exponential", stats.expon(scale=1000)),
    ("weibull", stats.weibull_min(0.6, scale=1000)),
    ("weibull", stats.weibull_min(3, scale=1000)),
    ("lognormal", stats.lognorm(1, scale=700)),
    ("gamma", stats.gamma(3, scale=300)),
    ("normal", stats.truncnorm(-2.5, math.inf, 1000, 400)),
]
DESIGNS = ("complete", "a fifth failed", "random censoring", "late entry", "inspected", "rounded to 100")


def censored(ages, ends, entry=0.0):
    return Lives.of(entry, np.minimum(ages, ends), np.where(ages <= ends, ages, math.inf))


def observed(design, law, failures, random):
    """Return lives with roughly so many failures, as a design of study would record them."""
    ages = law.rvs(
        failures * {"a fifth failed": 5, "random censoring": 2, "late entry": 3}.get(design, 1), random_state=random
    )
    if design == "a fifth failed":
        return censored(ages, law.ppf(0.2))
    if design == "random censoring":
        return censored(ages, law.rvs(len(ages), random_state=random))
    if design == "late entry":
        entry = random.uniform(0, law.ppf(0.6), len(ages))
        return censored(ages[ages > entry], entry[ages > entry] + law.median() / 1.5, entry[ages > entry])
    if design == "inspected":
        period = random.uniform(100, 400, len(ages))
        return Lives.of(0, np.floor(ages / period) * period, np.ceil(ages / period) * period)
    if design == "rounded to 100":
        ages = 100 * (np.round, np.ceil, np.floor)[random.integers(3)](ages / 100)
    return censored(ages, math.inf)


def warning_of(key, lives):
    """Return the warning on one family's fit, or None. This is quick, as it seeks no intervals."""
    fit = fit_family(FITTED_FAMILIES[key], working_on_arrival(lives))
    estimate = LifeEstimate(
        distribution=key,
        parameters={},
        intervals={},
        method="",
        lifetime=fit.lifetime(),
        free_parameters=fit.free_parameters,
    )
    return misfit_warning("", lives, estimate, None)


def alarms(runs):
    for design in DESIGNS:
        cells = []
        for failures in (12, 50, 1000):
            random, codes = np.random.default_rng(failures), Counter()
            for run in range(runs):
                key, law = LAWS[run % len(LAWS)]
                lives = observed(design, law, failures, random)
                if lives.failures > 4 and fit_family(FITTED_FAMILIES[key], working_on_arrival(lives)):
                    warning = warning_of(key, lives)
                    codes[warning.code if warning else ""] += 1
            cells.append(f"{codes['family-does-not-fit']} + {codes['no-family-fits']} of {codes.total()}")
        print(f"{design:18}", *cells, sep=" | ", flush=True)


def misfits(parts, random):
    """Return lives that no family has, each with words of the cause that the warning should give."""

    def weibull(scale, shape):
        return scale * random.weibull(shape, parts)

    def share(probability):
        return random.random(parts) < probability

    return {
        "only a share": censored(np.where(share(0.2), weibull(300, 1.2), math.inf), 5000),
        "two populations": censored(np.where(share(0.3), weibull(500, 3), weibull(3000, 4)), 4000),
        "bathtub": censored(np.minimum(weibull(20000, 0.5), weibull(3000, 5)), 4000),
        "abruptly": censored(1000 + weibull(500, 1), 4000),
    }


def power(runs):
    for parts in (30, 100):
        random, warned, named = np.random.default_rng(parts), Counter(), Counter()
        for _ in range(runs):
            for cause, lives in misfits(parts, random).items():
                text = "".join(fit_component("", lives, "auto", 0.95).warnings)
                warned[cause] += "No family" in text
                named[cause] += cause in text
        print(
            parts, "parts:", *(f"{cause} {warned[cause]} ({named[cause]})" for cause in warned), sep=" | ", flush=True
        )


def shifted_coverage(runs):
    for shape, parts, seen in ((0.6, 30, 1), (1, 12, 1), (1.7, 30, 1), (1.7, 100, 0.3), (3.5, 30, 1), (1.3, 300, 1)):
        random, covered = np.random.default_rng([parts, round(10 * shape)]), Counter()
        law = stats.weibull_min(shape, 1000, 1000)
        truth = {"scale": 1000, "shape": shape, "shift": 1000, "mean_life": law.mean()}
        for _ in range(runs):
            lives = censored(law.rvs(parts, random_state=random), law.ppf(seen))
            for name, (low, high) in fit_shifted(lives, 0.95).intervals.items():
                covered[name] += bool(low <= truth[name] <= high)
                covered["open ends"] += bool(high == math.inf or (low == 0 and name != "shift"))
        print(f"shape {shape}, {parts} parts, {seen:.0%} failed:", dict(covered), "of", runs, flush=True)


def modes_coverage(runs):
    def reliability(age):
        return math.exp(-((age / 1500) ** 1.2) - (age / 1000) ** 3)

    truth = {"mean_life": integrate.quad(reliability, 0, 1e4)[0]}
    truth["b10_life"] = optimize.brentq(lambda age: reliability(age) - 0.9, 0, 1e4)
    for parts in (20, 100):
        random, covered = np.random.default_rng(parts), Counter()
        for _ in range(runs):
            a, b = 1500 * random.weibull(1.2, parts), 1000 * random.weibull(3, parts)
            lives = {"a": censored(a, np.minimum(b, 1000)), "b": censored(b, np.minimum(a, 1000))}
            life = all_modes([fit_component(name, each, "weibull", 0.95) for name, each in lives.items()], lives, 0.95)
            for name, value in truth.items():
                low, high = getattr(life, f"{name}_interval")
                covered[name] += bool(low <= value <= high)
        print(parts, "parts:", dict(covered), "of", runs, flush=True)


if __name__ == "__main__":
    studies = {"alarms": alarms, "power": power, "shifted": shifted_coverage, "modes": modes_coverage}
    studies[sys.argv[1]](int(sys.argv[2]) if sys.argv[2:] else 100)
