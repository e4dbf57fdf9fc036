"""Environment factors, such as the wind speed, and their bands.

A factor whose value has the distribution function F is cut at the edges e_1 < ... < e_(n-1). With e_0 = -infinity and
e_n = infinity::

    P(band i) = F(e_i) - F(e_(i-1))

Su and Fu (2014, section 5.2) cut a Weibull wind in this way, and keep a turbine in one band for life. That is our
``fixed`` exposure. Under ``time_share``, which is our addition, the same numbers are shares of one turbine's time (see
``model.blends``).
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from windbn.base.arrays import Array
from windbn.base.checks import ANY, PROBABILITY, Problems, Range, is_list, normalized_name
from windbn.base.errors import Place, shown
from windbn.model.scipy_distributions import as_distribution
from windbn.model.shapes import DESCRIPTION_FIELD, NAMES, AnyDistribution, Choice, ListOf, Number, Text, as_key

EXPOSURES = ("fixed", "time_share")
"""The ways in which a turbine may meet a factor's bands. The first is the default."""

_SUM_TOLERANCE = 1e-6  # lets thirds be written with seven digits


@dataclass(frozen=True, kw_only=True)
class Factor:
    """One aspect of the environment, such as the wind speed, cut into named bands.

    Give a ``distribution`` and the ``edges`` between the bands, or give the bands' ``probabilities``. A distribution
    alone makes one band, ``"all"``, which is enough for a ``Scaling``. A graph's ``environment`` maps names to factors,
    which are independent of each other. An event depends on one through a ``Case`` or a ``Scaling``.

    Attributes:
        bands: The names of the bands, from the lowest values to the highest.
        distribution: The distribution of the factor's value: one of windbn's, or a frozen one of scipy.stats.
        edges: The rising values between the bands, so one fewer than there are bands. A band includes its upper edge.
        probabilities: Each band's probability. They sum to 1.
        exposure: With ``"fixed"`` a turbine spends its life in one band, and with ``"time_share"`` it passes through
            all of them. The default is the model's ``exposure``, and without that ``"fixed"``.
        unit: The unit of the values, for tables and pictures.
        description: Free text.

    Raises:
        ModelError: If a value is not valid, or the numbers do not match the bands.

    Examples:
        >>> import networkx as nx
        >>> import windbn as wb
        >>> wind = wb.Factor(distribution=wb.Weibull(scale=14, shape=1.94), bands=["normal", "high"], edges=[20])
        >>> model = nx.DiGraph(top="blades", environment={"wind": wind})
        >>> model.add_node("blades", probability=0.01)
        >>> round(wb.analyze(model).environment["wind"]["high"], 4)
        0.1357

    References:
        Su and Fu (2014), "Reliability assessment for wind turbines considering the influence of wind speed using
        Bayesian network", section 5.2.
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

        has_distribution = self.distribution is not None
        bands_left_out = isinstance(self.bands, tuple) and not self.bands  # an empty list is a mistake instead
        if has_distribution and bands_left_out and self.edges is None:
            object.__setattr__(self, "bands", ("all",))
            object.__setattr__(self, "edges", ())
        self._check_bands(problems)

        if has_distribution and self.edges is not None and self.probabilities is None:
            self._check_distribution(problems)
        elif not has_distribution and self.edges is None and self.probabilities is not None:
            self._check_probabilities(problems)
        else:
            problems.add((), "give either 'distribution' and 'edges', or 'probabilities'.")
        problems.raise_any()

    def _check_bands(self, problems: Problems) -> None:
        """Check the bands' names, and keep them as a tuple. Without a list of them, nothing else can be checked."""
        if not is_list(self.bands) or not len(self.bands):
            problems.add(("bands",), "must be a list of one or more names, as in [normal, high].")
            problems.raise_any()
        bands = tuple(problems.name(("bands", position), band) for position, band in enumerate(self.bands))
        object.__setattr__(self, "bands", bands)
        for band, count in Counter(normalized_name(band) for band in bands if band).items():
            if count > 1:
                problems.add(("bands",), f"the band {band!r} is listed {count} times.")

    def _check_distribution(self, problems: Problems) -> None:
        with problems.within(("distribution",)):
            as_distribution(self.distribution)
        edges = self._check_numbers("edges", self.edges, len(self.bands) - 1, ANY, problems)
        if any(low >= high for low, high in pairwise(edges)):
            problems.add(("edges",), "each edge must be above the one before it.")

    def _check_probabilities(self, problems: Problems) -> None:
        shares = self._check_numbers("probabilities", self.probabilities, len(self.bands), PROBABILITY, problems)
        total = math.fsum(shares)
        if shares and abs(total - 1) > _SUM_TOLERANCE:
            problems.add(("probabilities",), f"the shares must sum to 1, but sum to {total:.10g}.")

    def _check_numbers(
        self, key: str, given: object, count: int, allowed: Range, problems: Problems
    ) -> tuple[float, ...]:
        """Check the list that was given under ``key``, keep it as a tuple, and return it. A wrong one gives ``()``."""
        if not is_list(given) or len(given) != count:
            found = len(given) if is_list(given) else shown(given)
            problems.add((key,), f"{len(self.bands)} bands need a list of {count} here, not {found}.")
            return ()
        if not problems.numbers((key,), given, allowed):
            return ()
        numbers = tuple(map(float, given))
        object.__setattr__(self, key, numbers)
        return numbers

    def shares(self) -> Array:
        """Return the probability of each band, in the order of ``bands``."""
        if self.probabilities is not None:
            return np.array(self.probabilities) / math.fsum(self.probabilities)
        all_edges = np.r_[-math.inf, self.edges, math.inf]
        with np.errstate(all="ignore"):
            return as_distribution(self.distribution).cdf_sf(all_edges).steps()


def check_exposure(place: Place, exposure: object, problems: Problems) -> None:
    """Add a problem if an exposure is given and is not one of ``EXPOSURES``."""
    if exposure is not None and exposure not in EXPOSURES:
        problems.unknown(place, "exposure", exposure, EXPOSURES)
