"""The keys of a fault tree, each declared once.

The checks of a graph, the YAML reader, the writer and the JSON Schema all follow these records. To add a key:

- of the whole model, of an event or of any node, add a ``Key`` to ``GRAPH``, ``EVENT`` or ``ANY_NODE`` here;
- of a factor, a case, a scaling or a common-cause group, add a field to that class, with ``as_key`` as its metadata;
- for a kind of gate or a family of distributions, add the kind or the class. Its keys follow from that.
"""

from dataclasses import MISSING, fields

from windbn.base.checks import NOT_NEGATIVE, POSITIVE, Range
from windbn.base.units import HOURS
from windbn.model.common_cause import MODELS, CommonCause
from windbn.model.distributions import FAMILIES, Family
from windbn.model.environment import EXPOSURES, Factor
from windbn.model.events import LAW_KEYS, Case
from windbn.model.gates import KINDS, Kind
from windbn.model.scaling import Scaling
from windbn.model.shapes import (
    DESCRIPTION,
    NAMES,
    AnyDistribution,
    Choice,
    Either,
    Key,
    ListOf,
    MappingOf,
    Name,
    Number,
    Record,
    Shape,
    Text,
    Time,
    Truth,
    record_of,
)
from windbn.model.uncertainty import REGULATION_FACTOR

FACTOR = record_of(
    Factor, "factor", "One aspect of the environment, cut into bands.", ("distribution", "probabilities")
)
CASE = record_of(Case, "case", "The event's law when all conditions hold.", LAW_KEYS)
SCALING = record_of(Scaling, "scaling", "A law of the factor's value v.", ("power", "exponential"))
GROUP = record_of(CommonCause, "group", "Like events that may fail together.", MODELS)

GRAPH = Record(
    "fault_tree",
    "A fault tree.",
    (
        Key("name", Text(), "The model's name, for headings.", may_be_empty=True),
        DESCRIPTION,
        Key("notes", ListOf(Text()), "Texts that every result repeats.", may_be_empty=True),
        Key(
            "time_unit",
            Choice(tuple(HOURS)),
            "The unit of times and of lifetimes' parameters. By default h. A year is 8760 h.",
        ),
        Key("top", Name(), "The gate or event whose failure is the system's.", required=True),
        Key(
            "mission_time",
            Time(),
            "The time that is reported when none is asked. By default one year.",
            may_be_empty=True,
        ),
        Key(
            "exposure",
            Choice(EXPOSURES),
            "Whether a turbine spends its life in one band (fixed, the default), or passes through all.",
        ),
        Key("environment", MappingOf(FACTOR), "Independent factors, such as the wind, by name.", may_be_empty=True),
        Key("common_cause", MappingOf(GROUP), "Common-cause groups, by name.", may_be_empty=True),
    ),
)
"""The attributes of the graph itself. A file has them at its top, beside ``gates`` and ``events``."""

SECTIONS = tuple(key.name for key in GRAPH.keys if isinstance(key.shape, MappingOf))
"""The graph's attributes that hold named records."""

ANY_NODE = Record(
    "node",
    "What a gate and an event may both have.",
    (
        Key(
            "dormancy",
            Number(NOT_NEGATIVE),
            "The pace at which it ages while it waits as a spare: 0, the default, is cold, and 1 hot.",
        ),
        Key("triggers", ListOf(Name(), may_be_bare=True), "The nodes that fail when this one does."),
        DESCRIPTION,
    ),
)

EVENT = Record(
    "event",
    "A basic event.",
    (
        *(CASE.by_name[name] for name in LAW_KEYS),
        Key("house", Truth(), "A switch, set to failed (true) or to working."),
        Key("cases", ListOf(CASE), "Other lifetimes under conditions. The first match wins."),
        Key("scaling", MappingOf(SCALING), "By factor: a smooth dependence on its value."),
        Key(
            "regulation",
            Either(if_mapping=MappingOf(Number(REGULATION_FACTOR)), otherwise=Number(REGULATION_FACTOR)),
            "A triangular parameter, whose ends move the mean life by this share. A mapping names the parameters.",
        ),
        Key(
            "uncertainty",
            MappingOf(Either(if_mapping=AnyDistribution(), otherwise=ListOf(Number()))),
            "By parameter: a prior, or a list of joint draws.",
        ),
        Key("consequences", MappingOf(Number(NOT_NEGATIVE)), "Amounts under any names, such as downtime_h and cost."),
        *ANY_NODE.keys,
    ),
    exactly_one_of=(*LAW_KEYS, "house"),
)
"""The attributes of an event's node, which are also its keys in a file."""

GATE_ATTRIBUTES = ("gate", "k", *ANY_NODE.names)
"""The attributes of a gate's node in a graph, where the inputs are edges. ``gate_record`` has its form in a file."""

_VOTE = Number(Range("a whole number from 1 up", low=1, has_low=True), whole=True)


def gate_record() -> Record:
    """Return a gate as a file writes it, with one key for each kind that exists now.

    The key holds the inputs. If the user gives the kind's vote, the key holds that, and the inputs are under ``of``.
    """
    kinds = [Key(name, _gate_shape(kind), kind.description or f"A {name!r} gate.") for name, kind in KINDS.items()]
    voters = Key("of", NAMES, "The inputs of an 'atleast' gate.")
    return Record("gate", "A gate, with exactly one kind.", (*kinds, voters, *ANY_NODE.keys), tuple(KINDS))


def _gate_shape(kind: Kind) -> Shape:
    if kind.votes is None:
        return _VOTE
    if kind.inputs is None:
        return NAMES
    return ListOf(Name(), fewest=kind.inputs, most=kind.inputs, may_be_bare=kind.inputs == 1)


def distribution_record() -> Record:
    """Return a distribution as a file writes it, with one key for each family that exists now.

    A file may also name a distribution of scipy.stats. Its parameters are scipy's to declare, so it is not listed here.
    """
    families = [family_record(family) for family in FAMILIES.values()]
    keys = tuple(Key(family.name, family, family.description) for family in families)
    return Record("distribution", "One family and its parameters.", keys, exactly_one_of=tuple(FAMILIES))


def family_record(family: type[Family]) -> Record:
    """Return the parameters of a family. They are its fields, within its ``ranges``."""
    keys = tuple(
        Key(
            parameter.name,
            Number(family.ranges.get(parameter.name, POSITIVE)),
            parameter.metadata.get("description", f"The {parameter.name}."),
            required=parameter.default is MISSING,
        )
        for parameter in fields(family)
    )
    description = family.summary or f"The {family.key} distribution."
    return Record(family.key, description, keys, family.exactly_one_of, builds=family)
