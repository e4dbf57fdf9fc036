"""Numbers as text, so that a small one never prints as 0 and one near 1 never as 1."""

import math

_UNDEFINED = "undefined"
_ROUNDING_ERROR = 1e-12


def probability(value: float, complement: float | None = None) -> str:
    """Return a probability with seven decimals, or with seven digits of whichever of it and its complement is small.

    >>> probability(0.95128081), probability(1e-12), probability(1 - 1e-12, 1e-12)
    ('0.9512808', '1.000000e-12', '1 - 1.000000e-12')
    """
    if math.isnan(value):
        return _UNDEFINED
    is_certain = value == 1 if complement is None else complement == 0
    if value == 0 or is_certain:
        return f"{round(value)}"
    if complement is not None and complement < 1e-5:
        return f"1 - {complement:.6e}"
    return f"{value:.6e}" if value < 0.01 else f"{value:.7f}"


def quantity(value: float, digits: int = 6) -> str:
    """Return a time, a rate or a parameter, with so many digits. A large one keeps all its digits up to a billion.

    >>> quantity(13878.354), quantity(1752000), quantity(math.inf)
    ('13878.4', '1752000', 'infinite')
    """
    if not math.isfinite(value):
        return _UNDEFINED if math.isnan(value) else "infinite"
    return f"{value:.0f}" if 10**digits <= abs(value) < 1e9 else f"{value:.{digits}g}"


def rate(value: float) -> str:
    """Return a density or a hazard, with five digits and an exponent."""
    return f"{value:.4e}" if 0 < value < math.inf else quantity(value)


def ratio(value: float) -> str:
    """Return a ratio, with enough decimals to show how far it is from 1.

    >>> ratio(1.07623), ratio(1.0000312), ratio(math.inf)
    ('1.0762', '1.000031', 'infinite')
    """
    if not value < 1000:
        return quantity(value, digits=5)
    distance = abs(value - 1)
    decimals = 4
    if distance > _ROUNDING_ERROR:
        decimals = max(decimals, 1 - math.floor(math.log10(distance)))  # two digits of the distance
    return f"{value:.{decimals}f}"


def error(value: float) -> str:
    """Return an error with two digits, rounded up, so that the printed error is never below the computed one.

    >>> error(7.71e-5), error(0.412)
    ('7.8e-05', '0.42')
    """
    if not 1e-300 < value < math.inf:
        return quantity(value)
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return quantity(math.ceil(value / unit) * unit, digits=2)
