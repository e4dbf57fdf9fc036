"""The words with which logs say what an entry is: a failure, something else, or the end of a watch.

They make a warning exact, so that it can say which rows to choose. A word that is not listed here is never taken as
harmless: a column of such words gets the general warning about unused columns.
"""

import re
from enum import Enum, auto
from functools import lru_cache

from windbn.tables.headings import any_word
from windbn.tables.names import words


class Entry(Enum):
    """What a word says of its row."""

    FAILURE = auto()
    """A failure, or its repair."""
    OTHER = auto()
    """A service, an inspection, a warning, a piece of information, or a stop for another reason."""
    END = auto()
    """The end of a watch, with no failure."""
    PROGRESS = auto()
    """How far a job has got, such as "closed". It does not say what the job was."""


YES = frozenset({"1", "true", "yes", "y", "ja", "oui", "si", "sí", "wahr", "vrai"})
"""The marks for yes, in lower case."""
NO = frozenset({"0", "false", "no", "n", "nein", "non", "nej", "nee", "falsch", "faux"})
"""The marks for no, in lower case."""

# The words are without case and accents.
_PLANNED = "planned scheduled geplant* planmassig* planifie* programme* planificad* programad* programmat* gepland*"
_UNPLANNED = any_word(
    "un(?:planned|scheduled|geplant*|planmassig*) ongepland* corrective* correctif* correctiv* correttiv* corretiv* "
    "korrektiv* curati* correctie* " + " ".join(f"(?:not|non|no|nicht|nao)_{word}" for word in _PLANNED.split())
)
_OTHER = any_word(
    f"""{_PLANNED} preventi* preventati* praventiv* vorbeug* predicti* routine periodi* annual inspect* inspek*
    inspeccion ispezione inspecao *wartung* forebyg* retrofit* upgrade* modification* campaign warnings? warnung*
    avertissement aviso advertencia avviso advarsel waarschuwing info informati* informacion hinweis ^communication$
    ^kommunikation$ curtail* manual_stop manueller_stop* requested full_performance partial_performance standby
    out_of_environmental* out_of_electrical* force_majeure low_wind cancel* storniert annule* false_alarm
    no_fault no_failure ^(?:pm|ppm|pdm|cbm|insp|test|ok)$"""
)
_FAILURE = any_word(
    """fail fails failed failures? faults? breakdowns? broken defects? errors? trips? forced emergency reactive repair*
    replac* exchange* ^stop$ ^stopp$ ^cm$ ^em$ *ausfall *storung* *fehler defekt* *reparatur* instandsetzung *tausch
    pannes? defaillances? defaut reparation remplacement depannage fallos? fallas? averias? reparacion sustitucion
    reemplazo guasto riparazione sostituzione falha avaria storing vervanging fejl havari awaria"""
)
_SURE_FAILURE = any_word("failed failures? breakdowns? forced emergency ^cm$ ausfall pannes? averias? guasto")
_UPKEEP = any_word("service servicing maintenance entretien mantenimiento manutenzione manutencao onderhoud revision")
_END = any_word(
    """^(?:end|ende|fin|fim|einde|slut|suspended|suspension|surviv*|(?:still_)?running|retired|in_service)$
    ^end_of_(?:obs*|test|study|watch|data|record*) ^*(?:ungs|test|versuchs)ende$ ^fin_d*_(?:obs*|suivi|essai)
    censor* censur* zensiert"""
)
_PROGRESS = re.compile(
    r"open|closed?|comp|completed?|done|finished|in progress|resolved|approved|released|teco|offen|erledigt"
    r"|abgeschlossen|ouvert|cloture|termine|abiert[oa]|cerrad[oa]"
)
_DAMAGE = any_word(
    """wear worn fatigue crack* corro[ds]* rust* ero[ds]* leak* lightning overheat* overload* overspeed damage* fractur*
    seiz* burn* blown short_circuit spall* *pitting scuffing misalign* loose stuck jam* ageing aging icing vibration
    high_temp* unknown minor major critical *verschleiss *ermudung *riss *bruch *schaden blitz* leckage usure fissure
    fuite foudre desgaste fatiga grieta fuga rayo"""
)
# Words that other languages have borrowed, such as "generator" and "pitch", would prove nothing.
_FAMILIAR = any_word(
    """the and with failed failures? faults? repair(?:s|ed)? replac* broken gearbox bearings? blades? tooth shaft seals?
    brakes? pumps? oil grid electrical mechanical hydraulics? low high other und getriebe* *storung* *fehler *ausfall
    getauscht pannes? roulement multiplicateur fallos? averias? rodamiento multiplicadora"""
)
# The first that matches counts. So "unscheduled maintenance" is a failure, and "scheduled repair" is not.
_ENTRIES = (
    (_UNPLANNED, Entry.FAILURE),
    (_OTHER, Entry.OTHER),
    (_END, Entry.END),
    (_FAILURE, Entry.FAILURE),
    (_UPKEEP, Entry.OTHER),
)


@lru_cache(maxsize=4096)
def entry_of(value: str) -> Entry | None:
    """Return what a cell says of its row, or None if its words are not known.

    >>> entry_of("Unscheduled maintenance").name, entry_of("Préventif").name, entry_of("gearbox")
    ('FAILURE', 'OTHER', None)
    """
    text = " ".join(words(value))
    if _PROGRESS.fullmatch(text):
        return Entry.PROGRESS
    for pattern, entry in _ENTRIES:
        if pattern.search(text):
            return entry
    return None


def is_understood(value: str) -> bool:
    """Return whether a cell says what its row is, or names some damage, as "wear" does."""
    return entry_of(value) is not None or bool(_DAMAGE.search(" ".join(words(value))))


def is_in_known_language(value: str) -> bool:
    """Return whether a cell is in a language whose words for planned jobs would be recognised."""
    text = " ".join(words(value))
    return bool(_DAMAGE.search(text) or _FAMILIAR.search(text))


def is_routine_work(value: str) -> bool:
    """Return whether a cell names a job and not a part. "Annual service" does, but "Service lift" does not."""
    return entry_of(value) is Entry.OTHER and entry_of(words(value)[-1]) is Entry.OTHER


def is_sure_failure(value: str) -> bool:
    """Return whether a cell says that its row was not planned. "Corrective" does, but "Stop" and "Replaced" do not."""
    text = " ".join(words(value))
    return entry_of(value) is Entry.FAILURE and bool(_UNPLANNED.search(text) or _SURE_FAILURE.search(text))
