import copy
import json

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from windbn.formats.yaml.editing import edited

TEXT = """\
# 1 on top, æ 🌬
base: &base {lifetime: &life {weibull: {scale: 5, shape: 2}}, regulation: 0.1, description: "a # b"}  # 2
events:
  a: &a   # 3
    regulation: 0.2  # 4
    lifetime:   # 5
      # 6
      weibull:
        scale: 7  # 7
        shape: 1
    # 8
    description: |
      text # that stays
  b: *a  # 9
  c: {<<: *base, description: own}
  d:
    <<: [*a, *base]
  e: {lifetime: *life,  # 10
      regulation: 0.3}
  'f: g':
    regulation: 0.4
  h:
    uncertainty:
    - 1  # 11
    - 2
    lifetime: *life
# 12"""
EDITS = st.tuples(
    st.sampled_from(["a", "b", "c", "d", "e", "f: g", "h"]),
    st.sampled_from(["lifetime", "regulation", "uncertainty", "description"]),
    st.sampled_from([None, {"gamma": {"scale": 0.5}}, {"scale": [each + 0.25 for each in range(60)]}]),
)


def plain(text):
    return json.loads(json.dumps(yaml.safe_load(text)))


@settings(max_examples=60)
@given(st.lists(EDITS, min_size=1, max_size=3), st.booleans())
def test_only_the_asked_value_changes_and_comments_stay(edits, as_json):
    expected = copy.deepcopy(plain(TEXT))
    text = json.dumps(expected, indent=1) if as_json else TEXT
    for event, key, value in edits:
        text = edited(text, ("events", event, key), value)
        expected["events"][event] = {k: v for k, v in (expected["events"][event] | {key: value}).items() if v}
    assert (json.loads(text) if as_json else plain(text)) == expected
    assert as_json or all(f"# {number}" in text for number in range(1, 13))


@pytest.mark.parametrize(("value", "expected"), [(None, "a:\n  c: 2   # two\n"), (3.0, "a:\n  b: 3\n  c: 2   # two\n")])
def test_the_rest_keeps_its_layout(value, expected):
    assert edited("a:\n  b: 1\n  c: 2   # two\n", ("a", "b"), value) == expected
