"""The hourly weather of a run: a stretch of a measured record, or a generated series.

The generator makes a score z for each of wind and waves, from a first-order autoregression and a yearly cosine::

    x[h] = a * x[h - 1] + sqrt(1 - a^2) * e[h],    a = exp(-1 / persistence_h)
    z[h] = sqrt(1 - season^2) * x[h] + season * sqrt(2) * cos(2 pi (h - 24 peak_day) / 8760)

The shocks e are standard normal, and those of wind and waves are correlated. Each hour's value is Q(G(z[h])), where Q
is the quantile function that the user gave and G is the distribution function of z. With a season G is not quite
normal, so we use the mixture of normals that it really is, and the values keep the user's distribution.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from windbn.base.arrays import Array, CdfSf
from windbn.base.notes import Note
from windbn.farm.model.plan import YEAR
from windbn.farm.model.sections import DAY, Climate, Weather
from windbn.model.lifetimes import time_to_failure

_SCORES = np.linspace(-7, 7, 1401)  # at which Q(G(z)) is computed, to be interpolated for each hour
_PHASES = 24  # the times of year over which G is averaged
_LEAST_PROBABILITY = 1e-15  # keeps the quantiles finite
_FORGOTTEN = 1e-12  # an autocorrelation that is too small to matter


@dataclass(frozen=True, eq=False)
class Hours:
    """The weather of each hour, from a midnight.

    Attributes:
        wind: The wind speed in m/s, or None if it is not known.
        waves: The significant wave height in m, or None if it is not known.
    """

    wind: Array | None = None
    waves: Array | None = None


@dataclass(frozen=True, eq=False)
class WeatherRecord:
    """Measured weather without gaps, in whole days. A record of a year or more is in whole years from 1 January.

    Attributes:
        hours: The wind, the waves or both.
        name: The name of its file.
        notes: What was dropped, filled or assumed when it was read.
    """

    hours: Hours
    name: str
    notes: tuple[Note, ...]

    @property
    def length(self) -> int:
        """The number of hours."""
        return max(len(series) for series in (self.hours.wind, self.hours.waves) if series is not None)

    def stretch(self, count: int, run: int) -> Hours:
        """Return ``count`` hours for a run. Each run starts a year after the one before, and the record repeats."""
        first = run * int(YEAR) if self.length >= YEAR else 0
        rows = (np.arange(count) + first) % self.length
        wind, waves = self.hours.wind, self.hours.waves
        return Hours(None if wind is None else wind[rows], None if waves is None else waves[rows])


def generate(weather: Weather, count: int, random: np.random.Generator) -> Hours:
    """Return ``count`` hours of weather, by the formulas at the top of this module."""
    wind_shocks, wave_shocks = random.standard_normal((count, 2)).T
    if weather.wind and weather.waves:
        # Series of unlike persistence are less correlated than their shocks, so the shocks are correlated more.
        correlations = np.full(count, weather.correlation / weather.strongest_correlation())
        correlations[0] = weather.correlation  # the first hour is a state, not a shock
        wave_shocks = correlations * wind_shocks + np.sqrt(1 - correlations**2) * wave_shocks
    cosine = math.sqrt(2) * np.cos(2 * math.pi * (np.arange(YEAR) - DAY * weather.peak_day) / YEAR)
    return Hours(
        wind=_series(weather.wind, wind_shocks, cosine) if weather.wind else None,
        waves=_series(weather.waves, wave_shocks, cosine) if weather.waves else None,
    )


def _series(climate: Climate, shocks: Array, cosine: Array) -> Array:
    """Return each hour's wind or waves. ``cosine`` is one year of the season, scaled to a variance of 1."""
    random_share = math.sqrt(1 - climate.season**2)
    random_part = _autoregression(shocks, math.exp(-1 / climate.persistence_h))
    scores = random_share * random_part + climate.season * np.resize(cosine, len(shocks))

    # At each time of year the score is normal about the season's value. G is the mean of those distributions.
    standardised = (_SCORES[:, None] - climate.season * cosine[:: len(cosine) // _PHASES]) / random_share
    below = special.ndtr(standardised).mean(axis=1).clip(_LEAST_PROBABILITY)
    above = special.ndtr(-standardised).mean(axis=1).clip(_LEAST_PROBABILITY)
    with np.errstate(all="ignore"):
        return np.interp(scores, _SCORES, time_to_failure(climate.distribution).quantile(CdfSf(below, above)))


def _autoregression(shocks: Array, memory: float) -> Array:
    """Return the stationary series x[h] = memory * x[h - 1] + sqrt(1 - memory^2) * shocks[h].

    A loop over hours would be slow. Each pass here doubles the number of earlier shocks that every hour has summed.
    """
    series = shocks * np.r_[1, np.full(len(shocks) - 1, math.sqrt(1 - memory**2))]
    lag = 1
    while lag < len(series) and memory > _FORGOTTEN:
        series[lag:] += memory * series[:-lag]
        lag, memory = 2 * lag, memory**2
    return series
