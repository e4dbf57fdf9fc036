"""A file of ``kind: farm``."""

import os
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

from windbn.base.checks import Problems
from windbn.base.errors import DataError, FileError, ModelError, Place
from windbn.base.files import as_path
from windbn.farm.model.farm import Farm
from windbn.farm.model.plan import read_farm
from windbn.farm.model.sections import Vessel
from windbn.farm.weather_file import read_power_curve
from windbn.formats.yaml.distributions import read_distribution
from windbn.formats.yaml.document import Map, number
from windbn.formats.yaml.keys import check_commas, read_keys, read_truth
from windbn.studies.collapse.file import ReadTree
from windbn.tables.reading import read_table

_KEYS = ("windbn", "kind", *(field.name for field in fields(Farm)))
_TEXTS = {
    *("name", "description", "notes", "currency", "vessel", "bands", "follows_wind", "repair_h_from", "cost_from"),
    *("file", "columns", "sheet", "encoding", "decimal"),
}
_VESSEL_TRUTHS = {field.name for field in fields(Vessel) if field.type is bool}
_USERS_NAMES = {("failures",), ("services",), ("vessels",), ("turbine", "events")}


def read_farm_file(document: Map, read_tree: ReadTree, folder: Path, problems: Problems) -> Farm:
    """The farm. What cannot be read is added to ``problems``, and what means nothing is raised."""

    def plain(place: Place, value: Any) -> Any:
        match place:
            case ("turbine", "model"):
                return attempt(place, read_tree, value)
            case ("turbine",) if not isinstance(value, Map):
                return {"model": attempt(place, read_tree, value)}
            case ("weather", "wind" | "waves", "distribution"):
                return read_distribution(place, value, problems)
            case ("weather",) | ("weather", "file") if isinstance(value, str) and value:
                return os.path.abspath(folder / as_path(value))
            case ("vessels", _, key) if key in _VESSEL_TRUTHS and isinstance(truth := read_truth(value), bool):
                return truth
            case ("power_curve",) if isinstance(value, str) and value:
                return attempt(place, lambda name: read_power_curve(read_table(folder / as_path(name))), value)
        is_key = place[:-1] not in _USERS_NAMES and not (place[0] == "failures" and place[-2:-1] == ("wind",))
        if is_key and place[-1] in _TEXTS:
            return dict(value) if isinstance(value, Map) else list(value) if isinstance(value, list) else value
        if isinstance(value, Map):
            check_commas(place, value, problems)
            for key in (key for key, item in value.items() if item is None and isinstance(number(key), str)):
                problems.add((*place, key), "has no value. Give one, or remove the key.")
            return {key: plain((*place, key), item) for key, item in value.items() if item is not None}
        return (
            [plain((*place, at), item) for at, item in enumerate(value)] if isinstance(value, list) else number(value)
        )

    def attempt(place: Place, read: Callable[[Any], Any], value: Any) -> Any:
        with problems.within(place):
            try:
                return read(value)
            except (DataError, FileError) as error:
                raise ModelError(str(error)) from None
        return None

    given = read_keys((), document, _KEYS, problems, homes=False)
    values = {key: plain((key,), given[key]) for key in _KEYS[2:] if key in given}
    farm = Farm(**{"turbines": None, "years": None, **values})  # type: ignore[arg-type]
    try:
        read_farm(farm)
    except ModelError as error:  # a tree that could not be read has its own problem, and is not missing too
        is_unread = isinstance(farm.turbine, dict) and farm.turbine.get("model", "") is None
        raise ModelError(each for each in error.problems if not (is_unread and each.place == ("turbine",))) from None
    return farm
