"""A copy of a farm that a fitted wind or growth process is written into."""

from pathlib import Path

from windbn.base.errors import ArgumentError, Place
from windbn.base.files import FilePath, relative
from windbn.base.notes import Note
from windbn.farm.model.farm import Farm
from windbn.farm.model.plan import read_farm
from windbn.fitting.copies.text_copy import TextCopy, chosen_name, described, target_model
from windbn.fitting.copies.tree_copy import TreeCopy
from windbn.formats.yaml.document import parse
from windbn.model.families import PowerLaw, Weibull

_FILES: tuple[Place, ...] = (("turbine",), ("turbine", "model"), ("weather",), ("weather", "file"), ("power_curve",))
"""The places where a farm may name another file."""


class FarmCopy(TextCopy):
    """A copy of a farm. It takes a wind or a growth process by the same methods as a copy of a fault tree."""

    def __init__(self, source: object, farm: Farm, output: FilePath | None) -> None:
        self.plan = read_farm(farm)
        super().__init__(source, farm, output, "year")
        if self.path and self.path.parent.resolve() != self.folder.resolve():
            self._name_files_from(self.path.parent)

    def wind_edges(self, factor: str | None) -> tuple[float, ...]:
        """Return the speeds in m/s at which the farm's wind bands meet, after checking that it can take a wind."""
        if factor is not None or not (self.plan.weather and self.plan.weather.wind):
            raise ArgumentError("a farm takes a fitted wind only as the 'wind' of its generated 'weather'.")
        return self.plan.wind_bands.edges if self.plan.wind_bands else ()

    def set_wind(self, factor: str | None, scale: float, shape: float) -> None:
        """Give the generated weather a Weibull distribution of wind speeds in m/s. A farm has no ``factor``."""
        fitted = Weibull(scale, shape)
        self.set(("weather", "wind", "distribution"), fitted)
        self.changes.append(f"weather.wind: distribution {described(fitted)}")

    def set_growth(self, event: str | None, rho: float, beta: float, age: float, time_unit: str | None) -> None:
        """Give one of the farm's failures a power-law intensity, whose ``rho`` and ``age`` are in ``time_unit``."""
        name = chosen_name(event, self.plan.failures or {}, "failure", "event")
        pace = self.pace(time_unit)
        fitted = PowerLaw(rho / pace**beta, beta, age * pace)
        self.set(("failures", name, "intensity"), fitted)
        self.changes.append(f"{name}: intensity {described(fitted)}, in years")
        if self.plan.ages.any():
            self.add_note(Note("farm-age-added", "The farm's own 'age' is added to the age of this process."))

    def _name_files_from(self, folder: Path) -> None:
        """Rewrite the names of the farm's other files, so that a copy in ``folder`` still finds them."""
        document, _ = parse(self.text)
        for place in _FILES:
            name = _value_at(document, place)
            if isinstance(name, str) and (self.folder / name).is_file():  # else it may be a bundled model
                self.set(place, relative(self.folder / name, folder))


def open_copy(model: object, output: FilePath | None) -> FarmCopy | TreeCopy | None:
    """Return a copy of the farm or the fault tree that a user gave as ``model``, or None if there is no model."""
    found = target_model(model, output)
    if found is None:
        return None
    if isinstance(found, Farm):
        return FarmCopy(model, found, output)
    return TreeCopy(model, found, output)


def _value_at(document: object, place: Place) -> object:
    """Return what stands at a place in a YAML document, or None."""
    value = document
    for key in place:
        if not isinstance(value, dict):
            return None
        value = value.get(key)
    return value
