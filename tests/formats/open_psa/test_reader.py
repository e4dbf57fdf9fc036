import itertools
import json
import math

import pytest

import windbn as wb
from tests.support.open_psa import TIME, call, events, gate, model, refer, write
from tests.support.outside import needs_scram, scram_tops, six_digits
from windbn.cli.main import main

CHANCES = {"a": 0.1, "b": 0.25, "c": 0.4, "d": 0.7}
TRUE, FALSE = '<constant value="true"/>', '<constant value="false"/>'


def chance(*files, at=8760, **options):
    return wb.analyze(wb.load(*files), at, **options).unreliability[0]


@pytest.mark.parametrize(
    ("formula", "rule"),
    [
        (call("nand", refer(*"abc")), lambda a, b, c, d: not (a and b and c)),
        (call("nor", refer(*"ab")), lambda a, b, c, d: not (a or b)),
        (call("xor", refer(*"abc")), lambda a, b, c, d: a ^ b ^ c),
        (call("iff", refer(*"ab")), lambda a, b, c, d: a == b),
        (call("iff", refer(*"abc")), lambda a, b, c, d: (a == b) == c),
        (call("imply", refer(*"ab")), lambda a, b, c, d: not a or b),
        (call("imply", refer(*"aa")), lambda a, b, c, d: True),
        (call("cardinality", refer(*"abcd"), min=1, max=2), lambda *all: 1 <= sum(all) <= 2),
        (call("cardinality", refer(*"abcd"), min=0, max=4), lambda *all: True),
        (call("atleast", refer(*"abc"), TRUE, TRUE, min=4), lambda a, b, c, d: a + b + c >= 2),
        (call("or", refer(*"aab"), FALSE), lambda a, b, c, d: a or b),
        (call("and", call("not", call("or", refer(*"ab"))), call("not", refer("c"))), lambda *all: not any(all[:3])),
        (refer("d"), lambda a, b, c, d: d),
        (TRUE, lambda *all: True),
    ],
)
def test_formulas_against_their_truth_tables(folder, formula, rule):
    expected = sum(
        math.prod(p if failed else 1 - p for p, failed in zip(CHANCES.values(), states, strict=True))
        for states in itertools.product([False, True], repeat=4)
        if rule(*states)
    )
    assert chance(write(folder, model(gate("top", formula), events(**CHANCES)))) == pytest.approx(expected, rel=1e-12)


EXPRESSIONS = [
    call("exponential", 1e-4, call("div", TIME, 3)),
    call("exponential", 1e-4, 500),
    call("Weibull", 9000, 1.7, 0, call("mul", 2, TIME)),
    call("Weibull", 9000, 0.8, 700, TIME),
    call("GLM", 0.02, 1e-4, 1e-3, TIME),
    call("GLM", 0, 1e-4, 0, TIME),
    call("periodic-test", 1e-4, 720, 120, TIME),
    call("periodic-test", 1e-4, 0.01, 720, 100, TIME),
    call("periodic-test", 1e-3, 1e-3, 720, 100, TIME),
    *(
        call("periodic-test", 1e-4, 5e-4, 0.02, 720, 100, 0.01, 30, f'<bool value="{works}"/>', 0.9, 0.05, TIME)
        for works in ("true", "false")
    ),
    call("sub", 1, call("exp", call("mul", call("neg", 1e-4), TIME))),
    call("mul", 0.5, call("exponential", 1e-4, TIME)),
    call("min", call("mul", 1e-5, TIME), call("mean", 0.01, 0.02, 0.09)),
    call("div", call("add", call("sqrt", 2), call("pow", 2, 3), "<pi/>", call("mod", 7, 4), call("log10", 50)), 10, 4),
    call("ite", call("and", call("gt", TIME, 1000), call("not", call("eq", 1, 2))), 0.3, 0.1),
    call("switch", call("case", call("lt", TIME, 100), 0.1), call("case", call("leq", TIME, 840), 0.2), 0.3),
    call("switch", *(call("case", call("lt", TIME, 100 * at), at / 100) for at in range(70)), 0.9),
    call("periodic-test", 1e-4, 87.6, 0, TIME),
    call("uniform-deviate", 0.1, 0.4),
    call("normal-deviate", 0.3, 0.01),
    call("lognormal-deviate", 0.001, 3, 0.95),
    call("lognormal-deviate", -6, 0.5),
    call("exponential", call("gamma-deviate", 3, 1e-5), TIME),
    call("beta-deviate", 2, 60),
]


@needs_scram
@pytest.mark.parametrize("hours", [50, 840, 8760])
def test_expressions_beside_scram_and_through_both_formats(folder, hours):
    """At 840 h one part is just being tested, and another is in the middle of its test."""
    laws = {f"e{at}": each for at, each in enumerate(EXPRESSIONS)}
    file = write(folder, model(*(gate(f"g{name}", refer(name)) for name in laws), events(**laws)))
    wb.export(wb.load(file), "again.yaml")
    wb.export(tree := wb.load("again.yaml"), "again.xml")
    ours = {f"g{name}": wb.analyze(tree, hours, node=name, tolerance=0.1).unreliability[0] for name in laws}
    for each in (file, "again.xml"):
        assert ours == six_digits({name: chance for name, (chance, _) in scram_tops(each, hours=hours).items()})


def test_a_lifetime_stays_a_lifetime_and_a_deviate_is_mentioned(folder):
    rate = call("define-parameter", call("lognormal-deviate", 1e-3, 3, 0.95), name="rate")
    law = call("exponential", '<parameter name="rate"/>', call("mul", 2, TIME))
    tree = wb.load(write(folder, model(gate("top", refer("a")), rate, events(a=law))))
    assert tree.nodes["a"]["lifetime"] == wb.Exponential(rate=2e-3)
    wb.save(tree, "saved.yaml")
    for result in (
        wb.analyze(tree),
        wb.explain(tree),
        wb.risk(tree),
        wb.analyze(wb.load("saved.yaml"), method="sample"),
    ):
        assert "counts as its mean" in result.notes[0]


@needs_scram
@pytest.mark.parametrize("law", [0.1, call("exponential", 1e-4, TIME), call("GLM", 0, 1e-3, 0.01, TIME)])
@pytest.mark.parametrize(
    ("kind", "factors"),
    [
        ("beta-factor", {4: 0.2}),
        ("MGL", {2: 0.2, 3: 0.3, 4: 0.4}),
        ("MGL", {2: 0.2}),
        ("MGL", {2: 0.2, 3: 0}),
        ("alpha-factor", {1: 0.8, 2: 0.1, 3: 0.06, 4: 0.04}),
        ("phi-factor", {1: 0.8, 2: 0.1, 3: 0.1}),
    ],
)
def test_common_cause_beside_scram(folder, law, kind, factors):
    group = call(
        "define-CCF-group",
        call("members", *(f'<basic-event name="{name}"/>' for name in "abcd")),
        call("distribution", law),
        call("factors", *(call("factor", value, level=level) for level, value in factors.items())),
        name="pumps",
        model=kind,
    )
    file = write(folder, model(gate("top", call("atleast", refer(*"abcd"), min=3)), outside=group))
    result = wb.explain(tree := wb.load(file))
    wb.export(tree, "again.xml")
    assert "define-CCF-group" in (folder / "again.xml").read_text()
    assert (
        scram_tops(file)["top"]
        == scram_tops("again.xml")["top"]
        == (six_digits(result.probability), result.cut_set_count)
    )
    assert wb.analyze(tree).unreliability == pytest.approx([result.probability], rel=1e-9)


def test_private_names_house_events_and_labels(folder):
    inner = gate("top", call("and", refer("a", "on"))) + events(a=0.5)
    text = model(
        call("define-gate", "<label>The\n top</label>", call("or", refer("a", "part.top", "off")), name="top"),
        call("define-component", inner, name="part", role="private"),
        events(a=0.1),
        call("define-house-event", TRUE, name="on"),
        '<define-house-event name="off"/>',
    )
    tree = wb.load(write(folder, text))
    assert tree.nodes["top"]["description"] == "The top"
    assert [each.events for each in wb.explain(tree).cut_sets] == [("FT.part.a",), ("a",)]
    assert list(wb.risk(tree).importance) == ["FT.part.a", "a"]


def test_several_files_given_or_included(folder, capsys):
    top, data = gate("top", call("and", refer(*"ab"))), call("model-data", events(a=0.1, b=0.2))
    files = [write(folder, model(top)), write(folder, call("opsa-mef", data), "data/events.xml")]
    assert chance(*files) == chance(files) == chance(*files[::-1], files[0]) == pytest.approx(0.02)
    with pytest.raises(SystemExit, match="0"):
        main(["explain", *files, "--json"])
    assert json.loads(capsys.readouterr().out)["cut_set_count"] == 1
    for include in ('<include file="data/events.xml"/>', '<xi:include href="data/events.xml" xmlns:xi="x"/>'):
        assert chance(write(folder, model(top, outside=include + '<include file="model.xml"/>'))) == pytest.approx(0.02)
    with pytest.raises(wb.ArgumentError, match="starter: is not Open-PSA"):
        wb.load(files[0], "starter")


def test_of_several_tops_the_first_is_taken_and_that_is_said(folder):
    result = wb.analyze(
        wb.load(write(folder, model(gate("x", refer("a")), gate("y", refer("b")), events(a=0.1, b=0.2))))
    )
    assert result.node == "x"
    assert "2 top gates (x, y)" in result.notes[0]


def test_a_saved_copy_is_the_same_from_python_and_from_the_command_line(folder):
    source = write(folder, model(gate("x", refer("a")), gate("y", refer("b")), events(a=0.1, b=0.2)))
    wb.save(wb.load(source), folder / "python.yaml")
    with pytest.raises(SystemExit, match="0"):
        main(["export", str(source), "--output", str(folder / "command.yaml")])
    text = (folder / "python.yaml").read_text()
    assert "2 top gates" in text
    assert (folder / "command.yaml").read_text() == text


def test_depth_is_no_obstacle(folder):
    chain = [call("define-parameter", f'<parameter name="p{at + 1}"/>', name=f"p{at}") for at in range(3000)]
    chain.append(call("define-parameter", 0.25, name="p3000"))
    nested = "<not>" * 3001 + refer("a") + "</not>" * 3001
    assert chance(write(folder, model(gate("top", nested), events(a='<parameter name="p0"/>'), *chain))) == 0.75


TOP, A = gate("top", refer("a")), events(a=0.1)
BOMB = "".join('<!ENTITY x{} "{}">'.format(at + 1, f"&x{at};" * 10) for at in range(10))
DOUBLING = [
    call("define-parameter", call("add", f'<parameter name="p{at + 1}"/>' * 2), name=f"p{at}") for at in range(50)
]


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (model(TOP, "<define-basic-event name='a'>"), 5, "mismatched tag.*<define-basic-event>, from line 4"),
        ("\n\n" + model(TOP, A)[:-3], 9, "not well-formed"),
        ("", 1, "no element found"),
        (
            f'<!DOCTYPE opsa-mef [\n<!ENTITY x0 "ha">{BOMB}]>' + model("<label>&x10;</label>"),
            2,
            "entity 'x0' is refused",
        ),
        ('<!DOCTYPE m [<!ENTITY x SYSTEM "other.txt">]>' + model("<label>&x;</label>"), 1, "entity 'x' is refused"),
        ('<!DOCTYPE opsa-mef SYSTEM "scheme://place/x.dtd">' + model(TOP, A), 1, "external entity 'scheme:"),
        ('<!DOCTYPE opsa-mef SYSTEM "local.dtd">' + model(TOP, A.replace('"a"', '"a&x;"')), 4, "undefined entity"),
        (model(TOP, A, '<include file="model.xml"/>'), 5, "Does a file include itself"),
        (model(TOP, events(a=call("periodic-test", *[0.1] * 6, 50, 1, 1, 0, TIME))), 4, "longer than the interval"),
        (model(TOP, A, outside='<include file="scheme://place/x.xml"/>'), 6, "fetches nothing"),
        (model(TOP, A, outside='<include file="gone.xml"/>'), 6, "no such file"),
        ("<scram>\n<input-files>x</input-files></scram>", 1, "<scram> is not the root"),
        (model(), 1, "defines no gate"),
        (model(events(pump=0.1), gate("top", refer("pmup"))), 4, "'pmup'> is not defined. Did you mean 'pump'"),
        (model(A, gate("top", '<gate name="a"/>')), 4, "names a basic-event, defined on line 3"),
        (model(TOP, call("define-component", A, name="c", role="private")), 3, "path is 'FT.c.a'"),
        (model(A, gate("top", refer("x")), gate("x", call("or", refer("a", "y"))), gate("y", refer("x"))), 5, "cycle"),
        (model(TOP, A, call("define-parameter", '<parameter name="p"/>', name="p")), 5, "cycle: 'p' -> 'p'"),
        (model(TOP, A, A), 5, "defined twice: it is on line 4"),
        (model(A, outside='<define-event-tree name="t"/>'), 5, "<define-event-tree name='t'>.*not event trees"),
        (model(TOP, A, outside="<define-substitution/>"), 6, "not substitutions"),
        (model(TOP, events(a='<extern-function name="f"/>')), 4, "not external code"),
        (model(TOP, events(a='<test-initiating-event name="x"/>')), 4, "not event trees"),
        (model(A, gate("top", call("pand", refer("a")))), 4, "<pand> is not supported"),
        (model(TOP, A.replace("name", "nmae")), 4, "unknown attribute 'nmae'"),
        (model(TOP, '<define-basic-event name="a"/>'), 4, "must hold one expression"),
        (model(TOP, events(a="0.1")), 4, "holds the text '0.1'"),
        (model(TOP, events(a='<float value="0,1"/>')), 4, "decimal point"),
        (model(TOP, events(a=1.5)), 4, "from 0 to 1, not 1.5"),
        (model(TOP, events(a=call("exponential", -1, TIME))), 4, "failure rate of 'exponential' must be"),
        (model(TOP, events(a=call("div", 1, 0))), 4, r"div\(1, 0\) cannot be computed"),
        (model(TOP, events(a=call("periodic-test", 1, TIME))), 4, "takes 4 or 5 or 11 arguments, not 2"),
        (model(TOP, events(a=call("gamma-deviate", -1, -0.1))), 4, "cannot have the arguments"),
        (model(TOP, events(a=call("exponential", 1, '<system-mission-time unit="years"/>'))), 4, "is in hours"),
        (model(TOP, A, "".join(DOUBLING), call("define-parameter", TIME, name="p50")), 5, "2,000 terms"),
        (model(A, gate("top", call("atleast", refer("a", "a"), min=2))), 4, "lists 'a' 2 times"),
        (model(A, gate("top", call("atleast", refer("a"), min=2))), 4, "at least 2 of only 1"),
        (model(A, gate("top", "<and/>")), 4, "has no arguments"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 45 else "",
)
def test_a_bad_file_gets_a_located_error(folder, text, line, words):
    with pytest.raises(wb.ModelError, match=f"model.xml, line {line}: .*{words}"):
        wb.load(write(folder, text))


def test_all_problems_come_together(folder):
    with pytest.raises(wb.ModelError) as caught:
        wb.load(write(folder, model(gate("top", call("or", refer("a", "x", "y"))), events(a=call("neg")), "<oops/>")))
    assert [problem.line for problem in caught.value.problems] == [3, 3, 4, 5]


def test_a_fragment_counts_each_time_that_it_is_included(folder):
    write(folder, refer("a"), "my part.xml")
    include = '<xi:include href="my%20part.xml" parse="xml" xmlns:xi="x"/>'
    gates = [gate(f"g{name}", call("or", refer(name), include)) for name in "bc"]
    file = write(folder, model(gate("top", call("and", refer("gb", "gc"))), *gates, events(a=0.1, b=0.2, c=0.3)))
    assert chance(file) == pytest.approx(0.1 + 0.9 * 0.06)


@pytest.mark.parametrize(
    ("declared", "actual", "name"),
    [
        ("ISO-8859-2", "iso8859-2", "čerpadlo"),
        ("windows-1251", "cp1251", "Насос"),
        ("Shift_JIS", "shift_jis", "弁"),
        ("ISO-8859-1", "utf-8", "Öl"),
        ("UTF-8", "utf-16", "Öl"),
        ("nonsense", "utf-8", "Öl"),
    ],
)
def test_encodings(folder, declared, actual, name):
    text = f'<?xml version="1.0" encoding="{declared}"?>' + model(events(**{name: 0.1}))
    (folder / "model.xml").write_bytes(text.encode(actual))
    assert list(wb.load("model.xml")) == [name]
