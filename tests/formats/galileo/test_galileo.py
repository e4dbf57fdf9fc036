import math
from pathlib import Path

import pytest

import windbn as wb
from tests.support.damage import damaged
from tests.support.dynamic import random_tree, tree
from tests.support.markov import mean_life
from windbn.base.errors import ArgumentError, ModelError
from windbn.formats.files import model_text
from windbn.model.validation import read_tree

pytestmark = pytest.mark.usefixtures("folder")

COOLING = """toplevel "cooling";
"cooling" or "pumps" "fans" "leak" "mains";
"pumps" wsp "pump a" "pump b";
"fans" 2of3 "fan1" "fan2" "fan3";
"leak" pand "valve" "seal";
"mains" fdep "power" "fan1" "fan2";
"pump a" lambda=0.5 dorm=0;
"pump b" lambda=0.4 dorm=0.25;
"fan1" lambda=0.1; "fan2" lambda=0.2; "fan3" lambda=0.3;
"valve" lambda=0.6 dorm=3;
"seal" lambda=0.7;
"power" lambda=0.05;
"""
EVENTS = "\na lambda=1; b lambda=2; c lambda=3;"


def load(text, name="tree.dft"):
    Path(name).write_text(text, encoding="utf-8")
    return wb.load(name)


def problems(text):
    with pytest.raises(ModelError) as caught:
        load(text)
    assert {each.file for each in caught.value.problems} == {"tree.dft"}
    return [(each.line, str(each)) for each in caught.value.problems]


def exported(graph, **options):
    wb.export(graph, "out.dft", **options)
    return wb.load("out.dft")


def test_the_graph():
    graph = load(COOLING)
    assert set(graph.pred["cooling"]) == {"pumps", "fans", "leak"}
    assert dict(graph.pred["leak"]) == {"valve": {"order": 1}, "seal": {"order": 2}}
    assert graph.nodes["fans"] == {"gate": "atleast", "k": 2}
    assert graph.nodes["power"]["triggers"] == ["fan1", "fan2"]
    assert {name: each for name, each in graph.nodes(data="dormancy") if each is not None} == {"pump b": 0.25}
    assert not wb.validate(graph).notes
    assert wb.analyze(graph, 1).mttf == pytest.approx(mean_life(graph), rel=1e-4)


def test_any_spelling():
    text = """/* two
    lines; "x" */ g CSP a // a comment; with "words"
      "b;//"  ;;
    a Lambda = 1e0 repl=1 res=0.0 repair=0 cov=1 phases=1; "b;//" LAMBDA=+2. ;
    top Vot1 g never spare seq; never lambda=0; spare prob=.5; seq prob=0; TopLevel top;"""
    result = wb.analyze(load(text, "no suffix"), 1)
    assert result.reliability[0] == pytest.approx((2 * math.exp(-1) - math.exp(-2)) / 2, rel=1e-5)
    assert result.mttf == pytest.approx(0.75, rel=1e-4)
    assert model_text("no suffix")[0] is None


def test_our_own_files_are_not_taken_for_it(turbine):
    turbine.graph["description"] = "no; toplevel here;"
    wb.export(turbine, "turbine.dft", format="yaml")
    assert set(wb.load("turbine.dft")) == set(turbine)


@pytest.mark.parametrize(
    ("kind", "dorm", "dormancy", "note"),
    [
        ("csp", "", 0, ""),
        ("csp", "dorm=0.5", 0, "dorm is not used for: b."),
        ("hsp", "dorm=0", 1, "dorm is not used for: b."),
        ("hsp", "dorm=1", 1, ""),
        ("wsp", "dorm=3", 3, ""),
        ("wsp", "", 1, "(dorm=1): b."),
    ],
)
@pytest.mark.parametrize("spare", ["b;", "s; s or b;"])
def test_dormancy(kind, dorm, dormancy, note, spare):
    graph = load(f"toplevel g; g {kind} a {spare} a lambda=1 dorm=0.1; b lambda=2 {dorm};")
    assert wb.analyze(graph, 1).mttf == pytest.approx(1 + 1 / (1 + 2 * dormancy) / 2, rel=1e-3)
    assert [each.endswith(note) for each in wb.validate(graph).notes] == ([True] if note else [])


def test_a_spare_that_an_ordinary_gate_watches():
    (note,) = wb.validate(load("toplevel t; t and g b; g csp a b;" + EVENTS)).notes
    assert note.endswith("other tools run it from the start: b.")


@pytest.mark.parametrize("vote", ["2of2", "2of3", "vot2"])
def test_an_fdep_is_no_input(vote):
    graph = load(f"toplevel t; t {vote} a f b; f fdep c a; f2 fdep c a b;" + EVENTS)
    assert (graph.nodes["t"]["k"], list(graph.pred["t"]), graph.nodes["c"]["triggers"]) == (2, ["a", "b"], ["a", "b"])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        *((f"t {kind} a b;", f"'{kind}' is not supported") for kind in ("seq", "por", "mutex", "pand-excl")),
        ("t pdep=0.3 a b;", "'pdep' is not supported"),
        *(
            (f"t lambda=1 {key}=2;", f"'{key}' is not supported")
            for key in ("repair", "cov", "res", "repl", "phases", "shape")
        ),
        ("t or a; param x;", "'param' is not supported"),
        ("t lamda=1;", "Did you mean 'lambda'?"),
        *((f"t lambda={value};", "'lambda' must be") for value in ("-1", "x", "nan", "1e999", "1_0", "0,5", "")),
        ("t prob=1.5;", "from 0 to 1"),
        ("t lambda=1 dorm=-1;", "'dorm' must be"),
        ("t lambda=1 prob=0.5;", "both 'lambda' and 'prob'"),
        ("t lambda=1 lambda=2;", "given twice"),
        ("t dorm=1;", "needs 'lambda' or 'prob'"),
        ("t;", "needs a gate's kind"),
        ('t "a" "b";', "where the gate's kind belongs"),
        ("t or;", "has no inputs"),
        ("t or f; f fdep a b;", "an fdep is not one"),
        ("t or a; f fdep a;", "needs a trigger"),
        ("t or a; f fdep a a;", "cannot trigger itself"),
        ("t or a; f fdep a b; g fdep f c;", "cannot be the trigger"),
        ("t or a; f fdep a b; g fdep c f;", "cannot be the dependent"),
        ("t 2of4 a b f; f fdep c a;", "number 2, or 3 with its fdeps"),
        ("t 3of3 a b f; f fdep c a;", "at least 3 of only 2"),
        ("t vot0 a b;", "from 1 up"),
        ("t 2of2 a aa;", "unknown input 'aa'"),
        ("t 2of2 a a;", "listed twice"),
        ("t or a; t or b;", "defined twice"),
        ("t or a; toplevel a;", "given twice"),
        ('t or a; "" prob=0;', "cannot be empty"),
        ("t or u; u or t;", "is in a cycle"),
        ("t or a b", "semicolon is missing"),
        ("t lambda=1", "semicolon is missing"),
        ('t or "a;', "not closed"),
        ("t or g h; g csp a b; h csp b c;", "cannot be a spare"),
        ("t or g h; g csp a s; h hsp b s; s lambda=1;", "0 under the csp 'g', and 1 under the hsp 'h'"),
        ("t hsp a g; g csp h s; h prob=0; s lambda=1;", "1 under the hsp 't', and 0 under the csp 'g'"),
    ],
)
def test_each_fault_is_one_located_problem(line, words):
    ((number, message),) = problems(f"toplevel t;\n{line}{EVENTS}")
    assert number == 2
    assert words in message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "'toplevel' is missing"),
        ("a lambda=1;", "'toplevel' is missing"),
        ("toplevel z;" + EVENTS, "unknown top 'z'"),
        ("toplevel f; f fdep a b;" + EVENTS, "cannot be the top"),
        ("toplevel a" + EVENTS, "semicolon is missing"),
        ("toplevel a; a lambda=1", "semicolon is missing"),
        ("toplevel a; a lambda=1; /* open", "no */"),
    ],
)
def test_faults_of_the_whole_file(text, words):
    ((number, message),) = problems(text)
    assert (number, words in message) == (1, True)


def test_all_problems_come_together():
    text = "toplevel t;\nt or u v\n  missing;\nu seq a b;\nv or t;\n/*\n*/ d lambda=-1;" + EVENTS
    assert [line for line, _ in problems(text)] == [2, 3, 4, 7]


def test_a_deep_tree():
    text = "toplevel g0;" + "".join(f"g{at} or g{at + 1};" for at in range(3000)) + "g3000 lambda=1;"
    assert len(exported(load(text))) == 3001


def test_other_models_may_name_it():
    load("toplevel g; g csp a b;" + EVENTS)
    fails = "{model: tree.dft, node: g, at: 1}"
    chances = "{safety_works: 0, safety_fails: 1}"
    collapse = f"""{{windbn: 1, kind: collapse, demands: {{storm: 0.1}},
    safety_fails: {{demand: {fails}, no_demand: {fails}}}, collapse: {{demand: {chances}, no_demand: {chances}}}}}"""
    assert wb.collapse(load(collapse, "collapse.yaml")).probability == pytest.approx(math.expm1(-1) ** 2)


@pytest.mark.parametrize("seed", range(40))
def test_random_trees_come_back(seed):
    graph = random_tree(seed)
    for _, attributes in graph.nodes(data=True):  # a triggered gate is written in another form, which has its own test
        if triggered := [name for name in attributes.pop("triggers", ()) if "gate" not in graph.nodes[name]]:
            attributes["triggers"] = triggered
    before, after = read_tree(graph), read_tree(exported(graph))
    assert (after.top, after.nodes, after.triggers) == (before.top, before.nodes, before.triggers)
    assert all(after.dormancy[name] == pace for name, pace in before.dormancy.items() if name.startswith("e"))
    assert after.wiring == before.wiring


def test_what_is_written():
    gates = {"top": (2, 'a "b"', "a_b", "g"), "g": ("spare", "p", "s", {"dormancy": 0.5})}
    events = {'a "b"': {"house": True, "triggers": ["p"]}, "a_b": {"probability": 0.25}, "p": 8760, "s": 876}
    assert wb.export(tree(gates, events, time_unit="year"), "out.txt", format="galileo") == {'a "b"': "a_b_"}
    assert Path("out.txt").read_text().splitlines() == [
        'toplevel "top";',
        '"top" 2of3 "a_b_" "a_b" "g";',
        '"g" wsp "p" "s";',
        '"a_b__fdep" fdep "a_b_" "p";',
        '"a_b_" prob=1 dorm=1;',
        '"a_b" prob=0.25 dorm=1;',
        '"p" lambda=1 dorm=1;',
        '"s" lambda=0.1 dorm=0.5;',
    ]


def test_common_causes_are_written_out():
    groups = {"both": wb.CommonCause(members=["a", "b"], beta=0.2)}
    graph = tree({"top": ("and", "a", "b")}, {"a": 1, "b": 1}, common_cause=groups)
    assert wb.analyze(exported(graph), 1).reliability[0] == pytest.approx(2 * math.exp(-1) - math.exp(-1.8))


def test_what_cannot_be_written(turbine):
    with pytest.raises(ArgumentError, match=r"law other .*'gearbox'.* cases \('generator'.* `uncertainty=False`"):
        wb.export(turbine, "out.dft")
    with pytest.raises(ArgumentError, match=r"'xor' gates \('top'\)"):
        wb.export(tree({"top": ("xor", "a", "b")}, {"a": 1, "b": 1}), "out.dft")
    assert not Path("out.dft").exists()
    uncertain = tree({"top": ("or", "a")}, {"a": {"lifetime": wb.Exponential(mean=4), "regulation": 0.1}})
    assert exported(uncertain, uncertainty=False).nodes["a"] == {"lifetime": wb.Exponential(rate=0.25)}


def test_a_damaged_file_is_a_model_or_a_located_error():
    extras = ["", ";", "=", '"', '""', "/*", "//", "csp", "hsp", "toplevel", "param", "0of0", "-1", "1e-320", "1e308"]
    for seed in range(1500):
        try:
            graph, found = load(damaged(COOLING, r'"[^"]*"|;\s|[\w.]+|.|\n', extras, seed)), ()
        except ModelError as error:
            graph, found = None, error.problems
        assert wb.validate(graph) if graph else all(each.file and each.line for each in found)
