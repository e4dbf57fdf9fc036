"""A copy of a farm that a fitted wind or growth process is written into."""

from typing import Any

from windbn.base.errors import ArgumentError, Place
from windbn.base.files import FilePath, relative
from windbn.base.notes import Note
from windbn.farm.model.farm import Farm
from windbn.farm.model.plan import read_farm
from windbn.fitting.copies.text_copy import TextCopy, chosen, loaded, words
from windbn.fitting.copies.tree_copy import ModelCopy
from windbn.formats.yaml.document import parse
from windbn.model.families import PowerLaw, Weibull

_FILES: tuple[Place, ...] = (("turbine",), ("turbine", "model"), ("weather",), ("weather", "file"), ("power_curve",))


def open_copy(model: Any, output: FilePath | None) -> "FarmCopy | ModelCopy | None":
    """Of a farm or a fault tree."""
    if (found := loaded(model, output)) is None:
        return None
    return (FarmCopy if isinstance(found, Farm) else ModelCopy)(model, found, output)


class FarmCopy(TextCopy):
    def __init__(self, source: Any, farm: Farm, output: FilePath | None) -> None:
        self.plan = read_farm(farm)
        super().__init__(source, farm, output, "year")
        document = parse(self.text)[0]
        for place in _FILES if self.path and self.path.parent.resolve() != self.folder.resolve() else ():
            name = document.get(place[0])
            name = name.get(place[1]) if place[1:] and isinstance(name, dict) else None if place[1:] else name
            if self.path and isinstance(name, str) and (self.folder / name).is_file():
                self.set(place, relative(self.folder / name, self.path.parent))

    def wind_edges(self, factor: str | None) -> tuple[float, ...]:
        if factor is not None or not (self.plan.weather and self.plan.weather.wind):
            raise ArgumentError("a farm takes a fitted wind only as the 'wind' of its generated 'weather'.")
        return self.plan.wind_bands.edges if self.plan.wind_bands else ()

    def set_wind(self, factor: str | None, scale: float, shape: float) -> None:
        self.set(("weather", "wind", "distribution"), fitted := Weibull(scale, shape))
        self.changes.append(f"weather.wind: distribution {words(fitted)}")

    def set_growth(self, event: str | None, rho: float, beta: float, age: float, time_unit: str | None) -> None:
        name, pace = chosen(event, self.plan.failures or {}, "failure", "--event"), self.pace(time_unit)
        self.set(("failures", name, "intensity"), fitted := PowerLaw(rho / pace**beta, beta, age * pace))
        self.changes.append(f"{name}: intensity {words(fitted)}, in years")
        if self.plan.ages.any():
            self.add_note(Note("farm-age-added", "The farm's own 'age' is added to the age of this process."))
