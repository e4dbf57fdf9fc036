"""The values of a model in words, for the tables that show a model."""

from collections.abc import Mapping
from typing import Any

from windbn.base.checks import is_list
from windbn.model.distributions import Family
from windbn.model.scipy_distributions import Scipy
from windbn.present import numbers

_MOST_NAMED = 12


def words(value: Any) -> str:
    """Return a distribution, a number, a name, or a list or mapping of those, as one line of text.

    >>> words({"edges": [10, 20.5]})
    'edges 10, 20.5'
    """
    if isinstance(value, Family):
        return f"{value.key}({words(value.written())})"
    if hasattr(value, "dist"):  # a frozen distribution of scipy.stats
        return f"{value.dist.name}({words(Scipy.of(value).arguments)})"
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {words(item)}" for key, item in value.items())
    if is_list(value):
        named = ", ".join(words(item) for item in list(value)[:_MOST_NAMED])
        if len(value) > _MOST_NAMED:
            return f"{named} and {len(value) - _MOST_NAMED:,} more"
        return named
    return value if isinstance(value, str) else numbers.quantity(float(value))
