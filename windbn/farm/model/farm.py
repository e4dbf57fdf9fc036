"""A wind farm as its user wrote it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, ClassVar

from windbn.base.display import Displayed


@dataclass(frozen=True, kw_only=True, eq=False)
class Farm(Displayed):
    """Turbines that fail and are repaired. Each argument is what a file of ``kind: farm`` has under that key.

    An ``intensity`` may also be a number of failures a year, a ``PowerLaw`` in years, or what ``fit_growth`` returns.

    >>> farm = Farm(turbines=10, years=5, failures={"gearbox": {"intensity": 0.1, "repair_h": 52}})
    """

    name: str | None = None
    description: str | None = None
    notes: Sequence[str] | None = None
    turbines: int
    years: float
    age: float | Sequence[float] | None = None
    failures: Mapping[str, Mapping[str, Any]] | None = None
    turbine: Any = None
    services: Mapping[str, Mapping[str, Any]] | None = None
    technicians: int | Mapping[str, Any] | None = None
    shift: Mapping[str, Any] | None = None
    distance_km: float | None = None
    vessels: Mapping[str, Mapping[str, Any]] | None = None
    weather: Mapping[str, Any] | None = None
    wind_bands: Mapping[str, Any] | None = None
    power_curve: Mapping[str, Any] | None = None
    price_per_mwh: float | None = None
    discount_rate: float | None = None
    currency: str | None = None
    kind: ClassVar = "farm"
    command: ClassVar = "simulate"

    def written(self) -> dict[str, Any]:
        """The keys that were given."""
        return {each.name: value for each in fields(self) if (value := getattr(self, each.name)) is not None}
