"""What a heading speaks of, where its words or its unit tell.

These lists only quieten warnings about unused columns, or make them more exact. No column gets a role by them.
"""

import re
from enum import Enum, auto

from windbn.tables.names import is_sure_unit, is_unit, words
from windbn.tables.table import Column


class Topic(Enum):
    """What a heading speaks of."""

    MEASURE = auto()
    """A quantity that is neither a time nor a count: a cost, a coordinate, a power or the weather."""
    REMARK = auto()
    """Free text."""
    STOP = auto()
    """The length of a stop, a repair or a job."""
    TIME = auto()
    """Any other time."""
    COUNT = auto()
    """How many there are of something."""
    IDENTIFIER = auto()
    """A name or a number that stands for a thing or a record."""
    MODE = auto()
    """How, why or how badly something failed."""
    PLACE = auto()
    """A site, a maker, a model or a person, which says nothing of whether a row is a failure."""
    CALENDAR = auto()
    """A part of a date, such as the year or the weekday."""
    KIND = auto()
    """A status, a type or a category."""


def any_word(patterns: str) -> re.Pattern[str]:
    """Return a pattern that finds any of these as a whole word. In each, * stands for any letters and _ for a space."""
    alternatives = [pattern.replace("*", r"\w*").replace("_", " ") for pattern in patterns.split()]
    return re.compile(rf"\b(?:{'|'.join(alternatives)})\b")


# The words are without case and accents. They are English, German, French, Spanish, Italian, Portuguese, Dutch and
# Scandinavian, with a few in Polish and Chinese.
_TIME_UNITS = """h hrs? hours? d days? y yrs? years? months? weeks? wk mins? minutes? s secs? seconds? std stunden
    minuten tage wochen monate jahre heures jours ans horas dias meses anos ore giorni uren dagen timer dage"""
_TIME_UNIT = any_word(_TIME_UNITS)
_TIME = any_word(
    """times? ages? hrs hours days years months weeks minutes seconds cycles *stunden *zeit alter tage heures jours
    temps horas dias tiempo edad tempo uren tijd *timer"""
)
_DURATION = any_word("duration dauer duree duracion durata duracao duur varighed")
_MEASURE = any_word(
    """costs? prices? revenue eur euros? usd gbp dkk *kosten preis* couts? prix costes? costos? custos? precio pris
    lat latitude lon lng longitude easting northing utm altitude elevation height *hohe depth diameter mass
    power energy production capacity rating rated [kmg]wh? *leistung ertrag* energie puissance potencia energia
    temp *temperatur* pressure *druck pression presion humidity rh *feuchte density rain* precip* radiation
    direction dir *richtung *speed *geschwindigkeit vitesse velocidad* gusts? waves? rpm torque voltage vibration
    availability verfugbarkeit percent* pct rate ratio probability
    omkostning* koszt* cena *费用* *成本* *价格*"""
)
_REMARK = any_word(
    """remarks? comments? notes? description descr? details? text summary narrative url link bemerkung* *beschreibung
    kommentar* anmerkung* notiz* remarques? commentaires? observaciones comentarios? descripcion descrizione
    descricao observacoes opmerking* omschrijving bemærkning* beskrivelse uwagi opis *备注* *描述*"""
)
_STOP = any_word(
    """repair* down downtime outage* wait* lead labou?r man_hours manhours m?ttr stop_(?:time|hours|duration) standstill
    stillstand* reparatur* ausfalldauer arret reparation reparacion parada fermo stilstand* nedetid"""
)
_COUNT = any_word(
    """counts? qty quantity freq* (?:number|no|num|nr|nb)_(?:of|in|at|de) nombre_d ^n_\\w+ *anzahl*
    menge stuck* haufigkeit quantite
    effectif cantidad quantita quantidade aantal antal+"""
)
_IDENTIFIER = any_word(
    """id ids uid uuid guid serial* sn s_n index idx row key ticket order wo ref reference tag name *nummer *nr
    kennung auftrag* matricule serie seryjny *序列号* *编号* (?<=\\w_)(?:no|number|num)$"""
)
_MODE = any_word(
    """modes? causes? mechanism symptom severity criticality priority damage *ursache* fehlerart ausfallart schaden*
    (?:failure|fault|error|alarm|defect)_?(?:type|code|class|category|text|name) alarms? fehler fehlercode
    message meldung schwere* prioritat gravite causa modo gravedad oorzaak *arsag"""
)
_MESSAGE = any_word("messages? meldung* ^alarms?$ alarm_?(?:type|code|class|category|text|name)")
_FAULT = any_word("failure fault error defect")
_PLACE = any_word(
    """site farm windfarm *park plant location country region owner operator customer manufacturer maker make oem
    vendor supplier model technician engineer crew team author user by contractor source (?:turbine|wtg)_type standort
    hersteller land betreiber *techniker monteur anlagentyp modell parc pays fabricant technicien parque pais
    fabricante modelo tecnico currency shift weather placering producent fabrikant leverandør emplazamiento
    ubicacion proveedor constructeur fournisseur lieu lokalizacja farma dostawca
    *风场* *风电场* *地点* *制造商* *厂家* *供应商* *型号*"""
)
_CALENDAR = any_word("^(?:year|month|week|jahr|monat|annee|mois|ano|mes)$ weekday quarter quartal season")
_STATUS = any_word("*status statut estado stato zustand")
_KIND = any_word(
    """state type kind category class classification event result outcome code flag art *sart *typ *kategorie etat
    categorie nature tipo categoria soort"""
)
_OTHER_UNIT = re.compile(r"[€$£%°]")
# The first that matches counts. So "repair cost" is a measure, "order type" is a kind, and "fault code" is a mode.
_TOPICS = (
    (_MEASURE, Topic.MEASURE),
    (_COUNT, Topic.COUNT),
    (_STATUS, Topic.KIND),
    (_MODE, Topic.MODE),
    (_REMARK, Topic.REMARK),
    (_PLACE, Topic.PLACE),
    (_KIND, Topic.KIND),
    (_STOP, Topic.STOP),
    (_TIME, Topic.TIME),
    (_DURATION, Topic.TIME),
    (_IDENTIFIER, Topic.IDENTIFIER),
    (_CALENDAR, Topic.CALENDAR),
)


def topic_of(column: Column) -> Topic | None:
    """Return what a column's heading speaks of, or None if that is not understood.

    >>> topic_of(Column("Repair cost")), topic_of(Column("Work order no.")), topic_of(Column("tl"))
    (<Topic.MEASURE: 1>, <Topic.IDENTIFIER: 6>, None)
    """
    name = " ".join(words(column.name))
    unit = column.unit or ""
    if is_time_unit(unit):
        return Topic.STOP if _STOP.search(name) else Topic.TIME
    if _OTHER_UNIT.search(column.name) or _measures_something_else(unit):
        return Topic.MEASURE
    for pattern, topic in _TOPICS:
        if pattern.search(name):
            return topic
    return None


def names_duration(column: Column) -> bool:
    """Return whether a heading says that its times are lengths, as "Duration" does, and not of what."""
    return bool(_DURATION.search(" ".join(words(column.name))))


def names_messages(column: Column) -> bool:
    """Return whether a heading says that its column holds a controller's messages, and not only those on faults."""
    name = " ".join(words(column.name))
    return bool(_MESSAGE.search(name)) and not _FAULT.search(name)


def names_kinds(column: Column) -> bool:
    """Return whether a heading has a word for a status or a category, even if it speaks of a measure too."""
    name = " ".join(words(column.name))
    return bool(_STATUS.search(name) or _KIND.search(name))


def is_time_unit(unit: str) -> bool:
    """Return whether a unit is one of time, such as "h" or "Tage"."""
    return bool(_TIME_UNIT.fullmatch(" ".join(words(unit))))


def _measures_something_else(unit: str) -> bool:
    """Return whether a unit is that of neither a time nor a count. A distance may be an age, so "km" is not."""
    return is_sure_unit(unit) or (is_unit(unit) and unit.lower() in ("m", "mm", "cm", "ft", "c", "k", "v", "bar"))
