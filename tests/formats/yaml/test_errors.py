import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import windbn as wb
from tests.support.damage import damaged

GOOD = """\
windbn: 1
top: turbine
environment:
  site: {bands: [inland, coastal], probabilities: [0.7, 0.3]}
  wind: {distribution: {weibull: {scale: 14, shape: 2}}, bands: [low, mid, high], edges: [5, 20]}
gates:
  turbine:
    or:
      - blades
      - pumps
  pumps: {atleast: 2, of: [pump_a, pump_b]}
events:
  pump_a: {probability: 0.1}
  pump_b: {lifetime: {exponential: {mean: 1000}}}
  blades:
    lifetime: {normal: {mean: 42000, sd: 663}}
    regulation: 0.1
    cases:
      - when: {site: coastal, pumps: {failed_by: 1000}}
        lifetime: {weibull: {scale: 28000, shape: 3}}
"""


def problems(tmp_path, text):
    (path := tmp_path / "model.yaml").write_text(text, encoding="utf-8")
    with pytest.raises(wb.ModelError) as caught:
        wb.load(path)
    assert all(problem.file == str(path) for problem in caught.value.problems)
    return caught.value.problems


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("gates:", "gate:", 6, "Did you mean 'gates'"),
        ("environment", "enviroment", 3, "Did you mean 'environment'"),
        ("[pump_a, pump_b]", "[pump_a, pump_a]", 11, "listed twice"),
        ("failed_by: 1000", "failed_by: 1,000", 19, "comma"),
        ("scale: 14", "scale: 0", 5, "above 0"),
        ("regulation", "regulaton", 17, "unknown key 'regulaton'. Did you mean 'regulation'"),
        ("lifetime: {normal", "lifetme: {normal", 16, "Did you mean 'lifetime'"),
        ("weibull: {scale: 28000", "weibul: {scale: 28000", 20, "Did you mean 'weibull'"),
        ("sd: 663", "sigma: 663", 16, "Accepted: mean, sd"),
        (", sd: 663", "", 16, "needs 'sd'"),
        ("{mean: 1000}}", "{mean: 1000}, regulation: 0.1}", 14, "misplaced key 'regulation'.*to an event"),
        ("top: turbine", "top: turbine\nregulation: 0.1", 3, "misplaced key"),
        ("regulation: 0.1", "regulation: 0.1\n    regulation: 0.2", 18, "duplicate key 'regulation'.*line 17"),
        ("  pump_b:", "  pump_a: {probability: 0.2}\n  pump_b:", 14, "duplicate key 'pump_a'"),
        ("regulation: 0.1", "regulation:", 17, "has no value"),
        ("- pumps", "- pmups", 10, "unknown input 'pmups'. Did you mean 'pumps'"),
        ("- pumps", "- blades", 10, "listed twice"),
        ("- pumps", "- {and: [pump_a, pump_b]}", 10, "Define each gate"),
        ("[pump_a, pump_b]", "[pump_a, pumps]", 11, "cycle"),
        ("pumps: {failed_by", "turbine: {failed_by", 18, "cycle.*depends on 'turbine'"),
        ("mean: 1000", "mean: -1000", 14, "above 0, not -1000"),
        ("mean: 42000", "mean: -42000", 16, "above 0"),
        ("sd: 663", "sd: .nan", 16, "not nan"),
        ("mean: 1000", "mean: 1000h", 14, "not '1000h'"),
        ("mean: 1000", "mean: 1,000", 14, "comma"),
        ("mean: 1000", "mean:1000", 14, "space after"),
        ("probability: 0.1", "probability: 1.5", 13, "from 0 to 1"),
        ("0.7, 0.3", "0.7, 0.291", 4, "sum to 0.991"),
        ("[5, 20]", "[20, 5]", 5, "above the one before"),
        ("[5, 20]", "[20]", 5, "3 bands need a list of 2"),
        ("atleast: 2", "atleast: 3", 11, "at least 3 of only 2"),
        ("atleast: 2", "atleast: 1.5", 11, "whole number"),
        ("site: coastal", "site: costal", 19, "Did you mean 'coastal'"),
        ("site: coastal", "sight: coastal", 19, "unknown factor or node"),
        ("failed_by: 1000", "failed_by: -1", 19, "not a time"),
        ("top: turbine", "top: turbin", 2, "Did you mean 'turbine'"),
        ("windbn: 1", "windbn: 2\nnovelty: 1", 1, "version 2 is later.*Upgrade"),
        ("windbn: 1\n", "", None, "windbn: 1"),
        ("windbn: 1", "windbn: 1\nkind: fleet", 2, "unknown kind"),
        ("    regulation", "\tregulation", 17, "not tabs"),
        ("probability: 0.1", "probability: !!python/name:math.pi", 13, "tag|not valid YAML"),
        ("exponential: {mean: 1000}", "scipy: {name: describe}", 14, "unknown continuous scipy"),
        ("exponential: {mean: 1000}", "scipy: {name: fisk}", 14, "needs 'c'"),
        ("shape: 3}}\n", "shape: 3}}\n---\nwindbn: 1\n", 22, "second document"),
    ],
)
def test_one_fault_gives_one_located_problem(tmp_path, old, new, line, message):
    assert old in GOOD
    (problem,) = problems(tmp_path, GOOD.replace(old, new))
    assert re.search(message, str(problem))
    assert problem.line == line


def test_all_problems_are_reported_together(tmp_path):
    text = GOOD.replace("0.7,", "0.6,").replace("atleast: 2", "atleast: 5").replace("regulation", "regul")
    text = text.replace("shape: 3", "shape: -3").replace("site: coastal", "wind: storm")
    assert [problem.line for problem in problems(tmp_path, text)] == [4, 11, 17, 19, 20]


@pytest.mark.parametrize(
    ("changes", "lines"),
    [
        ({"mean: 42000, sd": "mean: .nan, sdd", "regulation: 0.1": "regulation: 10%"}, [16, 16, 17]),
        ({"0.3]": "0.4], descripton: x", "site: coastal": "site: shore"}, [4, 4, 19]),
        ({"- blades": "- turbine", "[pump_a, pump_b]": "[pump_a, pumps]"}, [7, 11]),
    ],
)
def test_one_problem_does_not_hide_another(tmp_path, changes, lines):
    text = GOOD
    for old, new in changes.items():
        text = text.replace(old, new)
    assert [problem.line for problem in problems(tmp_path, text)] == lines


@pytest.mark.parametrize(("text", "message"), [("", "empty"), ("# nothing\n", "empty"), ("a,b\n1,2\n", "not a model")])
def test_files_with_no_model(tmp_path, text, message):
    assert message in str(problems(tmp_path, text)[0])


def test_non_breaking_spaces_are_named(tmp_path):
    assert any("non-breaking" in str(each) for each in problems(tmp_path, GOOD.replace("  pump_a", "\xa0\xa0pump_a")))


def test_files_that_cannot_be_read(folder):
    (folder / "book.xlsx").write_bytes(b"PK\x03\x04\x00\x00\x00\x00\xff\xd8\xd8")
    for name, message in [
        ("geared_turbin", "Did you mean 'geared_turbine'"),
        ("book.xlsx", "not text"),
        (".", "cannot be read"),
    ]:
        with pytest.raises(wb.FileError, match=message):
            wb.load(name)


def test_aliases_are_counted_as_expanded(tmp_path):
    lines = ["a0: &a0 [x, x]", *(f"a{at}: &a{at} [*a{at - 1}, *a{at - 1}]" for at in range(1, 40))]
    (path := tmp_path / "model.yaml").write_text("\n".join(lines))
    with pytest.raises(wb.LimitError, match="100,000 nodes"):
        wb.load(path)


def test_deep_nesting(tmp_path):
    assert "nested" in str(problems(tmp_path, "[" * 60 + "]" * 60)[0])


@settings(max_examples=400)
@given(st.integers(0, 10**9))
def test_a_damaged_file_gives_a_result_or_our_error(tmp_path, seed):
    piece = r"[\w.]+|\{[^{}]*\}|\[[^\[\]]*\]|\s+|."
    extras = ["[]", "{}", "~", "0", "-1", "1e999", "1e-300", "[[a]]", "{a: {b: c}}", "''", "*x"]
    (path := tmp_path / "model.yaml").write_text(damaged(GOOD, piece, extras, seed))
    try:
        outcome = 0 <= wb.analyze(wb.load(path)).reliability[0] <= 1
    except wb.WindbnError as error:
        outcome = str(path) in str(error)
    assert outcome
