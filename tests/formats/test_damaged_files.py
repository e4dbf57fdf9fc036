"""Whatever is done to a good file, loading and solving it gives a result or one of our errors."""

import contextlib
import re
from pathlib import Path

import pytest

import windbn as wb
from tests.support.damage import damaged

ROOT = Path(__file__).parents[2]
NUMBERS = ["0", "1", "-1", "0.5", "2", "1e-320", "1e-30", "1e30", "1e308", "1e999", "nan", "9" * 30, "9" * 400, "²"]
YAML = r"[\w.-]+|\{[^{}]*\}|\[[^\[\]]*\]|\s+|.", ["[]", "{}", "~", "[[a]]", "[{a: 1}]", "{a: {b: c}}", "''", '"\\0"']
SYNTAX = {
    "yaml": YAML,
    "xml": (r"<[^<>]*/>|[\w.-]+|\s+|.", ["", "<or/>", "<pi/>", '<gate name="x"/>', "not", "xor", "log", "div", "%00"]),
    "dft": (r'"[^"]*"|;\s|[\w.]+|.|\n', ["", "csp", "hsp", "pand", "fdep", "prob", "shape", "rate", "1of1", "0of0"]),
}


def samples():
    """Each model in the manual, and the bundled ones that have keys of their own."""
    for page in sorted(ROOT.glob("docs/**/*.md")):
        found = re.findall(r"^```(?:yaml|xml|dft) (\S+)\n(.*?)^```", page.read_text("utf-8"), flags=re.S | re.M)
        yield from dict(found).items()
    for name in ("pitch_system.yaml", "safety_system.yaml", "offshore_farm.yaml"):
        text = re.sub(r" *(#|description:).*", "", (ROOT / "models" / name).read_text("utf-8"))
        yield name, text.replace("turbines: 80", "turbines: 2").replace("years: 10", "years: 1")


def solve(model):
    if isinstance(model, wb.Farm):
        return wb.simulate(model, runs=1)
    if isinstance(model, wb.CollapseModel):
        return wb.collapse(model)
    return wb.analyze(model, at=1, tolerance=0.01)


@pytest.mark.parametrize(("name", "text"), [pytest.param(*each, id=each[0]) for each in samples()])
def test_a_damaged_sample(folder, name, text):
    piece, extras = SYNTAX[name.rpartition(".")[2]]
    for seed in range(40):
        Path(name).write_text(damaged(text, piece, [*extras, *NUMBERS], seed), encoding="utf-8")
        with contextlib.suppress(wb.WindbnError):
            solve(wb.load(name)).to_dict()
