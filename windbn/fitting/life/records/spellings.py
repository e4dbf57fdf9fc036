"""How tables spell what became of a part."""

import re
from collections.abc import Mapping, Set
from enum import IntEnum
from weakref import WeakKeyDictionary

from windbn.tables.names import folded
from windbn.tables.shapes import is_missing
from windbn.tables.table import Column, Table


class Outcome(IntEnum):
    """What became of a part. ``FOUND_FAILED`` is left-censored: it failed at some time before the age in its row."""

    FAILED = 0
    SURVIVED = 1
    FOUND_FAILED = 2


_INTERVAL = frozenset(
    {"interval", "interval censored", "intervall", "intervalle", "intervalo", "intervallo", "przedział", "区间删失"}
)

PLANNED = frozenset(
    {
        *("preventive", "preventative", "planned", "scheduled", "preventive replacement", "planned replacement"),
        *("scheduled replacement", "preventive maintenance", "praventiv", "vorbeugend", "preventif", "preventivo"),
    }
)
"""The words for a part that was taken out before it failed. In a log they may as well mean a service."""

SURVIVOR = frozenset(
    {
        *("susp", "suspended", "suspension", "censored", "cens", "right censored", "survived", "survivor", "running"),
        *("working", "alive", "operating", "in service", "not failed", "unfailed", "no failure", "no fail"),
        *("still running", "still working", "still in service", "in operation", "operational", "end of test", "runout"),
        *("run out", "zensiert", "in betrieb", "lauft", "intakt", "kein ausfall", "nicht ausgefallen", "uberlebt"),
        *("durchlaufer", "suspendiert", "censure", "censuree", "suspendu", "en service", "en marche", "censurado"),
        *("censura", "suspendido", "en servicio", "funcionando", "suspenso", "suspensao", "censurato", "sospeso"),
        *("in servizio", "gecensureerd", "in bedrijf", "censureret", "i drift", "работает", "删失"),
        *("noch in betrieb", "lauft noch", "rechtszensiert", "en fonctionnement", "sans defaillance", "operativo"),
        *("sin fallo", "sin falla", "kører", "ingen fejl", "sprawny", "sprawna", "uciete", "ocenzurowane"),
        *("cenzurowane", "右删失", "截尾", "未失效", "运行中"),
    }
)
"""The words that mean a survivor wherever they stand."""

NOTHING = frozenset({"", "ok", "no", "keine", "keiner", "kein", "aucun", "aucune", "ninguno", "ninguna", "geen"})
"""The words for no failure in a column of failure modes. "None" and the like count as empty."""

_FAILURE = (
    *("f", "fail", "failed", "failure", "exact", "uncensored", "dead", "died", "death", "broken", "event"),
    *("corrective", "exakt", "exacto", "exacte", "havareret", "havari", "uszkodzony", "uszkodzona", "awaria"),
    *("ausgefallen", "ausfall", "defekt", "korrektiv", "defaillance", "defaillant", "panne", "en panne", "correctif"),
    *("fallo", "falla", "fallado", "averia", "correctivo", "falha", "falhou", "guasto", "gefaald", "defect", "fejlet"),
    *("отказ", "失效", "故障"),
)
OUTCOMES = {
    **dict.fromkeys([*_FAILURE, *_INTERVAL], Outcome.FAILED),
    **dict.fromkeys([*SURVIVOR, *PLANNED, "s", "c", "right", "ok"], Outcome.SURVIVED),
    **dict.fromkeys(["left", "left censored", "linkszensiert", "左删失"], Outcome.FOUND_FAILED),
}
# These could be the sides of a machine or the initials of anything, so they count only as a whole set.
_LEFT = frozenset({"l", "lc", "links", "gauche", "izquierda", "sinistra", "esquerda", "venstre", "lewy"})
_RIGHT = frozenset({"r", "rc", "rechts", "droite", "derecha", "destra", "direita", "højre", "prawy"})
_INTERVAL_INITIALS = frozenset({"i", "ic"})
_KINDS_OF_CENSORING = {
    **OUTCOMES,
    **dict.fromkeys(_LEFT, Outcome.FOUND_FAILED),
    **dict.fromkeys(_RIGHT, Outcome.SURVIVED),
    **dict.fromkeys([*_INTERVAL_INITIALS, "e"], Outcome.FAILED),
}
YES = frozenset({"1", "true", "yes", "y", "t", "wahr", "ja", "vrai", "oui", "si", "sim", "verdadero", "vero", "да"})
NO = frozenset({"0", "false", "no", "n", "falsch", "nein", "faux", "non", "nao", "falso", "nee", "nej", "нет"})

_BETWEEN_WORDS = re.compile(r"[\s_-]+(?=\w)(?<=\w.)")
_ZERO_DECIMALS = re.compile(r"[.,]0+$")
_MOST_WORDS = 30
# Many checks ask for the same column, and a million cells take a second to read.
_spelt: WeakKeyDictionary[Table, dict[Column, tuple[str, ...]]] = WeakKeyDictionary()


def spelling(text: str) -> str:
    """Return a cell in one spelling. Any sign for a missing value is empty.

    >>> spelling("Right-censored"), spelling("1.0"), spelling("Défaillance"), spelling("n/a")
    ('right censored', '1', 'defaillance', '')
    """
    if is_missing(text):
        return ""
    return _ZERO_DECIMALS.sub("", _BETWEEN_WORDS.sub(" ", folded(text).rstrip(" .,;")))


def spelt_cells(table: Table, column: Column) -> tuple[str, ...]:
    """Return a column's cells, each in its one spelling."""
    known = _spelt.setdefault(table, {})
    if column not in known:
        texts = table.texts(column)
        spellings = {text: spelling(text) for text in set(texts)}
        known[column] = tuple(spellings[text] for text in texts)
    return known[column]


def few_words(table: Table, column: Column) -> set[str]:
    """Return the different spellings in a column, or none if there are more than a status or its modes could have."""
    if len(set(table.sample(column))) > 2 * _MOST_WORDS:  # spares the reading of a long column of numbers
        return set()
    words = set(spelt_cells(table, column))
    return words if len(words) <= _MOST_WORDS else set()


def outcomes_of(words: Set[str]) -> Mapping[str, Outcome]:
    """Return what each known word means in a column that has these words.

    >>> outcomes_of({"l", "i", "r"})["l"].name, "l" in outcomes_of({"l", "r"})
    ('FOUND_FAILED', False)
    """
    outcomes = {_KINDS_OF_CENSORING.get(word) for word in words}
    return _KINDS_OF_CENSORING if outcomes == set(Outcome) else OUTCOMES


def names_intervals(words: Set[str]) -> bool:
    """Return whether a column with these words says that some parts failed between two ages."""
    return bool(words & (_INTERVAL | _INTERVAL_INITIALS) & outcomes_of(words).keys())


def are_yes_and_no(words: set[str]) -> bool:
    """Return whether some words are all a yes or a no, and have both."""
    return words <= YES | NO and bool(words & YES) and bool(words & NO)
