"""A wind farm as its user wrote it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, ClassVar

from windbn.base.display import Displayed


@dataclass(frozen=True, kw_only=True, eq=False)
class Farm(Displayed):
    """A wind farm: turbines that fail, and the technicians, vessels and weather that decide when they run again.

    Each argument is what a model file of ``kind: farm`` has under that key. A farm needs ``turbines``, ``years``, and
    ``failures`` or a ``turbine``. With nothing else, each repair starts at once. The values are checked when the farm
    is used, as by ``simulate`` or ``validate``, which raise ``ModelError`` with all its problems.

    Attributes:
        name: The model's name, for headings.
        description: Free text.
        notes: Texts that every result repeats.
        turbines: The number of turbines.
        years: The length of the farm's life. A year has 8760 hours.
        age: The turbines' age at the start, in years: one for all, or one for each. By default they are new.
        failures: The failure modes that stop a turbine, by name. Each has an ``intensity`` and ``repair_h``, and may
            have ``repair``, ``cost``, ``technicians``, ``vessel`` and ``wind``. An intensity is a number of failures a
            year, a mapping with one of ``constant``, ``power_law`` and ``bathtub``, a ``PowerLaw`` in years, or what
            ``fit_growth`` returns.
        turbine: A fault tree whose events are parts that fail and are replaced. It may also be a mapping that has the
            tree as its ``model``, beside the keys of the repairs.
        services: The planned work, by name. Each has ``work_h``, and may have ``every_years``, ``first_day``, ``cost``,
            ``technicians`` and ``vessel``.
        technicians: Their number, or a mapping with ``count`` and ``annual_cost``. By default there is no limit.
        shift: The ``start`` and ``end`` of the working day, in hours. By default work goes on day and night.
        distance_km: The distance from port to the farm. Only vessels travel.
        vessels: The kinds of vessel, by name, each with its count, speed, weather limits and terms of hire.
        weather: An hourly ``file`` and how to read it, or the ``wind`` and ``waves`` of a generator.
        wind_bands: The ``bands`` that a failure's ``wind`` names, and the ``edges`` between them in m/s.
        power_curve: Either ``speeds_ms`` and ``power_kw``, or ``rated_kw`` for a cubic rise.
        price_per_mwh: The price of energy, which turns lost energy into lost revenue.
        discount_rate: The share by which the life-cycle cost discounts each year, such as 0.05. By default 0.
        currency: The name of the money, for labels.

    Examples:
        >>> import windbn as wb
        >>> gearbox = {"intensity": 0.1, "repair_h": 52, "technicians": 4}
        >>> farm = wb.Farm(turbines=10, years=5, failures={"gearbox": gearbox}, technicians=8)
        >>> wb.validate(farm).failures
        1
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
        """Return the keys that were given, with their values."""
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        return {name: value for name, value in values.items() if value is not None}
