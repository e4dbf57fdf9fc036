"""Environment factors, such as wind speed, and their bands."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from windbn.base.arrays import Array
from windbn.base.checks import ANY, PROBABILITY, Problems, Range, composed, is_list
from windbn.base.errors import Place, shown
from windbn.model.scipy_distributions import as_distribution
from windbn.model.shapes import DESCRIPTION_FIELD, NAMES, AnyDistribution, Choice, ListOf, Number, Text, as_key

EXPOSURES = ("fixed", "time_share")

_SUM_TOLERANCE = 1e-6  # lets thirds be written with seven digits


@dataclass(frozen=True, kw_only=True)
class Factor:
    """One aspect of the environment, cut into named bands.

    Give a ``distribution`` and the ``edges`` between the bands, or the bands' ``probabilities``. A band is
    ``(edge, next edge]``. A distribution alone makes one band, ``"all"``. With the ``exposure`` ``"fixed"`` a turbine
    spends its life in one band, and with ``"time_share"`` it passes through all of them. ``unit`` labels the values.

    >>> from windbn import Weibull
    >>> Factor(distribution=Weibull(scale=14, shape=1.94), bands=["normal", "high"], edges=[20]).shares().round(4)
    array([0.8643, 0.1357])
    """

    bands: Sequence[str] = field(default=(), metadata=as_key(NAMES, "The bands' names. A band is (edge, next edge]."))
    distribution: Any = field(default=None, metadata=as_key(AnyDistribution(), "The law of the factor's value."))
    edges: Sequence[float] | None = field(
        default=None, metadata=as_key(ListOf(Number()), "The rising values between the bands.")
    )
    probabilities: Sequence[float] | None = field(
        default=None, metadata=as_key(ListOf(Number(PROBABILITY)), "Each band's share. They sum to 1.")
    )
    exposure: str | None = field(default=None, metadata=as_key(Choice(EXPOSURES), "This factor's own exposure."))
    unit: str | None = field(default=None, metadata=as_key(Text(), "The unit of the values, for tables and pictures."))
    description: str | None = field(default=None, metadata=DESCRIPTION_FIELD)

    def __post_init__(self) -> None:
        problems = Problems()
        problems.text(("description",), self.description)
        problems.text(("unit",), self.unit)
        check_exposure(("exposure",), self.exposure, problems)
        if self.distribution is not None and self.edges is None and isinstance(self.bands, tuple) and not self.bands:
            vars(self).update(bands=["all"], edges=[])
        if not is_list(self.bands) or not len(self.bands):
            problems.add(("bands",), "must be a list of one or more names, as in [normal, high].")
            problems.raise_any()
        bands = tuple(problems.name(("bands", position), band) for position, band in enumerate(self.bands))
        object.__setattr__(self, "bands", bands)
        for band, count in Counter(composed(band) for band in bands if band).items():
            if count > 1:
                problems.add(("bands",), f"the band {band!r} is listed {count} times.")

        given = (self.distribution is not None, self.edges is not None, self.probabilities is not None)
        if given == (False, False, True):
            shares = self._numbers("probabilities", len(bands), PROBABILITY, problems)
            if shares and abs(math.fsum(shares) - 1) > _SUM_TOLERANCE:
                problems.add(("probabilities",), f"the shares must sum to 1, but sum to {math.fsum(shares):.10g}.")
        elif given == (True, True, False):
            with problems.within(("distribution",)):
                as_distribution(self.distribution)
            if any(low >= high for low, high in pairwise(self._numbers("edges", len(bands) - 1, ANY, problems))):
                problems.add(("edges",), "each edge must be above the one before it.")
        else:
            problems.add((), "give either 'distribution' and 'edges', or 'probabilities'.")
        problems.raise_any()

    def _numbers(self, key: str, count: int, allowed: Range, problems: Problems) -> tuple[float, ...]:
        """Check the list under ``key`` and freeze it. Empty if it is wrong."""
        values = getattr(self, key)
        if not is_list(values) or len(values) != count:
            found = len(values) if is_list(values) else shown(values)
            problems.add((key,), f"{len(self.bands)} bands need a list of {count} here, not {found}.")
            return ()
        if not min((problems.number((key, at), value, allowed) for at, value in enumerate(values)), default=True):
            return ()
        object.__setattr__(self, key, tuple(map(float, values)))
        return getattr(self, key)

    def shares(self) -> Array:
        """The probability of each band."""
        if self.probabilities is not None:
            return np.array(self.probabilities) / math.fsum(self.probabilities)
        with np.errstate(all="ignore"):
            return as_distribution(self.distribution).cdf_sf(np.r_[-math.inf, self.edges, math.inf]).steps()


def check_exposure(place: Place, exposure: object, problems: Problems) -> None:
    """Refuse an exposure that is not known."""
    if exposure is not None and exposure not in EXPOSURES:
        problems.unknown(place, "exposure", exposure, EXPOSURES)
