import re

import pytest

import windbn as wb
from tests.support import trees
from windbn.base.errors import ModelError
from windbn.formats.dot import network_dot, tree_dot

STRING = r'"(?:[^"\\\n]|\\["\\n])*"'
LABEL = rf"label=({STRING}(?: \+ {STRING})*)"
NAMES = ['a"b', "ends\\", "\\N", "<b>", "two\nlines", "node", "a:b", "x -> y; }", "&amp;", "齿轮箱"]


def read(lines):
    """The title, each label's shape, and the edges. It fails on any line that is not of the few expected forms."""
    first, heading, *body, last = "".join(lines).splitlines()
    assert (first, last) == ("digraph {", "}")
    labels, shapes, edges = {}, {}, []
    for line in body:
        if node := re.fullmatch(rf"  (n\d+) \[{LABEL}, shape=(\w+)\];", line):
            labels[node[1]] = text(node[2])
            shapes[labels[node[1]]] = node[3]
        else:
            edges.append(re.fullmatch(r"  (n\d+) -> (n\d+)( \[style=dashed\])?;", line).groups())
    title = text(re.fullmatch(rf"  graph \[{LABEL}, labelloc=t, rankdir=\w+\];", heading)[1])
    return title, shapes, {(labels[cause], labels[effect], bool(dashed)) for cause, effect, dashed in edges}


def text(label):
    pieces = re.findall(STRING, label)
    assert all(len(piece.encode()) < 16384 for piece in pieces)
    joined = "".join(piece[1:-1] for piece in pieces)
    return re.sub(r"\\(.)", lambda found: found[1].replace("n", "\n"), joined).replace("&amp;", "&")


def test_a_tree_has_its_gates_and_what_its_cases_depend_on(turbine):
    title, shapes, edges = read(tree_dot(turbine))
    assert (title, len(shapes), shapes["wind"], shapes["brake\nAND"]) == ("Geared turbine", 14, "trapezium", "box")
    assert sum(not dashed for _, _, dashed in edges) == len(turbine.edges)
    assert {("gearbox", "turbine\nOR", False), ("safety\nOR", "blades", True), ("wind", "yaw", True)} <= edges


def test_votes_switches_and_groups():
    model = trees.tree({"top": (2, "a", "b", 7)}, a=0.1, b=0.1)
    model.add_node(7, house=False)
    model.graph["common_cause"] = {"pumps": wb.CommonCause(members=["a", "b"], beta=0.1)}
    assert read(tree_dot(model))[1] == {
        "top\n2/3": "box",
        "a\ngroup pumps": "ellipse",
        "b\ngroup pumps": "ellipse",
        "7\nset to working": "house",
    }


def test_a_network_has_a_shape_for_each_kind(turbine):
    graph = wb.compile(turbine).graph()
    _, shapes, edges = read(network_dot(graph, ""))
    assert edges == {(*edge, False) for edge in graph.edges}
    assert len({(shapes[name], kind) for name, kind in graph.nodes(data="kind")}) == len(set(shapes.values())) == 6


def test_any_name_stays_text():
    model = trees.tree({"top": ("or", *NAMES, "nul\0")}, **dict.fromkeys([*NAMES, "nul\0"], 0.1))
    model.graph["name"] = '"]; \\'
    for lines in (tree_dot(model), network_dot(wb.compile(model).graph(), model.name)):
        title, shapes, _ = read(lines)
        assert title == model.name
        assert {*NAMES, "nul\\x00"} <= set(shapes)


def test_a_very_long_name_is_broken_into_lines_and_strings():
    shapes = read(tree_dot(trees.tree(**{"齿" * 6000: 0.1})))[1]
    assert list(shapes) == ["\n".join(["齿" * 1000] * 6)]


def test_a_wrong_model_is_refused_before_any_line_is_asked_for():
    with pytest.raises(ModelError):
        tree_dot(trees.tree({"top": ("or", "missing")}))
