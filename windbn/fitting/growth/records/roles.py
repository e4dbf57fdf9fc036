"""The roles that a column can have in a growth fit, with their common headings."""

from windbn.tables.records.log import COMPONENT, DATE, SYSTEM
from windbn.tables.table import Role

FAILURES = Role(
    "failures",
    (
        *("failures", "failure count", "number of failures", "no of failures", "n failures", "num failures", "count"),
        *("counts", "faults", "number of events", "total failures", "ausfälle", "ausfaelle", "anzahl ausfälle"),
    ),
)
START = Role("start", ("start", "from", "begin", "start time", "start date", "period start", "interval start", "von"))
END = Role(
    "end",
    ("end", "to", "until", "stop", "end time", "end date", "period end", "interval end", "observed until", "bis"),
)
TURBINES = Role(
    "turbines",
    (
        *("turbines", "number of turbines", "no of turbines", "n turbines", "turbines reporting", "turbine count"),
        *("fleet", "fleet size", "systems", "number of systems", "units", "population", "anlagen"),
    ),
)
TIME = Role(
    "time",
    (
        *("time", "times", "failure time", "failure times", "time of failure", "event time", "cumulative time", "t"),
        *("age", "age at failure", "hours", "operating hours", "operating time", "running hours", "days", "years"),
        *("time to failure", "test time", "zeit", "ausfallzeit", "betriebsstunden"),
    ),
)
EVENT = Role("event", ("event", "status", "failed", "state", "event type"))
CENSORED = Role("censored", ("censored", "suspended", "is censored"))
ROLES = (TIME, FAILURES, START, END, SYSTEM, TURBINES, COMPONENT, DATE, EVENT, CENSORED)
