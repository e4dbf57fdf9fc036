"""The schema for editors accepts what the readers accept."""

import re
from dataclasses import fields
from pathlib import Path

import pytest
from jsonschema import Draft7Validator

import windbn as wb
from tests.support.schema import SCHEMA, SECTIONS, document
from windbn.app.schema import SCHEMA_FILE, model_schema, schema_text
from windbn.base.units import HOURS
from windbn.farm.model import sections
from windbn.farm.model.intensities import INTENSITIES
from windbn.formats.yaml import keys as file_keys
from windbn.model import common_cause, environment, events, scaling
from windbn.model.distributions import FAMILIES
from windbn.model.gates import KINDS, Kind
from windbn.model.keys import EVENT, gate_record
from windbn.studies.collapse import model as collapse

ROOT = Path(__file__).parents[2]
VALIDATOR = Draft7Validator(SCHEMA)
VALID = {
    str(path.relative_to(ROOT)): path.read_text(encoding="utf-8")
    for path in sorted([*ROOT.glob("models/*.yaml"), *ROOT.glob("tests/formats/*/*.yaml")])
} | {
    f"{page.relative_to(ROOT).as_posix()}-{at}": block
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
    if page.name != "extending.md"  # its model uses a family and gates that are not in the product
    for at, block in enumerate(re.findall(r"^```yaml.*?\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M))
}


def keys(kind):
    return [each.name for each in fields(kind)]


def test_it_is_a_schema_that_describes_every_key():
    Draft7Validator.check_schema(SCHEMA)
    assert all(key["description"] for section in SECTIONS.values() for key in section["properties"].values())


def test_the_committed_file_is_up_to_date():
    assert SCHEMA_FILE.read_text(encoding="utf-8") == schema_text(), "run: python -m windbn.app.schema"


def test_a_new_family_and_a_new_gate_need_no_edit(monkeypatch):
    monkeypatch.setitem(FAMILIES, "trial", None)  # so that the family, which enters itself, goes again

    class Trial(wb.Weibull):
        key = "trial"

    monkeypatch.setitem(KINDS, "majority", Kind(lambda inputs: inputs // 2 + 1))
    text = "{windbn: 1, top: g, gates: {g: {majority: [a]}}, events: {a: {lifetime: {trial: {scale: 1, shape: 2}}}}}"
    assert not VALIDATOR.is_valid(document(text))
    Draft7Validator(model_schema()).validate(document(text))


def test_its_keys_are_the_readers():
    records = ("Failure", "Service", "Turbine", "Repair", "Technicians", "Shift", "Vessel", "Weather", "Climate")
    readers = {
        "fault_tree": ["windbn", "kind", *file_keys.tree_record().names],
        "factor": keys(wb.Factor),
        "gate": gate_record().names,
        "event": EVENT.names,
        "case": keys(wb.Case),
        "state": events.STATE.names,
        "scaling": keys(wb.Scaling),
        "group": keys(wb.CommonCause),
        "distribution": file_keys.family_keys(),
        **{name: keys(family) for name, family in FAMILIES.items()},
        "scipy": ["name"],
        "collapse": ["windbn", "kind", *keys(wb.CollapseModel)],
        "exceedance": keys(wb.Exceedance),
        "node_failure": keys(wb.NodeFailure),
        "safety_by_demand": collapse.CONDITIONS,
        "collapse_by_demand": collapse.CONDITIONS,
        "collapse_by_safety": collapse.SAFETY,
        "measure": collapse.MEASURE_KEYS,
        "farm": ["windbn", "kind", *keys(wb.Farm)],
        **{name.lower(): keys(getattr(sections, name)) for name in records},
        "wind_bands": keys(sections.WindBands),
        "power_curve": keys(sections.PowerCurve),
        "intensity": INTENSITIES,
        **{f"{name}_intensity": keys(kind) for name, kind in INTENSITIES.items()},
    }
    assert {name: set(each["properties"]) for name, each in SECTIONS.items()} == {
        name: set(each) for name, each in readers.items()
    }
    assert [name for name, each in SECTIONS.items() if each["additionalProperties"] is not False] == ["scipy"]


def test_its_words_are_the_readers():
    for section, key, words in [
        ("fault_tree", "exposure", environment.EXPOSURES),
        ("factor", "exposure", environment.EXPOSURES),
        ("fault_tree", "time_unit", HOURS),
        ("scaling", "of", scaling.TARGETS),
        ("group", "split", common_cause.SPLITS),
        *((section, "repair", sections.REPAIRS) for section in ("failure", "turbine", "repair")),
    ]:
        assert SECTIONS[section]["properties"][key]["enum"] == list(words)


@pytest.mark.parametrize("name", VALID)
def test_a_valid_model_passes(name):
    VALIDATOR.validate(document(VALID[name]))


@pytest.mark.parametrize(
    ("model", "right", "wrong"),
    [
        ("pitch_system", "windbn: 1", "windbn: 2"),
        ("pitch_system", "top: pitch_system", ""),
        ("pitch_system", "time_unit: year", "time_unit: month"),
        ("pitch_system", "mission_time: 5", "mission_time: soon"),
        ("pitch_system", "{or: [battery, contactor]}", "{or: battery}"),
        ("pitch_system", "{or: [battery, contactor]}", "{or: [battery], and: [contactor]}"),
        ("pitch_system", "atleast: 2, of:", "atleast:"),
        ("pitch_system", "probability: 0.02", "probability: 2"),
        ("pitch_system", "probability: 0.02", "probabilty: 0.02"),
        ("pitch_system", "{scale: 35, shape: 1.3}", "{scale: 35}"),
        ("pitch_system", "{scale: 35, shape: 1.3}", "{scale: 35, shape: 1,3}"),
        ("pitch_system", "{exponential: {mean: 25}}", "{mean: 25}"),
        ("pitch_system", "{mean: 25}", "{mean: 25, rate: 0.04}"),
        ("safety_system", "kind: collapse", ""),
        ("safety_system", ", no_demand: 3.68e-3", ""),
        ("safety_system", "cost: 9000, ", ""),
        ("offshore_farm", "kind: farm", "kind: farms"),
        ("offshore_farm", "turbines: 80", "turbines: 80.5"),
        ("offshore_farm", "discount_rate: 0.05", "discount_rate: 5"),
        ("offshore_farm", "wave_limit_m: 2", "wave_limit: 2"),
        ("offshore_farm", "{rate: 7.5}", "{rate: -7.5}"),
    ],
)
def test_a_mistake_fails_as_it_does_in_the_reader(model, right, wrong, folder):
    (folder / "m.yaml").write_text(text := (ROOT / f"models/{model}.yaml").read_text().replace(right, wrong))
    assert not VALIDATOR.is_valid(document(text))
    with pytest.raises(wb.ModelError):
        wb.load("m.yaml")
